//! Work in the background.

use std::sync::mpsc::{self, Receiver};

#[cfg(not(target_family = "wasm"))]
pub use self::threads::{Thread, guarded};
use super::errand::{Answer, Errand};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::job::Job;

/// One result in the making. Dropping it cancels the work and, on a desktop, waits for it to stop. So only
/// [`Job::cancel`] it while the window is open.
pub struct Task<T> {
    pub job: Job,
    result: Receiver<Result<T>>,
    #[cfg(not(target_family = "wasm"))]
    _thread: Thread,
}

impl<T> Task<T> {
    /// The result of the task in `slot`, which is emptied, if it is done.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        slot.as_ref()?.result.try_recv().ok().inspect(|_| *slot = None)
    }
}

#[cfg(not(target_family = "wasm"))]
impl Task<Answer> {
    /// Starts an errand on a thread. The window is repainted when it is done.
    pub fn run(ctx: &egui::Context, errand: Errand, gpu: Option<Gpu>) -> Self {
        let (job, (sender, result), ctx) = (Job::default(), mpsc::channel(), ctx.clone());
        let its_job = job.clone();
        let thread = Thread::spawn(move || {
            sender.send(guarded(|| pollster::block_on(errand.run(gpu.as_ref(), &its_job)))).ok();
            ctx.request_repaint();
        });
        Self { job, result, _thread: thread }
    }
}

#[cfg(target_family = "wasm")]
impl Task<Answer> {
    /// Starts an errand in a worker, which opens a device of its own if it needs one.
    pub fn run(_: &egui::Context, errand: Errand, _: Option<Gpu>) -> Self {
        Self::in_worker(&super::page::Work::Errand(Box::new(errand)))
    }

    pub fn in_worker(work: &super::page::Work) -> Self {
        let (job, (sender, result)) = (Job::default(), mpsc::channel());
        super::page::send(work, job.clone(), sender);
        Self { job, result }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.job.cancel();
    }
}

#[cfg(not(target_family = "wasm"))]
mod threads {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::mpsc::{self, Receiver};
    use std::time::Duration;

    use crate::error::{Error, Result};

    /// How long an ending thread is waited for. Drivers can crash if the process ends while a thread is inside them.
    const JOIN_TIMEOUT: Duration = Duration::from_secs(2);

    /// A thread that is given a moment to end when this is dropped.
    pub struct Thread {
        ended: Receiver<()>,
    }

    impl Thread {
        pub fn spawn(work: impl FnOnce() + Send + 'static) -> Self {
            let (running, ended) = mpsc::channel();
            std::thread::spawn(move || {
                let _until_done = running;
                work();
            });
            Self { ended }
        }
    }

    impl Drop for Thread {
        fn drop(&mut self) {
            self.ended.recv_timeout(JOIN_TIMEOUT).ok();
        }
    }

    /// Runs `work`, with a panic as an error: wgpu and winit panic where a device is lost or a library is missing.
    pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
            let words = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(Error::system(words.unwrap_or("an internal fault")))
        })
    }
}
