//! A figure in space as one closed body for a printer, with z up.
//!
//! ```text
//! pieces ─► thickened ─► grown where a joint is weak ─► united ─► cavities filled
//! ```

mod hull;
mod joints;
mod thickening;
mod union;

use glam::{DAffine3, DMat3, DVec3};

use self::thickening::Thickening;
use self::union::{Closed, Uniter};
use super::model::{Limit, Model, Next, all_transparent};
use super::polytope::Polytope;
use crate::error::{Error, Mention, Result};
use crate::export::options::{BASE_MM, LINE_MM, SolidOptions, WIDTH_MM};
use crate::export::solid::{SolidMesh, check_side, no_width};
use crate::job::Job;
use crate::scene::Scene;
use crate::space::{Body, Bounds, Edge, Shape};

/// Uniting them takes about a gigabyte.
const LIMIT: Limit = Limit { subject: "the solid", most: 6e5, unit: "triangles to unite", coarseness: 5.0 };
/// Where solids repeat on a lattice, no more than this share of them is united anew.
const LATTICE_SHARE: f64 = 0.3;

/// The scene's y is the printer's z.
const UPRIGHT: DMat3 = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y);

pub fn build(scene: &Scene, options: &SolidOptions, job: &Job) -> Result<SolidMesh> {
    options.check()?;
    let (model, (pieces, grain)) = Model::fitting(scene, &LIMIT, job, |model| gather(model, options, job))?;
    if pieces.is_empty() {
        return Err(all_transparent());
    }
    let (thickening, _) = fitted(&model, &pieces, &vec![false; pieces.len()], options)?;
    let grown = joints::weak(&pieces, &thickening, &job.part(0.0, 0.2))?;
    let (thickening, bounds) = fitted(&model, &pieces, &grown, options)?;
    notices(&pieces, &grown, &thickening, options).for_each(|notice| job.notice(notice));
    let mut body = Uniter::new(&model, grain, &thickening, &grown, &job.part(0.2, 0.95)).whole()?;
    if options.base_mm > 0.0 {
        body = body.union(&Closed::of(&plate(bounds, options)))?;
    }
    let mesh = body.into_mesh(options.width_mm);
    let volumes = mesh.volumes();
    if volumes.len() > 1 {
        job.notice(loose_pieces(scene, &volumes, options));
    }
    Ok(mesh)
}

/// The pieces, and the width of a line in world units.
fn gather(model: &Model, options: &SolidOptions, job: &Job) -> Result<Option<(Vec<Edge>, f64)>> {
    let size = model.graph.tight_bounds(UPRIGHT).size();
    if size.x <= size.max_element() * 1e-9 {
        return Err(no_width());
    }
    let scale = options.figure_width_mm() / size.x;
    check_side(size.max_element() * scale, options)?;
    let (thickening, grain) = (Thickening::new(scale, options.line_mm), options.line_mm / scale);
    let branchings = model.graph.nodes.iter().filter(|node| node.edges.len() > 1);
    let mut copies =
        branchings.flat_map(|node| &node.edges).filter(|edge| matches!(edge.body, Body::Node(..))).peekable();
    let share = if copies.peek().is_some() && copies.all(|edge| union::key(model, &edge.body).is_some()) {
        LATTICE_SHARE
    } else {
        1.0
    };
    let pieces =
        model.gathered(LIMIT.most, |_| Next::Open(grain), |piece| share * thickening.triangles(&piece.body), job)?;
    Ok(pieces.map(|pieces| (pieces, grain)))
}

/// The scale at which the thickened pieces have the figure's width, and the box round them in millimetres.
fn fitted(model: &Model, pieces: &[Edge], grown: &[bool], options: &SolidOptions) -> Result<(Thickening, Bounds)> {
    let (wanted, width) = (options.figure_width_mm(), model.graph.tight_bounds(UPRIGHT).size().x);
    let measured = |scale: f64| {
        let thickening = Thickening::new(scale, options.line_mm);
        let boxes = pieces.iter().zip(grown).map(|(piece, &is_grown)| thickening.bounds(model, &piece.body, is_grown));
        (thickening, boxes.fold(Bounds::EMPTY, Bounds::union))
    };
    (0..2).try_fold(measured(wanted / width), |(thickening, bounds), _| {
        let scale = thickening.scale + (wanted - bounds.size().x) / width;
        let too_wide = || Error::input(format!("{LINE_MM} {} is too wide for {WIDTH_MM} {wanted}", options.line_mm));
        if scale > 0.0 { Ok(measured(scale)) } else { Err(too_wide()) }
    })
}

/// The figure is sunk into the plate, so that even a point holds.
fn plate(bounds: Bounds, options: &SolidOptions) -> Polytope {
    let size = (bounds.size() + 2.0 * options.margin_mm()).with_z(options.base_mm);
    let top = bounds.min.z + options.line_mm.min(options.base_mm * 0.9);
    let middle = DAffine3::from_translation(bounds.center().with_z(top - size.z / 2.0));
    Polytope::unit(Shape::Cube, 4).under(&(middle * DAffine3::from_scale(size)))
}

fn notices(
    pieces: &[Edge],
    grown: &[bool],
    thickening: &Thickening,
    options: &SolidOptions,
) -> impl Iterator<Item = String> {
    let (all, &SolidOptions { line_mm, nozzle_mm, .. }) = (pieces.len(), options);
    let thin = pieces.iter().filter(|piece| thickening.is_thin(&piece.body)).count();
    let grown = grown.iter().filter(|&&is_grown| is_grown).count();
    let notices = [
        (thin > 0, format!("{thin} of the {all} parts are thinner than {LINE_MM} {line_mm}, and are thickened")),
        (
            grown > 0,
            format!("{grown} of the {all} parts hold by less than {line_mm} mm, and are grown until they hold"),
        ),
        (
            thin > 0 && line_mm < nozzle_mm,
            format!("parts of {line_mm} mm are finer than a {nozzle_mm} mm nozzle; {LINE_MM} {nozzle_mm} would print"),
        ),
    ];
    notices.into_iter().filter(|notice| notice.0).map(|notice| notice.1)
}

fn loose_pieces(scene: &Scene, volumes: &[f64], options: &SolidOptions) -> String {
    let share = volumes.iter().copied().fold(0.0, f64::max) / volumes.iter().sum::<f64>();
    let mut cures = vec![format!("a greater {LINE_MM}, which closes the gaps between thin parts")];
    if scene.values.get("levels").is_some() && scene.values.text("levels") == "last" {
        cures.push(format!("the larger solids too ({})", Mention::Setting("levels", "all")));
    }
    cures.extend((options.base_mm == 0.0).then(|| format!("a plate for those on the ground ({BASE_MM} 2)")));
    let (count, percent) = (volumes.len(), (share * 100.0).floor());
    format!("the solid is {count} loose pieces, and the largest is {percent}% of it; try {}", cures.join(", or "))
}
