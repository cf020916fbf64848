//! A scene's shapes as marks in two tones, and the regions that they paint.
//!
//! Strokes and coloured fills are ink. A fill in the background's colour is paper: it hides the ink
//! under it, as in the picture. Without that, white and gray squares would merge into a blank slab.

use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};

use kurbo::{Affine, Point, Rect};

use super::pen::Stroker;
use super::region::{HAIR, Region, Ring, box_round, corner};
use crate::error::{Error, Result};
use crate::export::artwork::Artwork;
use crate::geom::{Polyline, clip};
use crate::job::Job;

/// A few long, thin lines can cross millions of times, and each corner becomes four triangles or more.
const MAX_CORNERS: usize = 2_000_000;

/// One shape, cut to the frame.
pub struct Mark {
    strokes: Vec<Vec<Point>>,
    /// Rings that repeat their first point, filled by the even-odd rule.
    fill: Vec<Vec<Point>>,
    fill_is_paper: bool,
}

impl Mark {
    /// The visible shapes in `frame`, in painting order, each then moved by `transform`.
    pub fn gather(artwork: &Artwork, frame: Option<Rect>, transform: Affine, job: &Job) -> Result<Vec<Self>> {
        let moved = |points: &[Point]| points.iter().map(|&point| transform * point).collect::<Vec<Point>>();
        let (mut marks, mut unpainted) = (Vec::new(), false);
        artwork.each_figure(job, |piece, figure| {
            let color = artwork.colors.fill(piece.color_state, piece.position());
            let fill_is_paper = artwork.is_paper(color);
            let filled = color.alpha() > if fill_is_paper { 127 } else { 0 };
            let stroked = artwork.colors.stroke(piece.color_state, piece.position()).alpha() > 0;
            let mut mark = Self { strokes: Vec::new(), fill: Vec::new(), fill_is_paper };
            for line in figure {
                unpainted |= !(stroked || filled && line.ring().is_some());
                if stroked {
                    let Ok(()) = clip::polyline(line, frame, |part: &Polyline| {
                        mark.strokes.push(moved(&part.points));
                        Ok::<(), Infallible>(())
                    });
                }
                if let Some(ring) = line.ring().filter(|_| filled) {
                    let ring = clip::ring(&ring, frame);
                    mark.fill.extend((ring.len() > 3).then(|| moved(&ring)));
                }
            }
            marks.extend(mark.bounds().is_some().then_some(mark));
            Ok(())
        })?;
        match (marks.is_empty(), unpainted && !artwork.cropped) {
            (true, true) => Err(Error::input("there is nothing to print: the style has no stroke, and fills nothing")),
            (true, false) => Err(Artwork::nothing_in_view()),
            _ => Ok(marks),
        }
    }

    /// A box round the middles of the strokes, and the fill.
    pub fn bounds(&self) -> Option<Rect> {
        box_round(self.strokes.iter().chain(&self.fill).flatten().copied())
    }

    /// How many steps the mark reaches past its bounds. A bare fill grows by a hair, so that rounding
    /// leaves no crack between neighbours, and paper by two, so that it leaves no rim of the ink below.
    pub fn reach(&self, stroke_radius: f64) -> f64 {
        match (self.strokes.is_empty(), self.fill_is_paper) {
            (false, _) => stroke_radius,
            (true, false) => f64::from(HAIR),
            (true, true) => f64::from(2 * HAIR),
        }
    }
}

/// What some marks paint. The ink lies over the paper.
#[derive(Default)]
pub struct Regions {
    pub ink: Region,
    pub paper: Region,
}

/// Fails if there are too many corners for a mesh.
pub fn admit_corners(corners: usize) -> Result<()> {
    if corners <= MAX_CORNERS {
        return Ok(());
    }
    let advice = "take a lower depth, a wider --line-mm or fewer layers";
    Err(Error::limit(format!("the solid's outlines would have over {MAX_CORNERS} corners; {advice}")))
}

/// Paints marks on the grid.
pub struct RegionBuilder<'a> {
    grid_from_world: Affine,
    stroke_radius: f64,
    pen: Stroker,
    job: &'a Job,
    /// Marks painted so far, and in all.
    done: AtomicUsize,
    total: usize,
}

impl<'a> RegionBuilder<'a> {
    pub fn new(grid_from_world: Affine, stroke_radius: f64, total: usize, job: &'a Job) -> Self {
        Self { grid_from_world, stroke_radius, pen: Stroker::new(stroke_radius), job, done: AtomicUsize::new(0), total }
    }

    /// Merges halves, so that edges which are buried are dropped early: crossing all lines with each
    /// other at once would cost the square of their number where they crowd.
    pub fn print(&self, marks: &[Mark]) -> Result<Regions> {
        let (under, over) = match marks {
            [] => return Ok(Regions::default()),
            [mark] => return self.print_one(mark),
            _ => marks.split_at(marks.len() / 2),
        };
        let (under, over) = rayon::join(|| self.print(under), || self.print(over));
        let (under, over) = (under?, over?);
        self.job.check()?;
        let ink = under.ink.without(&over.paper).union(over.ink);
        admit_corners(ink.corner_count())?;
        Ok(Regions { ink, paper: under.paper.union(over.paper) })
    }

    fn print_one(&self, mark: &Mark) -> Result<Regions> {
        self.job.advance(self.done.fetch_add(1, Ordering::Relaxed) as f64 / self.total as f64)?;
        let on_grid = |lines: &[Vec<Point>]| -> Vec<Ring> {
            lines.iter().map(|line| line.iter().map(|&point| corner(self.grid_from_world * point)).collect()).collect()
        };
        let (strokes, rings) = (on_grid(&mark.strokes), on_grid(&mark.fill));
        let mut fill = Region::filled_by(&rings);
        if strokes.is_empty() {
            fill = fill.union(traced(&Stroker::new(mark.reach(self.stroke_radius)), &rings));
        }
        let strokes = traced(&self.pen, &strokes);
        Ok(match mark.fill_is_paper {
            true => Regions { ink: strokes, paper: fill },
            false => Regions { ink: strokes.union(fill), paper: Region::default() },
        })
    }
}

fn traced(pen: &Stroker, paths: &[Ring]) -> Region {
    union_of(&paths.iter().flat_map(|path| pen.path(path)).collect::<Vec<Ring>>())
}

/// By halves too, since the lines of a small circle all overlap.
fn union_of(rings: &[Ring]) -> Region {
    match rings {
        [] => Region::default(),
        _ if rings.len() <= 4 => Region::covered_by(rings),
        _ => union_of(&rings[..rings.len() / 2]).union(union_of(&rings[rings.len() / 2..])),
    }
}
