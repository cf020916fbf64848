//! What is known of a whole figure.

use glam::{DAffine3, DMat3, DVec3};

use super::{Body, Bounds, Edge, Graph};
use crate::plane::graph::Count;

/// A side of the tight box is found to this share of the figure's size.
pub const TOLERANCE: f64 = 1e-5;
/// After so many pieces, a side is put where it is sure to hold the rest.
const MAX_LOOKED_AT: usize = 100_000;

impl Graph {
    /// The tight box round the figure, once that is turned.
    pub fn tight_bounds(&self, turn: DMat3) -> Bounds {
        let reach = |sign: f64| DVec3::from([0, 1, 2].map(|axis| self.reach(turn.row(axis) * sign, TOLERANCE) * sign));
        Bounds { min: reach(-1.0), max: reach(1.0) }
    }

    /// How far the figure reaches in a direction, to a share of its size. The farthest piece is opened first, and then
    /// only those that might reach farther than what it gave.
    pub fn reach(&self, direction: DVec3, tolerance: f64) -> f64 {
        let (length, along) = (direction.length(), direction.normalize());
        let (across, up) = along.any_orthonormal_pair();
        let turn = DMat3::from_cols(along, across, up).transpose();
        let ranked = |body: Body| (self.rough_bounds(&body).max.x, body);
        let (least, mut looked_at, mut farthest) = (self.root().bounds.side() * tolerance, 0, f64::MIN);
        let mut waiting = vec![ranked(self.whole().body.under(&DAffine3::from_mat3(turn)))];
        while let Some((reach, body)) = waiting.pop() {
            match body {
                Body::Node(..) if reach <= farthest + least => {}
                Body::Node(id, transform) if looked_at < MAX_LOOKED_AT && self.size_of(&body) > Some(least) => {
                    let first = waiting.len();
                    waiting.extend(
                        self.node(id)
                            .edges
                            .iter()
                            .map(|edge| ranked(edge.body.under(&transform)))
                            .filter(|it| it.0 > farthest),
                    );
                    waiting[first..].sort_by(|a, b| a.0.total_cmp(&b.0));
                    looked_at += waiting.len() - first;
                }
                _ => farthest = farthest.max(reach),
            }
        }
        if self.root().bounds.is_empty() { 0.0 } else { farthest * length }
    }

    /// How often the root places itself.
    fn copies(&self) -> u64 {
        let is_copy = |edge: &&Edge| matches!(edge.body, Body::Node(id, _) if id.0 as usize + 1 == self.nodes.len());
        self.root().edges.iter().filter(is_copy).count() as u64
    }

    pub fn is_attractor(&self) -> bool {
        self.root().finest == 0.0 && self.copies() > 0
    }

    /// How many shapes it has. For an attractor, those of so many levels.
    pub fn count_at(&self, depth: u32) -> Count {
        let (root, copies) = (self.root(), self.copies());
        let deeper = |count: Count, _| count.times(copies).plus(Count::Exact(root.edges.len() as u64 - copies));
        if copies == 0 { root.count } else { (0..depth).fold(Count::Exact(1), deeper) }
    }
}
