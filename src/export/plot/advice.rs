//! Says when a pen would blot a plot, and at which depth it would not.

use crate::export::artwork::Artwork;
use crate::export::messages::depth_that_would;
use crate::export::resolution::Tool;
use crate::plane::display::ExportShape;

pub struct PlotterPen {
    /// Of the geometry on the sheet.
    pub width_mm: f64,
    pub pen_mm: f64,
}

impl Tool for PlotterPen {
    const NAME: &str = "a fine pen";

    fn scale_for(&self, world_width: f64) -> f64 {
        self.width_mm / world_width
    }

    /// A line, and a gap as wide.
    fn least_mm(&self, _: &Artwork, _: &ExportShape<'_>) -> f64 {
        2.0 * self.pen_mm
    }
}

impl PlotterPen {
    /// A warning if the smallest shapes are blots, and a lower depth would cure that.
    pub fn fine_detail(&self, artwork: &Artwork) -> Option<String> {
        let (depth, pen_mm) = (artwork.depth, self.pen_mm);
        let finest = (artwork.scene.has_depth() && !self.resolves(artwork)).then(|| self.finest_depth(artwork))??;
        Some(format!("at depth {depth} a {pen_mm} mm pen would blot the detail; {}", depth_that_would("show", finest)))
    }
}
