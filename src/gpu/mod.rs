//! Everything that talks to wgpu. All textures are `Rgba8Unorm`, sRGB-encoded and premultiplied.

mod blitter;
mod device;
mod instances;
mod readback;
mod target;

pub use blitter::Blitter;
pub use device::Gpu;
pub use instances::{InstanceRenderer, PassTransform, Uploaded};
pub use readback::Readback;
pub use target::RenderTarget;
