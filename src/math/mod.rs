//! Numbers at two precisions, and the geometry and arithmetic expressions built on them.

mod big;
mod expression;
mod real;
mod transform;

pub use big::Big;
pub use expression::Number;
pub use real::Real;
pub use transform::{Transform, Vector, stretches};
