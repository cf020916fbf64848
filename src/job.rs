//! A handle on long work, through which it reports progress and notices and learns that it should stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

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

    /// Makes something of each item on all cores, and hands the results over in order while the next are made. So only
    /// two batches of them are held.
    pub fn map_in_order<Item: Send, Made: Send>(
        &self,
        mut items: impl Iterator<Item = Item>,
        batch: usize,
        make: impl Fn(Item) -> Made + Sync,
        mut take: impl FnMut(Made) -> Result<()> + Send,
    ) -> Result<()> {
        let mut made: Vec<Made> = Vec::new();
        loop {
            let next: Vec<Item> = items.by_ref().take(batch).collect();
            let (taken, following) = rayon::join(
                || made.into_iter().try_for_each(&mut take),
                || next.into_par_iter().map(|item| self.check().map(|()| make(item))).collect::<Result<Vec<Made>>>(),
            );
            made = taken.and(following)?;
            if made.is_empty() {
                return Ok(());
            }
        }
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

#[test]
fn results_come_in_order_until_one_is_refused() {
    for count in [0, 1, 7, 14, 100] {
        let mut taken = Vec::new();
        let take = |n| {
            taken.push(n);
            if n < 100 { Ok(()) } else { Err(Error::limit("enough")) }
        };
        let outcome = Job::default().map_in_order(0..count, 7, |n| 2 * n, take);
        assert_eq!(taken, (0..count.min(51)).map(|n| 2 * n).collect::<Vec<_>>());
        assert_eq!(outcome.is_err(), count > 50);
    }
}
