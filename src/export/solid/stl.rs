//! Binary STL.

use std::io::Write;

use super::mesh::SolidMesh;
use crate::error::Result;
use crate::job::Job;

/// It holds no title: one that began with `solid` would make readers take the file for text.
const HEADER: &str = "dragonfold binary STL, in millimetres";

pub fn write(mesh: &SolidMesh, out: &mut impl Write, job: &Job) -> Result<()> {
    write!(out, "{HEADER:\0<80}")?;
    out.write_all(&(mesh.triangles.len() as u32).to_le_bytes())?;
    for (index, &triangle) in mesh.triangles.iter().enumerate() {
        job.advance(index as f64 / mesh.triangles.len() as f64)?;
        let normal = mesh.normal_of(triangle);
        let length = normal.iter().map(|part| part * part).sum::<f64>().sqrt();
        for number in normal.map(|part| part / length).iter().chain(mesh.points_of(triangle).as_flattened()) {
            out.write_all(&(*number as f32).to_le_bytes())?;
        }
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
