//! Boxes along the axes.

use glam::{DAffine3, DMat3, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn around(center: DVec3, reach: DVec3) -> Self {
        Self { min: center - reach, max: center + reach }
    }

    pub fn of_points(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.union(Self { min: point, max: point }))
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    pub fn center(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// The longest side, or what rounding leaves of one that is far from the origin.
    pub fn side(self) -> f64 {
        self.size().max_element().max(self.center().abs().max_element() * 1e-13).max(1e-280)
    }

    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|n| DVec3::select(glam::BVec3::new(n & 1 > 0, n & 2 > 0, n & 4 > 0), self.max, self.min))
    }

    /// The box round its image.
    pub fn under(self, transform: &DAffine3) -> Self {
        Self::around(transform.transform_point3(self.center()), transform.matrix3.abs() * (self.size() / 2.0))
    }

    pub fn distance_from_origin(self) -> f64 {
        self.min.max(-self.max).max(DVec3::ZERO).max_element()
    }
}

/// The most that a matrix lengthens any vector.
pub fn stretch(matrix: &DMat3) -> f64 {
    let scale = matrix.abs().to_cols_array().into_iter().fold(0.0, f64::max);
    if scale == 0.0 {
        return 0.0;
    }
    // The greatest eigenvalue of a symmetric matrix, by the trigonometric solution of its cubic.
    let square = (*matrix / scale).transpose() * (*matrix / scale);
    let mean = (square.x_axis.x + square.y_axis.y + square.z_axis.z) / 3.0;
    let rest = square - DMat3::IDENTITY * mean;
    let spread = (rest.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>() / 6.0).sqrt();
    let angle = || (((rest / spread).determinant() / 2.0).clamp(-1.0, 1.0).acos() / 3.0).cos();
    scale * (mean + if spread < 1e-12 { 0.0 } else { 2.0 * spread * angle() }).sqrt()
}

/// The axes of the ellipsoid that a matrix makes of a ball, as a turn, and how much it lengthens each. This is Hestenes's
/// one-sided Jacobi method, which keeps the digits of a short axis.
pub fn principal_axes(matrix: &DMat3) -> (DMat3, DVec3) {
    let (mut rows, mut axes) = ([0, 1, 2].map(|n| matrix.row(n)), DVec3::AXES);
    for (first, second) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(24) {
        let (squares, product) = ([first, second].map(|n| rows[n].length_squared()), rows[first].dot(rows[second]));
        if product.abs() > 1e-14 * (squares[0] * squares[1]).sqrt() {
            let (sin, cos) = (f64::atan2(2.0 * product, squares[0] - squares[1]) / 2.0).sin_cos();
            for all in [&mut rows, &mut axes] {
                (all[first], all[second]) =
                    (all[first] * cos + all[second] * sin, all[second] * cos - all[first] * sin);
            }
        }
    }
    (DMat3::from_cols(axes[0], axes[1], axes[2]), rows.map(DVec3::length).into())
}

#[test]
fn the_principal_axes_rebuild_the_ellipsoid() {
    let matrix =
        DMat3::from_rotation_x(0.4) * DMat3::from_diagonal(DVec3::new(1e-5, -3.0, 1.0)) * DMat3::from_rotation_z(2.0);
    let (axes, lengths) = principal_axes(&matrix);
    let square = axes * DMat3::from_diagonal(lengths * lengths) * axes.transpose();
    assert!(
        square.abs_diff_eq(matrix * matrix.transpose(), 1e-12) && (lengths.min_element() / 1e-5 - 1.0).abs() < 1e-9
    );
}

#[test]
fn the_stretch_is_the_greatest_singular_value() {
    let squeezed =
        DMat3::from_rotation_x(0.4) * DMat3::from_diagonal(DVec3::new(0.2, -3.0, 1.0)) * DMat3::from_rotation_z(2.0);
    for (matrix, wanted) in [(squeezed, 3.0), (squeezed * 1e200, 3e200), (DMat3::from_rotation_y(1.0) / 3.0, 1.0 / 3.0)]
    {
        assert!((stretch(&matrix) / wanted - 1.0).abs() < 1e-9, "{} against {wanted}", stretch(&matrix));
    }
}
