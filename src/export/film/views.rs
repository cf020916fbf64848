//! The first and the last view of a film, which hold the figure of every frame.

use std::sync::Arc;

use kurbo::Rect;

use super::storyboard::{Clock, in_frame};
use super::sweep::Sweep;
use crate::error::Result;
use crate::geometry::Summary;
use crate::job::Job;
use crate::plane::geom::Size;
use crate::render::{Request, SolidCache};
use crate::scene::{Framing, Scene, Viewpoint};
use crate::space::{Orbit, Place};

/// The frames of a film in space that are measured. The margin of a fitted view holds those between them.
const MEASURED_IN_SPACE: u32 = 16;

/// What a film's views depend on.
#[derive(Clone, Copy)]
pub struct Framer<'a> {
    pub sweep: &'a Sweep,
    pub clock: Clock,
    /// The last frame whose figure may differ from those before it.
    pub last_measured: u32,
    /// How many times closer the last view is than the last scene's own.
    pub zoom: f64,
    pub size: Size,
    pub job: &'a Job,
}

impl Framer<'_> {
    fn ends(&self) -> Result<[Scene; 2]> {
        Ok([self.sweep.at(0.0)?.scene()?, self.sweep.at(1.0)?.scene()?])
    }

    /// With `plays`, a design goes through its own time.
    pub fn in_the_plane(&self, plays: bool) -> Result<[Viewpoint; 2]> {
        let (Self { sweep, clock, size, job, .. }, mut all) = (*self, None::<Rect>);
        for number in 0..=self.last_measured {
            job.check()?;
            let measure = || {
                let scene = sweep.at(clock.time(number))?.scene()?;
                let summary = scene.geometry()?.summary(size.into(), job)?;
                scene.require_shapes(&summary).map(|()| summary.bounds)
            };
            let frame = measure().map_err(|error| in_frame(error, number))?;
            all = Some(all.map_or(frame, |all| all.union(frame)));
        }
        let (bounds, [first, last]) = (all.unwrap_or_default(), self.ends()?);
        let view_of = |scene: &Scene, zoom: f64| {
            let own = scene.geometry()?.rough_summary(size.into(), job)?;
            // A frame that follows the shapes holds those of the whole play.
            let own_frame = own.own_frame.map(|frame| if plays { bounds } else { frame });
            let mut view = scene.view(&Summary { bounds, own_frame, ..own }, size);
            view.span = (view.span / zoom).min(1e300);
            view.check(bounds, size, first.max_zoom()).map(|()| view.into())
        };
        Ok([view_of(&first, 1.0)?, view_of(&last, self.zoom)?])
    }

    pub fn in_space(&self) -> Result<[Viewpoint; 2]> {
        let mut kept: Option<SolidCache> = None;
        let mut view_of = |scene: Scene| {
            let request = Request::new(Arc::new(scene), self.size);
            let staged = SolidCache::stage(&mut kept, &request, true, self.job)?;
            request.scene.require_shapes(&staged.summary).map(|()| staged.orbit)
        };
        let [first, last] = self.ends()?;
        let is_fitted = [&first, &last].iter().all(|scene| scene.framing == Framing::default());
        let mut views = [view_of(first)?, view_of(last)?];
        if is_fitted && self.last_measured > 0 {
            let steps = self.last_measured.min(MEASURED_IN_SPACE);
            let number = |n: u32| n * self.last_measured / steps;
            let mut fit = |number: u32| view_of(self.sweep.at(self.clock.time(number))?.scene()?);
            let fits = (0..=steps).map(number).map(|number| fit(number).map_err(|error| in_frame(error, number)));
            let fits: Vec<Orbit> = fits.collect::<Result<_>>()?;
            let widest = fits.iter().map(|fit| fit.span).fold(0.0, f64::max);
            let large: Vec<glam::DVec3> =
                fits.iter().filter(|fit| fit.span > 0.8 * widest).map(|fit| fit.center.rough()).collect();
            let center = large.iter().sum::<glam::DVec3>() / large.len() as f64;
            let needed = |fit: &Orbit| {
                fit.span + 2.0 * (fit.axes().transpose() * (fit.center.rough() - center)).truncate().abs().max_element()
            };
            let span = fits.iter().map(needed).fold(0.0, f64::max);
            views = views.map(|view| Orbit { center: Place::of(center), span, ..view });
        }
        views[1].span /= self.zoom;
        Ok(views.map(Viewpoint::Space))
    }
}
