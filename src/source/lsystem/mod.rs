//! Aristid Lindenmayer's rewriting systems, drawn by a turtle, and never expanded as a string.
//!
//! There is a node for each level and rule. Fractint's turtle adds whether left and right are
//! exchanged and, for a rule that steps along both headings, the angle between them.

mod grammar;
mod heading;
#[cfg(test)]
mod tests;
mod turtle;

pub use grammar::FRACTINT_COMMANDS;
use grammar::{Grammar, is_fractint};
use heading::Heading;
use turtle::{Pen, Trace, Turtle};

use super::levels::build_levels;
use super::{Compiled, Family, USUAL};
use crate::error::{Result, excerpt};
use crate::graph::{Builder, NodeId, Part, ShapeId};
use crate::math::{Real, Transform, Vector};
use crate::schema::{Kind, Param, Range, Rgba, Unit, Values};

pub static FAMILY: Family = Family {
    name: "lsystem",
    title: "L-system",
    params: &[
        Param::depth("'auto'", 30),
        Param::new("angle", Kind::Number(TURN), "How far + turns left, and - right.").or("90"),
        Param::new("heading", Kind::Number(HEADING), "The pen's first direction, anticlockwise from the right.")
            .or("0"),
        Param::new("axiom", Kind::Text, "The symbols at depth 0.").aliases(&["start", "premise"]).or("'F'"),
        Param::new("rules", Kind::Texts(MAX_RULES), "What each symbol becomes, one level deeper.").or("{}"),
        Param::new("draw", Kind::Text, "The symbols that draw a step.").or("'FG'"),
        Param::new("move", Kind::Text, "The symbols that take a step without drawing.").or("'f'"),
        Param::new("dialect", Kind::Choice(&["standard", "fractint"]), "Whose commands the pen follows.")
            .or("'standard'"),
    ],
    check: |values| Grammar::<f64>::read(values).map(drop),
    auto_depth: |values, _| Grammar::read(values).map_or(0, |grammar| pleasing_depth(&grammar)),
    build: (build, build),
    background: |values| if is_fractint(values) { Rgba::BLACK } else { Rgba::WHITE },
    if_empty,
    compile: |values, _| Ok(Compiled { notices: grammar::skipped_signs(values), ..Compiled::default() }),
    has_insides: true,
    starter: "axiom = \"F\"\nangle = 60\ndepth = 3\n\n[rules]\nF = \"F+F--F+F\"\n",
    main_keys: &["depth", "angle", "axiom", "rules"],
    grows: |_| true,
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
fn pleasing_depth(grammar: &Grammar<f64>) -> u32 {
    let (mut best, mut most) = (0, 0.0);
    for (lines, depth) in grammar.line_counts().take(DEEPEST_AUTO + 1).zip(0..) {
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

fn build<R: Real>(values: &Values, builder: &mut Builder<R>) -> Result<NodeId> {
    let grammar = Grammar::<R>::read(values)?;
    let turtle = Turtle::new(&grammar, values.number("angle"), builder)?;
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
    let mut whole = Part::child(Transform::rotate(&values.number("heading")), drawing).levels(0);
    if is_fractint(values) {
        builder.palette(fractint_color);
        whole = whole.recolor(builder.recolor([EGA.len() as u8 - 1; 256]));
    }
    builder.node([whole])
}

fn if_empty(values: &Values) -> String {
    let (rules, axiom) = (values.texts("rules"), values.text("axiom"));
    let draws = |word: &str| word.contains(|symbol| values.text("draw").contains(symbol));
    let letters: String = rules.keys().flat_map(|name| name.chars()).filter(|symbol| symbol.is_alphabetic()).collect();
    if is_fractint(values) || letters.is_empty() || draws(axiom) || rules.values().any(|word| draws(word)) {
        return "by then no symbol that draws, such as F, has come up; raise the depth, or check the axiom and rules"
            .into();
    }
    format!(
        "no symbol that draws is in the axiom or the rules; to draw their letters, set draw = \"{}\"",
        excerpt(&letters)
    )
}
