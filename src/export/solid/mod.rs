//! Solids for a 3D printer.

mod options;

use std::path::Path;

pub use options::Options;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::scene::{Scene, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Stl,
    ThreeMf,
}

/// Writes the scene as a solid. A scene with a view is cut to what a picture of `size` would show.
pub fn write(
    _scene: &Scene,
    _size: Size,
    _width_mm: Option<f64>,
    _options: &Options,
    _format: Format,
    _path: &Path,
    _job: &Job,
) -> Result<()> {
    Err(Error::input("solids cannot be written yet"))
}
