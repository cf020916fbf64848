//! The samples of a stamp, with hard edges: soft ones, blended over each other by the thousand, would thicken it.
//!
//! Stamps are painted here and not on the GPU because here the walk sees at once what is hidden.

use std::sync::Arc;

use kurbo::{Affine, Point};

use super::budget::{ROW, TEXEL};
use super::mask::Mask;
use super::mesh::Mesh;
use super::spans;
use super::stamps::Stamp;
use super::surface::{Surface, Tone};

/// A [`Tone`] in 16 bits a channel.
pub type Texel = [u16; 4];

const FULL: f32 = u16::MAX as f32;

/// A sample that lets less than this through counts as covered.
const NEARLY_NOTHING: f32 = 0.004;

#[derive(Debug)]
pub struct Canvas {
    pub mask: Mask,
    pub texels: Vec<Texel>,
    /// Whether channels are shares of a gradient's colours, and not red, green, blue and alpha.
    shares: bool,
    /// Whether every tone is opaque, so that an open sample is empty.
    opaque: bool,
    /// Samples that the present stroke has touched and that are not full: covered until it ends, so that
    /// its joins are no darker than the rest.
    touched: Vec<(usize, usize)>,
    crossings: Vec<(usize, f64)>,
}

impl Canvas {
    pub fn new(width: usize, height: usize, shares: bool, opaque: bool) -> Self {
        let (mask, texels) = (Mask::new(width, height), vec![[0; 4]; width * height]);
        Self { mask, texels, shares, opaque, touched: Vec::new(), crossings: Vec::new() }
    }

    #[inline]
    fn span(&mut self, row: usize, first: f64, last: f64, tone: Texel) {
        let texels = &mut self.texels[row * self.mask.width..][..self.mask.width];
        self.mask.fill(row, first, last, |x| {
            if self.opaque {
                texels[x] = tone;
            } else if !blend_under(&mut texels[x], tone, self.shares) {
                self.touched.push((x, row));
            }
            true
        });
    }

    /// Ends a stroke or a fill, and returns the work of blending it.
    fn lift(&mut self) -> f64 {
        let work = self.touched.len() as f64 * 3.0 * TEXEL;
        for (x, y) in self.touched.drain(..) {
            self.mask.uncover(x, y);
        }
        work
    }

    #[inline]
    fn capsule(&mut self, from: Point, to: Point, radius: f64, tone: Texel) -> f64 {
        let mut work = 0.0;
        spans::capsule(from, to, radius, self.mask.height, |row, first, last| {
            self.span(row, first, last, tone);
            work += ROW;
        });
        work
    }
}

impl Surface for Canvas {
    fn mask(&self) -> &Mask {
        &self.mask
    }

    #[inline]
    fn line(&mut self, from: Point, to: Point, radius: f64, tone: Tone) -> f64 {
        self.capsule(from, to, radius, texel(tone)) + self.lift()
    }

    fn shape(&mut self, mesh: &Arc<Mesh>, transform: Affine, radius: f64, stroke: Tone, fill: Tone) -> f64 {
        let placed = |(from, to): (Point, Point)| (transform * from, transform * to);
        let mut work = mesh.segments as f64 * ROW;
        if stroke != Tone::CLEAR {
            let tone = texel(stroke);
            work += mesh.lines().map(placed).map(|(from, to)| self.capsule(from, to, radius, tone)).sum::<f64>();
            work += self.lift();
        }
        if fill != Tone::CLEAR {
            let (mut crossings, tone) = (std::mem::take(&mut self.crossings), texel(fill));
            spans::polygon(mesh.borders().map(placed), self.mask.height, &mut crossings, |row, first, last| {
                self.span(row, first, last, tone);
            });
            work += crossings.len() as f64 * 2.0 * ROW + self.lift();
            self.crossings = crossings;
        }
        work
    }

    fn stamp(&mut self, stamp: &Stamp, canvas_from_texel: Affine, tones: Option<[Tone; 4]>) -> Option<f64> {
        let source = &stamp.canvas;
        let (width, height) = (source.mask.width, source.mask.height);
        // Fixed point, with 16 bits after the point.
        let [a, b, c, d, e, f] = canvas_from_texel.inverse().as_coeffs().map(|number| number * 65536.0);
        let (right_u, right_v) = (a as i64, b as i64);
        let mut looked_at = 0;
        for (row, first, last) in spans::parallelogram(source.mask.rect(), canvas_from_texel, self.mask.height) {
            let y = row as f64 + 0.5;
            let (u, v) = ((a / 2.0 + c * y + e) as i64, (b / 2.0 + d * y + f) as i64);
            let texels = &mut self.texels[row * self.mask.width..][..self.mask.width];
            self.mask.fill(row, first, last, |x| {
                looked_at += 1;
                let (u, v) = (((u + right_u * x as i64) >> 16) as usize, ((v + right_v * x as i64) >> 16) as usize);
                let found = if u < width && v < height { source.texels[v * width + u] } else { [0; 4] };
                if found == [0; 4] {
                    return false;
                }
                let found = tones.as_ref().map_or(found, |tones| recolored(found, tones));
                if self.opaque {
                    texels[x] = found;
                }
                self.opaque || blend_under(&mut texels[x], found, self.shares)
            });
        }
        Some(f64::from(looked_at) * TEXEL + height as f64 * ROW)
    }
}

#[inline]
fn texel(tone: Tone) -> Texel {
    tone.0.map(|channel| (channel * FULL + 0.5) as u16)
}

#[inline]
fn recolored(shares: Texel, [a, b, c, d]: &[Tone; 4]) -> Texel {
    // A stroke's shares stay a stroke's, and a fill's a fill's.
    let [p, q, r, s] = shares.map(f32::from);
    let mixed = [p * a.0[0] + q * b.0[0], p * a.0[1] + q * b.0[1], r * c.0[2] + s * d.0[2], r * c.0[3] + s * d.0[3]];
    mixed.map(|channel| (channel + 0.5) as u16)
}

/// Puts `tone` under a sample, and says whether the sample is now full.
#[inline]
fn blend_under(sample: &mut Texel, tone: Texel, shares: bool) -> bool {
    let clear =
        |texel: Texel| 1.0 - if shares { texel.map(f32::from).iter().sum() } else { f32::from(texel[3]) } / FULL;
    let through = clear(*sample);
    for (channel, added) in sample.iter_mut().zip(tone) {
        *channel = (f32::from(*channel) + f32::from(added) * through + 0.5) as u16;
    }
    through * clear(tone) < NEARLY_NOTHING
}
