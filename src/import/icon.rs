//! An SVG drawing, such as an icon, as the one shape of a `specs` scene.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use kurbo::{Affine, BezPath, PathEl, Point, Shape as _};

use super::draft::Draft;
use crate::error::{Error, Result, excerpt};
use crate::math::decimal;

/// Where parts must be merged, curves are flattened to within this share of the drawing's size.
const FLATNESS: f64 = 5e-4;
const MAX_PATHS: usize = 2000;
/// Elements that are not drawn here.
const IGNORED: [&str; 5] = ["text", "image", "clipPath", "mask", "filter"];

/// A painted area, in the drawing's frame.
struct Area {
    path: BezPath,
    rule: FillRule,
    /// White paint over other paint is taken for a hole.
    is_white: bool,
}

pub fn read(text: &str) -> Result<Draft> {
    let mut resolvers = usvg::Resolvers::default();
    // No other file is read for a drawing.
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    let named = if text.contains("xmlns=") {
        text.into()
    } else {
        text.replacen("<svg", "<svg xmlns=\"http://www.w3.org/2000/svg\"", 1)
    };
    let tree = usvg::Tree::from_str(named.trim_start(), &usvg::Options::default(), &resolvers)
        .map_err(|cause| Error::input(format!("it is not sound SVG: {}", excerpt(&cause.to_string()))))?;
    let (mut paths, mut waiting) = (Vec::new(), tree.root().children().iter().rev().collect::<Vec<&usvg::Node>>());
    while let Some(node) = waiting.pop() {
        match node {
            usvg::Node::Group(group) => waiting.extend(group.children().iter().rev()),
            usvg::Node::Path(path) if path.is_visible() && (path.fill().is_some() || path.stroke().is_some()) => {
                paths.push(&**path)
            }
            _ => {}
        }
    }
    if paths.len() > MAX_PATHS {
        return Err(Error::limit(format!(
            "the drawing has {} paths, and the limit for a shape is {MAX_PATHS}",
            paths.len()
        )));
    }
    let mut draft = Draft::new([], "", "specs");
    for element in IGNORED.iter().filter(|element| text.contains(&format!("<{element}"))) {
        draft.notice(format!("the drawing's <{element}> is left out"));
    }
    let is_filled = paths.iter().any(|path| path.fill().is_some());
    let shape = match is_filled {
        true => merged(paths.iter().flat_map(|path| areas(path)).collect(), f64::from(tree.size().width()) * FLATNESS),
        false => paths.iter().flat_map(|path| placing(path) * outline(path)).collect(),
    };
    if paths
        .iter()
        .flat_map(|path| paints(path))
        .any(|paint| !matches!(paint, usvg::Paint::Color(color) if *color == usvg::Color::black()))
    {
        draft.notice("the drawing becomes one shape, in the scene's colours; what is white over other paint is a hole");
    }
    draft.set(
        "path",
        unit_path_data(&shape).ok_or_else(|| Error::input("the drawing has no paths or shapes that show"))?,
    );
    draft.set("size", 400);
    draft.set("depth", 4);
    draft.header("[style]");
    draft.set("stroke", if is_filled { "none" } else { "black" });
    draft.set("fill", if is_filled { "black" } else { "none" });
    Ok(draft)
}

fn paints(path: &usvg::Path) -> impl Iterator<Item = &usvg::Paint> {
    path.fill().map(usvg::Fill::paint).into_iter().chain(path.stroke().map(usvg::Stroke::paint))
}

fn placing(path: &usvg::Path) -> Affine {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = path.abs_transform();
    Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from))
}

fn outline(path: &usvg::Path) -> BezPath {
    use usvg::tiny_skia_path::{PathSegment, Point as Narrow};
    let wide = |point: Narrow| Point::new(point.x.into(), point.y.into());
    let element = |segment| match segment {
        PathSegment::MoveTo(to) => PathEl::MoveTo(wide(to)),
        PathSegment::LineTo(to) => PathEl::LineTo(wide(to)),
        PathSegment::QuadTo(control, to) => PathEl::QuadTo(wide(control), wide(to)),
        PathSegment::CubicTo(first, second, to) => PathEl::CurveTo(wide(first), wide(second), wide(to)),
        PathSegment::Close => PathEl::ClosePath,
    };
    path.data().segments().map(element).collect()
}

/// A path's fill, and then its stroke as an area.
fn areas(path: &usvg::Path) -> impl Iterator<Item = Area> {
    let area = |outline: BezPath, rule, paint: &usvg::Paint| Area {
        path: placing(path) * outline,
        rule,
        is_white: matches!(paint, usvg::Paint::Color(color) if color.red.min(color.green).min(color.blue) > 240),
    };
    let fill = path.fill().map(|fill| {
        area(
            outline(path),
            if fill.rule() == usvg::FillRule::EvenOdd { FillRule::EvenOdd } else { FillRule::NonZero },
            fill.paint(),
        )
    });
    let stroke = path.stroke().map(|stroke| {
        let cap = match stroke.linecap() {
            usvg::LineCap::Butt => kurbo::Cap::Butt,
            usvg::LineCap::Round => kurbo::Cap::Round,
            usvg::LineCap::Square => kurbo::Cap::Square,
        };
        let join = match stroke.linejoin() {
            usvg::LineJoin::Round => kurbo::Join::Round,
            usvg::LineJoin::Bevel => kurbo::Join::Bevel,
            _ => kurbo::Join::Miter,
        };
        let pen = kurbo::Stroke::new(stroke.width().get().into()).with_caps(cap).with_join(join);
        let tolerance = outline(path).control_box().size().max_side().max(pen.width) * FLATNESS;
        area(kurbo::stroke(outline(path), &pen, &Default::default(), tolerance), FillRule::NonZero, stroke.paint())
    });
    fill.into_iter().chain(stroke)
}

/// A path whose even-odd fill is what the areas paint. It keeps their curves if that is so without merging them.
fn merged(mut areas: Vec<Area>, tolerance: f64) -> BezPath {
    type Rings = Vec<Vec<[f64; 2]>>;
    let combined = |first: &Rings, second: &Rings, how, rule| first.overlay(second, how, rule).concat();
    let inside = |path: &BezPath, rule| {
        let mut rings = Rings::new();
        kurbo::flatten(path, tolerance.max(path.control_box().size().max_side() * FLATNESS), |element| {
            rings.extend(matches!(element, PathEl::MoveTo(_)).then(Vec::new));
            rings
                .last_mut()
                .into_iter()
                .for_each(|ring| ring.extend(element.end_point().map(|point| [point.x, point.y])));
        });
        combined(&rings, &Rings::new(), OverlayRule::Subject, rule)
    };
    let path_of = |rings: &Rings| -> BezPath {
        let corner = |(n, &[x, y]): (usize, &[f64; 2])| {
            if n == 0 { PathEl::MoveTo((x, y).into()) } else { PathEl::LineTo((x, y).into()) }
        };
        rings.iter().flat_map(|ring| ring.iter().enumerate().map(corner).chain([PathEl::ClosePath])).collect()
    };
    // White shapes under all the others are a background, unless the whole drawing is white.
    let first_ink = areas.iter().position(|area| !area.is_white);
    areas.drain(..first_ink.unwrap_or(0));
    let painted = areas.iter().fold(Rings::new(), |painted, area| {
        let how = if area.is_white && first_ink.is_some() { OverlayRule::Difference } else { OverlayRule::Union };
        combined(&painted, &inside(&area.path, area.rule), how, FillRule::NonZero)
    });
    let (curved, flat): (BezPath, BezPath) =
        (areas.into_iter().flat_map(|area| area.path).collect(), path_of(&painted));
    let differing =
        path_of(&combined(&painted, &inside(&curved, FillRule::EvenOdd), OverlayRule::Xor, FillRule::NonZero));
    if differing.area().abs() < 2e-3 * flat.area().abs() { curved } else { flat }
}

/// A path as SVG path data, centred and brought to size 1, unless it has no size.
pub fn unit_path_data(path: &BezPath) -> Option<String> {
    let bounds = path.bounding_box();
    let side = Some(bounds.size().max_side()).filter(|side| side.is_normal())?;
    let data = (Affine::scale(side.recip()) * Affine::translate(-bounds.center().to_vec2()) * path).to_svg();
    let short = |piece: &str| {
        let number = piece.trim_end_matches(|c: char| !c.is_ascii_digit());
        number.parse().map_or(piece.to_owned(), |value| decimal(value, 5) + &piece[number.len()..])
    };
    Some(data.split_inclusive(|c: char| c == ',' || c == ' ' || c.is_ascii_uppercase()).map(short).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_icon_covers_what_it_paints() {
        for (body, area) in [
            (r#"<rect width="6" height="10"/><rect width="6" height="10" transform="translate(4)"/>"#, 1.0),
            (r##"<rect width="10" height="10"/><rect x="2" y="2" width="5" height="5" fill="#fff"/>"##, 0.75),
            (r#"<circle cx="5" cy="5" r="4" stroke="black" stroke-width="2"/>"#, 0.785),
        ] {
            let scene =
                crate::import::pasted(&format!(r#"<svg viewBox="0 0 10 10">{body}</svg>"#)).unwrap().scene().unwrap();
            let (path, middle) =
                (BezPath::from_svg(scene.values.text("path")).unwrap(), |n: u32| (f64::from(n) + 0.5) / 200.0 - 0.5);
            let got = (0..40_000).filter(|n| path.winding((middle(n % 200), middle(n / 200)).into()) % 2 != 0).count()
                as f64
                / 40_000.0;
            assert!((got - area).abs() < 0.005, "{body}: {got}");
        }
    }
}
