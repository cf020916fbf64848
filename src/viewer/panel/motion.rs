//! The Motion tab.

use egui::Ui;

use super::mathematics::Mathematics;
use crate::math::{Number, decimal};

use crate::viewer::input::touch;

use crate::viewer::studio::{Dial, Studio};

use crate::viewer::theme;
use crate::viewer::widgets::{self, Icon, action, capitalized, hint, section};

pub fn show(ui: &mut Ui, studio: &mut Studio, mathematics: &mut Mathematics) {
    ui.add_space(-8.0);
    ui.push_id("swings", |ui| swings(ui, studio));
    ui.push_id("pen", |ui| pen(ui, studio));
    if studio.editor.scene().has_depth() {
        ui.push_id("levels", |ui| levels(ui, studio));
    }
    ui.push_id("mathematics", |ui| mathematics.show(ui, studio));
    section(ui, "Autopilot");
    let name = if studio.editor.scene().source.is_spatial() { "Fly into it" } else { "Dive along the edge" };
    if action(ui, Icon::play(studio.camera.autopilot), name, studio.camera.autopilot)
        .on_hover_text("Zoom in without end, steering at the fractal's edge (P).")
        .clicked()
    {
        studio.toggle_autopilot();
    }
    if studio.editor.scene().grows() {
        hint(ui, "It goes down to single lines, so a greater depth gives a longer dive.");
    } else {
        hint(ui, &format!("The detail follows the zoom, down to {:.0e} times.", studio.camera.max_zoom));
    }
}

fn swings(ui: &mut Ui, studio: &mut Studio) {
    section(ui, "Back and forth");
    let words = |key: &str| key.replace(['.', '_'], " ");
    ui.horizontal(|ui| {
        if let Some(dial) = Dial::main(studio.editor.scene()) {
            let playing = studio.motion.is_swinging(&dial.key);
            if action(ui, Icon::play(playing), &format!("Play {}", words(&dial.key)), playing)
                .on_hover_text("Swing this number back and forth (Space).")
                .clicked()
            {
                studio.toggle_swing(&dial);
            }
        }
        let wandering = studio.motion.is_swinging("a");
        let has_points = studio.editor.scene().values.get("a").is_some();
        if has_points
            && action(ui, Icon::play(wandering), "Move the points", wandering)
                .on_hover_text("Let the corner points wander about (A).")
                .clicked()
        {
            studio.toggle_points(None);
        }
    });
    hint(ui, "Every slider has a play button of its own, and several can play at once.");
    studio.motion.swings.retain_mut(|swing| {
        let name = capitalized(&words(&swing.key));
        let row = widgets::row(ui, &name, "From, to, and the seconds there and back.", |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.spacing_mut().button_padding.x = 2.0;
            let width = (ui.available_width() - theme::row_height(ui)) / 3.0 - 4.0;
            for (part, value, suffix, help) in [
                ("from", &mut swing.from, "", "The value at one end of the swing."),
                ("to", &mut swing.to, "", "The value at its other end."),
                ("seconds", &mut swing.seconds, " s", "The seconds that it takes there and back."),
            ] {
                let may_slide = touch::may_slide(ui.ctx());
                let get_or_set = |new: Option<f64>| {
                    *value = new.filter(|_| may_slide).unwrap_or(*value);
                    *value
                };
                let field = egui::DragValue::from_get_set(get_or_set)
                    .custom_formatter(|value, _| decimal(value, 3))
                    .custom_parser(|text| Number::parse(text).ok().map(|number| number.value()))
                    .update_while_editing(false)
                    .speed(0.05);
                ui.add_sized(
                    [width, theme::row_height(ui)],
                    field.prefix(if suffix.is_empty() { format!("{part} ") } else { "in ".into() }).suffix(suffix),
                )
                .accessible_name(format!("{name} {part}"))
                .on_hover_text(help);
            }
            swing.seconds = swing.seconds.max(0.2);
            let stop = format!("Stop {}", words(&swing.key));
            !Icon::CLOSE.button(ui, &stop, "Stop this number where it is.", false).clicked()
        });
        row.inner
    });
}

fn pen(ui: &mut Ui, studio: &mut Studio) {
    section(ui, "Pen order");
    let motion = &mut studio.motion;
    let row = ui.horizontal(|ui| {
        if action(ui, Icon::play(motion.drawing), "Draw", motion.drawing)
            .on_hover_text("Draw the shapes one after another, as a pen would (D).")
            .clicked()
        {
            motion.toggle_pen();
        }
        ui.add_space(4.0);
        if let Some(drawn) = widgets::slider(ui, "Drawn", motion.drawn, (0.0, 1.0), false, 44.0) {
            (motion.drawn, motion.drawing) = (drawn, false);
        }
        widgets::from_right(ui, |ui| ui.label(format!("{:.0}%", motion.drawn * 100.0)));
    });
    row.response.on_hover_text("How much of the fractal is drawn, in the order that a pen would take.");
}

fn levels(ui: &mut Ui, studio: &mut Studio) {
    section(ui, "Level by level");
    ui.horizontal(|ui| {
        let (climbing, depth) = (studio.motion.climb.is_some(), studio.depth());
        if action(ui, Icon::play(climbing), "Climb", climbing)
            .on_hover_text("Show each level in turn, from the first (U).")
            .clicked()
        {
            studio.toggle_climb();
        }
        let down = Icon::LEFT.button(ui, "A level down", "Show the level before this one.", false).clicked();
        ui.label(format!("Level {depth}"));
        let up = Icon::RIGHT.button(ui, "A level up", "Show the next level.", false).clicked();
        if up || down {
            studio.step_depth(if up { 1 } else { -1 });
        }
    });
    if !studio.editor.scene().source.is_spatial() {
        ui.checkbox(&mut studio.motion.ghost, "Show the level before as a ghost")
            .on_hover_text("Draw the level before this one faintly underneath, to show what the rule changed.");
    }
}
