//! A figure in space, in which equal subtrees are one node.

use std::collections::BinaryHeap;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::map::PreciseMaps;
use super::{Bounds, Part, Shape, stretch};
use crate::error::{Error, Result};

use crate::plane::geom::MAX_ZOOM;
use crate::plane::graph::Count;
use crate::schema::Rgba;

/// Larger numbers would overflow on the way to a picture.
const MAX_SIZE: f64 = 1e140;
/// A turned node's box is found from up to so many of its pieces. The box round its box would grow at every level.
const PIECES_FOR_BOUNDS: usize = 48;
/// The most shapes that share one frame. A close view of an unshared figure rests on a frame that is small too.
const CLUSTER: usize = 1024;
/// `f32` places a surface well enough for a view that spans this share of its shape.
const CLOSEST_SHARE: f64 = 1e-3;
/// `f64` alone places a piece well enough up to this zoom.
const MAX_ROUGH_ZOOM: f64 = 1e12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Body {
    Node(NodeId, DAffine3),
    Solid(Shape, DAffine3),
    /// The centres and the radii of its round ends.
    Tube([DVec3; 2], [f64; 2]),
    /// A triangle with no thickness, and the normals at its corners.
    Face([DVec3; 3], [Vec3; 3]),
    /// A cube of twigs that are too many to hold, and how much they hide of what is behind it.
    Haze(DAffine3, f64),
}

/// What picks a shape's colour. All but the last two add up on the way down the graph.
#[derive(Clone, Copy, Debug, Default)]
pub struct Look {
    /// Its stretch of its node's drawing order, which goes from 0 to 1.
    pub start: f32,
    pub share: f32,
    pub level: u32,
    /// Degrees of hue, or a place in the figure's own colours.
    pub tint: u32,
    pub takes_fill: bool,
    /// The offset of its rule in the source.
    pub origin: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub body: Body,
    pub look: Look,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub edges: Vec<Edge>,
    pub bounds: Bounds,
    pub count: Count,
    /// About how much of its box hides what is behind it, from 0 to 1.
    pub coverage: f64,
    /// The look of a shape in the middle of it.
    pub typical: Look,
    pub top_level: u32,
    /// The size of its smallest shape.
    pub(super) finest: f64,
}

#[derive(Clone, Debug)]
pub struct Graph {
    /// Each places only earlier ones, but for an attractor's, which places itself. The root is the last.
    pub nodes: Vec<Node>,
    pub depth: u32,
    /// The transforms of each node's last edges, for a deep view.
    pub precise_maps: Option<PreciseMaps>,
    /// If there is one, it fills the box of a dense node that is too small to see into. Any other such node is a haze.
    pub stand_in: Option<Shape>,
    /// The ready-made parts that its first nodes are.
    pub parts: Vec<Part>,
    /// If there are any, a tint picks from them, or from the style's strokes in their place.
    pub own_colors: Vec<Rgba>,
    /// If each shape's level is the bytes of its colour: the least and the greatest alpha.
    pub alphas: Option<[u8; 2]>,
    /// Whether it has only a sample of the figure's branches, and whether its finest ones are merged into hazes.
    pub is_thinned: bool,
    pub is_merged: bool,
}

impl Look {
    /// The look of something inside this.
    pub fn then(self, inner: Self) -> Self {
        Self {
            start: self.start + self.share * inner.start,
            share: self.share * inner.share,
            level: self.level + inner.level,
            tint: (self.tint + inner.tint) % 360,
            origin: if inner.origin == 0 { self.origin } else { inner.origin },
            ..inner
        }
    }

    pub const WHOLE: Self = Self { start: 0.0, share: 1.0, level: 0, tint: 0, takes_fill: false, origin: 0 };
}

impl Body {
    /// Tubes and faces are only ever moved, turned and scaled evenly.
    pub fn under(&self, outer: &DAffine3) -> Self {
        let (place, scale) = (|point: DVec3| outer.transform_point3(point), || outer.matrix3.x_axis.length());
        match *self {
            Self::Node(id, transform) => Self::Node(id, *outer * transform),
            Self::Solid(shape, transform) => Self::Solid(shape, *outer * transform),
            Self::Haze(transform, coverage) => Self::Haze(*outer * transform, coverage),
            Self::Tube(ends, radii) => Self::Tube(ends.map(place), radii.map(|radius| radius * scale())),
            Self::Face(corners, normals) => {
                let turn = (outer.matrix3 / scale()).as_mat3();
                Self::Face(corners.map(place), normals.map(|normal| turn * normal))
            }
        }
    }
}

impl Edge {
    /// One of the edges of the node that this one places.
    pub fn then(&self, transform: &DAffine3, inner: &Self) -> Self {
        Self { body: inner.body.under(transform), look: self.look.then(inner.look) }
    }
}

impl Graph {
    pub fn new(depth: u32) -> Self {
        let (nodes, precise_maps, own_colors) = Default::default();
        Self {
            nodes,
            depth,
            precise_maps,
            stand_in: None,
            parts: Vec::new(),
            own_colors,
            alphas: None,
            is_thinned: false,
            is_merged: false,
        }
    }

    /// The same, where each shape's level is the bytes of its colour.
    pub fn with_levels_as_colors(self) -> Self {
        let shapes = self.nodes.iter().flat_map(|node| &node.edges).filter(|edge| !matches!(edge.body, Body::Node(..)));
        let alphas = shapes
            .map(|edge| edge.look.level.to_le_bytes()[3])
            .fold([u8::MAX, 0], |[least, most], it| [least.min(it), most.max(it)]);
        Self { alphas: Some(alphas), ..self }
    }

    pub fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    /// The edge that places the whole figure in the world.
    pub fn whole(&self) -> Edge {
        Edge { body: Body::Node(NodeId(self.nodes.len() as u32 - 1), DAffine3::IDENTITY), look: Look::WHOLE }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    /// How many times closer than a view of this span a view may be.
    pub fn max_zoom(&self, span: f64) -> f64 {
        let most = if self.precise_maps.is_none() { MAX_ROUGH_ZOOM } else { MAX_ZOOM };
        (span / (self.root().finest * CLOSEST_SHARE)).clamp(CLOSEST_SHARE.recip(), most)
    }

    /// Adds a node whose edges are drawn in their order, and which is so many shapes.
    pub fn add_in_order(&mut self, mut edges: Vec<Edge>, count: Count) -> Result<NodeId> {
        let weight =
            |edge: &Edge| if let Body::Node(id, _) = edge.body { self.node(id).count } else { Count::Exact(1) };
        let (all, mut start) = (edges.iter().map(weight).fold(Count::Exact(0), Count::plus), 0.0);
        for edge in &mut edges {
            let share = weight(edge).share_of(all);
            (edge.look.start, edge.look.share, start) = (start as f32, share as f32, start + share);
        }
        self.add(edges, count)
    }

    pub fn add(&mut self, edges: Vec<Edge>, count: Count) -> Result<NodeId> {
        let node = self.measured(edges, count);
        if !(node.bounds.is_empty() || node.bounds.min.abs().max(node.bounds.max.abs()).max_element() < MAX_SIZE) {
            return Err(Error::limit(format!("the figure grows past a size of {MAX_SIZE:e}; lower the depth")));
        }
        self.nodes.push(node);
        Ok(NodeId(self.nodes.len() as u32 - 1))
    }

    /// Adds a node of very many edges, as clusters of neighbours.
    pub fn add_clustered(&mut self, edges: Vec<Edge>, count: Count) -> Result<NodeId> {
        if edges.len() <= CLUSTER {
            return self.add(edges, count);
        }
        let centre = |(n, edge): (usize, &Edge)| (self.rough_bounds(&edge.body).center().as_vec3(), n as u32);
        let mut places: Vec<(Vec3, u32)> = edges.par_iter().enumerate().map(centre).collect();
        let clusters = rayon::iter::split(&mut places[..], |all| halves(all, CLUSTER)).flat_map_iter(|part| {
            // rayon stops splitting once its threads have work.
            let (mut waiting, mut done) = (vec![part], Vec::new());
            while let Some(all) = waiting.pop() {
                match halves(all, CLUSTER) {
                    (first, Some(second)) => waiting.extend([second, first]),
                    (only, None) => done.push(&*only),
                }
            }
            done
        });
        let members = |cluster: &Places| cluster.iter().map(|place| edges[place.1 as usize]).collect();
        let clusters: Vec<Node> = clusters.map(|cluster| self.measured(members(cluster), count)).collect();
        let first = self.nodes.len() as u32;
        let place = |n: u32| Edge { body: Body::Node(NodeId(first + n), DAffine3::IDENTITY), look: Look::WHOLE };
        let top: Vec<Edge> = (0..clusters.len() as u32).map(place).collect();
        self.nodes.extend(clusters);
        self.add(top, count)
    }

    /// Makes the root a node that places itself by maps that shrink, after any `own` edge.
    pub fn add_attractor(&mut self, own: Option<Edge>, maps: &[(DAffine3, Look)]) {
        let (id, share) = (NodeId(self.nodes.len() as u32), (maps.len() as f32).recip());
        let copy = |(&(map, look), n): (&(DAffine3, Look), u32)| Edge {
            body: Body::Node(id, map),
            look: Look { start: n as f32 * share, share, ..look },
        };
        let edges: Vec<Edge> = own.into_iter().chain(maps.iter().zip(0..).map(copy)).collect();
        let fixed = |map: &DAffine3| (DMat3::IDENTITY - map.matrix3).inverse() * map.translation;
        let center = Bounds::of_points(maps.iter().map(|map| fixed(&map.0))).center();
        // Each map keeps a ball of this radius within itself.
        let radii =
            maps.iter().map(|(map, _)| map.transform_point3(center).distance(center) / (1.0 - stretch(&map.matrix3)));
        let radius = radii
            .chain(own.map(|own| center.length() + self.rough_bounds(&own.body).size().length()))
            .fold(0.0, f64::max);
        let bounds = Bounds::around(center, DVec3::splat(radius));
        let typical = Look { start: 0.5, takes_fill: true, ..Look::WHOLE };
        let top_level = if own.is_some() { self.depth } else { 0 };
        self.nodes.push(Node { edges, bounds, count: Count::Exact(1), coverage: 1.0, typical, top_level, finest: 0.0 });
        for _ in 0..400 {
            let (before, pieces) =
                (self.root().bounds, self.pieces(vec![self.whole()], 8 * PIECES_FOR_BOUNDS + maps.len(), 0.0));
            let after = pieces.iter().fold(Bounds::EMPTY, |all, piece| all.union(self.rough_bounds(&piece.body)));
            self.nodes[id.0 as usize].bounds = before.intersection(after);
            if (before.size() - self.root().bounds.size()).max_element() < before.side() * 1e-9 {
                break;
            }
        }
    }

    fn measured(&self, edges: Vec<Edge>, count: Count) -> Node {
        let bounds = edges.iter().fold(Bounds::EMPTY, |all, edge| all.union(self.bounds(&edge.body)));
        let (mut area, mut finest, mut top_level) = (0.0, f64::INFINITY, 0);

        for Edge { body, look } in &edges {
            let (own_finest, levels) = match *body {
                Body::Node(id, transform) => {
                    (self.node(id).finest * stretch(&transform.matrix3), self.node(id).top_level)
                }
                _ => (self.rough_bounds(body).side(), 0),
            };
            (area, finest, top_level) =
                (area + self.area(body, bounds.side()), finest.min(own_finest), top_level.max(look.level + levels));
        }
        let typical = edges.get(edges.len() / 2).map_or(Look::WHOLE, |edge| self.typical(edge));
        let coverage = (area / half_surface(bounds.size() / bounds.side())).min(1.0);
        Node { edges, bounds, count, coverage, typical, top_level, finest }
    }

    /// One haze that hides as much as some edges do, if there are any.
    pub fn merged(&self, edges: Vec<Edge>) -> Option<Edge> {
        let bounds = edges.iter().fold(Bounds::EMPTY, |all, edge| all.union(self.rough_bounds(&edge.body)));
        let (look, size) =
            (self.typical(edges.get(edges.len() / 2)?), bounds.size().max(DVec3::splat(bounds.side() * 1e-3)));
        let layers = edges.iter().map(|edge| self.area(&edge.body, bounds.side())).sum::<f64>()
            / half_surface(size / bounds.side());
        let transform = DAffine3::from_translation(bounds.center()) * DAffine3::from_scale(size);
        Some(Edge { body: Body::Haze(transform, (-(-layers).exp_m1()).min(0.99)), look })
    }

    /// The solid that fills a node's box, in the frame of its edges.
    pub fn stand_in_for(&self, node: &Node) -> Body {
        let shape = self.stand_in.unwrap_or(Shape::Cube);
        let (own, size) =
            (shape.bounds(&DAffine3::IDENTITY), node.bounds.size().max(DVec3::splat(1e-3 * node.bounds.side())));
        let scale = DAffine3::from_scale(size / own.size());
        Body::Solid(
            shape,
            DAffine3::from_translation(node.bounds.center()) * scale * DAffine3::from_translation(-own.center()),
        )
    }

    /// The look of a shape in the middle of what an edge places.
    pub fn typical(&self, edge: &Edge) -> Look {
        if let Body::Node(id, _) = edge.body { edge.look.then(self.node(id).typical) } else { edge.look }
    }

    /// About half of the surface that a body shows, in squares of a unit. Its shadow is half of that, on average.
    pub fn area(&self, body: &Body, unit: f64) -> f64 {
        match *body {
            Body::Node(id, transform) => {
                half_surface(self.node(id).bounds.size() * stretch(&transform.matrix3) / unit) * self.node(id).coverage
            }
            Body::Solid(shape, DAffine3 { matrix3: axes, .. }) => {
                half_surface(DVec3::from([axes.x_axis, axes.y_axis, axes.z_axis].map(DVec3::length)) / unit)
                    * shape.area()
            }
            Body::Tube([start, end], [thick, thin]) => {
                half_surface(DVec3::new(start.distance(end), thick + thin, thick + thin) / unit)
                    * Shape::Cylinder.area()
            }
            Body::Haze(transform, coverage) => self.area(&Body::Solid(Shape::Cube, transform), unit) * coverage,
            Body::Face([a, b, c], _) => ((b - a) / unit).cross((c - a) / unit).length() / 2.0,
        }
    }

    /// A box that holds a body. A turned node's is loose.
    pub fn rough_bounds(&self, body: &Body) -> Bounds {
        match body {
            Body::Node(id, transform) => self.node(*id).bounds.under(transform),
            Body::Solid(shape, transform) => shape.bounds(transform),
            Body::Haze(transform, _) => Shape::Cube.bounds(transform),
            Body::Tube([start, end], [thick, thin]) => {
                Bounds::around(*start, DVec3::splat(*thick)).union(Bounds::around(*end, DVec3::splat(*thin)))
            }
            Body::Face(corners, _) => Bounds::of_points(*corners),
        }
    }

    /// A box that holds a body closely.
    pub fn bounds(&self, body: &Body) -> Bounds {
        let is_along_an_axis = |axis: DVec3| axis.abs().element_sum() <= axis.abs().max_element() * (1.0 + 1e-9);
        match body {
            Body::Node(_, DAffine3 { matrix3: it, .. })
                if ![it.x_axis, it.y_axis, it.z_axis].into_iter().all(is_along_an_axis) =>
            {
                let pieces = self.pieces(vec![Edge { body: *body, look: Look::WHOLE }], PIECES_FOR_BOUNDS, 0.0);
                let close = pieces.iter().fold(Bounds::EMPTY, |all, piece| all.union(self.rough_bounds(&piece.body)));
                close.intersection(self.rough_bounds(body))
            }
            _ => self.rough_bounds(body),
        }
    }

    /// The longest side of the node that a body places, at most. Anything else has none.
    pub fn size_of(&self, body: &Body) -> Option<f64> {
        if let Body::Node(id, transform) = body {
            Some(self.node(*id).bounds.side() * stretch(&transform.matrix3))
        } else {
            None
        }
    }

    /// The same shapes, with each node that is larger than `size` replaced by its edges. The largest go first, for as
    /// long as that gives no more than `most` pieces.
    pub fn pieces(&self, mut pieces: Vec<Edge>, most: usize, size: f64) -> Vec<Edge> {
        let rank =
            |n: usize, edge: &Edge| self.size_of(&edge.body).filter(|&own| own > size).map(|own| (own.to_bits(), n));
        let mut largest: BinaryHeap<(u64, usize)> =
            pieces.iter().enumerate().filter_map(|(n, edge)| rank(n, edge)).collect();
        // A node of one edge gives no more pieces, and an attractor's would go on for ever.
        for _ in 0..4 * most {
            let Some((_, n)) = largest.pop() else { break };
            let (outer, first) = (pieces[n], pieces.len());
            let Body::Node(id, transform) = outer.body else { continue };
            let Some((last, others)) = self.node(id).edges.split_last().filter(|all| first + all.1.len() <= most)
            else {
                continue;
            };
            pieces[n] = outer.then(&transform, last);
            pieces.extend(others.iter().map(|inner| outer.then(&transform, inner)));
            largest.extend((first..pieces.len()).chain([n]).filter_map(|n| rank(n, &pieces[n])));
        }
        pieces
    }
}

fn half_surface(size: DVec3) -> f64 {
    size.x * size.y + size.y * size.z + size.z * size.x
}

/// Centres of edges, each with the edge's number.
type Places = [(Vec3, u32)];

/// Parts points across their longest side, if there are more than `most`.
fn halves(all: &mut Places, most: usize) -> (&mut Places, Option<&mut Places>) {
    if all.len() <= most {
        return (all, None);
    }
    let (min, max) =
        all.iter().step_by(8).fold((Vec3::MAX, Vec3::MIN), |(min, max), it| (min.min(it.0), max.max(it.0)));
    let (axis, middle) = ((max - min).max_position(), all.len() / 2);
    all.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = all.split_at_mut(middle);
    (first, Some(second))
}
