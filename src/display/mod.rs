//! The display list.

mod anchor;
mod colors;
mod model;
mod style;

pub use anchor::Anchor;
pub use colors::ColorScheme;
pub use model::{Model, ViewedModel, tile_from_screen};
pub use style::{ColorBy, Style};
