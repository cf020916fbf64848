//! What a source yields for flat pictures and exports, which know nothing of families. Of solids it has only a summary.

use std::sync::Arc;

use kurbo::{Affine, Rect};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::job::Job;
use crate::plane::display::{EVERYWHERE, Expanded, Output, Purpose, Resolution, Shapes, Sketch, Style, Whole};
use crate::plane::graph::{Count, Graph};

#[derive(Clone, Debug)]
pub enum Geometry {
    /// Equal subtrees are one node.
    Shared(Arc<Graph>),
    /// All subtrees differ, so they are expanded for each picture.
    Expanded(Arc<Expanded>),
    /// Solids, which have no flat shapes.
    Solid(Summary),
}

/// What is known of a whole fractal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub depth: u32,
    /// There is none until every shape has been counted.
    pub shapes: Option<Count>,
    /// In world units.
    pub bounds: Rect,
    /// The part of the world that the source asks to be framed by, with no margin.
    pub own_frame: Option<Rect>,
}

impl Geometry {
    /// The true count and bounds. A design's depend on the picture, which decides the smallest shapes that it keeps.
    pub fn summary(&self, picture: Resolution, job: &Job) -> Result<Summary> {
        match self {
            Self::Shared(graph) => Ok(Summary::of(graph)),
            Self::Solid(summary) => Ok(*summary),
            Self::Expanded(figure) => {
                figure.whole(picture, false, job).map(|whole| Summary::of_whole(figure, &whole, picture))
            }
        }
    }

    /// What can be known at once. Bounds may come from a sample, so only a frame in motion may rely on them.
    pub fn rough_summary(&self, picture: Resolution, job: &Job) -> Result<Summary> {
        match self {
            Self::Shared(graph) => Ok(Summary::of(graph)),
            Self::Solid(summary) => Ok(*summary),
            Self::Expanded(figure) => match figure.sketch(job)? {
                Sketch { bounds: Some(bounds), stands_in: true } if figure.known(picture).is_none() => {
                    Ok(Summary::within(figure, bounds, picture))
                }
                _ => figure.whole(picture, true, job).map(|whole| Summary::of_whole(figure, &whole, picture)),
            },
        }
    }

    /// The shapes that may reach into `window`, or all of them. A pixel of the `picture` is `pixel` world units wide.
    pub fn shapes(
        &self,
        style: &Style,
        window: Option<Rect>,
        (picture, pixel): (Resolution, f64),
        job: &Job,
    ) -> Result<Shapes> {
        Ok(match self {
            Self::Solid(_) => {
                return Err(Error::input("this figure is solids in space, and has no flat shapes or lines"));
            }
            Self::Shared(graph) => Shapes::of_graph(Arc::clone(graph), style, window, pixel),
            Self::Expanded(figure) => {
                let (whole, view) = (
                    figure.whole(picture, false, job)?,
                    Output::new(Affine::IDENTITY, window.unwrap_or(EVERYWHERE), pixel, Purpose::Export),
                );
                Shapes::of_list(figure.view(&whole, &view, 1.0, job)?, window.unwrap_or(whole.bounds), style, job)?
            }
        })
    }

    /// The part of the world outside which nothing shows.
    pub fn clip(&self) -> Option<Rect> {
        if let Self::Expanded(figure) = self { figure.clip() } else { None }
    }

    pub fn graph(&self) -> Option<&Arc<Graph>> {
        if let Self::Shared(graph) = self { Some(graph) } else { None }
    }

    /// What was left out in building it.
    pub fn notices(&self) -> &[String] {
        self.graph().map_or(&[], |graph| &graph.notices)
    }
}

impl Summary {
    pub fn of(graph: &Graph) -> Self {
        Self { depth: graph.depth, shapes: Some(graph.count()), bounds: graph.bounds(), own_frame: None }
    }

    /// The summary of a figure in space, whose bounds are what a parallel view of it fills.
    pub fn of_solids(graph: &crate::space::Graph, view_from_space: glam::DMat3) -> Self {
        let crate::space::Bounds { min, max } = graph.tight_bounds(view_from_space);
        Self {
            depth: graph.depth,
            shapes: Some(graph.count_at(graph.depth)),
            bounds: Rect::new(min.x, min.y, max.x, max.y),
            own_frame: None,
        }
    }

    fn of_whole(figure: &Expanded, whole: &Whole, picture: Resolution) -> Self {
        Self { shapes: Some(Count::Exact(whole.count)), ..Self::within(figure, whole.bounds, picture) }
    }

    /// For bounds that may come from a sample.
    pub fn within(figure: &Expanded, bounds: Rect, picture: Resolution) -> Self {
        let own_frame = figure.frame(bounds, picture);
        Self { depth: figure.traits.depth, shapes: None, bounds: own_frame.unwrap_or(bounds), own_frame }
    }
}
