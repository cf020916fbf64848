//! Makes a scene ready to draw, and keeps the graphs and anchors that the next frame will want again.

use std::sync::Arc;

use super::{Detail, Shot};
use crate::error::Result;
use crate::graph::Graph;
use crate::plan::{Model, Stage, Stop};
use crate::scene::{Scene, View};
use crate::walk::{Anchor, Paint};

/// How many graphs and models are kept.
const KEPT: usize = 4;

/// What tells one model of a scene from another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub depth: u32,
    /// Whether to take the graph's attractor, if it has one.
    pub endless: bool,
    pub ghost: bool,
}

#[derive(Clone)]
struct Posed {
    pose: Pose,
    model: Arc<Model>,
    anchor: Option<Arc<Anchor>>,
}

#[derive(Clone)]
pub struct Models {
    pub scene: Arc<Scene>,
    /// The graph at the scene's own depth, whose bounds a view is fitted to.
    pub whole: Arc<Graph>,
    graphs: Vec<Arc<Graph>>,
    posed: Vec<Posed>,
}

impl Models {
    /// Takes from `before` whatever still holds.
    pub fn new(scene: Arc<Scene>, before: Option<&Self>) -> Result<Self> {
        let same_shapes =
            |before: &&Self| std::ptr::eq(before.scene.family, scene.family) && before.scene.values == scene.values;
        if let Some(before) = before.filter(same_shapes) {
            let posed = if before.scene.style == scene.style { before.posed.clone() } else { Vec::new() };
            return Ok(Self { scene, posed, ..before.clone() });
        }
        let whole = Arc::new(scene.graph()?);
        scene.require_shapes(&whole)?;
        Ok(Self { scene, whole, graphs: Vec::new(), posed: Vec::new() })
    }

    /// `chosen`, or the scene's own view, if it is within the limit of zoom.
    pub fn view(&self, chosen: Option<View>, shot: &Shot) -> Result<View> {
        let view = chosen.unwrap_or_else(|| self.scene.framing.view(self.whole.bounds(), shot.size));
        view.check(self.whole.bounds(), shot.size)?;
        Ok(view)
    }

    /// The scene as it asks to be drawn in a view.
    pub fn pose(&self, view: &View, shot: &Shot) -> Pose {
        let depth = self.scene.depth(Some(view.pixel(shot.size) * shot.stroke_scale));
        Pose { depth, endless: shot.detail == Detail::Auto, ghost: false }
    }

    /// An anchor from an earlier view would round differently from a new one.
    pub fn forget_anchors(&mut self) {
        self.posed.clear();
    }

    pub fn is_deep(&self, view: &View, shot: &Shot) -> bool {
        view.is_deep(self.whole.bounds(), shot.size)
    }

    /// The graph at a depth, with big floats if the view needs them.
    pub fn graph(&mut self, depth: u32, view: &View, shot: &Shot) -> Result<Arc<Graph>> {
        let deep = self.is_deep(view, shot);
        let serves = |graph: &&Arc<Graph>| graph.depth == depth && graph.precise.is_some() == deep;
        if let Some(graph) = self.graphs.iter().chain([&self.whole]).find(serves) {
            return Ok(Arc::clone(graph));
        }
        let graph = Arc::new(if deep { self.scene.precise_graph_at(depth) } else { self.scene.graph_at(depth) }?);
        keep(&mut self.graphs, Arc::clone(&graph));
        Ok(graph)
    }

    pub fn stage(&mut self, pose: Pose, view: &View, shot: &Shot) -> std::result::Result<Stage, Stop> {
        let graph = self.graph(pose.depth, view, shot)?;
        let pose = Pose { endless: pose.endless && graph.attractor.is_some(), ..pose };
        let known = self.posed.iter().position(|posed| posed.pose == pose && Arc::ptr_eq(&posed.model.graph, &graph));
        let mut posed = known.map(|place| self.posed.remove(place)).unwrap_or_else(|| {
            let paint = Paint::new(&self.scene.style, &graph);
            let paint = if pose.ghost { paint.ghost(self.scene.style.background) } else { paint };
            let root = if pose.endless { graph.pictured() } else { graph.root };
            Posed { pose, model: Arc::new(Model::new(graph, root, paint)), anchor: None }
        });
        let Model { graph, root, paint, .. } = &*posed.model;
        let (anchor, screen_from_top) = if self.is_deep(view, shot) {
            let serving = |anchor: Arc<Anchor>| Some((anchor.screen_from_anchor(view, shot.size)?, anchor));
            let fresh = || serving(Arc::new(Anchor::new(graph, *root, paint, view, shot.size)?));
            let (screen_from_anchor, anchor) =
                posed.anchor.take().and_then(serving).or_else(fresh).ok_or(Stop::OverBudget)?;
            (Some(anchor), screen_from_anchor)
        } else {
            (None, view.screen_from_world(shot.size).to_affine())
        };
        let radius_px = paint.width_px * shot.stroke_scale / 2.0;
        let stage =
            Stage { model: Arc::clone(&posed.model), anchor: anchor.clone(), screen_from_top, radius_px, drawn: 1.0 };
        keep(&mut self.posed, Posed { anchor, ..posed });
        Ok(stage)
    }
}

fn keep<T>(recent: &mut Vec<T>, item: T) {
    recent.insert(0, item);
    recent.truncate(KEPT);
}
