//! Writes SVG's `<path>` elements, gathering lines that look alike into one.

use std::fmt;
use std::io::Write;

use kurbo::{Affine, Point, Rect};

use super::sheet::Sheet;
use crate::error::Result;
use crate::export::Artwork;
use crate::export::trace::PathJoiner;
use crate::geom::{Polyline, clip};
use crate::graph::Piece;
use crate::schema::Rgba;

/// libxml2, and so librsvg and Inkscape, refuses an attribute over 10 MB; and a long path is slow to stroke.
pub const POINTS_PER_ELEMENT: usize = 4096;

/// A colour as attributes. With none, the element inherits one.
pub struct ColorAttribute(pub &'static str, pub Option<Rgba>);

impl fmt::Display for ColorAttribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(name, Some(Rgba([red, green, blue, alpha]))) = *self else { return Ok(()) };
        let opaque = Rgba([red, green, blue, 255]);
        match alpha {
            0 => write!(f, r#" {name}="none""#),
            255 => write!(f, r#" {name}="{opaque}""#),
            _ => write!(f, r#" {name}="{opaque}" {name}-opacity="{:.3}""#, f32::from(alpha) / 255.0),
        }
    }
}

/// Writes the commands of a path's `d` attribute. With `goes_on`, the pen is at the first point already.
pub fn commands(file: &mut impl Write, line: &Polyline, goes_on: bool, place: impl Fn(Point) -> Point) -> Result<()> {
    let points = &line.points[..line.points.len() - usize::from(line.closed)];
    // A dot is a line of no length, which round caps make visible.
    let again = points.first().filter(|_| points.len() == 1);
    for (n, Point { x, y }) in points.iter().chain(again).map(|&point| place(point)).enumerate().skip(goes_on.into()) {
        write!(file, "{}{x} {y}", if n == 0 { 'M' } else { 'L' })?;
    }
    Ok(file.write_all(if line.closed { b"Z" } else { b"" })?)
}

#[derive(Clone, Copy, PartialEq)]
struct Look {
    stroke: Option<Rgba>,
    fill: Option<Rgba>,
    /// In multiples of the style's width.
    width: f32,
}

/// Where figures go, and what they take from the element round them.
#[derive(Clone, Copy)]
pub struct Parent {
    pub page_from_world: Affine,
    /// What lies outside is cut off, since viewers draw far-off coordinates wrongly.
    pub cut: Option<Rect>,
    pub inherits_stroke: bool,
    pub inherits_fill: bool,
}

pub struct Markup<'a, W> {
    file: &'a mut W,
    artwork: &'a Artwork,
    sheet: &'a Sheet,
    pen: PathJoiner,
    /// The element that is being written, and its points so far.
    open: Option<(Look, usize)>,
    /// Whether translucent lines get an element each. Within one element they do not add up where they cross.
    layers_ink: bool,
    pub elements: usize,
}

impl<'a, W: Write> Markup<'a, W> {
    pub fn new(file: &'a mut W, artwork: &'a Artwork, sheet: &'a Sheet, layers_ink: bool) -> Self {
        Self { file, artwork, sheet, pen: PathJoiner::new(artwork), open: None, layers_ink, elements: 0 }
    }

    /// Writes other markup, on a line of its own.
    pub fn line(&mut self, text: fmt::Arguments<'_>) -> Result<()> {
        self.close()?;
        self.elements += 1;
        Ok(writeln!(self.file, "{text}")?)
    }

    pub fn figure(&mut self, piece: &Piece, figure: &[Polyline], parent: &Parent) -> Result<()> {
        let paint = &self.artwork.colors;
        let (stroke, fill) =
            (paint.stroke(piece.color_state, piece.position()), paint.fill(piece.color_state, piece.position()));
        let own = |color, inherits: bool| Some(color).filter(|_| !inherits);
        let look = Look { stroke: own(stroke, parent.inherits_stroke), fill: Some(Rgba::CLEAR), width: piece.width };
        let has_fill = (fill.alpha() > 0 || parent.inherits_fill) && figure.iter().any(|line| line.ring().is_some());
        // An open line is filled as if it were closed, but stroked as it is, so it needs two elements.
        let in_one = has_fill && figure.iter().all(|line| line.closed);
        if has_fill {
            self.close()?;
            let look = Look {
                fill: own(fill, parent.inherits_fill),
                stroke: if in_one { look.stroke } else { Some(Rgba::CLEAR) },
                ..look
            };
            for points in figure
                .iter()
                .filter_map(Polyline::ring)
                .map(|ring| clip::ring(&ring, parent.cut))
                .filter(|ring| ring.len() > 2)
            {
                self.add(&Polyline { points, closed: true }, look, parent)?;
            }
            self.close()?;
        }
        if self.open.is_some_and(|(_, points)| points >= POINTS_PER_ELEMENT || self.layers_ink && stroke.alpha() < 255)
        {
            self.close()?;
        }
        let mut lines = figure.iter().filter(|_| !in_one && (stroke.alpha() > 0 || parent.inherits_stroke));
        lines.try_for_each(|whole| clip::polyline(whole, parent.cut, |line| self.add(line, look, parent)))
    }

    /// Ends the element that is being written.
    pub fn close(&mut self) -> Result<()> {
        if self.open.take().is_some() {
            self.file.write_all(b"\"/>\n")?;
        }
        Ok(())
    }

    fn add(&mut self, line: &Polyline, look: Look, parent: &Parent) -> Result<()> {
        let points = self.open.filter(|open| open.0 == look).map(|open| open.1);
        let goes_on = self.pen.continues(line) && points.is_some();
        if points.is_none() {
            self.close()?;
            self.elements += 1;
            write!(self.file, "<path{}{}", ColorAttribute("fill", look.fill), ColorAttribute("stroke", look.stroke))?;
            if look.width != 1.0 {
                write!(self.file, r#" stroke-width="{}""#, stroke_width_mm(self.artwork, self.sheet) * look.width)?;
            }
            self.file.write_all(b" d=\"")?;
        }
        self.open = Some((look, points.unwrap_or(0) + line.points.len() - usize::from(goes_on)));
        commands(self.file, line, goes_on, self.sheet.placer(parent.page_from_world))
    }
}

/// The width that makes a stroke look as it does in the picture.
pub fn stroke_width_mm(artwork: &Artwork, sheet: &Sheet) -> f32 {
    (artwork.colors.width_px * artwork.pixel * sheet.scale()) as f32
}
