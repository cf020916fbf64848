// Turns the points that splat.wgsl placed into pixels of 2 by 2 samples.
// A sample shows the topmost of its own point and the strokes' points within a radius of it.

// The twin of `ResolveGlobals` in src/gpu/splats.rs.
struct Globals {
    // From samples to clip space, less the move to the corner.
    clip_scale: vec2f,
    squares_a_row: u32,
    radius_squared: f32,
}

// Whether strokes have a radius of over one and a half samples.
override WIDE: bool = false;
const STROKE_BIT = 16u;

@group(0) @binding(0) var<uniform> globals: Globals;
// Squares of 2 by 2 samples. The margin is three samples, so a pixel lies on the corners of four squares.
@group(0) @binding(1) var<storage> squares: array<vec4u>;
@group(0) @binding(2) var<storage> palette: array<u32>;

@vertex
fn vertex(@builtin(vertex_index) corner: u32, @location(0) box: vec4f) -> @builtin(position) vec4f {
    let at = select(box.xy, box.zw, vec2(corner & 1u, corner >> 1u) == vec2(1u));
    return vec4f(at * globals.clip_scale + vec2f(-1.0, 1.0), 0.0, 1.0);
}

// A point's key in each of the pixel's four samples that it covers. `x` and `y` count from the first of those.
fn covered(key: u32, x: i32, y: i32, radius_squared: f32) -> vec4u {
    let across = f32(key & 3u) * 0.25 + (f32(x) - 0.375) - vec4f(0.0, 1.0, 0.0, 1.0);
    let down = f32((key >> 2u) & 3u) * 0.25 + (f32(y) - 0.375) - vec4f(0.0, 0.0, 1.0, 1.0);
    let reach = select(0.0, radius_squared, (key & STROKE_BIT) != 0u);
    let own = (vec4(x) == vec4(0, 1, 0, 1)) & (vec4(y) == vec4(0, 0, 1, 1));
    return select(vec4(0u), vec4(key), own | (across * across + down * down < vec4(reach)));
}

// The same for the points of one square. The four round the pixel's middle have an `x` and a `y` of 0 or 1.
fn covered_by_square(first: u32, x: i32, y: i32, here: Globals) -> vec4u {
    let keys = squares[first + u32(y + 1) * here.squares_a_row + u32(x + 1)];
    let reach = here.radius_squared;
    return max(
        max(covered(keys.x, 2 * x - 1, 2 * y - 1, reach), covered(keys.y, 2 * x, 2 * y - 1, reach)),
        max(covered(keys.z, 2 * x - 1, 2 * y, reach), covered(keys.w, 2 * x, 2 * y, reach)),
    );
}

fn color_of(key: u32) -> vec4f {
    return unpack4x8unorm(select(0u, palette[max(key >> 5u, 1u) - 1u], key != 0u));
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let here = globals;
    let first = u32(pixel.y) * here.squares_a_row + u32(pixel.x);
    var keys = vec4(0u);
    if WIDE {
        for (var n = 0; n < 16; n++) {
            keys = max(keys, covered_by_square(first, (n & 3) - 1, (n >> 2u) - 1, here));
        }
    } else {
        keys = max(
            max(covered_by_square(first, 0, 0, here), covered_by_square(first, 1, 0, here)),
            max(covered_by_square(first, 0, 1, here), covered_by_square(first, 1, 1, here)),
        );
    }
    return (color_of(keys.x) + color_of(keys.y) + color_of(keys.z) + color_of(keys.w)) * 0.25;
}
