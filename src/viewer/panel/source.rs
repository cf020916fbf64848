//! The editor for a design's or an L-system's text: highlighted, with its error in place and numbers to drag.

use egui::text::{CCursor, CCursorRange, LayoutJob, TextFormat};
use egui::{Color32, FontId, Sense, Stroke, Ui};

use crate::viewer::studio::{Editor, Studio};
use crate::viewer::theme;
use crate::viewer::widgets::{self, Icon};

const KEY: &str = "source";
const MAX_HEIGHT: f32 = 300.0;
/// A longer text is not highlighted, which would slow typing.
const MAX_HIGHLIGHTED: usize = 100_000;
/// Dragging by so many points changes a number by one in its last place.
const POINTS_A_STEP: f64 = 4.0;
const KEYWORDS: [&str; 16] = [
    "startshape",
    "shape",
    "rule",
    "path",
    "loop",
    "if",
    "else",
    "switch",
    "case",
    "transform",
    "clone",
    "import",
    "finally",
    "axiom",
    "#define",
    "#ignore",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token {
    Plain,
    Comment,
    Keyword,
    Number,
    Sign,
}

/// A number that is being dragged: the text round it, and what it was.
#[derive(Clone, Default)]
struct Scrub {
    before: String,
    after: String,
    value: f64,
    decimals: usize,
}

/// The text in pieces, each with its start.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str, Token)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &text[start..];
        let first = rest.chars().next()?;
        let run = |goes_on: fn(char) -> bool| {
            rest.char_indices().skip(1).find(|found| !goes_on(found.1)).map_or(rest.len(), |found| found.0)
        };
        let word = run(|letter| letter.is_alphanumeric() || letter == '_');
        let (length, token) = match first {
            _ if KEYWORDS.contains(&&rest[..word]) => (word, Token::Keyword),
            _ if first == '#' || rest.starts_with("// ") => (run(|letter| letter != '\n'), Token::Comment),
            _ if rest.starts_with("/*") => (rest.find("*/").map_or(rest.len(), |end| end + 2), Token::Comment),
            _ if rest.strip_prefix('.').unwrap_or(rest).starts_with(|digit: char| digit.is_ascii_digit()) => {
                let digits = &rest[..run(|digit| digit.is_ascii_digit() || digit == '.')];
                (digits.find("..").unwrap_or(digits.len()), Token::Number)
            }
            _ if first.is_alphabetic() || first == '_' => (word, Token::Plain),
            _ if rest.starts_with("..") => (2, Token::Sign),
            _ => (first.len_utf8(), Token::Sign),
        };
        start += length;
        Some((start - length, &rest[..length], token))
    })
}

/// The byte at a line and a column, both from 1.
fn offset_of(text: &str, (line, column): (usize, usize)) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    text[start..].char_indices().nth(column.saturating_sub(1)).map_or(text.len(), |found| start + found.0)
}

fn highlighted(text: &str, fault: Option<usize>, lit_line: Option<usize>, width: f32) -> LayoutJob {
    let (mut job, font, mut line) = (LayoutJob::default(), FontId::monospace(12.0), 1);
    job.wrap.max_width = width;
    if text.len() > MAX_HIGHLIGHTED || text.is_empty() {
        job.append(text, 0.0, TextFormat::simple(font, theme::TEXT));
        return job;
    }
    for (start, piece, token) in tokens(text) {
        let color = match token {
            Token::Plain => theme::BRIGHT,
            Token::Comment => theme::WEAK.gamma_multiply(0.8),
            Token::Keyword => theme::ACCENT,
            Token::Number => theme::WARNING,
            Token::Sign => theme::WEAK,
        };
        let mut format = TextFormat::simple(font.clone(), color);
        if fault.is_some_and(|fault| (start..start + piece.len()).contains(&fault.min(text.len() - 1))) {
            (format.underline, format.background) = (Stroke::new(2.0, theme::ERROR), theme::ERROR.gamma_multiply(0.3));
        } else {
            format.background = if lit_line == Some(line) { theme::CHOSEN } else { Color32::TRANSPARENT };
        }
        line += piece.matches('\n').count();
        job.append(piece, 0.0, format);
    }
    job
}

pub fn show(ui: &mut Ui, studio: &mut Studio) {
    let (scene, id) = (studio.scene(), egui::Id::unique(("field", KEY)));
    let refusal = studio.editor.refusal(KEY);
    let mut text =
        refusal.and_then(|refusal| refusal.typed.clone()).unwrap_or_else(|| scene.values.text(KEY).to_owned());
    let place =
        refusal.and_then(|refusal| refusal.place).or_else(|| studio.trouble.as_ref().and_then(Editor::place_in_source));
    let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
        let job =
            highlighted(text.as_str(), place.map(|place| offset_of(text.as_str(), place)), studio.picked_line, width);
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let is_changed = egui::ScrollArea::vertical().id_salt(KEY).max_height(MAX_HEIGHT).show(ui, |ui| {
        let edit =
            egui::TextEdit::multiline(&mut text).id(id).code_editor().lock_focus(false).desired_width(f32::INFINITY);
        let mut output = edit.layouter(&mut layouter).show(ui);
        let field = output.response.response.clone().accessible_name("Source");
        let shown = ui.make_persistent_id("picked line");
        if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(shown, None), studio.picked_line))
            != studio.picked_line
            && let Some(line) = studio.picked_line
        {
            let cursor = CCursor::new(text[..offset_of(&text, (line, 1))].chars().count());
            ui.scroll_to_rect(
                output.galley.pos_from_cursor(cursor).translate(output.galley_pos.to_vec2()),
                Some(egui::Align::Center),
            );
            output.state.cursor.set_char_range(Some(CCursorRange::one(cursor)));
            output.state.clone().store(ui.ctx(), id);
        }
        field.changed() | scrub(ui, &output.galley, output.galley_pos, &mut text)
    });
    if is_changed.inner {
        studio.picked_line = None;
        studio.editor.set_source(&text);
    }
    match studio.editor.refusal(KEY) {
        Some(refusal) => {
            let place =
                refusal.place.map(|(line, column)| format!("line {line}, column {column}: ")).unwrap_or_default();
            widgets::fault(ui, &format!("{place}{}", refusal.message));
        }
        None => widgets::hint(ui, "Drag any number sideways. Click a shape in the picture to find its rule."),
    }
}

/// Lets the number under the pointer be dragged. Returns whether that changed the text.
fn scrub(ui: &mut Ui, galley: &egui::Galley, origin: egui::Pos2, text: &mut String) -> bool {
    let id = ui.make_persistent_id("scrub");
    if ui.ctx().is_being_dragged(id) {
        let response =
            ui.interact(ui.clip_rect(), id, Sense::DRAG).on_hover_and_drag_cursor(egui::CursorIcon::ResizeHorizontal);
        let Some((scrub, moved)) = ui.data(|data| data.get_temp::<Scrub>(id)).zip(response.total_drag_delta()) else {
            return false;
        };
        let value = scrub.value + (f64::from(moved.x) / POINTS_A_STEP).trunc() * 0.1f64.powi(scrub.decimals as i32);
        let dragged = format!("{}{value:.*}{}", scrub.before, scrub.decimals, scrub.after);
        return value != scrub.value && std::mem::replace(text, dragged) != *text;
    }
    let Some(pointer) = ui.ctx().pointer_hover_pos().filter(|&pointer| ui.clip_rect().contains(pointer)) else {
        return false;
    };
    let rect_at = |offset: usize| {
        galley.pos_from_cursor(CCursor::new(text[..offset].chars().count())).translate(origin.to_vec2())
    };
    let near = text
        .char_indices()
        .nth(galley.cursor_from_pos(pointer - origin).index.into())
        .map_or(text.len(), |found| found.0);
    let under = tokens(text)
        .take_while(|token| token.0 <= near)
        .find(|&(start, piece, token)| token == Token::Number && near <= start + piece.len());
    if let Some((start, piece, _)) = under
        && let Ok(size) = piece.parse::<f64>()
    {
        let rect = rect_at(start).union(rect_at(start + piece.len()));
        ui.interact(rect, id, Sense::DRAG).on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
        let unsigned = text[..start].strip_suffix('-').filter(|before| before.ends_with([' ', '(', '=', ',']));
        let (before, value) = unsigned.map_or((&text[..start], size), |before| (before, -size));
        let decimals = piece.split_once('.').map_or(0, |(_, fraction)| fraction.len().max(2));
        let scrub = Scrub { before: before.into(), after: text[start + piece.len()..].into(), value, decimals };
        ui.data_mut(|data| data.insert_temp(id, scrub));
    }
    false
}

/// What the signs of the scene's language mean.
pub fn legend(ui: &mut Ui, legend: &[(&str, &str)]) {
    egui::CollapsingHeader::new("What the signs mean").show_unindented(ui, |ui| {
        for (signs, meaning) in legend {
            ui.horizontal_wrapped(|ui| {
                ui.label(egui::RichText::new(*signs).monospace().color(theme::ACCENT));
                widgets::hint(ui, meaning);
            });
        }
    });
}

/// Returns whether the sheet of variations is asked for.
pub fn variations_button(ui: &mut Ui) -> bool {
    let button = |ui: &mut Ui| {
        widgets::action(ui, Icon::COPY, "Variations…", false).on_hover_text("The same text with other seeds.").clicked()
    };
    widgets::row(ui, "", "", button).inner
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_cover_the_text_and_find_its_numbers() {
        let text = "shape A1 { B [r -2.5 s .5..1] } # é 7\n#define δ 30°";
        assert_eq!(tokens(text).map(|token| token.1).collect::<String>(), text);
        let numbers: Vec<_> = tokens(text).filter(|token| token.2 == Token::Number).map(|token| token.1).collect();
        assert_eq!(numbers, ["2.5", ".5", "1", "30"]);
        assert_eq!(&text[offset_of(text, (2, 11))..], "30°");
    }
}
