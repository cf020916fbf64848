//! The shapes that rays meet. `shaders/space/shapes.wgsl` is the twin of this file.

use glam::{DAffine3, DVec3, Vec3A};

use super::Bounds;

/// Each is centred on the origin, within a cube of side 1. A cylinder and a tetrahedron stand upright.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Cube,
    Sphere,
    Cylinder,
    Tetrahedron,
    Octahedron,
}

/// Where a ray enters or leaves a shape, and a normal there of any length.
pub type Crossing = (f32, Vec3A);

/// The corners of the tetrahedron. The face opposite each is a third as far from the origin.
const CORNERS: [[f32; 3]; 4] = [
    [0.0, 0.5, 0.0],
    [0.0, -1.0 / 6.0, 0.471_404_52],
    [0.408_248_3, -1.0 / 6.0, -0.235_702_26],
    [-0.408_248_3, -1.0 / 6.0, -0.235_702_26],
];
const DIAGONALS: [[f32; 3]; 4] = [[1.0, 1.0, 1.0], [1.0, 1.0, -1.0], [1.0, -1.0, 1.0], [-1.0, 1.0, 1.0]];

impl Shape {
    pub const ALL: [Self; 5] = [Self::Cube, Self::Sphere, Self::Cylinder, Self::Tetrahedron, Self::Octahedron];
    pub const NAMES: &[&str] = &["cube", "sphere", "cylinder", "tetrahedron", "octahedron"];

    /// The tight box round its image.
    pub fn bounds(self, transform: &DAffine3) -> Bounds {
        let (columns, rows) = (transform.matrix3.abs(), transform.matrix3.transpose());
        let by_row = |reach: fn(DVec3) -> f64| DVec3::from([rows.x_axis, rows.y_axis, rows.z_axis].map(reach));
        let twice_reach = match self {
            Self::Cube => columns * DVec3::ONE,
            Self::Sphere => by_row(|row| row.x.hypot(row.y).hypot(row.z)),
            Self::Cylinder => by_row(|row| row.x.hypot(row.z) + row.y.abs()),
            Self::Octahedron => columns.x_axis.max(columns.y_axis).max(columns.z_axis),
            Self::Tetrahedron => {
                return Bounds::of_points(CORNERS.map(|at| transform.transform_point3(Vec3A::from(at).as_dvec3())));
            }
        };
        Bounds::around(transform.translation, twice_reach / 2.0)
    }

    pub fn volume(self) -> f64 {
        use std::f64::consts::PI;
        [1.0, PI / 6.0, PI / 4.0, 3f64.sqrt() / 27.0, 1.0 / 6.0][self as usize]
    }

    /// Its surface, as a share of the cube's.
    pub fn area(self) -> f64 {
        [1.0, 0.524, 0.785, 0.192, 0.289][self as usize]
    }

    /// Where a line enters it and where it leaves. It misses if the first is not before the second.
    #[inline(always)]
    pub fn crossings(self, origin: Vec3A, direction: Vec3A) -> [Crossing; 2] {
        let mut ends: [Crossing; 2] = [(f32::MIN, Vec3A::Y), (f32::MAX, Vec3A::Y)];
        // Keeps the part of the line whose height along `normal` is from `low` to `high`.
        let mut clip = |normal: Vec3A, low: f32, high: f32| {
            let (height, rate) = (origin.dot(normal), away_from_zero(direction.dot(normal)));
            let [a, b] = [(low - height) / rate, (high - height) / rate];
            ends[0] = if a.min(b) > ends[0].0 { (a.min(b), normal) } else { ends[0] };
            ends[1] = if a.max(b) < ends[1].0 { (a.max(b), normal) } else { ends[1] };
        };
        match self {
            Self::Cube => Vec3A::AXES.into_iter().for_each(|axis| clip(axis, -0.5, 0.5)),
            Self::Tetrahedron => CORNERS.into_iter().for_each(|corner| clip(corner.into(), -1.0 / 12.0, 1.0)),
            Self::Octahedron => DIAGONALS.into_iter().for_each(|diagonal| clip(diagonal.into(), -0.5, 0.5)),
            Self::Sphere => return ball(origin, direction, 0.5),
            Self::Cylinder => {
                clip(Vec3A::Y, -0.5, 0.5);
                let [enters, leaves] = ball(origin.with_y(0.0), direction.with_y(0.0) + direction.y * 1e-9, 0.5);
                ends = [
                    if enters.0 > ends[0].0 { enters } else { ends[0] },
                    if leaves.0 < ends[1].0 { leaves } else { ends[1] },
                ];
            }
        }
        ends
    }
}

#[inline(always)]
pub fn away_from_zero(number: f32) -> f32 {
    number.abs().max(1e-25).copysign(number)
}

/// Works from the line's nearest point, since the squares of a far origin would round the radius away.
#[inline(always)]
fn ball(origin: Vec3A, direction: Vec3A, radius: f32) -> [Crossing; 2] {
    let square = direction.length_squared();
    let middle = -origin.dot(direction) / square;
    let nearest = origin + direction * middle;
    let spare = radius * radius - nearest.length_squared();
    if spare <= 0.0 {
        return [(f32::MAX, Vec3A::Y), (f32::MIN, Vec3A::Y)];
    }
    let half = (spare / square).sqrt();
    [(middle - half, nearest - direction * half), (middle + half, nearest + direction * half)]
}

/// Where a line enters a cone between two balls, each of which is a centre and a radius.
#[inline(always)]
pub fn enter_tube(
    origin: Vec3A,
    direction: Vec3A,
    [(start, thick), (end, thin)]: [(Vec3A, f32); 2],
) -> Option<Crossing> {
    let (speed, length) = (direction.length(), start.distance(end).max(1e-20));
    let (way, axis, from) = (direction / speed, (end - start) / length, origin - start);
    let slant = way.dot(axis);
    // All is worked out from where the line and the axis are nearest, because a twig is thin beside its length.
    let along = ((from.dot(axis) - from.dot(way) * slant) / (1.0 - slant * slant).max(1e-12)).clamp(0.0, length);
    let travelled = (axis * along - from).dot(way);
    let near = from + way * travelled - axis * along;
    if near.length_squared() > thick.max(thin).powi(2) {
        return None;
    }
    let taper = (thin - thick) / length;
    let (height, radius) = (near.dot(axis), thick + taper * along);
    let here = radius + taper * height;
    let a = 1.0 - slant * slant * (1.0 + taper * taper);
    let b = near.dot(way) - height * slant - taper * slant * here;
    let entry = (-b - (b * b - a * (near.length_squared() - height * height - here * here)).sqrt()) / a;
    let up = height + entry * slant;
    let side = (entry, near + way * entry - axis * (up + taper * (radius + taper * up)));
    let mut first = if (-along..=length - along).contains(&up) { side } else { (f32::MAX, Vec3A::Y) };
    for (at, radius) in [(-along, thick), (length - along, thin)] {
        let [enters, _] = ball(near - axis * at, way, radius);
        first = if enters.0 < first.0 { enters } else { first };
    }
    (first.0 < f32::MAX).then_some(((travelled + first.0) / speed, first.1))
}

/// Where a line crosses a triangle, and the shares of its corners there.
#[inline(always)]
pub fn cross_face(origin: Vec3A, direction: Vec3A, [a, b, c]: [Vec3A; 3]) -> Option<Crossing> {
    let (first, second, from) = (b - a, c - a, origin - a);
    let (normal, turn) = (first.cross(second), from.cross(direction));
    let scale = direction.dot(normal).recip();
    let (u, v) = (-turn.dot(second) * scale, turn.dot(first) * scale);
    // The slack closes the cracks between neighbours.
    (u.min(v).min(1.0 - u - v) > -1e-4).then(|| (-normal.dot(from) * scale, Vec3A::new(1.0 - u - v, u, v)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shape_fills_its_known_share_of_the_cube() {
        for (shape, volume) in Shape::ALL.map(|shape| (shape, shape.volume() as f32)) {
            let length = |n: u16| {
                let origin = Vec3A::new(f32::from(n % 200) + 0.5, f32::from(n / 200) + 0.5, 900.0) / 200.0 - 0.5;
                let [enters, leaves] = shape.crossings(origin, Vec3A::NEG_Z);
                (leaves.0 - enters.0).max(0.0) / 40_000.0
            };
            let found: f32 = (0..40_000).map(length).sum();
            assert!((found / volume - 1.0).abs() < 0.01, "{shape:?}: {found} against {volume}");
        }
    }

    #[test]
    fn a_thin_tube_is_met_from_afar_at_its_side_and_at_its_end() {
        let tube = [(Vec3A::ZERO, 2e-4), (Vec3A::Y, 1e-4)];
        let met =
            |origin: [f32; 3], direction: Vec3A| enter_tube(origin.into(), direction, tube).map(|at| at.1.normalize());
        assert!(met([0.75e-4, 0.5, 9.0], Vec3A::NEG_Z).unwrap().abs_diff_eq(Vec3A::new(0.5, 0.0, 0.866), 0.01));
        assert!(met([1.6e-4, 0.5, 9.0], Vec3A::NEG_Z).is_none());
        assert!(met([0.0, 2.0, 0.0], Vec3A::NEG_Y).unwrap().abs_diff_eq(Vec3A::Y, 0.01));
    }
}
