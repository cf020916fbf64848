//! The word, the dimension and the table of levels, in the Motion tab. They are worked out in the background.

use std::sync::{Arc, Weak};

use egui::{RichText, Ui};

use crate::math::decimal;
use crate::measures::{Measures, table};
use crate::scene::Scene;
use crate::viewer::studio::Studio;
use crate::viewer::task::Task;
use crate::viewer::theme;
use crate::viewer::widgets::{self, capitalized, grouped, hint};
use crate::viewer::work::{Answer, Work};

#[derive(Default)]
pub struct Mathematics {
    /// The scene and the depth that were last measured.
    of: (Weak<Scene>, u32),
    task: Option<Task<Answer>>,
    known: (Measures, Option<String>),
}

impl Mathematics {
    fn update(&mut self, ctx: &egui::Context, studio: &Studio) {
        if let Some(answer) = Task::finish(&mut self.task) {
            self.known =
                if let Ok(Answer::Measures(measures, word)) = answer { (measures, word) } else { Default::default() };
        }
        let (scene, depth) = (studio.editor.scene(), studio.depth());
        if self.task.is_none() && (self.of.0.as_ptr(), self.of.1) != (Arc::as_ptr(scene), depth) {
            self.of = (Arc::downgrade(scene), depth);
            self.task = Some(Task::run(ctx, Work::Measure { scene: studio.editor.sound().to_string(), depth }, None));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, studio: &Studio) {
        self.update(ui.ctx(), studio);
        let (Measures { dimension, levels, length_log10 }, word) = &self.known;
        if let Some(word) = word {
            widgets::card(ui, |ui| {
                let label = egui::Label::new(RichText::new(word).monospace().size(11.0)).wrap();
                egui::ScrollArea::vertical().max_height(110.0).show(ui, |ui| ui.add(label))
            });
        }
        if dimension.is_none() && levels.is_empty() {
            return;
        }
        widgets::section(ui, "Mathematics");
        let length = length_log10.map(|log| match log {
            -2.0..3.0 => decimal(10f64.powf(log), 2),
            3.0..9.0 => grouped(10f64.powf(log).round()),
            _ => format!("{:.3}e{}", 10f64.powf(log - log.floor()), log.floor()),
        });
        let figures = [
            ("count", studio.shown.as_ref().and_then(|shown| shown.info.summary.shapes).map(grouped)),
            ("length", length),
            (
                "dimension",
                dimension.as_ref().map(|it| format!("{}{:.3}", if it.is_bound { "≤ " } else { "" }, it.value)),
            ),
        ];
        let card = widgets::card(ui, |ui| widgets::figures(ui, &figures));
        card.response.on_hover_text("The length is of all lines and outlines at this depth, in world units.");
        dimension.iter().for_each(|dimension| hint(ui, &format!("The similarity dimension is {dimension}")));
        if !levels.is_empty() {
            let card = widgets::card(ui, |ui| show_table(ui, &table(levels)));
            card.response
                .on_hover_text("Each level is measured at the size of level 0, and shapes that overlap count again.");
        }
    }
}

fn show_table(ui: &mut Ui, rows: &[Vec<String>]) {
    let width = ui.available_width() / rows[0].len() as f32 - 4.0;
    egui::Grid::new("levels").spacing([4.0, 2.0]).min_row_height(0.0).min_col_width(width).max_col_width(width).show(
        ui,
        |ui| {
            for (n, row) in rows.iter().enumerate() {
                for text in row {
                    let text =
                        if n == 0 { RichText::new(capitalized(text)).color(theme::WEAK) } else { RichText::new(text) };
                    ui.add(egui::Label::new(text.small()).truncate());
                }
                ui.end_row();
            }
        },
    );
}
