//! A texture to draw on, and the pipelines that can.

use wgpu::TextureUsages as Usages;

use super::{Gpu, Readback};
use crate::error::Result;
use crate::plane::geom::Size;
use crate::schema::Rgba;

pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const FLOATS: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub const UNIFORM: wgpu::BindingType = wgpu::BindingType::Buffer {
    ty: wgpu::BufferBindingType::Uniform,
    has_dynamic_offset: false,
    min_binding_size: None,
};

#[derive(Clone, Debug)]
pub struct RenderTarget {
    pub texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    pub size: Size,
}

impl RenderTarget {
    pub fn new(gpu: &Gpu, size: Size) -> Self {
        Self::of(texture(gpu, size, FORMAT, Usages::RENDER_ATTACHMENT | Usages::COPY_SRC))
    }

    /// A target in which translucent layers add up without being rounded to bytes, if the adapter can draw on one.
    pub fn of_floats(gpu: &Gpu, size: Size) -> Self {
        let can_draw =
            gpu.adapter.get_texture_format_features(FLOATS).allowed_usages.contains(Usages::RENDER_ATTACHMENT);
        Self::of(texture(gpu, size, if can_draw { FLOATS } else { FORMAT }, Usages::RENDER_ATTACHMENT))
    }

    pub fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::TextureView(&self.view)
    }

    pub fn has_floats(&self) -> bool {
        self.texture.format() == FLOATS
    }

    /// A new target with these pixels.
    pub fn holding(gpu: &Gpu, size: Size, rgba: &[u8]) -> Self {
        let target = Self::new(gpu, size);
        target.write(gpu, (0, 0), size, rgba);
        target
    }

    pub fn of(texture: wgpu::Texture) -> Self {
        let size = Size { width: texture.width(), height: texture.height() };
        Self { view: texture.create_view(&wgpu::TextureViewDescriptor::default()), texture, size }
    }

    /// The target in `place` if it has this size, or else a new one.
    pub fn reuse<'a>(place: &'a mut Option<Self>, gpu: &Gpu, size: Size) -> &'a Self {
        place.take_if(|target| target.size != size);
        place.get_or_insert_with(|| Self::new(gpu, size))
    }

    /// Begins drawing, over what is there or over a `background`.
    pub fn pass<'a>(&self, encoder: &'a mut wgpu::CommandEncoder, background: Option<Rgba>) -> wgpu::RenderPass<'a> {
        let load = background.map_or(wgpu::LoadOp::Load, |color| {
            let [r, g, b, a] = color.premultiplied().map(|channel| f64::from(channel) / 255.0);
            wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a })
        });
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        let attachment =
            wgpu::RenderPassColorAttachment { view: &self.view, depth_slice: None, resolve_target: None, ops };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        })
    }

    /// Waits for the GPU, and gives all the pixels.
    pub fn pixels(&self, gpu: &Gpu) -> Result<Vec<u8>> {
        let (mut readback, mut rgba) = (Readback::new(gpu, self.size), Vec::new());
        readback.copy(gpu, self, self.size, 0)?;
        readback.read(gpu, self.size.height, appending_to(&mut rgba))?;
        Ok(rgba)
    }

    /// Where a copy to or from the texture starts.
    pub fn at(&self, x: u32, y: u32) -> wgpu::TexelCopyTextureInfo<'_> {
        texel(&self.texture, x, y)
    }

    /// Replaces a rectangle of texels before the next submission.
    pub fn write(&self, gpu: &Gpu, (x, y): (u32, u32), size: Size, texels: &[u8]) {
        let layout =
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * size.width), rows_per_image: None };
        gpu.queue.write_texture(self.at(x, y), texels, layout, extent(size));
    }

    /// Copies the top left `size` of this target to a place in another.
    pub fn copy_to(&self, encoder: &mut wgpu::CommandEncoder, size: Size, other: &Self, (x, y): (u32, u32)) {
        encoder.copy_texture_to_texture(self.at(0, 0), other.at(x, y), extent(size));
    }
}

/// Takes rows of pixels, and keeps them all.
pub fn appending_to(picture: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<()> {
    |row| {
        picture.extend_from_slice(row);
        Ok(())
    }
}

/// A texture that can be written and then read by a shader, with any `more` uses.
pub fn texture(gpu: &Gpu, size: Size, format: wgpu::TextureFormat, more: Usages) -> wgpu::Texture {
    gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: extent(size),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: Usages::TEXTURE_BINDING | Usages::COPY_DST | more,
        view_formats: &[],
    })
}

pub fn texel(texture: &wgpu::Texture, x: u32, y: u32) -> wgpu::TexelCopyTextureInfo<'_> {
    wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..texture.as_image_copy() }
}

pub fn extent(size: Size) -> wgpu::Extent3d {
    wgpu::Extent3d { width: size.width, height: size.height, depth_or_array_layers: 1 }
}

/// A shader's vertex and fragment entry points, with what they take.
pub struct Stages<'a> {
    pub module: &'a wgpu::ShaderModule,
    pub entries: [&'a str; 2],
    pub buffers: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    pub constants: &'a [(&'a str, f64)],
    /// That of the target which it draws on.
    pub format: wgpu::TextureFormat,
}

impl<'a> Stages<'a> {
    pub fn of(module: &'a wgpu::ShaderModule, entries: [&'a str; 2]) -> Self {
        Self { module, entries, buffers: &[], constants: &[], format: FORMAT }
    }
}

/// A pipeline from a shader's vertex and fragment entry points to a [`RenderTarget`].
pub fn pipeline(
    gpu: &Gpu,
    Stages { module, entries: [vertex, fragment], buffers, constants, format }: Stages<'_>,
    layout: Option<&wgpu::PipelineLayout>,
    topology: wgpu::PrimitiveTopology,
    blend: Option<wgpu::BlendState>,
) -> wgpu::RenderPipeline {
    let options = || wgpu::PipelineCompilationOptions { constants, ..Default::default() };
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(fragment),
        layout,
        vertex: wgpu::VertexState { module, entry_point: Some(vertex), compilation_options: options(), buffers },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: options(),
            targets: &[Some(wgpu::ColorTargetState { format, blend, write_mask: wgpu::ColorWrites::ALL })],
        }),
        primitive: wgpu::PrimitiveState { topology, ..wgpu::PrimitiveState::default() },
        depth_stencil: None,
        multisample: wgpu::MultisampleState::default(),
        multiview_mask: None,
        cache: None,
    })
}

pub fn compute_pipeline(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    entry: &str,
    layout: Option<&wgpu::PipelineLayout>,
    constants: &[(&str, f64)],
) -> wgpu::ComputePipeline {
    gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some(entry),
        layout,
        module,
        entry_point: Some(entry),
        compilation_options: wgpu::PipelineCompilationOptions { constants, ..Default::default() },
        cache: None,
    })
}

/// A bind group whose bindings are numbered from 0.
pub fn bind_group<'a>(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entry = |(resource, binding)| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<wgpu::BindGroupEntry<'_>> = resources.into_iter().zip(0..).map(entry).collect();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

/// The layout of such a group.
pub fn group_layout(gpu: &Gpu, bindings: &[(wgpu::ShaderStages, wgpu::BindingType)]) -> wgpu::BindGroupLayout {
    let entry = |(&(visibility, ty), binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<wgpu::BindGroupLayoutEntry> = bindings.iter().zip(0..).map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}
