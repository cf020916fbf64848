//! `dragonfold export`

use std::path::PathBuf;

use clap::Args;

use super::options::{SceneOptions, ViewOptions};
use super::terminal::with_progress;
use crate::error::Result;
use crate::export;

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    scene: SceneOptions,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    view: ViewOptions,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let mut document = self.scene.document()?;
        self.view.apply(&mut document)?;
        document.scene()?;
        with_progress(|_| export::toml(&document, &self.output))
    }
}
