//! What sources yield, and renderers and exports take: shapes with their matrices and paints, in painting order.
//!
//! A source whose subtrees repeat gives a [`Model`], in which they stay shared. Any other is a [`Generator`], and
//! gives a [`DisplayList`] for each view.

mod anchor;
mod colors;
mod figure;
mod flat;
mod generator;
mod list;
mod model;
mod style;
mod turned;

pub use anchor::Anchor;
pub use colors::ColorScheme;
pub use figure::{Figure, FigureKind};
pub use flat::{MAX_FLAT_SHAPES, flat_graph};
pub use generator::{Generator, MAX_GENERATED_ZOOM, Overview, Rules, expand_all, fault_of};
pub use list::{BAND_ROWS, Chunk, DisplayList, Expansion, Item, MAX_WORK, Mark, Shortfall, sortable};
pub use model::{Model, ViewedModel, tile_from_screen};
pub use style::{ColorBy, Style};
pub use turned::Turned;
