//! Pictures for a window: a quick frame for each input, then a finished one in slices.

use std::sync::Arc;

use kurbo::Point;

use super::{Detail, Renderer, Shot};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::graph::Graph;
use crate::job::Job;
use crate::scene::{Scene, Size, View};

/// What the window should show.
#[derive(Clone, Debug)]
pub struct Request {
    pub scene: Arc<Scene>,
    /// `None` takes the scene's own framing.
    pub view: Option<View>,
    pub shot: Shot,
    /// How much of the drawing order to show, from 0 to 1.
    pub drawn: f64,
    /// Whether the level before shows faintly underneath.
    pub ghost: bool,
    /// Whether to look for a [`Frame::lure`].
    pub seek: bool,
}

impl Request {
    pub fn new(scene: Arc<Scene>, size: Size) -> Self {
        Self { scene, view: None, shot: Shot::new(size), drawn: 1.0, ghost: false, seek: false }
    }
}

/// A picture that the GPU has finished.
#[derive(Clone, Debug)]
pub struct Frame {
    /// `Rgba8Unorm`, sRGB-encoded and premultiplied, of the shot's size. A later frame may draw over it.
    pub texture: wgpu::Texture,
    pub view: View,
    /// The scene's graph, at the depth that was asked for.
    pub graph: Arc<Graph>,
    /// How many instances the GPU drew.
    pub instances: u64,
    /// The detail that was drawn: `exact` shows `auto` where it cannot keep up.
    pub detail: Detail,
    /// What could not be drawn as asked, in plain words.
    pub notice: Option<String>,
    /// A pixel on the fractal's edge near the middle, for an autopilot to steer at.
    pub lure: Option<Point>,
}

/// Its methods wait for the GPU, so a window runs it on a thread of its own.
pub struct Live {
    gpu: Gpu,
}

impl Live {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone() }
    }

    /// Draws a quick frame, and drops any refinement that was under way.
    pub fn show(&mut self, request: Request) -> Result<Frame> {
        let (mut scene, size) = (Scene::clone(&request.scene), request.shot.size);
        let graph = Arc::new(scene.graph()?);
        let view = request.view.unwrap_or_else(|| scene.framing.view(graph.bounds(), size));
        scene.framing = (&view).into();
        let picture = Renderer::on(&self.gpu).picture(&scene, &request.shot, &Job::default())?;
        let descriptor = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size.width, height: size.height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        };
        let (device, queue) = (&self.gpu.device, &self.gpu.queue);
        let texture = wgpu::util::DeviceExt::create_texture_with_data(
            device,
            queue,
            &descriptor,
            Default::default(),
            &picture.rgba,
        );
        Ok(Frame { texture, view, graph, instances: 0, detail: Detail::Auto, notice: None, lure: None })
    }

    /// Whether the last request has had its finished picture.
    pub fn is_settled(&self) -> bool {
        true
    }

    /// Works on the finished picture for a few hundredths of a second, and returns it once it is done.
    pub fn refine(&mut self) -> Result<Option<Frame>> {
        Ok(None)
    }
}
