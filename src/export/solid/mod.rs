//! Solids for a 3D printer: the fractal extruded, or a stack of ever closer views of it.
//!
//! ```text
//! subject → layers of marks → sheets on a grid → tiers → mesh → STL, 3MF
//! ```

mod advice;
mod fit;
mod layers;
mod marks;
mod mesh;
mod options;
mod pen;
mod region;
mod stl;
#[cfg(test)]
mod tests;
mod three_mf;
mod tiers;

use std::io::Write;

pub use options::Options;

use super::Format;
use super::detail::Tool;
use super::subject::Subject;
use crate::error::Result;
use crate::job::Job;
use layers::{Layers, Zoom, in_layer};
use mesh::Mesh;
use options::Measures;

/// Writes the subject as an STL or a 3MF, warns of what will not print, and gives a line about its size.
pub fn write(
    subject: Subject,
    format: Format,
    width_mm: f64,
    options: &Options,
    out: &mut impl Write,
    job: &Job,
) -> Result<String> {
    let title = subject.scene.title.clone();
    let mesh = build(subject, &Measures::new(width_mm, options)?, &job.part(0.0, 0.9))?;
    match format {
        Format::ThreeMf => three_mf::write(&mesh, &title, out, &job.part(0.9, 1.0))?,
        _ => stl::write(&mesh, out, &job.part(0.9, 1.0))?,
    }
    Ok(mesh.report())
}

fn build(subject: Subject, measures: &Measures, job: &Job) -> Result<Mesh> {
    if subject.window.width() <= subject.rounding() {
        return Err(fit::no_width());
    }
    let layers = gather(&subject, measures, &job.part(0.0, 0.05))?;
    let (sheets, bounds) = fit::sheets(&layers, measures, &job.part(0.05, 0.6))?;
    if let Some(layer) = sheets.iter().position(|sheet| sheet.body.is_empty()) {
        return Err(in_layer(Subject::nothing_in_view(), layer as u32));
    }
    let on_the_bed = !measures.is_stack() && measures.options.base_mm == 0.0;
    let pieces = if on_the_bed { sheets[0].body.firm_pieces() } else { 1 };
    let mesh = Mesh::new(&tiers::tiers(sheets, bounds, measures, &job.part(0.6, 0.8))?, &job.part(0.8, 1.0))?;
    if measures.is_stack() {
        let pieces = mesh.volumes().iter().filter(|&&volume| volume > 0.0).count();
        if pieces > 1 {
            job.notice(advice::loose_layers(pieces, measures));
        }
    } else if pieces > 1 {
        let stroked = advice::has_strokes(&subject);
        job.notice(advice::loose_pieces(pieces, stroked, depth_in_one_piece(subject, measures, &job.part(1.0, 1.0))));
    }
    Ok(mesh)
}

/// The layers, with warnings about their detail before the long work starts.
fn gather(subject: &Subject, measures: &Measures, job: &Job) -> Result<Layers> {
    let zoom = measures.is_stack().then(|| Zoom::new(subject, measures));
    let bottom = zoom.as_ref().map(|zoom| zoom.subject(0)).transpose()?;
    let bottom = bottom.as_ref().unwrap_or(subject);
    let layers = zoom.map_or_else(|| Layers::single(subject, job), |zoom| zoom.layers(job));
    let layers = layers.map_err(|error| measures.advise(bottom, error))?;
    for warning in [advice::thin_lines(bottom, measures), advice::fine_detail(bottom, measures)].into_iter().flatten() {
        job.notice(warning);
    }
    Ok(layers)
}

/// A lower depth at which the extrusion prints, and is one piece.
fn depth_in_one_piece(mut subject: Subject, measures: &Measures, job: &Job) -> Option<u32> {
    let too_deep = subject.graph.depth.min(measures.finest_depth(&subject)? + 1);
    subject.scene.clone().greatest_depth(too_deep, |graph| {
        let mut pieces = || -> Result<usize> {
            subject.graph = subject.scene.graph_at(graph.depth)?;
            Ok(fit::sheets(&Layers::single(&subject, job)?, measures, job)?.0[0].body.firm_pieces())
        };
        pieces() == Ok(1)
    })
}
