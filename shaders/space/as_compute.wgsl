// The three steps as compute shaders. Each dispatch takes the rows from `shot.top` down.

// The twin of `GROUP_SIDE` in src/gpu/rays.rs.
const GROUP_SIDE = 8u;

@group(0) @binding(4) var written: texture_storage_2d<rgba32uint, write>;
@group(0) @binding(5) var pixels: texture_storage_2d<rgba8unorm, write>;
// Each pixel's samples so far.
@group(0) @binding(6) var<storage, read_write> sums: array<vec4f>;

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn find_all(@builtin(global_invocation_id) id: vec3u) {
    let texel = id.xy + vec2u(0u, shot.top);
    textureStore(written, texel, find(texel));
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn blur_all(@builtin(global_invocation_id) id: vec3u) {
    let texel = id.xy + vec2u(0u, shot.top);
    textureStore(written, texel, blur_sky(texel));
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn finish_all(@builtin(global_invocation_id) id: vec3u) {
    let pixel = id.xy + vec2u(0u, shot.top);
    let index = pixel.y * textureDimensions(pixels).x + pixel.x;
    let sum = finish(pixel) + select(sums[index], vec4f(0.0), shot.sample == 0u);
    sums[index] = sum;
    textureStore(pixels, pixel, sum);
}
