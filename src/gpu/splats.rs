//! Draws [`Splats`], with `shaders/splat.wgsl` and `shaders/resolve.wgsl`.

use bytemuck::{Pod, Zeroable};
use wgpu::BindingResource::TextureView;
use wgpu::BufferUsages as Usages;

use super::array::ArrayTexture;
use super::buffer::GrowingBuffer;
use super::device::Gpu;
use super::target::{RenderTarget, Stages, bind_group, compute_pipeline, extent, pipeline, texel, texture};
use crate::error::Result;
use crate::plane::geom::Size;
use crate::plane::plan::Splats;
use crate::plane::plan::splat::MARGIN;
use crate::schema::Rgba;

/// The most blocks, and the most spans, in one submission: about 30 million points.
const BLOCKS_AT_ONCE: usize = 1024;
const SPANS_AT_ONCE: usize = 1 << 19;

/// The keys of 2 by 2 samples.
const SQUARE_BYTES: u32 = 16;

/// The twin of `Globals` in splat.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Globals {
    size: [u32; 2],
    first: u32,
    end: u32,
}

/// The twin of `Globals` in resolve.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct ResolveGlobals {
    clip_scale: [f32; 2],
    padding: [u32; 2],
    reaches: [[u32; 4]; 64],
}

pub struct SplatRenderer {
    gpu: Gpu,
    /// For blocks and for spans.
    placing: [wgpu::ComputePipeline; 2],
    /// For thin strokes and for wide ones, made when first needed.
    resolving: [Option<wgpu::RenderPipeline>; 2],
    uniforms: [GrowingBuffer; 2],
    samples: GrowingBuffer,
    /// The same samples, as the second pass reads them.
    squares: Option<wgpu::Texture>,
    storage: [GrowingBuffer; 3],
    textures: [ArrayTexture; 2],
    patches: GrowingBuffer,
}

/// Splats on the GPU.
pub struct UploadedSplats {
    /// Groups, blocks and spans; and parents and the palette.
    storage: [wgpu::Buffer; 3],
    textures: [wgpu::TextureView; 2],
    patches: wgpu::Buffer,
}

impl SplatRenderer {
    pub fn new(gpu: &Gpu) -> Self {
        let module = &gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/splat.wgsl"));
        let pipeline = |entry: &str| compute_pipeline(gpu, module, entry, None, &[]);
        Self {
            gpu: gpu.clone(),
            placing: ["place_blocks", "place_spans"].map(pipeline),
            resolving: Default::default(),
            uniforms: [Usages::UNIFORM; 2].map(GrowingBuffer::new),
            samples: GrowingBuffer::new(Usages::STORAGE | Usages::COPY_SRC),
            squares: None,
            storage: [Usages::STORAGE; 3].map(GrowingBuffer::new),
            textures: [wgpu::TextureFormat::Rgba32Uint, wgpu::TextureFormat::Rgba8Unorm].map(ArrayTexture::new),
            patches: GrowingBuffer::new(Usages::VERTEX),
        }
    }

    pub fn upload(&mut self, splats: &Splats) -> UploadedSplats {
        let (gpu, [groups, blocks, spans], [parents, palette]) = (&self.gpu, &mut self.storage, &mut self.textures);
        UploadedSplats {
            storage: [
                groups.holding(gpu, &splats.groups),
                blocks.holding(gpu, &splats.blocks),
                spans.holding(gpu, &splats.spans),
            ],
            textures: [parents.holding(gpu, &splats.parents), palette.holding(gpu, &splats.palette)],
            patches: self.patches.holding(gpu, &splats.patches),
        }
    }

    /// Draws on a target that has a pixel for each 2 by 2 samples. `submitted` hears of each submission.
    pub fn draw(
        &mut self,
        (splats, uploaded): (&Splats, &UploadedSplats),
        target: &RenderTarget,
        background: Option<Rgba>,
        mut submitted: impl FnMut(wgpu::SubmissionIndex) -> Result<()>,
    ) -> Result<()> {
        let (gpu, [groups, blocks, spans], [parents, palette]) =
            (self.gpu.clone(), &uploaded.storage, &uploaded.textures);
        // A row is copied to a texture, and so takes a multiple of 256 bytes.
        let size =
            Size { width: (target.size.width + MARGIN).next_multiple_of(16), height: target.size.height + MARGIN };
        let row_bytes = SQUARE_BYTES * size.width;
        let samples = self.samples.reserve(&gpu, u64::from(row_bytes * size.height));
        let start_of = |x: u32, y: u32| u64::from(y * row_bytes + x * SQUARE_BYTES);
        // The squares that each patch reads.
        let boxes = splats.patches.iter().map(|patch| {
            let [left, top, right, bottom] = patch.map(|edge| edge as u32 / 2);
            [left, top, (right + MARGIN).min(size.width), (bottom + MARGIN).min(size.height)]
        });
        let (top, bottom) =
            (boxes.clone().next().map_or(0, |first| first[1]), boxes.clone().next_back().map_or(0, |last| last[3]));
        gpu.submit(|encoder| encoder.clear_buffer(&samples, start_of(0, top), Some(start_of(0, bottom - top))));
        let stages = [
            (
                splats.blocks.len(),
                BLOCKS_AT_ONCE,
                1,
                vec![(2, groups.as_entire_binding()), (3, TextureView(parents)), (4, blocks.as_entire_binding())],
            ),
            (splats.spans.len(), SPANS_AT_ONCE, 64, vec![(5, spans.as_entire_binding())]),
        ];
        for (pipeline, (count, at_once, a_group, inputs)) in self.placing.iter().zip(stages) {
            for first in (0..count).step_by(at_once) {
                let (first, end) = (first as u32, count.min(first + at_once) as u32);
                let globals =
                    self.uniforms[0].holding(&gpu, &[Globals { size: [2 * size.width, 2 * size.height], first, end }]);
                let resources = [(0, globals.as_entire_binding()), (1, samples.as_entire_binding())]
                    .into_iter()
                    .chain(inputs.clone());
                let entries: Vec<wgpu::BindGroupEntry<'_>> =
                    resources.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
                let layout = &pipeline.get_bind_group_layout(0);
                let group =
                    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
                submitted(gpu.dispatch(pipeline, &group, [(end - first).div_ceil(a_group), 1]))?;
            }
        }
        self.squares.take_if(|squares| squares.width() < size.width || squares.height() < size.height);
        let squares = self
            .squares
            .get_or_insert_with(|| texture(&gpu, size, wgpu::TextureFormat::Rgba32Uint, wgpu::TextureUsages::empty()));
        let (clip_scale, (reaches, is_wide)) =
            ([1.0 / target.size.width as f32, -1.0 / target.size.height as f32], splats.reaches());
        let globals = self.uniforms[1].holding(&gpu, &[ResolveGlobals { clip_scale, padding: [0; 2], reaches }]);
        let pipeline = self.resolving[usize::from(is_wide)].get_or_insert_with(|| resolving(&gpu, is_wide));
        let view = squares.create_view(&wgpu::TextureViewDescriptor::default());
        let group = bind_group(
            &gpu,
            &pipeline.get_bind_group_layout(0),
            [globals.as_entire_binding(), TextureView(&view), TextureView(palette)],
        );
        submitted(gpu.submit(|encoder| {
            for [left, top, right, bottom] in boxes {
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: start_of(left, top),
                    bytes_per_row: Some(row_bytes),
                    rows_per_image: None,
                };
                let size = extent(Size { width: right - left, height: bottom - top });
                encoder.copy_buffer_to_texture(
                    wgpu::TexelCopyBufferInfo { buffer: &samples, layout },
                    texel(squares, left, top),
                    size,
                );
            }
            let mut pass = target.pass(encoder, background);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.set_vertex_buffer(0, uploaded.patches.slice(..));
            pass.draw(0..4, 0..splats.patches.len() as u32);
        }))
    }
}

fn resolving(gpu: &Gpu, is_wide: bool) -> wgpu::RenderPipeline {
    let module = &gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/resolve.wgsl"));
    let attributes = &wgpu::vertex_attr_array![0 => Float32x4];
    let boxes = wgpu::VertexBufferLayout { array_stride: 16, step_mode: wgpu::VertexStepMode::Instance, attributes };
    let stages = Stages {
        buffers: &[Some(boxes)],
        constants: &[("REACH", if is_wide { MARGIN.into() } else { 1.0 })],
        ..Stages::of(module, ["vertex", "fragment"])
    };
    pipeline(
        gpu,
        stages,
        None,
        wgpu::PrimitiveTopology::TriangleStrip,
        Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
    )
}
