//! The Export tab's words for the fields of an export, beside its controls and in messages.

use crate::error::{Mention, worded};
use crate::viewer::widgets::capitalized;

/// Each field's name, its label, what it shows while it is empty if not its usual text, and its tooltip.
const FIELDS: &[(&str, &str, &str, &str)] = &[
    ("size", "Size", "", "The width and the height in pixels, such as 1920x1080."),
    ("center", "the view", "", ""),
    ("scale", "Scale", "", "Multiplies the width and the height. 2 gives the same picture with twice the resolution."),
    ("transparent", "Transparent", "", "Leave the background out."),
    (
        "no-scene",
        "No scene",
        "",
        "Leave the scene out of the PNG, as for a picture that is to be sold. It then does not open again.",
    ),
    (
        "each",
        "Figures",
        "one; try depth=0..4",
        "Put a figure for each value on one sheet, as in depth=0..4, seed=1..12 or angle=60,72,90.",
    ),
    ("columns", "Columns", "automatic", "How many figures stand in a row."),
    ("caption", "Caption", "none", "Words under a single figure, or over several in place of the title."),
    ("merged", "Merged", "", "Write one mesh, for programs that know no instances. The file is larger."),
    ("outline", "Flat outline", "", "Make a flat solid of the figure's outline, as the camera sees it."),
    ("loop", "Loop", "", "Stop a step short of the end, so that a film that ends as it began loops without a stutter."),
    ("depth", "Depth", "", "Export at another depth than the one on screen. A pen or a printer needs a low one."),
    ("whole", "Uncropped", "", "Export the whole fractal, and not only the part that is in view."),
    (
        "paper",
        "Paper",
        "none; try A4 or 300x200",
        "Fit a sheet: A0 to A6, letter, legal, tabloid, or a size in millimetres.",
    ),
    ("orientation", "Orientation", "auto", "Which way up the sheet is. Auto suits what is in view."),
    (
        "stroke-scale",
        "Strokes ×",
        "",
        "Makes strokes this many times as wide in the file. Left empty, they look as they do on screen.",
    ),
    (
        "dpi",
        "Dots an inch",
        "not recorded",
        "The resolution for printing. With a paper size, it decides the number of pixels.",
    ),
    ("width-mm", "Width", "", "How wide the fractal is made."),
    (
        "margin-mm",
        "Margin",
        "automatic",
        "The empty space round the fractal. On paper it is 10 mm unless you change it.",
    ),
    ("compact", "Compact", "", "Write each repeated part only once, which makes the SVG far smaller."),
    ("plot", "Plot", "", "Write paths for a pen plotter: joined up, with nothing hidden or drawn twice."),
    (
        "hatch-mm",
        "Hatch fills",
        "off",
        "Plot filled shapes as parallel lines this far apart. In space, what is in the shade is hatched.",
    ),
    ("round-mm", "Round by", "off", "Plot each corner as an arc that starts up to this far from it."),
    (
        "pen-mm",
        "Pen width",
        "",
        "The width of the pen's line. Thinner shapes are drawn as one line, and a design's smaller shapes are left out.",
    ),
    (
        "pens",
        "Pens",
        "automatic; try 2 or red, navy",
        "Plot with at most this many colours, or with these inks. Each has a layer of its own.",
    ),
    (
        "max-vertices",
        "Split at",
        "no limit",
        "Split any path with more vertices than this, for a machine with a limit.",
    ),
    ("pen-up", "Pen up", "", "The lines of G-code that lift the pen."),
    ("pen-down", "Pen down", "", "The lines of G-code that lower the pen."),
    ("feed", "Speed", "2000 mm a minute", "How fast the pen draws, in millimetres a minute."),
    ("cut", "Laser cut", "", "Write closed outlines for a laser cutter, in place of lines for a pen."),
    ("line-mm", "Line width", "", "How wide the fractal's lines are made. In space, no part or joint is thinner."),
    ("kerf-mm", "Kerf", "0", "The width that the beam burns away. Each cut moves outwards by half of it."),
    ("border", "Border", "none", "Add a rim round the fractal, which holds it together."),
    ("border-mm", "Border width", "", "The width of the rim."),
    ("engrave", "Engrave", "", "Cut only along the border, and engrave the fractal on the piece."),
    ("r12", "Release 12", "", "Write the DXF of AutoCAD's release 12, which older cutters need."),
    ("height-mm", "Height", "", "How far the fractal stands above its base."),
    ("base-mm", "Base", "", "The thickness of a plate under the fractal, which holds it together. 0 means none."),
    ("nozzle-mm", "Nozzle", "", "The width of your printer's nozzle. You are warned of detail that is finer."),
    ("layers", "Layers", "", "Stack this many views, each closer than the one below. Set Zoom to as well."),
    ("zoom-to", "Zoom to", "1", "How many times closer the last frame or layer is than the first."),
    ("frames", "Frames", "", "How many frames the film has."),
    ("fps", "Frame rate", "", "How many frames are shown in a second."),
    (
        "to",
        "End at",
        "none; try angle=60",
        "The values in the last frame. The film moves to them from those on screen.",
    ),
    ("draw", "Draw", "", "Film the fractal as a pen would draw it."),
    ("grow", "Grow", "", "Film the levels one by one, from the first to the depth on screen."),
    ("dive", "Dive", "", "Film the autopilot's dive: a million times closer, or as far as Zoom to says."),
    ("orbit", "Turn round", "none; try 360", "Film the figure as it turns round by so many degrees."),
    ("bounce", "Bounce", "", "Go there and back, slowing at both ends, so that the film loops without a jump."),
    ("only", "Only frames", "all; try 0..30", "Make only these frames, so that several machines can share a film."),
];

/// What the tab says about one field.
pub struct Wording<'a> {
    pub label: &'a str,
    pub placeholder: &'a str,
    pub help: &'a str,
}

impl<'a> Wording<'a> {
    /// A field that the tab lacks goes by its name.
    pub fn of(name: &'a str) -> Self {
        let (_, label, placeholder, help) =
            *FIELDS.iter().find(|field| field.0 == name).unwrap_or(&(name, name, "", ""));
        Self { label, placeholder, help }
    }
}

/// An export's error or notice, in the words of the window's controls.
pub fn with_labels(message: &str) -> String {
    worded(message, |mention| match mention {
        Mention::Field(name) => Wording::of(name).label.into(),
        Mention::Setting(key, value) => {
            format!("set {} to {value}", capitalized(&key.trim_start_matches("style.").replace('_', " ")))
        }
    })
}

#[test]
fn a_message_names_flags_in_a_terminal_and_controls_in_the_tab() {
    use crate::export::options::{CENTER, WIDTH_MM};
    let message = format!("F--F; check {CENTER} or {WIDTH_MM}, or {}", Mention::Setting("style.stroke", "red"));
    assert_eq!(with_labels(&message), "F--F; check the view or Width, or set Stroke to red");
    assert_eq!(
        crate::Error::input(message).to_string(),
        "F--F; check --center or --width-mm, or --set style.stroke=red"
    );
}
