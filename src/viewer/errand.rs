//! Long work as plain data, so that a browser can hand it to a worker as a desktop does to a thread.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::export::Recipe;
use crate::error::Result;
use crate::geom::Size;
use crate::gpu::Gpu;
use crate::job::Job;
use crate::render::{Backend, Picture, RenderSettings, Renderer};
use crate::scene::{Document, Framing};

#[derive(Serialize, Deserialize)]
pub enum Errand {
    /// The whole of a scene, at a size.
    Thumbnail {
        scene: String,
        size: Size,
        stroke_scale: f64,
    },
    Export(Recipe, PathBuf),
    /// With the room that it has.
    Preview(Recipe, Size),
    #[cfg(target_family = "wasm")]
    Frame(super::page::FrameOrder),
}

#[derive(Default)]
pub struct Answer {
    pub picture: Option<Picture>,
    pub text: String,
}

impl Errand {
    pub fn run(self, gpu: Option<&Gpu>, job: &Job) -> Result<Answer> {
        // Small pictures are painted sooner than an adapter's shaders are compiled.
        let mut on_cpu = Renderer::new(Some(Backend::Cpu));
        match self {
            Self::Thumbnail { scene, size, stroke_scale } => {
                let mut scene = Document::parse(&scene, "the scene")?.scene()?;
                scene.framing = Framing::default();
                Ok(Answer {
                    picture: Some(on_cpu.picture(
                        &scene,
                        &RenderSettings { stroke_scale, ..RenderSettings::new(size) },
                        job,
                    )?),
                    ..Answer::default()
                })
            }
            Self::Export(recipe, path) => Ok(Answer {
                picture: None,
                text: recipe.write(
                    &mut gpu.map_or_else(
                        || if crate::platform::IS_BROWSER { on_cpu } else { Renderer::new(None) },
                        Renderer::on,
                    ),
                    &path,
                    job,
                )?,
            }),
            Self::Preview(recipe, room) => Ok(recipe
                .preview(&mut on_cpu, room, job)?
                .map_or_else(Answer::default, |(picture, text)| Answer { picture: Some(picture), text })),
            #[cfg(target_family = "wasm")]
            Self::Frame(order) => order.draw(&mut on_cpu, job),
        }
    }
}
