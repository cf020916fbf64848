//! Aristid Lindenmayer's rewriting systems, drawn by a turtle. A plain one is never expanded as a string.
//!
//! There is a node for each level and rule. Fractint's turtle adds whether left and right are
//! exchanged and, for a rule that steps along both headings, the angle between them.

mod book;
mod endless;
mod grammar;
mod heading;
#[cfg(test)]
mod tests;
mod turtle;

use std::sync::Arc;

pub use book::is_notation;
use book::{Plant, System};
pub use grammar::FRACTINT_COMMANDS;
use grammar::{Grammar, is_fractint};
use heading::Heading;
use turtle::{Pen, Trace, Turtle};

use super::levels::build_levels;
use super::{Compiled, Family, USUAL};
use crate::display::Style;
use crate::error::{Error, Result, excerpt};
use crate::graph::{Builder, NodeId, Part, ShapeId};
use crate::math::{Real, Seed, Transform, Vector};
use crate::schema::{Kind, Param, Range, Rgba, Unit, Values};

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
        Param::new("source", Kind::Source, "The axiom and the rules, as the books write them.").or("''").since(2),
        Param::new("turn", Kind::Number(HEADING), "How far a plant in space is turned about its stem.")
            .or("0")
            .since(2),
        Param::new("tilt", Kind::Number(HEADING), "How far a plant in space is tipped towards you.").or("0").since(2),
        Param::new(
            "endless",
            Kind::Flag,
            "Keeps the size as the depth grows, so that automatic depth follows the zoom.",
        )
        .or("false")
        .since(2),
    ],
    auto_depth: |values, pixel| match Plain::read(values) {
        Ok(plain) if values.flag("endless") => endless::depth_for(&plain, pixel),
        plain => plain.map_or(0, |plain| plain.depth.unwrap_or_else(|| pleasing_depth(plain.grammar.line_counts()))),
    },
    build: (build, build),
    background: |values| if is_fractint(values) { Rgba::BLACK } else { Rgba::WHITE },
    if_empty,
    compile,
    has_insides: true,
    starter: "axiom = \"F\"\nangle = 60\ndepth = 3\n\n[rules]\nF = \"F+F--F+F\"\n",
    main_keys: &["depth", "angle", "axiom", "rules", "source", "vars", "seed", "turn", "tilt"],
    grows: |values| !values.flag("endless"),
    grows_smoothly: |values| !is_fractint(values),
    uses: |values, key| match key {
        "axiom" | "rules" | "draw" | "move" | "dialect" => values.text("source").is_empty(),
        "source" => !values.text("source").is_empty(),
        "seed" | "vars" => is_book(values),
        _ => true,
    },
    legend: book::LEGEND,
    word: |values, depth, most| {
        let system = System::read(values).ok().filter(|_| !is_fractint(values))?;
        Some(book::word_as_text(&system, seed_of(values), depth, most))
    },
    ..USUAL
};

const MAX_RULES: usize = 1000;
const TURN: Range = Range::within(-360.0, 360.0).slider(0.0, 180.0).unit(Unit::Degrees);
const HEADING: Range = Range::any(-180.0, 180.0).unit(Unit::Degrees);

/// With more lines than this, a curve that fills the plane turns into a blot on a screen.
const PLEASING_LINES: f64 = 25_000.0;

/// Where automatic depth stops for a system that grows slowly.
const DEEPEST_AUTO: usize = 32;

/// The sixteen colours of the EGA card, which start Fractint's palette. Its pen starts with the last.
const EGA: [u32; 16] = [
    0x000000, 0x0000aa, 0x00aa00, 0x00aaaa, 0xaa0000, 0xaa00aa, 0xaa5500, 0xaaaaaa, 0x555555, 0x5555ff, 0x55ff55,
    0x55ffff, 0xff5555, 0xff55ff, 0xffff55, 0xffffff,
];

/// The least depth that has the most lines short of too many, or else the first that has any.
fn pleasing_depth(line_counts: impl Iterator<Item = f64>) -> u32 {
    let (mut best, mut most) = (0, 0.0);
    for (lines, depth) in line_counts.take(DEEPEST_AUTO + 1).zip(0..) {
        if lines > PLEASING_LINES && most > 0.0 {
            break;
        }
        if lines > most {
            (best, most) = (depth, lines);
        }
    }
    best
}

fn fractint_color(index: u8) -> Rgba {
    let round_the_wheel = || Rgba([255, 48, 48, 255]).hue_shifted(f32::from(index - 16) * 1.5);
    EGA.get(usize::from(index)).map_or_else(round_the_wheel, |rgb| Rgba((rgb << 8 | 0xff).to_be_bytes()))
}

/// What tells a node from the others. Its frame has the pen at the origin with step 1, and the
/// first heading that it uses along x.
#[derive(Clone, Copy)]
struct NodeState {
    /// None for the axiom.
    rule: Option<usize>,
    /// How often its tokens are still rewritten.
    left: u32,
    reversed: bool,
    /// Heading 1 in this frame.
    second: Heading,
}

fn is_book(values: &Values) -> bool {
    values.text("dialect") == "book" || !values.text("source").is_empty()
}

fn seed_of(values: &Values) -> Seed {
    Seed(values.number::<f64>("seed") as u64).child(0)
}

fn compile(values: &Values, style: &Style) -> Result<Compiled> {
    let mut compiled = Compiled { defaults: vec![("angle", 90.0), ("heading", 0.0)], ..Compiled::default() };
    if !is_book(values) {
        Grammar::<f64>::read(values)?;
        compiled.notices = grammar::skipped_signs(values);
    }
    if is_book(values) || values.growth() > 0.0 {
        let system = System::read(values)?;
        compiled.notices.extend(system.notices.clone());
        (compiled.defaults, compiled.variables) = (system.defaults.clone(), system.variables.clone());
        if values.growth() > 0.0 || system.plain::<f64>().is_none() {
            compiled.generator = Some(Arc::new(Plant::new(system, values, style)));
        }
    }
    if values.flag("endless")
        && (compiled.generator.is_some()
            || Plain::read(values).ok().and_then(|plain| endless::growth(&plain)).is_none())
    {
        compiled
            .notices
            .push("this system does not keep its shape as it grows, so its depth cannot follow the zoom".into());
    }
    Ok(compiled)
}

/// A system whose subtrees repeat.
struct Plain<R> {
    grammar: Grammar<R>,
    angle: R,
    heading: R,
    is_fractint: bool,
    /// The depth that its text names.
    depth: Option<u32>,
}

fn build<R: Real>(values: &Values, builder: &mut Builder<R>) -> Result<NodeId> {
    Plain::read(values)?.build(builder, values.flag("endless"))
}

impl<R: Real> Plain<R> {
    fn read(values: &Values) -> Result<Self> {
        let system = is_book(values).then(|| System::read(values)).transpose()?;
        let grammar = match &system {
            Some(system) => system.plain().ok_or_else(|| Error::input("the system's subtrees differ"))?,
            None => Grammar::read(values)?,
        };
        let (angle, heading) =
            (values.get("angle").map_or(R::of(90.0), |_| values.number("angle")), values.number("heading"));
        Ok(Self {
            grammar,
            angle,
            heading,
            is_fractint: is_fractint(values),
            depth: system.and_then(|system| system.depth),
        })
    }

    fn build(&self, builder: &mut Builder<R>, is_endless: bool) -> Result<NodeId> {
        let grammar = &self.grammar;
        let turtle = Turtle::new(grammar, self.angle.clone(), builder)?;
        let compass = &turtle.compass;
        let tokens = |state: &NodeState| state.rule.map_or(&grammar.axiom, |rule| &grammar.rules[rule]);
        let headings = |state: &NodeState, pen: &Pen<R>| [pen.headings[0], compass.sum(pen.headings[1], state.second)];

        let children = |state: &NodeState, _: u32| {
            let mut children = Vec::new();
            turtle.run(tokens(state), state.left, state.reversed, |mark, pen, _| {
                let Trace::Rule(rule, effect) = mark else { return };
                let [first, second] = headings(state, pen);
                let second =
                    if effect.uses == [true; 2] { compass.sum(second, first.opposed()) } else { Heading::default() };
                let child = NodeState { rule: Some(rule), left: state.left - 1, reversed: pen.reversed, second };
                children.push(Some(((rule, pen.reversed, compass.key(second)), child)));
            });
            children
        };
        let parts = |builder: &mut Builder<R>, state: &NodeState, nodes: &[Option<NodeId>]| {
            let (mut parts, mut nodes) = (Vec::new(), nodes.iter().flatten());
            turtle.run(tokens(state), state.left, state.reversed, |mark, pen, brackets| {
                let frame = |heading: usize| {
                    let position = &pen.moved[0] + &compass.turned(&pen.moved[1], state.second);
                    let step = Vector::new(pen.step.clone(), R::of(0.0));
                    Transform::along(&position, &compass.turned(&step, headings(state, pen)[heading]))
                };
                let part = match mark {
                    Trace::Line { heading } => Some(Part::shape(frame(heading), ShapeId::LINE)),
                    Trace::Rule(_, effect) => {
                        let node = nodes.next().filter(|_| pen.step > R::of(0.0));
                        node.map(|&node| Part::child(frame(usize::from(!effect.uses[0])), node))
                    }
                };
                parts.extend(part.map(|part| match &pen.colors {
                    Some(colors) => part.levels(brackets as u16).recolor(builder.recolor(**colors)),
                    None => part.levels(brackets as u16),
                }));
            });
            parts
        };
        let axiom = NodeState { rule: None, left: builder.depth(), reversed: false, second: Heading::default() };
        let drawing = build_levels(builder, axiom, children, parts)?;
        let drawing = match is_endless {
            true => builder.node([Part::child(endless::shrinking(self, builder.depth())?, drawing).levels(0)])?,
            false => drawing,
        };
        let mut whole = Part::child(Transform::rotate(&self.heading), drawing).levels(0);
        if self.is_fractint {
            builder.palette(fractint_color);
            whole = whole.recolor(builder.recolor([EGA.len() as u8 - 1; 256]));
        }
        builder.node([whole])
    }
}

fn if_empty(values: &Values) -> String {
    let (rules, axiom) = (values.texts("rules"), values.text("axiom"));
    let draws = |word: &str| word.contains(|symbol| values.text("draw").contains(symbol));
    let letters: String = rules.keys().flat_map(|name| name.chars()).filter(|symbol| symbol.is_alphabetic()).collect();
    if is_fractint(values)
        || is_book(values)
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
