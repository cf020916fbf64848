//! The depth that `"auto"` means for a system that grows with each level.

/// With more lines than this, a curve that fills the plane turns into a blot on a screen.
const LEGIBLE_LINES: f64 = 25_000.0;

/// Where automatic depth stops for a system that grows slowly.
const DEEPEST_AUTO: usize = 32;

/// The depth that draws the most lines without passing [`LEGIBLE_LINES`], given the count at each depth from 0. If the
/// first depth that draws anything has too many already, it is that one.
pub fn legible_depth(line_counts: impl Iterator<Item = f64>) -> u32 {
    let (mut best, mut most) = (0, 0.0);
    for (lines, depth) in line_counts.take(DEEPEST_AUTO + 1).zip(0..) {
        if lines > LEGIBLE_LINES && most > 0.0 {
            break;
        }
        if lines > most {
            (best, most) = (depth, lines);
        }
    }
    best
}
