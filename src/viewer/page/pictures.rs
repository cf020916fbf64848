//! The fractal's picture in a page, which must never wait.
//!
//! With WebGPU, quick frames are drawn as on a desktop. WebGL2 has no storage buffers, so there a worker paints them
//! with fewer pixels. The finished picture always comes from a worker.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Duration;

use eframe::egui_wgpu::RenderState;
use egui::{Color32, ColorImage, TextureHandle, TextureId};
use kurbo::{Affine, Point, Rect};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::geom::Size;
use crate::gpu::Gpu;
use crate::graph::{Builder, Count};
use crate::job::Job;
use crate::platform::Instant;
use crate::render::{
    Detail, Frame, InteractiveRenderer, Picture, RenderSettings, Renderer, Submitted, Summary, Timings,
};
use crate::scene::Document;
use crate::viewer::errand::{Answer, Errand};
use crate::viewer::studio::{Order, Shown, Studio};
use crate::viewer::task::Task;

/// The finished picture is started after this long with no new order.
const REST_SECONDS: f32 = 0.15;
/// A worker's quick frame aims at this time, and has at least this share of the pixels each way.
const QUICK_SECONDS: f64 = 0.08;
const LEAST_SCALE: f64 = 0.2;

/// A picture for a worker to paint.
#[derive(Serialize, Deserialize)]
pub struct FrameOrder {
    scene: String,
    size: Size,
    stroke_scale: f64,
    is_exact: bool,
    drawn: f64,
    seeks: bool,
}

/// What a worker has learnt of the fractal.
#[derive(Serialize, Deserialize)]
pub struct Facts {
    depth: u32,
    shapes: Option<Count>,
    pub instances: u64,
    bounds: [f64; 4],
    /// The autopilot's target, in the picture's pixels.
    target: Option<(f64, f64)>,
}

/// The share of the pixels, each way, in a worker's quick frame.
pub struct QuickScale(f64);

impl Default for QuickScale {
    fn default() -> Self {
        Self(0.5)
    }
}

impl QuickScale {
    pub fn applied_to(&self, whole: RenderSettings) -> RenderSettings {
        RenderSettings { detail: Detail::Auto, ..whole.scaled(self.0).unwrap_or(whole) }
    }

    pub fn record(&mut self, took: Duration) {
        self.0 = (self.0 * (QUICK_SECONDS / took.as_secs_f64()).sqrt().clamp(0.6, 1.3)).clamp(LEAST_SCALE, 1.0);
    }
}

impl FrameOrder {
    pub fn new(
        scene: String,
        RenderSettings { size, stroke_scale, drawn, detail, .. }: RenderSettings,
        seeks: bool,
    ) -> Self {
        Self { scene, size, stroke_scale, is_exact: detail == Detail::Exact, drawn, seeks }
    }

    pub fn draw(self, renderer: &mut Renderer, job: &Job) -> Result<Answer> {
        let (scene, detail) = (
            Document::parse(&self.scene, "the scene")?.scene()?,
            if self.is_exact { Detail::Exact } else { Detail::Auto },
        );
        let settings = RenderSettings {
            stroke_scale: self.stroke_scale,
            detail,
            drawn: self.drawn,
            ..RenderSettings::new(self.size)
        };
        let mut prepared = renderer.prepare(&scene, &settings)?;
        let (Summary { depth, shapes, bounds, .. }, target) =
            (prepared.summary()?, self.seeks.then(|| prepared.autopilot_target(job)).flatten());
        let mut rgba = Vec::new();
        let instances = prepared.draw(job, |row| Ok(std::io::Write::write_all(&mut rgba, row)?))?;
        let facts = Facts {
            depth,
            shapes,
            instances,
            bounds: [bounds.x0, bounds.y0, bounds.x1, bounds.y1],
            target: target.map(Into::into),
        };
        Ok(Answer {
            picture: Some(Picture { size: self.size, rgba }),
            text: serde_json::to_string(&facts).unwrap_or_default(),
        })
    }
}

/// The GPU's side, which its callbacks reach too.
struct Live {
    renderer: InteractiveRenderer,
    in_flight: Option<Submitted>,
    done: Option<Result<Frame>>,
}

thread_local! {
    static LIVE: RefCell<Option<Live>> = const { RefCell::new(None) };
}

/// A picture in the making.
struct Making {
    order: Order,
    started: Instant,
    /// None while it is the GPU's.
    task: Option<Task<Answer>>,
    is_quick: bool,
}

pub struct Pictures {
    pub gpu: Gpu,
    state: RenderState,
    /// The latest order with its scene as text, and when it came, until its finished picture is under way.
    wanted: Option<(Order, String, Instant)>,
    has_quick_frame: bool,
    making: Option<Making>,
    scale: QuickScale,
    /// The picture that shows, and what keeps it if a worker painted it.
    shown: Option<(TextureId, Option<TextureHandle>)>,
}

impl Pictures {
    pub fn new(state: RenderState) -> Self {
        let gpu = Gpu::watching(state.adapter.clone(), state.device.clone(), state.queue.clone());
        LIVE.set(Gpu::can_draw(&gpu.adapter).then(|| Live {
            renderer: InteractiveRenderer::new(&gpu),
            in_flight: None,
            done: None,
        }));
        Self {
            gpu,
            state,
            wanted: None,
            has_quick_frame: false,
            making: None,
            scale: QuickScale::default(),
            shown: None,
        }
    }

    /// Starts whatever picture is due. Returns whether the scene or the view has changed.
    pub fn order(&mut self, ctx: &egui::Context, studio: &mut Studio) -> bool {
        let order = studio.next_order();
        let has_changed = order.is_some();
        if let Some((order, document)) = order.zip(has_changed.then(|| studio.document().ok()).flatten()) {
            (self.wanted, self.has_quick_frame) = (Some((order, document.to_string(), Instant::now())), false);
            self.making
                .take_if(|making| !making.is_quick || making.task.is_some() && making.started.elapsed().as_secs() >= 2);
        }
        let Some((order, scene, since)) = self.wanted.as_ref().filter(|_| self.making.is_none()) else {
            return has_changed;
        };
        let is_quick = !std::mem::replace(&mut self.has_quick_frame, true);
        if !is_quick && since.elapsed().as_secs_f32() < REST_SECONDS {
            ctx.request_repaint_after_secs(REST_SECONDS / 2.0);
            return has_changed;
        }
        let started = Instant::now();
        let task = (!(is_quick && self.submit(order))).then(|| {
            let whole = order.request.settings;
            let settings = if is_quick { self.scale.applied_to(whole) } else { whole };
            Task::run(ctx, Errand::Frame(FrameOrder::new(scene.clone(), settings, order.request.seek)), None)
        });
        self.making = Some(Making { order: order.clone(), started, task, is_quick });
        self.wanted.take_if(|_| !is_quick);
        has_changed
    }

    /// Hands a quick frame to the GPU, if that can draw it. A generator is expanded in a worker, since that may take long.
    fn submit(&self, order: &Order) -> bool {
        LIVE.with_borrow_mut(|live| {
            let Some(live) = live.as_mut().filter(|_| order.request.scene.generator.is_none()) else { return false };
            match live.renderer.submit(order.request.clone()) {
                Ok(submitted) => live.in_flight = Some(submitted),
                Err(error) => live.done = Some(Err(error)),
            }
            self.gpu.queue.on_submitted_work_done(|| {
                LIVE.with_borrow_mut(|live| {
                    live.iter_mut().for_each(|live| {
                        live.done = live
                            .in_flight
                            .take()
                            .map(|submitted| live.renderer.complete(submitted))
                            .or(live.done.take())
                    })
                });
                super::wake();
            });
            true
        })
    }

    /// Shows the picture that has been made, if one has.
    pub fn collect(&mut self, ctx: &egui::Context, studio: &mut Studio) {
        let Some(making) = &mut self.making else { return };
        let took = making.started.elapsed();
        let quick_ms = making.is_quick.then_some(took.as_secs_f64() * 1e3);
        let made = match making.task {
            None => LIVE.with_borrow_mut(|live| live.as_mut()?.done.take()).map(|frame| {
                let frame = frame?;
                let view = frame.texture.create_view(&Default::default());
                let id = self.state.renderer.write().register_native_texture(
                    &self.gpu.device,
                    &view,
                    wgpu::FilterMode::Linear,
                );
                Ok(((id, None), Shown::of(frame, quick_ms)))
            }),
            Some(_) => Task::finish(&mut making.task).map(|answer| {
                if making.is_quick {
                    self.scale.record(took);
                }
                painted(ctx, &making.order, answer?, took, quick_ms)
            }),
        };
        let Some((made, Making { order, .. })) = made.and_then(|made| Some((made, self.making.take()?))) else {
            return;
        };
        let (mut texture, shown) =
            made.map_or_else(|error| (None, Err(error)), |(texture, shown)| (Some(texture), Ok(shown)));
        if studio.receive(&order, shown) && texture.is_some() {
            std::mem::swap(&mut self.shown, &mut texture);
        }
        if let Some((id, None)) = texture {
            self.state.renderer.write().free_texture(&id);
        }
    }

    /// Puts the picture in the place that was kept for it under the controls.
    pub fn paint(&self, ui: &egui::Ui, place: egui::layers::ShapeIdx, studio: &Studio) {
        let Some((placement, (id, _))) = studio.placement().zip(self.shown.as_ref()) else { return };
        let in_points = |rect: Rect| {
            egui::Rect::from_x_y_ranges(rect.x0 as f32..=rect.x1 as f32, rect.y0 as f32..=rect.y1 as f32)
                / ui.pixels_per_point()
        };
        let ([red, green, blue, alpha], canvas) = (placement.background.0, in_points(placement.canvas_px));
        let background = egui::Shape::rect_filled(
            canvas,
            0,
            Color32::LIGHT_GRAY.blend(Color32::from_rgba_unmultiplied(red, green, blue, alpha)),
        );
        let picture = egui::Shape::image(
            *id,
            in_points(placement.picture_px),
            egui::Rect::from_x_y_ranges(0.0..=1.0, 0.0..=1.0),
            Color32::WHITE,
        );
        ui.painter_at(canvas).set(place, vec![background, picture]);
    }
}

/// A worker's picture as a texture, and what is known of it.
fn painted(
    ctx: &egui::Context,
    order: &Order,
    answer: Answer,
    took: Duration,
    quick_ms: Option<f64>,
) -> Result<((TextureId, Option<TextureHandle>), Shown)> {
    let lost = || Error::system("the picture was lost on its way from the worker");
    let (Picture { size: own, rgba }, request) = (answer.picture.ok_or_else(lost)?, &order.request);
    let Facts { depth, shapes, instances, bounds: [x0, y0, x1, y1], target } =
        serde_json::from_str(&answer.text).map_err(|_| lost())?;
    let texture = ctx.load_texture(
        "picture",
        ColorImage::from_rgba_unmultiplied([own.width as usize, own.height as usize], &rgba),
        Default::default(),
    );
    let (bounds, size) = (Rect::new(x0, y0, x1, y1), request.settings.size);
    let mut graph = Builder::<f64>::new(depth).flat(Vec::new(), bounds);
    graph.stands_for = Some(shapes);
    let shown = Shown {
        view: request.view.clone().unwrap_or_else(|| request.scene.view(bounds, size)),
        size,
        summary: Summary::of(Arc::new(graph)),
        timings: Timings { expand: took, ..Timings::default() },
        instances,
        detail: if quick_ms.is_some() { Detail::Auto } else { request.settings.detail },
        notice: None,
        autopilot_target: target.map(|at| Affine::scale(size.shorter() / own.shorter()) * Point::from(at)),
        quick_ms,
    };
    Ok(((texture.id(), Some(texture)), shown))
}
