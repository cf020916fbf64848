//! Iterated function systems, after John Hutchinson and Michael Barnsley.
//!
//! With automatic depth a picture shows the attractor itself, as one node that places itself.
//! Counts and exports need an end, and get dots: one in the middle of each last piece.

mod attractor;
mod dots;
#[cfg(test)]
mod tests;

use attractor::BoundedSystem;
use kurbo::{Affine, Point};

use super::shapes;
use crate::error::Result;
use crate::math::{Real, Transform, Vector, stretches};
use crate::plane::geom::{Contour, Hull, Outline, bounding_box, shadow};
use crate::plane::graph::{Builder, NodeId, Part, ShapeId};
use crate::schema::{Depth, Kind, Param, Range, Values};
use crate::source::{Compiled, DEFAULTS, Entries, Family, Recursion, free_place};

pub static FAMILY: Family = Family {
    name: "ifs",
    title: "Iterated function system",
    params: &[
        Param::depth("'auto'", 20),
        Param::new(
            "shape",
            Kind::Choice(&SHAPES),
            "What a depth that is a number starts from. It fills the attractor's box.",
        )
        .or("'dot'"),
        Param::new("map", Kind::List(MAP, MAX_MAPS), "A map places one smaller copy of the whole picture.")
            .aliases(&["maps"])
            .or("[]"),
    ],
    check: |values| system::<f64>(values).map(drop),
    compile: |values, _| {
        let idle_keys = if values.depth() == Depth::Auto { vec!["shape"] } else { Vec::new() };
        Ok(Compiled { idle_keys, ..Recursion::compile(values, auto_depth, (build, build))? })
    },
    if_empty: |_| "it has no maps".into(),
    starter: "\n[[map]]\nmatrix = [0.5, 0, 0, 0.5, 0, 0]\n\n[[map]]\nmatrix = [0.5, 0, 0, 0.5, 0.5, 0]\n\n\
        [[map]]\nmatrix = [0.5, 0, 0, 0.5, 0.25, 0.5]\n",
    new_entry: |count| {
        let [x, y] = free_place(count);
        [("matrix", toml_edit::Array::from_iter([0.3, 0.0, 0.0, 0.3, x, y]))].into_iter().collect()
    },
    entries: Some(Entries::Maps),
    ..DEFAULTS
};

fn auto_depth(values: &Values, _: Option<f64>) -> u32 {
    let maps = system::<f64>(values).map_or(0, |system| system.maps.len());
    AUTO_PIECES.log(maps.max(2) as f64) as u32
}

const MAP: &[Param] = &[
    Param::new("matrix", Kind::Numbers(6), "The map takes (x, y) to (ax + by + e, cx + dy + f).")
        .or("[0.5, 0, 0, 0.5, 0, 0]"),
    Param::new(
        "weight",
        Kind::Number(Range::within(0.0, 1e12).slider(0.0, 1.0)),
        "How bright this copy is in a glow. Left automatic, it follows the copy's area.",
    ),
];

const MAX_MAPS: usize = 1000;

/// Three of its own, and those of `specs`.
const SHAPES: [&str; 3 + shapes::NAMES.len()] = {
    let mut all = ["dot"; _];
    (all[1], all[2]) = ("box", "hull");
    all.split_at_mut(3).1.copy_from_slice(&shapes::NAMES);
    all
};

/// Automatic depth gives up to this many dots, which a plotter or a browser still takes.
const AUTO_PIECES: f64 = 100_000.0;

/// At automatic depth no piece is divided once it is this share of the whole.
const FINEST: f64 = 1e-3;
/// If dividing by size leaves pieces of more than this share, a dot in each would miss parts of the attractor.
const COARSEST: f64 = 0.012;

/// In judging how often a piece is divided, no map counts as larger than this.
const LARGEST_MAP: f64 = 0.95;

/// The first shape is at least this share of its length wide.
const BAR: f64 = 0.05;

/// A piece that is this many times as long as wide is a line.
const FLAT: f64 = 1e6;

/// Where one `[[map]]` puts its copy.
pub fn transform<R: Real>(map: &Values) -> Transform<R> {
    let numbers = map.numbers("matrix");
    Transform([0, 2, 1, 3, 4, 5].map(|place| numbers.get(place).map_or_else(|| R::of(0.0), |number| number.get())))
}

fn system<R: Real>(values: &Values) -> Result<BoundedSystem<R>> {
    BoundedSystem::new(values.list("map").iter().map(transform).collect())
}

/// How far pieces are divided: each map uses up its cost, and a piece with nothing left is a dot.
struct Division {
    costs: Vec<usize>,
    allowance: usize,
    /// No last piece is larger than this share of the whole.
    coarsest: f64,
}

impl Division {
    /// At one depth, the pieces of a fern differ a thousandfold in size. This divides large pieces further than small
    /// ones, so that the same number of dots covers the attractor evenly.
    fn by_size<R: Real>(maps: &[Transform<R>], depth: u32) -> Self {
        let shrinking = |map: &Transform<R>| -stretches(map.to_affine()).0.clamp(FINEST, LARGEST_MAP).ln();
        let unit = maps.iter().map(shrinking).fold(f64::INFINITY, f64::min) / 2.0;
        let costs: Vec<usize> = maps.iter().map(|map| (shrinking(map) / unit).round() as usize).collect();
        let most = (maps.len() as f64).powf(f64::from(depth));
        let mut counts = vec![1.0];
        for allowance in 1..=(-FINEST.ln() / unit) as usize {
            let count: f64 = costs.iter().map(|&cost| counts[allowance.saturating_sub(cost)]).sum();
            if count > most {
                break;
            }
            counts.push(count);
        }
        let allowance = counts.len() - 1;
        let shrinks = maps.iter().all(|map| stretches(map.to_affine()).0 <= LARGEST_MAP);
        Self { costs, allowance, coarsest: if shrinks { (-unit * allowance as f64).exp() } else { 1.0 } }
    }
}

fn build<R: Real>(values: &Values, builder: &mut Builder<R>) -> Result<NodeId> {
    let system = system::<R>(values)?;
    let (maps, auto) = (&system.maps, values.depth() == Depth::Auto);
    if maps.is_empty() {
        return builder.node([]);
    }
    let hull = system.hull()?;
    let weight = |&number: &usize| values.list("map")[number - 1].optional("weight");
    let weights: Vec<Option<f64>> = system.numbers.iter().map(weight).collect();
    let Division { costs, allowance, coarsest } = match builder.depth() {
        depth if auto => Division::by_size(maps, depth),
        depth => Division { costs: vec![1; maps.len()], allowance: depth as usize, coarsest: 0.0 },
    };
    if coarsest > COARSEST && hull.corners.len() > 1 {
        let root = dots::spread(maps, &hull, (maps.len() as f64).powf(f64::from(builder.depth())), builder)?;
        return builder.attractor(maps, &weights, hull).map(|()| root);
    }
    builder.room_for(allowance, allowance * maps.len())?;
    let first = first_shape(if auto { "dot" } else { values.text("shape") }, &hull, builder);
    let lines: Vec<Option<Part<R>>> =
        maps.iter().map(|map| flattened(map, maps, &hull).filter(|_| first.is_none())).collect();
    let dot = || Part::shape(Transform::translate(&exactly(system.middle())), ShapeId::DOT);
    let mut nodes = vec![builder.node([first.unwrap_or_else(dot)])?];
    for left in 1..=allowance {
        let part = |((map, &cost), line): ((&Transform<R>, &usize), &Option<Part<R>>)| {
            let piece = || Part::child(map.clone(), nodes[left.saturating_sub(cost)]).levels(0);
            line.clone().filter(|_| auto || left == 1).unwrap_or_else(piece)
        };
        let node = builder.node(maps.iter().zip(&costs).zip(&lines).map(part))?;
        nodes.push(node);
    }
    if auto {
        builder.attractor(maps, &weights, hull)?;
    }
    Ok(nodes[allowance])
}

/// The shape of depth 0, unless that is a dot.
fn first_shape<R: Real>(name: &str, hull: &Hull, builder: &mut Builder<R>) -> Option<Part<R>> {
    let room =
        bounding_box(hull.corners.iter().copied()).filter(|room| name != "dot" && room.size().max_side() > 0.0)?;
    // A base shape has a size near 1.
    let corner = |&at: &Point| exactly(((at - room.center()) / room.size().max_side()).to_point());
    let outline: Outline<R> = match name {
        "hull" => Outline(vec![Contour::polygon(hull.corners.iter().map(corner).collect())]),
        _ => shapes::named(if name == "box" { "square" } else { name }),
    };
    let own = kurbo::Shape::bounding_box(&outline.to_f64().to_path(Affine::IDENTITY));
    // An attractor on one line, such as Cantor's set, gets bars.
    let scale = |wanted: f64, own: f64| if own > 0.0 { wanted.max(BAR * room.size().max_side()) / own } else { 1.0 };
    let scale = Affine::scale_non_uniform(scale(room.width(), own.width()), scale(room.height(), own.height()));
    let placing = Affine::translate(room.center().to_vec2()) * scale * Affine::translate(-own.center().to_vec2());
    Some(Part::shape(Transform(placing.as_coeffs().map(R::of)), builder.shape(outline)))
}

/// The line to which a map flattens the attractor, if it does and leaves no gap.
fn flattened<R: Real>(map: &Transform<R>, maps: &[Transform<R>], hull: &Hull) -> Option<Part<R>> {
    let affine = map.to_affine();
    let (most, least) = stretches(affine);
    if most <= least * FLAT || hull.corners.len() < 3 {
        return None;
    }
    let farthest = |from: Point| {
        let distance = |corner: Point| (affine * corner).distance(affine * from);
        hull.corners.iter().copied().max_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    };
    let start = farthest(hull.corners[0])?;
    let end = farthest(start)?;
    let (step, maps) = (affine * end - affine * start, maps.iter().map(Transform::to_affine).collect::<Vec<Affine>>());
    let stretches = shadow(
        &maps,
        hull,
        Affine::rotate(-step.atan2()) * affine,
        [f64::NEG_INFINITY, f64::INFINITY],
        step.hypot() / 200.0,
    )
    .0?;
    (stretches.len() == 1).then(|| Part::line(&map.apply(&exactly(start)), &map.apply(&exactly(end))))
}

fn exactly<R: Real>(point: Point) -> Vector<R> {
    Vector::of(point.x, point.y)
}
