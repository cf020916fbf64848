//! `dragonfold animate`

use clap::Args;

use super::flags::{Flags, Sections};
use super::options::{BackendOption, PictureOptions, SceneOptions};
use super::output::OutputOptions;
use crate::error::Result;
use crate::export::options::{FILM, PRINT};
use crate::export::{ExportOptions, Field, Format};

#[derive(Args)]
#[command(
    mut_arg("output", |output| output.help("A .gif, .apng or .mp4 file, or a folder for numbered PNGs, with a / at its end")),
    after_help = "Examples:\n  dragonfold animate dragon --set depth=10 --set angle=0 --to angle=90 --bounce -o unfold.gif\n  \
                        dragonfold animate dragon --set depth=auto --center 1000,0 --zoom-to 1e12 -o dive.mp4\n  \
                        dragonfold animate horn --to spec.1.angle=40 --only 0..60 -o frames/"
)]
pub struct Animate {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    flags: Flags<Self>,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    picture: PictureOptions,
}

impl Sections for Animate {
    const SECTIONS: &[(Option<&str>, &[&[Field]])] = &[(None, &[FILM, PRINT])];
}

impl Animate {
    pub fn run(self) -> Result<()> {
        self.scene.refuse_to_overwrite(&self.output.output)?;
        let format = self.output.format(None, Format::of_film)?;
        let (document, settings) = self.picture.read(&self.scene)?;
        let options = ExportOptions::read(format, &self.flags.0, document.scene()?.source.is_spatial())?;
        self.output.write(&document, (format, &options), settings, self.backend.renderer())
    }
}
