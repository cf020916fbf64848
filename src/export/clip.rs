//! Cuts lines and polygons to a rectangle.

use kurbo::{Line, Point, Rect};

use crate::graph::Polyline;

/// The four sides of `rect`, each as how far a point is inside it.
fn sides(rect: Rect) -> [impl Fn(Point) -> f64; 4] {
    [(1.0, 0.0, rect.x0), (-1.0, 0.0, -rect.x1), (0.0, 1.0, rect.y0), (0.0, -1.0, -rect.y1)]
        .map(|(x, y, offset)| move |point: Point| x * point.x + y * point.y - offset)
}

/// Whether all of `points` are in `rect` or on its edge.
fn holds(rect: Rect, points: &[Point]) -> bool {
    points.iter().all(|&point| sides(rect).iter().all(|inside| inside(point) >= 0.0))
}

/// The part of a line that is in `rect`.
fn line(mut line: Line, rect: Rect) -> Option<Line> {
    for inside in sides(rect) {
        match (inside(line.p0), inside(line.p1)) {
            (start, end) if start < 0.0 && end < 0.0 => return None,
            (start, end) if start < 0.0 => line.p0 = line.p1.lerp(line.p0, end / (end - start)),
            (start, end) if end < 0.0 => line.p1 = line.p0.lerp(line.p1, start / (start - end)),
            _ => {}
        }
    }
    Some(line)
}

/// Hands `visit` the stretches of an outline that are in `rect`: all of it, if there is no rectangle.
pub fn outline<E>(
    whole: &Polyline,
    rect: Option<Rect>,
    mut visit: impl FnMut(&Polyline) -> Result<(), E>,
) -> Result<(), E> {
    let Some(rect) = rect.filter(|&rect| !holds(rect, &whole.points)) else { return visit(whole) };
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    let parts = whole.points.windows(2).filter_map(|ends| line(Line::new(ends[0], ends[1]), rect));
    for part in parts.filter(|part| part.p0 != part.p1) {
        match stretches.last_mut() {
            Some(stretch) if stretch.last() == Some(&part.p0) => stretch.push(part.p1),
            _ => stretches.push(vec![part.p0, part.p1]),
        }
    }
    stretches.into_iter().try_for_each(|points| visit(&Polyline { points, closed: false }))
}

/// Sutherland and Hodgman's clipping: the ring covers the same part of `rect`, and nothing outside.
/// Both rings repeat their first point. With no rectangle it stays whole.
pub fn ring(points: &[Point], rect: Option<Rect>) -> Vec<Point> {
    rect.into_iter().flat_map(sides).fold(points.to_vec(), |ring, inside| {
        let mut kept = Vec::new();
        for ends in ring.windows(2) {
            let (start, end) = (inside(ends[0]), inside(ends[1]));
            if start >= 0.0 {
                kept.push(ends[0]);
            }
            if (start < 0.0) != (end < 0.0) {
                kept.push(ends[0].lerp(ends[1], start / (start - end)));
            }
        }
        kept.extend(kept.first().copied());
        kept
    })
}
