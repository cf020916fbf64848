// Places points, each in the one sample that holds it. A sample keeps the greatest key, which is the topmost point.
// src/plan/splat/mod.rs explains the method, and has the twins of these structs.

struct Splat {
    at: vec2f,
    key: u32,
    padding: u32,
}

struct Parent {
    linear: vec4f,
    offset: vec2f,
    key: u32,
    padding: u32,
}

struct Block {
    first_point: u32,
    first_parent: u32,
    end_parent: u32,
}

struct Span {
    start: vec2f,
    step: vec2f,
    count: u32,
    key: u32,
}

// The twin of `Globals` in src/gpu/splats.rs.
struct Globals {
    // In samples, margins included.
    size: vec2u,
    // The blocks or spans of this dispatch.
    first: u32,
    end: u32,
}

@group(0) @binding(0) var<uniform> globals: Globals;
@group(0) @binding(1) var<storage, read_write> samples: array<atomic<u32>>;
@group(0) @binding(2) var<storage> points: array<Splat>;
@group(0) @binding(3) var<storage> parents: array<Parent>;
@group(0) @binding(4) var<storage> blocks: array<Block>;
@group(0) @binding(5) var<storage> spans: array<Span>;

// `at` is in quarters of a sample.
fn place(at: vec2f, key: u32, size: vec2u) {
    let quarter = vec2u(vec2i(at));
    let cell = quarter >> vec2u(2u);
    if all(cell < size) {
        atomicMax(&samples[cell.y * size.x + cell.x], key | ((quarter.y & 3u) << 2u) | (quarter.x & 3u));
    }
}

fn place_under(parent: Parent, splat: Splat, size: vec2u) {
    place(parent.linear.xy * splat.at.x + parent.linear.zw * splat.at.y + parent.offset, parent.key + splat.key, size);
}

// Each invocation holds eight points, so that reading a parent serves eight of them.
@compute @workgroup_size(64)
fn place_blocks(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let size = globals.size;
    let block = blocks[globals.first + group.x];
    let first = block.first_point + lane;
    let a = points[first];
    let b = points[first + 64u];
    let c = points[first + 128u];
    let d = points[first + 192u];
    let e = points[first + 256u];
    let f = points[first + 320u];
    let g = points[first + 384u];
    let h = points[first + 448u];
    for (var index = block.first_parent; index < block.end_parent; index++) {
        let parent = parents[index];
        place_under(parent, a, size);
        place_under(parent, b, size);
        place_under(parent, c, size);
        place_under(parent, d, size);
        place_under(parent, e, size);
        place_under(parent, f, size);
        place_under(parent, g, size);
        place_under(parent, h, size);
    }
}

@compute @workgroup_size(64)
fn place_spans(@builtin(global_invocation_id) id: vec3u) {
    let size = globals.size;
    if globals.first + id.x >= globals.end {
        return;
    }
    let span = spans[globals.first + id.x];
    for (var n = 0u; n < span.count; n++) {
        place(span.start + span.step * f32(n), span.key, size);
    }
}
