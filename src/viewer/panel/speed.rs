//! The Speed tab: the latest frame times, and the benchmark.

use egui::{Align2, FontId, Sense, Stroke, Ui, pos2, vec2};

use crate::bench::{self, BenchMotion, BenchPath, Report};
use crate::error::{Error, ErrorKind, excerpt};
use crate::gpu::Gpu;
use crate::viewer::studio::{FRAMES_TIMED, Studio};
use crate::viewer::task::Task;
use crate::viewer::theme;
use crate::viewer::widgets::{self, figures, hint, section};

const MOTIONS: [(BenchMotion, &str); 3] =
    [(BenchMotion::Pan, "pan"), (BenchMotion::Zoom, "zoom"), (BenchMotion::Tune, "tune")];

#[derive(Default)]
pub struct Benchmark {
    /// An index into [`MOTIONS`].
    motion: usize,
    task: Option<Task<Report>>,
    /// The latest last.
    runs: Vec<Report>,
    fault: Option<Error>,
}

pub fn show(ui: &mut Ui, studio: &mut Studio, benchmark: &mut Benchmark) {
    ui.add_space(-8.0);
    section(ui, "Frame times");
    let percentile = |percent: u8| {
        (!studio.frame_ms.is_empty())
            .then(|| bench::quantile(studio.frame_ms.iter().copied(), f64::from(percent) / 100.0))
    };
    plot(ui, studio, percentile(95).unwrap_or(0.0));
    figures(
        ui,
        &[("p50", percentile(50).map(ms)), ("p95", percentile(95).map(ms)), ("longest", percentile(100).map(ms))],
    );
    hint(ui, &format!("From an input to its finished frame, at {} pixels.", studio.camera.size));
    if let Some(info) = studio.gpu.as_ref().map(|gpu| gpu.adapter.get_info()) {
        section(ui, "Adapter");
        ui.label(&info.name);
        let kind = if studio.gpu.as_ref().is_some_and(Gpu::is_software) { ", drawn in software" } else { "" };
        hint(ui, &format!("{:?}{kind}", info.backend));
    }
    section(ui, "Benchmark");
    benchmark.show(ui, studio);
}

fn ms(time: f64) -> String {
    format!("{time:.1} ms")
}

/// A bar for each frame, the latest on the right.
fn plot(ui: &mut Ui, studio: &Studio, p95: f64) {
    let (frame, _) = ui.allocate_exact_size(vec2(ui.available_width(), 104.0), Sense::hover());
    let (painter, rect) = (ui.painter_at(frame), frame.shrink(8.0).with_min_y(frame.top() + 20.0));
    painter.rect_filled(frame, 7, theme::SUNKEN);
    let top = 10.0 * (p95 * 1.2 / 10.0).max(1.0).log2().ceil().exp2();
    let y = |time: f64| rect.bottom() - rect.height() * (time / top).min(1.0) as f32;
    let width = rect.width() / FRAMES_TIMED as f32;
    for time in [top / 2.0, top] {
        painter.hline(rect.x_range(), y(time), Stroke::new(1.0, theme::LINE));
    }
    for (age, &time) in studio.frame_ms.iter().rev().enumerate() {
        let color = if time > p95 { theme::WARNING } else { theme::ACCENT };
        painter.vline(
            rect.right() - width * (age as f32 + 0.5),
            y(time)..=rect.bottom(),
            Stroke::new(width * 0.7, color),
        );
    }
    let label = format!("{top:.0} ms");
    painter.text(pos2(rect.left(), y(top) - 2.0), Align2::LEFT_BOTTOM, label, FontId::proportional(11.0), theme::WEAK);
}

impl Benchmark {
    fn show(&mut self, ui: &mut Ui, studio: &mut Studio) {
        if let Some(outcome) = Task::finish(&mut self.task) {
            self.fault = outcome.map(|report| self.runs.push(report)).err();
        }
        if let Some(task) = &self.task {
            ui.horizontal(|ui| {
                if ui.button("Cancel").clicked() {
                    task.job.cancel();
                }
                ui.add(egui::ProgressBar::new(task.job.progress() as f32).desired_height(6.0));
            });
            // Seldom, because each repaint takes time from the frames that are being timed.
            return ui.ctx().request_repaint_after_secs(1.0);
        }
        ui.horizontal(|ui| {
            let run = ui.add_enabled(studio.gpu.is_some(), egui::Button::new("Run on this scene"));
            self.motion = widgets::segments(ui, &MOTIONS.map(|it| it.1), Some(self.motion)).unwrap_or(self.motion);
            if let Some(gpu) = studio.gpu.clone().filter(|_| run.clicked()) {
                studio.stop();
                let (document, path) = (studio.document(), BenchPath::new(studio.settings(), MOTIONS[self.motion].0));
                #[cfg(not(target_family = "wasm"))]
                let task = Task::start(ui.ctx(), move |job| bench::run(&gpu, &document?, &path, job));
                #[cfg(target_family = "wasm")]
                let task = Task::awaiting(ui.ctx(), |job| {
                    let ctx = ui.ctx().clone();
                    async move { crate::viewer::page::benchmark::run(ctx, gpu, document?, path, job).await }
                });
                self.task = Some(task);
            }
        });
        if let Some(error) = self.fault.as_ref().filter(|error| error.kind() != ErrorKind::Cancelled) {
            widgets::fault(ui, error.message());
        }
        hint(
            ui,
            "Times frames off screen, as the bench command does. The floor, a yardstick, is one textured quad over the whole picture.",
        );
        self.runs.iter().enumerate().rev().for_each(|(n, report)| show_run(ui, n + 1, report));
        if !self.runs.is_empty() && ui.button("Clear the runs").clicked() {
            self.runs.clear();
        }
    }
}

fn show_run(ui: &mut Ui, number: usize, report: &Report) {
    widgets::card(ui, |ui| {
        let ([motion, detail], time) = (report.words(), |name, time| (name, Some(ms(time))));
        ui.add(egui::Label::new(format!("Run {number}: {}", excerpt(&report.scene))).truncate());
        hint(
            ui,
            &format!("{motion}, {detail}, {} shapes, {}", widgets::grouped(report.shapes), report.path.settings.size),
        );
        figures(
            ui,
            &[
                time("p50", report.frame_ms(0.5)),
                time("p95", report.frame_ms(0.95)),
                time("longest", report.frame_ms(1.0)),
            ],
        );
        let ratio = ("p50 over floor", Some(format!("{:.2}×", report.frame_ms(0.5) / report.blit_ms)));
        figures(ui, &[time("to settle", report.settle_ms), time("floor", report.blit_ms), ratio]);
    });
}
