//! The three dialects, and the defaults and limits that they have in common.

use crate::schema::Values;

/// The turn of `+` and `-` in degrees, where neither the scene nor its text gives one.
pub const DEFAULT_ANGLE: f64 = 90.0;

/// The default of the `draw` key.
pub const DEFAULT_DRAW: &str = "FG";

/// The most rules, and the most symbols in the axiom and all the rules together. Every level runs through them all.
pub const MAX_RULES: usize = 1000;
pub const MAX_SYMBOLS: usize = 250_000;

/// Whose notation and turtle a scene follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// One character for each symbol, and a turtle in the plane.
    Standard,
    /// Fractint's `.l` files.
    Fractint,
    /// *The Algorithmic Beauty of Plants*, with parameters, chance, contexts and a turtle in space.
    Book,
}

impl Dialect {
    /// A scene with a `source` is in the book dialect, whatever its `dialect` key says.
    pub fn of(values: &Values) -> Self {
        match values.text("dialect") {
            _ if !values.text("source").is_empty() => Self::Book,
            "book" => Self::Book,
            "fractint" => Self::Fractint,
            _ => Self::Standard,
        }
    }

    /// The turtle's first direction in degrees, where nothing gives one. The books' plants grow upwards.
    pub fn default_heading(self) -> f64 {
        if self == Self::Book { 90.0 } else { 0.0 }
    }
}
