//! The flags of `export`, and which formats take each.

use clap::Args;

use super::format::Format;
use super::{drawing, flags, solid};
use crate::error::{Error, Result};

/// The options of every format.
#[derive(Args, Clone, Debug, Default)]
#[group(skip)]
pub struct Options {
    /// The width of a drawing's geometry [default: 200], or of a solid [default: 100]
    #[arg(long, value_name = "W", value_parser = flags::millimetres, allow_negative_numbers = true)]
    pub width_mm: Option<f64>,

    #[command(flatten, next_help_heading = "Drawings (svg, dxf, pdf, gcode, hpgl)")]
    pub drawing: drawing::DrawingOptions,

    #[command(flatten)]
    pub solid: solid::SolidOptions,
}

impl Options {
    /// A cut part is as wide as a solid.
    pub(super) fn width_mm(&self, format: Format) -> f64 {
        self.width_mm.unwrap_or(if self.drawing.cut.cut { Format::Stl } else { format }.usual_width_mm())
    }
}

impl Format {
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
            _ if is_among(flags::declared::<solid::CutOptions>()) => drawing && !self.is_plot(),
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
}
