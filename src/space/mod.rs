//! Figures in space, drawn by casting rays through their graph. Space is right-handed, and y is up.
//!
//! ```text
//! Graph ─► Solids: each node's hierarchy, in f32 ─┐
//!       └► anchor: the pieces round the eye ──────┴─► Shot ─► picture (the CPU) or shaders/space (wgpu)
//! ```
//!
//! The graph is its own bounding hierarchy, as in John Hart and Thomas DeFanti's "Efficient antialiased rendering of
//! 3-D linear fractals" (1991). A ray descends it until a piece is smaller than the ray is wide.

mod anchor;
mod bounds;
mod depths;
mod graph;
mod hierarchy;
mod map;
mod measure;
mod orbit;
mod pack;
mod palette;
mod parts;
mod picture;
mod shape;
mod shot;
mod trace;

pub use anchor::MAX_SHELLS;
pub use bounds::{Bounds, principal_axes, stretch};
pub use depths::Depths;
pub use graph::{Body, Edge, Graph, Look, NodeId};
pub use map::{Map, rows_and_move, thickened};

pub use orbit::{Orbit, Place, USUAL_FOV};
pub use pack::{Packed, Solids};
pub use palette::Palette;
pub use parts::Part;
pub use picture::{MARGIN, MAX_LAYERS, REGION, paint, shade};
pub use shape::Shape;
pub use shot::{Effort, Shot, towards_sun};
