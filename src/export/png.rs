//! PNG files. Each holds its scene and view as text, so that it opens again.

use std::path::Path;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::output::write_whole;
use crate::render::{Renderer, Shot};
use crate::scene::Document;

/// The keyword of the `iTXt` chunk that holds the scene's TOML.
pub const SCENE_KEYWORD: &str = "dragonfold";

/// Draws the document's scene into a PNG file of any size.
pub fn write(document: &Document, renderer: &mut Renderer, shot: &Shot, path: &Path, job: &Job) -> Result<()> {
    let picture = renderer.picture(&document.scene()?, shot, job)?;
    write_whole(path, |file| {
        let mut encoder = png::Encoder::new(file, shot.size.width, shot.size.height);
        encoder.set_color(png::ColorType::Rgba);
        let written = encoder.add_itxt_chunk(SCENE_KEYWORD.into(), document.to_string());
        written
            .and_then(|()| encoder.write_header()?.write_image_data(&picture.rgba))
            .map_err(|cause| Error::system(cause.to_string()))
    })
}
