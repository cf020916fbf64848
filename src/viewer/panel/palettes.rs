//! Ready-made sets of colours, at the top of the Style tab.

use egui::{Align2, FontId, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::colors::{color32, paint_bar};
use crate::plane::display::{ColorBy, Style};
use crate::schema::Rgba;
use crate::viewer::studio::Editor;
use crate::viewer::theme;

/// A name, a background, and the colours that go on it.
type Palette = (&'static str, &'static str, &'static [&'static str]);

const PALETTES: [Palette; 12] = [
    ("Aurora", "#0d1021", &["#3df5d0", "#1fb6f0", "#3f63f2", "#8a3ff0", "#e23cb4", "#ff5a6a", "#ff9a3c", "#ffe27a"]),
    ("Ember", "#140b0b", &["#7a1533", "#c7282e", "#f2641e", "#ffab2e", "#fff0b3"]),
    ("Glacier", "#07141f", &["#1c4f8c", "#2387c8", "#46c2e0", "#a5ecef", "#f4feff"]),
    ("Forest", "#0b1510", &["#1d6b4a", "#2f9e55", "#7cc74f", "#cde36b", "#fbf6c0"]),
    ("Orchid", "#150c1e", &["#4f2fb0", "#8f45d9", "#d957c8", "#ff8fb1", "#ffdcc9"]),
    ("Gold", "#101010", &["#8a5a17", "#d9a13b", "#fff1c2", "#d9a13b"]),
    ("Sunset", "#fff6e9", &["#3b2a68", "#8c3280", "#d6466b", "#f47f4a", "#f5b841"]),
    ("Lagoon", "#f2faf8", &["#0b3954", "#087e8b", "#2bb5a0", "#8ccf7e"]),
    ("Poster", "#f5efe0", &["#1d3557", "#d8352f", "#f2b134", "#2a7f9e"]),
    ("Clay", "#f7f0ea", &["#4a2c2a", "#9c4a32", "#d1824f", "#8a9a6b"]),
    ("Blueprint", "#123f7d", &["#ffffff"]),
    ("Ink", "white", &["black"]),
];

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    for row in PALETTES.chunks(4) {
        ui.columns(4, |columns| {
            for (ui, palette) in columns.iter_mut().zip(row) {
                if button(ui, palette, &editor.scene().style) {
                    apply(editor, palette);
                }
            }
        });
    }
}

/// Returns whether it was clicked.
fn button(ui: &mut Ui, &(name, background, colors): &Palette, style: &Style) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 44.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    let read = |color: &str| Rgba::parse(color).unwrap_or(Rgba::CLEAR);
    let (background, colors): (_, Vec<Rgba>) = (read(background), colors.iter().map(|color| read(color)).collect());
    let in_use = style.background == background && [&style.stroke, &style.fill, &style.palette].contains(&&colors);
    let rim = match in_use {
        true => Stroke::new(2.0, theme::ACCENT),
        false if response.hovered() || response.has_focus() => Stroke::new(1.5, theme::BRIGHT),
        false => Stroke::new(1.0, theme::CONTROL),
    };
    ui.painter().rect(rect, 6, color32(background), rim, egui::StrokeKind::Middle);
    paint_bar(
        ui,
        egui::Rect::from_min_size(rect.min + vec2(8.0, 9.0), vec2(rect.width() - 16.0, 10.0)),
        &colors,
        colors.len() > 1,
    );
    let text_color = if background.0[1] > 127 { egui::Color32::BLACK } else { theme::TEXT };
    ui.painter().text(
        rect.left_bottom() + vec2(8.0, -6.0),
        Align2::LEFT_BOTTOM,
        name,
        FontId::proportional(12.0),
        text_color,
    );
    response.on_hover_text("Use these colours for the fractal and its background.").clicked()
}

/// Sets the fill to the palette if the shapes are filled, and else the stroke.
fn apply(editor: &mut Editor, &(_, background, colors): &Palette) {
    let scene = editor.scene();
    let filled = scene.takes_fill() && scene.style.fill.iter().any(|fill| fill.alpha() > 0);
    let (is_solid, has_style) = (scene.source.is_solid(), scene.family.has_style);
    let by_position =
        (!scene.family.shows_levels || scene.values.text("levels") == "last") && scene.style.color_by == ColorBy::Level;
    editor.change(|document| {
        let list = colors.join(", ");
        document.set("style.background", background)?;
        if !has_style {
            return document.set("style.palette", &list);
        } else if filled && !is_solid {
            let (stroke, fill) = if colors.len() > 1 {
                // Small shapes show only their outline, so it gets the colour with the most contrast.
                let is_dark = Rgba::parse(background).is_ok_and(Rgba::is_dark);
                (colors[if is_dark { colors.len() - 1 } else { 0 }], &*list)
            } else {
                (&*list, background)
            };
            document.set("style.fill", fill)?;
            return document.set("style.stroke", stroke);
        }
        by_position.then(|| document.set("style.color_by", "position")).transpose()?;
        document.set(if is_solid { "style.fill" } else { "style.stroke" }, &list)
    });
}
