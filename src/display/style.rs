//! A scene's colours and strokes.

use crate::schema::{Kind, Param, Range, Rgba, Unit, Values};

#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    pub background: Rgba,
    /// Empty if the style names none; the family's own colours are then used.
    pub stroke: Vec<Rgba>,
    pub fill: Vec<Rgba>,
    pub stroke_width_px: f64,
    pub opacity: f64,
    pub color_by: ColorBy,
}

/// What picks a shape's colour from a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorBy {
    /// The list repeats by level.
    Level,
    /// The list is a gradient along the drawing order.
    Position,
    /// As by level, and each branch taken turns the hue.
    Branch,
    /// The list is a gradient from the first level to the last.
    Ramp,
}

const WIDTH: Range = Range::within(0.0, 1000.0).slider(0.1, 12.0).unit(Unit::Pixels);

impl Style {
    pub const PARAMS: &[Param] = &[
        Param::new("background", Kind::Color, "The colour behind the fractal."),
        Param::new("stroke", Kind::Colors, "The colours of lines and outlines."),
        Param::new("fill", Kind::Colors, "The colours inside closed shapes.").or("'none'"),
        Param::new("stroke_width", Kind::Number(WIDTH), "The width of a line, in pixels at any zoom.").or("1"),
        Param::new("opacity", Kind::Number(Range::within(0.0, 1.0)), "How much a shape hides what is under it.")
            .or("1"),
        Param::new("color_by", Kind::Choice(&["level", "position", "branch", "ramp"]), "What picks a shape's colour.")
            .aliases(&["colour_by"])
            .or("'level'"),
    ];

    pub fn read(values: &Values, usual_background: Rgba) -> Self {
        Self {
            background: values.colors("background").first().copied().unwrap_or(usual_background),
            stroke: values.colors("stroke").to_vec(),
            fill: values.colors("fill").to_vec(),
            stroke_width_px: values.number("stroke_width"),
            opacity: values.number("opacity"),
            color_by: match values.text("color_by") {
                "position" => ColorBy::Position,
                "branch" => ColorBy::Branch,
                "ramp" => ColorBy::Ramp,
                _ => ColorBy::Level,
            },
        }
    }
}
