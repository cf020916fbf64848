//! Everything that talks to wgpu.

mod device;

pub use device::Gpu;
