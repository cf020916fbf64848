//! Pictures of what an export will write, each with a line about it. The code that makes the file makes them too.

mod sheet;
mod solid;

pub use self::sheet::drawing;
pub use self::solid::solid;
use super::{Film, Format};
use crate::error::Result;
use crate::job::Job;
use crate::plane::geom::Size;
use crate::render::{Detail, Picture, RenderSettings, Renderer};

/// The room between two frames of a film, as a share of a frame's side.
const GAP: f64 = 0.03;

/// The scale at which so many pixels each way fit in `room`.
fn scale_into(room: Size, width: f64, height: f64) -> f64 {
    (f64::from(room.width) / width).min(f64::from(room.height) / height)
}

/// `draw` is given the settings of a small picture.
pub fn picture(
    settings: RenderSettings,
    room: Size,
    draw: impl FnOnce(RenderSettings) -> Result<Picture>,
) -> Result<(Picture, String)> {
    let Size { width, height } = settings.size;
    let scale = scale_into(room, width.into(), height.into());
    let small = if scale < 1.0 { RenderSettings { detail: Detail::Auto, ..settings }.scaled(scale)? } else { settings };
    let dpi = settings.dpi.map(|dpi| format!(", at {dpi} dots an inch")).unwrap_or_default();
    Ok((draw(small)?, format!("{width} by {height} pixels{dpi}.")))
}

/// Three frames in a row or in a column, whichever shows them larger. The film has a format, a size and so many frames.
pub fn film(
    film: &Film,
    (format, Size { width, height }, count): (Format, Size, u32),
    room: Size,
    renderer: &mut Renderer,
    job: &Job,
) -> Result<(Picture, String)> {
    let (across, down, length) = (f64::from(width), f64::from(height), 3.0 + 2.0 * GAP);
    let [in_row, in_column] = [scale_into(room, across * length, down), scale_into(room, across, down * length)];
    let frames = film.samples(format, in_row.max(in_column).min(1.0), renderer, job)?;
    let each = frames.first().map_or(room, |frame| frame.1.size);
    let step = |side: u32| side + (f64::from(side) * GAP).ceil() as u32;
    let (right, below) = if in_row > in_column { (step(each.width), 0) } else { (0, step(each.height)) };
    let last = frames.len().saturating_sub(1) as u32;
    let size = Size::new(each.width + last * right, each.height + last * below)?;
    let mut rgba: Vec<u8> = vec![0; 4 * size.rect().area() as usize];
    for ((_, frame), n) in frames.iter().zip(0..) {
        for (row, y) in frame.rgba.chunks(4 * each.width as usize).zip(n * below..) {
            rgba[4 * (y * size.width + n * right) as usize..][..row.len()].copy_from_slice(row);
        }
    }
    let numbers: Vec<String> = frames.iter().map(|frame| (frame.0 + 1).to_string()).collect();
    let which = if last == 0 { "Frame" } else { "Frames" };
    Ok((Picture { size, rgba }, format!("{which} {} of {count}, {width} by {height} pixels.", numbers.join(", "))))
}
