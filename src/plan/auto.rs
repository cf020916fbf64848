//! `auto` detail, whose work follows the pixels and not the shapes.
//!
//! The walk goes from the topmost piece down. For each piece it asks, in this order:
//!
//! 1. Is it off the surface, or under opaque paint, or a repeat of one in the same place? Then skip it.
//! 2. Is it smaller than a sample? Then it is a dot.
//! 3. Has its like been met often enough to pay for a stamp? Then place the stamp. A stamp is painted by
//!    this same walk, so a large one is made of small ones.
//! 4. Otherwise draw the shape, or go into the node.
//!
//! Step 3 is the rule of renting skis until the rent has come to their price. It needs no knowledge of the
//! family, and gives a few large stamps where subtrees are alike and many small ones where they differ.

use std::sync::{Arc, OnceLock};

use kurbo::{Affine, Point, Vec2};
use rustc_hash::FxHashSet;

use super::budget::{TEXEL, VISIT};
use super::canvas::Canvas;
use super::screen::Screen;
use super::stamps::{Entry, Key, Stamp, Stretch};
use super::surface::{Surface, Tone};
use super::{Batch, Budget, Quality, Stage, Stamps, Stop};
use crate::graph::{Graph, NodeId, ShapeId, Target};
use crate::scene::Size;
use crate::schema::Rgba;
use crate::walk::{Ink, Paint, Piece, Walk};

/// The longest side of a stamp, in texels.
const LARGEST_STAMP: f64 = 280.0;

/// A stamp for the screen is made once it has been wanted once for every so many of its texels.
const TEXELS_A_USE: f64 = 256.0;

/// A stamp inside another is at most this share of its size. Each copying moves edges by up to half a texel.
const NESTED_SHARE: f64 = 0.27;

/// Inside a stamp, a piece of fewer texels across, or with more texels to a shape, is quicker to walk than to copy.
const LEAST_NESTED: f64 = 8.0;
const SPARSEST_NESTED: f64 = 24.0;

/// Empty texels round a stamp, for averaging.
const BORDER: f64 = 1.5;

/// Plans one target. `layers` are in painting order, and in the target's pixels.
pub fn plan(
    layers: &[Stage],
    size: Size,
    quality: Quality,
    stamps: &mut Stamps,
    budget: &mut Budget,
) -> Result<Vec<Batch>, Stop> {
    stamps.prepare(layers, quality);
    let mut atlas = std::mem::take(&mut stamps.atlas);
    let mut screen = Screen::new(size, &mut atlas, quality);
    let painted = layers.iter().enumerate().rev().try_for_each(|(layer, stage)| {
        let pass = Pass { on_screen: true, texels: f64::from(quality.texels), ..Pass::over(stage) };
        Planner::new(stage, layer, quality, stamps, budget).paint(&mut screen, stage.top(), &pass)
    });
    let batches = painted.map(|()| screen.into_batches());
    stamps.atlas = atlas;
    batches
}

/// A small rough picture, as premultiplied colours, made without a GPU.
pub fn sketch(stage: &Stage, size: Size, budget: &mut Budget) -> Result<Vec<[u16; 4]>, Stop> {
    let mut canvas = Canvas::new(size.width as usize, size.height as usize, false, stage.model.paint.is_opaque());
    // Copying a gradient's stamp gives shares, not colours.
    let largest_stamp = if stage.model.paint.stretches() > 0 { 0.0 } else { 32.0 };
    let pass = Pass { largest_stamp, ..Pass::over(stage) };
    Planner::new(stage, 0, Quality::MOTION, &mut Stamps::default(), budget).paint(&mut canvas, stage.top(), &pass)?;
    Ok(canvas.texels)
}

/// How one surface is painted.
struct Pass {
    on_screen: bool,
    /// Texels to one of the surface's units.
    texels: f64,
    /// Of a stroke of width 1, in the surface's units.
    radius: f64,
    largest_stamp: f64,
    /// In a gradient's stamp, the alphas of the stroke and the fill.
    shares: Option<[u8; 2]>,
    /// Whether only a part of the drawing order is shown.
    partial: bool,
}

impl Pass {
    fn over(stage: &Stage) -> Self {
        let (radius, partial) = (stage.radius_px, stage.drawn < 1.0);
        Self { on_screen: false, texels: 1.0, radius, largest_stamp: LARGEST_STAMP, shares: None, partial }
    }
}

struct Planner<'a, 'b> {
    stage: &'a Stage,
    graph: &'a Graph,
    paint: &'a Paint,
    layer: u8,
    opaque: bool,
    quality: Quality,
    stamps: &'a mut Stamps,
    budget: &'a mut Budget<'b>,
}

impl<'a, 'b> Planner<'a, 'b> {
    fn new(
        stage: &'a Stage,
        layer: usize,
        quality: Quality,
        stamps: &'a mut Stamps,
        budget: &'a mut Budget<'b>,
    ) -> Self {
        let (graph, paint) = (&*stage.model.graph, &stage.model.paint);
        Self { stage, graph, paint, layer: layer as u8, opaque: paint.is_opaque(), quality, stamps, budget }
    }

    fn paint(&mut self, surface: &mut impl Surface, mut top: Vec<Piece>, pass: &Pass) -> Result<(), Stop> {
        let mut walk = Walk::new(self.graph);
        let mut seen = FxHashSet::default();
        let fringe = if pass.on_screen { 0.5 } else { 0.0 };
        let attractor = self.graph.attractor.map(|root| Target::Node(root.node));
        while let Some(piece) = walk.next_back().or_else(|| top.pop()) {
            self.budget.spend(VISIT)?;
            let Some(piece) = (if pass.partial { self.stage.shown(piece) } else { Some(piece) }) else { continue };
            if surface.mask().hides(self.stage.ink_bounds(&piece, pass.radius).inflate(fringe, fringe)) {
                continue;
            }
            let (own, [a, b, c, d, ..]) = (self.stage.bounds_of(piece.target), piece.transform.as_coeffs());
            let extent = ((a * a + b * b) * own.width().powi(2)).max((c * c + d * d) * own.height().powi(2)).sqrt();
            let radius = pass.radius * f64::from(piece.width);
            // A dot stands well for a piece that is no larger than the stroke is wide, and about a sample.
            let tiny = (1.2 * radius).clamp(0.25 / pass.texels, 1.5 / pass.texels) + 0.1 * radius;
            let whole = !pass.partial || piece.start + piece.share <= self.stage.drawn;
            let may_repeat = self.opaque && whole && (pass.on_screen || extent > 4.0 * tiny);
            let work = match piece.target {
                Target::Node(_) if extent <= tiny => self.dot(surface, &piece, extent, pass),
                _ if may_repeat
                    && extent < 1e12
                    && !seen.insert(piece.fingerprint(64.0 * own.size().max_side().max(1.0))) =>
                {
                    0.0
                }
                Target::Shape(id) => self.shape(surface, id, &piece, extent <= tiny, pass),
                Target::Node(id) => {
                    let thin = Some(piece.target) == attractor
                        && extent > 3.0 * tiny
                        && piece.transform.determinant().abs() * own.area() < 0.5 * tiny * extent;
                    let done = match thin.then(|| self.spine(id, &piece, tiny)).flatten() {
                        Some((from, to)) => {
                            Some(surface.line(from, to, radius, self.tones(piece.ink, piece.position(), pass)[0]))
                        }
                        None if whole => self.stamp(surface, id, &piece, extent * pass.texels, pass)?,
                        None => None,
                    };
                    done.unwrap_or_else(|| {
                        walk.enter(&piece);
                        0.0
                    })
                }
            };
            self.budget.spent += work;
        }
        Ok(())
    }

    /// The stroke and the fill.
    #[inline]
    fn tones(&self, ink: Ink, position: f64, pass: &Pass) -> [Tone; 2] {
        match pass.shares {
            Some(alphas) => {
                let [stroke, fill] = shares_at(position);
                [stroke.times(f32::from(alphas[0]) / 255.0), fill.times(f32::from(alphas[1]) / 255.0)]
            }
            None => [self.paint.stroke(ink, position), self.paint.fill(ink, position)].map(Tone::of),
        }
    }

    fn shape(&self, surface: &mut impl Surface, id: ShapeId, piece: &Piece, tiny: bool, pass: &Pass) -> f64 {
        let [stroke, fill] = self.tones(piece.ink, piece.position(), pass);
        let (radius, start) = (pass.radius * f64::from(piece.width), piece.transform * Point::ZERO);
        match id {
            ShapeId::LINE | ShapeId::DOT if stroke == Tone::CLEAR => 0.0,
            ShapeId::LINE => surface.line(start, piece.transform * Point::new(1.0, 0.0), radius, stroke),
            ShapeId::DOT => surface.line(start, start, radius, stroke),
            _ if tiny && stroke != Tone::CLEAR && radius * pass.texels > 0.4 => {
                let bounds = piece.transform.transform_rect_bbox(self.stage.bounds_of(piece.target));
                surface.line(bounds.center(), bounds.center(), radius + 0.35 * bounds.size().max_side(), stroke)
            }
            _ => {
                let (mesh, transform) =
                    self.stage.mesh(id, piece.transform, surface.mask().rect().inflate(radius + 2.0, radius + 2.0));
                surface.shape(&mesh, transform, radius, stroke, fill)
            }
        }
    }

    /// Paints a whole subtree as one dot, in the colour of its last shape.
    #[inline]
    fn dot(&self, surface: &mut impl Surface, piece: &Piece, extent: f64, pass: &Pass) -> f64 {
        let Target::Node(id) = piece.target else { return 0.0 };
        let node = self.graph.node(id);
        let index = if self.paint.is_indexed() { self.last_index(id, piece.ink.index) } else { 0 };
        let ink = Ink { level: piece.ink.level + node.to_last.0, hue: piece.ink.hue + node.to_last.1, index };
        let [stroke, fill] = self.tones(ink, piece.position(), pass);
        let (mut tone, radius) = match stroke == Tone::CLEAR {
            false => (stroke, pass.radius * f64::from(piece.width) + 0.25 * extent),
            true if self.graph.shapes.iter().any(|shape| shape.outline.has_area()) => (fill, 0.4 * extent),
            true => return 0.0,
        };
        if tone == Tone::CLEAR {
            return 0.0;
        }
        if !self.opaque && self.graph.attractor.is_none_or(|root| root.node != id) {
            // All its shapes lie over each other.
            let alpha = if pass.shares.is_some() { tone.0.iter().sum() } else { tone.0[3] };
            tone = tone.times((1.0 - (1.0 - alpha).max(0.0).powf(node.count.approximate() as f32)) / alpha);
        }
        let center = piece.transform * node.bounds.center();
        surface.line(center, center, radius, tone)
    }

    /// The palette index of a subtree's last shape, as far as a few levels tell it.
    fn last_index(&self, mut id: NodeId, mut index: u8) -> u8 {
        for _ in 0..32 {
            let Some(edge) = self.graph.edges(id).last() else { break };
            index = edge.tint.recolor.map_or(index, |table| self.graph.recolor(table, index));
            let Target::Node(next) = edge.target else { break };
            id = next;
        }
        index
    }

    /// The line that a flattened piece of an attractor has become, unless its children leave a gap along it.
    fn spine(&self, id: NodeId, piece: &Piece, gap: f64) -> Option<(Point, Point)> {
        let (node, [a, b, c, d, ..]) = (self.graph.node(id), piece.transform.as_coeffs());
        let (across, up) = (Vec2::new(a, b) * node.bounds.width(), Vec2::new(c, d) * node.bounds.height());
        let along = if across.hypot2() > up.hypot2() { across } else { up }.normalize();
        let middle = piece.transform * node.bounds.center();
        let spine_from_node = Affine::new([along.x, -along.y, along.y, along.x, 0.0, 0.0])
            * Affine::translate(-middle.to_vec2())
            * piece.transform;
        let stretch = |edge: &crate::graph::Edge| node.hull.bounds_under(spine_from_node * edge.parent_from_target);
        let mut children: Vec<kurbo::Rect> = self.graph.edges(id).iter().map(stretch).collect();
        children.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        let first = children.first()?.x0;
        let last =
            children.iter().try_fold(first, |reach, child| (child.x0 <= reach + gap).then(|| reach.max(child.x1)))?;
        Some((middle + along * first, middle + along * last))
    }

    /// Places a stamp for the piece, if it has one or has earned one.
    #[inline]
    fn stamp(
        &mut self,
        surface: &mut impl Surface,
        id: NodeId,
        piece: &Piece,
        extent: f64,
        pass: &Pass,
    ) -> Result<Option<f64>, Stop> {
        let pad = 2.0 * (pass.radius * pass.texels * f64::from(piece.width) + BORDER);
        if extent + pad > pass.largest_stamp || (!pass.on_screen && extent < LEAST_NESTED) {
            return Ok(None);
        }
        // A copy has only the two ends of its stretch of the gradient, so that must be nearly straight.
        let stretches = self.paint.stretches();
        let straight = pass.shares.is_some() || stretches <= 1 || piece.share * stretches as f64 <= 0.25;
        let Some(stretch) = Stretch::of(piece.transform, pass.texels, &self.quality).filter(|_| straight) else {
            return Ok(None);
        };
        let node = self.graph.node(id);
        let size =
            stretch.to_affine(&self.quality).transform_rect_bbox(node.bounds).size() + kurbo::Size::new(pad, pad);
        let sparsest =
            if pass.on_screen { self.quality.sparsest_stamp_px * pass.texels * pass.texels } else { SPARSEST_NESTED };
        let log_shapes = node.count.log10();
        if size.max_side() > pass.largest_stamp * 1.2
            || log_shapes < 0.4
            || log_shapes < (size.area() / sparsest).log10()
        {
            return Ok(None);
        }
        let ends = [piece.start, piece.start + piece.share];
        let colors_at = |position: f64| [self.paint.stroke(piece.ink, position), self.paint.fill(piece.ink, position)];
        let (alphas, tones) = match pass.shares {
            _ if stretches == 0 => ([0; 2], None),
            Some(alphas) => (alphas, Some(ends.map(shares_at))),
            None => {
                let solid = |Rgba([red, green, blue, _]): Rgba| Tone::of(Rgba([red, green, blue, u8::MAX]));
                (colors_at(piece.position()).map(Rgba::alpha), Some(ends.map(|end| colors_at(end).map(solid))))
            }
        };
        let key = Key { layer: self.layer, node: id, stretch, ink: self.paint.canonical(piece.ink), alphas };
        let (price, has_room) = (if pass.on_screen { size.area() / TEXELS_A_USE } else { 2.0 }, self.stamps.has_room());
        self.budget.spent += 2.0 * VISIT;
        let stamp = match self.stamps.entries.entry(key).or_insert(Entry::Wanted(0)) {
            Entry::Made(stamp) => Arc::clone(stamp),
            Entry::Wanted(uses) if f64::from(*uses + 1) < price || !has_room => {
                *uses += 1;
                return Ok(None);
            }
            Entry::Wanted(_) => self.make(key, piece.width, pass)?,
        };
        let tones = tones.map(|[first, last]| [first[0], last[0], first[1], last[1]]);
        Ok(surface.stamp(&stamp, piece.transform * stamp.node_from_texel, tones))
    }

    fn make(&mut self, key: Key, width: f32, outer: &Pass) -> Result<Arc<Stamp>, Stop> {
        let (stretch, radius) = (key.stretch.to_affine(&self.quality), outer.radius * outer.texels);
        let pad = radius * f64::from(width) + BORDER;
        let bounds = self.graph.node(key.node).hull.bounds_under(stretch).inflate(pad, pad);
        let texel_from_node = Affine::translate(-bounds.origin().to_vec2()) * stretch;
        let shares = (self.paint.stretches() > 0).then_some(key.alphas);
        let size = bounds.size().ceil();
        self.budget.spend(size.area() * TEXEL)?;
        let mut canvas = Canvas::new(size.width as usize, size.height as usize, shares.is_some(), self.opaque);
        let largest_stamp = (size.max_side() - 2.0 * pad) * NESTED_SHARE + 2.0 * pad;
        let pass = Pass { on_screen: false, texels: 1.0, radius, largest_stamp, shares, partial: false };
        let whole = Piece {
            transform: texel_from_node,
            target: Target::Node(key.node),
            ink: key.ink,
            width,
            start: 0.0,
            share: 1.0,
        };
        let children = self.graph.edges(key.node).iter().map(|edge| whole.child(self.graph, edge)).collect();
        self.paint(&mut canvas, children, &pass)?;
        Ok(self.stamps.keep(key, Stamp { canvas, node_from_texel: texel_from_node.inverse(), placed: OnceLock::new() }))
    }
}

/// An opaque stroke and fill at a position along a gradient's stamp.
fn shares_at(position: f64) -> [Tone; 2] {
    let along = position as f32;
    [Tone([1.0 - along, along, 0.0, 0.0]), Tone([0.0, 0.0, 1.0 - along, along])]
}
