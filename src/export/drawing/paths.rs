//! Gathers shapes into the paths of an SVG or a PDF.
//!
//! A viewer paints each path once, so lines in one path do not add up where they overlap. Opaque lines can share a path
//! freely. Translucent ones get a path each, unless they are to form an even [`Run`].

use kurbo::{Affine, BezPath, PathEl, Rect};

use super::run::Run;
use super::sheet::Sheet;
use super::surface::{Ink, PathStyle, Surface, elements};
use crate::error::Result;
use crate::export::Artwork;
use crate::export::trace::PathJoiner;
use crate::job::Job;
use crate::paint::BlendMode;
use crate::plane::display::ExportShape;
use crate::plane::geom::{Polyline, clip};

/// libxml2, and so librsvg and Inkscape, refuses an attribute over 10 MB; and a long path is slow to stroke.
pub const POINTS_PER_PATH: usize = 4096;

/// Viewers blend in bytes, which lose most of a fainter colour.
const LEAST_OPACITY: f32 = 0.01;

/// Translucent lines that must share a path are taken this far apart in the drawing order, so that they seldom overlap.
/// Where few lines look alike, the lesser distance has to do.
const STRIDE: std::ops::RangeInclusive<usize> = 256..=4096;

/// About 40 MB, however many shapes there are.
const MAX_WAITING_POINTS: usize = 1_000_000;

/// What shapes are written into: its frame, and the colours that they inherit from it.
#[derive(Clone, Copy)]
pub struct Parent {
    pub page_from_world: Affine,
    /// What lies outside is cut off, since viewers draw far-off coordinates wrongly.
    pub cut: Option<Rect>,
    pub inherits_stroke: bool,
    pub inherits_fill: bool,
}

impl Parent {
    pub fn page(artwork: &Artwork, page_from_world: Affine) -> Self {
        Self { page_from_world, cut: artwork.padded_crop(), inherits_stroke: false, inherits_fill: false }
    }

    fn placed(&self, line: &Polyline) -> Polyline {
        line.under(self.page_from_world)
    }
}

pub struct Paths<'a, S> {
    surface: &'a mut S,
    artwork: &'a Artwork,
    unit_width_mm: f32,
    /// Points that are this near each other are written as one.
    rounding_mm: f64,
    joiner: PathJoiner,
    /// How many translucent lines share a path, where a viewer could not open one for each.
    lines_per_path: usize,
    /// What is not written yet: opaque strokes, or else translucent lines and then a run.
    opaque: Option<(PathStyle, BezPath)>,
    waiting: Option<Batch>,
    run: Option<(PathStyle, Run)>,
    has_faint_ink: bool,
}

/// Lines that would darken each other.
struct Batch {
    style: PathStyle,
    lines: Vec<Polyline>,
    points: usize,
}

impl<'a, S: Surface> Paths<'a, S> {
    /// Translucent lines share paths by `lines_per_path`.
    pub fn new(surface: &'a mut S, artwork: &'a Artwork, sheet: &Sheet, lines_per_path: usize) -> Self {
        let (unit_width_mm, joiner) = (stroke_width_mm(artwork, sheet), PathJoiner::new(artwork));
        Self {
            surface,
            artwork,
            unit_width_mm,
            rounding_mm: sheet.size_mm.max_side() * 1e-9,
            joiner,
            lines_per_path,
            opaque: None,
            waiting: None,
            run: None,
            has_faint_ink: false,
        }
    }

    pub fn shape(&mut self, shape: &ExportShape<'_>, parent: &Parent) -> Result<()> {
        let [stroke, fill] = self.artwork.shapes.paints_of(shape).map(Ink::of);
        let own = |ink, inherits: bool| Some(ink).filter(|_| !inherits);
        let has_stroke = (stroke.shows() || parent.inherits_stroke) && shape.width > 0.0;
        let has_fill = (fill.shows() || parent.inherits_fill) && shape.outline.has_area();
        let is_faint = |ink: Ink| ink.shows() && ink.opacity < LEAST_OPACITY;
        self.has_faint_ink |= has_stroke && is_faint(stroke) || has_fill && is_faint(fill);
        let style = PathStyle {
            stroke: if has_stroke { own(stroke, parent.inherits_stroke) } else { Some(Ink::NONE) },
            fill: Some(Ink::NONE),
            width_mm: self.unit_width_mm * shape.width,
            is_butt: false,
            blend: shape.blend,
        };
        let adds_up = stroke.opacity < 1.0 || shape.blend != BlendMode::Normal;
        // An open line is filled as if it were closed, but stroked as it is, so it needs two paths.
        let in_one = has_fill && shape.outline.0.iter().all(|contour| contour.closed);
        let filled = PathStyle {
            stroke: if in_one { style.stroke } else { Some(Ink::NONE) },
            fill: own(fill, parent.inherits_fill),
            ..style
        };
        // A run is made of straight lines, and so is what is cut.
        let is_whole =
            || parent.cut.is_none_or(|cut| cut.inset(cut.size().max_side()).contains_rect(shape.world_bounds()));
        let is_run = adds_up && has_stroke && !in_one && matches!(&shape.outline.0[..], [only] if !only.closed);
        if !is_run && shape.outline.is_curved() && is_whole() {
            let (transform, styles) = (
                parent.page_from_world * shape.transform,
                [has_fill.then_some(filled), (has_stroke && !in_one).then_some(style)],
            );
            return styles.into_iter().flatten().try_for_each(|own| match shape.outline.as_circle() {
                Some(circle) => self.surface()?.ellipse(&own, transform * circle),
                None if own == style && !adds_up => {
                    self.add_opaque(style, shape.outline.to_path(transform).into_iter())
                }
                None => self.surface()?.path(&own, shape.outline.to_path(transform).into_iter()),
            });
        }
        let figure = &self.artwork.polylines(shape, parent.cut)[..];
        if has_fill {
            let rings = figure.iter().filter_map(Polyline::ring).map(|ring| clip::ring(&ring, parent.cut));
            let rings = rings.filter(|ring| ring.len() > 2).map(|points| Polyline { points, closed: true });
            self.alone(filled, rings.map(|ring| parent.placed(&ring)).collect())?;
        }
        match figure {
            _ if in_one || !has_stroke => Ok(()),
            _ if !adds_up => figure.iter().try_for_each(|whole| {
                clip::polyline(whole, parent.cut, |line| {
                    self.add_opaque(style, elements(line).map(|it| parent.page_from_world * it))
                })
            }),
            [whole] => clip::polyline(whole, parent.cut, |line| self.translucent(style, line, parent)),
            _ => {
                let mut lines = Vec::new();
                let mut keep = |line: &Polyline| {
                    lines.push(parent.placed(line));
                    Result::Ok(())
                };
                figure.iter().try_for_each(|whole| clip::polyline(whole, parent.cut, &mut keep))?;
                self.alone(style, lines)
            }
        }
    }

    /// Every shape of the artwork.
    pub fn all(&mut self, parent: &Parent, job: &Job) -> Result<()> {
        self.artwork.each_whole_shape(job, |shape| self.shape(shape, parent))
    }

    /// The surface, with every shape so far written to it.
    pub fn surface(&mut self) -> Result<&mut S> {
        self.end_run()?;
        self.write_waiting()?;
        self.write_opaque()?;
        Ok(self.surface)
    }

    pub fn finish(mut self, job: &Job) -> Result<()> {
        self.surface()?;
        if self.has_faint_ink {
            job.notice(format!(
                "some shapes have an opacity under {LEAST_OPACITY}, which viewers blend wrongly; a PNG has their true tone"
            ));
        }
        Ok(())
    }

    fn alone(&mut self, style: PathStyle, lines: Vec<Polyline>) -> Result<()> {
        if lines.is_empty() { Ok(()) } else { self.surface()?.path(&style, lines.iter().flat_map(elements)) }
    }

    /// A stroke that starts where the last one ended goes on from it.
    fn add_opaque(&mut self, style: PathStyle, mut elements: impl Iterator<Item = PathEl> + Clone) -> Result<()> {
        if self.opaque.as_ref().is_none_or(|(own, path)| *own != style || path.elements().len() >= POINTS_PER_PATH) {
            self.surface()?;
        }
        let (_, path) = self.opaque.get_or_insert_with(|| (style, BezPath::new()));
        let [end, start] = [path.elements().last().copied(), elements.clone().next()].map(|it| it?.end_point());
        let is_line = || {
            elements.clone().all(|it| it != PathEl::ClosePath)
                && elements.clone().nth(1).and_then(|it| it.end_point()) != start
        };
        if end.zip(start).is_some_and(|(end, start)| end.distance_squared(start) < self.rounding_mm.powi(2))
            && is_line()
        {
            elements.next();
        }
        elements.for_each(|element| path.push(element));
        Ok(())
    }

    fn write_opaque(&mut self) -> Result<()> {
        self.opaque.take().map_or(Ok(()), |(style, path)| self.surface.path(&style, path.elements().iter().copied()))
    }

    fn translucent(&mut self, style: PathStyle, line: &Polyline, parent: &Parent) -> Result<()> {
        self.write_opaque()?;
        let (goes_on, line) = (self.joiner.continues(line), parent.placed(line));
        let width_mm = f64::from(style.width_mm);
        if !Run::takes(&line, width_mm) {
            self.end_run()?;
            return self.queue(style, line);
        }
        match &mut self.run {
            Some((own, run)) if goes_on && own.width_mm == style.width_mm => {
                let before = std::mem::replace(own, style);
                let cut_off = run.push(&line.points, before != style);
                cut_off.map_or(Ok(()), |part| self.queue(PathStyle { is_butt: true, ..before }, part))
            }
            _ => self.end_run().map(|()| self.run = Some((style, Run::new(line.points, width_mm)))),
        }
    }

    fn end_run(&mut self) -> Result<()> {
        let Some((style, run)) = self.run.take() else { return Ok(()) };
        let (line, is_butt) = run.finish();
        self.queue(PathStyle { is_butt, ..style }, line)
    }

    fn queue(&mut self, style: PathStyle, line: Polyline) -> Result<()> {
        let batch = self.batch(style)?;
        batch.points += line.points.len();
        batch.lines.push(line);
        Ok(())
    }

    /// The batch for one more line. One that is full, or looks different, is written first.
    fn batch(&mut self, style: PathStyle) -> Result<&mut Batch> {
        let most_points = MAX_WAITING_POINTS.min(2 * STRIDE.end() * self.lines_per_path);
        let takes = |batch: &Batch| batch.style == style && batch.points < most_points;
        if !self.waiting.as_ref().is_some_and(takes) {
            self.write_waiting()?;
        }
        Ok(self.waiting.get_or_insert(Batch { style, lines: Vec::new(), points: 0 }))
    }

    /// Lines of one colour give the same picture in any order, so translucent ones are dealt out to paths like cards.
    fn write_waiting(&mut self) -> Result<()> {
        let Some(Batch { style, lines, .. }) = self.waiting.take() else { return Ok(()) };
        let stride = lines.len().div_ceil(self.lines_per_path).max(*STRIDE.start());
        (0..stride.min(lines.len()))
            .try_for_each(|n| self.surface.path(&style, lines[n..].iter().step_by(stride).flat_map(elements)))
    }
}

/// The width that makes a stroke look as it does in the picture.
pub fn stroke_width_mm(artwork: &Artwork, sheet: &Sheet) -> f32 {
    (artwork.scene.style.stroke_width_px * artwork.pixel * sheet.scale()) as f32
}

#[cfg(test)]
impl<S: Surface> Paths<'_, S> {
    /// Adds a line in each of these modes. The artwork must have a graph.
    pub fn lines(&mut self, modes: &[BlendMode]) {
        use crate::plane::graph::{ShapeId, measure::root};
        let (graph, parent) = (self.artwork.shapes.graph().unwrap(), Parent::page(self.artwork, Affine::IDENTITY));
        for &blend in modes {
            let shape = ExportShape { blend, ..ExportShape::of(graph, ShapeId::LINE, &root(graph)) };
            self.shape(&shape, &parent).unwrap();
        }
    }
}
