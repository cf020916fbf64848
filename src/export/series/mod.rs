//! Several figures on one page, each with its caption: a handout of levels, or a contact sheet of seeds.

mod each;
mod layout;

use kurbo::{Affine, Rect};

pub use self::each::{Each, MAX_FIGURES, whole_numbers};
pub use self::layout::Layout;
use super::lettering::Glyph;
use super::options::{EACH, SeriesOptions};
use super::raster::Raster;
use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::job::Job;
use crate::math::Vector;
use crate::measures;
use crate::plane::geom::{Size, View};
use crate::render::{Picture, RenderSettings, Renderer};
use crate::scene::{Document, Framing, Scene};
use crate::schema::Rgba;

/// The border of a picture, as a share of its shorter side.
const MARGIN: f64 = 0.04;
/// A cell is at most this many times as wide as high, or as high as wide.
const MAX_ASPECT: f64 = 4.0;
/// A sheet is held in memory.
const MAX_PX: f64 = 3e8;
/// A longer caption could not be read.
const MAX_LETTERS: usize = 500;

pub struct Series {
    title: String,
    columns: Option<u32>,
    figures: Vec<Member>,
    /// Set if the figures are levels: how many times larger each level makes the fractal.
    growth: Option<f64>,
    /// The width of a cell over its height.
    aspect: f64,
    pub background: Rgba,
}

struct Member {
    scene: Scene,
    caption: String,
    /// There are none if it has no shapes, as the first levels of a plant may not.
    bounds: Option<Rect>,
}

impl Series {
    /// There is none unless the options ask for several figures or for a caption. `size` is that of the whole sheet.
    pub fn new(document: &Document, options: &SeriesOptions, size: Size, job: &Job) -> Result<Option<Self>> {
        let own = document.scene()?;
        let changed = |each: &Each, value: &String| {
            let mut document = document.clone();
            let scene = document.set(&each.key, value).and_then(|()| document.scene());
            Member::new(
                scene.map_err(|error| error.within(&EACH.to_string()))?,
                one_line(&each.caption(value)),
                size,
                job,
            )
        };
        let (title, figures) = match (&options.each, &options.caption) {
            (None, None) => return Ok(None),
            (None, Some(caption)) => (String::new(), vec![Member::new(own.clone(), one_line(caption), size, job)?]),
            (Some(each), caption) => (
                one_line(caption.as_ref().unwrap_or(&own.title)),
                each.values.iter().map(|value| changed(each, value)).collect::<Result<Vec<Member>>>()?,
            ),
        };
        if figures.iter().all(|figure| figure.bounds.is_none()) {
            return Err(figures[0].scene.no_shapes(figures[0].scene.depth(None)));
        }
        let mut letters = figures.iter().flat_map(|figure| figure.caption.chars()).chain(title.chars());
        if let Some(letter) = letters.find(|&letter| !letter.is_control() && !Glyph::exists(letter)) {
            job.notice(format!("the captions' typeface lacks `{letter}`, which shows as `?` except in a plain SVG"));
        }
        let are_levels =
            figures.iter().any(|figure| figure.scene.values.get("depth") != figures[0].scene.values.get("depth"));
        let is_fitted = own.framing == Framing::default();
        let growth = (are_levels && is_fitted).then(|| measures::growth(&own, job));
        let background = figures[0].scene.style.background;
        let mut series = Self { title, columns: options.columns, figures, growth, aspect: 1.0, background };
        let extent = if is_fitted { series.extent() } else { size.rect().size() };
        let aspect = extent.width / extent.height;
        series.aspect = if aspect.is_nan() { 1.0 } else { aspect.clamp(MAX_ASPECT.recip(), MAX_ASPECT) };
        Ok(Some(series))
    }

    pub fn without_background(mut self) -> Self {
        self.figures.iter_mut().for_each(|figure| figure.scene.style.background = Rgba::CLEAR);
        Self { background: Rgba::CLEAR, ..self }
    }

    pub fn has_one_background(&self) -> bool {
        self.figures.iter().all(|figure| figure.scene.style.background == self.background)
    }

    /// The figures' bounds in one unit. A level is shrunk by its growth, and anything else to a longer side of 1.
    fn boxes(&self) -> impl Iterator<Item = Rect> {
        self.figures.iter().filter_map(|figure| {
            let bounds = figure.bounds?;
            let unit = if self.growth.is_some() {
                self.unit_of(figure)
            } else {
                bounds.size().max_side().max(f64::MIN_POSITIVE)
            };
            Some(bounds.scale_from_origin(unit.recip()))
        })
    }

    fn unit_of(&self, figure: &Member) -> f64 {
        let levels = f64::from(figure.scene.depth(None)) - f64::from(self.figures[0].scene.depth(None));
        self.growth.unwrap_or(1.0).powf(levels)
    }

    /// Levels of one size keep their places, so that a tree's trunk stands where it stood. Others are centred.
    fn common_box(&self) -> Option<Rect> {
        self.boxes().filter(|_| self.growth == Some(1.0)).reduce(|a, b| a.union(b))
    }

    fn extent(&self) -> kurbo::Size {
        self.boxes().chain(self.common_box()).fold(kurbo::Size::ZERO, |all, own| all.max(own.size()))
    }

    pub fn layout(&self, room: Rect) -> Layout {
        let captions: Vec<&str> = self.figures.iter().map(|figure| &*figure.caption).collect();
        Layout::new(room, &self.title, &captions, self.aspect, self.columns)
    }

    /// The colour of the captions.
    pub fn ink(&self) -> Rgba {
        if self.background.is_dark() { Rgba::from_hex(0xe8e8e8) } else { Rgba::from_hex(0x202020) }
    }

    /// Hands over each figure that has shapes, framed for a cell of so many pixels, with its cell and its part of the job.
    pub fn each(
        &self,
        cells: &[Rect],
        size: Size,
        job: &Job,
        mut visit: impl FnMut(Scene, Rect, &Job) -> Result<()>,
    ) -> Result<()> {
        let (extent, count) = (self.extent(), cells.len() as f64);
        for ((figure, &cell), n) in self.figures.iter().zip(cells).zip(0..) {
            let (Some(bounds), mut scene) = (figure.bounds, figure.scene.clone()) else { continue };
            // The floor would show the edges of the cell.
            scene.style.light.ground = false;
            if self.growth.is_some() {
                let span = View::fit((extent * self.unit_of(figure)).to_rect(), size).span;
                let center = self.common_box().unwrap_or(bounds).center();
                scene.fov = Some(scene.fov());
                scene.framing =
                    Framing { center: Some(Vector::of(center.x, center.y)), span: Some(span), ..Framing::default() };
            }
            let part = job.part(f64::from(n) / count, f64::from(n + 1) / count);
            visit(scene, cell, &part).map_err(|error| in_figure(error, &figure.caption))?;
        }
        Ok(())
    }

    /// The whole sheet as a picture.
    pub fn picture(&self, settings: RenderSettings, renderer: &mut Renderer, job: &Job) -> Result<Picture> {
        let (page, size) = (settings.size.rect(), settings.size);
        if page.area() > MAX_PX {
            return Err(Error::limit(format!(
                "a sheet with captions may have {MAX_PX:e} pixels at most; lower its size"
            )));
        }
        let Layout { cells, labels } = self.layout(page.inset(-MARGIN * size.shorter()));
        let mut raster = Raster::new(size, Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, page.y1]), self.background)?;
        let size = Size::new((cells[0].width() as u32).max(1), (cells[0].height() as u32).max(1))?;
        self.each(&cells, size, job, |scene, cell, job| {
            let picture = renderer.picture(&scene, &RenderSettings { size, ..settings }, job)?;
            raster.paste(&picture, (cell.x0 as usize, (page.y1 - cell.y1) as usize));
            Ok(())
        })?;
        labels.iter().for_each(|label| raster.label(label, self.ink()));
        Ok(raster.picture())
    }
}

impl Member {
    fn new(scene: Scene, caption: String, size: Size, job: &Job) -> Result<Self> {
        let bounds = scene.outline(size, job).map_err(|error| in_figure(error, &caption))?;
        Ok(Self { scene, caption, bounds })
    }
}

fn one_line(text: &str) -> String {
    let letters = text.chars().take(MAX_LETTERS).map(|letter| if letter.is_control() { ' ' } else { letter });
    letters.collect::<String>() + if text.chars().nth(MAX_LETTERS).is_some() { "..." } else { "" }
}

fn in_figure(error: Error, caption: &str) -> Error {
    if matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit) { error.within(&excerpt(caption)) } else { error }
}
