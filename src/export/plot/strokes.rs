//! Turns the figures in view into strokes: their outlines or their middles, and their fills as hatching.

use kurbo::{Affine, Point, Vec2};
use rustc_hash::FxHashMap;

use super::hide::{Occluder, inside};
use super::pens::Pens;
use super::{MAX_POINTS, Stroke, middle};
use crate::error::{Error, Result};
use crate::export::Artwork;
use crate::export::options::{HATCH_MM, PlotOptions};
use crate::job::Job;
use crate::plane::geom::{Polyline, clip};

/// Each fill colour is hatched in its own direction, so that one pen can tell them apart.
const HATCH_DEGREES: [f64; 4] = [45.0, 135.0, 15.0, 105.0];

/// The strokes in painting order, and the opaque fills among them.
pub fn gather(
    artwork: &Artwork,
    mm_from_world: Affine,
    options: &PlotOptions,
    pens: &mut Pens,
    job: &Job,
) -> Result<(Vec<Stroke>, Vec<Occluder>)> {
    let (mut strokes, mut occluders, mut hatching_pens) = (Strokes::default(), Vec::new(), FxHashMap::default());
    artwork.each_shape(job, |shape, figure| {
        let is_bare_fill = artwork.stroke(shape).alpha() == 0;
        if let ([Polyline { points, .. }], true) = (figure, is_bare_fill)
            && let [speck] = points[..]
        {
            let shows = artwork.crop().is_none_or(|crop| crop.contains(speck));
            if shows && let Some(pen) = pens.outline(artwork, shape, true) {
                strokes.speck(mm_from_world * speck, pen, options.pen_mm);
            }
            return Ok(());
        }
        let (hides, hatch) = (
            artwork.fill(shape).alpha() == u8::MAX,
            options.hatch_mm.and_then(|gap| Some((gap, pens.hatching(artwork, shape)?))),
        );
        let needs_rings = hides || hatch.is_some() || is_bare_fill;
        let rings: Vec<Vec<Point>> = (figure.iter().filter(|_| needs_rings).filter_map(Polyline::ring))
            .map(|ring| clip::ring(&ring, artwork.crop()))
            .map(|ring| ring.into_iter().map(|point| mm_from_world * point).collect())
            .collect();
        if is_bare_fill && let Some(lines) = middle::lines(&rings, options.pen_mm) {
            let Some(pen) = pens.outline(artwork, shape, true) else { return Ok(()) };
            lines.iter().flat_map(|line| line.windows(2)).for_each(|ends| strokes.add([ends[0], ends[1]], pen, true));
            return Ok(());
        }
        let first = strokes.next_order;
        if let Some((gap, pen)) = hatch {
            let next = hatching_pens.len();
            let turn = *hatching_pens.entry(pen).or_insert(next) % HATCH_DEGREES.len();
            let or_depth = if artwork.scene.has_depth() { " or lower the depth" } else { "" };
            strokes.hatch(&rings, Vec2::from_angle(HATCH_DEGREES[turn].to_radians()), gap, pen, or_depth)?;
        }
        occluders.extend(hides.then(|| Occluder::new(rings, first)).flatten());
        figure.iter().try_for_each(|whole| {
            let Some(pen) = pens.outline(artwork, shape, whole.ring().is_some()) else { return Ok(()) };
            // Where closed shapes touch, running straight on makes longer lines. But rounding needs
            // each shape's own corners.
            let follows = !whole.closed || options.round_mm.is_some();
            clip::polyline(whole, artwork.crop(), |line| {
                let dot = line.points.first().filter(|_| line.points.len() == 1).map(|&dot| [dot, dot]);
                for ends in line.points.windows(2).map(|ends| [ends[0], ends[1]]).chain(dot) {
                    strokes.add(ends.map(|end| mm_from_world * end), pen, follows);
                }
                Ok(())
            })
        })
    })?;
    Ok((strokes.all, occluders))
}

#[derive(Default)]
pub struct Strokes {
    pub all: Vec<Stroke>,
    next_order: u32,
    /// For each square of the pen's width that has a speck, the index of its dot.
    dots: FxHashMap<(i64, i64), usize>,
}

impl Strokes {
    /// `advice` ends the message of a refusal.
    pub fn hatch(&mut self, rings: &[Vec<Point>], along: Vec2, gap: f64, pen: u32, advice: &str) -> Result<()> {
        for ends in hatching(rings, along, gap) {
            self.add(ends, pen, false);
            if self.all.len() as f64 > MAX_POINTS {
                let lines = format!("hatching {gap} mm apart takes over {} million lines", MAX_POINTS / 1e6);
                return Err(Error::limit(format!("{lines}, which is the limit; raise {HATCH_MM}{advice}")));
            }
        }
        Ok(())
    }

    pub fn add(&mut self, ends: [Point; 2], pen: u32, follows: bool) {
        self.all.push(Stroke { ends, pen, order: self.next_order, follows });
        self.next_order += 1;
    }

    /// Adds a dot. It replaces an earlier one in the same square, which the pen would only ink again.
    fn speck(&mut self, at: Point, pen: u32, pen_mm: f64) {
        let square = ((at.x / pen_mm).floor() as i64, (at.y / pen_mm).floor() as i64);
        let index = *self.dots.entry(square).or_insert(self.all.len());
        self.add([at, at], pen, false);
        if index + 1 < self.all.len() {
            self.all.swap_remove(index);
        }
    }
}

/// Lines that fill `rings`. They lie on one grid for the whole sheet, so those of neighbours join up.
fn hatching(rings: &[Vec<Point>], along: Vec2, gap: f64) -> impl Iterator<Item = [Point; 2]> {
    let across = along.turn_90() * gap;
    let rows = rings.iter().flatten().map(|point| point.to_vec2().dot(across) / across.hypot2());
    let (low, high) = rows.fold((f64::MAX, f64::MIN), |(low, high), row| (low.min(row), high.max(row)));
    (low.ceil() as i64..=high.floor() as i64).flat_map(move |row| {
        let origin = (across * row as f64).to_point();
        let stretches =
            inside(rings.iter().map(Vec::as_slice), origin, along, 0.0).into_iter().filter(|[from, to]| from < to);
        stretches.map(move |stretch| stretch.map(|at| origin + along * at))
    })
}
