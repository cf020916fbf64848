//! What each frame shows. A frame depends on its number alone, so any machine can make any of them.

use std::f64::consts::PI;

use super::FilmOptions;
use super::sweep::Sweep;
use super::views::Framer;
use crate::error::{Error, ErrorKind, Result};
use crate::export::Artwork;
use crate::export::messages::nothing_in_view;
use crate::export::options::{CENTER, DIVE, DRAW, GROW, ORBIT, TO, ZOOM_TO};
use crate::export::trace::trace;

use crate::job::Job;

use crate::plane::geom::Size;
use crate::scene::{Document, Viewpoint};

/// Up to this many points in the last view, each is checked for whether it really shows.
const FEW_POINTS: f64 = 1e4;
/// How many times closer a dive ends, unless that is given.
pub const USUAL_DIVE: f64 = 1e6;

pub struct Storyboard {
    sweep: Sweep,
    /// The camera's way: each leg's first and last view. Each takes as long as the others.
    legs: Vec<[Viewpoint; 2]>,
    /// The degrees by which a view in space turns round on its way, beside what the legs say.
    orbit: f64,
    draws: bool,
    /// Whether each frame is fitted to its own figure, since the early ones would be specks.
    refits: bool,
    pub clock: Clock,
    pub title: String,
}

/// Says in which frame a scene went wrong.
pub fn in_frame(error: Error, number: u32) -> Error {
    match error.kind() {
        ErrorKind::Input | ErrorKind::Limit if number > 0 => error.within(&format!("frame {number}")),
        _ => error,
    }
}

/// When each frame is, from 0 at the scene's values to 1 at the film's goal.
#[derive(Clone, Copy)]
pub struct Clock {
    pub frames: u32,
    bounce: bool,
    /// Whether the goal is the frame after the last.
    is_loop: bool,
}

impl Clock {
    /// The frame that reaches the goal. No later one shows anything new.
    pub fn goal(self) -> u32 {
        if self.bounce { self.frames / 2 } else { self.frames - 1 }
    }

    /// How many of the longest step between two frames lead from 0 to 1.
    fn steps(self) -> f64 {
        f64::from(self.goal() + u32::from(self.is_loop)) * if self.bounce { 2.0 / PI } else { 1.0 }
    }

    pub fn time(self, number: u32) -> f64 {
        let share = |number: u32| f64::from(number) / f64::from((self.goal() + u32::from(self.is_loop)).max(1));
        if self.bounce { (1.0 - (PI * share(number.min(self.frames - number))).cos()) / 2.0 } else { share(number) }
    }
}

impl Storyboard {
    pub fn new(document: &Document, options: &FilmOptions, size: Size, job: &Job) -> Result<Self> {
        // With nothing else to film, a design plays through its own time.
        let mut document = document.clone();
        let is_still = options.is_still();
        let plays = is_still && document.kind_of("time").is_ok();
        let mut to: Vec<String> =
            if plays { document.set("time", "0").map(|()| vec!["time=1".into()])? } else { options.to.clone() };
        if options.dive {
            document.follow_zoom()?;
        }
        let scene = document.scene()?;
        if options.grow {
            let depth = scene.has_depth().then(|| scene.depth(None)).ok_or_else(|| {
                Error::input(format!("a design has no levels to grow; {DRAW} films its shapes in their order"))
            })?;
            let first = (0..depth)
                .find(|&depth| {
                    let summary =
                        scene.geometry_at(depth, false).and_then(|geometry| geometry.summary(size.into(), job));
                    summary.is_ok_and(|summary| scene.require_shapes(&summary).is_ok())
                })
                .unwrap_or(depth);
            to.insert(0, format!("depth={depth}"));
            document.set("depth", &first.to_string())?;
        }
        if let Some(degrees) = options.orbit {
            if !scene.source.is_spatial() {
                return Err(Error::input(format!(
                    "{ORBIT} turns a figure in space, and this one is flat; {TO} can turn its view.angle"
                )));
            }
            to.push(format!("turn={}", scene.side[0] + degrees));
        }
        // The key moves the sun, and only a view that has no eye of its own.
        let orbit = options.orbit.filter(|_| options.dive || scene.framing.eye.is_some()).unwrap_or(0.0);
        let refits = options.grow && scene.grows() && options.zoom_to.is_none() && !options.dive;
        let (mut sweep, clock) = (
            Sweep::new(&document, &to, options.grow)?,
            Clock { frames: options.frames, bounce: options.bounce, is_loop: options.is_loop && !plays },
        );
        sweep.slice_time(clock.steps())?;
        let last_measured = if sweep.changes_geometry() && !refits { clock.goal() } else { 0 };
        let zoom = options.zoom_to.unwrap_or(if options.dive { USUAL_DIVE } else { 1.0 });
        let framer = Framer { sweep: &sweep, clock, last_measured, zoom, size, job };
        let legs = match (scene.source.is_spatial(), options.dive) {
            (true, true) => crate::render::dive(sweep.at(0.0)?.scene()?, size, zoom, job)?,
            (true, false) => vec![framer.in_space()?],
            (false, true) => {
                let ([first, _], dive) =
                    (framer.in_the_plane(plays)?, crate::render::dive(sweep.at(1.0)?.scene()?, size, zoom, job)?);
                dive.into_iter().map(|[_, last]| [first.clone(), last]).collect()
            }
            (false, false) => vec![framer.in_the_plane(plays)?],
        };
        if is_still && !plays && clock.frames > 1 {
            job.notice(format!(
                "nothing moves in this film: {ZOOM_TO}, {TO}, {DRAW}, {GROW} and {DIVE} say what should"
            ));
        }
        let comes_closer = legs.iter().any(|[first, last]| last.span() < first.span());
        let storyboard = Self { sweep, legs, orbit, draws: options.draw, refits, clock, title: scene.title };
        if comes_closer && storyboard.ends_on_empty_view(size)? {
            job.notice(format!("the zoom ends where there is nothing to see; aim it with {CENTER}"));
        }
        Ok(storyboard)
    }

    /// The frame's scene, with its view.
    pub fn frame(&self, number: u32) -> Result<Document> {
        let time = self.clock.time(number);
        let mut document = self.sweep.at(time)?;
        if self.refits {
            document.fit_view()?;
        } else {
            document.set_view(&self.view(time))?;
        }
        if self.draws {
            document.set_drawn(time.max(0.5 / f64::from(self.clock.frames)))?;
        }
        Ok(document)
    }

    fn view(&self, time: f64) -> Viewpoint {
        let along = time * self.legs.len() as f64;
        let leg = (along as usize).min(self.legs.len() - 1);
        match self.legs[leg][0].towards(&self.legs[leg][1], along - leg as f64) {
            Viewpoint::Space(orbit) => {
                Viewpoint::Space(crate::space::Orbit { turn: orbit.turn + self.orbit * time, ..orbit })
            }
            view => view,
        }
    }

    /// Whether the view at the goal is sure to hold no shape.
    fn ends_on_empty_view(&self, size: Size) -> Result<bool> {
        let (scene, empty) = (self.frame(self.clock.goal())?.scene()?, Some(nothing_in_view()));
        if !scene.source.is_shared() || scene.source.is_spatial() {
            return Ok(false);
        }
        let is_filled = scene.style.has_fill();
        Ok(match Artwork::new(scene, size, &Job::default()) {
            Ok(artwork) if artwork.shapes.graph().is_some_and(|graph| graph.attractor.is_some()) => false,
            Ok(artwork) if is_filled || artwork.points() > FEW_POINTS => artwork.points() == 0.0,
            Ok(artwork) => trace(&artwork, &Job::default(), |_, _| Ok(())).err() == empty,
            Err(error) => Some(error) == empty,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The x of each shape in each frame of a design's film.
    fn film(source: &str, options: FilmOptions) -> Vec<Vec<f64>> {
        let mut document = Document::parse("kind = 'cfdg'", "a test").unwrap();
        document.apply(crate::scene::Edit::Set("source".into(), source.into())).unwrap();
        let job = &Job::default();
        let storyboard = Storyboard::new(&document, &options, Size { width: 200, height: 200 }, job).unwrap();
        let frame = |number| {
            let (shapes, mut xs) = (storyboard.frame(number).unwrap().scene().unwrap().shapes().unwrap(), Vec::new());
            shapes.each_of_first(usize::MAX, |shape| xs.push(shape.transform.translation().x.round()));
            xs
        };
        (0..options.frames).map(frame).collect()
    }

    fn options(frames: u32, bounce: bool) -> FilmOptions {
        FilmOptions { frames, bounce, ..FilmOptions::default() }
    }

    #[test]
    fn the_frames_of_a_play_share_out_its_time() {
        let clock = "CF::Time = [time 0 8] shape A { SQUARE [x ftime() time 0 7] }";
        assert_eq!(film(clock, options(4, false)), [[1.0], [3.0], [5.0], [7.0]]);
        assert_eq!(film(clock, options(1, false)), [[4.0]]);
    }

    #[test]
    fn no_short_life_falls_between_two_frames() {
        let sparks = "CF::Time = [time 0 100] shape A { loop n = 100 [] SQUARE [x n time (n + 0.5) (n - 0.5)] }";
        for bounce in [false, true] {
            let seen = film(sparks, options(10, bounce)).concat();
            assert!((0..100).all(|n| seen.contains(&f64::from(n))), "{seen:?}");
        }
    }
}
