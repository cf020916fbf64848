//! A style's colours as a table, which both painters read alike.

use super::{Graph, Look};
use crate::plane::display::{ColorBy, ColorScheme, Style};
use crate::plane::graph::ColorState;
use crate::schema::Rgba;

/// The steps of a gradient along the drawing order.
const STOPS: usize = 1024;
/// Solids of a style that names no colour.
const STONE: Rgba = Rgba::from_hex(0x86a6c8);

/// What picks a row of the table. The order is the shader's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Level,
    /// The level picks, and the tint turns the hue.
    Branch,
    Position,
    Tint,
    /// The level is the colour, and the one row has the style's opacity.
    Bytes,
}

pub struct Palette {
    pub key: Key,
    /// Each is a stroke and a fill.
    pub rows: Vec<[Rgba; 2]>,
    /// The least and the greatest alpha of the shapes themselves.
    own_alphas: [u8; 2],
}

impl Palette {
    pub fn new(style: &Style, graph: &Graph) -> Self {
        if let Some(alphas) = graph.alphas {
            return Self {
                key: Key::Bytes,
                rows: vec![[Rgba::WHITE.faded(style.opacity as f32); 2]],
                own_alphas: alphas,
            };
        }
        // Nothing but solids has no lines, so there the stroke is only a second choice for the fill.
        let has_strokes = !style.stroke.is_empty();
        let is_bare = graph.stand_in.is_some() && !has_strokes;
        let style = &Style {
            stroke: if is_bare { vec![STONE] } else { style.stroke.clone() },
            stroke_width_px: 1.0,
            ..style.clone()
        };
        let by_map = style.color_by == ColorBy::Map;
        let scheme = if by_map { &Style { color_by: ColorBy::Level, ..style.clone() } } else { style };
        let scheme = ColorScheme::with_palette(scheme, None, graph.root().top_level);
        let row = |level: usize, position: f64| {
            let state = ColorState { level: level as u32, ..ColorState::default() };
            let (stroke, fill) = (scheme.stroke(state, position), scheme.fill(state, position));
            [stroke, if fill.alpha() > 0 { fill } else { stroke }]
        };
        let along = |n: usize| (n as f64 + 0.5) / STOPS as f64;
        let (key, rows): (Key, Vec<[Rgba; 2]>) = match style.color_by {
            _ if !graph.own_colors.is_empty() => {
                let own = if has_strokes { &style.stroke } else { &graph.own_colors }
                    .iter()
                    .map(|color| color.faded(style.opacity as f32));
                (Key::Tint, own.map(|own| [own, if style.has_fill() { row(0, 0.5)[1] } else { own }]).collect())
            }
            ColorBy::Position => (Key::Position, (0..STOPS).map(|n| row(0, along(n))).collect()),
            ColorBy::Map => {
                let copies = graph.root().edges.iter().filter(|edge| matches!(edge.body, super::Body::Node(..)));
                let starts: Vec<f64> = copies.map(|edge| edge.look.start.into()).collect();
                let piece = |n: usize| starts.partition_point(|&start| start <= along(n)).saturating_sub(1);
                (Key::Position, (0..STOPS).map(|n| row(piece(n), 0.0)).collect())
            }
            ColorBy::Ramp => (Key::Level, (0..=graph.root().top_level as usize).map(|level| row(level, 0.0)).collect()),
            by => {
                let period = (style.stroke.len().max(1) * style.fill.len().max(1)).min(4 * STOPS);
                (
                    if by == ColorBy::Branch { Key::Branch } else { Key::Level },
                    (0..period).map(|level| row(level, 0.0)).collect(),
                )
            }
        };
        Self { key, rows, own_alphas: [u8::MAX; 2] }
    }

    /// `tint` is an item's.
    #[inline]
    pub fn color(&self, level: u32, tint: u32, position: f32) -> Rgba {
        let (count, hue) = (self.rows.len(), tint / 2 % 360);
        let row = match self.key {
            Key::Level | Key::Branch => level as usize % count,
            Key::Position => ((position * count as f32) as usize).min(count - 1),
            Key::Tint => hue as usize % count,
            Key::Bytes => return Rgba(level.to_le_bytes()).faded(f32::from(self.rows[0][0].alpha()) / 255.0),
        };
        let color = self.rows[row][tint as usize % 2];
        if self.key == Key::Branch && hue > 0 { color.hue_shifted(hue as f32) } else { color }
    }

    pub fn color_of(&self, look: &Look) -> Rgba {
        self.color(look.level, super::pack::tint_of(look), look.start + look.share / 2.0)
    }

    /// The least and the greatest opacity of its colours.
    pub fn opacities(&self) -> [f32; 2] {
        let alphas = || self.rows.as_flattened().iter().map(|color| color.alpha());
        let ends = [alphas().min(), alphas().max()];
        [0, 1].map(|n| f32::from(ends[n].unwrap_or(0)) * f32::from(self.own_alphas[n]) / 255.0 / 255.0)
    }
}
