//! How much a frame in motion may cost, and how deep it may go when the whole depth would cost more.

use std::time::Duration;

use crate::scene::Size;

/// Every adapter is allowed this much work a pixel: about four textured quads over the picture, without a GPU.
const LEAST_WORK_A_PX: f64 = 11.0;

/// Even a small picture is allowed this much.
const LEAST_WORK: f64 = 16e6;

/// A faster machine is allowed whatever it can do in this time.
const FRAME_SECONDS: f64 = 0.012;

/// After a depth has failed, so many frames pass before a greater one is tried again.
const PATIENCE: u32 = 24;

#[derive(Debug, Default)]
pub struct Pace {
    /// Work a second, as recent frames went.
    speed: f64,
    /// The depth of the last frame, if that was less than it asked for.
    lowered: Option<u32>,
    /// How much of its budget the last frame took.
    strain: f64,
    waiting: u32,
}

impl Pace {
    pub fn budget(&self, size: Size) -> f64 {
        (size.rect().area() * LEAST_WORK_A_PX).max(LEAST_WORK).max(self.speed * FRAME_SECONDS)
    }

    /// The depth to try first, if it is not the one that is `wanted`.
    pub fn first_depth(&self, wanted: u32) -> Option<u32> {
        let last = self.lowered?;
        let depth = match self.strain {
            strain if strain > 0.8 => last.saturating_sub(1),
            strain if strain < 0.3 && self.waiting == 0 => last + 1 + last / 8,
            _ => last,
        };
        (depth < wanted).then_some(depth)
    }

    /// The depth to try once `depth` has been this frame's failure number `failures`.
    pub fn lower(&mut self, depth: u32, failures: u32) -> u32 {
        self.waiting = PATIENCE;
        depth - ((depth / 8).max(1) << failures.min(8)).min(depth.div_ceil(2))
    }

    pub fn record(&mut self, lowered: Option<u32>, work: f64, budget: f64, took: Duration) {
        (self.lowered, self.strain, self.waiting) = (lowered, work / budget, self.waiting.saturating_sub(1));
        // A light frame is mostly overhead, and says little about a heavy one.
        if self.strain > 0.25 {
            self.speed += (work / took.as_secs_f64().max(1e-4) - self.speed) / 4.0;
        }
    }

    /// Forgets the depth, because another fractal is to be drawn.
    pub fn start_over(&mut self) {
        *self = Self { speed: self.speed, ..Self::default() };
    }
}
