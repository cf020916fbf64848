//! `dragonfold [SCENE]`, which opens the viewer, or draws the scene into a file where no window can be had.

use std::path::PathBuf;

use clap::Args;

use super::options::{SceneOptions, ViewOptions};
use super::terminal::{say, with_progress};
use crate::error::{Error, Result};
use crate::platform::output::is_pipe;
use crate::render::{RenderSettings, Renderer};
use crate::scene::Document;
use crate::{export, import};

#[derive(Args)]
#[command(
    mut_arg("scene", |scene| scene.required(false).default_value("dragon")),
    mut_arg("size", |size| size.help("The window's size, as far as the screen allows")),
)]
pub struct Open {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    view: ViewOptions,
}

impl Open {
    pub fn run(self) -> Result<()> {
        if is_pipe(&self.scene.scene) {
            return Err(Error::input(
                "the window opens a file, so that it can follow it; standard input is for the commands",
            ));
        }
        // The window marks a mistake in the file, where it can be mended. One in an option ends the command.
        let file = import::open_for_editing(&self.scene.scene, self.scene.entry.as_deref())?;
        let is_mistaken = self.scene.set.is_empty() && file.scene().is_err();
        let mut document = if is_mistaken { file } else { self.scene.document()? };
        self.view.apply(&mut document)?;
        (!is_mistaken).then(|| document.scene()).transpose()?;
        let Some(obstacle) = self.show(&document)? else { return Ok(()) };
        if is_mistaken {
            self.scene.document()?.scene()?;
        }
        say(&format!("No window can be opened: {}.", obstacle.message()));
        let path = self.picture_path();
        let settings = RenderSettings::new(self.view.size_for(&document)?);
        with_progress(|job| export::png::write(&document, &mut Renderer::new(None), &settings, &path, job))?;
        say(&format!("Wrote {} instead.", path.display()));
        Ok(())
    }

    /// Runs the viewer until it is closed, or returns why it cannot open.
    #[cfg(feature = "viewer")]
    fn show(&self, document: &Document) -> Result<Option<Error>> {
        use crate::viewer::{self, Ending, Source};
        let SceneOptions { scene, set, entry } = &self.scene;
        let source = Source { entry: entry.clone(), sets: set.clone(), ..Source::at(scene) };
        Ok(match viewer::run(document.clone(), source, self.view.size())? {
            Ending::Closed => None,
            Ending::NeverOpened(obstacle) => Some(obstacle),
        })
    }

    #[cfg(not(feature = "viewer"))]
    fn show(&self, _: &Document) -> Result<Option<Error>> {
        Ok(Some(Error::system("this program was built without the `viewer` feature")))
    }

    /// A name after the scene's that no file has yet, since nobody asked for one to be replaced.
    fn picture_path(&self) -> PathBuf {
        let stem = self.scene.scene.file_stem().unwrap_or_default().to_string_lossy();
        let numbered = |n: u32| PathBuf::from(if n == 1 { format!("{stem}.png") } else { format!("{stem}-{n}.png") });
        (1..u32::MAX).map(numbered).find(|path| !path.exists()).unwrap_or_else(|| numbered(1))
    }
}
