//! Times the frames that the viewer draws, beside the least that a frame can cost.

use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::job::Job;
use crate::render::Shot;
use crate::scene::Document;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Motion {
    /// The centre goes once round a circle
    Pan,
    /// The span shrinks 256 times
    Zoom,
    /// A parameter changes
    Tune,
}

/// What to time.
#[derive(Clone, Debug)]
pub struct Course {
    pub shot: Shot,
    pub motion: Motion,
    pub frames: u32,
}

impl Course {
    pub fn new(shot: Shot, motion: Motion) -> Self {
        Self { shot, motion, frames: 120 }
    }
}

/// Times are milliseconds.
#[derive(Clone, Debug)]
pub struct Report {
    pub p50_ms: f64,
    pub p95_ms: f64,
    pub max_ms: f64,
    /// From the last input to the finished still picture.
    pub settle_ms: f64,
    /// The floor: one textured quad over the whole target.
    pub blit_ms: f64,
}

pub fn run(_gpu: &Gpu, _document: &Document, _course: &Course, _job: &Job) -> Result<Report> {
    Err(Error::system("the benchmark is not built yet"))
}
