//! Gives each shape its colours, from the style, the colour state that it inherited and its place in the drawing order.

use super::{ColorBy, Style};
use crate::graph::{ColorState, Graph};
use crate::schema::Rgba;

#[derive(Clone, Debug, PartialEq)]
pub struct ColorScheme {
    /// One colour or more, with the style's opacity.
    strokes: Vec<Rgba>,
    fills: Vec<Rgba>,
    /// Whether `strokes` is the family's palette, from which a shape picks by its index.
    indexed: bool,
    by: ColorBy,
    /// The width of a stroke whose piece has width 1.
    pub width_px: f64,
}

impl ColorScheme {
    pub fn new(style: &Style, graph: &Graph) -> Self {
        let faded = |colors: &[Rgba]| colors.iter().map(|color| color.faded(style.opacity as f32)).collect();
        let [red, green, blue, alpha] = style.background.0.map(u32::from);
        let on_dark = alpha > 127 && 3 * red + 6 * green + blue < 1000;
        let palette = graph.palette.as_deref().filter(|_| style.stroke.is_empty());
        let strokes = match palette {
            _ if style.stroke_width_px == 0.0 => &[Rgba::CLEAR],
            Some(palette) => palette,
            None if !style.stroke.is_empty() => &style.stroke[..],
            None if on_dark => &[Rgba::WHITE],
            None => &[Rgba::BLACK],
        };
        let indexed = palette.is_some() && strokes.len() > 1;
        Self {
            strokes: faded(strokes),
            fills: faded(&style.fill),
            indexed,
            by: style.color_by,
            width_px: style.stroke_width_px,
        }
    }

    /// The colour of an outline; its alpha is 0 if there is none.
    #[inline]
    pub fn stroke(&self, color_state: ColorState, position: f64) -> Rgba {
        if self.indexed {
            self.strokes[usize::from(color_state.index)]
        } else {
            self.pick(&self.strokes, color_state, position)
        }
    }

    /// The colour inside a closed shape; its alpha is 0 if there is none.
    #[inline]
    pub fn fill(&self, color_state: ColorState, position: f64) -> Rgba {
        self.pick(&self.fills, color_state, position)
    }

    /// The same colours, close to the background's colour.
    pub fn ghost(mut self, Rgba([red, green, blue, _]): Rgba) -> Self {
        for color in self.strokes.iter_mut().chain(&mut self.fills) {
            *color = color.mix(Rgba([red, green, blue, color.alpha()]), 0.7);
        }
        self
    }

    /// Whether each colour hides all or nothing of what is under it, the same wherever in the fractal it is.
    pub fn is_opaque(&self) -> bool {
        let all = |colors: &[Rgba], alpha: u8| colors.iter().all(|color| color.alpha() == alpha);
        [&self.strokes, &self.fills].into_iter().all(|colors| all(colors, u8::MAX) || all(colors, 0))
    }

    pub fn has_fills(&self) -> bool {
        self.fills.iter().any(|color| color.alpha() > 0)
    }

    pub fn has_strokes(&self) -> bool {
        self.strokes.iter().any(|color| color.alpha() > 0)
    }

    pub fn is_indexed(&self) -> bool {
        self.indexed
    }

    /// How many straight stretches the gradient has: 0 if colour does not depend on position.
    pub fn stretches(&self) -> usize {
        if self.by == ColorBy::Position && !self.indexed { self.strokes.len().max(self.fills.len()) - 1 } else { 0 }
    }

    /// The least colour state under which a subtree gets the same colours.
    pub fn canonical(&self, color_state: ColorState) -> ColorState {
        let (strokes, fills) = (if self.indexed { 1 } else { self.strokes.len() }, self.fills.len());
        let period = if strokes % fills == 0 { strokes } else { strokes * fills };
        ColorState {
            level: if self.by == ColorBy::Position { 0 } else { color_state.level % period as u32 },
            hue: if self.by == ColorBy::Branch { color_state.hue } else { 0 },
            index: if self.indexed { color_state.index } else { 0 },
        }
    }

    #[inline]
    fn pick(&self, colors: &[Rgba], color_state: ColorState, position: f64) -> Rgba {
        let by_level = || colors[color_state.level as usize % colors.len()];
        match (self.by, colors) {
            (ColorBy::Branch, _) => by_level().hue_shifted(f32::from(color_state.hue)),
            (_, [only]) => *only,
            (ColorBy::Level, _) => by_level(),
            (ColorBy::Position, _) => {
                let along = position.clamp(0.0, 1.0) * (colors.len() - 1) as f64;
                let stop = (along as usize).min(colors.len() - 2);
                colors[stop].mix(colors[stop + 1], (along - stop as f64) as f32)
            }
        }
    }
}
