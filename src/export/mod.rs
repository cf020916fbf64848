//! Writes scenes as drawings, point lists, text, solids and films.

mod artwork;
mod csv;
mod cut_off;
mod drawing;
mod field;
mod film;
mod format;
pub mod given;
mod json_lines;
mod lettering;
mod messages;
pub mod options;
mod plot;
pub mod png;
#[cfg(feature = "viewer")]
mod preview;
mod raster;
#[cfg(feature = "viewer")]
pub mod recipe;
mod resolution;
pub mod series;
mod solid;
pub mod space;
mod text;
mod trace;
mod xml;

use std::io::Write;
use std::path::Path;

use artwork::Artwork;
use drawing::Drawing;
#[cfg(feature = "viewer")]
pub use drawing::Paper;
pub use field::{Field, Input};
use film::Film;
#[cfg(feature = "viewer")]
pub use film::USUAL_DIVE;
pub use format::{FileKind, Format};
pub use given::Given;
pub use options::ExportOptions;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::plane::display::Style;
use crate::plane::geom::Size;
use crate::platform::output::write_whole;
use crate::render::{RenderSettings, Renderer};
use crate::scene::{Document, Framing, Scene};
use crate::schema::Rgba;

/// Writes the scene. Its view, in a picture of the settings' size, crops it. A plot gives a line about its length, and a
/// solid one about its size.
pub fn write(
    document: &Document,
    (format, options): (Format, &ExportOptions),
    settings: RenderSettings,
    renderer: &mut Renderer,
    path: &Path,
    job: &Job,
) -> Result<Option<String>> {
    let (scene, size) = (document.scene()?, settings.size);
    match options {
        ExportOptions::Png(poster, print, series) => {
            let series = print.series(document, series, size, job)?;
            let settings = poster.apply(&scene, series.as_ref(), settings, job)?;
            match series {
                Some(series) => {
                    let sheet = series.picture(print.settings(&settings), renderer, job)?;
                    png::write_sheet(document, print, &sheet, settings.dpi, path)
                }
                None => png::write_with(document, print, None, renderer, &settings, path, job),
            }
            .map(|()| None)
        }
        ExportOptions::Film(film, print) => {
            Film::new(document, film, print, settings, job)?.write(format, renderer, path, job).map(|()| None)
        }
        ExportOptions::Drawing(options) => write_whole(path, |file| {
            Drawing::new(document, size, format, options, &job.part(0.0, 0.6))?.write(
                format,
                options,
                file,
                &job.part(0.6, 1.0),
            )
        }),
        ExportOptions::Solid(_) | ExportOptions::Body(_) => write_whole(path, |file| {
            let mesh = mesh(&scene, options, size, &job.part(0.0, 0.9))?;
            solid::write(&mesh, &scene.title, format, file, &job.part(0.9, 1.0)).map(Some)
        }),
        ExportOptions::Model(model) => {
            write_whole(path, |file| space::glb::write(&scene, model.is_merged, file, job).map(Some))
        }
        ExportOptions::Data => write_whole(path, |file| write_data(document, format, size, file, job)).map(|()| None),
    }
}

/// The mesh that an STL or a 3MF holds.
fn mesh(scene: &Scene, options: &ExportOptions, size: Size, job: &Job) -> Result<solid::SolidMesh> {
    match options {
        ExportOptions::Body(options) => space::print::build(scene, options, job),
        ExportOptions::Solid(options) => solid::build(Artwork::outline(scene.clone(), size, job)?, options, job),
        _ => Err(Error::system("these are no options of a solid")),
    }
}

fn write_data(document: &Document, format: Format, size: Size, file: &mut impl Write, job: &Job) -> Result<()> {
    let scene = document.scene()?;
    // Text and turns take every line of the curve, and nothing but its lines.
    let lines = || {
        let style = Style { fill: vec![Rgba::CLEAR], rounding: 0.0, ..scene.style.clone() };
        Artwork::new(Scene { framing: Framing::default(), style, ..scene.clone() }, size, job)
    };
    match format {
        Format::Csv if scene.source.is_solid() => csv::solids(&scene, file, job),
        Format::Csv => csv::write(&Artwork::new(scene, size, job)?, file, job),
        Format::JsonLines if scene.source.is_spatial() => json_lines::solids(&scene, file, job),
        Format::JsonLines => json_lines::shapes(&Artwork::new(scene, size, job)?, file, job),
        Format::Text => text::picture(&lines()?, file, job),
        Format::Turns => text::turns(&lines()?, file, job),
        _ => Ok(write!(file, "{document}")?),
    }
}

/// Whether the view of a flat scene cuts anything off.
pub fn is_cropped(scene: Scene, size: Size, job: &Job) -> bool {
    scene.framing != Framing::default()
        && !scene.source.is_spatial()
        && Artwork::new(scene, size, job).map_or(true, |artwork| artwork.cropped)
}
