//! The instances of an `exact` picture, kept on the GPU so that a pan or a small zoom needs no new ones.

use std::sync::Arc;

use kurbo::{Affine, Rect};

use super::sitting::Brief;
use crate::error::Result;
use crate::gpu::{Painter, Placing, Uploaded};
use crate::job::Job;
use crate::plan::{Stage, exact};

/// The most quads to keep: about a gigabyte.
const MAX_QUADS: f64 = 20e6;

/// How much of a picture's width is kept beyond each of its sides.
const MARGIN: f64 = 0.5;

/// The zoom, since the instances were made, over which their curves stay smooth and their ends in place.
const MAX_ZOOM: f64 = 3.0;

pub struct Retained {
    layers: Vec<Stage>,
    brief: Brief,
    /// In the brief's pixels.
    window: Rect,
    pub batches: Vec<Uploaded>,
}

impl Retained {
    /// About how many quads would be kept, if they are not too many.
    pub fn quads(layers: &[Stage], brief: &Brief) -> Option<f64> {
        let quads = |layer: &Stage| exact::count(layer, window(brief)) * exact::quads_a_shape(layer);
        Some(layers.iter().map(quads).sum()).filter(|&quads| quads <= MAX_QUADS)
    }

    /// `flush` is called after every few batches, so that they do not pile up on their way to the GPU.
    pub fn new(
        layers: &[Stage],
        brief: &Brief,
        painter: &Painter,
        job: &Job,
        flush: impl Fn() -> Result<()>,
    ) -> Result<Self> {
        let (mut batches, window) = (Vec::new(), window(brief));
        for layer in layers {
            exact::expand(layer, window, |fresh, _| {
                for batch in fresh {
                    batches.push(painter.upload(batch)?);
                }
                job.check().and_then(|()| flush())
            })?;
        }
        Ok(Self { layers: layers.to_vec(), brief: brief.clone(), window, batches })
    }

    /// How to place the instances to show `brief`, if they hold all of it.
    pub fn placing(&self, layers: &[Stage], brief: &Brief) -> Option<Placing> {
        let same = |(a, b): (&Stage, &Stage)| {
            Arc::ptr_eq(&a.model, &b.model) && a.radius_px == b.radius_px && a.drawn == b.drawn
        };
        let target_from_plan = brief.view.screen_from(brief.shot.size, &self.brief.view, self.brief.shot.size);
        let serves = layers.len() == self.layers.len()
            && layers.iter().zip(&self.layers).all(same)
            && target_from_plan.as_coeffs()[0] <= MAX_ZOOM
            && target_from_plan.transform_rect_bbox(self.window).contains_rect(brief.shot.size.rect());
        serves.then_some(Placing { target_from_plan, radius_scale: 1.0, soft: true })
    }

    pub fn instances(&self) -> u64 {
        self.batches.iter().map(|batch| batch.instances).sum()
    }

    pub fn work(&self) -> f64 {
        self.batches.iter().map(|batch| batch.work).sum()
    }
}

/// `placing` as a tile sees it that starts at `origin` and has `samples` hard samples a pixel each way.
pub fn on_tile(placing: Placing, origin: (u32, u32), samples: u32) -> Placing {
    let target_from_plan: Affine = crate::plan::tile_from_screen(origin, samples) * placing.target_from_plan;
    Placing { target_from_plan, radius_scale: f64::from(samples), soft: false }
}

fn window(brief: &Brief) -> Rect {
    let picture = brief.shot.size.rect();
    picture.inflate(MARGIN * picture.width(), MARGIN * picture.height())
}
