//! The solids of a scene in space.

use crate::export::space::{Piece, Pieces};
use crate::space::{Body, Shape, rows_and_move};

/// All the solids of a scene in space, in world units with y up.
///
/// ```
/// use dragonfold::{Form, Scene};
///
/// let solids = Scene::open("menger")?.with("depth", 1)?.solids()?;
/// assert_eq!(solids.count(), 20);
/// for solid in solids.iter() {
///     assert!(matches!(solid.form, Form::Placed { shape: "cube", .. }));
///     assert_eq!((solid.level, solid.color[3]), (Some(1), 255));
/// }
/// # Ok::<(), dragonfold::Error>(())
/// ```
pub struct Solids(pub(super) Pieces);

/// One piece of a figure in space. [`Solids`] has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solid {
    /// What it is, and where.
    pub form: Form,
    /// sRGB red, green, blue and straight alpha.
    pub color: [u8; 4],
    /// How many steps of the recursion lead to it. A script's solids have none.
    pub level: Option<u32>,
}

/// The geometry of a [`Solid`].
///
/// ```
/// let solids = dragonfold::Scene::open("hilbert-cube")?.with("depth", 1)?.solids()?;
/// assert!(solids.iter().all(|solid| matches!(solid.form, dragonfold::Form::Tube { .. })));
/// # Ok::<(), dragonfold::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form {
    /// A shape that is centred on the origin within a cube of side 1, and what places it.
    Placed {
        /// `"cube"`, `"sphere"`, `"cylinder"`, `"tetrahedron"` or `"octahedron"`.
        shape: &'static str,
        /// Three rows and a move, as a scene's `matrix` has them.
        matrix: [f64; 12],
    },
    /// A line with round ends.
    Tube {
        /// The centres of its ends.
        ends: [[f64; 3]; 2],
        /// The radius at each.
        radii: [f64; 2],
    },
    /// A triangle with no thickness, such as a part of a leaf.
    Triangle([[f64; 3]; 3]),
}

impl Solids {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.count
    }

    /// Walks them, in constant memory.
    pub fn iter(&self) -> impl Iterator<Item = Solid> {
        self.0.iter().filter_map(|Piece { body, color, level }| {
            let form = match body {
                Body::Solid(shape, placing) => {
                    Form::Placed { shape: Shape::NAMES[shape as usize], matrix: rows_and_move(&placing) }
                }
                Body::Tube(ends, radii) => Form::Tube { ends: ends.map(Into::into), radii },
                Body::Face(corners, _) => Form::Triangle(corners.map(Into::into)),
                Body::Node(..) | Body::Haze(..) => return None,
            };
            Some(Solid { form, color: color.0, level })
        })
    }
}
