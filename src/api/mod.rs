//! The library's public face. Everything here is a promise, so it is kept small.

mod renderer;
mod shapes;
mod solids;

use std::path::Path;

pub use self::renderer::{Job, Renderer};
pub use self::shapes::{Shape, Shapes};
pub use self::solids::{Form, Solid, Solids};
use crate::error::{Error, Result};
use crate::export::space::Pieces;
use crate::scene::{self, Document};
use crate::{import, job};

/// A fractal with its colours and its view. It prints as a scene file.
///
/// ```
/// let scene = dragonfold::Scene::from_toml("kind = 'dragon'")?.with("angle", "180/3")?;
/// assert!(scene.to_string().contains("180/3"));
/// # Ok::<(), dragonfold::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    document: Document,
    checked: scene::Scene,
}

impl Scene {
    /// Opens a preset by its name, or any file that the `dragonfold` command opens.
    ///
    /// ```
    /// let error = dragonfold::Scene::open("dragoon").unwrap_err();
    /// assert!(error.kind() == dragonfold::ErrorKind::Input && error.to_string().contains("dragon"));
    /// ```
    pub fn open(source: impl AsRef<Path>) -> Result<Self> {
        Self::of(import::open(source.as_ref(), None)?)
    }

    /// Reads the text of a scene file.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::of(Document::parse(text, "the scene")?)
    }

    /// Reads text in any format that opens, such as a design or an L-system.
    ///
    /// ```
    /// let koch = dragonfold::Scene::from_text("axiom: F\nF -> F+F--F+F\nangle: 60\nn = 2")?;
    /// assert_eq!(koch.shapes()?.count(), 16.0);
    /// # Ok::<(), dragonfold::Error>(())
    /// ```
    pub fn from_text(text: &str) -> Result<Self> {
        Self::of(import::pasted(text)?)
    }

    /// The scene with one key changed, as by `--set`: `with("depth", 12)`, `with("spec.1.y", "sqrt(3)/6")`.
    pub fn with(mut self, key: &str, value: impl ToString) -> Result<Self> {
        self.document.set(key, &value.to_string())?;
        Self::of(self.document)
    }

    /// What was skipped or guessed in reading it, and why nothing may show.
    ///
    /// ```
    /// let scene = dragonfold::Scene::open("dragon")?.with("style.opacity", 0)?;
    /// assert!(scene.notices()[0].starts_with("nothing shows"));
    /// # Ok::<(), dragonfold::Error>(())
    /// ```
    pub fn notices(&self) -> Vec<String> {
        self.document.notices()
    }

    /// The fractal's shapes. If its subtrees repeat, this is quick at any depth: they are made only as they are
    /// walked. Otherwise they are all made now, and there may be five million at most. [`Shapes`] has an example.
    pub fn shapes(&self) -> Result<Shapes> {
        Shapes::of(&self.checked)
    }

    /// The solids of a scene in space, up to ten million. An endless figure gives pieces of about a fiftieth of its
    /// size. [`Solids`] has an example.
    pub fn solids(&self) -> Result<Solids> {
        if !self.checked.source.is_spatial() {
            return Err(Error::input("this figure is flat, so it has shapes and no solids"));
        }
        Pieces::of(&self.checked, &job::Job::default()).map(Solids)
    }

    fn of(document: Document) -> Result<Self> {
        Ok(Self { checked: document.scene()?, document })
    }
}

impl std::fmt::Display for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.document.fmt(f)
    }
}
