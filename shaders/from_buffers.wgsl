// The end of instances.wgsl, where a vertex shader can read storage buffers.

@group(1) @binding(0) var<storage> instances: array<Instance>;
@group(1) @binding(1) var<storage> quads: array<Quad>;
@group(1) @binding(2) var<storage> parts: array<MeshPart>;

// Four times a vertex's quad, plus its corner. The index buffer holds just that.
fn quad_vertex(index: u32) -> u32 {
    return index;
}

fn instance_at(index: u32) -> Instance {
    return instances[index];
}

// Only the numbers that a line needs: a software adapter pays for each one that is read.
fn line_at(index: u32) -> Instance {
    let whole = &instances[index];
    var line: Instance;
    line.linear = vec4f(whole.linear.x, whole.linear.y, 0.0, 0.0);
    line.offset = whole.offset;
    line.extra.x = whole.extra.x;
    line.colors.x = whole.colors.x;
    return line;
}

// The same for a speck.
fn speck_at(index: u32) -> Instance {
    let whole = &instances[index];
    var speck: Instance;
    speck.offset = whole.offset;
    speck.extra.y = whole.extra.y;
    speck.colors.x = whole.colors.x;
    return speck;
}

fn quad_at(index: u32) -> Quad {
    return quads[index];
}

fn part_at(index: u32) -> MeshPart {
    return parts[index];
}
