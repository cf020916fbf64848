//! Paints the finished picture for a window on a thread of its own, which the next input stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::easel::GpuEasel;
use super::models::{Models, Pose};
use super::retained::{Retained, on_tile};
use super::sitting::{Brief, Sitting, greatest_depth};
use super::{Detail, Frame, Shot};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, Target};
use crate::job::Job;
use crate::plan::Stop;

/// The window draws no more quads than this one by one: about half a minute's work without a graphics card.
const MAX_EXACT_QUADS: f64 = 100e6;

pub struct Task {
    pub models: Models,
    pub brief: Brief,
    /// The frame that the finished picture will replace.
    pub quick: Frame,
    pub retained: Option<Arc<Retained>>,
}

enum State {
    Idle,
    Planned(Box<Task>),
    Running(Job, mpsc::Receiver<Result<Frame>>),
}

/// What the painting threads share. A stopped one may hold the easel a moment longer; the next waits for it.
struct Workshop {
    gpu: Gpu,
    easel: Mutex<GpuEasel>,
    retained: Mutex<Option<Arc<Retained>>>,
}

pub struct Refiner {
    state: State,
    workshop: Arc<Workshop>,
}

impl Refiner {
    pub fn new(gpu: &Gpu, easel: GpuEasel) -> Self {
        let workshop = Workshop { gpu: gpu.clone(), easel: Mutex::new(easel), retained: Mutex::default() };
        Self { state: State::Idle, workshop: Arc::new(workshop) }
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }

    /// Notes what to paint, if nothing else is asked for before the next [`Refiner::wait`].
    pub fn plan(&mut self, task: Task) {
        self.state = State::Planned(Box::new(task));
    }

    /// Stops without waiting, and hands over the `exact` instances that were last used.
    pub fn stop(&mut self) -> Option<Arc<Retained>> {
        if let State::Running(job, _) = std::mem::replace(&mut self.state, State::Idle) {
            job.cancel();
        }
        self.workshop.retained.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    pub fn wait(&mut self, slice: Duration) -> Result<Option<Frame>> {
        let (job, answer) = match std::mem::replace(&mut self.state, State::Idle) {
            State::Idle => return Ok(None),
            State::Running(job, answer) => (job, answer),
            State::Planned(task) => {
                let (job, (done, answer)) = (Job::default(), mpsc::channel());
                let (workshop, its_job) = (Arc::clone(&self.workshop), job.clone());
                std::thread::Builder::new()
                    .name("still".into())
                    .spawn(move || done.send(workshop.paint(*task, &its_job)).ok())?;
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
        drop(self.workshop.easel.lock());
    }
}

impl Workshop {
    fn paint(&self, Task { mut models, mut brief, quick, retained }: Task, job: &Job) -> Result<Frame> {
        let mut easel = self.easel.lock().unwrap_or_else(PoisonError::into_inner);
        job.check()?;
        let easel = &mut *easel;
        // The window may still be showing the last finished picture, so each gets a new texture.
        let texture = easel.sheet.insert(Target::new(&self.gpu, brief.shot.size)).texture.clone();
        let mut pose = models.pose(&brief.view, &brief.shot);
        let graph = models.graph(pose.depth, &brief.view, &brief.shot)?;
        let mut frame = Frame {
            texture,
            graph,
            detail: brief.shot.detail,
            lowered: None,
            coarse: false,
            notice: None,
            ..quick.clone()
        };
        if frame.detail == Detail::Exact {
            match Sitting::new(&mut models, &brief, pose)
                .and_then(|sitting| self.exactly(easel, &sitting, &brief, retained, job))
            {
                Ok(instances) => return Ok(Frame { instances, ..frame }),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) => {
                    frame.notice = Some("Too many shapes are in view to draw each one; showing auto detail.".into())
                }
            }
            (frame.detail, pose.endless) = (Detail::Auto, true);
            brief.shot = Shot { detail: Detail::Auto, ..brief.shot };
        }
        loop {
            match Sitting::new(&mut models, &brief, pose).and_then(|sitting| sitting.paint(easel, job, &mut |_| Ok(())))
            {
                Ok(instances) => return Ok(Frame { instances, ..frame }),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) if frame.lowered.is_some() => return Ok(quick),
                Err(Stop::OverBudget) => {}
            }
            let depth = greatest_depth(&mut models, &brief, pose, quick.lowered.unwrap_or(0), job)?;
            frame.notice =
                Some(format!("Showing depth {depth}: at {} too many large shapes lie over each other.", pose.depth));
            (frame.lowered, pose) = (Some(depth), Pose { depth, endless: false, ghost: false });
        }
    }

    /// Draws every shape: from instances that are kept if they fit, and otherwise as they are made.
    fn exactly(
        &self,
        easel: &mut GpuEasel,
        sitting: &Sitting,
        brief: &Brief,
        retained: Option<Arc<Retained>>,
        job: &Job,
    ) -> std::result::Result<u64, Stop> {
        let retained = match retained.filter(|retained| retained.placing(&sitting.layers, brief).is_some()) {
            Some(retained) => retained,
            None if sitting.quads > MAX_EXACT_QUADS => return Err(Stop::OverBudget),
            None if Retained::quads(&sitting.layers, brief).is_none() => {
                return sitting.paint(easel, job, &mut |_| Ok(()));
            }
            None => {
                let flush = || self.gpu.wait(Some(self.gpu.submit(|_| ())));
                Arc::new(Retained::new(&sitting.layers, brief, &easel.painter, job, flush)?)
            }
        };
        *self.retained.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::clone(&retained));
        let placing = retained.placing(&sitting.layers, brief).ok_or(Stop::OverBudget)?;
        sitting.each_tile(easel, job, &mut |_| Ok(()), |easel, tile, job| {
            let placing = on_tile(placing, tile.origin, sitting.quality.samples);
            Ok(easel.draw(&retained.batches, placing, || job.check())?)
        })?;
        Ok(retained.instances())
    }
}
