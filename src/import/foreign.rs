//! Names the files of other fractal programs, which do not open.

use crate::error::{Error, Result};

/// What such a file is, its extensions, and how a line of it starts where no file of ours has such a line.
const FOREIGN: &[(&str, &[&str], &[&str])] = &[
    ("a fractal flame, of Apophysis, flam3 or JWildfire", &["flame", "flam3"], &["<flame", "<xform"]),
    ("a file of IFStile", &["aifs"], &["$dim=", "$dim ="]),
    ("a world of Chaotica", &["chaos"], &["<IFS name="]),
    ("a file of Mandelbulb 3D", &["m3p", "m3i", "m3f"], &["Mandelbulb3Dv"]),
    ("a file of Mandelbulber", &["fract"], &["# Mandelbulber settings file"]),
    ("a file of Ultra Fractal", &["upr", "ufr", "ufm"], &[]),
    ("a location of Kalles Fraktaler", &["kfr"], &[]),
    ("a position of XaoS", &["xpf", "xaf"], &["(initstate)"]),
    ("one of Fractint's formula or parameter files", &["frm", "par"], &[]),
    ("a shader, as Fragmentarium has them", &["frag"], &[]),
    ("a scene of POV-Ray", &["pov"], &[]),
    ("a model of OpenSCAD", &["scad"], &[]),
];

fn refusal(what: Option<&str>) -> Result<()> {
    what.map_or(Ok(()), |what| {
        Err(Error::input(format!("it is {what}, which dragonfold does not read. {}", super::format::WHAT_OPENS)))
    })
}

/// `extension` is in small letters.
pub fn refuse_extension(extension: &str) -> Result<()> {
    refusal(FOREIGN.iter().find(|row| row.1.contains(&extension)).map(|row| row.0))
}

pub fn refuse_text(text: &str) -> Result<()> {
    let has = |starts: &[&str]| {
        text.lines().take(200).any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
    };
    refusal(FOREIGN.iter().find(|row| has(row.2)).map(|row| row.0))
}
