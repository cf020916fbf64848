// The end of instances.wgsl, for WebGL2 and OpenGL 3.3, which have no storage buffers. Each array's bytes are laid
// along the rows of a texture, sixteen to a texel.

// The twin of `ROW_TEXELS` in src/gpu/array.rs.
const ROW_TEXELS = 2048u;

@group(1) @binding(0) var instances: texture_2d<u32>;
@group(1) @binding(1) var quads: texture_2d<u32>;
@group(1) @binding(2) var parts: texture_2d<u32>;

fn texel(index: u32) -> vec2u {
    return vec2u(index % ROW_TEXELS, index / ROW_TEXELS);
}

// Four times a vertex's quad, plus its corner. WebGL2 cannot add a base to an index buffer, so a quad is drawn with
// none, as six vertices: the corners 0, 1, 2, 2, 1 and 3, which are packed here two bits each.
fn quad_vertex(index: u32) -> u32 {
    return 4u * (index / 6u) + ((0xda4u >> (2u * (index % 6u))) & 3u);
}

fn instance_at(index: u32) -> Instance {
    let linear = textureLoad(instances, texel(3u * index), 0);
    let middle = textureLoad(instances, texel(3u * index + 1u), 0);
    let colors = textureLoad(instances, texel(3u * index + 2u), 0);
    return Instance(bitcast<vec4f>(linear), bitcast<vec2f>(middle.xy), middle.zw, colors);
}

fn line_at(index: u32) -> Instance {
    return instance_at(index);
}

fn speck_at(index: u32) -> Instance {
    return instance_at(index);
}

fn quad_at(index: u32) -> Quad {
    let pair = textureLoad(quads, texel(index / 2u), 0);
    let quad = select(pair.xy, pair.zw, index % 2u == 1u);
    return Quad(quad.x, quad.y);
}

fn part_at(index: u32) -> MeshPart {
    let first = bitcast<vec4f>(textureLoad(parts, texel(2u * index), 0));
    let second = textureLoad(parts, texel(2u * index + 1u), 0);
    return MeshPart(first.xy, first.zw, bitcast<vec2f>(second.xy), second.z, second.w);
}
