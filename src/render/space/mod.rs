//! Pictures of figures in space: what is kept between them, who paints them, and how a frame keeps up.

mod flight;
mod live;
mod paint;

use std::sync::{Arc, OnceLock};

pub use flight::{flight, surface_in_the_middle};
use kurbo::{Point, Rect};
pub use live::FramePace;
pub use paint::{WIDENED, on_cpu};
use serde::{Deserialize, Serialize};

use super::{Detail, FrameInfo, Request, route::PainterKind};
use crate::error::{Error, Result};
use crate::geometry::Summary;
use crate::job::Job;
use crate::plane::geom::{Size, View};
use crate::scene::{Scene, Viewpoint};
use crate::space::{Depths, Effort, Orbit, Shot, Solids};

/// A scene's solids. Clones share them, so the finished picture and the next frame build them only once.
#[derive(Clone)]
pub struct SolidCache {
    scene: Arc<Scene>,
    whole: Arc<OnceLock<Arc<Solids>>>,
    /// What the whole fills of a picture of a size, which a zoom is measured by.
    filled: Option<(Size, Rect)>,
}

/// What a camera needs to know of a picture in space.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sight {
    pub orbit: Orbit,
    pub depths: Depths,
    pub max_zoom: f64,
}

/// A picture that is ready for either painter.
pub struct Staged {
    pub shot: Shot,
    pub orbit: Orbit,
    pub summary: Summary,
    pub max_zoom: f64,
}

impl SolidCache {
    /// Settles a request's view, and leaves in `kept` what the next can use. With `may_sketch`, solids that have changed
    /// since the last request may be a sketch.
    pub fn stage(kept: &mut Option<Self>, request: &Request, may_sketch: bool, job: &Job) -> Result<Staged> {
        let (scene, size) = (&request.scene, request.settings.size);
        let has_changed = kept.take_if(|before| !before.scene.has_solids_of(scene)).is_some();
        let cache = kept.get_or_insert_with(|| Self { scene: Arc::clone(scene), whole: Arc::default(), filled: None });
        let solids = cache.solids(may_sketch && has_changed, job)?;
        let graph = &solids.graph;
        let (orbit, filled) = match (request.view.as_ref().and_then(Viewpoint::orbit), cache.filled) {
            (Some(orbit), Some((known, filled))) if known == size => (orbit.clone(), filled),
            (given, _) => {
                let (fit, filled) = scene.fit(graph, size);
                (given.map_or_else(|| scene.framing.orbit(&fit, graph, size), |orbit| Ok(orbit.clone()))?, filled)
            }
        };
        cache.filled = Some((size, filled));
        let fitted_span = View::fit(filled, size).span;
        let (zoom, max_zoom) = (fitted_span / orbit.span, graph.max_zoom(fitted_span));
        // A window's view may be one that was within the limit before the scene was edited.
        if zoom > max_zoom * 1.001 && request.view.is_none() {
            return Err(Error::limit(format!(
                "this view is a zoom of {zoom:.1e} times, and at this depth the limit is {max_zoom:.1e}"
            )));
        }
        let depth = scene.depth(Some(orbit.span / size.shorter()));
        let summary = Summary {
            depth,
            shapes: (!graph.is_thinned).then(|| graph.count_at(depth)),
            bounds: filled,
            own_frame: None,
        };
        let mut shot = Shot::new(&solids, &orbit, (&scene.style, scene.side[0]), scene.drawn, size, job)?;
        shot.effort = if request.settings.detail == Detail::Exact { Effort::EXACT } else { Effort::STILL };
        Ok(Staged { shot, orbit, summary, max_zoom })
    }

    fn solids(&self, is_sketch: bool, job: &Job) -> Result<Arc<Solids>> {
        if let Some(whole) = self.whole.get() {
            return Ok(Arc::clone(whole));
        }
        let solids = Arc::new(self.scene.source.spatial()?.solids(is_sketch, job)?);
        Ok(if solids.graph.is_thinned { solids } else { Arc::clone(self.whole.get_or_init(|| solids)) })
    }
}

impl Staged {
    /// What is known of its picture, if that gives nothing up.
    pub fn info(&self, painter: PainterKind, depths: Depths) -> FrameInfo {
        let sight = Sight { orbit: self.orbit.clone(), depths, max_zoom: self.max_zoom };
        FrameInfo { sight: Some(sight), ..FrameInfo::of(self.summary, painter) }
    }

    /// What a finished picture gives up.
    pub fn notice(&self) -> Option<String> {
        let words = "this plant has too many unlike shapes to hold in space, so its finest twigs are merged, which shows from close by";
        self.shot.solids.graph.is_merged.then(|| words.into())
    }

    /// A pixel for an autopilot to steer at.
    pub fn autopilot_target(&self, depths: &Depths, size: Size) -> Option<Point> {
        depths.opening(self.orbit.distance().unwrap_or(1e3), size)
    }
}
