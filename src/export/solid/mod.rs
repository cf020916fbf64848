//! Solids for a 3D printer: the fractal extruded, or a stack of ever closer views of it.
//!
//! ```text
//! artwork → layers of shapes → slices on a grid → tiers → mesh → STL, 3MF
//! ```

mod advice;
mod cut;
mod dimensions;
mod fit;
mod layers;
mod mesh;
mod paint;
mod region;
mod stl;
mod stroker;
#[cfg(test)]
pub mod tests;
mod three_mf;
mod tiers;

use std::io::Write;

pub use cut::{BorderShape, CutPart, part};
pub use dimensions::MAX_LAYERS;
pub use fit::{check_side, no_width};
use layers::{Layers, Zoom, in_layer};
pub use mesh::SolidMesh;

use super::artwork::Artwork;
use super::format::Format;
use super::options::SolidOptions;
use super::resolution::Tool;
use crate::error::Result;
use crate::export::messages::nothing_in_view;
use crate::job::Job;

/// Writes an STL or a 3MF, and gives a line about its size.
pub fn write(mesh: &SolidMesh, title: &str, format: Format, out: &mut impl Write, job: &Job) -> Result<String> {
    match format {
        Format::ThreeMf => three_mf::write(mesh, title, out, job)?,
        _ => stl::write(mesh, out, job)?,
    }
    Ok(mesh.report())
}

/// Warns of what will not print.
pub fn build(artwork: Artwork, options: &SolidOptions, job: &Job) -> Result<SolidMesh> {
    options.check()?;
    if artwork.window.width() <= artwork.rounding {
        return Err(fit::no_width());
    }
    let layers = gather(&artwork, options, &job.part(0.0, 0.05))?;
    let (slices, bounds) = fit::slices(&layers, options, &job.part(0.05, 0.6))?;
    if let Some(layer) = slices.iter().position(|slice| slice.body.is_empty()) {
        return Err(in_layer(nothing_in_view(), layer as u32));
    }
    let on_the_bed = !options.is_stack() && options.base_mm == 0.0;
    let pieces = if on_the_bed { slices[0].body.connected_pieces() } else { 1 };
    let mesh = SolidMesh::new(&tiers::tiers(slices, bounds, options, &job.part(0.6, 0.8))?, &job.part(0.8, 1.0))?;
    if options.is_stack() {
        let pieces = mesh.volumes().iter().filter(|&&volume| volume > 0.0).count();
        if pieces > 1 {
            job.notice(advice::loose_layers(pieces, options));
        }
    } else if pieces > 1 {
        let stroked = advice::has_strokes(&artwork);
        job.notice(advice::loose_pieces(pieces, stroked, depth_in_one_piece(&artwork, options, &job.part(1.0, 1.0))));
    }
    Ok(mesh)
}

/// The layers, with warnings about their detail before the long work starts.
fn gather(artwork: &Artwork, options: &SolidOptions, job: &Job) -> Result<Layers> {
    let zoom = options.is_stack().then(|| Zoom::new(artwork, options));
    let bottom = zoom.as_ref().map(|zoom| zoom.artwork(0)).transpose()?;
    let bottom = bottom.as_ref().unwrap_or(artwork);
    let layers = zoom.map_or_else(|| Layers::single(artwork, options, job), |zoom| zoom.layers(job));
    let layers = layers.map_err(|error| options.advise(bottom, error))?;
    for warning in [advice::thin_lines(bottom, options), advice::fine_detail(bottom, options)].into_iter().flatten() {
        job.notice(warning);
    }
    Ok(layers)
}

/// A lower depth at which the extrusion prints, and is one piece.
fn depth_in_one_piece(artwork: &Artwork, options: &SolidOptions, job: &Job) -> Option<u32> {
    let too_deep = artwork.depth.min(options.finest_depth(artwork)? + 1);
    artwork.greatest_depth(too_deep, |other| {
        let slices = Layers::single(other, options, job).and_then(|layers| fit::slices(&layers, options, job));
        slices.is_ok_and(|(slices, _)| slices[0].body.connected_pieces() == 1)
    })
}
