//! What an export holds: a scene's shapes at its depth, cropped to its view if it has one.

use std::sync::Arc;

use kurbo::{Point, Rect};

use super::cut_off::CutOff;
use super::options::SIZE;
use super::space::outline;
use crate::error::{Error, Result};
use crate::export::messages::{depth_that_would, nothing_in_view};
use crate::geometry::{Geometry, Summary};
use crate::job::Job;
use crate::math::{Transform, Vector, greatest_fitting};
use crate::plane::display::{ExportShape, Shapes, Style};
use crate::plane::geom::{Polyline, Size};
use crate::plane::graph::measure::points_of;
use crate::scene::{Framing, Scene};
use crate::schema::Rgba;

/// From farther out, the page and the stroke widths would be larger than readers of SVG accept.
const MIN_ZOOM: f64 = 1e-6;
/// The squares of smaller lengths would round to zero, and those of greater ones overflow.
const MIN_SIZE: f64 = 1e-140;
const MAX_SIZE: f64 = 1e140;

/// A flattened curve is off by at most this share of the window: 0.004 mm in 200.
const FLATNESS: f64 = 2e-5;

/// A fractal repeats itself, so the first pieces of a walk stand for the rest.
pub const SAMPLED_PIECES: usize = 50_000;

/// Colours that differ by less than this in every channel look alike.
const SAME_COLOR: u8 = 8;

#[derive(Clone)]
pub struct Artwork {
    pub scene: Scene,
    pub depth: u32,
    pub shapes: Arc<Shapes>,
    /// Set if a tool is too coarse for some of a design's shapes.
    cut_off: Option<CutOff>,
    /// The world rectangle that the scene's view shows, if it has a view.
    pub view: Option<Rect>,
    /// The part of the view in which shapes show. A design's own frame may make it smaller.
    shown: Option<Rect>,
    /// The tight box round the geometry, cut to the view. It may have no width or no height.
    pub window: Rect,
    /// Whether the view cuts anything off.
    pub cropped: bool,
    /// World units to a pixel of the picture, which is the unit of stroke widths.
    pub pixel: f64,
    /// The farthest that two points which are meant to be one may lie apart, through rounding.
    pub rounding: f64,
    size: Size,
    /// Stops the expansions that advice on depth takes.
    job: Job,
}

impl Artwork {
    /// `size` is that of the picture which the view refers to.
    pub fn new(scene: Scene, size: Size, job: &Job) -> Result<Self> {
        let scene = scene.flattened(size, job)?;
        Self::of_geometry(scene.geometry()?, scene, size, job)
    }

    /// The same for a flat solid or a cut part, of which solids in space give their shadows.
    pub fn outline(scene: Scene, size: Size, job: &Job) -> Result<Self> {
        if !scene.source.is_solid() {
            return Self::new(scene, size, job);
        }
        let scene = scene.flattened(size, job)?;
        let style = Style {
            background: Rgba::WHITE,
            fill: vec![Rgba::BLACK],
            stroke_width_px: 0.0,
            opacity: 1.0,
            ..scene.style.clone()
        };
        Self::of_geometry(outline::shadows(&scene, job)?, Scene { style, ..scene }, size, job)
    }

    fn of_geometry(mut geometry: Geometry, scene: Scene, size: Size, job: &Job) -> Result<Self> {
        let mut summary = geometry.summary(size.into(), job)?;
        let (view, has_view) = (scene.view(&summary, size), scene.framing != Framing::default());
        if has_view && view.is_deep(summary.bounds, size) {
            return Err(Error::limit("this zoom is too deep to export; only render and animate go there"));
        } else if has_view && view.zoom(summary.bounds, size) < MIN_ZOOM {
            return Err(Error::limit(format!("this view is too far out to export; the least zoom is {MIN_ZOOM:e}")));
        }
        let pixel = view.pixel(size);
        let view = Some(Rect::from_center_size(view.center.to_point(), size.rect().size() * pixel));
        let view = view.filter(|_| has_view).or(summary.own_frame);
        if view.is_some() && !scene.source.is_solid() && scene.depth(Some(pixel)) != summary.depth {
            geometry = scene.geometry_at(scene.depth(Some(pixel)), false)?;
            summary = geometry.summary(size.into(), job)?;
        }
        geometry.notices().iter().for_each(|notice| job.notice(notice));
        if scene.drawn < 1.0 {
            job.notice("only a picture or a film stops where the pen is, so this file has the whole figure");
        }
        scene.require_shapes(&summary)?;
        if summary.bounds.size().max_side() > MAX_SIZE {
            return Err(Error::limit(format!("the fractal is too large to export: the greatest size is {MAX_SIZE:e}")));
        }
        let shown = view.map(|view| geometry.clip().map_or(view, |clip| clip.intersect(view)));
        let shapes = geometry.shapes(&scene.style, shown, (size.into(), pixel), job)?;
        let bounds = shapes.bounds();
        if shapes.count().is_zero() || shown.is_some_and(|shown| !shown.overlaps(bounds)) {
            return Err(nothing_in_view());
        }
        if bounds.size().max_side() > 0.0 && bounds.size().max_side() < MIN_SIZE {
            return Err(Error::limit(format!("the fractal is too small to export: the least size is {MIN_SIZE:e}")));
        }
        let (window, Summary { depth, bounds: Rect { x0, y0, x1, y1 }, .. }) =
            (shown.map_or(bounds, |shown| shown.intersect(bounds)), summary);
        let rounding = [x0, y0, x1, y1].map(f64::abs).into_iter().fold(0.0, f64::max) * 1e-13;
        Ok(Self {
            scene,
            depth,
            shapes: Arc::new(shapes),
            cut_off: None,
            view,
            shown,
            window,
            cropped: window != bounds,
            pixel,
            rounding,
            size,
            job: job.clone(),
        })
    }

    /// Another view of the same scene.
    pub fn framed(&self, framing: Framing, size: Size) -> Result<Self> {
        Self::outline(Scene { framing, ..self.scene.clone() }, size, &self.job)
    }

    /// The shapes of another depth, in the same window.
    pub fn at_depth(&self, depth: u32) -> Result<Self> {
        let geometry = match self.scene.source.is_solid() {
            true => outline::shadows_at(&self.scene, depth, &self.job)?,
            false => self.scene.geometry_at(depth, false)?,
        };
        let shapes = geometry.shapes(&self.scene.style, self.crop(), (self.size.into(), self.pixel), &self.job)?;
        Ok(Self { depth, shapes: Arc::new(shapes), ..self.clone() })
    }

    /// The same without its specks.
    pub fn with_cut_off(&self, cut_off: Option<CutOff>) -> Self {
        Self { cut_off, ..self.clone() }
    }

    /// The greatest depth under `too_deep` that `fits`, if every lower one fits too.
    pub fn greatest_depth(&self, too_deep: u32, mut fits: impl FnMut(&Self) -> bool) -> Option<u32> {
        let fits = |depth: u32| self.job.check().map(|()| self.at_depth(depth).is_ok_and(|other| fits(&other)));
        greatest_fitting(0..too_deep, fits).ok()?
    }

    /// The error for a drawing that came out empty, with the likely cause.
    pub fn empty_error(&self) -> Error {
        let mut is_unseen = None;
        self.shapes
            .each_of_first(SAMPLED_PIECES, |shape| is_unseen = is_unseen.or(Some(self.stroke(shape).alpha() == 0)));
        if is_unseen == Some(true) {
            Error::input("there is nothing to draw: the style has no stroke, and no fill that shows")
        } else {
            nothing_in_view()
        }
    }

    #[inline]
    pub fn stroke(&self, shape: &ExportShape<'_>) -> Rgba {
        self.color(shape, 0)
    }

    #[inline]
    pub fn fill(&self, shape: &ExportShape<'_>) -> Rgba {
        self.color(shape, 1)
    }

    /// A colour whose opacity is too faint for a byte keeps the least alpha, so that its shape is not lost.
    #[inline]
    fn color(&self, shape: &ExportShape<'_>, part: usize) -> Rgba {
        let mut color = self.shapes.colors_of(shape)[part];
        if color.alpha() == 0 && self.shapes.paints_of(shape)[part][3] > 0.0 {
            color.0[3] = 1;
        }
        color
    }

    /// Whether a fill looks like the background. A transparent background counts as white.
    pub fn is_background(&self, fill: Rgba) -> bool {
        let paper = Some(self.scene.style.background).filter(|color| color.alpha() > 0).unwrap_or(Rgba::WHITE);
        (0..3).all(|channel| fill.0[channel].abs_diff(paper.0[channel]) < SAME_COLOR)
    }

    /// The rectangle to cut shapes to, if any need cutting.
    pub fn crop(&self) -> Option<Rect> {
        self.shown.filter(|_| self.cropped)
    }

    /// [`Self::crop`] with room for the widest stroke. Cutting a shape makes new edges, whose strokes must not show.
    pub fn padded_crop(&self) -> Option<Rect> {
        let widest = self.scene.style.stroke_width_px * self.pixel * f64::from(self.shapes.widest()) + self.pixel;
        self.crop().map(|crop| crop.inflate(widest, widest))
    }

    /// About how many points the export has, or a refusal if that is over `limit`. `what` is a noun
    /// with its article, such as "a pen plot", and `bytes_per_point` gives the size in the message.
    pub fn check_limit(&self, what: &str, limit: f64, bytes_per_point: f64) -> Result<f64> {
        let points = self.points();
        if points <= limit {
            return Ok(points);
        }
        let advice = self.depth_advice(|other| other.points() <= limit);
        let amount = match points * bytes_per_point {
            bytes if (1.0..1e18).contains(&bytes) => {
                format!("about {points:.2e} points ({})", indicatif::DecimalBytes(bytes as u64))
            }
            _ if points.is_finite() => format!("about {points:.2e} points"),
            _ => format!("{} shapes", self.shapes.count()),
        };
        let (subject, millions) = (self.with_depth(what), limit / 1e6);
        Err(Error::limit(format!(
            "{subject} would have {amount}, and the limit is {millions} million points; {advice}"
        )))
    }

    /// Puts the depth before the subject of a message, unless the scene has no depth.
    pub fn with_depth(&self, subject: &str) -> String {
        if self.scene.has_depth() { format!("at depth {} {subject}", self.depth) } else { subject.into() }
    }

    /// Names the greatest depth that `fits`, for a refusal.
    pub fn depth_advice(&self, fits: impl FnMut(&Self) -> bool) -> String {
        match self.greatest_depth(self.depth, fits) {
            Some(depth) => depth_that_would("fit", depth),
            None if !self.scene.has_depth() => format!("a smaller {SIZE} gives a design fewer shapes"),
            None => "no depth would fit".into(),
        }
    }

    /// About how many points are in view.
    pub fn points(&self) -> f64 {
        self.cut_off.map_or_else(|| self.shapes.points(), |cut_off| cut_off.points)
    }

    /// Whether the figure lies in space.
    pub fn is_spatial(&self) -> bool {
        self.scene.source.is_spatial() && self.shapes.graph().is_none()
    }

    /// Hands `visit` each shape that may reach into the view, with its outline as straight pieces, and reports progress.
    /// A speck is a dot, or is left out.
    pub fn each_shape(
        &self,
        job: &Job,
        mut visit: impl FnMut(&ExportShape<'_>, &[Polyline]) -> Result<()>,
    ) -> Result<()> {
        let mut line = [Polyline { points: vec![Point::ZERO; 2], closed: false }];
        self.each_whole_shape(job, |shape| {
            match self.cut_off.filter(|cut_off| !shape.is_line && cut_off.is_speck(shape)) {
                _ if shape.is_line => {
                    line[0].points.copy_from_slice(&[0.0, 1.0].map(|x| shape.transform * Point::new(x, 0.0)));
                    visit(shape, &line)
                }
                Some(cut_off) if !cut_off.keeps_dots => Ok(()),
                Some(_) => {
                    visit(shape, &[Polyline { points: vec![shape.transform * shape.bounds.center()], closed: false }])
                }
                None => visit(shape, &self.polylines(shape, self.crop())),
            }
        })
    }

    /// Hands `visit` each shape that may reach into the view, and reports progress.
    pub fn each_whole_shape(&self, job: &Job, mut visit: impl FnMut(&ExportShape<'_>) -> Result<()>) -> Result<()> {
        let (total, mut done) = (self.shapes.points(), 0.0);
        self.shapes.each(job, |shape| {
            done += points_of(shape.outline);
            visit(shape).and_then(|()| job.advance(done / total))
        })
    }

    /// One shape as straight pieces. Outside `window` they follow its curves only roughly.
    pub fn polylines(&self, shape: &ExportShape<'_>, window: Option<Rect>) -> Vec<Polyline> {
        // A small circle stays round, however small.
        let size = shape.world_bounds().size().max_side();
        let tolerance = (self.window.size().max_side() * FLATNESS).min(size / 200.0).max(self.rounding);
        let outline = shape.outline.transformed(&Transform::of(shape.transform));
        let flat = |contour: &crate::plane::geom::Contour<f64>| Polyline {
            points: contour.flatten(tolerance, window).iter().map(Vector::to_point).collect(),
            closed: contour.closed,
        };
        outline.0.iter().map(flat).collect()
    }
}

#[cfg(test)]
impl Artwork {
    /// A preset with `KEY=VALUE` changes, in a square picture.
    pub fn of(name: &str, changes: &[&str]) -> Self {
        Self::new(crate::testing::preset(name, changes), Size { width: 1000, height: 1000 }, &Job::default()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_is_the_box_round_every_point() {
        for artwork in [Artwork::of("dragon", &["depth=13", "angle=77"]), Artwork::of("horn", &[])] {
            let mut bounds = Rect::from_points(artwork.window.center(), artwork.window.center());
            let mut grow = |line: &Polyline| line.points.iter().for_each(|&point| bounds = bounds.union_pt(point));
            let visit = |_: &ExportShape<'_>, figure: &[Polyline]| {
                figure.iter().for_each(&mut grow);
                Ok(())
            };
            artwork.each_shape(&Job::default(), visit).unwrap();
            assert!(
                (bounds.size() - artwork.window.size()).to_vec2().hypot() < 1e-4,
                "{bounds:?} {:?}",
                artwork.window
            );
        }
    }

    #[test]
    fn a_refusal_names_the_greatest_depth_that_fits() {
        let admit = |depth: &str| Artwork::of("dragon", &[depth]).check_limit("a list", 1024.0, 10.0);
        assert_eq!(admit("depth=10"), Ok(1024.0));
        for depth in ["depth=11", "depth=60", "depth=10000"] {
            assert!(admit(depth).unwrap_err().to_string().contains("depth 10 would fit"));
        }
    }

    #[test]
    fn a_small_view_of_a_deep_fractal_costs_what_is_in_it() {
        let artwork = Artwork::of("dragon", &["depth=44", "view.center=420,170", "view.span=0.01"]);
        let (estimate, mut shapes) = (artwork.check_limit("a list", 1e4, 1.0).unwrap(), 0.0);
        artwork.shapes.each_of_first(usize::MAX, |_| shapes += 1.0);
        assert!(shapes > 1000.0 && (estimate / shapes - 1.0).abs() < 0.1, "{estimate} for {shapes}");
    }
}
