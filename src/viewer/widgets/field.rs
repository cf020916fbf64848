//! A field for one key of the scene. Showing a value never alters it, and refused text stays to be mended.

use egui::text::{CCursor, CCursorRange};
use egui::{Key, TextEdit, Ui};

use crate::scene::Edit;
use crate::viewer::studio::Editor;
use crate::viewer::theme;

/// When what is typed takes effect.
#[derive(Clone, Copy, PartialEq)]
pub enum Typing {
    /// On Enter, or on leaving the field, read as `--set` would read it. Escape drops it.
    Value,
    /// At every keystroke, letter for letter.
    Words,
    /// As for words, but it is code, which wraps over up to this many lines.
    Code(usize),
}

pub struct Field<'a> {
    pub key: &'a str,
    /// What a screen reader calls it.
    pub name: &'a str,
    /// The value in short, and in full as it shows for editing.
    pub brief: &'a str,
    pub full: &'a str,
    /// What an empty field shows.
    pub hint: &'static str,
    pub typing: Typing,
    pub width: f32,
}

/// The letters on one line of code, roughly.
const LINE_LETTERS: usize = 24;

/// The text in the field that has the focus, and whether the user has changed it.
#[derive(Clone, Default)]
struct Typed {
    text: String,
    touched: bool,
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
            ui.data_mut(|data| data.remove_temp::<Typed>(id)).filter(|kept| kept.touched && kept.pass + 1 >= pass);
        let resting = || refused.clone().unwrap_or_else(|| if focused { self.full } else { self.brief }.to_owned());
        let mut draft = kept.unwrap_or_else(|| Typed { text: resting(), touched: false, pass });

        let edit = match self.typing {
            Typing::Value => TextEdit::singleline(&mut draft.text).align(egui::Align2::RIGHT_CENTER),
            Typing::Words => TextEdit::singleline(&mut draft.text),
            Typing::Code(lines) if (LINE_LETTERS..LINE_LETTERS * lines).contains(&draft.text.len()) => {
                TextEdit::multiline(&mut draft.text).desired_rows(1).return_key(None).font(egui::TextStyle::Monospace)
            }
            Typing::Code(_) => TextEdit::singleline(&mut draft.text).font(egui::TextStyle::Monospace),
        };
        let edit = edit.id(id).hint_text(self.hint).desired_width(self.width).margin(egui::Margin::symmetric(6, 3));
        let mut output = edit.text_color_opt(refused.is_some().then_some(theme::ERROR)).show(ui);
        let typed = output.response.response.clone().accessible_name(self.name);

        if self.typing == Typing::Value && typed.gained_focus() {
            let length = self.full.chars().count().max(draft.text.chars().count());
            output.state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(length))));
            output.state.store(ui.ctx(), id);
        }
        draft.touched |= typed.changed();
        let escaped = typed.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
        let due = if self.typing == Typing::Value { !typed.has_focus() } else { typed.changed() };
        let mut taken = false;
        if escaped {
            editor.forget_refusal(self.key);
        } else if due && draft.touched {
            taken = self.apply(editor, &draft.text);
        } else if typed.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, Typed { pass, ..draft }));
        }
        if typed.lost_focus() {
            editor.end_gesture();
        }
        taken
    }

    fn apply(&self, editor: &mut Editor, text: &str) -> bool {
        let taken = editor.change(self.key, |document| match self.typing {
            Typing::Value => document.set(self.key, text),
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
