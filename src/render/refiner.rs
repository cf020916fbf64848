//! Paints the finished picture for a window on a thread of its own, which the next input stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::backend::GpuBackend;
use super::cache::{ModelCache, ModelKey};
use super::frame::{Summary, Timings};
use super::generated::GeneratedRender;
use super::tiled::{FrameParams, TiledRender, greatest_depth};
use super::{Detail, Frame};
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::{Gpu, RenderTarget};
use crate::job::Job;
use crate::plan::Stop;
use crate::platform::Instant;

/// The most work that the window spends on drawing every shape: about a minute without a graphics card.
const MAX_EXACT_WORK: f64 = 60e9;

pub struct Refinement {
    pub models: ModelCache,
    pub params: FrameParams,
    /// The frame that the finished picture will replace.
    pub quick: Frame,
}

enum State {
    Idle,
    Planned(Box<Refinement>),
    Running(Job, mpsc::Receiver<Result<Frame>>),
}

/// What the painting threads share. A stopped one may hold the backend a moment longer; the next waits for it.
struct Shared {
    gpu: Gpu,
    backend: Mutex<Option<GpuBackend>>,
}

pub struct Refiner {
    state: State,
    shared: Arc<Shared>,
}

impl Refiner {
    pub fn new(gpu: &Gpu) -> Self {
        let shared = Shared { gpu: gpu.clone(), backend: Mutex::default() };
        Self { state: State::Idle, shared: Arc::new(shared) }
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }

    /// Notes what to paint, if nothing else is asked for before the next [`Refiner::wait`].
    pub fn plan(&mut self, task: Refinement) {
        self.state = State::Planned(Box::new(task));
    }

    /// Stops without waiting.
    pub fn stop(&mut self) {
        if let State::Running(job, _) = std::mem::replace(&mut self.state, State::Idle) {
            job.cancel();
        }
    }

    pub fn wait(&mut self, slice: Duration) -> Result<Option<Frame>> {
        let (job, answer) = match std::mem::replace(&mut self.state, State::Idle) {
            State::Idle => return Ok(None),
            State::Running(job, answer) => (job, answer),
            State::Planned(task) => {
                let (job, (done, answer)) = (Job::default(), mpsc::channel());
                let (shared, its_job) = (Arc::clone(&self.shared), job.clone());
                std::thread::Builder::new()
                    .name("still".into())
                    .spawn(move || done.send(shared.paint(*task, &its_job)).ok())?;
                (job, answer)
            }
        };
        match answer.recv_timeout(slice) {
            Ok(frame) => frame.map(Some),
            Err(RecvTimeoutError::Disconnected) => Err(Error::system("the finished picture could not be drawn")),
            Err(RecvTimeoutError::Timeout) => {
                self.state = State::Running(job, answer);
                Ok(None)
            }
        }
    }
}

impl Drop for Refiner {
    fn drop(&mut self) {
        self.stop();
        // A driver must not be in use while the process unloads it.
        drop(self.shared.backend.lock());
    }
}

impl Shared {
    fn paint(&self, Refinement { mut models, mut params, quick }: Refinement, job: &Job) -> Result<Frame> {
        let mut backend = self.backend.lock().unwrap_or_else(PoisonError::into_inner);
        job.check()?;
        let (backend, started) = (backend.get_or_insert_with(|| GpuBackend::new(&self.gpu)), Instant::now());
        // The window may still be showing the last finished picture, so each gets a new texture.
        let sheet = RenderTarget::new(&self.gpu, params.settings.size);
        let mut key = models.key(&params.view, &params.settings);
        let summary = Summary::of(models.graph(key.depth, &params.view, &params.settings)?);
        let mut frame = Frame {
            texture: sheet.texture.clone(),
            summary,
            lowered: None,
            coarse: false,
            notice: None,
            ..quick.clone()
        };
        if let Some(mut render) = GeneratedRender::new(&models.scene, &params) {
            let mut instances = 0;
            return match backend
                .write_sheet(&sheet, |row| render.paint(None, job, row).map(|shapes| instances = shapes))
            {
                Ok(()) => Ok(Frame { instances, timings: backend.complete(started)?, detail: Detail::Exact, ..frame }),
                Err(error) if matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit) => {
                    Ok(Frame { notice: Some(error.to_string()), ..quick })
                }
                Err(error) => Err(error),
            };
        }
        loop {
            backend.timings = Timings::default();
            let painted = TiledRender::new(&mut models, &params, key).and_then(|mut render| {
                render.choose_for(backend);
                let work = render.method.work(&render.census, sheet.size);
                if params.settings.detail == Detail::Exact && work.cpu + work.gpu > MAX_EXACT_WORK {
                    return Err(Stop::OverBudget);
                }
                if render.census.quads == 0.0 && !frame.summary.graph.count().is_zero() {
                    frame.notice = Some("Nothing is in view. F shows the whole fractal.".into());
                }
                backend.paint_sheet(&mut render, &sheet, false, job).map(|()| render.instances)
            });
            frame.notice = frame.notice.or(frame.summary.graph.notices.first().cloned());
            match painted {
                Ok(instances) => {
                    let timings = backend.complete(started)?;
                    return Ok(Frame { instances, timings, detail: params.settings.detail, ..frame });
                }
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) if params.settings.detail == Detail::Exact => {
                    frame.notice = Some("Too many shapes are in view to draw each one; showing auto detail.".into());
                    (params.settings.detail, key.endless) = (Detail::Auto, true);
                }
                Err(Stop::OverBudget) if frame.lowered.is_some() => return Ok(quick),
                Err(Stop::OverBudget) => {
                    let depth = greatest_depth(&mut models, &params, key, Some(quick.lowered.unwrap_or(0)), job)?;
                    frame.notice = Some(format!(
                        "Showing depth {depth}: at {} too many large shapes lie over each other.",
                        key.depth
                    ));
                    (frame.lowered, key) = (Some(depth), ModelKey { depth, endless: false, ghost: false });
                }
            }
        }
    }
}
