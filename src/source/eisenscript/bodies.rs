//! A script's primitives as bodies in space.

use std::sync::Arc;

use glam::{Affine3, Affine3A, DAffine3, DMat3, DVec3, Vec3};

use super::run::Call;
use super::script::{Primitive, Script};
use crate::schema::Rgba;
use crate::space::{Body, Edge, Look, Shape, stretch, thickened};

/// A box that is pressed flat gets this share of its size as thickness.
const THICKNESS: f64 = 1e-4;
/// A line is at most this share of its shape's size in radius.
const MAX_RADIUS: f64 = 0.03;

/// A primitive where it stands. Millions are held, so it has only what drawing takes.
pub struct Placed {
    pub transform: Affine3,
    /// As the picture has it.
    pub color: Rgba,
    previous: Option<Arc<Affine3A>>,
    primitive: Primitive,
    pub line: u32,
}

impl Placed {
    pub fn new(primitive: Primitive, Call { transform, color, previous, line, .. }: Call, script: &Script) -> Self {
        Self { transform: transform.into(), color: script.shown(color), previous, primitive, line }
    }

    /// Whether it counts towards `maxobjects`.
    pub fn is_object(&self) -> bool {
        self.primitive != Primitive::Template
    }

    /// Its primitive, unless that draws nothing, or has grown past all numbers.
    pub fn primitive(&self) -> Option<Primitive> {
        let is_empty = matches!(self.primitive, Primitive::Cylinder | Primitive::Template)
            || self.primitive == Primitive::Mesh && self.previous.is_none();
        (!is_empty && self.transform.is_finite()).then_some(self.primitive)
    }

    /// What places a unit shape that is centred on the origin. A sphere stays round.
    pub fn placing(&self) -> DAffine3 {
        let placing = self.transform.as_daffine3() * DAffine3::from_translation(DVec3::splat(0.5));
        let round = || DAffine3 { matrix3: DMat3::IDENTITY * placing.matrix3.z_axis.length(), ..placing };
        if self.primitive() == Some(Primitive::Sphere) { round() } else { placing }
    }

    /// Adds its bodies, with lines of up to a radius.
    pub fn add_bodies(&self, script: &Script, (radius, order): (f64, f32), edges: &mut Vec<Edge>) {
        let look = Look {
            start: order,
            share: 1e-7,
            level: u32::from_le_bytes(self.color.0),
            origin: self.line,
            ..Look::WHOLE
        };
        let (placing, mut add) = (self.placing(), |body: Body| edges.push(Edge { body, look }));
        let thin = || radius.min(MAX_RADIUS * stretch(&placing.matrix3));
        let line = |middle: DVec3, axis: DVec3| {
            Body::Tube([-0.5, 0.5].map(|end| placing.transform_point3(middle + axis * end)), [thin(); 2])
        };
        let face = |[a, b, c]: [DVec3; 3]| {
            (b - a).cross(c - a).try_normalize().map(|normal| Body::Face([a, b, c], [normal.as_vec3(); 3]))
        };
        let at = |frame: Affine3, point: Vec3| frame.transform_point3(point).as_dvec3();
        match self.primitive() {
            Some(Primitive::Box) => add(Body::Solid(Shape::Cube, thickened(&placing, THICKNESS).unwrap_or(placing))),
            Some(Primitive::Sphere) => add(Body::Solid(Shape::Sphere, placing)),
            Some(Primitive::Dot) => {
                add(Body::Solid(Shape::Sphere, DAffine3 { matrix3: DMat3::IDENTITY * 4.0 * thin(), ..placing }))
            }
            Some(Primitive::Line) => add(line(DVec3::ZERO, DVec3::X)),
            Some(Primitive::Grid) => (0..12).for_each(|n| {
                let [along, across, up] = [0, 1, 2].map(|turn| DVec3::AXES[(n + turn) % 3]);
                add(line(across * ((n / 3 % 2) as f64 - 0.5) + up * ((n / 6) as f64 - 0.5), along));
            }),
            Some(Primitive::Triangle(number)) => {
                face(script.triangles[usize::from(number)].map(|corner| at(self.transform, corner)))
                    .into_iter()
                    .for_each(add)
            }
            Some(Primitive::Mesh) => {
                let corners = [Vec3::ZERO, Vec3::X, Vec3::new(1.0, 1.0, 0.0), Vec3::Y, Vec3::ZERO];
                let [from, to] =
                    [self.previous.as_deref().map_or(self.transform, |&frame| frame.into()), self.transform]
                        .map(|frame| corners.map(|corner| at(frame, corner)));
                (0..4)
                    .flat_map(|n| [[from[n], from[n + 1], to[n + 1]], [from[n], to[n + 1], to[n]]])
                    .filter_map(face)
                    .for_each(add);
            }
            _ => {}
        }
    }
}
