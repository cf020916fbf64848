//! A solid's own triangles, seen from the front and above.

use glam::{DMat3, DVec3};
use kurbo::Point;

use crate::error::Result;
use crate::export::solid::SolidMesh;
use crate::job::Job;
use crate::plane::geom::{Size, bounding_box};
use crate::render::Picture;

const BED: DVec3 = DVec3::new(42.0, 45.0, 54.0);
const MATERIAL: DVec3 = DVec3::new(231.0, 197.0, 147.0);
const LOOSE: DVec3 = DVec3::new(238.0, 64.0, 64.0);
/// Towards the light, with z up.
const LIGHT: DVec3 = DVec3::new(-0.36, -0.48, 0.8);
/// Samples to a pixel, each way.
const SAMPLES: usize = 2;

pub fn solid(mesh: &SolidMesh, room: Size, job: &Job) -> Result<(Picture, String)> {
    let top = mesh.vertices.iter().map(|vertex| f64::from(vertex[2])).fold(0.0, f64::max);
    let (piece_of, volumes) = mesh.pieces();
    let largest = (0..volumes.len()).max_by(|&a, &b| volumes[a].total_cmp(&volumes[b]));
    // To the right, up, and towards the eye.
    let view_from_bed = DMat3::from_rotation_x(-0.75) * DMat3::from_rotation_z(-0.25);
    let seen: Vec<DVec3> = mesh.vertices.iter().map(|at| view_from_bed * DVec3::from(at.map(f64::from))).collect();
    let bounds = bounding_box(seen.iter().map(|at| Point::new(at.x, at.y))).unwrap_or_default();
    let bounds = bounds.inset(bounds.size().max_side() / 20.0);
    let scale = super::scale_into(room, bounds.width(), bounds.height());
    let size = Size::new((bounds.width() * scale).max(1.0) as u32, (bounds.height() * scale).max(1.0) as u32)?;
    let mut canvas = DepthCanvas::new(size);
    for (n, &triangle) in mesh.triangles.iter().enumerate() {
        (n % 4096 == 0).then(|| job.check()).transpose()?;
        let piece = piece_of[triangle[0] as usize];
        let color = if Some(piece) == largest || volumes[piece] <= 0.0 { MATERIAL } else { LOOSE };
        let normal = DVec3::from(mesh.normal_of(triangle)).normalize_or_zero();
        // Level faces are lighter where they are higher, so that they can be told apart.
        let height = if normal.z > 0.999 { mesh.points_of(triangle)[0][2] / top } else { 0.5 };
        let lit = normal.dot(LIGHT).max(0.0);
        let place = |vertex: u32| {
            let at = seen[vertex as usize];
            DVec3::new(at.x - bounds.x0, bounds.y1 - at.y, at.z) * scale * SAMPLES as f64
        };
        canvas.fill(triangle.map(place), color * (0.4 + lit * (0.4 + 0.3 * height)));
    }
    let pieces = match volumes.iter().filter(|&&volume| volume > 0.0).count() {
        ..=1 => "It is one piece.".into(),
        count => format!("It is {count} loose pieces: all but the largest are red."),
    };
    Ok((canvas.picture(), format!("{}. {pieces}", mesh.report())))
}

/// The nearest depth and its colour, for each sample.
struct DepthCanvas {
    size: Size,
    samples: Vec<(f32, [u8; 3])>,
}

fn bytes(color: DVec3) -> [u8; 3] {
    color.to_array().map(|channel| channel as u8)
}

impl DepthCanvas {
    fn new(size: Size) -> Self {
        Self { size, samples: vec![(f32::MIN, bytes(BED)); SAMPLES * SAMPLES * size.rect().area() as usize] }
    }

    fn fill(&mut self, [a, b, c]: [DVec3; 3], color: DVec3) {
        let (normal, stride) = ((b - a).cross(c - a), self.size.width as usize * SAMPLES);
        // With y down, a face that looks at the eye runs clockwise.
        if normal.z >= 0.0 {
            return;
        }
        let rows = (a.min(b).min(c).y - 0.5).ceil() as usize..(a.max(b).max(c).y - 0.5).ceil() as usize;
        for (row, samples) in self.samples.chunks_mut(stride).enumerate().take(rows.end).skip(rows.start) {
            let y = row as f64 + 0.5;
            let crossed = [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| (from.y <= y) != (to.y <= y));
            let xs = crossed.map(|(from, to)| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y) - 0.5);
            let (left, right) = xs.fold((f64::MAX, f64::MIN), |(left, right), x| (left.min(x), right.max(x)));
            for (x, sample) in samples.iter_mut().enumerate().take(right.ceil() as usize).skip(left.ceil() as usize) {
                let depth = (a.z - (normal.x * (x as f64 + 0.5 - a.x) + normal.y * (y - a.y)) / normal.z) as f32;
                *sample = if depth > sample.0 { (depth, bytes(color)) } else { *sample };
            }
        }
    }

    fn picture(&self) -> Picture {
        let stride = self.size.width as usize * SAMPLES;
        let rows = self.samples.chunks(stride * SAMPLES).flat_map(|rows| {
            (0..stride).step_by(SAMPLES).flat_map(move |x| {
                let samples = rows.chunks(stride).flat_map(|row| &row[x..x + SAMPLES]);
                let sum: DVec3 = samples.map(|sample| DVec3::from(sample.1.map(f64::from))).sum();
                let [red, green, blue] = bytes(sum / (SAMPLES * SAMPLES) as f64);
                [red, green, blue, u8::MAX]
            })
        });
        Picture { size: self.size, rgba: rows.collect() }
    }
}
