//! The captions' typeface as a Type 3 font, which holds only the letters that are used. They can be searched and copied.

use std::fmt::Write;

use pdf_writer::types::{SystemInfo, UnicodeCmap};
use pdf_writer::{Finish, Name, Pdf, Rect, Ref, Str};

use crate::export::lettering::{Glyph, Label};

/// A capital's height in the font's units, of which the size of the type has a thousand.
const CAPITAL: f64 = 700.0;
const BOX: Rect = Rect { x1: -300.0, y1: -500.0, x2: 1800.0, y2: 1300.0 };

/// Each letter's code is its place.
#[derive(Default)]
pub struct Font(Vec<char>);

impl Font {
    pub const NAME: Name<'static> = Name(b"F");

    pub fn is_used(&self) -> bool {
        !self.0.is_empty()
    }

    /// The operators that show a label.
    pub fn show(&mut self, label: &Label) -> String {
        let mut codes = String::new();
        for letter in label.text.chars() {
            let known = self.0.iter().position(|&known| known == letter);
            // A code is one byte.
            self.0.extend(Some(letter).filter(|_| known.is_none() && self.0.len() < 256));
            write!(codes, "{:02x}", known.unwrap_or(self.0.len() - 1)).ok();
        }
        let [.., x, y] = label.placing().as_coeffs();
        format!("BT /F {:.4} Tf {x:.4} {y:.4} Td <{codes}> Tj ET", label.height * 1000.0 / CAPITAL)
    }

    /// It takes this number and those after it.
    pub fn write(&self, pdf: &mut Pdf, id: Ref) {
        let (glyphs, after): (Vec<Glyph>, _) =
            (self.0.iter().copied().map(Glyph::of).collect(), |n: i32| Ref::new(id.get() + n));
        let names: Vec<String> = (0..glyphs.len()).map(|n| format!("g{n}")).collect();
        let names = || names.iter().map(|name| Name(name.as_bytes()));
        let mut font = pdf.type3_font(id);
        font.bbox(BOX).matrix([0.001, 0.0, 0.0, 0.001, 0.0, 0.0]).to_unicode(after(1));
        font.first_char(0)
            .last_char((glyphs.len() - 1) as u8)
            .widths(glyphs.iter().map(|glyph| (glyph.advance * CAPITAL) as f32));
        font.char_procs().pairs(names().zip((2..).map(after)));
        font.encoding_custom().differences().consecutive(0, names());
        font.finish();
        let system = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"UCS"), supplement: 0 };
        let mut letters = UnicodeCmap::<u8>::new(Name(b"Custom"), system);
        self.0.iter().zip(0..=u8::MAX).for_each(|(&letter, code)| letters.pair(code, letter));
        pdf.cmap(after(1), &letters.finish());
        for (glyph, n) in glyphs.iter().zip(2..) {
            let mut steps = format!("{:.2} 0 d0 {:.0} w 1 J 1 j\n", glyph.advance * CAPITAL, Glyph::WEIGHT * CAPITAL);
            for (n, at) in glyph.strokes.iter().flat_map(|stroke| stroke.points.iter().enumerate()) {
                writeln!(steps, "{:.1} {:.1} {}", at.x * CAPITAL, at.y * CAPITAL, if n == 0 { 'm' } else { 'l' }).ok();
            }
            pdf.stream(after(n), (steps + if glyph.strokes.is_empty() { "" } else { "S" }).as_bytes());
        }
    }
}
