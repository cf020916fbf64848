//! A scene's solids as an export takes them: each one, and no more than fit.

use crate::error::{Error, ErrorKind, Result};
use crate::export::messages::depth_that_would;
use crate::job::Job;
use crate::math::greatest_fitting;
use crate::scene::Scene;
use crate::schema::Rgba;
use crate::space::{Body, Edge, Graph, Palette, Part};

/// An attractor that has too many pieces is tried again with pieces so many times as large.
const COARSENING: f64 = 1.3;
/// A strip of a leaf is about so many grains long.
const GRAINS_A_STRIP: f64 = 4.0;
/// As a share of the figure's size.
const GRAIN: f64 = 2.5e-3;

pub struct Model {
    pub graph: Graph,
    palette: Palette,
    /// An attractor's pieces are opened until they are under so many grains across.
    coarseness: f64,
}

/// What an export can hold.
pub struct Limit {
    /// A noun with its article.
    pub subject: &'static str,
    /// The most of `unit`.
    pub most: f64,
    pub unit: &'static str,
    /// The size of an attractor's pieces in grains, where that many fit.
    pub coarseness: f64,
}

/// What a walk does with an edge.
pub enum Next {
    Skip,
    Keep,
    /// Its pieces take its place. The number is the grain there: the least length that shows, in world units.
    Open(f64),
}

impl Model {
    /// The scene's model, and what `gather` makes of it. `gather` gives nothing if that would pass the limit.
    pub fn fitting<T>(
        scene: &Scene,
        limit: &Limit,
        job: &Job,
        gather: impl Fn(&Self) -> Result<Option<T>>,
    ) -> Result<(Self, T)> {
        if let Some(mut model) = Self::new(scene, None, limit, job)? {
            if model.graph.root().bounds.is_empty() {
                return Err(scene.no_shapes(model.graph.depth));
            } else if model.palette.opacities()[1] == 0.0 {
                return Err(all_transparent());
            }
            loop {
                match (gather(&model)?, model.graph.is_attractor()) {
                    (Some(made), _) => return Ok((model, made)),
                    (None, false) => break,
                    (None, true) => model.coarseness *= COARSENING,
                }
                job.notice(format!("the figure has no end, and {} has as much of its detail as fits", limit.subject));
                job.check()?;
            }
        }
        let fits = |depth: u32| match Self::new(scene, Some(depth), limit, job)? {
            Some(model) if model.graph.root().bounds.is_empty() => Ok(true),
            Some(model) => gather(&model).map_or_else(|_| job.check().map(|()| true), |made| Ok(made.is_some())),
            None => Ok(false),
        };
        let (Limit { subject, most, unit, .. }, depth) = (limit, scene.depth(None));
        let cause = format!("{subject} would have over {} million {unit}, which is the limit", most / 1e6);
        Err(Error::limit(match greatest_fitting(0..depth, fits)? {
            Some(fitting) => format!("at depth {depth} {cause}; {}", depth_that_would("fit", fitting)),
            None if scene.has_depth() => format!("{cause}; no depth would fit"),
            None => format!("{cause}; lower the script's `maxobjects` or `maxdepth`"),
        }))
    }

    /// There is none if the figure is too large to be built at that depth.
    pub fn new(scene: &Scene, depth: Option<u32>, limit: &Limit, job: &Job) -> Result<Option<Self>> {
        let graph = match scene.source.spatial()?.whole_graph(depth, &scene.style, limit.most, job) {
            Err(error) if error.kind() == ErrorKind::Limit && scene.has_depth() => None,
            built => built?,
        };
        Ok(graph.map(|graph| Self { palette: Palette::new(&scene.style, &graph), graph, coarseness: limit.coarseness }))
    }

    /// The leaf or the petal that a body places, if it places one.
    pub fn sheet(&self, body: &Body) -> Option<Part> {
        let Body::Node(id, _) = body else { return None };
        self.graph.parts.get(id.0 as usize).copied().filter(|part| part.is_sheet())
    }

    /// The least length that shows in a file that has no scale.
    pub fn grain(&self) -> f64 {
        self.graph.root().bounds.side() * GRAIN
    }

    pub fn color(&self, edge: &Edge) -> Rgba {
        self.palette.color_of(&self.graph.typical(edge))
    }

    /// What takes the place of an edge that places a node.
    pub fn open(&self, outer: &Edge, grain: f64) -> Option<Vec<Edge>> {
        let (Body::Node(id, transform), Some(size)) = (outer.body, self.graph.size_of(&outer.body)) else {
            return None;
        };
        let placed = |body: Body| Edge { body: body.under(&transform), look: self.graph.typical(outer) };
        Some(match self.sheet(&outer.body) {
            Some(part) => part.bodies((size / grain / GRAINS_A_STRIP) as u32).into_iter().map(placed).collect(),
            None if self.graph.is_attractor() && size < grain * self.coarseness => {
                // A figure with solids at every level ends in those, since a box round the rest would cover its neighbours.
                let node = self.graph.node(id);
                let own = node.edges.first().filter(|own| !matches!(own.body, Body::Node(..)));
                vec![own.map_or_else(|| placed(self.graph.stand_in_for(node)), |own| outer.then(&transform, own))]
            }
            None => self.graph.node(id).edges.iter().map(|inner| outer.then(&transform, inner)).collect(),
        })
    }

    /// The last pieces that show, in their order.
    pub fn pieces(&self, next: impl Fn(&Edge) -> Next) -> impl Iterator<Item = Edge> {
        self.leaves(next).filter(|edge| self.shows(edge))
    }

    /// Whether the costs of the pieces add up to `most` or less. One that does not show counts as 1, since it is walked too.
    pub fn fits(
        &self,
        most: f64,
        next: impl Fn(&Edge) -> Next,
        cost: impl Fn(&Edge) -> f64,
        job: &Job,
    ) -> Result<bool> {
        let mut total = 0.0;
        for edge in self.leaves(next) {
            job.check()?;
            total += if self.shows(&edge) { cost(&edge) } else { 1.0 };
            if total > most {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The pieces, if they fit.
    pub fn gathered(
        &self,
        most: f64,
        next: impl Fn(&Edge) -> Next,
        cost: impl Fn(&Edge) -> f64,
        job: &Job,
    ) -> Result<Option<Vec<Edge>>> {
        Ok(self.fits(most, &next, cost, job)?.then(|| self.pieces(next).collect()))
    }

    fn leaves(&self, next: impl Fn(&Edge) -> Next) -> impl Iterator<Item = Edge> {
        let mut waiting = vec![self.graph.whole()];
        std::iter::from_fn(move || {
            loop {
                let edge = waiting.pop()?;
                let inner = match next(&edge) {
                    Next::Skip => continue,
                    Next::Keep => None,
                    Next::Open(grain) => self.open(&edge, grain),
                };
                match inner {
                    Some(inner) => waiting.extend(inner.into_iter().rev()),
                    None => return Some(edge),
                }
            }
        })
    }

    pub fn all_show(&self) -> bool {
        self.palette.opacities()[0] > 0.0
    }

    pub fn shows(&self, edge: &Edge) -> bool {
        self.color(edge).alpha() > 0
    }
}

pub fn all_transparent() -> Error {
    Error::input("there is nothing to export: every solid is transparent")
}
