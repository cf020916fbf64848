//! Unites bodies, with a port of Emmett Lalish's Manifold. Neighbours are united first, and the union of a node that
//! repeats on a lattice is made only once.

use std::sync::atomic::{AtomicUsize, Ordering};

use glam::DVec3;
use manifold_rust::impl_mesh::ManifoldImpl;
use manifold_rust::linalg::{IVec3, Mat3x4};
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error as Status, OpType};
use rustc_hash::{FxHashMap, FxHashSet};

use super::hull::vector;
use super::thickening::Thickening;
use crate::error::{Error, Result};
use crate::export::solid::SolidMesh;
use crate::export::space::model::Model;
use crate::export::space::polytope::{Face, Polytope};
use crate::job::Job;
use crate::space::{Body, Bounds, Edge, stretch};

/// Shorter edges are collapsed, since the 32-bit floats of an STL might not tell their ends apart.
const TOLERANCE_MM: f64 = 5e-4;
/// A closed surface with less inside is what rounding has left of a gap.
const LEAST_VOLUME_MM3: f64 = 1e-4;
/// Nodes that lie deeper in each other than this are not looked up.
const MAX_NESTING: u32 = 16;

/// A closed surface, or several.
#[derive(Clone)]
pub struct Closed(ManifoldImpl);

impl Closed {
    pub fn of(polytope: &Polytope) -> Self {
        let triangles = polytope.faces.iter().flat_map(Face::triangles);
        let triangles: Vec<IVec3> = triangles.map(|[a, b, c]| IVec3::new(a as i32, b as i32, c as i32)).collect();
        let mut mesh = ManifoldImpl::new();
        mesh.vert_pos = polytope.corners.iter().copied().map(vector).collect();
        mesh.create_halfedges(&triangles, &[]);
        mesh.initialize_original();
        mesh.calculate_bbox();
        mesh.set_epsilon(-1.0, false);
        mesh.sort_geometry();
        mesh.set_normals_and_coplanar();
        Self(mesh)
    }

    pub fn union(&self, other: &Self) -> Result<Self> {
        let united = manifold_rust::boolean3::boolean(&self.0, &other.0, OpType::Add);
        if united.status == Status::NoError && !united.is_empty() {
            Ok(Self(united))
        } else {
            Err(Error::system("its parts could not be united; a slightly different width may succeed"))
        }
    }

    fn moved(&self, by: DVec3) -> Self {
        Self(self.0.transform(&Mat3x4 { w: vector(by), ..Mat3x4::identity() }))
    }

    /// The same with no more triangles than its flat faces need.
    fn simplified(self, tolerance_mm: f64) -> Self {
        Self(Manifold::from_impl(self.0).as_original().simplify(tolerance_mm).into_impl())
    }

    /// The outer surfaces, with their corner at the origin and with exactly this width.
    pub fn into_mesh(self, width_mm: f64) -> SolidMesh {
        let Self(mesh) = self.simplified(TOLERANCE_MM);
        let corners = || mesh.vert_pos.iter().map(|at| DVec3::new(at.x, at.y, at.z));
        let (bounds, mut taken) = (Bounds::of_points(corners()), FxHashSet::default());
        // A reader of STL joins vertices by their places.
        let place = |corner: DVec3| {
            let mut at = ((corner - bounds.min) * (width_mm / bounds.size().x)).as_vec3().to_array();
            while !taken.insert(at.map(f32::to_bits)) {
                at[1] = (at[1] + 1e-6).next_up();
            }
            at
        };
        let triangles = mesh.halfedge.as_chunks().0.iter().map(|edges| edges.map(|edge| edge.start_vert as u32));
        SolidMesh { vertices: corners().map(place).collect(), triangles: triangles.collect() }.keeping(LEAST_VOLUME_MM3)
    }
}

/// One of the bodies that a node is the union of.
enum Member {
    Piece(Body, bool),
    United(Box<Closed>),
}

/// The union of a node, with the place of its origin, its number of pieces, and whether those are grown.
struct Known(Closed, DVec3, usize, bool);

/// A node, and the matrix that places it.
type Key = (u32, [u32; 9]);

/// There is one for a smaller copy that is turned by right angles at most, and whose pieces all show.
pub fn key(model: &Model, body: &Body) -> Option<Key> {
    let Body::Node(id, transform) = body else { return None };
    let (entries, size) = (transform.matrix3.to_cols_array(), stretch(&transform.matrix3));
    let entries = entries.map(|entry| if entry.abs() > 1e-9 * size { (entry as f32).to_bits() } else { 0 });
    let is_copy = size < 1.0 && entries.iter().filter(|&&bits| bits != 0).count() == 3;
    (is_copy && model.all_show()).then_some((id.0, entries))
}

pub struct Uniter<'a> {
    model: &'a Model,
    grain: f64,
    thickening: &'a Thickening,
    /// For each piece that is yet to come, whether it is grown.
    grown: &'a [bool],
    known: FxHashMap<Key, Known>,
    progress: Progress<'a>,
}

/// Counts pieces as they go into unions.
struct Progress<'a> {
    done: AtomicUsize,
    all: usize,
    job: &'a Job,
}

impl<'a> Uniter<'a> {
    pub fn new(model: &'a Model, grain: f64, thickening: &'a Thickening, grown: &'a [bool], job: &'a Job) -> Self {
        let progress = Progress { done: AtomicUsize::new(0), all: grown.len(), job };
        Self { model, grain, thickening, grown, known: FxHashMap::default(), progress }
    }

    pub fn whole(&mut self) -> Result<Closed> {
        self.node(self.model.graph.whole(), 0)?.ok_or_else(|| Error::system("the solid has no parts"))
    }

    fn node(&mut self, top: Edge, nesting: u32) -> Result<Option<Closed>> {
        let (mut members, mut waiting) = (Vec::new(), self.model.open(&top, self.grain).unwrap_or_default());
        waiting.reverse();
        while let Some(edge) = waiting.pop() {
            let middle = self.model.graph.rough_bounds(&edge.body).center();
            if let Some(key) = key(self.model, &edge.body).filter(|_| nesting < MAX_NESTING) {
                members
                    .extend(self.repeated(edge, key, nesting)?.map(|united| (middle, Member::United(united.into()))));
            } else if let Some(inner) = self.model.open(&edge, self.grain) {
                waiting.extend(inner.into_iter().rev());
            } else if self.model.shows(&edge) {
                members.push((middle, Member::Piece(edge.body, self.grown.split_off_first() == Some(&true))));
            }
        }
        (!members.is_empty()).then(|| united(members, self.thickening, &self.progress)).transpose()
    }

    fn repeated(&mut self, edge: Edge, key: Key, nesting: u32) -> Result<Option<Closed>> {
        let Body::Node(_, transform) = edge.body else { return Ok(None) };
        let (origin, before) = (self.thickening.mm_from_world().transform_point3(transform.translation), self.grown);
        let are_all = |count: usize, is_grown: bool| before.iter().take(count).all(|&own| own == is_grown);
        if let Some(Known(united, at, count, _)) = self.known.get(&key).filter(|known| are_all(known.2, known.3)) {
            self.grown = before.get(*count..).unwrap_or_default();
            return self.progress.add(*count).map(|()| Some(united.moved(origin - *at)));
        }
        let Some(united) = self.node(edge, nesting + 1)?.map(|united| united.simplified(1e-9)) else { return Ok(None) };
        let count = before.len() - self.grown.len();
        if are_all(count, before[0]) {
            self.known.insert(key, Known(united.clone(), origin, count, before[0]));
        }
        Ok(Some(united))
    }
}

impl Progress<'_> {
    fn add(&self, count: usize) -> Result<()> {
        self.job.advance(self.done.fetch_add(count, Ordering::Relaxed) as f64 / self.all as f64)
    }
}

/// Each member comes with its middle.
fn united(mut members: Vec<(DVec3, Member)>, thickening: &Thickening, progress: &Progress<'_>) -> Result<Closed> {
    match members.len() {
        1 => match members.swap_remove(0).1 {
            Member::Piece(body, is_grown) => {
                progress.add(1).map(|()| Closed::of(&thickening.polytope(&body, is_grown)))
            }
            Member::United(united) => Ok(*united),
        },
        count => {
            let axis = Bounds::of_points(members.iter().map(|member| member.0)).size().max_position();
            members.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
            let rest = members.split_off(count / 2);
            let (first, second) =
                rayon::join(|| united(members, thickening, progress), || united(rest, thickening, progress));
            progress.job.check().and(first)?.union(&second?)
        }
    }
}
