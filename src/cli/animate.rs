//! `dragonfold animate`

use std::path::PathBuf;

use clap::Args;

use super::options::{BackendOption, PictureOptions, SceneOptions};
use super::terminal::with_progress;
use crate::error::{Error, Result};
use crate::export::film::{Film, FilmFormat, FilmOptions};
use crate::export::flags::Given;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  dragonfold animate dragon --set depth=10 --set angle=0 --to angle=90 --bounce -o unfold.gif\n  \
                        dragonfold animate dragon --set depth=auto --center 1000,0 --zoom-to 1e12 -o dive.mp4\n  \
                        dragonfold animate horn --to spec.1.angle=40 --only 0..60 -o frames/"
)]
pub struct Animate {
    #[command(flatten)]
    scene: SceneOptions,
    /// A .gif, .apng or .mp4 file, or a folder for numbered PNGs, with a / at its end
    #[arg(short, long, value_name = "FILE|DIR/")]
    output: PathBuf,
    #[command(flatten)]
    film: Given<FilmOptions>,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    picture: PictureOptions,
}

impl Animate {
    pub fn run(self) -> Result<()> {
        self.scene.refuse_to_overwrite(&self.output)?;
        let format = FilmFormat::of(&self.output)?;
        if let Some(flag) = self.film.flags.iter().find(|flag| !format.takes(flag)) {
            return Err(Error::input(format!(
                "--{flag} does not apply to numbered PNGs; it is for .gif, .apng or .mp4"
            )));
        }
        let (document, settings) = self.picture.read(&self.scene)?;
        with_progress(|job| {
            let film = Film::new(&document, &self.film.values, settings, job)?;
            film.write(&mut self.backend.renderer(), &self.output, job)
        })
    }
}
