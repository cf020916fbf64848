//! Draws batches of instances, with `shaders/instances.wgsl`.

use std::ops::Range;
use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};

use super::array::{ArrayBinding, ShaderArray};
use super::buffer::GrowingBuffer;
use super::target::{Stages, UNIFORM, bind_group, group_layout, pipeline};
use super::{Gpu, RenderTarget};
use crate::error::{Error, Result};
use crate::plane::geom::Size;
use crate::plane::plan::{Atlas, Batch, RunKind};
use crate::schema::Rgba;

/// The shader, for arrays in storage buffers and for arrays in textures.
const FROM_BUFFERS: &str =
    concat!(include_str!("../../shaders/instances.wgsl"), include_str!("../../shaders/from_buffers.wgsl"));
const FROM_TEXTURES: &str =
    concat!(include_str!("../../shaders/instances.wgsl"), include_str!("../../shaders/from_textures.wgsl"));

/// One draw call takes this many quads: as many as 16-bit indices reach.
const QUADS_A_CALL: u32 = (1 << 14) - 1;

/// With hard edges a stroke fades out over one part in this many of a pixel.
const HARD: f32 = 64.0;

/// The twin of `Globals` in the shader.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Globals {
    clip_scale: [f32; 2],
    sharpness: f32,
    padding: f32,
}

/// A batch on the GPU.
#[derive(Debug)]
pub struct Uploaded {
    arrays: wgpu::BindGroup,
    runs: Vec<(RunKind, Range<u32>)>,
}

pub struct InstanceRenderer {
    gpu: Gpu,
    module: wgpu::ShaderModule,
    layout: wgpu::PipelineLayout,

    batch_layout: wgpu::BindGroupLayout,
    /// One for each kind of [`RunKind`], for bytes and for floats, made when first needed.
    pipelines: [[OnceLock<wgpu::RenderPipeline>; 2]; 5],
    /// Quads are drawn without them where arrays are textures.
    indices: Option<wgpu::Buffer>,
    /// The instances, quads and mesh parts of each batch of a pass.
    arrays: Vec<[ShaderArray; 3]>,
    globals: wgpu::Buffer,
    atlas: RenderTarget,
    shared: wgpu::BindGroup,
}

impl InstanceRenderer {
    pub fn new(gpu: &Gpu) -> Self {
        let sample_type = wgpu::TextureSampleType::Float { filterable: false };
        let texture = wgpu::BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };

        let uniform = (wgpu::ShaderStages::VERTEX, UNIFORM);
        let shared_layout = group_layout(gpu, &[uniform, (wgpu::ShaderStages::FRAGMENT, texture)]);
        let batch_layout = group_layout(gpu, &[(wgpu::ShaderStages::VERTEX, ShaderArray::binding_type(gpu)); 3]);
        let bind_group_layouts = &[Some(&shared_layout), Some(&batch_layout)];
        let layout = gpu
            .device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() });
        let indices: Vec<[u16; 6]> =
            (0..QUADS_A_CALL as u16).map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner)).collect();
        let globals = GrowingBuffer::new(wgpu::BufferUsages::UNIFORM).holding(gpu, &[Globals::zeroed()]);
        let atlas = RenderTarget::new(gpu, Size { width: Atlas::SIDE, height: Atlas::SIDE });
        let shared = bind_group(
            gpu,
            &shared_layout,
            [globals.as_entire_binding(), wgpu::BindingResource::TextureView(&atlas.view)],
        );
        let has_buffers = ShaderArray::is_buffer(gpu);
        let source = wgpu::ShaderSource::Wgsl(if has_buffers { FROM_BUFFERS } else { FROM_TEXTURES }.into());
        Self {
            module: gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("instances"), source }),
            pipelines: Default::default(),
            indices: has_buffers.then(|| GrowingBuffer::new(wgpu::BufferUsages::INDEX).holding(gpu, &indices)),
            arrays: Vec::new(),
            shared,
            gpu: gpu.clone(),
            layout,
            batch_layout,
            globals,
            atlas,
        }
    }

    /// Sends the stamps that are new in `atlas`.
    pub fn upload_stamps(&self, atlas: &mut Atlas) {
        for (slot, texels) in atlas.fresh.drain(..) {
            let size = Size { width: slot.width, height: slot.height };
            self.atlas.write(&self.gpu, (slot.x, slot.y), size, texels.as_flattened());
        }
    }

    /// Sends the batches of one pass. They take the place of those sent before.
    pub fn upload(&mut self, batches: &[Batch]) -> Result<Vec<Uploaded>> {
        let count = batches.len().max(self.arrays.len());
        self.arrays.resize_with(count, || [&self.gpu; 3].map(ShaderArray::new));
        batches.iter().enumerate().map(|(slot, batch)| self.upload_to(slot, batch)).collect()
    }

    fn upload_to(&mut self, slot: usize, batch: &Batch) -> Result<Uploaded> {
        let bytes = size_of_val(&batch.parts[..]) as u64;
        if bytes > self.arrays[slot][2].max_bytes(&self.gpu) {
            return Err(Error::limit("the shape's path has too many curves to draw at this size"));
        }
        let (runs, gpu, slot) = (batch.runs(), &self.gpu, &mut self.arrays[slot]);
        let quads = if matches!(runs[..], [(RunKind::Lines | RunKind::Specks, _)]) { &[] } else { &batch.quads[..] };
        let arrays =
            [slot[0].holding(gpu, &batch.instances), slot[1].holding(gpu, quads), slot[2].holding(gpu, &batch.parts)];
        let arrays = bind_group(&self.gpu, &self.batch_layout, arrays.iter().map(ArrayBinding::resource));
        self.gpu.check()?;
        Ok(Uploaded { arrays, runs })
    }

    /// Submits one pass, over what the target holds or over a `background`.
    pub fn draw(
        &self,
        target: &RenderTarget,
        background: Option<Rgba>,
        soft: bool,
        batches: &[Uploaded],
    ) -> wgpu::SubmissionIndex {
        let globals = Globals {
            clip_scale: [2.0 / target.size.width as f32, -2.0 / target.size.height as f32],
            sharpness: if soft { 1.0 } else { HARD },
            padding: 0.0,
        };
        self.gpu.queue.write_buffer(&self.globals, 0, bytemuck::bytes_of(&globals));
        self.gpu.submit(|encoder| {
            let mut pass = target.pass(encoder, background);
            pass.set_bind_group(0, &self.shared, &[]);
            if let Some(indices) = &self.indices {
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint16);
            }
            for batch in batches {
                pass.set_bind_group(1, &batch.arrays, &[]);
                for (contents, quads) in &batch.runs {
                    pass.set_pipeline(self.pipeline(*contents, target.has_floats()));
                    if *contents == RunKind::Specks || self.indices.is_none() {
                        let vertices = if *contents == RunKind::Specks { 3 } else { 6 };
                        pass.draw(vertices * quads.start..vertices * quads.end, 0..1);
                        continue;
                    }
                    for first in quads.clone().step_by(QUADS_A_CALL as usize) {
                        pass.draw_indexed(0..6 * QUADS_A_CALL.min(quads.end - first), 4 * first as i32, 0..1);
                    }
                }
            }
        })
    }

    /// Draws a line with every pipeline, because some drivers compile a shader only when it is first used.
    pub fn warm_up(&mut self) -> Result<()> {
        let mut batch = Batch::default();
        batch.line(kurbo::Point::ZERO, kurbo::Point::new(8.0, 8.0), 1.0, [0; 4], 0.0);
        let runs = [RunKind::Lines, RunKind::Specks, RunKind::Shapes, RunKind::Stamps, RunKind::Mixed]
            .map(|contents| (contents, 0..1));
        let uploaded = Uploaded { runs: runs.to_vec(), ..self.upload(&[batch])?.remove(0) };
        let target = RenderTarget::new(&self.gpu, Size { width: 8, height: 8 });
        self.gpu.wait(Some(self.draw(&target, Some(Rgba::CLEAR), true, &[uploaded])))
    }

    fn pipeline(&self, contents: RunKind, to_floats: bool) -> &wgpu::RenderPipeline {
        let entries = match contents {
            RunKind::Lines => ["line_vertex", "line_fragment"],
            RunKind::Specks => ["speck_vertex", "line_fragment"],
            RunKind::Shapes => ["any_vertex", "shape_fragment"],
            RunKind::Stamps => ["any_vertex", "stamp_fragment"],
            RunKind::Mixed => ["any_vertex", "any_fragment"],
        };
        let (topology, blend) = (wgpu::PrimitiveTopology::TriangleList, wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        self.pipelines[contents as usize][usize::from(to_floats)].get_or_init(|| {
            pipeline(
                &self.gpu,
                Stages {
                    format: if to_floats { super::target::FLOATS } else { super::target::FORMAT },
                    ..Stages::of(&self.module, entries)
                },
                Some(&self.layout),
                topology,
                Some(blend),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shaders_are_valid_with_no_optional_features() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap();
        let texts = files
            .map(|file| file.unwrap().path())
            .filter(|path| path.is_file())
            .map(|path| std::fs::read_to_string(path).unwrap());
        let assembled = [super::FROM_BUFFERS, super::FROM_TEXTURES].map(String::from);
        for source in texts.filter(|text| !assembled.iter().any(|whole| whole.contains(text))).chain(assembled.clone())
        {
            let source = &source;
            let module =
                naga::front::wgsl::parse_str(source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
            let capabilities = naga::valid::Capabilities::empty();
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), capabilities).validate(&module).unwrap();
        }
    }
}
