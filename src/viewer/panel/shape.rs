//! The Shape tab: which scene is open, and its family's parameters.

use egui::Ui;

use super::params::{Place, menu_arrow};
use super::{lists, source};
use crate::scene::{PRESETS, Scene};
use crate::schema::{Kind, Param};
use crate::viewer::canvas::has_handles;
use crate::viewer::files::{File, Source};
use crate::viewer::studio::{Dial, Studio};
use crate::viewer::widgets::{self, Field, Icon, Typing};
use crate::viewer::{theme, ui_hints};

/// Returns a preset or an entry that was chosen.
pub fn show(ui: &mut Ui, studio: &mut Studio, file: Option<&File>) -> Option<Source> {
    let wish = match file.filter(|file| file.entries.len() > 1) {
        Some(file) => entries(ui, file),
        None => presets(ui),
    };
    let scene = studio.scene();
    let is_used = |param: &&Param| {
        (scene.family.uses)(&scene.values, param.key) && (scene.is_spatial() || !["turn", "tilt"].contains(&param.key))
    };
    let mut params: Vec<&Param> = scene.family.params.iter().filter(is_used).collect();
    params.sort_by_key(|param| matches!(param.kind, Kind::List(..) | Kind::Texts(_) | Kind::Source));
    let mut controls = |ui: &mut Ui, minor: bool| {
        for param in params.iter().filter(|param| ui_hints::is_minor(&scene, param.key) == minor) {
            ui.push_id(param.key, |ui| match param.kind {
                Kind::List(params, most) => {
                    lists::entries(ui, studio, param, params, most, scene.values.list(param.key))
                }
                Kind::Texts(_) => lists::texts(ui, &mut studio.editor, param, &scene.values),
                Kind::Source => source::show(ui, studio),
                Kind::Variables => Dial::variables(&scene).iter().for_each(|dial| {
                    ui.push_id(&dial.key, |ui| Place::named(param, dial).dial(ui, studio, dial, false));
                }),
                _ if param.key == Param::SEED.key => {
                    Place::new("", param).show(ui, studio, &scene.values);
                    studio.wants_variations |= source::variations_button(ui);
                }
                _ => Place::new("", param).show(ui, studio, &scene.values),
            });
        }
    };
    widgets::section(ui, scene.family.title);
    controls(ui, false);
    widgets::hint(ui, advice(&scene));
    if !scene.values.text("source").is_empty() || scene.values.text("dialect") == "book" {
        source::legend(ui, scene.family.legend);
    }
    widgets::section(ui, "More");
    controls(ui, true);
    widgets::row(ui, "Title", "The scene's name.", |ui| {
        let (title, width) = (&scene.title, ui.available_width());
        Field { key: "title", name: "Title", brief: title, full: title, hint: "Untitled", typing: Typing::Words, width }
            .show(ui, &mut studio.editor)
    });
    wish
}

fn advice(scene: &Scene) -> &'static str {
    match has_handles(scene) {
        true if scene.values.get("a").is_some() => "Drag the points on the picture. Shift snaps.",
        true if scene.family.entries == Some(crate::source::Entries::Specs) => {
            "Each spec places one smaller copy of the shape. On the picture, drag its outline to move it, and its corner to scale and turn it. Shift snaps."
        }
        true => "On the picture, drag an outline to move it, and its corner to scale and turn it. Shift snaps.",
        false if scene.is_spatial() => "Drag to turn it in space, drag with Shift to pan, and scroll to zoom.",
        false => "Drag to pan and scroll to zoom. Press Space to play the fractal, and P to dive into it.",
    }
}

fn presets(ui: &mut Ui) -> Option<Source> {
    let row = widgets::row(ui, "Presets", "The gallery shows them with pictures.", |ui| {
        let menu = egui::ComboBox::from_id_salt("presets").selected_text("Choose…").width(ui.available_width());
        let menu = menu.icon(menu_arrow).show_ui(ui, |ui| {
            let clicked: Vec<_> = PRESETS
                .iter()
                .filter(|preset| ui.selectable_label(false, &crate::viewer::gallery::TITLES[preset.0]).clicked())
                .collect();
            clicked.first().map(|preset| Source::preset(preset.0))
        });
        menu.response.accessible_name("Presets menu");
        menu.inner.flatten()
    });
    row.inner
}

fn entries(ui: &mut Ui, file: &File) -> Option<Source> {
    let open = file.entry();
    let list = |ui: &mut Ui| {
        let mut wish = None;
        for (n, entry) in file.entries.iter().enumerate() {
            let item = ui.add_enabled(entry.fault.is_none(), egui::Button::selectable(open == Some(n), &entry.name));
            if item.on_disabled_hover_text(entry.fault.as_deref().unwrap_or_default()).clicked() {
                wish = Some(file.source_of(entry));
            }
        }
        wish
    };
    let row = widgets::row(ui, "Entry", "The entries of the open file. The gallery shows them with pictures.", |ui| {
        let width = ui.available_width() - 2.0 * (theme::ROW_HEIGHT + ui.spacing().item_spacing.x);
        let menu = egui::ComboBox::from_id_salt("entries").selected_text(open.map_or("", |n| &file.entries[n].name));
        let menu = ui
            .allocate_ui(egui::vec2(width, theme::ROW_HEIGHT), |ui| {
                menu.width(width).truncate().icon(menu_arrow).show_ui(ui, list)
            })
            .inner;
        menu.response.accessible_name("Entries menu");
        let back = Icon::LEFT.button(ui, "Previous entry", false).clicked();
        let on = Icon::RIGHT.button(ui, "Next entry", false).clicked();
        if back || on { file.step(if on { 1 } else { -1 }) } else { menu.inner.flatten() }
    });
    row.inner
}
