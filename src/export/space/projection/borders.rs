//! The lines that a pen draws: outlines, edges, and the creases where bodies pierce each other.
//!
//! Each edge of each patch is moved outwards a little, to see what lies beyond. There is no line where the same surface
//! goes on, so cubes that stand side by side are one wall. Elsewhere the nearer of the two patches draws it.

use glam::DVec3;
use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::occlusion::LEAST_WIDTH;
use super::{Patch, Projection, Surface};
use crate::export::space::polytope::clip_segment;
use crate::plane::geom::{Polyline, bounding_box};
use crate::schema::Rgba;

/// How far outwards an edge looks: at a neighbour that may be a sliver, and past the cracks between patches.
const NEAR_PROBE: f64 = LEAST_WIDTH / 100.0;
const PROBE: f64 = 2.5 * LEAST_WIDTH;
/// Shorter lines and gaps come from the probe's passing a corner.
const LEAST_LENGTH: f64 = 5.0 * PROBE;
/// Two patches meet in space if one's edge is this near the other's plane.
const MEETING: f64 = 3.0 * PROBE;
/// The cosines of the greatest angles at which flat faces, and curved ones of two bodies, are one surface.
const COPLANAR: f64 = 0.9998;
const SMOOTH: f64 = 0.75;
/// The square of the least distance between colours that a line parts.
const UNLIKE_COLORS: u32 = 60 * 60;

type Boxes = RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>;

impl Projection {
    /// The ends of lines that meet may be this far apart.
    pub const SLACK: f64 = 1.5 * LEAST_LENGTH;

    /// Each line, with the colour of its body.
    pub fn borders(&self) -> Vec<([Point; 2], Rgba)> {
        let rings: Vec<Vec<Point>> = self.patches.par_iter().map(|patch| self.flat(patch)).collect();
        let boxed = |(n, ring): (usize, &Vec<Point>)| {
            let Rect { x0, y0, x1, y1 } = bounding_box(ring.iter().copied()).filter(|_| ring.len() > 2)?;
            Some(GeomWithData::new(Rectangle::from_corners([x0, y0], [x1, y1]), n))
        };
        let boxes: Boxes = RTree::bulk_load(rings.iter().enumerate().filter_map(boxed).collect());
        let lines_of = |(n, ring): (usize, &Vec<Point>)| -> Vec<[Point; 2]> {
            match ring[..] {
                [start, end] => vec![[start, end]],
                _ => (0..ring.len()).flat_map(|edge| self.drawn_of(n, edge, &rings, &boxes)).collect(),
            }
        };
        let colored = |patch: (usize, &Vec<Point>)| {
            let color = self.patches[patch.0].color;
            lines_of(patch).into_iter().map(move |line| (line, color))
        };
        rings.par_iter().enumerate().flat_map_iter(colored).collect()
    }

    /// The stretches of one edge of the `n`th patch that are drawn.
    fn drawn_of(&self, n: usize, edge: usize, rings: &[Vec<Point>], boxes: &Boxes) -> Vec<[Point; 2]> {
        let (patch, next) = (&self.patches[n], (edge + 1) % rings[n].len());
        let (start, end) = (rings[n][edge], rings[n][next]);
        let (length, outwards) = (start.distance(end), (start - end).normalize().turn_90());
        let [near, far] = [NEAR_PROBE, PROBE].map(|distance| [start, end].map(|at| at + outwards * distance));
        let within = |ring: &[Point], probe: [Point; 2]| {
            let sides = ring.iter().zip(ring.iter().cycle().skip(1)).filter(|(from, to)| from.distance(**to) > 1e-10);
            clip_segment(sides.map(|(&from, &to)| probe.map(|at| Vec2::cross(at - from, to - from))))
        };
        let shown = within(Polyline::of_rect(self.camera.picture).vertices(), far);
        let Some([first, last]) = shown.filter(|_| length > LEAST_LENGTH) else { return Vec::new() };
        let [from, to] = [edge, next].map(|corner| patch.corners[corner]);
        let in_space = |share: f64| {
            let [near, far] = [(1.0 - share) / self.camera.scale(from), share / self.camera.scale(to)];
            from.lerp(to, far / (near + far))
        };
        let Rect { x0, y0, x1, y1 } = Rect::from_points(start, end).inset(PROBE);
        let mut undrawn: Vec<[f64; 2]> = (boxes
            .locate_in_envelope_intersecting(AABB::from_corners([x0, y0], [x1, y1])))
        .flat_map(|other| {
            [near, far].into_iter().filter_map(|probe| Some((other.data, within(&rings[other.data], probe)?)))
        })
        .filter(|&(other, [from, to])| !self.draws(patch, &self.patches[other], n < other, in_space(from.midpoint(to))))
        .map(|(_, stretch)| stretch)
        .chain([[last, 1.0]])
        .collect();
        undrawn.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut reached, mut drawn) = (first, Vec::new());
        for [from, to] in undrawn {
            drawn.extend(
                ((from - reached) * length > LEAST_LENGTH).then(|| [reached, from].map(|share| start.lerp(end, share))),
            );
            reached = reached.max(to);
        }
        drawn
    }

    /// Whether a patch draws the border that it has with another at a point. Where the two meet, the first does.
    fn draws(&self, own: &Patch, other: &Patch, is_first: bool, point: DVec3) -> bool {
        let is_one_body = own.body == other.body;
        let height = other.plane.dot(point.extend(1.0)) / self.camera.scale(point);
        if !is_one_body && height.abs() > MEETING {
            return height > 0.0;
        }
        let cosine = own.plane.truncate().dot(other.plane.truncate());
        let is_smooth = match (own.surface, other.surface) {
            (Surface::Tube, Surface::Tube) => true,
            (Surface::Curved, Surface::Curved) => is_one_body || cosine > SMOOTH,
            (Surface::Sheet(true), Surface::Sheet(true)) => cosine > SMOOTH,
            _ => cosine > COPLANAR,
        };
        is_first && !(is_smooth && own.color.distance_squared(other.color) < UNLIKE_COLORS)
    }
}
