//! The one trait behind every family, and the graph that a family's nodes become.

use std::sync::Arc;

use kurbo::Affine;

use super::Compiled;
use crate::error::{Error, Result};
use crate::geometry::Geometry;
use crate::job::Job;
use crate::math::{Big, Number, Real};
use crate::plane::display::{Expanded, Generator, Style};
use crate::plane::graph::{Builder, NodeId};
use crate::schema::Values;
use crate::space::{Graph, Solids};

pub trait Source: std::fmt::Debug + Send + Sync {
    /// The depth that `"auto"` means when a pixel is so many world units wide, or with no view.
    fn auto_depth(&self, pixel: Option<f64>) -> u32;

    /// This is quick at any depth: no shape is made yet.
    fn geometry(&self, level: &Level<'_>) -> Result<Geometry>;

    /// Whether equal subtrees are one node at the scene's own depth.
    fn is_shared(&self) -> bool {
        true
    }

    /// Whether it is one moment of a film, at which it may well have no shapes.
    fn is_moment(&self) -> bool {
        false
    }

    /// What it has besides, if it lies in space. Its pictures are then of its solids.
    fn in_space(&self) -> Option<&dyn SpatialSource> {
        None
    }
}

impl dyn Source {
    pub fn is_spatial(&self) -> bool {
        self.in_space().is_some()
    }

    /// Whether it is solids alone, with no flat shapes to export.
    pub fn is_solid(&self) -> bool {
        self.in_space().is_some_and(|source| !source.has_flat_shapes())
    }

    /// Fails for a flat figure.
    pub fn spatial(&self) -> Result<&dyn SpatialSource> {
        self.in_space().ok_or_else(|| Error::system("this figure is flat"))
    }
}

/// Takes a shape's name, the three rows and the move that place it, and its colour.
pub type PrimitiveSink<'a> = &'a mut dyn FnMut(&str, [f64; 12], [u8; 4]) -> Result<()>;

pub trait SpatialSource {
    /// The figure at the scene's own depth. A sketch is quick, and may have only some of its branches.
    fn solids(&self, is_sketch: bool, job: &Job) -> Result<Solids>;

    /// The graph with every solid, at the scene's own depth or at another. There is none if it has more unlike ones than
    /// about `most`, or than can be held.
    fn whole_graph(&self, depth: Option<u32>, style: &Style, most: f64, job: &Job) -> Result<Option<Graph>>;

    /// Whether its [`Source::geometry`] has lines and polygons too, as a plant's has.
    fn has_flat_shapes(&self) -> bool {
        false
    }

    /// Hands over each shape as its language names it, if the graph has other bodies in their place. Says whether it did.
    fn each_primitive(&self, _: &Style, _: &Job, _: PrimitiveSink<'_>) -> Result<bool> {
        Ok(false)
    }

    /// The name and the line of the rule that a body has as its origin, if there are rules.
    fn rule_at(&self, _origin: u32) -> Option<(String, Option<usize>)> {
        None
    }
}

/// How deep to go, and what the style and the view add to the geometry.
pub struct Level<'a> {
    pub depth: u32,
    /// Whether a graph needs its big floats, for a deep view.
    pub is_precise: bool,
    pub style: &'a Style,
    /// Whether closed curves get an inside, for the style to fill.
    pub has_insides: bool,
    /// How far the view turns the fractal anticlockwise, in degrees.
    pub angle: &'a Number,
    /// Before that, this turns a figure in space: x to the right, y up, and z towards the eye.
    pub view_from_space: glam::DMat3,
}

impl Level<'_> {
    /// Turns a figure in space as the picture has it.
    pub fn view_from_world(&self) -> glam::DMat3 {
        glam::DMat3::from_rotation_z(self.angle.value().to_radians()) * self.view_from_space
    }

    /// Takes the same generic function twice, for `f64` and for big floats. It adds nodes to the builder's depth, and
    /// returns the root in world units.
    pub fn shared(
        &self,
        rough: impl FnOnce(&mut Builder<f64>) -> Result<NodeId>,
        precise: impl FnOnce(&mut Builder<Big>) -> Result<NodeId>,
    ) -> Result<Geometry> {
        let graph = match self.is_precise {
            false => self.styled(rough).map(|(builder, root)| builder.finish(root)),
            true => self.styled(precise).map(|(builder, root)| builder.finish(root)),
        };
        Ok(Geometry::Shared(Arc::new(graph?)))
    }

    pub fn expanded(&self, generator: Arc<dyn Generator>) -> Geometry {
        Geometry::Expanded(Arc::new(Expanded::new(generator, Affine::rotate(self.angle.value().to_radians()))))
    }

    fn styled<R: Real>(&self, build: impl FnOnce(&mut Builder<R>) -> Result<NodeId>) -> Result<(Builder<R>, NodeId)> {
        let (style, mut builder) = (self.style, Builder::new(self.depth));
        builder.is_weighted = style.density.is_some();
        let mut root = build(&mut builder)?;
        if self.has_insides && style.has_fill() {
            root = builder.enclose(root, style.rounding)?;
        }
        if style.rounding > 0.0 {
            root = builder.round(root, style.rounding, style.has_fill())?;
        }
        if self.angle.value() != 0.0 {
            root = builder.turn(root, &self.angle.get())?;
        }
        Ok((builder, root))
    }
}

type AutoDepth = fn(&Values, Option<f64>) -> u32;
type Build<R> = fn(&Values, &mut Builder<R>) -> Result<NodeId>;

/// The source of a family that builds its graph straight from its keys.
#[derive(Debug)]
pub struct Recursion {
    values: Values,
    auto_depth: AutoDepth,
    build: (Build<f64>, Build<Big>),
}

impl Recursion {
    /// `build` is what [`Level::shared`] takes.
    pub fn compile(values: &Values, auto_depth: AutoDepth, build: (Build<f64>, Build<Big>)) -> Result<Compiled> {
        Ok(Compiled::of(Self { values: values.clone(), auto_depth, build }))
    }
}

impl Source for Recursion {
    fn auto_depth(&self, pixel: Option<f64>) -> u32 {
        (self.auto_depth)(&self.values, pixel)
    }

    fn geometry(&self, level: &Level<'_>) -> Result<Geometry> {
        level.shared(|builder| self.build.0(&self.values, builder), |builder| self.build.1(&self.values, builder))
    }
}
