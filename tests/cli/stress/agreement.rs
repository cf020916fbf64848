//! Random scenes must look alike in `auto` and `exact` detail, on the GPU and the CPU, and as an SVG.

use std::process::Command;

use super::dice::{Dice, KINDS};
use super::{attempt, count, try_seeds};
use crate::films::pixels;
use crate::support::Desk;

const WIDTH: usize = 96;
const HEIGHT: usize = 72;

/// Pictures are compared in squares of this many pixels a side, because each rasteriser smooths edges in its own way.
const BLOCK: usize = 6;

/// The greatest share of the ink that may differ.
const TOLERANCE: f64 = 0.2;

/// librsvg takes too long over more shapes.
const MAX_SVG_SHAPES: f64 = 5000.0;

/// The mean premultiplied colour of each block, from 0 to 1.
fn blocks(rgba: &[u8]) -> Vec<f64> {
    assert_eq!(rgba.len(), 4 * WIDTH * HEIGHT);
    let mut means = vec![0.0; rgba.len() / (BLOCK * BLOCK)];
    for (n, pixel) in rgba.chunks(4).enumerate() {
        let block = n / WIDTH / BLOCK * (WIDTH / BLOCK) + n % WIDTH / BLOCK;
        for (mean, value) in means[4 * block..].iter_mut().zip([pixel[0], pixel[1], pixel[2], u8::MAX]) {
            *mean += f64::from(value) * f64::from(pixel[3]) / (255 * 255 * BLOCK * BLOCK) as f64;
        }
    }
    means
}

/// How much two pictures differ, as a share of how much they differ from a flat colour.
fn disagreement(a: &[f64], b: &[f64]) -> f64 {
    let contrast = |picture: &[f64]| {
        let from = |color: &[f64]| picture.iter().zip(color.iter().cycle()).map(|(a, b)| (a - b).abs()).sum();
        picture.chunks(4).map(from).fold(f64::MAX, f64::min)
    };
    // Without this, a few pixels would decide between two pictures that are nearly blank.
    let floor = a.len() as f64 * 0.03;
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / (contrast(a).max(contrast(b)) + floor)
}

/// Draws the desk's scene in each way, and says whether there was anything to compare.
fn compare(desk: &Desk, dice: &mut Dice) -> Result<bool, String> {
    let text = desk.read("scene.toml");
    // Stamps and splats start at 100,000 lines.
    let depths: &[u32] = if dice.one_in(4) { &[17, 11, 8, 7, 6, 5, 4, 2] } else { &[5, 3, 1] };
    let (mut scene, mut shapes) = (String::new(), None);
    for depth in depths {
        scene = if text.contains("cfdg") {
            format!("--size {WIDTH}x{HEIGHT}")
        } else {
            format!("--size {WIDTH}x{HEIGHT} --set depth={depth}")
        };
        shapes = count(desk, &scene)?.filter(|&shapes| shapes < 300e3);
        if shapes.is_some() || text.contains("cfdg") {
            break;
        }
    }
    let Some(shapes) = shapes else { return Ok(false) };
    let scene = format!("scene.toml {scene} --zoom {}", dice.word("1 1 1 0.7 2 6"));
    let draw = |how: &str| -> Result<Option<Vec<f64>>, String> {
        Ok(attempt(desk, &format!("render {scene} {how} -o out.png"))?.map(|_| blocks(&pixels(&desk.path("out.png")))))
    };
    let Some(reference) = draw("--detail exact --backend cpu")? else { return Ok(false) };
    // librsvg blends in eight bits, and so does `--backend gpu` for a design. That rounds very faint shapes.
    let is_faint = text.contains("opacity = 0.01");
    let mut others = vec![("--backend cpu", draw("--backend cpu")?)];
    if !(is_faint && text.contains("cfdg")) {
        for how in ["--backend gpu", "--detail exact --backend gpu"] {
            others.push((how, draw(how)?));
        }
    }
    // An SVG has no glow.
    let form = if dice.one_in(3) { "--compact -o out.svg" } else { "-o out.svg" };
    if shapes <= MAX_SVG_SHAPES
        && !is_faint
        && !text.contains("density")
        && attempt(desk, &format!("export {scene} {form}"))?.is_some()
    {
        let arguments = format!("-w {WIDTH} -h {HEIGHT} -o out.png out.svg");
        let status = Command::new("rsvg-convert").args(arguments.split(' ')).current_dir(desk.path("")).status();
        if !status.expect("rsvg-convert is installed").success() {
            return Err(format!("librsvg cannot draw {scene} {form}"));
        }
        others.push((form, Some(blocks(&pixels(&desk.path("out.png"))))));
    }
    let drawn = others.iter().filter_map(|(how, picture)| Some((how, disagreement(picture.as_ref()?, &reference))));
    let faults: Vec<String> =
        drawn.filter(|(_, off)| *off > TOLERANCE).map(|(how, off)| format!("{how}: {off:.2}")).collect();
    if faults.is_empty() { Ok(true) } else { Err(format!("{scene} ({shapes} shapes) differs with {faults:?}")) }
}

#[test]
fn random_scenes_look_alike_however_they_are_drawn() {
    try_seeds("pictures", KINDS.len(), false, |desk, dice, _| compare(desk, dice));
}
