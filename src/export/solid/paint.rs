//! A scene's shapes in two tones, ink and paper, and the regions that they paint.
//!
//! Strokes and coloured fills are ink. A fill in the background's colour is paper: it hides the ink
//! under it, as in the picture. Without that, white and gray squares would merge into a blank slab.

use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};

use kurbo::{Affine, Point, Rect};

use super::region::{MICROMETRE, Region, Ring, snap};
use super::stroker::Stroker;
use crate::error::{Error, Result};
use crate::export::artwork::Artwork;
use crate::export::messages::nothing_in_view;
use crate::export::options::LINE_MM;
use crate::job::Job;
use crate::plane::geom::{Polyline, bounding_box, clip};

/// A few long, thin lines can cross millions of times, and each corner becomes four triangles or more.
const MAX_CORNERS: usize = 2_000_000;

/// One shape, cut to the frame.
pub struct PaintedShape {
    strokes: Vec<Vec<Point>>,
    /// Rings that repeat their first point, filled by the even-odd rule.
    fill: Vec<Vec<Point>>,
    fill_is_paper: bool,
}

impl PaintedShape {
    /// The visible shapes in `frame`, in painting order, each then moved by `transform`.
    pub fn gather(artwork: &Artwork, frame: Option<Rect>, transform: Affine, job: &Job) -> Result<Vec<Self>> {
        let moved = |points: &[Point]| points.iter().map(|&point| transform * point).collect::<Vec<Point>>();
        let (mut shapes, mut unpainted) = (Vec::new(), false);
        artwork.each_shape(job, |shape, figure| {
            let color = artwork.fill(shape);
            let fill_is_paper = artwork.is_background(color);
            let filled = color.alpha() > if fill_is_paper { 127 } else { 0 };
            let stroked = artwork.stroke(shape).alpha() > 0;
            let mut shape = Self { strokes: Vec::new(), fill: Vec::new(), fill_is_paper };
            for line in figure {
                unpainted |= !(stroked || filled && line.ring().is_some());
                if stroked {
                    let Ok(()) = clip::polyline(line, frame, |part: &Polyline| {
                        shape.strokes.push(moved(&part.points));
                        Ok::<(), Infallible>(())
                    });
                }
                if let Some(ring) = line.ring().filter(|_| filled) {
                    let ring = clip::ring(&ring, frame);
                    shape.fill.extend((ring.len() > 3).then(|| moved(&ring)));
                }
            }
            shapes.extend(shape.bounds().is_some().then_some(shape));
            Ok(())
        })?;
        match (shapes.is_empty(), unpainted && !artwork.cropped) {
            (true, true) => Err(Error::input("there is nothing to print: the style has no stroke, and fills nothing")),
            (true, false) => Err(nothing_in_view()),
            _ => Ok(shapes),
        }
    }

    /// A box round the middles of the strokes, and the fill.
    pub fn bounds(&self) -> Option<Rect> {
        bounding_box(self.strokes.iter().chain(&self.fill).flatten().copied())
    }

    /// How many grid steps the shape reaches past its bounds. A fill with no stroke grows by a micrometre, so that
    /// rounding leaves no crack between neighbours. Paper grows by two, so that no rim of the ink below stays.
    pub fn reach(&self, stroke_radius: f64) -> f64 {
        match (self.strokes.is_empty(), self.fill_is_paper) {
            (false, _) => stroke_radius,
            (true, false) => f64::from(MICROMETRE),
            (true, true) => f64::from(2 * MICROMETRE),
        }
    }
}

/// What some shapes paint. The ink lies over the paper.
#[derive(Default)]
pub struct Regions {
    pub ink: Region,
    pub paper: Region,
}

/// Fails if there are too many corners for a mesh.
pub fn check_corners(corners: usize) -> Result<()> {
    if corners <= MAX_CORNERS {
        return Ok(());
    }
    let advice = format!("take a lower depth, a wider {LINE_MM} or fewer layers");
    Err(Error::limit(format!("the solid's outlines would have over {MAX_CORNERS} corners; {advice}")))
}

/// Paints shapes on the grid.
pub struct RegionBuilder<'a> {
    grid_from_world: Affine,
    stroke_radius: f64,
    stroker: Stroker,
    job: &'a Job,
    /// Shapes painted so far, and in all.
    done: AtomicUsize,
    total: usize,
}

impl<'a> RegionBuilder<'a> {
    pub fn new(grid_from_world: Affine, stroke_radius: f64, total: usize, job: &'a Job) -> Self {
        Self {
            grid_from_world,
            stroke_radius,
            stroker: Stroker::new(stroke_radius),
            job,
            done: AtomicUsize::new(0),
            total,
        }
    }

    /// Paints each half and merges the two, so that hidden edges are dropped early. Intersecting all lines at once
    /// would take quadratic time where they crowd.
    pub fn paint(&self, shapes: &[PaintedShape]) -> Result<Regions> {
        let (under, over) = match shapes {
            [] => return Ok(Regions::default()),
            [shape] => return self.paint_one(shape),
            _ => shapes.split_at(shapes.len() / 2),
        };
        let (under, over) = rayon::join(|| self.paint(under), || self.paint(over));
        let (under, over) = (under?, over?);
        self.job.check()?;
        let ink = under.ink.without(&over.paper).union(over.ink);
        check_corners(ink.corner_count())?;
        Ok(Regions { ink, paper: under.paper.union(over.paper) })
    }

    fn paint_one(&self, shape: &PaintedShape) -> Result<Regions> {
        self.job.advance(self.done.fetch_add(1, Ordering::Relaxed) as f64 / self.total as f64)?;
        let on_grid = |lines: &[Vec<Point>]| -> Vec<Ring> {
            lines.iter().map(|line| line.iter().map(|&point| snap(self.grid_from_world * point)).collect()).collect()
        };
        let (strokes, rings) = (on_grid(&shape.strokes), on_grid(&shape.fill));
        let mut fill = Region::filled_by(&rings);
        if strokes.is_empty() {
            fill = fill.union(traced(&Stroker::new(shape.reach(self.stroke_radius)), &rings));
        }
        let strokes = traced(&self.stroker, &strokes);
        Ok(match shape.fill_is_paper {
            true => Regions { ink: strokes, paper: fill },
            false => Regions { ink: strokes.union(fill), paper: Region::default() },
        })
    }
}

fn traced(stroker: &Stroker, paths: &[Ring]) -> Region {
    union_of(&paths.iter().flat_map(|path| stroker.path(path)).collect::<Vec<Ring>>())
}

/// By halves too, since the lines of a small circle all overlap.
fn union_of(rings: &[Ring]) -> Region {
    match rings {
        [] => Region::default(),
        _ if rings.len() <= 4 => Region::covered_by(rings),
        _ => union_of(&rings[..rings.len() / 2]).union(union_of(&rings[rings.len() / 2..])),
    }
}
