//! Takes from each face what other bodies hide.

use glam::{DVec3, DVec4};
use kurbo::{Point, Rect};
use rstar::{AABB, RTree, RTreeObject};
use rustc_hash::FxHashSet;

use super::Patch;
use super::camera::Camera;
use crate::export::space::polytope::{Face, Polytope, clip_segment};
use crate::job::Job;
use crate::plane::geom::bounding_box;

/// What shows by less than this is dropped. Scripts place their solids in 32-bit floats, so those leave such cracks.
pub const LEAST_WIDTH: f64 = 1e-5;
/// Of two faces that are this near each other, the later one shows.
const TIE: f64 = 2e-6;
/// What is hidden by less than this is rounding.
const ROUNDING: f64 = 1e-9;

/// The room that a convex body hides from the eye, itself included.
pub struct Occluder {
    /// Through the eye and the edges of the body's outline.
    sides: Vec<DVec4>,
    fronts: Vec<DVec4>,
    body: u32,
    /// Its box in the picture, at its nearest depth.
    envelope: AABB<[f64; 3]>,
}

pub struct Occluders {
    tree: RTree<Occluder>,
    camera: Camera,
}

impl RTreeObject for Occluder {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        self.envelope
    }
}

/// The part of a convex polygon, or of a line, that is not outside a plane.
pub fn clipped(polygon: Vec<DVec3>, plane: DVec4) -> Option<Vec<DVec3>> {
    let height = |corner: &DVec3| plane.dot(corner.extend(1.0));
    if polygon.iter().all(|corner| height(corner) <= 0.0) {
        return Some(polygon);
    } else if let [start, end] = polygon[..] {
        return Some(clip_segment([[start, end].each_ref().map(height)])?.map(|share| start.lerp(end, share)).into());
    }
    let mut kept: Vec<DVec3> = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (start, end) = (height(from), height(to));
        kept.extend((start <= 0.0).then_some(from));
        kept.extend((start * end < 0.0).then(|| from.lerp(*to, start / (start - end))));
    }
    (kept.len() > 2).then_some(kept)
}

impl Occluder {
    /// `front` are the faces that look at the eye, and `patches` their parts in the picture.
    pub fn new(polytope: &Polytope, front: &[(&Face, DVec4)], patches: &[Patch], camera: &Camera) -> Option<Self> {
        let corners = || patches.iter().flat_map(|patch| &patch.corners);
        let Rect { x0, y0, x1, y1 } = bounding_box(corners().map(|&corner| camera.project(corner)))?;
        let z = corners().map(|corner| corner.z).fold(f64::MIN, f64::max) + 2.0 * TIE;
        let edges = || front.iter().flat_map(|(face, _)| face.edges());
        let all: FxHashSet<[u32; 2]> = edges().collect();
        let side = |ends: [u32; 2]| {
            let [from, to] = ends.map(|end| polytope.corners[end as usize]);
            let normal = (to - from).cross(camera.towards_eye(from)).try_normalize()?;
            Some(normal.extend(-normal.dot(from)))
        };
        Some(Self {
            sides: edges().filter(|&[from, to]| !all.contains(&[to, from])).filter_map(side).collect(),
            fronts: front.iter().map(|face| face.1).collect(),
            body: patches[0].body,
            envelope: AABB::from_corners([x0, y0, z], [x1, y1, z]),
        })
    }

    /// The planes within which it hides another body.
    fn planes(&self, body: u32) -> impl Iterator<Item = DVec4> + Clone {
        let tie = DVec4::W * if self.body > body { -TIE } else { TIE };
        self.sides.iter().copied().chain(self.fronts.iter().map(move |&front| front + tie))
    }
}

impl Occluders {
    pub fn new(all: Vec<Occluder>, camera: Camera) -> Self {
        Self { tree: RTree::bulk_load(all), camera }
    }

    /// The parts of a face that show. Those that do not are handed to `hide`. It stops early once the job is cancelled.
    pub fn parts_that_show(&self, mut face: Patch, mut hide: impl FnMut(Vec<DVec3>), job: &Job) -> Vec<Patch> {
        let (mut waiting, mut shown) = (vec![std::mem::take(&mut face.corners)], Vec::new());
        while let Some(part) = waiting.pop().filter(|_| job.check().is_ok()) {
            if self.width(&part) < LEAST_WIDTH {
                continue;
            }
            // What hides its middle is likely to hide most of it.
            let middle = part.iter().sum::<DVec3>() / part.len() as f64;
            let hides_middle = |it: &&Occluder| it.planes(face.body).all(|plane| plane.dot(middle.extend(1.0)) < 0.0);
            let mut candidates = self.before(&[middle]).filter(hides_middle).chain(self.before(&part));
            match candidates.find_map(|occluder| self.without(&part, occluder, face.body)) {
                Some((hidden, rest)) => {
                    hide(hidden);
                    waiting.extend(rest);
                }
                None => shown.push(Patch { corners: part, ..face }),
            }
        }
        shown
    }

    /// The bodies whose boxes reach in front of a polygon.
    fn before(&self, polygon: &[DVec3]) -> impl Iterator<Item = &Occluder> + use<'_> {
        let Rect { x0, y0, x1, y1 } =
            bounding_box(polygon.iter().map(|&at| self.camera.project(at))).unwrap_or_default();
        let z = polygon.iter().map(|corner| corner.z).fold(f64::MAX, f64::min);
        self.tree.locate_in_envelope_intersecting(AABB::from_corners([x0, y0, z], [x1, y1, f64::MAX]))
    }

    /// What the occluder hides of a body's polygon, if anything, and the convex parts that are left.
    fn without(&self, polygon: &[DVec3], occluder: &Occluder, body: u32) -> Option<(Vec<DVec3>, Vec<Vec<DVec3>>)> {
        let (planes, height) = (occluder.planes(body), |plane: DVec4, corner: &DVec3| plane.dot(corner.extend(1.0)));
        let is_apart = |plane: DVec4| polygon.iter().all(|corner| height(plane, corner) > -ROUNDING);
        if occluder.body == body || planes.clone().any(is_apart) {
            return None;
        }
        let hidden =
            planes.clone().try_fold(polygon.to_vec(), clipped).filter(|hidden| self.width(hidden) > ROUNDING)?;
        // Only the planes along the hidden part's edges cut, so that the parts are few.
        let touching = |plane: DVec4| hidden.iter().filter(|corner| height(plane, corner) > -ROUNDING).count();
        let (mut rest, mut parts) = (Some(polygon.to_vec()), Vec::new());
        for plane in planes.filter(|&plane| touching(plane) >= (hidden.len() - 1).min(2)) {
            parts.extend(rest.clone().and_then(|rest| clipped(rest, -plane)));
            rest = rest.and_then(|rest| clipped(rest, plane));
        }
        Some((hidden, parts))
    }

    /// About how wide a polygon is in the picture, or how long a line.
    fn width(&self, polygon: &[DVec3]) -> f64 {
        let first: Point = self.camera.project(polygon[0]);
        let spokes = || polygon[1..].iter().map(|&corner| self.camera.project(corner) - first);
        let length = spokes().map(|spoke| spoke.hypot2()).fold(1e-40, f64::max).sqrt();
        let area = spokes().zip(spokes().skip(1)).map(|(from, to)| from.cross(to)).sum::<f64>() / 2.0;
        if polygon.len() == 2 { length } else { area.abs() / length }
    }
}
