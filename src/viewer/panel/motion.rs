//! The Motion tab.

use std::sync::{Arc, Weak};

use egui::Ui;

use crate::graph::Graph;
use crate::math::{Number, decimal};
use crate::schema::MAX_DEPTH;
use crate::viewer::measure;
use crate::viewer::studio::{Dial, Studio};
use crate::viewer::task::Task;
use crate::viewer::widgets::{self, Icon, action, capitalized, grouped, hint, section};

/// The most symbols of a rewritten word that are shown.
const MAX_WORD: usize = 600;

/// A length's logarithm, a dimension and a word.
type Measured = (Option<f64>, Option<f64>, Option<String>);

/// The word, the length and the dimension of the fractal that shows, which are worked out in the background.
#[derive(Default)]
pub struct Measures {
    of: Weak<Graph>,
    task: Option<Task<Measured>>,
    word: Option<String>,
    length_log10: Option<f64>,
    dimension: Option<f64>,
}

impl Measures {
    fn update(&mut self, ctx: &egui::Context, studio: &Studio) {
        if let Some(result) = Task::finish(&mut self.task) {
            (self.length_log10, self.dimension, self.word) = result.unwrap_or_default();
        }
        let Some(graph) = studio.shown.as_ref().map(|shown| Arc::clone(&shown.summary.graph)) else { return };
        if self.task.is_none() && self.of.as_ptr() != Arc::as_ptr(&graph) {
            let (document, scene) = (studio.editor.document().clone(), studio.scene());
            let word = move |depth: u32| (scene.family.word)(&scene.values, depth, MAX_WORD);
            self.of = Arc::downgrade(&graph);
            self.task = Some(Task::start(ctx, move |_| {
                Ok((measure::length_log10(&graph), measure::dimension(&document), word(graph.depth)))
            }));
        }
    }
}

pub fn show(ui: &mut Ui, studio: &mut Studio, measures: &mut Measures) {
    ui.add_space(-8.0);
    ui.push_id("swings", |ui| swings(ui, studio));
    ui.push_id("pen", |ui| pen(ui, studio));
    if studio.editor.scene().has_depth() {
        ui.push_id("levels", |ui| levels(ui, studio, measures));
    }
    section(ui, "Autopilot");
    if action(ui, Icon::play(studio.camera.autopilot), "Dive along the edge", studio.camera.autopilot).clicked() {
        studio.toggle_autopilot();
    }
    if studio.editor.scene().grows() {
        hint(ui, "It goes down to single lines, so a greater depth gives a longer dive.");
    } else {
        hint(ui, &format!("The detail follows the zoom, down to {:e} times.", studio.editor.scene().max_zoom()));
    }
}

fn swings(ui: &mut Ui, studio: &mut Studio) {
    section(ui, "Back and forth");
    let words = |key: &str| key.replace(['.', '_'], " ");
    ui.horizontal(|ui| {
        if let Some(dial) = Dial::main(studio.editor.scene()) {
            let playing = studio.motion.is_swinging(&dial.key);
            if action(ui, Icon::play(playing), &format!("Play {}", words(&dial.key)), playing).clicked() {
                studio.toggle_swing(&dial);
            }
        }
        let wandering = studio.motion.is_swinging("a");
        let has_points = studio.editor.scene().values.get("a").is_some();
        if has_points && action(ui, Icon::play(wandering), "Move the points", wandering).clicked() {
            studio.toggle_points(None);
        }
    });
    hint(ui, "Every slider has a play button of its own, and several can play at once.");
    studio.motion.swings.retain_mut(|swing| {
        let name = capitalized(&words(&swing.key));
        let row = widgets::row(ui, &name, "From, to, and the seconds there and back.", |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for (part, value, suffix) in
                [("from", &mut swing.from, ""), ("to", &mut swing.to, ""), ("seconds", &mut swing.seconds, " s")]
            {
                let field = egui::DragValue::new(value)
                    .custom_formatter(|value, _| decimal(value, 3))
                    .custom_parser(|text| Number::parse(text).ok().map(|number| number.value()))
                    .update_while_editing(false)
                    .speed(0.05);
                ui.add_sized(
                    [58.0, 22.0],
                    field.prefix(if suffix.is_empty() { format!("{part} ") } else { "in ".into() }).suffix(suffix),
                )
                .accessible_name(format!("{name} {part}"));
            }
            swing.seconds = swing.seconds.max(0.2);
            !Icon::CLOSE.button(ui, &format!("Stop {}", words(&swing.key)), false).clicked()
        });
        row.inner
    });
}

fn pen(ui: &mut Ui, studio: &mut Studio) {
    section(ui, "Pen order");
    let motion = &mut studio.motion;
    ui.horizontal(|ui| {
        if action(ui, Icon::play(motion.drawing), "Draw", motion.drawing).clicked() {
            motion.toggle_pen();
        }
        ui.add_space(4.0);
        if let Some(drawn) = widgets::slider(ui, "Drawn", motion.drawn, (0.0, 1.0), false, 44.0) {
            (motion.drawn, motion.drawing) = (drawn, false);
        }
        widgets::from_right(ui, |ui| ui.label(format!("{:.0}%", motion.drawn * 100.0)));
    });
}

fn levels(ui: &mut Ui, studio: &mut Studio, measures: &mut Measures) {
    section(ui, "Level by level");
    ui.horizontal(|ui| {
        let (climbing, depth) = (studio.motion.climb.is_some(), studio.depth());
        if action(ui, Icon::play(climbing), "Climb", climbing).clicked() {
            studio.toggle_climb();
        }
        let down = Icon::LEFT.button(ui, "A level down", false).clicked();
        ui.label(format!("Level {depth}"));
        if Icon::RIGHT.button(ui, "A level up", false).clicked() || down {
            studio.motion.climb = None;
            studio
                .editor
                .set("depth", i64::from(if down { depth.saturating_sub(1) } else { MAX_DEPTH.min(depth + 1) }));
        }
    });
    ui.checkbox(&mut studio.motion.ghost, "Show the level before as a ghost");
    measures.update(ui.ctx(), studio);
    if let Some(word) = &measures.word {
        widgets::card(ui, |ui| {
            egui::ScrollArea::vertical()
                .max_height(110.0)
                .show(ui, |ui| ui.add(egui::Label::new(egui::RichText::new(word).monospace().size(11.0)).wrap()))
        });
    }
    let length = measures.length_log10.map(|log| match log {
        -2.0..3.0 => decimal(10f64.powf(log), 2),
        3.0..9.0 => grouped(10f64.powf(log).round()),
        _ => format!("{:.3}e{}", 10f64.powf(log - log.floor()), log.floor()),
    });
    let figures = [
        ("count", studio.shown.as_ref().and_then(|shown| shown.summary.shapes).map(grouped)),
        ("length", length),
        ("dimension", measures.dimension.map(|dimension| format!("{dimension:.3}"))),
    ];
    let card = widgets::card(ui, |ui| widgets::figures(ui, &figures));
    card.response.on_hover_text(
        "The length is of all lines and outlines, in world units. The dimension is the similarity dimension, \
         which counts pieces that overlap again, and so can be over 2.",
    );
}
