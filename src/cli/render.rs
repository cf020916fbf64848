//! `dragonfold render`

use clap::Args;

use super::flags::{Flags, Sections};
use super::options::{BackendOption, PictureOptions, SceneOptions};
use super::output::OutputOptions;
use crate::error::{Error, Result};
use crate::export::options::{POSTER, PRINT, SERIES};
use crate::export::{ExportOptions, Field, Format};
use crate::math::Number;

#[derive(Args)]
#[command(mut_arg("output", |output| output.help("The PNG file to write, or - for standard output")),
 mut_arg("paper", |paper| paper.conflicts_with_all(["size", "scale"])), after_help = "Examples:\n  dragonfold render dragon --paper A2 -o poster.png\n  \
                        dragonfold render leafy-tree --each seed=1..12 -o contact.png\n  \
                        dragonfold render dragon --set depth=auto --center 1000,0 --zoom 1e40 -o deep.png")]
pub struct Render {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    output: OutputOptions,
    /// The same picture with this many times the pixels each way, strokes included
    #[arg(long, value_name = "N", default_value_t = 1.0, allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| Number::parse(text).map(|number| number.value()))]
    scale: f64,
    #[command(flatten)]
    flags: Flags<Self>,

    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    picture: PictureOptions,
}

impl Sections for Render {
    const SECTIONS: &[(Option<&str>, &[&[Field]])] = &[(None, &[POSTER, PRINT]), (Some("Sheets"), &[SERIES])];
}

impl Render {
    pub fn run(self) -> Result<()> {
        self.output.format(Some("png"), |name| {
            let refusal = format!("render writes .png files, and {} is none; see export and animate", name.display());
            Format::named(name).filter(|&format| format == Format::Png).ok_or_else(|| Error::input(refusal))
        })?;
        let (document, settings) = self.picture.read(&self.scene)?;
        let options = ExportOptions::read(Format::Png, &self.flags.0, document.scene()?.source.is_spatial())?;
        self.output.write(&document, (Format::Png, &options), settings.scaled(self.scale)?, self.backend.renderer())
    }
}
