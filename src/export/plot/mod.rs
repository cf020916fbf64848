//! Lines for a pen, a laser or a CAD model, in millimetres.
//!
//! ```text
//! shapes  → hatch → hide → overlap → join → finish → route
//!           fills    what    what lies  lines    corners  the order
//!           to lines shows   on top     to paths          of the paths
//! ```

mod advice;
mod finish;
mod hide;
mod inks;
mod join;
mod middle;
mod overlap;
mod pens;
mod planner;
mod route;
mod strokes;

pub use inks::Inks;
use kurbo::{Affine, Point, Rect, Vec2};
use pens::Pens;
pub use planner::Planner;

use super::Artwork;

use super::trace::trace;
use crate::error::Result;
use crate::job::Job;
use crate::plane::geom::{Polyline, bounding_box};
use crate::schema::Rgba;

/// A plot is planned in memory: this many points take about 800 MB.
const MAX_POINTS: f64 = 5e6;

/// A DXF without `--plot` needs no planning, and takes less: about 300 MB in memory, and 600 MB as DXF.
const MAX_PLAIN_POINTS: f64 = 2e7;

/// The width that paths are shown with, if they are not for a pen.
const HAIRLINE_MM: f64 = 0.1;

pub struct Plot {
    pub layers: Vec<Layer>,
    pub pen_mm: f64,
}

/// What one pen draws, in order.
pub struct Layer {
    pub color: Rgba,
    pub paths: Vec<Polyline>,
    /// For a figure in space, the z of each point of each path.
    pub heights: Vec<Vec<f64>>,
    /// What it is for, if it is not a pen's.
    pub name: Option<&'static str>,
}

/// A straight line, or a dot if its ends are the same.
#[derive(Clone, Copy, Debug)]
struct Stroke {
    ends: [Point; 2],
    pen: u32,
    /// Its place in the painting order. The parts of a line that was cut up share one.
    order: u32,
    /// Whether the pen should come to it from the line before, where it has a choice.
    follows: bool,
}

impl Layer {
    fn new(color: Rgba, paths: Vec<Polyline>) -> Self {
        Self { color, paths, heights: Vec::new(), name: None }
    }
}

impl Plot {
    /// Engraving comes first and holes before outlines, so that nothing has fallen out when its turn comes.
    pub fn for_laser(part: super::solid::CutPart, job: &Job) -> Self {
        if part.pieces.len() > 1 {
            job.notice(format!(
                "the cut gives {} separate pieces; wider lines or a border may join them",
                part.pieces.len()
            ));
        }
        let outlines = part.pieces.into_iter().rev().flat_map(|piece| piece.into_iter().rev()).collect();
        let layers = [("ENGRAVE", [0, 0, 255, 255], part.engraved), ("CUT", [255, 0, 0, 255], outlines)];
        let layers = layers
            .into_iter()
            .filter(|layer| !layer.2.is_empty())
            .map(|(name, color, paths)| Layer { name: Some(name), ..Layer::new(Rgba(color), paths) });
        Self { layers: layers.collect(), pen_mm: HAIRLINE_MM }
    }

    /// The lines and polygons of a figure in space, in one layer.
    pub fn in_space(corners: &[Vec<[f64; 3]>], mm_from_world: Affine) -> Self {
        let scale = mm_from_world.as_coeffs()[0];
        let paths = corners.iter().map(|path| Polyline {
            points: path.iter().map(|&[x, y, _]| mm_from_world * Point::new(x, y)).collect(),
            closed: false,
        });
        let heights = corners.iter().map(|path| path.iter().map(|corner| corner[2] * scale).collect()).collect();
        Self { layers: vec![Layer { heights, ..Layer::new(Rgba::BLACK, paths.collect()) }], pen_mm: HAIRLINE_MM }
    }

    pub fn shift(&mut self, by: Vec2) {
        self.layers
            .iter_mut()
            .flat_map(|layer| &mut layer.paths)
            .flat_map(|path| &mut path.points)
            .for_each(|point| *point += by);
    }

    /// Each layer's own name, or its number and colour.
    pub fn layer_names(&self) -> Vec<String> {
        let name = |(Layer { name, color: Rgba([red, green, blue, _]), .. }, number): (&Layer, usize)| {
            name.map_or(format!("{number}_{red:02X}{green:02X}{blue:02X}"), str::to_owned)
        };
        self.layers.iter().zip(1..).map(name).collect()
    }

    /// Every outline as it is drawn, sorted into layers.
    pub fn as_drawn(artwork: &Artwork, mm_from_world: Affine, job: &Job) -> Result<Self> {
        artwork.check_limit("the DXF", MAX_PLAIN_POINTS, 30.0)?;
        let (mut pens, mut layers) = (Pens::as_drawn(), Vec::<Vec<Polyline>>::new());
        let mut last: Option<(u32, Point)> = None;
        trace(artwork, job, |shape, step| {
            let Some(pen) = pens.outline(artwork, shape, step.closed) else {
                last = None;
                return Ok(());
            };
            layers.resize_with(layers.len().max(pen as usize + 1), Vec::new);
            let (paths, point) = (&mut layers[pen as usize], mm_from_world * step.point);
            match (last.replace((pen, point)).filter(|_| !step.starts), paths.last_mut()) {
                (Some((before, _)), Some(path)) if before == pen => path.points.push(point),
                (Some((_, from)), _) => paths.push(Polyline { points: vec![from, point], closed: false }),
                (None, _) => paths.push(Polyline { points: vec![point], closed: step.closed }),
            }
            Ok(())
        })?;
        Self::of(&pens, layers).ok_or_else(|| artwork.empty_error())
    }

    /// Cuts the paths that have more than `most` points.
    pub fn split(&mut self, most: u32) {
        for layer in &mut self.layers {
            layer.paths = layer.paths.drain(..).flat_map(|path| finish::split(path, most as usize)).collect();
        }
    }

    /// There is none if every layer is empty.
    fn of(pens: &Pens, layers: Vec<Vec<Polyline>>) -> Option<Self> {
        let layers = pens.colors().iter().zip(layers).map(|(&color, paths)| Layer::new(color, paths));
        let layers: Vec<Layer> = layers.filter(|layer| !layer.paths.is_empty()).collect();
        (!layers.is_empty()).then_some(Self { layers, pen_mm: HAIRLINE_MM })
    }

    pub fn paths(&self) -> impl Iterator<Item = &Polyline> {
        self.layers.iter().flat_map(|layer| &layer.paths)
    }

    pub fn bounds(&self) -> Option<Rect> {
        bounding_box(self.paths().flat_map(|path| path.points.iter().copied()))
    }

    pub fn points(&self) -> usize {
        self.paths().map(|path| path.points.len()).sum()
    }

    fn drawn_mm(&self) -> f64 {
        self.paths().flat_map(|path| path.points.windows(2)).fold(0.0, |sum, ends| sum + ends[0].distance(ends[1]))
    }

    fn travel_mm(&self) -> f64 {
        self.layers.iter().map(|layer| route::travel(&layer.paths)).sum()
    }

    pub fn report(&self) -> String {
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let (paths, layers) = (counted(self.paths().count(), "path"), counted(self.layers.len(), "layer"));
        format!("{paths} in {layers}: {:.1} mm drawn, {:.1} mm of travel", self.drawn_mm(), self.travel_mm())
    }
}

#[cfg(test)]
mod tests;
