//! What sources yield, and renderers and exports take: shapes with their matrices and paints, in painting order.
//!
//! A source whose subtrees repeat gives a [`Model`], in which they stay shared. Any other is a [`Generator`], and
//! gives a [`DisplayList`].

mod anchor;
mod chunk;
mod colors;
mod expanded;
mod generator;
mod list;
mod model;
mod recoloring;
mod shapes;
mod style;
mod viewed_list;

pub use anchor::Anchor;
pub use chunk::{Chunk, EVERYWHERE, Look, Output, Purpose, sortable};
pub use colors::ColorScheme;
pub use expanded::{Expanded, Resolution, Whole};
pub use generator::{Expansion, Generator, MAX_GENERATED_ZOOM, MAX_WORK, Rules, Sketch, StopReason, Traits};
pub use list::{DisplayList, expand_all};
pub use model::{Model, ViewedModel, tile_from_screen};
pub use recoloring::Recoloring;
pub use shapes::{Coloring, ExportShape, Shapes};
pub use style::{ColorBy, Style};
pub use viewed_list::{ViewedList, in_order};
