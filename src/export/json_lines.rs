//! One JSON object a line for each shape, in painting order and world units.

use std::io::Write;

use serde_json::{Value, json};

use super::artwork::Artwork;
use super::space::{Form, Pieces, Solid};
use crate::error::Result;
use crate::job::Job;
use crate::plane::geom::Polyline;
use crate::scene::Scene;
use crate::schema::Rgba;

/// About 4 GB.
const MAX_POINTS: f64 = 2e7;

fn color(color: Rgba) -> Value {
    json!((color.alpha() > 0).then(|| color.to_string()))
}

pub fn shapes(artwork: &Artwork, file: &mut impl Write, job: &Job) -> Result<()> {
    artwork.check_limit("the list of shapes", MAX_POINTS, 200.0)?;
    let points = |line: &Polyline| line.points.iter().map(|at| json!([at.x + 0.0, at.y + 0.0])).collect::<Value>();
    artwork.each_shape(job, |shape, figure| {
        let Some((first, others)) = figure.split_first() else { return Ok(()) };
        let (stroke, has_area) = (artwork.stroke(shape), figure.iter().any(|line| line.ring().is_some()));
        let width = if stroke.alpha() > 0 { f64::from(shape.width) * artwork.scene.style.stroke_width_px } else { 0.0 };
        let mut object = json!({
            "matrix": shape.transform.as_coeffs().map(|number| number + 0.0),
            "points": points(first),
            "level": shape.level(),
            "fill": color(if has_area { artwork.fill(shape) } else { Rgba::CLEAR }),
            "stroke": color(stroke),
            "width": width,
        });
        if !others.is_empty() {
            object["more_points"] = others.iter().map(points).collect();
        }
        Ok(writeln!(file, "{object}")?)
    })
}

pub fn solids(scene: &Scene, file: &mut impl Write, job: &Job) -> Result<()> {
    let pieces = Pieces::of(scene, job)?;
    pieces.iter().enumerate().try_for_each(|(n, Solid { form, color: own, level })| {
        let mut object = match form {
            Form::Placed { shape, matrix } => json!({"shape": shape, "matrix": matrix}),
            Form::Tube { ends, radii } => json!({"shape": "tube", "points": ends, "radii": radii}),
            Form::Triangle(corners) => json!({"shape": "triangle", "points": corners}),
        };
        (object["level"], object["fill"]) = (json!(level), color(Rgba(own)));
        job.advance(n as f64 / pieces.count as f64)?;
        Ok(writeln!(file, "{object}")?)
    })
}
