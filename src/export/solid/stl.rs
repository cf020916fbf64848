//! Binary STL.

#![warn(clippy::cast_possible_truncation, clippy::cast_possible_wrap)]

use std::io::Write;

use super::mesh::SolidMesh;
use crate::error::{Error, Result};
use crate::job::Job;

/// It holds no title: one that began with `solid` would make readers take the file for text.
const HEADER: &str = "dragonfold binary STL, in millimetres";

pub fn write(mesh: &SolidMesh, out: &mut impl Write, job: &Job) -> Result<()> {
    write!(out, "{HEADER:\0<80}")?;
    let count = u32::try_from(mesh.triangles.len()).map_err(|_| Error::limit("an STL holds 2^32 triangles at most"))?;
    out.write_all(&count.to_le_bytes())?;
    for (index, &triangle) in mesh.triangles.iter().enumerate() {
        job.advance(index as f64 / mesh.triangles.len() as f64)?;
        let normal = glam::DVec3::from(mesh.normal_of(triangle)).normalize_or_zero().to_array();
        for number in normal.iter().chain(mesh.points_of(triangle).as_flattened()) {
            #[expect(
                clippy::cast_possible_truncation,
                reason = "STL has 32-bit floats, and the vertices came from them"
            )]
            out.write_all(&(*number as f32).to_le_bytes())?;
        }
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
