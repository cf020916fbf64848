//! A script, compiled.

use glam::{Affine3A, DMat3, DVec3, Vec3};

use super::color::{ColorStep, Pool};
use crate::plane::display::Recoloring;
use crate::schema::Rgba;

/// Each fills the cube from the origin to (1, 1, 1), or lies in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Box,
    Grid,
    Sphere,
    Dot,
    Line,
    /// By its place among the script's triangles.
    Triangle(u16),
    Mesh,
    /// It counts as an object, and draws nothing.
    Cylinder,
    /// It does neither.
    Template,
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Rule(u16),
    Primitive(Primitive),
}

#[derive(Debug)]
pub struct Loop {
    pub count: u32,
    pub transform: Affine3A,
    pub color: ColorStep,
}

#[derive(Debug)]
pub enum Action {
    /// Makes a call for each pass of the loops. With no loop it makes one.
    Call(Vec<Loop>, Target),
    /// `set seed N`, or with no number `set seed initial`.
    Seed(Option<u64>),
}

/// One of the definitions of a name.
#[derive(Debug, Default)]
pub struct Definition {
    pub weight: f64,
    pub max_depth: Option<u32>,
    /// Its place among a call's counters, if it has a `max_depth`.
    pub counter: usize,
    /// What runs in its place once that is reached.
    pub retirement: Option<Target>,
    pub actions: Vec<Action>,
    pub line: u32,
}

#[derive(Debug)]
pub struct Rule {
    pub name: String,
    pub definitions: Vec<Definition>,
}

/// The eye sees a point at `translation + scale * rotation * (point - pivot)`.
#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub translation: DVec3,
    pub rotation: DMat3,
    pub pivot: DVec3,
    pub scale: f64,
    pub fov: f64,
}

#[derive(Debug)]
pub struct Script {
    /// The first is what stands outside all rules.
    pub rules: Vec<Rule>,
    pub triangles: Vec<[Vec3; 3]>,
    pub counters: usize,
    pub max_generations: u32,
    pub max_objects: Option<f64>,
    /// The least and the greatest size of a call. 0 is no limit.
    pub sizes: [f32; 2],
    pub background: Rgba,
    pub recoloring: Option<Recoloring>,
    pub seed: Option<u32>,
    pub is_depth_first: bool,
    /// Whether all calls of a generation draw the same numbers.
    pub is_synchronous: bool,
    pub pool: Pool,
    pub camera: Option<Camera>,
}

impl Camera {
    pub const USUAL: Self = Self {
        translation: DVec3::new(0.0, 0.0, -20.0),
        rotation: DMat3::IDENTITY,
        pivot: DVec3::ZERO,
        scale: 0.4,
        fov: 22.0,
    };
}

impl Script {
    /// A colour as the picture has it.
    pub fn shown(&self, color: super::color::Hsva) -> Rgba {
        let own = super::color::rgba_of(color);
        self.recoloring.as_ref().map_or(own, |new| Rgba::of(new.apply(own.0.map(|byte| f32::from(byte) / 255.0))))
    }

    pub fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.rules.iter().flat_map(|rule| &rule.definitions)
    }

    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        let actions = self.definitions().flat_map(|definition| &definition.actions);
        actions.flat_map(|action| if let Action::Call(loops, _) = action { &loops[..] } else { &[] })
    }

    /// The name of the rule that is defined in a line.
    pub fn name_at(&self, line: u32) -> String {
        let rule = self.rules.iter().rfind(|rule| rule.definitions.iter().any(|definition| definition.line == line));
        rule.unwrap_or(&self.rules[0]).name.clone()
    }

    pub fn has_chance(&self) -> bool {
        self.rules.iter().any(|rule| rule.definitions.len() > 1) || self.loops().any(|it| it.color.has_chance())
    }
}
