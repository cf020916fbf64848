//! The camera of a drawing, in 64-bit floats.

use glam::{DAffine3, DMat3, DVec3, DVec4};
use kurbo::{Point, Rect};

use super::occlusion::clipped;
use crate::error::{Error, Result};
use crate::plane::geom::{Size, bounding_box};
use crate::scene::Scene;
use crate::space::{Bounds, Graph};

/// Closer than this, rounding would show.
const MAX_ZOOM: f64 = 1e7;
/// The box round the figure is guessed from so many of its pieces.
const PIECES_FOR_WINDOW: usize = 2000;

#[derive(Clone, Copy)]
pub struct Camera {
    pub view_from_world: DAffine3,
    pub picture: Rect,
    /// One over the eye's z, which is 0 for a parallel view.
    nearness: f64,
}

impl Camera {
    /// The scene's camera, and about the box that the figure has in its picture. The longer side of that is 1.
    pub fn new(scene: &Scene, graph: &Graph, size: Size) -> Result<(Self, Rect)> {
        let fit = scene.fit(graph, size).0;
        let orbit = scene.framing.orbit(&fit, graph, size)?;
        if !(1.0 / MAX_ZOOM..MAX_ZOOM).contains(&(fit.span / orbit.span)) {
            return Err(Error::limit(format!(
                "a drawing in space may be zoomed in or out {MAX_ZOOM:e} times at most; render and animate go farther"
            )));
        }
        // Its unit is so many spans.
        let with_unit = |unit: f64| Self {
            view_from_world: DAffine3::from_mat3(orbit.axes().transpose() / (orbit.span * unit))
                * DAffine3::from_translation(-orbit.center.rough()),
            picture: Rect::from_center_size(Point::ZERO, size.rect().size() / size.shorter() / unit),
            nearness: orbit.distance().map_or(0.0, |distance| unit / distance),
        };
        let (first, pieces) = (with_unit(1.0), graph.pieces(vec![graph.whole()], PIECES_FOR_WINDOW, 0.0));
        let corners = pieces.iter().map(|piece| graph.rough_bounds(&piece.body)).flat_map(Bounds::corners);
        let corners: Vec<DVec3> = corners.map(|corner| first.view_from_world.transform_point3(corner)).collect();
        let is_ahead = corners.iter().all(|&corner| first.scale(corner) > 0.0);
        let window = bounding_box(corners.iter().map(|&corner| first.project(corner))).filter(|_| is_ahead);
        let window =
            window.map(|window| window.intersect(first.picture)).filter(|window| window.size().max_side() > 0.0);
        let window = window.unwrap_or(first.picture);
        Ok((with_unit(window.size().max_side()), window.scale_from_origin(window.size().max_side().recip())))
    }

    /// A parallel view of everything from a direction in the world, in the same units and about the same origin.
    pub fn seen_from(&self, direction: DVec3) -> Self {
        let (across, up) = direction.any_orthonormal_pair();
        let turn = DMat3::from_cols(across, up, direction).transpose() * self.world_from_view();
        Self {
            view_from_world: DAffine3::from_mat3(turn) * self.view_from_world,
            picture: Rect::new(-1e9, -1e9, 1e9, 1e9),
            nearness: 0.0,
        }
    }

    /// The camera's units to one of the world's.
    pub fn unit(&self) -> f64 {
        self.view_from_world.matrix3.x_axis.length()
    }

    /// Turns a direction.
    pub fn world_from_view(&self) -> DMat3 {
        self.view_from_world.matrix3.transpose() / self.unit()
    }

    /// The length at a point that is one unit of the picture.
    pub fn scale(&self, point: DVec3) -> f64 {
        1.0 - point.z * self.nearness
    }

    pub fn project(&self, point: DVec3) -> Point {
        (kurbo::Vec2::new(point.x, point.y) / self.scale(point)).to_point()
    }

    /// Of any length.
    pub fn towards_eye(&self, point: DVec3) -> DVec3 {
        DVec3::Z - point * self.nearness
    }

    /// Whether the eye is outside a plane.
    pub fn faces(&self, plane: DVec4) -> bool {
        plane.z + plane.w * self.nearness > 1e-9
    }

    /// The planes within which the picture lies.
    fn sides(&self) -> [DVec4; 5] {
        let side = |way: DVec3, reach: f64| way.with_z(reach * self.nearness).extend(-reach);
        let Rect { x1, y1, .. } = self.picture;
        let near = DVec4::new(0.0, 0.0, self.nearness, 1e-6 - 1.0);
        [near, side(DVec3::X, x1), side(-DVec3::X, x1), side(DVec3::Y, y1), side(-DVec3::Y, y1)]
    }

    pub fn within_picture(&self, polygon: Vec<DVec3>) -> Option<Vec<DVec3>> {
        self.sides().into_iter().try_fold(polygon, clipped)
    }

    /// The least scale in a box of the world, unless none of it is in the picture.
    pub fn scale_within(&self, bounds: Bounds) -> Option<f64> {
        let corners = bounds.corners().map(|corner| self.view_from_world.transform_point3(corner));
        let is_outside = |side: &DVec4| corners.iter().all(|corner| side.dot(corner.extend(1.0)) > 0.0);
        let least = corners.iter().map(|&corner| self.scale(corner)).fold(f64::MAX, f64::min);
        (!bounds.is_empty() && !self.sides().iter().any(is_outside)).then_some(least.max(1e-3))
    }
}
