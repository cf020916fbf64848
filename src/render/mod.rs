//! Turns scenes into pictures: [`Renderer`] for files, and [`Live`] for a window.

mod live;
mod still;

pub use live::{Frame, Live, Request};
pub use still::{Backend, Picture, Renderer, Shot};

/// How much of a fractal is drawn shape by shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Detail {
    /// Stop below a pixel, and draw repeated pieces once
    #[default]
    Auto,
    /// Draw every shape as an instance of its own
    Exact,
}
