//! A handle on long work, through which it reports progress and notices and learns that it should stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

/// Clones share one state, so any thread can watch or cancel the work.
#[derive(Clone, Debug)]
pub struct Job {
    shared: Arc<Shared>,
    /// The stretch of the whole work that this handle's 0 to 1 stands for.
    range: (f64, f64),
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    progress_bits: AtomicU64,
    notices: Mutex<Vec<String>>,
    /// Hears of progress at once, where nothing else can look at it meanwhile.
    listener: Option<fn(f64)>,
}

impl Default for Job {
    fn default() -> Self {
        Self { shared: Arc::default(), range: (0.0, 1.0) }
    }
}

impl Job {
    #[cfg(target_family = "wasm")]
    pub fn reporting_to(listener: fn(f64)) -> Self {
        Self { shared: Arc::new(Shared { listener: Some(listener), ..Shared::default() }), ..Self::default() }
    }

    /// Asks the work to stop at its next check.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
    }

    /// Fails once the job is cancelled. Cheap enough for an inner loop.
    pub fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Records how much of this handle's work is done, from 0 to 1, and checks for cancellation.
    pub fn advance(&self, done: f64) -> Result<()> {
        self.shared.listener.inspect(|listener| listener(self.overall(done)));
        self.shared.progress_bits.store(self.overall(done).to_bits(), Ordering::Relaxed);
        self.check()
    }

    /// How much of the whole work is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        f64::from_bits(self.shared.progress_bits.load(Ordering::Relaxed))
    }

    /// A handle for the step that takes this job from `from` to `to`.
    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { shared: Arc::clone(&self.shared), range: (self.overall(from), self.overall(to)) }
    }

    /// Leaves a message for the user, unless the same one is waiting.
    pub fn notice(&self, message: impl Into<String>) {
        let message = message.into();
        let mut notices = self.shared.notices.lock().unwrap_or_else(PoisonError::into_inner);
        if !notices.contains(&message) {
            notices.push(message);
        }
    }

    /// Takes the messages left so far.
    pub fn take_notices(&self) -> Vec<String> {
        std::mem::take(&mut self.shared.notices.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn overall(&self, done: f64) -> f64 {
        self.range.0 + (self.range.1 - self.range.0) * done.clamp(0.0, 1.0)
    }
}
