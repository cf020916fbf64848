//! The outlines of a solid, for a laser to cut out of a sheet.

use std::f64::consts::TAU;
use std::str::FromStr;

use kurbo::{Point, Rect, Size, Vec2};
use serde::{Deserialize, Serialize};

use super::fit;
use super::layers::Layers;
use super::region::{MICROMETRE, Region, STEPS_PER_MM, edges, snap};
use super::stroker::Stroker;
use crate::error::{Error, Result, unknown};
use crate::export::artwork::Artwork;
use crate::export::messages::nothing_in_view;
use crate::export::options::{BORDER_MM, CutOptions, SolidOptions};
use crate::job::Job;
use crate::plane::geom::Polyline;

/// A round border has this many sides.
const CIRCLE_SIDES: u32 = 720;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BorderShape {
    Round,
    Square,
}

impl FromStr for BorderShape {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match &*word.to_lowercase() {
            "round" => Ok(Self::Round),
            "square" => Ok(Self::Square),
            _ => Err(unknown("border", word, ["round", "square"])),
        }
    }
}

impl CutOptions {
    /// The width at which a figure fits `room_mm` with its border. `figure_mm` is its size where it fits without one.
    pub fn width_within(&self, figure_mm: Size, room_mm: Size) -> Result<f64> {
        let across = match self.border {
            None => return Ok(figure_mm.width),
            Some(BorderShape::Round) => figure_mm.to_vec2().hypot(),
            Some(BorderShape::Square) => figure_mm.max_side(),
        };
        let rim_mm = self.border_mm;
        let inside = room_mm.min_side() - 2.0 * rim_mm;
        if inside <= 0.0 {
            return Err(Error::input(format!(
                "a border of {rim_mm} mm leaves no room on the paper; lower {BORDER_MM}"
            )));
        }
        Ok(figure_mm.width * inside / across)
    }
}

/// In millimetres. Each piece is its outline followed by its holes, and the largest comes first.
pub struct CutPart {
    pub pieces: Vec<Vec<Polyline>>,
    pub engraved: Vec<Polyline>,
}

/// A flat solid as seen from above.
pub fn part(artwork: &Artwork, solid: &SolidOptions, options: &CutOptions, job: &Job) -> Result<CutPart> {
    solid.check()?;
    if artwork.window.width() <= artwork.rounding {
        return Err(fit::no_width());
    }
    let (mut slices, bounds) = fit::slices(&Layers::single(artwork, solid, job)?, solid, job)?;
    let fit::Slice { mut body, raised: mut engraved } =
        slices.pop().filter(|slice| !slice.body.is_empty()).ok_or_else(nothing_in_view)?;
    if let Some(rim) = options.border {
        let middle = bounds.center();
        let farthest =
            body.rings().flatten().map(|at| middle.distance(Point::new(at.x.into(), at.y.into()))).fold(0.0, f64::max);
        let plate = |past: f64| match rim {
            BorderShape::Square => Region::rectangle(Rect::from_center_size(
                middle,
                (Vec2::splat(bounds.size().max_side() + 2.0 * past)).to_size(),
            )),
            BorderShape::Round => {
                let at = |n: u32| {
                    snap(middle + Vec2::from_angle(TAU * f64::from(n) / f64::from(CIRCLE_SIDES)) * (farthest + past))
                };
                Region::covered_by(&[(0..CIRCLE_SIDES).map(at).collect()])
            }
        };
        // The rim overlaps the outermost lines by half their width.
        let (rim, overlap) = (options.border_mm * STEPS_PER_MM, solid.line_mm / 2.0 * STEPS_PER_MM);
        (body, engraved) = match options.engrave {
            true => (plate(rim), if engraved.is_empty() { body } else { engraved }),
            false => {
                (body.union(plate(rim - overlap.min(rim / 2.0)).without(&plate(-overlap.min(rim / 2.0)))), engraved)
            }
        };
    }
    if let Some(kerf_mm) = options.kerf_mm.filter(|&kerf_mm| kerf_mm > 0.0) {
        let kerf = kerf_mm * STEPS_PER_MM;
        let grown = body.clone().union(band(&body, kerf / 2.0));
        job.check()?;
        match lost_gaps(&body, &grown, kerf) {
            0 => {}
            1 => job.notice(format!("a hole or slot is narrower than the kerf of {kerf_mm} mm, and is not cut")),
            count => job
                .notice(format!("{count} holes or slots are narrower than the kerf of {kerf_mm} mm, and are not cut")),
        }
        body = grown;
    }
    let in_mm = |ring: &super::region::Ring| {
        let points = ring
            .iter()
            .chain(ring.first())
            .map(|at| Point::new(f64::from(at.x) / STEPS_PER_MM, f64::from(at.y) / STEPS_PER_MM));
        Polyline { points: points.collect(), closed: true }
    };
    body.0.sort_by_cached_key(|piece| -Region(vec![piece.clone()]).twice_area());
    Ok(CutPart {
        pieces: body.0.iter().map(|piece| piece.iter().map(in_mm).collect()).collect(),
        engraved: engraved.rings().map(in_mm).collect(),
    })
}

/// What a round beam of this radius burns as it follows the region's outlines.
fn band(region: &Region, radius: f64) -> Region {
    let beam = Stroker::new(radius);
    Region::covered_by(&region.rings().flat_map(edges).map(|(start, end)| beam.line(start, end)).collect::<Vec<_>>())
}

/// How many of the gaps in `wanted` are still closed once the beam has followed the outlines of `cut`.
fn lost_gaps(wanted: &Region, cut: &Region, kerf: f64) -> usize {
    // A slightly wider beam leaves no slivers along the edges.
    let unburnt = cut.clone().without(&band(cut, kerf * 0.52 + f64::from(MICROMETRE))).without(wanted);
    // A round beam leaves a little in every inner corner, which is no gap.
    let slots =
        unburnt.0.into_iter().filter(|piece| Region(vec![piece.clone()]).twice_area() as f64 > 2.0 * kerf * kerf);
    let holes = |region: &Region| region.rings().count() - region.0.len();
    slots.count().max(holes(wanted).saturating_sub(holes(cut)))
}
