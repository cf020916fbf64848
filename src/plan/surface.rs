//! What `auto` detail paints on: the screen, or a stamp. Each thing is painted *under* those before it.

use std::sync::Arc;

use kurbo::{Affine, Point};

use super::mask::Mask;
use super::mesh::Mesh;
use super::stamps::Stamp;
use crate::schema::Rgba;

/// A premultiplied colour, each channel from 0 to 1.
///
/// In a stamp of a gradient the channels are instead the shares of four colours that each copy
/// names: the stroke at the stamp's start and at its end, and the fill at its start and at its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone(pub [f32; 4]);

impl Tone {
    pub const CLEAR: Self = Self([0.0; 4]);

    pub fn of(Rgba([red, green, blue, alpha]): Rgba) -> Self {
        Self([red, green, blue, u8::MAX].map(|channel| f32::from(channel) * f32::from(alpha) / 65025.0))
    }

    pub fn times(self, factor: f32) -> Self {
        Self(self.0.map(|channel| channel * factor))
    }

    pub fn to_bytes(self) -> [u8; 4] {
        self.0.map(|channel| (channel * 255.0 + 0.5) as u8)
    }
}

/// Each method returns the work that it did, or that drawing will do.
pub trait Surface {
    /// The surface's extent, and what is hidden on it by now.
    fn mask(&self) -> &Mask;

    /// How little room it has left for new stamps, from 0 to 1.
    fn crowding(&self) -> f64 {
        0.0
    }

    /// A round-capped line, or a dot.
    fn line(&mut self, from: Point, to: Point, radius: f64, tone: Tone) -> f64;

    fn shape(&mut self, mesh: &Arc<Mesh>, transform: Affine, radius: f64, stroke: Tone, fill: Tone) -> f64;

    /// A stamp, with what its channels stand for if they are not colours. Fails if there is no room for it.
    fn stamp(&mut self, stamp: &Stamp, surface_from_texel: Affine, tones: Option<[Tone; 4]>) -> Option<f64>;
}
