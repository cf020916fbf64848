//! Writes scenes as drawings, point lists, text, solids and films.

mod clip;
mod csv;
mod drawing;
pub mod flags;
mod format;
pub mod png;
pub mod solid;
mod subject;
mod trace;
mod xml;

use std::io::Write;
use std::path::Path;

use clap::Args;

pub use format::Format;
use subject::Subject;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::output::write_whole;
use crate::scene::{Document, Size};

/// The options of every format.
#[derive(Args, Clone, Debug, Default)]
#[group(skip)]
pub struct Options {
    /// The width of a drawing's geometry [default: 200], or of a solid [default: 100]
    #[arg(long, value_name = "W", value_parser = flags::millimetres, allow_negative_numbers = true)]
    pub width_mm: Option<f64>,

    #[command(flatten)]
    pub drawing: drawing::Options,
}

/// Writes the scene in the format that `path` names. Its view, in a picture of `size`, crops it.
pub fn write(document: &Document, size: Size, options: &Options, path: &Path, job: &Job) -> Result<()> {
    let (format, scene) = (Format::of(path)?, document.scene()?);
    let subject = || Subject::new(scene, size);
    match format {
        Format::Toml => toml(document, path),
        Format::Stl | Format::ThreeMf => Err(Error::system(format!("solids are not built yet: {options:?}"))),
        Format::Csv => write_whole(path, |file| csv::write(&subject()?, file, job)),
        _ => Err(Error::system("this format is not built yet")),
    }
}

/// Saves the scene itself.
pub fn toml(document: &Document, path: &Path) -> Result<()> {
    write_whole(path, |file| Ok(write!(file, "{document}")?))
}
