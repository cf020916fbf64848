//! What each frame shows. A frame depends on its number alone, so any machine can make any of them.

use kurbo::Rect;

use super::Options;
use super::sweep::Sweep;
use crate::error::{Error, ErrorKind, Result};
use crate::export::Subject;
use crate::export::trace::trace;
use crate::job::Job;
use crate::math::{Big, Real};
use crate::scene::{Document, Size, View};

/// The view is fitted to every frame, or to so many of a longer film.
const MEASURED_FRAMES: u32 = 360;

/// So many points are quickly looked at one by one.
const FEW_POINTS: f64 = 1e4;

pub struct Script {
    sweep: Sweep,
    /// The views of the first and the last frame.
    views: [View; 2],
    pub frames: u32,
    pub title: String,
}

/// Says in which frame a scene went wrong.
pub fn in_frame(error: Error, number: u32) -> Error {
    match error.kind() {
        ErrorKind::Input | ErrorKind::Limit if number > 0 => error.within(&format!("frame {number}")),
        _ => error,
    }
}

fn time_of(number: u32, frames: u32) -> f64 {
    f64::from(number) / f64::from(frames.max(2) - 1)
}

impl Script {
    pub fn new(document: &Document, options: &Options, size: Size, job: &Job) -> Result<Self> {
        let (sweep, frames) = (Sweep::new(document, &options.to)?, options.frames);
        let measured = if sweep.changes_geometry() { frames.min(MEASURED_FRAMES) } else { 1 };
        let mut bounds = None::<Rect>;
        for number in (0..measured).map(|n| (time_of(n, measured) * f64::from(frames - 1)).round() as u32) {
            job.check()?;
            let measure = || {
                let scene = sweep.at(time_of(number, frames))?.scene()?;
                let graph = scene.graph()?;
                scene.require_shapes(&graph).map(|()| graph.bounds())
            };
            let frame = measure().map_err(|error| in_frame(error, number))?;
            bounds = Some(bounds.map_or(frame, |bounds| bounds.union(frame)));
        }
        let (bounds, first, last) = (bounds.unwrap_or_default(), sweep.at(0.0)?.scene()?, sweep.at(1.0)?.scene()?);
        let mut views = [&first, &last].map(|scene| scene.framing.view(bounds, size));
        views[1].span = (views[1].span / options.zoom_to.unwrap_or(1.0)).min(1e300);
        views.iter().try_for_each(|view| view.check(bounds, size))?;
        if options.to.is_empty() && options.zoom_to.is_none() && frames > 1 {
            job.notice("nothing moves in this film: --zoom-to and --to say what should");
        }
        let script = Self { sweep, views, frames, title: first.title };
        if script.views[1].span < script.views[0].span && script.ends_in_the_void(size)? {
            job.notice("the zoom ends where there is nothing to see; aim it with --center");
        }
        Ok(script)
    }

    /// The frame's scene, with its view.
    pub fn frame(&self, number: u32) -> Result<Document> {
        let time = time_of(number, self.frames);
        let mut document = self.sweep.at(time)?;
        document.set_view(&self.view(time))?;
        Ok(document)
    }

    /// The span changes by the same factor in equal times. The centre moves in step with the span,
    /// so that one point stands still in the picture, as it does under the wheel.
    fn view(&self, time: f64) -> View {
        let [first, last] = &self.views;
        let span = if time >= 1.0 { last.span } else { first.span * (last.span / first.span).powf(time) };
        // Measured from the closer view, whose centre needs all its digits.
        let (near, far, time) = if last.span < first.span { (last, first, 1.0 - time) } else { (first, last, time) };
        let away = if far.span > near.span * 1.000_001 { (span - near.span) / (far.span - near.span) } else { time };
        View { center: &near.center + &(&(&far.center - &near.center) * &Big::of(away)), span }
    }

    /// Whether the last view is sure to hold no shape.
    fn ends_in_the_void(&self, size: Size) -> Result<bool> {
        let (scene, void) = (self.frame(self.frames - 1)?.scene()?, Some(Subject::nothing_in_view()));
        let is_filled = scene.style.fill.iter().any(|fill| fill.alpha() > 0);
        Ok(match Subject::new(scene, size) {
            Ok(subject) if subject.graph.attractor.is_some() => false,
            Ok(subject) if is_filled || subject.points() > FEW_POINTS => subject.points() == 0.0,
            Ok(subject) => trace(&subject, &Job::default(), |_, _| Ok(())).err() == void,
            Err(error) => Some(error) == void,
        })
    }
}
