//! Pictures and files, and the handle that watches them being made.

use std::path::Path;

use super::Scene;
use crate::error::{Error, Result, unknown, with_flags};
use crate::export::options::SIZE;
use crate::export::{self, ExportOptions, Format, Given};
use crate::job;
use crate::plane::geom::Size;
use crate::render::{self, Backend, Detail, RenderSettings};

/// A handle on a [`Renderer`]'s work. Clones share it, so another thread can watch the work or stop it.
///
/// ```
/// use dragonfold::{ErrorKind, Job, Renderer, Scene};
///
/// let (job, scene) = (Job::default(), Scene::open("dragon")?.with("view.center", "9999,0")?);
/// let mut renderer = Renderer::default().reporting_to(&job);
/// renderer.pixels(&scene, 64, 48)?;
/// assert_eq!(job.progress(), 1.0);
/// assert!(job.take_notices().concat().contains("nothing is in view"));
///
/// job.cancel();
/// assert_eq!(renderer.pixels(&scene, 64, 48).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), dragonfold::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Job(job::Job);

impl Job {
    /// How much of the current picture or file is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.0.progress()
    }

    /// Takes the notices that have come so far, such as what a plot left out.
    pub fn take_notices(&self) -> Vec<String> {
        self.0.take_notices().iter().map(|notice| with_flags(notice)).collect()
    }

    /// Stops the work soon, and any that follows under this job. No half-written file is left.
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// Draws scenes and writes their files: with wgpu on a graphics card, and without one by whichever of wgpu and the CPU is
/// faster. Keep one for many pictures.
///
/// ```
/// let (scene, folder) = (dragonfold::Scene::open("fern")?, tempfile::tempdir().expect("a folder"));
/// let mut renderer = dragonfold::Renderer::default();
/// assert_eq!(renderer.pixels(&scene, 64, 48)?.len(), 64 * 48 * 4);
/// renderer.save_png(&scene, 64, 48, folder.path().join("fern.png"))?;
/// # Ok::<(), dragonfold::Error>(())
/// ```
pub struct Renderer {
    renderer: render::Renderer,
    job: Job,
}

impl Default for Renderer {
    fn default() -> Self {
        Self { renderer: render::Renderer::new(None), job: Job::default() }
    }
}

impl Renderer {
    /// One that paints with this backend alone.
    ///
    /// ```
    /// use dragonfold::{Backend, Renderer, Scene};
    ///
    /// Renderer::with_backend(Backend::Cpu).pixels(&Scene::open("menger")?, 32, 32)?;
    /// # Ok::<(), dragonfold::Error>(())
    /// ```
    pub fn with_backend(backend: Backend) -> Self {
        Self { renderer: render::Renderer::new(Some(backend)), ..Self::default() }
    }

    /// The same renderer, whose work from now on belongs to this [`Job`].
    pub fn reporting_to(self, job: &Job) -> Self {
        Self { job: job.clone(), ..self }
    }

    /// A picture's rows from the top, as sRGB red, green, blue and straight alpha.
    pub fn pixels(&mut self, scene: &Scene, width: u32, height: u32) -> Result<Vec<u8>> {
        let settings = RenderSettings::new(Size::new(width, height)?);
        self.run(|renderer, job| Ok(renderer.picture(&scene.checked, &settings, job)?.rgba))
    }

    /// Writes a PNG file of any size, which holds the scene too. It appears whole or not at all. The path `-`
    /// is standard output.
    pub fn save_png(&mut self, scene: &Scene, width: u32, height: u32, path: impl AsRef<Path>) -> Result<()> {
        let settings = RenderSettings::new(Size::new(width, height)?);
        self.run(|renderer, job| export::png::write(&scene.document, renderer, &settings, path.as_ref(), job))
    }

    /// Writes any file that `render`, `export` or `animate` does, in the format that its name has. An option is
    /// `size`, `detail` or one of the format's own flags, without its dashes; a switch has an empty value. The view and the
    /// seed are the scene's. A plot or a solid gives a line about its size.
    ///
    /// ```
    /// let (scene, folder) = (dragonfold::Scene::open("dragon")?.with("depth", 8)?, tempfile::tempdir().expect("a folder"));
    /// let options = [("plot", ""), ("paper", "A4")];
    /// let report = dragonfold::Renderer::default().export(&scene, folder.path().join("dragon.svg"), &options)?;
    /// assert!(report.is_some_and(|line| line.starts_with("1 path")));
    /// # Ok::<(), dragonfold::Error>(())
    /// ```
    pub fn export(
        &mut self,
        scene: &Scene,
        path: impl AsRef<Path>,
        options: &[(&str, &str)],
    ) -> Result<Option<String>> {
        let (path, mut given) = (path.as_ref(), Given::default());
        let format = Format::named(path).map_or_else(|| Format::of(path), Ok)?;
        let mut settings = RenderSettings::new(scene.checked.usual_size(&self.job.0)?);
        for &(name, value) in options {
            match (name, value) {
                _ if name == SIZE.name => settings.size = value.parse()?,
                ("detail", "auto") => settings.detail = Detail::Auto,
                ("detail", "exact") => settings.detail = Detail::Exact,
                ("detail", _) => return Err(Error::input("the detail is auto or exact")),
                _ => {
                    let field = Format::all_fields().find(|field| field.name == name);
                    let names = format.fields().into_iter().map(|field| field.name).chain([SIZE.name, "detail"]);
                    given.0.push((field.ok_or_else(|| unknown("option", name, names))?, value.into()));
                }
            }
        }
        let options = ExportOptions::read(format, &given, scene.checked.source.is_spatial())?;
        self.run(|renderer, job| export::write(&scene.document, (format, &options), settings, renderer, path, job))
    }

    fn run<T>(&mut self, work: impl FnOnce(&mut render::Renderer, &job::Job) -> Result<T>) -> Result<T> {
        let Self { renderer, job: Job(job) } = self;
        job.advance(0.0)?;
        // What is done is done, even if it has been cancelled since.
        work(renderer, job).inspect(|_| drop(job.advance(1.0)))
    }
}
