//! What to export: a kind, a format, and the text typed for each flag.

use std::collections::BTreeMap;

use clap::{Arg, ArgAction, Args};
use egui::{TextEdit, Ui};

use crate::export::{self, film, flags};
use crate::geom::Size;
use crate::viewer::studio::Studio;
use crate::viewer::widgets::{self, hint};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum FileKind {
    #[default]
    Picture,
    Drawing,
    Data,
    Solid,
    Film,
}

const KINDS: [(FileKind, &str); 5] = [
    (FileKind::Picture, "Picture"),
    (FileKind::Drawing, "Drawing"),
    (FileKind::Data, "Data"),
    (FileKind::Solid, "Solid"),
    (FileKind::Film, "Film"),
];

/// Each format's extension, name and purpose. A folder has no extension.
const FORMATS: &[(FileKind, &str, &str, &str)] = &[
    (FileKind::Picture, "png", "PNG", "A PNG of what is on screen, at any size. It opens again as this scene."),
    (FileKind::Drawing, "svg", "SVG", "The picture as vectors in millimetres, or outlines for a pen plotter."),
    (FileKind::Drawing, "dxf", "DXF", "Outlines in millimetres, for CAD or a laser cutter."),
    (FileKind::Drawing, "pdf", "PDF", "The same drawing as the SVG, for a printer."),
    (FileKind::Drawing, "gcode", "G-code", "A plot, for a machine that reads G-code."),
    (FileKind::Drawing, "hpgl", "HPGL", "A plot, for a machine that reads HPGL."),
    (FileKind::Data, "csv", "CSV", "A row for each vertex, in world units."),
    (FileKind::Data, "txt", "Text", "A curve on a square grid, drawn in _ and |."),
    (FileKind::Data, "turns", "Turns", "A curve's turns, as L and R."),
    (FileKind::Solid, "stl", "STL", "A closed mesh for a 3D printer."),
    (FileKind::Solid, "3mf", "3MF", "A closed mesh for a 3D printer, smaller than an STL."),
    (FileKind::Film, "gif", "GIF", "A loop that plays anywhere, in 256 colours."),
    (FileKind::Film, "apng", "APNG", "A loop with every colour, and transparency."),
    (FileKind::Film, "mp4", "MP4", "A video. It needs ffmpeg."),
    (FileKind::Film, "", "PNGs", "A new folder of numbered PNGs."),
];

/// Labels and empty fields' texts, for the flags whose names and defaults do not say enough.
const WORDING: &[(&str, &str, &str)] = &[
    ("paper", "Paper", "none, or A4, or 300x200"),
    ("margin-mm", "Margin", "automatic"),
    ("hatch-mm", "Hatch fills", "off"),
    ("round-mm", "Round by", "off"),
    ("pens", "Pens", "automatic"),
    ("max-vertices", "Split at", "any number of vertices"),
    ("fps", "Frame rate", ""),
    ("dpi", "Dots an inch", "300"),
    ("pen-mm", "Pen width", "0.3"),
    ("pen-up", "Pen up", "G0 Z5"),
    ("pen-down", "Pen down", "G0 Z0"),
    ("feed", "Speed", "2000 mm a minute"),
    ("cut", "Laser cut", ""),
    ("kerf-mm", "Kerf", "0"),
    ("border", "Border", "none, round or square"),
    ("border-mm", "Border width", "4"),
    ("draw", "The pen", ""),
    ("grow", "The levels", ""),
    ("dive", "A dive", ""),
    ("zoom-to", "Zoom to", "1"),
    ("to", "End at", "changes such as angle=60, one a line"),
    ("only", "Only frames", "all, or 0..30"),
];

/// The fields that are not flags of the same name, and what a ticked box holds.
pub const SIZE: &str = "size";
pub const SCALE: &str = "scale";
pub const DEPTH: &str = "depth";
pub const TRANSPARENT: &str = "transparent";
pub const WHOLE: &str = "whole";
const TICKED: &str = "yes";

#[derive(Clone, Default, PartialEq)]
pub struct Form {
    pub kind: FileKind,
    /// An index into the kind's formats.
    format: usize,
    /// Each kind remembers its own.
    texts: BTreeMap<(FileKind, String), String>,
}

fn label_of(flag: &str) -> String {
    let wording = WORDING.iter().find(|wording| wording.0 == flag);
    wording.map_or_else(|| widgets::capitalized(flag.trim_end_matches("-mm")), |wording| wording.1.into())
}

/// A message that names the tab's fields where it named flags.
pub fn in_own_words(message: &str) -> String {
    let (mut pieces, mut said) = (message.split("--"), String::new());
    said.extend(pieces.next());
    for piece in pieces {
        let (flag, rest) = piece.split_at(
            piece.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-').unwrap_or(piece.len()),
        );
        said += &match (flag, rest.strip_prefix(" depth=")) {
            ("set", Some(depth)) => format!("set Depth to {depth}"),
            ("center" | "span" | "zoom", _) => format!("the view{rest}"),
            _ if flag.len() > 1 => format!("{}{rest}", label_of(flag)),
            _ => format!("--{piece}"),
        };
    }
    said
}

/// The picture's size in points, in which a stroke is as many pixels wide as the style says.
pub fn size_on_screen(studio: &Studio) -> Size {
    let side = |pixels: u32| ((f64::from(pixels) / studio.density).round() as u32).max(1);
    Size { width: side(studio.camera.size.width), height: side(studio.camera.size.height) }
}

impl Form {
    fn formats(&self) -> Vec<&'static (FileKind, &'static str, &'static str, &'static str)> {
        FORMATS
            .iter()
            .filter(|format| format.0 == self.kind && !(crate::platform::IS_BROWSER && format.1 == "mp4"))
            .collect()
    }

    pub fn extension(&self) -> &'static str {
        self.formats()[self.format].1
    }

    /// What was typed in a field, unless it is empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.texts.get(&(self.kind, name.to_owned())).map(|text| text.trim()).filter(|text| !text.is_empty())
    }

    /// Whether the format is cut to a view.
    pub fn takes_view(&self) -> bool {
        self.export_format().is_none_or(|format| format.takes("center"))
    }

    fn export_format(&self) -> Option<export::Format> {
        export::Format::ALL.into_iter().find(|format| format.extension() == self.extension())
    }

    /// The flags of the command's own options that the format takes.
    fn flags(&self) -> Vec<Arg> {
        fn taken<T: Args>(takes: impl Fn(&str) -> bool) -> Vec<Arg> {
            flags::declared::<T>().into_iter().filter(|flag| flag.get_long().is_some_and(&takes)).collect()
        }
        match (self.kind, self.export_format()) {
            (FileKind::Film, _) => {
                taken::<film::FilmOptions>(|flag| !self.extension().is_empty() || film::FilmFormat::Stills.takes(flag))
            }
            (FileKind::Picture, _) => flags::declared::<export::png::PosterOptions>(),
            (_, Some(format)) => {
                // A drawing is for a pen or for a laser, and shows only the fields of that one.
                let (cuts, for_laser) = (
                    self.text("cut").is_some() && format.takes("cut"),
                    ["line-mm", "kerf-mm", "border", "border-mm", "engrave"],
                );
                let for_either = ["width-mm", "paper", "margin-mm", "cut", "r12"];
                taken::<export::Options>(|flag| {
                    format.takes(flag)
                        && (!format.is_drawing() || for_either.contains(&flag) || for_laser.contains(&flag) == cuts)
                })
            }
            _ => Vec::new(),
        }
    }

    /// Those of the flags that are filled in, as words of a command.
    pub fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        for flag in self.flags() {
            let name = flag.get_long().unwrap_or_default();
            let values =
                self.text(name).into_iter().flat_map(str::lines).map(str::trim).filter(|line| !line.is_empty());
            for value in values {
                words.push(format!("--{name}"));
                words.extend(flag.get_action().takes_values().then(|| value.to_owned()));
            }
        }
        words
    }

    pub fn show(&mut self, ui: &mut Ui, studio: &Studio) {
        if let Some(chosen) = widgets::segments(ui, &KINDS.map(|kind| kind.1), Some(self.kind as usize)) {
            (self.kind, self.format) = (KINDS[chosen].0, 0);
        }
        let names: Vec<&str> = self.formats().iter().map(|format| format.2).collect();
        if names.len() > 1 {
            self.format = widgets::segments(ui, &names, Some(self.format)).unwrap_or(self.format);
        }
        hint(ui, self.formats()[self.format].3);
        if self.kind == FileKind::Film {
            hint(ui, "It films what is playing, unless you choose something below.");
        }
        ui.add_space(4.0);
        if matches!(self.kind, FileKind::Picture | FileKind::Film) {
            self.field(
                ui,
                SIZE,
                ("Size", "The width and the height, as in 1920x1080."),
                &size_on_screen(studio).to_string(),
                "px",
            );
            if self.kind == FileKind::Picture {
                let help = "This many times the pixels each way, strokes included.";
                self.field(ui, SCALE, ("Scale", help), &studio.density.to_string(), "×");
            }
            self.tick(ui, TRANSPARENT, ("Transparent", "Leave the background out."));
        } else {
            let depth = studio.editor.scene().depth(None).to_string();
            if studio.editor.scene().has_depth() {
                self.field(ui, DEPTH, ("Depth", "Export at another depth than the scene's."), &depth, "");
            }
            if self.takes_view() && !studio.camera.is_fitted() {
                self.tick(ui, WHOLE, ("Uncropped", "Export the whole fractal, and not only what is in view."));
            }
        }
        self.flags().iter().for_each(|flag| self.flag(ui, flag));
    }

    fn flag(&mut self, ui: &mut Ui, flag: &Arg) {
        let (name, help) = (flag.get_long().unwrap_or_default(), flag.get_help().map(|help| format!("{help}.")));
        let unit = if name.ends_with("-mm") { "mm" } else { "" };
        let (wording, label) = (WORDING.iter().find(|wording| wording.0 == name), label_of(name));
        let usual = match (name, flag.get_default_values()) {
            ("width-mm", _) => self.export_format().map(|format| format.usual_width_mm().to_string()),
            (_, [default]) => Some(default.to_string_lossy().into_owned()),
            _ => wording.map(|wording| wording.2.into()),
        };
        let (names, usual) = ((&*label, help.as_deref().unwrap_or_default()), usual.unwrap_or_default());
        match flag.get_action() {
            ArgAction::SetTrue => self.tick(ui, name, names),
            ArgAction::Append => {
                self.edit(ui, name, names, "", |text| TextEdit::multiline(text).desired_rows(2).hint_text(usual))
            }
            _ => self.field(ui, name, names, &usual, unit),
        }
    }

    fn field(&mut self, ui: &mut Ui, name: &str, names: (&str, &str), usual: &str, unit: &str) {
        self.edit(ui, name, names, unit, |text| TextEdit::singleline(text).hint_text(usual.to_owned()));
    }

    fn edit(
        &mut self,
        ui: &mut Ui,
        name: &str,
        (label, help): (&str, &str),
        unit: &str,
        edit: impl FnOnce(&mut String) -> TextEdit,
    ) {
        /// The room that is kept for a unit, so that all fields end in line.
        const UNIT_WIDTH: f32 = 34.0;
        let text = self.texts.entry((self.kind, name.to_owned())).or_default();
        widgets::row(ui, label, help, |ui| {
            let edit = edit(text).id_salt(name).desired_width(ui.available_width() - UNIT_WIDTH);
            ui.add(edit.margin(egui::Margin::symmetric(6, 3))).accessible_name(format!("{label} field"));
            ui.weak(unit);
        });
    }

    fn tick(&mut self, ui: &mut Ui, name: &str, (label, help): (&str, &str)) {
        let mut ticked = self.text(name).is_some();
        widgets::row(ui, label, help, |ui| {
            ui.add(egui::Checkbox::without_text(&mut ticked))
                .accessible_name(format!("{label} box"))
                .on_hover_text(help);
        });
        self.texts.insert((self.kind, name.to_owned()), if ticked { TICKED } else { "" }.into());
    }
}
