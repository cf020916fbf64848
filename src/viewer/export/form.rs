//! What to export: a format, and the text typed for each field.

use std::collections::BTreeMap;

use egui::{TextEdit, Ui};

use super::screen::Screen;
use super::wording::Wording;
use crate::export::options::{
    self, BORDER, CENTER, CUT, CUTTING, DIVE, DPI, GROW, LINE_MM, NEEDS, ORIENTATION, PLOTTING, TO, WIDTH_MM, ZOOM_TO,
};
use crate::export::{Field, FileKind, Format, Given, Input, USUAL_DIVE};
use crate::math::decimal;
use crate::viewer::studio::Studio;
use crate::viewer::theme;
use crate::viewer::widgets::{self, hint};

/// Each kind, its name and its tooltip.
const KINDS: [(FileKind, &str, &str); 5] = [
    (FileKind::Picture, "Picture", "Write a PNG, for a screen or a poster."),
    (FileKind::Drawing, "Drawing", "Write vectors, for a printer, a pen plotter, a laser cutter or CAD."),
    (FileKind::Data, "Data", "Write the shapes as numbers or text."),
    (FileKind::Solid, "Solid", "Write a mesh, for a 3D printer or for Blender."),
    (FileKind::Film, "Film", "Write an animation, as a GIF, a video or single frames."),
];

/// Each format, its name and its purpose.
const FORMATS: &[(Format, &str, &str)] = &[
    (Format::Png, "PNG", "A PNG of what is on screen, at any size. It opens again as this scene."),
    (Format::Svg, "SVG", "The picture as vectors in millimetres, or outlines for a pen plotter."),
    (Format::Dxf, "DXF", "Outlines in millimetres, for CAD or a laser cutter."),
    (Format::Pdf, "PDF", "The same drawing as the SVG, for a printer."),
    (Format::Gcode, "G-code", "A plot, for a machine that reads G-code."),
    (Format::Hpgl, "HPGL", "A plot, for a machine that reads HPGL."),
    (Format::Csv, "CSV", "A row for each vertex or solid, in world units."),
    (Format::JsonLines, "JSON", "A line of JSON for each shape, with its level and its colours."),
    (Format::Text, "Text", "A curve on a square grid, drawn in _ and |."),
    (Format::Turns, "Turns", "A curve's turns, as L and R."),
    (Format::Stl, "STL", "A closed mesh for a 3D printer."),
    (Format::ThreeMf, "3MF", "A closed mesh for a 3D printer, smaller than an STL."),
    (Format::Glb, "GLB", "The figure with its colours, for Blender or a game engine."),
    (Format::Gif, "GIF", "A loop that plays anywhere, in 256 colours."),
    (Format::Apng, "APNG", "A loop with every colour, and transparency."),
    (Format::Mp4, "MP4", "A video. It needs ffmpeg."),
    (Format::Stills, "PNGs", "Numbered PNGs: a new folder of them, or a ZIP file in a browser."),
];

// The fields that change the scene or the picture, whatever the format.
pub const SIZE: &str = options::SIZE.name;
pub const SCALE: &str = "scale";
pub const DEPTH: &str = "depth";

pub const WHOLE: &str = "whole";
/// What a solid calls its cut.
const OUTLINE: &str = "outline";
/// The text of a box that is ticked.
const TICKED: &str = "yes";

#[derive(Clone, Default, PartialEq)]
pub struct Form {
    pub format: Format,
    /// Whether the scene is in space.
    is_spatial: bool,
    /// What was typed, by the name of the field. Each kind has its own.
    texts: BTreeMap<(FileKind, &'static str), String>,
}

fn formats_of(kind: FileKind, is_spatial: bool) -> Vec<(Format, &'static str, &'static str)> {
    let can_write = |format: Format| match format {
        Format::Mp4 => !crate::platform::IS_BROWSER,
        Format::Glb => is_spatial,
        Format::Text | Format::Turns => !is_spatial,
        _ => true,
    };
    FORMATS.iter().copied().filter(|row| row.0.kind() == kind && can_write(row.0)).collect()
}

impl Form {
    /// What was typed in a field, unless it is empty.
    pub fn text(&self, name: &'static str) -> Option<&str> {
        self.texts.get(&(self.format.kind(), name)).map(|text| text.trim()).filter(|text| !text.is_empty())
    }

    pub fn forget_scene(&mut self) {
        self.texts.retain(|&(kind, name), _| match name {
            SIZE => matches!(kind, FileKind::Picture | FileKind::Film),
            _ => ![DEPTH, WHOLE, options::EACH.name, options::CAPTION.name, TO.name, GROW.name, options::ORBIT.name]
                .contains(&name),
        });
    }

    /// Whether a field has no effect, because a paper size decides its value.
    fn is_set_by_paper(&self, name: &str) -> bool {
        let fields: &[&str] = if self.format == Format::Png { &[SIZE, SCALE] } else { &[WIDTH_MM.name] };
        fields.contains(&name) && self.text(options::PAPER.name).is_some()
    }

    /// The format's fields that show. A drawing is for a pen or for a laser, and shows only the fields of that one.
    fn fields(&self) -> Vec<Field> {
        let cuts = self.format.takes(CUT) && self.text(CUT.name).is_some();
        let shows = |&field: &Field| match field {
            _ if self.format.kind() == FileKind::Solid && field == CUT => self.is_spatial,
            _ if self.format.kind() == FileKind::Solid => {
                !self.is_spatial || cuts || !options::EXTRUDING.contains(&field)
            }
            _ if field == CUT => true,
            _ if field == options::COLUMNS => !cuts && self.text(options::EACH.name).is_some(),
            _ if options::SERIES.contains(&field) => !cuts,
            _ if field == options::COMPACT && self.is_spatial => false,
            _ if field == ORIENTATION => self.text(options::PAPER.name).is_some(),
            _ if field == LINE_MM => cuts || !self.format.takes(CUT),
            _ if NEEDS.contains(&(field, BORDER)) => cuts && self.text(BORDER.name).is_some(),
            _ if CUTTING.contains(&field) => cuts,
            _ => !cuts || field != options::COMPACT && !PLOTTING.contains(&field),
        };
        self.format.fields().into_iter().filter(shows).collect()
    }

    /// Those of them that are filled in, with an entry for each line.
    pub fn given(&self) -> Given {
        let entries = self.fields().into_iter().filter(|field| !self.is_set_by_paper(field.name)).flat_map(|field| {
            let lines = self.text(field.name).unwrap_or_default().lines().map(str::trim);
            lines.filter(|line| !line.is_empty()).map(move |line| (field, line.to_owned()))
        });
        Given(entries.collect())
    }

    pub fn show(&mut self, ui: &mut Ui, studio: &Studio) {
        self.is_spatial = studio.editor.scene().source.is_spatial();
        let kinds = KINDS.map(|(_, name, help)| (name, help));
        if let Some(chosen) = widgets::segments_with_help(ui, &kinds, Some(self.format.kind() as usize)) {
            self.format = formats_of(KINDS[chosen].0, self.is_spatial)[0].0;
        }
        let (kind, formats) = (self.format.kind(), formats_of(self.format.kind(), self.is_spatial));
        let mut chosen = formats.iter().position(|row| row.0 == self.format).unwrap_or(0);
        if formats.len() > 1 {
            let names: Vec<_> = formats.iter().map(|&(_, name, purpose)| (name, purpose)).collect();
            chosen = widgets::segments_with_help(ui, &names, Some(chosen)).unwrap_or(chosen);
        }
        self.format = formats[chosen].0;
        hint(ui, formats[chosen].2);
        if kind == FileKind::Film {
            hint(ui, "It films what is playing, unless you choose something below.");
        }
        ui.add_space(4.0);
        let (scene, filled) = (studio.editor.scene(), self.clone());
        let screen = Screen { form: &filled, studio };
        let size = Wording { placeholder: &screen.size().to_string(), ..Wording::of(SIZE) };
        if matches!(kind, FileKind::Picture | FileKind::Film) {
            self.field(ui, SIZE, size, "px", 1);
            if kind == FileKind::Picture {
                let placeholder = &decimal(screen.scale(), 4);
                self.field(ui, SCALE, Wording { placeholder, ..Wording::of(SCALE) }, "×", 1);
            }
        } else {
            if scene.has_depth() {
                let placeholder = &screen.depth().map_or("automatic".into(), |depth| depth.to_string());
                self.field(ui, DEPTH, Wording { placeholder, ..Wording::of(DEPTH) }, "", 1);
            } else if kind != FileKind::Data && !self.is_spatial {
                let help =
                    "The design has the shapes that would show in a picture of this size. A smaller one has fewer.";
                self.field(ui, SIZE, Wording { help, ..size }, "px", 1);
            }
            let is_whole = self.is_spatial && kind != FileKind::Drawing && self.text(CUT.name).is_none();
            if self.format.takes(CENTER) && !studio.camera.is_fitted() && !is_whole {
                self.checkbox(ui, WHOLE, Wording::of(WHOLE));
            }
        }
        let used = screen.given();
        for field @ Field { name, input, .. } in self.fields() {
            let wording = Wording { placeholder: &self.grey_text(field, &used), ..Wording::of(name) };
            match input {
                _ if field == GROW && !scene.has_depth() || field == options::ORBIT && !scene.source.is_spatial() => {}
                Input::One(_) => self.field(ui, name, wording, if name.ends_with("-mm") { "mm" } else { "" }, 1),
                Input::Many(_) => self.field(ui, name, wording, "", 2),
                Input::Choice(_, words) => self.choice(ui, name, words),
                Input::Switch if used.has(field) && self.text(name).is_none() => {
                    let help = "This is on because of what is playing.";
                    widgets::row(ui, wording.label, help, |ui| hint(ui, "On, as it plays"));
                }
                Input::Switch if field == CUT && kind == FileKind::Solid => {
                    self.checkbox(ui, name, Wording::of(OUTLINE))
                }
                Input::Switch => self.checkbox(ui, name, wording),
            }
        }
    }

    /// What an empty field comes to, given all that is `used`.
    fn grey_text(&self, field: Field, used: &Given) -> String {
        let (placeholder, has_paper) = (Wording::of(field.name).placeholder, used.has(options::PAPER));
        match () {
            () if used.has(field) => used.texts(field).unwrap_or_default().join("\n"),
            () if field == WIDTH_MM && used.usual_paper(self.format).is_some() => "fits A4".into(),
            () if field == WIDTH_MM => used.width(field, self.format.kind()).unwrap_or_default().to_string(),
            () if field == ZOOM_TO && used.has(DIVE) => format!("{USUAL_DIVE:e}"),
            () if field == DPI && has_paper => "300".into(),
            () if placeholder.is_empty() => field.usual.unwrap_or_default().into(),
            () => placeholder.into(),
        }
    }

    fn field(&mut self, ui: &mut Ui, name: &'static str, wording: Wording, unit: &str, lines: usize) {
        /// The room that is kept for a unit, so that all fields end in line.
        const UNIT_WIDTH: f32 = 34.0;
        let (is_unused, mut nothing) = (self.is_set_by_paper(name), String::new());
        let (text, placeholder) = match is_unused {
            true => (&mut nothing, "set by the paper"),
            false => (self.texts.entry((self.format.kind(), name)).or_default(), wording.placeholder),
        };
        widgets::row(ui, wording.label, wording.help, |ui| {
            let edit =
                if lines > 1 { TextEdit::multiline(text).desired_rows(lines) } else { TextEdit::singleline(text) };
            let edit = edit.id_salt(name).hint_text(placeholder).desired_width(ui.available_width() - UNIT_WIDTH);
            let field = ui.add_enabled(!is_unused, edit.margin(theme::field_margin(ui)));
            field.accessible_name(format!("{} field", wording.label));
            ui.weak(unit);
        });
    }

    fn checkbox(&mut self, ui: &mut Ui, name: &'static str, Wording { label, help, .. }: Wording) {
        let mut ticked = self.text(name).is_some();
        widgets::row(ui, label, help, |ui| {
            ui.add(egui::Checkbox::without_text(&mut ticked)).accessible_name(format!("{label} box"))
        });
        self.texts.insert((self.format.kind(), name), if ticked { TICKED } else { "" }.into());
    }

    /// The words that a field takes, after one for leaving it out.
    fn choice(&mut self, ui: &mut Ui, name: &'static str, words: &[&str]) {
        let Wording { label, help, placeholder } = Wording::of(name);
        let words = [&[placeholder], words].concat();
        let chosen = words.iter().position(|&word| word == self.text(name).unwrap_or(placeholder));
        if let Some(n) = widgets::row(ui, label, help, |ui| widgets::segments(ui, &words, chosen)).inner {
            self.texts.insert((self.format.kind(), name), if n == 0 { "" } else { words[n] }.into());
        }
    }
}

#[test]
fn every_field_has_a_tooltip() {
    for field in FORMATS.iter().flat_map(|row| row.0.fields()) {
        assert!(!Wording::of(field.name).help.is_empty(), "{}", field.name);
    }
}
