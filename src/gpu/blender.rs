//! Blends soft-edged shapes in floats, with `shaders/blend.wgsl` and `shaders/tone.wgsl`.

use bytemuck::{Pod, Zeroable};
use wgpu::BufferUsages as Usages;

use super::buffer::GrowingBuffer;
use super::device::Gpu;
use super::target::{RenderTarget, Stages, bind_group, compute_pipeline, pipeline};
use crate::paint::Blending;
use crate::plane::geom::Size;
use crate::plane::raster::{Backdrop, CELL, Packet, PremulColor};
use crate::schema::Rgba;

/// The twin of `Globals` in both shaders.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Globals {
    background: [f32; 4],
    clip: [f32; 4],
    exposure: f32,
    gamma: f32,
    columns: u32,
    tasks: u32,
}

const _: () = assert!(size_of::<Globals>() == 48);

pub struct Blender {
    gpu: Gpu,
    /// For each way of blending, made when first needed.
    pipelines: [Option<(wgpu::ComputePipeline, wgpu::RenderPipeline)>; 4],
    uniform: GrowingBuffer,
    /// The canvas, the tasks and their words.
    storage: [GrowingBuffer; 3],
}

/// A tile that is being blended.
pub struct GpuCanvas {
    globals: Globals,
    floats: wgpu::Buffer,
    blending: wgpu::ComputePipeline,
    toning: wgpu::RenderPipeline,
}

impl Blender {
    pub fn new(gpu: &Gpu) -> Self {
        let (uniform, storage) = (GrowingBuffer::new(Usages::UNIFORM), [Usages::STORAGE; 3].map(GrowingBuffer::new));
        Self { gpu: gpu.clone(), pipelines: Default::default(), uniform, storage }
    }

    pub fn begin(&mut self, size: Size, &Backdrop { blending, background, clip }: &Backdrop) -> GpuCanvas {
        let (number, [exposure, gamma]) = match blending {
            Blending::Over => (0, [1.0; 2]),
            Blending::Layers => (1, [1.0; 2]),
            Blending::Glow(density) => (2, [density.exposure as f32, density.gamma as f32]),
            Blending::Modes => (3, [1.0; 2]),
        };
        let (gpu, constants) = (&self.gpu, &[("BLENDING", number as f64)]);
        let (blending, toning) = self.pipelines[number]
            .get_or_insert_with(|| {
                let blend = &gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/blend.wgsl"));
                let tone = &gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/tone.wgsl"));
                let stages = Stages { constants, ..Stages::of(tone, ["vertex", "fragment"]) };
                (
                    compute_pipeline(gpu, blend, "blend", None, constants),
                    pipeline(gpu, stages, None, wgpu::PrimitiveTopology::TriangleStrip, None),
                )
            })
            .clone();
        // The last band may reach past the tile.
        let [columns, rows] = [size.width, size.height.next_multiple_of(16)].map(|side| side.div_ceil(CELL as u32));
        let bytes = u64::from(columns * rows) * (CELL * CELL * size_of::<[f32; 4]>()) as u64;
        let floats = self.storage[0].reserve(gpu, bytes);
        gpu.submit(|encoder| encoder.clear_buffer(&floats, 0, Some(bytes)));
        let clip = [clip.x0, clip.y0, clip.x1, clip.y1].map(|edge| edge.clamp(-1e9, 1e9) as f32);
        let globals = Globals { background: PremulColor::of(background).0, clip, exposure, gamma, columns, tasks: 0 };
        GpuCanvas { globals, floats, blending, toning }
    }

    pub fn blend(&mut self, canvas: &GpuCanvas, packet: &Packet) -> wgpu::SubmissionIndex {
        let (gpu, count) = (&self.gpu, packet.tasks.len() as u32);
        let globals = self.uniform.holding(gpu, &[Globals { tasks: count, ..canvas.globals }]);
        let (tasks, words) = (self.storage[1].holding(gpu, &packet.tasks), self.storage[2].holding(gpu, &packet.words));
        let resources = [&globals, &canvas.floats, &tasks, &words, &words].map(wgpu::Buffer::as_entire_binding);
        let group = bind_group(gpu, &canvas.blending.get_bind_group_layout(0), resources);
        gpu.dispatch(&canvas.blending, &group, [count.div_ceil(64), 1])
    }

    /// Puts the finished tile, of this size, in the top left corner of a target.
    pub fn finish(&mut self, canvas: &GpuCanvas, size: Size, target: &RenderTarget) {
        let globals = self.uniform.holding(&self.gpu, &[canvas.globals]);
        let resources = [&globals, &canvas.floats].map(wgpu::Buffer::as_entire_binding);
        let group = bind_group(&self.gpu, &canvas.toning.get_bind_group_layout(0), resources);
        self.gpu.submit(|encoder| {
            let mut pass = target.pass(encoder, Some(Rgba::CLEAR));
            pass.set_pipeline(&canvas.toning);
            pass.set_bind_group(0, &group, &[]);
            pass.set_scissor_rect(0, 0, size.width, size.height);
            pass.draw(0..4, 0..1);
        });
    }
}
