//! Times submissions by the GPU's own clock.

use std::sync::atomic::{AtomicU32, Ordering};

use super::buffer::GrowingBuffer;
use super::device::Gpu;
use crate::error::Result;

/// Two for each submission. A frame that makes more has no time.
const STAMPS: u32 = 2048;

#[derive(Debug)]
pub struct GpuTimer {
    stamps: wgpu::QuerySet,
    used: AtomicU32,
}

impl GpuTimer {
    /// Gives nothing if the adapter has no timestamps.
    pub fn new(device: &wgpu::Device) -> Option<Self> {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: STAMPS };
        let has_stamps = device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        has_stamps.then(|| Self { stamps: device.create_query_set(&descriptor), used: AtomicU32::new(0) })
    }

    /// Notes the time at which the GPU comes to this place in the commands.
    pub fn stamp(&self, encoder: &mut wgpu::CommandEncoder) {
        let index = self.used.fetch_add(1, Ordering::Relaxed);
        let writes = wgpu::ComputePassTimestampWrites {
            query_set: &self.stamps,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(index),
        };
        if index < STAMPS {
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes: Some(writes) });
        }
    }

    /// The milliseconds within all submissions since the last call. `gpu` must not be the one that is timed.
    pub fn take_ms(&self, gpu: &Gpu) -> Result<Option<f64>> {
        let used = self.used.swap(0, Ordering::Relaxed);
        if !(1..=STAMPS).contains(&used) {
            return Ok(None);
        }
        let bytes = 8 * u64::from(used);
        let resolved =
            GrowingBuffer::new(wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC).reserve(gpu, bytes);
        let readable = GrowingBuffer::new(wgpu::BufferUsages::MAP_READ).reserve(gpu, bytes);
        gpu.submit(|encoder| {
            encoder.resolve_query_set(&self.stamps, 0..used, &resolved, 0);
            encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, bytes);
        });
        gpu.read(&readable, |stamps| {
            let ticks: Vec<u64> =
                stamps[..bytes as usize].as_chunks().0.iter().map(|&stamp| u64::from_le_bytes(stamp)).collect();
            let busy: u64 = ticks.as_chunks().0.iter().map(|&[start, end]| end.saturating_sub(start)).sum();
            Ok(Some(busy as f64 * f64::from(gpu.queue.get_timestamp_period()) / 1e6))
        })
    }
}
