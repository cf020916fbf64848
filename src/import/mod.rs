//! Opens whatever names a scene, a preset or a file, as a [`Document`].
//!
//! Each foreign format is translated into our TOML, so whatever opens also saves, and draws the same.

mod collection;
mod draft;
mod fam;
mod fractint;
#[cfg(test)]
mod fuzz;
mod png;
mod text;

use std::path::Path;

pub use collection::Entry;
use collection::{Collection, Fault};
use text::Legacy;
use toml_edit::DocumentMut;

use crate::error::{Error, Result};
use crate::scene::Document;

/// The extensions of the files that open, in any letter case.
pub const EXTENSIONS: [&str; 6] = ["toml", "l", "ifs", "py", "json", "png"];

/// What a file or a pasted text holds.
enum Contents {
    Scene(Document),
    Collection(Collection),
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Toml,
    LSystems,
    Ifs,
    /// A script for Fractal Art Maker, or a list of its specs.
    Script,
}

/// Opens a preset or a file. `entry` picks one scene from a file that holds several; without it,
/// the first sound one is taken.
pub fn open(source: &Path, entry: Option<&str>) -> Result<Document> {
    match read(source)? {
        Contents::Collection(collection) => collection.open(entry),
        Contents::Scene(document) if entry.is_none() => Ok(document),
        Contents::Scene(_) => {
            Err(Error::input(format!("{} holds one scene, so it has no entries to pick from", source.display())))
        }
    }
}

/// The entries of a file, in its order. A preset, or a file of one scene of ours, has none.
pub fn entries(source: &Path) -> Result<Vec<Entry>> {
    Ok(match read(source)? {
        Contents::Collection(collection) => collection.entries(),
        Contents::Scene(_) => Vec::new(),
    })
}

/// Reads text in any format that opens. Of several entries, the first sound one is taken.
pub fn pasted(text: &str) -> Result<Document> {
    const NAME: &str = "the pasted text";
    let text = text::decode(text.as_bytes(), Legacy::Windows).map_err(|error| error.within(NAME))?;
    match Format::guess(&text).parse(text, NAME)? {
        Contents::Collection(collection) => collection.open(None),
        Contents::Scene(document) => Ok(document),
    }
}

fn read(source: &Path) -> Result<Contents> {
    let name = source.display().to_string();
    let is_bare_name = source.extension().is_none() && !name.contains(std::path::is_separator);
    if is_bare_name && !source.is_file() {
        return Document::preset(&name).map(Contents::Scene);
    }
    let unreadable = |error: Error| error.within(&format!("cannot read {name}"));
    let extension = source.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let format = match extension.as_str() {
        "png" => return Format::Toml.parse(png::scene_text(source).map_err(unreadable)?, &name),
        "toml" => Some(Format::Toml),
        "l" => Some(Format::LSystems),
        "ifs" => Some(Format::Ifs),
        "py" | "pyw" | "json" => Some(Format::Script),
        _ => None,
    };
    let legacy = if matches!(format, Some(Format::LSystems | Format::Ifs)) { Legacy::Dos } else { Legacy::Windows };
    let text = text::read(source, legacy).map_err(unreadable)?;
    format.unwrap_or_else(|| Format::guess(&text)).parse(text, &name)
}

impl Format {
    /// The format of a text that has no extension to tell it. Anything unlike the others is TOML.
    fn guess(text: &str) -> Self {
        let lower = text.to_ascii_lowercase();
        let names_kind = |line: &str| line.split_once('=').is_some_and(|(key, _)| key.trim() == "kind");
        let before_brace = text.split_once('{').map(|(before, _)| before.trim_end());
        if fam::DRAW_FUNCTIONS.iter().any(|name| text.contains(name)) && text.parse::<DocumentMut>().is_err() {
            Self::Script
        } else if lower.lines().any(names_kind) || before_brace.is_none() {
            Self::Toml
        } else if before_brace.is_some_and(|before| before.ends_with('[')) {
            Self::Script
        } else if lower.contains("axiom") {
            Self::LSystems
        } else {
            Self::Ifs
        }
    }

    fn parse(self, text: String, name: &str) -> Result<Contents> {
        let found = match self {
            Self::Toml => {
                // Web pages put no-break spaces where TOML needs plain ones.
                let mended = |error| Document::parse(&text.replace('\u{a0}', " "), name).map_err(|_| error);
                return Document::parse(&text, name).or_else(mended).map(Contents::Scene);
            }
            Self::LSystems => fractint::lsystems(&text),
            Self::Ifs => fractint::function_systems(&text),
            Self::Script => fam::read(&text).map_err(|Fault { error, line }| error.at_line(name, &text, line))?,
        };
        Collection::new(name, text, found).map(Contents::Collection)
    }
}
