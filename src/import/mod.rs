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
enum Parsed {
    Scene(Document),
    Collection(Collection),
}

#[derive(Clone, Copy, PartialEq)]
enum InputFormat {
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
        Parsed::Collection(collection) => collection.open(entry),
        Parsed::Scene(document) if entry.is_none() => Ok(document),
        Parsed::Scene(_) => {
            Err(Error::input(format!("{} holds one scene, so it has no entries to pick from", source.display())))
        }
    }
}

/// The entries of a file, in its order. A preset, or a file of one scene of ours, has none.
pub fn entries(source: &Path) -> Result<Vec<Entry>> {
    Ok(match read(source)? {
        Parsed::Collection(collection) => collection.entries(),
        Parsed::Scene(_) => Vec::new(),
    })
}

/// Reads text in any format that opens. Of several entries, the first sound one is taken.
pub fn pasted(text: &str) -> Result<Document> {
    const NAME: &str = "the pasted text";
    let text = text::decode(text.as_bytes(), Legacy::Windows).map_err(|error| error.within(NAME))?;
    match InputFormat::guess(&text).parse(text, NAME)? {
        Parsed::Collection(collection) => collection.open(None),
        Parsed::Scene(document) => Ok(document),
    }
}

fn read(source: &Path) -> Result<Parsed> {
    let name = source.display().to_string();
    let is_bare_name = source.extension().is_none() && !name.contains(std::path::is_separator);
    if is_bare_name && !source.is_file() {
        return Document::preset(&name).map(Parsed::Scene);
    }
    let unreadable = |error: Error| error.within(&format!("cannot read {name}"));
    let extension = source.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let format = match extension.as_str() {
        "png" => return InputFormat::Toml.parse(png::scene_text(source).map_err(unreadable)?, &name),
        "toml" => Some(InputFormat::Toml),
        "l" => Some(InputFormat::LSystems),
        "ifs" => Some(InputFormat::Ifs),
        "py" | "pyw" | "json" => Some(InputFormat::Script),
        _ => None,
    };
    let legacy =
        if matches!(format, Some(InputFormat::LSystems | InputFormat::Ifs)) { Legacy::Dos } else { Legacy::Windows };
    let text = text::read(source, legacy).map_err(unreadable)?;
    format.unwrap_or_else(|| InputFormat::guess(&text)).parse(text, &name)
}

impl InputFormat {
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

    fn parse(self, text: String, name: &str) -> Result<Parsed> {
        let found = match self {
            Self::Toml => {
                // Web pages put no-break spaces where TOML needs plain ones.
                let mended = |error| Document::parse(&text.replace('\u{a0}', " "), name).map_err(|_| error);
                return Document::parse(&text, name).or_else(mended).map(Parsed::Scene);
            }
            Self::LSystems => fractint::lsystems(&text),
            Self::Ifs => fractint::function_systems(&text),
            Self::Script => fam::read(&text).map_err(|Fault { error, line }| error.at_line(name, &text, line))?,
        };
        Collection::new(name, text, found).map(Parsed::Collection)
    }
}

/// A text file, however it was saved.
pub fn read_text(path: &Path) -> Result<String> {
    text::read(path, Legacy::Windows)
}
