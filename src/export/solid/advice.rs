//! Says what will not print, and at which depth it would.

use kurbo::{Affine, Shape as _};

use super::options::{MAX_LAYERS, Measures};
use crate::export::subject::Subject;
use crate::graph::{Graph, Shape, ShapeId};
use crate::math::stretches;
use crate::walk::{Piece, shapes_under};

/// A fractal repeats itself, so the first pieces of a walk stand for the rest.
const SAMPLED_PIECES: usize = 50_000;

/// Up to this share of the shapes may be too small without a warning.
const NEGLIGIBLE: f64 = 0.1;

/// A warning if strokes are thinner than the nozzle.
pub fn thin_lines(subject: &Subject, measures: &Measures) -> Option<String> {
    let (line_mm, nozzle_mm) = (measures.options.line_mm, measures.options.nozzle_mm);
    (line_mm < nozzle_mm && has_strokes(subject)).then(|| {
        format!("lines of {line_mm} mm are finer than a {nozzle_mm} mm nozzle; --line-mm {nozzle_mm} would print")
    })
}

/// A warning if the smallest shapes, or the gaps that their strokes leave, are finer than the nozzle.
pub fn fine_detail(subject: &Subject, measures: &Measures) -> Option<String> {
    if prints(subject, &subject.graph, measures) {
        return None;
    }
    let cure = match printable_depth(subject, measures) {
        Some(depth) => format!("depth {depth} would print (--set depth={depth})"),
        None => "no depth would print; take a greater --width-mm or a thinner --line-mm".into(),
    };
    let (depth, nozzle_mm) = (subject.graph.depth, measures.options.nozzle_mm);
    Some(format!("at depth {depth} the detail is finer than a {nozzle_mm} mm nozzle, and will be lost; {cure}"))
}

/// The greatest depth, up to the subject's own, whose detail the nozzle can make.
pub fn printable_depth(subject: &Subject, measures: &Measures) -> Option<u32> {
    let depth = subject.scene.greatest_depth(subject.graph.depth + 1, |graph| prints(subject, graph, measures))?;
    subject.scene.graph_at(depth).is_ok_and(|graph| !graph.count().is_zero()).then_some(depth)
}

/// A warning about an extrusion in pieces, given the greatest depth at which it is whole.
pub fn loose_pieces(pieces: usize, stroked: bool, whole_at: Option<u32>) -> String {
    let mut warning = format!("the solid is {pieces} loose pieces; --base-mm 1 would put them on a plate");
    if !stroked {
        warning += "; an outline (--set style.stroke=black) would join those that touch at points";
    }
    warning
        + &whole_at
            .map_or_else(String::new, |depth| format!("; depth {depth} would print as one (--set depth={depth})"))
}

/// A warning about a zoom stack in pieces. Depth is seldom the cause: lines miss those of the layer below.
pub fn loose_layers(pieces: usize, measures: &Measures) -> String {
    let options = &measures.options;
    // A line half the width away from the focus then moves by half its own width from layer to layer.
    let enough = 1.0 + (options.zoom_to.ln() / (options.line_mm / measures.figure_width_mm()).ln_1p()).ceil();
    let mut cures = Vec::new();
    if enough > f64::from(options.layers) {
        cures.push(if enough > MAX_LAYERS.into() {
            "a smaller --zoom-to".into()
        } else {
            format!("--layers {enough}")
        });
    }
    cures.extend((options.base_mm == 0.0).then(|| "a plate (--base-mm 1)".into()));
    cures.push("a wider --line-mm".into());
    format!("the stack is {pieces} loose pieces; to join them, try {}", cures.join(", or "))
}

pub fn has_strokes(subject: &Subject) -> bool {
    subject.shapes().take(SAMPLED_PIECES).any(|(_, piece)| is_stroked(subject, &piece))
}

fn is_stroked(subject: &Subject, piece: &Piece) -> bool {
    subject.paint.stroke(piece.ink, piece.position()).alpha() > 0
}

/// Whether `graph`, which is the subject's at some depth, has room for the nozzle in nearly all its shapes.
pub fn prints(subject: &Subject, graph: &Graph, measures: &Measures) -> bool {
    let (root, crop) = (Piece::root(graph, graph.root, Affine::IDENTITY), subject.crop());
    let bounds_of = |piece: &Piece| graph.hull_of(piece.target).bounds_under(piece.transform);
    let scale = measures.scale_for(if subject.cropped { subject.window } else { bounds_of(&root) }.width());
    let openings: Vec<Option<f64>> = graph.shapes.iter().map(opening).collect();
    let mut seen = 0;
    let wanted = move |piece: &Piece| {
        seen += 1;
        seen <= SAMPLED_PIECES && crop.is_none_or(|crop| crop.overlaps(bounds_of(piece)))
    };
    let (mut shapes, mut too_small) = (0.0, 0.0);
    for (id, piece) in shapes_under(graph, root, wanted).filter(|(id, _)| *id != ShapeId::DOT) {
        let size = match openings[id.0 as usize] {
            Some(opening) => opening * stretches(piece.transform).1,
            None => bounds_of(&piece).size().to_vec2().length(),
        };
        let stroke_mm = if is_stroked(subject, &piece) { measures.options.line_mm } else { 0.0 };
        shapes += 1.0;
        too_small += f64::from(u8::from(size * scale < stroke_mm + measures.options.nozzle_mm));
    }
    too_small <= shapes * NEGLIGIBLE
}

/// About the diameter of the largest circle in a closed shape; exactly so for a regular one.
fn opening(shape: &Shape) -> Option<f64> {
    let path = shape.outline.to_path(Affine::IDENTITY);
    Some(4.0 * path.area().abs() / path.perimeter(1e-3)).filter(|&opening| shape.outline.has_area() && opening > 1e-3)
}
