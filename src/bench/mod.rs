//! Times the frames that the viewer draws, beside the least that a frame can cost.

mod path;

use std::io::Write;
use std::path::Path;
use std::time::Instant;

pub use path::{BenchMotion, BenchPath};
use serde_json::{Value, json};

use self::path::{BenchFrame, BenchRun};
use crate::error::{Error, Result};
use crate::export::png;
use crate::geom::Size;
use crate::gpu::{Blitter, Gpu, Readback, RenderTarget};
use crate::graph::Count;
use crate::job::Job;
use crate::platform::output::write_whole;
use crate::render::{Frame, InteractiveRenderer, Request, demultiply};
use crate::scene::Document;

/// The floor is the median of this many quads, taken at even intervals among the frames.
const FLOOR_SAMPLES: u32 = 21;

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
    pub shapes: Count,
    /// How many frames were drawn at less than the scene's depth.
    pub lowered_frames: u32,
    /// How many were drawn with half the pixels each way, those included.
    pub coarse_frames: u32,
}

pub fn run(gpu: &Gpu, document: &Document, path: &BenchPath, job: &Job) -> Result<Report> {
    let route = BenchRun::new(document, path)?;
    let mut live = InteractiveRenderer::new(gpu);
    let request = |step: &BenchFrame| {
        let request = Request::new(route.scene(step)?, path.settings.size);
        Ok::<_, Error>(Request { view: Some(step.view.clone()), settings: path.settings, ..request })
    };
    live.show(request(&route.warm_up())?)?;
    let floor = Floor::new(gpu, path.settings.size);
    let (mut frames_ms, mut floors_ms, mut views) = (Vec::new(), Vec::new(), Vec::new());
    let (mut lowered_frames, mut coarse_frames) = (0, 0);
    live.warm_up()?;
    floor.time()?;
    for n in 0..path.frames {
        while (floors_ms.len() as u64) * u64::from(path.frames) < u64::from(FLOOR_SAMPLES) * u64::from(n + 1) {
            floors_ms.push(floor.time()?);
        }
        let (step, started) = (route.step(n), Instant::now());
        let frame = live.show(request(&step)?)?;
        frames_ms.push(milliseconds(started));
        lowered_frames += u32::from(frame.lowered.is_some());
        coarse_frames += u32::from(frame.coarse);
        if let Some(folder) = &path.save_frames {
            save(gpu, &frame, &folder.join(format!("{n:04}.png")))?;
            views.push(step.to_json());
        }
        job.advance(f64::from(n) / f64::from(path.frames))?;
    }
    let refining = Instant::now();
    while !live.is_settled() {
        job.check()?;
        live.refine()?;
    }
    let settle_ms = frames_ms.last().copied().unwrap_or_default() + milliseconds(refining);
    if let Some(folder) = &path.save_frames {
        write_whole(&folder.join("views.json"), |file| Ok(writeln!(file, "{:#}", Value::Array(views))?))?;
    }
    let [p50_ms, p95_ms, max_ms] = [0.5, 0.95, 1.0].map(|share| quantile(&mut frames_ms, share));
    Ok(Report {
        p50_ms,
        p95_ms,
        max_ms,
        settle_ms,
        blit_ms: quantile(&mut floors_ms, 0.5),
        shapes: route.shapes,
        lowered_frames,
        coarse_frames,
    })
}

impl Report {
    pub fn to_json(&self, gpu: &Gpu, path: &BenchPath) -> Value {
        json!({
                   "adapter": gpu.name(),
                   "shapes": self.shapes.to_string(),
                   "frames": path.frames,
                   "frame_ms": {"p50": self.p50_ms, "p95": self.p95_ms, "max": self.max_ms},
                   "settle_ms": self.settle_ms,
                   "blit_ms": self.blit_ms,
                   "coarse_frames": self.coarse_frames,
        "lowered_frames": self.lowered_frames,
               })
    }
}

/// Clearing a target, and blending one bilinear textured quad over all of it.
struct Floor<'a> {
    gpu: &'a Gpu,
    blitter: Blitter,
    source: RenderTarget,
    target: RenderTarget,
}

impl<'a> Floor<'a> {
    fn new(gpu: &'a Gpu, size: Size) -> Self {
        // A small texture stays in the cache, which makes the floor as low as it can be.
        let (target, size) = (RenderTarget::new(gpu, size), Size { width: 256, height: 256 });
        let source = RenderTarget::new(gpu, size);
        source.write(gpu, (0, 0), size, &vec![0x80; 4 * size.rect().area() as usize]);
        Self { gpu, blitter: Blitter::new(gpu, Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING)), source, target }
    }

    fn time(&self) -> Result<f64> {
        let started = Instant::now();
        self.gpu.wait(Some(self.gpu.submit(|encoder| self.blitter.copy(encoder, &self.source, &self.target))))?;
        Ok(milliseconds(started))
    }
}

fn save(gpu: &Gpu, frame: &Frame, path: &Path) -> Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, &cause))?;
    }
    let target = RenderTarget::of(frame.texture.clone());
    let mut rgba = Readback::whole(gpu, &target)?;
    demultiply(&mut rgba);
    png::encode(path, target.size, None, |pixels| Ok(pixels.write_all(&rgba)?))
}

fn milliseconds(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}

/// The least of `times` that this share of them are within.
fn quantile(times: &mut [f64], share: f64) -> f64 {
    times.sort_by(f64::total_cmp);
    times.get(((times.len() as f64 * share).ceil() as usize).saturating_sub(1)).copied().unwrap_or_default()
}
