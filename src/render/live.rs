//! Pictures for a window: a quick frame for each input, then a finished one from a thread that input can stop.

use std::sync::Arc;
use std::time::{Duration, Instant};

use kurbo::Point;

use super::easel::GpuEasel;
use super::models::{Models, Pose};
use super::pace::{Pace, Rung};
use super::refiner::{Refiner, Task};
use super::retained::Retained;
use super::sitting::Brief;
use super::{Detail, Shot, lure};
use crate::error::{Error, Result};
use crate::gpu::{Copier, Gpu, Painter, Placing, Target, Uploaded};
use crate::graph::Graph;
use crate::job::Job;
use crate::plan::{Budget, QUAD, Quality, STAMPED_PX, Stage, Stamps, Stop, auto};
use crate::scene::{Scene, Size, View};

/// How long [`Live::refine`] waits for the finished picture.
const SLICE: Duration = Duration::from_millis(4);

/// A deep view's graph is slow to build, so in motion automatic depth follows the zoom in steps of this factor.
const DEEP_STEP: f64 = 8.0;

/// What the window should show.
#[derive(Clone, Debug)]
pub struct Request {
    pub scene: Arc<Scene>,
    /// `None` takes the scene's own framing.
    pub view: Option<View>,
    pub shot: Shot,
    /// How much of the drawing order to show, from 0 to 1.
    pub drawn: f64,
    /// Whether the level before shows faintly underneath.
    pub ghost: bool,
    /// Whether to look for a [`Frame::lure`].
    pub seek: bool,
}

impl Request {
    pub fn new(scene: Arc<Scene>, size: Size) -> Self {
        Self { scene, view: None, shot: Shot::new(size), drawn: 1.0, ghost: false, seek: false }
    }
}

/// A picture that the GPU has finished.
#[derive(Clone, Debug)]
pub struct Frame {
    /// `Rgba8Unorm`, sRGB-encoded and premultiplied, of the shot's size. The frame after next may draw over it.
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
    pub lure: Option<Point>,
}

/// Its methods wait for the GPU, so a window runs it on a thread of its own.
pub struct Live {
    gpu: Gpu,
    painter: Painter,
    /// Drawn on by turns, so that the window can show one meanwhile.
    targets: [Option<Target>; 2],
    /// The target of a coarse frame, and what stretches it.
    half: Option<Target>,
    copier: Copier,
    models: Option<Models>,
    stamps: Stamps,
    pace: Pace,
    retained: Option<Arc<Retained>>,
    refiner: Refiner,
}

/// A frame's instances, on the GPU.
struct Quick {
    layers: Vec<Stage>,
    /// None if the retained ones serve.
    batches: Option<Vec<Uploaded>>,
    placing: Placing,
    work: f64,
    rung: Rung,
}

impl Live {
    pub fn new(gpu: &Gpu) -> Self {
        let (painter, copier) = (Painter::new(gpu), Copier::new(gpu, None));
        Self {
            gpu: gpu.clone(),
            refiner: Refiner::new(gpu, GpuEasel::with(gpu, painter.twin(), copier.clone())),
            painter,
            targets: [None, None],
            half: None,
            copier,
            models: None,
            stamps: Stamps::default(),
            pace: Pace::default(),
            retained: None,
        }
    }

    /// Has the driver compile every shader now, and not in the middle of a movement.
    pub fn warm_up(&self) -> Result<()> {
        let [from, to] = [(); 2].map(|()| Target::new(&self.gpu, Size { width: 8, height: 8 }));
        self.gpu.submit(|encoder| self.copier.copy(encoder, &from, &to));
        self.painter.warm_up()
    }

    /// Draws a quick frame, and drops any refinement that was under way.
    pub fn show(&mut self, request: Request) -> Result<Frame> {
        let (started, Request { scene, shot, drawn, ghost, .. }) = (Instant::now(), request.clone());
        self.retained = self.refiner.stop().or(self.retained.take()).filter(|_| shot.detail == Detail::Exact);
        let most = self.gpu.device.limits().max_texture_dimension_2d;
        if shot.size.width.max(shot.size.height) > most {
            return Err(Error::limit(format!(
                "a size of {} is too large: this adapter allows {most} pixels a side",
                shot.size
            )));
        }
        if self.models.as_ref().is_some_and(|before| {
            before.scene.title != scene.title || before.scene.values.depth() != scene.values.depth()
        }) {
            self.pace.start_over();
        }
        let mut models = Models::new(scene, self.models.as_ref())?;
        let brief = Brief { view: models.view(request.view, &shot)?, shot, drawn, ghost };
        let pose = motion_pose(&models, &brief);
        let graph = models.graph(pose.depth, &brief.view, &shot)?;
        let budget = self.pace.budget(shot.size);
        let quick = match self.exactly(&mut models, &brief, pose, budget)? {
            Some(quick) => quick,
            None => self.roughly(&mut models, &brief, pose, budget)?,
        };

        self.targets.swap(0, 1);
        let target = Target::reuse(&mut self.targets[0], &self.gpu, shot.size);
        let kept = self.retained.as_ref().map(|retained| &retained.batches);
        let batches = quick.batches.as_ref().or(kept).map_or(&[][..], Vec::as_slice);
        let draw =
            |target: &Target| self.painter.draw(target, Some(models.scene.style.background), quick.placing, batches);
        let submitted = if quick.rung == Rung::Full {
            draw(target)
        } else {
            let half = Target::reuse(&mut self.half, &self.gpu, halved(shot.size));
            draw(half);
            self.gpu.submit(|encoder| self.copier.copy(encoder, half, target))
        };
        let lure = quick.layers.last().filter(|_| request.seek).and_then(|stage| lure::find(stage, shot.size));
        self.gpu.wait(Some(submitted))?;
        self.pace.record(quick.rung, quick.work, budget, started.elapsed());

        let frame = Frame {
            texture: target.texture.clone(),
            view: brief.view.clone(),
            graph,
            instances: batches.iter().map(|batch| batch.instances).sum(),
            detail: if quick.batches.is_some() { Detail::Auto } else { Detail::Exact },
            lowered: quick.rung.lowered(),
            coarse: quick.rung != Rung::Full,
            notice: quick.rung.lowered().map(|depth| format!("Showing depth {depth} while the picture moves.")),
            lure,
        };
        self.refiner.plan(Task {
            models: models.clone(),
            brief,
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
    fn exactly(&mut self, models: &mut Models, brief: &Brief, pose: Pose, budget: f64) -> Result<Option<Quick>> {
        let exact = brief.shot.detail == Detail::Exact;
        let Some(layers) = exact.then(|| brief.layers(models, pose).ok()).flatten() else { return Ok(None) };
        if self.retained.as_ref().is_none_or(|retained| retained.placing(&layers, brief).is_none()) {
            let few = Retained::quads(&layers, brief).is_some_and(|quads| quads * QUAD <= budget);
            let fresh = || Retained::new(&layers, brief, &self.painter, &Job::default(), || Ok(())).map(Arc::new);
            self.retained = few.then(fresh).transpose()?;
        }
        let Some(retained) = self.retained.as_ref().filter(|retained| retained.work() <= budget) else {
            return Ok(None);
        };
        let (placing, work) = (retained.placing(&layers, brief), retained.work());
        Ok(placing.map(|placing| Quick { layers, batches: None, placing, work, rung: Rung::Full }))
    }

    /// The best picture in `auto` detail that stays within the budget.
    fn roughly(&mut self, models: &mut Models, brief: &Brief, wanted: Pose, limit: f64) -> Result<Quick> {
        let (job, size) = (Job::default(), brief.shot.size);
        let mut rung = self.pace.first_rung(wanted.depth);
        for failures in 0.. {
            let pose = rung.lowered().map_or(Pose { endless: true, ..wanted }, |depth| Pose {
                depth,
                endless: false,
                ..wanted
            });
            let mut budget = Budget::new(if rung == Rung::Lowered(0) { 1000.0 * limit } else { limit }, &job);
            let planned = brief.layers(models, pose).and_then(|layers| {
                let (scale, size) = if rung == Rung::Full { (1.0, size) } else { (0.5, halved(size)) };
                budget.spend(if rung == Rung::Full { 0.0 } else { 4.0 * size.rect().area() * STAMPED_PX })?;
                let scaled: Vec<Stage> = layers.iter().map(|layer| layer.scaled(scale)).collect();
                Ok((auto::plan(&scaled, size, Quality::MOTION, &mut self.stamps, &mut budget)?, layers))
            });
            match planned {
                Ok((batches, layers)) => {
                    self.painter.upload_stamps(&mut self.stamps.atlas);
                    let batches = Some(batches.iter().map(|batch| self.painter.upload(batch)).collect::<Result<_>>()?);
                    return Ok(Quick { layers, batches, placing: Placing::as_planned(true), work: budget.spent, rung });
                }
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OverBudget) if rung == Rung::Lowered(0) => break,
                Err(Stop::OverBudget) => rung = self.pace.lower(rung, wanted.depth, failures),
            }
        }
        Err(Error::limit("even depth 0 of this scene is too much to draw"))
    }
}

fn halved(size: Size) -> Size {
    Size { width: size.width.div_ceil(2), height: size.height.div_ceil(2) }
}

fn motion_pose(models: &Models, Brief { view, shot, .. }: &Brief) -> Pose {
    if !models.is_deep(view, shot) {
        return models.pose(view, shot);
    }
    models.pose(&View { span: DEEP_STEP.powf(view.span.log(DEEP_STEP).floor()), ..view.clone() }, shot)
}
