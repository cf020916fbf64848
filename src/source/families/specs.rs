//! A shape that repeats by a list of changes, after Al Sweigart's Fractal Art Maker.

use super::shapes;
use crate::error::Result;
use crate::math::{Real, Seed, Transform, Vector};
use crate::plane::geom::Outline;
use crate::plane::graph::{Builder, NodeId, Part};
use crate::schema::{Kind, Param, Range, Unit, Values};
use crate::source::levels::build_levels;
use crate::source::{Compiled, DEFAULTS, Entries, Family, Recursion, depth_to_resolve, free_place};

pub static FAMILY: Family = Family {
    name: "specs",
    title: "Repeating shape",
    params: &[
        Param::depth("8", 100),
        Param::new("shape", Kind::Choice(&shapes::NAMES), "The shape that is repeated.").or("'square'"),
        Param::new("path", Kind::Text, "An outline of your own, as SVG path data about 1 wide."),
        Param::LEVELS.or("'all'"),
        Param::new("size", Kind::Number(SIZE), "The size of the first shape.").or("100"),
        Param::new("min_size", Kind::Number(MIN_SIZE), "Smaller shapes are not drawn, and have no children.").or("0"),
        Param::new(
            "jitter",
            Kind::Number(Range::within(0.0, 1.0)),
            "How far each child strays at random from its place.",
        )
        .or("0"),
        Param { help: "The same seed gives the same jitter.", ..Param::SEED },
        Param::new("spec", Kind::List(SPEC, MAX_SPECS), "A spec puts a smaller copy, a child, on every shape.")
            .aliases(&["specs"])
            .or("[]"),
    ],
    check: |values| outline::<f64>(values).map(drop),
    compile: |values, _| {
        let idle_keys = if values.number::<f64>("jitter") == 0.0 { vec!["seed"] } else { Vec::new() };
        Ok(Compiled { idle_keys, ..Recursion::compile(values, auto_depth, (build, build))? })
    },
    if_empty: |_| "`size` is under `min_size`".into(),
    starter: "shape = \"square\"\nsize = 400\ndepth = 5\n",
    main_keys: &["depth", "shape", "levels", "spec"],
    new_entry: |count| {
        let [x, y] = free_place(count);
        [("scale", 0.5), ("x", x), ("y", y)].into_iter().collect()
    },
    shows_levels: true,
    has_insides: true,
    entries: Some(Entries::Specs),
    ..DEFAULTS
};

fn auto_depth(values: &Values, pixel: Option<f64>) -> u32 {
    let shrink = values.list("spec").iter().map(|spec| spec.number("scale")).fold(1e-3, f64::max);
    depth_to_resolve(values.number("size"), shrink, 4.0, pixel)
}

/// The keys of one spec.
pub const SPEC: &[Param] = &[
    Param::new("scale", Kind::Number(Range::positive(0.05, 1.2)), "The child's size: 0.5 is half its parent's.")
        .aliases(&["size", "sizeChange"])
        .or("1"),
    Param::new("x", Kind::Number(OFFSET), "How far right the child moves after its turn: 1 is its parent's size.")
        .aliases(&["xChange"])
        .or("0"),
    Param::new("y", Kind::Number(OFFSET), "How far up the child moves after its turn: 1 is its parent's size.")
        .aliases(&["yChange"])
        .or("0"),
    Param::new("angle", Kind::Number(TURN), "How many degrees the child turns anticlockwise, before it moves.")
        .aliases(&["angleChange"])
        .or("0"),
    Param::new("flip", Kind::Flag, "Mirror the child from left to right.").or("false"),
    Param::new("repeat", Kind::Integer(REPEAT), "How many copies stand evenly round the parent's centre.").or("1"),
    Param::new("hue", Kind::Number(TURN), "The child's hue shift, when colouring by branch."),
];

const MAX_SPECS: usize = 1000;
const SIZE: Range = Range::positive(10.0, 1000.0).unit(Unit::World);
const MIN_SIZE: Range = Range::within(0.0, 1e300).slider(0.0, 20.0).unit(Unit::World);

const OFFSET: Range = Range::any(-1.5, 1.5);
const TURN: Range = Range::any(-180.0, 180.0).unit(Unit::Degrees);
const REPEAT: Range = Range::within(1.0, 360.0).slider(1.0, 12.0);

/// With jitter, each level has this many different nodes: enough to look grown, and few enough to stamp.
const VARIANTS: u64 = 4;

/// The base shape, at size 1.
pub fn outline<R: Real>(values: &Values) -> Result<Outline<R>> {
    match values.text("path").trim() {
        "" => Ok(shapes::named(values.text("shape"))),
        data => shapes::from_path_data(data),
    }
}

/// Where a spec puts its first child, in the frame of a parent of size 1.
pub fn parent_from_child<R: Real>(spec: &Values) -> Transform<R> {
    let scale: R = spec.number("scale");
    let across = if spec.flag("flip") { -scale.clone() } else { scale.clone() };
    let placed = Transform([across, R::of(0.0), R::of(0.0), scale, spec.number("x"), spec.number("y")]);
    &Transform::rotate(&spec.number("angle")) * &placed
}

struct Child<R> {
    transform: Transform<R>,
    scale: f64,
    hue: Option<f64>,
}

/// What tells a node from the others of its level.
#[derive(Clone, Copy)]
struct State {
    level: u32,
    variant: u64,
    /// The node's size, or infinity if `min_size` cuts nothing below it.
    size: f64,
}

fn children<R: Real>(values: &Values, builder: &Builder<R>) -> Result<Vec<Child<R>>> {
    let repeats = |spec: &Values| spec.number::<f64>("repeat") as u32;
    let count: usize = values.list("spec").iter().map(|spec| repeats(spec) as usize).sum();
    builder.room_for(0, count * builder.depth() as usize)?;
    let mut children = Vec::new();
    for spec in values.list("spec") {
        let step = Transform::rotate(&R::ratio(360.0, f64::from(repeats(spec))));
        let (scale, hue) = (spec.number("scale"), spec.optional("hue"));
        let copies = std::iter::successors(Some(parent_from_child(spec)), |last| Some(&step * last));
        children.extend(copies.take(repeats(spec) as usize).map(|transform| Child { transform, scale, hue }));
    }
    Ok(children)
}

fn build<R: Real>(values: &Values, builder: &mut Builder<R>) -> Result<NodeId> {
    let (size, min_size) = (values.number::<f64>("size"), values.number::<f64>("min_size"));
    if size < min_size {
        return builder.node([]);
    }
    let shape = builder.shape(outline(values)?);
    let children = children(values, builder)?;
    let jitter = Jitter { amount: values.number("jitter"), seed: values.seed() };
    let least_scale = children.iter().map(|child| child.scale * jitter.least_scale()).fold(1.0, f64::min);
    let depth = builder.depth();

    let follow = |parent: &State, _: u32| {
        let level = parent.level + 1;
        let state = |(n, child): (usize, &Child<R>)| {
            let size = parent.size * child.scale * jitter.scale(parent, n);
            let uncut = min_size == 0.0 || size * least_scale.powi((depth - level) as i32) > min_size * 1.000_001;
            let state =
                State { level, variant: jitter.variant(parent, n), size: if uncut { f64::INFINITY } else { size } };
            // Sizes that differ only by the order of their factors are one size.
            (size >= min_size)
                .then_some(((state.variant, (state.size.ln() * jitter.size_classes_per_log()).round() as i64), state))
        };
        children.iter().enumerate().map(state).collect()
    };
    let parts = |_: &mut Builder<R>, parent: &State, nodes: &[Option<NodeId>]| {
        let part = |(n, (child, node)): (usize, (&Child<R>, &Option<NodeId>))| {
            let part = Part::child(jitter.shake(&child.transform, parent, n), (*node)?);
            Some(if let Some(hue) = child.hue { part.hue(hue) } else { part })
        };
        let shows = values.text("levels") == "all" || nodes.iter().all(Option::is_none);
        let own = shows.then(|| Part::shape(Transform::identity(), shape));
        own.into_iter().chain(children.iter().zip(nodes).enumerate().filter_map(part)).collect()
    };
    let root = build_levels(builder, State { level: 0, variant: 0, size }, follow, parts)?;
    builder.node([Part::child(Transform::scale(values.number("size")), root).levels(0)])
}

/// Random changes that depend only on the seed, the level, the variant and the child, so that the
/// picture is the same on every machine and a deeper one holds the shallower.
struct Jitter {
    amount: f64,
    seed: Seed,
}

impl Jitter {
    /// At full jitter a child's size changes by up to this share.
    const SCALE: f64 = 0.25;
    /// At full jitter a child moves by up to this share of its size.
    const MOVE: f64 = 0.25;
    /// At full jitter a child turns by up to twice the arctangent of this: 28°.
    const TURN: f64 = 0.25;

    /// The randomness of one draw for one child.
    fn draw(&self, parent: &State, child: usize, draw: u64) -> Seed {
        [u64::from(parent.level), parent.variant, child as u64, draw].into_iter().fold(self.seed, Seed::child)
    }

    /// From `-amount` to `amount`.
    fn spread(&self, parent: &State, child: usize, draw: u64) -> f64 {
        self.amount * (2.0 * self.draw(parent, child, draw).unit() - 1.0)
    }

    fn variant(&self, parent: &State, child: usize) -> u64 {
        if self.amount > 0.0 { self.draw(parent, child, 0).0 % VARIANTS } else { 0 }
    }

    fn scale(&self, parent: &State, child: usize) -> f64 {
        1.0 + Self::SCALE * self.spread(parent, child, 1)
    }

    fn least_scale(&self) -> f64 {
        1.0 - Self::SCALE * self.amount
    }

    /// Nodes are shared if their sizes fall in the same class, and this is the number of classes in a factor of e.
    /// Jittered sizes are all different, so their classes are wide.
    fn size_classes_per_log(&self) -> f64 {
        if self.amount > 0.0 { 8.0 } else { 1e10 }
    }

    fn shake<R: Real>(&self, transform: &Transform<R>, parent: &State, child: usize) -> Transform<R> {
        if self.amount == 0.0 {
            return transform.clone();
        }
        let [x, y] = [2, 3].map(|draw| Self::MOVE * self.spread(parent, child, draw));
        // A turn by its half-angle tangent needs no sine, whose last digit differs between machines.
        let t = Self::TURN * self.spread(parent, child, 4);
        let scale = self.scale(parent, child) / (1.0 + t * t);
        transform * &Transform::along(&Vector::of(x, y), &Vector::of(scale * (1.0 - t * t), scale * 2.0 * t))
    }
}
