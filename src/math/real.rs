//! The arithmetic that a family needs, so that one recipe serves ordinary and deep views.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// `f64` or [`Big`](super::Big). Angles are degrees, positive anticlockwise.
pub trait Real:
    'static
    + Clone
    + Debug
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// Exactly `value`. Use it for whole numbers and halves; `0.1` is not a tenth.
    fn of(value: f64) -> Self;
    /// A decimal such as `-1.5e-7`, to this type's precision.
    fn parse(decimal: &str) -> Option<Self>;
    fn to_f64(&self) -> f64;
    fn pi() -> Self;
    fn sqrt(&self) -> Self;
    fn pow(&self, exponent: &Self) -> Self;
    /// Exact at multiples of 90°, so that curves on a grid stay on it.
    fn sin_cos(&self) -> (Self, Self);
    /// The angle of the point (`x`, `self`), from −180° to 180°.
    fn atan2(&self, x: &Self) -> Self;

    /// `a·b + c·d`, the step of every matrix product.
    fn dot(a: &Self, b: &Self, c: &Self, d: &Self) -> Self {
        a.clone() * b.clone() + c.clone() * d.clone()
    }

    fn ratio(numerator: f64, denominator: f64) -> Self {
        Self::of(numerator) / Self::of(denominator)
    }
}

impl Real for f64 {
    fn of(value: f64) -> Self {
        value
    }

    fn parse(decimal: &str) -> Option<Self> {
        decimal.parse().ok()
    }

    fn to_f64(&self) -> f64 {
        *self
    }

    fn pi() -> Self {
        std::f64::consts::PI
    }

    fn sqrt(&self) -> Self {
        f64::sqrt(*self)
    }

    fn pow(&self, exponent: &Self) -> Self {
        self.powf(*exponent)
    }

    fn sin_cos(&self) -> (Self, Self) {
        let degrees = self % 360.0;
        let quarters = (degrees / 90.0).round();
        let rest = degrees - 90.0 * quarters;
        let (sin, cos) = match rest.abs() {
            30.0 => (0.5f64.copysign(rest), 0.75f64.sqrt()),
            45.0 => (0.5f64.sqrt().copysign(rest), 0.5f64.sqrt()),
            _ => rest.to_radians().sin_cos(),
        };
        match (quarters as i32).rem_euclid(4) {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }

    fn atan2(&self, x: &Self) -> Self {
        f64::atan2(*self, *x).to_degrees()
    }
}
