//! One export, checked and ready to run on another thread.

use std::path::{Path, PathBuf};

use super::form::{self, FileKind, Form};
use crate::error::Result;
use crate::export::film::{self, Film};
use crate::export::{self, flags};
use crate::geom::Size;
use crate::gpu::Gpu;
use crate::job::Job;
use crate::render::{Detail, RenderSettings, Renderer};
use crate::scene::{Document, Edit};
use crate::schema::Range;
use crate::viewer::studio::Studio;

pub struct ExportOrder {
    /// The scene, with the view if the export has one.
    pub document: Document,
    /// What follows the scene in the equal command.
    pub words: Vec<String>,
    size: Size,
    detail: Detail,
    work: Work,
}

enum Work {
    Picture { scale: f64 },
    File(export::Options),
    Film { options: film::FilmOptions, is_folder: bool },
}

impl ExportOrder {
    pub fn new(form: &Form, studio: &Studio) -> Result<Self> {
        let (mut document, mut words) = (studio.editor.document().clone(), form.words());
        let work = match (form.kind, form.text(form::SCALE)) {
            (FileKind::Picture, None) => Work::Picture { scale: studio.density },
            (FileKind::Picture, Some(text)) => Work::Picture {
                scale: flags::number(text, Range::positive(1.0, 1.0)).map_err(|error| error.within("scale"))?,
            },
            (FileKind::Film, _) => {
                Work::Film { options: flags::parse(&words)?, is_folder: form.extension().is_empty() }
            }
            _ => Work::File(flags::parse(&words)?),
        };
        if let Some(depth) = form.text(form::DEPTH) {
            document.set("depth", depth)?;
        }
        if form.text(form::TRANSPARENT).is_some() {
            document.set("style.background", "transparent")?;
        }
        document.apply(Edit::Remove("view".into()))?;
        let crops = form.takes_view() && form.text(form::WHOLE).is_none() && !studio.camera.is_fitted();
        if let Some(view) = studio.camera.view().filter(|_| crops) {
            for (name, text) in [("center", view.center_digits().join(",")), ("span", format!("{:?}", view.span))] {
                document.set(&format!("view.{name}"), &text)?;
                words.extend([format!("--{name}"), text]);
            }
        }
        document.scene()?;

        let size = form.text(form::SIZE).map_or(Ok(form::size_on_screen(studio)), str::parse)?;
        let is_pictured = !matches!(work, Work::File(_));
        // The size also gives an SVG's strokes their width.
        if is_pictured || crops || form.kind == FileKind::Drawing || form.kind == FileKind::Solid {
            words.extend(["--size".into(), size.to_string()]);
        }
        if let Work::Picture { scale } = work
            && scale != 1.0
        {
            words.extend(["--scale".into(), scale.to_string()]);
        }
        if is_pictured && studio.detail == Detail::Exact {
            words.extend(["--detail", "exact"].map(String::from));
        }
        Ok(Self { document, words, size, detail: studio.detail, work })
    }

    /// The command that does this work.
    pub fn verb(&self) -> &'static str {
        match self.work {
            Work::Picture { .. } => "render",
            Work::File(_) => "export",
            Work::Film { .. } => "animate",
        }
    }

    /// A path as the command takes it: a folder's ends in a slash.
    pub fn output(&self, path: &Path) -> PathBuf {
        if matches!(self.work, Work::Film { is_folder: true, .. }) { path.join("") } else { path.to_owned() }
    }

    /// Writes the file, and says so.
    pub fn write(&self, gpu: Option<&Gpu>, path: &Path, job: &Job) -> Result<String> {
        let (output, settings) =
            (self.output(path), RenderSettings { detail: self.detail, ..RenderSettings::new(self.size) });
        let renderer = || gpu.map_or_else(|| Renderer::new(None), Renderer::on);
        let mut report = format!("Wrote {}", path.file_name().unwrap_or_default().display());
        match &self.work {
            Work::Picture { scale } => {
                export::png::write(&self.document, &mut renderer(), &settings.scaled(*scale)?, &output, job)?
            }
            Work::Film { options, .. } => {
                Film::new(&self.document, options, settings, job)?.write(&mut renderer(), &output, job)?
            }
            Work::File(options) => report.extend(
                export::write(&self.document, self.size, options, &output, job)?.map(|line| format!("\n{line}")),
            ),
        }
        Ok(report)
    }
}
