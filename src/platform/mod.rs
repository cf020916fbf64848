//! What differs between a desktop and a browser: clocks and files.

#[cfg_attr(target_family = "wasm", path = "memory.rs")]
pub mod output;

pub use web_time::Instant;

/// A page has no threads, no processes and no way to wait.
pub const IS_BROWSER: bool = cfg!(target_family = "wasm");
