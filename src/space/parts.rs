//! Ready-made parts of plants. Each has size 1, in the frame of a turtle that heads along x with its left along y.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DMat3, DVec3};

use super::{Body, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Ball,
    Disc,
    Leaf,
    Blade,
    Petal,
    Seed,
}

/// The form of a leaf or a petal.
struct Sheet {
    half_width: f64,
    /// Where it is widest, as a share of its length, and how blunt its outline is: 1 is pointed, and 0.5 is round.
    widest_at: f64,
    bluntness: f64,
    /// How far it bends down along its length, in radians.
    droop: f64,
    /// How far its sides rise, as a share of their width: in a fold, in a cup, and in waves.
    rise: [f64; 3],
    /// The radius of its midrib at the stalk.
    rib: f64,
}

impl Part {
    /// A sheet is cut into so many strips along its length, at most.
    pub const STRIPS: u32 = 18;

    /// Whether it is a leaf or a petal, and has no thickness.
    pub fn is_sheet(self) -> bool {
        self.sheet().is_some()
    }

    fn sheet(self) -> Option<Sheet> {
        let sheet = |half_width, widest_at, bluntness, droop, rise, rib| {
            Some(Sheet { half_width, widest_at, bluntness, droop, rise, rib })
        };
        match self {
            Self::Leaf => sheet(0.25, 0.38, 1.05, 0.75, [0.55, -0.3, 0.07], 0.008),
            Self::Blade => sheet(0.055, 0.35, 0.7, 1.2, [0.6, 0.0, 0.05], 0.003),
            Self::Petal => sheet(0.2, 0.6, 0.6, 0.55, [0.0, 0.4, 0.05], 0.0),
            Self::Ball | Self::Disc | Self::Seed => None,
        }
    }

    /// A sheet has about so many strips. Only one with all of them has its midrib.
    pub fn bodies(self, strips: u32) -> Vec<Body> {
        let solid = |shape: Shape, scale: [f64; 3], x: f64| {
            let upright = DMat3::from_diagonal(scale.into()) * DMat3::from_rotation_x(PI / 2.0);
            vec![Body::Solid(shape, DAffine3::from_mat3_translation(upright, DVec3::X * x))]
        };
        match (self, self.sheet()) {
            (_, Some(sheet)) => sheet.bodies(strips.clamp(3, Self::STRIPS)),
            (Self::Disc, _) => solid(Shape::Cylinder, [1.0, 1.0, 0.02], 0.0),
            (Self::Seed, _) => solid(Shape::Sphere, [1.0, 0.55, 0.55], 0.5),
            _ => solid(Shape::Sphere, [1.0; 3], 0.0),
        }
    }

    /// Its outline for a flat drawing. A ball's lies across the two directions `facing` the eye.
    pub fn outline(self, facing: [DVec3; 2]) -> Vec<DVec3> {
        let round = |middle: DVec3, [x, y]: [DVec3; 2]| -> Vec<DVec3> {
            (0..24)
                .map(|n| (TAU * f64::from(n) / 24.0).sin_cos())
                .map(|(sin, cos)| middle + (x * cos + y * sin) / 2.0)
                .collect()
        };
        match (self, self.sheet()) {
            (_, Some(sheet)) => {
                let side = |n: u32, across: f64| sheet.at(f64::from(n) / f64::from(Self::STRIPS), across);
                (0..Self::STRIPS).map(|n| side(n, 1.0)).chain((1..=Self::STRIPS).rev().map(|n| side(n, -1.0))).collect()
            }
            (Self::Disc, _) => round(DVec3::ZERO, [DVec3::X, DVec3::Y]),
            (Self::Seed, _) => round(
                DVec3::X / 2.0,
                [DVec3::X, DVec3::X.cross(facing[0].cross(facing[1])).normalize_or(DVec3::Y) * 0.55],
            ),
            _ => round(DVec3::ZERO, facing),
        }
    }
}

impl Sheet {
    /// `along` runs from 0 to 1, in steps that are finer at the ends, and `across` from −1 to 1.
    fn at(&self, along: f64, across: f64) -> DVec3 {
        let length = (1.0 - (PI * along).cos()) / 2.0;
        let width =
            self.half_width * (PI * length.powf(0.5f64.ln() / self.widest_at.ln())).sin().max(0.0).powf(self.bluntness);
        let [fold, cup, waves] = self.rise;
        let rise = width * (fold * across.abs() + across * across * (cup + waves * (length * 17.0 + across).sin()));
        let (sin, cos) = (self.droop * length).sin_cos();
        DVec3::new(sin / self.droop + rise * sin, width * across, (cos - 1.0) / self.droop + rise * cos)
    }

    fn bodies(&self, strips: u32) -> Vec<Body> {
        let columns = (strips / 4).max(1);
        let mut bodies: Vec<Body> = Vec::new();
        for (row, column, side) in
            (0..strips * columns * 2).map(|n| (n / (2 * columns), n / 2 % columns, if n % 2 == 0 { 1.0 } else { -1.0 }))
        {
            let corner = |(down, out): (u32, u32)| {
                let (along, across) =
                    (f64::from(row + down) / f64::from(strips), side * f64::from(column + out) / f64::from(columns));
                // The normal is taken a little inside, away from the tips and the fold.
                let (u, v) = (along.clamp(0.02, 0.98), across + side * 1e-3);
                let normal = (self.at(u + 1e-4, v) - self.at(u, v)).cross(self.at(u, v + 1e-4) - self.at(u, v));
                (self.at(along, across), normal.normalize_or(DVec3::Z).as_vec3())
            };
            for triangle in [[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]].map(|triangle| triangle.map(corner)) {
                let [a, b, c] = triangle.map(|corner| corner.0);
                bodies.extend(
                    ((b - a).cross(c - a).length() > 1e-9)
                        .then_some(Body::Face([a, b, c], triangle.map(|corner| corner.1))),
                );
            }
        }
        let rib = |row: u32| [row, row + 1].map(|row| f64::from(row) / f64::from(strips));
        let ribs = (0..strips)
            .map(rib)
            .map(|ends| Body::Tube(ends.map(|it| self.at(it, 0.0)), ends.map(|it| self.rib * (1.0 - 0.9 * it))));
        bodies.into_iter().chain(ribs.filter(|_| self.rib > 0.0 && strips == Part::STRIPS)).collect()
    }
}
