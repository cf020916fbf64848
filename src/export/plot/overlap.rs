//! Where strokes lie along each other, wholly or in part, keeps only the one that is painted last.
//!
//! Strokes are sorted by direction, and those of one direction by offset, which gathers those of each
//! endless line. A sweep along the line cuts it at every end, so that the pen can turn off there.

use std::collections::BinaryHeap;
use std::f64::consts::PI;

use kurbo::Vec2;
use rayon::slice::ParallelSliceMut;

use super::Stroke;
use crate::error::Result;
use crate::job::Job;

/// Directions within this many radians are one.
const PARALLEL: f64 = 2e-6;

/// Directions wrap round at this angle, which no fractal is likely to use.
const SEAM: f64 = 0.123_456_789;

/// The strokes that remain, in painting order.
pub fn topmost(strokes: Vec<Stroke>, tolerance: f64, job: &Job) -> Result<Vec<Stroke>> {
    let (mut kept, lines): (Vec<Stroke>, Vec<Stroke>) = strokes.into_iter().partition(|s| s.ends[0] == s.ends[1]);
    let step = |stroke: &Stroke| stroke.ends[1] - stroke.ends[0];
    let mut lines: Vec<(f64, Stroke)> =
        lines.into_iter().map(|stroke| ((step(&stroke).atan2() + SEAM).rem_euclid(PI), stroke)).collect();
    let (total, mut done) = (lines.len() as f64, 0);
    for parallel in clusters(&mut lines, PARALLEL) {
        let longest = parallel.iter().map(|(_, stroke)| step(stroke)).max_by(|a, b| a.hypot2().total_cmp(&b.hypot2()));
        let along = longest.unwrap_or_default().normalize();
        for (offset, stroke) in parallel.iter_mut() {
            *offset = along.cross(stroke.ends[0].midpoint(stroke.ends[1]).to_vec2());
        }
        for collinear in clusters(parallel, tolerance) {
            sweep(collinear, along, tolerance, &mut kept);
            done += collinear.len();
            job.advance(done as f64 / total)?;
        }
    }
    kept.par_sort_by_key(|stroke| stroke.order);
    Ok(kept)
}

/// Sorts by the keys, and cuts into runs whose keys are within `width` of their first.
fn clusters(mut keyed: &mut [(f64, Stroke)], width: f64) -> impl Iterator<Item = &mut [(f64, Stroke)]> {
    keyed.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.order.cmp(&b.1.order)));
    std::iter::from_fn(move || {
        let last = keyed.first()?.0 + width;
        keyed.split_off_mut(..keyed.partition_point(|(key, _)| *key <= last).max(1))
    })
}

fn sweep(collinear: &[(f64, Stroke)], along: Vec2, tolerance: f64, kept: &mut Vec<Stroke>) {
    let at = |index: usize, end: usize| along.dot(collinear[index].1.ends[end].to_vec2());
    let mut ends: Vec<(f64, usize, usize)> =
        (0..collinear.len()).flat_map(|index| [0, 1].map(|end| (at(index, end), index, end))).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut begun = BinaryHeap::new();
    for pair in ends.windows(2) {
        let ((from, index, end), (to, ..)) = (pair[0], pair[1]);
        if at(index, 1 - end) > from {
            begun.push((collinear[index].1.order, index));
        }
        while begun.peek().is_some_and(|&(_, top)| at(top, 0).max(at(top, 1)) <= from) {
            begun.pop();
        }
        // Ends that differ only by rounding leave nothing between them.
        if let Some(&(_, top)) = begun.peek().filter(|_| to - from > tolerance / 1000.0) {
            let stroke = collinear[top].1;
            let point =
                |place: f64| stroke.ends[0].lerp(stroke.ends[1], (place - at(top, 0)) / (at(top, 1) - at(top, 0)));
            let ends = if at(top, 0) < at(top, 1) { [from, to] } else { [to, from] };
            kept.push(Stroke { ends: ends.map(point), ..stroke });
        }
    }
}
