//! Affine maps of space over any [`Real`].

use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DVec3};

use super::stretch;

use crate::math::{Big, Real};

/// The rows of a matrix, each followed by its move.
#[derive(Clone, Debug)]
pub struct Map<R>(pub [[R; 4]; 3]);

/// Maps in big floats. They are slow to work out, and only a deep view asks for them.
pub type PreciseMaps = Arc<LazyLock<Vec<Map<Big>>, Box<dyn FnOnce() -> Vec<Map<Big>> + Send>>>;

impl<R: Real> Map<R> {
    pub fn from_fn(entry: impl Fn(usize, usize) -> R) -> Self {
        Self(std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column))))
    }

    pub fn of(map: &DAffine3) -> Self {
        Self::from_fn(|row, column| R::of(map.to_cols_array_2d()[column][row]))
    }

    /// Scales, and then moves.
    pub fn placing(scale: &R, moved: &[R; 3]) -> Self {
        Self::from_fn(|row, column| match column {
            3 => moved[row].clone(),
            _ if row == column => scale.clone(),
            _ => R::of(0.0),
        })
    }

    /// Turns anticlockwise about x, y or z, which are 0, 1 and 2.
    pub fn turning(axis: usize, degrees: &R) -> Self {
        let (Self(mut rows), (sin, cos)) = (Self::of(&DAffine3::IDENTITY), degrees.sin_cos());
        let (from, to) = ((axis + 1) % 3, (axis + 2) % 3);
        (rows[from][from], rows[from][to], rows[to][from], rows[to][to]) = (cos.clone(), -sin.clone(), sin, cos);
        Self(rows)
    }

    /// The map that does `inner` first, and then this.
    pub fn after(&self, Self([x, y, z]): &Self) -> Self {
        let last = [0.0, 0.0, 0.0, 1.0].map(R::of);
        Self::from_fn(|row, n| {
            let [a, b, c, moved] = &self.0[row];
            R::dot(a, &x[n], b, &y[n]) + R::dot(c, &z[n], moved, &last[n])
        })
    }

    pub fn rounded(&self) -> DAffine3 {
        DAffine3::from_cols_array_2d(&std::array::from_fn(|column| {
            std::array::from_fn(|row| self.0[row][column].to_f64())
        }))
    }
}

/// The same map with a share of its length as thickness, if it has none.
pub fn thickened(map: &DAffine3, share: f64) -> Option<DAffine3> {
    let size = (map.matrix3.abs() * DVec3::ONE).length();
    if map.matrix3.determinant().abs() > 1e-6 * size.powi(3) {
        return None;
    }
    let (mut columns, length) =
        ([map.x_axis, map.y_axis, map.z_axis].map(DVec3::from), stretch(&map.matrix3).max(1e-30));
    let (mut spanned, mut order, mut is_flat) = (Vec::<DVec3>::new(), [0, 1, 2], false);
    order.sort_by(|&a, &b| columns[b].length().total_cmp(&columns[a].length()));
    for n in order {
        let mut new = spanned.iter().fold(columns[n], |rest, &known| rest.reject_from_normalized(known));
        if new.length() < 1e-6 * length {
            let away = match spanned[..] {
                [] => DVec3::X,
                [only] => only.any_orthonormal_vector(),
                [first, second, ..] => first.cross(second),
            };
            (new, columns[n], is_flat) = (away, columns[n] + away * length * share, true);
        }
        spanned.push(new.normalize());
    }
    is_flat.then(|| DAffine3::from_cols(columns[0], columns[1], columns[2], map.translation))
}

/// A map's twelve numbers as a scene writes them.
pub fn rows_and_move(map: &DAffine3) -> [f64; 12] {
    DAffine3 { matrix3: map.matrix3.transpose(), ..*map }.to_cols_array().map(|number| number + 0.0)
}
