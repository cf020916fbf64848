//! The one tile loop, for files, stills and frames.

use std::borrow::Cow;

use rayon::prelude::*;

use super::painter::{Painter, RowSink, TILE_SAMPLES, Tile};
use super::route::{Method, Pace, Route};
use super::subject::{Subject, Viewed};
use crate::error::Result;

use crate::job::Job;
use crate::plane::display::{ViewedModel, tile_from_screen};
use crate::plane::geom::Size;
use crate::plane::plan::splat::Templates;
use crate::plane::plan::{Atlas, Batch, Budget, FloatLayer, Splats, Stamps, Stop, auto, exact};
use crate::plane::raster::{Backdrop, Placing, Run, ShapeBatch};

/// So many runs of a graph's shapes are blended at once: about 50 MB.
const RUNS_AT_ONCE: usize = 32;

/// Shapes that do not fit in memory may be made for tiles of these sides, if they are not too many.
const SMALLER_SIDES: [u32; 3] = [1024, 512, 256];
const MAX_SMALLER_TILES: usize = 300;

/// What came of drawing a picture.
#[derive(Clone, Copy, Debug)]
pub struct Drawn {
    pub route: Route,
    /// How many shapes and stamps were drawn.
    pub instances: u64,
    /// Whether nothing in view was left out, beyond what a design's own cut-off leaves out.
    pub is_exact: bool,
    /// What the GPU was given of a plan's work.
    pub planned_gpu_work: f64,
}

/// One picture in the making.
pub struct Drawing<'a, 'b> {
    pub subject: &'a Subject,
    pub route: Route,
    pub pace: Pace,
    pub stamps: &'a mut Stamps,
    /// The work allowed for the plan of each tile. It also holds the job.
    pub budget: &'a mut Budget<'b>,
}

impl Drawing<'_, '_> {
    /// Paints the picture, and hands over each row of tiles as it is completed.
    pub fn draw(mut self, painter: &mut dyn Painter, row: RowSink<'_>) -> std::result::Result<Drawn, Stop> {
        let (Subject { size, backdrop, is_whole, .. }, method) = (self.subject, self.route.method);
        let mut drawn =
            Drawn { route: self.route, instances: 0, is_exact: method.is_exact() && *is_whole, planned_gpu_work: 0.0 };
        let (tiles, mut templates) = (self.tiles(), Vec::new());
        let floats: Vec<FloatLayer<'_>> = match (method, self.subject.shared()) {
            (Method::Floats(fineness), Some((layers, _))) => {
                layers.iter().map(|layer| FloatLayer::new(layer, *size, fineness, backdrop.blending)).collect()
            }
            _ => Vec::new(),
        };
        for (n, &tile) in tiles.iter().enumerate() {
            let job = self.budget.job.part(n as f64 / tiles.len() as f64, (n + 1) as f64 / tiles.len() as f64);
            if let Method::Floats(_) = method {
                let clip = backdrop.clip - tile.rect().origin().to_vec2();
                painter.begin_floats(tile, tiles[0].size, size.width, Backdrop { clip, ..*backdrop });
                drawn.instances += self.blend(tile, &floats, painter, &job)?;
            } else {
                if n > 0 {
                    self.budget.renew();
                }
                self.paint((tile, tiles[0].size), &mut templates, painter, &mut drawn, &job)?;
            }
            painter.finish(tile, size.width)?;
            if tile.origin.0 + tile.size.width == size.width {
                painter.rows(tile.size.height, row)?;
            }
            job.advance(1.0)?;
        }
        Ok(drawn)
    }

    /// Paints a tile, for which there is so much room, with instances, stamps or splats.
    fn paint(
        &mut self,
        (tile, room): (Tile, Size),
        templates: &mut Vec<Templates>,
        painter: &mut dyn Painter,
        drawn: &mut Drawn,
        job: &Job,
    ) -> std::result::Result<(), Stop> {
        let (method, (layers, samples)) = (self.route.method, self.in_samples(tile));
        let splats = matches!(method, Method::Splats(_)).then(|| self.splats(tile, templates)).flatten();
        let is_opaque = self.subject.shared().is_none_or(|(_, content)| content.is_opaque);
        painter.begin(
            room,
            method.samples() / if splats.is_some() { 2 } else { 1 },
            self.subject.backdrop.background,
            is_opaque,
        );
        match (method, splats) {
            (_, Some(layers)) => {
                drawn.instances += layers.iter().map(|splats| splats.shapes).sum::<u64>();
                layers.iter().try_for_each(|splats| painter.splat(splats, job))?;
            }
            (Method::Planned(quality), _) => {
                for batches in auto::plan(&layers, samples, quality, self.stamps, self.budget)?.chunks(4) {
                    job.check()?;
                    drawn.instances += instances_in(batches);
                    drawn.planned_gpu_work += batches.iter().map(|batch| batch.work).sum::<f64>();
                    painter.paint(batches, &mut self.stamps.atlas, quality.soft)?;
                }
            }
            _ => {
                let soft = matches!(method, Method::Instances(quality) if quality.soft);
                for layer in &layers {
                    exact::expand(layer, samples.rect(), |batches, reached| {
                        drawn.instances += instances_in(batches);
                        job.advance(reached).and_then(|()| painter.paint(batches, &mut Atlas::default(), soft))
                    })?;
                }
            }
        }
        Ok(())
    }

    /// Blends a tile's shapes in floats, and returns how many reach into it.
    fn blend(&self, tile: Tile, layers: &[FloatLayer<'_>], painter: &mut dyn Painter, job: &Job) -> Result<u64> {
        // A graph's runs are used again, because new memory costs more than filling it.
        let (window, mut count, mut own) = (tile.rect(), 0, vec![Run::default(); RUNS_AT_ONCE]);
        let groups: Vec<_> =
            layers.iter().flat_map(|layer| layer.groups(window).into_iter().map(move |group| (layer, group))).collect();
        let slices = if let Viewed::Expanded(list) = &self.subject.viewed { list.slices(window) } else { Vec::new() };
        let batches = slices.len().max(groups.len().div_ceil(RUNS_AT_ONCE)).max(1);
        for done in 0..batches {
            let n = if self.subject.backdrop.blending.is_topmost_first() { batches - 1 - done } else { done };
            let (runs, placing) = match &self.subject.viewed {
                Viewed::Expanded(list) => list.runs(&slices[n], window.origin(), job)?,
                Viewed::Shared(..) => {
                    let groups = groups.chunks(RUNS_AT_ONCE).nth(n).unwrap_or_default();
                    let runs = own.par_iter_mut().zip(groups).with_max_len(1);
                    runs.try_for_each(|(run, (layer, group))| job.check().map(|()| layer.fill(run, group, window)))?;
                    (
                        own[..groups.len()].iter().map(Cow::Borrowed).collect(),
                        Placing { scale: [1.0; 2], offset: [-window.x0 as f32, -window.y0 as f32], pixel: 1.0 },
                    )
                }
            };
            let batch = ShapeBatch::new(runs, placing, tile.size);
            count += batch.count();
            painter.blend(&batch, done + 1 == batches, job)?;
            job.advance((done + 1) as f64 / batches as f64)?;
        }
        Ok(count)
    }

    /// Whether the picture stays within its budget, found without drawing it.
    pub fn fits_budget(self) -> std::result::Result<(), Stop> {
        let Method::Planned(quality) = self.route.method else { return Ok(()) };
        self.tiles().into_iter().try_for_each(|tile| {
            let (layers, samples) = self.in_samples(tile);
            self.budget.renew();
            auto::plan(&layers, samples, quality, self.stamps, self.budget).map(drop)
        })
    }

    fn tiles(&self) -> Vec<Tile> {
        let (size, method) = (self.subject.size, self.route.method);
        let tiles = |side: u32| Tile::covering(size, Size { width: side, height: side });
        let largest = tiles(TILE_SAMPLES / method.samples());
        match (&self.subject.viewed, method) {
            // A window fits in one texture.
            (_, Method::Planned(quality) | Method::Instances(quality))
                if self.pace == Pace::Motion && quality.samples == 1 =>
            {
                vec![Tile { origin: (0, 0), size }]
            }
            // A part of a list is made again for each tile that it reaches into, and for each batch of that tile.
            (Viewed::Expanded(list), _) if largest.iter().any(|tile| list.slices(tile.rect()).len() > 1) => {
                let smaller = SMALLER_SIDES.map(tiles).into_iter().filter(|tiles| tiles.len() <= MAX_SMALLER_TILES);
                let work = |tiles: &Vec<Tile>| tiles.iter().map(|tile| list.work_again(tile.rect())).sum::<usize>();
                [largest].into_iter().chain(smaller).min_by_key(work).unwrap_or_default()
            }
            _ => largest,
        }
    }

    /// The layers and the size of a tile, in its samples.
    fn in_samples(&self, tile: Tile) -> (Vec<ViewedModel>, Size) {
        let (layers, samples) = (self.subject.shared().map_or(&[][..], |shared| shared.0), self.route.method.samples());
        let size = Size { width: tile.size.width * samples, height: tile.size.height * samples };
        (layers.iter().map(|layer| layer.for_tile(tile.origin, samples)).collect(), size)
    }

    /// Each layer's splats, if they fit in the GPU's buffers.
    fn splats(&self, tile: Tile, templates: &mut Vec<Templates>) -> Option<Vec<Splats>> {
        let picture =
            tile_from_screen(tile.origin, self.route.method.samples()).transform_rect_bbox(self.subject.size.rect());
        let (layers, size) = self.in_samples(tile);
        templates.resize_with(layers.len(), Templates::default);
        layers.iter().zip(templates).map(|(layer, templates)| Splats::plan(layer, size, picture, templates)).collect()
    }
}

fn instances_in(batches: &[Batch]) -> u64 {
    batches.iter().map(|batch| batch.instances.len() as u64).sum()
}
