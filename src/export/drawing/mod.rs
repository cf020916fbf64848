//! Drawings in millimetres: as the picture shows them, for a pen, or for a laser.

mod color_index;
mod compact;
mod dxf;
mod figure;
mod markup;
mod paths;
mod pdf;
mod pdf_font;
mod plotter;
mod run;
mod sheet;
mod surface;
mod svg;

use std::io::Write;

pub use figure::Figure;
use kurbo::{Point, Rect};
use sheet::Border;
pub use sheet::{Orientation, Paper, Sheet};

use super::lettering::Label;
use super::options::{DrawingOptions, SolidOptions};
use super::plot::{Planner, Plot};
use super::series::{Layout, Series};
use super::trace::paths_in_space;
use super::{Artwork, Format, solid};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::plane::geom::{Size, bounding_box};
use crate::scene::{Document, Scene};
use crate::schema::Rgba;

/// A sheet and what is on it. A plain SVG or PDF has figures, whose shapes are streamed to the file, and any other has a plot.
pub struct Drawing {
    pub title: String,
    pub sheet: Sheet,
    pub background: Rgba,
    /// Each has its own place on the sheet.
    pub figures: Vec<(Figure, Sheet)>,
    pub labels: Vec<Label>,
    /// The colour of the labels.
    pub ink: Rgba,
    pub plot: Option<Plot>,
    /// Whether the paths were planned for a machine.
    pub is_planned: bool,
}

impl DrawingOptions {
    fn paper(&self, format: Format) -> Option<Paper> {
        let paper = self.sheet.paper.map(|paper| paper.held(self.sheet.orientation));
        paper.map(|paper| if format == Format::Hpgl { paper.in_plotter() } else { paper })
    }

    /// The sheet for a figure with this box. Unless a margin or a paper is given, it shows any `view`.
    fn sheet_for(&self, window: Rect, view: Option<Rect>, format: Format, job: &Job) -> Result<Sheet> {
        let border = match (self.sheet.margin_mm, format) {
            (Some(margin_mm), _) => Border::Millimetres(margin_mm),
            (None, Format::Dxf | Format::Gcode | Format::Hpgl) => Border::Bare,
            (None, _) => view.map_or(Border::Fitted, Border::View),
        };
        Sheet::new(window, self.solid.width_mm, self.paper(format), border, job)
    }
}

impl Drawing {
    /// `size` is that of the picture which the view and the strokes refer to.
    pub fn new(document: &Document, size: Size, format: Format, options: &DrawingOptions, job: &Job) -> Result<Self> {
        let (scene, series) = (document.scene()?, Series::new(document, &options.series, size, job)?);
        // A DXF holds no fills, so only a plot can show which solids are in front.
        let needs_plan = format == Format::Dxf && (series.is_some() || scene.source.is_solid());
        let is_planned = options.plot.is_wanted || matches!(format, Format::Gcode | Format::Hpgl) || needs_plan;
        let plot = is_planned.then_some(&options.plot);
        let blank = |sheet: Sheet| Self {
            title: scene.title.clone(),
            sheet,
            background: scene.style.background,
            figures: Vec::new(),
            labels: Vec::new(),
            ink: Rgba::BLACK,
            plot: None,
            is_planned: is_planned || options.cut.is_wanted,
        };
        if options.cut.is_wanted || format == Format::Dxf && !is_planned {
            let (sheet, plot) = outlines(scene.clone(), size, format, options, job)?;
            return Ok(Self { plot: Some(plot), ..blank(sheet) });
        }
        let gathering = &job.part(0.0, if is_planned { 0.4 } else { 1.0 });
        let mut drawing = match series {
            Some(series) if !series.has_one_background() => {
                return Err(Error::input("a drawing has one background; a PNG can show figures on several"));
            }
            Some(series) => {
                let sheet = Sheet::for_series(
                    &series,
                    options.solid.width_mm,
                    size,
                    options.paper(format),
                    options.sheet.margin_mm,
                )?;
                let Layout { cells, labels } =
                    series.layout(Rect::from_center_size(sheet.size_mm.to_rect().center(), sheet.room_mm));
                let pixels = |mm: f64| ((mm * size.shorter() / sheet.size_mm.min_side()).round() as u32).max(1);
                let (size, mut figures) = (Size::new(pixels(cells[0].width()), pixels(cells[0].height()))?, Vec::new());
                series.each(&cells, size, gathering, |scene, cell, job| {
                    let place = |window: Rect, view: Option<Rect>| Ok(sheet.with_cell(window, view, cell));
                    figures.push(Figure::placed(scene, size, plot, place, job)?);
                    Figure::check_room(figures.iter().map(|placed| &placed.0))
                })?;
                Self { figures, labels, ink: series.ink(), background: series.background, ..blank(sheet) }
            }
            None => {
                let place = |window: Rect, view: Option<Rect>| {
                    options.sheet_for(window, view.filter(|_| !is_planned), format, job)
                };
                let (figure, sheet) = Figure::placed(scene.clone(), size, plot, place, gathering)?;
                Self { figures: vec![(figure, sheet)], ..blank(sheet) }
            }
        };
        if is_planned {
            drawing.plot = Some(drawing.planned(options, &job.part(0.4, 1.0))?);
        }
        Ok(drawing)
    }

    /// Takes the figures and the labels off the sheet, into a plot.
    fn planned(&mut self, options: &DrawingOptions, job: &Job) -> Result<Plot> {
        let (mut planner, count) = (Planner::new(&options.plot, self.background), self.figures.len() as f64);
        for ((figure, sheet), n) in self.figures.drain(..).zip(0..) {
            let job = &job.part(0.5 * f64::from(n) / count, 0.5 * f64::from(n + 1) / count);
            match figure {
                Figure::Flat(artwork) => planner.add_flat(&artwork, sheet.mm_from_world, job)?,
                Figure::Space(projection) => planner.add_projection(&projection, sheet.mm_from_world, job)?,
            }
        }
        let captions = self.labels.drain(..).flat_map(|label| label.strokes()).collect();
        planner.finish(captions, &job.part(0.5, 1.0))
    }

    /// For a plot or a cut part, it returns a line for the user about the length of the paths.
    pub fn write(
        mut self,
        format: Format,
        options: &DrawingOptions,
        file: &mut impl Write,
        job: &Job,
    ) -> Result<Option<String>> {
        let Some(mut plot) = self.plot.take() else {
            return match format {
                Format::Pdf => pdf::picture(&self, file, job),
                _ => svg::picture(&self, options.dialect.compact, file, job),
            }
            .map(|()| None);
        };
        let Self { sheet, title, .. } = &self;
        match format {
            Format::Dxf if options.dialect.r12 => dxf::write_r12(&plot, title, file, job)?,
            Format::Dxf => dxf::write(&plot, sheet, title, file, job)?,
            Format::Pdf => pdf::plot(&plot, sheet, title, file, job)?,
            Format::Gcode => plotter::gcode(&plot, title, &options.gcode, file, job)?,
            Format::Hpgl => plotter::hpgl(&plot, sheet, options.sheet.paper, file, job)?,
            _ => {
                plot.split(svg::MAX_PATH_POINTS);
                svg::plot(&plot, sheet, title, file, job)?;
            }
        }
        Ok(self.is_planned.then(|| plot.report()))
    }
}

/// A cut part; or else every outline as it is drawn, with its true z if it is in space.
fn outlines(scene: Scene, size: Size, format: Format, options: &DrawingOptions, job: &Job) -> Result<(Sheet, Plot)> {
    let (DrawingOptions { sheet: page, cut, solid, .. }, artwork) = (options, &Artwork::outline(scene, size, job)?);
    let sheet_for = |window: Rect| options.sheet_for(window, None, format, job);
    if !cut.is_wanted && artwork.is_spatial() {
        let paths = paths_in_space(artwork, job)?;
        let sheet = sheet_for(
            bounding_box(paths.iter().flatten().map(|&[x, y, _]| Point::new(x, y))).unwrap_or(artwork.window),
        )?;
        return Ok((sheet, Plot::in_space(&paths, sheet.mm_from_world)));
    }
    let mut sheet = sheet_for(artwork.window)?;
    if !cut.is_wanted {
        return Ok((sheet, Plot::as_drawn(artwork, sheet.mm_from_world, job)?));
    }
    let on_paper = page.paper.map(|_| cut.width_within(artwork.window.size() * sheet.scale(), sheet.room_mm));
    let solid = SolidOptions { width_mm: on_paper.unwrap_or(Ok(solid.width_mm))?, ..*solid };
    let mut plot = Plot::for_laser(solid::part(artwork, &solid, cut, job)?, job);
    let bounds = plot.bounds().unwrap_or_default();
    if page.paper.is_none() {
        // The border and the kerf add to the part's size.
        let whole = DrawingOptions { solid: SolidOptions { width_mm: bounds.width(), ..solid }, ..options.clone() };
        sheet.size_mm = whole.sheet_for(bounds, None, format, job)?.size_mm;
    }
    plot.shift(sheet.size_mm.to_rect().center() - bounds.center());
    Ok((sheet, plot))
}
