//! The side panel.

mod colors;

mod lists;
mod maps;
mod mathematics;
mod motion;
mod palettes;
mod params;
mod rules;
mod shape;
mod source;
mod speed;
mod style;

use egui::{Margin, Ui};

use super::export::Exporter;
use super::files::{File, Source};
use super::input::touch;
use super::studio::Studio;
use super::widgets::{self, grouped};
use crate::plane::graph::Count;
use crate::render::Detail;

const WIDTH: f32 = 332.0;
/// The width with the text of a design or an L-system in it.
const WIDE: f32 = 430.0;
/// In a narrower window, such as a phone's, the panel goes under the picture.
pub const NARROW: f32 = 600.0;
/// A lower panel has no room for its footer, which goes into the Speed tab instead.
const MIN_HEIGHT_WITH_FOOTER: f32 = 520.0;
const MARGIN: Margin = Margin::symmetric(14, 10);

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Shape,
    Style,
    Motion,
    Export,
    Speed,
}

/// Each tab, its name and its tooltip.
const TABS: [(Tab, &str, &str); 5] = [
    (Tab::Shape, "Shape", "Change the numbers and rules that make the fractal."),
    (Tab::Style, "Style", "Choose its colours, line width and glow."),
    (Tab::Motion, "Motion", "Animate it, step through its levels, or dive into it."),
    (Tab::Export, "Export", "Write a picture, a plot, a solid or a film."),
    (Tab::Speed, "Speed", "See how fast it is drawn, and run a benchmark."),
];

pub struct Panel {
    pub is_open: bool,
    pub export: Exporter,
    /// An index into [`TABS`].
    tab: usize,
    /// The height of the Export tab's buttons and messages in the last pass.
    export_buttons_height: f32,
    measures: mathematics::Mathematics,
    benchmark: speed::Benchmark,
}

impl Default for Panel {
    fn default() -> Self {
        Self {
            is_open: true,
            export: Exporter::default(),
            tab: 0,
            export_buttons_height: 0.0,
            measures: Default::default(),
            benchmark: Default::default(),
        }
    }
}

impl Panel {
    /// Whether the fractal's shape is being worked on, so that handles are wanted.
    pub fn is_shaping(&self) -> bool {
        self.is_open && TABS[self.tab].0 == Tab::Shape
    }

    pub fn is_exporting(&self) -> bool {
        self.is_open && TABS[self.tab].0 == Tab::Export
    }

    pub fn start_shaping(&mut self) {
        (self.is_open, self.tab) = (true, TABS.iter().position(|tab| tab.0 == Tab::Shape).unwrap_or_default());
    }

    /// Returns a preset or an entry that was chosen.
    pub fn show(&mut self, ui: &mut Ui, studio: &mut Studio, file: Option<&File>) -> Option<Source> {
        let mut source = None;
        let width = if studio.editor.scene().values.text("source").is_empty() || ui.available_width() < 2.0 * WIDE {
            WIDTH
        } else {
            WIDE
        };
        let is_narrow = ui.available_width() < NARROW;
        let (panel, width) = match is_narrow {
            true => (egui::Panel::bottom("low panel").exact_size(ui.available_height() * 0.5), ui.available_width()),
            false => (egui::Panel::right("panel").exact_size(width), width),
        };
        panel.frame(egui::Frame::NONE).resizable(false).show(ui, |ui| {
            let has_footer = !is_narrow && ui.available_height() >= MIN_HEIGHT_WITH_FOOTER;
            if has_footer {
                let footer = egui::Panel::bottom("footer").frame(egui::Frame::new().inner_margin(MARGIN));
                footer.resizable(false).exact_size(88.0).show(ui, |ui| show_footer(ui, studio));
            }
            let chosen = widgets::tabs(ui, &TABS.map(|(_, name, help)| (name, help)), self.tab);
            let tab = TABS[self.tab].0;
            let mut scroll = egui::ScrollArea::vertical()
                .id_salt((self.tab, studio.opening))
                .auto_shrink(false)
                .content_margin(MARGIN);
            if tab == Tab::Export {
                // The form scrolls above its buttons, so that they are always in sight.
                let height = ui.available_height() - self.export_buttons_height;
                scroll = scroll.auto_shrink([false, true]).max_height(height).min_scrolled_height(0.0);
            }
            touch::scroll(scroll, ui, |ui| {
                ui.set_width(width - MARGIN.sum().x);
                match tab {
                    Tab::Shape => source = shape::show(ui, studio, file),
                    Tab::Style => style::show(ui, studio),
                    Tab::Motion => motion::show(ui, studio, &mut self.measures),
                    Tab::Export => self.export.show_form(ui, studio),
                    Tab::Speed => {
                        if !has_footer {
                            show_footer(ui, studio);
                            ui.add_space(8.0);
                        }
                        speed::show(ui, studio, &mut self.benchmark);
                    }
                }
            });
            if tab == Tab::Export {
                self.show_export_buttons(ui, studio, file);
            }
            // The tab changes last, so that a field in the old one could still apply what was typed in it.
            if let Some(chosen) = chosen {
                self.tab = chosen;
                ui.ctx().request_repaint();
            }
        });
        source
    }

    fn show_export_buttons(&mut self, ui: &mut Ui, studio: &mut Studio, file: Option<&File>) {
        let frame = egui::Frame::new().inner_margin(Margin { top: 0, ..MARGIN });
        let buttons = frame.show(ui, |ui| self.export.show_buttons(ui, studio, file));
        let height = (buttons.response.rect.height() + ui.spacing().item_spacing.y).round();
        if std::mem::replace(&mut self.export_buttons_height, height) != height {
            ui.ctx().request_repaint();
        }
    }
}

fn show_footer(ui: &mut Ui, studio: &mut Studio) {
    let shown = studio.shown.as_ref();
    let mut figures = vec![
        (
            if shown.is_some_and(|shown| shown.info.summary.shapes == Some(Count::Exact(1))) {
                "shape"
            } else {
                "shapes"
            },
            shown.and_then(|shown| shown.info.summary.shapes).map(grouped),
        ),
        ("drawn", shown.map(|shown| grouped(shown.info.instances))),
        ("this picture", shown.map(|shown| format!("{:.1} ms", shown.info.timings.total().as_secs_f64() * 1e3))),
    ];
    // Rays draw no pieces.
    studio.editor.scene().source.is_spatial().then(|| figures.remove(1));
    ui.scope(|ui| widgets::figures(ui, &figures)).response.on_hover_text(
        "How many shapes the fractal has, how many pieces had to be drawn to show them, and how long that took.",
    );
    ui.add_space(2.0);
    let has_fallen_back =
        studio.detail == Detail::Exact && shown.is_some_and(|shown| shown.info.detail == Detail::Auto);
    let help =
        "Auto is fast: it stops at shapes smaller than a pixel, and reuses parts that repeat. Exact draws every shape.";
    widgets::row(ui, "Detail", help, |ui| {
        let names = ["auto", if has_fallen_back { "exact (auto now)" } else { "exact" }];
        if let Some(chosen) = widgets::segments(ui, &names, Some(usize::from(studio.detail == Detail::Exact))) {
            studio.detail = [Detail::Auto, Detail::Exact][chosen];
        }
    });
}
