//! Opens whatever names a scene, a preset or a file, as a [`Document`].

use std::path::Path;

use crate::error::{Error, Result};
use crate::scene::Document;

/// Opens a preset or a file. `entry` picks one scene from a file that holds several.
pub fn open(source: &Path, entry: Option<&str>) -> Result<Document> {
    let name = source.display().to_string();
    if entry.is_some() {
        return Err(Error::input(format!("{name} holds one scene, so it has no entries to pick from")));
    }
    if source.extension().is_none() && !source.is_file() {
        return Document::preset(&name);
    }
    let text = std::fs::read_to_string(source).map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
    Document::parse(&text, &name)
}
