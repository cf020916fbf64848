//! The CPU rasteriser.

mod bands;
mod canvas;
mod density;
mod mask;
mod samples;
pub mod spans;

pub use bands::Bands;
pub use canvas::{Blend, Canvas, FillRule, Paint, Pixel};
pub use density::Density;
pub use mask::OcclusionMask;
pub use samples::{CpuRaster, Effort, PremulColor};
