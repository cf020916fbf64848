//! Paints a shot on the CPU. `shaders/space/picture.wgsl` is the twin of this file.
//!
//! 1. One ray through the middle of each pixel finds a surface. From there one goes to the sun, and a few to the sky.
//! 2. Each pixel takes the mean of the sky's light over its neighbours on the same surface. Their rays differ, so
//!    together they have many.
//! 3. A pixel that is unlike a neighbour, or near something thin, gets more samples. They take their light from the
//!    neighbours if they can.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::{DVec3, UVec2, Vec2, Vec3A, Vec4};
use rayon::prelude::*;

use super::Shot;
use super::trace::{Hit, Purpose, Ray, Tracer, chance, hash};
use crate::error::Result;
use crate::job::Job;
use crate::paint::{Light, Shading};
use crate::plane::geom::Size;
use crate::schema::Rgba;

/// A picture is painted in regions of up to this size, each with a margin in which only the first step is taken.
pub const REGION: Size = Size { width: 1920, height: 256 };
pub const MARGIN: u32 = 3;

/// A core takes up to so many rows at once, and fewer if that would leave another waiting.
const BAND: usize = 16;

/// A square of so many pixels a side has rays to all of the sky.
const PERIOD: u32 = 5;
/// How far the sky's and the sun's rays go, as multiples of the distance from the eye. What is farther casts no shadow,
/// so that there is light at every depth of a zoom.
const SKY_REACH: f32 = 0.8;
const SUN_REACH: f32 = 6.0;
/// How much wider a ray to the sky gets with each unit.
const SKY_SPREAD: f32 = 0.12;
/// The same for a ray to the sun from a haze, on which no sharp shadow would show.
const HAZE_SPREAD: f32 = 0.03;
/// The most translucent shapes that a ray goes through.
pub const MAX_LAYERS: u32 = 48;

const SUN_COLOR: Vec3A = Vec3A::new(1.1, 1.03, 0.92);
const SKY_COLOR: Vec3A = Vec3A::new(0.93, 1.0, 1.1);
/// The share of the sky's light that reaches the deepest hollow, and that of the sun's which comes through a leaf.
const LEAST_SKY: f32 = 0.1;
const THROUGH_SHEET: f32 = 0.55;

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Nothing,
    Ground,
    Solid,
    Sheet,
}

/// What one ray has met.
#[derive(Clone, Copy, Default)]
struct Sample {
    point: Vec3A,
    normal: Vec3A,
    kind: Kind,
    shell: u8,
    has_grazed: bool,
    has_passed: bool,
    color: [u8; 4],
    distance: f32,
    /// The shares of the sun's and the sky's light that reach it.
    sun: f32,
    sky: f32,
}

/// The first samples of a region and its margin, and the sky's light on each after the second step.
struct FirstSamples {
    samples: Vec<Sample>,
    sky: Vec<f32>,
    stride: usize,
}

/// Paints the region with this top left corner into premultiplied pixels, whose rows are `stride` apart. Returns
/// whether any ray had to be widened.
pub fn paint(
    shot: &Shot,
    corner: UVec2,
    size: Size,
    (pixels, stride): (&mut [[u8; 4]], usize),
    job: &Job,
) -> Result<bool> {
    let (margin, [width, height]) =
        (MARGIN as usize, [size.width, size.height].map(|side| (side + 2 * MARGIN) as usize));
    let mut samples: Vec<Sample> = vec![Sample::default(); width * height];
    let rows = (height / (16 * rayon::current_num_threads())).clamp(1, BAND);
    let bands = samples.par_chunks_mut(width * rows).with_max_len(1).enumerate().map(|(number, band)| {
        let (mut tracer, top) = (Tracer::new(shot), number * rows);
        dispatch!(Level::new(), simd => for [x, y] in by_columns(width, band.len() / width, job) {
            band[y * width + x] = tracer.first(simd, corner + UVec2::new(x as u32, (top + y) as u32));
        });
        job.check().map(|()| tracer.was_widened)
    });
    let was_widened = bands.try_reduce(|| false, |a, b| Ok(a || b))?;
    let mut firsts = FirstSamples { samples, sky: Vec::new(), stride: width };
    let (reach, is_lit) = (PERIOD as usize / 2, shot.light.shading == Shading::Lit && shot.light.sky > 0.0);
    let smoothed = |n: usize| {
        let is_inside = (reach..width - reach).contains(&(n % width)) && (reach..height - reach).contains(&(n / width));
        let own = &firsts.samples[n];
        if is_lit && own.kind != Kind::Nothing && is_inside {
            firsts.gather(shot, own, n, reach, |n| firsts.samples[n].sky).0
        } else {
            1.0
        }
    };
    firsts.sky = (0..width * height).into_par_iter().with_min_len(4096).map(smoothed).collect();
    let tops = (0..size.height as usize).into_par_iter().step_by(rows);
    pixels.par_chunks_mut(stride * rows).zip(tops).with_max_len(1).try_for_each(|(band, top)| {
        let mut tracer = Tracer::new(shot);
        dispatch!(Level::new(), simd => for [x, y] in by_columns(size.width as usize, rows.min(size.height as usize - top), job) {
            let (n, pixel) = ((top + y + margin) * width + x + margin, UVec2::new(x as u32, (top + y) as u32));
            band[y * stride + x] = (tracer.finish(simd, &firsts, n, corner + pixel + MARGIN) * 255.0 + 0.5).to_array().map(|it| it as u8);
        });
        job.check()
    })?;
    Ok(was_widened)
}

/// The pixels of a band, until the job is cancelled. Rays that follow each other closely find their cells in the cache.
fn by_columns(width: usize, height: usize, job: &Job) -> impl Iterator<Item = [usize; 2]> {
    (0..width).take_while(|_| job.check().is_ok()).flat_map(move |x| (0..height).map(move |y| [x, y]))
}

impl FirstSamples {
    /// The sky's light on a sample by its neighbours round the `n`th, and the sun's if those on its surface agree.
    #[inline(always)]
    fn gather(
        &self,
        shot: &Shot,
        own: &Sample,
        n: usize,
        reach: usize,
        sky: impl Fn(usize) -> f32,
    ) -> (f32, Option<f32>) {
        let (mut sum, mut suns, slack) = (Vec2::ZERO, Vec2::ZERO, 2.5 * own.width(shot));
        for start in (0..=2 * reach).map(|row| n + row * self.stride - reach * (self.stride + 1)) {
            for (other, n) in self.samples[start..=start + 2 * reach].iter().zip(start..) {
                let is_level =
                    (other.normal.dot(own.normal) > 0.8) & ((other.point - own.point).dot(own.normal).abs() < slack);
                let is_alike = is_level | (own.is_haze() & other.is_haze());
                // The others count only where there is nothing better.
                sum +=
                    Vec2::new(sky(n), 1.0) * if is_alike { 1.0 } else { f32::from(other.kind != Kind::Nothing) * 1e-3 };
                suns += Vec2::new(other.sun, 1.0) * f32::from(is_alike);
            }
        }
        let is_agreed = suns.y >= 2.0 && (suns.x == 0.0 || suns.x == suns.y || own.is_haze());
        (if sum.y > 0.0 { sum.x / sum.y } else { 0.7 }, is_agreed.then(|| suns.x / suns.y))
    }
}

impl Sample {
    #[inline(always)]
    fn is_haze(&self) -> bool {
        (self.kind != Kind::Nothing) & (self.normal.length_squared() < 0.8)
    }

    #[inline(always)]
    fn width(&self, shot: &Shot) -> f32 {
        shot.pixel()[0] + shot.pixel()[1] * self.distance
    }

    #[inline(always)]
    fn is_like(&self, other: &Self, shot: &Shot) -> bool {
        let is_same_surface = || {
            self.normal.dot(other.normal) > 0.97
                && (other.point - self.point).dot(self.normal).abs() < 0.3 * self.width(shot)
                && (self.sun - other.sun).abs() < 0.1
                && (0..4).all(|n| self.color[n].abs_diff(other.color[n]) < 8)
        };
        self.kind == other.kind && (self.kind == Kind::Nothing || is_same_surface())
    }

    /// Its colour in its light, premultiplied. Light adds up in the squares of sRGB values, which is nearly linear.
    #[inline(always)]
    fn shaded(&self, (light, sun): (&Light, Vec3A), towards_eye: Vec3A) -> Vec4 {
        let color = Vec4::from(self.color.map(f32::from)) / 255.0;
        let facing = self.normal.dot(sun);
        let direct = light.sun
            * if self.kind == Kind::Sheet && facing < 0.0 { -facing * THROUGH_SHEET } else { facing.max(0.0) };
        let open = LEAST_SKY + (1.0 - LEAST_SKY) * self.sky;
        let rgb = match (self.kind, light.shading) {
            (Kind::Nothing, _) => return Vec4::ZERO,
            (Kind::Ground, _) => {
                let share = (direct * self.sun + light.sky * open + 0.25) / (direct + light.sky + 0.25);
                return Vec4::W * (1.0 - share.sqrt()).max(0.0);
            }
            (_, Shading::Flat) => Vec3A::from_vec4(color),
            (_, Shading::Normals) => self.normal * 0.5 + 0.5,
            (_, Shading::Lit) => {
                let albedo = Vec3A::from_vec4(color * color);
                // What a hollow's walls hide of the sky, they partly give back in their own colour.
                let sky =
                    SKY_COLOR * light.sky * (0.8 + 0.2 * self.normal.y) * open / (1.0 - albedo * 0.55 * (1.0 - open));
                let gloss = 0.14 * self.normal.dot((sun + towards_eye).normalize_or_zero()).max(0.0).powi(32);
                let linear = albedo * sky + (albedo + gloss) * SUN_COLOR * direct * self.sun;
                let over = (linear - 0.75).max(Vec3A::ZERO);
                (linear - over + over / (1.0 + 4.0 * over)).sqrt()
            }
        };
        (rgb * color.w).extend(color.w)
    }
}

/// The colour of a surface that is open to most of the sky, and to more the more it faces up and to the sun.
pub fn shade(
    color: Rgba,
    normal: DVec3,
    [is_sheet, is_lit]: [bool; 2],
    (light, sun): (&Light, DVec3),
    towards_eye: DVec3,
) -> Rgba {
    let (kind, Rgba([red, green, blue, alpha])) = (if is_sheet { Kind::Sheet } else { Kind::Solid }, color);
    let sample = Sample {
        normal: normal.as_vec3a(),
        kind,
        color: [red, green, blue, u8::MAX],
        sun: f32::from(is_lit),
        sky: (0.65 + 0.15 * normal.y + 0.2 * normal.dot(sun)) as f32,
        ..Sample::default()
    };
    Rgba::of(sample.shaded((light, sun.as_vec3a()), towards_eye.as_vec3a()).with_w(f32::from(alpha) / 255.0).into())
}

impl Tracer<'_> {
    /// The nearest shape along a ray from the eye, and its shell.
    #[inline(always)]
    pub fn look<S: Simd>(&mut self, simd: S, ray: Ray) -> Option<(Hit, usize)> {
        for shell in 0..self.shot.anchor.shells.len() {
            match self.cast(simd, shell, ray) {
                Some(hit) => return Some((hit, shell)),
                None if ray.to < f32::MAX => break,
                None => {}
            }
        }
        None
    }

    /// The ray through a place in pixels, which count from the corner of the margin.
    #[inline(always)]
    pub fn ray_through(&self, place: Vec2, seed: u32) -> Ray {
        let (shot, (origin, direction)) = (self.shot, self.shot.line(place - MARGIN as f32));
        // Rays of unlike widths change to a coarser level at unlike distances, so that no line shows where they do.
        let width = shot.pixel().map(|width| width * shot.effort.finest_px * (0.55 + 0.9 * chance(seed)));
        let purpose = if shot.is_parallel || shot.opacities[0] < 1.0 { Purpose::Entry } else { Purpose::Sight };
        let floor = (shot.ground - origin.y) / direction.y;
        let meets_floor = direction.y < 0.0 && floor < 1e9 && (shot.is_parallel || floor > 0.0);
        Ray { origin, direction, from: 0.0, to: if meets_floor { floor } else { f32::MAX }, width, seed, purpose }
    }

    /// What a ray meets, with no light on it yet.
    #[inline(always)]
    fn sample<S: Simd>(&mut self, simd: S, ray: Ray) -> Sample {
        // A sample is of one thing. So the floor shows through a haze by chance, and the background by its alpha.
        let meets_floor = ray.to < f32::MAX;
        let found = match self.look(simd, ray).filter(|(hit, _)| !meets_floor || chance(ray.seed ^ 1) >= hit.clear) {
            Some((Hit { distance, normal, clear, level, tint, position, is_sheet, .. }, shell)) => {
                let (kind, Rgba(mut color)) =
                    (if is_sheet { Kind::Sheet } else { Kind::Solid }, self.shot.palette.color(level, tint, position));
                color[3] = if meets_floor { color[3] } else { (f32::from(color[3]) * (1.0 - clear) + 0.5) as u8 };
                Sample { normal, kind, shell: shell as u8, color, distance, ..Sample::default() }
            }
            None if ray.to < f32::MAX => {
                Sample { normal: Vec3A::Y, kind: Kind::Ground, distance: ray.to, ..Sample::default() }
            }
            None => return Sample::default(),
        };
        Sample { point: ray.origin + ray.direction * found.distance, ..found }
    }

    /// The share of the light from a direction that reaches a sample.
    #[inline(always)]
    fn light<S: Simd>(
        &mut self,
        simd: S,
        at: &Sample,
        direction: Vec3A,
        (reach, spread): (f32, f32),
        seed: u32,
    ) -> f32 {
        let (shot, width) = (self.shot, at.width(self.shot));
        let to = reach * if shot.is_parallel { 2.0 } else { at.distance.max(shot.standoff) };
        let origin = at.point + at.normal * (0.1 * width + 4e-6 * at.distance.abs()).copysign(at.normal.dot(direction));
        let ray = Ray {
            origin,
            direction,
            from: 0.0,
            to,
            width: [width * shot.effort.finest_px, spread],
            seed,
            purpose: Purpose::Shadow,
        };
        let fading = |hit: Hit| (2.0 - 2.0 * hit.distance / to).min(1.0) * (1.0 - hit.clear);
        1.0 - self.cast(simd, at.shell.into(), ray).map_or(0.0, fading) * shot.opacities[1]
    }

    #[inline(always)]
    fn sunlight<S: Simd>(&mut self, simd: S, at: &Sample, seed: u32) -> f32 {
        let Shot { light, sun, .. } = self.shot;
        let can_show =
            light.shading == Shading::Lit && light.sun > 0.0 && (at.kind == Kind::Sheet || at.normal.dot(*sun) > 0.0);
        if can_show {
            self.light(simd, at, *sun, (SUN_REACH, if at.is_haze() { HAZE_SPREAD } else { 0.0 }), seed)
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn first<S: Simd>(&mut self, simd: S, pixel: UVec2) -> Sample {
        let (shot, seed) = (self.shot, seed_of(pixel, 0));
        (self.has_grazed, self.has_passed) = (false, false);
        let mut sample = self.sample(simd, self.ray_through(pixel.as_vec2() + 0.5, seed));
        (sample.has_grazed, sample.has_passed) = (self.has_grazed, self.has_passed);
        if sample.kind == Kind::Nothing {
            return sample;
        }
        sample.sun = self.sunlight(simd, &sample, seed);
        let rays = if shot.light.shading == Shading::Lit && shot.light.sky > 0.0 { shot.effort.sky_rays } else { 0 };
        for n in 0..rays {
            // The points of a Fibonacci sphere. Added to the normal, they are as dense as the light that they bring.
            let point =
                ((pixel.x % PERIOD * PERIOD + pixel.y % PERIOD) * 7 % (PERIOD * PERIOD) + n * PERIOD * PERIOD) as f32;
            let (y, (sin, cos)) =
                (1.0 - (2.0 * point + 1.0) / (rays * PERIOD * PERIOD) as f32, (point * 2.399_963).sin_cos());
            let direction =
                (sample.normal + Vec3A::new(cos, 0.0, sin) * (1.0 - y * y).sqrt() * 0.99 + Vec3A::Y * y * 0.99)
                    .normalize();
            sample.sky +=
                self.light(simd, &sample, direction, (SKY_REACH, SKY_SPREAD), seed.wrapping_add(n)) / rays as f32;
        }
        sample
    }

    /// The colour of the pixel whose first sample is the `n`th.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, firsts: &FirstSamples, n: usize, pixel: UVec2) -> Vec4 {
        let (shot, own) = (self.shot, &firsts.samples[n]);
        let beside = [n - firsts.stride, n - 1, n + 1, n + firsts.stride];
        let around = beside.map(|n| &firsts.samples[n]);
        let is_clear = shot.opacities[0] < 1.0 && own.kind != Kind::Nothing;
        let [count, step] = match () {
            () if own.is_haze() && around.iter().all(|other| other.is_haze()) => shot.effort.lattices[0],
            () if own.has_grazed || around.iter().any(|other| other.has_grazed) => shot.effort.lattices[1],
            () if is_clear
                || own.has_passed
                || around.iter().any(|other| other.has_passed || !own.is_like(other, shot)) =>
            {
                shot.effort.lattices[0]
            }
            () => [1, 1],
        };
        let mut sum = Vec4::ZERO;
        if own.kind != Kind::Nothing && !is_clear {
            let towards_eye = -shot.line(pixel.as_vec2() + 0.5 - MARGIN as f32).1;
            let shaded = |n: usize| {
                Sample { sky: firsts.sky[n], ..firsts.samples[n] }.shaded((&shot.light, shot.sun), towards_eye)
            };
            // A twig that only this ray has met would be a speck, so a pixel with no more rays blends it with the hazes beside it.
            let is_speck = count == 1 && !own.is_haze() && !around.iter().any(|other| own.is_like(other, shot));
            let hazes = beside.into_iter().filter(|&n| is_speck && firsts.samples[n].is_haze());
            let (all, weight) = hazes.fold((shaded(n), 1.0), |(all, weight), n| (all + shaded(n), weight + 1.0));
            sum = all / weight;
        }
        for k in u32::from(!is_clear)..count {
            let offset = (UVec2::new(k, k * step % count).as_vec2() / count as f32 + 0.5).fract();
            let (mut ray, mut color) = (self.ray_through(pixel.as_vec2() + offset, seed_of(pixel, k)), Vec4::ZERO);
            for _ in 0..MAX_LAYERS {
                let mut sample = self.sample(simd, ray);
                if sample.kind == Kind::Nothing {
                    break;
                } else if shot.light.shading == Shading::Lit {
                    let (sky, sun) = firsts.gather(shot, &sample, n, 1, |n| firsts.sky[n]);
                    sample.sky = sky;
                    sample.sun = if let Some(sun) = sun { sun } else { self.sunlight(simd, &sample, ray.seed) };
                }
                color += sample.shaded((&shot.light, shot.sun), -ray.direction) * (1.0 - color.w);
                if !is_clear || color.w > 0.99 || sample.kind == Kind::Ground {
                    break;
                }
                ray.from = sample.distance + 0.05 * sample.width(shot);
            }
            sum += color;
        }
        let color = sum / count as f32;
        color + Vec4::from(shot.background.premultiplied().map(f32::from)) / 255.0 * (1.0 - color.w)
    }
}

#[inline(always)]
fn seed_of(pixel: UVec2, sample: u32) -> u32 {
    hash(pixel.x ^ hash(pixel.y ^ sample << 24))
}
