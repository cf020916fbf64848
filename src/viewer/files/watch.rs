//! Notices when a file changes on disk.

use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::platform::Instant;

/// Editors save in several steps. The file is read once it has been left alone for this long.
const QUIET: Duration = Duration::from_millis(120);

pub struct Watch {
    events: Receiver<Instant>,
    last_event: Option<Instant>,
    /// Missing where the system has no watches to give. The file is then simply not followed.
    _watcher: Option<RecommendedWatcher>,
}

impl Watch {
    pub fn new(ctx: &egui::Context, path: &Path) -> Self {
        let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let ((sender, events), ctx, name) = (mpsc::channel(), ctx.clone(), path.file_name().map(ToOwned::to_owned));
        let report = move |event: notify::Result<notify::Event>| {
            let is_ours = |path: &std::path::PathBuf| path.file_name() == name.as_deref();
            if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours)) {
                sender.send(Instant::now()).ok();
                ctx.request_repaint();
            }
        };
        // Many editors put a new file in the old one's place, which only a watch on the folder outlives.
        let watcher = notify::recommended_watcher(report)
            .ok()
            .and_then(|mut watcher| watcher.watch(path.parent()?, RecursiveMode::NonRecursive).ok().map(|()| watcher));
        Self { events, last_event: None, _watcher: watcher }
    }

    pub fn has_changed(&mut self, ctx: &egui::Context) -> bool {
        self.last_event = self.events.try_iter().last().or(self.last_event);
        let changed = self.last_event.take_if(|last| last.elapsed() >= QUIET).is_some();
        if self.last_event.is_some() {
            ctx.request_repaint_after(QUIET);
        }
        changed
    }
}
