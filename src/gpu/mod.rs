//! Everything that talks to wgpu. All textures are `Rgba8Unorm`, sRGB-encoded and premultiplied.

mod copier;
mod device;
mod painter;
mod readback;
mod target;

pub use copier::Copier;
pub use device::Gpu;
pub use painter::{Painter, Placing, Uploaded};
pub use readback::Readback;
pub use target::Target;
