//! Convex bodies with flat faces. Every shape is one profile that is turned round an axis in so many steps.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DAffine3, DMat3, DVec3, DVec4};

use crate::space::{Body, Shape, stretch};

const MAX_SIDES: f64 = 48.0;

#[derive(Clone, Debug, Default)]
pub struct Polytope {
    pub corners: Vec<DVec3>,
    pub faces: Vec<Face>,
}

#[derive(Clone, Debug)]
pub struct Face {
    /// Anticlockwise, as seen from outside.
    pub corners: Vec<u32>,
    /// Whether it stands for a part of a curved surface.
    pub is_curved: bool,
}

/// How many sides keep a round body within `flatness` of its surface. It is a multiple of four.
pub fn sides_for(body: &Body, flatness: f64) -> u32 {
    let radius = match body {
        Body::Solid(_, transform) => stretch(&transform.matrix3) / 2.0,
        Body::Tube(_, [thick, thin]) => thick.max(*thin),
        _ => 0.0,
    };
    4 * ((PI * (radius / flatness / 2.0).sqrt()).min(MAX_SIDES) / 4.0).ceil().max(2.0) as u32
}

/// How many triangles [`Polytope::of`] makes.
pub fn triangles_of(body: &Body, sides: u32) -> f64 {
    f64::from(match body {
        Body::Solid(Shape::Cube, _) => 12,
        Body::Solid(Shape::Tetrahedron, _) => 4,
        Body::Solid(Shape::Octahedron, _) => 8,
        Body::Solid(Shape::Cylinder, _) => 4 * sides - 4,
        Body::Solid(Shape::Sphere, _) => sides * (sides - 2),
        Body::Tube(..) => sides * sides,
        _ => 2,
    })
}

/// The frame whose y axis runs along a tube of some length, from its start.
pub fn tube_frame([start, end]: [DVec3; 2]) -> DAffine3 {
    let along = (end - start).normalize_or(DVec3::Y);
    let across = along.any_orthonormal_vector();
    DAffine3::from_mat3_translation(DMat3::from_cols(across, along, across.cross(along)), start)
}

impl Polytope {
    /// A triangle has a front and a back. Nodes and hazes have nothing.
    pub fn of(body: &Body, sides: u32) -> Self {
        match *body {
            Body::Solid(shape, transform) => Self::unit(shape, sides).under(&transform),
            Body::Tube(ends, radii) => Self::tube(ends[0].distance(ends[1]), radii, sides).under(&tube_frame(ends)),
            Body::Face(corners, [first, second, third]) => {
                let face =
                    |order: [u32; 3]| Face { corners: order.into(), is_curved: first != second || first != third };
                Self { corners: corners.into(), faces: vec![face([0, 1, 2]), face([2, 1, 0])] }
            }
            Body::Node(..) | Body::Haze(..) => Self::default(),
        }
    }

    pub fn unit(shape: Shape, sides: u32) -> Self {
        match shape {
            Shape::Cube => {
                let mut prism = Self::turned(&[(1.0, -1.0), (1.0, 1.0)], 4, false);
                let exact = |at: DVec3| DVec3::new(at.x + at.z, at.y, at.z - at.x).signum() / 2.0;
                prism.corners.iter_mut().for_each(|corner| *corner = exact(*corner));
                prism
            }
            Shape::Tetrahedron => Self::turned(&[(2f64.sqrt() / 3.0, -1.0 / 6.0), (0.0, 0.5)], 3, false),
            Shape::Octahedron => Self::turned(&[(0.0, -0.5), (0.5, 0.0), (0.0, 0.5)], 4, false),
            Shape::Cylinder => Self::turned(&[(0.5, -0.5), (0.5, 0.5)], sides, true),
            Shape::Sphere => Self::turned(&arc(0.5, 0.0, [-FRAC_PI_2, FRAC_PI_2], sides / 2), sides, true),
        }
    }

    /// The hull of two balls: one at the origin, and one `length` up the y axis.
    fn tube(length: f64, [first, last]: [f64; 2], sides: u32) -> Self {
        let sine = (first - last) / length;
        let profile = match sine.abs() < 0.95 {
            true => [
                arc(first, 0.0, [-FRAC_PI_2, sine.asin()], sides / 4),
                arc(last, length, [sine.asin(), FRAC_PI_2], sides / 4),
            ]
            .concat(),
            false => arc(first.max(last), if first < last { length } else { 0.0 }, [-FRAC_PI_2, FRAC_PI_2], sides / 2),
        };
        Self::turned(&profile, sides, true)
    }

    /// `profile` is the radius and the height of each ring, from the bottom. An end that is no point gets a flat cap.
    pub fn turned(profile: &[(f64, f64)], sides: u32, is_curved: bool) -> Self {
        let mut made = Self::default();
        let mut ring = |&(radius, y): &(f64, f64)| -> Vec<u32> {
            let (first, count) = (made.corners.len() as u32, if radius > 0.0 { sides } else { 1 });
            let turns = (0..count).map(|n| (TAU * f64::from(n) / f64::from(sides)).sin_cos());
            made.corners.extend(turns.map(|(sin, cos)| DVec3::new(radius * sin, y, radius * cos)));
            (first..first + count).collect()
        };
        let rings: Vec<Vec<u32>> = profile.iter().map(&mut ring).collect();
        for (pair, n) in rings.windows(2).flat_map(|pair| (0..sides as usize).map(move |n| (pair, n))) {
            let mut corners: Vec<u32> =
                [(0, n), (0, n + 1), (1, n + 1), (1, n)].map(|(ring, n)| pair[ring][n % pair[ring].len()]).into();
            corners.dedup();
            made.faces.push(Face { corners, is_curved });
        }
        let caps = [rings[0].iter().rev().copied().collect(), rings[rings.len() - 1].clone()];
        made.faces
            .extend(caps.into_iter().filter(|cap| cap.len() > 2).map(|corners| Face { corners, is_curved: false }));
        made
    }

    /// A mirror does not turn it inside out.
    pub fn under(mut self, transform: &DAffine3) -> Self {
        self.corners.iter_mut().for_each(|corner| *corner = transform.transform_point3(*corner));
        if transform.matrix3.determinant().is_sign_negative() {
            self.faces.iter_mut().for_each(|face| face.corners.reverse());
        }
        self
    }

    pub fn polygon(&self, face: &Face) -> Vec<DVec3> {
        face.corners.iter().map(|&corner| self.corners[corner as usize]).collect()
    }

    /// A face's plane. Its product with a point (x, y, z, 1) is how far outside that is. A face with no area has none.
    pub fn plane(&self, face: &Face) -> Option<DVec4> {
        let at = |n: usize| self.corners[face.corners[n * face.corners.len() / 3] as usize];
        let normal = (at(1) - at(0)).cross(at(2) - at(0)).try_normalize()?;
        Some(normal.extend(-normal.dot(at(0))))
    }
}

impl Face {
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
    }

    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.corners[1..].windows(2).map(|pair| [self.corners[0], pair[0], pair[1]])
    }
}

/// The rings of a ball round a height, between two latitudes.
fn arc(radius: f64, y: f64, [from, to]: [f64; 2], steps: u32) -> Vec<(f64, f64)> {
    let ring = |n: u32| {
        let (sin, cos) = (from + (to - from) * f64::from(n) / f64::from(steps)).sin_cos();
        (if cos < 1e-9 { 0.0 } else { radius * cos }, y + radius * sin)
    };
    (0..=steps).map(ring).collect()
}

/// The stretch of a line, as shares of the way between its ends, in which no `heights` over a set of planes are positive.
pub fn clip_segment(heights: impl IntoIterator<Item = [f64; 2]>) -> Option<[f64; 2]> {
    heights.into_iter().try_fold([0f64, 1f64], |[from, to], [start, end]| {
        let crossing = start / (start - end);
        match (start > 0.0, end > 0.0) {
            (true, true) => None,
            (true, false) => Some([from.max(crossing), to]),
            (false, true) => Some([from, to.min(crossing)]),
            (false, false) => Some([from, to]),
        }
        .filter(|[from, to]| from < to)
    })
}
