//! Finds where a picture has the most to show near its middle, for an autopilot to steer at.

use kurbo::Point;

use crate::display::ViewedModel;
use crate::geom::Size;
use crate::job::Job;
use crate::plan::{Budget, auto};

/// The search looks at a sketch of the picture's middle with this many samples a side.
const SIDE: usize = 72;

/// Edges are counted this many samples each way round a place.
const AROUND: usize = 4;

/// A sketch may take this much work.
const BUDGET: f64 = 4e6;

/// A pixel on an edge, among many others if it can be.
pub fn target(viewed: &ViewedModel, size: Size) -> Option<Point> {
    let scale = SIDE as f64 / size.shorter();
    let sketch_from_screen = kurbo::Affine::translate((SIDE as f64 / 2.0, SIDE as f64 / 2.0))
        * kurbo::Affine::scale(scale)
        * kurbo::Affine::translate(-size.rect().center().to_vec2());
    let small = ViewedModel {
        screen_from_top: sketch_from_screen * viewed.screen_from_top,
        radius_px: 0.6,
        drawn: 1.0,
        ..viewed.clone()
    };
    let side = Size { width: SIDE as u32, height: SIDE as u32 };
    let samples = auto::sketch(&small, side, &mut Budget::new(BUDGET, &Job::default())).ok()?;
    // The rim of the ink lasts at every zoom. Borders between colours are second best: a gradient's fade.
    let rim = |a: [u16; 4], b: [u16; 4]| (a[3] == 0) != (b[3] == 0);
    let border = |a: [u16; 4], b: [u16; 4]| a.iter().zip(b).any(|(a, b)| a.abs_diff(b) > 0x2000);
    let (x, y) = busiest(&samples, rim).or_else(|| busiest(&samples, border))?;
    Some(sketch_from_screen.inverse() * Point::new(x as f64 + 0.5, y as f64 + 0.5))
}

fn busiest(samples: &[[u16; 4]], differ: impl Fn([u16; 4], [u16; 4]) -> bool) -> Option<(usize, usize)> {
    let inked_edge = |n: usize| {
        let neighbours = [n.wrapping_sub(SIDE), n.wrapping_sub(1), n + 1, n + SIDE];
        let inside = (1..SIDE - 1).contains(&(n % SIDE)) && (1..SIDE - 1).contains(&(n / SIDE));
        inside && samples[n][3] > 0 && neighbours.into_iter().any(|other| differ(samples[n], samples[other]))
    };
    let edges: Vec<bool> = (0..SIDE * SIDE).map(inked_edge).collect();
    let near = |at: usize| at.saturating_sub(AROUND)..(at + AROUND + 1).min(SIDE);
    let score = |&(x, y): &(usize, usize)| {
        let count = near(y).flat_map(|y| &edges[y * SIDE..][near(x)]).filter(|&&edge| edge).count();
        let away = x.abs_diff(SIDE / 2).pow(2) + y.abs_diff(SIDE / 2).pow(2);
        1000 * count * count / (away + 4 * AROUND * AROUND)
    };
    (0..SIDE * SIDE).filter(|&n| edges[n]).map(|n| (n % SIDE, n / SIDE)).max_by_key(score)
}
