//! Scales the layers so that they measure exactly the width that was asked for, strokes included.

use kurbo::{Affine, Rect};
use rayon::prelude::*;

use super::layers::Layers;
use super::paint::{RegionBuilder, Regions, check_corners};
use super::region::{MAX_SIDE_MM, Region, STEPS_PER_MM, snap};
use crate::error::{Error, Result};
use crate::export::options::{SolidOptions, WIDTH_MM};
use crate::job::Job;

/// The width is piecewise linear in the scale, with few pieces, so the secant method needs few tries.
const MAX_TRIES: usize = 12;

/// One layer on the grid.
pub struct Slice {
    /// Everything that the layer covers.
    pub body: Region,
    /// The ink of a flat solid that also has paper, which stands out from the body.
    pub raised: Region,
}

/// The layers on the grid, and the box round them. It starts at the origin, or a plate's margin from it.
pub fn slices(layers: &Layers, options: &SolidOptions, job: &Job) -> Result<(Vec<Slice>, Rect)> {
    let (wanted, radius) = (options.figure_width_mm() * STEPS_PER_MM, options.line_mm / 2.0 * STEPS_PER_MM);
    let reaches = reaches(layers, radius);
    let expected = |scale: f64| {
        let boxes = reaches.iter().map(|&(reach, bounds)| bounds.scale_from_origin(scale).inflate(reach, reach));
        let all = boxes.reduce(|a, b| a.union(b)).unwrap_or_default();
        layers.frame.map_or(all, |frame| all.intersect(frame.scale_from_origin(scale)))
    };
    let guess = wanted / reaches.iter().map(|(_, bounds)| bounds.width()).fold(0.0, f64::max);
    let (scale, ()) = solve(wanted, 0.01, guess, |scale| Ok((expected(scale).width(), ())))?;
    // The first try is right, unless paper hides the outermost ink.
    let (_, (slices, bounds)) = solve(wanted, 1.0, scale, |scale| {
        let expected = expected(scale);
        check_side(expected.height() / STEPS_PER_MM, options)?;
        let grid_from_world = Affine::scale(scale).then_translate(-expected.origin().to_vec2());
        let slices = painted(layers, options, grid_from_world, radius, job)?;
        let bounds =
            slices.iter().filter_map(|slice| slice.body.bounds()).reduce(|a, b| a.union(b)).unwrap_or_default();
        Ok((bounds.width(), (slices, bounds)))
    })?;
    let margin = (options.margin_mm() * STEPS_PER_MM).round();
    let placed = bounds.with_origin((margin, margin));
    let shift = snap((placed.origin() - bounds.origin()).to_point());
    let place = |slice: Slice| {
        job.check()?;
        Ok(Slice { body: slice.body.moved(shift).welded()?, raised: slice.raised.moved(shift).welded()? })
    };
    Ok((slices.into_par_iter().map(place).collect::<Result<_>>()?, placed))
}

pub fn no_width() -> Error {
    Error::input(format!("the geometry has no width to scale to {WIDTH_MM}: it is one point, or one upright line"))
}

/// For each distance that shapes reach past their bounds, the box round those bounds.
fn reaches(layers: &Layers, radius: f64) -> Vec<(f64, Rect)> {
    let mut reaches: Vec<(f64, Rect)> = Vec::new();
    for shape in layers.shapes.iter().flatten() {
        let (reach, Some(bounds)) = (shape.reach(radius), shape.bounds()) else { continue };
        match reaches.iter_mut().find(|known| known.0 == reach) {
            Some(known) => known.1 = known.1.union(bounds),
            None => reaches.push((reach, bounds)),
        }
    }
    reaches
}

/// The scale at which `measure` gives the `wanted` width, and what it made there.
fn solve<T>(
    wanted: f64,
    tolerance: f64,
    mut scale: f64,
    mut measure: impl FnMut(f64) -> Result<(f64, T)>,
) -> Result<(f64, T)> {
    let mut last = (0.0, 0.0);
    for _ in 0..MAX_TRIES {
        if !(scale.is_finite() && scale > 0.0) {
            break;
        }
        let (width, made) = measure(scale)?;
        if (width - wanted).abs() <= tolerance {
            return Ok((scale, made));
        }
        (last, scale) = ((scale, width), scale + (wanted - width) * (scale - last.0) / (width - last.1));
    }
    Err(no_width())
}

/// Refuses a figure with a side that is too long, once its plate is added.
pub fn check_side(side_mm: f64, options: &SolidOptions) -> Result<()> {
    let (length_mm, width_mm) = (side_mm + 2.0 * options.margin_mm(), options.width_mm);
    if length_mm <= MAX_SIDE_MM {
        return Ok(());
    }
    let cause = format!("{width_mm} mm wide, the solid would be {length_mm:.0} mm long");
    Err(Error::limit(format!("{cause}, and the limit is {MAX_SIDE_MM}; take a smaller {WIDTH_MM}")))
}

fn painted(
    layers: &Layers,
    options: &SolidOptions,
    grid_from_world: Affine,
    radius: f64,
    job: &Job,
) -> Result<Vec<Slice>> {
    let builder = RegionBuilder::new(grid_from_world, radius, layers.shapes.iter().map(Vec::len).sum(), job);
    let cut = |region: Region| match (layers.frame, region.bounds()) {
        (Some(frame), Some(bounds)) => {
            // The frame itself may lie far off the grid.
            region.within(&Region::rectangle(grid_from_world.transform_rect_bbox(frame).intersect(bounds)))
        }
        _ => region,
    };
    let (mut slices, mut corners) = (Vec::new(), 0);
    for shapes in &layers.shapes {
        let Regions { ink, paper } = builder.paint(shapes)?;
        let (ink, paper) = (cut(ink), cut(paper));
        corners += ink.corner_count();
        check_corners(corners)?;
        slices.push(if ink.is_empty() {
            Slice { body: paper, raised: ink }
        } else if options.is_stack() || paper.clone().without(&ink).is_empty() {
            Slice { body: ink, raised: Region::default() }
        } else {
            Slice { body: paper.union(ink.clone()), raised: ink }
        });
    }
    Ok(slices)
}
