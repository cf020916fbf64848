//! Structures in EisenScript, the language of Mikael Hvidtfeldt Christensen's Structure Synth.
//!
//! ```text
//! text ─► words ─► parser ─► Script ─► shared: a graph, if it has no chance and ends by itself
//!                                   └► run: a generation at a time ─► bodies
//! ```
//!
//! As in a design, a call's randomness comes from its parent's, so a changed number bends the same structure.

mod bodies;
mod color;
mod parser;
mod run;
mod script;
mod shared;
#[cfg(test)]
mod tests;
mod words;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use self::bodies::Placed;
use self::run::{Outcome, Runner};
use self::script::{Camera, Primitive, Script};
use self::shared::Shared;
use super::{Compiled, DEFAULTS, Family, Level, Notices, PrimitiveSink, Source, SpatialSource};
use crate::error::{Error, Result};
use crate::geometry::{Geometry, Summary};
use crate::job::Job;
use crate::math::Seed;
use crate::plane::display::{Recoloring, Style};
use crate::plane::graph::Count;
use crate::schema::{Kind, Param, Values};
use crate::space::{Bounds, Edge, Graph, Orbit, Place, Shape, Solids, rows_and_move};

/// Where a script stops if it sets no limit, and does not end by itself.
const USUAL_OBJECTS: f64 = 100_000.0;
/// Fewer shapes than this are drawn sooner if they are not shared.
const LEAST_SHARED: f64 = 20_000.0;
/// A line's radius, as a share of the figure's size.
const LINE_RADIUS: f64 = 1.0 / 1600.0;
const MAX_BODIES: usize = 5_000_000;
/// So many of a run's lists of shapes become bodies side by side.
const PARTS_AT_ONCE: usize = 16;

pub static FAMILY: Family = Family {
    name: "eisenscript",
    title: "Structure",
    params: &[
        Param::VARS,
        Param { default: None, ..Param::SEED },
        Param::new("source", Kind::Source, "The structure, in Structure Synth's language.").or("'box'"),
        Param::TURN.or("-32"),
        Param::TILT.or("22"),
    ],
    compile,
    has_style: false,
    least_source: "box",
    legend: &[
        ("box sphere grid", "The shapes that are drawn. Others are line, dot, mesh and triangle."),
        ("rule A { … }", "A rule, which calls shapes and rules."),
        ("rule A w 3 md 9 > B", "With a weight, and a depth after which B takes over."),
        ("{ x 1 ry 30 s 0.9 } A", "Move, turn and scale, and then call A."),
        ("h sat b a color", "Hue, saturation, brightness, alpha, and a named colour."),
        ("5 * { ry 72 } A", "Repeats, with a change each time."),
        ("set maxdepth 100", "A limit. Others are maxobjects and minsize."),
        ("#define bend 20", "A named number, with a slider."),
    ],
    if_empty: |_| "the script draws no shape before its limits end it".into(),
    starter: "source = \"\"\"\n#define twist 14\nset background #0d1021\n6 * { ry 60 h 12 } 1 * { sat 0.6 } arm\n\nrule arm md 60 {\n  box\n  { x 0.8 rz twist ry 5 s 0.95 h 3 } arm\n}\n\"\"\"\n",
    main_keys: &["source", "vars", "seed"],
    ..DEFAULTS
};

#[derive(Debug)]
struct Structure {
    script: Script,
    seed: Seed,
}

fn compile(values: &Values, style: &Style) -> Result<Compiled> {
    let (text, mut notices) = (values.text("source"), Notices::default());
    let read = |seed: u32, notices: &mut Notices| {
        let words = words::read(text, values.variables(), Seed(seed.into()))?;
        parser::parse(&words.words, text, notices).map(|script| (script, words))
    };
    // The text may name the seed that its own `random[ ]` takes.
    let first = read(1, &mut notices)?;
    let own = first.0.seed.unwrap_or(1);
    let seed = values.optional::<f64>("seed").map_or(own, |seed| seed as u32);
    let (script, words) = if first.1.has_chance { read(seed, &mut notices)? } else { first };
    let idle_keys = if words.has_chance || script.has_chance() { Vec::new() } else { vec!["seed"] };
    if script.seed.is_some() && idle_keys.is_empty() {
        notices.add("Structure Synth's seeds do not carry over, so this is another variation than it would draw");
    }
    let (background, variables, defaults) = (Some(script.background), words.variables, vec![("seed", own.into())]);
    let script = Script { recoloring: Recoloring::new(style, script.background), ..script };
    let structure = Structure { script, seed: Seed(seed.into()).child(0) };
    Ok(Compiled { background, variables, notices: notices.to_vec(), defaults, idle_keys, ..Compiled::of(structure) })
}

/// The view that a script's own settings give, if it has any.
pub fn camera_in(text: &str) -> Option<Orbit> {
    let words = words::read(text, &Default::default(), Seed(1)).ok()?.words;
    let Camera { translation, rotation, pivot, scale, fov } =
        parser::parse(&words, text, &mut Notices::default()).ok()?.camera?;
    let [turn, tilt] = Orbit::side_of(rotation.row(2));
    let rolled: DMat3 = rotation * Orbit::view_from_world([turn, tilt]).transpose();
    let center = pivot - rotation.transpose() * translation.with_z(0.0) / scale;
    let span = -translation.z / scale * 2.0 * (fov / 2.0).to_radians().tan();
    let orbit = Orbit {
        center: Place::of(center),
        turn,
        tilt,
        roll: rolled.x_axis.y.atan2(rolled.x_axis.x).to_degrees(),
        span,
        fov,
    };
    (center.is_finite() && span.is_normal() && span > 0.0 && (1.0..150.0).contains(&fov)).then_some(orbit)
}

impl Structure {
    /// Its shared graph if it has a true one of `least` shapes or more, and the objects at which a run stops.
    fn plan(&self, runner: &Runner<'_>, least: f64) -> (Option<Graph>, f64) {
        let (shared, own) = (Shared::of(runner), self.script.max_objects);
        let max_objects = own.unwrap_or(if shared.is_some() { f64::INFINITY } else { USUAL_OBJECTS });
        let is_worth_it = |shared: &Shared| {
            shared.is_true && (least..=max_objects).contains(&shared.graph.root().count.approximate())
        };
        (
            shared
                .filter(is_worth_it)
                .map(|shared| Graph { stand_in: Some(Shape::Cube), ..shared.graph.with_levels_as_colors() }),
            max_objects,
        )
    }

    fn unshared(&self, Outcome { shapes, is_thinned }: Outcome, job: &Job) -> Result<Graph> {
        let reach = |shape: &Placed| {
            Bounds::around(
                shape.transform.translation.as_dvec3(),
                shape.transform.as_daffine3().matrix3.abs() * DVec3::splat(0.5),
            )
        };
        let drawn = || shapes.par_iter().flatten_iter().filter(|shape| shape.primitive().is_some());
        let (count, radius) =
            (drawn().count(), drawn().map(reach).reduce(|| Bounds::EMPTY, Bounds::union).side() * LINE_RADIUS);
        let (mut edges, total) = (Vec::with_capacity(count), shapes.iter().map(Vec::len).sum::<usize>() as f32);
        let parts = shapes.into_iter().scan(0, |done, part| Some((std::mem::replace(done, *done + part.len()), part)));
        let bodies = |(first, part): (usize, Vec<Placed>)| {
            let mut edges = Vec::with_capacity(part.len());
            part.iter()
                .zip(first..)
                .for_each(|(shape, n)| shape.add_bodies(&self.script, (radius, n as f32 / total), &mut edges));
            edges
        };
        job.map_in_order(parts, PARTS_AT_ONCE, bodies, |made: Vec<Edge>| {
            edges.extend(made);
            if edges.len() > MAX_BODIES {
                return Err(Error::limit(format!(
                    "its grids and meshes have over {} million lines and faces; lower `maxobjects`",
                    MAX_BODIES / 1_000_000
                )));
            }
            Ok(())
        })?;
        let mut graph = Graph { is_thinned, ..Graph::new(0) };
        graph.add_clustered(edges, Count::Exact(count as u64))?;
        Ok(graph.with_levels_as_colors())
    }
}

impl Source for Structure {
    fn auto_depth(&self, _: Option<f64>) -> u32 {
        0
    }

    fn geometry(&self, level: &Level<'_>) -> Result<Geometry> {
        Ok(Geometry::Solid(Summary::of_solids(&self.solids(false, &Job::default())?.graph, level.view_from_world())))
    }

    fn is_shared(&self) -> bool {
        false
    }

    fn in_space(&self) -> Option<&dyn SpatialSource> {
        Some(self)
    }
}

impl SpatialSource for Structure {
    fn solids(&self, is_sketch: bool, job: &Job) -> Result<Solids> {
        let runner = Runner::new(&self.script, self.seed);
        let (shared, max_objects) = self.plan(&runner, LEAST_SHARED);
        // A long chain of rules is too deep for rays to descend.
        let shared = shared.and_then(|graph| Solids::new(graph, job).ok());
        shared.map_or_else(|| Solids::new(self.unshared(runner.run(max_objects, is_sketch, job)?, job)?, job), Ok)
    }

    fn whole_graph(&self, _: Option<u32>, _: &Style, _: f64, job: &Job) -> Result<Option<Graph>> {
        let runner = Runner::new(&self.script, self.seed);
        let (shared, max_objects) = self.plan(&runner, 0.0);
        shared.map_or_else(|| self.unshared(runner.run(max_objects, false, job)?, job), Ok).map(Some)
    }

    fn each_primitive(&self, style: &Style, job: &Job, visit: PrimitiveSink<'_>) -> Result<bool> {
        let runner = Runner::new(&self.script, self.seed);
        let (None, max_objects) = self.plan(&runner, LEAST_SHARED) else { return Ok(false) };
        runner.run(max_objects, false, job)?.shapes.iter().flatten().try_for_each(|shape| {
            let name = match shape.primitive() {
                Some(Primitive::Box) => "cube",
                Some(Primitive::Grid) => "grid",
                Some(Primitive::Sphere) => "sphere",
                Some(Primitive::Dot) => "dot",
                Some(Primitive::Line) => "line",
                Some(Primitive::Triangle(_)) => "triangle",
                Some(Primitive::Mesh) => "mesh",
                _ => return Ok(()),
            };
            visit(name, rows_and_move(&shape.placing()), shape.color.faded(style.opacity as f32).0)
        })?;
        Ok(true)
    }

    fn rule_at(&self, line: u32) -> Option<(String, Option<usize>)> {
        Some((self.script.name_at(line), Some(line as usize)))
    }
}
