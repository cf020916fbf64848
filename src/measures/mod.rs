//! The mathematics of a fractal: its dimension, and its count, length, area and volume level by level.

mod dimension;
mod levels;
#[cfg(test)]
mod tests;
mod tree;

use serde::{Deserialize, Serialize};

pub use self::dimension::{Dimension, growth};
pub use self::levels::{Level, table};
use crate::error::Result;
use crate::job::Job;
use crate::scene::Document;

#[derive(Default, Serialize, Deserialize)]
pub struct Measures {
    pub dimension: Option<Dimension>,
    pub levels: Vec<Level>,
    /// The logarithm to base 10 of the length of all lines and outlines at the depth, in world units.
    pub length_log10: Option<f64>,
}

impl Measures {
    pub fn of(document: &Document, depth: u32, job: &Job) -> Result<Self> {
        let mut bare = document.clone();
        // A fill would add insides, and rounding would cut corners.
        bare.apply(crate::scene::Edit::Remove("style".into()))?;
        let scene = bare.scene()?;
        let is_shared = scene.source.is_shared() && !scene.source.is_spatial();
        let length_log10 = is_shared.then(|| tree::Tree::of(&scene, Some(depth), job)?.length_log10()).flatten();
        let levels = if scene.has_depth() { levels::of(&bare, depth, job)? } else { Vec::new() };
        job.check().map(|()| Self { dimension: Dimension::of(&bare, job), levels, length_log10 })
    }
}

/// A path's length, to the same share of its size however large that is.
fn perimeter(path: &kurbo::BezPath) -> f64 {
    let side = path.control_box().size().max_side();
    if side.is_normal() {
        kurbo::Shape::perimeter(&(kurbo::Affine::scale(side.recip()) * path), 1e-8) * side
    } else {
        0.0
    }
}

/// A number with about four digits.
pub fn short(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size @ 1e-3..1e7 => crate::math::decimal(number, (3 - size.log10().floor() as i32).max(0) as usize),
        _ => format!("{number:.3e}"),
    }
}
