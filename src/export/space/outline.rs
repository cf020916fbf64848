//! A figure of solids as flat shapes: the shadow that each casts in a parallel view.

use std::sync::Arc;

use glam::DAffine3;
use kurbo::Point;

use super::model::{Limit, Model, Next};
use super::polytope::{Polytope, sides_for, triangles_of};
use crate::error::{Error, Result};
use crate::geometry::Geometry;
use crate::job::Job;
use crate::math::{Transform, Vector};
use crate::plane::geom::{Contour, Hull, Outline};
use crate::plane::graph::{Builder, Part};
use crate::scene::Scene;
use crate::space::Edge;

const LIMIT: Limit = Limit { subject: "the outline", most: 5e5, unit: "triangles", coarseness: 20.0 };

pub fn shadows(scene: &Scene, job: &Job) -> Result<Geometry> {
    let (model, pieces) = Model::fitting(scene, &LIMIT, job, |model| gather(model, job))?;
    cast(scene, &model, &pieces)
}

/// The same at another depth, for advice.
pub fn shadows_at(scene: &Scene, depth: u32, job: &Job) -> Result<Geometry> {
    let too_many = || Error::limit("the outline has too many shapes");
    let model = Model::new(scene, Some(depth), &LIMIT, job)?.ok_or_else(too_many)?;
    let pieces = gather(&model, job)?.ok_or_else(too_many)?;
    cast(scene, &model, &pieces)
}

fn sides(model: &Model, piece: &Edge) -> u32 {
    sides_for(&piece.body, model.grain() / 5.0)
}

fn gather(model: &Model, job: &Job) -> Result<Option<Vec<Edge>>> {
    model.gathered(
        LIMIT.most,
        |_| Next::Open(model.grain()),
        |piece| triangles_of(&piece.body, sides(model, piece)),
        job,
    )
}

fn cast(scene: &Scene, model: &Model, pieces: &[Edge]) -> Result<Geometry> {
    let (view_from_world, mut builder) =
        (DAffine3::from_mat3(scene.view_from_world()), Builder::new(model.graph.depth));
    let mut shadow = |piece: &Edge| {
        let seen = Polytope::of(&piece.body, sides(model, piece)).under(&view_from_world);
        let hull = Hull::around(seen.corners.iter().map(|at| Point::new(at.x, at.y)).collect(), 0.0, 1e-9);
        let corners = hull.corners.iter().map(|at| Vector::of(at.x, at.y)).collect();
        Part::shape(Transform::identity(), builder.shape(Outline(vec![Contour::polygon(corners)])))
    };
    let parts: Vec<Part<f64>> = pieces.iter().map(&mut shadow).collect();
    let root = builder.node(parts)?;
    Ok(Geometry::Shared(Arc::new(builder.finish(root))))
}
