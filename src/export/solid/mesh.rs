//! The triangles of a solid: a wall for each edge of each tier, and a floor or a roof wherever two tiers differ.

use i_overlay::i_shape::int::area::Area;
use i_triangle::int::unchecked::IntUncheckedTriangulatable;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::region::{GridPoint, Region, STEPS_PER_MM, mesh_error};
use super::tiers::Tier;
use crate::error::Result;
use crate::job::Job;
use crate::math::Sets;

/// A closed surface in millimetres. No two vertices are at one place.
#[derive(Debug, Default)]
pub struct SolidMesh {
    pub vertices: Vec<[f32; 3]>,
    /// Anticlockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

/// Each corner of a tier, and the index of its lower vertex. The upper one is the next.
type WallVertices = FxHashMap<GridPoint, u32>;

impl SolidMesh {
    pub fn new(tiers: &[Tier], job: &Job) -> Result<Self> {
        let nothing = Region::default();
        let region = |tier: usize| tiers.get(tier).map_or(&nothing, |tier| &tier.region);
        let (mut mesh, mut bottom_mm) = (Self::default(), 0.0);
        let mut lower = (&nothing, WallVertices::default());
        for index in 0..=tiers.len() {
            job.advance(index as f64 / tiers.len() as f64)?;
            let top_mm = tiers.get(index).map_or(bottom_mm, |tier| tier.top_mm);
            let upper = (region(index), mesh.add_walls(region(index), [bottom_mm, top_mm]));
            let faces_up = lower.0.twice_area() > upper.0.twice_area();
            let level = if faces_up { lower.0.around(upper.0) } else { upper.0.around(lower.0) };
            let vertex =
                |corner| lower.1.get(&corner).map(|bottom| bottom + 1).or_else(|| upper.1.get(&corner).copied());
            for corners in triangulate(&level.ok_or_else(mesh_error)?)? {
                let [Some(a), Some(b), Some(c)] = corners.map(vertex) else { return Err(mesh_error()) };
                mesh.triangles.push(if faces_up { [a, b, c] } else { [c, b, a] });
            }
            (lower, bottom_mm) = (upper, top_mm);
        }
        Ok(mesh)
    }

    fn add_walls(&mut self, region: &Region, heights_mm: [f64; 2]) -> WallVertices {
        let mut walls = WallVertices::default();
        for ring in region.rings() {
            let vertex = |index: usize| (index % ring.len() * 2) as u32;
            let first = self.vertices.len() as u32;
            for (index, &corner) in ring.iter().enumerate() {
                let (from, to) = (first + vertex(index), first + vertex(index + 1));
                let [x, y] = [corner.x, corner.y].map(|steps| (f64::from(steps) / STEPS_PER_MM) as f32);
                self.vertices.extend(heights_mm.map(|z| [x, y, z as f32]));
                self.triangles.extend([[from, to, to + 1], [from, to + 1, from + 1]]);
                walls.insert(corner, from);
            }
        }
        walls
    }

    pub fn points_of(&self, triangle: [u32; 3]) -> [[f64; 3]; 3] {
        triangle.map(|vertex| self.vertices[vertex as usize].map(f64::from))
    }

    /// The triangle's outward normal, as long as twice its area.
    pub fn normal_of(&self, triangle: [u32; 3]) -> [f64; 3] {
        let [a, b, c] = self.points_of(triangle);
        [(1, 2), (2, 0), (0, 1)].map(|(i, j)| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]))
    }

    pub fn report(&self) -> String {
        // The solid's corner is at the origin.
        let [x, y, z] = [0, 1, 2].map(|axis| self.vertices.iter().map(|vertex| vertex[axis]).fold(0.0, f32::max));
        format!("{x:.1} by {y:.1} by {z:.1} mm, {:.2} cm³", self.volumes().iter().sum::<f64>() / 1000.0)
    }

    /// The volume inside each connected surface. That of a cavity is negative.
    pub fn volumes(&self) -> Vec<f64> {
        self.pieces().1.into_iter().filter(|&volume| volume != 0.0).collect()
    }

    /// For each vertex, the first of its connected surface. And for each of those, the volume inside that surface.
    pub fn pieces(&self) -> (Vec<usize>, Vec<f64>) {
        let mut sets = Sets::new(self.vertices.len());
        for &[a, b, c] in &self.triangles {
            sets.join(a, b);
            sets.join(a, c);
        }
        let mut volumes = vec![0.0; self.vertices.len()];
        for &triangle in &self.triangles {
            let height = self.points_of(triangle).iter().map(|point| point[2]).sum::<f64>() / 3.0;
            volumes[sets.root(triangle[0])] += self.normal_of(triangle)[2] / 2.0 * height;
        }
        ((0..self.vertices.len() as u32).map(|vertex| sets.root(vertex)).collect(), volumes)
    }

    /// Only the surfaces that have more than this volume inside. So cavities are filled.
    pub fn keeping(self, least_volume: f64) -> Self {
        let ((pieces, volumes), mut kept) = (self.pieces(), Self::default());
        let mut renumber = |(vertex, piece): (&[f32; 3], &usize)| {
            (volumes[*piece] > least_volume).then(|| {
                kept.vertices.push(*vertex);
                kept.vertices.len() as u32 - 1
            })
        };
        let numbers: Vec<Option<u32>> = self.vertices.iter().zip(&pieces).map(&mut renumber).collect();
        let renumbered =
            |&[a, b, c]: &[u32; 3]| Some([numbers[a as usize]?, numbers[b as usize]?, numbers[c as usize]?]);
        Self { triangles: self.triangles.iter().filter_map(renumbered).collect(), ..kept }
    }
}

/// Anticlockwise Delaunay triangles between the region's own corners.
fn triangulate(region: &Region) -> Result<Vec<[GridPoint; 3]>> {
    let pieces = region.0.par_iter().flat_map_iter(|piece| {
        let made = piece.uncheck_triangulate().into_delaunay().into_triangulation::<usize>();
        let triangles = made.indices.as_chunks::<3>().0.iter();
        triangles.map(|triangle| triangle.map(|index| made.points[index])).collect::<Vec<_>>()
    });
    let triangles: Vec<[GridPoint; 3]> = pieces.collect();
    // By Euler's formula, as every corner is used and none is added.
    let sound = triangles.len() + 4 * region.0.len() == region.corner_count() + 2 * region.rings().count()
        && triangles.iter().all(|triangle| triangle.area_two() > 0)
        && triangles.iter().map(|triangle| triangle.area_two()).sum::<i64>() == region.twice_area();
    if sound { Ok(triangles) } else { Err(mesh_error()) }
}
