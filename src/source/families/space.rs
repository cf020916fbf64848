//! A solid and maps of space, each of which puts a copy of the whole somewhere.

use std::sync::{Arc, LazyLock};

use glam::DAffine3;

use crate::error::{Error, Result};
use crate::geometry::{Geometry, Summary};
use crate::job::Job;
use crate::math::{Big, Real, decimal};
use crate::plane::display::Style;
use crate::plane::graph::Count;
use crate::schema::{Depth, Kind, Param, Range, Unit, Values};
use crate::source::{Compiled, DEFAULTS, Family, Level, Source, SpatialSource, depth_to_resolve, free_place};
use crate::space::{Body, Edge, Graph, Look, Map, Shape, Solids, stretch, thickened};

pub static FAMILY: Family = Family {
    name: "space",
    title: "Solid in space",
    params: &[
        Param::depth("3", 12),
        Param::new("shape", Kind::Choice(Shape::NAMES), "The solid that is repeated.").or("'cube'"),
        Param::LEVELS.or("'last'"),
        Param::new(
            "map",
            Kind::List(MAP, MAX_COPIES),
            "A map puts a smaller copy of the whole figure somewhere in space.",
        )
        .aliases(&["maps"])
        .or("[]"),
        Param::TURN.or("-32"),
        Param::TILT.or("22"),
    ],
    check: |values| match copies(values) {
        ..=MAX_COPIES => Ok(()),
        count => {
            Err(Error::limit(format!("the maps make {count} copies, and the limit is {MAX_COPIES}")).for_key("map"))
        }
    },
    compile: |values, _| Ok(Compiled::of(Maps(values.clone()))),
    starter: "levels = \"all\"\ndepth = 4\n\n[[map]]\nscale = 0.5\nx = 0.6\ny = 0.75\nroll = -20\nrepeat = 3\n",
    main_keys: &["depth", "shape", "levels", "map"],
    new_entry: |count| {
        let [x, y] = free_place(count);
        [("scale", 0.5), ("x", 1.5 * x), ("y", 1.5 * y)].into_iter().collect()
    },
    shows_levels: true,
    has_insides: true,
    ..DEFAULTS
};

const MAP: &[Param] = &[
    Param::new(
        "scale",
        Kind::Number(Range::any(0.05, 1.0)),
        "The copy's size: 0.5 is half the whole's. A negative one mirrors it.",
    )
    .aliases(&["size"])
    .or("1"),
    Param::new("x", Kind::Number(OFFSET), "How far right the copy moves: 1 is the side of the cube.").or("0"),
    Param::new("y", Kind::Number(OFFSET), "How far up the copy moves.").or("0"),
    Param::new("z", Kind::Number(OFFSET), "How far forwards the copy moves.").or("0"),
    Param::new("roll", Kind::Number(TURN), "How many degrees the copy turns about z, first.").or("0"),
    Param::new("pitch", Kind::Number(TURN), "How many degrees it then turns about x.").or("0"),
    Param::new("yaw", Kind::Number(TURN), "How many degrees it then turns about y, before it moves.").or("0"),
    Param::new(
        "repeat",
        Kind::Integer(Range::within(1.0, 360.0).slider(1.0, 12.0)),
        "How many copies stand evenly round the upright axis.",
    )
    .or("1"),
    Param::new("hue", Kind::Number(TURN), "The copy's hue shift, when colouring by branch."),
    Param::new("matrix", Kind::Numbers(12), "Three rows and a move, which come before the other keys."),
];

const OFFSET: Range = Range::any(-1.5, 1.5);
const TURN: Range = Range::any(-180.0, 180.0).unit(Unit::Degrees);

const MAX_COPIES: usize = 1000;
/// The most copies over all levels.
const MAX_EDGES: usize = 250_000;
/// The hue shift from each map to the next, where they name none.
const HUE_STEP: f64 = 20.0;
/// A map that flattens space would make copies which no ray meets. They get this share of their length as thickness.
const THICKNESS: f64 = 0.03;

#[derive(Debug)]
struct Maps(Values);

fn repeats(map: &Values) -> usize {
    map.number::<f64>("repeat") as usize
}

fn copies(values: &Values) -> usize {
    values.list("map").iter().map(repeats).sum()
}

/// Where a map puts each of its copies.
fn placings<R: Real>(map: &Values) -> impl Iterator<Item = Map<R>> + use<R> {
    let matrix = match map.numbers("matrix") {
        [] => Map::of(&DAffine3::IDENTITY),
        numbers => Map::from_fn(|row, column| numbers[if column == 3 { 9 + row } else { 3 * row + column }].get()),
    };
    let turned = [(2, "roll"), (0, "pitch"), (1, "yaw")]
        .into_iter()
        .fold(matrix, |inner, (axis, key)| Map::turning(axis, &map.number(key)).after(&inner));
    let first = Map::placing(&map.number("scale"), &["x", "y", "z"].map(|key| map.number(key))).after(&turned);
    let first = thickened(&first.rounded(), THICKNESS).map_or(first, |thick| Map::of(&thick));
    let step = Map::turning(1, &R::ratio(360.0, repeats(map) as f64));
    std::iter::successors(Some(first), move |last| Some(step.after(last))).take(repeats(map))
}

impl Maps {
    fn own_graph(&self) -> Result<Graph> {
        match self.0.depth() {
            Depth::Fixed(depth) => self.graph(depth, false),
            Depth::Auto => self.graph(self.auto_depth(None), true),
        }
    }

    fn graph(&self, depth: u32, is_attractor: bool) -> Result<Graph> {
        let Self(values) = self;
        let shape = Shape::ALL[Shape::NAMES.iter().position(|name| *name == values.text("shape")).unwrap_or(0)];
        let solid =
            Edge { body: Body::Solid(shape, DAffine3::IDENTITY), look: Look { takes_fill: true, ..Look::WHOLE } };
        let (own, mut maps) = ((values.text("levels") == "all").then_some(solid), Vec::<(DAffine3, Look)>::new());
        for (map, n) in values.list("map").iter().zip(1..) {
            let hue = map.optional("hue").unwrap_or(HUE_STEP * f64::from(n - 1));
            let look = Look { level: 1, tint: hue.round().rem_euclid(360.0) as u32, ..Look::WHOLE };
            maps.extend(placings::<f64>(map).map(|placing| (placing.rounded(), look)));
            let most = maps.last().map_or(0.0, |last| stretch(&last.0.matrix3));
            if is_attractor && most > 0.999 {
                let message = format!(
                    "map {n} does not shrink (it scales by up to {}), so there is no attractor",
                    decimal(most, 3)
                );
                return Err(Error::input(message + "; make it smaller, or give the depth as a number")
                    .for_key(&format!("map.{n}")));
            }
        }
        let (mut graph, values) = (Graph::new(depth), values.clone());
        let precise: Box<dyn FnOnce() -> Vec<Map<Big>> + Send> =
            Box::new(move || values.list("map").iter().flat_map(placings::<Big>).collect());
        (graph.stand_in, graph.precise_maps) = (Some(shape), Some(Arc::new(LazyLock::new(precise))));
        if is_attractor && !maps.is_empty() {
            // With `levels = "last"` all solids are on one level, so the maps add none.
            maps.iter_mut().for_each(|map| map.1.level = own.is_some().into());
            graph.add_attractor(own.map(|own| Edge { look: Look { share: 0.0, ..own.look }, ..own }), &maps);
            return Ok(graph);
        } else if maps.len() * depth as usize > MAX_EDGES {
            let fitting = (MAX_EDGES / maps.len()) as u32;
            return Err(Error::limit(format!(
                "{} copies are too many for depth {depth}; depth {fitting} fits",
                maps.len()
            ))
            .fitting_at(fitting));
        }
        let mut below = graph.add(vec![solid], Count::Exact(1))?;
        for _ in (0..depth).filter(|_| !maps.is_empty()) {
            let count = graph.root().count.times(maps.len() as u64).plus(Count::Exact(own.is_some().into()));
            let copies = maps.iter().map(|&(map, look)| Edge { body: Body::Node(below, map), look });
            below = graph.add_in_order(own.into_iter().chain(copies).collect(), count)?;
        }
        Ok(graph)
    }
}

impl Source for Maps {
    fn auto_depth(&self, pixel: Option<f64>) -> u32 {
        let firsts = self.0.list("map").iter().filter_map(|map| placings::<f64>(map).next());
        depth_to_resolve(1.0, firsts.map(|map| stretch(&map.rounded().matrix3)).fold(1e-3, f64::max), 1.0, pixel)
    }

    fn geometry(&self, level: &Level<'_>) -> Result<Geometry> {
        let graph = self.graph(level.depth, self.0.depth() == Depth::Auto)?;
        Ok(Geometry::Solid(Summary::of_solids(&graph, level.view_from_world())))
    }

    fn in_space(&self) -> Option<&dyn SpatialSource> {
        Some(self)
    }
}

impl SpatialSource for Maps {
    fn solids(&self, _: bool, job: &Job) -> Result<Solids> {
        Solids::new(self.own_graph()?, job)
    }

    fn whole_graph(&self, depth: Option<u32>, _: &Style, _: f64, _: &Job) -> Result<Option<Graph>> {
        depth.map_or_else(|| self.own_graph(), |depth| self.graph(depth, false)).map(Some)
    }
}
