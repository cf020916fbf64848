//! Where shapes come from: the families of fractals, and what each must say about itself.

pub mod cfdg;
pub mod eisenscript;
pub mod families;
mod functions;
mod levels;
pub mod lsystem;
mod notices;
mod recursion;

use std::sync::Arc;

pub use self::notices::Notices;
use self::recursion::Recursion;
pub use self::recursion::{Level, PrimitiveSink, Source, SpatialSource};
use crate::error::{Error, Result};

use crate::plane::display::Style;

use crate::schema::{MAX_DEPTH, Param, Rgba, Values};

pub static FAMILIES: &[&Family] = &[
    &families::specs::FAMILY,
    &families::dragon::FAMILY,
    &families::arrowhead::FAMILY,
    &families::midpoint::FAMILY,
    &families::triangle_tree::FAMILY,
    &lsystem::FAMILY,
    &families::ifs::FAMILY,
    &cfdg::FAMILY,
    &families::space::FAMILY,
    &eisenscript::FAMILY,
];

/// What a family makes of a scene's keys, and of any text in them.
pub struct Compiled {
    pub source: Arc<dyn Source>,
    /// The colour behind it, if the source names one.
    pub background: Option<Rgba>,
    /// The names that `vars` may set. Those that are plain numbers in the text have their value.
    pub variables: Vec<(String, Option<f64>)>,
    /// What is skipped or guessed.
    pub notices: Vec<String>,
    /// The numbers that it gives to keys which the scene leaves out.
    pub defaults: Vec<(&'static str, f64)>,
    /// The keys that have no effect on it.
    pub idle_keys: Vec<&'static str>,
}

impl Compiled {
    pub fn of(source: impl Source + 'static) -> Self {
        let (variables, notices, defaults, idle_keys) = Default::default();
        Self { source: Arc::new(source), background: None, variables, notices, defaults, idle_keys }
    }
}

#[derive(Debug)]
pub struct Family {
    /// The scene's `kind`.
    pub name: &'static str,
    pub title: &'static str,
    pub params: &'static [Param],
    /// Finds faults that lie between keys, or inside a text. It runs on every edit, so it is quick.
    pub check: fn(&Values) -> Result<()>,

    /// The background where the style names none.
    pub background: fn(&Values) -> Rgba,
    /// Why a scene may have no shapes, and what to do about it.
    pub if_empty: fn(&Values) -> String,
    /// Makes the source of a scene's shapes.
    pub compile: fn(&Values, &Style) -> Result<Compiled>,
    /// Whether the style colours it. A design has colours of its own.
    pub has_style: bool,
    /// The keys of a simple scene to start from.
    pub starter: &'static str,
    /// The keys that are changed most, if only some are. The panel shows them first.
    pub main_keys: &'static [&'static str],
    /// A new entry for the family's list, given how many the list has already.
    pub new_entry: fn(usize) -> toml_edit::Table,
    /// Whether each level makes the fractal larger, instead of finer.
    pub grows: fn(&Values) -> bool,
    /// Whether a depth between two whole numbers has a picture.
    pub grows_smoothly: fn(&Values) -> bool,
    /// The least that its `source` can be. It stands in for a text that has never been sound.
    pub least_source: &'static str,
    /// The signs of its language, each with its meaning.
    pub legend: &'static [(&'static str, &'static str)],
    /// The start of the rewritten word, given a depth and the most symbols to show, if the family rewrites one.
    pub word: fn(&Values, u32, usize) -> Option<String>,
    /// Whether every level is drawn, so that colours by level show.
    pub shows_levels: bool,
    /// Whether the shapes can be closed, so that a fill shows.
    pub has_insides: bool,
    /// What the entries of its list do, for dragging them on the picture.
    pub entries: Option<Entries>,
}

/// What the entries of a family's list are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entries {
    /// Each places a child by a scale, a turn and a move.
    Specs,
    /// Each is a matrix.
    Maps,
}

/// Where a new entry goes, so that it does not lie on the last few.
fn free_place(count: usize) -> [f64; 2] {
    [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5], [0.0, 0.75], [0.0, -0.75]][count % 6]
}

/// What errors call the text under a scene's `source` key.
pub const SOURCE_NAME: &str = "the source";

/// The values for the fields that a family does not set.
const DEFAULTS: Family = Family {
    name: "",
    title: "",
    params: &[],
    check: |_| Ok(()),

    background: |_| Rgba::WHITE,
    if_empty: |_| "it has no shapes".into(),
    compile: |_, _| Err(Error::system("this family has no source")),
    has_style: true,
    starter: "",
    main_keys: &[],
    new_entry: |_| toml_edit::Table::new(),
    grows: |_| false,
    grows_smoothly: |_| false,
    least_source: "",
    legend: &[],
    word: |_, _, _| None,
    shows_levels: false,
    has_insides: false,
    entries: None,
};

/// With no view, automatic depth suits a picture in which the first piece is this many pixels long.
const NOMINAL_PIXELS: f64 = 800.0;

/// The depth for a family whose pieces do not shrink, where no depth is fine enough.
const DEPTH_WITHOUT_SHRINKING: u32 = 10;

/// The depth at which a piece of `size`, multiplied by `shrink` at each level, is `finest_px` long.
fn depth_to_resolve(size: f64, shrink: f64, finest_px: f64, pixel: Option<f64>) -> u32 {
    if shrink > 0.999 {
        return DEPTH_WITHOUT_SHRINKING;
    }
    let size_px = pixel.map_or(NOMINAL_PIXELS, |pixel| size / pixel);
    ((size_px / finest_px).ln() / -shrink.ln()).ceil().clamp(1.0, f64::from(MAX_DEPTH)) as u32
}
