//! Plots in the languages of the machines themselves: G-code and HPGL.

use std::io::Write;

use clap::Args;
use kurbo::Point;

use crate::error::Result;
use crate::export::flags;
use crate::export::plot::Plot;
use crate::job::Job;

const HPGL_UNITS_PER_MM: f64 = 40.0;
const USUAL_PEN_UP: &str = "G0 Z5";
const USUAL_PEN_DOWN: &str = "G0 Z0";
const USUAL_FEED: f64 = 2000.0;

#[derive(Args, Clone, Debug, Default)]
#[group(skip)]
pub struct GcodeOptions {
    /// The line of G-code that lifts the pen; may repeat [default: G0 Z5]
    #[arg(long, value_name = "LINE")]
    pen_up: Vec<String>,
    /// The line of G-code that lowers the pen; may repeat [default: G0 Z0]
    #[arg(long, value_name = "LINE")]
    pen_down: Vec<String>,
    /// The speed of drawing, in millimetres a minute [default: 2000]
    #[arg(long, value_name = "F", value_parser = flags::millimetres, allow_negative_numbers = true)]
    feed: Option<f64>,
}

pub fn gcode(plot: &Plot, title: &str, options: &GcodeOptions, file: &mut impl Write, job: &Job) -> Result<()> {
    let lines = |given: &[String], usual: &str| if given.is_empty() { usual.to_owned() } else { given.join("\n") };
    let (up, down) = (lines(&options.pen_up, USUAL_PEN_UP), lines(&options.pen_down, USUAL_PEN_DOWN));
    // Controllers act on signs such as `!`, `~` and `%` even in a comment, and their lines are short.
    let title: String = title
        .chars()
        .take(50)
        .map(|letter| if letter.is_ascii_alphanumeric() || "-.,".contains(letter) { letter } else { ' ' })
        .collect();
    writeln!(file, "; Title: {}\nG21\nG90\n{up}", title.trim())?;
    for (n, (layer, name)) in plot.layers.iter().zip(plot.layer_names()).enumerate() {
        writeln!(file, "; Pen {name}{}", if n > 0 { "\nM0" } else { "" })?;
        for path in &layer.paths {
            job.check()?;
            writeln!(file, "G0 X{:.3} Y{:.3}\n{down}", path.points[0].x, path.points[0].y)?;
            for (n, Point { x, y }) in path.points[1..].iter().enumerate() {
                writeln!(
                    file,
                    "G1 X{x:.3} Y{y:.3}{}",
                    if n == 0 { format!(" F{}", options.feed.unwrap_or(USUAL_FEED)) } else { String::new() }
                )?;
            }
            writeln!(file, "{up}")?;
        }
    }
    Ok(writeln!(file, "G0 X0 Y0\nM2")?)
}

/// The title is left out: HPGL has no comments, and a plotter would take its letters for commands.
pub fn hpgl(plot: &Plot, file: &mut impl Write, job: &Job) -> Result<()> {
    writeln!(file, "IN;PA;")?;
    for (layer, number) in plot.layers.iter().zip(1..) {
        writeln!(file, "SP{number};")?;
        for path in &layer.paths {
            job.check()?;
            for (n, point) in path.points.iter().enumerate() {
                let [x, y] = [point.x, point.y].map(|mm| (mm * HPGL_UNITS_PER_MM).round() as i64);
                writeln!(file, "{}{x},{y};", if n == 0 { "PU" } else { "PD" })?;
            }
        }
    }
    Ok(writeln!(file, "PU;SP0;")?)
}
