//! Paints with wgpu.

use super::frame::Timings;
use super::painter::{Painter, Tile};
use crate::error::{Error, Result};
use crate::gpu::{
    Blender, Blitter, Gpu, GpuCanvas, InstanceRenderer, RayPainter, Readback, RenderTarget, SplatRenderer,
};
use crate::job::Job;
use crate::plane::geom::Size;
use crate::plane::plan::{Atlas, Batch, Splats};
use crate::plane::raster::{Backdrop, Packer, ShapeBatch};
use crate::platform::Instant;
use crate::schema::Rgba;

pub struct GpuPainter {
    pub gpu: Gpu,
    instances: InstanceRenderer,
    /// Made when first needed.
    splats: Option<SplatRenderer>,
    pub rays: Option<RayPainter>,
    blender: Blender,
    /// While a tile of floats is painted.
    canvas: Option<(GpuCanvas, Packer)>,
    pub blitter: Blitter,
    /// The time spent sending data and waiting for the GPU, since someone last reset it.
    pub timings: Timings,
    /// A tile's samples, then half as many each way, and so on down to its pixels.
    targets: Vec<RenderTarget>,
    /// Whether those were made for opaque shapes.
    are_opaque: bool,
    /// Whether the tile is the whole output texture, and so is painted right on it.
    is_direct: bool,
    /// What the samples still have to be cleared to.
    background: Option<Rgba>,
    in_flight: Option<wgpu::SubmissionIndex>,
    band: Option<Readback>,
    /// If there is one, finished tiles go here instead of back to the CPU.
    pub output_texture: Option<RenderTarget>,
}

impl GpuPainter {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            instances: InstanceRenderer::new(gpu),
            splats: None,
            rays: None,
            blender: Blender::new(gpu),
            canvas: None,
            blitter: Blitter::new(gpu, None),
            timings: Timings::default(),
            targets: Vec::new(),
            are_opaque: true,
            is_direct: false,
            background: None,
            in_flight: None,
            band: None,
            output_texture: None,
        }
    }

    /// Has the driver compile the usual shaders now, and not in the middle of a movement.
    pub fn warm_up(&mut self) -> Result<()> {
        let [from, to] = [(); 2].map(|()| RenderTarget::new(&self.gpu, Size { width: 8, height: 8 }));
        self.gpu.submit(|encoder| self.blitter.copy(encoder, &from, &to));
        self.instances.warm_up()
    }

    /// Sends a picture that the CPU has painted.
    pub fn send(&mut self, target: &RenderTarget, rgba: &[u8]) {
        let started = Instant::now();
        target.write(&self.gpu, (0, 0), target.size, rgba);
        self.gpu.submit(|_| ());
        self.timings.upload += started.elapsed();
    }

    /// Waits until the GPU is done, and says where the time since `started` went.
    pub fn complete(&mut self, started: Instant) -> Result<Timings> {
        let (submitted, Timings { upload, draw, .. }) = (Instant::now(), std::mem::take(&mut self.timings));
        self.gpu.wait(Some(self.gpu.submit(|_| ())))?;
        Ok(Timings {
            expand: (submitted - started).saturating_sub(upload + draw),
            upload,
            draw: draw + submitted.elapsed(),
        })
    }

    /// What the tile is painted on.
    fn samples(&self) -> &RenderTarget {
        self.output_texture.as_ref().filter(|_| self.is_direct).unwrap_or_else(|| &self.targets[0])
    }
}

impl Painter for GpuPainter {
    fn begin(&mut self, room: Size, samples: u32, background: Rgba, is_opaque: bool) {
        // Floats are copied to bytes, even where there are no samples to average.
        let halvings = (0..=samples.ilog2()).rev().chain((samples == 1 && !is_opaque).then_some(0));
        let sizes = halvings.map(|halvings| Size { width: room.width << halvings, height: room.height << halvings });
        self.is_direct =
            samples == 1 && is_opaque && self.output_texture.as_ref().is_some_and(|output| output.size == room);
        if !self.is_direct
            && (is_opaque != self.are_opaque || !sizes.clone().eq(self.targets.iter().map(|target| target.size)))
        {
            let new = |(n, size)| {
                if n > 0 || is_opaque {
                    RenderTarget::new(&self.gpu, size)
                } else {
                    RenderTarget::of_floats(&self.gpu, size)
                }
            };
            (self.targets, self.are_opaque) = (sizes.enumerate().map(new).collect(), is_opaque);
        }
        (self.background, self.canvas) = (Some(background), None);
    }

    fn paint(&mut self, batches: &[Batch], atlas: &mut Atlas, soft: bool) -> Result<()> {
        let (background, started) = (self.background.take(), Instant::now());
        self.instances.upload_stamps(atlas);
        let (uploaded, sent) = (self.instances.upload(batches)?, Instant::now());
        let submission = self.instances.draw(self.samples(), background, soft, &uploaded);
        self.gpu.keep_up(&mut self.in_flight, submission)?;
        self.timings.upload += sent - started;
        self.timings.draw += sent.elapsed();
        Ok(())
    }

    fn splat(&mut self, splats: &Splats, job: &Job) -> Result<()> {
        let target = self.samples().clone();
        let (renderer, started) = (self.splats.get_or_insert_with(|| SplatRenderer::new(&self.gpu)), Instant::now());
        let uploaded = renderer.upload(splats);
        let sent = Instant::now();
        let submitted = |submission| job.check().and_then(|()| self.gpu.keep_up(&mut self.in_flight, submission));
        renderer.draw((splats, &uploaded), &target, self.background.take(), submitted)?;
        self.timings.upload += sent - started;
        self.timings.draw += sent.elapsed();
        Ok(())
    }

    fn begin_floats(&mut self, tile: Tile, room: Size, _: u32, backdrop: Backdrop) {
        self.begin(room, 1, backdrop.background, true);
        self.canvas = Some((self.blender.begin(tile.size, &backdrop), Packer::new(tile.size, backdrop.blending)));
    }

    fn blend(&mut self, batch: &ShapeBatch<'_>, _: bool, job: &Job) -> Result<()> {
        let (canvas, packer) = self.canvas.as_mut().ok_or_else(|| Error::system("no tile has been begun"))?;
        packer.pack(batch, job, |packet| {
            let started = Instant::now();
            let (submission, sent) = (self.blender.blend(canvas, packet), Instant::now());
            self.gpu.keep_up(&mut self.in_flight, submission)?;
            self.timings.upload += sent - started;
            self.timings.draw += sent.elapsed();
            Ok(())
        })
    }

    fn finish(&mut self, tile: Tile, picture_width: u32) -> Result<()> {
        if let Some((canvas, _)) = self.canvas.take() {
            let target = self.samples().clone();
            self.blender.finish(&canvas, tile.size, &target);
        } else if let Some(background) = self.background.take() {
            self.gpu.submit(|encoder| drop(self.samples().pass(encoder, Some(background))));
        }
        if self.is_direct {
            return self.gpu.check();
        }
        let pixels = &self.targets[self.targets.len() - 1];
        let band = Size { width: picture_width, height: pixels.size.height };
        self.band.take_if(|readback| readback.size != band);
        self.gpu.submit(|encoder| {
            for pair in self.targets.windows(2) {
                self.blitter.copy(encoder, &pair[0], &pair[1]);
            }
            self.output_texture.iter().for_each(|output| pixels.copy_to(encoder, tile.size, output, tile.origin));
        });
        match self.output_texture {
            Some(_) => self.gpu.check(),
            None => self.band.get_or_insert_with(|| Readback::new(&self.gpu, band)).copy(
                &self.gpu,
                pixels,
                tile.size,
                tile.origin.0,
            ),
        }
    }

    fn rows(&mut self, count: u32, row: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        match &self.band {
            Some(band) if self.output_texture.is_none() => band.read(&self.gpu, count, row),
            _ => self.gpu.check(),
        }
    }
}
