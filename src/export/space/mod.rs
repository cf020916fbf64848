//! Files from figures in space.
//!
//! ```text
//! scene ─► Model ─┬─► glb: each mesh once, and its places
//!                 ├─► print: thickened, joined and united into one body
//!                 ├─► projection: the parts of each face that the camera sees, and the lines between them
//!                 └─► outline: the shadow of each solid, as flat shapes
//! ```

pub mod glb;
mod model;
pub mod outline;
mod polytope;
pub mod print;
mod projection;
mod solids;
#[cfg(test)]
mod tests;

pub use projection::{Mark, Projection, Purpose};
pub use solids::{Form, Pieces, Solid};
