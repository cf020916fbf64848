//! The side panel.

mod colors;
mod lists;
mod maps;
mod motion;
mod params;
mod shape;
mod source;
mod speed;
mod style;

use egui::{Margin, Ui};

use super::export::Exporter;
use super::files::{File, Source};
use super::studio::Studio;
use super::widgets::{self, grouped};
use crate::graph::Count;
use crate::render::Detail;

const WIDTH: f32 = 332.0;
/// The same with an editor in it.
const WIDE: f32 = 430.0;
/// In a narrower window, such as a phone's, the panel goes under the picture.
pub const NARROW: f32 = 600.0;

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Shape,
    Style,
    Motion,
    Export,
    Speed,
}

const TABS: [(Tab, &str); 5] = [
    (Tab::Shape, "Shape"),
    (Tab::Style, "Style"),
    (Tab::Motion, "Motion"),
    (Tab::Export, "Export"),
    (Tab::Speed, "Speed"),
];

pub struct Panel {
    pub is_open: bool,
    pub export: Exporter,
    /// An index into [`TABS`].
    tab: usize,
    measures: motion::Measures,
    benchmark: speed::Benchmark,
}

impl Default for Panel {
    fn default() -> Self {
        Self {
            is_open: true,
            export: Exporter::default(),
            tab: 0,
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
        let mut wish = None;
        let margin = Margin::symmetric(14, 10);
        let width = if studio.editor.scene().values.text("source").is_empty() || ui.available_width() < 2.0 * WIDE {
            WIDTH
        } else {
            WIDE
        };
        let is_narrow = ui.available_width() < NARROW;
        let (panel, width) = match is_narrow {
            true => (egui::Panel::bottom("low panel").exact_size(ui.available_height() * 0.45), ui.available_width()),
            false => (egui::Panel::right("panel").exact_size(width), width),
        };
        panel.frame(egui::Frame::NONE).resizable(false).show(ui, |ui| {
            let footer = egui::Panel::bottom("footer").frame(egui::Frame::new().inner_margin(margin));
            if !is_narrow {
                footer.resizable(false).exact_size(88.0).show(ui, |ui| show_footer(ui, studio));
            }
            let chosen = widgets::tabs(ui, &TABS.map(|tab| tab.1), self.tab);
            let scroll = egui::ScrollArea::vertical().id_salt(self.tab).auto_shrink(false).content_margin(margin);
            scroll.show(ui, |ui| {
                ui.set_width(width - margin.sum().x);
                match TABS[self.tab].0 {
                    Tab::Shape => wish = shape::show(ui, studio, file),
                    Tab::Style => style::show(ui, studio),
                    Tab::Motion => motion::show(ui, studio, &mut self.measures),
                    Tab::Export => self.export.show(ui, studio, file),
                    Tab::Speed => speed::show(ui, studio, &mut self.benchmark),
                }
            });
            // The old tab had this pass, for its field to take what was typed in it.
            if let Some(chosen) = chosen {
                self.tab = chosen;
                ui.ctx().request_repaint();
            }
        });
        wish
    }
}

fn show_footer(ui: &mut Ui, studio: &mut Studio) {
    let shown = studio.shown.as_ref();
    let figures = [
        (
            if shown.is_some_and(|shown| shown.summary.shapes == Some(Count::Exact(1))) { "shape" } else { "shapes" },
            shown.and_then(|shown| shown.summary.shapes).map(grouped),
        ),
        ("drawn", shown.map(|shown| grouped(shown.instances))),
        ("this picture", shown.map(|shown| format!("{:.1} ms", shown.timings.total().as_secs_f64() * 1e3))),
    ];
    widgets::figures(ui, &figures);
    ui.add_space(2.0);
    let stands_in = studio.detail == Detail::Exact && shown.is_some_and(|shown| shown.detail == Detail::Auto);
    let help = "Auto stops below a pixel and draws repeated pieces once. Exact draws every shape as an instance.";
    widgets::row(ui, "Detail", help, |ui| {
        let names = ["auto", if stands_in { "exact (auto now)" } else { "exact" }];
        if let Some(chosen) = widgets::segments(ui, &names, Some(usize::from(studio.detail == Detail::Exact))) {
            studio.detail = [Detail::Auto, Detail::Exact][chosen];
        }
    });
}
