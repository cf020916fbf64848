//! Where a generator's shapes go as they are made.

use std::ops::RangeInclusive;
use std::sync::Arc;

use kurbo::{Affine, Point, Rect, Vec2};

use crate::paint::{BlendMode, Paint};
use crate::plane::geom::clip;
use crate::plane::raster::{BaseShape, Place, Radius, Run, ScreenShape, ShapeKind};

/// It holds everything, and its sums stay finite.
pub const EVERYWHERE: Rect = Rect::new(-1e300, -1e300, 1e300, 1e300);

/// Its union with any rectangle is that rectangle.
pub const NOWHERE: Rect = Rect::new(1e300, 1e300, -1e300, -1e300);

/// The most shapes in one chunk, which only the copies that a tile and a symmetry make can reach.
const MAX_SHAPES: usize = 4_000_000;

/// Which shapes a chunk keeps, and in what frame.
#[derive(Clone, Debug)]
pub struct Output {
    /// It turns, mirrors, scales evenly and moves.
    pub frame_from_world: Affine,
    /// In that frame.
    pub window: Rect,
    /// The length in that frame of one pixel of a stroke's width.
    pub pixel: f64,
    pub purpose: Purpose,
    pub places: RangeInclusive<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To measure the figure, before there is a view.
    Bounds,
    /// The frame is in pixels, and what reaches far out of the window is cut off.
    Picture,
    /// Each shape has an [`Exact`] too.
    Export,
}

/// All about a shape but its outline and its place.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub paint: Paint,
    pub blend: BlendMode,
    /// As in a [`ScreenShape`].
    pub order: u64,
    pub generation: u16,
    /// Where in the source it came from.
    pub origin: u32,
}

/// What an export needs of a shape beyond what a picture does.
#[derive(Clone, Debug)]
pub struct Exact {
    pub transform: Affine,
    /// A line's, in the frame.
    pub radius: f64,
    pub origin: u32,
    /// How many calls or branches lead to it.
    pub level: u16,
    /// If the figure lies in space: the shape's corners there, before any turning of the view.
    pub corners_in_space: Box<[[f64; 3]]>,
}

/// The shapes of one part of an expansion.
#[derive(Debug)]
pub struct Chunk {
    pub output: Output,
    /// The frame's units to one of the world's.
    scale: f64,
    /// The part's number, for [`Output::places`].
    number: usize,
    pub run: Run,
    pub exact: Vec<Exact>,
    /// How many shapes the source has made, those that are not kept included.
    pub offered: usize,
    /// A box round the shapes in the window, and the greatest radius in pixels that lines add to it.
    pub reach: Rect,
    pub widest_px: f64,
    /// The exact box round them and round whatever it held at first. Lines' radii in pixels are left out.
    pub bounds: Rect,
    /// The area of the largest call or shape that was left out for its size.
    pub dropped: f64,
    pub last_origin: u32,
}

impl Output {
    pub fn new(frame_from_world: Affine, window: Rect, pixel: f64, purpose: Purpose) -> Self {
        Self { frame_from_world, window, pixel, purpose, places: Place::FIRST..=Place::LAST }
    }
}

impl Chunk {
    /// Shapes inside `bounds` are not measured exactly, which saves time.
    pub fn new(output: &Output, number: usize, bounds: Rect, shapes: Vec<ScreenShape>) -> Self {
        Self {
            output: output.clone(),
            scale: output.frame_from_world.determinant().abs().sqrt(),
            number,
            run: Run { shapes, bases: Vec::new() },
            exact: Vec::new(),
            offered: 0,
            reach: NOWHERE,
            widest_px: 0.0,
            bounds,
            dropped: 0.0,
            last_origin: 0,
        }
    }

    pub fn is_overfull(&self) -> bool {
        self.offered > MAX_SHAPES
    }

    /// Adds a filled copy of a base shape.
    #[inline(always)]
    pub fn fill(&mut self, base: &Arc<BaseShape>, world_from_base: Affine, look: &Look) {
        let transform = self.output.frame_from_world * world_from_base;
        let [a, b, c, d, x, y] = transform.as_coeffs();
        let (middle, half) = match base.kind {
            ShapeKind::Circle => (Point::new(x, y), Vec2::new((a * a + c * c).sqrt(), (b * b + d * d).sqrt()) / 2.0),
            ShapeKind::Flood => (Point::ZERO, Vec2::new(1e300, 1e300)),
            _ => {
                let (across, up) = (base.bounds.width() / 2.0, base.bounds.height() / 2.0);
                (
                    transform * base.bounds.center(),
                    Vec2::new(a.abs() * across + c.abs() * up, b.abs() * across + d.abs() * up),
                )
            }
        };
        let own = Rect::new(middle.x - half.x, middle.y - half.y, middle.x + half.x, middle.y + half.y);
        if !self.takes(own, 0.0, look) {
            return;
        } else if !self.bounds.contains_rect(own) && base.kind != ShapeKind::Flood {
            self.bounds =
                self.bounds.union(if base.kind == ShapeKind::Polygon { base.bounds_under(transform) } else { own });
        }
        let Some(shape) = self.kept(look, transform, 0.0) else { return };
        match self.output.purpose == Purpose::Picture && Run::overhangs(own) && base.kind != ShapeKind::Flood {
            true => self.run.clipped(shape, base, transform, self.output.window.inflate(2.0, 2.0)),
            false => self.run.copy(shape, base, transform),
        }
    }

    /// Adds a line with round caps. `before` is the step of the line that it is joined to, or zero.
    #[inline(always)]
    pub fn line(&mut self, ends: [Point; 2], before: Vec2, radius: Radius, look: &Look) {
        let frame_from_world = self.output.frame_from_world;
        let (mut from, mut to) = (frame_from_world * ends[0], frame_from_world * ends[1]);
        let (radius, scaled, in_pixels) = match radius {
            Radius::Pixels(pixels) => (radius, 0.0, pixels),
            Radius::Scaled(units) => (Radius::Scaled(units * self.scale), units * self.scale, 0.0),
        };
        let own = Rect::new(
            lesser(from.x, to.x) - scaled,
            lesser(from.y, to.y) - scaled,
            greater(from.x, to.x) + scaled,
            greater(from.y, to.y) + scaled,
        );
        if !self.takes(own, in_pixels, look) {
            return;
        } else if !self.bounds.contains_rect(own) {
            self.bounds = self.bounds.union(own);
        }
        let Some(shape) = self.kept(
            look,
            Affine::new([to.x - from.x, to.y - from.y, from.y - to.y, to.x - from.x, from.x, from.y]),
            scaled + in_pixels * self.output.pixel,
        ) else {
            return;
        };
        if self.output.purpose == Purpose::Picture && Run::overhangs(own) {
            let pad = scaled + in_pixels * self.output.pixel + 2.0;
            let Some(cut) = clip::line(from, to, self.output.window.inflate(pad, pad)) else { return };
            (from, to) = cut;
        }
        self.run.line(
            shape,
            [from, to],
            (frame_from_world.with_translation(Vec2::ZERO) * before.to_point()).to_vec2(),
            radius,
        );
    }

    /// Counts a shape with this box, and says whether it reaches into the window.
    #[inline(always)]
    fn takes(&mut self, own: Rect, radius_px: f64, look: &Look) -> bool {
        (self.offered, self.last_origin) = (self.offered + 1, look.origin);
        let (pad, Rect { x0, y0, x1, y1 }) = ((radius_px + 1.0) * self.output.pixel, self.reach);
        let is_in = own.inflate(pad, pad).overlaps(self.output.window);
        if is_in {
            self.reach = Rect::new(lesser(x0, own.x0), lesser(y0, own.y0), greater(x1, own.x1), greater(y1, own.y1));
            self.widest_px = greater(self.widest_px, radius_px);
        }
        is_in
    }

    /// The shape that has just been counted, unless it cannot be seen or is not wanted now.
    #[inline(always)]
    fn kept(&mut self, look: &Look, transform: Affine, radius: f64) -> Option<ScreenShape> {
        let shape = ScreenShape::painted(look.paint).ordered(look.order, look.generation, look.blend);
        if look.paint[3] <= 0.0 || !self.output.places.contains(&Place::new(&shape, self.number, self.offered - 1)) {
            return None;
        } else if self.output.purpose == Purpose::Export {
            self.exact.push(Exact {
                transform,
                radius,
                origin: look.origin,
                level: look.generation,
                corners_in_space: Box::default(),
            });
        }
        Some(shape)
    }
}

// These compile to one instruction each. `f64::min` and `f64::max` take several, because they handle NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A number as bits that sort as it does.
#[inline]
pub fn sortable(number: f32) -> u64 {
    let bits = (number + 0.0).to_bits();
    u64::from(if bits >> 31 == 0 { bits | 1 << 31 } else { !bits })
}
