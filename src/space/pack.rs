//! A graph as rays read it. Each node has a frame of its own, in which its box is centred and its longest side is 1.
//! So `f32` is enough at every level.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Vec3, Vec3A};

use super::graph::Node;
use super::hierarchy::{self, Cell, Haze, ITEM, Leaf};
use super::{Body, Bounds, Edge, Graph, Look, NodeId, Shape, stretch};
use crate::error::{Error, Result};
use crate::job::Job;

/// The most nodes that a ray can be inside at once.
pub const MAX_NESTING: usize = 28;
/// A child that is more than this share of its node's size is replaced by its own pieces, up to so many in all. A ray
/// then comes to small pieces within [`MAX_NESTING`].
const LARGEST_CHILD: f64 = 0.6;
const MAX_INLINED: usize = 64;
/// By then a piece must be this share of the whole at most.
const LARGEST_UNOPENED: f64 = 3e-4;

/// A tube that is thinner than a ray is a wider haze, whose radius is at most this share of its length.
const MAX_WIDENING: f64 = 0.2;

/// A node whose shapes have less than this share of its stand-in's surface is dust or twigs, and the stand-in is a haze.
const LEAST_SOLID: f64 = 0.5;

/// So many nodes are packed side by side.
const NODES_AT_ONCE: usize = 32;

/// The kinds of item that follow those of [`Shape`].
pub const TUBE: u32 = 5;
pub const FACE: u32 = 6;
pub const NODE: u32 = 7;

/// The twin of the five words that `shaders/space/trace.wgsl` reads for an item.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Item {
    /// Three numbers and a fourth each. For a node or a solid: the columns of its own frame from its parent's, and the
    /// move. For a tube: each end and its radius, and then its length and the most that its radius may be widened to. For a face: each corner, and the bits of its normal.
    pub words: [[f32; 4]; 3],
    pub kind: u32,
    /// A node's number, or the offset of a shape's rule in the source.
    pub link: u32,
    pub _padding: u32,
    /// How long a node's unit is in its parent's frame, at most. Anything else has its coverage here, which is under 1 for a haze.
    pub scale: f32,
    pub start: f32,
    pub share: f32,
    pub level: u32,
    /// Twice the tint, plus 1 if it takes the fill.
    pub tint: u32,
}

const _: () = assert!(size_of::<Item>() == 5 * 16);

#[derive(Default)]
pub struct Packed {
    pub cells: Vec<Cell>,
    pub items: Vec<Item>,
}

pub struct Solids {
    pub graph: Graph,
    /// Node n has cell n as its root, and item n as its stand-in.
    pub packed: Packed,
    /// The height of the floor that it stands on.
    pub floor: f64,
}

impl Solids {
    pub fn new(graph: Graph, job: &Job) -> Result<Self> {
        let inlined = |node: &Node| graph.pieces(node.edges.clone(), MAX_INLINED, LARGEST_CHILD * node.bounds.side());
        let largest_child = |&(id, size): &(NodeId, f64)| {
            let node = graph.node(id);
            let children = inlined(node).into_iter().filter_map(|edge| match edge.body {
                Body::Node(child, _) => Some((child, size * graph.size_of(&edge.body)? / node.bounds.side())),
                _ => None,
            });
            children.max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let root = NodeId(graph.nodes.len() as u32 - 1);
        if std::iter::successors(Some((root, 1.0)), largest_child)
            .nth(MAX_NESTING - 2)
            .is_some_and(|it| it.1 > LARGEST_UNOPENED)
        {
            return Err(Error::limit(
                "its maps shrink too slowly to be drawn this deep; make them smaller, or lower the depth",
            ));
        }
        let part = |(node, number): (&Node, usize)| {
            let mut part = Packed::default();
            part.add(&graph, &inlined(node), &frame_of(node.bounds).inverse(), node.bounds);
            (part, number)
        };
        let items: Vec<Item> = graph.nodes.iter().map(|node| stand_in(&graph, node)).collect();
        let (mut packed, edges) = (
            Packed { cells: vec![Cell::zeroed(); items.len()], items },
            graph.nodes.iter().map(|node| node.edges.len()).sum::<usize>(),
        );
        // Memory that is never written costs nothing.
        packed.cells.reserve(edges / 2);
        packed.items.reserve(edges);
        job.map_in_order(graph.nodes.iter().zip(0..), NODES_AT_ONCE, part, |(part, node)| {
            packed.append(part, node);
            Ok(())
        })?;
        Ok(Self { floor: -graph.reach(DVec3::NEG_Y, super::measure::TOLERANCE), graph, packed })
    }
}

impl Packed {
    /// Takes in what a node has, whose root goes to that node's place.
    fn append(&mut self, Self { mut cells, items }: Self, node: usize) {
        let (first_cell, first_item) = (self.cells.len() as u32 - 1, self.items.len() as u32);
        let children = cells.iter_mut().flat_map(|cell| &mut cell.children).filter(|child| **child != 0);
        children.for_each(|child| *child += if *child & ITEM == 0 { first_cell } else { first_item });
        self.cells[node] = cells[0];
        self.cells.extend(&cells[1..]);
        self.items.extend(items);
    }

    /// Adds some edges in a frame, with their hierarchy. Returns its root. Only rays that meet their `room` come to them.
    pub fn add(&mut self, graph: &Graph, edges: &[Edge], frame_from_edges: &DAffine3, room: Bounds) -> u32 {
        let (mut leaves, mut looks): (Vec<Leaf>, Vec<Look>) = Default::default();
        let (first_item, room) = (self.items.len(), room.under(frame_from_edges));
        for edge in edges {
            let edge = Edge { body: edge.body.under(frame_from_edges), ..*edge };
            let (mut item, mut bounds) = (item(graph, &edge), graph.bounds(&edge.body));
            if let Body::Tube(ends @ [start, end], radii) = edge.body {
                let (length, middle) = (start.distance(end), start.midpoint(end));
                let widest = (MAX_WIDENING * length).min((middle - room.min).min(room.max - middle).min_element());
                item.words[2] = [length as f32, widest as f32, 0.0, 0.0];
                bounds = graph.bounds(&Body::Tube(ends, radii.map(|radius| radius.max(widest))));
            }
            // A shape too small or too flat for `f32` could not be seen either.
            if item.kind == FACE || item.words.as_flattened().iter().all(|number| number.is_finite()) {
                let slack = bounds.min.abs().max(bounds.max.abs()).max_element() * 3e-7;
                let [min, max] = [bounds.min - slack, bounds.max + slack].map(|corner| corner.as_vec3a());
                leaves.push(Leaf {
                    min,
                    max,
                    item: self.items.len() as u32,
                    shown: graph.area(&edge.body, 1.0) as f32,
                    can_fade: graph.stand_in.is_none() && !matches!(edge.body, Body::Face(..)),
                    is_solid: matches!(edge.body, Body::Solid(..)),
                });
                looks.push(graph.typical(&edge));
                self.items.push(item);
            }
        }
        let root = hierarchy::build(&mut leaves, &mut self.cells);
        for Cell { haze, .. } in self.cells[root as usize..].iter_mut().filter(|_| !looks.is_empty()) {
            let look = &looks[haze.item as usize - first_item];
            *haze = Haze {
                origin: look.origin,
                position: look.start + look.share / 2.0,
                level: look.level,
                tint: tint_of(look),
                ..*haze
            };
        }
        root
    }
}

/// From a node's own frame to that of its edges.
fn frame_of(bounds: Bounds) -> DAffine3 {
    DAffine3::from_translation(bounds.center()) * DAffine3::from_scale(DVec3::splat(bounds.side()))
}

fn stand_in(graph: &Graph, node: &Node) -> Item {
    let own_from_edges = DAffine3::from_scale(DVec3::splat(node.bounds.side().recip()))
        * DAffine3::from_translation(-node.bounds.center());
    let body = graph.stand_in_for(node).under(&own_from_edges);
    let coverage = match graph.stand_in.map(|shape| node.coverage / shape.area()) {
        Some(share) if share >= LEAST_SOLID => 1.0,
        share => share.unwrap_or(node.coverage).min(0.99),
    };
    Item { scale: coverage as f32, ..item(graph, &Edge { body, look: node.typical }) }
}

pub fn tint_of(look: &Look) -> u32 {
    2 * look.tint + u32::from(look.takes_fill)
}

fn item(graph: &Graph, Edge { body, look }: &Edge) -> Item {
    let word = |three: DVec3, fourth: f32| three.as_vec3().extend(fourth).to_array();
    let inverse = |transform: DAffine3| {
        // The determinant of a vast piece would overflow.
        let scale = (transform.matrix3.abs() * DVec3::ONE).max_element();
        let matrix = (transform.matrix3 / scale).inverse() / scale;
        let moved = -(matrix * transform.translation).as_vec3();
        [word(matrix.x_axis, moved.x), word(matrix.y_axis, moved.y), word(matrix.z_axis, moved.z)]
    };
    let (start, share, level, tint) = (look.start, look.share, look.level, tint_of(look));
    let plain = Item { link: look.origin, scale: 1.0, start, share, level, tint, ..Item::zeroed() };
    match *body {
        Body::Node(id, transform) => {
            let transform = transform * frame_of(graph.node(id).bounds);
            let scale = stretch(&transform.matrix3) as f32;
            Item { words: inverse(transform), kind: NODE, link: id.0, scale, ..plain }
        }
        Body::Solid(shape, transform) => Item { words: inverse(transform), kind: shape as u32, ..plain },
        Body::Haze(transform, coverage) => {
            Item { words: inverse(transform), kind: Shape::Cube as u32, scale: coverage as f32, ..plain }
        }
        Body::Tube([start, end], [thick, thin]) => {
            Item { words: [word(start, thick as f32), word(end, thin as f32), [0.0; 4]], kind: TUBE, ..plain }
        }
        Body::Face(corners, normals) => Item {
            words: [0, 1, 2].map(|n| word(corners[n], f32::from_bits(pack_normal(normals[n])))),
            kind: FACE,
            ..plain
        },
    }
}

/// Ten bits each for x, y and z, from the lowest.
fn pack_normal(normal: Vec3) -> u32 {
    let [x, y, z] = (normal * 511.0 + 511.5).as_uvec3().to_array();
    x | y << 10 | z << 20
}

#[inline(always)]
pub fn unpack_normal(bits: u32) -> Vec3A {
    Vec3A::from([0, 10, 20].map(|shift| (bits >> shift & 1023) as f32 - 511.0))
}
