//! Captions, in Vladimir Uryvaev's single-stroke typeface NewStroke. A pen draws it, and so do the other formats.

use kurbo::{Affine, Point};
use vector_text_core::Renderer;
use vector_text_newstroke::NewstrokeRenderer;

use crate::plane::geom::Polyline;

/// In the typeface's units, which have y down.
const BASELINE: f64 = 9.0;
const CAPITAL_HEIGHT: f64 = 21.0;
/// The typeface's table ends here.
const LETTERS: std::ops::Range<char> = ' '..'\u{27ff}';

/// One line of text on a page that has y up.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    /// The middle of its baseline.
    pub middle: Point,
    /// That of a capital.
    pub height: f64,
}

/// A letter whose capitals have height 1.
pub struct Glyph {
    pub strokes: Vec<Polyline>,
    pub advance: f64,
}

fn points(text: &str) -> Vec<vector_text_core::Point> {
    NewstrokeRenderer::render_text(text, ())
}

/// Only the place of the next letter tells how wide a text is.
fn end(text: &str) -> f64 {
    points(&format!("{text}|")).last().map_or(0.0, |point| f64::from(point.x))
}

impl Glyph {
    /// The width of its strokes, where no pen decides that.
    pub const WEIGHT: f64 = 0.11;

    pub fn exists(letter: char) -> bool {
        LETTERS.contains(&letter) && end(&letter.to_string()) > end("")
    }

    /// A letter that the typeface lacks is a question mark.
    pub fn of(letter: char) -> Self {
        let letter = if Self::exists(letter) { letter } else { '?' }.to_string();
        let place = |at: &vector_text_core::Point| {
            Point::new(f64::from(at.x) / CAPITAL_HEIGHT, (BASELINE - f64::from(at.y)) / CAPITAL_HEIGHT)
        };
        let stroke =
            |points: &[vector_text_core::Point]| Polyline { points: points.iter().map(place).collect(), closed: false };
        Self {
            strokes: points(&letter)
                .chunk_by(|_, next| next.pen)
                .filter(|points| points.len() > 1)
                .map(stroke)
                .collect(),
            advance: (end(&letter) - end("")) / CAPITAL_HEIGHT,
        }
    }
}

fn width_of(text: &str) -> f64 {
    text.chars().map(|letter| Glyph::of(letter).advance).sum()
}

impl Label {
    /// Its height is lowered until it is no wider than `room`.
    pub fn new(text: &str, middle: Point, height: f64, room: f64) -> Self {
        let text = text.replace(char::is_control, " ");
        Self { height: height.min(room / width_of(&text)), text, middle }
    }

    /// From the frame of its first glyph to the page.
    pub fn placing(&self) -> Affine {
        Affine::translate((-width_of(&self.text) / 2.0, 0.0))
            .then_scale(self.height)
            .then_translate(self.middle.to_vec2())
    }

    pub fn strokes(&self) -> Vec<Polyline> {
        let (mut placing, mut all) = (self.placing(), Vec::new());
        for Glyph { strokes, advance } in self.text.chars().map(Glyph::of) {
            all.extend(strokes.iter().map(|stroke| stroke.under(placing)));
            placing *= Affine::translate((advance, 0.0));
        }
        all
    }
}

#[test]
fn a_label_is_centred_on_its_baseline_and_fits_its_room() {
    let bounds = |text: &str, room: f64| {
        let strokes = Label::new(text, Point::new(5.0, 7.0), 2.0, room).strokes();
        crate::plane::geom::bounding_box(strokes.into_iter().flat_map(|stroke| stroke.points)).unwrap()
    };
    let wide = bounds("HH H", 99.0);
    assert!((wide.center().x - 5.0).abs() < 1e-9 && (wide.y0, wide.y1) == (7.0, 9.0), "{wide:?}");
    assert!(bounds("Sierpiński 龍 🐉", 3.0).width() <= 3.0);
}
