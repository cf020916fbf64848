// Turns the points that splat.wgsl placed into pixels of 2 by 2 samples.
// A sample shows the topmost of its own point and the strokes' points within a radius of it.

// The twin of `ResolveGlobals` in src/gpu/splats.rs.
struct Globals {
    // From samples to clip space, less the move to the corner.
    clip_scale: vec2f,
    samples_a_row: u32,
    radius_squared: f32,
}

// How many samples beyond the pixel a stroke's point can lie and still reach into it.
override REACH: i32 = 1;
const MARGIN = 4;
const STROKE_BIT = 16u;

@group(0) @binding(0) var<uniform> globals: Globals;
@group(0) @binding(1) var<storage> samples: array<u32>;
@group(0) @binding(2) var<storage> palette: array<u32>;

@vertex
fn vertex(@builtin(vertex_index) corner: u32, @location(0) box: vec4f) -> @builtin(position) vec4f {
    let at = select(box.xy, box.zw, vec2(corner & 1u, corner >> 1u) == vec2(1u));
    return vec4f(at * globals.clip_scale + vec2f(-1.0, 1.0), 0.0, 1.0);
}

// A point's key in each of the pixel's four samples that it covers. `x` and `y` count from the first of those.
fn covered(row: u32, x: i32, y: i32, radius_squared: f32) -> vec4u {
    let key = samples[row + u32(x + MARGIN)];
    let across = f32(key & 3u) * 0.25 + (f32(x) - 0.375) - vec4f(0.0, 1.0, 0.0, 1.0);
    let down = f32((key >> 2u) & 3u) * 0.25 + (f32(y) - 0.375) - vec4f(0.0, 0.0, 1.0, 1.0);
    let reach = select(0.0, radius_squared, (key & STROKE_BIT) != 0u);
    let own = (vec4(x) == vec4(0, 1, 0, 1)) & (vec4(y) == vec4(0, 0, 1, 1));
    return select(vec4(0u), vec4(key), own | (across * across + down * down < vec4(reach)));
}

fn covered_in_row(corner: u32, y: i32, samples_a_row: u32, radius_squared: f32) -> vec4u {
    let row = corner + u32(y + MARGIN) * samples_a_row;
    // Written out, because a software adapter does not unroll loops.
    var keys = max(
        max(covered(row, -1, y, radius_squared), covered(row, 0, y, radius_squared)),
        max(covered(row, 1, y, radius_squared), covered(row, 2, y, radius_squared)),
    );
    if REACH > 1 {
        keys = max(keys, max(covered(row, -2, y, radius_squared), covered(row, 3, y, radius_squared)));
    }
    if REACH > 2 {
        keys = max(keys, max(covered(row, -3, y, radius_squared), covered(row, 4, y, radius_squared)));
    }
    return keys;
}

fn color_of(key: u32) -> vec4f {
    return unpack4x8unorm(select(0u, palette[max(key >> 5u, 1u) - 1u], key != 0u));
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let stride = globals.samples_a_row;
    let radius_squared = globals.radius_squared;
    let corner = 2u * (u32(pixel.y) * stride + u32(pixel.x));
    var keys = vec4(0u);
    for (var y = -REACH; y < 2 + REACH; y++) {
        keys = max(keys, covered_in_row(corner, y, stride, radius_squared));
    }
    return (color_of(keys.x) + color_of(keys.y) + color_of(keys.z) + color_of(keys.w)) * 0.25;
}
