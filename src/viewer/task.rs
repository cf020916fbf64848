//! Work in the background.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::errand::{Answer, Errand};
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::job::Job;
use crate::platform::IS_BROWSER;

/// How long an ending thread is waited for. Drivers can crash if the process ends while a thread is inside them.
const FAREWELL: Duration = Duration::from_secs(2);

/// A thread that is given a moment to end when this is dropped.
pub struct Thread {
    ended: Receiver<()>,
}

impl Thread {
    pub fn spawn(work: impl FnOnce() + Send + 'static) -> Self {
        let (running, ended) = mpsc::channel();
        // A page has no threads. What takes long goes to its workers, as an errand.
        if IS_BROWSER {
            work();
        } else {
            std::thread::spawn(move || {
                let _until_done = running;
                work();
            });
        }
        Self { ended }
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        if !IS_BROWSER {
            self.ended.recv_timeout(FAREWELL).ok();
        }
    }
}

/// One result in the making. Dropping it cancels the work and waits for it to stop, so only [`Job::cancel`] it
/// while the window is open.
pub struct Task<T> {
    pub job: Job,
    result: Receiver<Result<T>>,
    _thread: Thread,
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work`. The window is repainted when it is done.
    pub fn start(ctx: &egui::Context, work: impl FnOnce(&Job) -> Result<T> + Send + 'static) -> Self {
        let (job, (sender, result), ctx) = (Job::default(), mpsc::channel(), ctx.clone());
        let its_job = job.clone();
        let thread = Thread::spawn(move || {
            sender.send(guarded(|| work(&its_job))).ok();
            ctx.request_repaint();
        });
        Self { job, result, _thread: thread }
    }

    /// Starts work that awaits the browser.
    #[cfg(target_family = "wasm")]
    pub fn awaiting<F: Future<Output = Result<T>> + 'static>(ctx: &egui::Context, work: impl FnOnce(Job) -> F) -> Self {
        let (job, (sender, result), ctx) = (Job::default(), mpsc::channel(), ctx.clone());
        let work = work(job.clone());
        wasm_bindgen_futures::spawn_local(async move {
            sender.send(work.await).ok();
            ctx.request_repaint();
        });
        Self { job, result, _thread: Thread::spawn(|| ()) }
    }

    /// The result of the task in `slot`, which is emptied, if it is done.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        slot.as_ref()?.result.try_recv().ok().inspect(|_| *slot = None)
    }
}

impl Task<Answer> {
    #[cfg(not(target_family = "wasm"))]
    pub fn run(ctx: &egui::Context, errand: Errand, gpu: Option<Gpu>) -> Self {
        Self::start(ctx, move |job| errand.run(gpu.as_ref(), job))
    }

    #[cfg(target_family = "wasm")]
    pub fn run(_: &egui::Context, errand: Errand, _: Option<Gpu>) -> Self {
        let (job, (sender, result)) = (Job::default(), mpsc::channel());
        super::page::send(&errand, job.clone(), sender);
        Self { job, result, _thread: Thread::spawn(|| ()) }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.job.cancel();
    }
}

/// Runs `work`, with a panic as an error: wgpu and winit panic where a device is lost or a library is missing.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let words = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::system(words.unwrap_or("an internal fault")))
    })
}
