//! Binary glTF 2.0, in the scene's own coordinates.
//!
//! Each shape's mesh is stored once, and `EXT_mesh_gpu_instancing` lists its places. An instance has a move, a turn and a
//! scale, but no shear and no colour. So instances are grouped by colour, and what is sheared goes into one merged mesh,
//! as single triangles do.

mod container;
mod mesh;

use std::collections::BTreeMap;
use std::io::Write;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use rustc_hash::FxHashSet;

use self::container::Container;
use self::mesh::Mesh;
use super::model::{Limit, Model, Next, all_transparent};
use super::polytope::{Polytope, triangles_of, tube_frame};
use crate::error::{Error, Result};
use crate::export::options::MERGED;
use crate::job::Job;
use crate::scene::Scene;
use crate::schema::Rgba;
use crate::space::{Body, Edge, Part, Shape, principal_axes};

/// That is about 250 MB: an instance takes as much room as a triangle of the merged mesh.
const LIMIT: Limit = Limit { subject: "the GLB", most: 4e6, unit: "instances and triangles", coarseness: 8.0 };
const LEAST_SIDES: u32 = 8;
/// Each colour of the instances is a material, and a draw call.
const MAX_MATERIALS: usize = 512;
/// A tube's narrow end is one of so many shares of its wide one.
const TAPERS: f64 = 64.0;
/// The sizes that 32-bit floats hold, with room for their squares.
const SIZES: std::ops::Range<f64> = 1e-15..1e15;

/// A mesh that instances share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Solid(Shape),
    /// From radius 1 at the origin to so many [`TAPERS`] at height 1.
    Cone(u8),
    Sheet(Part),
}

/// A scale, then a turn, and then a move.
type Placing = (DVec3, DQuat, DVec3);

/// Returns a line about what the file holds.
pub fn write(scene: &Scene, is_merged: bool, file: &mut impl Write, job: &Job) -> Result<String> {
    let fits = |model: &Model| {
        let cost = |piece: &Edge| match instances(model, &piece.body).filter(|_| !is_merged) {
            Some(instances) => instances.len() as f64,
            None => triangles_of(&piece.body, LEAST_SIDES),
        };
        let may_fit = model.graph.is_attractor() || model.graph.root().count.approximate() <= LIMIT.most;
        Ok((may_fit && model.fits(LIMIT.most, |edge| next(model, edge, is_merged), cost, job)?).then_some(()))
    };
    let (model, ()) = Model::fitting(scene, &LIMIT, job, fits)?;
    let pieces: Vec<Edge> = model.pieces(|edge| next(&model, edge, is_merged)).collect();
    let sides = sides_for(&pieces);
    if pieces.is_empty() {
        return Err(all_transparent());
    } else if !SIZES.contains(&model.graph.root().bounds.side()) {
        return Err(Error::limit(format!("a GLB holds sizes from {:e} to {:e} only", SIZES.start, SIZES.end)));
    }
    let rounded = rounding(pieces.iter().map(|piece| model.color(piece)).collect());
    let (mut merged, mut groups) = (<[Mesh; 2]>::default(), BTreeMap::<(Form, [u8; 4]), Vec<Placing>>::new());
    let mut balls: FxHashSet<[u32; 4]> = FxHashSet::default();
    for (n, piece) in pieces.iter().enumerate() {
        job.advance(0.8 * n as f64 / pieces.len() as f64)?;
        let color = model.color(piece);
        let Some(instances) = instances(&model, &piece.body).filter(|_| !is_merged) else {
            merged[usize::from(color.alpha() < u8::MAX)].add(&piece.body, sides, Some(color));
            continue;
        };
        if rounded(color) != color {
            job.notice(format!(
                "instances have {MAX_MATERIALS} colours at most, so like ones are one; {MERGED} keeps all"
            ));
        }
        for (form, placing @ (scale, _, at)) in instances {
            // Two tubes share the ball at their joint.
            let is_cap = matches!((piece.body, form), (Body::Tube(..), Form::Solid(_)));
            if !is_cap || balls.insert(at.extend(scale.x).as_vec4().to_array().map(f32::to_bits)) {
                groups.entry((form, rounded(color).0)).or_default().push(placing);
            }
        }
    }
    let (mut container, mut stored) = (Container::default(), BTreeMap::new());
    for ((form, color), placings) in &groups {
        let (name, primitive) =
            stored.entry(*form).or_insert_with(|| (form.name(), container.primitive(&form.mesh(sides)))).clone();
        container.node(&name, primitive, Rgba(*color), placings);
    }
    for (mesh, is_translucent) in merged.iter().zip([false, true]).filter(|(mesh, _)| !mesh.indices.is_empty()) {
        let primitive = container.primitive(mesh);
        container.merged_node(primitive, is_translucent);
    }
    let bytes = container.write(&scene.title, file)?;
    let (instances, triangles) =
        (groups.values().map(Vec::len).sum::<usize>(), merged.iter().map(|mesh| mesh.indices.len()).sum::<usize>());
    let meshes = if stored.len() == 1 { "1 mesh".into() } else { format!("{} meshes", stored.len()) };
    let parts = [(instances, format!("instances of {meshes}")), (triangles, "triangles".into())];
    let parts: Vec<String> =
        parts.iter().filter(|part| part.0 > 0).map(|(count, noun)| format!("{count} {noun}")).collect();
    Ok(format!("{}, in {}", parts.join(" and "), indicatif::DecimalBytes(bytes)))
}

/// A leaf stays whole if it can be an instance.
fn next(model: &Model, edge: &Edge, is_merged: bool) -> Next {
    let is_instance = !is_merged && model.sheet(&edge.body).is_some() && instances(model, &edge.body).is_some();
    if is_instance { Next::Keep } else { Next::Open(model.grain()) }
}

/// Round pieces get fewer sides when there are many pieces.
fn sides_for(pieces: &[Edge]) -> u32 {
    let drawn = |sides: u32| pieces.iter().map(|piece| triangles_of(&piece.body, sides)).sum::<f64>();
    [48, 32, 24, 16, 12].into_iter().find(|&sides| drawn(sides) <= LIMIT.most / 4.0).unwrap_or(LEAST_SIDES)
}

/// A body as instances, unless it is sheared or a single triangle.
fn instances(model: &Model, body: &Body) -> Option<Vec<(Form, Placing)>> {
    let ball = |at: DVec3, radius: f64| (Form::Solid(Shape::Sphere), (DVec3::splat(2.0 * radius), DQuat::IDENTITY, at));
    Some(match *body {
        Body::Node(_, transform) => vec![(Form::Sheet(model.sheet(body)?), placing(transform)?)],
        Body::Solid(Shape::Sphere, transform) => {
            let (axes, lengths) = principal_axes(&transform.matrix3);
            vec![(Form::Solid(Shape::Sphere), (lengths, DQuat::from_mat3(&axes), transform.translation))]
        }
        Body::Solid(shape, transform) => vec![(Form::Solid(shape), placing(transform)?)],
        Body::Tube([start, end], [first, last]) if first < last => {
            return instances(model, &Body::Tube([end, start], [last, first]));
        }
        Body::Tube(ends @ [start, end], [thick, thin]) => {
            let (scale, turn) = (DVec3::new(thick, start.distance(end), thick), tube_frame(ends).matrix3);
            let cone = (Form::Cone((TAPERS * thin / thick).round() as u8), (scale, DQuat::from_mat3(&turn), start));
            [ball(start, thick), ball(end, thin)].into_iter().chain((scale.y > 0.0).then_some(cone)).collect()
        }
        Body::Face(..) | Body::Haze(..) => return None,
    })
}

/// Each shape is its own mirror image in x, so a mirrored one needs no negative scale, which would turn it inside out.
fn placing(DAffine3 { mut matrix3, translation }: DAffine3) -> Option<Placing> {
    matrix3.x_axis *= matrix3.determinant().signum();
    let scale = DVec3::from([0, 1, 2].map(|n| matrix3.col(n).length()));
    let turn = matrix3 * DMat3::from_diagonal(scale.recip());
    (turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, 1e-4).then(|| (scale, DQuat::from_mat3(&turn), translation))
}

/// Rounds colours to the finest steps that leave few enough of these.
fn rounding(colors: FxHashSet<Rgba>) -> impl Fn(Rgba) -> Rgba {
    let rounded =
        |Rgba(bytes): Rgba, step: f32| Rgba(bytes.map(|byte| ((f32::from(byte) / step).round() * step) as u8));
    let count = |step: f32| colors.iter().map(|&color| rounded(color, step)).collect::<FxHashSet<Rgba>>().len();
    let steps = [255u8, 85, 51, 32, 24, 16, 12, 8, 6].map(|steps| 255.0 / f32::from(steps));
    let step = steps.into_iter().find(|&step| count(step) <= MAX_MATERIALS).unwrap_or(85.0);
    move |color| rounded(color, step)
}

impl Form {
    fn name(self) -> String {
        match self {
            Self::Solid(shape) => Shape::NAMES[shape as usize].into(),
            Self::Cone(_) => "tube".into(),
            Self::Sheet(part) => format!("{part:?}").to_lowercase(),
        }
    }

    fn mesh(self, sides: u32) -> Mesh {
        let mut mesh = Mesh::default();
        match self {
            Self::Solid(shape) => mesh.add(&Body::Solid(shape, DAffine3::IDENTITY), sides, None),
            Self::Cone(taper) => {
                mesh.add_polytope(&Polytope::turned(&[(1.0, 0.0), (f64::from(taper) / TAPERS, 1.0)], sides, true))
            }
            Self::Sheet(part) => part.bodies(Part::STRIPS).iter().for_each(|body| mesh.add(body, LEAST_SIDES, None)),
        }
        mesh
    }
}
