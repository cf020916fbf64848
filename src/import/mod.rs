//! Opens whatever names a scene, a preset or a file, as a [`Document`].
//!
//! Each foreign format is translated into our TOML, so whatever opens also saves, and draws the same.

mod art_maker;
mod collection;
mod design;
mod draft;
mod foreign;
mod format;
mod fractint;
#[cfg(test)]
mod fuzz;
mod icon;
mod lsystem;
mod png;
mod structure;
mod table;
mod text;

use std::path::Path;

pub use collection::Entry;
use collection::{Collection, LineError};
use draft::Draft;
use format::{InputFormat, link_in, unrecognised};
#[cfg(feature = "viewer")]
pub use icon::unit_path_data;
#[cfg(feature = "viewer")]
pub use lsystem::translated_source;
pub use text::read as read_text;

use crate::error::{Error, Result};
use crate::scene::{Document, link};
use crate::source::SOURCE_NAME;

/// The extensions of the files that open, in any letter case.
pub const EXTENSIONS: [&str; 14] =
    ["toml", "cfdg", "es", "l", "ifs", "py", "json", "png", "svg", "txt", "csv", "md", "lpy", "js"];

const PIPED_NAME: &str = "standard input";
const PASTED_NAME: &str = "the pasted text";

/// What a file or a pasted text holds.
enum Parsed {
    Scene(Document),
    /// A design or an L-system whose text has a mistake.
    Mistaken(Document, Error),
    Collection(Collection),
}

impl Parsed {
    /// A scene that carries the text of the file called `name` as its source.
    fn with_source(draft: &Draft, name: &str) -> Result<Self> {
        let document = draft.unchecked(name)?;
        Ok(match document.scene() {
            Ok(_) => Self::Scene(document),
            Err(error) => Self::Mistaken(document, error.in_file(SOURCE_NAME, name)),
        })
    }

    fn document(self, entry: Option<&str>, name: &str) -> Result<Document> {
        match self {
            Self::Collection(collection) => collection.open(entry),
            Self::Mistaken(_, error) => Err(error),
            Self::Scene(document) if entry.is_none() => Ok(document),
            Self::Scene(_) => Err(Error::input(format!("{name} holds one scene, so it has no entries to pick from"))),
        }
    }

    fn for_editing(self) -> Self {
        if let Self::Mistaken(document, _) = self { Self::Scene(document) } else { self }
    }
}

/// Opens a preset or a file. `entry` picks one scene from a file that holds several; without it,
/// the first sound one is taken.
pub fn open(source: &Path, entry: Option<&str>) -> Result<Document> {
    read(source)?.document(entry, &source.to_string_lossy())
}

/// The same for an editor, in which a mistake in a source can be mended.
pub fn open_for_editing(source: &Path, entry: Option<&str>) -> Result<Document> {
    read(source)?.for_editing().document(entry, &source.to_string_lossy())
}

/// The entries of a file, in its order. A preset, or a file of one scene of ours, has none.
pub fn entries(source: &Path) -> Result<Vec<Entry>> {
    Ok(match read(source)? {
        Parsed::Collection(collection) => collection.entries(),
        Parsed::Scene(_) => Vec::new(),
        Parsed::Mistaken(_, error) => return Err(error),
    })
}

/// Reads text in any format that opens. Of several entries, the first sound one is taken.
pub fn pasted(text: &str) -> Result<Document> {
    read_pasted(text)?.document(None, PASTED_NAME)
}

/// The same for an editor.
pub fn pasted_for_editing(text: &str) -> Result<Document> {
    read_pasted(text)?.for_editing().document(None, PASTED_NAME)
}

fn read_pasted(text: &str) -> Result<Parsed> {
    let text = text::decode(text.as_bytes()).map_err(|error| error.within(PASTED_NAME))?;
    InputFormat::guess(&text).parse(text, PASTED_NAME, None)
}

fn read(source: &Path) -> Result<Parsed> {
    let name = source.display().to_string();
    if link::is_link(&name) {
        return link::read(&name).map(Parsed::Scene);
    }
    if crate::platform::output::is_pipe(source) {
        let text = text::from(std::io::stdin()).map_err(|error| error.within(PIPED_NAME))?;
        return InputFormat::guess(&text).parse(text, PIPED_NAME, None);
    }
    let is_bare_name = source.extension().is_none() && !name.contains(std::path::is_separator);
    if is_bare_name && crate::platform::output::existing(source).is_none() {
        return Document::preset(&name).map(Parsed::Scene);
    }
    let unreadable = |error: Error| error.within(&format!("cannot read {name}"));
    let extension = source.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    foreign::refuse_extension(&extension).map_err(unreadable)?;
    if extension == "png" {
        return InputFormat::Toml.parse(png::scene_text(source).map_err(unreadable)?, &name, None);
    }
    let text = read_text(source).map_err(unreadable)?;
    InputFormat::of_file(InputFormat::named(&extension), &text).parse(text, &name, Some(source))
}

impl InputFormat {
    fn parse(self, text: String, name: &str, file: Option<&Path>) -> Result<Parsed> {
        foreign::refuse_text(&text).map_err(|error| error.within(name))?;
        let found = match self {
            // Web pages put no-break spaces where TOML needs plain ones.
            Self::Toml => return Document::parse(&text.replace('\u{a0}', " "), name).map(Parsed::Scene),
            Self::Link => return link::read(link_in(&text).unwrap_or_default()).map(Parsed::Scene),
            Self::Unknown => return Err(unrecognised(&text).within(name)),
            Self::Table | Self::Svg => {
                let placed = |LineError { error, line }| error.at_line(name, &text, line);
                let draft = if self == Self::Svg { icon::read(&text) } else { table::read(&text).map_err(placed) };
                return draft
                    .and_then(|draft| draft.document(name))
                    .map(Parsed::Scene)
                    .map_err(|error| error.within(name));
            }
            Self::Design => return Parsed::with_source(&design::read(&text, name, file)?, name),
            Self::Structure => return Parsed::with_source(&structure::read(&text, file), name),
            Self::Notation => return lsystem::read(text, name, file),
            Self::LSystems => fractint::lsystems(&text),
            Self::Ifs => fractint::function_systems(&text),
            Self::Script => {
                art_maker::read(&text).map_err(|LineError { error, line }| error.at_line(name, &text, line))?
            }
        };
        Collection::new(name, text, found).map(Parsed::Collection)
    }
}
