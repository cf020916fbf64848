//! Turns scenes into pictures: [`Renderer`] for files, and [`InteractiveRenderer`] for a window.

mod autopilot;
mod budget;
mod cache;
mod cpu_painter;
mod draw;
mod frame;

mod gpu_painter;
mod interactive;
mod limits;
mod painter;
mod painters;
#[cfg(feature = "viewer")]
mod picking;
mod route;
mod space;
mod still;
mod subject;
#[cfg(test)]
mod tests;

pub use autopilot::dive;

pub use frame::{Frame, FrameInfo, Request, Timings};
pub use interactive::InteractiveRenderer;
#[cfg(feature = "viewer")]
pub use picking::rule_at;
pub use route::{Pace, PainterKind};
pub use space::{Sight, SolidCache, surface_in_the_middle};
pub use still::{Picture, Renderer, demultiply};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::plane::display::Resolution;
use crate::plane::geom::Size;

/// Who paints. [`Renderer::with_backend`](crate::Renderer::with_backend) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Backend {
    /// wgpu, on a graphics card or a software adapter
    Gpu,
    /// The processor alone
    Cpu,
}

/// How much of a fractal is drawn shape by shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Detail {
    /// Stop below a pixel, and draw repeated pieces once
    #[default]
    Auto,
    /// Draw every shape in view
    Exact,
}

/// How to take a picture. What it shows is the scene's framing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RenderSettings {
    /// In pixels of the finished picture.
    pub size: Size,
    /// Pixels of the finished picture to one pixel of the style's stroke width.
    pub stroke_scale: f64,
    pub detail: Detail,

    /// The pixels to an inch that a file records.
    pub dpi: Option<f64>,
}

impl RenderSettings {
    pub fn new(size: Size) -> Self {
        Self { size, stroke_scale: 1.0, detail: Detail::Auto, dpi: None }
    }

    pub fn resolution(&self) -> Resolution {
        Resolution { size: self.size, stroke_scale: self.stroke_scale }
    }

    /// The same picture with `scale` times the pixels each way, strokes included.
    pub fn scaled(self, scale: f64) -> Result<Self> {
        if !(scale > 0.0 && scale.is_finite()) {
            return Err(Error::input(format!("--scale must be a number over 0, not {scale}")));
        }
        let [width, height] = [self.size.width, self.size.height].map(|side| (f64::from(side) * scale).round() as u32);
        Ok(Self { size: Size::new(width, height)?, stroke_scale: self.stroke_scale * scale, ..self })
    }
}
