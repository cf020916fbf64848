//! One export as plain data, which another thread or a web worker can write or preview.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::export::{self, Drawing, ExportOptions, Film, Format, preview};
use crate::job::Job;
use crate::plane::geom::Size;
use crate::render::{Picture, RenderSettings, Renderer};
use crate::scene::{Document, Framing, Scene};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recipe {
    /// As TOML, with the view if the export has one.
    pub scene: String,
    pub format: Format,
    pub options: ExportOptions,
    pub settings: RenderSettings,
}

impl Recipe {
    /// A path as the command takes it: a folder's ends in a slash.
    pub fn output(&self, path: &Path) -> PathBuf {
        if self.format == Format::Stills { path.join("") } else { path.to_owned() }
    }

    /// Writes the file, and returns a report for the user.
    pub fn write(&self, renderer: &mut Renderer, path: &Path, job: &Job) -> Result<String> {
        let document = Document::parse(&self.scene, "the scene")?;
        let line =
            export::write(&document, (self.format, &self.options), self.settings, renderer, &self.output(path), job)?;
        let name = path.file_name().unwrap_or_default().display();
        Ok(format!("Wrote {name}{}", line.map(|line| format!("\n{line}")).unwrap_or_default()))
    }

    /// What will be written, made small enough for `room`. Data has no preview.
    pub fn preview(&self, renderer: &mut Renderer, room: Size, job: &Job) -> Result<Option<(Picture, String)>> {
        let document = Document::parse(&self.scene, "the scene")?;
        let (scene, size) = (document.scene()?, self.settings.size);
        let made = match &self.options {
            ExportOptions::Png(poster, print, series) => {
                let series = print.series(&document, series, size, job)?;
                let (scene, settings) =
                    print.apply(&document, &poster.apply(&scene, series.as_ref(), self.settings, job)?)?;
                preview::picture(settings, room, |small| match &series {
                    Some(series) => series.picture(small, renderer, job),
                    None => renderer.picture(&scene, &small, job),
                })
            }
            ExportOptions::Film(options, print) => {
                let film = Film::new(&document, options, print, self.settings, job)?;
                preview::film(&film, (self.format, self.settings.size, options.frames), room, renderer, job)
            }
            ExportOptions::Drawing(options) => {
                preview::drawing(&Drawing::new(&document, size, self.format, options, job)?, room, renderer, job)
            }
            ExportOptions::Solid(_) | ExportOptions::Body(_) => {
                preview::solid(&export::mesh(&scene, &self.options, size, job)?, room, job)
            }
            ExportOptions::Model(model) => {
                let report = export::space::glb::write(&scene, model.is_merged, &mut std::io::sink(), job)?;
                let whole = Scene { framing: Framing::default(), ..scene };
                renderer.picture(&whole, &RenderSettings::new(room), job).map(|picture| (picture, format!("{report}.")))
            }
            ExportOptions::Data => return Ok(None),
        };
        made.map(Some)
    }
}
