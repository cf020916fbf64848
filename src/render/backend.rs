//! Where a still picture is painted, a tile at a time: on the GPU, or with [`super::cpu`].

use crate::error::Result;
use crate::geom::Size;
use crate::gpu::{Blitter, Gpu, InstanceRenderer, PassTransform, Readback, RenderTarget, Uploaded};
use crate::plan::{Atlas, Batch};
use crate::schema::Rgba;

/// The most work in one submission: well under any driver's watchdog, and short enough that input can cut in.
const WORK_A_SUBMISSION: f64 = 150e6;

/// A part of a picture, in its pixels.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub origin: (u32, u32),
    pub size: Size,
}

pub trait TileBackend {
    /// Starts a tile of at most `room` pixels, with `samples` to each of them each way.
    fn begin(&mut self, room: Size, samples: u32, background: Rgba);

    /// Draws a few batches, in one pass.
    fn paint(&mut self, batches: &[Batch], atlas: &mut Atlas, soft: bool) -> Result<()>;

    /// Averages the samples, and puts the tile in its place in a picture so many pixels wide.
    fn finish(&mut self, tile: Tile, picture_width: u32) -> Result<()>;

    /// Hands over the first `count` rows of the tiles that were finished side by side, premultiplied.
    fn rows(&mut self, count: u32, row: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;
}

pub struct GpuBackend {
    gpu: Gpu,
    pub instances: InstanceRenderer,
    blitter: Blitter,
    /// A tile's samples, then half as many each way, and so on down to its pixels.
    targets: Vec<RenderTarget>,
    /// What the samples still have to be cleared to.
    background: Option<Rgba>,
    in_flight: Option<wgpu::SubmissionIndex>,
    band: Option<Readback>,
    /// If there is one, finished tiles go here instead of back to the CPU.
    pub sheet: Option<RenderTarget>,
}

impl GpuBackend {
    pub fn new(gpu: &Gpu) -> Self {
        Self::with(gpu, InstanceRenderer::new(gpu), Blitter::new(gpu, None))
    }

    pub fn with(gpu: &Gpu, instances: InstanceRenderer, blitter: Blitter) -> Self {
        Self {
            gpu: gpu.clone(),
            instances,
            blitter,
            targets: Vec::new(),
            background: None,
            in_flight: None,
            band: None,
            sheet: None,
        }
    }

    /// Draws any number of batches on the tile, in short submissions.
    pub fn draw(
        &mut self,
        batches: &[Uploaded],
        transform: PassTransform,
        mut between: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        let mut work = 0.0;
        let ends_submission = |batch: &Uploaded| {
            work += batch.work;
            let full = work >= WORK_A_SUBMISSION;
            work = if full { 0.0 } else { work };
            full
        };
        for batches in batches.split_inclusive(ends_submission) {
            self.submit(batches, transform)?;
            between()?;
        }
        Ok(())
    }

    /// Leaves at most one submission waiting behind the one that the GPU is on.
    fn submit(&mut self, batches: &[Uploaded], transform: PassTransform) -> Result<()> {
        let submitted = self.instances.draw(&self.targets[0], self.background.take(), transform, batches);
        self.in_flight.replace(submitted).map_or(Ok(()), |earlier| self.gpu.wait(Some(earlier)))
    }
}

impl TileBackend for GpuBackend {
    fn begin(&mut self, room: Size, samples: u32, background: Rgba) {
        let sizes = (0..=samples.ilog2())
            .rev()
            .map(|halvings| Size { width: room.width << halvings, height: room.height << halvings });
        if !sizes.clone().eq(self.targets.iter().map(|target| target.size)) {
            self.targets = sizes.map(|size| RenderTarget::new(&self.gpu, size)).collect();
        }
        self.background = Some(background);
    }

    fn paint(&mut self, batches: &[Batch], atlas: &mut Atlas, soft: bool) -> Result<()> {
        self.instances.upload_stamps(atlas);
        let uploaded = batches.iter().map(|batch| self.instances.upload(batch)).collect::<Result<Vec<Uploaded>>>()?;
        self.submit(&uploaded, PassTransform::as_planned(soft))
    }

    fn finish(&mut self, tile: Tile, picture_width: u32) -> Result<()> {
        let pixels = &self.targets[self.targets.len() - 1];
        let band = Size { width: picture_width, height: pixels.size.height };
        self.band.take_if(|readback| readback.size != band);
        self.gpu.submit(|encoder| {
            if let Some(background) = self.background.take() {
                drop(self.targets[0].pass(encoder, Some(background)));
            }
            for pair in self.targets.windows(2) {
                self.blitter.copy(encoder, &pair[0], &pair[1]);
            }
            match &self.sheet {
                Some(sheet) => pixels.copy_to(encoder, tile.size, sheet, tile.origin),
                None => self.band.get_or_insert_with(|| Readback::new(&self.gpu, band)).copy(
                    encoder,
                    pixels,
                    tile.size,
                    tile.origin.0,
                ),
            }
        });
        self.gpu.check()
    }

    fn rows(&mut self, count: u32, row: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        match &self.band {
            Some(band) if self.sheet.is_none() => band.read(&self.gpu, count, row),
            _ => self.gpu.wait(None),
        }
    }
}
