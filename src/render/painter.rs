//! What paints a picture, a tile at a time: wgpu, or its twin on the CPU.

use crate::plane::raster::{Backdrop, ShapeBatch};
use kurbo::{Rect, Vec2};

use crate::error::{Error, Result};
use crate::job::Job;
use crate::plane::geom::Size;
use crate::plane::plan::{Atlas, Batch, Splats};
use crate::schema::Rgba;

/// Takes a picture's rows from the top, premultiplied.
pub type RowSink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// A part of a picture, in its pixels.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub origin: (u32, u32),
    pub size: Size,
}

/// A tile's side in samples, which every adapter allows.
pub const TILE_SAMPLES: u32 = 2048;

/// A row of tiles holds at most this many bytes, so that memory does not grow with the picture.
const BAND_BYTES: u32 = 64 << 20;

impl Tile {
    pub fn rect(self) -> Rect {
        self.size.rect() + Vec2::new(self.origin.0.into(), self.origin.1.into())
    }

    /// The tiles of a picture of at most `largest` pixels, row by row. The first is the largest.
    pub fn covering(picture: Size, largest: Size) -> Vec<Self> {
        let Size { width, height } = picture;
        let even = |length: u32, most: u32| length.div_ceil(length.div_ceil(most));
        // A copy from the GPU must start at a multiple of 512 bytes on some systems.
        let (across, down) = (
            even(width, largest.width).next_multiple_of(128),
            even(height, largest.height.min(BAND_BYTES / (4 * width))),
        );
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

pub trait Painter {
    /// Starts a tile of at most `room` pixels, with `samples` to each of them each way. Its shapes may all be opaque.
    fn begin(&mut self, room: Size, samples: u32, background: Rgba, is_opaque: bool);

    /// Draws a few batches, in one pass.
    fn paint(&mut self, batches: &[Batch], atlas: &mut Atlas, soft: bool) -> Result<()>;

    /// Draws splats, which have twice the tile's samples each way.
    fn splat(&mut self, _: &Splats, _: &Job) -> Result<()> {
        Err(Error::system("this painter has no compute shaders"))
    }

    /// Starts a tile of soft-edged shapes instead, which are blended in floats.
    fn begin_floats(&mut self, tile: Tile, room: Size, picture_width: u32, backdrop: Backdrop);

    /// Blends a batch, in the order that the tile's blending takes. Every such tile has a last batch.
    fn blend(&mut self, batch: &ShapeBatch<'_>, is_last: bool, job: &Job) -> Result<()>;

    /// Averages the samples, and puts the tile in its place in a picture so many pixels wide.
    fn finish(&mut self, tile: Tile, picture_width: u32) -> Result<()>;

    /// Hands over the first `count` rows of the tiles that were finished side by side.
    fn rows(&mut self, count: u32, row: RowSink<'_>) -> Result<()>;
}
