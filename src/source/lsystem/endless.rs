//! Keeps a system at one size as it deepens, so that its depth can follow the zoom.
//!
//! Two levels make the net move of a rule longer, and turn it, by about the same amount each time. Undoing that
//! leaves the figure in place, as long as it keeps its shape. Two, because some curves flip at each level.

use super::grammar::Grammar;
use super::turtle::Turtle;
use super::{Plain, pleasing_depth};
use crate::error::Result;
use crate::graph::Builder;
use crate::math::{Real, Transform, Vector};
use crate::schema::MAX_DEPTH;

/// Automatic depth makes a step no longer than this.
const FINEST_PX: f64 = 4.0;
/// A figure keeps its shape if two more levels move its bounds by less than this share of its size.
const DRIFT: f64 = 0.04;

/// The depth that the figure is laid onto, which is odd or even as `depth` is.
fn base_depth<R: Real>(grammar: &Grammar<R>, depth: u32) -> u32 {
    let base = pleasing_depth(grammar.line_counts()).max(2);
    base + (base + depth) % 2
}

/// The longest net move of a rule at the base depth, and the same rule's at `depth`.
fn moves<R: Real>(plain: &Plain<R>, depth: u32) -> Result<Option<[Vector<R>; 2]>> {
    let base = base_depth(&plain.grammar, depth);
    let turtle = Turtle::new(&plain.grammar, plain.angle.clone(), &Builder::new(depth.max(base)))?;
    let length = |rule: &usize| turtle.net_move(base, *rule).to_point().to_vec2().hypot();
    let rule = (0..plain.grammar.rules.len())
        .filter(|rule| length(rule) > 1e-6)
        .max_by(|a, b| length(a).total_cmp(&length(b)));
    // A base that is one level deeper has the size of the usual one.
    let usual = pleasing_depth(plain.grammar.line_counts()).max(2);
    let sized = |rule: usize| {
        &turtle.net_move(base, rule) * &R::of(turtle.net_move(usual, rule).to_point().to_vec2().hypot() / length(&rule))
    };
    Ok(rule.map(|rule| [sized(rule), turtle.net_move(depth.max(1), rule)]))
}

/// Brings the figure at `depth` onto the one at the base depth.
pub fn shrinking<R: Real>(plain: &Plain<R>, depth: u32) -> Result<Transform<R>> {
    let ratio = moves(plain, depth)?.and_then(|[base, deep]| {
        let size = deep.x.to_f64().hypot(deep.y.to_f64());
        let unit = &deep * &R::of(size.recip());
        let squared = unit.x.clone() * unit.x.clone() + unit.y.clone() * unit.y.clone();
        let x = base.x.clone() * unit.x.clone() + base.y.clone() * unit.y.clone();
        let y = base.y * unit.x - base.x * unit.y;
        (1e-6..1e300).contains(&size).then(|| &Vector::new(x, y) * &(R::of(size.recip()) / squared))
    });
    Ok(Transform::along(&Vector::of(0.0, 0.0), &ratio.unwrap_or(Vector::of(1.0, 0.0))))
}

/// How many times larger two levels make the figure, if they keep its shape.
pub fn growth(plain: &Plain<f64>) -> Option<f64> {
    let base = pleasing_depth(plain.grammar.line_counts()).max(2);
    let bounds = |depth: u32| {
        let mut builder = Builder::new(depth);
        let root = plain.build(&mut builder, true).ok()?;
        Some(builder.finish(root).bounds())
    };
    let (near, far) = (bounds(base + 4)?, bounds(base + 6)?);
    let drift = (near.origin() - far.origin()).hypot() + (near.size() - far.size()).to_vec2().hypot();
    let [short, long] = moves(plain, base + 2).ok()??.map(|step| step.x.hypot(step.y));
    (drift < DRIFT * far.size().max_side() && long > 1.1 * short).then_some(long / short)
}

/// The depth at which steps are fine enough, when a pixel is so many world units wide.
pub fn depth_for(plain: &Plain<f64>, pixel: Option<f64>) -> u32 {
    let base = pleasing_depth(plain.grammar.line_counts()).max(2);
    let pairs = pixel
        .zip(growth(plain))
        .map_or(0.0, |(pixel, growth)| (-(pixel * FINEST_PX).ln() / growth.ln()).ceil().max(0.0));
    (f64::from(base) + 2.0 * pairs).min(f64::from(MAX_DEPTH)) as u32
}
