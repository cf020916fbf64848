// The three steps of a picture: the twin of src/space/picture.rs, which explains them and their constants.
// Colours are sRGB-encoded and premultiplied unless they are called linear.

// What the step before has written for the region and its margin.
@group(0) @binding(3) var firsts: texture_2d<u32>;

const MARGIN = 3u;
const PERIOD = 5u;
const SKY_REACH = 0.8;
const SUN_REACH = 6.0;
const SKY_SPREAD = 0.12;
const HAZE_SPREAD = 0.03;
const MAX_LAYERS = 48u;
const SUN_COLOR = vec3f(1.1, 1.03, 0.92);
const SKY_COLOR = vec3f(0.93, 1.0, 1.1);
const LEAST_SKY = 0.1;
const THROUGH_SHEET = 0.55;

const NOTHING = 0u;
const GROUND = 1u;
const SOLID = 2u;
const SHEET = 3u;

const LIT = 0u;
const FLAT = 1u;

struct Sample {
    point: vec3f,
    normal: vec3f,
    kind: u32,
    shell: u32,
    has_grazed: bool,
    has_passed: bool,
    // Not premultiplied.
    color: vec4f,
    distance: f32,
    sun: f32,
    sky: f32,
}

fn from_bytes(bits: u32) -> vec4f {
    return vec4f((vec4u(bits) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)) / 255.0;
}

fn packed(sample: Sample) -> vec4u {
    let normal = vec3u(sample.normal * 511.0 + 511.5) << vec3u(0u, 10u, 20u);
    let color = vec4u(sample.color * 255.0 + 0.5) << vec4u(0u, 8u, 16u, 24u);
    let light = u32(sample.sun * 255.0 + 0.5) | (u32(sample.sky * 65535.0 + 0.5) << 8u)
        | (u32(sample.has_grazed) << 24u) | (u32(sample.has_passed) << 25u);
    return vec4u(bitcast<u32>(sample.distance), normal.x | normal.y | normal.z | (sample.kind << 30u), color.x | color.y | color.z | color.w, light);
}

fn first_at(texel: vec2u) -> Sample {
    let words = textureLoad(firsts, texel, 0);
    let ray = ray_through(vec2f(shot.corner + texel) + 0.5, 0u);
    let distance = bitcast<f32>(words.x);
    return Sample(
        ray.origin + ray.direction * distance, unpack_normal(words.y) / 511.0, words.y >> 30u, 0u,
        ((words.w >> 24u) & 1u) != 0u, (words.w >> 25u) != 0u,
        from_bytes(words.z), distance, f32(words.w & 255u) / 255.0, f32((words.w >> 8u) & 65535u) / 65535.0,
    );
}

fn seed_of(pixel: vec2u, sample: u32) -> u32 {
    return hash(pixel.x ^ hash(pixel.y ^ (sample << 24u)));
}

fn is_haze(sample: Sample) -> bool {
    return sample.kind != NOTHING && dot(sample.normal, sample.normal) < 0.8;
}

fn width_of(sample: Sample) -> f32 {
    return shot.pixel.x + shot.pixel.y * sample.distance;
}

fn ray_through(place: vec2f, seed: u32) -> Ray {
    let across = ((place - f32(MARGIN)) / shot.size - 0.5) * shot.frame;
    let aside = shot.right * across.x - shot.up * across.y;
    let is_parallel = shot.is_parallel != 0u;
    let origin = select(vec3f(0.0), aside + shot.back * shot.standoff, is_parallel);
    let direction = select(normalize(aside - shot.back * shot.standoff), -shot.back, is_parallel);
    let floor = (shot.ground - origin.y) / min(direction.y, -1e-7);
    let meets_floor = direction.y < -1e-7 && floor < 1e9 && (is_parallel || floor > 0.0);
    let width = shot.pixel * shot.finest_px * (0.55 + 0.9 * chance(seed));
    return Ray(origin, direction, 0.0, select(FAR, floor, meets_floor), width, seed, select(SIGHT, ENTRY, is_parallel || shot.opacities.x < 1.0));
}

// Turns a hue and keeps the least and the greatest channel, as a turn in HSL does.
fn hue_shifted(rgb: vec3f, degrees: f32) -> vec3f {
    let most = max(rgb.r, max(rgb.g, rgb.b));
    let range = max(most - min(rgb.r, min(rgb.g, rgb.b)), 1e-9);
    let sectors = (rgb.gbr - rgb.brg) / range + vec3f(6.0, 2.0, 4.0);
    let turned = (select(select(sectors.z, sectors.y, most == rgb.g), sectors.x, most == rgb.r) + degrees / 60.0 + vec3f(5.0, 3.0, 1.0)) % 6.0;
    return most - range * saturate(2.0 - abs(turned - 2.0));
}

// The twin of `Palette::color` in src/space/palette.rs.
fn color_of(hit: Hit) -> vec4f {
    let count = shot.palette_rows;
    let hue = hit.tint / 2u % 360u;
    let by_position = min(u32(hit.position * f32(count)), count - 1u);
    let row = select(select(hit.level, by_position, shot.palette_key == 2u), hue, shot.palette_key == 3u) % count;
    let entry = 2u * row + hit.tint % 2u;
    let color = from_bytes(word_at(true, shot.starts.z + entry / 4u)[entry % 4u]);
    if shot.palette_key == 4u {
        return from_bytes(hit.level) * color;
    }
    return select(color, vec4f(hue_shifted(color.rgb, f32(hue)), color.a), shot.palette_key == 1u);
}

fn sample_along(ray: Ray) -> Sample {
    var sample: Sample;
    for (var shell = 0u; shell < select(shot.shell_count, 1u, ray.end < FAR) && sample.kind == NOTHING; shell++) {
        let hit = cast_ray(shell, ray);
        let meets_floor = ray.end < FAR;
        if hit.distance < FAR && (!meets_floor || chance(ray.seed ^ 1u) >= hit.clear) {
            let color = color_of(hit) * vec4f(1.0, 1.0, 1.0, select(1.0 - hit.clear, 1.0, meets_floor));
            sample = Sample(vec3f(0.0), hit.normal, select(SOLID, SHEET, hit.is_sheet), shell, false, false, color, hit.distance, 0.0, 0.0);
        }
    }
    if sample.kind == NOTHING && ray.end < FAR {
        sample = Sample(vec3f(0.0), vec3f(0.0, 1.0, 0.0), GROUND, 0u, false, false, vec4f(0.0), ray.end, 0.0, 0.0);
    }
    sample.point = ray.origin + ray.direction * sample.distance;
    return sample;
}

fn light_from(at: Sample, direction: vec3f, reach: f32, spread: f32, seed: u32) -> f32 {
    let end = reach * select(max(at.distance, shot.standoff), 2.0, shot.is_parallel != 0u);
    let lift = (0.1 * width_of(at) + 4e-6 * abs(at.distance)) * select(1.0, -1.0, dot(at.normal, direction) < 0.0);
    let hit = cast_ray(at.shell, Ray(at.point + at.normal * lift, direction, 0.0, end, vec2f(width_of(at) * shot.finest_px, spread), seed, SHADOW));
    return 1.0 - saturate(2.0 - 2.0 * min(hit.distance, end) / end) * (1.0 - hit.clear) * shot.opacities.y;
}

fn can_see_sun(at: Sample) -> bool {
    return shot.shading == LIT && shot.strengths.x > 0.0 && (at.kind == SHEET || dot(at.normal, shot.sun) > 0.0);
}

fn find(texel: vec2u) -> vec4u {
    let pixel = shot.corner + texel;
    let seed = seed_of(pixel, 0u);
    var sample = sample_along(ray_through(vec2f(pixel) + 0.5, seed));
    sample.has_grazed = has_grazed;
    sample.has_passed = has_passed;
    let rays = select(0u, shot.sky_rays, shot.shading == LIT && shot.strengths.y > 0.0);
    // The sun's ray comes last in the sky's loop, because each call is one more copy of the tracer to compile.
    for (var n = 0u; n < rays + u32(can_see_sun(sample)) && sample.kind != NOTHING; n++) {
        let point = f32((pixel.x % PERIOD * PERIOD + pixel.y % PERIOD) * 7u % (PERIOD * PERIOD) + n * PERIOD * PERIOD);
        let y = 1.0 - (2.0 * point + 1.0) / f32(max(rays, 1u) * PERIOD * PERIOD);
        let angle = fract(point * 0.381966) * 6.2831853;
        let to_sky = normalize(sample.normal + 0.99 * vec3f(vec2f(cos(angle), sin(angle)) * sqrt(max(1.0 - y * y, 0.0)), y).xzy);
        let is_sun = n == rays;
        let share = light_from(
            sample, select(to_sky, shot.sun, is_sun), select(SKY_REACH, SUN_REACH, is_sun),
            select(SKY_SPREAD, HAZE_SPREAD * f32(is_haze(sample)), is_sun),
            seed + select(n, 0u, is_sun),
        );
        sample.sun += select(0.0, share, is_sun);
        sample.sky += select(share / f32(max(rays, 1u)), 0.0, is_sun);
    }
    return packed(sample);
}

// The sky's light, and the sun's or −1.
fn gather(own: Sample, texel: vec2u, reach: u32) -> vec2f {
    var sum = vec2f(0.0);
    var suns = vec2f(0.0);
    let side = 2u * reach + 1u;
    for (var n = 0u; n < side * side; n++) {
        let other = first_at(max(texel + vec2u(n % side, n / side), vec2u(reach)) - reach);
        let is_level = dot(other.normal, own.normal) > 0.8 && abs(dot(other.point - own.point, own.normal)) < 2.5 * width_of(own);
        let is_alike = is_level || (is_haze(own) && is_haze(other));
        sum += vec2f(other.sky, 1.0) * select(f32(other.kind != NOTHING) * 1e-3, 1.0, is_alike);
        suns += vec2f(other.sun, 1.0) * f32(is_alike);
    }
    let is_agreed = suns.y >= 2.0 && (suns.x == 0.0 || suns.x == suns.y || is_haze(own));
    return vec2f(select(0.7, sum.x / max(sum.y, 1e-9), sum.y > 0.0), select(-1.0, suns.x / max(suns.y, 1.0), is_agreed));
}

fn blur_sky(texel: vec2u) -> vec4u {
    var sample = first_at(texel);
    if sample.kind != NOTHING && shot.shading == LIT {
        sample.sky = gather(sample, texel, PERIOD / 2u).x;
    }
    return packed(sample);
}

fn is_like(own: Sample, other: Sample) -> bool {
    let is_same_surface = dot(own.normal, other.normal) > 0.97
        && abs(dot(other.point - own.point, own.normal)) < 0.3 * width_of(own)
        && abs(own.sun - other.sun) < 0.1
        && all(abs(own.color - other.color) < vec4f(7.5 / 255.0));
    return own.kind == other.kind && (own.kind == NOTHING || is_same_surface);
}

fn shaded(sample: Sample, towards_eye: vec3f) -> vec4f {
    let facing = dot(sample.normal, shot.sun);
    let direct = shot.strengths.x * select(max(facing, 0.0), -facing * THROUGH_SHEET, sample.kind == SHEET && facing < 0.0);
    let open = mix(LEAST_SKY, 1.0, sample.sky);
    if sample.kind == NOTHING {
        return vec4f(0.0);
    } else if sample.kind == GROUND {
        let share = (direct * sample.sun + shot.strengths.y * open + 0.25) / (direct + shot.strengths.y + 0.25);
        return vec4f(0.0, 0.0, 0.0, max(1.0 - sqrt(share), 0.0));
    }
    let albedo = sample.color.rgb * sample.color.rgb;
    let sky = SKY_COLOR * shot.strengths.y * (0.8 + 0.2 * sample.normal.y) * open / (1.0 - albedo * 0.55 * (1.0 - open));
    let gloss = 0.14 * pow(max(dot(sample.normal, normalize(shot.sun + towards_eye + 1e-9)), 1e-3), 32.0);
    let linear = albedo * sky + (albedo + gloss) * SUN_COLOR * direct * sample.sun;
    let over = max(linear - 0.75, vec3f(0.0));
    let unlit = select(sample.normal * 0.5 + 0.5, sample.color.rgb, shot.shading == FLAT);
    return vec4f(select(unlit, sqrt(linear - over + over / (1.0 + 4.0 * over)), shot.shading == LIT), 1.0) * sample.color.a;
}

// One sample's share of its pixel. The caller adds them up.
fn finish(pixel: vec2u) -> vec4f {
    let texel = pixel + MARGIN;
    let own = first_at(texel);
    let is_clear = shot.opacities.x < 1.0 && own.kind != NOTHING;
    var lattice = select(vec2u(1u), shot.lattices.xy, is_clear || own.has_passed);
    var is_near_thin = own.has_grazed;
    var is_amid_haze = is_haze(own);
    var is_speck = own.kind != NOTHING && !is_haze(own);
    for (var n = 1u; n < 9u; n += 2u) {
        let other = first_at(texel + vec2u(n % 3u, n / 3u) - 1u);
        lattice = select(shot.lattices.xy, lattice, is_like(own, other) && !other.has_passed);
        is_speck = is_speck && !is_like(own, other);
        is_near_thin = is_near_thin || other.has_grazed;
        is_amid_haze = is_amid_haze && is_haze(other);
    }
    lattice = select(select(lattice, shot.lattices.zw, is_near_thin), shot.lattices.xy, is_amid_haze);
    if shot.sample >= lattice.x {
        return vec4f(0.0);
    }
    let offset = fract(vec2f(vec2u(shot.sample, shot.sample * lattice.y % lattice.x)) / f32(lattice.x) + 0.5);
    var ray = ray_through(vec2f(shot.corner + texel) + offset, seed_of(shot.corner + texel, shot.sample));
    let is_known = shot.sample == 0u && !is_clear;
    var color = select(vec4f(0.0), shaded(own, -ray.direction), is_known);
    var weight = 1.0;
    for (var n = 1u; n < 9u && is_speck && is_known && lattice.x == 1u; n += 2u) {
        let other = first_at(texel + vec2u(n % 3u, n / 3u) - 1u);
        color += select(vec4f(0.0), shaded(other, -ray.direction), is_haze(other));
        weight += f32(is_haze(other));
    }
    color /= weight;
    for (var layer = 0u; layer < MAX_LAYERS && !is_known; layer++) {
        var sample = sample_along(ray);
        if sample.kind != NOTHING && shot.shading == LIT {
            let light = gather(sample, texel, 1u);
            sample.sky = light.x;
            sample.sun = max(light.y, 0.0);
            if light.y < 0.0 && can_see_sun(sample) {
                sample.sun = light_from(sample, shot.sun, SUN_REACH, HAZE_SPREAD * f32(is_haze(sample)), ray.seed);
            }
        }
        color += shaded(sample, -ray.direction) * (1.0 - color.a);
        if !is_clear || color.a > 0.99 || sample.kind < SOLID {
            break;
        }
        ray.start = sample.distance + 0.05 * width_of(sample);
    }
    return (color + shot.background * (1.0 - color.a)) / f32(lattice.x);
}
