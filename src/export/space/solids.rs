//! Every solid, tube and triangle of a figure in space, for programs.

use super::model::{Limit, Model, Next};
use crate::error::Result;
use crate::job::Job;
use crate::scene::Scene;
use crate::schema::Rgba;
use crate::space::{Body, Edge};

const LIMIT: Limit = Limit { subject: "the list", most: 1e7, unit: "pieces", coarseness: 8.0 };
/// The least length that shows, as a share of the figure's size.
const GRAIN: f64 = 2.5e-3;

pub struct Pieces {
    model: Model,
    pub count: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub body: Body,
    pub color: Rgba,
    /// A script's pieces have none.
    pub level: Option<u32>,
}

fn walk(model: &Model) -> impl Iterator<Item = Edge> {
    let grain = model.graph.root().bounds.side() * GRAIN;
    model.pieces(move |_| Next::Open(grain))
}

impl Pieces {
    pub fn of(scene: &Scene, job: &Job) -> Result<Self> {
        let counted = |model: &Model| {
            let may_fit = model.graph.root().count.approximate() <= LIMIT.most;
            Ok(may_fit
                .then(|| walk(model).take(LIMIT.most as usize + 1).count())
                .filter(|&count| count as f64 <= LIMIT.most))
        };
        Model::fitting(scene, &LIMIT, job, counted).map(|(model, count)| Self { model, count })
    }

    pub fn iter(&self) -> impl Iterator<Item = Piece> {
        let has_levels = self.model.graph.alphas.is_none();
        let piece = move |edge: Edge| Piece {
            body: edge.body,
            color: self.model.color(&edge),
            level: has_levels.then_some(edge.look.level),
        };
        walk(&self.model).map(piece)
    }
}
