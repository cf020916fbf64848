//! Paints the fractal's picture under the controls.

use bytemuck::{Pod, Zeroable};

use crate::gpu::Gpu;
use crate::viewer::studio::Placement;

/// The twin of `Placement` in shaders/window.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniforms {
    origin_px: [f32; 2],
    uv_per_px: [f32; 2],
    background_srgb: [f32; 4],
}

const _: () = assert!(size_of::<Uniforms>() == 32);

pub struct PicturePipeline {
    pipeline: wgpu::RenderPipeline,
    uniforms: wgpu::Buffer,
    sampler: wgpu::Sampler,
}

impl PicturePipeline {
    pub fn new(device: &wgpu::Device, format: wgpu::TextureFormat) -> Self {
        let module = &device.create_shader_module(wgpu::include_wgsl!("../../../shaders/window.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("window"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let uniforms = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("placement"),
            size: size_of::<Uniforms>() as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self { pipeline, uniforms, sampler }
    }

    /// `target` is the size in pixels of what `pass` draws on.
    pub fn paint(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass<'_>,
        target: [u32; 2],
        texture: &wgpu::Texture,
        placement: &Placement,
    ) {
        let Placement { canvas_px, picture_px, background } = *placement;
        let canvas = canvas_px.intersect(kurbo::Rect::new(0.0, 0.0, target[0].into(), target[1].into()));
        if canvas.is_zero_area() {
            return;
        }
        let uniforms = Uniforms {
            origin_px: [picture_px.x0 as f32, picture_px.y0 as f32],
            uv_per_px: [picture_px.width(), picture_px.height()].map(|side| side.recip() as f32),
            background_srgb: background.premultiplied().map(|channel| f32::from(channel) / 255.0),
        };
        gpu.queue.write_buffer(&self.uniforms, 0, bytemuck::bytes_of(&uniforms));
        let view = texture.create_view(&Default::default());
        let bindings = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[
                wgpu::BindGroupEntry { binding: 0, resource: self.uniforms.as_entire_binding() },
                wgpu::BindGroupEntry { binding: 1, resource: wgpu::BindingResource::TextureView(&view) },
                wgpu::BindGroupEntry { binding: 2, resource: wgpu::BindingResource::Sampler(&self.sampler) },
            ],
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.set_scissor_rect(canvas.x0 as u32, canvas.y0 as u32, canvas.width() as u32, canvas.height() as u32);
        pass.draw(0..3, 0..1);
    }
}
