//! A figure's count and its measures at each of its first levels. One that grows is shrunk back to the size of level 0.

use kurbo::{Point, Shape};
use serde::{Deserialize, Serialize};

use super::{growth, perimeter, short};
use crate::error::Result;
use crate::job::Job;
use crate::plane::graph::Count;
use crate::scene::{Document, Scene, USUAL_SIZE};
use crate::space::{Body, Edge};

const MAX_LEVEL: u32 = 8;
/// A flat figure of more shapes is only counted. If it shares none, the table ends there.
const MAX_WALKED: f64 = 1e5;

#[derive(Debug, Serialize, Deserialize)]
pub struct Level {
    pub level: u32,
    pub count: Count,
    /// Those of all shapes added up, in world units. A closed curve has the area that it goes round.
    pub length: Option<f64>,
    pub area: Option<f64>,
    pub volume: Option<f64>,
}

pub fn of(document: &Document, depth: u32, job: &Job) -> Result<Vec<Level>> {
    let (factor, mut levels) = (growth(&document.scene()?, job), Vec::<Level>::new());
    for level in 0..=depth.min(MAX_LEVEL) {
        let mut document = document.clone();
        document.set("depth", &level.to_string())?;
        let (scene, unit) = (document.scene()?, factor.powi(level as i32));
        let is_too_many =
            levels.last().is_some_and(|last| last.count.approximate() > MAX_WALKED / 10.0) && !scene.source.is_shared();
        let measured = if scene.source.is_spatial() {
            in_space(&scene, job)
        } else {
            (!is_too_many).then(|| flat(&scene, job)).flatten()
        };
        let Some((count, sums)) = measured else { break };
        let [length, area, volume] =
            [0, 1, 2].map(|n| Some(sums[n] / unit.powi(n as i32 + 1)).filter(|sum| sum.is_normal()));
        levels.push(Level { level, count, length, area, volume });
    }
    Ok(levels)
}

/// The count, and the length, the area and the volume.
type Sums = (Count, [f64; 3]);

fn flat(scene: &Scene, job: &Job) -> Option<Sums> {
    let shapes = scene.geometry().ok()?.shapes(&scene.style, None, (USUAL_SIZE.into(), 1.0), job).ok()?;
    let (mut length, mut area, mut swept) = (0.0, 0.0, 0.0);
    // The first and the last point, while the lines are one curve.
    let (mut ends, mut is_one_curve) = (None::<[Point; 2]>, true);
    let walked = if shapes.count().approximate() <= MAX_WALKED { usize::MAX } else { 0 };
    shapes.each_of_first(walked, |shape| {
        if !shape.is_line {
            let path = shape.outline.to_path(shape.transform);
            let is_closed = shape.outline.0.iter().all(|contour| contour.closed);
            (length, area, is_one_curve) =
                (length + perimeter(&path), area + if is_closed { path.area().abs() } else { 0.0 }, false);
            return;
        }
        let [from, to] = [0.0, 1.0].map(|x| shape.transform * Point::new(x, 0.0));
        let [first, last] = ends.unwrap_or([from; 2]);
        is_one_curve &= last.distance(from) <= 1e-6 * from.distance(to);
        (length, swept, ends) =
            (length + from.distance(to), swept + (from - first).cross(to - first) / 2.0, Some([first, to]));
    });
    let is_loop = is_one_curve && ends.is_some_and(|[first, last]| first.distance(last) < 1e-9 * length);
    Some((shapes.count(), [length, if is_loop { swept.abs() } else { area }, 0.0]))
}

fn in_space(scene: &Scene, job: &Job) -> Option<Sums> {
    let graph = scene.source.in_space()?.whole_graph(None, &scene.style, MAX_WALKED, job).ok()??;
    // For each node, the length of its tubes and the volume of its solids.
    let mut sums: Vec<[f64; 2]> = Vec::new();
    for (n, node) in graph.nodes.iter().enumerate() {
        let of = |edge: &Edge| match edge.body {
            _ if n < graph.parts.len() => [0.0; 2],
            Body::Node(id, transform) => {
                let ([length, volume], scale) = (sums[id.0 as usize], transform.matrix3.determinant().abs());
                [length * scale.cbrt(), volume * scale]
            }
            Body::Solid(shape, transform) => [0.0, shape.volume() * transform.matrix3.determinant().abs()],
            Body::Tube([start, end], _) => [start.distance(end), 0.0],
            Body::Face(..) | Body::Haze(..) => [0.0; 2],
        };
        sums.push(node.edges.iter().map(of).fold([0.0; 2], |all, own| [all[0] + own[0], all[1] + own[1]]));
    }
    sums.last().map(|&[length, volume]| (graph.root().count, [length, 0.0, volume]))
}

/// The levels as rows of text, after one of headings. A measure that no level has is left out.
pub fn table(levels: &[Level]) -> Vec<Vec<String>> {
    let measures = |level: &Level| [level.length, level.area, level.volume];
    let columns: Vec<usize> = (0..3).filter(|&n| levels.iter().any(|level| measures(level)[n].is_some())).collect();
    let headings = ["level", "shapes"].into_iter().chain(columns.iter().map(|&n| ["length", "area", "volume"][n]));
    let row = |level: &Level| {
        let numbers = columns.iter().map(|&n| measures(level)[n].map_or("–".into(), short));
        [level.level.to_string(), level.count.to_string()].into_iter().chain(numbers).collect()
    };
    [headings.map(String::from).collect()].into_iter().chain(levels.iter().map(row)).collect()
}
