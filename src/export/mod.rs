//! Writes scenes as drawings, point lists, text, solids and films.

pub mod png;
pub mod solid;

use std::io::Write;
use std::path::Path;

use crate::error::Result;
use crate::output::write_whole;
use crate::scene::Document;

/// Saves the scene itself.
pub fn toml(document: &Document, path: &Path) -> Result<()> {
    write_whole(path, |file| Ok(write!(file, "{document}")?))
}
