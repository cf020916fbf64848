//! Plans a picture: turns a [`Stage`] into [`Batch`]es of instances, for the GPU or the CPU to draw.
//!
//! [`exact`] makes an instance of every visible shape. [`auto`] leaves out what is hidden, stops
//! below a sample, and draws a subtree that occurs often only once, as a stamp.

mod atlas;
pub mod auto;
mod batch;
mod budget;
mod canvas;
pub mod exact;
mod mask;
mod mesh;
mod quality;
mod screen;
mod spans;
mod stage;
mod stamps;
mod surface;
mod trim;

pub use atlas::Atlas;
pub use batch::{Batch, Contents, Instance, Part, Quad};
pub use budget::{Budget, PAINTED_PX, QUAD, STAMPED_PX, Stop};
pub use quality::Quality;
pub use stage::{Model, Stage, tile_from_screen};
pub use stamps::Stamps;
