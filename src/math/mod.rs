//! Numbers at two precisions, and the geometry and arithmetic expressions built on them.

mod big;
mod decimal;
pub mod distribution;
mod expression;
mod random;
mod real;
pub mod scan;
mod search;
mod sets;
mod transform;
mod tree;
mod whole;

pub use big::Big;
pub use decimal::{decimal, decimals_for};
pub use expression::Number;
pub use random::Seed;
pub use real::Real;
pub use search::greatest_fitting;
pub use sets::Sets;
pub use transform::{Transform, Vector, product, stretches};
pub use tree::{Operator, SliceResult, Tree};
pub use whole::whole;
