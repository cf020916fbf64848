//! The picture as a surface: it only notes what to draw, and what that will hide.

use std::sync::Arc;

use kurbo::{Affine, Point, Rect};

use super::atlas::{Atlas, Slot};
use super::batch::{Batch, Color};
use super::budget::{PAINTED_PX, QUAD, ROW, STAMPED_PX};
use super::mask::Mask;
use super::mesh::Mesh;
use super::stamps::Stamp;
use super::surface::{Surface, Tone};
use super::{Quality, spans, trim};
use crate::scene::Size;

/// A fill of less area than this hides too little to be worth noting.
const LEAST_HIDING_PX: f64 = 64.0;

/// A fill is cut down to what shows if it has this much area, and no more sides than this.
const LEAST_TRIMMED_PX: f64 = 10e3;
const MOST_TRIMMED_SEGMENTS: usize = 256;

/// The colours under which a stamp's channels are red, green, blue and alpha.
const OWN_COLORS: [Color; 4] = [[255, 0, 0, 0], [0, 255, 0, 0], [0, 0, 255, 0], [0, 0, 0, 255]];

enum Mark {
    Line(Point, Point, f64, Color),
    Shape(Arc<Mesh>, Affine, f64, [Color; 2]),
    Stamp(Slot, Affine, [Color; 4]),
}

pub struct Screen<'a> {
    mask: Mask,
    /// Topmost first, each with the work of drawing it.
    marks: Vec<(Mark, f64)>,
    atlas: &'a mut Atlas,
    quality: Quality,
    crossings: Vec<(usize, f64)>,
}

impl<'a> Screen<'a> {
    pub fn new(size: Size, atlas: &'a mut Atlas, quality: Quality) -> Self {
        let mask = Mask::new(size.width as usize, size.height as usize);
        Self { mask, marks: Vec::new(), atlas, quality, crossings: Vec::new() }
    }

    /// Everything that was noted, in painting order.
    pub fn into_batches(self) -> Vec<Batch> {
        let (mut batches, mut batch) = (Vec::new(), Batch::default());
        for (mark, work) in self.marks.into_iter().rev() {
            match mark {
                Mark::Line(from, to, radius, color) => batch.line(from, to, radius, color, work),
                Mark::Shape(mesh, transform, radius, colors) => batch.shape(&mesh, transform, radius, colors, work),
                Mark::Stamp(slot, transform, colors) => batch.stamp(slot, transform, colors, work),
            }
            if batch.is_full() {
                batches.push(std::mem::take(&mut batch));
            }
        }
        batches.push(batch);
        batches
    }

    /// Notes a shape, and returns the work of drawing it.
    fn note(&mut self, mesh: &Arc<Mesh>, transform: Affine, radius: f64, colors: [Color; 2]) -> f64 {
        let work = shape_work(mesh, transform, radius, colors, self.mask.rect());
        self.marks.extend((work > 0.0).then(|| (Mark::Shape(Arc::clone(mesh), transform, radius, colors), work)));
        work
    }

    /// Notes a fill of `area`, or only its open parts if they are much less.
    fn trimmed_fill(&mut self, mesh: &Arc<Mesh>, transform: Affine, area: f64, fill: Color) -> f64 {
        let boxes = trim::open_boxes(&mut self.mask, mesh, transform, fill[3] == u8::MAX, &mut self.crossings);
        let trimmed: f64 = boxes.iter().map(|rect| rect.area() + 3.0 * QUAD / PAINTED_PX).sum();
        let looking = self.crossings.len() as f64 * 2.0 * ROW;
        if trimmed > 0.7 * area.min(self.mask.rect().area()) {
            return looking + self.note(mesh, transform, 0.0, [[0; 4], fill]);
        }
        looking
            + self.note(&Arc::new(trim::fill_within(mesh, transform, &boxes)), Affine::IDENTITY, 0.0, [[0; 4], fill])
    }

    /// Notes what an opaque stroke hides, and returns the work of that.
    fn cover_stroke(&mut self, from: Point, to: Point, radius: f64) -> f64 {
        let solid = if self.quality.soft { radius - 0.5 } else { radius };
        let mut work = 0.0;
        if solid > 0.25 {
            spans::capsule(from, to, solid, self.mask.height, |row, first, last| {
                self.mask.cover(row, first, last);
                work += ROW;
            });
        }
        work
    }
}

impl Surface for Screen<'_> {
    fn crowding(&self) -> f64 {
        self.atlas.fullness()
    }

    fn mask(&self) -> &Mask {
        &self.mask
    }

    fn line(&mut self, from: Point, to: Point, radius: f64, tone: Tone) -> f64 {
        let (color, window) = (tone.to_bytes(), self.mask.rect());
        let Some((from, to)) = clip_line(from, to, window.inflate(radius + 1.0, radius + 1.0)) else { return 0.0 };
        let Some((from, to)) = trim::open_stretch(&self.mask, from, to, radius + 0.5) else { return ROW };
        let work = line_work(from, to, radius, window);
        self.marks.push((Mark::Line(from, to, radius, color), work));
        work + if color[3] == u8::MAX { self.cover_stroke(from, to, radius) } else { 0.0 }
    }

    fn shape(&mut self, mesh: &Arc<Mesh>, transform: Affine, radius: f64, stroke: Tone, fill: Tone) -> f64 {
        let placed = |(from, to): (Point, Point)| (transform * from, transform * to);
        let (colors, area) = ([stroke, fill].map(Tone::to_bytes), mesh.area * transform.determinant().abs());
        let [opaque_stroke, opaque_fill] = colors.map(|color| color[3] == u8::MAX);
        if fill != Tone::CLEAR && area > LEAST_TRIMMED_PX && mesh.segments <= MOST_TRIMMED_SEGMENTS {
            let outline = match opaque_stroke {
                true => mesh.lines().map(placed).map(|(from, to)| self.line(from, to, radius, stroke)).sum(),
                false => self.note(mesh, transform, radius, [colors[0], [0; 4]]),
            };
            return outline + self.trimmed_fill(mesh, transform, area, colors[1]);
        }
        let mut work = self.note(mesh, transform, radius, colors);
        if opaque_stroke {
            work += mesh.lines().map(placed).map(|(from, to)| self.cover_stroke(from, to, radius)).sum::<f64>();
        }
        if opaque_fill && area > LEAST_HIDING_PX {
            spans::polygon(mesh.borders().map(placed), self.mask.height, &mut self.crossings, |row, first, last| {
                self.mask.cover(row, first + trim::ROUNDING_PX, last - trim::ROUNDING_PX);
            });
            work += self.crossings.len() as f64 * ROW;
        }
        work
    }

    fn stamp(&mut self, stamp: &Stamp, screen_from_texel: Affine, tones: Option<[Tone; 4]>) -> Option<f64> {
        let averaged = self.quality.texels == 2;
        let place = || Some((self.atlas.add(&stamp.canvas, averaged)?, stamp.canvas.mask.solid_rect()));
        let (slot, solid) = (*stamp.placed.get_or_init(place))?;
        // An averaged texel stands for its own top left corner.
        let drawn = if averaged { screen_from_texel * Affine::translate((-0.5, -0.5)) } else { screen_from_texel };
        let (px_a_texel, extent) = (screen_from_texel.determinant().abs(), stamp.canvas.mask.rect());
        let visible = screen_from_texel.transform_rect_bbox(extent).intersect(self.mask.rect()).area();
        let drawing = QUAD + (extent.area() * px_a_texel).min(visible) * STAMPED_PX;
        self.marks
            .push((Mark::Stamp(slot, drawn, tones.map_or(OWN_COLORS, |tones| tones.map(Tone::to_bytes))), drawing));
        let mut work = drawing;
        if solid.area() * px_a_texel > LEAST_HIDING_PX {
            for (row, first, last) in spans::parallelogram(solid.inset(-0.5), screen_from_texel, self.mask.height) {
                self.mask.cover(row, first, last);
                work += ROW;
            }
        }
        Some(work)
    }
}

/// The part of a line inside `window`, by Liang and Barsky's method.
#[inline]
pub fn clip_line(from: Point, to: Point, window: Rect) -> Option<(Point, Point)> {
    if window.contains(from) && window.contains(to) {
        return Some((from, to));
    }
    let step = to - from;
    let (mut enters, mut leaves) = (0.0f64, 1.0f64);
    for (start, rate, low, high) in [(from.x, step.x, window.x0, window.x1), (from.y, step.y, window.y0, window.y1)] {
        let (at_low, at_high) = ((low - start) / rate, (high - start) / rate);
        (enters, leaves) = (enters.max(at_low.min(at_high)), leaves.min(at_low.max(at_high)));
    }
    (enters <= leaves).then(|| (from + step * enters, from + step * leaves))
}

/// What the GPU spends on a line. It shades pixels in blocks, so a thin line costs as much as one four pixels wider.
#[inline]
pub fn line_work(from: Point, to: Point, radius: f64, window: Rect) -> f64 {
    let length = (to.x - from.x).abs() + (to.y - from.y).abs();
    QUAD + ((length + 2.0 * radius) * (2.0 * radius + 4.0)).min(window.area()) * PAINTED_PX
}

pub fn shape_work(mesh: &Mesh, transform: Affine, radius: f64, [stroke, fill]: [Color; 2], window: Rect) -> f64 {
    let (quads, px_a_unit) = (mesh.segments as f64, transform.determinant().abs());
    let stroked = (mesh.length * px_a_unit.sqrt() + quads * 2.0 * radius) * (2.0 * radius + 4.0);
    let work =
        |color: Color, px: f64| if color[3] > 0 { quads * QUAD + px.min(window.area()) * PAINTED_PX } else { 0.0 };
    work(stroke, stroked) + work(fill, mesh.area * px_a_unit)
}
