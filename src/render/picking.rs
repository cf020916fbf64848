//! Finds the rule that drew what shows at a pixel.

use std::sync::Arc;

use kurbo::{Line, ParamCurveNearest, Point, Rect, Shape as _};

use super::Request;
use super::cache::ModelCache;
use super::route::Pace;
use crate::geometry::Geometry;
use crate::job::Job;
use crate::plane::display::{Output, Purpose, in_order};
use crate::plane::raster::ShapeKind;

/// The rule's name, and its line in the scene's source.
pub fn rule_at(request: &Request, at: Point, job: &Job) -> Option<(String, Option<usize>)> {
    if request.scene.source.is_spatial() {
        return request
            .scene
            .source
            .in_space()?
            .rule_at(super::SolidCache::stage(&mut None, request, false, job).ok()?.shot.origin_at(at)?);
    }
    let models = ModelCache::new(Arc::clone(&request.scene), None).ok()?;
    let Geometry::Expanded(figure) = &models.whole else { return None };

    let (whole, window) =
        (figure.whole(request.settings.resolution(), false, job).ok()?, Rect::from_center_size(at, (2.0, 2.0)));
    let view = Output { window, purpose: Purpose::Export, ..models.frame(request, Pace::Still, job).ok()?.output() };
    let list = figure.view(&whole, &view, 1.0, job).ok()?;
    let chunks = list.chunks(list.slices(window).last()?, job).ok()?;
    in_order(&chunks).into_iter().rev().map(|place| place.numbers()).find_map(|(number, n)| {
        let (run, exact) = (&chunks[number].run, &chunks[number].exact[n]);
        let holds = match run.shapes[n].kind {
            ShapeKind::Flood => true,
            ShapeKind::Line => {
                (exact.transform * Line::new((0.0, 0.0), (1.0, 0.0))).nearest(at, 0.1).distance_sq
                    < (exact.radius + 2.0).powi(2)
            }
            _ => {
                let base = run.base(&run.shapes[n]);
                exact.transform.transform_rect_bbox(base.bounds).size().max_side() < 4.0
                    || base.outline.to_path(exact.transform).contains(at)
            }
        };
        holds.then(|| figure.generator.rule_at(exact.origin))
    })
}
