//! Cuts a shape that is far larger than the picture down to a window, before it loses digits.

use kurbo::Rect;

use crate::graph::{Contour, Outline, Segment};
use crate::math::{Real, Vector};

/// The outline as straight lines within `tolerance`, moved onto the border of `window` wherever it
/// leaves it. Inside the window it is stroked and filled as before.
pub fn clip<R: Real>(outline: &Outline<R>, window: Rect, tolerance: f64) -> Outline<f64> {
    let clipped = |contour: &Contour<R>| {
        let mut points = contour.flatten(tolerance, Some(window));
        // Sutherland and Hodgman's method: one side after another, each turned to be the left one.
        for left in [window.x0, window.y0, -window.x1, -window.y1] {
            points = right_of(&points, &R::of(left), contour.closed);
            points = points.into_iter().map(|point| Vector::new(point.y, -point.x)).collect();
        }
        let mut points = points.iter().map(|point| Vector::new(point.x.to_f64(), point.y.to_f64()));
        Some(Contour { start: points.next()?, segments: points.map(Segment::Line).collect(), closed: contour.closed })
    };
    Outline(outline.0.iter().filter_map(clipped).collect())
}

fn right_of<R: Real>(points: &[Vector<R>], left: &R, closed: bool) -> Vec<Vector<R>> {
    let mut kept: Vec<Vector<R>> = points.first().filter(|first| first.x >= *left).cloned().into_iter().collect();
    for (from, to) in points.iter().zip(points.iter().skip(1)) {
        if (from.x >= *left) != (to.x >= *left) {
            let share = (left.clone() - from.x.clone()) / (to.x.clone() - from.x.clone());
            kept.push(Vector::new(left.clone(), from.y.clone() + (to.y.clone() - from.y.clone()) * share));
        }
        if to.x >= *left {
            kept.push(to.clone());
        }
    }
    if closed && kept.first() != kept.last() {
        kept.push(kept[0].clone());
    }
    kept
}

#[cfg(test)]
mod tests {
    use kurbo::{Affine, Shape};

    use super::*;
    use crate::math::Big;

    #[test]
    fn the_side_of_a_vast_triangle_crosses_the_window_in_the_right_place() {
        let corners = [(-1e100, -1e100), (1e100, 1e100), (1e100, -1e100)];
        let triangle = Outline(vec![Contour::polygon(corners.map(|(x, y)| Vector::<Big>::of(x, y)).to_vec())]);
        let area = clip(&triangle, Rect::new(0.0, 0.0, 30.0, 10.0), 0.1).to_path(Affine::IDENTITY).area();
        assert!((area.abs() - 250.0).abs() < 1e-9, "{area}");
    }
}
