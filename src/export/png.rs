//! PNG files, streamed row by row. Each holds its scene and view as text, so that it opens again.

use std::io::Write;
use std::path::Path;

use crate::error::{Error, Result};
use crate::geom::Size;
use crate::job::Job;
use crate::platform::output::write_whole;
use crate::render::{RenderSettings, Renderer};
use crate::scene::Document;

/// The keyword of the `iTXt` chunk, before the pixels, that holds the scene's TOML.
pub const SCENE_KEYWORD: &str = "dragonfold";

/// Ten gigapixels: some minutes' work, and more than any viewer opens.
const MAX_PX: f64 = 1e10;

/// Draws the document's scene into a PNG file of any size.
pub fn write(
    document: &Document,
    renderer: &mut Renderer,
    settings: &RenderSettings,
    path: &Path,
    job: &Job,
) -> Result<()> {
    if settings.size.rect().area() > MAX_PX {
        return Err(Error::limit(format!("a size of {} is over the limit of {MAX_PX:e} pixels", settings.size)));
    }
    let prepared = renderer.prepare(&document.scene()?, settings).map_err(|error| document.locate(error))?;
    let mut shown = document.clone();
    shown.set_view(prepared.view())?;
    encode(path, settings.size, Some(&shown), |pixels| prepared.draw(job, |row| Ok(pixels.write_all(row)?)))
}

/// Writes a PNG file whose rows of straight RGBA come from `rows`.
pub fn encode(
    path: &Path,
    size: Size,
    scene: Option<&Document>,
    rows: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let failure = |cause: png::EncodingError| Error::system(cause.to_string());
    write_whole(path, |file| {
        let mut encoder = png::Encoder::new(file, size.width, size.height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        encoder.set_filter(png::Filter::Up);
        if let Some(scene) = scene {
            encoder.add_itxt_chunk(SCENE_KEYWORD.into(), scene.to_string()).map_err(failure)?;
        }
        let mut writer = encoder.write_header().map_err(failure)?;
        let mut pixels = writer.stream_writer_with_size(1 << 16).map_err(failure)?;
        rows(&mut pixels)?;
        pixels.finish().and_then(|()| writer.finish()).map_err(failure)
    })
}
