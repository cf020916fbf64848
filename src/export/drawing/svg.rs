//! SVG files, whose unit is the millimetre.

use std::io::Write;

use super::markup::{ColorAttribute, Markup, ROUND, backdrop, commands};
use super::paths::{POINTS_PER_PATH, Parent, Paths};
use super::sheet::Sheet;
use super::surface::{Ink, elements};
use super::{Drawing, compact};
use crate::error::Result;
use crate::export::lettering::Label;
use crate::export::plot::Plot;
use crate::export::{Artwork, xml};
use crate::job::Job;
use crate::schema::Rgba;

/// About 1.7 GB of plain SVG, and minutes of work for a viewer in either form.
const MAX_POINTS: f64 = 1e8;

/// librsvg opens no file with more.
const LIBRSVG_ELEMENTS: usize = 1_000_000;

/// Translucent lines share elements as far as it takes to stay under this many, which librsvg opens in seconds.
const LINE_ELEMENTS: f64 = 2.5e5;

/// A longer path of a plot could pass the 10 MB that libxml2 allows an attribute.
pub const MAX_PATH_POINTS: u32 = 400_000;

/// The height of a sans-serif's capitals, as a share of its size.
const CAPITAL_HEIGHT: f64 = 0.72;

fn header(file: &mut impl Write, sheet: &Sheet, title: &str, attributes: &str) -> Result<()> {
    // A page of no height would show nothing.
    let [width, height] = [sheet.size_mm.width, sheet.size_mm.height].map(|side| sheet.rounder(7)(side).max(0.001));
    writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(file, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" "#)?;
    writeln!(file, r#"viewBox="0 0 {width} {height}"{attributes}>"#)?;
    if !title.is_empty() {
        writeln!(file, "<title>{}</title>", xml::escape(title))?;
    }
    Ok(())
}

/// The picture, with its background, fills and colours, in constant memory.
pub fn picture(drawing: &Drawing, nested: bool, file: &mut impl Write, job: &Job) -> Result<()> {
    let Drawing { sheet, figures, background, .. } = drawing;
    let limits =
        figures.iter().map(|(figure, _)| figure.check_limit("the SVG", MAX_POINTS, if nested { 0.0 } else { 17.0 }));
    let flat: Vec<(&Artwork, f64)> = limits.filter_map(Result::transpose).collect::<Result<_>>()?;
    if nested && flat.is_empty() {
        return Err(compact::refusal("it is in space, where no two pieces look alike"));
    }
    header(file, sheet, &drawing.title, if nested { r#" xmlns:xlink="http://www.w3.org/1999/xlink""# } else { "" })?;
    if background.alpha() > 0 {
        writeln!(file, "{}", backdrop(*background))?;
    }
    let shapes: f64 = flat.iter().map(|(artwork, points)| points.min(artwork.shapes.count().approximate())).sum();
    let (lines_per_path, mut markup) =
        (if nested { 1 } else { (shapes / LINE_ELEMENTS) as usize + 1 }, Markup::new(file, sheet, job));
    for (figure, own) in figures {
        let paint = |artwork: &Artwork, paths: &mut Paths<'_, Markup<'_, _>>, page: &Parent| match nested {
            true => compact::write(artwork, own, page, paths, job),
            false => paths.all(page, job),
        };
        figure.paint(&mut markup, (own, sheet.page_from_mm()), lines_per_path, paint, job)?;
    }
    match (markup.elements, flat.first()) {
        (0, Some((artwork, _))) => return Err(artwork.empty_error()),
        (..LIBRSVG_ELEMENTS, _) => {}
        (elements, _) => job.notice(format!("the SVG has {elements} elements, and librsvg opens a million at most")),
    }
    for Label { text, middle, height } in &drawing.labels {
        let (at, ink) = (sheet.page_from_mm() * *middle, drawing.ink);
        let [x, y, size] = [at.x, at.y, height / CAPITAL_HEIGHT].map(sheet.rounder(5));
        let font = format!(r#"font-family="sans-serif" font-size="{size}" text-anchor="middle""#);
        writeln!(file, r#"<text x="{x}" y="{y}" {font} fill="{ink}">{}</text>"#, xml::escape(text))?;
    }
    Ok(writeln!(file, "</svg>")?)
}

/// A plot, with an Inkscape layer for each pen. The white paper is only a style, which no plotter draws.
pub fn plot(plot: &Plot, sheet: &Sheet, title: &str, file: &mut impl Write, job: &Job) -> Result<()> {
    let (namespace, background) = ("http://www.inkscape.org/namespaces/inkscape", Rgba::WHITE);
    let attributes = format!(r#" xmlns:inkscape="{namespace}" style="background-color:{background}""#);
    header(file, sheet, title, &attributes)?;
    let place = sheet.placer(sheet.page_from_mm());
    let (total, mut done) = (plot.points() as f64, 0);
    for (layer, number) in plot.layers.iter().zip(1..) {
        let (pen, fill) = (layer.color, ColorAttribute("fill", Some(Ink::NONE)));
        let label = layer.name.map_or(format!("{number} {pen}"), str::to_owned);
        write!(file, r#"<g id="layer{number}" inkscape:groupmode="layer" inkscape:label="{label}""#)?;
        writeln!(file, r#"{fill} stroke="{pen}" stroke-width="{}" {ROUND}>"#, plot.pen_mm)?;
        for path in &layer.paths {
            file.write_all(b"<path d=\"")?;
            commands(file, elements(path), &place)?;
            // libxml2 gives up after 10 MB unless it can empty its buffer, which a run of blanks lets it do.
            let blanks = if path.points.len() > POINTS_PER_PATH { 5000 } else { 0 };
            writeln!(file, "\"/>{:blanks$}", "")?;
            done += path.points.len();
            job.advance(done as f64 / total)?;
        }
        writeln!(file, "</g>")?;
    }
    Ok(writeln!(file, "</svg>")?)
}
