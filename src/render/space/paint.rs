//! Paints a shot a tile at a time, with either painter.

use crate::error::Result;
use crate::gpu::{RayPainter, Readback, RenderTarget};
use crate::job::Job;
use crate::plane::geom::Size;
use crate::render::gpu_painter::GpuPainter;
use crate::render::painter::{RowSink, Tile};
use crate::space::{Depths, REGION, Shot, paint};

pub const WIDENED: &str = "copies lie over each other by the thousand here, so some parts are drawn coarser";

/// Calls `paint` for each row of tiles, with its height.
fn each_band(size: Size, job: &Job, mut paint: impl FnMut(&[Tile], u32) -> Result<()>) -> Result<()> {
    Tile::covering(size, REGION).chunk_by(|a, b| a.origin.1 == b.origin.1).try_for_each(|band| {
        paint(band, band[0].size.height)?;
        job.advance(band[0].rect().y1 / f64::from(size.height))
    })
}

/// Hands over the rows. Returns whether any ray had to be widened.
pub fn on_cpu(shot: &Shot, job: &Job, row: RowSink<'_>) -> Result<bool> {
    let (width, mut pixels, mut was_widened) = (shot.size.width as usize, Vec::new(), false);
    each_band(shot.size, job, |band, height| {
        pixels.resize(width * height as usize, [0; 4]);
        for &Tile { origin, size } in band {
            was_widened |= paint(shot, origin.into(), size, (&mut pixels[origin.0 as usize..], width), job)?;
        }
        pixels.as_flattened().chunks_exact(4 * width).try_for_each(&mut *row)
    })?;
    Ok(was_widened)
}

impl GpuPainter {
    /// Hands over the rows of a shot.
    pub fn cast_into_rows(&mut self, shot: &Shot, depths: &Depths, job: &Job, row: RowSink<'_>) -> Result<()> {
        let (gpu, rays) = (&self.gpu, self.rays.get_or_insert_with(|| RayPainter::new(&self.gpu)));
        let mut readback = Readback::new(gpu, Size { height: REGION.height.min(shot.size.height), ..shot.size });
        each_band(shot.size, job, |band, height| {
            for &Tile { origin, size } in band {
                readback.copy(gpu, rays.paint(shot, depths, (origin.into(), size), job)?, size, origin.0)?;
            }
            readback.read(gpu, height, &mut *row)
        })
    }

    /// Paints a shot on a target of its size.
    pub fn cast_onto(&mut self, shot: &Shot, depths: &Depths, target: &RenderTarget, job: &Job) -> Result<()> {
        let (gpu, rays) = (&self.gpu, self.rays.get_or_insert_with(|| RayPainter::new(&self.gpu)));
        for Tile { origin, size } in Tile::covering(shot.size, REGION) {
            let region = rays.paint(shot, depths, (origin.into(), size), job)?;
            gpu.submit(|encoder| region.copy_to(encoder, size, target, origin));
        }
        gpu.check()
    }
}
