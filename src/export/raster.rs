//! Lines and areas on a small picture: captions, and previews of drawings.

use kurbo::{Affine, Point};
use tiny_skia::{FillRule, PathBuilder, Pixmap, Stroke, StrokeDash};

use super::lettering::{Glyph, Label};
use crate::error::{Error, Result};
use crate::plane::geom::{Polyline, Size};
use crate::render::{Picture, demultiply};
use crate::schema::Rgba;

pub struct Raster {
    pixmap: Pixmap,
    /// The page has y up.
    pub px_from_page: Affine,
}

impl Raster {
    pub fn new(size: Size, px_from_page: Affine, Rgba([red, green, blue, alpha]): Rgba) -> Result<Self> {
        let mut pixmap = Pixmap::new(size.width, size.height).ok_or_else(|| Error::input("the sheet has no size"))?;
        pixmap.fill(tiny_skia::Color::from_rgba8(red, green, blue, alpha));
        Ok(Self { pixmap, px_from_page })
    }

    pub fn size(&self) -> Size {
        Size { width: self.pixmap.width(), height: self.pixmap.height() }
    }

    pub fn picture(self) -> Picture {
        let (size, mut rgba) = (self.size(), self.pixmap.take());
        demultiply(&mut rgba);
        Picture { size, rgba }
    }

    /// Replaces the pixels under a picture whose top left corner is at this pixel.
    pub fn paste(&mut self, picture: &Picture, (left, top): (usize, usize)) {
        let stride = 4 * self.pixmap.width() as usize;
        let rows = self.pixmap.data_mut().chunks_mut(stride).skip(top);
        for (row, new) in rows.zip(picture.rgba.chunks(4 * picture.size.width as usize)) {
            let pixels = row.as_chunks_mut().0.iter_mut().skip(left);
            pixels.zip(new.as_chunks().0).for_each(|(pixel, &new)| *pixel = Rgba(new).premultiplied());
        }
    }

    fn path(&self, lines: &[Polyline]) -> Option<tiny_skia::Path> {
        let mut path = PathBuilder::new();
        for (n, Point { x, y }) in
            lines.iter().flat_map(|line| line.points.iter().map(|&point| self.px_from_page * point).enumerate())
        {
            if n == 0 { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
        }
        path.finish()
    }

    pub fn fill(&mut self, rings: &[Polyline], color: Rgba) {
        self.path(rings)
            .inspect(|path| self.pixmap.fill_path(path, &paint(color), FillRule::EvenOdd, Default::default(), None));
    }

    /// With no width, the lines are dashed guides.
    pub fn stroke(&mut self, lines: &[Polyline], color: Rgba, width: Option<f64>) {
        let dash = StrokeDash::new(vec![4.0, 4.0], 0.0).filter(|_| width.is_none());
        let stroke = Stroke {
            width: width.map_or(1.0, |width| (width * self.px_from_page.as_coeffs()[0]).max(0.7) as f32),
            dash,
            line_cap: tiny_skia::LineCap::Round,
            line_join: tiny_skia::LineJoin::Round,
            ..Stroke::default()
        };
        for lines in lines.chunks(256) {
            self.path(lines)
                .inspect(|path| self.pixmap.stroke_path(path, &paint(color), &stroke, Default::default(), None));
        }
    }

    pub fn label(&mut self, label: &Label, color: Rgba) {
        self.stroke(&label.strokes(), color, Some(Glyph::WEIGHT * label.height));
    }
}

fn paint(Rgba([red, green, blue, alpha]): Rgba) -> tiny_skia::Paint<'static> {
    let mut paint = tiny_skia::Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}
