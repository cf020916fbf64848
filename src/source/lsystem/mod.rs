//! Aristid Lindenmayer's rewriting systems, drawn by a turtle.
//!
//! ```text
//! standard ─┐                       ┌─► Plant ─► a display list for each view, or solids in space
//! book ─────┴─► Notation ─► System ─┤ if every subtree repeats
//! fractint ─────────────────────────┴─► SharedRules ─► PlainSystem, perhaps Endless ─► a graph
//! ```

mod auto_depth;
mod dialect;
mod endless;
mod fractint;
mod heading;
pub mod notation;
mod parametric;
mod plain;
mod read;
mod shared_rules;
mod standard;
#[cfg(test)]
mod tests;
mod turtle;

use std::sync::Arc;

use auto_depth::legible_depth;
use dialect::{DEFAULT_ANGLE, Dialect};
pub use dialect::{MAX_RULES, MAX_SYMBOLS};
use endless::Endless;
pub use fractint::FRACTINT_COMMANDS;
use parametric::Plant;
pub use parametric::{Command, MAX_SIGNS, Overrides, System, idle_words};
use plain::PlainSystem;
pub use read::{LIST_KEYS, text_of_keys};

use super::{Compiled, DEFAULTS, Family, Level, Source, SpatialSource};
use crate::error::{Error, Result, excerpt};
use crate::geometry::Geometry;
use crate::job::Job;
use crate::math::{Number, Seed};
use crate::plane::display::Style;
use crate::schema::{Kind, Param, Range, Rgba, Unit, Values};
use crate::space::{Graph, Solids};

pub static FAMILY: Family = Family {
    name: "lsystem",
    title: "L-system",
    params: &[
        Param::depth("'auto'", 30),
        Param::new("angle", Kind::Number(TURN), "How many degrees + turns left, and - right."),
        Param::new("heading", Kind::Number(HEADING), "The pen's first direction, anticlockwise from the right."),
        Param::new("axiom", Kind::Text, "The word that the rules start from.").aliases(&["start", "premise"]).or("'F'"),
        Param::new("rules", Kind::Texts(MAX_RULES), "What each symbol becomes, one level deeper.").or("{}"),
        Param::new("draw", Kind::Text, "The symbols that draw a step.").or("'FG'"),
        Param::new("move", Kind::Text, "The symbols that take a step without drawing.").or("'f'"),
        Param::new(
            "dialect",
            Kind::Choice(&["standard", "fractint", "book"]),
            "Whose notation the rules are written in.",
        )
        .or("'standard'"),
        Param::VARS,
        Param::SEED,
        Param::new("source", Kind::Source, "The axiom and the rules, as the books write them.").or("''"),
        Param::TURN.or("0"),
        Param::TILT.or("0"),
        Param::new(
            "endless",
            Kind::Flag,
            "Keeps the size as the depth grows, so that automatic depth follows the zoom.",
        )
        .or("false"),
    ],

    background: |values| if Dialect::of(values) == Dialect::Fractint { Rgba::BLACK } else { Rgba::WHITE },
    if_empty,
    compile,
    has_insides: true,
    starter: "axiom = \"F\"\nangle = 60\ndepth = 3\n\n[rules]\nF = \"F+F--F+F\"\n",
    main_keys: &["depth", "angle", "axiom", "rules", "source", "vars", "seed", "turn", "tilt"],
    grows: |values| !values.flag("endless"),
    grows_smoothly: |values| Dialect::of(values) != Dialect::Fractint,
    least_source: "axiom: F",
    legend: parametric::LEGEND,
    word: |values, depth, most| {
        let (system, _) = (Dialect::of(values) != Dialect::Fractint).then(|| read::system(values))?.ok()?;
        Some(parametric::word_as_text(&system, seed_of(values), depth, most))
    },
    ..DEFAULTS
};

const TURN: Range = Range::within(-360.0, 360.0).slider(0.0, 180.0).unit(Unit::Degrees);
const HEADING: Range = Range::any(-180.0, 180.0).unit(Unit::Degrees);

fn seed_of(values: &Values) -> Seed {
    values.seed().child(0)
}

fn compile(values: &Values, style: &Style) -> Result<Compiled> {
    let dialect = Dialect::of(values);
    let (mut notices, mut variables, mut unshared) = (Vec::new(), Vec::new(), None);
    // The angle, the heading and the depth that hold where the scene has no key for them.
    let (mut angle, mut heading, mut depth) = (DEFAULT_ANGLE, dialect.default_heading(), None);
    let (mut has_chance, mut takes_angle) = (false, true);
    let shared = if dialect == Dialect::Fractint {
        Some(fractint::read(values)?)
    } else {
        let system;
        (system, notices) = read::system(values)?;
        variables = system.variables.clone();
        (angle, heading, depth) = (system.written_angle, system.written_heading, system.depth);
        (has_chance, takes_angle) = (system.has_chance(), system.takes_angle());
        let shared = system.plain();
        // Only a `Plant` can draw a depth between two levels.
        unshared = (values.growth() > 0.0 || shared.is_none()).then_some(system);
        shared
    };

    let key_or = |key: &str, default: f64| values.expression(key).cloned().unwrap_or_else(|| Number::of(default));
    let plain = shared.map(|shared| PlainSystem {
        auto_depth: depth.unwrap_or_else(|| legible_depth(shared.line_counts())),
        shared,
        angle: key_or("angle", angle),
        heading: key_or("heading", heading),
        is_fractint: dialect == Dialect::Fractint,
    });
    let shared: Option<Arc<dyn Source>> = if values.flag("endless") {
        let endless = plain.map(Endless::new);
        if unshared.is_some() || !endless.as_ref().is_some_and(Endless::keeps_its_shape) {
            notices.push("this system does not keep its shape as it grows, so its depth cannot follow the zoom".into());
        }
        endless.map(|endless| Arc::new(endless) as _)
    } else {
        plain.map(|plain| Arc::new(plain) as _)
    };
    let source = match (unshared, shared) {
        (Some(system), shared) => {
            let plant = Arc::new(Plant::new(system, seed_of(values), values, style));
            notices.extend(plant.unused_keys(style));
            Arc::new(Unshared { plant, shared })
        }
        (None, shared) => shared.ok_or_else(|| Error::system("the system has no rules"))?,
    };
    let has_text = !values.text("source").is_empty();
    let idle: [(bool, &[&str]); 5] = [
        (has_text, &["axiom", "rules", "draw", "move", "dialect"]),
        (!has_text, &["source"]),
        (!has_chance, &["seed"]),
        (!takes_angle, &["angle"]),
        (!source.is_spatial(), &["turn", "tilt"]),
    ];
    let idle_keys = idle.into_iter().filter(|row| row.0).flat_map(|row| row.1).copied().collect();
    let mut defaults = vec![("angle", angle), ("heading", heading)];
    defaults.extend(depth.map(|depth| ("depth", f64::from(depth))));
    Ok(Compiled { source, background: None, variables, notices, defaults, idle_keys })
}

/// A system that shares no subtrees at the scene's own depth.
#[derive(Debug)]
struct Unshared {
    plant: Arc<Plant>,
    /// What builds its graph at whole depths, if it is unshared only because it is between two levels.
    shared: Option<Arc<dyn Source>>,
}

impl Source for Unshared {
    fn auto_depth(&self, _: Option<f64>) -> u32 {
        self.plant.depth
    }

    fn geometry(&self, level: &Level<'_>) -> Result<Geometry> {
        match &self.shared {
            _ if level.depth == self.plant.depth && !self.plant.is_spatial => {
                Ok(level.expanded(Arc::<Plant>::clone(&self.plant)))
            }
            Some(shared) => shared.geometry(level),
            None => Ok(level.expanded(Arc::new(self.plant.at(level.depth, level.view_from_space, level.style)))),
        }
    }

    fn is_shared(&self) -> bool {
        false
    }

    fn in_space(&self) -> Option<&dyn SpatialSource> {
        self.plant.is_spatial.then_some(self)
    }
}

impl SpatialSource for Unshared {
    fn has_flat_shapes(&self) -> bool {
        true
    }

    fn solids(&self, is_sketch: bool, job: &Job) -> Result<Solids> {
        self.plant.solids(is_sketch, job)
    }

    fn whole_graph(&self, depth: Option<u32>, style: &Style, most: f64, job: &Job) -> Result<Option<Graph>> {
        let other = depth.map(|depth| Arc::new(self.plant.at(depth, glam::DMat3::IDENTITY, style)));
        other.as_ref().unwrap_or(&self.plant).whole_graph(most, job)
    }

    fn rule_at(&self, origin: u32) -> Option<(String, Option<usize>)> {
        Some(crate::plane::display::Generator::rule_at(&*self.plant, origin))
    }
}

fn if_empty(values: &Values) -> String {
    let (rules, axiom) = (values.texts("rules"), values.text("axiom"));
    let draws = |word: &str| word.contains(|symbol| values.text("draw").contains(symbol));
    let letters: String = rules.keys().flat_map(|name| name.chars()).filter(|symbol| symbol.is_alphabetic()).collect();
    if Dialect::of(values) == Dialect::Book {
        return "by then no symbol that draws has come up; raise the depth, or name those that draw in a line such as `draw: A B`".into();
    } else if Dialect::of(values) == Dialect::Fractint
        || letters.is_empty()
        || draws(axiom)
        || rules.values().any(|word| draws(word))
    {
        return "by then no symbol that draws, such as F, has come up; raise the depth, or check the axiom and rules"
            .into();
    }
    format!(
        "no symbol that draws is in the axiom or the rules; to draw their letters, set draw = \"{}\"",
        excerpt(&letters)
    )
}
