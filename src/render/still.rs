//! Finished pictures: for files, and for a window at rest.

use std::sync::Arc;

use super::cache::{EXPANDING, FrameParams, ModelCache, ModelKey};
use super::draw::{Drawing, Drawn};
use super::limits::{greatest_depth, refusal, tile_budget, whole_subject};
use super::painter::RowSink;
use super::painters::Painters;
use super::route::Pace;
use super::space::{SolidCache, Staged, WIDENED};
use super::{Backend, Detail, Frame, FrameInfo, RenderSettings, Request, Timings};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, appending_to};
use crate::job::Job;
use crate::plane::geom::Size;
use crate::plane::plan::{Budget, Stamps, Stop};
use crate::platform::Instant;
use crate::scene::{Scene, Viewpoint};
use crate::space::Depths;

/// A picture that is held whole in memory may take a gigabyte.
const MAX_PICTURE_PX: f64 = 16384.0 * 16384.0;

/// The most work that a window spends on drawing every shape: about a minute without a graphics card.
const MAX_EXACT_WORK: f64 = 60e9;

/// Rows from the top, of sRGB-encoded red, green, blue and straight alpha.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Picture {
    pub size: Size,
    #[serde(skip)]
    pub rgba: Vec<u8>,
}

/// Draws finished pictures. The same scene and settings give the same bytes, whatever was drawn before.
pub struct Renderer {
    painters: Painters,
    /// What the last picture left ready, which the next takes if it still holds.
    pub models: Option<ModelCache>,
    pub solids: Option<SolidCache>,
}

/// A scene that is ready to be drawn.
pub struct Prepared<'a> {
    renderer: &'a mut Renderer,
    ready: Ready,
}

enum Ready {
    Plane(Box<(ModelCache, FrameParams)>),
    Space(Box<Staged>),
}

impl Renderer {
    /// With no backend named, each picture's route chooses its painter. With no adapter that is the CPU, with a notice.
    pub fn new(backend: Option<Backend>) -> Self {
        Self { painters: Painters::new(None, backend), models: None, solids: None }
    }

    /// Draws on a device that is open already.
    pub fn on(gpu: &Gpu, backend: Option<Backend>) -> Self {
        Self { painters: Painters::new(Some(gpu), backend), models: None, solids: None }
    }

    /// Builds the graph and settles the view.
    pub fn prepare(&mut self, scene: &Scene, settings: &RenderSettings, job: &Job) -> Result<Prepared<'_>> {
        let request = Request { settings: *settings, ..Request::new(Arc::new(scene.clone()), settings.size) };
        if scene.source.is_spatial() {
            let staged = SolidCache::stage(&mut self.solids, &request, false, job)?;
            scene.require_shapes(&staged.summary)?;
            return Ok(Prepared { renderer: self, ready: Ready::Space(Box::new(staged)) });
        }
        let models = ModelCache::new(Arc::clone(&request.scene), self.models.take().as_ref())?;
        let params = models.frame(&request, Pace::Still, job)?;
        scene.require_shapes(&params.whole)?;
        Ok(Prepared { renderer: self, ready: Ready::Plane(Box::new((models, params))) })
    }

    /// The whole picture in memory.
    pub fn picture(&mut self, scene: &Scene, settings: &RenderSettings, job: &Job) -> Result<Picture> {
        if settings.size.rect().area() > MAX_PICTURE_PX {
            return Err(Error::limit(format!(
                "a size of {} is too large to hold in memory; write a PNG file",
                settings.size
            )));
        }
        let mut rgba = Vec::with_capacity(4 * settings.size.rect().area() as usize);
        self.prepare(scene, settings, job)?.draw(job, appending_to(&mut rgba))?;
        Ok(Picture { size: settings.size, rgba })
    }

    /// A window's finished picture. Where a file would be refused, a window draws what it can and says what it left out.
    ///
    /// Gives nothing if it can do no better than a quick frame, which has shown `known_depth`.
    pub fn finish(&mut self, request: &Request, known_depth: u32, job: &Job) -> Result<Option<Frame<Vec<u8>>>> {
        if request.scene.source.is_spatial() {
            return self.finish_in_space(request, job).map(Some);
        }
        let (started, models) =
            (Instant::now(), ModelCache::new(Arc::clone(&request.scene), self.models.take().as_ref())?);
        let (painters, models) = (&mut self.painters, self.models.insert(models));
        let mut params = models.frame(request, Pace::Still, job)?;
        let mut key = models.key(&params.view, &params.settings);
        let (mut summary, mut lowered, mut notice) = (models.summary(key.depth, &params)?, None, None);
        loop {
            let mut picture: Vec<u8> = Vec::new();
            let painted = paint(painters, models, (&params, key), MAX_EXACT_WORK, job, &mut appending_to(&mut picture));
            match painted {
                Ok(drawn) => {
                    let is_empty = drawn.instances == 0 && summary.shapes.is_some_and(|count| !count.is_zero());
                    let empty = is_empty.then(|| "Nothing is in view. Fit shows the whole fractal.".into());
                    let notice = empty.or(notice).or(models.whole.notices().first().cloned());
                    let timings = Timings { draw: started.elapsed(), ..Timings::default() };
                    let info = FrameInfo { timings, lowered, notice, ..FrameInfo::new(summary, drawn) };
                    return Ok(Some(Frame { picture, view: params.view.into(), info }));
                }
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) if params.settings.detail == Detail::Exact => {
                    notice = Some("Too many shapes are in view to draw each one; showing auto detail.".into());
                    params.settings.detail = Detail::Auto;
                }
                Err(Stop::OverBudget) if lowered.is_some() => return Ok(None),
                Err(Stop::OverBudget) => {
                    let depth = greatest_depth(models, request, &params, known_depth, key, job)?;
                    models.lower(depth, request, &mut params)?;
                    summary.bounds = params.whole.bounds;
                    notice = Some(format!(
                        "Showing depth {depth}: at {} too many large shapes lie over each other.",
                        key.depth
                    ));
                    (lowered, key) = (Some(depth), ModelKey::at(depth));
                }
            }
        }
    }

    fn finish_in_space(&mut self, request: &Request, job: &Job) -> Result<Frame<Vec<u8>>> {
        let (started, mut picture) = (Instant::now(), Vec::new());
        let staged = SolidCache::stage(&mut self.solids, request, false, job)?;
        let expand = started.elapsed();
        let (painter, was_widened) = self.painters.cast(&staged.shot, job, &mut appending_to(&mut picture))?;
        let timings = Timings { expand, draw: started.elapsed() - expand, ..Timings::default() };
        let notice = staged.notice().or(was_widened.then(|| WIDENED.into()));
        let info = FrameInfo { timings, notice, ..staged.info(painter, Depths::of(&staged.shot)) };
        Ok(Frame { picture, view: Viewpoint::Space(staged.orbit), info })
    }
}

/// Paints a finished picture, unless drawing every shape is asked for and takes more than `max_exact_work`.
fn paint(
    painters: &mut Painters,
    models: &mut ModelCache,
    (params, key): (&FrameParams, ModelKey),
    max_exact_work: f64,
    job: &Job,
    row: RowSink<'_>,
) -> std::result::Result<Drawn, Stop> {
    let job = &job.part(if models.whole.graph().is_some() { 0.0 } else { EXPANDING }, 1.0);
    let (subject, detail) = (whole_subject(models, params, key, job)?, params.settings.detail);
    let (route, painter) = painters.route(|device| subject.route(detail, Pace::Still, device), job)?;
    let work = subject.shared().map(|(_, content)| route.method.work(&content.census, subject.size));
    if route.method.is_exact() && work.is_some_and(|work| work.cpu + work.gpu > max_exact_work) {
        return Err(Stop::OverBudget);
    }
    let (stamps, budget) = (&mut Stamps::default(), &mut Budget::new(tile_budget(&subject), job));
    Drawing { subject: &subject, route, pace: Pace::Still, stamps, budget }.draw(painter, row)
}

impl Prepared<'_> {
    pub fn view(&self) -> Viewpoint {
        match &self.ready {
            Ready::Plane(plane) => plane.1.view.clone().into(),
            Ready::Space(staged) => Viewpoint::Space(staged.orbit.clone()),
        }
    }

    /// Hands over each row from the top, with straight alpha. Memory does not grow with the height. Says how a flat figure was drawn.
    pub fn draw(self, job: &Job, mut row: impl FnMut(&[u8]) -> Result<()>) -> Result<Option<Drawn>> {
        let mut straight: Vec<u8> = Vec::new();
        let (mut first_pixel, mut is_blank) = (None, true);
        let mut finished = |premultiplied: &[u8]| {
            let pixels: &[[u8; 4]] = premultiplied.as_chunks().0;
            is_blank = is_blank && pixels.iter().all(|pixel| pixel == first_pixel.get_or_insert(*pixel));
            if pixels.iter().fold(u32::MAX, |all, pixel| all & u32::from_le_bytes(*pixel)) >> 24 == 0xff {
                return row(premultiplied);
            }
            premultiplied.clone_into(&mut straight);
            demultiply(&mut straight);
            row(&straight)
        };
        let painters = &mut self.renderer.painters;
        let drawn = match self.ready {
            Ready::Space(staged) => {
                let (_, was_widened) = painters.cast(&staged.shot, job, &mut finished)?;
                staged
                    .notice()
                    .into_iter()
                    .chain(was_widened.then(|| WIDENED.into()))
                    .for_each(|notice| job.notice(notice));
                None
            }
            Ready::Plane(plane) => {
                let (models, params) = (self.renderer.models.insert(plane.0), &plane.1);
                let key = models.key(&params.view, &params.settings);
                models.forget_anchors();
                models.whole.notices().iter().for_each(|notice| job.notice(notice));
                match paint(painters, models, (params, key), f64::INFINITY, job, &mut finished) {
                    Ok(drawn) => Some(drawn),
                    Err(Stop::Failed(error)) => return Err(error),
                    Err(Stop::OverBudget) => return Err(refusal(models, params, key, job)),
                }
            }
        };
        if is_blank {
            job.notice("the picture is all one colour: nothing is in view, nothing shows on the background, or one shape covers it");
        }
        Ok(drawn)
    }
}

/// Turns premultiplied pixels into straight ones.
pub fn demultiply(rgba: &mut [u8]) {
    for [colors @ .., alpha] in rgba.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| (1..u8::MAX).contains(&pixel[3]))
    {
        let alpha = u32::from(*alpha);
        *colors = colors.map(|channel| ((u32::from(channel) * 255 + alpha / 2) / alpha).min(255) as u8);
    }
}
