//! Drawings in millimetres: SVG and DXF, as the picture shows them or for a pen.

mod compact;
mod dxf;
mod markup;
mod sheet;
mod svg;

use std::io::Write;

use clap::{Arg, Args};

use super::plot::{self, Plot};
use super::{Format, Subject, flags};
use crate::error::Result;
use crate::job::Job;
use sheet::{Border, Paper, Sheet};

#[derive(Args, Clone, Debug, Default)]
#[group(skip)]
pub struct Options {
    /// Instead of a width: fit a sheet, A0 to A6, letter, legal, tabloid, or WxH in millimetres
    #[arg(long, value_name = "SIZE", conflicts_with = "width_mm")]
    paper: Option<Paper>,
    /// The free border round the geometry [default on paper: 10]
    #[arg(long, value_name = "M", value_parser = flags::millimetres_or_zero, allow_negative_numbers = true)]
    margin_mm: Option<f64>,
    /// Keep the recursion as nested <use> elements, for a far smaller SVG
    #[arg(long, conflicts_with_all = flags::declared::<plot::Options>().iter().map(Arg::get_id))]
    compact: bool,
    #[command(flatten)]
    plot: plot::Options,
}

/// Writes an SVG or a DXF. A plot gives a line about its length.
pub fn write(
    subject: &Subject,
    format: Format,
    width_mm: f64,
    options: &Options,
    file: &mut impl Write,
    job: &Job,
) -> Result<Option<String>> {
    let plots = options.plot.is_wanted();
    let border = match (options.margin_mm, format) {
        (Some(margin_mm), _) => Border::Millimetres(margin_mm),
        (None, Format::Dxf) => Border::Bare,
        (None, _) => subject.view.filter(|_| !plots).map_or(Border::Fitted, Border::View),
    };
    let sheet = Sheet::new(subject.window, width_mm, options.paper, border, job)?;
    if format == Format::Svg && !plots {
        return svg::picture(subject, &sheet, options.compact, file, job).map(|()| None);
    }
    let (making, writing) = (job.part(0.0, 0.8), job.part(0.8, 1.0));
    let mut plot = if plots {
        Plot::for_pen(subject, sheet.mm_from_world, &options.plot, &making)?
    } else {
        Plot::as_drawn(subject, sheet.mm_from_world, &making)?
    };
    match format {
        Format::Dxf => dxf::write(&plot, &sheet, &subject.scene.title, file, &writing)?,
        _ => {
            plot.split(svg::MAX_PATH_POINTS);
            svg::plot(&plot, &sheet, subject, file, &writing)?;
        }
    }
    Ok(plots.then(|| plot.report()))
}
