//! What an SVG and a PDF have in common.

use kurbo::{Affine, Circle, PathEl, Rect, Shape};

use crate::error::Result;
use crate::job::Job;
use crate::paint::{BlendMode, Paint};
use crate::plane::geom::Polyline;
use crate::schema::Rgba;

/// A colour whose opacity is not rounded to a byte.
#[derive(Clone, Copy, PartialEq)]
pub struct Ink {
    pub color: Rgba,
    /// It has three digits, so that it prints short.
    pub opacity: f32,
}

impl Ink {
    pub const NONE: Self = Self { color: Rgba::BLACK, opacity: 0.0 };

    pub fn of([red, green, blue, alpha]: Paint) -> Self {
        let opacity = if alpha > 0.0 && alpha < 1.0 {
            let alpha = alpha.max(1e-6);
            let steps = 10f32.powi(2 - alpha.log10().floor() as i32);
            (alpha * steps).round() / steps
        } else {
            alpha
        };
        Self { color: Rgba::of([red, green, blue, 1.0]), opacity }
    }

    pub fn shows(self) -> bool {
        self.opacity > 0.0
    }
}

impl From<Rgba> for Ink {
    fn from(color: Rgba) -> Self {
        Self::of(color.0.map(|byte| f32::from(byte) / 255.0))
    }
}

/// With no ink, a path inherits one.
#[derive(Clone, Copy, PartialEq)]
pub struct PathStyle {
    pub stroke: Option<Ink>,
    pub fill: Option<Ink>,
    pub width_mm: f32,
    /// Whether the stroke's ends are flat, and not round.
    pub is_butt: bool,
    pub blend: BlendMode,
}

/// A file that takes paths, in millimetres.
pub trait Surface {
    /// Starts a figure, which is cut to any `crop`. Its blend modes need the `backdrop`, and most of its strokes have this width.
    fn begin(&mut self, crop: Option<Rect>, backdrop: Option<Rgba>, width_mm: f32) -> Result<()>;

    fn end(&mut self) -> Result<()>;

    fn path(&mut self, style: &PathStyle, elements: impl Iterator<Item = PathEl> + Clone) -> Result<()>;

    /// The image of the circle of radius 1 round the origin.
    fn ellipse(&mut self, style: &PathStyle, page_from_circle: Affine) -> Result<()> {
        self.path(style, ellipse_elements(page_from_circle))
    }
}

/// Four cubics, which are off by 0.03% of the radius at most.
pub fn ellipse_elements(page_from_circle: Affine) -> impl Iterator<Item = PathEl> + Clone {
    (page_from_circle * Circle::new((0.0, 0.0), 1.0).to_path(1e-3)).into_iter()
}

/// A dot becomes a line of no length, which round caps make visible.
pub fn elements(line: &Polyline) -> impl Iterator<Item = PathEl> + Clone {
    let points = line.vertices();
    let again = points.first().filter(|_| points.len() == 1);
    let element = |(n, &point)| if n == 0 { PathEl::MoveTo(point) } else { PathEl::LineTo(point) };
    points.iter().chain(again).enumerate().map(element).chain(line.closed.then_some(PathEl::ClosePath))
}

/// Tells the user that a format lacks a blend mode.
pub fn notice_lack(format: &str, blend: BlendMode, job: &Job) {
    job.notice(format!("{format} lacks the blend mode {blend:?}, so such shapes are painted normally; a PNG has it"));
}
