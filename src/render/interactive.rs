//! Pictures for a window: a quick frame for each input, then a finished one from a thread that input can stop.

use std::sync::Arc;
use std::time::{Duration, Instant};

use kurbo::Point;

use super::backend::GpuBackend;
use super::cache::{ModelCache, ModelKey};
use super::governor::{FrameGovernor, QualityLevel};
use super::refiner::{Refinement, Refiner};
use super::retained::Retained;
use super::tiled::FrameParams;
use super::{Detail, RenderSettings, autopilot};
use crate::display::ViewedModel;
use crate::error::{Error, Result};
use crate::geom::{Size, View};
use crate::gpu::{Blitter, Gpu, InstanceRenderer, PassTransform, RenderTarget, Uploaded};
use crate::graph::Graph;
use crate::job::Job;
use crate::plan::{Budget, QUAD, Quality, STAMPED_PX, Stamps, Stop, auto};
use crate::scene::Scene;

/// How long [`InteractiveRenderer::refine`] waits for the finished picture.
const SLICE: Duration = Duration::from_millis(4);

/// A deep view's graph is slow to build, so in motion automatic depth follows the zoom in steps of this factor.
const DEEP_STEP: f64 = 8.0;

/// What the window should show.
#[derive(Clone, Debug)]
pub struct Request {
    pub scene: Arc<Scene>,
    /// `None` takes the scene's own framing.
    pub view: Option<View>,
    pub settings: RenderSettings,
    /// How much of the drawing order to show, from 0 to 1.
    pub drawn: f64,
    /// Whether the level before shows faintly underneath.
    pub ghost: bool,
    /// Whether to look for a [`Frame::autopilot_target`].
    pub seek: bool,
}

impl Request {
    pub fn new(scene: Arc<Scene>, size: Size) -> Self {
        Self { scene, view: None, settings: RenderSettings::new(size), drawn: 1.0, ghost: false, seek: false }
    }
}

/// A picture that the GPU has finished.
#[derive(Clone, Debug)]
pub struct Frame {
    /// `Rgba8Unorm`, sRGB-encoded and premultiplied, of the picture's size. The frame after next may draw over it.
    pub texture: wgpu::Texture,
    pub view: View,
    /// The scene's graph, at the depth that was asked for.
    pub graph: Arc<Graph>,
    /// How many instances the GPU drew.
    pub instances: u64,
    /// The detail that was drawn: `exact` shows `auto` where it cannot keep up.
    pub detail: Detail,
    /// The depth that was drawn, if it is less than the graph's.
    pub lowered: Option<u32>,
    /// Whether it was drawn with half the pixels each way, to keep up.
    pub coarse: bool,
    /// What could not be drawn as asked, in plain words.
    pub notice: Option<String>,
    /// A pixel on the fractal's edge near the middle, for an autopilot to steer at.
    pub autopilot_target: Option<Point>,
}

/// Its methods wait for the GPU, so a window runs it on a thread of its own.
pub struct InteractiveRenderer {
    gpu: Gpu,
    instances: InstanceRenderer,
    /// Drawn on by turns, so that the window can show one meanwhile.
    targets: [Option<RenderTarget>; 2],
    /// The target of a coarse frame, and what stretches it.
    half: Option<RenderTarget>,
    blitter: Blitter,
    models: Option<ModelCache>,
    stamps: Stamps,
    governor: FrameGovernor,
    retained: Option<Arc<Retained>>,
    refiner: Refiner,
}

/// A frame's instances, on the GPU.
struct Quick {
    layers: Vec<ViewedModel>,
    /// None if the retained ones serve.
    batches: Option<Vec<Uploaded>>,
    transform: PassTransform,
    work: f64,
    level: QualityLevel,
}

impl InteractiveRenderer {
    pub fn new(gpu: &Gpu) -> Self {
        let (instances, blitter) = (InstanceRenderer::new(gpu), Blitter::new(gpu, None));
        Self {
            gpu: gpu.clone(),
            refiner: Refiner::new(gpu, GpuBackend::with(gpu, instances.twin(), blitter.clone())),
            instances,
            targets: [None, None],
            half: None,
            blitter,
            models: None,
            stamps: Stamps::default(),
            governor: FrameGovernor::default(),
            retained: None,
        }
    }

    /// Has the driver compile every shader now, and not in the middle of a movement.
    pub fn warm_up(&self) -> Result<()> {
        let [from, to] = [(); 2].map(|()| RenderTarget::new(&self.gpu, Size { width: 8, height: 8 }));
        self.gpu.submit(|encoder| self.blitter.copy(encoder, &from, &to));
        self.instances.warm_up()
    }

    /// Draws a quick frame, and drops any refinement that was under way.
    pub fn show(&mut self, request: Request) -> Result<Frame> {
        let (started, Request { scene, settings, drawn, ghost, .. }) = (Instant::now(), request.clone());
        self.retained = self.refiner.stop().or(self.retained.take()).filter(|_| settings.detail == Detail::Exact);
        let most = self.gpu.device.limits().max_texture_dimension_2d;
        if settings.size.width.max(settings.size.height) > most {
            return Err(Error::limit(format!(
                "a size of {} is too large: this adapter allows {most} pixels a side",
                settings.size
            )));
        }
        if self.models.as_ref().is_some_and(|before| {
            before.scene.title != scene.title || before.scene.values.depth() != scene.values.depth()
        }) {
            self.governor.start_over();
        }
        let mut models = ModelCache::new(scene, self.models.as_ref())?;
        let params = FrameParams { view: models.view(request.view, &settings)?, settings, drawn, ghost };
        let key = motion_key(&models, &params);
        let graph = models.graph(key.depth, &params.view, &settings)?;
        let budget = self.governor.budget(settings.size);
        let quick = match self.exactly(&mut models, &params, key, budget)? {
            Some(quick) => quick,
            None => self.roughly(&mut models, &params, key, budget)?,
        };

        self.targets.swap(0, 1);
        let target = RenderTarget::reuse(&mut self.targets[0], &self.gpu, settings.size);
        let kept = self.retained.as_ref().map(|retained| &retained.batches);
        let batches = quick.batches.as_ref().or(kept).map_or(&[][..], Vec::as_slice);
        let draw = |target: &RenderTarget| {
            self.instances.draw(target, Some(models.scene.style.background), quick.transform, batches)
        };
        let submitted = if quick.level == QualityLevel::Full {
            draw(target)
        } else {
            let half = RenderTarget::reuse(&mut self.half, &self.gpu, halved(settings.size));
            draw(half);
            self.gpu.submit(|encoder| self.blitter.copy(encoder, half, target))
        };
        let autopilot_target =
            quick.layers.last().filter(|_| request.seek).and_then(|viewed| autopilot::target(viewed, settings.size));
        self.gpu.wait(Some(submitted))?;
        self.governor.record(quick.level, quick.work, budget, started.elapsed());

        let frame = Frame {
            texture: target.texture.clone(),
            view: params.view.clone(),
            graph,
            instances: batches.iter().map(|batch| batch.instances).sum(),
            detail: if quick.batches.is_some() { Detail::Auto } else { Detail::Exact },
            lowered: quick.level.lowered(),
            coarse: quick.level != QualityLevel::Full,
            notice: quick.level.lowered().map(|depth| format!("Showing depth {depth} while the picture moves.")),
            autopilot_target,
        };
        self.refiner.plan(Refinement {
            models: models.clone(),
            params,
            quick: frame.clone(),
            retained: self.retained.clone(),
        });
        self.models = Some(models);
        Ok(frame)
    }

    /// Whether the last request has had its finished picture.
    pub fn is_settled(&self) -> bool {
        self.refiner.is_idle()
    }

    /// Lets the finished picture come on for a few milliseconds, and returns it once it is done.
    pub fn refine(&mut self) -> Result<Option<Frame>> {
        // The refiner may need their memory.
        self.retained = None;
        self.refiner.wait(SLICE)
    }

    /// The retained instances, or new ones, if they are wanted and few enough to draw in a frame.
    fn exactly(
        &mut self,
        models: &mut ModelCache,
        params: &FrameParams,
        key: ModelKey,
        budget: f64,
    ) -> Result<Option<Quick>> {
        let exact = params.settings.detail == Detail::Exact;
        let Some(layers) = exact.then(|| params.layers(models, key).ok()).flatten() else { return Ok(None) };
        if self.retained.as_ref().is_none_or(|retained| retained.transform(&layers, params).is_none()) {
            let few = Retained::quads(&layers, params).is_some_and(|quads| quads * QUAD <= budget);
            let fresh = || Retained::new(&layers, params, &self.instances, &Job::default(), || Ok(())).map(Arc::new);
            self.retained = few.then(fresh).transpose()?;
        }
        let Some(retained) = self.retained.as_ref().filter(|retained| retained.work() <= budget) else {
            return Ok(None);
        };
        let (transform, work) = (retained.transform(&layers, params), retained.work());
        Ok(transform.map(|transform| Quick { layers, batches: None, transform, work, level: QualityLevel::Full }))
    }

    /// The best picture in `auto` detail that stays within the budget.
    fn roughly(
        &mut self,
        models: &mut ModelCache,
        params: &FrameParams,
        wanted: ModelKey,
        limit: f64,
    ) -> Result<Quick> {
        let (job, size) = (Job::default(), params.settings.size);
        let mut level = self.governor.first_level(wanted.depth);
        for failures in 0.. {
            let key = level.lowered().map_or(ModelKey { endless: true, ..wanted }, |depth| ModelKey {
                depth,
                endless: false,
                ..wanted
            });
            let mut budget = Budget::new(if level == QualityLevel::Lowered(0) { 1000.0 * limit } else { limit }, &job);
            let planned = params.layers(models, key).and_then(|layers| {
                let (scale, size) = if level == QualityLevel::Full { (1.0, size) } else { (0.5, halved(size)) };
                budget.spend(if level == QualityLevel::Full { 0.0 } else { 4.0 * size.rect().area() * STAMPED_PX })?;
                let scaled: Vec<ViewedModel> = layers.iter().map(|layer| layer.scaled(scale)).collect();
                Ok((auto::plan(&scaled, size, Quality::MOTION, &mut self.stamps, &mut budget)?, layers))
            });
            match planned {
                Ok((batches, layers)) => {
                    self.instances.upload_stamps(&mut self.stamps.atlas);
                    let batches =
                        Some(batches.iter().map(|batch| self.instances.upload(batch)).collect::<Result<_>>()?);
                    return Ok(Quick {
                        layers,
                        batches,
                        transform: PassTransform::as_planned(true),
                        work: budget.spent,
                        level,
                    });
                }
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) if level == QualityLevel::Lowered(0) => break,
                Err(Stop::OverBudget) => level = self.governor.lower(level, wanted.depth, failures),
            }
        }
        Err(Error::limit("even depth 0 of this scene is too much to draw"))
    }
}

fn halved(size: Size) -> Size {
    Size { width: size.width.div_ceil(2), height: size.height.div_ceil(2) }
}

fn motion_key(models: &ModelCache, FrameParams { view, settings, .. }: &FrameParams) -> ModelKey {
    if !models.is_deep(view, settings) {
        return models.key(view, settings);
    }
    models.key(&View { span: DEEP_STEP.powf(view.span.log(DEEP_STEP).floor()), ..view.clone() }, settings)
}
