//! One export, checked and ready to run on another thread.

use std::path::{Path, PathBuf};

use super::form::{self, FileKind, Form};
use crate::error::{Error, Result};
use crate::export::film::{self, Film};
use crate::export::{self, flags};
use crate::geom::{Size, View};
use crate::gpu::Gpu;
use crate::job::Job;
use crate::math::{Big, decimal};
use crate::render::{Detail, Picture, RenderSettings, Renderer};
use crate::scene::Document;
use crate::schema::Range;
use crate::viewer::studio::Studio;

pub struct ExportOrder {
    /// The scene, with the view if the export has one.
    pub document: Document,
    /// What follows the scene in the equal command.
    pub words: Vec<String>,
    pub size: Size,
    detail: Detail,
    work: Work,
}

enum Work {
    Picture(RenderSettings),
    File(export::Format, Box<export::Options>),
    Film { options: film::FilmOptions, is_folder: bool, moves: bool },
}

impl ExportOrder {
    pub fn new(form: &Form, studio: &Studio) -> Result<Self> {
        let (mut document, mut words) = (studio.editor.document().clone(), form.words());
        let moves = ["to", "zoom-to", "draw", "grow", "dive"].iter().any(|flag| form.text(flag).is_some());
        let playing =
            if form.kind == FileKind::Film && !moves { playing(form, studio, &mut document)? } else { Vec::new() };
        let moves = moves || !playing.is_empty() || document.kind_of("time").is_ok();
        words.extend(playing);
        let own_words = words.clone();
        if let Some(depth) = form.text(form::DEPTH) {
            document.set("depth", depth)?;
        }
        if form.text(form::TRANSPARENT).is_some() {
            document.set("style.background", "transparent")?;
        }
        document.fit_view()?;
        let crops = form.takes_view()
            && form.text(form::WHOLE).is_none()
            && !studio.camera.is_fitted()
            && !(form.kind == FileKind::Film && studio.camera.autopilot);
        if let Some(view) = studio.camera.view().filter(|_| crops) {
            let view = View {
                center: crate::scene::turned(view.center.clone(), -studio.scene().angle.get::<Big>()),
                span: view.span,
            };
            for (name, text) in [("center", view.center_digits().join(",")), ("span", format!("{:?}", view.span))] {
                document.set(&format!("view.{name}"), &text)?;
                words.extend([format!("--{name}"), text]);
            }
        }
        document.scene()?;

        let size = form.text(form::SIZE).map_or(Ok(form::size_on_screen(studio)), str::parse)?;
        let (on_screen, mut scale) = (form::size_on_screen(studio), 1.0);
        let mut sized = Some(size).filter(|_| crops || form.kind != FileKind::Data);
        let work = match form.export_format() {
            Some(format) => Work::File(format, Box::new(flags::parse(&own_words)?)),
            None if form.kind == FileKind::Film => {
                Work::Film { options: flags::parse(&own_words)?, is_folder: form.extension().is_empty(), moves }
            }
            None => {
                let poster: export::png::PosterOptions = flags::parse(&own_words)?;
                let typed = form
                    .text(form::SCALE)
                    .map(|text| flags::number(text, Range::positive(1.0, 1.0)).map_err(|error| error.within("scale")));
                scale =
                    typed.transpose()?.unwrap_or(if form.text(form::SIZE).is_some() { 1.0 } else { studio.density });
                if poster.paper.is_some() {
                    (sized, scale) = (None, 1.0);
                }
                let settings = RenderSettings {
                    detail: studio.detail,
                    ..RenderSettings::new(sized.unwrap_or(crate::scene::USUAL_SIZE))
                };
                Work::Picture(poster.apply(&document.scene()?, settings.scaled(scale)?)?)
            }
        };
        // At any size, strokes are as wide beside the figure as they are on screen.
        let larger = match &work {
            Work::Picture(settings) => settings.size.shorter() / settings.stroke_scale,
            _ => size.shorter(),
        } / on_screen.shorter();
        if larger != 1.0 && studio.scene().family.has_style && !matches!(work, Work::File(..)) {
            document
                .set("style.stroke_width", &decimal((studio.scene().style.stroke_width_px * larger).min(1000.0), 4))?;
        }
        let is_pictured = !matches!(work, Work::File(..));
        words.extend(sized.into_iter().flat_map(|size| ["--size".into(), size.to_string()]));
        if scale != 1.0 {
            words.extend(["--scale".into(), scale.to_string()]);
        }
        if is_pictured && studio.detail == Detail::Exact {
            words.extend(["--detail", "exact"].map(String::from));
        }
        Ok(Self { document, words, size, detail: studio.detail, work })
    }

    /// Refuses a film in which nothing would move.
    pub fn moving(self) -> Result<Self> {
        match self.work {
            Work::Film { moves: false, .. } => {
                Err(Error::input("nothing is playing; start something in the Motion tab, or choose above what to film"))
            }
            _ => Ok(self),
        }
    }

    /// A picture of what will be written, unless the screen shows that already.
    pub fn preview(&self, gpu: Option<&Gpu>, room: Size, job: &Job) -> Result<Option<(Picture, String)>> {
        let (scene, mut renderer) = (self.document.scene()?, gpu.map_or_else(|| Renderer::new(None), Renderer::on));
        let settings = match &self.work {
            Work::File(format, options) => {
                return export::preview(scene, self.size, (*format, options), room, &mut renderer, job);
            }
            Work::Picture(settings) => *settings,
            Work::Film { .. } => RenderSettings::new(self.size),
        };
        let scale = (f64::from(room.width) / f64::from(settings.size.width))
            .min(f64::from(room.height) / f64::from(settings.size.height));
        let picture =
            renderer.picture(&scene, &RenderSettings { detail: Detail::Auto, ..settings }.scaled(scale)?, job)?;
        let dpi = settings.dpi.map(|dpi| format!(", at {dpi} dots an inch")).unwrap_or_default();
        Ok(Some((picture, format!("{} by {} pixels{dpi}.", settings.size.width, settings.size.height))))
    }

    /// The command that does this work.
    pub fn verb(&self) -> &'static str {
        match self.work {
            Work::Picture(_) => "render",
            Work::File(..) => "export",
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
            Work::Picture(settings) => export::png::write(&self.document, &mut renderer(), settings, &output, job)?,
            Work::Film { options, .. } => {
                Film::new(&self.document, options, settings, job)?.write(&mut renderer(), &output, job)?
            }
            Work::File(_, options) => report.extend(
                export::write(&self.document, self.size, options, &output, job)?.map(|line| format!("\n{line}")),
            ),
        }
        Ok(report)
    }
}

/// The flags that film what plays. The document is taken back to where that starts.
fn playing(form: &Form, studio: &Studio, document: &mut Document) -> Result<Vec<String>> {
    let (motion, mut words) = (&studio.motion, Vec::<String>::new());
    for swing in &motion.swings {
        document.set(&swing.key, &swing.from.to_string())?;
        words.extend(["--to".into(), format!("{}={}", swing.key, swing.to)]);
    }
    if let Some(swing) = motion.swings.first() {
        let frames = swing.seconds * form.text("fps").and_then(|fps| fps.parse().ok()).unwrap_or(30.0);
        words.extend(form.text("frames").is_none().then(|| format!("--frames={}", frames.round().max(2.0))));
        words.extend(form.text("bounce").is_none().then(|| "--bounce".into()));
    }
    motion.climb.iter().try_for_each(|climb| document.set("depth", &climb.top.to_string()))?;
    let others = [("--draw", motion.drawing), ("--grow", motion.climb.is_some()), ("--dive", studio.camera.autopilot)];
    words.extend(others.into_iter().filter(|other| other.1).map(|other| other.0.into()));
    Ok(words)
}
