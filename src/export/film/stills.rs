//! A folder of numbered PNGs, each of which opens again as its frame's scene.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use super::Film;
use crate::error::{Error, Result};
use crate::export::png;
use crate::job::Job;
use crate::render::Renderer;

/// Finished frames stay if the film is stopped, so that `--only` can make the rest.
pub fn write(film: &Film, renderer: &mut Renderer, folder: &Path, job: &Job) -> Result<()> {
    let is_new = match fs::create_dir(folder) {
        _ if crate::platform::IS_BROWSER => false,
        Ok(()) => true,
        // Another share of the film may have made it.
        Err(_) if folder.is_dir() => false,
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            return Err(Error::input(format!("cannot write {}: there is no folder to hold it", folder.display())));
        }
        Err(cause) => return Err(Error::writing(folder, &cause)),
    };
    // Names of one length sort in the order of their numbers.
    let digits = (film.storyboard.clock.frames - 1).to_string().len().max(4);
    let path = |number: u32| folder.join(format!("{number:0digits$}.png"));
    let written = film.each_frame(job, |number, frame, job| {
        png::write(frame, renderer, &film.settings_of(number), &path(number), job)
    });
    if written.is_err() && is_new {
        // This fails, as it should, once the folder holds a frame.
        fs::remove_dir(folder).ok();
    } else if path(film.storyboard.clock.frames).exists() {
        job.notice(format!(
            "{} and later frames are left from a longer film",
            path(film.storyboard.clock.frames).display()
        ));
    }
    written
}
