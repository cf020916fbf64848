//! Colours: sRGB-encoded bytes, which blend as they are, like an SVG viewer's.

use std::fmt;

use color::{Hsl, OpaqueColor, Srgb};

use crate::error::{Error, Result, excerpt};

/// Red, green, blue and straight (not premultiplied) alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rgba(pub [u8; 4]);

impl Rgba {
    pub const CLEAR: Self = Self([0; 4]);
    pub const BLACK: Self = Self([0, 0, 0, 255]);
    pub const WHITE: Self = Self([255; 4]);

    /// The opaque colour `0xRRGGBB`.
    pub const fn from_hex(rgb: u32) -> Self {
        Self((rgb << 8 | 0xff).to_be_bytes())
    }

    /// Reads a CSS colour; `none` is transparent.
    pub fn parse(text: &str) -> Result<Self> {
        // CSS has both spellings, and the parser only one.
        let name = text.trim().to_lowercase().replace("grey", "gray");
        if name == "none" {
            return Ok(Self::CLEAR);
        }
        let parsed = color::parse_color(&name).map_err(|_| {
            Error::input(format!("`{}` is not a CSS colour such as red, #ff8800 or rgb(255 136 0)", excerpt(text)))
        })?;
        Ok(Self(parsed.to_alpha_color::<Srgb>().to_rgba8().to_u8_array()))
    }

    pub fn alpha(self) -> u8 {
        self.0[3]
    }

    /// The nearest bytes to four channels from 0 to 1.
    pub fn of(channels: [f32; 4]) -> Self {
        Self(channels.map(|channel| (channel * 255.0 + 0.5) as u8))
    }

    /// Whether white shows better on it than black.
    pub fn is_dark(self) -> bool {
        let [red, green, blue, alpha] = self.0.map(u32::from);
        alpha > 127 && 3 * red + 6 * green + blue < 1000
    }

    /// Over red, green and blue.
    pub fn distance_squared(self, other: Self) -> u32 {
        self.0.iter().zip(other.0).take(3).map(|(&a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    }

    /// The colour a share `t` of the way to `other`.
    #[inline]
    pub fn mix(self, other: Self, t: f32) -> Self {
        let channel = |i: usize| (f32::from(self.0[i]) * (1.0 - t) + f32::from(other.0[i]) * t + 0.5) as u8;
        Self([channel(0), channel(1), channel(2), channel(3)])
    }

    pub fn faded(self, opacity: f32) -> Self {
        let [r, g, b, a] = self.0;
        Self([r, g, b, (f32::from(a) * opacity + 0.5) as u8])
    }

    /// The colour turned round the hue wheel.
    pub fn hue_shifted(self, degrees: f32) -> Self {
        let [r, g, b, a] = self.0;
        let mut hsl = OpaqueColor::<Srgb>::from_rgb8(r, g, b).convert::<Hsl>();
        hsl.components[0] += degrees;
        let turned = hsl.to_rgba8();
        Self([turned.r, turned.g, turned.b, a])
    }

    pub fn premultiplied(self) -> [u8; 4] {
        let [r, g, b, a] = self.0;
        if a == 255 {
            return self.0;
        }
        let [r, g, b] = [r, g, b].map(|channel| ((u32::from(channel) * u32::from(a) + 127) / 255) as u8);
        [r, g, b, a]
    }
}

/// Red, green and blue from 0 to 1, for a hue from 0 to 360 degrees and a saturation and a brightness from 0 to 1.
#[inline]
pub fn rgb_from_hsb([hue, saturation, brightness]: [f32; 3]) -> [f32; 3] {
    let channel = |start: f32| {
        let turned = start + hue * (1.0 / 60.0);
        let sector = if turned >= 6.0 { turned - 6.0 } else { turned };
        brightness - brightness * saturation * (2.0 - (sector - 2.0).abs()).clamp(0.0, 1.0)
    };
    [channel(5.0), channel(3.0), channel(1.0)]
}

/// `#rrggbb`, with two more digits if it is not opaque.
impl fmt::Display for Rgba {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b, a] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")?;
        if a < 255 { write!(f, "{a:02x}") } else { Ok(()) }
    }
}

#[test]
fn grey_has_both_its_spellings() {
    assert_eq!(
        ["grey", "DarkSlateGrey"].map(|name| Rgba::parse(name).unwrap()),
        [0x808080, 0x2f4f4f].map(Rgba::from_hex)
    );
}
