//! How much a frame in motion may cost, and what it gives up when the whole picture would cost more.

use std::time::Duration;

use crate::geom::Size;

/// Every adapter is allowed this much work a pixel: about four textured quads over the picture, without a GPU.
const LEAST_WORK_A_PX: f64 = 9.0;

/// Even a small picture is allowed this much.
const LEAST_WORK: f64 = 16e6;

/// A faster machine is allowed whatever it can do in this time.
const FRAME_SECONDS: f64 = 0.012;

/// After a level has failed, so many frames pass before a better one is tried again.
const PATIENCE: u32 = 16;

/// What a frame gives up, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum QualityLevel {
    #[default]
    Full,
    /// Half the pixels each way.
    Coarse,
    /// That, and all levels past this one.
    Lowered(u32),
}

impl QualityLevel {
    pub fn lowered(self) -> Option<u32> {
        if let Self::Lowered(depth) = self { Some(depth) } else { None }
    }
}

#[derive(Debug, Default)]
pub struct FrameGovernor {
    /// Work a second, as recent frames went.
    speed: f64,
    /// That of the last frame.
    level: QualityLevel,
    /// How much of its budget the last frame took.
    strain: f64,
    waiting: u32,
}

impl FrameGovernor {
    pub fn budget(&self, size: Size) -> f64 {
        (size.rect().area() * LEAST_WORK_A_PX).max(LEAST_WORK).max(self.speed * FRAME_SECONDS)
    }

    /// What to try first for a scene whose depth is `wanted`.
    pub fn first_level(&self, wanted: u32) -> QualityLevel {
        let (strained, easy) = (self.strain > 0.85, self.strain < 0.4 && self.waiting == 0);
        match self.level {
            QualityLevel::Full if strained => QualityLevel::Coarse,
            QualityLevel::Coarse if easy => QualityLevel::Full,
            QualityLevel::Lowered(depth) => {
                let depth = if easy { depth + 1 + depth / 8 } else { depth.saturating_sub(strained.into()) };
                if depth < wanted { QualityLevel::Lowered(depth) } else { QualityLevel::Coarse }
            }
            same => same,
        }
    }

    /// What to try once `level` has been this frame's failure number `failures`.
    pub fn lower(&mut self, level: QualityLevel, wanted: u32, failures: u32) -> QualityLevel {
        self.waiting = PATIENCE;
        let depth = level.lowered().unwrap_or(wanted);
        let step = ((depth / 8).max(2) << failures.min(8)).min(depth.div_ceil(2));
        if level == QualityLevel::Full { QualityLevel::Coarse } else { QualityLevel::Lowered(depth - step) }
    }

    pub fn record(&mut self, level: QualityLevel, work: f64, budget: f64, took: Duration) {
        (self.level, self.strain, self.waiting) = (level, work / budget, self.waiting.saturating_sub(1));
        // A light frame is mostly overhead, and says little about a heavy one.
        if self.strain > 0.25 {
            self.speed += (work / took.as_secs_f64().max(1e-4) - self.speed) / 4.0;
        }
    }

    /// Forgets the level, because another fractal is to be drawn.
    pub fn start_over(&mut self) {
        *self = Self { speed: self.speed, ..Self::default() };
    }
}
