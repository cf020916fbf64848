//! Convex hulls, and the way from Manifold's meshes to ours.

use glam::DVec3;
use manifold_rust::impl_mesh::ManifoldImpl;
use manifold_rust::linalg::Vec3;

use crate::export::space::polytope::{Face, Polytope};

pub fn vector(at: DVec3) -> Vec3 {
    Vec3::new(at.x, at.y, at.z)
}

fn polytope_of(mesh: &ManifoldImpl) -> Polytope {
    let face = |edges: &[manifold_rust::types::Halfedge]| Face {
        corners: edges.iter().map(|edge| edge.start_vert as u32).collect(),
        is_curved: false,
    };
    Polytope {
        corners: mesh.vert_pos.iter().map(|at| DVec3::new(at.x, at.y, at.z)).collect(),
        faces: mesh.halfedge.chunks(3).map(face).collect(),
    }
}

/// The convex hull of some points.
pub fn hull(points: impl Iterator<Item = DVec3>) -> Polytope {
    polytope_of(&manifold_rust::quickhull::convex_hull(&points.map(vector).collect::<Vec<Vec3>>()))
}
