//! Follows every outline in drawing order, one point at a time, in constant memory.

use kurbo::Point;

use super::artwork::Artwork;
use crate::error::Result;
use crate::export::messages::nothing_in_view;
use crate::job::Job;
use crate::plane::display::ExportShape;
use crate::plane::geom::{Polyline, clip};

#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub point: Point,
    /// Whether a new path starts here.
    pub starts: bool,
    /// Whether the path is a closed shape's. Its last point is its first.
    pub closed: bool,
}

/// Remembers where the last open line ended.
pub struct PathJoiner {
    end: Option<Point>,
    rounding: f64,
}

impl PathJoiner {
    pub fn new(artwork: &Artwork) -> Self {
        Self { end: None, rounding: artwork.rounding }
    }

    /// Takes the next line, and says whether it goes on from the one before.
    pub fn continues(&mut self, line: &Polyline) -> bool {
        let (&[first, .., last], false) = (&line.points[..], line.closed) else {
            self.end = None;
            return false;
        };
        let reach = |from: Point, to: Point| (to.x - from.x).abs().max((to.y - from.y).abs());
        self.end.replace(last).is_some_and(|end| reach(end, first) <= self.rounding + reach(first, last) * 1e-9)
    }
}

/// Hands `visit` each point that is in view. A line that starts where the last one ended continues its path.
pub fn trace(
    artwork: &Artwork,
    job: &Job,
    mut visit: impl FnMut(&ExportShape<'_>, Vertex) -> Result<()>,
) -> Result<()> {
    let (mut pen, mut any) = (PathJoiner::new(artwork), false);
    artwork.each_shape(job, |shape, figure| {
        figure.iter().filter(|_| shape.width > 0.0).try_for_each(|whole| {
            clip::polyline(whole, artwork.crop(), |line| {
                any = true;
                let mut points = line.points.iter().enumerate().skip(usize::from(pen.continues(line)));
                points.try_for_each(|(n, &point)| visit(shape, Vertex { point, starts: n == 0, closed: line.closed }))
            })
        })
    })?;
    if any { Ok(()) } else { Err(nothing_in_view()) }
}

/// A line or a polygon of a figure in space, before any turning of the view. A polygon ends where it starts.
pub fn path_in_space<'a>(shape: &ExportShape<'a>) -> impl Iterator<Item = [f64; 3]> + use<'a> {
    let corners = shape.corners_in_space;
    let closing = corners.first().filter(|&first| corners.len() > 2 && corners.last() != Some(first));
    corners.iter().chain(closing).copied()
}

/// The same for every shape.
pub fn paths_in_space(artwork: &Artwork, job: &Job) -> Result<Vec<Vec<[f64; 3]>>> {
    let mut paths = Vec::new();
    artwork.shapes.each(job, |shape| {
        paths.push(path_in_space(shape).collect());
        Ok(())
    })?;
    Ok(paths)
}
