//! Every shape of a geometry, in world units and painting order: what exports and the library walk.

use std::sync::{Arc, LazyLock};

use kurbo::{Affine, Rect};

use super::{ColorScheme, Style, ViewedList, in_order};
use crate::error::Result;
use crate::job::Job;
use crate::math::stretches;
use crate::paint::{BlendMode, Paint};
use crate::plane::geom::Outline;
use crate::plane::graph::measure::{box_of, least_scale, points_in, points_of, root, tight_bounds};
use crate::plane::graph::{ColorState, Count, Graph, Piece, ShapeId, shapes_under};
use crate::plane::raster::{BaseShape, ShapeKind};
use crate::schema::Rgba;

/// One shape, at full precision.
#[derive(Clone, Copy, Debug)]
pub struct ExportShape<'a> {
    /// It is filled by the even-odd rule.
    pub outline: &'a Outline<f64>,
    /// The box round the outline, before the transform.
    pub bounds: Rect,
    /// Whether the outline is the line from the origin to (1, 0).
    pub is_line: bool,
    pub transform: Affine,
    /// Of its stroke, in multiples of the style's width.
    pub width: f32,
    pub coloring: Coloring,
    pub blend: BlendMode,
    /// Its place in the painting order, from 0 to 1.
    pub position: f64,
    /// If the figure lies in space: its corners there, before any turning of the view.
    pub corners_in_space: &'a [[f64; 3]],
}

#[derive(Clone, Copy, Debug)]
pub enum Coloring {
    /// The style picks its colours by this, and by its position.
    Inherited(ColorState),
    /// Its stroke and its fill, and its level.
    Own([Paint; 2], u16),
}

impl<'a> ExportShape<'a> {
    #[inline]
    pub fn of(graph: &'a Graph, id: ShapeId, piece: &Piece) -> Self {
        let shape = graph.shape(id);
        Self {
            outline: &shape.outline,
            bounds: shape.bounds,
            is_line: id == ShapeId::LINE,
            transform: piece.transform,
            width: piece.width,
            coloring: Coloring::Inherited(piece.color_state),
            blend: BlendMode::Normal,
            position: piece.position(),
            corners_in_space: &[],
        }
    }

    pub fn level(&self) -> u32 {
        match self.coloring {
            Coloring::Inherited(state) => state.level,
            Coloring::Own(_, level) => level.into(),
        }
    }

    pub fn world_bounds(&self) -> Rect {
        self.transform.transform_rect_bbox(self.bounds)
    }
}

#[derive(Debug)]
pub struct Shapes {
    pub colors: ColorScheme,
    /// World units to the radius of a stroke of width 1.
    unit_radius: f64,
    origin: Origin,
}

#[derive(Debug)]
enum Origin {
    /// With the window outside which pieces are skipped.
    Graph(Arc<Graph>, Option<Rect>),
    List(Box<Listed>),
}

/// A display list, and what one walk through it has found.
#[derive(Debug)]
struct Listed {
    list: ViewedList,
    /// What a flood fills.
    flooded: Rect,
    /// Stops the walks that judge it.
    job: Job,
    count: u64,
    points: f64,
    bounds: Option<Rect>,
    widest: f32,
    least_scale: f64,
}

static LINE: LazyLock<BaseShape> = LazyLock::new(BaseShape::line);

impl Shapes {
    pub fn of_graph(graph: Arc<Graph>, style: &Style, window: Option<Rect>, pixel: f64) -> Self {
        let (colors, unit_radius) = (ColorScheme::new(style, &graph), style.stroke_width_px * pixel / 2.0);
        Self { colors, unit_radius, origin: Origin::Graph(graph, window) }
    }

    pub fn of_list(list: ViewedList, flooded: Rect, style: &Style, job: &Job) -> Result<Self> {
        let unit_radius = style.stroke_width_px.max(1e-9) * list.pixel() / 2.0;
        let listed = Listed {
            list,
            flooded,
            job: job.clone(),
            count: 0,
            points: 0.0,
            bounds: None,
            widest: 0.0,
            least_scale: f64::INFINITY,
        };
        let mut found = Listed { list: listed.list.clone(), job: job.clone(), ..listed };
        listed.walk(unit_radius, usize::MAX, &mut |shape| {
            (found.count, found.points) = (found.count + 1, found.points + points_of(shape.outline));
            (found.widest, found.least_scale) =
                (found.widest.max(shape.width), found.least_scale.min(stretches(shape.transform).0));
            grow(&mut found.bounds, shape, Affine::IDENTITY);
            Ok(())
        })?;
        Ok(Self {
            colors: ColorScheme::with_palette(style, None, 0),
            unit_radius,
            origin: Origin::List(Box::new(found)),
        })
    }

    pub fn graph(&self) -> Option<&Graph> {
        if let Origin::Graph(graph, _) = &self.origin { Some(graph) } else { None }
    }

    pub fn count(&self) -> Count {
        match &self.origin {
            Origin::Graph(graph, _) => graph.count(),
            Origin::List(listed) => Count::Exact(listed.count),
        }
    }

    /// About how many points the outlines in the window have.
    pub fn points(&self) -> f64 {
        match &self.origin {
            Origin::Graph(graph, window) => points_in(graph, *window),
            Origin::List(listed) => listed.points,
        }
    }

    /// The exact box round the geometry, strokes' widths left out.
    pub fn bounds(&self) -> Rect {
        match &self.origin {
            Origin::Graph(graph, _) => tight_bounds(graph),
            Origin::List(listed) => listed.bounds.unwrap_or_default(),
        }
    }

    /// A box round the geometry after a transform. It may be slightly too large.
    pub fn bounds_under(&self, transform: Affine) -> Rect {
        match &self.origin {
            Origin::Graph(graph, _) => {
                let root = root(graph);
                graph.hull_of(root.target).bounds_under(transform * root.transform)
            }
            Origin::List(_) if transform == Affine::IDENTITY => self.bounds(),
            Origin::List(_) => {
                let mut bounds = None;
                self.each_of_first(usize::MAX, |shape| grow(&mut bounds, shape, transform));
                bounds.unwrap_or_default()
            }
        }
    }

    /// The width of the widest stroke, in multiples of the style's.
    pub fn widest(&self) -> f32 {
        match &self.origin {
            Origin::Graph(graph, _) => root(graph).width,
            Origin::List(listed) => listed.widest,
        }
    }

    /// The size of the smallest shape, in world units to one of its own.
    pub fn least_scale(&self) -> f64 {
        match &self.origin {
            Origin::Graph(graph, _) => least_scale(graph),
            Origin::List(listed) => listed.least_scale,
        }
    }

    /// The colours of a shape's outline and of its inside. The alpha of one that it lacks is 0.
    #[inline]
    pub fn colors_of(&self, shape: &ExportShape<'_>) -> [Rgba; 2] {
        match shape.coloring {
            Coloring::Inherited(state) => {
                [self.colors.stroke(state, shape.position), self.colors.fill(state, shape.position)]
            }
            Coloring::Own(paints, _) => paints.map(Rgba::of),
        }
    }

    /// The same in floats, in which a faint colour keeps its alpha.
    #[inline]
    pub fn paints_of(&self, shape: &ExportShape<'_>) -> [Paint; 2] {
        match shape.coloring {
            Coloring::Inherited(state) => self.colors.precise(state, shape.position),
            Coloring::Own(paints, _) => paints,
        }
    }

    /// Hands over each shape that may reach into the window, uncut.
    pub fn each(&self, job: &Job, mut visit: impl FnMut(&ExportShape<'_>) -> Result<()>) -> Result<()> {
        self.walk(usize::MAX, &mut |shape| job.check().and_then(|()| visit(shape)))
    }

    /// The same for the shapes among the first so many pieces, for judging the whole at a glance.
    pub fn each_of_first(&self, pieces: usize, mut visit: impl FnMut(&ExportShape<'_>)) {
        let visit = &mut |shape: &ExportShape<'_>| {
            visit(shape);
            Ok(())
        };
        self.walk(pieces, visit).ok();
    }

    fn walk(&self, mut pieces: usize, visit: &mut impl FnMut(&ExportShape<'_>) -> Result<()>) -> Result<()> {
        match &self.origin {
            Origin::Graph(graph, window) => {
                let wanted = |piece: &Piece| {
                    let reach = self.unit_radius * f64::from(piece.width);
                    pieces = pieces.saturating_sub(1);
                    pieces > 0
                        && window.is_none_or(|window| window.inflate(reach, reach).overlaps(box_of(graph, piece)))
                };
                shapes_under(graph, root(graph), wanted)
                    .try_for_each(|(id, piece)| visit(&ExportShape::of(graph, id, &piece)))
            }
            Origin::List(listed) => listed.walk(self.unit_radius, pieces, visit),
        }
    }
}

impl Listed {
    fn walk(
        &self,
        unit_radius: f64,
        most: usize,
        visit: &mut impl FnMut(&ExportShape<'_>) -> Result<()>,
    ) -> Result<()> {
        let over_all = Affine::scale_non_uniform(self.flooded.width(), self.flooded.height())
            .then_translate(self.flooded.center().to_vec2());
        let mut done = 0;
        for slice in self.list.slices(self.list.window()) {
            let chunks = if done < most { self.list.chunks(&slice, &self.job)? } else { break };
            for (number, n) in in_order(&chunks).into_iter().take(most - done).map(|place| place.numbers()) {
                let (run, exact) = (&chunks[number].run, &chunks[number].exact[n]);
                let (shape, is_line) = (&run.shapes[n], run.shapes[n].kind == ShapeKind::Line);
                let base = if is_line { &*LINE } else { run.base(shape) };
                visit(&ExportShape {
                    outline: base.even_odd_outline(),
                    bounds: base.bounds,
                    is_line,
                    transform: if shape.kind == ShapeKind::Flood { over_all } else { exact.transform },
                    width: if is_line { (exact.radius / unit_radius) as f32 } else { 1.0 },
                    coloring: Coloring::Own(
                        if is_line { [shape.paint(), [0.0; 4]] } else { [[0.0; 4], shape.paint()] },
                        exact.level,
                    ),
                    blend: shape.blend,
                    position: (done as f64 + 0.5) / self.count.max(1) as f64,
                    corners_in_space: &exact.corners_in_space,
                })?;
                done += 1;
            }
        }
        Ok(())
    }
}

/// Widens `bounds` to hold a shape after a transform, exactly.
fn grow(bounds: &mut Option<Rect>, shape: &ExportShape<'_>, transform: Affine) {
    let placed = transform * shape.transform;
    if bounds.is_none_or(|bounds| !bounds.contains_rect(placed.transform_rect_bbox(shape.bounds))) {
        let own = kurbo::Shape::bounding_box(&shape.outline.to_path(placed));
        *bounds = Some(bounds.map_or(own, |bounds| bounds.union(own)));
    }
}
