//! Drawings in millimetres: SVG and DXF, as the picture shows them or for a pen.

mod compact;
mod dxf;
mod markup;
mod sheet;
mod svg;

use std::io::Write;

use clap::{Arg, Args};
use sheet::{Border, Paper, Sheet};

use super::plot::{self, Plot};
use super::{Artwork, Format, flags};
use crate::error::Result;
use crate::job::Job;

#[derive(Args, Clone, Debug, Default)]
#[group(skip)]
pub struct DrawingOptions {
    /// Instead of a width: fit a sheet, A0 to A6, letter, legal, tabloid, or WxH in millimetres
    #[arg(long, value_name = "SIZE", conflicts_with = "width_mm")]
    paper: Option<Paper>,
    /// The free border round the geometry [default on paper: 10]
    #[arg(long, value_name = "M", value_parser = flags::millimetres_or_zero, allow_negative_numbers = true)]
    margin_mm: Option<f64>,
    /// Keep the recursion as nested <use> elements, for a far smaller SVG
    #[arg(long, conflicts_with_all = flags::declared::<plot::PlotOptions>().iter().map(Arg::get_id))]
    compact: bool,
    #[command(flatten)]
    plot: plot::PlotOptions,
}

/// Writes an SVG or a DXF. A plot gives a line about its length.
pub fn write(
    artwork: &Artwork,
    format: Format,
    width_mm: f64,
    options: &DrawingOptions,
    file: &mut impl Write,
    job: &Job,
) -> Result<Option<String>> {
    let plots = options.plot.is_wanted();
    let border = match (options.margin_mm, format) {
        (Some(margin_mm), _) => Border::Millimetres(margin_mm),
        (None, Format::Dxf) => Border::Bare,
        (None, _) => artwork.view.filter(|_| !plots).map_or(Border::Fitted, Border::View),
    };
    let sheet = Sheet::new(artwork.window, width_mm, options.paper, border, job)?;
    if format == Format::Svg && !plots {
        return svg::picture(artwork, &sheet, options.compact, file, job).map(|()| None);
    }
    let (making, writing) = (job.part(0.0, 0.8), job.part(0.8, 1.0));
    let mut plot = if plots {
        Plot::for_pen(artwork, sheet.mm_from_world, &options.plot, &making)?
    } else {
        Plot::as_drawn(artwork, sheet.mm_from_world, &making)?
    };
    match format {
        Format::Dxf => dxf::write(&plot, &sheet, &artwork.scene.title, file, &writing)?,
        _ => {
            plot.split(svg::MAX_PATH_POINTS);
            svg::plot(&plot, &sheet, artwork, file, &writing)?;
        }
    }
    Ok(plots.then(|| plot.report()))
}
