//! Tells which format a text is in, by its file's extension and by its content.

use toml_edit::DocumentMut;

use super::lsystem::{self, Likeness};
use super::{art_maker, design, structure, table};
use crate::error::Error;
use crate::scene::link;

#[derive(Clone, Copy, PartialEq)]
pub enum InputFormat {
    Toml,
    LSystems,
    Ifs,
    /// A script for Fractal Art Maker, or a list of its specs.
    Script,
    Design,
    /// An EisenScript.
    Structure,
    /// An L-system in a notation of the books.
    Notation,
    Table,
    Svg,
    /// A link, alone or among other words.
    Link,
    /// Nothing that is read.
    Unknown,
}

impl InputFormat {
    /// The format that an extension in small letters stands for, if it stands for just one.
    pub fn named(extension: &str) -> Option<Self> {
        Some(match extension {
            "toml" => Self::Toml,
            "l" => Self::LSystems,
            "ifs" => Self::Ifs,
            "py" | "pyw" | "json" => Self::Script,
            "svg" => Self::Svg,
            "cfdg" => Self::Design,
            "es" => Self::Structure,
            _ => return None,
        })
    }

    /// The format of a file's text. The extension decides, unless it is often used for what the text plainly is.
    pub fn of_file(named: Option<Self>, text: &str) -> Self {
        match (named, Self::guess(text)) {
            (Some(Self::Ifs | Self::Script), guessed @ Self::Table)
            | (Some(Self::LSystems | Self::Script), guessed @ Self::Notation)
            | (None, guessed) => guessed,
            (Some(named), _) => named,
        }
    }

    /// The format of a text, by its content.
    pub fn guess(text: &str) -> Self {
        let lower = text.to_ascii_lowercase();
        let names_kind =
            |line: &str| line.split_once('=').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == "kind");
        let before_brace = text.split_once('{').map(|(before, _)| before.trim_end());
        // In Fractint's entries a blank follows these words, where other notations have a sign.
        let has_word = |after: &str, word: &str| {
            after.split(word).skip(1).any(|rest| {
                rest.starts_with([' ', '\t'])
                    && !rest.trim_start().starts_with([':', '='])
                    && !rest.trim_start().starts_with("->")
            })
        };
        let is_entry = before_brace.is_some_and(|before| !before.is_empty() && !before.ends_with(['=', ':', '(', '[']));
        let is_fractint = is_entry && lower.split_once('{').is_some_and(|(_, after)| has_word(after, "axiom"));
        let is_toml = || text.parse::<DocumentMut>().is_ok();
        if link::is_link(text) {
            Self::Link
        } else if art_maker::is_script(text) && !is_toml() {
            Self::Script
        } else if lower.lines().any(names_kind) {
            Self::Toml
        } else if design::is_design(text) {
            Self::Design
        } else if text.trim_start().starts_with('<') && lower.contains("<svg") {
            Self::Svg
        } else if structure::is_script(text) {
            Self::Structure
        } else if is_fractint {
            Self::LSystems
        } else {
            match lsystem::likeness(text) {
                Likeness::Axiom => Self::Notation,
                _ if is_entry && !text.contains('\\') && table::looks_like_one(text) => Self::Ifs,
                _ if table::looks_like_one(text) => Self::Table,
                _ if before_brace.is_some_and(|before| before.ends_with('[')) => Self::Script,
                Likeness::Rule => Self::Notation,
                _ if is_entry => {
                    if lower.contains("axiom") {
                        Self::LSystems
                    } else {
                        Self::Ifs
                    }
                }
                _ if link_in(text).is_some() => Self::Link,
                _ if is_toml() => Self::Toml,
                _ => Self::Unknown,
            }
        }
    }
}

/// The link in a text: all of it, or one of its words, as in a mail or a browser's shortcut file.
pub fn link_in(text: &str) -> Option<&str> {
    [text].into_iter().chain(text.split([' ', '\n', '<', '>', '"', '(', ')'])).find(|word| link::is_link(word))
}

/// Says what a text that does not open looks like.
pub fn unrecognised(text: &str) -> Error {
    let start = text.trim_start();
    let looks = match () {
        () if start.starts_with('<') => "HTML or XML",
        () if start.starts_with(['{', '[']) => "JSON",

        () if text.contains("import ") || text.contains("def ") || text.contains("function") => "a program",
        () => "plain text",
    };
    Error::input(format!("it looks like {looks}. {WHAT_OPENS}"))
}

pub const WHAT_OPENS: &str = "What opens is a TOML scene, a CFDG design, an EisenScript, an L-system, a table of IFS maps, \
    a Fractint .l or .ifs file, a Fractal Art Maker script or an SVG drawing";
