//! Gives a source that has colours of its own those of a palette.
//!
//! A colour's place in the palette is how far it stands out from the source's background, and a vivid colour's hue moves
//! it back from there. So shading stays shading, a rainbow goes through the palette, and an eraser still erases.

use super::Style;
use super::colors::gradient;
use crate::paint::Paint;
use crate::schema::Rgba;

/// A colour that stands out by less than this fades into the background.
const FAINT: f32 = 0.12;
/// How much red, green and blue each count for the eye.
const LUMA: [f32; 3] = [0.3, 0.6, 0.1];

#[derive(Clone, Debug)]
pub struct Recoloring {
    /// Two or more, from the faintest on the new background to the strongest.
    colors: Vec<Rgba>,
    /// The source's own, and the one that shows.
    backgrounds: [Rgba; 2],
}

impl Recoloring {
    /// There is none unless the style has a palette.
    pub fn new(style: &Style, own_background: Rgba) -> Option<Self> {
        let opaque = |color: Rgba, or: Rgba| if color.alpha() > 127 { color } else { or };
        let own = opaque(own_background, Rgba::WHITE);
        let shown = if style.names_background { opaque(style.background, own) } else { own };
        let mut colors = style.palette.clone();
        let contrast = |color: &Rgba| (0..3).map(|n| f32::from(color.0[n].abs_diff(shown.0[n])) * LUMA[n]).sum::<f32>();
        if contrast(colors.first()?) > contrast(colors.last()?) {
            colors.reverse();
        }
        colors.resize(colors.len().max(2), colors[0]);
        Some(Self { colors, backgrounds: [own, shown] })
    }

    pub fn apply(&self, [red, green, blue, alpha]: Paint) -> Paint {
        let own = self.backgrounds[0].0.map(|byte| f32::from(byte) / 255.0);
        let standing_out = |n: usize| LUMA[n] * (([red, green, blue][n] - own[n]) / own[n].max(1.0 - own[n])).powi(2);
        let tone = (0..3).map(standing_out).sum::<f32>().sqrt();
        let most = red.max(green).max(blue);
        let saturation = (most - red.min(green).min(blue)) / most.max(0.2);
        let from_red = f32::atan2(3f32.sqrt() * (green - blue), 2.0 * red - green - blue).abs() / std::f32::consts::PI;
        let color = gradient(&self.colors, (tone * (1.0 - saturation * from_red / 2.0)).into());
        let [red, green, blue, _] =
            self.backgrounds[1].mix(color, (tone / FAINT).min(1.0)).0.map(|byte| f32::from(byte) / 255.0);
        [red, green, blue, alpha]
    }
}

#[test]
fn the_background_stays_the_background_and_the_strongest_ink_the_strongest() {
    let style = crate::testing::preset("dragon", &["style.background=black", "style.palette=yellow,navy"]).style;
    let recoloring = Recoloring::new(&style, Rgba::WHITE).unwrap();
    let new = [[1.0; 4], [0.0, 0.0, 0.0, 0.5]].map(|paint| Rgba::of(recoloring.apply(paint)).0);
    assert_eq!(new, [[0, 0, 0, 255], [255, 255, 0, 128]]);
}
