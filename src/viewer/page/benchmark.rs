//! The benchmark in a page. It takes the same steps as on a desktop, and awaits what a desktop waits for.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use wasm_bindgen::prelude::*;

use super::pictures::{Facts, FrameOrder, QuickScale};
use crate::bench::{BenchPath, BenchRun, FLOOR_SAMPLES, Floor, Report, TimedFrame, milliseconds, quantile};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::job::Job;
use crate::platform::Instant;
use crate::render::{Detail, InteractiveRenderer, RenderSettings, Request, Timings};
use crate::scene::Document;
use crate::viewer::errand::Errand;
use crate::viewer::task::Task;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    /// Lets the browser go on for about a millisecond.
    async fn pause();
}

async fn gpu_done(gpu: &Gpu) -> Result<()> {
    let done = Arc::new(AtomicBool::new(false));
    let its_flag = Arc::clone(&done);
    gpu.queue.on_submitted_work_done(move || its_flag.store(true, Ordering::Relaxed));
    while !done.load(Ordering::Relaxed) {
        pause().await;
        gpu.device.poll(wgpu::PollType::Poll).ok();
        gpu.check()?;
    }
    Ok(())
}

/// Has a worker paint a picture, and returns how many shapes that took.
async fn painted(ctx: &egui::Context, document: &Document, settings: RenderSettings, job: &Job) -> Result<u64> {
    let mut task = Some(Task::run(ctx, Errand::Frame(FrameOrder::new(document.to_string(), settings, false)), None));
    loop {
        if let Some(answer) = Task::finish(&mut task) {
            return Ok(serde_json::from_str(&answer?.text).map_or(0, |facts: Facts| facts.instances));
        }
        job.check()?;
        pause().await;
    }
}

pub async fn run(ctx: egui::Context, gpu: Gpu, document: Document, path: BenchPath, job: Job) -> Result<Report> {
    let (route, floor, is_exact) =
        (BenchRun::new(&document, &path)?, Floor::new(&gpu, path.settings.size), path.settings.detail == Detail::Exact);
    let mut live =
        (Gpu::can_draw(&gpu.adapter) && document.scene()?.generator.is_none()).then(|| InteractiveRenderer::new(&gpu));
    let (mut frames, mut floors_ms, mut scale, mut shown) =
        (Vec::new(), Vec::new(), QuickScale::default(), document.clone());
    for (n, step) in [route.warm_up()].into_iter().chain((0..path.frames).map(|n| route.step(n))).enumerate() {
        if n % (path.frames / FLOOR_SAMPLES).max(1) as usize == 0 {
            let started = Instant::now();
            floor.submit();
            gpu_done(&gpu).await?;
            floors_ms.push(milliseconds(started));
        }
        shown = route.document(&step)?;
        shown.set_view(&step.view)?;
        let started = Instant::now();
        let (timings, instances, exact, coarse, lowered) = match &mut live {
            Some(live) => {
                let request = Request::new(route.scene(&step)?, path.settings.size);
                let submitted = live.submit(Request {
                    view: Some(step.view.clone()),
                    settings: path.settings,
                    insist: true,
                    ..request
                })?;
                gpu_done(&gpu).await?;
                let frame = live.complete(submitted)?;
                (frame.timings, frame.instances, frame.detail == Detail::Exact, frame.coarse, frame.lowered.is_some())
            }
            None => {
                let settings = if is_exact { path.settings } else { scale.applied_to(path.settings) };
                let instances = painted(&ctx, &shown, settings, &job).await?;
                scale.record(started.elapsed());
                (
                    Timings { expand: started.elapsed(), ..Timings::default() },
                    instances,
                    is_exact,
                    settings.size != path.settings.size,
                    false,
                )
            }
        };
        frames.extend((n > 0).then(|| TimedFrame {
            ms: milliseconds(started),
            timings,
            gpu_ms: None,
            instances,
            exact,
            coarse,
            lowered,
        }));
        job.advance(n as f64 / f64::from(path.frames))?;
    }
    let refining = Instant::now();
    painted(&ctx, &shown, path.settings, &job).await?;
    let (settle_ms, blit_ms) =
        (frames.last().map_or(0.0, |last| last.ms) + milliseconds(refining), quantile(floors_ms, 0.5));
    Ok(Report {
        adapter: gpu.name(),
        scene: route.title(),
        path: path.clone(),
        shapes: route.shapes,
        frames,
        settle_ms,
        blit_ms,
    })
}
