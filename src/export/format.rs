//! The formats that `export` writes, and the flags that each takes.

use std::path::Path;

use super::{drawing, flags};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Dxf,
    Csv,
    Text,
    Turns,
    Stl,
    ThreeMf,
    Toml,
}

impl Format {
    pub const ALL: [Self; 8] =
        [Self::Svg, Self::Dxf, Self::Csv, Self::Text, Self::Turns, Self::Stl, Self::ThreeMf, Self::Toml];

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
            Self::Csv => "csv",
            Self::Text => "txt",
            Self::Turns => "turns",
            Self::Stl => "stl",
            Self::ThreeMf => "3mf",
            Self::Toml => "toml",
        }
    }

    /// The width that `--width-mm` stands for when it is not given.
    pub fn usual_width_mm(self) -> f64 {
        if matches!(self, Self::Stl | Self::ThreeMf) { 100.0 } else { 200.0 }
    }

    /// Whether the flag with this long name means anything to the format.
    pub fn takes(self, flag: &str) -> bool {
        let (drawing, solid) = (matches!(self, Self::Svg | Self::Dxf), matches!(self, Self::Stl | Self::ThreeMf));
        match flag {
            "center" | "span" | "zoom" => !matches!(self, Self::Text | Self::Turns),
            "size" => drawing || solid || self == Self::Csv,
            "width-mm" => drawing || solid,
            "compact" => self == Self::Svg,
            _ if flags::declared::<drawing::DrawingOptions>().iter().any(|known| known.get_long() == Some(flag)) => {
                drawing
            }
            _ => solid,
        }
    }

    /// Fails for a flag that the format would have to ignore.
    pub fn check<'a>(self, flags: impl IntoIterator<Item = &'a String>) -> Result<()> {
        flags.into_iter().find(|flag| !self.takes(flag)).map_or(Ok(()), |flag| {
            let others = Self::list(|format| format.takes(flag));
            Err(Error::input(format!("--{flag} does not apply to .{}; it is for {others}", self.extension())))
        })
    }

    fn list(wanted: impl Fn(&Self) -> bool) -> String {
        let names: Vec<_> =
            Self::ALL.into_iter().filter(wanted).map(|format| format!(".{}", format.extension())).collect();
        match &names[..] {
            [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
            _ => names.concat(),
        }
    }
}
