//! A scene's colours and strokes.

use crate::paint::{Density, Light, Shading};
use crate::schema::{Kind, Param, Range, Rgba, Unit, Values};

#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    pub background: Rgba,
    /// Empty if the style names none; the family's own colours are then used.
    pub stroke: Vec<Rgba>,
    pub fill: Vec<Rgba>,
    /// If there is one, it recolours a source that has colours of its own.
    pub palette: Vec<Rgba>,
    pub names_background: bool,
    pub stroke_width_px: f64,
    pub opacity: f64,
    pub color_by: ColorBy,
    /// The share of each line that goes into round corners.
    pub rounding: f64,
    /// Set if tone follows how much lands on a pixel.
    pub density: Option<Density>,
    pub light: Light,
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
    /// Each piece of the first level takes the next colour.
    Map,
}

const WIDTH: Range = Range::within(0.0, 1000.0).slider(0.1, 12.0).unit(Unit::Pixels);

const STRENGTH: Range = Range::within(0.0, 100.0).slider(0.0, 2.0);

impl Style {
    pub const PARAMS: &[Param] = &[
        Param::new("background", Kind::Color, "The colour behind the fractal."),
        Param::new("stroke", Kind::Colors, "The colours of lines and outlines."),
        Param::new("fill", Kind::Colors, "The colours inside closed shapes.").or("'none'"),
        Param::new(
            "palette",
            Kind::Colors,
            "Recolours a design or a script: its tones and hues go along this gradient.",
        ),
        Param::new("stroke_width", Kind::Number(WIDTH), "The width of a line, in pixels at any zoom.").or("1"),
        Param::new(
            "opacity",
            Kind::Number(Range::within(0.0, 1.0)),
            "At 1 a shape hides what is under it, and at 0 it is invisible.",
        )
        .or("1"),
        Param::new(
            "color_by",
            Kind::Choice(&["level", "position", "branch", "ramp", "map"]),
            "How each shape picks its colour from the list.",
        )
        .aliases(&["colour_by"])
        .or("'level'"),
        Param::new(
            "rounding",
            Kind::Number(Range::within(0.0, 1.0)),
            "How round the corners are, from sharp at 0 to fully round at 1.",
        )
        .or("0"),
        Param::new(
            "blend",
            Kind::Choice(&["normal", "density"]),
            "Normal paints shapes over each other. Density makes them glow where they pile up.",
        )
        .or("'normal'"),
        Param::new("exposure", Kind::Number(Range::within(1e-6, 1e6).slider(0.05, 20.0)), "How bright a glow is.")
            .or("1"),
        Param::new(
            "gamma",
            Kind::Number(Range::within(0.1, 10.0).slider(0.4, 4.0)),
            "A higher gamma brings out the faint parts of a glow.",
        )
        .or("1.5"),
        Param::new(
            "shading",
            Kind::Choice(Shading::NAMES),
            "In space: light and shadow, the bare colours, or the way that each surface faces.",
        )
        .or("'lit'"),
        Param::new("sun", Kind::Number(STRENGTH), "In space: the strength of the sun, which casts shadows.").or("0.8"),
        Param::new(
            "sky",
            Kind::Number(STRENGTH),
            "In space: the strength of the soft light from all round, which hollows get less of.",
        )
        .or("0.55"),
        Param::new("sun_from", Kind::Numbers(3), "In space: the direction towards the sun, as x, y and z. Y is up."),
        Param::new("ground", Kind::Flag, "In space: a floor under the figure, which takes its shadows.").or("false"),
    ];

    pub fn has_fill(&self) -> bool {
        self.fill.iter().any(|fill| fill.alpha() > 0)
    }

    pub fn read(values: &Values, usual_background: Rgba) -> Self {
        Self {
            background: values.colors("background").first().copied().unwrap_or(usual_background),
            stroke: values.colors("stroke").to_vec(),
            fill: values.colors("fill").to_vec(),
            palette: values.colors("palette").iter().copied().filter(|color| color.alpha() > 0).collect(),
            names_background: !values.colors("background").is_empty(),
            stroke_width_px: values.number("stroke_width"),
            opacity: values.number("opacity"),
            rounding: values.number("rounding"),
            density: (values.text("blend") == "density")
                .then(|| Density { exposure: values.number("exposure"), gamma: values.number("gamma") }),
            light: Light {
                shading: match values.text("shading") {
                    "flat" => Shading::Flat,
                    "normals" => Shading::Normals,
                    _ => Shading::Lit,
                },
                sun: values.number::<f64>("sun") as f32,
                sky: values.number::<f64>("sky") as f32,
                sun_from: values.triple("sun_from"),
                ground: values.flag("ground"),
            },
            color_by: match values.text("color_by") {
                "position" => ColorBy::Position,
                "branch" => ColorBy::Branch,
                "ramp" => ColorBy::Ramp,
                "map" => ColorBy::Map,
                _ => ColorBy::Level,
            },
        }
    }
}
