//! The gallery: new scenes, the open file's entries and the presets, each with a picture of its own.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use egui::{Align2, ColorImage, Rect, Role, Sense, Stroke, TextureHandle, Ui, WidgetInfo, vec2};

use super::errand::{Answer, Errand};
use super::files::{File, Source};
use super::task::Task;
use super::theme;
use super::widgets::{self, Icon};
use crate::error::{Error, Result};
use crate::geom::Size;
use crate::gpu::Gpu;
use crate::render::Picture;
use crate::scene::{Document, PRESET_GROUPS, PRESETS};
use crate::source::{FAMILIES, Family};

/// A thumbnail's size in points. Tiles stretch a little to fill a row.
const THUMBNAIL: egui::Vec2 = vec2(168.0, 116.0);
const GAP: f32 = 14.0;
const CAPTION_HEIGHT: f32 = 26.0;

/// The most thumbnails that are kept. A Fractint file can have thousands of entries.
const MAX_THUMBNAILS: usize = 300;

/// Each preset's title, by its name.
pub static TITLES: LazyLock<BTreeMap<&str, String>> = LazyLock::new(|| {
    let title = |name: &str| Some(Document::preset(name).ok()?.get("title")?.as_str()?.to_owned());
    PRESETS.iter().map(|&(name, _)| (name, title(name).unwrap_or_else(|| name.into()))).collect()
});

pub enum Choice {
    New(&'static Family),
    Open(Source),
    PasteScript,
    Seed(u32),
}

#[derive(Default)]
pub struct Gallery {
    pub is_open: bool,
    /// The scene whose variations show instead of the presets, and how many sheets of them.
    pub variations: Option<(Document, u32)>,
    /// `None` for a scene that cannot be drawn.
    thumbnails: BTreeMap<String, Option<TextureHandle>>,
    /// One thumbnail is drawn at a time, and only for a tile that shows.
    drawing: Option<Task<Answer>>,
    drawing_key: String,
}

struct Thumbnail {
    caption: String,
    subject: Subject,
    /// When its file last changed, since a thumbnail from before then is stale.
    changed_at: Option<crate::platform::Instant>,
    /// Why it does not open.
    fault: Option<String>,
}

#[derive(Clone, Debug)]
enum Subject {
    Stored(Source),
    Seed(u32),
}

/// The variations on one sheet.
const SHEET: u32 = 24;

impl Gallery {
    pub fn show_variations(&mut self, document: Document) {
        self.thumbnails.retain(|key, _| !key.starts_with("(Seed"));
        (self.is_open, self.variations, self.drawing_key) = (true, Some((document, 1)), String::new());
    }

    /// Forgets what belongs to a device that is gone.
    pub fn lose_gpu(&mut self) {
        *self = Self { is_open: self.is_open, ..Self::default() };
    }

    pub fn show(&mut self, ui: &mut Ui, gpu: Option<&Gpu>, file: Option<&File>) -> Option<Choice> {
        if let Some(result) = Task::finish(&mut self.drawing) {
            let image = result.ok().and_then(|answer| answer.picture).map(|Picture { size, rgba }| {
                ColorImage::from_rgba_unmultiplied([size.width as usize, size.height as usize], &rgba)
            });
            let texture = image.map(|image| ui.ctx().load_texture("thumbnail", image, Default::default()));
            if self.thumbnails.len() >= MAX_THUMBNAILS {
                self.thumbnails.clear();
            }
            self.thumbnails.insert(std::mem::take(&mut self.drawing_key), texture);
        }
        let mut choice = None;
        let scroll = egui::ScrollArea::vertical().auto_shrink(false).content_margin(egui::Margin::symmetric(24, 10));
        scroll.show(ui, |ui| {
            if let Some(sheets) = self.variations.as_ref().map(|variations| variations.1) {
                let tile = |seed: u32| Thumbnail {
                    caption: format!("Seed {seed}"),
                    subject: Subject::Seed(seed),
                    changed_at: None,
                    fault: None,
                };
                choice = self.grid(
                    ui,
                    gpu,
                    ("Variations", "The same text with other seeds. Click one to keep it."),
                    (1..=sheets * SHEET).map(tile).collect(),
                );
                if widgets::action(ui, Icon::ADD, "More variations", false).clicked() {
                    self.variations.iter_mut().for_each(|variations| variations.1 += 1);
                }
                return;
            }
            widgets::section(ui, "Start a new fractal");
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().interact_size.y = 30.0;
                let new = FAMILIES.iter().map(|&family| (Icon::ADD, family.title, Choice::New(family)));
                for (icon, title, offer) in new.chain([(Icon::COPY, "Paste a script", Choice::PasteScript)]) {
                    if widgets::action(ui, icon, title, false).clicked() {
                        choice = Some(offer);
                    }
                }
            });
            if let Some(file) = file.filter(|file| !file.entries.is_empty()) {
                let tiles = file.entries.iter().map(|entry| Thumbnail {
                    caption: entry.name.clone(),
                    subject: Subject::Stored(file.source_of(entry)),
                    changed_at: Some(file.changed_at),
                    fault: entry.fault.clone(),
                });
                choice = self
                    .grid(ui, gpu, (&format!("In {}", file.name()), "The entries of the open file."), tiles.collect())
                    .or(choice.take());
            }
            let tile = |name: &&'static str| Thumbnail {
                caption: TITLES[name].clone(),
                subject: Subject::Stored(Source::preset(name)),
                changed_at: None,
                fault: None,
            };
            for &(title, about, names) in PRESET_GROUPS {
                choice = self.grid(ui, gpu, (title, about), names.iter().map(tile).collect()).or(choice.take());
            }
        });
        choice
    }

    fn grid(
        &mut self,
        ui: &mut Ui,
        gpu: Option<&Gpu>,
        (title, about): (&str, &str),
        tiles: Vec<Thumbnail>,
    ) -> Option<Choice> {
        ui.add_space(6.0);
        widgets::section(ui, title);
        widgets::hint(ui, about);
        let columns = ((ui.available_width() + GAP) / (THUMBNAIL.x * 0.9 + GAP)).max(1.0) as usize;
        let width = (ui.available_width() + GAP) / columns as f32 - GAP;
        let size = THUMBNAIL * (width / THUMBNAIL.x) + vec2(0.0, CAPTION_HEIGHT);
        let mut choice = None;
        for row in tiles.chunks(columns) {
            let (_, room) = ui.allocate_space(vec2(ui.available_width(), size.y));
            for (n, tile) in row.iter().enumerate().filter(|_| ui.is_rect_visible(room)) {
                let rect = Rect::from_min_size(room.min + vec2((width + GAP) * n as f32, 0.0), size);
                if self.tile(ui, gpu, rect, ui.auto_id_with(n), tile) {
                    choice = Some(match tile.subject.clone() {
                        Subject::Stored(source) => Choice::Open(source),
                        Subject::Seed(seed) => Choice::Seed(seed),
                    });
                }
            }
        }
        choice
    }

    fn errand(&self, subject: &Subject, density: f32) -> Result<Errand> {
        let document = match (subject, self.variations.clone()) {
            (Subject::Stored(source), _) => source.read()?,
            (Subject::Seed(seed), Some((mut document, _))) => {
                document.set("seed", &seed.to_string()).map(|()| document)?
            }
            (Subject::Seed(_), None) => return Err(Error::cancelled()),
        };
        let pixels = (THUMBNAIL * density).round();
        // Strokes of their full width would clot so small a picture.
        let (size, stroke_scale) = (Size::new(pixels.x as u32, pixels.y as u32)?, 0.35 * f64::from(density));
        Ok(Errand::Thumbnail { scene: document.to_string(), size, stroke_scale })
    }

    /// Returns whether it was chosen.
    fn tile(&mut self, ui: &Ui, gpu: Option<&Gpu>, rect: Rect, id: egui::Id, tile: &Thumbnail) -> bool {
        let response = ui.interact(rect, id, Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, tile.fault.is_none(), &tile.caption));
        let (picture, painter) = (rect.with_max_y(rect.bottom() - CAPTION_HEIGHT), ui.painter_at(rect.expand(3.0)));
        let (key, font) =
            (format!("{:?}", (&tile.subject, tile.changed_at)), egui::TextStyle::Body.resolve(ui.style()));
        match self.thumbnails.get(&key) {
            Some(Some(texture)) => egui::Image::new(texture).corner_radius(7).paint_at(ui, picture),
            known => {
                painter.rect_filled(picture, 7, theme::RAISED);
                if known.is_some() || tile.fault.is_some() {
                    painter.text(picture.center(), Align2::CENTER_CENTER, "Cannot be drawn", font.clone(), theme::WEAK);
                } else if gpu.is_some() && self.drawing.is_none() {
                    match self.errand(&tile.subject, ui.pixels_per_point()) {
                        Ok(errand) => (self.drawing, self.drawing_key) = (Some(Task::run(ui.ctx(), errand, None)), key),
                        Err(_) => drop(self.thumbnails.insert(key, None)),
                    }
                }
            }
        }
        let near = response.hovered() || response.has_focus();
        let rim = if near { Stroke::new(2.0, theme::ACCENT) } else { Stroke::new(1.0, theme::LINE) };
        painter.rect_stroke(picture, 7, rim, egui::StrokeKind::Outside);
        let color = if near { theme::BRIGHT } else { theme::TEXT };
        painter.text(picture.left_bottom() + vec2(2.0, 5.0), Align2::LEFT_TOP, &tile.caption, font, color);
        if let Some(fault) = &tile.fault {
            response.on_hover_text(fault);
            return false;
        }
        response.clicked()
    }
}
