//! Finds the pieces that hold to the rest only by a point, an edge or a sliver.

use glam::{DVec3, DVec4};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::thickening::Thickening;
use crate::error::Result;
use crate::export::space::polytope::{Polytope, clip_segment};
use crate::job::Job;
use crate::math::Sets;
use crate::space::{Bounds, Edge};

struct Convex {
    edges: Vec<[DVec3; 2]>,
    planes: Vec<DVec4>,
    bounds: Rectangle<[f64; 3]>,
}

/// For each piece, whether it has a joint that is narrower than a line, and whose two pieces no path of wider ones joins.
pub fn weak(pieces: &[Edge], thickening: &Thickening, job: &Job) -> Result<Vec<bool>> {
    let bodies: Vec<Convex> =
        pieces.par_iter().map(|piece| Convex::of(&thickening.polytope(&piece.body, false))).collect();
    let boxes = RTree::bulk_load(bodies.iter().zip(0..).map(|(body, n)| GeomWithData::new(body.bounds, n)).collect());
    let (mut held, mut weak) = (Sets::new(pieces.len()), Vec::<[u32; 2]>::new());
    for (body, n) in bodies.iter().zip(0..) {
        job.advance(f64::from(n) / bodies.len() as f64)?;
        for other in boxes.locate_in_envelope_intersecting(rstar::RTreeObject::envelope(&body.bounds)).map(|it| it.data)
        {
            if other < n && held.root(n) != held.root(other) {
                match body.joint_width(&bodies[other as usize]) {
                    Some(width) if width >= thickening.line_mm * 0.99 => held.join(n, other),
                    Some(_) => weak.push([n, other]),
                    None => {}
                }
            }
        }
    }
    let mut grown = vec![false; pieces.len()];
    for pair in weak.into_iter().filter(|&[first, second]| held.root(first) != held.root(second)) {
        pair.into_iter().for_each(|n| grown[n as usize] = true);
    }
    Ok(grown)
}

impl Convex {
    fn of(polytope: &Polytope) -> Self {
        let edges = polytope.faces.iter().flat_map(|face| face.edges()).filter(|[from, to]| from < to);
        let Bounds { min, max } = Bounds::of_points(polytope.corners.iter().copied());
        Self {
            edges: edges.map(|ends| ends.map(|end| polytope.corners[end as usize])).collect(),
            planes: polytope.faces.iter().filter_map(|face| polytope.plane(face)).collect(),
            bounds: Rectangle::from_corners(min.into(), max.into()),
        }
    }

    /// The ends of the stretches of its edges that are in another body.
    fn corners_in(&self, other: &Self) -> impl Iterator<Item = DVec3> {
        let inside = |ends: &[DVec3; 2]| {
            let heights = other.planes.iter().map(|plane| ends.map(|end| plane.dot(end.extend(1.0)) - 1e-9));
            Some(clip_segment(heights)?.map(|share| ends[0].lerp(ends[1], share)))
        };
        self.edges.iter().filter_map(inside).flatten()
    }

    /// How wide the room that two bodies share is, across its length. There is none if they are apart.
    fn joint_width(&self, other: &Self) -> Option<f64> {
        let mut corners: Vec<DVec3> = self.corners_in(other).chain(other.corners_in(self)).collect();
        let length = diameter(&corners)?.normalize_or(DVec3::X);
        corners.iter_mut().for_each(|corner| *corner = corner.reject_from_normalized(length));
        Some(diameter(&corners)?.length())
    }
}

/// Nearly the longest way between two of the points.
fn diameter(points: &[DVec3]) -> Option<DVec3> {
    let farthest = |from: DVec3| {
        points.iter().copied().max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)))
    };
    let start = farthest(*points.first()?)?;
    Some(farthest(start)? - start)
}
