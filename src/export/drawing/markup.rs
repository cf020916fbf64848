//! Writes SVG's `<path>` elements.

use std::fmt;
use std::io::Write;

use kurbo::{Affine, PathEl, Point, Rect};

use super::sheet::Sheet;
use super::surface::{Ink, PathStyle, Surface, ellipse_elements, notice_lack};
use crate::error::Result;
use crate::job::Job;
use crate::math::stretches;
use crate::paint::BlendMode;
use crate::schema::Rgba;

pub const ROUND: &str = r#"stroke-linecap="round" stroke-linejoin="round""#;

/// A colour as attributes. With none, the element inherits one.
pub struct ColorAttribute(pub &'static str, pub Option<Ink>);

impl fmt::Display for ColorAttribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(name, Some(Ink { color, opacity })) = *self else { return Ok(()) };
        match opacity {
            ..=0.0 => write!(f, r#" {name}="none""#),
            1.0.. => write!(f, r#" {name}="{color}""#),
            _ => write!(f, r#" {name}="{color}" {name}-opacity="{opacity}""#),
        }
    }
}

/// Writes the commands of a path's `d` attribute.
pub fn commands(
    file: &mut impl Write,
    elements: impl Iterator<Item = PathEl>,
    place: impl Fn(Point) -> Point,
) -> Result<()> {
    for element in elements {
        let (letter, points): (char, &[Point]) = match element {
            PathEl::MoveTo(to) => ('M', &[to]),
            PathEl::LineTo(to) => ('L', &[to]),
            PathEl::QuadTo(control, to) => ('Q', &[control, to]),
            PathEl::CurveTo(first, second, to) => ('C', &[first, second, to]),
            PathEl::ClosePath => ('Z', &[]),
        };
        file.write_all(&[letter as u8])?;
        for (Point { x, y }, gap) in points.iter().map(|&point| place(point)).zip(["", " ", " "]) {
            write!(file, "{gap}{x} {y}")?;
        }
    }
    Ok(())
}

pub struct Markup<'a, W> {
    file: &'a mut W,
    sheet: &'a Sheet,
    /// The stroke's width that paths inherit.
    width_mm: f32,
    job: &'a Job,
    pub elements: usize,
    figures: usize,
}

impl<'a, W: Write> Markup<'a, W> {
    pub fn new(file: &'a mut W, sheet: &'a Sheet, job: &'a Job) -> Self {
        Self { file, sheet, width_mm: 1.0, job, elements: 0, figures: 0 }
    }

    /// Writes other markup, on a line of its own.
    pub fn raw(&mut self, text: fmt::Arguments<'_>) -> Result<()> {
        self.elements += 1;
        Ok(writeln!(self.file, "{text}")?)
    }

    /// Writes an element's name and its style.
    fn open(&mut self, name: &str, style: &PathStyle) -> Result<()> {
        self.elements += 1;
        write!(self.file, "<{name}{}{}", ColorAttribute("fill", style.fill), ColorAttribute("stroke", style.stroke))?;
        if style.width_mm != self.width_mm {
            write!(self.file, r#" stroke-width="{}""#, style.width_mm)?;
        }
        if style.is_butt {
            write!(self.file, r#" stroke-linecap="butt""#)?;
        }
        if let Some(name) = css_name(style.blend, self.job) {
            write!(self.file, r#" style="mix-blend-mode:{name}""#)?;
        }
        Ok(())
    }
}

/// A rectangle over the whole page.
pub fn backdrop(color: Rgba) -> String {
    format!(r#"<rect width="100%" height="100%"{}/>"#, ColorAttribute("fill", Some(color.into())))
}

impl<W: Write> Surface for Markup<'_, W> {
    fn begin(&mut self, crop: Option<Rect>, color: Option<Rgba>, width_mm: f32) -> Result<()> {
        (self.width_mm, self.figures) = (width_mm, self.figures + 1);
        let id = format!("view{}", self.figures);
        if let Some(crop) = crop {
            let [x, y, width, height] = [crop.x0, crop.y0, crop.width(), crop.height()].map(self.sheet.rounder(7));
            writeln!(
                self.file,
                r#"<clipPath id="{id}"><rect x="{x}" y="{y}" width="{width}" height="{height}"/></clipPath>"#
            )?;
        }
        let clip = crop.map(|_| format!(r#" clip-path="url(#{id})""#)).unwrap_or_default();
        writeln!(self.file, r#"<g stroke-width="{width_mm}" {ROUND} fill-rule="evenodd"{clip}>"#)?;
        let color = color.filter(|color| crop.is_some() && color.alpha() == u8::MAX);
        Ok(color.map_or(Ok(()), |color| writeln!(self.file, "{}", backdrop(color)))?)
    }

    fn end(&mut self) -> Result<()> {
        Ok(writeln!(self.file, "</g>")?)
    }

    fn path(&mut self, style: &PathStyle, elements: impl Iterator<Item = PathEl> + Clone) -> Result<()> {
        self.open("path", style)?;
        self.file.write_all(b" d=\"")?;
        commands(self.file, elements, self.sheet.placer(Affine::IDENTITY))?;
        Ok(self.file.write_all(b"\"/>\n")?)
    }

    fn ellipse(&mut self, style: &PathStyle, page_from_circle: Affine) -> Result<()> {
        let (round, (most, least)) = (self.sheet.rounder(7), stretches(page_from_circle));
        let [x, y, most, least] =
            [page_from_circle.translation().x, page_from_circle.translation().y, most, least].map(round);
        // A viewer does not even stroke an ellipse that has no area.
        if least == 0.0 {
            return self.path(style, ellipse_elements(page_from_circle));
        } else if most == least {
            self.open("circle", style)?;
            return Ok(writeln!(self.file, r#" cx="{x}" cy="{y}" r="{most}"/>"#)?);
        }
        let degrees = kurbo::Ellipse::from_affine(page_from_circle).radii_and_rotation().1.to_degrees();
        self.open("ellipse", style)?;
        Ok(writeln!(self.file, r#" rx="{most}" ry="{least}" transform="translate({x} {y})rotate({degrees:.4})"/>"#)?)
    }
}

/// There is none for normal painting.
fn css_name(blend: BlendMode, job: &Job) -> Option<&'static str> {
    Some(match blend {
        BlendMode::Normal => return None,
        BlendMode::Clear | BlendMode::Xor => {
            notice_lack("SVG", blend, job);
            return None;
        }
        BlendMode::Plus => {
            job.notice("in an SVG the blend mode Plus is plus-lighter, which few programs but browsers know");
            "plus-lighter"
        }
        BlendMode::Multiply => "multiply",
        BlendMode::Screen => "screen",
        BlendMode::Overlay => "overlay",
        BlendMode::Darken => "darken",
        BlendMode::Lighten => "lighten",
        BlendMode::ColorDodge => "color-dodge",
        BlendMode::ColorBurn => "color-burn",
        BlendMode::HardLight => "hard-light",
        BlendMode::SoftLight => "soft-light",
        BlendMode::Difference => "difference",
        BlendMode::Exclusion => "exclusion",
    })
}

#[test]
fn a_blend_mode_is_a_style_or_a_notice() {
    let (artwork, job, mut file) = (crate::export::Artwork::of("dragon", &["depth=1"]), Job::default(), Vec::new());
    let sheet = Sheet::new(artwork.window, 100.0, None, super::sheet::Border::Bare, &job).unwrap();
    let mut markup = Markup::new(&mut file, &sheet, &job);
    let mut paths = super::paths::Paths::new(&mut markup, &artwork, &sheet, 1);
    paths.lines(&[BlendMode::ColorDodge, BlendMode::Normal, BlendMode::Xor]);
    paths.finish(&job).unwrap();
    let text = format!("<g>{}</g>", String::from_utf8(file).unwrap());
    let svg = roxmltree::Document::parse(&text).unwrap();
    let styles = svg.descendants().filter(|node| node.has_tag_name("path")).map(|node| node.attribute("style"));
    assert_eq!(styles.collect::<Vec<_>>(), [Some("mix-blend-mode:color-dodge"), None, None]);
    assert!(matches!(&job.take_notices()[..], [notice] if notice.starts_with("SVG lacks the blend mode Xor")));
}
