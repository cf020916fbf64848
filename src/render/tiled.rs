//! The painting of one still picture, tile by tile, with thresholds that depend on nothing but the picture.

use super::backend::{Tile, TileBackend};
use super::cache::{ModelCache, ModelKey};
use super::{Detail, RenderSettings};
use crate::display::ViewedModel;
use crate::error::{Error, Result};
use crate::geom::{Size, View};
use crate::job::Job;
use crate::plan::{Atlas, Budget, PAINTED_PX, QUAD, Quality, Stamps, Stop, auto, exact};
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
pub struct FrameParams {
    pub view: View,
    pub settings: RenderSettings,
    /// How much of the drawing order to show, and whether the level before shows under it.
    pub drawn: f64,
    pub ghost: bool,
}

impl FrameParams {
    /// The ghost, if there is one, and then the fractal.
    pub fn layers(&self, models: &mut ModelCache, key: ModelKey) -> std::result::Result<Vec<ViewedModel>, Stop> {
        let before = key.depth.checked_sub(1).filter(|_| self.ghost).map(|depth| ModelKey {
            depth,
            endless: false,
            ghost: true,
        });
        let mut viewed = |key: ModelKey| models.viewed(key, &self.view, &self.settings);
        let mut layers: Vec<ViewedModel> = before.map(&mut viewed).transpose()?.into_iter().collect();
        layers.push(ViewedModel { drawn: self.drawn, ..viewed(key)? });
        Ok(layers)
    }
}

pub struct TiledRender {
    pub layers: Vec<ViewedModel>,
    pub quality: Quality,
    /// About how many quads `exact` would draw.
    pub quads: f64,
    settings: RenderSettings,
    background: Rgba,
}

impl TiledRender {
    pub fn new(models: &mut ModelCache, params: &FrameParams, key: ModelKey) -> std::result::Result<Self, Stop> {
        let (layers, settings) = (params.layers(models, key)?, params.settings);
        let quads =
            layers.iter().map(|layer| exact::count(layer, settings.size.rect()) * exact::quads_a_shape(layer)).sum();
        if settings.detail == Detail::Exact && quads * breadth(&layers, settings.size) > MAX_EXACT_QUADS {
            return Err(Stop::OverBudget);
        }
        // Only samples smooth the edge of a fill.
        let bare_fills = layers.iter().any(|layer| layer.model.colors.has_fills() && !layer.model.colors.has_strokes());
        let quality = match settings.detail {
            _ if settings.size.rect().area() > MAX_FINE_PX => Quality::DENSE,
            _ if quads <= FEW_SHAPES => Quality::FINE.without_stamps(),
            Detail::Auto if bare_fills => Quality::FINE,
            _ => Quality::DENSE,
        };
        let quality = if settings.detail == Detail::Exact { quality.hard() } else { quality };
        Ok(Self { layers, quality, quads, settings, background: models.scene.style.background })
    }

    /// Paints the picture, hands its rows over from the top, and says how many instances it took.
    pub fn paint(
        &self,
        backend: &mut dyn TileBackend,
        job: &Job,
        row: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> std::result::Result<u64, Stop> {
        let (mut stamps, mut instances) = (Stamps::default(), 0);
        self.each_tile(backend, job, row, |backend, tile, job| {
            let mut paint = |batches: &[crate::plan::Batch], atlas: &mut Atlas| {
                instances += batches.iter().map(|batch| batch.instances.len() as u64).sum::<u64>();
                backend.paint(batches, atlas, self.quality.soft)
            };
            if self.settings.detail == Detail::Auto {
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
    pub fn each_tile<E: TileBackend + ?Sized>(
        &self,
        backend: &mut E,
        job: &Job,
        row: &mut dyn FnMut(&[u8]) -> Result<()>,
        mut paint: impl FnMut(&mut E, Tile, &Job) -> std::result::Result<(), Stop>,
    ) -> std::result::Result<(), Stop> {
        let tiles = self.tiles();
        for (n, &tile) in tiles.iter().enumerate() {
            let job = job.part(n as f64 / tiles.len() as f64, (n + 1) as f64 / tiles.len() as f64);
            backend.begin(tiles[0].size, self.quality.samples, self.background);
            paint(backend, tile, &job)?;
            backend.finish(tile, self.settings.size.width)?;
            if tile.origin.0 + tile.size.width == self.settings.size.width {
                backend.rows(tile.size.height, row)?;
            }
            job.advance(1.0)?;
        }
        Ok(())
    }

    /// Whether the picture stays within its budget, found without drawing it.
    fn rehearse(&self, job: &Job) -> std::result::Result<(), Stop> {
        let mut stamps = Stamps::default();
        let mut tiles = self.tiles().into_iter().filter(|_| self.settings.detail == Detail::Auto);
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

    fn layers_of(&self, tile: Tile) -> Vec<ViewedModel> {
        self.layers.iter().map(|layer| layer.for_tile(tile.origin, self.quality.samples)).collect()
    }

    fn samples_of(&self, tile: Tile) -> Size {
        Size { width: tile.size.width * self.quality.samples, height: tile.size.height * self.quality.samples }
    }

    /// Row by row. The first is the largest.
    fn tiles(&self) -> Vec<Tile> {
        let (Size { width, height }, side) = (self.settings.size, TILE_SAMPLES / self.quality.samples);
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
fn breadth(layers: &[ViewedModel], size: Size) -> f64 {
    let stroked = layers.iter().filter(|layer| layer.model.colors.has_strokes());
    let samples = stroked.map(|layer| 4.0 * (2.0 * layer.radius_px).powi(2).min(size.rect().area()));
    samples.map(|samples| samples * PAINTED_PX / QUAD).fold(1.0, f64::max)
}

/// The greatest depth under `too_deep`'s at which the picture can be drawn; `known` is one at which it can.
pub fn greatest_depth(
    models: &mut ModelCache,
    params: &FrameParams,
    too_deep: ModelKey,
    known: u32,
    job: &Job,
) -> Result<u32> {
    let (mut fits, mut fails) =
        (known.min(too_deep.depth), too_deep.depth + u32::from(too_deep.endless && models.whole.attractor.is_some()));
    while fits + 1 < fails {
        job.check()?;
        // A depth that fails costs the whole budget and one that fits may cost little, so try low ones first.
        let depth = fits.midpoint(fails).min(2 * fits + 12);
        match TiledRender::new(models, params, ModelKey { depth, endless: false, ghost: false })
            .and_then(|render| render.rehearse(job))
        {
            Ok(()) => fits = depth,
            Err(Stop::OverBudget) => fails = depth,
            Err(Stop::Failed(error)) => return Err(error),
        }
    }
    Ok(fits)
}

/// Why a picture cannot be drawn at its depth.
pub fn refusal(models: &ModelCache, params: &FrameParams, depth: u32, fitting: u32) -> Error {
    Error::limit(match params.settings.detail {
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
