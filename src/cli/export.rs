//! `dragonfold export`

use clap::Args;

use super::flags::{Flags, Sections};
use super::options::{SceneOptions, ViewOptions};
use super::output::OutputOptions;
use super::terminal::say;
use crate::error::Result;
use crate::export::options::{CUTTING, DIALECT, GCODE, MODEL, PLOTTING, SERIES, SHEET, SIZE, SOLID, VIEW};
use crate::export::{self, ExportOptions, Field, Format};
use crate::job::Job;
use crate::render::{RenderSettings, Renderer};
use crate::scene::Edit;

#[derive(Args)]
#[command(
    mut_arg("output", |output| output.help("The file to write: .svg, .dxf, .pdf, .gcode, .hpgl, .csv, .jsonl, .txt, .turns, .stl, .3mf, .glb or .toml; or - for standard output")),
    mut_arg("width-mm", |width| width.help_heading(None)),
    mut_arg("size", |size| size.help("The picture that the view and the stroke widths refer to, in pixels [default: 1920x1080]")),
    after_help = "Examples:\n  dragonfold export dragon --set depth=12 --round-mm 2 --paper A4 -o dragon.svg\n  \
                        dragonfold export glider --set depth=3 --plot --width-mm 80 -o glider.dxf\n  \
                        dragonfold export hilbert --set depth=4 --line-mm 3 --base-mm 2 -o coaster.stl"
)]
pub struct Export {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    flags: Flags<Self>,
    #[command(flatten)]
    view: ViewOptions,
}

impl Sections for Export {
    const SECTIONS: &[(Option<&str>, &[&[Field]])] = &[
        (Some("Drawings (svg, dxf, pdf, gcode, hpgl)"), &[SHEET, DIALECT, PLOTTING, CUTTING, GCODE]),
        (Some("Sheets (drawings)"), &[SERIES]),
        (Some("Solids (stl, 3mf)"), &[SOLID]),
        (Some("Models (glb)"), &[MODEL]),
    ];
}

impl Export {
    pub fn run(self) -> Result<()> {
        self.scene.refuse_to_overwrite(&self.output.output)?;
        let (format, mut document) = (self.output.format(None, Format::of)?, self.scene.document()?);
        let scene = document.scene()?;
        let options = ExportOptions::read(format, &self.flags.0, scene.source.is_spatial())?;
        let (has_own_view, size) =
            (VIEW.iter().all(|&field| field == SIZE || !self.flags.0.has(field)), self.view.size());
        let is_whole = match format {
            Format::Csv => scene.source.is_solid(),
            Format::JsonLines => scene.source.is_spatial(),
            _ => matches!(options, ExportOptions::Body(_) | ExportOptions::Model(_)),
        };
        match format {
            // A list is data: only a view that is asked for here drops any of it.
            Format::Csv | Format::JsonLines if has_own_view => document.apply(Edit::Remove("view".into()))?,
            _ if has_own_view && format.takes(SIZE) && export::is_cropped(scene, size, &Job::default()) => {
                say("the scene's view crops this export; --set view={} exports all of it");
            }
            _ if !has_own_view && is_whole => {
                say("this file holds the whole figure, so the view does nothing");
            }
            _ => self.view.apply(&mut document)?,
        }
        self.output.write(&document, (format, &options), RenderSettings::new(size), Renderer::new(None))
    }
}
