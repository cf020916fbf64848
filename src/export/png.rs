//! PNG files, streamed row by row. Each holds its scene as it was given, so that it opens again, and in another text
//! how that scene was printed.

#![warn(clippy::cast_possible_truncation, clippy::cast_possible_wrap)]

use std::io::Write;
use std::path::Path;

use super::options::{PosterOptions, PrintOptions, SeriesOptions};
use super::series::Series;
use crate::error::{Error, Result};
use crate::job::Job;

use crate::plane::geom::Size;
use crate::platform::output::write_whole;
use crate::render::{Picture, RenderSettings, Renderer};
use crate::scene::{Document, Scene};
use crate::schema::Rgba;

/// Ten gigapixels: some minutes' work, and more than any viewer opens.
const MAX_PX: f64 = 1e10;

/// A poster is an enlargement, strokes included, of a picture whose shorter side has this many pixels.
pub const POSTER_REFERENCE_PX: f64 = 1080.0;

/// The keyword of the text chunk that says how the scene was printed.
pub const PRINT_KEYWORD: &str = "dragonfold print";

impl PrintOptions {
    pub const PLAIN: Self = Self { stroke_scale: 1.0, is_transparent: false, hides_scene: false };

    /// What is drawn for a document, and how.
    pub fn apply(&self, document: &Document, settings: &RenderSettings) -> Result<(Scene, RenderSettings)> {
        let mut scene = document.scene()?;
        // The scene is read first, since a palette is ordered against its own background.
        scene.style.background = if self.is_transparent { Rgba::CLEAR } else { scene.style.background };
        Ok((scene, self.settings(settings)))
    }

    pub fn settings(&self, settings: &RenderSettings) -> RenderSettings {
        RenderSettings { stroke_scale: settings.stroke_scale * self.stroke_scale, ..*settings }
    }

    /// The sheet that the options ask for, if they do.
    pub fn series(
        &self,
        document: &Document,
        options: &SeriesOptions,
        size: Size,
        job: &Job,
    ) -> Result<Option<Series>> {
        let series = Series::new(document, options, size, job)?;
        Ok(if self.is_transparent { series.map(Series::without_background) } else { series })
    }
}

impl PosterOptions {
    /// The settings for the sheet, if one is named. It is turned to suit what the picture shows.
    pub fn apply(
        &self,
        scene: &Scene,
        series: Option<&Series>,
        settings: RenderSettings,
        job: &Job,
    ) -> Result<RenderSettings> {
        let Some(paper) = self.paper else {
            return Ok(RenderSettings { dpi: self.dpi, ..settings });
        };
        let paper = paper.held(self.orientation);
        let is_fitted = scene.framing.span.or(scene.framing.zoom).is_none() && scene.framing.eye.is_none();
        let size_mm = match series {
            Some(series) => paper.turned_for_series(series),
            None if is_fitted => paper.turned_for(scene.outline(settings.size, job)?.unwrap_or_default().size()),
            None => paper.turned_for(settings.size.rect().size()),
        };
        let dpi = self.dpi.unwrap_or(300.0);
        let pixels = size_mm * (dpi / 25.4);
        let size = Size::new(whole(pixels.width), whole(pixels.height))?;
        Ok(RenderSettings { size, stroke_scale: size.shorter() / POSTER_REFERENCE_PX, dpi: Some(dpi), ..settings })
    }
}

#[expect(clippy::cast_possible_truncation, reason = "the cast saturates, and `Size::new` refuses such a side")]
fn whole(pixels: f64) -> u32 {
    pixels.round() as u32
}

/// Draws the document's scene into a PNG file of any size.
pub fn write(
    document: &Document,
    renderer: &mut Renderer,
    settings: &RenderSettings,
    path: &Path,
    job: &Job,
) -> Result<()> {
    write_with(document, &PrintOptions::PLAIN, None, renderer, settings, path, job)
}

/// The same with options, and with one more text chunk if a keyword and its text are given.
pub fn write_with(
    document: &Document,
    print: &PrintOptions,
    note: Option<(&str, String)>,
    renderer: &mut Renderer,
    settings: &RenderSettings,
    path: &Path,
    job: &Job,
) -> Result<()> {
    if settings.size.rect().area() > MAX_PX {
        return Err(Error::limit(format!("a size of {} is over the limit of {MAX_PX:e} pixels", settings.size)));
    }
    let (scene, settings) = print.apply(document, settings)?;
    let prepared = renderer.prepare(&scene, &settings, job).map_err(|error| document.locate(error))?;
    let line = |(key, numbers): (&str, Vec<String>)| match &numbers[..] {
        [only] => format!("{key} = {only}\n"),
        _ => format!("{key} = {numbers:?}\n"),
    };
    let view: String = prepared.view().keys(scene.angle.get()).into_iter().map(line).collect();
    let RenderSettings { size, stroke_scale, .. } = settings;
    let printing =
        format!("size = \"{size}\"\nstroke_scale = {stroke_scale:?}\ntransparent = {}\n{view}", print.is_transparent);
    let texts = [(Document::PNG_KEYWORD, document.to_string()), (PRINT_KEYWORD, printing)];
    let texts = texts.into_iter().filter(|_| !print.hides_scene).chain(note).collect();
    encode(path, settings.size, settings.dpi, texts, |pixels| {
        prepared.draw(job, |row| Ok(pixels.write_all(row)?)).map(drop)
    })
}

/// Writes a sheet of figures. It holds the scene that they were made from.
pub fn write_sheet(
    document: &Document,
    print: &PrintOptions,
    sheet: &Picture,
    dpi: Option<f64>,
    path: &Path,
) -> Result<()> {
    let texts = (!print.hides_scene).then(|| (Document::PNG_KEYWORD, document.to_string()));
    encode(path, sheet.size, dpi, Vec::from_iter(texts), |pixels| Ok(pixels.write_all(&sheet.rgba)?))
}

/// Writes a PNG file whose rows of straight RGBA come from `rows`. Each of the `texts` has its keyword.
pub fn encode(
    path: &Path,
    size: Size,
    dpi: Option<f64>,
    texts: Vec<(&str, String)>,
    rows: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let failure = |cause: png::EncodingError| Error::system(cause.to_string());
    write_whole(path, |file| {
        let mut encoder = png::Encoder::new(file, size.width, size.height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        encoder.set_filter(png::Filter::Up);
        let per_metre = dpi.map(|dpi| whole(dpi / 0.0254));
        encoder.set_pixel_dims(per_metre.map(|pixels| png::PixelDimensions {
            xppu: pixels,
            yppu: pixels,
            unit: png::Unit::Meter,
        }));
        for (keyword, text) in texts {
            encoder.add_itxt_chunk(keyword.into(), text).map_err(failure)?;
        }
        let mut writer = encoder.write_header().map_err(failure)?;
        let mut pixels = writer.stream_writer_with_size(1 << 16).map_err(failure)?;
        rows(&mut pixels)?;
        pixels.finish().and_then(|()| writer.finish()).map_err(failure)
    })
}
