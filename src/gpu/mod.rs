//! Everything that talks to wgpu. All colours are sRGB-encoded and premultiplied.

mod array;
mod blender;
mod blitter;
mod buffer;
mod choice;
mod device;
mod instances;
mod rays;
#[cfg_attr(target_family = "wasm", path = "readback_web.rs")]
mod readback;
mod splats;
mod target;
mod timer;

pub use blender::{Blender, GpuCanvas};
pub use blitter::Blitter;
pub use choice::AdapterChoice;
pub use device::{DeviceClass, Gpu};
pub use instances::InstanceRenderer;
pub use rays::RayPainter;
pub use readback::Readback;
#[cfg(target_family = "wasm")]
pub use readback::{Outlet, browser_fault};
pub use splats::SplatRenderer;
pub use target::{RenderTarget, appending_to};
pub use timer::GpuTimer;
