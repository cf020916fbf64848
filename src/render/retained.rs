//! The instances of an `exact` picture, kept on the GPU so that a pan or a small zoom needs no new ones.

use std::sync::Arc;

use kurbo::{Affine, Rect};

use super::tiled::FrameParams;
use crate::display::ViewedModel;
use crate::error::Result;
use crate::gpu::{InstanceRenderer, PassTransform, Uploaded};
use crate::job::Job;
use crate::plan::exact;

/// The most quads to keep: about a gigabyte.
const MAX_QUADS: f64 = 20e6;

/// How much of a picture's width is kept beyond each of its sides.
const MARGIN: f64 = 0.5;

/// The zoom, since the instances were made, over which their curves stay smooth and their ends in place.
const MAX_ZOOM: f64 = 3.0;

pub struct Retained {
    layers: Vec<ViewedModel>,
    params: FrameParams,
    /// In the frame's pixels.
    window: Rect,
    pub batches: Vec<Uploaded>,
}

impl Retained {
    /// About how many quads would be kept, if they are not too many.
    pub fn quads(layers: &[ViewedModel], params: &FrameParams) -> Option<f64> {
        let quads = |layer: &ViewedModel| exact::count(layer, window(params)) * exact::quads_a_shape(layer);
        Some(layers.iter().map(quads).sum()).filter(|&quads| quads <= MAX_QUADS)
    }

    /// `flush` is called after every few batches, so that they do not pile up on their way to the GPU.
    pub fn new(
        layers: &[ViewedModel],
        params: &FrameParams,
        instances: &InstanceRenderer,
        job: &Job,
        flush: impl Fn() -> Result<()>,
    ) -> Result<Self> {
        let (mut batches, window) = (Vec::new(), window(params));
        for layer in layers {
            exact::expand(layer, window, |fresh, _| {
                for batch in fresh {
                    batches.push(instances.upload(batch)?);
                }
                job.check().and_then(|()| flush())
            })?;
        }
        Ok(Self { layers: layers.to_vec(), params: params.clone(), window, batches })
    }

    /// How to place the instances to show `params`, if they hold all of it.
    pub fn transform(&self, layers: &[ViewedModel], params: &FrameParams) -> Option<PassTransform> {
        let same = |(a, b): (&ViewedModel, &ViewedModel)| {
            Arc::ptr_eq(&a.model, &b.model) && a.radius_px == b.radius_px && a.drawn == b.drawn
        };
        let target_from_plan =
            params.view.screen_from(params.settings.size, &self.params.view, self.params.settings.size);
        let serves = layers.len() == self.layers.len()
            && layers.iter().zip(&self.layers).all(same)
            && target_from_plan.as_coeffs()[0] <= MAX_ZOOM
            && target_from_plan.transform_rect_bbox(self.window).contains_rect(params.settings.size.rect());
        serves.then_some(PassTransform { target_from_plan, radius_scale: 1.0, soft: true })
    }

    pub fn instances(&self) -> u64 {
        self.batches.iter().map(|batch| batch.instances).sum()
    }

    pub fn work(&self) -> f64 {
        self.batches.iter().map(|batch| batch.work).sum()
    }
}

/// `transform` as a tile sees it that starts at `origin` and has `samples` hard samples a pixel each way.
pub fn on_tile(transform: PassTransform, origin: (u32, u32), samples: u32) -> PassTransform {
    let target_from_plan: Affine = crate::display::tile_from_screen(origin, samples) * transform.target_from_plan;
    PassTransform { target_from_plan, radius_scale: f64::from(samples), soft: false }
}

fn window(params: &FrameParams) -> Rect {
    let picture = params.settings.size.rect();
    picture.inflate(MARGIN * picture.width(), MARGIN * picture.height())
}
