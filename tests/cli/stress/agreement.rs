//! Random scenes must look alike in `auto` and `exact` detail, on the GPU and the CPU, and as an SVG.

use std::process::Command;

use super::dice::{Dice, KINDS, has_depth};
use super::{attempt, count, try_seeds};
use crate::films::pixels;
use crate::support::Desk;

const WIDTH: usize = 96;
const HEIGHT: usize = 72;

/// Pictures are compared in squares of this many pixels a side, because each rasteriser smooths edges in its own way.
const BLOCK: usize = 6;

/// The greatest share of the ink that may differ: between the two painters, between the two details, and from librsvg.
const PAINTERS: f64 = 0.02;
const DETAILS: f64 = 0.04;
const SVG: f64 = 0.05;

/// The same where there are stamps and splats, which sample their shapes.
const SPLATS: f64 = 0.05;
const STAMPS: f64 = 0.09;

/// In a picture a design's primitives are nearly a pixel wider than in an SVG, as they are in Context Free.
const DESIGN_SVG: f64 = 0.13;

/// librsvg takes too long over more shapes.
const MAX_SVG_SHAPES: f64 = 5000.0;

/// The mean premultiplied colour of each block, from 0 to 1, in a picture that is enlarged by `scale`.
fn blocks(rgba: &[u8], scale: usize) -> Vec<f64> {
    let (width, side) = (WIDTH * scale, BLOCK * scale);
    assert_eq!(rgba.len(), 4 * width * HEIGHT * scale);
    let mut means = vec![0.0; rgba.len() / (side * side)];
    for (n, pixel) in rgba.chunks(4).enumerate() {
        let block = n / width / side * (width / side) + n % width / side;
        for (mean, value) in means[4 * block..].iter_mut().zip([pixel[0], pixel[1], pixel[2], u8::MAX]) {
            *mean += f64::from(value) * f64::from(pixel[3]) / (255 * 255 * side * side) as f64;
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
        scene = if !has_depth(&text) {
            format!("--size {WIDTH}x{HEIGHT}")
        } else {
            format!("--size {WIDTH}x{HEIGHT} --set depth={depth}")
        };
        shapes = count(desk, &scene)?.filter(|&shapes| shapes < 300e3);
        if shapes.is_some() || !has_depth(&text) {
            break;
        }
    }
    let Some(shapes) = shapes else { return Ok(false) };
    let scene = format!("scene.toml {scene} --zoom {}", dice.word("1 1 1 0.7 2 6"));
    let draw = |how: &str| -> Result<Option<Vec<f64>>, String> {
        Ok(attempt(desk, &format!("render {scene} {how} -o out.png"))?
            .map(|_| blocks(&pixels(&desk.path("out.png")), 1)))
    };
    let Some(reference) = draw("--detail exact --backend cpu")? else { return Ok(false) };
    let also = |how: &str| draw(how)?.ok_or(format!("{scene} is refused only with {how}"));
    // A closed shape is three lines or more.
    let lines =
        shapes * if ["specs", "triangle-tree", "shape"].iter().any(|word| text.contains(word)) { 3.0 } else { 1.0 };
    let (auto, is_sampled) = (also("--backend cpu")?, lines > 100e3 && !text.contains("cfdg"));
    let mut pairs = vec![
        ("auto", disagreement(&auto, &reference), if is_sampled { STAMPS } else { DETAILS }),
        ("wgpu in auto", disagreement(&also("--backend gpu")?, &auto), PAINTERS),
        (
            "wgpu in exact",
            disagreement(&also("--detail exact --backend gpu")?, &reference),
            if is_sampled { SPLATS } else { PAINTERS },
        ),
    ];
    // An SVG's light is simpler than a picture's, so figures in space are compared in their bare colours.
    let bare = "--set style.shading=flat";
    let (scene, reference) = (format!("{scene} {bare}"), also(&format!("{bare} --backend cpu --detail exact"))?);
    // An SVG has no glow, and librsvg blends in eight bits, which rounds very faint shapes.
    let is_blank = reference.chunks(4).all(|block| block == &reference[..4]);
    if shapes <= MAX_SVG_SHAPES && !is_blank && !text.contains("opacity = 0.01") && !text.contains("density") {
        attempt(desk, &format!("export {scene} -o plain.svg"))?.ok_or(format!("{scene} is refused only as an SVG"))?;
        // Only a scene whose pieces repeat has a compact form.
        let compact = attempt(desk, &format!("export {scene} --compact -o compact.svg"))?.map(|_| "compact.svg");
        for file in ["plain.svg"].into_iter().chain(compact) {
            // Smoothed edges that lie on each other add up, in librsvg as in our floats. Sampled ones do not.
            let [smoothed, sampled] = [1, 8].map(|scale| {
                let arguments = format!("-w {} -h {} -o out.png {file}", WIDTH * scale, HEIGHT * scale);
                let status =
                    Command::new("rsvg-convert").args(arguments.split(' ')).current_dir(desk.path("")).status();
                assert!(
                    status.expect("rsvg-convert is installed").success(),
                    "librsvg cannot draw {file} of {scene}:\n{text}"
                );
                disagreement(&blocks(&pixels(&desk.path("out.png")), scale), &reference)
            });
            pairs.push((file, smoothed.min(sampled), if text.contains("cfdg") { DESIGN_SVG } else { SVG }));
        }
    }

    let faults: Vec<String> =
        pairs.iter().filter(|(_, off, most)| off > most).map(|(how, off, _)| format!("{how}: {off:.3}")).collect();
    if faults.is_empty() { Ok(true) } else { Err(format!("{scene} ({shapes} shapes) differs with {faults:?}")) }
}

#[test]
fn random_scenes_look_alike_however_they_are_drawn() {
    try_seeds("pictures", 4 * KINDS.len(), false, |desk, dice, _| compare(desk, dice));
}
