//! A buffer that is kept from frame to frame, and replaced only when it is outgrown.

use bytemuck::Pod;

use super::device::Gpu;

pub struct GrowingBuffer {
    usage: wgpu::BufferUsages,
    buffer: Option<wgpu::Buffer>,
}

impl GrowingBuffer {
    pub fn new(usage: wgpu::BufferUsages) -> Self {
        Self { usage: usage | wgpu::BufferUsages::COPY_DST, buffer: None }
    }

    /// The buffer, with room for at least `bytes`.
    pub fn reserve(&mut self, gpu: &Gpu, bytes: u64) -> wgpu::Buffer {
        self.buffer.take_if(|buffer| buffer.size() < bytes);
        let size = (bytes + bytes / 4)
            .next_multiple_of(256)
            .clamp(256, gpu.device.limits().max_storage_buffer_binding_size.max(bytes).max(256));
        // Unlike `create_buffer_init`, this does not panic when memory runs out.
        let descriptor = wgpu::BufferDescriptor { label: None, size, usage: self.usage, mapped_at_creation: false };
        self.buffer.get_or_insert_with(|| gpu.device.create_buffer(&descriptor)).clone()
    }

    /// The buffer, which starts with `items` from the next submission on.
    pub fn holding<T: Pod>(&mut self, gpu: &Gpu, items: &[T]) -> wgpu::Buffer {
        let buffer = self.reserve(gpu, size_of_val(items) as u64);
        gpu.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(items));
        buffer
    }
}
