//! The CPU rasteriser.

mod mask;
mod samples;
pub mod spans;

pub use mask::OcclusionMask;
pub use samples::{CpuRaster, Effort, PremulColor};
