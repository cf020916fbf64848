//! `dragonfold render`

use std::path::PathBuf;

use clap::Args;

use super::options::{BackendOption, PictureOptions, SceneOptions};
use super::terminal::with_progress;
use crate::error::{Error, Result};
use crate::export;
use crate::math::Number;

#[derive(Args)]
#[command(after_help = "Examples:\n  dragonfold render dragon --scale 4 -o poster.png\n  \
                        dragonfold render dragon --set depth=auto --center 1000,0 --zoom 1e40 -o deep.png")]
pub struct Render {
    #[command(flatten)]
    scene: SceneOptions,
    /// The PNG file to write
    #[arg(short, long, value_name = "FILE.png")]
    output: PathBuf,
    /// The same picture with this many times the pixels each way, strokes included
    #[arg(long, value_name = "N", default_value_t = 1.0, allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| Number::parse(text).map(|number| number.value()))]
    scale: f64,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    picture: PictureOptions,
}

impl Render {
    pub fn run(self) -> Result<()> {
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            let name = self.output.display();
            return Err(Error::input(format!("render writes .png files, and {name} is none; see export and animate")));
        }
        let (document, settings) = self.picture.of(&self.scene)?;
        let settings = settings.scaled(self.scale)?;
        with_progress(|job| export::png::write(&document, &mut self.backend.renderer(), &settings, &self.output, job))
    }
}
