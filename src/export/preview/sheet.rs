//! A drawing on its sheet.

use kurbo::{Affine, Rect};

use super::scale_into;
use crate::error::Result;
use crate::export::artwork::Artwork;
use crate::export::drawing::{Drawing, Figure, Sheet};
use crate::export::raster::Raster;
use crate::export::space::Mark;
use crate::job::Job;
use crate::math::Vector;
use crate::plane::display::Style;
use crate::plane::geom::{Polyline, Size};
use crate::render::{Picture, RenderSettings, Renderer};
use crate::scene::{Framing, Scene};
use crate::schema::Rgba;

const GUIDE: Rgba = Rgba([0x45, 0x9c, 0xdc, 0xb0]);
const TRAVEL: Rgba = Rgba([0xe0, 0x50, 0x50, 0x90]);

pub fn drawing(drawing: &Drawing, room: Size, renderer: &mut Renderer, job: &Job) -> Result<(Picture, String)> {
    let (kurbo::Size { width, height }, background) = (drawing.sheet.size_mm, drawing.background);
    let paper = if drawing.is_planned || background.alpha() < u8::MAX { Rgba::WHITE } else { background };
    let scale = scale_into(room, width, height);
    let size = Size::new(((width * scale).round() as u32).max(1), ((height * scale).round() as u32).max(1))?;
    let mut page = Raster::new(size, Affine::new([scale, 0.0, 0.0, -scale, 0.0, height * scale]), paper)?;
    let mut caption = format!("A sheet of {width:.0} by {height:.0} mm.");
    let mut used: Vec<Rect> = Vec::new();
    for (figure, sheet) in &drawing.figures {
        match figure {
            Figure::Flat(artwork) => paste(&mut page, artwork, sheet, paper, renderer, job)?,
            Figure::Space(projection) => {
                for Mark { lines, color, width } in projection.marks() {
                    let lines: Vec<Polyline> = lines.iter().map(|line| line.under(sheet.mm_from_world)).collect();
                    width.is_none().then(|| page.fill(&lines, color));
                    page.stroke(&lines, color, Some(width.unwrap_or(0.0) * sheet.scale()));
                }
            }
        }
        used.push(sheet.mm_from_world.transform_rect_bbox(figure.window()));
    }
    drawing.labels.iter().for_each(|label| page.label(label, drawing.ink));
    if let Some(plot) = &drawing.plot {
        for layer in &plot.layers {
            let hop = |pair: &[Polyline]| Polyline {
                points: pair[0].points.last().into_iter().chain(pair[1].points.first()).copied().collect(),
                closed: false,
            };
            job.check()?;
            page.stroke(&layer.paths.windows(2).map(hop).collect::<Vec<Polyline>>(), TRAVEL, None);
            page.stroke(&layer.paths, layer.color, Some(plot.pen_mm));
        }
        used.extend(plot.bounds());
        caption = format!("{caption} {}, which is dashed.", plot.report());
    }
    if let [only] = used[..] {
        page.stroke(&[Polyline::of_rect(only)], GUIDE, None);
    }
    Ok((page.picture(), caption))
}

/// A flat figure is rendered, which is far quicker than painting each of its shapes.
fn paste(
    page: &mut Raster,
    artwork: &Artwork,
    sheet: &Sheet,
    paper: Rgba,
    renderer: &mut Renderer,
    job: &Job,
) -> Result<()> {
    let px_from_world = page.px_from_page * sheet.mm_from_world;
    let pixel = px_from_world.as_coeffs()[0].recip();
    let stroke_scale = artwork.pixel / pixel;
    let reach = if artwork.cropped { 0.0 } else { 1.0 + stroke_scale * artwork.scene.style.stroke_width_px };
    let area = px_from_world.transform_rect_bbox(artwork.window).inset(reach).expand().intersect(page.size().rect());
    let size = Size::new((area.width() as u32).max(1), (area.height() as u32).max(1))?;
    let center = px_from_world.inverse() * area.center();
    let framing = Framing {
        center: Some(Vector::of(center.x, center.y)),
        span: Some(pixel * size.shorter()),
        ..Framing::default()
    };
    let style = Style { background: paper, density: None, ..artwork.scene.style.clone() };
    let scene = Scene { framing, style, drawn: 1.0, ..artwork.scene.clone() };
    let picture = renderer.picture(&scene, &RenderSettings { stroke_scale, ..RenderSettings::new(size) }, job)?;
    page.paste(&picture, (area.x0 as usize, area.y0 as usize));
    Ok(())
}
