//! One figure of a drawing, and how it is painted on a surface.

use kurbo::{Affine, Point, Rect};

use super::paths::{Parent, Paths};
use super::sheet::Sheet;
use super::surface::{Ink, PathStyle, Surface, elements};
use crate::error::{Error, Result};
use crate::export::Artwork;
use crate::export::options::PlotOptions;
use crate::export::space::{Mark, Projection, Purpose};
use crate::job::Job;
use crate::paint::BlendMode;
use crate::plane::geom::{Polyline, Size};
use crate::scene::{Framing, Scene};

/// In a picture of a figure in space, the least length that shows is so many pixels.
const GRAIN_PX: f64 = 1.5;
/// Areas are stroked this share of that wide. Where smoothed edges only meet, the background shines through.
const SEAM: f64 = 0.4;
/// That is at most this share of the sheet's longer side, or it would fatten the shapes.
const MAX_SEAM: f64 = 6e-4;

/// About 2 GB.
const MAX_SHEET_FACES: usize = 10_000_000;

pub enum Figure {
    Flat(Box<Artwork>),
    Space(Box<Projection>),
}

impl Figure {
    /// The figure, and the sheet that `place` gives for the box round it and for its view. It is for any `plot`.
    pub fn placed(
        scene: Scene,
        size: Size,
        plot: Option<&PlotOptions>,
        place: impl Fn(Rect, Option<Rect>) -> Result<Sheet>,
        job: &Job,
    ) -> Result<(Self, Sheet)> {
        if !scene.source.is_spatial() {
            let artwork = Artwork::new(scene, size, job)?;
            return place(artwork.window, artwork.view).map(|sheet| (Self::Flat(artwork.into()), sheet));
        }
        let has_view = scene.framing != Framing::default();
        let grain = |window: Rect, picture: Rect| match plot {
            Some(plot) => Ok(plot.pen_mm / place(window, has_view.then_some(picture))?.scale()),
            None => Ok(GRAIN_PX * picture.width() / f64::from(size.width)),
        };
        let purpose = plot.map_or(Purpose::Picture, |plot| plot.hatch_mm.map_or(Purpose::Lines, |_| Purpose::Hatching));
        let projection = Projection::new(scene, size, grain, purpose, job)?;
        place(projection.window, projection.view).map(|sheet| (Self::Space(projection.into()), sheet))
    }

    /// Fails if the figures of one sheet are too much to hold.
    pub fn check_room<'a>(figures: impl Iterator<Item = &'a Self>) -> Result<()> {
        let held = figures.map(|figure| if let Self::Space(projection) = figure { projection.size() } else { 0 });
        if held.sum::<usize>() > MAX_SHEET_FACES {
            return Err(Error::limit(
                "the sheet has too many faces by this figure; take fewer figures, or a lower depth",
            ));
        }
        Ok(())
    }

    /// The box round it, in its own world.
    #[cfg(feature = "viewer")]
    pub fn window(&self) -> Rect {
        match self {
            Self::Flat(artwork) => artwork.window,
            Self::Space(projection) => projection.window,
        }
    }

    /// `paint_flat` hands over the shapes of a flat figure. `lines_per_path` is as in [`Paths::new`].
    pub fn paint<S: Surface>(
        &self,
        surface: &mut S,
        (sheet, page_from_mm): (&Sheet, Affine),
        lines_per_path: usize,
        paint_flat: impl FnOnce(&Artwork, &mut Paths<'_, S>, &Parent) -> Result<()>,
        job: &Job,
    ) -> Result<()> {
        let page_from_world = page_from_mm * sheet.mm_from_world;
        match self {
            Self::Flat(artwork) => {
                if artwork.scene.style.density.is_some() {
                    job.notice("a glow is made of pixels, so this drawing has plain shapes; a PNG keeps the glow");
                }
                let crop = artwork.crop().map(|crop| page_from_world.transform_rect_bbox(crop));
                // In a clipped group, shapes with a blend mode meet only what the group holds. Those of a graph have none.
                let backdrop = Some(artwork.scene.style.background).filter(|_| artwork.shapes.graph().is_none());
                surface.begin(crop, backdrop, super::paths::stroke_width_mm(artwork, sheet))?;
                let mut paths = Paths::new(surface, artwork, sheet, lines_per_path);
                paint_flat(artwork, &mut paths, &Parent::page(artwork, page_from_world))?;
                paths.finish(job)?;
            }
            Self::Space(projection) => {
                let seam_mm = (SEAM * projection.grain * sheet.scale()).min(MAX_SEAM * sheet.size_mm.max_side()) as f32;
                surface.begin(None, None, seam_mm)?;
                let round = sheet.rounder(5);
                let placed = |line: Polyline| {
                    let points = line
                        .points
                        .iter()
                        .map(|&at| page_from_world * at)
                        .map(|at| Point::new(round(at.x), round(at.y)));
                    Polyline { points: points.collect(), ..line }
                };
                for Mark { lines, color, width } in projection.marks() {
                    let is_stroked = width.is_some() || color.alpha() == u8::MAX;
                    let style = PathStyle {
                        stroke: Some(if is_stroked { color.into() } else { Ink::NONE }),
                        fill: Some(if width.is_none() { color.into() } else { Ink::NONE }),
                        width_mm: width.map_or(seam_mm, |width| (width * sheet.scale()) as f32),
                        is_butt: false,
                        blend: BlendMode::Normal,
                    };
                    job.check()?;
                    let lines: Vec<Polyline> = lines.into_iter().map(placed).collect();
                    surface.path(&style, lines.iter().flat_map(elements))?;
                }
            }
        }
        surface.end()
    }

    /// Refuses a flat figure of more points than a file may have. Returns the artwork and its points.
    pub fn check_limit(&self, what: &str, limit: f64, bytes_per_point: f64) -> Result<Option<(&Artwork, f64)>> {
        let Self::Flat(artwork) = self else { return Ok(None) };
        artwork.check_limit(what, limit, bytes_per_point).map(|points| Some((&**artwork, points)))
    }
}
