//! PDF files of one page, whose content is drawn in millimetres and compressed as it is made.

#![warn(clippy::cast_possible_truncation, clippy::cast_possible_wrap)]

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};

use flate2::write::ZlibEncoder;
use kurbo::{Affine, PathEl, Point, Rect};
use pdf_writer::types::BlendMode as PdfBlendMode;
use pdf_writer::writers::ExtGraphicsState;
use pdf_writer::{Filter, Finish, Name, Pdf, Ref, TextStr};

use super::Drawing;
use super::paths::{Parent, Paths};
use super::pdf_font::Font;
use super::sheet::Sheet;
use super::surface::{Ink, PathStyle, Surface, elements, notice_lack};
use crate::error::{Error, Result};
use crate::export::artwork::Artwork;
use crate::export::plot::Plot;
use crate::job::Job;
use crate::paint::BlendMode;
use crate::schema::Rgba;

const PT_PER_MM: f64 = 72.0 / 25.4;
/// Acrobat opens no page with a longer side, in the page's units, and takes no larger unit, in points.
const MAX_SIDE: f64 = 14_400.0;
const MAX_UNIT_PT: f64 = 75_000.0;
/// The compressed content is held in memory: about 150 MB.
const MAX_POINTS: f64 = 2e7;

struct Content<'a> {
    stream: BufWriter<ZlibEncoder<Vec<u8>>>,
    sheet: &'a Sheet,
    /// The page's unit. It is over 1 only for a sheet that is longer than 5,080 mm.
    unit_pt: f64,
    job: &'a Job,
    /// The opacity and the blend mode of each graphics state that is used, by its name.
    states: BTreeMap<String, (f32, PdfBlendMode)>,
    /// The style of the last path, whose settings may still hold.
    style: Option<PathStyle>,
    has_paths: bool,
    font: Font,
}

/// The picture, with its background, fills and colours.
pub fn picture(drawing: &Drawing, file: &mut impl Write, job: &Job) -> Result<()> {
    let limits = drawing.figures.iter().map(|(figure, _)| figure.check_limit("the PDF", MAX_POINTS, 7.0));
    let flat: Vec<(&Artwork, f64)> = limits.filter_map(Result::transpose).collect::<Result<_>>()?;
    let mut content = Content::new(&drawing.sheet, job)?;
    if drawing.background.alpha() > 0 {
        content.ink(drawing.background.into(), BlendMode::Normal, "rg")?;
        content.rect(drawing.sheet.size_mm.to_rect(), "f")?;
    }
    for (figure, sheet) in &drawing.figures {
        let paint = |_: &Artwork, paths: &mut Paths<'_, Content<'_>>, page: &Parent| paths.all(page, job);
        figure.paint(&mut content, (sheet, Affine::IDENTITY), 1, paint, job)?;
    }
    if let (false, Some((artwork, _))) = (content.has_paths, flat.first()) {
        return Err(artwork.empty_error());
    }
    for label in &drawing.labels {
        ["rg", "RG"]
            .into_iter()
            .try_for_each(|operator| content.ink(drawing.ink.into(), BlendMode::Normal, operator))?;
        writeln!(content.stream, "{}", content.font.show(label))?;
    }
    content.finish(&drawing.title, &[], file)
}

/// A plot, with a layer for each pen.
pub fn plot(plot: &Plot, sheet: &Sheet, title: &str, file: &mut impl Write, job: &Job) -> Result<()> {
    let mut content = Content::new(sheet, job)?;
    writeln!(content.stream, "{} w", plot.pen_mm)?;
    for (n, layer) in plot.layers.iter().enumerate() {
        job.advance(n as f64 / plot.layers.len() as f64)?;
        writeln!(content.stream, "/OC /L{n} BDC")?;
        content.ink(layer.color.into(), BlendMode::Normal, "RG")?;
        layer.paths.iter().try_for_each(|path| content.lines(elements(path), "S"))?;
        writeln!(content.stream, "EMC")?;
    }
    content.finish(title, &plot.layer_names(), file)
}

impl Surface for Content<'_> {
    fn begin(&mut self, crop: Option<Rect>, _: Option<Rgba>, _: f32) -> Result<()> {
        writeln!(self.stream, "q")?;
        crop.map_or(Ok(()), |crop| self.rect(crop, "W n"))
    }

    fn end(&mut self) -> Result<()> {
        self.has_paths |= self.style.take().is_some();
        Ok(writeln!(self.stream, "Q")?)
    }

    fn path(&mut self, style: &PathStyle, lines: impl Iterator<Item = PathEl> + Clone) -> Result<()> {
        let [stroke, fill] = [style.stroke, style.fill].map(|ink| ink.filter(|ink| ink.shows()));
        let is_set = self.style.replace(*style) == Some(*style) && fill.is_none();
        if let Some(fill) = fill {
            self.ink(fill, style.blend, "rg")?;
            self.lines(lines.clone(), "f*")?;
        }
        let Some(stroke) = stroke else { return Ok(()) };
        if !is_set {
            self.ink(stroke, style.blend, "RG")?;
            writeln!(self.stream, "{:.5} w {} J", style.width_mm, u8::from(!style.is_butt))?;
        }
        self.lines(lines, "S")
    }
}

/// Normal painting stands in for the modes that PDF lacks.
fn pdf_mode(blend: BlendMode, job: &Job) -> PdfBlendMode {
    match blend {
        BlendMode::Normal => PdfBlendMode::Normal,
        BlendMode::Clear | BlendMode::Xor | BlendMode::Plus => {
            notice_lack("PDF", blend, job);
            PdfBlendMode::Normal
        }
        BlendMode::Multiply => PdfBlendMode::Multiply,
        BlendMode::Screen => PdfBlendMode::Screen,
        BlendMode::Overlay => PdfBlendMode::Overlay,
        BlendMode::Darken => PdfBlendMode::Darken,
        BlendMode::Lighten => PdfBlendMode::Lighten,
        BlendMode::ColorDodge => PdfBlendMode::ColorDodge,
        BlendMode::ColorBurn => PdfBlendMode::ColorBurn,
        BlendMode::HardLight => PdfBlendMode::HardLight,
        BlendMode::SoftLight => PdfBlendMode::SoftLight,
        BlendMode::Difference => PdfBlendMode::Difference,
        BlendMode::Exclusion => PdfBlendMode::Exclusion,
    }
}

impl<'a> Content<'a> {
    fn new(sheet: &'a Sheet, job: &'a Job) -> Result<Self> {
        let unit_pt = (sheet.size_mm.max_side() * PT_PER_MM / MAX_SIDE - 1e-9).ceil().max(1.0);
        if unit_pt > MAX_UNIT_PT {
            let [long, most] = [sheet.size_mm.max_side(), MAX_SIDE * MAX_UNIT_PT / PT_PER_MM].map(|mm| mm / 1e6);
            return Err(Error::limit(format!("the sheet would be {long:.0} km long, and a PDF's may be {most:.0} km")));
        }
        let mut stream = BufWriter::new(ZlibEncoder::new(Vec::new(), flate2::Compression::new(3)));
        writeln!(stream, "{0} 0 0 {0} 0 0 cm 1 J 1 j", PT_PER_MM / unit_pt)?;
        Ok(Self {
            stream,
            sheet,
            unit_pt,
            job,
            states: BTreeMap::new(),
            style: None,
            has_paths: false,
            font: Font::default(),
        })
    }

    /// `operator` is `RG` for strokes, and `rg` for fills.
    fn ink(&mut self, Ink { color, opacity }: Ink, blend: BlendMode, operator: &str) -> Result<()> {
        let [red, green, blue, _] = color.0.map(|channel| f32::from(channel) / 255.0);
        let mode = pdf_mode(blend, self.job);
        let state = format!("{mode:?}{opacity}");
        writeln!(self.stream, "{red:.3} {green:.3} {blue:.3} {operator} /{state} gs")?;
        self.states.insert(state, (opacity, mode));
        Ok(())
    }

    fn rect(&mut self, rect: Rect, operator: &str) -> Result<()> {
        Ok(writeln!(
            self.stream,
            "{:.4} {:.4} {:.4} {:.4} re {operator}",
            rect.x0,
            rect.y0,
            rect.width(),
            rect.height()
        )?)
    }

    /// Writes a path, and the `operator` that paints it.
    fn lines(&mut self, elements: impl Iterator<Item = PathEl>, operator: &str) -> Result<()> {
        let place = self.sheet.placer(Affine::IDENTITY);
        for element in elements {
            let (points, operator): (&[Point], &str) = match element {
                PathEl::MoveTo(to) => (&[to], "m"),
                PathEl::LineTo(to) => (&[to], "l"),
                PathEl::CurveTo(first, second, to) => (&[first, second, to], "c"),
                PathEl::QuadTo(..) => return Err(Error::system("a PDF has no quadratic curves")),
                PathEl::ClosePath => (&[], "h"),
            };
            points.iter().map(|&point| place(point)).try_for_each(|Point { x, y }| write!(self.stream, "{x} {y} "))?;
            writeln!(self.stream, "{operator}")?;
        }
        Ok(writeln!(self.stream, "{operator}")?)
    }

    fn finish(self, title: &str, layers: &[String], file: &mut impl Write) -> Result<()> {
        let [catalog_id, pages_id, page_id, content_id, info_id] = [1, 2, 3, 4, 5].map(Ref::new);
        let (mut pdf, layer_ids) = (Pdf::new(), || (6..).map(Ref::new).take(layers.len()));
        pdf.set_version(1, if self.unit_pt > 1.0 { 6 } else { 5 });
        let mut catalog = pdf.catalog(catalog_id);
        if !layers.is_empty() {
            let mut optional = catalog.insert(Name(b"OCProperties")).dict();
            optional.insert(Name(b"OCGs")).array().items(layer_ids());
            optional.insert(Name(b"D")).dict().insert(Name(b"Order")).array().items(layer_ids());
        }
        catalog.pages(pages_id);
        catalog.finish();
        pdf.pages(pages_id).kids([page_id]).count(1);
        #[expect(clippy::cast_possible_truncation, reason = "PDF's numbers have single precision")]
        let [width, height, unit_pt] = {
            let size = self.sheet.size_mm * (PT_PER_MM / self.unit_pt);
            [size.width.max(3.0), size.height.max(3.0), self.unit_pt].map(|number| number as f32)
        };
        let mut page = pdf.page(page_id);
        page.parent(pages_id).media_box(pdf_writer::Rect::new(0.0, 0.0, width, height)).contents(content_id);
        if unit_pt > 1.0 {
            page.user_unit(unit_pt);
        }
        let mut resources = page.resources();
        let font_id = (6..).map(Ref::new).nth(layers.len()).filter(|_| self.font.is_used());
        resources.fonts().pairs(font_id.map(|id| (Font::NAME, id)));
        let mut states = resources.ext_g_states();
        for (name, (opacity, mode)) in self.states {
            let mut state = states.insert(Name(name.as_bytes())).start::<ExtGraphicsState>();
            state.stroking_alpha(opacity).non_stroking_alpha(opacity).blend_mode(mode);
        }
        states.finish();
        let names: Vec<_> = (0..layers.len()).map(|n| format!("L{n}")).collect();
        let names = names.iter().map(|name| Name(name.as_bytes()));
        resources.insert(Name(b"Properties")).dict().pairs(names.zip(layer_ids()));
        resources.finish();
        page.finish();
        for (id, name) in layer_ids().zip(layers) {
            pdf.indirect(id).dict().pair(Name(b"Type"), Name(b"OCG")).pair(Name(b"Name"), TextStr(name));
        }
        font_id.inspect(|&id| self.font.write(&mut pdf, id));
        let stream = self.stream.into_inner().map_err(std::io::Error::from)?.finish()?;
        pdf.stream(content_id, &stream).filter(Filter::FlateDecode);
        pdf.document_info(info_id).title(TextStr(title)).producer(TextStr("dragonfold"));
        file.write_all(&pdf.finish())?;
        Ok(writeln!(file)?)
    }
}

#[test]
fn a_blend_mode_is_a_graphics_state_or_a_notice() {
    let (artwork, job, mut file) = (Artwork::of("dragon", &["depth=1"]), Job::default(), Vec::new());
    let sheet = Sheet::new(artwork.window, 100.0, None, super::sheet::Border::Bare, &job).unwrap();
    let mut content = Content::new(&sheet, &job).unwrap();
    let mut paths = Paths::new(&mut content, &artwork, &sheet, 1);
    paths.lines(&[BlendMode::Multiply, BlendMode::Plus]);
    paths.finish(&job).unwrap();
    content.finish("", &[], &mut file).unwrap();
    let start = file.windows(7).position(|bytes| bytes == b"stream\n").unwrap() + 7;
    let content = std::io::read_to_string(flate2::read::ZlibDecoder::new(&file[start..])).unwrap();
    let objects = String::from_utf8_lossy(&file);
    let modes = content
        .lines()
        .filter_map(|line| line.strip_suffix(" gs")?.rsplit(' ').next())
        .map(|state| objects.split_once(state).unwrap().1.split_once("/BM ").unwrap().1.lines().next().unwrap());
    assert_eq!(modes.collect::<Vec<_>>(), ["/Multiply", "/Normal"]);
    assert!(matches!(&job.take_notices()[..], [notice] if notice.starts_with("PDF lacks the blend mode Plus")));
}
