//! Says what will not print, and at which depth it would.

use super::MAX_LAYERS;
use crate::error::Mention;
use crate::export::artwork::{Artwork, SAMPLED_PIECES};
use crate::export::messages::depth_that_would;
use crate::export::options::{BASE_MM, LAYERS, LINE_MM, STACK_ZOOM, SolidOptions, WIDTH_MM};
use crate::export::resolution::Tool;
use crate::plane::display::ExportShape;

impl Tool for SolidOptions {
    const NAME: &str = "the nozzle";

    fn scale_for(&self, world_width: f64) -> f64 {
        (self.figure_width_mm() - self.line_mm) / world_width
    }

    fn least_mm(&self, artwork: &Artwork, shape: &ExportShape<'_>) -> f64 {
        self.nozzle_mm + if is_stroked(artwork, shape) { self.line_mm } else { 0.0 }
    }
}

/// A warning if strokes are thinner than the nozzle.
pub fn thin_lines(artwork: &Artwork, options: &SolidOptions) -> Option<String> {
    let (line_mm, nozzle_mm) = (options.line_mm, options.nozzle_mm);
    (line_mm < nozzle_mm && has_strokes(artwork)).then(|| {
        format!("lines of {line_mm} mm are finer than a {nozzle_mm} mm nozzle; {LINE_MM} {nozzle_mm} would print")
    })
}

/// A warning if the smallest shapes, or the gaps that their strokes leave, are finer than the nozzle.
pub fn fine_detail(artwork: &Artwork, options: &SolidOptions) -> Option<String> {
    if options.resolves(artwork) {
        return None;
    }
    let cure = match options.finest_depth(artwork) {
        Some(depth) => depth_that_would("print", depth),
        None if !artwork.scene.has_depth() => format!("a greater {WIDTH_MM} keeps more of it"),
        None => format!("no depth would print; take a greater {WIDTH_MM} or a thinner {LINE_MM}"),
    };
    let (subject, nozzle_mm) = (artwork.with_depth("the detail"), options.nozzle_mm);
    Some(format!("{subject} is finer than a {nozzle_mm} mm nozzle, and will be lost; {cure}"))
}

/// A warning about an extrusion in pieces, given the greatest depth at which it is whole.
pub fn loose_pieces(pieces: usize, stroked: bool, whole_at: Option<u32>) -> String {
    let mut warning = format!("the solid is {pieces} loose pieces; {BASE_MM} 1 would put them on a plate");
    if !stroked {
        let outline = Mention::Setting("style.stroke", "black");
        warning += &format!("; an outline ({outline}) would join those that touch at points");
    }
    warning + &whole_at.map_or_else(String::new, |depth| format!("; {}", depth_that_would("print as one", depth)))
}

/// A warning about a zoom stack in pieces. Depth is seldom the cause: lines miss those of the layer below.
pub fn loose_layers(pieces: usize, options: &SolidOptions) -> String {
    // A line half the width away from the focus then moves by half its own width from layer to layer.
    let enough = 1.0 + (options.zoom_to.ln() / (options.line_mm / options.figure_width_mm()).ln_1p()).ceil();
    let mut cures = Vec::new();
    if enough > f64::from(options.layers) {
        cures.push(if enough > MAX_LAYERS.into() {
            format!("a smaller {STACK_ZOOM}")
        } else {
            format!("{LAYERS} {enough}")
        });
    }
    cures.extend((options.base_mm == 0.0).then(|| format!("a plate ({BASE_MM} 1)")));
    cures.push(format!("a wider {LINE_MM}"));
    format!("the stack is {pieces} loose pieces; to join them, try {}", cures.join(", or "))
}

pub fn has_strokes(artwork: &Artwork) -> bool {
    let mut any = false;
    artwork.shapes.each_of_first(SAMPLED_PIECES, |shape| any |= is_stroked(artwork, shape));
    any
}

fn is_stroked(artwork: &Artwork, shape: &ExportShape<'_>) -> bool {
    artwork.stroke(shape).alpha() > 0
}
