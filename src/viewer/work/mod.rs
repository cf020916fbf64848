//! Long work as plain data, so that a browser can hand it to a worker as a desktop does to a thread.

#[cfg(target_family = "wasm")]
pub mod frames;

use std::path::PathBuf;
use std::sync::Arc;

use kurbo::Point;

use serde::{Deserialize, Serialize};

use crate::bench::{self, BenchPath};
use crate::error::{Error, Result};
use crate::export::recipe::Recipe;
use crate::gpu::Gpu;
use crate::job::Job;
use crate::measures::Measures;
use crate::plane::geom::Size;
use crate::platform::IS_BROWSER;
use crate::render::{self, Backend, Picture, RenderSettings, Renderer, Request};
use crate::scene::{Document, Framing};

/// The most symbols of a rewritten word that are shown.
const MAX_WORD: usize = 600;

/// Each `scene` is the text of a document.
#[derive(Serialize, Deserialize)]
pub enum Work {
    /// The whole of a scene, at a size.
    Thumbnail {
        scene: String,
        size: Size,
        stroke_scale: f64,
    },
    Export(Recipe, PathBuf),
    /// With the room that it has.
    Preview(Recipe, Size),

    Measure {
        scene: String,
        depth: u32,
    },

    RuleAt {
        scene: String,
        settings: RenderSettings,
        pixel: (f64, f64),
    },

    Bench {
        scene: String,
        path: BenchPath,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    /// With a line about it. A worker sends its pixels apart from the rest.
    Picture(Picture, String),
    /// Words for the user about a file that was written.
    Report(String),
    /// With the start of the word that the rules make, for a fractal that has one.
    Measures(Measures, Option<String>),
    /// The name and the line of the rule that drew a pixel.
    Rule(String, Option<usize>),
    /// What `dragonfold bench --json` prints.
    Bench(serde_json::Value),
    /// There is no picture to show, or no rule at the pixel.
    Nothing,
}

/// What paints finished pictures. A browser cannot open a device in the middle of one.
pub fn finisher(gpu: Option<&Gpu>) -> Renderer {
    gpu.map_or_else(|| Renderer::new(IS_BROWSER.then_some(Backend::Cpu)), |gpu| Renderer::on(gpu, None))
}

impl Work {
    pub async fn run(self, gpu: Option<&Gpu>, job: &Job) -> Result<Answer> {
        // Small pictures are painted sooner than an adapter's shaders are compiled.
        let mut on_cpu = Renderer::new(Some(Backend::Cpu));
        Ok(match self {
            Self::Thumbnail { scene, size, stroke_scale } => {
                let mut scene = parse(&scene)?.scene()?;
                scene.framing = Framing::default();
                let settings = RenderSettings { stroke_scale, ..RenderSettings::new(size) };
                Answer::Picture(on_cpu.picture(&scene, &settings, job)?, String::new())
            }
            Self::Export(recipe, path) => Answer::Report(recipe.write(&mut finisher(gpu), &path, job)?),
            Self::Preview(recipe, room) => recipe
                .preview(&mut on_cpu, room, job)?
                .map_or(Answer::Nothing, |(picture, caption)| Answer::Picture(picture, caption)),
            Self::Measure { scene, depth } => {
                let document = parse(&scene)?;
                let word = document.scene().map(|scene| (scene.family.word)(&scene.values, depth, MAX_WORD))?;
                Answer::Measures(Measures::of(&document, depth, job)?, word)
            }
            Self::RuleAt { scene, settings, pixel } => {
                let request = Request { settings, ..Request::new(Arc::new(parse(&scene)?.scene()?), settings.size) };
                render::rule_at(&request, Point::from(pixel), job)
                    .map_or(Answer::Nothing, |(name, line)| Answer::Rule(name, line))
            }
            Self::Bench { scene, path } => {
                let gpu = gpu.ok_or_else(|| Error::system("there is no graphics adapter to time"))?;
                Answer::Bench(bench::run(gpu, &parse(&scene)?, &path, job).await?.to_json())
            }
        })
    }
}

fn parse(scene: &str) -> Result<Document> {
    Document::parse(scene, "the scene")
}
