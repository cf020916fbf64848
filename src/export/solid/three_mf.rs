//! 3MF: a zip file that holds one mesh as XML, with its unit and title.

use std::io::{self, BufWriter, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::mesh::SolidMesh;
use crate::error::Result;
use crate::export::xml::escape;
use crate::job::Job;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;

const NAMESPACE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";

pub fn write(mesh: &SolidMesh, title: &str, out: &mut impl Write, job: &Job) -> Result<()> {
    // A fixed date keeps the bytes the same from run to run.
    let entry = SimpleFileOptions::default().last_modified_time(DateTime::default());
    let entry = entry.compression_method(CompressionMethod::Deflated).compression_level(Some(3));
    // In memory, where it is smaller than the mesh: on a full disk the crate would print a complaint of its own.
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS)] {
        zip.start_file(name, entry).map_err(io::Error::from)?;
        writeln!(zip, "{DECLARATION}\n{text}")?;
    }
    zip.start_file("3D/3dmodel.model", entry).map_err(io::Error::from)?;
    let mut model = BufWriter::with_capacity(1 << 16, &mut zip);
    write_model(mesh, &escape(title), &mut model, job)?;
    model.into_inner().map_err(io::IntoInnerError::into_error)?;
    Ok(out.write_all(zip.finish().map_err(io::Error::from)?.get_ref())?)
}

fn write_model(mesh: &SolidMesh, title: &str, out: &mut impl Write, job: &Job) -> Result<()> {
    writeln!(out, "{DECLARATION}\n<model unit=\"millimeter\" xmlns=\"{NAMESPACE}\">")?;
    writeln!(out, "<metadata name=\"Title\">{title}</metadata>\n<metadata name=\"Application\">dragonfold</metadata>")?;
    writeln!(out, "<resources>\n<object id=\"1\" type=\"model\" name=\"{title}\">\n<mesh>\n<vertices>")?;
    let rows = (mesh.vertices.len() + mesh.triangles.len()) as f64;
    for (row, &[x, y, z]) in mesh.vertices.iter().enumerate() {
        job.advance(row as f64 / rows)?;
        // With all their digits, x and y stay on the grid for a reader that uses doubles.
        writeln!(out, r#"<vertex x="{}" y="{}" z="{z}"/>"#, f64::from(x), f64::from(y))?;
    }
    writeln!(out, "</vertices>\n<triangles>")?;
    for (row, [a, b, c]) in (mesh.vertices.len()..).zip(&mesh.triangles) {
        job.advance(row as f64 / rows)?;
        writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)?;
    }
    Ok(writeln!(
        out,
        "</triangles>\n</mesh>\n</object>\n</resources>\n<build><item objectid=\"1\"/></build>\n</model>"
    )?)
}
