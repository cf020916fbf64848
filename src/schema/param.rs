//! The description of one key of a scene.

/// The greatest depth. It bounds the graph's size and the walk's stack.
pub const MAX_DEPTH: u32 = 10_000;

/// No number in a scene is larger, so that sums and bounds stay finite.
const MAX_MAGNITUDE: f64 = 1e300;

const ANGLE: Range = Range::any(-180.0, 180.0).unit(Unit::Degrees);

#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub key: &'static str,
    /// Other spellings of the key. All spellings match in any letter case.
    pub aliases: &'static [&'static str],
    pub kind: Kind,
    /// The value, as TOML, of a key that is left out.
    pub default: Option<&'static str>,

    /// One sentence for a tooltip or the manual.
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Number(Range),
    /// A whole number.
    Integer(Range),
    /// A number up to [`MAX_DEPTH`], or `"auto"`. The slider ends at the given depth.
    Depth(u32),
    /// `[x, y]`, in world units.
    Point,
    /// `[x, y]` or `[x, y, z]`.
    Position,
    /// A list of exactly this many numbers.
    Numbers(usize),
    Flag,
    /// One of these words.
    Choice(&'static [&'static str]),
    Text,
    Color,
    /// A colour, a list of colours, or `"none"`.
    Colors,
    /// A table with these keys.
    Table(&'static [Param]),
    /// Up to this many tables with these keys, counted from 1.
    List(&'static [Param], usize),
    /// A table of up to this many texts, under keys of the user's choice.
    Texts(usize),
    /// A table of numbers, under keys of the user's choice.
    Variables,
    /// Text of many lines, in a language of its own.
    Source,
}

/// What a number may be, and where its slider ends.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub min: f64,
    pub max: f64,
    /// Whether `min` and `max` themselves are ruled out.
    pub open: (bool, bool),
    pub slider: (f64, f64),
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Plain,
    Degrees,
    World,
    Pixels,
}

impl Param {
    pub const LEVELS: Self = Self::new(
        "levels",
        Kind::Choice(&["last", "all"]),
        "Whether only the smallest shapes show, or those of every level.",
    );

    /// A key that may be left out, and then has no value.
    pub const fn new(key: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { key, aliases: &[], kind, default: None, help }
    }

    pub const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    /// The `seed` key of a source that may have chance in it.
    pub const SEED: Self = Self::new(
        "seed",
        Kind::Integer(Range::within(0.0, 4_294_967_295.0).slider(0.0, 100.0)),
        "Each seed gives other random choices, and so another picture.",
    )
    .or("1");

    /// The two keys that choose the side from which a figure in space is seen.
    pub const TURN: Self =
        Self::new("turn", Kind::Number(ANGLE), "How far a figure in space is turned about its upright axis.");
    pub const TILT: Self = Self::new("tilt", Kind::Number(ANGLE), "How far a figure in space is tipped towards you.");

    /// The `vars` key of a source that names numbers.
    pub const VARS: Self = Self::new(
        "vars",
        Kind::Variables,
        "A number that is named in the text. Its value here overrides the one written there.",
    )
    .or("{}");

    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// The `depth` key, which every family has.
    pub const fn depth(default: &'static str, slider_end: u32) -> Self {
        Self::new("depth", Kind::Depth(slider_end), "How many times the rule is applied. Each level adds finer detail.")
            .aliases(&["order", "max_depth", "maxDepth", "iterations", "generations"])
            .or(default)
    }

    pub fn matches(&self, name: &str) -> bool {
        let name = name.trim().replace('-', "_");
        self.key.eq_ignore_ascii_case(&name) || self.aliases.iter().any(|alias| alias.eq_ignore_ascii_case(&name))
    }
}

impl Range {
    /// Any number, with a slider between these ends.
    pub const fn any(from: f64, to: f64) -> Self {
        Self { min: -MAX_MAGNITUDE, max: MAX_MAGNITUDE, open: (false, false), slider: (from, to), unit: Unit::Plain }
    }

    /// Any number over 0, with a slider between these ends.
    pub const fn positive(from: f64, to: f64) -> Self {
        Self { min: 0.0, open: (true, false), ..Self::any(from, to) }
    }

    /// From `min` to `max`, both allowed.
    pub const fn within(min: f64, max: f64) -> Self {
        Self { min, max, ..Self::any(min, max) }
    }

    pub const fn slider(self, from: f64, to: f64) -> Self {
        Self { slider: (from, to), ..self }
    }

    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// Why `value` is not allowed, if it is not.
    pub fn fault(&self, value: f64) -> Option<String> {
        let show = |x: f64| if x.abs() < 1e16 { x.to_string() } else { format!("{x:e}") };
        let (rule, bound) = match self.open {
            (true, _) if value <= self.min => ("over", self.min),
            (_, true) if value >= self.max => ("under", self.max),
            _ if value < self.min => ("at least", self.min),
            _ if value > self.max => ("at most", self.max),
            _ => return None,
        };
        Some(format!("it must be {rule} {}, not {}", show(bound), show(value)))
    }
}
