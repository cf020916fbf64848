//! The viewer.
//!
//! ```text
//! input → App → FrameRequest → Scheduler → a thread or a worker → Shown → App → screen
//! ```
//!
//! [`app::App`] is all the state and all the controls. It knows egui alone, so tests drive it with no window and no
//! GPU. [`window`] feeds it winit's events, has its pictures drawn on other threads, and paints the result.

mod app;
mod canvas;
mod clipboard;
mod commands;
mod dialogs;
mod export;
mod files;
mod gallery;
mod input;

#[cfg(target_family = "wasm")]
mod page;
mod panel;
mod scheduler;
mod studio;
mod task;
#[cfg(test)]
mod tests;
mod theme;
mod ui_hints;
mod widgets;
#[cfg(not(target_family = "wasm"))]
mod window;
mod work;

pub use files::Source;
#[cfg(not(target_family = "wasm"))]
pub use window::{Ending, run};
