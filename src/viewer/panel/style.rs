//! The Style tab.

use egui::{Align2, FontId, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::colors::{self, color32, paint_bar};
use super::params::Place;
use crate::display::{ColorBy, Style};
use crate::scene::Framing;
use crate::schema::{Kind, Rgba};
use crate::viewer::studio::{Editor, Studio};
use crate::viewer::{theme, widgets};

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

pub fn show(ui: &mut Ui, studio: &mut Studio) {
    let scene = studio.scene();
    let style = &scene.style;
    for row in PALETTES.chunks(4).filter(|_| scene.family.has_style) {
        ui.columns(4, |columns| {
            for (ui, palette) in columns.iter_mut().zip(row) {
                if chip(ui, palette, style) {
                    apply(&mut studio.editor, palette);
                }
            }
        });
    }
    widgets::section(ui, "Colours");
    colors::show(ui, &mut studio.editor, "style.background", "Background", &[style.background]);
    if scene.family.has_style {
        ui.push_id("stroke", |ui| colors::show(ui, &mut studio.editor, "style.stroke", "Stroke", &style.stroke));
    } else {
        widgets::hint(ui, "A design sets its own colours, in its text.");
    }
    if scene.family.has_insides {
        ui.push_id("fill", |ui| colors::show(ui, &mut studio.editor, "style.fill", "Fill", &style.fill));
    }
    for param in Style::PARAMS {
        let place = Place::new("style.", param);
        ui.push_id(param.key, |ui| match (param.key, param.kind, style.density) {
            ("opacity", ..) => place.number(ui, studio, style.opacity),
            ("blend", Kind::Choice(words), density) => {
                place.choice(ui, &mut studio.editor, words, words[usize::from(density.is_some())])
            }
            ("exposure", _, Some(density)) => place.number(ui, studio, density.exposure),
            ("gamma", _, Some(density)) => place.number(ui, studio, density.gamma),
            _ if !scene.family.has_style => {}
            ("stroke_width", ..) => place.number(ui, studio, style.stroke_width_px),
            ("rounding", ..) if scene.generator.is_none() => place.number(ui, studio, style.rounding),
            ("color_by", Kind::Choice(words), _) => {
                place.choice(ui, &mut studio.editor, words, explained(style.color_by).0);
                widgets::hint(ui, explained(style.color_by).1);
            }
            _ => {}
        });
    }
    widgets::section(ui, "View");
    Place::new("view.", &Framing::ANGLE).number(ui, studio, scene.angle.value());
}

fn explained(by: ColorBy) -> (&'static str, &'static str) {
    match by {
        ColorBy::Level => ("level", "Each level of the recursion takes the next colour."),
        ColorBy::Position => ("position", "The colours are a gradient along the order of drawing."),
        ColorBy::Map => ("map", "Each map, or each piece of the first level, takes the next colour."),
        ColorBy::Ramp => ("ramp", "The colours are a gradient from the first level to the last."),
        ColorBy::Branch => {
            ("branch", "Each branch turns its parent's hue; a spec's Hue says how far. Greys have no hue.")
        }
    }
}

/// Returns whether it was clicked.
fn chip(ui: &mut Ui, &(name, background, colors): &Palette, style: &Style) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 44.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    let read = |color: &str| Rgba::parse(color).unwrap_or(Rgba::CLEAR);
    let (background, colors): (_, Vec<Rgba>) = (read(background), colors.iter().map(|color| read(color)).collect());
    let in_use = style.background == background && (style.stroke == colors || style.fill == colors);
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
    let ink = if background.0[1] > 127 { egui::Color32::BLACK } else { theme::TEXT };
    ui.painter().text(rect.left_bottom() + vec2(8.0, -6.0), Align2::LEFT_BOTTOM, name, FontId::proportional(12.0), ink);
    response.clicked()
}

/// Filled shapes take the palette inside, and lines take it along their length.
fn apply(editor: &mut Editor, &(_, background, colors): &Palette) {
    let scene = editor.scene();
    let filled = scene.family.has_insides && scene.style.fill.iter().any(|fill| fill.alpha() > 0);
    let by_position = !scene.family.shows_levels && scene.style.color_by == ColorBy::Level;
    editor.change("style", |document| {
        let list = colors.join(", ");
        document.set("style.background", background)?;
        if filled {
            let (stroke, fill) = if colors.len() > 1 {
                // Small shapes are all outline, so that takes the colour which stands out most.
                let is_dark = Rgba::parse(background).is_ok_and(Rgba::is_dark);
                (colors[if is_dark { colors.len() - 1 } else { 0 }], &*list)
            } else {
                (&*list, background)
            };
            document.set("style.fill", fill)?;
            return document.set("style.stroke", stroke);
        }
        by_position.then(|| document.set("style.color_by", "position")).transpose()?;
        document.set("style.stroke", &list)
    });
}
