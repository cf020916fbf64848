//! The options that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;

use super::terminal::say;
use crate::error::{Error, Result};
use crate::import;
use crate::job::Job;
use crate::plane::geom::Size;
use crate::render::{Backend, Detail, RenderSettings, Renderer};
use crate::scene::{Document, Edit, USUAL_SIZE};

#[derive(Args)]
pub struct SceneOptions {
    /// A preset's name, or a file: a scene, a CFDG design, an EisenScript, an L-system, a table of maps, a script, an SVG or our PNG; or - for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub scene: PathBuf,
    /// Override a key, as in depth=20, spec.1.angle=7 or style.stroke=red; may repeat
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The entry to take from a file that holds several
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub entry: Option<String>,
}

impl SceneOptions {
    /// The scene with every `--set` applied.
    pub fn document(&self) -> Result<Document> {
        let mut document = import::open(&self.scene, self.entry.as_deref())?;
        for assignment in &self.set {
            document.assign(assignment).map_err(|error| error.within("--set"))?;
        }
        document.notices().iter().for_each(|notice| say(notice));
        Ok(document)
    }

    /// Fails if `output` is the scene's own file, unless the new file would still hold the scene, as a TOML or a PNG does.
    pub fn refuse_to_overwrite(&self, output: &Path) -> Result<()> {
        let [input, target] = [&self.scene, output].map(|path| std::fs::canonicalize(path).ok());
        let keeps_scene = |path: &Path| {
            path.extension()
                .is_some_and(|extension| ["toml", "png"].iter().any(|ours| extension.eq_ignore_ascii_case(ours)))
        };
        if input.is_none() || input != target || keeps_scene(output) && keeps_scene(&self.scene) {
            return Ok(());
        }
        Err(Error::input(format!(
            "{} is the file that is being read, and would be lost; name another output",
            output.display()
        )))
    }
}

#[derive(Args)]
#[command(next_help_heading = "View")]
pub struct ViewOptions {
    /// The picture's size in pixels [default: 1920x1080, or one whole tile within that]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The world point in the middle, with any number of digits
    #[arg(long, alias = "centre", value_name = "X,Y[,Z]", allow_hyphen_values = true)]
    pub center: Option<String>,
    /// World units across the picture's shorter side
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    pub span: Option<String>,
    /// Instead of --span: this many times closer than the fit
    #[arg(long, value_name = "Z", allow_hyphen_values = true, conflicts_with = "span")]
    pub zoom: Option<String>,
    /// In space: where the camera is
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true)]
    pub eye: Option<String>,
    /// In space: the angle across the picture's shorter side, or 0 for a parallel view [default: 30]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    pub fov: Option<String>,
}

impl ViewOptions {
    /// The size of a window, or of the picture that an export refers to.
    pub fn size(&self) -> Size {
        self.size.unwrap_or(USUAL_SIZE)
    }

    /// The size of a picture of the scene.
    pub fn size_for(&self, document: &Document) -> Result<Size> {
        let scene = document.scene()?;
        let usual = || scene.usual_size(&Job::default()).map_err(|error| document.locate(error));
        self.size.map_or_else(usual, Ok)
    }

    /// Writes the options that were given into the document's `[view]`.
    pub fn apply(&self, document: &mut Document) -> Result<()> {
        for (text, key) in [(&self.center, "view.center"), (&self.eye, "view.eye"), (&self.fov, "view.fov")] {
            text.iter().try_for_each(|text| document.set(key, text))?;
        }
        for (text, key, rival) in [(&self.span, "view.span", "view.zoom"), (&self.zoom, "view.zoom", "view.span")] {
            if let Some(text) = text {
                document.apply(Edit::Remove(rival.into()))?;
                document.set(key, text)?;
            }
        }
        let is_camera = self.eye.is_some()
            || self.fov.is_some()
            || self.center.is_some() && document.get("view.center.z").is_some();
        if is_camera && !document.scene()?.source.is_spatial() {
            return Err(Error::input(
                "--eye, --fov and a --center of three numbers are for a figure in space, and this one is flat",
            ));
        } else if self.span.is_some()
            && document.scene().is_ok_and(|scene| scene.framing.eye.is_some() && scene.fov() > 0.0)
        {
            say("--span counts only where --fov is 0; the eye's distance sets the size here, and --zoom moves the eye");
        }
        Ok(())
    }
}

/// The options of every command that draws pictures.
#[derive(Args)]
pub struct PictureOptions {
    /// How much is drawn shape by shape
    #[arg(long, default_value = "auto", ignore_case = true)]
    detail: Detail,
    #[command(flatten)]
    view: ViewOptions,
}

impl PictureOptions {
    /// The checked scene with its view, and the settings for drawing it.
    pub fn read(&self, scene: &SceneOptions) -> Result<(Document, RenderSettings)> {
        let mut document = scene.document()?;
        self.view.apply(&mut document)?;
        let size = self.view.size_for(&document)?;
        Ok((document, RenderSettings { detail: self.detail, ..RenderSettings::new(size) }))
    }
}

#[derive(Args)]
pub struct BackendOption {
    /// Who paints [default: wgpu on a graphics card; without one, whichever is faster]
    #[arg(long, ignore_case = true)]
    pub backend: Option<Backend>,
}

impl BackendOption {
    pub fn renderer(&self) -> Renderer {
        Renderer::new(self.backend)
    }
}
