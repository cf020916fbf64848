//! The dimensions of a solid, and their limits.

use clap::Args;

use super::region::MAX_SIDE_MM;
use crate::error::{Error, Result};
use crate::export::flags;
use crate::schema::Range;

const USUAL: SolidOptions =
    SolidOptions { height_mm: 3.0, line_mm: 0.8, base_mm: 0.0, nozzle_mm: 0.4, layers: 1, zoom_to: 1.0 };

/// No printer makes anything thinner, and the joints between layers must be far thinner still.
const THINNEST_MM: f64 = 0.01;

/// Each layer builds a graph and walks it, however little it shows.
pub const MAX_LAYERS: u32 = 1000;

/// A plate reaches this share of the whole width past the fractal on each side.
const PLATE_MARGIN: f64 = 0.03;

/// Everything but the width, which drawings have too.
#[derive(Args, Clone, Debug, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Solids (stl, 3mf)")]
pub struct SolidOptions {
    /// The whole height above the plate
    #[arg(long, value_name = "H", default_value_t = USUAL.height_mm)]
    #[arg(value_parser = flags::millimetres, allow_negative_numbers = true)]
    pub height_mm: f64,
    /// The width that strokes get
    #[arg(long, value_name = "T", default_value_t = USUAL.line_mm)]
    #[arg(value_parser = flags::millimetres, allow_negative_numbers = true)]
    pub line_mm: f64,
    /// The thickness of a plate below; 0 for none
    #[arg(long, value_name = "B", default_value_t = USUAL.base_mm)]
    #[arg(value_parser = flags::millimetres_or_zero, allow_negative_numbers = true)]
    pub base_mm: f64,
    /// Warn about detail finer than this
    #[arg(long, value_name = "D", default_value_t = USUAL.nozzle_mm)]
    #[arg(value_parser = flags::millimetres, allow_negative_numbers = true)]
    pub nozzle_mm: f64,
    /// Stack this many ever closer views
    #[arg(long, value_name = "N", default_value_t = USUAL.layers, allow_negative_numbers = true)]
    pub layers: u32,
    /// How many times closer the top layer is than the bottom one
    #[arg(long, value_name = "Z", default_value_t = USUAL.zoom_to)]
    #[arg(value_parser = zoom, allow_negative_numbers = true)]
    pub zoom_to: f64,
}

impl Default for SolidOptions {
    fn default() -> Self {
        USUAL
    }
}

fn zoom(text: &str) -> Result<f64> {
    flags::number(text, Range::within(1.0, 1e9))
}

/// Options that have been checked against each other and against the width.
#[derive(Clone, Debug)]
pub struct Dimensions {
    pub options: SolidOptions,
    /// Of the whole solid.
    pub width_mm: f64,
}

impl Dimensions {
    pub fn new(width_mm: f64, options: &SolidOptions) -> Result<Self> {
        let dimensions = Self { options: options.clone(), width_mm };
        let SolidOptions { height_mm, line_mm, base_mm, layers, zoom_to, .. } = *options;
        let fault = if dimensions.width_mm.max(height_mm + base_mm) > MAX_SIDE_MM {
            Error::limit(format!("a solid may be {MAX_SIDE_MM} mm wide and as high at most"))
        } else if line_mm >= dimensions.figure_width_mm() {
            Error::input(format!("--line-mm {line_mm} is too wide for --width-mm {}", dimensions.width_mm))
        } else if base_mm > 0.0 && base_mm < THINNEST_MM {
            Error::input(format!("--base-mm must be 0, or at least {THINNEST_MM}"))
        } else if !(1..=MAX_LAYERS).contains(&layers) {
            Error::limit(format!("--layers must be from 1 to {MAX_LAYERS}"))
        } else if (layers > 1) != (zoom_to > 1.0) {
            Error::input("a zoom stack needs both --layers and --zoom-to, each over 1")
        } else if height_mm / f64::from(layers) < THINNEST_MM {
            Error::input(format!("{layers} layers in --height-mm {height_mm} would each be under {THINNEST_MM} mm"))
        } else {
            return Ok(dimensions);
        };
        Err(fault)
    }

    pub fn is_stack(&self) -> bool {
        self.options.layers > 1
    }

    /// How far the plate reaches past the fractal; 0 with no plate.
    pub fn margin_mm(&self) -> f64 {
        if self.options.base_mm > 0.0 { self.width_mm * PLATE_MARGIN } else { 0.0 }
    }

    /// The fractal's width, strokes included.
    pub fn figure_width_mm(&self) -> f64 {
        self.width_mm - 2.0 * self.margin_mm()
    }
}
