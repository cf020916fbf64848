// The three steps as fragment shaders, for WebGL2. The last one's target adds its samples up.

// One triangle that covers the target.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index == 1u) * 4.0 - 1.0, f32(index == 2u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn find_all(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return find(vec2u(position.xy));
}

@fragment
fn blur_all(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return blur_sky(vec2u(position.xy));
}

@fragment
fn finish_all(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return finish(vec2u(position.xy));
}
