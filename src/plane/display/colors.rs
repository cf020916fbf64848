//! Gives each shape its colours, from the style, the colour state that it inherited and its place in the drawing order.

use super::{ColorBy, Style};
use crate::paint::{Density, Paint};
use crate::plane::graph::{ColorState, Graph};
use crate::schema::Rgba;

#[derive(Clone, Debug, PartialEq)]
pub struct ColorScheme {
    /// One colour or more, with the style's opacity.
    strokes: Vec<Rgba>,
    fills: Vec<Rgba>,
    /// The same two lists without the opacity, which a byte would round.
    unfaded: [Vec<Rgba>; 2],
    opacity: [f32; 2],
    /// Whether `strokes` is the family's palette, from which a shape picks by its index.
    indexed: bool,
    by: ColorBy,
    /// The width of a stroke whose piece has width 1.
    pub width_px: f64,
    pub density: Option<Density>,
}

impl ColorScheme {
    pub fn new(style: &Style, graph: &Graph) -> Self {
        if style.color_by == ColorBy::Map {
            // This is a gradient with a flat stretch for each piece.
            let pieces = graph.first_level();
            let stepped = |colors: &[Rgba]| match colors {
                [] | [_] => colors.to_vec(),
                _ => (0..1024)
                    .map(|n| {
                        colors[(pieces.partition_point(|edge| edge.start <= f64::from(n) / 1023.0).max(1) - 1)
                            % colors.len()]
                    })
                    .collect(),
            };
            return Self::new(
                &Style {
                    stroke: stepped(&style.stroke),
                    fill: stepped(&style.fill),
                    color_by: ColorBy::Position,
                    ..style.clone()
                },
                graph,
            );
        }
        Self::with_palette(
            style,
            graph.palette.as_deref(),
            if style.color_by == ColorBy::Ramp { graph.greatest_level() } else { 0 },
        )
    }

    /// `palette` is the family's own, and a ramp ends at the level `top`.
    pub fn with_palette(style: &Style, palette: Option<&[Rgba]>, top: u32) -> Self {
        let (on_dark, alpha) = (style.background.is_dark(), style.background.alpha());
        let palette = palette.filter(|_| style.stroke.is_empty());
        let strokes = match palette {
            _ if style.stroke_width_px == 0.0 => &[Rgba::CLEAR],
            Some(palette) => palette,
            None if !style.stroke.is_empty() => &style.stroke[..],
            None if on_dark => &[Rgba::WHITE],
            None => &[Rgba::BLACK],
        };
        let indexed = palette.is_some() && strokes.len() > 1;
        // A family's palette was made for a black background. On a light one, a colour that would vanish becomes black.
        let is_lost = |color: Rgba| {
            indexed && !on_dark && alpha > 127 && (0..3).all(|n| color.0[n].abs_diff(style.background.0[n]) < 32)
        };
        let mut unfaded = [
            strokes.iter().map(|&color| if is_lost(color) { Rgba::BLACK } else { color }).collect(),
            style.fill.clone(),
        ];
        let (mut by, width_px) = (style.color_by, style.stroke_width_px);
        if by == ColorBy::Ramp {
            // A ramp is a list with a colour for each level.
            for colors in unfaded.iter_mut().skip(usize::from(indexed)).filter(|colors| colors.len() > 1) {
                *colors = (0..=top).map(|level| gradient(colors, f64::from(level) / f64::from(top.max(1)))).collect();
            }
            by = ColorBy::Level;
        }
        Self {
            strokes: Vec::new(),
            fills: Vec::new(),
            unfaded,
            opacity: [1.0; 2],
            indexed,
            by,
            width_px,
            density: style.density,
        }
        .faded([style.opacity as f32; 2])
    }

    /// The same colours with the opacities of strokes and of fills multiplied by these factors.
    pub fn faded(mut self, factors: [f32; 2]) -> Self {
        self.opacity = [0, 1].map(|n| self.opacity[n] * factors[n]);
        [self.strokes, self.fills] = [0, 1].map(|n| {
            // However faint, a colour that shows keeps an alpha.
            let opacity = |color: &Rgba| {
                if self.opacity[n] > 0.0 { self.opacity[n].max(1.0 / f32::from(color.alpha().max(1))) } else { 0.0 }
            };
            self.unfaded[n].iter().map(|color| color.faded(opacity(color))).collect()
        });
        self
    }

    /// The stroke and the fill in floats, with straight alpha.
    #[inline]
    pub fn precise(&self, color_state: ColorState, position: f64) -> [Paint; 2] {
        [0, 1].map(|n| {
            let Rgba(bytes) = if n == 0 && self.indexed {
                self.unfaded[0][usize::from(color_state.index)]
            } else {
                self.pick(&self.unfaded[n], color_state, position)
            };
            let [red, green, blue, alpha] = bytes.map(|byte| f32::from(byte) * (1.0 / 255.0));
            [red, green, blue, alpha * self.opacity[n]]
        })
    }

    /// The alpha of the least transparent colour.
    pub fn greatest_alpha(&self) -> u8 {
        self.strokes.iter().chain(&self.fills).map(|color| color.alpha()).max().unwrap_or(0)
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
        for color in self.unfaded.iter_mut().flatten() {
            *color = color.mix(Rgba([red, green, blue, color.alpha()]), 0.7);
        }
        self.faded([1.0; 2])
    }

    /// Whether each colour hides all or nothing of what is under it, the same wherever in the fractal it is.
    pub fn is_opaque(&self) -> bool {
        let all = |colors: &[Rgba], alpha: u8| colors.iter().all(|color| color.alpha() == alpha);
        [&self.strokes, &self.fills].into_iter().all(|colors| all(colors, u8::MAX) || all(colors, 0))
    }

    pub fn has_clear_strokes(&self) -> bool {
        self.strokes.iter().any(|color| (1..u8::MAX).contains(&color.alpha()))
    }

    pub fn has_fills(&self) -> bool {
        self.fills.iter().any(|color| color.alpha() > 0)
    }

    pub fn has_strokes(&self) -> bool {
        self.strokes.iter().any(|color| color.alpha() > 0)
    }

    /// How many straight stretches the gradient has: 0 if colour does not depend on position.
    pub fn stretches(&self) -> usize {
        if self.by == ColorBy::Position && !self.indexed { self.strokes.len().max(self.fills.len()) - 1 } else { 0 }
    }

    /// A colour state that gives a subtree the same colours, and is equal for all such states. It serves as a cache key.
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
            (ColorBy::Level | ColorBy::Ramp, _) => by_level(),
            (ColorBy::Position | ColorBy::Map, _) => gradient(colors, position),
        }
    }
}

/// The colour at a share of the way through two colours or more.
#[inline]
pub fn gradient(colors: &[Rgba], share: f64) -> Rgba {
    let along = share.clamp(0.0, 1.0) * (colors.len() - 1) as f64;
    let stop = (along as usize).min(colors.len() - 2);
    colors[stop].mix(colors[stop + 1], (along - stop as f64) as f32)
}
