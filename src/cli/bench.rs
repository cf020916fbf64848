//! `dragonfold bench`

use std::path::PathBuf;

use clap::Args;

use super::options::{PictureOptions, SceneOptions};
use super::terminal::{print, with_progress};
use crate::bench::{self, BenchMotion, BenchPath};
use crate::error::Result;
use crate::gpu::Gpu;

#[derive(Args)]
#[command(after_help = "Example:\n  dragonfold bench dragon --motion tune --tune angle=90..80")]
pub struct Bench {
    #[command(flatten)]
    scene: SceneOptions,
    /// How the picture moves; pan, or tune if --tune is given
    #[arg(long, ignore_case = true)]
    motion: Option<BenchMotion>,
    /// The key to change, as in angle=90..80 or a=[0,0]..[9,5]
    #[arg(long, value_name = "KEY=FROM..TO")]
    tune: Option<String>,
    /// How many frames to time
    #[arg(long, value_name = "N", default_value_t = 120, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Write the timed frames and their views into this folder
    #[arg(long, value_name = "DIR")]
    save_frames: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picture: PictureOptions,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let (document, settings) = self.picture.of(&self.scene)?;
        let motion = self.motion.unwrap_or(if self.tune.is_some() { BenchMotion::Tune } else { BenchMotion::Pan });
        let path = BenchPath {
            frames: self.frames,
            tune: self.tune,
            save_frames: self.save_frames,
            ..BenchPath::new(settings, motion)
        };
        let gpu = Gpu::headless()?;
        let report = with_progress(|job| bench::run(&gpu, &document, &path, job))?;
        if self.json {
            return print(&report.to_json(&gpu, &path).to_string());
        }
        print(&format!("{}, {}, {} shapes, {} frames", gpu.name(), settings.size, report.shapes, path.frames))?;
        let rows = [
            ("median frame", report.p50_ms),
            ("95% of frames", report.p95_ms),
            ("slowest frame", report.max_ms),
            ("still picture", report.settle_ms),
            ("floor", report.blit_ms),
        ];
        for (label, ms) in rows {
            print(&format!("{label:<14}{ms:>9.1} ms{:>8.2} x floor", ms / report.blit_ms))?;
        }
        match report.coarse_frames {
            0 => Ok(()),
            count => print(&format!(
                "to keep up, {count} frames had half the pixels each way, and {} a lower depth",
                report.lowered_frames
            )),
        }
    }
}
