//! What the viewer knows of particular families beyond their parameters. A family that is not named here works too.

use kurbo::{Affine, BezPath, Shape};
use toml_edit::{Table, value};

use crate::error::Result;
use crate::math::decimal;
use crate::scene::{Document, Scene};
use crate::source::Family;

const NEW_STYLE: &str = "\n[style]\nbackground = \"#0d1021\"\n";

/// A simple scene of a family, to start from.
pub fn new_scene(family: &Family) -> Result<Document> {
    let keys = match family.name {
        "specs" => "shape = \"square\"\nsize = 400\ndepth = 5\n",
        "dragon" | "midpoint" => "depth = 8\n",
        "arrowhead" | "triangle-tree" => "depth = 5\n",
        "lsystem" => "axiom = \"F\"\nangle = 60\ndepth = 3\n\n[rules]\nF = \"F+F--F+F\"\n",
        "ifs" => {
            "\n[[map]]\nmatrix = [0.5, 0, 0, 0.5, 0, 0]\n\n[[map]]\nmatrix = [0.5, 0, 0, 0.5, 0.5, 0]\n\n\
             [[map]]\nmatrix = [0.5, 0, 0, 0.5, 0.25, 0.5]\n"
        }
        _ => "",
    };
    let colors = match family.name {
        "specs" | "triangle-tree" => {
            "stroke = [\"#3df5d0\", \"#1fb6f0\", \"#7a7cff\", \"#c45cf5\", \"#ff6aa5\", \"#ffb45c\"]"
        }
        _ => "color_by = \"position\"\nstroke = [\"#3df5d0\", \"#1fb6f0\", \"#8a3ff0\", \"#ff5a6a\", \"#ffe27a\"]",
    };
    Document::parse(&format!("kind = \"{}\"\n{keys}{NEW_STYLE}{colors}\n", family.name), "a new scene")
}

/// An entry for a list that has `count` already. It does not lie on top of the last few.
pub fn new_entry(list: &str, count: usize) -> Table {
    let [x, y] = [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5], [0.0, 0.75], [0.0, -0.75]][count % 6];
    match list {
        "spec" => [("scale", value(0.5)), ("x", value(x)), ("y", value(y))].into_iter().collect(),
        "map" => [("matrix", value(toml_edit::Array::from_iter([0.3, 0.0, 0.0, 0.3, x, y])))].into_iter().collect(),
        _ => Table::new(),
    }
}

/// Whether a parameter is seldom changed, so that it goes below the list in the panel.
pub fn is_minor(scene: &Scene, key: &str) -> bool {
    match scene.family.name {
        "specs" => !["depth", "shape", "spec"].contains(&key),
        "lsystem" => !["depth", "angle", "axiom", "rules"].contains(&key),
        _ => false,
    }
}

/// Whether each level makes the fractal larger, instead of finer.
pub fn grows(scene: &Scene) -> bool {
    scene.family.name == "lsystem"
}

/// The span under which there is nothing more to see.
pub fn least_span(scene: &Scene) -> f64 {
    if grows(scene) { 12.0 } else { scene.values.number::<f64>("min_size") * 20.0 }
}

/// Whether every level is drawn, so that colours by level show.
pub fn shows_levels(scene: &Scene) -> bool {
    matches!(scene.family.name, "specs" | "triangle-tree")
}

/// Whether the shapes are closed, so that a fill shows.
pub fn has_insides(scene: &Scene) -> bool {
    scene.family.name == "specs"
}

/// SVG path data, centred and brought to size 1, if `text` is any.
pub fn unit_path(text: &str) -> Option<String> {
    let path = BezPath::from_svg(text.trim()).ok().filter(|_| text.trim().starts_with(['M', 'm']))?;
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
    use crate::source::FAMILIES;

    #[test]
    fn every_family_has_a_new_scene_that_draws() {
        for family in FAMILIES {
            let scene = new_scene(family).unwrap().scene().unwrap();
            scene.require_shapes(&scene.graph().unwrap()).unwrap();
        }
    }

    #[test]
    fn pasted_path_data_is_brought_to_size_one() {
        assert_eq!(unit_path(" m 10 10 h 30 v 10 z").unwrap(), "M-0.5,-0.16667 L0.5,-0.16667 L0.5,0.16667 Z");
        assert_eq!(unit_path("My script"), None);
    }
}
