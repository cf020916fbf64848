//! Triangles with a normal at each vertex.

use glam::{DVec3, Vec3};

use crate::export::space::polytope::Polytope;
use crate::schema::Rgba;
use crate::space::Body;

#[derive(Default)]
pub struct Mesh {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    /// One for each vertex, or none.
    pub colors: Vec<[u16; 4]>,
    pub indices: Vec<[u32; 3]>,
}

/// glTF's colours are linear.
pub fn linear(Rgba([red, green, blue, alpha]): Rgba) -> [f32; 4] {
    let linear = color::AlphaColor::from_rgba8(red, green, blue, alpha).convert::<color::LinearSrgb>();
    linear.components.map(|part| part.clamp(0.0, 1.0))
}

impl Mesh {
    pub fn add(&mut self, body: &Body, sides: u32, color: Option<Rgba>) {
        if let Body::Face(corners @ [a, b, c], normals) = *body {
            let front = (b - a).cross(c - a);
            let facing = |normal: Vec3| normal.as_dvec3() * normal.as_dvec3().dot(front).signum();
            let triangle = [0, 1, 2].map(|n| self.vertex(corners[n], facing(normals[n])));
            self.indices.push(triangle);
        } else {
            self.add_polytope(&Polytope::of(body, sides));
        }
        if let Some(color) = color {
            self.colors.resize(self.positions.len(), linear(color).map(|part| (part * 65535.0).round() as u16));
        }
    }

    /// Curved faces share their vertices, and flat ones have their own.
    pub fn add_polytope(&mut self, polytope: &Polytope) {
        let faces = || polytope.faces.iter().filter_map(|face| Some((face, polytope.plane(face)?.truncate())));
        let mut sums = vec![DVec3::ZERO; polytope.corners.len()];
        for (face, normal) in faces().filter(|(face, _)| face.is_curved) {
            face.corners.iter().for_each(|&corner| sums[corner as usize] += normal);
        }
        let (mut shared, mut numbers) = (vec![None; sums.len()], vec![0; sums.len()]);
        for (face, normal) in faces() {
            for n in face.corners.iter().map(|&corner| corner as usize) {
                numbers[n] = match face.is_curved {
                    true => *shared[n].get_or_insert_with(|| self.vertex(polytope.corners[n], sums[n])),
                    false => self.vertex(polytope.corners[n], normal),
                };
            }
            self.indices.extend(face.triangles().map(|triangle| triangle.map(|corner| numbers[corner as usize])));
        }
    }

    fn vertex(&mut self, position: DVec3, normal: DVec3) -> u32 {
        self.positions.push(position.as_vec3().into());
        self.normals.push(normal.normalize_or(DVec3::Y).as_vec3().into());
        self.positions.len() as u32 - 1
    }
}
