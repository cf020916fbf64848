//! Lays the geometry on a page. Millimetres count from the lower left corner, with y up.

use std::str::FromStr;

use kurbo::{Affine, Point, Rect, Size};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, unknown};
use crate::export::given::millimetres;
use crate::export::options::MARGIN_MM;
use crate::export::series::Series;
use crate::job::Job;
use crate::plane::geom::{self, View};

const USUAL_MARGIN_MM: f64 = 10.0;

/// Geometry that is narrower than this share of its height is a vertical line.
const NO_WIDTH: f64 = 1e-6;

const PAPERS: &[(&str, f64, f64)] = &[
    ("A0", 841.0, 1189.0),
    ("A1", 594.0, 841.0),
    ("A2", 420.0, 594.0),
    ("A3", 297.0, 420.0),
    ("A4", 210.0, 297.0),
    ("A5", 148.0, 210.0),
    ("A6", 105.0, 148.0),
    ("letter", 215.9, 279.4),
    ("legal", 215.9, 355.6),
    ("tabloid", 279.4, 431.8),
];

/// For each sheet that an HP 7475A takes, its longer side and how far the pen reaches along it and across it, in
/// millimetres. On A4 that is 11,040 by 7,721 plotter units.
const REACHES: &[(f64, Size)] = &[
    (297.0, Size::new(276.0, 193.025)),
    (420.0, Size::new(403.95, 276.0)),
    (279.4, Size::new(259.125, 199.05)),
    (431.8, Size::new(416.0, 259.125)),
];

/// On another named sheet, the reach is taken to be this much less than each side, as it is along A4.
const OUT_OF_REACH_MM: f64 = 21.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Paper {
    size_mm: Size,
    /// A named sheet is turned to suit the geometry; one given as `WxH` is not.
    turns: bool,
    /// Whether the geometry must stay within a plotter's reach.
    is_in_plotter: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Orientation {
    Portrait,
    Landscape,
}

impl FromStr for Orientation {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match &*word.to_lowercase() {
            "portrait" => Ok(Self::Portrait),
            "landscape" => Ok(Self::Landscape),
            _ => Err(unknown("orientation", word, ["portrait", "landscape"])),
        }
    }
}

impl FromStr for Paper {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(&(_, width, height)) = PAPERS.iter().find(|paper| paper.0.eq_ignore_ascii_case(text.trim())) {
            return Ok(Self { size_mm: Size::new(width, height), ..Self::A4 });
        }
        let (width, height) = (text.split_once(['x', 'X', '×']))
            .ok_or_else(|| unknown("paper", text, PAPERS.iter().map(|paper| paper.0)))?;
        Ok(Self { size_mm: Size::new(millimetres(width)?, millimetres(height)?), turns: false, ..Self::A4 })
    }
}

impl Paper {
    pub const A4: Self = Self { size_mm: Size::new(210.0, 297.0), turns: true, is_in_plotter: false };

    /// The sheet held one way up, if a way is given.
    pub fn held(self, orientation: Option<Orientation>) -> Self {
        let (short, long) = (self.size_mm.min_side(), self.size_mm.max_side());
        match orientation {
            Some(Orientation::Portrait) => Self { size_mm: Size::new(short, long), turns: false, ..self },
            Some(Orientation::Landscape) => Self { size_mm: Size::new(long, short), turns: false, ..self },
            None => self,
        }
    }

    pub fn turns(self) -> bool {
        self.turns
    }

    pub fn in_plotter(self) -> Self {
        Self { is_in_plotter: true, ..self }
    }

    /// The area that a plotter's pen reaches, with its x axis along the sheet. A size that is no named sheet's is taken
    /// for the machine's own area, and has none.
    pub fn reach_mm(self) -> Option<Size> {
        let (short, long) = (self.size_mm.min_side(), self.size_mm.max_side());
        let is_named = PAPERS.iter().any(|paper| (paper.1, paper.2) == (short, long));
        let known = REACHES.iter().find(|reach| reach.0 == long).map(|reach| reach.1);
        is_named.then(|| known.unwrap_or(Size::new(long - OUT_OF_REACH_MM, short - OUT_OF_REACH_MM)))
    }

    /// Its width and height under a series, whichever way shows the figures larger.
    pub fn turned_for_series(self, series: &Series) -> Size {
        let sizes = [self.turned_for(Size::new(2.0, 1.0)), self.size_mm];
        let [lying, upright] = sizes.map(|size| series.layout(size.to_rect()).cells[0].height());
        sizes[usize::from(upright >= lying)]
    }

    /// Its width and height under a picture of this extent.
    pub fn turned_for(self, extent: Size) -> Size {
        if self.turns && extent.width > extent.height * (1.0 + NO_WIDTH) {
            Size::new(self.size_mm.height, self.size_mm.width)
        } else {
            self.size_mm
        }
    }
}

/// What lies round the geometry. On paper, all but the first mean the usual margin.
#[derive(Clone, Copy, Debug)]
pub enum Border {
    Millimetres(f64),
    Bare,
    /// A twentieth of the geometry's longer side.
    Fitted,
    /// The rest of this rectangle in the world.
    View(Rect),
}

#[derive(Clone, Copy, Debug)]
pub struct Sheet {
    pub size_mm: Size,
    /// The size inside the margins, on paper.
    pub room_mm: Size,
    pub mm_from_world: Affine,
}

impl Sheet {
    /// `window` is the box round the geometry.
    pub fn new(window: Rect, width_mm: f64, paper: Option<Paper>, border: Border, job: &Job) -> Result<Self> {
        // A single dot has no size to go by.
        let extent = if window.size().max_side() > 0.0 { window.size() } else { Size::new(1.0, 1.0) };
        let centred = |size_mm: Size, scale: f64, middle: Point| Self {
            size_mm,
            room_mm: size_mm,
            mm_from_world: Affine::translate(-middle.to_vec2())
                .then_scale(scale)
                .then_translate(size_mm.to_vec2() / 2.0),
        };
        if let Some(paper) = paper {
            let size_mm = paper.turned_for(extent);
            let margin = if let Border::Millimetres(margin) = border { margin } else { USUAL_MARGIN_MM };
            let (Size { width, height }, mut room) = (size_mm, size_mm - Size::new(margin, margin) * 2.0);
            if let Some(reach) = paper.reach_mm().filter(|_| paper.is_in_plotter) {
                room = room.min(if height > width { Size::new(reach.height, reach.width) } else { reach });
            }
            if room.min_side() <= 0.0 {
                let message = format!("a margin of {margin} mm leaves no room on {width} by {height} mm of paper");
                return Err(Error::input(format!("{message}; lower {MARGIN_MM}")));
            }
            let scale = (room.width / extent.width).min(room.height / extent.height);
            return Ok(Self { room_mm: room, ..centred(size_mm, scale, window.center()) });
        }
        let upright = extent.width < extent.height * NO_WIDTH;
        if upright {
            job.notice(format!("the geometry has no width, so its height is {width_mm} mm"));
        }
        let scale = width_mm / if upright { extent.height } else { extent.width };
        let margin = match border {
            Border::View(view) => return Ok(centred(view.size() * scale, scale, view.center())),
            Border::Millimetres(margin) => margin,
            Border::Bare => 0.0,
            Border::Fitted => extent.max_side() * scale / 20.0,
        };
        Ok(centred(extent * scale + Size::new(margin, margin) * 2.0, scale, window.center()))
    }

    /// A sheet for several figures. With no paper, it has this width and the shape of the picture.
    pub fn for_series(
        series: &Series,
        width_mm: f64,
        picture: geom::Size,
        paper: Option<Paper>,
        margin_mm: Option<f64>,
    ) -> Result<Self> {
        let own = Paper { size_mm: picture.rect().size() * (width_mm / f64::from(picture.width)), ..Paper::A4 };
        let margin = margin_mm.unwrap_or(if paper.is_some() { USUAL_MARGIN_MM } else { own.size_mm.min_side() / 25.0 });
        let size_mm = paper.map_or(own.size_mm, |paper| paper.turned_for_series(series));
        let paper = Paper { size_mm, turns: false, ..paper.unwrap_or(own) };
        Self::new(size_mm.to_rect(), width_mm, Some(paper), Border::Millimetres(margin), &Job::default())
    }

    /// The same sheet, with a figure's view in a cell of it. With no view, the box round the figure is fitted.
    pub fn with_cell(&self, window: Rect, view: Option<Rect>, cell: Rect) -> Self {
        let (shown, room) = view.map_or((window, View::without_margin(cell)), |view| (view, cell));
        let scale = (room.width() / shown.width()).min(room.height() / shown.height());
        let scale = if scale.is_finite() { scale } else { 1.0 };
        Self {
            mm_from_world: Affine::translate(-shown.center().to_vec2())
                .then_scale(scale)
                .then_translate(cell.center().to_vec2()),
            ..*self
        }
    }

    /// Millimetres to a world unit.
    pub fn scale(&self) -> f64 {
        self.mm_from_world.as_coeffs()[0]
    }

    /// To an SVG's page, which has y down.
    pub fn page_from_mm(&self) -> Affine {
        Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, self.size_mm.height])
    }

    /// A function that moves points onto the page, and rounds them to seven digits.
    pub fn placer(&self, page_from_point: Affine) -> impl Fn(Point) -> Point + use<> {
        let round = self.rounder(7);
        move |point| {
            let Point { x, y } = page_from_point * point;
            Point::new(round(x), round(y))
        }
    }

    /// Rounds lengths so that the sheet's longer side has `digits` digits, and they print short.
    pub fn rounder(&self, digits: i32) -> impl Fn(f64) -> f64 + Copy + use<> {
        let decimals = (digits - 1 - self.size_mm.max_side().log10().floor() as i32).clamp(digits.min(7) - 4, 12);
        let steps = 10f64.powi(decimals);
        move |mm| (mm * steps).round() / steps + 0.0
    }
}
