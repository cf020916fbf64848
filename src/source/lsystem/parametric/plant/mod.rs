//! Draws a system whose subtrees differ.
//!
//! A system is local if no module depends on its neighbours. Such a system is never held as a word. It is expanded
//! depth first, and a module that ends its branch may go to any thread, since nothing needs the turtle after it. A
//! picture in motion drops such branches at random. Any other system is rewritten as a whole word.

mod depth_first;
mod rules;
mod shared;
mod sinks;
mod solids;
mod tubes;

use std::sync::{Arc, OnceLock};

use glam::DMat3;
use kurbo::Affine;

use self::depth_first::{Branch, Expander, Place};
use self::rules::{Bookmark, Call, PlantRules, Reading};
use self::sinks::LoopSink;
use super::command::Command;
use super::derive::{Arguments, DerivedWord, Forecast, forecasts, too_large};
use super::system::{Symbol, System};
use super::turtle::TurtleState;
use crate::error::{Error, Result, line_at};
use crate::job::Job;
use crate::math::Seed;
use crate::paint::Paint;
use crate::plane::display::{
    ColorBy, ColorScheme, DisplayList, EVERYWHERE, Expansion, Generator, Output, Purpose, Sketch, StopReason, Style,
    Traits, expand_all,
};
use crate::plane::geom::{FillRule, Loops, MAX_ENCLOSING_LINES};
use crate::plane::raster::{BaseShape, ShapeKind};
use crate::schema::{Depth, Rgba, Values};
use crate::source::SOURCE_NAME;
use crate::source::lsystem::auto_depth::legible_depth;

/// The most shapes of a local system, and the most modules that it may go through.
const MAX_SHAPES: f64 = 500e6;
const MAX_MODULES: f64 = 6000e6;
/// A deeper system is held as a word, because expanding it depth first would overflow the stack.
const MAX_RECURSION_DEPTH: u32 = 200;
/// A sketch has about this many branches of each level. One that takes more steps than this has too few to leave out.
const SKETCHED_BRANCHES: f64 = 3000.0;
const MAX_SKETCH_WORK: usize = 600_000;
/// The colours of `'` and `C0` to `C9`, unless the style has strokes: bark, three greens, and blossoms.
const PALETTE: [u32; 10] =
    [0x6b4a2f, 0x2f7d32, 0x5aa83c, 0x9ccc4f, 0xe2557b, 0xf2b134, 0xd9482b, 0x8a5cd0, 0x3f8fd2, 0x8c8c8c];

#[derive(Debug)]
pub struct Plant {
    system: Arc<System>,
    seed: Seed,
    pub depth: u32,
    /// The fraction of the depth, 0 to 1.
    growth: f64,
    is_depth_first: bool,
    /// Turns the plant as a flat drawing has it: x to the right, y up, and z towards the eye.
    view_from_space: DMat3,
    pub is_spatial: bool,
    colors: ColorScheme,
    /// The colours for `'` and `C0` to `C9`. It is empty if the system uses neither.
    palette: Vec<Paint>,
    /// The share of each line that goes into round corners.
    rounding: f64,
    /// Whether the style fills the loops of its lines. It fills the polygons instead, where there are any.
    has_insides: bool,
    derivation: OnceLock<Derivation>,
    inside: OnceLock<std::result::Result<Arc<BaseShape>, String>>,
}

/// What is worked out once, for every view.
#[derive(Debug)]
enum Derivation {
    /// The size of a local system's word at each depth up to the plant's.
    Forecasts(Vec<Forecast>),
    Word(Arc<DerivedWord>),
}

impl Plant {
    pub fn new(system: System, seed: Seed, values: &Values, style: &Style) -> Self {
        let growth = values.growth();
        let depth = match (values.depth(), system.depth) {
            (Depth::Fixed(depth), _) | (_, Some(depth)) => depth,
            _ => legible_depth(
                forecasts(&system, seed).take_while(|forecast| forecast.made < 1e6).map(|forecast| forecast.shapes),
            ),
        };
        Self::grown(Arc::new(system), seed, (depth, growth), DMat3::IDENTITY, style)
    }

    /// The same plant at another depth, or from another side.
    pub fn at(&self, depth: u32, view_from_space: DMat3, style: &Style) -> Self {
        let growth = if depth == self.depth { self.growth } else { 0.0 };
        Self::grown(Arc::clone(&self.system), self.seed, (depth, growth), view_from_space, style)
    }

    fn grown(
        system: Arc<System>,
        seed: Seed,
        (depth, growth): (u32, f64),
        view_from_space: DMat3,
        style: &Style,
    ) -> Self {
        let built_in = PALETTE.map(Rgba::from_hex);
        let palette = if style.stroke.is_empty() { &built_in[..] } else { &style.stroke };
        let paint = |color: &Rgba| {
            std::array::from_fn(|n| f32::from(color.0[n]) / 255.0 * if n == 3 { style.opacity as f32 } else { 1.0 })
        };
        let levels = system.deepest_branch(depth);
        let has_colors = system.uses(|command| matches!(command, Command::NextColor | Command::Color(_)));
        let is_spatial = system.uses(Command::leaves_the_plane) || system.tropism.z != 0.0;
        Self {
            seed,
            depth,
            growth,
            is_depth_first: system.is_local() && depth <= MAX_RECURSION_DEPTH,
            view_from_space,
            is_spatial,
            colors: ColorScheme::with_palette(style, None, levels),
            palette: palette.iter().filter(|_| has_colors).map(paint).collect(),
            rounding: style.rounding,
            has_insides: style.has_fill() && !is_spatial && !system.uses(Command::fills),
            inside: OnceLock::new(),
            derivation: OnceLock::new(),
            system,
        }
    }

    /// The style's keys that do nothing to it.
    pub fn unused_keys(&self, style: &Style) -> impl Iterator<Item = String> {
        let has_polygons = self.system.uses(Command::fills);
        let unused = [
            (
                style.has_fill() && !self.has_insides && !has_polygons,
                "`style.fill` does nothing here: in space, only parts and polygons in { } are filled",
            ),
            (
                style.color_by == ColorBy::Branch,
                "`style.color_by` colours by level here: only subtrees that repeat are coloured by branch",
            ),
        ];
        unused.into_iter().filter(|key| key.0).map(|key| key.1.into())
    }

    fn levels(&self) -> u32 {
        self.depth + u32::from(self.growth > 0.0)
    }

    fn derivation(&self, job: &Job) -> Result<&Derivation> {
        let grow = || {
            if !self.is_depth_first {
                return DerivedWord::at(&self.system, self.seed, self.depth, self.growth, job)
                    .map(|word| Derivation::Word(word.into()));
            }
            let fits = |forecast: &Forecast| forecast.shapes <= MAX_SHAPES && forecast.made <= MAX_MODULES;
            let forecasts: Vec<Forecast> =
                forecasts(&self.system, self.seed).take(self.levels() as usize + 1).take_while(fits).collect();
            let limit = || format!("{} million shapes or {} million modules", MAX_SHAPES / 1e6, MAX_MODULES / 1e6);
            match (forecasts.len() as u32).saturating_sub(1) {
                fitting if fitting < self.levels() => Err(too_large(self.levels(), &limit(), fitting)),
                _ => Ok(Derivation::Forecasts(forecasts)),
            }
        };
        // A failure is not kept, because it may be that the job was cancelled.
        self.derivation.get().map_or_else(|| grow().map(|grown| self.derivation.get_or_init(|| grown)), Ok)
    }

    fn not_finite(&self, origin: u32) -> Error {
        Error::input("a length or an angle here is not a finite number").at_column(
            SOURCE_NAME,
            &self.system.text,
            origin as usize,
        )
    }

    /// Rules that keep about `most` branches of each level, given how many the widest level has, and the axiom to start from.
    fn rules(self: &Arc<Self>, most: impl Fn(f64) -> f64, hands_off: bool, job: &Job) -> Result<(PlantRules, Branch)> {
        let place = Place { seed: self.seed, left: self.levels() + 1, order: (0.0, 1.0), origin: 0 };
        let axiom = Branch {
            pen: TurtleState::new(self.system.heading),
            symbol: None,
            arguments: Arguments::default(),
            arity: 0,
            place,
        };
        let forecasts = match self.derivation(job)? {
            Derivation::Word(word) => {
                return Ok((PlantRules { plant: Arc::clone(self), reading: Reading::Word(Arc::clone(word)) }, axiom));
            }
            Derivation::Forecasts(forecasts) => forecasts,
        };
        let most = most(forecasts.iter().map(|forecast| forecast.rewritten).fold(1.0, f64::max));
        let mut share = 1f64;
        let mut kept: Vec<f64> = forecasts
            .iter()
            .map(|forecast| {
                share = share.min(most / forecast.rewritten);
                share
            })
            .collect();
        kept.reverse();
        let line_order = forecasts.last().map_or(1.0, |forecast| forecast.shapes.max(1.0).recip());
        Ok((
            PlantRules {
                plant: Arc::clone(self),
                reading: Reading::DepthFirst(Expander { hands_off, kept, line_order }),
            },
            axiom,
        ))
    }

    /// The inside of the curve's loops, if it has any and the style fills them.
    fn inside(self: &Arc<Self>, job: &Job) -> Result<Option<Arc<BaseShape>>> {
        if self.has_insides && self.inside.get().is_none() {
            let (rules, axiom) = self.rules(|_| f64::INFINITY, false, job)?;
            let (mut at, mut sink) = (Bookmark::new(axiom.pen), LoopSink::default());
            while rules.walk(&axiom, &mut at, &mut drop, &mut sink)?.1 && sink.lines as f64 <= MAX_ENCLOSING_LINES {
                job.check()?;
            }
            let outline = if sink.lines as f64 > MAX_ENCLOSING_LINES {
                Err(Loops::too_long())
            } else {
                sink.loops.outline(self.rounding)
            };
            self.inside.get_or_init(|| {
                outline.map(|outline| Arc::new(BaseShape::new(ShapeKind::Polygon, outline, FillRule::EvenOdd)))
            });
        }
        Ok(self.inside.get().and_then(|inside| inside.clone().inspect_err(|why| job.notice(why)).ok()))
    }

    fn expanded(
        self: &Arc<Self>,
        most: impl Fn(f64) -> f64,
        expansion: &Expansion,
        job: &Job,
    ) -> std::result::Result<DisplayList, StopReason> {
        let (rules, axiom) = self.rules(most, self.rounding == 0.0, job)?;
        let roots = self.inside(job)?.map(Call::Inside).into_iter().chain([Call::Branch(axiom, None)]);
        expand_all(rules, roots.collect(), expansion, job)
    }
}

impl Generator for Plant {
    fn sketch(self: Arc<Self>, turn: Affine, job: &Job) -> Result<Sketch> {
        let is_large =
            |forecasts: &[Forecast]| forecasts.last().is_some_and(|forecast| forecast.made > 50.0 * SKETCHED_BRANCHES);
        if self.rounding > 0.0
            || !matches!(self.derivation(job)?, Derivation::Forecasts(forecasts) if is_large(forecasts))
        {
            return Ok(Sketch::default());
        }
        let output = Output::new(turn, EVERYWHERE, 0.0, Purpose::Bounds);
        let expansion = Expansion {
            window: EVERYWHERE,
            cut_off: 0.0,
            culls_below: 0.0,
            coarseness: 1.0,
            max_work: MAX_SKETCH_WORK,
            output,
            holds: false,
        };
        match self.expanded(|_| SKETCHED_BRANCHES, &expansion, &job.part(0.0, 0.0)) {
            Ok(list) => Ok(Sketch { bounds: list.bounds, stands_in: true }),
            Err(StopReason::TooMuchWork(_)) => Ok(Sketch::default()),
            Err(StopReason::Failed(error)) => Err(error),
        }
    }

    fn expand(self: Arc<Self>, expansion: &Expansion, job: &Job) -> std::result::Result<DisplayList, StopReason> {
        self.expanded(
            |widest| if expansion.coarseness > 1.0 { widest / expansion.coarseness.powi(2) } else { f64::INFINITY },
            expansion,
            job,
        )
    }

    fn rule_at(&self, origin: u32) -> (String, Option<usize>) {
        let has_it = |symbol: &&Symbol| {
            symbol
                .rules
                .iter()
                .flatten()
                .flat_map(|rule| &rule.successors)
                .any(|successor| successor.1.offset == origin)
        };
        let name = self.system.symbols.iter().find(has_it).map_or("axiom", |symbol| &symbol.name);
        (name.into(), Some(line_at(&self.system.text, origin as usize)))
    }

    fn traits(&self) -> Traits {
        Traits { depth: self.depth, ..Traits::default() }
    }
}
