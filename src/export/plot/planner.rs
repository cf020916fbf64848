//! Makes what shows of some figures into as few and as well ordered paths as we can find.

use kurbo::{Affine, Rect, Vec2};

use super::advice::PlotterPen;
use super::pens::Pens;
use super::{MAX_POINTS, Plot, Stroke, finish, hide, join, overlap, route, strokes};
use crate::error::{Error, Result};
use crate::export::Artwork;
use crate::export::cut_off::CutOff;
use crate::export::messages::nothing_in_view;
use crate::export::options::{PEN_MM, PlotOptions};
use crate::export::resolution::Tool;
use crate::export::space::Projection;
use crate::job::Job;
use crate::plane::geom::Polyline;
use crate::schema::Rgba;

/// Points and lines closer than this share of a figure's size are one: 0.0004 mm in 200.
const TOLERANCE: f64 = 2e-6;
/// The directions of the hatching that is added for each step into the shade.
const SHADE_DEGREES: [f64; 3] = [50.0, 140.0, 95.0];

pub struct Planner<'a> {
    options: &'a PlotOptions,
    pens: Pens,
    strokes: Vec<Stroke>,
    /// The box round the figures, and the distance within which points are one.
    bounds: Option<Rect>,
    tolerance: f64,
    /// Whether bits of hidden outlines that are smaller than the pen are left out.
    drops_scraps: bool,
    /// Why there may be nothing to draw.
    if_empty: Error,
}

impl<'a> Planner<'a> {
    pub fn new(options: &'a PlotOptions, background: Rgba) -> Self {
        let (pens, if_empty) = (Pens::for_paper(options.pens.as_ref(), background), nothing_in_view());
        Self { options, pens, strokes: Vec::new(), bounds: None, tolerance: 1e-9, drops_scraps: false, if_empty }
    }

    /// Makes room for a figure whose points may be off by `slack` in its world.
    fn admit(&mut self, window: Rect, slack: f64, mm_from_world: Affine) {
        let bounds = mm_from_world.transform_rect_bbox(window);
        self.tolerance =
            self.tolerance.max(bounds.size().max_side() * TOLERANCE).max(slack * mm_from_world.as_coeffs()[0]);
        self.bounds = Some(self.bounds.map_or(bounds, |all| all.union(bounds)));
    }

    /// Strokes of a later figure come later in the painting order.
    fn append(&mut self, mut strokes: Vec<Stroke>) {
        let first = self.strokes.last().map_or(0, |last| last.order + 1);
        strokes.iter_mut().for_each(|stroke| stroke.order += first);
        if self.strokes.is_empty() { self.strokes = strokes } else { self.strokes.append(&mut strokes) }
    }

    pub fn add_flat(&mut self, artwork: &Artwork, mm_from_world: Affine, job: &Job) -> Result<()> {
        let (options, scale) = (self.options, mm_from_world.as_coeffs()[0]);
        let pen = PlotterPen { width_mm: artwork.window.width() * scale, pen_mm: options.pen_mm };
        // An arc is several points.
        let limit = if options.round_mm.is_some() { MAX_POINTS / 4.0 } else { MAX_POINTS } - self.strokes.len() as f64;
        let cut_off = CutOff::of(artwork, pen.pen_mm / scale, limit);
        let artwork = &artwork.with_cut_off(cut_off);
        artwork.check_limit("the plot", limit, 20.0).map_err(|error| match artwork.scene.has_depth() {
            true => pen.advise(artwork, error),
            false => Error::limit(format!("{}, and so does a wider {PEN_MM}", error.message())),
        })?;
        let specks = cut_off.map(|cut_off| cut_off.notice(&format!("the {} mm pen", pen.pen_mm)));
        specks.or_else(|| pen.fine_detail(artwork)).into_iter().for_each(|warning| job.notice(warning));
        self.admit(artwork.window, artwork.rounding, mm_from_world);
        self.pens.next_figure(artwork.shapes.graph().is_none());
        (self.drops_scraps, self.if_empty) = (!artwork.scene.has_depth(), artwork.empty_error());
        let (strokes, occluders) =
            strokes::gather(artwork, mm_from_world, options, &mut self.pens, &job.part(0.0, 0.25))?;
        self.append(hide::visible(strokes, occluders, self.tolerance, &job.part(0.25, 1.0))?);
        Ok(())
    }

    pub fn add_projection(&mut self, projection: &Projection, mm_from_world: Affine, job: &Job) -> Result<()> {
        self.admit(projection.window, Projection::SLACK, mm_from_world);
        self.pens.next_figure(true);
        self.drops_scraps = true;
        let mut strokes = strokes::Strokes::default();
        for (gap, (ring, directions, color)) in
            self.options.hatch_mm.into_iter().flat_map(|gap| projection.shaded().map(move |it| (gap, it)))
        {
            let (rings, Some(pen)) = ([ring.iter().map(|&at| mm_from_world * at).collect()], self.pens.pen(color))
            else {
                continue;
            };
            for degrees in &SHADE_DEGREES[..directions] {
                strokes.hatch(&rings, Vec2::from_angle(degrees.to_radians()), gap, pen, "")?;
            }
            job.check()?;
        }
        for (ends, color) in projection.borders() {
            self.pens.pen(color).inspect(|&pen| strokes.add(ends.map(|end| mm_from_world * end), pen, false));
        }
        self.append(strokes.all);
        job.advance(1.0)
    }

    /// The darkest pen draws the `captions`.
    pub fn finish(self, captions: Vec<Polyline>, job: &Job) -> Result<Plot> {
        let Self { options, pens, mut strokes, tolerance, .. } = self;
        let bounds = self.bounds.unwrap_or_default();
        pens.reduce(&mut strokes, job);
        let strokes = overlap::topmost(strokes, tolerance, &job.part(0.0, 0.3))?;
        let mut layers = join::paths(&strokes, tolerance, options.round_mm.is_some(), &job.part(0.3, 0.6))?;
        drop(strokes);
        for paths in &mut layers {
            let kept = paths.drain(..).filter(|path| !(self.drops_scraps && finish::is_scrap(path, options.pen_mm)));
            let kept = kept.map(|path| finish::straightened(path, tolerance));
            *paths =
                kept.map(|path| finish::rounded(path, options.round_mm, bounds.size().max_side() * 2e-5)).collect();
        }
        let in_use = layers.iter_mut().zip(pens.colors()).filter(|(paths, _)| !paths.is_empty());
        in_use
            .min_by_key(|(_, color)| color.distance_squared(Rgba::BLACK))
            .ok_or(self.if_empty.clone())?
            .0
            .extend(captions);
        let (count, mut routed) = (layers.len() as f64, Vec::<Vec<Polyline>>::new());
        for (paths, n) in layers.into_iter().zip(1..) {
            routed.push(route::shortest(paths, job)?);
            job.advance(0.6 + 0.4 * f64::from(n) / count)?;
        }
        let dots = routed.iter_mut().flatten().filter(|path| path.points.len() == 1);
        let dots = dots.map(|dot| finish::dash(dot, bounds.center())).count();
        if dots > 0 {
            let which =
                if dots == 1 { "the plot's one dot is".into() } else { format!("each of the plot's {dots} dots is") };
            job.notice(format!(
                "{which} a dash of {} mm, since many plotters skip a path of no length",
                finish::DASH_MM
            ));
        }
        let mut plot = Plot { pen_mm: options.pen_mm, ..Plot::of(&pens, routed).ok_or(self.if_empty)? };
        pens.notices(&plot.layers).for_each(|notice| job.notice(notice));
        options.max_vertices.into_iter().for_each(|most| plot.split(most));
        Ok(plot)
    }
}
