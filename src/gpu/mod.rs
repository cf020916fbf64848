//! Everything that talks to wgpu. All textures are `Rgba8Unorm`, sRGB-encoded and premultiplied.

mod array;
mod blitter;
mod buffer;
mod device;
mod instances;
mod readback;
mod route;
mod splats;
mod target;
mod timer;

pub use blitter::Blitter;
pub use device::Gpu;
pub use instances::InstanceRenderer;
pub use readback::Readback;
#[cfg(feature = "viewer")]
pub use route::Route;
pub use splats::SplatRenderer;
pub use target::RenderTarget;
pub use timer::GpuTimer;
