//! The outline of a base shape, at any precision. Circular arcs are exact, so they stay in place at any zoom.

use std::borrow::Cow;

use kurbo::{Affine, BezPath, PathEl, Point, Rect};

use crate::math::{Real, Transform, Vector};

/// Which parts of an outline that crosses itself are inside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FillRule {
    #[default]
    NonZero,
    EvenOdd,
}

/// A curve is halved no more often than this, which is past the deepest zoom.
const MAX_HALVINGS: u32 = 500;

/// Contours that are stroked, and filled together by the even-odd rule.
#[derive(Clone, Debug)]
pub struct Outline<R>(pub Vec<Contour<R>>);

#[derive(Clone, Debug)]
pub struct Contour<R> {
    pub start: Vector<R>,
    /// Those of a closed contour end at `start`.
    pub segments: Vec<Segment<R>>,
    pub closed: bool,
}

#[derive(Clone, Debug)]
pub enum Segment<R> {
    Line(Vector<R>),
    /// A rational quadratic: its control point, the control's weight, and its end.
    Conic(Vector<R>, R, Vector<R>),
    Cubic(Vector<R>, Vector<R>, Vector<R>),
}

/// A flattened contour. A closed one repeats its first point; a dot has only one.
#[derive(Clone, Debug, PartialEq)]
pub struct Polyline {
    pub points: Vec<Point>,
    pub closed: bool,
}

impl Polyline {
    /// The closed outline of a rectangle.
    pub fn of_rect(Rect { x0, y0, x1, y1 }: Rect) -> Self {
        Self { points: [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)].map(Point::from).into(), closed: true }
    }

    pub fn under(&self, transform: Affine) -> Self {
        Self { points: self.points.iter().map(|&point| transform * point).collect(), ..*self }
    }

    /// The points, without a closed line's repeat of its first.
    pub fn vertices(&self) -> &[Point] {
        &self.points[..self.points.len() - usize::from(self.closed)]
    }

    /// The ring that a fill takes, which repeats its first point. As in SVG, an open line is closed for it.
    pub fn ring(&self) -> Option<Cow<'_, [Point]>> {
        match self.closed {
            true => Some(Cow::Borrowed(&self.points)),
            false => (self.points.len() > 2).then(|| [&self.points[..], &self.points[..1]].concat().into()),
        }
    }
}

impl<R: Real> Contour<R> {
    /// The closed contour through `corners`.
    pub fn polygon(mut corners: Vec<Vector<R>>) -> Self {
        let start = corners.first().cloned().unwrap_or_else(|| Vector::of(0.0, 0.0));
        corners.push(start.clone());
        Self { start, segments: corners.into_iter().skip(1).map(Segment::Line).collect(), closed: true }
    }

    /// The contour's points, no farther than `tolerance` from it wherever it crosses `window`.
    /// Outside the window a curve is replaced by chords that stay outside it too.
    pub fn flatten(&self, tolerance: f64, window: Option<Rect>) -> Vec<Vector<R>> {
        let mut points = vec![self.start.clone()];
        let mut waiting: Vec<(Segment<R>, u32)> = self.segments.iter().rev().map(|s| (s.clone(), 0)).collect();
        while let Some((segment, halvings)) = waiting.pop() {
            let start = &points[points.len() - 1];
            match segment.halves(start).filter(|_| halvings < MAX_HALVINGS && segment.bulges(start, tolerance, window))
            {
                Some((first, second)) => waiting.extend([(second, halvings + 1), (first, halvings + 1)]),
                None => points.push(segment.end().clone()),
            }
        }
        points
    }
}

impl<R: Real> Segment<R> {
    pub fn end(&self) -> &Vector<R> {
        match self {
            Self::Line(end) | Self::Conic(_, _, end) | Self::Cubic(_, _, end) => end,
        }
    }

    fn map<S>(&self, point: impl Fn(&Vector<R>) -> Vector<S>, weight: impl Fn(&R) -> S) -> Segment<S> {
        match self {
            Self::Line(end) => Segment::Line(point(end)),
            Self::Conic(control, w, end) => Segment::Conic(point(control), weight(w), point(end)),
            Self::Cubic(first, second, end) => Segment::Cubic(point(first), point(second), point(end)),
        }
    }

    /// Whether the curve may stray from its chord by more than `tolerance` inside `window`.
    fn bulges(&self, start: &Vector<R>, tolerance: f64, window: Option<Rect>) -> bool {
        let (first, second, reach) = match self {
            Self::Line(_) => return false,
            Self::Conic(control, ..) => (control, control, 0.5),
            Self::Cubic(first, second, _) => (first, second, 0.75),
        };
        let around = Rect::from_points(start.to_point(), self.end().to_point());
        if window.is_some_and(|window| !window.overlaps(around.union_pt(first.to_point()).union_pt(second.to_point())))
        {
            return false;
        }
        let chord = (self.end() - start).to_point().to_vec2();
        let length = chord.x.hypot(chord.y);
        let direction = if length > 0.0 { chord / length } else { kurbo::Vec2::new(1.0, 0.0) };
        [first, second].into_iter().any(|control| {
            let offset = (control - start).to_point().to_vec2();
            let stray = offset - direction * offset.dot(direction).clamp(0.0, length);
            stray.x.hypot(stray.y) * reach > tolerance.max(length * 1e-14)
                // A chord too long for f64 to place near the window is halved until it is not.
                || (window.is_some() && length * 1e-14 > tolerance)
        })
    }

    fn halves(&self, start: &Vector<R>) -> Option<(Self, Self)> {
        let half = R::of(0.5);
        let middle = |a: &Vector<R>, b: &Vector<R>| &(a + b) * &half;
        match self {
            Self::Line(_) => None,
            Self::Conic(control, weight, end) => {
                let total = R::of(1.0) + weight.clone();
                let (pull, share) = (control * weight, R::of(1.0) / total.clone());
                let (first, second) = (&(start + &pull) * &share, &(end + &pull) * &share);
                let (meeting, weight) = (middle(&first, &second), (total * half.clone()).sqrt());
                Some((Self::Conic(first, weight.clone(), meeting), Self::Conic(second, weight, end.clone())))
            }
            Self::Cubic(first, second, end) => {
                let (a, b, c) = (middle(start, first), middle(first, second), middle(second, end));
                let (d, e) = (middle(&a, &b), middle(&b, &c));
                let meeting = middle(&d, &e);
                Some((Self::Cubic(a, d, meeting), Self::Cubic(e, c, end.clone())))
            }
        }
    }
}

impl<R: Real> Outline<R> {
    fn map<S>(&self, point: impl Fn(&Vector<R>) -> Vector<S>, weight: impl Fn(&R) -> S) -> Outline<S> {
        let contour = |contour: &Contour<R>| Contour {
            start: point(&contour.start),
            segments: contour.segments.iter().map(|segment| segment.map(&point, &weight)).collect(),
            closed: contour.closed,
        };
        Outline(self.0.iter().map(contour).collect())
    }

    pub fn transformed(&self, transform: &Transform<R>) -> Self {
        self.map(|point| transform.apply(point), R::clone)
    }

    pub fn to_f64(&self) -> Outline<f64> {
        self.map(|point| Vector::new(point.x.to_f64(), point.y.to_f64()), R::to_f64)
    }

    pub fn is_curved(&self) -> bool {
        self.0.iter().flat_map(|contour| &contour.segments).any(|segment| !matches!(segment, Segment::Line(_)))
    }

    /// Whether there is anything to fill.
    pub fn has_area(&self) -> bool {
        self.0.iter().any(|contour| contour.closed || !matches!(contour.segments[..], [] | [Segment::Line(_)]))
    }
}

impl Outline<f64> {
    /// The contours as straight pieces, within `tolerance` of the curves.
    pub fn polylines(&self, tolerance: f64) -> Vec<Polyline> {
        let flat = |contour: &Contour<f64>| Polyline {
            points: contour.flatten(tolerance, None).iter().map(Vector::to_point).collect(),
            closed: contour.closed,
        };
        self.0.iter().map(flat).collect()
    }

    /// If it is a circle: what takes the circle of radius 1 round the origin to it.
    pub fn as_circle(&self) -> Option<Affine> {
        let [Contour { start, segments, closed: true }] = &self.0[..] else { return None };
        let center = start.to_point().midpoint(segments.get(1)?.end().to_point());
        let radius = start.to_point().distance(center);
        let lies_at =
            |point: &Vector<f64>, radii: f64| (point.to_point().distance(center) / radius - radii).abs() < 1e-9;
        let is_quarter = |segment: &Segment<f64>| matches!(segment, Segment::Conic(control, weight, end) if lies_at(end, 1.0) && lies_at(control, weight.recip()));
        (segments.len() == 4 && segments.iter().all(is_quarter))
            .then(|| Affine::scale(radius).then_translate(center.to_vec2()))
    }

    /// The subpaths of `path`, each closed.
    pub fn closed(path: &BezPath) -> Self {
        let vector = |point: Point| Vector::new(point.x, point.y);
        let contour = |elements: &[PathEl]| {
            let start = vector(elements[0].end_point()?);
            let mut segments: Vec<Segment<f64>> = elements
                .iter()
                .filter_map(|element| match *element {
                    PathEl::LineTo(to) => Some(Segment::Line(vector(to))),
                    PathEl::QuadTo(control, to) => Some(Segment::Conic(vector(control), 1.0, vector(to))),
                    PathEl::CurveTo(first, second, to) => {
                        Some(Segment::Cubic(vector(first), vector(second), vector(to)))
                    }
                    PathEl::MoveTo(_) | PathEl::ClosePath => None,
                })
                .collect();
            segments.extend((*segments.last()?.end() != start).then(|| Segment::Line(start.clone())));
            Some(Contour { start, segments, closed: true })
        };
        Self(path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_))).filter_map(contour).collect())
    }

    /// The transformed outline as Béziers. An arc becomes cubics that are off by 4e-6 of its radius.
    pub fn to_path(&self, transform: Affine) -> BezPath {
        let mut path = BezPath::new();
        for contour in &self.0 {
            let mut start = contour.start.clone();
            path.move_to(start.to_point());
            for segment in &contour.segments {
                match segment.halves(&start).filter(|_| matches!(segment, Segment::Conic(..))) {
                    Some((first, second)) => {
                        extend(&mut path, &start, &first);
                        extend(&mut path, first.end(), &second);
                    }
                    None => extend(&mut path, &start, segment),
                }
                start = segment.end().clone();
            }
            if contour.closed {
                path.close_path();
            }
        }
        transform * path
    }
}

fn extend(path: &mut BezPath, start: &Vector<f64>, segment: &Segment<f64>) {
    match segment {
        Segment::Line(end) => path.line_to(end.to_point()),
        Segment::Cubic(first, second, end) => path.curve_to(first.to_point(), second.to_point(), end.to_point()),
        Segment::Conic(control, weight, end) => {
            let (control, end, pull) = (control.to_point(), end.to_point(), 4.0 * weight / (3.0 + 3.0 * weight));
            path.curve_to(start.to_point().lerp(control, pull), end.lerp(control, pull), end);
        }
    }
}
