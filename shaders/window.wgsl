// Lays the latest picture on the window, where the present view puts it.
// It does not blend, and has no branches, because a software adapter pays for both at every pixel.

// The twin of `Uniforms` in src/viewer/window/picture.rs.
struct Placement {
    origin_px: vec2f,
    uv_per_px: vec2f,
    // Premultiplied. It shows where the picture does not reach yet.
    background_srgb: vec4f,
}

@group(0) @binding(0) var<uniform> placement: Placement;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var bilinear: sampler;

// One triangle over the whole target.
@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let uv = (pixel.xy - placement.origin_px) * placement.uv_per_px;
    let inside = all(abs(uv - 0.5) <= vec2f(0.5));
    let srgb = select(placement.background_srgb, textureSampleLevel(picture, bilinear, uv, 0.0), inside);
    // A chequerboard shows through what is transparent.
    let cell = vec2i(pixel.xy);
    let chequer = select(0.72, 0.82, ((cell.x ^ cell.y) & 16) == 0);
    return vec4f(srgb.rgb + chequer * (1.0 - srgb.a), 1.0);
}
