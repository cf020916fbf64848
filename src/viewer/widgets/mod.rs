//! The small controls that the panel and the dialogs are made of.

mod field;
mod hue;
mod icon;

use egui::{Align, Button, Layout, Response, RichText, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

pub use self::field::{Field, Typing, refusal};
pub use self::hue::color_picker;
pub use self::icon::Icon;
use super::theme;

/// Where a row's control starts.
const LABEL_WIDTH: f32 = 82.0;

/// A label, with `help` as its tooltip, and controls to the right of it.
pub fn row<T>(ui: &mut Ui, label: &str, help: &str, controls: impl FnOnce(&mut Ui) -> T) -> egui::InnerResponse<T> {
    ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, theme::ROW_HEIGHT), Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(LABEL_WIDTH);
            let label = ui.add(egui::Label::new(label).truncate());
            if !help.is_empty() {
                label.on_hover_text(help);
            }
        });
        controls(ui)
    })
}

/// Controls that are laid out from the right edge.
pub fn from_right<T>(ui: &mut Ui, controls: impl FnOnce(&mut Ui) -> T) -> T {
    ui.with_layout(Layout::right_to_left(Align::Center), controls).inner
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(section_title(title));
}

pub fn section_title(title: &str) -> RichText {
    RichText::new(title.to_uppercase()).size(11.0).extra_letter_spacing(1.0).color(theme::WEAK)
}

pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).small().color(theme::WEAK)).wrap());
}

pub fn fault(ui: &mut Ui, message: &str) {
    ui.add(egui::Label::new(RichText::new(capitalized(message)).small().color(theme::ERROR)).wrap());
}

/// Figures side by side, each with its name underneath.
pub fn figures(ui: &mut Ui, figures: &[(&str, Option<String>)]) {
    ui.columns(figures.len(), |columns| {
        for (ui, (name, value)) in columns.iter_mut().zip(figures) {
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                let value = RichText::new(value.as_deref().unwrap_or("–")).color(theme::BRIGHT);
                ui.add(egui::Label::new(value).truncate());
                hint(ui, name);
            });
        }
    });
}

pub fn card<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> egui::InnerResponse<T> {
    egui::Frame::new().fill(theme::RAISED).corner_radius(7).inner_margin(egui::Margin::symmetric(8, 6)).show(ui, |ui| {
        ui.take_available_width();
        contents(ui)
    })
}

/// The button that a dialog or a section is for.
pub fn primary(ui: &mut Ui, text: &str) -> Response {
    ui.add(Button::new(RichText::new(text).color(theme::BRIGHT)).fill(theme::CHOSEN))
}

/// A button with an icon before its text.
pub fn action(ui: &mut Ui, icon: Icon, text: &str, lit: bool) -> Response {
    let galley = ui.painter().layout_no_wrap(text.into(), egui::TextStyle::Button.resolve(ui.style()), theme::TEXT);
    let size = vec2(galley.size().x + 38.0, ui.spacing().interact_size.y.max(26.0));
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), text));
    let fill = if lit { theme::CHOSEN } else { ui.style().interact(&response).weak_bg_fill };
    ui.painter().rect_filled(rect, theme::RADIUS, fill);
    icon.paint(ui.painter(), rect.left_center() + vec2(15.0, 0.0), theme::TEXT);
    ui.painter().galley(rect.left_center() + vec2(28.0, -galley.size().y / 2.0), galley, theme::TEXT);
    response
}

/// A few choices side by side, over the width that is left. Returns the one that was clicked.
pub fn segments(ui: &mut Ui, choices: &[impl AsRef<str>], chosen: Option<usize>) -> Option<usize> {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW_HEIGHT + 2.0), Sense::hover());
    ui.painter().rect_filled(rect, theme::RADIUS + 1, theme::SUNKEN);
    strip(ui, rect.shrink(2.0), choices, chosen, |ui, cell| {
        ui.painter().rect_filled(cell, theme::RADIUS - 1, theme::CHOSEN);
    })
}

/// A row of tabs. Returns the one that was clicked.
pub fn tabs(ui: &mut Ui, names: &[&str], chosen: usize) -> Option<usize> {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 36.0), Sense::hover());
    ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, theme::LINE));
    strip(ui, rect.shrink2(vec2(6.0, 0.0)), names, Some(chosen), |ui, cell| {
        ui.painter().hline(cell.x_range().shrink(8.0), cell.bottom() - 1.0, Stroke::new(2.0, theme::ACCENT));
    })
}

fn strip(
    ui: &mut Ui,
    rect: egui::Rect,
    names: &[impl AsRef<str>],
    chosen: Option<usize>,
    mark: impl Fn(&Ui, egui::Rect),
) -> Option<usize> {
    let (size, id) = (vec2(rect.width() / names.len() as f32, rect.height()), ui.next_auto_id());
    let mut clicked = None;
    for (n, name) in names.iter().map(|name| capitalized(name.as_ref())).enumerate() {
        let cell = egui::Rect::from_min_size(rect.min + vec2(size.x * n as f32, 0.0), size);
        let (response, is_chosen) = (ui.interact(cell, id.with(n), Sense::click()), chosen == Some(n));
        response.widget_info(|| WidgetInfo::selected(Role::Button, ui.is_enabled(), is_chosen, &name));
        if is_chosen {
            mark(ui, cell);
        }
        let color = if is_chosen || response.hovered() || response.has_focus() { theme::BRIGHT } else { theme::WEAK };
        let font = egui::TextStyle::Button.resolve(ui.style());
        ui.painter().text(cell.center(), egui::Align2::CENTER_CENTER, name, font, color);
        clicked = clicked.or(response.clicked().then_some(n));
    }
    clicked
}

/// A slider over the width that is left, but for `spare`. Returns the value that it was moved to.
/// A value beyond its ends shows at the end, and stays as it is.
pub fn slider(ui: &mut Ui, name: &str, value: f64, ends: (f64, f64), whole: bool, spare: f32) -> Option<f64> {
    let mut moved = value.clamp(ends.0, ends.1);
    let scope = ui.scope(|ui| {
        ui.spacing_mut().slider_width = (ui.available_width() - spare).max(20.0);
        // egui sizes the knob by the row.
        ui.spacing_mut().interact_size.y = 14.0;
        ui.style_mut().text_styles.insert(egui::TextStyle::Body, egui::FontId::proportional(11.0));
        let widgets = &mut ui.visuals_mut().widgets;
        (widgets.inactive.fg_stroke.width, widgets.inactive.corner_radius) = (2.0, 2.into());
        (widgets.hovered.bg_fill, widgets.active.bg_fill) = (theme::BRIGHT, theme::ACCENT);
        ui.visuals_mut().selection.bg_fill = theme::ACCENT.gamma_multiply(0.75);
        let slider = egui::Slider::new(&mut moved, ends.0..=ends.1)
            .clamping(egui::SliderClamping::Edits)
            .handle_shape(egui::style::HandleShape::Circle)
            .trailing_fill(ends.0 >= 0.0)
            .show_value(false);
        // A long run of whole numbers, such as depths, gives its small ones more room.
        let slider = slider.logarithmic(whole && ends.1 > 50.0).smallest_positive(1.0);
        ui.add(if whole { slider.step_by(1.0) } else { slider }).accessible_name(format!("{name} slider"))
    });
    scope.inner.changed().then_some(moved)
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Whole numbers with their thousands apart, and anything else as it is.
pub fn grouped(number: impl ToString) -> String {
    let text = number.to_string();
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text;
    }
    if text.len() > 11 {
        return text.parse::<f64>().map_or(text, |number| format!("{number:.3e}"));
    }
    let groups: Vec<_> = text.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}
