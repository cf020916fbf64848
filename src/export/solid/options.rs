//! The measures of a solid.

use clap::Args;

use crate::error::Result;
use crate::math::Number;

/// The width of a solid for which none is given.
pub const USUAL_WIDTH_MM: f64 = 100.0;

const USUAL: Options = Options { height_mm: 3.0, line_mm: 0.8, base_mm: 0.0, nozzle_mm: 0.4, layers: 1, zoom_to: 1.0 };

/// Everything but the width, which drawings have too.
#[derive(Args, Clone, Debug, PartialEq)]
#[group(id = "solid")]
#[command(next_help_heading = "Solids (.stl, .3mf)")]
pub struct Options {
    /// The whole height above the plate
    #[arg(long, value_name = "H", default_value_t = USUAL.height_mm, value_parser = number, allow_hyphen_values = true)]
    pub height_mm: f64,
    /// The width that strokes get
    #[arg(long, value_name = "T", default_value_t = USUAL.line_mm, value_parser = number, allow_hyphen_values = true)]
    pub line_mm: f64,
    /// The thickness of a plate below; 0 for none
    #[arg(long, value_name = "B", default_value_t = USUAL.base_mm, value_parser = number, allow_hyphen_values = true)]
    pub base_mm: f64,
    /// Warn about detail finer than this
    #[arg(long, value_name = "D", default_value_t = USUAL.nozzle_mm, value_parser = number, allow_hyphen_values = true)]
    pub nozzle_mm: f64,
    /// Stack this many ever closer views
    #[arg(long, value_name = "N", default_value_t = USUAL.layers, requires = "zoom_to")]
    pub layers: u32,
    /// How many times closer the top layer is than the bottom one
    #[arg(long, value_name = "Z", default_value_t = USUAL.zoom_to, value_parser = number, allow_hyphen_values = true)]
    pub zoom_to: f64,
}

impl Default for Options {
    fn default() -> Self {
        USUAL
    }
}

fn number(text: &str) -> Result<f64> {
    Ok(Number::parse(text)?.value())
}
