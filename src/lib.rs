//! A studio for recursive geometry: dragon curves, Sierpiński curves, L-systems, IFS and more.

mod bench;
mod cli;
mod error;
mod export;
mod families;
mod gpu;
mod graph;
mod import;
mod job;
mod math;
mod output;
mod plan;
mod render;
mod scene;
mod schema;
#[cfg(test)]
mod testing;
#[cfg(feature = "viewer")]
mod viewer;
mod walk;

#[doc(hidden)]
pub use cli::main;
pub use error::{Error, ErrorKind, Result};
