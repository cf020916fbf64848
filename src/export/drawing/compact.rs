//! SVG that keeps the recursion: a group for each node, placed by `<use>`.
//!
//! A `<use>` scales strokes along with the geometry, and librsvg lacks `non-scaling-stroke`. So a node
//! gets a group for each size at which it appears, drawn at that size, and `<use>` only moves and turns it.
//! Colours by level split groups in the same way. A gradient is inherited from short stretches near the root.

use std::io::Write;

use kurbo::Affine;
use rustc_hash::FxHashMap;

use super::markup::{ColorAttribute, Markup};
use super::paths::{Parent, Paths};
use super::sheet::Sheet;
use super::surface::Ink;
use crate::error::{Error, Result};
use crate::export::Artwork;
use crate::export::options::COMPACT;
use crate::job::Job;
use crate::math::stretches;
use crate::plane::display::{ColorBy, ExportShape};
use crate::plane::graph::measure::{box_of, root};
use crate::plane::graph::{ColorState, Graph, NodeId, Piece, Target, Walk, shapes_under};

/// Sizes within this share of each other have one group, and their strokes differ by as much.
const SIZE_STEP: f64 = 0.02;

/// Smaller pieces are drawn at this size. Their own matrices may have shrunk to zero, which viewers refuse.
const LEAST_SIZE: f64 = 1e-100;

/// A gradient changes colour at least this often.
const GRADIENT_STEPS: f64 = 512.0;

/// A viewer expands every `<use>`, and librsvg stops at 500,000. Small nodes are written out to stay well under.
const USES: f64 = 40_000.0;

/// Viewers recurse for each level, so deeper nodes are written out.
const MAX_NESTING: u32 = 48;

/// With more groups than this the file is no longer small.
const MAX_GROUPS: usize = 20_000;

struct Groups<'a, 'b, 'c, W> {
    artwork: &'a Artwork,
    graph: &'a Graph,
    paths: &'a mut Paths<'b, Markup<'c, W>>,
    /// The frame inside a group: the world's, scaled to millimetres.
    parent: Parent,
    /// Nodes of up to this many shapes are written out.
    flat_shapes: f64,
    /// The number of each group, and the size at which it is drawn.
    known: FxHashMap<(NodeId, i64, ColorState), (usize, f64)>,
    job: &'a Job,
}

pub fn write<W: Write>(
    artwork: &Artwork,
    sheet: &Sheet,
    page: &Parent,
    paths: &mut Paths<'_, Markup<'_, W>>,
    job: &Job,
) -> Result<()> {
    let (graph, style) =
        (artwork.shapes.graph().ok_or_else(|| refusal("none of its pieces repeat"))?, &artwork.scene.style);
    let edges = (0..=graph.root.node.0).flat_map(|id| graph.edges(NodeId(id)));
    let mut placings = edges.filter(|edge| matches!(edge.target, Target::Node(_)));
    if placings.any(|edge| matches!(stretches(edge.parent_from_target), (most, least) if least < most * 0.999)) {
        return Err(refusal("it stretches its pieces, and their strokes would stretch too"));
    }
    let gradient = |colors: &[_]| matches!(style.color_by, ColorBy::Position | ColorBy::Map) && colors.len() > 1;
    let (inherits_stroke, inherits_fill) = (gradient(&style.stroke), gradient(&style.fill));
    let parent = Parent { page_from_world: Affine::scale(sheet.scale()), cut: None, inherits_stroke, inherits_fill };
    let flat_shapes = (artwork.points() / USES).max(64.0);
    let mut groups = Groups { artwork, graph, paths, parent, flat_shapes, known: FxHashMap::default(), job };

    let mut walk = Walk::new(graph);
    walk.enter(&root(graph));
    while let Some(piece) = walk.next() {
        job.advance(piece.start)?;
        let bounds = box_of(graph, &piece);
        let is_whole = page.cut.is_none_or(|cut| cut.contains_rect(bounds));
        let is_even = !(inherits_stroke || inherits_fill) || piece.share * GRADIENT_STEPS <= 1.0;
        match piece.target {
            _ if page.cut.is_some_and(|cut| !cut.overlaps(bounds)) => {}
            Target::Shape(id) => {
                let shape = ExportShape::of(graph, id, &piece);
                groups.paths.shape(&shape, page)?;
            }
            Target::Node(id) if is_whole && is_even && graph.node(id).count.approximate() >= 8.0 => {
                let [stroke, fill] = artwork.shapes.colors.precise(piece.color_state, piece.position()).map(Ink::of);
                let stroke = ColorAttribute("stroke", inherits_stroke.then_some(stroke));
                let fill = ColorAttribute("fill", inherits_fill.then_some(fill));
                let reference = groups.reference(id, &piece, page, 0)?;
                groups.paths.surface()?.raw(format_args!("<use {reference}{stroke}{fill}/>"))?;
            }
            Target::Node(_) => walk.enter(&piece),
        }
    }
    Ok(())
}

pub fn refusal(why: &str) -> Error {
    Error::input(format!("{COMPACT} does not suit this scene: {why}; export it without {COMPACT}"))
}

impl<W: Write> Groups<'_, '_, '_, W> {
    /// The attributes of a `<use>` that places `piece` in `parent`. Its group is written first, if it is new.
    fn reference(&mut self, id: NodeId, piece: &Piece, parent: &Parent, nesting: u32) -> Result<String> {
        let (size, transform) = match stretches(piece.transform).0 {
            size if size >= LEAST_SIZE => (size, piece.transform),
            _ => (LEAST_SIZE, Affine::scale(LEAST_SIZE).with_translation(piece.transform.translation())),
        };
        let color_state = self.artwork.shapes.colors.canonical(piece.color_state);
        let key = (id, (size.ln() / SIZE_STEP).round() as i64, color_state);
        let (number, drawn_size) = match self.known.get(&key) {
            Some(&group) => group,
            None => {
                let number = self.define(id, &Piece { transform: Affine::scale(size), ..*piece }, nesting)?;
                *self.known.entry(key).or_insert((number, size))
            }
        };
        let group_from_node = self.parent.page_from_world * Affine::scale(drawn_size);
        let placing = parent.page_from_world * transform * Affine::scale(group_from_node.as_coeffs()[0].recip());
        let matrix = placing.as_coeffs().map(|number| ((number * 1e8).round() / 1e8 + 0.0).to_string()).join(" ");
        Ok(format!(r##"xlink:href="#n{number}" transform="matrix({matrix})""##))
    }

    /// Writes the group of a node, after those that it uses, and returns its number.
    fn define(&mut self, id: NodeId, piece: &Piece, nesting: u32) -> Result<usize> {
        let (graph, parent) = (self.graph, self.parent);
        if self.known.len() > MAX_GROUPS {
            return Err(refusal("it has too many pieces of different sizes or colours"));
        }
        let nests = graph.node(id).count.approximate() > self.flat_shapes && nesting < MAX_NESTING;
        let mut children = Vec::new();
        for child in graph.edges(id).iter().map(|edge| piece.child(graph, edge)) {
            let reference = match child.target {
                Target::Node(id) if nests => Some(self.reference(id, &child, &parent, nesting + 1)?),
                _ => None,
            };
            children.push((child, reference));
        }
        let number = self.known.len();
        self.paths.surface()?.raw(format_args!(r#"<defs><g id="n{number}">"#))?;
        for (child, reference) in children {
            if let Some(reference) = reference {
                self.paths.surface()?.raw(format_args!("<use {reference}/>"))?;
                continue;
            }
            let own = if let Target::Shape(id) = child.target { Some((id, child)) } else { None };
            for (id, shape) in own.into_iter().chain(shapes_under(graph, child, |_| true)) {
                self.job.check()?;
                let shape = ExportShape::of(graph, id, &shape);
                self.paths.shape(&shape, &parent)?;
            }
        }
        self.paths.surface()?.raw(format_args!("</g></defs>"))?;
        Ok(number)
    }
}
