//! Where a plant's shapes go: into a display list, perhaps with round corners, or into a search for its loops.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use kurbo::{Affine, Point, Vec2};

use super::super::turtle::{ShapeSink, TurtleState};
use super::Plant;
use crate::paint::{BlendMode, Paint};
use crate::plane::display::{Chunk, Look, sortable};
use crate::plane::geom::{FACETS, Loops};
use crate::plane::graph::ColorState;
use crate::plane::raster::{BaseShape, Radius};
use crate::space::Part;

/// Ends that are closer than this share of a line's length are one point.
const SAME_POINT: f64 = 1e-6;

/// Puts what is drawn in a display list.
pub struct ChunkSink<'a> {
    plant: &'a Plant,
    chunk: &'a mut Chunk,
    order: f64,
    origin: u32,
    kept: f64,
}

impl<'a> ChunkSink<'a> {
    pub fn new(plant: &'a Plant, chunk: &'a mut Chunk) -> Self {
        Self { plant, chunk, order: 0.0, origin: 0, kept: 1.0 }
    }

    /// A point as it is seen, and how near it is to the eye.
    #[inline]
    fn projected(&self, corner: DVec3) -> (Point, f64) {
        let seen = if self.plant.is_spatial { self.plant.view_from_space * corner } else { corner };
        (Point::new(seen.x, seen.y), seen.z)
    }

    /// The stroke and the fill.
    #[inline]
    fn paints(&self, pen: &TurtleState) -> [Paint; 2] {
        let Plant { colors, palette, .. } = self.plant;
        let [stroke, fill] =
            colors.precise(ColorState { level: pen.level.into(), ..ColorState::default() }, self.order);
        let stroke = if palette.is_empty() { stroke } else { palette[usize::from(pen.color) % palette.len()] };
        [stroke, if fill[3] > 0.0 { fill } else { stroke }]
    }

    /// Has `add` add a shape with these corners in space.
    #[inline(always)]
    fn push(
        &mut self,
        (paint, level): (Paint, u16),
        nearness: f64,
        corners: &[DVec3],
        add: impl FnOnce(&mut Chunk, &Look),
    ) {
        let (order, exported) = (
            if self.plant.is_spatial { sortable(nearness as f32) } else { self.order.to_bits() },
            self.chunk.exact.len(),
        );
        add(self.chunk, &Look { paint, blend: BlendMode::Normal, order, generation: 0, origin: self.origin });
        if let Some(exact) = self.chunk.exact.get_mut(exported) {
            exact.level = level;
            exact.corners_in_space = corners.iter().filter(|_| self.plant.is_spatial).map(DVec3::to_array).collect();
        }
    }
}

impl ShapeSink for ChunkSink<'_> {
    #[inline]
    fn line(&mut self, from: DVec3, pen: &TurtleState) {
        let ((start, z), (end, end_z), [mut stroke, _]) =
            (self.projected(from), self.projected(pen.at), self.paints(pen));
        // Where branches are dropped, the others are drawn wider, so that the plant looks as dense as before.
        let widening = if self.kept < 1.0 { self.kept.recip().sqrt().min(3.0) } else { 1.0 };
        let radius = (self.plant.colors.width_px * f64::from(pen.width.min(f32::MAX)) / 2.0 * widening).max(0.0);
        if radius == 0.0 {
            stroke[3] = 0.0;
        }
        let radius = if pen.is_width_in_steps { Radius::Scaled(radius) } else { Radius::Pixels(radius) };
        let before = if stroke[3] < 1.0 { self.projected(pen.arrived.as_dvec3()).0.to_vec2() } else { Vec2::ZERO };
        self.push((stroke, pen.level), z.midpoint(end_z), &[from, pen.at], |chunk, look| {
            chunk.line([start, end], before, radius, look)
        });
    }

    fn polygon(&mut self, corners: &[DVec3], pen: &TurtleState) {
        let (origin, _) = self.projected(corners[0]);
        let base =
            Arc::new(BaseShape::polygon(corners.iter().map(|&corner| (self.projected(corner).0 - origin).to_point())));
        let nearness = corners.iter().map(|&corner| self.projected(corner).1).sum::<f64>() / corners.len() as f64;
        let [_, fill] = self.paints(pen);
        self.push((fill, pen.level), nearness, corners, |chunk, look| {
            chunk.fill(&base, Affine::translate(origin.to_vec2()), look)
        });
    }

    fn part(&mut self, part: Part, size: f64, pen: &TurtleState) {
        let (placement, plant) = (pen.placement(), self.plant);
        let seen = if plant.is_spatial { plant.view_from_space * placement.matrix3 } else { placement.matrix3 };
        let outline = part
            .outline([seen.row(0), seen.row(1)])
            .into_iter()
            .map(|corner| placement.transform_point3(corner * size));
        self.polygon(&outline.collect::<Vec<DVec3>>(), pen);
    }

    #[inline]
    fn set_context(&mut self, order: f64, origin: u32, kept: f64) {
        (self.order, self.origin, self.kept) = (order, origin, kept);
    }
}

/// A line whose end waits to learn whether another line goes on from it.
#[derive(Clone, Copy)]
pub struct LastLine {
    /// Where the part that has not been drawn starts, and where the corner would.
    from: DVec3,
    corner_from: DVec3,
    pen: TurtleState,
    context: Context,
}

/// What [`ShapeSink::set_context`] takes.
type Context = (f64, u32, f64);

/// Puts a curve wherever a line starts at the end of the one before. Each gives up a share of its length to the curves.
pub struct Rounding<'a, S> {
    sink: &'a mut S,
    context: Context,
    reach: f64,
    last: Option<LastLine>,
}

impl<'a, S: ShapeSink> Rounding<'a, S> {
    pub fn new(sink: &'a mut S, share: f64, last: Option<LastLine>) -> Self {
        Self { sink, context: (0.0, 0, 1.0), reach: share.min(0.999) / 2.0, last }
    }

    /// Draws the last line, or gives it back if there are more.
    pub fn finish(mut self, has_more: bool) -> Option<LastLine> {
        if let Some(last) = self.last.take_if(|_| !has_more) {
            self.draw(&last, &[last.pen.at]);
        }
        self.last
    }

    /// Draws a line from where it was left through some points. Returns the last step.
    fn draw(&mut self, line: &LastLine, points: &[DVec3]) -> Vec3 {
        let (mut pen, mut from, (order, origin, kept)) = (line.pen, line.from, line.context);
        self.sink.set_context(order, origin, kept);
        for &at in points {
            pen.at = at;
            self.sink.line(from, &pen);
            (pen.arrived, pen.last_width, from) = ((at - from).as_vec3(), pen.width, at);
        }

        pen.arrived
    }
}

impl<S: ShapeSink> ShapeSink for Rounding<'_, S> {
    fn line(&mut self, from: DVec3, pen: &TurtleState) {
        let step = pen.at - from;
        let mut next = LastLine { from, corner_from: pen.at - step * self.reach, pen: *pen, context: self.context };
        if let Some(last) = self.last {
            let turns = (last.pen.at - last.corner_from).normalize().cross(step.normalize()).length() > SAME_POINT;
            if turns && last.pen.at.distance(from) <= SAME_POINT * step.length() {
                next.from = from + step * self.reach;
                let on_curve = |along: f64| last.corner_from.lerp(from, along).lerp(from.lerp(next.from, along), along);
                let points: Vec<DVec3> = (0..=FACETS).map(|n| on_curve(f64::from(n) / f64::from(FACETS))).collect();
                next.pen.arrived = self.draw(&last, &points);
            } else {
                self.draw(&last, &[last.pen.at]);
            }
        }
        self.last = Some(next);
    }

    fn polygon(&mut self, corners: &[DVec3], pen: &TurtleState) {
        self.sink.polygon(corners, pen);
    }

    fn part(&mut self, part: Part, size: f64, pen: &TurtleState) {
        self.sink.part(part, size, pen);
    }

    fn set_context(&mut self, order: f64, origin: u32, kept: f64) {
        self.context = (order, origin, kept);
        self.sink.set_context(order, origin, kept);
    }
}

/// Finds a flat curve's loops, and counts its lines.
#[derive(Default)]
pub struct LoopSink {
    pub loops: Loops,
    pub lines: usize,
}

impl ShapeSink for LoopSink {
    fn line(&mut self, from: DVec3, pen: &TurtleState) {
        self.loops.add(Point::new(from.x, from.y), Point::new(pen.at.x, pen.at.y), SAME_POINT * from.distance(pen.at));
        self.lines += 1;
    }

    fn polygon(&mut self, _: &[DVec3], _: &TurtleState) {}
}
