//! Headings as whole numbers.
//!
//! A rule's net turn is a sum over all its symbols, so the least rounding would be multiplied at
//! every level. Whole numbers have none: a rule that turns by 0° at depth 1 does so at depth 10,000.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::math::{Real, Vector};

const TICKS_PER_DEGREE: f64 = 1e12;
const TICKS_PER_CIRCLE: i64 = 360 * TICKS_PER_DEGREE as i64;

/// If no number of turns up to this makes whole circles, this number is taken to.
const LONGEST_PERIOD: f64 = 1e12;

/// So many turns by the scene's angle, and so many ticks more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Heading {
    turns: i64,
    ticks: i64,
}

impl Heading {
    pub fn turns(turns: i64) -> Self {
        Self { turns, ticks: 0 }
    }

    pub fn degrees(degrees: f64) -> Self {
        Self { turns: 0, ticks: (degrees % 360.0 * TICKS_PER_DEGREE).round() as i64 }
    }

    pub fn opposed(self) -> Self {
        Self { turns: -self.turns, ticks: -self.ticks }
    }
}

/// Adds headings and gives their directions, for one angle.
pub struct Compass<R> {
    angle: R,
    /// The number of turns that make whole circles.
    period: i64,
    /// A sine in big floats costs as much as a hundred products.
    directions: RefCell<FxHashMap<Heading, Vector<R>>>,
}

impl<R: Real> Compass<R> {
    pub fn new(angle: R) -> Self {
        Self { period: period(angle.to_f64()), angle, directions: RefCell::default() }
    }

    pub fn sum(&self, a: Heading, b: Heading) -> Heading {
        let half = self.period / 2;
        Heading {
            turns: (a.turns + b.turns + half).rem_euclid(self.period) - half,
            ticks: (a.ticks + b.ticks).rem_euclid(TICKS_PER_CIRCLE),
        }
    }

    /// A number that headings in the same direction share.
    pub fn key(&self, heading: Heading) -> i64 {
        let degrees = heading.turns as f64 * self.angle.to_f64() + heading.ticks as f64 / TICKS_PER_DEGREE;
        ((degrees % 360.0 * 1e8).round() as i64).rem_euclid(36_000_000_000)
    }

    /// `vector`, turned by `heading`.
    pub fn turned(&self, vector: &Vector<R>, heading: Heading) -> Vector<R> {
        if heading == Heading::default() {
            return vector.clone();
        }
        let mut directions = self.directions.borrow_mut();
        let Vector { x: cos, y: sin } = directions.entry(heading).or_insert_with(|| {
            let turned = R::of(heading.turns as f64) * self.angle.clone();
            Vector::heading(&(turned + R::ratio(heading.ticks as f64, TICKS_PER_DEGREE)))
        });
        Vector::new(R::dot(cos, &vector.x, &-sin.clone(), &vector.y), R::dot(sin, &vector.x, cos, &vector.y))
    }
}

/// The denominator of the angle as a fraction of a circle, by its continued fraction.
fn period(degrees: f64) -> i64 {
    let share = (degrees / 360.0).abs().fract();
    let (mut rest, mut before, mut period) = (share, 0.0, 1.0);
    loop {
        let circles = period * share;
        if (circles - circles.round()).abs() <= circles * 1e-15 {
            return period as i64;
        }
        rest = rest.fract().recip();
        (before, period) = (period, rest.floor() * period + before);
        if period > LONGEST_PERIOD {
            return LONGEST_PERIOD as i64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_the_fewest_turns_that_make_whole_circles() {
        for (degrees, turns) in [(0.0, 1), (90.0, 4), (-144.0, 5), (360.0 / 7.0, 7), (25.7, 3600), (360.0, 1)] {
            assert_eq!(period(degrees), turns, "{degrees}");
        }
        assert!((3..=50).all(|turns| period(360.0 / turns as f64) == turns));
        assert!(period(2f64.sqrt()) > 1_000_000 && period(1e-200) > 1_000_000);
    }
}
