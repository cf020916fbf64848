//! Opens whatever names a scene, a preset or a file, as a [`Document`].
//!
//! Each foreign format is translated into our TOML, so whatever opens also saves, and draws the same.

mod collection;
mod design;
mod draft;
mod fam;
mod fractint;
#[cfg(test)]
mod fuzz;
mod icon;
mod lsystem;
mod png;
mod table;
mod text;

use std::path::Path;

pub use collection::Entry;
use collection::{Collection, Fault};
#[cfg(feature = "viewer")]
pub use icon::unit_path_data;
use text::Legacy;
use toml_edit::DocumentMut;

use crate::error::{Error, Result};
use crate::scene::{Document, link};

/// The extensions of the files that open, in any letter case.
pub const EXTENSIONS: [&str; 13] =
    ["toml", "cfdg", "l", "ifs", "py", "json", "png", "svg", "txt", "csv", "md", "lpy", "js"];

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
    Design,
    /// An L-system in a notation of the books.
    Notation,
    Table,
    Svg,
    /// Nothing that is read.
    Unknown,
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
    if link::is_link(text) {
        return link::read(text);
    }
    let text = text::decode(text.as_bytes(), Legacy::Windows).map_err(|error| error.within(NAME))?;
    match InputFormat::guess(&text).parse(text, NAME, None)? {
        Parsed::Collection(collection) => collection.open(None),
        Parsed::Scene(document) => Ok(document),
    }
}

fn read(source: &Path) -> Result<Parsed> {
    let name = source.display().to_string();
    if link::is_link(&name) {
        return link::read(&name).map(Parsed::Scene);
    }
    let is_bare_name = source.extension().is_none() && !name.contains(std::path::is_separator);
    if is_bare_name && crate::platform::output::existing(source).is_none() {
        return Document::preset(&name).map(Parsed::Scene);
    }
    let unreadable = |error: Error| error.within(&format!("cannot read {name}"));
    let extension = source.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let format = match extension.as_str() {
        "png" => return InputFormat::Toml.parse(png::scene_text(source).map_err(unreadable)?, &name, None),
        "toml" => Some(InputFormat::Toml),
        "l" => Some(InputFormat::LSystems),
        "ifs" => Some(InputFormat::Ifs),
        "py" | "pyw" | "json" => Some(InputFormat::Script),
        "svg" => Some(InputFormat::Svg),
        "cfdg" => Some(InputFormat::Design),
        _ => None,
    };
    let legacy =
        if matches!(format, Some(InputFormat::LSystems | InputFormat::Ifs)) { Legacy::Dos } else { Legacy::Windows };
    let text = text::read(source, legacy).map_err(unreadable)?;
    // A text that plainly is of another kind opens as that, whatever its name.
    let format = match (format, InputFormat::guess(&text)) {
        (Some(InputFormat::Ifs | InputFormat::Script), guessed @ InputFormat::Table)
        | (Some(InputFormat::LSystems | InputFormat::Script), guessed @ InputFormat::Notation)
        | (None, guessed) => guessed,
        (Some(named), _) => named,
    };
    format.parse(text, &name, Some(source))
}

impl InputFormat {
    /// The format of a text, by its content.
    fn guess(text: &str) -> Self {
        let lower = text.to_ascii_lowercase();
        let names_kind =
            |line: &str| line.split_once('=').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == "kind");
        let before_brace = text.split_once('{').map(|(before, _)| before.trim_end());
        // In Fractint's entries a blank follows these words, where other notations have a sign.
        let has_word = |after: &str, word: &str| {
            after
                .split(word)
                .skip(1)
                .any(|rest| rest.starts_with([' ', '\t']) && !rest.trim_start().starts_with([':', '=']))
        };
        let is_fractint = lower.split_once('{').is_some_and(|(_, after)| has_word(after, "axiom"));
        let is_toml = || text.parse::<DocumentMut>().is_ok();
        if fam::is_script(text) && !is_toml() {
            Self::Script
        } else if lower.lines().any(names_kind) {
            Self::Toml
        } else if design::is_design(text) {
            Self::Design
        } else if text.trim_start().starts_with('<') && lower.contains("<svg") {
            Self::Svg
        } else if before_brace.is_some_and(|before| before.ends_with('['))
            && !lower.contains("axiom")
            && !text.contains('→')
            && !text.contains("->")
        {
            Self::Script
        } else if !is_fractint && table::read(text).is_none() && lsystem::lines_of(text).is_some() {
            Self::Notation
        } else if before_brace.is_some() && lower.contains("axiom") {
            Self::LSystems
        } else if before_brace.is_some_and(|before| !before.is_empty() && !before.ends_with('=')) {
            Self::Ifs
        } else if table::read(text).is_some() {
            Self::Table
        } else if is_toml() {
            Self::Toml
        } else {
            Self::Unknown
        }
    }

    fn parse(self, text: String, name: &str, file: Option<&Path>) -> Result<Parsed> {
        let found = match self {
            Self::Toml => {
                // Web pages put no-break spaces where TOML needs plain ones.
                let mended = |error| Document::parse(&text.replace('\u{a0}', " "), name).map_err(|_| error);
                return Document::parse(&text, name).or_else(mended).map(Parsed::Scene);
            }
            Self::Table | Self::Svg | Self::Unknown => {
                let draft = if self == Self::Svg {
                    icon::read(&text)
                } else {
                    table::read(&text).ok_or_else(|| unrecognised(&text))
                };
                return draft
                    .and_then(|draft| draft.document(name))
                    .map(Parsed::Scene)
                    .map_err(|error| error.within(name));
            }
            Self::Design => return design::read(&text, name, file).map(Parsed::Scene),
            Self::Notation => return lsystem::read(&text, name, file).map(Parsed::Scene),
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

/// Says what a text that does not open looks like.
fn unrecognised(text: &str) -> Error {
    let (start, digits) = (text.trim_start(), text.chars().filter(char::is_ascii_digit).count());
    let looks = match () {
        () if start.starts_with('<') => "HTML or XML",
        () if start.starts_with(['{', '[']) => "JSON",
        () if digits * 4 > text.len() => {
            "a table of numbers, but its rows are not all six numbers, with a label or a probability at most"
        }
        () if text.contains("import ") || text.contains("def ") || text.contains("function") => "a program",
        () => "plain text",
    };
    Error::input(format!(
        "it looks like {looks}. What opens is a TOML scene, a CFDG design, an L-system, a table of IFS maps, \
        a Fractint file, a Fractal Art Maker script or an SVG drawing"
    ))
}
