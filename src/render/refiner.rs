//! Paints the finished picture for a window on a thread of its own, which the next input stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::backend::{GpuBackend, TileBackend};
use super::cache::ModelCache;
use super::cpu::CpuBackend;
use super::finish::{Finished, finish};
use super::frame::{Frame, Timings};
use super::tiled::FrameParams;
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::{Gpu, RenderTarget};
use crate::job::Job;
use crate::platform::{IS_BROWSER, Instant};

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
    /// Those that may still run, or still hold the graphics device.
    threads: Vec<JoinHandle<()>>,
}

impl Refiner {
    pub fn new(gpu: &Gpu) -> Self {
        let shared = Shared { gpu: gpu.clone(), backend: Mutex::default() };
        Self { state: State::Idle, shared: Arc::new(shared), threads: Vec::new() }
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
            // Only a worker asks for it there, and that may take its time.
            State::Planned(task) if IS_BROWSER => return self.shared.paint(*task, &Job::default()).map(Some),
            State::Planned(task) => {
                let (job, (done, answer)) = (Job::default(), mpsc::channel());
                let (shared, its_job) = (Arc::clone(&self.shared), job.clone());
                let paint = move || drop(done.send(shared.paint(*task, &its_job)));
                self.threads.retain(|thread| !thread.is_finished());
                self.threads.push(std::thread::Builder::new().name("still".into()).spawn(paint)?);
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
        // A driver must not be in use while the process unloads it. A thread that has answered may be the last to hold
        // the device, and so be the one that closes it.
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Shared {
    fn paint(&self, Refinement { models, params, quick }: Refinement, job: &Job) -> Result<Frame> {
        let mut backend = self.backend.lock().unwrap_or_else(PoisonError::into_inner);
        job.check()?;
        let (backend, started) = (backend.get_or_insert_with(|| GpuBackend::new(&self.gpu)), Instant::now());
        // The window may still be showing the last finished picture, so each gets a new texture.
        let sheet = RenderTarget::new(&self.gpu, params.settings.size);
        (backend.sheet, backend.timings) = (Some(sheet.clone()), Timings::default());
        let has_generator = models.scene.generator.is_some();
        // A browser can neither wait for the GPU nor take work back from it, so a long picture would freeze the page.
        let tiles: &mut dyn TileBackend = if IS_BROWSER { &mut CpuBackend::default() } else { backend };
        match finish(models, params, quick.lowered.unwrap_or(0), tiles, job) {
            Ok(Some(Finished { summary, instances, detail, lowered, notice, rgba })) => {
                if !rgba.is_empty() {
                    backend.send_sheet(&sheet, &rgba);
                }
                let (texture, timings) = (sheet.texture, backend.complete(started)?);
                Ok(Frame { texture, summary, timings, instances, detail, lowered, coarse: false, notice, ..quick })
            }
            Ok(None) => Ok(quick),
            // The coarser picture of a generator that fails is still worth showing.
            Err(error) if has_generator && matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit) => {
                Ok(Frame { notice: Some(error.to_string()), ..quick })
            }
            Err(error) => Err(error),
        }
    }
}
