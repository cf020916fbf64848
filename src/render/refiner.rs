//! Paints the finished picture for a window on a thread of its own, which the next input stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::backend::GpuBackend;
use super::cache::{ModelCache, ModelKey};
use super::retained::{Retained, on_tile};
use super::tiled::{FrameParams, TiledRender, greatest_depth};
use super::{Detail, Frame, RenderSettings};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, RenderTarget};
use crate::job::Job;
use crate::plan::Stop;

/// The window draws no more quads than this one by one: about half a minute's work without a graphics card.
const MAX_EXACT_QUADS: f64 = 100e6;

pub struct Refinement {
    pub models: ModelCache,
    pub params: FrameParams,
    /// The frame that the finished picture will replace.
    pub quick: Frame,
    pub retained: Option<Arc<Retained>>,
}

enum State {
    Idle,
    Planned(Box<Refinement>),
    Running(Job, mpsc::Receiver<Result<Frame>>),
}

/// What the painting threads share. A stopped one may hold the backend a moment longer; the next waits for it.
struct Shared {
    gpu: Gpu,
    backend: Mutex<GpuBackend>,
    retained: Mutex<Option<Arc<Retained>>>,
}

pub struct Refiner {
    state: State,
    shared: Arc<Shared>,
}

impl Refiner {
    pub fn new(gpu: &Gpu, backend: GpuBackend) -> Self {
        let shared = Shared { gpu: gpu.clone(), backend: Mutex::new(backend), retained: Mutex::default() };
        Self { state: State::Idle, shared: Arc::new(shared) }
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }

    /// Notes what to paint, if nothing else is asked for before the next [`Refiner::wait`].
    pub fn plan(&mut self, task: Refinement) {
        self.state = State::Planned(Box::new(task));
    }

    /// Stops without waiting, and hands over the `exact` instances that were last used.
    pub fn stop(&mut self) -> Option<Arc<Retained>> {
        if let State::Running(job, _) = std::mem::replace(&mut self.state, State::Idle) {
            job.cancel();
        }
        self.shared.retained.lock().unwrap_or_else(PoisonError::into_inner).take()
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
    fn paint(&self, Refinement { mut models, mut params, quick, retained }: Refinement, job: &Job) -> Result<Frame> {
        let mut backend = self.backend.lock().unwrap_or_else(PoisonError::into_inner);
        job.check()?;
        let backend = &mut *backend;
        // The window may still be showing the last finished picture, so each gets a new texture.
        let texture = backend.sheet.insert(RenderTarget::new(&self.gpu, params.settings.size)).texture.clone();
        let mut key = models.key(&params.view, &params.settings);
        let graph = models.graph(key.depth, &params.view, &params.settings)?;
        let mut frame = Frame {
            texture,
            graph,
            detail: params.settings.detail,
            lowered: None,
            coarse: false,
            notice: None,
            ..quick.clone()
        };
        if frame.detail == Detail::Exact {
            match TiledRender::new(&mut models, &params, key)
                .and_then(|render| self.exactly(backend, &render, &params, retained, job))
            {
                Ok(instances) => return Ok(Frame { instances, ..frame }),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) => {
                    frame.notice = Some("Too many shapes are in view to draw each one; showing auto detail.".into())
                }
            }
            (frame.detail, key.endless) = (Detail::Auto, true);
            params.settings = RenderSettings { detail: Detail::Auto, ..params.settings };
        }
        loop {
            match TiledRender::new(&mut models, &params, key)
                .and_then(|render| render.paint(backend, job, &mut |_| Ok(())))
            {
                Ok(instances) => return Ok(Frame { instances, ..frame }),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) if frame.lowered.is_some() => return Ok(quick),
                Err(Stop::OverBudget) => {}
            }
            let depth = greatest_depth(&mut models, &params, key, quick.lowered.unwrap_or(0), job)?;
            frame.notice =
                Some(format!("Showing depth {depth}: at {} too many large shapes lie over each other.", key.depth));
            (frame.lowered, key) = (Some(depth), ModelKey { depth, endless: false, ghost: false });
        }
    }

    /// Draws every shape: from instances that are kept if they fit, and otherwise as they are made.
    fn exactly(
        &self,
        backend: &mut GpuBackend,
        render: &TiledRender,
        params: &FrameParams,
        retained: Option<Arc<Retained>>,
        job: &Job,
    ) -> std::result::Result<u64, Stop> {
        let retained = match retained.filter(|retained| retained.transform(&render.layers, params).is_some()) {
            Some(retained) => retained,
            None if render.quads > MAX_EXACT_QUADS => return Err(Stop::OverBudget),
            None if Retained::quads(&render.layers, params).is_none() => {
                return render.paint(backend, job, &mut |_| Ok(()));
            }
            None => {
                let flush = || self.gpu.wait(Some(self.gpu.submit(|_| ())));
                Arc::new(Retained::new(&render.layers, params, &backend.instances, job, flush)?)
            }
        };
        *self.retained.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::clone(&retained));
        let transform = retained.transform(&render.layers, params).ok_or(Stop::OverBudget)?;
        render.each_tile(backend, job, &mut |_| Ok(()), |backend, tile, job| {
            let transform = on_tile(transform, tile.origin, render.quality.samples);
            Ok(backend.draw(&retained.batches, transform, || job.check())?)
        })?;
        Ok(retained.instances())
    }
}
