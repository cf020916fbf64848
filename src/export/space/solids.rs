//! Every solid, tube and triangle of a figure in space, for programs. The library makes these types public.

use super::model::{Limit, Model, Next};
use crate::error::Result;
use crate::job::Job;
use crate::scene::Scene;
use crate::space::{Body, Edge, Shape, rows_and_move};

/// About 4 GB as a list.
const LIMIT: Limit = Limit { subject: "the list", most: 2e7, unit: "pieces", coarseness: 8.0 };

pub struct Pieces {
    model: Model,
    pub count: usize,
}

/// One piece of a figure in space. [`Solids`](crate::Solids) has an example.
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

impl Pieces {
    pub fn of(scene: &Scene, job: &Job) -> Result<Self> {
        let counted = |model: &Model| {
            let next = |_: &Edge| Next::Open(model.grain());
            let may_fit = model.graph.is_attractor() || model.graph.root().count.approximate() <= LIMIT.most;
            Ok((may_fit && model.fits(LIMIT.most, next, |_| 1.0, job)?).then(|| model.pieces(next).count()))
        };
        Model::fitting(scene, &LIMIT, job, counted).map(|(model, count)| Self { model, count })
    }

    pub fn iter(&self) -> impl Iterator<Item = Solid> {
        let has_levels = self.model.graph.alphas.is_none();
        self.model.pieces(|_| Next::Open(self.model.grain())).filter_map(move |edge| {
            let form = match edge.body {
                Body::Solid(shape, placing) => {
                    Form::Placed { shape: Shape::NAMES[shape as usize], matrix: rows_and_move(&placing) }
                }
                Body::Tube(ends, radii) => Form::Tube { ends: ends.map(Into::into), radii },
                Body::Face(corners, _) => Form::Triangle(corners.map(Into::into)),
                Body::Node(..) | Body::Haze(..) => return None,
            };
            Some(Solid { form, color: self.model.color(&edge).0, level: has_levels.then_some(edge.look.level) })
        })
    }
}
