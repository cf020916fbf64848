//! The formats that are written, and which fields each takes.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Field;
use super::options::*;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum FileKind {
    #[default]
    Picture,
    Drawing,
    Data,
    Solid,
    Film,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    #[default]
    Png,
    Svg,
    Dxf,
    Pdf,
    Gcode,
    Hpgl,
    Csv,
    JsonLines,
    Text,
    Turns,
    Stl,
    ThreeMf,
    Glb,
    Toml,
    Gif,
    Apng,
    Mp4,
    /// A folder of numbered PNGs.
    Stills,
}

/// Each format with its extension, its kind and its groups of fields, in the order of the variants.
const FORMATS: [(Format, &str, FileKind, &[&[Field]]); 18] = [
    (Format::Png, "png", FileKind::Picture, &[POSTER, PRINT, SERIES]),
    (Format::Svg, "svg", FileKind::Drawing, &[&[WIDTH_MM], SHEET, &[COMPACT], PLOTTING, CUTTING, &[LINE_MM], SERIES]),
    (Format::Dxf, "dxf", FileKind::Drawing, &[&[WIDTH_MM], SHEET, PLOTTING, CUTTING, &[R12, LINE_MM], SERIES]),
    (Format::Pdf, "pdf", FileKind::Drawing, &[&[WIDTH_MM], SHEET, PLOTTING, CUTTING, &[LINE_MM], SERIES]),
    (Format::Gcode, "gcode", FileKind::Drawing, &[&[WIDTH_MM], SHEET, PLOTTING, GCODE, SERIES]),
    (Format::Hpgl, "hpgl", FileKind::Drawing, &[&[WIDTH_MM], SHEET, PLOTTING, SERIES]),
    (Format::Csv, "csv", FileKind::Data, &[]),
    (Format::JsonLines, "jsonl", FileKind::Data, &[]),
    (Format::Text, "txt", FileKind::Data, &[]),
    (Format::Turns, "turns", FileKind::Data, &[]),
    (Format::Stl, "stl", FileKind::Solid, &[SOLID, &[CUT]]),
    (Format::ThreeMf, "3mf", FileKind::Solid, &[SOLID, &[CUT]]),
    (Format::Glb, "glb", FileKind::Solid, &[MODEL]),
    (Format::Toml, "toml", FileKind::Data, &[]),
    (Format::Gif, "gif", FileKind::Film, &[&[STROKE_SCALE, TRANSPARENT], FILM]),
    (Format::Apng, "apng", FileKind::Film, &[&[STROKE_SCALE, TRANSPARENT], FILM]),
    (Format::Mp4, "mp4", FileKind::Film, &[&[STROKE_SCALE, TRANSPARENT], FILM]),
    (Format::Stills, "", FileKind::Film, &[PRINT, &[FRAMES, ZOOM_TO, TO, DRAW, GROW, DIVE, ORBIT, BOUNCE, LOOP, ONLY]]),
];

impl Format {
    /// The format that a file's extension names, in any letter case. A folder's name ends in a slash, unless the folder is
    /// there already.
    pub fn named(path: &Path) -> Option<Self> {
        if path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir() && path.extension().is_none() {
            return Some(Self::Stills);
        }
        let extension = path.extension().filter(|extension| !extension.is_empty())?;
        FORMATS.iter().find(|row| extension.eq_ignore_ascii_case(row.1)).map(|row| row.0)
    }

    /// Every field that any format takes.
    pub fn all_fields() -> impl Iterator<Item = Field> {
        FORMATS.iter().flat_map(|row| row.0.fields())
    }

    /// The format of a drawing, a solid or data with this name.
    pub fn of(path: &Path) -> Result<Self> {
        let advice = match Self::named(path) {
            Some(Self::Png) => "use render for a picture".into(),
            Some(format) if format.kind() == FileKind::Film => "use animate for a film".into(),
            Some(format) => return Ok(format),
            None => format!("its name must end in {}", Self::list(|format| format.command() == "export")),
        };
        Err(Error::input(format!("cannot export {}: {advice}", path.display())))
    }

    /// The format of a film with this name.
    pub fn of_film(path: &Path) -> Result<Self> {
        let format = if path.is_dir() { Some(Self::Stills) } else { Self::named(path) };
        format.filter(|format| format.kind() == FileKind::Film).ok_or_else(|| {
            let rule = "its name must end in .gif, .apng or .mp4, or in / for a folder of numbered PNGs";
            Error::input(format!("cannot film into {}: {rule}", path.display()))
        })
    }

    pub fn extension(self) -> &'static str {
        FORMATS[self as usize].1
    }

    pub fn kind(self) -> FileKind {
        FORMATS[self as usize].2
    }

    /// The command that writes it.
    pub fn command(self) -> &'static str {
        match self.kind() {
            FileKind::Picture => "render",
            FileKind::Film => "animate",
            _ => "export",
        }
    }

    /// Its own fields, in the order in which to show them. Those of the view are not among them.
    pub fn fields(self) -> Vec<Field> {
        FORMATS[self as usize].3.concat()
    }

    pub fn takes(self, field: Field) -> bool {
        let takes_view = !(matches!(self, Self::Text | Self::Turns) || self == Self::Toml && field == SIZE);
        if VIEW.contains(&field) { takes_view } else { self.fields().contains(&field) }
    }

    /// The `wanted` formats, as a phrase.
    pub(super) fn list(wanted: impl Fn(Self) -> bool) -> String {
        let names: Vec<_> = FORMATS.iter().filter(|row| wanted(row.0)).map(|row| row.0.to_string()).collect();
        match &names[..] {
            [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
            _ => names.concat(),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::Stills { f.write_str("numbered PNGs") } else { write!(f, ".{}", self.extension()) }
    }
}

#[test]
fn the_table_is_in_the_order_of_the_variants() {
    assert!(FORMATS.iter().enumerate().all(|(n, row)| row.0 as usize == n));
}
