//! Casts one ray through a shot, nearest box first. `shaders/space/trace.wgsl` is the twin of this file.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{Vec3A, Vec4};

use super::hierarchy::{Cell, Haze, ITEM};
use super::pack::{FACE, Item, MAX_NESTING, NODE, TUBE, unpack_normal};
use super::shape::{Crossing, Shape, away_from_zero, cross_face, enter_tube};
use super::{Packed, Shot};

const MAX_WAITING: usize = 128;
/// A ray that has taken so many steps doubles its width, and again each time. Only copies that lie over each other by
/// the thousand take as many.
const STEPS_A_DOUBLING: u32 = 2048;
/// By then it ends, with what it has found.
const MAX_STEPS: u32 = 32768;
/// A surface that is so near, in spans, ends a ray. Otherwise an eye inside overlapping copies would open every one.
const TOUCHING: f32 = 1e-5;
/// Two distances that differ by less than this share are the same.
const SAME_PLACE: f32 = 1e-5;

/// A cell of twigs is drawn as a haze when it is under this many times the width at which one twig is.
const HAZE_WIDTHS: f32 = 2.0;
/// A ray ends in a haze that lets less than this through.
const LEAST_CLEAR: f32 = 0.03;

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3A,
    /// Of length 1.
    pub direction: Vec3A,
    pub from: f32,
    pub to: f32,
    /// Its width at its origin, and how much that grows with each unit.
    pub width: [f32; 2],
    pub seed: u32,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The nearest surface, which is a wall if the ray starts inside a solid.
    Sight,
    /// The nearest place where it enters something.
    Entry,
    /// Any such place.
    Shadow,
}

#[derive(Clone, Copy, Default)]
pub struct Hit {
    pub distance: f32,
    /// Towards the ray's origin. In a haze it is a mean of many, and so shorter than 1.
    pub normal: Vec3A,
    /// The share of the ray's width that a haze lets through.
    pub clear: f32,
    pub level: u32,
    pub tint: u32,
    pub position: f32,
    /// The offset of its rule in the source.
    pub origin: u32,
    /// Whether it has no thickness, so that light comes through it.
    pub is_sheet: bool,
}

/// The hazes that a ray has come through.
struct Veil {
    clear: f32,
    /// One of them, picked by how much of it shows.
    picked: Hit,
}

/// A ray within one node.
#[derive(Clone, Copy, Default)]
struct Frame {
    origin: Vec3A,
    direction: Vec3A,
    inverse: Vec3A,
    /// How long the node's unit is in the shot, at most.
    unit: f32,
    /// How much of the node's drawing order shows.
    drawn: f32,
    /// The item that placed the node.
    item: u32,
}

/// A cell or an item, in the frame at some depth, whose box the ray enters at some distance.
#[derive(Clone, Copy, Default)]
struct Waiting {
    child: u32,
    depth: u32,
    distance: f32,
}

pub struct Tracer<'a> {
    pub shot: &'a Shot,
    frames: [Frame; MAX_NESTING],
    waiting: [Waiting; MAX_WAITING],
    /// The steps of all rays so far.
    pub steps: u64,
    /// Set when a ray comes near something thinner than itself, which the next ray might meet.
    pub has_grazed: bool,
    /// Set when it crosses a cell with such a thing somewhere in it. In a dense figure most rays do, so this earns a
    /// pixel fewer samples than a graze.
    pub has_passed: bool,
    /// Set when a ray had to be widened.
    pub was_widened: bool,
}

/// Scrambles a number's bits.
#[inline(always)]
pub fn hash(bits: u32) -> u32 {
    let mixed = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b);
    mixed ^ mixed >> 16
}

/// A number from 0 to 1 that depends on all the bits.
#[inline(always)]
pub fn chance(bits: u32) -> f32 {
    (hash(bits) >> 8) as f32 / 16_777_216.0
}

/// The sizes of an item that is a tube.
struct Tube {
    radii: [f32; 2],
    length: f32,
    max_radius: f32,
}

impl Item {
    #[inline(always)]
    fn tube(&self) -> Tube {
        let [[.., thick], [.., thin], [length, max_radius, ..]] = self.words;
        Tube { radii: [thick, thin], length, max_radius }
    }

    #[inline(always)]
    fn with_radius(mut self, radius: f32) -> Self {
        (self.words[0][3], self.words[1][3]) = (radius, radius);
        self
    }

    #[inline(always)]
    fn columns(&self) -> [Vec3A; 3] {
        self.words.map(|word| Vec3A::from_vec4(Vec4::from(word)))
    }

    #[inline(always)]
    fn look(&self) -> Haze {
        let (level, tint, position) = (self.level, self.tint, self.start + self.share / 2.0);
        Haze { level, tint, position, origin: self.link, ..bytemuck::Zeroable::zeroed() }
    }

    /// A line in the item's own frame.
    #[inline(always)]
    fn inward(&self, origin: Vec3A, direction: Vec3A) -> (Vec3A, Vec3A) {
        let [x, y, z] = self.columns();
        let moved = Vec3A::from(self.words.map(|word| word[3]));
        (x * origin.x + y * origin.y + z * origin.z + moved, x * direction.x + y * direction.y + z * direction.z)
    }

    /// A normal in its parent's frame.
    #[inline(always)]
    fn outward(&self, normal: Vec3A) -> Vec3A {
        let normal = Vec3A::from(self.columns().map(|column| column.dot(normal)));
        normal / normal.abs().max_element()
    }

    /// Where a line first meets a shape, after the start of the ray.
    #[inline(always)]
    fn meet(&self, origin: Vec3A, direction: Vec3A, ray: &Ray, shows_walls: bool) -> Option<Crossing> {
        let corners = self.columns();
        let crossing = match self.kind {
            TUBE => enter_tube(origin, direction, [0, 1].map(|n| (corners[n], self.tube().radii[n])))?,
            FACE => {
                let (distance, shares) = cross_face(origin, direction, corners)?;
                (distance, (0..3).map(|n| unpack_normal(self.words[n][3].to_bits()) * shares[n]).sum())
            }
            kind => {
                let (origin, direction) = self.inward(origin, direction);
                let [enters, leaves] = Shape::ALL[kind as usize].crossings(origin, direction);
                let (distance, normal) = if shows_walls && enters.0 <= ray.from { leaves } else { enters };
                (enters.0 < leaves.0).then(|| (distance, self.outward(normal)))?
            }
        };
        (crossing.0 > ray.from && crossing.0 < ray.to).then_some(crossing)
    }
}

impl<'a> Tracer<'a> {
    pub fn new(shot: &'a Shot) -> Self {
        let (frames, waiting) = ([Frame::default(); MAX_NESTING], [Waiting::default(); MAX_WAITING]);
        Self { shot, frames, waiting, steps: 0, has_grazed: false, has_passed: false, was_widened: false }
    }

    #[inline(always)]
    fn packed(&self, depth: usize) -> &'a Packed {
        if depth == 0 { &self.shot.anchor.packed } else { &self.shot.solids.packed }
    }

    /// Casts a ray through one shell. A hit for a shadow has only its distance, and how clear it is.
    #[inline(always)]
    pub fn cast<S: Simd>(&mut self, simd: S, shell: usize, mut ray: Ray) -> Option<Hit> {
        let inverse = |direction: Vec3A| {
            Vec3A::select(direction.abs().cmplt(Vec3A::splat(1e-25)), Vec3A::splat(1e25), direction.recip())
        };
        let Ray { origin, direction, .. } = ray;
        self.frames[0] =
            Frame { origin, direction, inverse: inverse(direction), unit: 1.0, drawn: self.shot.drawn, item: 0 };
        let root = &self.packed(0).cells[self.shot.anchor.shells[shell] as usize];
        // The root has no box, and so no distance at which the ray enters it.
        let width_at_center = ray.width[0] + ray.width[1] * self.shot.standoff;
        let (mut count, mut steps, mut found) = (self.open(simd, root, 0, (&ray, width_at_center), 0), 0, None);
        let mut veil = Veil { clear: 1.0, picked: Hit::default() };
        while count > 0 && veil.clear > LEAST_CLEAR && steps < MAX_STEPS {
            count -= 1;
            let Waiting { child, depth, distance } = self.waiting[count % MAX_WAITING];
            if distance >= ray.to {
                continue;
            }
            steps += 1;
            if steps % STEPS_A_DOUBLING == 0 {
                (ray.width, self.was_widened) = (ray.width.map(|width| 2.0 * width), true);
            }
            let (mut depth, packed) = (depth as usize, self.packed(depth as usize));
            let width = ray.width[0] + ray.width[1] * distance;
            if child & ITEM == 0 {
                let (cell, frame) = (&packed.cells[child as usize], &self.frames[depth]);
                if cell.haze.size * frame.unit > HAZE_WIDTHS * self.shot.effort.haze * width {
                    count = self.open(simd, cell, depth, (&ray, width), count);
                } else if cell.haze.position < frame.drawn {
                    self.cross(&cell.haze, depth, distance, &ray, &mut veil);
                }
                continue;
            }
            let (mut item, mut frame) = (&packed.items[(child & !ITEM) as usize], &self.frames[depth]);
            if item.start >= frame.drawn {
                continue;
            }
            let widened: Item;
            let (mut shows_walls, mut coverage) = (ray.purpose == Purpose::Sight && item.scale == 1.0, item.scale);
            if item.kind == NODE {
                let ((origin, direction), unit) = (item.inward(frame.origin, frame.direction), frame.unit * item.scale);
                let drawn = (frame.drawn - item.start) / item.share;
                depth += 1;
                self.frames[depth] =
                    Frame { origin, direction, inverse: inverse(direction), unit, drawn, item: child & !ITEM };
                let solids = &self.shot.solids.packed;
                if unit > width && depth + 1 < MAX_NESTING {
                    count = self.open(simd, &solids.cells[item.link as usize], depth, (&ray, width), count);
                    continue;
                }
                (item, frame, shows_walls) = (&solids.items[item.link as usize], &self.frames[depth], false);
                coverage = item.scale;
            } else if item.kind == TUBE {
                let Tube { radii, length, max_radius } = item.tube();
                self.has_grazed |= radii[1] * frame.unit < width;
                let radius = radii[0].midpoint(radii[1]);
                let wide = (self.shot.effort.haze * width / frame.unit / 2.0).min(max_radius);
                if wide > radius {
                    // It hides as much as before, with its round ends counted.
                    coverage = (radius * (length + 2.0 * radius) / (wide * (length + 2.0 * wide))).min(0.999);
                    widened = item.with_radius(wide);
                    item = &widened;
                }
            }
            let Some((distance, normal)) = item.meet(frame.origin, frame.direction, &ray, shows_walls) else {
                continue;
            };
            if coverage < 1.0 {
                self.cross(&Haze { coverage, ..item.look() }, depth, distance, &ray, &mut veil);
                continue;
            } else if ray.purpose == Purpose::Shadow {
                found = Some(Hit { distance, ..Hit::default() });
                break;
            }
            let hit = Hit { is_sheet: item.kind == FACE, ..self.describe(&item.look(), depth, (distance, normal)) };
            (ray.to, found) = (distance * self.margin_behind(&hit), Some(hit));
            if distance < TOUCHING {
                break;
            }
        }
        self.steps += u64::from(steps) + 1;
        if veil.clear < 1.0 { Some(self.through(&veil, found, &ray)) } else { found }
    }

    /// How far a ray goes on looking after a hit, as a multiple of its distance. Of two surfaces in one place only one is
    /// seen, and this makes that the opaque one.
    #[inline(always)]
    fn margin_behind(&self, hit: &Hit) -> f32 {
        match self.shot.opacities {
            [1.0, _] => 1.0,
            _ if self.shot.palette.color(hit.level, hit.tint, hit.position).alpha() == u8::MAX => 1.0 - SAME_PLACE,
            _ => 1.0 + SAME_PLACE,
        }
    }

    /// Takes a ray through a haze, unless it starts there.
    #[inline(always)]
    fn cross(&mut self, haze: &Haze, depth: usize, distance: f32, ray: &Ray, veil: &mut Veil) {
        let shown = if distance > ray.from { veil.clear * haze.coverage } else { 0.0 };
        (veil.clear, self.has_grazed) = (veil.clear - shown, true);
        if chance(ray.seed ^ distance.to_bits()) * (1.0 - veil.clear) < shown {
            veil.picked = if ray.purpose == Purpose::Shadow {
                Hit { distance, ..Hit::default() }
            } else {
                self.describe(haze, depth, (distance, Vec3A::Y))
            };
        }
    }

    /// The mean of a ray's hazes, and of whatever it has met behind them.
    #[inline(always)]
    fn through(&self, veil: &Veil, behind: Option<Hit>, ray: &Ray) -> Hit {
        let normal = self.shot.haze_normal(ray.direction);
        match behind {
            Some(hit) => Hit {
                normal: normal.lerp(hit.normal, veil.clear),
                ..if chance(!ray.seed) < veil.clear { hit } else { veil.picked }
            },
            None => Hit { normal, clear: if veil.clear > LEAST_CLEAR { veil.clear } else { 0.0 }, ..veil.picked },
        }
    }

    /// Puts the children of a cell that the ray meets on top of the `count` that wait, the nearest last.
    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, cell: &Cell, depth: usize, (ray, width): (&Ray, f32), count: usize) -> usize {
        let Frame { origin, inverse, unit, .. } = &self.frames[depth];
        self.has_passed |= cell.haze.finest * unit < width;
        let (mut enters, mut leaves) = (f32x8::splat(simd, ray.from), f32x8::splat(simd, ray.to));
        for axis in 0..3 {
            let (origin, inverse) = (origin[axis], inverse[axis]);
            let (near, far) = if inverse < 0.0 { (axis + 3, axis) } else { (axis, axis + 3) };
            enters = enters.max((f32x8::load_array_ref(simd, &cell.planes[near]) - origin) * inverse);
            leaves = leaves.min((f32x8::load_array_ref(simd, &cell.planes[far]) - origin) * inverse);
        }
        let (mut met, distances, mut top) = (enters.simd_le(leaves).to_bitmask(), enters.to_array(), count);
        while met != 0 && top < MAX_WAITING {
            let place = met.trailing_zeros() as usize % 8;
            met &= met - 1;
            let mut slot = top;
            while slot > count && self.waiting[(slot - 1) % MAX_WAITING].distance < distances[place] {
                self.waiting[slot % MAX_WAITING] = self.waiting[(slot - 1) % MAX_WAITING];
                slot -= 1;
            }
            self.waiting[slot % MAX_WAITING] =
                Waiting { child: cell.children[place], depth: depth as u32, distance: distances[place] };
            top += 1;
        }
        top
    }

    /// Takes a crossing of an item up through the nodes that hold it.
    #[inline(always)]
    fn describe(&self, look: &Haze, depth: usize, (distance, mut normal): Crossing) -> Hit {
        let Haze { mut level, mut tint, mut position, origin, .. } = *look;
        for depth in (1..=depth).rev() {
            let outer = &self.packed(depth - 1).items[self.frames[depth].item as usize];
            (level, tint, position) =
                (level + outer.level, tint + (outer.tint & !1), outer.start + outer.share * position);
            normal = outer.outward(normal);
        }
        let normal = normal.normalize_or(Vec3A::Y);
        let normal = normal * -away_from_zero(normal.dot(self.frames[0].direction)).signum();
        Hit { distance, normal, level, tint, position, origin, ..Hit::default() }
    }
}
