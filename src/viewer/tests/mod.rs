//! Whole tasks, done through the real controls with no window and no GPU.

mod files;
mod moving;
pub mod rig;
mod shaping;
mod sources;
