//! What several kinds of export say alike.

use super::options::CENTER;
use crate::error::{Error, Mention};

pub fn nothing_in_view() -> Error {
    Error::input(format!("there is nothing to draw in this view; check {CENTER}, or zoom out"))
}

/// Recommends a depth, and says how to set it.
pub fn depth_that_would(verb: &str, depth: u32) -> String {
    format!("depth {depth} would {verb} ({})", Mention::Setting("depth", &depth.to_string()))
}
