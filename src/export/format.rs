//! The formats that `export` writes, and the flags that each takes.

use std::path::Path;

use super::{drawing, flags};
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

    /// Whether the flag with this long name means anything to the format.
    pub fn takes(self, flag: &str) -> bool {
        let (drawing, solid) = (self.is_drawing(), self.is_solid());
        let is_among = |flags: Vec<clap::Arg>| flags.iter().any(|known| known.get_long() == Some(flag));
        match flag {
            "center" | "span" | "zoom" => !matches!(self, Self::Text | Self::Turns),
            "size" => drawing || solid || self == Self::Csv,
            "width-mm" => drawing || solid,
            "line-mm" => solid || drawing && !self.is_plot(),
            "r12" => self == Self::Dxf,
            "compact" => self == Self::Svg,
            _ if is_among(flags::declared::<drawing::GcodeOptions>()) => self == Self::Gcode,
            _ if is_among(flags::declared::<super::solid::CutOptions>()) => drawing && !self.is_plot(),
            _ if is_among(flags::declared::<drawing::DrawingOptions>()) => drawing,
            _ => solid,
        }
    }

    /// Fails for a flag that the format would have to ignore.
    pub fn check<'a>(self, flags: impl IntoIterator<Item = &'a String>) -> Result<()> {
        let flags: Vec<&String> = flags.into_iter().collect();
        let has = |name: &str| flags.iter().any(|flag| *flag == name);
        if self.is_drawing() && self.takes("cut") && has("line-mm") && !has("cut") {
            return Err(Error::input(format!(
                "--line-mm does not apply to .{} without --cut; it is for solids and cut parts",
                self.extension()
            )));
        }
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
