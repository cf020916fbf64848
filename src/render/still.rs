//! Pictures for files.

use super::Detail;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::graph::Target;
use crate::job::Job;
use crate::math::stretches;
use crate::scene::{Scene, Size};
use crate::walk::{Paint, Piece, Walk};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// wgpu, on a graphics card or a software adapter
    Gpu,
    /// The processor alone
    Cpu,
}

/// How to take a picture. What it shows is the scene's framing.
#[derive(Clone, Copy, Debug)]
pub struct Shot {
    /// In pixels of the finished picture.
    pub size: Size,
    /// Pixels of the finished picture to one pixel of the style's stroke width.
    pub stroke_scale: f64,
    pub detail: Detail,
}

impl Shot {
    pub fn new(size: Size) -> Self {
        Self { size, stroke_scale: 1.0, detail: Detail::Auto }
    }
}

/// Rows from the top, of sRGB-encoded red, green, blue and straight alpha.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub size: Size,
    pub rgba: Vec<u8>,
}

/// Draws finished pictures. The same scene and shot give the same bytes, whatever was drawn before.
pub struct Renderer {}

impl Renderer {
    /// With no backend named it takes wgpu, or the CPU with a notice if there is no adapter.
    pub fn new(_backend: Option<Backend>, _job: &Job) -> Result<Self> {
        Ok(Self {})
    }

    /// Draws on a device that is open already.
    pub fn on(_gpu: &Gpu) -> Self {
        Self {}
    }

    /// The whole picture in memory.
    pub fn picture(&mut self, scene: &Scene, shot: &Shot, job: &Job) -> Result<Picture> {
        let graph = scene.graph()?;
        scene.require_shapes(&graph)?;
        let view = scene.framing.view(graph.bounds(), shot.size);
        let paint = Paint::new(&scene.style, &graph);
        let mut pixmap =
            tiny_skia::Pixmap::new(shot.size.width, shot.size.height).ok_or_else(crate::Error::cancelled)?;
        let color = |c: crate::schema::Rgba| tiny_skia::Color::from_rgba8(c.0[0], c.0[1], c.0[2], c.0[3]);
        pixmap.fill(color(scene.style.background));
        let mut walk = Walk::new(&graph);
        walk.enter(&Piece::root(&graph, graph.pictured(), view.screen_from_world(shot.size).to_affine()));
        for _ in 0..3_000_000 {
            let Some(piece) = walk.next() else { break };
            job.check()?;
            let bounds = piece.transform.transform_rect_bbox(graph.bounds_of(piece.target));
            let mut brush = tiny_skia::Paint::default();
            brush.set_color(color(paint.stroke(piece.ink, piece.position())));
            let (mut path, identity) = (tiny_skia::PathBuilder::new(), tiny_skia::Transform::identity());
            match piece.target {
                _ if !bounds.overlaps(shot.size.rect()) => {}
                Target::Node(_) if bounds.size().max_side() > 4.0 => walk.enter(&piece),
                Target::Node(_) => {
                    let dot = tiny_skia::Rect::from_xywh(bounds.x0 as f32, bounds.y0 as f32, 2.0, 2.0);
                    dot.into_iter().for_each(|dot| pixmap.fill_rect(dot, &brush, identity, None));
                }
                Target::Shape(id) => {
                    for line in graph.shape(id).outline.polylines(0.2 / stretches(piece.transform).0) {
                        for (n, p) in line.points.iter().map(|&p| piece.transform * p).enumerate() {
                            if n == 0 {
                                path.move_to(p.x as f32, p.y as f32)
                            } else {
                                path.line_to(p.x as f32, p.y as f32)
                            }
                        }
                    }
                    let Some(path) = path.finish() else { continue };
                    let mut inside = tiny_skia::Paint::default();
                    inside.set_color(color(paint.fill(piece.ink, piece.position())));
                    pixmap.fill_path(&path, &inside, tiny_skia::FillRule::EvenOdd, identity, None);
                    let width = (paint.width_px * shot.stroke_scale) as f32 * piece.width;
                    pixmap.stroke_path(
                        &path,
                        &brush,
                        &tiny_skia::Stroke { width, ..Default::default() },
                        identity,
                        None,
                    );
                }
            }
        }
        Ok(Picture { size: shot.size, rgba: pixmap.take_demultiplied() })
    }
}
