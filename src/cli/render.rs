//! `dragonfold render`

use std::path::PathBuf;

use clap::Args;

use super::options::{SceneOptions, ViewOptions};
use super::terminal::with_progress;
use crate::error::{Error, Result};
use crate::export;
use crate::render::{Backend, Detail, Renderer, Shot};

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
    scale: f64,
    /// How much is drawn shape by shape
    #[arg(long, default_value = "auto", ignore_case = true)]
    detail: Detail,
    /// Insist on one; by default wgpu, or the CPU if there is no adapter
    #[arg(long, ignore_case = true)]
    backend: Option<Backend>,
    #[command(flatten)]
    view: ViewOptions,
}

impl Render {
    pub fn run(self) -> Result<()> {
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            let name = self.output.display();
            return Err(Error::input(format!("render writes .png files, and {name} is none; see export and animate")));
        }
        let shot = Shot { detail: self.detail, ..Shot::new(self.view.size) }.scaled(self.scale)?;
        let mut document = self.scene.document()?;
        self.view.apply(&mut document)?;
        document.scene()?;
        with_progress(|job| {
            export::png::write(&document, &mut Renderer::new(self.backend, job)?, &shot, &self.output, job)
        })
    }
}
