//! Point lists: a row for each vertex, in world units and drawing order.

use std::io::Write;

use super::artwork::Artwork;
use super::space::{Form, Pieces};
use super::trace::{Vertex, path_in_space, trace};
use crate::error::Result;
use crate::job::Job;
use crate::math::decimal;
use crate::scene::Scene;

/// About 4.5 GB.
const MAX_POINTS: f64 = 1e8;

pub fn write(artwork: &Artwork, file: &mut impl Write, job: &Job) -> Result<()> {
    artwork.check_limit("the point list", MAX_POINTS, 45.0)?;
    writeln!(file, "path,x,y,z")?;
    let mut paths = 0u64;
    if artwork.is_spatial() {
        return artwork.shapes.each(job, |shape| {
            path_in_space(shape)
                .try_for_each(|[x, y, z]| writeln!(file, "{paths},{:?},{:?},{:?}", x + 0.0, y + 0.0, z + 0.0))?;
            paths += 1;
            Ok(())
        });
    }
    trace(artwork, job, |_, Vertex { point, starts, .. }| {
        paths += u64::from(starts);
        // Adding zero turns -0 into 0.
        Ok(writeln!(file, "{},{:?},{:?},0", paths - 1, point.x + 0.0, point.y + 0.0)?)
    })
}

/// A row for each solid: what places its centred unit shape, and its colour.
pub fn solids(scene: &Scene, file: &mut impl Write, job: &Job) -> Result<()> {
    writeln!(file, "shape,a,b,c,d,e,f,g,h,i,x,y,z,red,green,blue,alpha")?;
    let mut row = |name: &str, matrix: [f64; 12], color: [u8; 4]| {
        job.check()?;
        write!(file, "{name}")?;
        matrix.iter().try_for_each(|number| write!(file, ",{number:?}"))?;
        color.iter().try_for_each(|&byte| write!(file, ",{}", decimal(f64::from(byte) / 255.0, 4)))?;
        Ok(writeln!(file)?)
    };
    if scene.source.spatial()?.each_primitive(&scene.style, job, &mut row)? {
        return Ok(());
    }
    Pieces::of(scene, job)?.iter().try_for_each(|solid| match solid.form {
        Form::Placed { shape, matrix } => row(shape, matrix, solid.color),
        _ => Ok(()),
    })
}
