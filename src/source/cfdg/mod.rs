//! Designs in CFDG, the language of Context Free, by Chris Coyne, Mark Lentczner and John Horigan.
//!
//! ```text
//! text → lexer → parser → compile → Program ─► survey: bounds, and how far each rule reaches
//!                                           └► expand: the shapes in a view, on all cores
//! ```
//!
//! A call's randomness comes from its parent's and from its place in the rule. So subtrees can be expanded in any
//! order, and a changed number bends the same tree.

mod adjust;
mod builtins;
mod compile;
mod evaluate;
mod execute;
mod expand;
mod extent;
mod lexer;
mod output;
mod parser;
mod path;
mod resolve;
mod settings;
mod stroke;
mod survey;
mod symmetry;
mod syntax;
#[cfg(test)]
mod tests;
mod time;
mod value;

use std::sync::Arc;

pub use compile::MAX_IMPORTS;

pub use lexer::imported_names;

use self::expand::Design;
use super::{Compiled, DEFAULTS, Family, Level, Source};
use crate::error::Result;
use crate::geometry::Geometry;
use crate::plane::display::ColorBy;
use crate::schema::{Kind, Param, Range};

/// The commonest words, for the panel.
const LEGEND: &[(&str, &str)] = &[
    ("startshape A", "The shape to begin with."),
    ("shape A { … }", "A shape, made of other shapes."),
    ("rule 3 { … }", "One of a shape's rules, with its weight."),
    ("CIRCLE SQUARE TRIANGLE", "The shapes that are drawn."),
    ("x y r s flip", "Move, turn, scale and mirror."),
    ("h sat b a", "Hue, saturation, brightness and alpha."),
    ("loop 5 [r 72] …", "Repeats, with a change each time."),
    ("bend = 20", "A named number, with a slider."),
];

pub static FAMILY: Family = Family {
    name: "cfdg",
    title: "Design",
    params: &[
        Param::VARS,
        Param::SEED,
        Param::new("source", Kind::Source, "The design, in Context Free's language.").or("'shape Start { CIRCLE [] }'"),
        Param::new(
            "time",
            Kind::Number(Range::within(0.0, 1.0)),
            "The moment of an animated design, from 0 to 1. Left automatic, all of it shows.",
        ),
        Param::new(
            "shutter",
            Kind::Number(Range::within(0.0, 1.0)),
            "The share of an animated design's time that one picture covers. Left automatic, a still is an instant.",
        ),
        Param::new("imports", Kind::Texts(MAX_IMPORTS), "The files that the design imports, by their names.").or("{}"),
    ],

    compile: |values, style| {
        let program = compile::compile(values)?;
        let (variables, mut notices) = (program.variables.clone(), program.notices.to_vec());
        let unused = [
            ("stroke", !style.stroke.is_empty()),
            ("fill", style.has_fill()),
            ("stroke_width", style.stroke_width_px != 1.0),
            ("color_by", style.color_by != ColorBy::Level),
            ("rounding", style.rounding > 0.0),
        ];
        let unused = unused.into_iter().filter(|key| key.1);
        notices.extend(unused.map(|(key, _)| {
            format!("`style.{key}` does nothing here: a design's own text gives its outlines, and `style.palette` recolours it")
        }));
        let idle = [("seed", !program.has_chance), ("shutter", values.get("time").is_none())];
        let idle_keys = idle.into_iter().filter(|key| key.1).map(|key| key.0).collect();
        let design = Arc::new(Design::new(program, style));
        Ok(Compiled { background: Some(design.background()), variables, notices, idle_keys, ..Compiled::of(design) })
    },
    has_style: false,
    least_source: "shape Start { CIRCLE [] }",
    legend: LEGEND,
    if_empty: |_| "the design makes no shape that shows".into(),
    starter: "source = \"\"\"\nturn = 24\nCF::Background = [h 230 sat 0.6 b -0.87]\nstartshape Twig [h 170 sat 0.7 b 1]\n\nshape Twig\nrule 12 { CIRCLE [] Twig [y 0.6 r 2 s 0.97 h 2] }\n\
        rule { Twig [r turn s 0.9] Twig [r -turn s 0.9 flip 90] }\n\"\"\"\n",
    main_keys: &["source", "vars", "seed"],
    ..DEFAULTS
};

impl Source for Arc<Design> {
    fn auto_depth(&self, _: Option<f64>) -> u32 {
        0
    }

    fn geometry(&self, level: &Level<'_>) -> Result<Geometry> {
        Ok(level.expanded(Self::clone(self)))
    }

    fn is_shared(&self) -> bool {
        false
    }

    fn is_moment(&self) -> bool {
        self.program.settings.moment.is_some()
    }
}
