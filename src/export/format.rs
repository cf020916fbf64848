//! The formats that `export` writes.

use std::path::Path;

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Dxf,
    Pdf,
    Gcode,
    Hpgl,
    Csv,
    Text,
    Turns,
    Stl,
    ThreeMf,
    Toml,
}

impl Format {
    pub const ALL: [Self; 11] = [
        Self::Svg,
        Self::Dxf,
        Self::Pdf,
        Self::Gcode,
        Self::Hpgl,
        Self::Csv,
        Self::Text,
        Self::Turns,
        Self::Stl,
        Self::ThreeMf,
        Self::Toml,
    ];

    /// The format that a file's name asks for, in any letter case.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Self::ALL.into_iter().find(|format| format.extension() == extension).ok_or_else(|| {
            let advice = match &*extension {
                "png" => "use render for a picture".into(),
                "gif" | "apng" | "mp4" => "use animate for a film".into(),
                _ => format!("its name must end in {}", Self::list(|_| true)),
            };
            Error::input(format!("cannot export {}: {advice}", path.display()))
        })
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Dxf => "dxf",
            Self::Pdf => "pdf",
            Self::Gcode => "gcode",
            Self::Hpgl => "hpgl",
            Self::Csv => "csv",
            Self::Text => "txt",
            Self::Turns => "turns",
            Self::Stl => "stl",
            Self::ThreeMf => "3mf",
            Self::Toml => "toml",
        }
    }

    pub fn is_drawing(self) -> bool {
        matches!(self, Self::Svg | Self::Dxf | Self::Pdf | Self::Gcode | Self::Hpgl)
    }

    pub fn is_solid(self) -> bool {
        matches!(self, Self::Stl | Self::ThreeMf)
    }

    /// Whether it holds nothing but a pen's moves.
    pub fn is_plot(self) -> bool {
        matches!(self, Self::Gcode | Self::Hpgl)
    }

    /// The width that `--width-mm` stands for when it is not given.
    pub fn usual_width_mm(self) -> f64 {
        if self.is_solid() { 100.0 } else { 200.0 }
    }

    /// The extensions of the `wanted` formats, as a phrase.
    pub(super) fn list(wanted: impl Fn(&Self) -> bool) -> String {
        let names: Vec<_> =
            Self::ALL.into_iter().filter(wanted).map(|format| format!(".{}", format.extension())).collect();
        match &names[..] {
            [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
            _ => names.concat(),
        }
    }
}
