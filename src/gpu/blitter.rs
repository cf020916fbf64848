//! One bilinear textured quad over a whole target: it averages samples, and it is the benchmark's floor.

use super::target::{Stages, bind_group, pipeline};
use super::{Gpu, RenderTarget};
use crate::schema::Rgba;

#[derive(Clone)]
pub struct Blitter {
    gpu: Gpu,
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
}

impl Blitter {
    pub fn new(gpu: &Gpu, blend: Option<wgpu::BlendState>) -> Self {
        let module = gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/copy.wgsl"));
        let pipeline = pipeline(
            gpu,
            Stages::of(&module, ["vertex", "fragment"]),
            None,
            wgpu::PrimitiveTopology::TriangleStrip,
            blend,
        );
        let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
        let sampler =
            gpu.device.create_sampler(&wgpu::SamplerDescriptor { mag_filter, min_filter, ..Default::default() });
        Self { gpu: gpu.clone(), pipeline, sampler }
    }

    /// Clears `to`, and stretches `from` over it.
    pub fn copy(&self, encoder: &mut wgpu::CommandEncoder, from: &RenderTarget, to: &RenderTarget) {
        let resources = [from.resource(), wgpu::BindingResource::Sampler(&self.sampler)];
        let mut pass = to.pass(encoder, Some(Rgba::CLEAR));
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &bind_group(&self.gpu, &self.pipeline.get_bind_group_layout(0), resources), &[]);
        pass.draw(0..4, 0..1);
    }
}
