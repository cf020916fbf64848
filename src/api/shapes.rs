//! The shapes of a flat scene.

use kurbo::{Affine, Rect};

use crate::error::{Error, Result};
use crate::job::Job;
use crate::plane::display::{self, ExportShape};
use crate::plane::geom::Outline;
use crate::plane::graph;
use crate::scene::{Framing, Scene, USUAL_SIZE};
use crate::schema::Rgba;

/// A curve's points are within this share of its shape's size from it.
const FLATNESS: f64 = 1e-4;

/// The most unlike shapes that [`Shapes`] holds: over a gigabyte of memory.
const MAX_HELD: f64 = 5e6;

/// All the shapes of a scene, in world units with y up.
///
/// ```
/// let shapes = dragonfold::Scene::open("dragon")?.with("depth", 2)?.shapes()?;
/// assert_eq!((shapes.count(), shapes.iter().count()), (4.0, 4));
/// assert_eq!(shapes.bounds().map(f64::round), [0.0, 0.0, 1000.0, 500.0]);
/// # Ok::<(), dragonfold::Error>(())
/// ```
#[derive(Debug)]
pub struct Shapes {
    all: display::Shapes,
    bounds: Rect,
    /// The outline, the place, the colours and the level of each shape, if no subtrees repeat.
    held: Vec<(Outline<f64>, Affine, [Rgba; 2], u32)>,
}

impl Shapes {
    pub(super) fn of(scene: &Scene) -> Result<Self> {
        let job = &Job::default();
        let scene = scene.clone().flattened(USUAL_SIZE, job)?;
        let geometry = scene.geometry()?;
        let summary = geometry.summary(USUAL_SIZE.into(), job)?;
        let view = scene.view(&summary, USUAL_SIZE);
        let pixel = view.pixel(USUAL_SIZE);
        let window = match scene.framing == Framing::default() {
            true => summary.own_frame,
            false => Some(Rect::from_center_size(view.center.to_point(), USUAL_SIZE.rect().size() * pixel)),
        };
        let all = geometry.shapes(&scene.style, window, (USUAL_SIZE.into(), pixel), job)?;
        let mut held = Vec::new();
        if all.graph().is_none() {
            if all.count().approximate() > MAX_HELD {
                return Err(Error::limit(format!(
                    "it has {} unlike shapes, and the limit is {MAX_HELD:e}",
                    all.count()
                )));
            }
            all.each(job, |shape| {
                held.push((shape.outline.clone(), shape.transform, all.colors_of(shape), shape.level()));
                Ok(())
            })?;
        }
        Ok(Self { bounds: geometry.graph().map_or_else(|| all.bounds(), |graph| graph.bounds()), all, held })
    }

    /// How many there are: exact up to 2^53, and infinite past 1e308.
    pub fn count(&self) -> f64 {
        self.all.count().approximate()
    }

    /// The least x and y and the greatest x and y, at most 1% too far out.
    pub fn bounds(&self) -> [f64; 4] {
        [self.bounds.x0, self.bounds.y0, self.bounds.x1, self.bounds.y1]
    }

    /// Walks them in painting order, in constant memory.
    pub fn iter(&self) -> impl Iterator<Item = Shape<'_>> {
        let walked = self.all.graph().into_iter().flat_map(|graph| {
            graph::shapes(graph).filter(|(_, piece)| piece.width > 0.0).map(|(id, piece)| {
                let shape = ExportShape::of(graph, id, &piece);
                Shape {
                    outline: shape.outline,
                    transform: shape.transform,
                    colors: self.all.colors_of(&shape),
                    level: shape.level(),
                }
            })
        });
        walked.chain(self.held.iter().map(|&(ref outline, transform, colors, level)| Shape {
            outline,
            transform,
            colors,
            level,
        }))
    }
}

/// One line, dot or outline.
///
/// ```
/// let shapes = dragonfold::Scene::open("sierpinski")?.with("depth", 1)?.shapes()?;
/// let small = shapes.iter().find(|shape| shape.level() == 1).expect("it has three");
/// assert_eq!((small.matrix()[0], small.contours()[0].len()), (300.0, 4));
/// assert_eq!((small.stroke(), small.fill()[3]), ([0, 0, 0, 255], 0));
/// # Ok::<(), dragonfold::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    outline: &'a Outline<f64>,
    transform: Affine,
    colors: [Rgba; 2],
    level: u32,
}

impl Shape<'_> {
    /// How many steps of the recursion lead to it.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// `[a, b, c, d, e, f]`, which takes (x, y) of the base shape to (ax + cy + e, bx + dy + f), as in SVG.
    /// A line's base shape runs from the origin to (1, 0).
    pub fn matrix(&self) -> [f64; 6] {
        self.transform.as_coeffs()
    }

    /// Each contour's points, with curves flattened. A closed one repeats its first point, and a dot has only one.
    pub fn contours(&self) -> Vec<Vec<[f64; 2]>> {
        let size = self.outline.to_path(Affine::IDENTITY).control_box().size().max_side();
        let placed = |point: &kurbo::Point| <(f64, f64)>::from(self.transform * *point).into();
        let lines = self.outline.polylines(FLATNESS * size);
        lines.iter().map(|line| line.points.iter().map(placed).collect()).collect()
    }

    /// The outline's colour, as sRGB red, green, blue and straight alpha, which is 0 if it has none.
    pub fn stroke(&self) -> [u8; 4] {
        self.colors[0].0
    }

    /// The colour inside closed contours, likewise.
    pub fn fill(&self) -> [u8; 4] {
        self.colors[1].0
    }
}
