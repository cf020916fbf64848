//! Widens lines into outlines with round ends.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use kurbo::Vec2;

use super::region::{GridPoint, Ring, STEPS_PER_MM, snap};

/// How far the polygon of a round end may lie inside its circle.
const FLATNESS_MM: f64 = 0.01;

/// A corner of the tip that is within this many radians of a line's side would add only a sliver.
const LEAST_TURN: f64 = 0.01;

/// A round tip, as a polygon with a corner on each axis, so that it reaches exactly its radius along them.
pub struct Stroker {
    /// In grid steps.
    radius: f64,
    tip: Vec<GridPoint>,
}

impl Stroker {
    pub fn new(radius: f64) -> Self {
        let half_side = (1.0 - FLATNESS_MM * STEPS_PER_MM / radius).max(0.0).acos();
        let sides = 4 * (PI / half_side / 4.0).ceil() as u32;
        let tip = (0..sides).map(|n| offset(radius, TAU * f64::from(n) / f64::from(sides))).collect();
        Self { radius, tip }
    }

    /// The anticlockwise outline of a line, or of a dot if its ends are one.
    pub fn line(&self, start: GridPoint, end: GridPoint) -> Ring {
        let heading = f64::from(end.y - start.y).atan2(f64::from(end.x - start.x));
        let (sides, mut ring) = (self.tip.len() as i64, Vec::with_capacity(self.tip.len() + 4));
        let index = |angle: f64| angle / TAU * sides as f64;
        for (at, from) in [(end, heading - FRAC_PI_2), (start, heading + FRAC_PI_2)] {
            let between = index(from + LEAST_TURN).ceil() as i64..=index(from + PI - LEAST_TURN).floor() as i64;
            let round = between.map(|n| self.tip[n.rem_euclid(sides) as usize]);
            let offsets = [offset(self.radius, from)].into_iter().chain(round).chain([offset(self.radius, from + PI)]);
            ring.extend(offsets.map(|offset| GridPoint::new(at.x + offset.x, at.y + offset.y)));
        }
        ring
    }

    /// The outlines of every line of a path; one point alone is a dot.
    pub fn path<'a>(&'a self, points: &'a [GridPoint]) -> impl Iterator<Item = Ring> + 'a {
        points.windows(points.len().clamp(1, 2)).map(|ends| self.line(ends[0], ends[ends.len() - 1]))
    }
}

fn offset(radius: f64, angle: f64) -> GridPoint {
    snap((Vec2::from_angle(angle) * radius).to_point())
}
