//! Quick frames for a window: the best picture that there is time for.

use std::sync::Arc;

use super::budget::{FrameBudget, QualityLevel};
use super::cache::{FrameParams, ModelCache, ModelKey};
use super::cpu_painter::CpuPainter;
use super::draw::{Drawing, Drawn};

use super::gpu_painter::GpuPainter;
use super::limits::{refusal, whole_subject};
use super::route::{Method, Pace, PainterKind, Route, casts_with_wgpu};
use super::space::{self, FramePace, SolidCache};
use super::subject::Subject;
use super::{Backend, Detail, Frame, FrameInfo, Request, autopilot};
use crate::error::{Error, Result};
use crate::geometry::{Geometry, Summary};
use crate::gpu::{DeviceClass, Gpu, RayPainter, RenderTarget, appending_to};
use crate::job::Job;
use crate::plane::display::{Expanded, ViewedList};
use crate::plane::geom::{Size, View};
use crate::plane::plan::{Budget, STAMPED_PX, Stamps, Stop, Work};
use crate::platform::Instant;
use crate::scene::Viewpoint;
use crate::space::Depths;

/// A deep view's graph is slow to build, so in motion automatic depth follows the zoom in steps of this factor.
const DEEP_STEP: f64 = 8.0;

/// The pieces that are looked at to learn whether every shape can be drawn in a frame.
const CENSUS_STEPS: u32 = 1000;

pub struct InteractiveRenderer {
    gpu: GpuPainter,
    cpu: CpuPainter,
    device: DeviceClass,
    casts_with_wgpu: bool,
    /// Drawn on by turns, so that the window can show one meanwhile.
    targets: [Option<RenderTarget>; 2],
    /// The target of a coarse frame.
    reduced: Option<RenderTarget>,
    /// What the last frame left ready. The finished picture can start from it too.
    pub models: Option<ModelCache>,
    pub solids: Option<SolidCache>,
    pace: FramePace,
    stamps: Stamps,
    budget: FrameBudget,
}

struct FrameInProgress<'a> {
    request: &'a Request,
    models: ModelCache,
    params: FrameParams,
    target: RenderTarget,
    job: &'a Job,
}

/// How a frame was drawn.
struct Quick {
    subject: Subject,
    drawn: Drawn,
    level: QualityLevel,
    cost: Cost,
    /// Whether the finished picture would be the same.
    is_final: bool,
    notice: Option<String>,
}

/// What a frame's time is set against, to learn the machine's speed.
enum Cost {
    Work(Work),
    /// Those of an expansion, and whether it was a coarse one.
    Steps(usize, bool),
}

impl InteractiveRenderer {
    pub fn new(gpu: &Gpu, backend: Option<Backend>) -> Self {
        Self {
            gpu: GpuPainter::new(gpu),
            cpu: CpuPainter::default(),
            device: Backend::class(backend, gpu.class),
            casts_with_wgpu: casts_with_wgpu(Pace::Motion, Backend::class(backend, gpu.class_for_rays())),
            targets: [None, None],
            reduced: None,
            models: None,
            solids: None,
            pace: FramePace::default(),
            stamps: Stamps::default(),
            budget: FrameBudget::default(),
        }
    }

    /// Has the driver compile the usual shaders now, and not in the middle of a movement.
    pub fn warm_up(&mut self) -> Result<()> {
        self.gpu.warm_up()
    }

    /// Draws a frame, and waits for it. Its texture is `Rgba8Unorm`, and the frame after next may draw over it.
    pub async fn show(&mut self, request: &Request, job: &Job) -> Result<Frame<wgpu::Texture>> {
        let (started, target) = (Instant::now(), self.next_target(request.settings.size)?);
        if request.scene.source.is_spatial() {
            return self.show_in_space(request, target, started, job).await;
        }
        let mut frame = self.begin(request, target, job)?;
        let key = motion_key(&frame.models, &frame.params);
        let summary = frame.models.summary(key.depth, &frame.params)?;
        let Quick { subject, drawn, level, cost, is_final, notice } = match frame.models.whole.clone() {
            Geometry::Expanded(figure) => self.draw_expanded(&figure, &frame)?,
            _ => match self.draw_exact(&mut frame, key)? {
                Some(quick) => quick,
                None => self.draw_auto(&mut frame, key)?,
            },
        };
        let FrameInProgress { models, params, target, .. } = frame;
        let is_final = is_final && key == models.key(&params.view, &params.settings);
        self.models = Some(models);
        let autopilot_target = request.find_autopilot_target.then(|| autopilot::target(&subject, job)).flatten();

        let awaiting = Instant::now();
        self.gpu.gpu.caught_up().await?;
        self.gpu.timings.draw += awaiting.elapsed();
        let timings = self.gpu.complete(started)?;
        match cost {
            Cost::Work(work) => self.budget.record_speed(work, &timings),
            Cost::Steps(steps, is_coarse) => self.budget.record_steps(steps, is_coarse, &timings),
        }
        let (lowered, coarse) = (level.lowered(), level != QualityLevel::Full);
        let summary = if lowered.is_some() { Summary { bounds: params.whole.bounds, ..summary } } else { summary };
        let info = FrameInfo {
            timings,
            lowered,
            coarse,
            is_final,
            notice,
            autopilot_target,
            ..FrameInfo::new(summary, drawn)
        };
        Ok(Frame { picture: target.texture, view: params.view.into(), info })
    }

    /// Casts as many rays as there is time for, and stretches what they show.
    async fn show_in_space(
        &mut self,
        request: &Request,
        target: RenderTarget,
        started: Instant,
        job: &Job,
    ) -> Result<Frame<wgpu::Texture>> {
        let (size, is_forced) = (request.settings.size, request.is_forced());
        let mut staged = SolidCache::stage(&mut self.solids, request, !is_forced, job)?;
        let is_wgpu = self.casts_with_wgpu && RayPainter::can_hold(&self.gpu.gpu, &staged.shot.solids);
        staged.shot.size = if is_forced { size } else { self.pace.size(size) };
        let depths = Depths::of(&staged.shot);
        if !is_forced {
            (staged.shot.size, staged.shot.effort) = self.pace.plan(size, &depths, !is_wgpu);
        }
        let (shot, casting, coarse) = (&staged.shot, Instant::now(), staged.shot.size != size);
        let canvas = if coarse { RenderTarget::reuse(&mut self.reduced, &self.gpu.gpu, shot.size) } else { &target };
        if is_wgpu {
            self.gpu.cast_onto(shot, &depths, canvas, job)?;
            self.gpu.gpu.caught_up().await?;
            self.gpu.gpu.wait(None)?;
            self.gpu.timings.draw += casting.elapsed();
        } else {
            let mut pixels: Vec<u8> = Vec::with_capacity(4 * shot.size.rect().area() as usize);
            space::on_cpu(shot, job, &mut appending_to(&mut pixels))?;
            self.gpu.timings.draw += casting.elapsed();
            self.gpu.send(canvas, &pixels);
        }
        if !is_forced {
            self.pace.record(casting.elapsed());
        }
        coarse.then(|| self.gpu.gpu.submit(|encoder| self.gpu.blitter.copy(encoder, canvas, &target)));
        self.gpu.gpu.caught_up().await?;
        let autopilot_target = request.find_autopilot_target.then(|| staged.autopilot_target(&depths, size)).flatten();
        let info = staged.info(if is_wgpu { PainterKind::Wgpu } else { PainterKind::Cpu }, depths);
        let info =
            FrameInfo { timings: self.gpu.complete(started)?, coarse, is_final: is_forced, autopilot_target, ..info };
        Ok(Frame { picture: target.texture, view: Viewpoint::Space(staged.orbit), info })
    }

    /// Starts a frame.
    fn next_target(&mut self, size: Size) -> Result<RenderTarget> {
        let most = self.gpu.gpu.device.limits().max_texture_dimension_2d;
        if size.width.max(size.height) > most {
            return Err(Error::limit(format!(
                "a size of {size} is too large: this adapter allows {most} pixels a side"
            )));
        }
        self.targets.swap(0, 1);
        self.gpu.timings = Default::default();
        Ok(RenderTarget::reuse(&mut self.targets[0], &self.gpu.gpu, size).clone())
    }

    fn begin<'a>(&mut self, request: &'a Request, target: RenderTarget, job: &'a Job) -> Result<FrameInProgress<'a>> {
        let (scene, before) = (&request.scene, self.models.as_ref());
        if before.is_some_and(|before| {
            before.scene.title != scene.title || before.scene.values.depth() != scene.values.depth()
        }) {
            self.budget.start_over();
        }
        let models = ModelCache::new(Arc::clone(scene), before)?;
        let params = models.frame(request, if request.is_forced() { Pace::Still } else { Pace::Motion }, job)?;
        Ok(FrameInProgress { request, models, params, target, job })
    }

    /// Draws a subject over all of a target. One of half the size is stretched.
    fn draw(
        &mut self,
        subject: &Subject,
        route: Route,
        target: &RenderTarget,
        budget: &mut Budget<'_>,
    ) -> std::result::Result<Drawn, Stop> {
        let is_half = subject.size != target.size;
        let canvas = if is_half { RenderTarget::reuse(&mut self.reduced, &self.gpu.gpu, subject.size) } else { target };
        let drawing = Drawing { subject, route, pace: Pace::Motion, stamps: &mut self.stamps, budget };
        let drawn = if route.painter == PainterKind::Wgpu {
            self.gpu.output_texture = Some(canvas.clone());
            drawing.draw(&mut self.gpu, &mut |_| Ok(()))?
        } else {
            let mut pixels: Vec<u8> = Vec::with_capacity(4 * subject.size.rect().area() as usize);
            let drawn = drawing.draw(&mut self.cpu, &mut appending_to(&mut pixels))?;
            self.gpu.send(canvas, &pixels);
            drawn
        };
        if is_half {
            self.gpu.gpu.submit(|encoder| self.gpu.blitter.copy(encoder, canvas, target));
        }
        Ok(drawn)
    }

    /// The same by a route that makes no plan, and so has no budget to pass.
    fn draw_unplanned(&mut self, subject: &Subject, route: Route, frame: &FrameInProgress<'_>) -> Result<Drawn> {
        match self.draw(subject, route, &frame.target, &mut Budget::new(f64::INFINITY, frame.job)) {
            Ok(drawn) => Ok(drawn),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::OverBudget) => Err(Error::limit("this view is too much to draw")),
        }
    }

    /// Draws every shape, if there is time for that or the request forces it.
    fn draw_exact(&mut self, frame: &mut FrameInProgress<'_>, key: ModelKey) -> Result<Option<Quick>> {
        let FrameInProgress { models, params, job, request, .. } = &mut *frame;
        let detail = request.settings.detail;
        let is_forced = request.is_forced();
        let subject = match is_forced {
            true => whole_subject(models, params, key, job),
            false => (models.layers(params, key))
                .map(|layers| Subject::of_layers(layers, params.settings.size, &models.scene.style, CENSUS_STEPS)),
        };
        let subject = match subject {
            Ok(subject) => subject,
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::OverBudget) if is_forced => return Err(refusal(models, params, key, job)),
            Err(Stop::OverBudget) => return Ok(None),
        };
        let route = subject.route(Detail::Exact, Pace::Motion, self.device);
        // An attractor has no end of shapes.
        let census = subject.shared().map(|(_, content)| content.census).filter(|census| census.quads.is_finite());
        let work = census.map(|census| route.method.work(&census, subject.size));
        let Some(work) = work.filter(|&work| is_forced || self.budget.affords(work, detail)) else { return Ok(None) };
        let (drawn, is_final) =
            (self.draw_unplanned(&subject, route, frame)?, route == subject.route(detail, Pace::Still, self.device));
        Ok(Some(Quick { subject, drawn, level: QualityLevel::Full, cost: Cost::Work(work), is_final, notice: None }))
    }

    /// Draws the best picture in `auto` detail that stays within a frame's budget.
    fn draw_auto(&mut self, frame: &mut FrameInProgress<'_>, wanted: ModelKey) -> Result<Quick> {
        let (limit, mut level) = (self.budget.limit(frame.target.size), self.budget.first_level(wanted.depth));
        for failures in 0.. {
            match self.draw_level(frame, wanted, level, limit) {
                Ok(quick) => return Ok(quick),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) if level == QualityLevel::Lowered(0) => break,
                Err(Stop::OverBudget) => level = self.budget.lower(level, wanted.depth, failures),
            }
        }
        Err(Error::limit("even depth 0 of this scene is too much to draw"))
    }

    fn draw_level(
        &mut self,
        frame: &mut FrameInProgress<'_>,
        wanted: ModelKey,
        mut level: QualityLevel,
        limit: f64,
    ) -> std::result::Result<Quick, Stop> {
        let key = level.lowered().map_or(wanted, ModelKey::at);
        level.lowered().map(|depth| frame.models.lower(depth, frame.request, &mut frame.params)).transpose()?;
        let (layers, size) = (frame.models.layers(&frame.params, key)?, frame.target.size);
        let subject = Subject::of_layers(layers.clone(), size, &frame.models.scene.style, 0);
        let route = subject.route(Detail::Auto, Pace::Motion, self.device);
        if matches!(route.method, Method::Floats(_)) && level == QualityLevel::Full {
            level = QualityLevel::Coarse;
        }
        let half = (level != QualityLevel::Full).then(|| {
            let half = Size { width: size.width.div_ceil(2), height: size.height.div_ceil(2) };
            Subject::of_layers(
                layers.iter().map(|layer| layer.scaled(0.5)).collect(),
                half,
                &frame.models.scene.style,
                0,
            )
        });
        let stretching = if half.is_some() { size.rect().area() * STAMPED_PX } else { 0.0 };
        let mut budget = Budget::new(if level == QualityLevel::Lowered(0) { 1000.0 * limit } else { limit }, frame.job);
        budget.gpu_weight = self.budget.gpu_weight();
        budget.spend(stretching * budget.gpu_weight)?;
        let drawn = self.draw(half.as_ref().unwrap_or(&subject), route, &frame.target, &mut budget)?;
        self.budget.record_level(level, budget.spent / limit);
        let gpu = drawn.planned_gpu_work + stretching;
        let work = if drawn.planned_gpu_work > 0.0 {
            Work { cpu: budget.spent - gpu * budget.gpu_weight, gpu }
        } else {
            Work::default()
        };
        let notice = match (level.lowered(), frame.params.settings.detail) {
            (Some(depth), _) => Some(format!("Showing depth {depth} while the picture moves.")),
            (_, Detail::Exact) if !layers.iter().any(|layer| layer.model.is_endless()) => {
                Some("Showing auto detail while the picture moves: exact would be under four frames a second.".into())
            }
            _ => None,
        };
        Ok(Quick { subject, drawn, level, cost: Cost::Work(work), is_final: false, notice })
    }

    /// Draws as many unlike shapes as there is time for.
    fn draw_expanded(&mut self, figure: &Expanded, frame: &FrameInProgress<'_>) -> Result<Quick> {
        let (detail, (list, is_whole, cost)) = (frame.params.settings.detail, self.list(figure, frame)?);
        let subject = Subject::of_list(list, is_whole, figure, &frame.models.scene.style, &frame.params);
        let drawn = self.draw_unplanned(&subject, subject.route(detail, Pace::Motion, self.device), frame)?;
        let notice =
            (!is_whole && detail == Detail::Exact).then(|| "Showing fewer shapes while the picture moves.".into());
        let level = if is_whole { QualityLevel::Full } else { QualityLevel::Coarse };
        Ok(Quick { subject, drawn, level, cost, is_final: is_whole, notice })
    }

    /// All the shapes in view; or else those of a coarser expansion; or else some of them all. It says whether they are all.
    fn list(
        &mut self,
        figure: &Expanded,
        FrameInProgress { request, params, job, .. }: &FrameInProgress<'_>,
    ) -> Result<(ViewedList, bool, Cost)> {
        let (view, picture, drawn) = (&params.output(), params.settings.resolution(), request.scene.drawn);
        if request.is_forced() {
            return Ok((
                figure.view(&figure.whole(picture, true, job)?, view, drawn, job)?,
                true,
                Cost::Work(Work::default()),
            ));
        }
        let all = figure
            .known(picture)
            .filter(|whole| figure.serves(whole, view))
            .map(|whole| figure.whole_in(&whole, view, drawn));
        if let Some((steps, list)) = all.map(|list| (list.work(), list)).filter(|all| all.0 <= self.budget.steps()) {
            return Ok((list, true, Cost::Steps(steps, false)));
        }
        // A design's close view has finer shapes than the whole, however few those are.
        let mut may_be_coarse = figure.sketch(job)?.stands_in || figure.traits.cut_off_px > 0.0;
        while may_be_coarse {
            if let Some((list, steps)) =
                figure.coarse_view(view, drawn, (self.budget.coarseness, self.budget.max_steps()), job)?
            {
                return Ok((list, false, Cost::Steps(steps, true)));
            }
            may_be_coarse = self.budget.coarsen();
        }
        let list = figure.whole_in(&figure.whole(picture, true, job)?, view, drawn).thinned(self.budget.steps());
        Ok((list, false, Cost::Work(Work::default())))
    }
}

fn motion_key(models: &ModelCache, FrameParams { view, settings, .. }: &FrameParams) -> ModelKey {
    if !models.is_deep(view, settings) {
        return models.key(view, settings);
    }
    models.key(&View { span: DEEP_STEP.powf(view.span.log(DEEP_STEP).floor()), ..view.clone() }, settings)
}
