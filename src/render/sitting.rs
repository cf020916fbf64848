//! The painting of one still picture, tile by tile, with thresholds that depend on nothing but the picture.

use super::easel::{Easel, Tile};
use super::models::{Models, Pose};
use super::{Detail, Shot};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::plan::{Atlas, Budget, PAINTED_PX, QUAD, Quality, Stage, Stamps, Stop, auto, exact};
use crate::scene::{Size, View};
use crate::schema::Rgba;

/// A tile's side in samples, which every adapter allows.
const TILE_SAMPLES: u32 = 2048;

/// A row of tiles holds at most this many bytes, so that memory does not grow with the picture.
const BAND_BYTES: u32 = 64 << 20;

/// The work allowed for each tile in `auto` detail: a second or two without a graphics card.
const TILE_BUDGET: f64 = 500e6;

/// The same where shapes are few. The walk is then sure to end, and large translucent ones take long to fill.
const FEW_SHAPES_BUDGET: f64 = 20e9;

/// `exact` refuses more quads than this: some minutes' work without a graphics card.
const MAX_EXACT_QUADS: f64 = 1e9;

/// Up to this many shapes in view are drawn one by one.
const FEW_SHAPES: f64 = 100e3;

/// A picture of more pixels than this gets four samples a pixel, not sixteen.
const MAX_FINE_PX: f64 = 40e6;

/// What to paint.
#[derive(Clone, Debug)]
pub struct Brief {
    pub view: View,
    pub shot: Shot,
    /// How much of the drawing order to show, and whether the level before shows under it.
    pub drawn: f64,
    pub ghost: bool,
}

impl Brief {
    /// The ghost, if there is one, and then the fractal.
    pub fn layers(&self, models: &mut Models, pose: Pose) -> std::result::Result<Vec<Stage>, Stop> {
        let before =
            pose.depth.checked_sub(1).filter(|_| self.ghost).map(|depth| Pose { depth, endless: false, ghost: true });
        let mut stage = |pose: Pose| models.stage(pose, &self.view, &self.shot);
        let mut layers: Vec<Stage> = before.map(&mut stage).transpose()?.into_iter().collect();
        layers.push(Stage { drawn: self.drawn, ..stage(pose)? });
        Ok(layers)
    }
}

pub struct Sitting {
    pub layers: Vec<Stage>,
    pub quality: Quality,
    /// About how many quads `exact` would draw.
    pub quads: f64,
    shot: Shot,
    background: Rgba,
}

impl Sitting {
    pub fn new(models: &mut Models, brief: &Brief, pose: Pose) -> std::result::Result<Self, Stop> {
        let (layers, shot) = (brief.layers(models, pose)?, brief.shot);
        let quads =
            layers.iter().map(|layer| exact::count(layer, shot.size.rect()) * exact::quads_a_shape(layer)).sum();
        if shot.detail == Detail::Exact && quads * breadth(&layers, shot.size) > MAX_EXACT_QUADS {
            return Err(Stop::OverBudget);
        }
        // Only samples smooth the edge of a fill.
        let bare_fills = layers.iter().any(|layer| layer.model.paint.has_fills() && !layer.model.paint.has_strokes());
        let quality = match shot.detail {
            _ if shot.size.rect().area() > MAX_FINE_PX => Quality::DENSE,
            _ if quads <= FEW_SHAPES => Quality::FINE.without_stamps(),
            Detail::Auto if bare_fills => Quality::FINE,
            _ => Quality::DENSE,
        };
        let quality = if shot.detail == Detail::Exact { quality.hard() } else { quality };
        Ok(Self { layers, quality, quads, shot, background: models.scene.style.background })
    }

    /// Paints the picture, hands its rows over from the top, and says how many instances it took.
    pub fn paint(
        &self,
        easel: &mut dyn Easel,
        job: &Job,
        row: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> std::result::Result<u64, Stop> {
        let (mut stamps, mut instances) = (Stamps::default(), 0);
        self.each_tile(easel, job, row, |easel, tile, job| {
            let mut paint = |batches: &[crate::plan::Batch], atlas: &mut Atlas| {
                instances += batches.iter().map(|batch| batch.instances.len() as u64).sum::<u64>();
                easel.paint(batches, atlas, self.quality.soft)
            };
            if self.shot.detail == Detail::Auto {
                let batches = self.plan(tile, &mut stamps, job)?;
                return Ok(batches
                    .chunks(4)
                    .try_for_each(|batches| job.check().and_then(|()| paint(batches, &mut stamps.atlas)))?);
            }
            for layer in self.layers_of(tile) {
                exact::expand(&layer, self.samples_of(tile).rect(), |batches, reached| {
                    job.advance(reached).and_then(|()| paint(batches, &mut Atlas::default()))
                })?;
            }
            Ok(())
        })?;
        Ok(instances)
    }

    /// Begins each tile, has `paint` paint it, and finishes it.
    pub fn each_tile<E: Easel + ?Sized>(
        &self,
        easel: &mut E,
        job: &Job,
        row: &mut dyn FnMut(&[u8]) -> Result<()>,
        mut paint: impl FnMut(&mut E, Tile, &Job) -> std::result::Result<(), Stop>,
    ) -> std::result::Result<(), Stop> {
        let tiles = self.tiles();
        for (n, &tile) in tiles.iter().enumerate() {
            let job = job.part(n as f64 / tiles.len() as f64, (n + 1) as f64 / tiles.len() as f64);
            easel.begin(tiles[0].size, self.quality.samples, self.background);
            paint(easel, tile, &job)?;
            easel.finish(tile, self.shot.size.width)?;
            if tile.origin.0 + tile.size.width == self.shot.size.width {
                easel.rows(tile.size.height, row)?;
            }
            job.advance(1.0)?;
        }
        Ok(())
    }

    /// Whether the picture stays within its budget, found without drawing it.
    fn rehearse(&self, job: &Job) -> std::result::Result<(), Stop> {
        let mut stamps = Stamps::default();
        let mut tiles = self.tiles().into_iter().filter(|_| self.shot.detail == Detail::Auto);
        tiles.try_for_each(|tile| self.plan(tile, &mut stamps, job).map(drop))
    }

    fn plan(&self, tile: Tile, stamps: &mut Stamps, job: &Job) -> std::result::Result<Vec<crate::plan::Batch>, Stop> {
        auto::plan(
            &self.layers_of(tile),
            self.samples_of(tile),
            self.quality,
            stamps,
            &mut Budget::new(if self.quads <= FEW_SHAPES { FEW_SHAPES_BUDGET } else { TILE_BUDGET }, job),
        )
    }

    fn layers_of(&self, tile: Tile) -> Vec<Stage> {
        self.layers.iter().map(|layer| layer.for_tile(tile.origin, self.quality.samples)).collect()
    }

    fn samples_of(&self, tile: Tile) -> Size {
        Size { width: tile.size.width * self.quality.samples, height: tile.size.height * self.quality.samples }
    }

    /// Row by row. The first is the largest.
    fn tiles(&self) -> Vec<Tile> {
        let (Size { width, height }, side) = (self.shot.size, TILE_SAMPLES / self.quality.samples);
        let even = |length: u32, most: u32| length.div_ceil(length.div_ceil(most));
        // A copy from the GPU must start at a multiple of 512 bytes on some systems.
        let (across, down) =
            (even(width, side).next_multiple_of(128), even(height, side.min(BAND_BYTES / (4 * width))));
        let tile = |x: u32, y: u32| Tile {
            origin: (x, y),
            size: Size { width: across.min(width - x), height: down.min(height - y) },
        };
        (0..height)
            .step_by(down as usize)
            .flat_map(|y| (0..width).step_by(across as usize).map(move |x| tile(x, y)))
            .collect()
    }
}

/// How many thin strokes take as long to draw as one of these layers', at four samples a pixel.
fn breadth(layers: &[Stage], size: Size) -> f64 {
    let stroked = layers.iter().filter(|layer| layer.model.paint.has_strokes());
    let samples = stroked.map(|layer| 4.0 * (2.0 * layer.radius_px).powi(2).min(size.rect().area()));
    samples.map(|samples| samples * PAINTED_PX / QUAD).fold(1.0, f64::max)
}

/// The greatest depth under `too_deep`'s at which the brief can be drawn; `known` is one at which it can.
pub fn greatest_depth(models: &mut Models, brief: &Brief, too_deep: Pose, known: u32, job: &Job) -> Result<u32> {
    let (mut fits, mut fails) =
        (known.min(too_deep.depth), too_deep.depth + u32::from(too_deep.endless && models.whole.attractor.is_some()));
    while fits + 1 < fails {
        job.check()?;
        // A depth that fails costs the whole budget and one that fits may cost little, so try low ones first.
        let depth = fits.midpoint(fails).min(2 * fits + 12);
        match Sitting::new(models, brief, Pose { depth, endless: false, ghost: false })
            .and_then(|sitting| sitting.rehearse(job))
        {
            Ok(()) => fits = depth,
            Err(Stop::OverBudget) => fails = depth,
            Err(Stop::Failed(error)) => return Err(error),
        }
    }
    Ok(fits)
}

/// Why a brief cannot be drawn at its depth.
pub fn refusal(models: &Models, brief: &Brief, depth: u32, fitting: u32) -> Error {
    Error::limit(match brief.shot.detail {
        Detail::Exact => format!(
            "at depth {depth} this view holds too many of the {} shapes to draw each one (the limit is {MAX_EXACT_QUADS:e} \
             lines and triangles, and fewer if strokes are wide); use auto detail, or depth {fitting}",
            models.whole.count()
        ),
        Detail::Auto if models.whole.attractor.is_some() => format!(
            "in this view too many pieces of the attractor lie over each other to draw in good time; zoom out, or set \
             a depth of up to {fitting}"
        ),
        Detail::Auto => format!(
            "at depth {depth} too many large shapes lie over each other to draw in good time; depth {fitting} would fit"
        ),
    })
}
