// Casts one ray through a shot: the twin of src/space/trace.rs. Each array has its cells, and then its items.

// The twin of `Globals` in src/gpu/rays.rs. Most of it is a `Shot`.
struct Globals {
    right: vec3f,
    standoff: f32,
    up: vec3f,
    ground: f32,
    back: vec3f,
    drawn: f32,
    sun: vec3f,
    finest_px: f32,
    background: vec4f,
    size: vec2f,
    frame: vec2f,
    pixel: vec2f,
    opacities: vec2f,
    // Of the sun and of the sky.
    strengths: vec2f,
    // The region's top left corner.
    corner: vec2u,
    lattices: vec4u,
    is_parallel: u32,
    shading: u32,
    sky_rays: u32,
    shell_count: u32,
    // Where the items start in the anchor and in the solids, and where the palette starts in the anchor.
    starts: vec3u,
    palette_key: u32,
    palette_rows: u32,
    haze: f32,
    // Which of its samples each pixel takes in the last step, and the first row of a dispatch.
    sample: u32,
    top: u32,
    shells: array<vec4u, 4>,
}

@group(0) @binding(0) var<uniform> shot: Globals;

const MAX_NESTING = 28u;
const MAX_WAITING = 128u;
const STEPS_A_DOUBLING = 2048u;
const MAX_STEPS = 32768u;
const TOUCHING = 1e-5;
const SAME_PLACE = 1e-5;
const HAZE_WIDTHS = 2.0;
const LEAST_CLEAR = 0.03;

const ITEM = 0x80000000u;
// A waiting child has the depth of its frame in the five bits under `ITEM`.
const DEPTH_SHIFT = 26u;
const INDEX = 0x03ffffffu;

const TUBE = 5u;
const FACE = 6u;
const NODE = 7u;

const SIGHT = 0u;
const ENTRY = 1u;
const SHADOW = 2u;

struct Ray {
    origin: vec3f,
    direction: vec3f,
    start: f32,
    end: f32,
    width: vec2f,
    seed: u32,
    purpose: u32,
}

// A miss is `FAR` away.
struct Hit {
    distance: f32,
    normal: vec3f,
    level: u32,
    tint: u32,
    position: f32,
    is_sheet: bool,
    clear: f32,
}

struct Item {
    x: vec4u,
    y: vec4u,
    z: vec4u,
    kind: u32,
    link: u32,
    scale: f32,
    start: f32,
    share: f32,
    level: u32,
    tint: u32,
}

// For each frame: the origin and the unit; the direction and how much is drawn; and the item that placed its node.
var<private> origins: array<vec4f, MAX_NESTING>;
var<private> directions: array<vec4f, MAX_NESTING>;
var<private> placers: array<u32, MAX_NESTING>;
var<private> waiting: array<u32, MAX_WAITING>;
var<private> distances: array<f32, MAX_WAITING>;
var<private> has_grazed: bool;
var<private> has_passed: bool;

fn hash(bits: u32) -> u32 {
    var mixed = (bits ^ (bits >> 16u)) * 0x7feb352du;
    mixed = (mixed ^ (mixed >> 15u)) * 0x846ca68bu;
    return mixed ^ (mixed >> 16u);
}

fn chance(bits: u32) -> f32 {
    return f32(hash(bits) >> 8u) / 16777216.0;
}

fn unpack_normal(bits: u32) -> vec3f {
    return vec3f((vec3u(bits) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) - 511.0;
}

fn item_at(is_anchor: bool, index: u32) -> Item {
    let first = select(shot.starts.y, shot.starts.x, is_anchor) + 5u * index;
    let what = word_at(is_anchor, first + 3u);
    let look = word_at(is_anchor, first + 4u);
    return Item(
        word_at(is_anchor, first), word_at(is_anchor, first + 1u), word_at(is_anchor, first + 2u),
        what.x, what.y, bitcast<f32>(what.w), bitcast<f32>(look.x), bitcast<f32>(look.y), look.z, look.w,
    );
}

fn matrix_of(item: Item) -> mat3x3f {
    return mat3x3f(bitcast<vec3f>(item.x.xyz), bitcast<vec3f>(item.y.xyz), bitcast<vec3f>(item.z.xyz));
}

fn inward(item: Item, point: vec3f) -> vec3f {
    return matrix_of(item) * point + bitcast<vec3f>(vec3u(item.x.w, item.y.w, item.z.w));
}

fn outward(item: Item, normal: vec3f) -> vec3f {
    let turned = normal * matrix_of(item);
    return turned / max(max(abs(turned.x), abs(turned.y)), abs(turned.z));
}

fn meet(item: Item, origin: vec3f, direction: vec3f, start: f32, shows_walls: bool) -> vec4f {
    let corners = matrix_of(item);
    if item.kind == TUBE {
        return enter_tube(origin, direction, bitcast<vec4f>(item.x), bitcast<vec4f>(item.y));
    } else if item.kind == FACE {
        let shares = cross_face(origin, direction, corners[0], corners[1], corners[2]);
        return vec4f(mat3x3f(unpack_normal(item.x.w), unpack_normal(item.y.w), unpack_normal(item.z.w)) * shares.xyz, shares.w);
    }
    let span = crossings(item.kind, inward(item, origin), corners * direction);
    let crossing = select(span.enters, span.leaves, shows_walls && span.enters.w <= start);
    return vec4f(outward(item, crossing.xyz), select(FAR, crossing.w, span.enters.w < span.leaves.w));
}

fn open(cell: u32, depth: u32, ray: Ray, count: u32) -> u32 {
    let origin = origins[depth].xyz;
    let direction = directions[depth].xyz;
    let inverse = 1.0 / select(direction, vec3f(1e-25), abs(direction) < vec3f(1e-25));
    // WebGL2 cannot select among integers by a vector.
    let near = vec3u(0u, 2u, 4u) + vec3u(select(vec3f(0.0), vec3f(6.0), inverse < vec3f(0.0)));
    let far = vec3u(6u, 10u, 14u) - near;
    var top = count;
    for (var first = 16u * cell; first < 16u * cell + 2u; first++) {
        let enters = max(
            max((floats_at(depth, first + near.x) - origin.x) * inverse.x, (floats_at(depth, first + near.y) - origin.y) * inverse.y),
            max((floats_at(depth, first + near.z) - origin.z) * inverse.z, vec4f(ray.start)),
        );
        let leaves = min(
            min((floats_at(depth, first + far.x) - origin.x) * inverse.x, (floats_at(depth, first + far.y) - origin.y) * inverse.y),
            min((floats_at(depth, first + far.z) - origin.z) * inverse.z, vec4f(ray.end)),
        );
        let children = word_at(depth == 0u, first + 12u);
        // 0 marks an empty slot. Some drivers read zeros in helper invocations, which would loop for ever.
        var met = (enters <= leaves) & (children != vec4u(0u));
        while any(met) && top < MAX_WAITING {
            let place = select(select(select(3u, 2u, met.z), 1u, met.y), 0u, met.x);
            met = met & (vec4u(0u, 1u, 2u, 3u) != vec4u(place));
            var slot = top;
            for (; slot > count && distances[max(slot, 1u) - 1u] < enters[place]; slot--) {
                waiting[slot] = waiting[slot - 1u];
                distances[slot] = distances[slot - 1u];
            }
            waiting[slot] = children[place] | (depth << DEPTH_SHIFT);
            distances[slot] = enters[place];
            top++;
        }
    }
    return top;
}

fn floats_at(depth: u32, index: u32) -> vec4f {
    return bitcast<vec4f>(word_at(depth == 0u, index));
}

// Takes a hit up through the nodes that hold it.
fn describe(inside: Hit, depth: u32) -> Hit {
    var hit = inside;
    for (var inner = depth; inner > 0u; inner--) {
        let outer = item_at(inner == 1u, placers[inner]);
        hit.level += outer.level;
        hit.tint += outer.tint & ~1u;
        hit.position = outer.start + outer.share * hit.position;
        hit.normal = outward(outer, hit.normal);
    }
    hit.normal = normalize(select(vec3f(0.0, 1.0, 0.0), hit.normal, dot(hit.normal, hit.normal) > 0.0))
        * select(1.0, -1.0, dot(hit.normal, directions[0].xyz) > 0.0);
    return hit;
}

// The mean of a ray's hazes, of which one is `picked`, and of whatever it has met behind them.
fn through(picked: Hit, clear: f32, behind: Hit, ray: Ray) -> Hit {
    let normal = select(-0.67 * ray.direction, 0.2 * shot.sun - 0.55 * ray.direction, shot.shading == LIT);
    let is_open = behind.distance >= FAR;
    var hit = picked;
    if !is_open && chance(~ray.seed) < clear {
        hit = behind;
    }
    hit.normal = mix(normal, behind.normal, select(clear, 0.0, is_open));
    hit.clear = select(0.0, clear, is_open && clear > LEAST_CLEAR);
    return hit;
}

fn cast_ray(shell: u32, given: Ray) -> Hit {
    var ray = given;
    var found = Hit(FAR, vec3f(0.0), 0u, 0u, 0.0, false, 0.0);
    var picked = found;
    var clear = 1.0;
    origins[0] = vec4f(ray.origin, 1.0);
    directions[0] = vec4f(ray.direction, shot.drawn);
    waiting[0] = shot.shells[shell / 4u][shell % 4u];
    distances[0] = ray.start;
    var count = 1u;
    var steps = 0u;
    while count > 0u && clear > LEAST_CLEAR && steps < MAX_STEPS {
        count--;
        let child = waiting[count];
        let distance = distances[count];
        if distance >= ray.end {
            continue;
        }
        steps++;
        ray.width *= select(1.0, 2.0, steps % STEPS_A_DOUBLING == 0u);
        let width = ray.width.x + ray.width.y * select(distance, shot.standoff, steps == 1u);
        let origin = origins[(child & ~ITEM) >> DEPTH_SHIFT];
        let direction = directions[(child & ~ITEM) >> DEPTH_SHIFT];
        var depth = (child & ~ITEM) >> DEPTH_SHIFT;
        var cell = child & INDEX;
        // What is met, if there is no cell to open.
        var opens = false;
        var met = found;
        var coverage = 1.0;
        if (child & ITEM) == 0u {
            let haze = floats_at(depth, 16u * cell + 14u);
            opens = steps == 1u || haze.x * origin.w > HAZE_WIDTHS * shot.haze * width;
            if !opens {
                let look = word_at(depth == 0u, 16u * cell + 15u);
                let position = bitcast<f32>(look.x);
                met = Hit(select(FAR, distance, position < direction.w), vec3f(0.0, 1.0, 0.0), look.y, look.z, position, false, 0.0);
                coverage = haze.y;
            }
        } else {
            var item = item_at(depth == 0u, cell);
            if item.start >= direction.w {
                continue;
            }
            let is_node = item.kind == NODE;
            if is_node {
                depth++;
                origins[depth] = vec4f(inward(item, origin.xyz), origin.w * item.scale);
                directions[depth] = vec4f(matrix_of(item) * direction.xyz, min((direction.w - item.start) / max(item.share, 1e-7), 1e30));
                placers[depth] = cell;
                cell = item.link;
                opens = origin.w * item.scale > width && depth + 1u < MAX_NESTING;
            }
            if !opens {
                if is_node {
                    item = item_at(false, item.link);
                }
                coverage = item.scale;
                if item.kind == TUBE {
                    has_grazed = has_grazed || bitcast<f32>(item.y.w) * origin.w < width;
                    let radius = (bitcast<f32>(item.x.w) + bitcast<f32>(item.y.w)) / 2.0;
                    let long = bitcast<f32>(item.z.x);
                    let wide = min(shot.haze * width / origin.w / 2.0, bitcast<f32>(item.z.y));
                    if wide > radius {
                        coverage = min(radius * (long + 2.0 * radius) / (wide * (long + 2.0 * wide)), 0.999);
                        item.x.w = bitcast<u32>(wide);
                        item.y.w = item.x.w;
                    }
                }
                let crossing = meet(item, origins[depth].xyz, directions[depth].xyz, ray.start, ray.purpose == SIGHT && !is_node && coverage == 1.0);
                met = Hit(crossing.w, crossing.xyz, item.level, item.tint, item.start + item.share / 2.0, item.kind == FACE, 0.0);
            }
        }
        if opens {
            has_passed = has_passed || floats_at(depth, 16u * cell + 15u).w * origins[depth].w < width;
            count = open(cell, depth, ray, count);
        } else if met.distance > ray.start && met.distance < ray.end {
            let shown = clear * coverage;
            let is_haze = coverage < 1.0;
            clear -= select(0.0, shown, is_haze);
            has_grazed = has_grazed || is_haze;
            if is_haze && chance(ray.seed ^ bitcast<u32>(met.distance)) * (1.0 - clear) >= shown {
                continue;
            }
            met = describe(met, select(depth, 0u, ray.purpose == SHADOW));
            if is_haze {
                picked = met;
            } else {
                found = met;
                ray.end = met.distance;
                if shot.opacities.x < 1.0 && ray.purpose != SHADOW {
                    ray.end *= select(1.0 + SAME_PLACE, 1.0 - SAME_PLACE, color_of(met).a > 0.999);
                }
                count = select(count, 0u, ray.purpose == SHADOW || met.distance < TOUCHING);
            }
        }
    }
    if clear < 1.0 {
        return through(picked, clear, found, ray);
    }
    return found;
}
