//! Drawings in millimetres: SVG and DXF.

use clap::Args;

#[derive(Args, Clone, Debug, Default)]
#[group(skip)]
pub struct Options {}
