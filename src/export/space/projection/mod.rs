//! What a camera sees of a figure in space, as flat polygons that do not overlap.
//!
//! Each face is cut by the shadows that the eye casts from the bodies in front of it. That is exact where bodies pierce
//! each other, which no sorting by depth is. A picture fills the polygons, and a plot draws the borders between unlike ones.
//!
//! All of it is in the camera's frame: x to the right, y up and z towards the eye, with the figure about 1 across.

mod borders;
mod camera;
mod occlusion;

use glam::{DAffine3, DMat3, DVec3, DVec4};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use kurbo::{Point, Rect};
use rayon::prelude::*;

use self::camera::Camera;
use self::occlusion::{Occluder, Occluders};
use super::model::{Limit, Model, Next};
use super::polytope::{Polytope, sides_for, triangles_of};
use crate::error::Result;

use crate::export::messages::nothing_in_view;
use crate::job::Job;
use crate::paint::Shading;
use crate::plane::geom::{Polyline, Size, bounding_box};
use crate::scene::{Framing, Scene};
use crate::schema::Rgba;
use crate::space::{Body, Edge, Shape, shade, towards_sun};

const LIMIT: Limit = Limit { subject: "the drawing", most: 5e6, unit: "triangles", coarseness: 12.0 };
/// A round body's faces are within this share of a line's width from its surface.
const FLATNESS: f64 = 0.15;
/// Curved surfaces have only every so many tones, so that neighbouring faces become one area.
const TONE_STEP: u8 = 5;
const BODIES_AT_ONCE: usize = 2048;
/// The sun grazes a face at under this cosine, and gives it too little light for shadows to show.
const GRAZING: f64 = 0.03;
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
    /// The same cut up by the edges of shadows, each with whether the sun reaches it. It is empty if no light is asked for.
    lit: Vec<(Patch, bool)>,
}

/// What a projection is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Translucent bodies hide nothing.
    Picture,
    Lines,
    Hatching,
}

/// A convex part of one face that shows; or a stretch of a tube that is thinner than a line, which has two corners.
#[derive(Clone)]
struct Patch {
    corners: Vec<DVec3>,
    /// Its normal faces the eye.
    plane: DVec4,
    body: u32,
    surface: Surface,
    color: Rgba,
    /// Whether its body is round, and too small for shading to show.
    is_speck: bool,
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

impl Patch {
    /// Its parts, each with whether the sun reaches it. `turn` leads to the frame of the sun's occluders.
    fn in_sunlight(&self, from_sun: &Occluders, turn: DMat3, grain: f64, job: &Job) -> Vec<(Self, bool)> {
        let facing = (turn * self.plane.truncate()).z;
        if self.corners.len() == 2
            || (if let Surface::Sheet(_) = self.surface { facing.abs() } else { facing }) < GRAZING
        {
            return vec![(self.clone(), true)];
        }
        let turned = |corners: &[DVec3], turn: DMat3| Self {
            corners: corners.iter().map(|&corner| turn * corner).collect(),
            ..*self
        };
        let mut parts: Vec<(Self, bool)> = Vec::new();
        let lit = from_sun.parts_that_show(
            turned(&self.corners, turn),
            |corners| parts.push((turned(&corners, turn.transpose()), false)),
            job,
        );
        if lit.is_empty()
            || parts.is_empty()
            || self.corners.iter().all(|corner| corner.distance(self.corners[0]) < 4.0 * grain)
        {
            return vec![(self.clone(), lit.len() > parts.len())];
        }
        parts.extend(lit.iter().map(|part| (turned(&part.corners, turn.transpose()), true)));
        parts
    }
}

impl Projection {
    /// `grain` gives the width of a line from the box round the figure.
    pub fn new(
        scene: Scene,
        size: Size,
        grain: impl Fn(Rect, Rect) -> Result<f64>,
        purpose: Purpose,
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
            Ok(model.gathered(LIMIT.most, next, cost, job)?.map(|pieces| (pieces, camera, grain)))
        })?;
        let placed = |camera: &Camera, n: usize| {
            let color = model.color(&pieces[n]);
            let (faces, occluder) =
                faces(&pieces[n].body.under(&camera.view_from_world), (n as u32, color), camera, grain);
            (faces, occluder.filter(|_| purpose != Purpose::Picture || color.alpha() == u8::MAX))
        };
        let occluders = |camera: Camera| {
            Occluders::new((0..pieces.len()).into_par_iter().filter_map(|n| placed(&camera, n).1).collect(), camera)
        };
        let (from_eye, mut patches) = (occluders(camera), Vec::<Patch>::new());
        for first in (0..pieces.len()).step_by(BODIES_AT_ONCE) {
            job.advance(0.7 * first as f64 / pieces.len() as f64)?;
            let faces = (first..pieces.len().min(first + BODIES_AT_ONCE))
                .into_par_iter()
                .flat_map_iter(|n| placed(&camera, n).0);
            patches.par_extend(faces.flat_map_iter(|face| from_eye.parts_that_show(face, drop, job)));
        }
        drop(from_eye);
        let (light, sun) = (scene.style.light, camera.seen_from(towards_sun(&scene.style.light, scene.side[0])));
        let lit = match purpose {
            Purpose::Lines => Vec::new(),
            _ if light.sun == 0.0 || light.shading != Shading::Lit => {
                patches.iter().map(|patch| (patch.clone(), true)).collect()
            }
            _ => {
                let (from_sun, turn) =
                    (occluders(sun), sun.view_from_world.matrix3 * camera.world_from_view() / camera.unit());
                patches.par_iter().flat_map_iter(|patch| patch.in_sunlight(&from_sun, turn, grain, job)).collect()
            }
        };
        job.check()?;
        let corners = patches.iter().flat_map(|patch| &patch.corners).map(|&corner| camera.project(corner));
        let window = bounding_box(corners).ok_or_else(nothing_in_view)?;

        let view = (scene.framing != Framing::default()).then_some(camera.picture);
        Ok(Self { scene, window, view, grain, camera, patches, lit })
    }

    /// How many faces and parts of faces it holds.
    pub fn size(&self) -> usize {
        self.patches.len() + self.lit.len()
    }

    /// The picture in painting order, with its tones and its shadows.
    pub fn marks(&self) -> Vec<Mark> {
        let (light, sun) = (&self.scene.style.light, self.sun());
        let towards_eye = self.camera.world_from_view() * DVec3::Z;
        let tone = |(patch, is_lit): &(Patch, bool)| {
            let normal = if patch.is_speck { (0.6 * sun + towards_eye).normalize() } else { self.normal(patch) };
            let Rgba(exact) = shade(
                patch.color,
                normal,
                [matches!(patch.surface, Surface::Sheet(_)), *is_lit],
                (light, sun),
                towards_eye,
            );
            let step = if light.shading == Shading::Lit && patch.surface != Surface::Flat { TONE_STEP } else { 1 };
            Rgba(std::array::from_fn(
                |n| if n < 3 { exact[n].saturating_add(step / 2) / step * step } else { exact[n] },
            ))
        };
        let (mut areas, mut rest): (Vec<(Rgba, &Patch)>, Vec<_>) = self
            .lit
            .iter()
            .map(|part| (tone(part), &part.0))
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
        self.lit.iter().filter(|part| part.0.corners.len() > 2).map(move |(patch, is_lit)| {
            let (normal, mut ring) = (self.normal(patch), self.flat(patch));
            let light = if *is_lit { 0.75 * normal.dot(sun).max(0.0) } else { 0.0 } + 0.125 * (1.0 + normal.y);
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
    let sides = sides(body, camera, grain);
    let is_speck =
        matches!(body, Body::Tube(..) | Body::Solid(Shape::Sphere, _)) && sides.is_none_or(|sides| sides <= 8);
    let patch = |corners: Vec<DVec3>, plane: DVec4, surface: Surface| {
        Some(Patch { corners: camera.within_picture(corners)?, plane, body: number, surface, color, is_speck })
    };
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
