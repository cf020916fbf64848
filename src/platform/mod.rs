//! What differs between a desktop and a browser: clocks, files and waiting.

#[cfg_attr(target_family = "wasm", path = "memory.rs")]
pub mod output;

pub use web_time::Instant;

/// A page has no threads, no processes and no way to wait.
pub const IS_BROWSER: bool = cfg!(target_family = "wasm");

#[cfg(target_family = "wasm")]
#[wasm_bindgen::prelude::wasm_bindgen(js_namespace = host)]
extern "C" {
    /// Lets the browser go on for about a millisecond, or until [`resume`] is called.
    pub async fn pause();
    pub fn resume();
}

/// Only a browser has anything to give way to.
#[cfg(not(target_family = "wasm"))]
pub async fn pause() {}

#[cfg(not(target_family = "wasm"))]
pub fn resume() {}
