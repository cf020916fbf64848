//! An array for a shader to read: a storage buffer, or the rows of a texture.

use bytemuck::Pod;

use super::buffer::GrowingBuffer;
use super::device::Gpu;
use super::target::{extent, texel, texture};
use crate::plane::geom::Size;

/// A texture's width, which every adapter allows. Each shader that reads such a texture has its twin.
const ROW_TEXELS: u32 = 2048;

/// It is kept from frame to frame, and replaced only when it is outgrown.
pub enum ShaderArray {
    Buffer(GrowingBuffer),
    Texture(ArrayTexture),
}

/// An array whose bytes are laid along the rows of a texture.
pub struct ArrayTexture {
    format: wgpu::TextureFormat,
    texture: Option<wgpu::Texture>,
}

/// What a bind group takes of a [`ShaderArray`].
pub enum ArrayBinding {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

impl ShaderArray {
    /// Whether arrays are storage buffers on this device.
    pub fn is_buffer(gpu: &Gpu) -> bool {
        gpu.adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::VERTEX_STORAGE)
            && gpu.device.limits().max_storage_buffers_per_shader_stage >= 3
    }

    pub fn new(gpu: &Gpu) -> Self {
        if Self::is_buffer(gpu) {
            Self::Buffer(GrowingBuffer::new(wgpu::BufferUsages::STORAGE))
        } else {
            Self::Texture(ArrayTexture::new(wgpu::TextureFormat::Rgba32Uint))
        }
    }

    pub fn binding_type(gpu: &Gpu) -> wgpu::BindingType {
        if Self::is_buffer(gpu) {
            let ty = wgpu::BufferBindingType::Storage { read_only: true };
            return wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        }
        let (sample_type, view_dimension) = (wgpu::TextureSampleType::Uint, wgpu::TextureViewDimension::D2);
        wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false }
    }

    pub fn max_bytes(&self, gpu: &Gpu) -> u64 {
        match self {
            Self::Buffer(_) => {
                gpu.device.limits().max_storage_buffer_binding_size.min(gpu.device.limits().max_buffer_size)
            }
            Self::Texture(texture) => u64::from(gpu.device.limits().max_texture_dimension_2d * texture.row_bytes()),
        }
    }

    /// The array, which starts with `items` from the next submission on.
    pub fn holding<T: Pod>(&mut self, gpu: &Gpu, items: &[T]) -> ArrayBinding {
        match self {
            Self::Buffer(buffer) => ArrayBinding::Buffer(buffer.holding(gpu, items)),
            Self::Texture(texture) => ArrayBinding::Texture(texture.holding(gpu, items)),
        }
    }
}

impl ArrayBinding {
    pub fn resource(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Buffer(buffer) => buffer.as_entire_binding(),
            Self::Texture(view) => wgpu::BindingResource::TextureView(view),
        }
    }
}

impl ArrayTexture {
    pub fn new(format: wgpu::TextureFormat) -> Self {
        Self { format, texture: None }
    }

    fn row_bytes(&self) -> u32 {
        ROW_TEXELS * self.format.block_copy_size(None).unwrap_or(16)
    }

    /// The texture, which starts with `items` from the next submission on.
    pub fn holding<T: Pod>(&mut self, gpu: &Gpu, items: &[T]) -> wgpu::TextureView {
        let (bytes, row_bytes): (&[u8], usize) = (bytemuck::cast_slice(items), self.row_bytes() as usize);
        let (whole_rows, rest) = bytes.split_at(bytes.len() / row_bytes * row_bytes);
        let rows_of = |bytes: &[u8]| bytes.len().div_ceil(row_bytes) as u32;
        self.texture.take_if(|texture| texture.height() < rows_of(bytes));
        let texture = self.texture.get_or_insert_with(|| {
            let height = (rows_of(bytes) + rows_of(bytes) / 4).clamp(1, gpu.device.limits().max_texture_dimension_2d);
            texture(gpu, Size { width: ROW_TEXELS, height }, self.format, wgpu::TextureUsages::empty())
        });
        let mut last_row = rest.to_vec();
        last_row.resize(rest.len().next_multiple_of(row_bytes), 0);
        for (y, rows) in
            [(0, whole_rows), (rows_of(whole_rows), &last_row)].into_iter().filter(|(_, rows)| !rows.is_empty())
        {
            let layout =
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes as u32), rows_per_image: None };
            gpu.queue.write_texture(
                texel(texture, 0, y),
                rows,
                layout,
                extent(Size { width: ROW_TEXELS, height: rows_of(rows) }),
            );
        }
        texture.create_view(&wgpu::TextureViewDescriptor::default())
    }
}
