//! A coarse map of how far away a picture's surfaces are. With it a camera moves about what is under the pointer.

use fearless_simd::{Level, dispatch};
use glam::Vec2;
use kurbo::Point;
use serde::{Deserialize, Serialize};

use super::trace::{Hit, Ray, Tracer};
use super::{MARGIN, Shot};
use crate::plane::geom::Size;

/// The map has so many places each way.
const SIDE: usize = 40;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Depths {
    /// How many spans each place's surface is beyond the centre of the view.
    ahead: Vec<Option<f32>>,
    /// The mean number of steps of its rays, which says how much work the picture is.
    pub steps: f64,
    /// Whether any of them had to be widened.
    pub was_widened: bool,
}

impl Shot {
    /// The nearest shape at a pixel, whatever floor there is.
    fn hit_at(&self, tracer: &mut Tracer<'_>, pixel: Point) -> Option<(Hit, f32)> {
        let ray =
            Ray { to: f32::MAX, ..tracer.ray_through(Vec2::new(pixel.x as f32, pixel.y as f32) + MARGIN as f32, 0) };
        let (hit, shell) = dispatch!(Level::new(), simd => tracer.look(simd, ray))?;
        (shell == 0).then_some((hit, -hit.distance * ray.direction.dot(self.axes[2]) - self.standoff))
    }

    /// The offset in the source of the rule that drew what shows at a pixel.
    pub fn origin_at(&self, pixel: Point) -> Option<u32> {
        let near = (0..49).map(|n| kurbo::Vec2::from_angle(f64::from(n) * 2.4) * f64::from(n).sqrt() / 2.0);
        near.into_iter().find_map(|offset| self.hit_at(&mut Tracer::new(self), pixel + offset)).map(|hit| hit.0.origin)
    }
}

fn pixel_of(n: usize, size: Size) -> Point {
    let share = |place: usize| (place as f64 + 0.5) / SIDE as f64;
    Point::new(share(n % SIDE) * f64::from(size.width), share(n / SIDE) * f64::from(size.height))
}

impl Depths {
    pub fn of(shot: &Shot) -> Self {
        let mut tracer = Tracer::new(shot);
        let ahead = (0..SIDE * SIDE).map(|n| Some(shot.hit_at(&mut tracer, pixel_of(n, shot.size))?.1)).collect();
        Self { ahead, steps: tracer.steps as f64 / (SIDE * SIDE) as f64, was_widened: tracer.was_widened }
    }

    fn surfaces(&self, size: Size) -> impl Iterator<Item = (Point, f64)> {
        self.ahead.iter().enumerate().filter_map(move |(n, ahead)| Some((pixel_of(n, size), f64::from((*ahead)?))))
    }

    /// The surface that is nearest to a pixel in the picture: its own pixel, and its depth.
    pub fn nearest(&self, pixel: Point, size: Size) -> Option<(Point, f64)> {
        self.surfaces(size).min_by(|a, b| a.0.distance(pixel).total_cmp(&b.0.distance(pixel)))
    }

    /// The depth at a pixel: the least of those round it, so that a zoom never passes through a surface.
    pub fn at(&self, pixel: Point, size: Size) -> Option<f64> {
        let cell = size.rect().size() / SIDE as f64;
        let around = self
            .surfaces(size)
            .filter(|(at, _)| (at.x - pixel.x).abs() <= cell.width && (at.y - pixel.y).abs() <= cell.height);

        around.map(|surface| surface.1).min_by(f64::total_cmp)
    }

    /// A pixel for an autopilot to steer at: one near the middle that lies deep, with surfaces all round it. The way to
    /// it leads through whatever opening it is seen through. `distance` is the eye's from the centre, in spans.
    pub fn opening(&self, distance: f64, size: Size) -> Option<Point> {
        let score = |&(pixel, _): &(Point, f64)| {
            let away = pixel.distance(size.rect().center()) / size.shorter();
            self.at(pixel, size).map_or(f64::MIN, |ahead| (distance + ahead).max(1e-9).ln()) - 1.5 * away
        };
        let near_middle = self.surfaces(size).filter(|it| it.0.distance(size.rect().center()) < 0.2 * size.shorter());
        let nearest = || self.nearest(size.rect().center(), size);
        near_middle
            .map(|it| (score(&it), it))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
            .or_else(nearest)
            .map(|it| it.0)
    }
}
