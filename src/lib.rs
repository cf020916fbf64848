//! A studio for recursive geometry: dragon curves, Sierpiński curves, L-systems, IFS and more.
//!
//! ```
//! let scene = dragonfold::Scene::open("dragon")?.with("depth", 10)?;
//! let pixels = dragonfold::Renderer::default().pixels(&scene, 64, 48)?;
//! assert_eq!(pixels.len(), 64 * 48 * 4);
//!
//! let shapes = scene.shapes()?;
//! assert_eq!(shapes.iter().count(), 1024);
//! assert_eq!(shapes.iter().next().map(|line| line.contours()[0][0]), Some([0.0, 0.0]));
//! # Ok::<(), dragonfold::Error>(())
//! ```
//!
//! With `default-features = false` the crate leaves out the viewer, and winit and egui with it.

#![cfg_attr(
    any(not(feature = "viewer"), target_family = "wasm"),
    allow(dead_code, unused_imports, reason = "the core has parts that only the desktop's viewer or commands use")
)]

mod api;
mod bench;
#[cfg(not(target_family = "wasm"))]
mod cli;
mod error;
mod export;
mod geometry;
mod gpu;
mod import;
mod job;
mod math;
mod measures;
mod paint;
mod plane;
mod platform;
mod render;
mod scene;
mod schema;
mod source;
mod space;
#[cfg(test)]
mod testing;
#[cfg(feature = "viewer")]
mod viewer;

pub use api::{Form, Job, Renderer, Scene, Shape, Shapes, Solid, Solids};
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use cli::main;
pub use error::{Error, ErrorKind, Result};
pub use render::Backend;
