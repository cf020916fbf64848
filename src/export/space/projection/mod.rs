//! What a camera sees of a figure in space, as flat polygons that do not overlap.
//!
//! Each face is cut by the shadows that the eye casts from the bodies in front of it. That is exact where bodies pierce
//! each other, which no sorting by depth is. A picture fills the polygons, and a plot draws the borders between unlike ones.
//!
//! All of it is in the camera's frame: x to the right, y up and z towards the eye, with the figure about 1 across.

mod borders;
mod camera;
mod occlusion;

use glam::{DAffine3, DVec3, DVec4};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use kurbo::{Point, Rect};
use rayon::prelude::*;

use self::camera::Camera;
use self::occlusion::{Occluder, Occluders};
use super::model::{Limit, Model, Next};
use super::polytope::{Polytope, sides_for, triangles_of};
use crate::error::Result;
use crate::export::Artwork;
use crate::job::Job;
use crate::plane::geom::{Polyline, Size, bounding_box};
use crate::scene::{Framing, Scene};
use crate::schema::Rgba;
use crate::space::{Body, Edge, shade, towards_sun};

const LIMIT: Limit = Limit { subject: "the drawing", most: 3e6, unit: "triangles", coarseness: 12.0 };
/// A round body's faces are within this share of a line's width from its surface.
const FLATNESS: f64 = 0.15;
/// A face gets one more direction of hatching for each of these that its light is under.
const TONES: [f64; 3] = [0.7, 0.4, 0.1];

pub struct Projection {
    pub scene: Scene,
    /// The box round what shows.
    pub window: Rect,
    /// The whole picture, if the scene has a view.
    pub view: Option<Rect>,
    /// The width of a line.
    pub grain: f64,

    camera: Camera,
    patches: Vec<Patch>,
}

/// A convex part of one face that shows; or a stretch of a tube that is thinner than a line, which has two corners.
struct Patch {
    corners: Vec<DVec3>,
    /// Its normal faces the eye.
    plane: DVec4,
    body: u32,
    surface: Surface,
    color: Rgba,
}

#[derive(Clone, Copy, PartialEq)]
enum Surface {
    Flat,
    Curved,
    /// It has no thickness, and may be curved.
    Sheet(bool),
    Tube,
    /// A thin tube, of this width in the picture.
    Line(f64),
}

/// An area by the even-odd rule, or a line that has a width.
pub struct Mark {
    pub lines: Vec<Polyline>,
    pub color: Rgba,
    pub width: Option<f64>,
}

impl Projection {
    /// `grain` gives the width of a line from the box round the figure. With `is_opaque`, every body hides what is behind it.
    pub fn new(
        scene: Scene,
        size: Size,
        grain: impl Fn(Rect, Rect) -> Result<f64>,
        is_opaque: bool,
        job: &Job,
    ) -> Result<Self> {
        let (model, (pieces, camera, grain)) = Model::fitting(&scene, &LIMIT, job, |model| {
            let (camera, window) = Camera::new(&scene, &model.graph, size)?;
            let grain = grain(window, camera.picture)?;
            let next = |edge: &Edge| {
                let seen = camera.scale_within(model.graph.rough_bounds(&edge.body));
                seen.map_or(Next::Skip, |scale| Next::Open(grain * scale / camera.unit()))
            };
            let cost = |piece: &Edge| {
                let body = piece.body.under(&camera.view_from_world);
                sides(&body, &camera, grain).map_or(4.0, |sides| triangles_of(&body, sides))
            };
            Ok(LIMIT.admit(model.pieces(next), cost).map(|pieces| (pieces, camera, grain)))
        })?;
        let placed = |(n, piece): (usize, &Edge)| {
            let color = model.color(piece);
            let (faces, occluder) =
                faces(&piece.body.under(&camera.view_from_world), (n as u32, color), &camera, grain);
            (faces, occluder.filter(|_| is_opaque || color.alpha() == u8::MAX))
        };
        let occluders =
            Occluders::new(pieces.par_iter().enumerate().filter_map(|piece| placed(piece).1).collect(), &camera);
        let mut patches: Vec<Patch> = Vec::new();
        for (batch, first) in pieces.chunks(2048).zip((0..).step_by(2048)) {
            job.advance(first as f64 / pieces.len() as f64)?;
            let faces = batch.par_iter().enumerate().flat_map_iter(|(n, piece)| placed((first + n, piece)).0);
            patches.par_extend(faces.flat_map_iter(|face| occluders.parts_that_show(face, job)));
        }
        job.check()?;
        let corners = patches.iter().flat_map(|patch| &patch.corners).map(|&corner| camera.project(corner));
        let window = bounding_box(corners).ok_or_else(Artwork::nothing_in_view)?;

        let view = (scene.framing != Framing::default()).then_some(camera.picture);
        Ok(Self { scene, window, view, grain, camera, patches })
    }

    /// The picture in painting order, with each face in the tone of its angle to the light.
    pub fn marks(&self) -> Vec<Mark> {
        let (light, sun) = (&self.scene.style.light, self.sun());
        let towards_eye = self.camera.world_from_view() * DVec3::Z;
        let tone = |patch: &Patch| {
            let normal = if let Surface::Line(_) = patch.surface {
                (0.6 * sun + towards_eye).normalize()
            } else {
                self.normal(patch)
            };
            shade(patch.color, normal, matches!(patch.surface, Surface::Sheet(_)), (light, sun), towards_eye)
        };
        let (mut areas, mut rest): (Vec<(Rgba, &Patch)>, Vec<_>) = self
            .patches
            .iter()
            .map(|patch| (tone(patch), patch))
            .partition(|(tone, patch)| tone.alpha() == u8::MAX && patch.corners.len() > 2);
        areas.sort_by_key(|(tone, _)| tone.0);
        let depth =
            |patch: &Patch| patch.corners.iter().map(|corner| corner.z).sum::<f64>() / patch.corners.len() as f64;
        rest.sort_by(|a, b| depth(a.1).total_cmp(&depth(b.1)));
        let united = |alike: &[(Rgba, &Patch)]| {
            let rings: Vec<Vec<[f64; 2]>> =
                alike.iter().map(|(_, patch)| self.flat(patch).iter().map(|at| [at.x, at.y]).collect()).collect();
            let closed = |ring: Vec<[f64; 2]>| Polyline {
                points: ring.iter().chain(ring.first()).map(|&[x, y]| Point::new(x, y)).collect(),
                closed: true,
            };
            let color = alike[0].0;
            let shapes = rings.simplify_shape(FillRule::NonZero).into_iter();
            shapes.map(move |shape| Mark { lines: shape.into_iter().map(closed).collect(), color, width: None })
        };
        let mut marks: Vec<Mark> = areas.par_chunk_by(|a, b| a.0 == b.0).flat_map_iter(united).collect();
        for (color, patch) in rest {
            match patch.surface {
                Surface::Line(width) => marks.push(Mark {
                    lines: vec![Polyline { points: self.flat(patch), closed: false }],
                    color,
                    width: Some(width),
                }),
                _ => marks.extend(united(&[(color, patch)])),
            }
        }
        marks
    }

    /// Each patch that is hatched: its closed ring, how many directions of hatching its light asks for, and its colour.
    pub fn shaded(&self) -> impl Iterator<Item = (Vec<Point>, usize, Rgba)> {
        let sun = self.sun();
        self.patches.iter().filter(|patch| patch.corners.len() > 2).map(move |patch| {
            let (normal, mut ring) = (self.normal(patch), self.flat(patch));
            let light = 0.75 * normal.dot(sun).max(0.0) + 0.125 * (1.0 + normal.y);
            ring.push(ring[0]);
            (ring, TONES.iter().filter(|&&tone| light < tone).count(), patch.color)
        })
    }

    fn sun(&self) -> DVec3 {
        towards_sun(&self.scene.style.light, self.scene.side[0])
    }

    /// In the world.
    fn normal(&self, patch: &Patch) -> DVec3 {
        self.camera.world_from_view() * patch.plane.truncate()
    }

    fn flat(&self, patch: &Patch) -> Vec<Point> {
        patch.corners.iter().map(|&corner| self.camera.project(corner)).collect()
    }
}

/// How many sides a body has if it is round. A tube that is thinner than a line has none.
fn sides(body: &Body, camera: &Camera, grain: f64) -> Option<u32> {
    let scale = match *body {
        Body::Solid(_, DAffine3 { translation, .. }) => camera.scale(translation),
        Body::Tube([start, end], _) => camera.scale(start).min(camera.scale(end)),
        _ => 1.0,
    };
    let is_line = matches!(*body, Body::Tube(_, [first, last]) if first + last < 1.5 * grain * scale);
    (!is_line).then(|| sides_for(body, FLATNESS * grain * scale.max(1e-9)))
}

/// The parts of a body's faces that look at the eye and lie in the picture, and what the body hides.
fn faces(body: &Body, (number, color): (u32, Rgba), camera: &Camera, grain: f64) -> (Vec<Patch>, Option<Occluder>) {
    let patch = |corners: Vec<DVec3>, plane: DVec4, surface: Surface| {
        Some(Patch { corners: camera.within_picture(corners)?, plane, body: number, surface, color })
    };
    let sides = sides(body, camera, grain);
    if let (Body::Tube(ends, [first, last]), None) = (*body, sides) {
        let width = (first + last) / camera.scale(ends[0].midpoint(ends[1]));
        return (patch(ends.into(), DVec4::Z, Surface::Line(width)).into_iter().collect(), None);
    }
    let polytope = Polytope::of(body, sides.unwrap_or_default());
    let faces = polytope.faces.iter().filter_map(|face| Some((face, polytope.plane(face)?)));
    let front: Vec<_> = faces.filter(|(_, plane)| camera.faces(*plane)).collect();
    let surface = |is_curved: bool| match body {
        Body::Tube(..) => Surface::Tube,
        Body::Face(..) => Surface::Sheet(is_curved),
        _ if is_curved => Surface::Curved,
        _ => Surface::Flat,
    };
    let patches: Vec<Patch> = front
        .iter()
        .filter_map(|&(face, plane)| patch(polytope.polygon(face), plane, surface(face.is_curved)))
        .collect();
    let occluder = Occluder::new(&polytope, &front, &patches, camera);
    (patches, occluder)
}
