//! A graph of the plane or of space, with only what measuring it takes.

use std::f64::consts::LN_10;

use glam::{DAffine3, DMat3, DVec3};
use kurbo::Affine;
use rustc_hash::FxHashSet;

use crate::job::Job;
use crate::plane::graph::{self, NodeId, Target};
use crate::scene::Scene;
use crate::space::{self, Body, Bounds, principal_axes, stretch};

/// A figure in space that shares nothing is built only if it has so few shapes.
const MAX_UNSHARED: f64 = 2e4;
/// Overlap is judged on up to so many pieces.
const MAX_PIECES: usize = 150_000;

/// Cells are moved by this share of their side, so that pieces on a lattice do not lie on their borders.
const OFF_LATTICE: f64 = 0.3729;
/// Pieces pile up if a cell holds this many times as many as at a size with so many times fewer pieces.
const CROWDING: f64 = 1.4;
const FEWER_PIECES: usize = 30;

pub struct Tree {
    /// Each places only earlier ones. The last is the whole figure, in the world.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub links: Vec<Link>,
    pub bounds: Bounds,
}

#[derive(Clone, Copy)]
pub struct Link {
    /// There is none for a shape.
    pub node: Option<usize>,
    pub transform: DAffine3,
    /// A shape's length before the transform.
    length: f64,
}

impl Link {
    /// The factor by which it scales, if that is the same in every direction.
    pub fn ratio(&self) -> Option<f64> {
        let lengths = principal_axes(&self.transform.matrix3).1;
        (lengths.min_element() > lengths.max_element() * (1.0 - 1e-3)).then(|| lengths.element_sum() / 3.0)
    }
}

impl Tree {
    /// There is none unless the scene has a graph at that depth, or at its own.
    pub fn of(scene: &Scene, depth: Option<u32>, job: &Job) -> Option<Self> {
        match scene.source.in_space() {
            Some(source) => {
                source.whole_graph(depth, &scene.style, MAX_UNSHARED, job).ok()?.map(|graph| Self::in_space(&graph))
            }
            None => scene.geometry_at(depth?, false).ok()?.graph().map(|graph| Self::flat(graph)),
        }
    }

    fn flat(graph: &graph::Graph) -> Self {
        let lengths: Vec<f64> =
            graph.shapes.iter().map(|shape| super::perimeter(&shape.outline.to_path(Affine::IDENTITY))).collect();
        let link = |target: Target, map: Affine| {
            let [a, b, c, d, x, y] = map.as_coeffs();
            let matrix = DMat3::from_cols_array(&[a, b, 0.0, c, d, 0.0, 0.0, 0.0, a.hypot(b)]);
            let transform = DAffine3::from_mat3_translation(matrix, DVec3::new(x, y, 0.0));
            match target {
                Target::Node(id) => Link { node: Some(id.0 as usize), transform, length: 0.0 },
                Target::Shape(id) => Link { node: None, transform, length: lengths[id.0 as usize] },
            }
        };
        let boxed = |it: kurbo::Rect| Bounds { min: DVec3::new(it.x0, it.y0, 0.0), max: DVec3::new(it.x1, it.y1, 0.0) };
        let node = |id: NodeId| Node {
            // An attractor's node, which places itself, may stand among the others.
            links: graph
                .edges(id)
                .iter()
                .filter(|_| !graph.is_attractor(id))
                .map(|edge| link(edge.target, edge.parent_from_target))
                .collect(),
            bounds: boxed(graph.node(id).bounds),
        };
        let graph::Root { node: root, scale } = graph.root;
        let whole = Node {
            links: vec![link(Target::Node(root), Affine::scale(scale))],
            bounds: boxed(graph.node(root).bounds.scale_from_origin(scale)),
        };
        Self { nodes: (0..=root.0).map(NodeId).map(node).chain([whole]).collect() }
    }

    fn in_space(graph: &space::Graph) -> Self {
        let link = |edge: &space::Edge| match edge.body {
            Body::Node(id, transform) if id.0 as usize >= graph.parts.len() => {
                Some(Link { node: Some(id.0 as usize), transform, length: 0.0 })
            }
            Body::Solid(_, transform) => Some(Link { node: None, transform, length: 0.0 }),
            Body::Tube([start, end], _) => Some(Link {
                node: None,
                transform: DAffine3::from_scale(DVec3::splat(start.distance(end))),
                length: 1.0,
            }),
            _ => None,
        };
        let nodes = graph
            .nodes
            .iter()
            .map(|node| Node { links: node.edges.iter().filter_map(link).collect(), bounds: node.bounds });
        Self { nodes: nodes.collect() }
    }

    pub fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    /// The logarithm of the diagonal of its box.
    pub fn log_size(&self) -> f64 {
        let (size, side) = (self.root().bounds.size(), self.root().bounds.side());
        side.ln() + (size / side).length().ln()
    }

    /// The logarithm of the sum, over all shapes, of a weight times the shape's scale to a power.
    pub fn log_sum(&self, power: f64, weight: impl Fn(&Link) -> f64) -> f64 {
        let mut sums: Vec<f64> = Vec::new();
        for node in &self.nodes {
            let inner = |link: &Link| link.node.map_or_else(|| weight(link).ln(), |node| sums[node]);
            let terms = node.links.iter().map(|link| inner(link) + power * stretch(&link.transform.matrix3).ln());
            let add = |a: f64, b: f64| a.max(b) + (-(a - b).abs()).exp().ln_1p();
            sums.push(terms.filter(|term| term.is_finite()).fold(f64::NEG_INFINITY, add));
        }
        sums[sums.len() - 1]
    }

    /// There is none where the length is zero, or where pieces are stretched more one way than another.
    pub fn length_log10(&self) -> Option<f64> {
        let is_even = self.nodes.iter().flat_map(|node| &node.links).all(|link| link.ratio().is_some());
        Some(self.log_sum(1.0, |link| link.length) / LN_10).filter(|log| is_even && log.is_finite())
    }

    /// The links that place nodes, in the first node from this one that has several. The way there leads through first children.
    pub fn branching(&self, from: usize) -> Option<Vec<Link>> {
        let copies = |node: usize| {
            self.nodes[node].links.iter().copied().filter(|link| link.node.is_some()).collect::<Vec<Link>>()
        };
        let next = |links: &Vec<Link>| links.first()?.node.map(copies);
        let shrink =
            |links: &Vec<Link>| links.len() > 1 && links.iter().all(|link| stretch(&link.transform.matrix3) < 0.9999);
        std::iter::successors(Some(copies(from)), next).take(8).find(shrink)
    }

    /// Whether ever more pieces share a place as they get smaller. They are counted at halving sizes, beside the cells of
    /// their own size that their middles lie in.
    pub fn piles_up(&self) -> bool {
        let mut pieces = vec![(self.nodes.len() - 1, DAffine3::IDENTITY)];
        let size_of =
            |(node, transform): &(usize, DAffine3)| self.nodes[*node].bounds.side() * stretch(&transform.matrix3);
        let (mut size, mut crowding) = (self.root().bounds.side(), Vec::<(usize, f64)>::new());
        for _ in 0..40 {
            size /= 2.0;
            let mut waiting = std::mem::take(&mut pieces);
            while let Some(piece @ (node, outer)) = waiting.pop().filter(|_| waiting.len() + pieces.len() < MAX_PIECES)
            {
                let inner = self.nodes[node].links.iter().filter_map(|link| Some((link.node?, outer * link.transform)));
                if size_of(&piece) > size { waiting.extend(inner) } else { pieces.push(piece) }
            }
            if !waiting.is_empty() || pieces.is_empty() {
                break;
            }
            let cell = (pieces.iter().map(|piece| size_of(piece).ln()).sum::<f64>() / pieces.len() as f64).exp();
            let cell_of = |(node, transform): &(usize, DAffine3)| {
                (transform.transform_point3(self.nodes[*node].bounds.center()) / cell + OFF_LATTICE)
                    .floor()
                    .to_array()
                    .map(f64::to_bits)
            };
            crowding.push((
                pieces.len(),
                pieces.len() as f64 / pieces.iter().map(cell_of).collect::<FxHashSet<_>>().len() as f64,
            ));
        }
        let Some(&(count, fine)) = crowding.last() else { return false };
        crowding.iter().rfind(|it| it.0 * FEWER_PIECES <= count).is_some_and(|&(_, coarse)| fine > CROWDING * coarse)
    }
}
