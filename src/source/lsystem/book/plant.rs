//! Draws a system whose subtrees differ.
//!
//! A local system is never held as a word. It is followed depth first, and a module that ends its branch is left to
//! any thread, since nothing needs the turtle after it. A picture in motion drops such branches at random.

use std::sync::{Arc, OnceLock};

use glam::{DMat3, DVec3};
use kurbo::{Affine, Point, Rect};

use super::derive::{Arguments, Cut, Derived, Forecast, forecasts, too_large};
use super::system::{System, Word};
use super::turtle::{Growth, Paper, Pen, Sign, Turtle};
use crate::display::{
    Chunk, ColorScheme, DisplayList, Expansion, Figure, Generator, Item, MAX_WORK, Overview, Rules, Shortfall, Style,
    expand_all, sortable,
};
use crate::error::{Error, Result};
use crate::graph::ColorState;
use crate::job::Job;
use crate::math::Seed;
use crate::raster::Paint;
use crate::schema::{Depth, Rgba, Values};
use crate::source::SOURCE_NAME;
use crate::source::lsystem::pleasing_depth;

/// The most shapes of a local system, and the most modules that it may go through.
const MAX_SHAPES: f64 = 6e6;
const MAX_MODULES: f64 = 100e6;
/// A deeper system is held as a word, because following it would overflow the stack.
const MAX_FOLLOWED_DEPTH: u32 = 200;
/// The bounds are found from about this many branches of each level.
const SURVEYED_BRANCHES: f64 = 3000.0;
/// The colours of `'` and `C0` to `C9`, unless the style has strokes: bark, three greens, and blossoms.
const PALETTE: [u32; 10] =
    [0x6b4a2f, 0x2f7d32, 0x5aa83c, 0x9ccc4f, 0xe2557b, 0xf2b134, 0xd9482b, 0x8a5cd0, 0x3f8fd2, 0x8c8c8c];

#[derive(Debug)]
pub struct Plant {
    system: System,
    seed: Seed,
    depth: u32,
    /// The share of one more level that has grown.
    growth: f64,
    is_followed: bool,
    /// Turns the plant as it is seen: x to the right, y up, and z towards the eye.
    view_from_space: DMat3,
    is_spatial: bool,
    colors: ColorScheme,
    /// What the turtle picks from, if the system names colours.
    palette: Vec<Paint>,
    line: Arc<Figure>,
    grown: OnceLock<Result<Grown>>,
}

/// What is worked out once, for every view.
#[derive(Debug)]
enum Grown {
    /// For each depth up to the plant's.
    Forecasts(Vec<Forecast>),
    Word(Derived),
}

/// A module to expand, with the turtle that comes to it.
struct Branch {
    pen: Pen,
    /// None for the axiom.
    symbol: Option<usize>,
    arguments: Arguments,
    arity: usize,
    place: Place,
}

/// Where a module is in the derivation.
#[derive(Clone, Copy)]
struct Place {
    seed: Seed,
    /// How often it is still rewritten.
    left: u32,
    /// The start and the length of its stretch of the drawing order, which goes from 0 to 1.
    order: (f64, f64),

    origin: u32,
}

impl Plant {
    pub fn new(system: System, values: &Values, style: &Style) -> Self {
        let (seed, growth) = (crate::source::lsystem::seed_of(values), values.growth());
        let depth = match (values.depth(), system.depth) {
            (Depth::Fixed(depth), _) | (_, Some(depth)) => depth,
            _ => pleasing_depth(
                forecasts(&system, seed).take_while(|forecast| forecast.made < 1e6).map(|forecast| forecast.shapes),
            ),
        };
        let [turn, tilt] = ["turn", "tilt"].map(|key| values.number::<f64>(key).to_radians());
        let usual = PALETTE.map(|rgb| Rgba((rgb << 8 | 0xff).to_be_bytes()));
        let palette = if style.stroke.is_empty() { &usual[..] } else { &style.stroke };
        let paint = |color: &Rgba| {
            std::array::from_fn(|n| f32::from(color.0[n]) / 255.0 * if n == 3 { style.opacity as f32 } else { 1.0 })
        };
        let levels = system.deepest_branch(depth);
        let has_colors = system.uses(|sign| matches!(sign, Sign::NextColor | Sign::Color(_)));
        Self {
            seed,
            depth,
            growth,
            is_followed: system.is_local() && depth <= MAX_FOLLOWED_DEPTH,
            view_from_space: DMat3::from_rotation_x(tilt) * DMat3::from_rotation_y(turn),
            is_spatial: system.uses(Sign::leaves_the_plane) || system.tropism.z != 0.0,
            colors: ColorScheme::with_palette(style, None, levels),
            palette: palette.iter().filter(|_| has_colors).map(paint).collect(),
            line: Arc::new(Figure::line()),
            grown: OnceLock::new(),
            system,
        }
    }

    fn levels(&self) -> u32 {
        self.depth + u32::from(self.growth > 0.0)
    }

    fn grown(&self) -> Result<&Grown> {
        let grow = || {
            if !self.is_followed {
                return Derived::at(&self.system, self.seed, self.depth, self.growth).map(Grown::Word);
            }
            let fits = |forecast: &Forecast| forecast.shapes <= MAX_SHAPES && forecast.made <= MAX_MODULES;
            let forecasts: Vec<Forecast> =
                forecasts(&self.system, self.seed).take(self.levels() as usize + 1).take_while(fits).collect();
            let limit = || format!("{} million shapes or {} million modules", MAX_SHAPES / 1e6, MAX_MODULES / 1e6);
            match (forecasts.len() as u32).saturating_sub(1) {
                fitting if fitting < self.levels() => Err(too_large(self.levels(), &limit(), fitting)),
                _ => Ok(Grown::Forecasts(forecasts)),
            }
        };
        self.grown.get_or_init(grow).as_ref().map_err(Error::clone)
    }

    fn not_finite(&self, origin: u32) -> Error {
        Error::input("a length or an angle here is not a finite number").at_column(
            SOURCE_NAME,
            &self.system.text,
            origin as usize,
        )
    }

    /// Draws a word that is held whole.
    fn read_out(&self, word: &Derived, easel: &mut impl Easel) -> Result<()> {
        let (mut turtle, mut cut) = (Turtle::new(Pen::new(self.system.heading)), Cut::default());
        for (n, module) in word.modules.iter().enumerate() {
            let sign = self.system.symbols[module.symbol as usize].sign;
            if !cut.removes(sign) {
                easel.move_to(n as f64 / word.modules.len() as f64, module.origin, 1.0);
                turtle.obey(&self.system, sign, word.arguments(module).first().copied(), None, module.growth, easel);
                turtle.pen.at.is_finite().then_some(()).ok_or_else(|| self.not_finite(module.origin))?;
            }
        }
        Ok(())
    }

    /// Follows no more than about `most` branches of each level.
    fn follower(&self, forecasts: &[Forecast], most: f64, max_work: usize) -> (Follower<'_>, Branch) {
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
        let place = Place { seed: self.seed, left: self.levels() + 1, order: (0.0, 1.0), origin: 0 };
        let axiom = Branch {
            pen: Pen::new(self.system.heading),
            symbol: None,
            arguments: Arguments::default(),
            arity: 0,
            place,
        };
        (Follower { plant: self, kept, line_order, max_work }, axiom)
    }
}

/// Paper that is told where in the plant the next marks are.
trait Easel: Paper {
    /// `kept` is the share of such marks that this picture has.
    fn move_to(&mut self, order: f64, origin: u32, kept: f64);
}

struct Follower<'a> {
    plant: &'a Plant,
    /// The share of branches to keep, by how often they are still rewritten.
    kept: Vec<f64>,
    /// The stretch of the drawing order that one line takes.
    line_order: f64,
    max_work: usize,
}

/// One branch's expansion.
struct Walk<'a, E> {
    follower: &'a Follower<'a>,
    turtle: &'a mut Turtle,
    easel: E,
    branches: &'a mut Vec<Branch>,
    work: usize,
    kept: f64,
}

impl Follower<'_> {
    /// Returns how many steps it took.
    #[inline]
    fn expand(
        &self,
        branch: &Branch,
        turtle: &mut Turtle,
        branches: &mut Vec<Branch>,
        easel: impl Easel,
    ) -> Result<usize> {
        turtle.pen = branch.pen;
        let kept = self.kept.get(branch.place.left as usize).copied().unwrap_or(1.0);
        let mut walk = Walk { follower: self, turtle, easel, branches, work: 1, kept };
        match branch.symbol {
            Some(symbol) => walk.module(symbol, &branch.arguments[..branch.arity], branch.place, true),
            None => walk.word(&self.plant.system.axiom, &[], branch.place, true, None),
        }?;
        Ok(walk.work)
    }
}

impl<E: Easel> Walk<'_, E> {
    /// Rewrites a module, or obeys it if no rule fits. `is_last` says that nothing needs the turtle after it.
    #[inline]
    fn module(&mut self, symbol: usize, arguments: &[f64], place: Place, is_last: bool) -> Result<()> {
        let plant = self.follower.plant;
        let (symbol, first) = (&plant.system.symbols[symbol], arguments.first().copied());
        let mut rules = symbol.rules[0].iter().filter(|rule| rule.arity == arguments.len());
        let Some(successor) = rules.find_map(|rule| rule.choose(arguments, place.seed)) else {
            return self.obey(symbol.sign, first, None, Growth::WHOLE, place.order.0, place.origin);
        };
        let is_growing = place.left == 1 && plant.growth > 0.0;
        if let Some(growth) = Growth::of_predecessor(symbol.sign, successor, plant.growth).filter(|_| is_growing) {
            self.obey(symbol.sign, first, None, growth, place.order.0, place.origin)?;
        }
        self.word(successor, arguments, place, is_last, is_growing.then_some((symbol.sign, first)))
    }

    /// `growing_from` is the predecessor of a word that has not grown fully.
    fn word(
        &mut self,
        word: &Word,
        parameters: &[f64],
        place: Place,
        is_last: bool,
        growing_from: Option<(Sign, Option<f64>)>,
    ) -> Result<()> {
        let Follower { plant, kept, line_order, max_work } = self.follower;
        let (symbols, left, (mut order, stretch)) = (&plant.system.symbols, place.left - 1, place.order);
        let for_line = line_order.min(stretch / (word.lines + word.rewritten) as f64);
        let for_module = (stretch - for_line * word.lines as f64) / word.rewritten as f64;
        let (first_lot, mut drawn_lots) = (place.seed.child(u64::MAX).unit(), 0.0);
        self.work += 1 + word.templates.len() / 8;
        if self.work > *max_work {
            return Ok(());
        }
        for (n, template) in word.templates.iter().enumerate() {
            let symbol = &symbols[template.symbol];
            if left > 0 && !symbol.rules[0].is_empty() {
                let (seed, arity) = (place.seed.child(n as u64), template.arguments.len());
                let arguments = template.values(parameters, seed);
                let place = Place { seed, left, order: (order, for_module), origin: word.offset };
                order += for_module + if symbol.sign == Sign::Draw { for_line } else { 0.0 };
                let ends_branch =
                    word.templates.get(n + 1).map_or(is_last, |next| symbols[next.symbol].sign == Sign::Restore);
                if !ends_branch || !self.turtle.polygons.is_empty() {
                    self.module(template.symbol, &arguments[..arity], place, false)?;
                    continue;
                }
                // A curve goes on in its last module, and only what is on a branch may be dropped.
                // Siblings draw evenly spaced lots, so that few branches lose all their twigs.
                drawn_lots += 1.0;
                let lot = || (first_lot + drawn_lots / word.rewritten as f64).fract() * self.kept;
                if kept[left as usize] >= self.kept || self.turtle.pen.level == 0 || lot() < kept[left as usize] {
                    self.branches.push(Branch {
                        pen: self.turtle.pen,
                        symbol: Some(template.symbol),
                        arguments,
                        arity,
                        place,
                    });
                }
            } else if symbol.sign != Sign::Nothing {
                let first = template.arguments.first().map(|argument| {
                    argument.constant().unwrap_or_else(|| {
                        argument.value(parameters, Seed(place.seed.child(n as u64).0.wrapping_add(1 << 32)))
                    })
                });
                let growth = growing_from
                    .map_or(Growth::WHOLE, |from| Growth::of(symbol.sign, template, from, word, plant.growth));
                self.obey(symbol.sign, first, template.turn, growth, order, word.offset)?;
                order += if symbol.sign == Sign::Draw { for_line } else { 0.0 };
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn obey(
        &mut self,
        sign: Sign,
        argument: Option<f64>,
        turn: Option<(f64, f64)>,
        growth: Growth,
        order: f64,
        origin: u32,
    ) -> Result<()> {
        let plant = self.follower.plant;
        self.easel.move_to(order, origin, self.kept);
        self.turtle.obey(&plant.system, sign, argument, turn, growth, &mut self.easel);
        if sign.is_step() && !self.turtle.pen.at.is_finite() { Err(plant.not_finite(origin)) } else { Ok(()) }
    }
}

/// The bounds and the number of what is drawn.
struct Measure<'a> {
    plant: &'a Plant,
    bounds: Option<Rect>,
    shapes: usize,
}

impl Measure<'_> {
    fn add(&mut self, corners: &[DVec3], radius: f64) {
        for seen in corners.iter().map(|&corner| self.plant.view_from_space * corner) {
            let own = Rect::from_center_size((seen.x, seen.y), (2.0 * radius, 2.0 * radius));
            self.bounds = Some(self.bounds.map_or(own, |bounds| bounds.union(own)));
        }
        self.shapes += 1;
    }
}

impl Paper for &mut Measure<'_> {
    fn line(&mut self, from: DVec3, pen: &Pen) {
        self.add(
            &[from, pen.at],
            if pen.is_width_in_steps { f64::from(pen.width.clamp(0.0, f32::MAX)) / 2.0 } else { 0.0 },
        );
    }

    fn polygon(&mut self, corners: &[DVec3], _: &Pen) {
        self.add(corners, 0.0);
    }
}

impl Easel for &mut Measure<'_> {
    fn move_to(&mut self, _: f64, _: u32, _: f64) {}
}

/// Puts what is drawn in a display list.
struct Painter<'a> {
    plant: &'a Plant,
    expansion: &'a Expansion,
    chunk: &'a mut Chunk,
    order: f64,
    origin: u32,
    kept: f64,
}

impl Painter<'_> {
    #[inline]
    fn placed(&self, corner: DVec3) -> (Point, f64) {
        let seen = if self.plant.is_spatial { self.plant.view_from_space * corner } else { corner };
        (self.expansion.frame_from_world * Point::new(seen.x, seen.y), seen.z)
    }

    /// The stroke and the fill.
    #[inline]
    fn paints(&self, pen: &Pen) -> [Paint; 2] {
        let Plant { colors, palette, .. } = self.plant;
        let [stroke, fill] =
            colors.precise(ColorState { level: pen.level.into(), ..ColorState::default() }, self.order);
        let stroke = if palette.is_empty() { stroke } else { palette[usize::from(pen.color) % palette.len()] };
        [stroke, if fill[3] > 0.0 { fill } else { stroke }]
    }

    #[inline]
    fn push(
        &mut self,
        figure: &Arc<Figure>,
        (transform, paint, radius): (Affine, Paint, f64),
        nearness: f64,
        corners: &[DVec3],
    ) {
        let order = if self.plant.is_spatial { sortable(nearness as f32) } else { self.order.to_bits() };
        let is_in = !self.chunk.is_overfull()
            && self.chunk.push(figure, &Item { transform, paint, order, radius, origin: self.origin });
        if is_in && self.plant.is_spatial && self.expansion.keeps_items {
            self.chunk.corners_in_space.push(corners.iter().map(DVec3::to_array).collect());
        }
    }
}

impl Paper for Painter<'_> {
    #[inline]
    fn line(&mut self, from: DVec3, pen: &Pen) {
        let ((start, z), (end, end_z)) = (self.placed(from), self.placed(pen.at));
        let unit = if pen.is_width_in_steps {
            self.expansion.frame_from_world.determinant().abs().sqrt()
        } else {
            self.expansion.pixel
        };
        // Where branches are dropped, the others are wider, which keeps the tone.
        let radius = self.plant.colors.width_px * f64::from(pen.width) * unit / 2.0 * self.kept.recip().sqrt().min(3.0);
        let (along, [stroke, _]) = (end - start, self.paints(pen));
        if radius > 0.0 {
            let plant = self.plant;
            self.push(
                &plant.line,
                (Affine::new([along.x, along.y, -along.y, along.x, start.x, start.y]), stroke, radius),
                z.midpoint(end_z),
                &[from, pen.at],
            );
        }
    }

    fn polygon(&mut self, corners: &[DVec3], pen: &Pen) {
        let (origin, _) = self.placed(corners[0]);
        let figure =
            Arc::new(Figure::polygon(corners.iter().map(|&corner| (self.placed(corner).0 - origin).to_point())));
        let nearness = corners.iter().map(|&corner| self.placed(corner).1).sum::<f64>() / corners.len() as f64;
        let [_, mut fill] = self.paints(pen);
        if self.plant.is_spatial {
            // A face is darker the more it is turned away, so that neighbours of one colour stand apart.
            let normal: DVec3 = corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0])).sum();
            let light = 0.6
                + 0.4
                    * (self.plant.view_from_space * normal.normalize_or_zero()).dot(DVec3::new(-0.36, 0.48, 0.8)).abs()
                        as f32;
            fill[..3].iter_mut().for_each(|channel| *channel *= light);
        }
        self.push(&figure, (Affine::translate(origin.to_vec2()), fill, 0.0), nearness, corners);
    }
}

impl Easel for Painter<'_> {
    #[inline]
    fn move_to(&mut self, order: f64, origin: u32, kept: f64) {
        (self.order, self.origin, self.kept) = (order, origin, kept);
    }
}

impl Rules for (&Follower<'_>, &Expansion) {
    type Call = Branch;
    type Scratch = Option<Turtle>;

    #[inline]
    fn run(
        &self,
        branch: Branch,
        branches: &mut Vec<Branch>,
        chunk: &mut Chunk,
        turtle: &mut Option<Turtle>,
    ) -> Result<usize> {
        let painter = Painter { plant: self.0.plant, expansion: self.1, chunk, order: 0.0, origin: 0, kept: 1.0 };
        self.0.expand(&branch, turtle.get_or_insert_with(|| Turtle::new(branch.pen)), branches, painter)
    }
}

impl Generator for Plant {
    fn overview(&self) -> Result<Overview> {
        let (mut measure, mut is_whole) = (Measure { plant: self, bounds: None, shapes: 0 }, true);
        match self.grown()? {
            Grown::Word(word) => self.read_out(word, &mut &mut measure)?,
            Grown::Forecasts(forecasts) => {
                let is_small = forecasts.last().is_some_and(|forecast| forecast.made < 50.0 * SURVEYED_BRANCHES);
                let (follower, axiom) =
                    self.follower(forecasts, if is_small { f64::INFINITY } else { SURVEYED_BRANCHES }, MAX_WORK);
                let (mut turtle, mut branches, mut work) = (Turtle::new(axiom.pen), vec![axiom], 0);
                while let Some(branch) = branches.pop().filter(|_| work < MAX_WORK) {
                    work += follower.expand(&branch, &mut turtle, &mut branches, &mut measure)?;
                }
                is_whole = follower.kept[0] >= 1.0;
            }
        }
        Ok(Overview { bounds: measure.bounds.unwrap_or_default(), shapes: is_whole.then_some(measure.shapes) })
    }

    fn expand(&self, expansion: &Expansion, job: &Job) -> DisplayList {
        match self.grown() {
            Err(error) => DisplayList::failed(error),
            Ok(Grown::Word(word)) => {
                let mut chunk = Chunk::new(expansion);
                let read = self.read_out(
                    word,
                    &mut Painter { plant: self, expansion, chunk: &mut chunk, order: 0.0, origin: 0, kept: 1.0 },
                );
                let stop = read
                    .err()
                    .map(Shortfall::Failed)
                    .or(chunk.is_overfull().then_some(Shortfall::TooManyShapes(chunk.last_origin)));
                DisplayList { work: chunk.len(), chunks: vec![chunk], stop, clip: None }
            }
            Ok(Grown::Forecasts(forecasts)) => {
                let widest = forecasts.iter().map(|forecast| forecast.rewritten).fold(1.0, f64::max);
                let most =
                    if expansion.coarseness > 1.0 { widest / expansion.coarseness.powi(2) } else { f64::INFINITY };
                let (follower, axiom) = self.follower(forecasts, most, expansion.max_work);
                expand_all(&(&follower, expansion), vec![axiom], expansion, job)
            }
        }
    }

    fn rule_at(&self, origin: u32) -> (String, Option<usize>) {
        let has_it = |symbol: &&super::system::Symbol| {
            symbol
                .rules
                .iter()
                .flatten()
                .flat_map(|rule| &rule.successors)
                .any(|successor| successor.1.offset == origin)
        };
        let name = self.system.symbols.iter().find(has_it).map_or("axiom", |symbol| &symbol.name);
        (name.into(), self.system.text.get(..origin as usize).map(|before| 1 + before.matches('\n').count()))
    }

    fn depth(&self) -> u32 {
        self.depth
    }

    fn is_spatial(&self) -> bool {
        self.is_spatial
    }
}
