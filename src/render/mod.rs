//! Turns scenes into pictures: [`Renderer`] for files, and [`Live`] for a window.

mod cpu;
mod easel;
mod live;
mod lure;
mod pace;
mod refiner;
mod retained;
mod sitting;
mod still;
mod studio;
#[cfg(test)]
mod tests;

pub use live::{Frame, Live, Request};
pub use still::{Backend, Picture, Renderer, demultiply};

use crate::scene::Size;

/// How much of a fractal is drawn shape by shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Detail {
    /// Stop below a pixel, and draw repeated pieces once
    #[default]
    Auto,
    /// Draw every shape as an instance of its own
    Exact,
}

/// How to take a picture. What it shows is the scene's framing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shot {
    /// In pixels of the finished picture.
    pub size: Size,
    /// Pixels of the finished picture to one pixel of the style's stroke width.
    pub stroke_scale: f64,
    pub detail: Detail,
}

impl Shot {
    pub fn new(size: Size) -> Self {
        Self { size, stroke_scale: 1.0, detail: Detail::Auto }
    }
}
