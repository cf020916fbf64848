//! Takes a body to millimetres, and makes it thick enough to print.

use glam::{DAffine3, DMat3, DVec3};

use super::UPRIGHT;
use super::hull::hull;
use crate::export::space::model::Model;
use crate::export::space::polytope::{Polytope, sides_for, triangles_of};
use crate::space::{Body, Bounds, Shape, principal_axes, thickened};

/// Every body is grown by this much. Faces that touch then overlap, whatever rounding has done to them.
const OVERLAP_MM: f64 = 0.002;
/// How far a round body's faces may be from its surface.
const FLATNESS_MM: f64 = 0.04;
/// A ball of eight sides is this share of its diameter across its faces.
const ACROSS_FACES: f64 = 0.86;
/// A hexagon of this radius holds a circle of radius 1.
const HEXAGON_RADIUS: f64 = 1.16;
/// About those of a triangle that is given a thickness, with round edges.
const SLAB_TRIANGLES: f64 = 40.0;

#[derive(Clone, Copy)]
pub struct Thickening {
    /// Millimetres to a world unit.
    pub scale: f64,
    pub line_mm: f64,
}

/// The least width of a unit shape, and the radius of the greatest ball round its origin.
fn least_width(shape: Shape) -> (f64, f64) {
    match shape {
        Shape::Cube => (1.0, 0.5),
        Shape::Sphere | Shape::Cylinder => (ACROSS_FACES, 0.5),
        Shape::Tetrahedron => (3f64.sqrt() / 3.0, 1.0 / 6.0),
        Shape::Octahedron => (3f64.sqrt() / 3.0, 3f64.sqrt() / 6.0),
    }
}

impl Thickening {
    pub fn new(scale: f64, line_mm: f64) -> Self {
        Self { scale, line_mm }
    }

    pub fn mm_from_world(&self) -> DAffine3 {
        DAffine3::from_mat3(UPRIGHT * self.scale)
    }

    /// A grown body holds a ball of the line's width round each of its points.
    fn growth(&self, is_grown: bool) -> f64 {
        OVERLAP_MM + if is_grown { self.line_mm / 2.0 } else { 0.0 }
    }

    /// A triangle stays as it is.
    fn thickened(&self, body: &Body, is_grown: bool) -> Body {
        let growth = self.growth(is_grown);
        match body.under(&self.mm_from_world()) {
            Body::Solid(shape, transform) => {
                let (transform, (width, inner)) =
                    (thickened(&transform, 1e-4).unwrap_or(transform), least_width(shape));
                let (axes, lengths) = principal_axes(&transform.matrix3);
                let factors = (lengths.max(DVec3::splat(self.line_mm / width)) + growth / inner) / lengths;
                let matrix3 = axes * DMat3::from_diagonal(factors) * axes.transpose() * transform.matrix3;
                let least = || DMat3::IDENTITY * (self.line_mm / width + growth / inner);
                Body::Solid(
                    shape,
                    DAffine3 { matrix3: if matrix3.is_finite() { matrix3 } else { least() }, ..transform },
                )
            }
            Body::Tube(ends, radii) => {
                Body::Tube(ends, radii.map(|radius| radius.max(self.line_mm / ACROSS_FACES / 2.0) + growth))
            }
            other => other,
        }
    }

    pub fn is_thin(&self, body: &Body) -> bool {
        let width = match body {
            Body::Solid(shape, transform) => principal_axes(&transform.matrix3).1.min_element() * least_width(*shape).0,
            Body::Tube(_, [first, last]) => 2.0 * first.min(*last) * ACROSS_FACES,
            _ => 0.0,
        };
        width * self.scale < self.line_mm
    }

    pub fn triangles(&self, body: &Body) -> f64 {
        let body = self.thickened(body, false);
        if let Body::Face(..) = body { SLAB_TRIANGLES } else { triangles_of(&body, sides_for(&body, FLATNESS_MM)) }
    }

    pub fn bounds(&self, model: &Model, body: &Body, is_grown: bool) -> Bounds {
        let bounds = model.graph.rough_bounds(&self.thickened(body, is_grown));
        let reach = if let Body::Face(..) = body { self.line_mm / 2.0 + self.growth(is_grown) } else { 0.0 };
        Bounds::around(bounds.center(), bounds.size() / 2.0 + reach)
    }

    pub fn polytope(&self, body: &Body, is_grown: bool) -> Polytope {
        match self.thickened(body, is_grown) {
            Body::Face(corners @ [a, b, c], _) => {
                let (normal, reach) =
                    ((b - a).cross(c - a).normalize_or(DVec3::Z), self.line_mm / 2.0 + self.growth(is_grown));
                let (across, along) = normal.any_orthonormal_pair();
                let rim = (0..6).map(|n| (f64::from(n) * std::f64::consts::FRAC_PI_3).sin_cos());
                let around: Vec<DVec3> = rim
                    .map(|(sin, cos)| (across * cos + along * sin) * HEXAGON_RADIUS)
                    .chain([normal, -normal])
                    .collect();
                hull(corners.iter().flat_map(|&corner| around.iter().map(move |&way| corner + way * reach)))
            }
            body => Polytope::of(&body, sides_for(&body, FLATNESS_MM)),
        }
    }
}
