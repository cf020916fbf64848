//! A text field for one key of the scene. Text that the scene refuses stays in the field, so that it can be corrected.

use egui::text::{CCursor, CCursorRange};
use egui::{Key, TextEdit, Ui};

use crate::scene::Edit;
use crate::viewer::studio::Editor;
use crate::viewer::theme;

/// What a field holds, and so when typing in it takes effect.
#[derive(Clone, Copy, PartialEq)]
pub enum FieldKind {
    /// A value as `--set` reads it. It applies on Enter or on leaving the field, and Escape drops it.
    Value,
    /// Plain text, which applies at every keystroke.
    Text,
    /// Text in a monospace font, which applies at every keystroke and wraps over up to this many lines.
    Code(usize),
}

pub struct Field<'a> {
    pub key: &'a str,
    /// What a screen reader calls it.
    pub name: &'a str,
    /// What it shows without the focus, such as a rounded number.
    pub brief: &'a str,
    /// What it shows for editing.
    pub full: &'a str,
    /// What an empty field shows.
    pub hint: &'static str,
    pub kind: FieldKind,
    pub width: f32,
}

/// The letters on one line of code, roughly.
const LINE_LETTERS: usize = 24;

/// The text in the field that has the focus, and whether the user has changed it.
#[derive(Clone, Default)]
struct Draft {
    text: String,
    is_edited: bool,
    /// The last pass in which the field showed. A field that went away has lost its draft.
    pass: u64,
}

impl Field<'_> {
    /// Gives the focus to the field for `key`, which need not exist yet.
    pub fn focus_next_pass(ctx: &egui::Context, key: &str) {
        ctx.data_mut(|data| data.insert_temp(egui::Id::unique(("field", key)), true));
        ctx.request_repaint();
    }

    /// Returns whether the scene took what was typed.
    pub fn show(self, ui: &mut Ui, editor: &mut Editor) -> bool {
        let id = egui::Id::unique(("field", self.key));
        if ui.data_mut(|data| data.remove_temp::<bool>(id)).is_some() {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let refused = editor.refusal(self.key).and_then(|refusal| refusal.typed.clone());
        let focused = ui.memory(|memory| memory.has_focus(id));
        let pass = ui.ctx().cumulative_pass_nr();
        let kept =
            ui.data_mut(|data| data.remove_temp::<Draft>(id)).filter(|kept| kept.is_edited && kept.pass + 1 >= pass);
        let resting = || refused.clone().unwrap_or_else(|| if focused { self.full } else { self.brief }.to_owned());
        let mut draft = kept.unwrap_or_else(|| Draft { text: resting(), is_edited: false, pass });

        let edit = match self.kind {
            FieldKind::Value => TextEdit::singleline(&mut draft.text).align(egui::Align2::RIGHT_CENTER),
            FieldKind::Text => TextEdit::singleline(&mut draft.text),
            FieldKind::Code(lines) if (LINE_LETTERS..LINE_LETTERS * lines).contains(&draft.text.len()) => {
                TextEdit::multiline(&mut draft.text).desired_rows(1).return_key(None).font(egui::TextStyle::Monospace)
            }
            FieldKind::Code(_) => TextEdit::singleline(&mut draft.text).font(egui::TextStyle::Monospace),
        };
        let edit = edit.id(id).hint_text(self.hint).desired_width(self.width).margin(egui::Margin::symmetric(6, 3));
        let mut output = edit.text_color_opt(refused.is_some().then_some(theme::ERROR)).show(ui);
        let response = output.response.response.clone().accessible_name(self.name);

        if self.kind == FieldKind::Value && response.gained_focus() {
            let length = self.full.chars().count().max(draft.text.chars().count());
            output.state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(length))));
            output.state.store(ui.ctx(), id);
        }
        draft.is_edited |= response.changed();
        let escaped = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
        let applies = if self.kind == FieldKind::Value { !response.has_focus() } else { response.changed() };
        let mut taken = false;
        if escaped {
            editor.forget_refusal(self.key);
        } else if applies && draft.is_edited {
            taken = self.apply(editor, &draft.text);
        } else if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, Draft { pass, ..draft }));
        }
        if response.lost_focus() {
            editor.end_gesture();
        }
        taken
    }

    fn apply(&self, editor: &mut Editor, text: &str) -> bool {
        let taken = editor.change(self.key, |document| match self.kind {
            FieldKind::Value => document.set(self.key, text),
            _ => document.apply(Edit::Set(self.key.to_owned(), text.into())),
        });
        editor.keep_typed(self.key, text);
        taken
    }
}

/// Says under a control why what was typed in it was refused.
pub fn refusal(ui: &mut Ui, editor: &Editor, key: &str) {
    if let Some(refusal) = editor.refusal(key).filter(|refusal| refusal.typed.is_some()) {
        super::fault(ui, &refusal.message);
    } else {
        // The controls below keep their identity, and so a drag, whether or not there is a message.
        ui.skip_ahead_auto_ids(1);
    }
}
