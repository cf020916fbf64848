//! Takes out what lies under a later opaque fill.

use std::collections::BTreeMap;

use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;
use rstar::{AABB, RTree, RTreeObject};

use super::Stroke;
use crate::error::Result;
use crate::job::Job;

/// An opaque fill.
pub struct Cover {
    rings: Vec<Vec<Point>>,
    bounds: Rect,
    /// It hides the strokes whose order is under this.
    order: u32,
}

impl Cover {
    pub fn new(rings: Vec<Vec<Point>>, order: u32) -> Option<Self> {
        let bounds = rings.iter().flatten().map(|&point| Rect::from_points(point, point)).reduce(|a, b| a.union(b))?;
        Some(Self { rings, bounds, order })
    }
}

/// The painting order is a third axis, so that a search passes over the covers that lie underneath.
impl RTreeObject for Cover {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        let (Rect { x0, y0, x1, y1 }, order) = (self.bounds, f64::from(self.order));
        AABB::from_corners([x0, y0, order], [x1, y1, order])
    }
}

/// The stretches of an endless line that are in `rings` by the even-odd rule, as distances from `origin`.
/// `along` has length 1, and a corner within `tolerance` of the line is on it.
pub fn inside(rings: &[Vec<Point>], origin: Point, along: Vec2, tolerance: f64) -> Vec<[f64; 2]> {
    let locate = |point: Point| {
        let side = along.cross(point - origin);
        (along.dot(point - origin), if side.abs() <= tolerance { 0.0 } else { side })
    };
    let edges = rings.iter().flat_map(|ring| ring.windows(2)).map(|ends| (locate(ends[0]), locate(ends[1])));
    let mut crossings: Vec<f64> = (edges.filter(|((_, a), (_, b))| (*a > 0.0) != (*b > 0.0)))
        .map(|((from, a), (to, b))| from + (to - from) * a / (a - b))
        .collect();
    crossings.sort_unstable_by(f64::total_cmp);
    crossings.as_chunks().0.to_vec()
}

/// The parts of `strokes` that show. A stroke along a cover's edge may go either way: that edge is drawn itself.
pub fn visible(strokes: Vec<Stroke>, covers: Vec<Cover>, tolerance: f64, job: &Job) -> Result<Vec<Stroke>> {
    if covers.is_empty() {
        return Ok(strokes);
    }
    // A tree for each size, the largest first: where shapes pile up, a few large ones hide nearly everything.
    let mut by_size = BTreeMap::<i32, Vec<Cover>>::new();
    for cover in covers {
        by_size.entry(cover.bounds.size().max_side().max(tolerance).log2() as i32).or_default().push(cover);
    }
    let (covers, mut shown): (Vec<_>, _) = (by_size.into_values().rev().map(RTree::bulk_load).collect(), Vec::new());
    for batch in strokes.chunks(1024) {
        shown.par_extend(batch.par_iter().flat_map_iter(|stroke| parts_that_show(stroke, &covers, tolerance)));
        job.advance(f64::from(batch[0].order) / strokes.len() as f64)?;
    }
    Ok(shown)
}

fn parts_that_show(stroke: &Stroke, covers: &[RTree<Cover>], tolerance: f64) -> Vec<Stroke> {
    let [start, end] = stroke.ends;
    if start == end {
        return vec![*stroke];
    }
    let length = start.distance(end);
    let (along, mut parts) = ((end - start) / length, vec![[0.0, length]]);
    let above = AABB::from_corners([start.x, start.y, f64::from(stroke.order) + 1.0], [end.x, end.y, f64::MAX]);
    for cover in covers.iter().flat_map(|tree| tree.locate_in_envelope_intersecting(above)) {
        for [from, to] in inside(&cover.rings, start, along, tolerance / 1000.0) {
            if parts.iter().any(|&[a, b]| a < to && from < b) {
                parts = parts.iter().flat_map(|&[a, b]| [[a, b.min(from)], [a.max(to), b]]).collect();
                parts.retain(|[a, b]| b - a > tolerance / 1000.0);
            }
        }
        if parts.is_empty() {
            break;
        }
    }
    let parts = parts.into_iter().map(|part| Stroke { ends: part.map(|at| start + along * at), ..*stroke });
    parts.filter(|part| part.ends[0] != part.ends[1]).collect()
}
