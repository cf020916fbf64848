//! Films of a zoom or of changing parameters: numbered PNGs, GIF, APNG and MP4.

mod apng;
mod gif;
#[cfg(not(target_family = "wasm"))]
mod mp4;
mod palette;
mod stills;
mod storyboard;
mod sweep;
mod views;

use std::ops::Range;
use std::path::Path;

use storyboard::Storyboard;
#[cfg(feature = "viewer")]
pub use storyboard::USUAL_DIVE;

use super::Format;
use super::options::{FilmOptions, ONLY, PrintOptions};
use crate::error::{Error, Result, excerpt};
use crate::job::Job;
use crate::render::{Picture, RenderSettings, Renderer};
use crate::scene::Document;

/// Nearly an hour at 30 frames a second.
pub const MAX_FRAMES: u32 = 100_000;

/// A frame of a film that is one file is held in memory, and players take no larger ones.
const MAX_SIDE: u32 = 8192;

/// Pixels in all frames together: days of work, and up to some hundreds of gigabytes.
const MAX_PIXELS: f64 = 1e12;

impl FilmOptions {
    /// Whether they ask for nothing to move.
    pub fn is_still(&self) -> bool {
        self.to.is_empty() && self.zoom_to.or(self.orbit).is_none() && !(self.draw || self.grow || self.dive)
    }
}

/// A number for one of the 16-bit fields in which GIF and APNG time a frame. The limits on `--fps` make it fit.
fn delay_field(number: f64) -> u16 {
    debug_assert!((1.0..=f64::from(u16::MAX)).contains(&number.round()), "{number}");
    number.round() as u16
}

pub fn frame_range(text: &str) -> Result<Range<u32>> {
    let end = |text: &str, open: u32| if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok() };
    let range = text.split_once("..").and_then(|(from, to)| Some(end(from, 0)?..end(to, u32::MAX)?));
    let fault = || format!("expected A..B with A under B, such as 0..30, not `{}`", excerpt(text));
    range.filter(|range| !range.is_empty()).ok_or_else(|| Error::input(fault()))
}

/// A film that has passed every check.
pub struct Film {
    storyboard: Storyboard,
    settings: RenderSettings,
    print: PrintOptions,
    /// The frames to make.
    range: Range<u32>,
    fps: f64,
}

impl Film {
    pub fn new(
        document: &Document,
        options: &FilmOptions,
        print: &PrintOptions,
        settings: RenderSettings,
        job: &Job,
    ) -> Result<Self> {
        let (frames, only) = (options.frames, options.only.clone().unwrap_or(0..u32::MAX));
        let range = only.start..only.end.min(frames);
        if range.is_empty() {
            return Err(Error::input(format!("{ONLY} starts at frame {}, and the last is {}", only.start, frames - 1)));
        }
        let pixels = settings.size.rect().area();
        if pixels * range.len() as f64 > MAX_PIXELS {
            let (count, size, most) = (range.len(), settings.size, (MAX_PIXELS / pixels) as u64);
            let message =
                format!("{count} frames of {size} are past the limit of {MAX_PIXELS:e} pixels; {most} would fit");
            return Err(Error::limit(message));
        }
        Ok(Self {
            storyboard: Storyboard::new(document, options, settings.size, job)?,
            settings,
            print: print.clone(),
            range,
            fps: options.fps,
        })
    }

    pub fn write(&self, format: Format, renderer: &mut Renderer, path: &Path, job: &Job) -> Result<()> {
        match format {
            Format::Stills => stills::write(self, renderer, path, job),
            _ if self.settings.size.width.max(self.settings.size.height) > MAX_SIDE => Err(Error::limit(format!(
                "a film in one file may be {MAX_SIDE} pixels a side at most; lower the size, or film into a folder"
            ))),
            Format::Gif => gif::write(self, renderer, path, job),
            Format::Apng => apng::write(self, renderer, path, job),
            #[cfg(not(target_family = "wasm"))]
            _ => mp4::write(self, renderer, path, job),
            #[cfg(target_family = "wasm")]
            _ => Err(Error::input("an MP4 needs ffmpeg, which a browser lacks")),
        }
    }

    /// The first frame that is made, the one that goes farthest, and one between them. Each has its number.
    #[cfg(feature = "viewer")]
    pub fn samples(
        &self,
        format: Format,
        scale: f64,
        renderer: &mut Renderer,
        job: &Job,
    ) -> Result<Vec<(u32, Picture)>> {
        let goal = self.storyboard.clock.goal();
        let (first, last) = (self.range.start, if self.range.contains(&goal) { goal } else { self.range.end - 1 });
        let mut numbers = vec![first, first.midpoint(last), last];
        numbers.dedup();
        let sample = |number: u32| {
            let (scene, settings) = self.print.apply(&self.storyboard.frame(number)?, &self.settings)?;
            let mut picture = renderer.picture(&scene, &settings.scaled(scale)?, job)?;
            if format == Format::Gif {
                picture.rgba = palette::Indexed::of(picture.rgba.as_chunks().0).rgba();
            }
            Ok((number, picture))
        };
        numbers.into_iter().map(sample).collect()
    }

    /// Hands `visit` each frame's number, its scene and its part of the job.
    fn each_frame(&self, job: &Job, mut visit: impl FnMut(u32, &Document, &Job) -> Result<()>) -> Result<()> {
        let done = |number: u32| f64::from(number - self.range.start) / self.range.len() as f64;
        self.range.clone().try_for_each(|number| {
            job.advance(done(number))?;
            let made = visit(number, &self.storyboard.frame(number)?, &job.part(done(number), done(number + 1)));
            made.map_err(|error| storyboard::in_frame(error, number))
        })
    }

    fn each_picture(
        &self,
        renderer: &mut Renderer,
        job: &Job,
        mut visit: impl FnMut(u32, Picture) -> Result<()>,
    ) -> Result<()> {
        self.each_frame(job, |number, frame, job| {
            let (scene, settings) = self.print.apply(frame, &self.settings)?;
            visit(number, renderer.picture(&scene, &settings, job)?)
        })
    }
}
