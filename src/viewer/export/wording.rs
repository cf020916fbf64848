//! The Export tab's words for the commands' flags, in its fields and in messages.

use clap::Arg;

use crate::viewer::widgets::capitalized;

/// Each field's name, its label, what it shows while it is empty, and its tooltip.
/// What is left empty here, and any flag that is not listed, takes its words from the flag's own help.
const FIELDS: &[(&str, &str, &str, &str)] = &[
    ("size", "Size", "", "The width and the height in pixels, such as 1920x1080."),
    ("scale", "Scale", "", "Multiplies the width and the height. 2 gives the same picture with twice the resolution."),
    ("transparent", "Transparent", "", "Leave the background out."),
    ("depth", "Depth", "", "Export at another depth than the one on screen. A pen or a printer needs a low one."),
    ("whole", "Uncropped", "", "Export the whole fractal, and not only the part that is in view."),
    (
        "paper",
        "Paper",
        "A4, letter, or 300x200",
        "Fit a sheet: A0 to A6, letter, legal, tabloid, or a size in millimetres.",
    ),
    ("dpi", "Dots an inch", "300", "The resolution for printing. With a paper size, it decides the number of pixels."),
    ("width-mm", "Width", "", "How wide the fractal is made."),
    (
        "margin-mm",
        "Margin",
        "automatic",
        "The empty space round the fractal. On paper it is 10 mm unless you change it.",
    ),
    ("compact", "Compact", "", "Write each repeated part only once, which makes the SVG far smaller."),
    ("plot", "Plot", "", "Write paths for a pen plotter: joined up, with nothing hidden or drawn twice."),
    ("hatch-mm", "Hatch fills", "off", "Plot filled shapes as parallel lines this far apart."),
    ("round-mm", "Round by", "off", "Plot each corner as an arc that starts up to this far from it."),
    ("pen-mm", "Pen width", "", "The width of the pen's line. You are warned of detail that is finer."),
    ("pens", "Pens", "automatic", "Plot with at most this many colours, each in a layer of its own."),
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
    ("line-mm", "Line width", "", "How wide the fractal's lines are made."),
    ("kerf-mm", "Kerf", "0", "The width that the beam burns away. Each cut moves outwards by half of it."),
    ("border", "Border", "", "Add a rim round the fractal, which holds it together."),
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
        "angle=60, one a line",
        "The values in the last frame. The film moves to them from those on screen.",
    ),
    ("draw", "Draw", "", "Film the fractal as a pen would draw it."),
    ("grow", "Grow", "", "Film the levels one by one, from the first to the depth on screen."),
    ("dive", "Dive", "", "Film the autopilot's dive: a million times closer, or as far as Zoom to says."),
    ("bounce", "Bounce", "", "Go there and back, slowing at both ends, so that the film loops without a jump."),
    ("only", "Only frames", "all, or 0..30", "Make only these frames, so that several machines can share a film."),
];

/// What the tab says about one field.
pub struct Wording {
    pub label: String,
    pub placeholder: String,
    pub help: String,
}

impl Wording {
    pub fn of(name: &str) -> Self {
        match FIELDS.iter().find(|field| field.0 == name) {
            Some(&(_, label, placeholder, help)) => {
                Self { label: label.into(), placeholder: placeholder.into(), help: help.into() }
            }
            None => {
                let label = capitalized(&name.trim_end_matches("-mm").replace('-', " "));
                Self { label, placeholder: String::new(), help: String::new() }
            }
        }
    }

    pub fn of_flag(flag: &Arg) -> Self {
        let mut wording = Self::of(flag.get_long().unwrap_or_default());
        let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
        let (help, default) = help.split_once(" [default: ").unwrap_or((&help, ""));
        if wording.help.is_empty() {
            wording.help = format!("{}.", without_flags(help));
        }
        if let [default] = flag.get_default_values() {
            wording.placeholder = default.to_string_lossy().into();
        } else if wording.placeholder.is_empty() {
            wording.placeholder = default.trim_end_matches(']').into();
        }
        wording
    }
}

/// Rewrites a command's message so that it names the window's controls where it named flags.
pub fn without_flags(message: &str) -> String {
    let mut pieces = message.split("--");
    let mut text = pieces.next().unwrap_or_default().replace("the argument ", "");
    for piece in pieces {
        let end = piece.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-').unwrap_or(piece.len());
        let (flag, rest) = piece.split_at(end);
        // clap follows a flag with the name of its value, as in `--width-mm <W>`.
        let rest = rest.strip_prefix(" <").and_then(|rest| rest.split_once('>')).map_or(rest, |(_, rest)| rest);
        let assignment = rest.strip_prefix(' ').and_then(|rest| rest.split_once('=')).filter(|it| !it.0.contains(' '));
        text += &match (flag, assignment) {
            ("set", Some((key, value))) => {
                format!("set {} to {value}", capitalized(&key.trim_start_matches("style.").replace('_', " ")))
            }
            ("set", None) => format!("set{rest}"),
            ("center" | "span" | "zoom", _) => format!("the view{rest}"),
            _ if flag.len() > 1 => format!("{}{rest}", Wording::of(flag).label),
            _ => format!("--{piece}"),
        };
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_name_controls_instead_of_flags() {
        for (message, expected) in [
            ("depth 9 would fit (--set depth=9)", "depth 9 would fit (set Depth to 9)"),
            ("an outline (--set style.stroke=black)", "an outline (set Stroke to black)"),
            ("it has no value; --set one", "it has no value; set one"),
            ("invalid value 'x' for '--width-mm <W>': no", "invalid value 'x' for 'Width': no"),
            ("the argument '--compact' cannot be used with '--plot'", "'Compact' cannot be used with 'Plot'"),
            ("check --center, or the rule F--F", "check the view, or the rule F--F"),
        ] {
            assert_eq!(without_flags(message), expected);
        }
    }
}
