//! The Style tab.

use egui::Ui;

use super::palettes;
use super::params::{Control, after_slider, readout};
use crate::math::decimal;
use crate::paint::Shading;
use crate::plane::display::{ColorBy, Style};
use crate::scene::{Edit, Framing, Viewpoint};
use crate::schema::{Kind, Param};
use crate::space::{Orbit, towards_sun};
use crate::viewer::studio::Studio;
use crate::viewer::widgets;

pub fn show(ui: &mut Ui, studio: &mut Studio) {
    let scene = studio.scene();
    let (style, is_spatial) = (&scene.style, scene.source.is_spatial());
    palettes::show(ui, &mut studio.editor);
    widgets::section(ui, "Colours");
    if !scene.family.has_style && style.palette.is_empty() {
        widgets::hint(ui, "It has its own colours, in its text on the Shape tab. A palette recolours it.");
    } else if !scene.family.has_style
        && ui.button("Its own colours").on_hover_text("Take the palette off again.").clicked()
    {
        let keys = ["style.palette", "style.background"];
        studio.editor.change(|document| keys.into_iter().try_for_each(|key| document.apply(Edit::Remove(key.into()))));
    }
    let (colors, lighting) =
        Style::PARAMS.split_at(Style::PARAMS.iter().take_while(|param| param.key != "shading").count());
    let flat_keys: &[&str] = match (is_spatial, scene.source.is_solid()) {
        (false, _) => &[],
        (true, false) => &["blend", "exposure", "gamma"],
        (true, true) => &["blend", "exposure", "gamma", "stroke_width", "rounding"],
    };
    for param in colors.iter().filter(|param| !flat_keys.contains(&param.key)) {
        let control = Control::new("style.", param);
        ui.push_id(param.key, |ui| match (param.key, param.kind, style.density) {
            ("background", ..) => control.colors(ui, &mut studio.editor, &[style.background]),
            ("opacity", ..) => control.number(ui, studio, style.opacity),
            ("stroke", ..) if scene.source.is_solid() && style.has_fill() => {}
            ("blend", Kind::Choice(words), density) => {
                control.choice(ui, &mut studio.editor, words, words[usize::from(density.is_some())])
            }
            ("exposure", _, Some(density)) => control.number(ui, studio, density.exposure),
            ("gamma", _, Some(density)) => control.number(ui, studio, density.gamma),
            ("palette", ..) if !style.palette.is_empty() => control.colors(ui, &mut studio.editor, &style.palette),
            _ if !scene.family.has_style => {}
            ("stroke", ..) => control.colors(ui, &mut studio.editor, &style.stroke),
            ("fill", ..) if scene.takes_fill() => control.colors(ui, &mut studio.editor, &style.fill),
            ("stroke_width", ..) => control.number(ui, studio, style.stroke_width_px),
            ("rounding", ..) => control.number(ui, studio, style.rounding),
            ("color_by", Kind::Choice(words), _) => {
                control.choice(ui, &mut studio.editor, words, explained(style.color_by).0);
                widgets::hint(ui, explained(style.color_by).1);
            }
            _ => {}
        });
    }
    if is_spatial {
        ui.push_id("light", |ui| light(ui, studio, lighting));
    }
    widgets::section(ui, "View");
    Control::new("view.", &Framing::ANGLE).number(ui, studio, scene.angle.value());
    if is_spatial {
        let fov = studio.camera.moved_to().and_then(Viewpoint::orbit).map_or(scene.fov(), |orbit| orbit.fov);
        ui.push_id("fov", |ui| Control::new("view.", &Framing::FOV).labelled("Perspective").number(ui, studio, fov));
    }
}

fn light(ui: &mut Ui, studio: &mut Studio, params: &[Param]) {
    let scene = studio.scene();
    let light = &scene.style.light;
    widgets::section(ui, "Light");
    for param in params {
        let control = Control::new("style.", param);
        ui.push_id(param.key, |ui| match param.key {
            "shading" => control.choice(ui, &mut studio.editor, Shading::NAMES, Shading::NAMES[light.shading as usize]),
            _ if light.shading != Shading::Lit => {}
            "sun" => control.number(ui, studio, light.sun.into()),
            "sky" => control.number(ui, studio, light.sky.into()),
            "sun_from" => sun(ui, studio, towards_sun(light, scene.side[0])),
            "ground" => control.flag(ui, &mut studio.editor, light.ground),
            _ => {}
        });
    }
}

/// The direction towards the sun, as two angles.
fn sun(ui: &mut Ui, studio: &mut Studio, towards: glam::DVec3) {
    let [turn, tilt] = Orbit::side_of(towards);
    let mut angles = [-turn, tilt];
    let rows = [
        ("Sun round", 180.0, "How far round the figure the sun stands."),
        ("Sun height", 89.0, "How high the sun stands."),
    ];
    for (n, (label, end, help)) in rows.into_iter().enumerate() {
        let slider = |ui: &mut Ui| {
            let moved = widgets::slider(ui, label, angles[n], (-end, end), false, after_slider(ui));
            readout(ui, &format!("{:.0}°", angles[n]));
            moved
        };
        if let Some(angle) = widgets::row(ui, label, help, slider).inner {
            angles[n] = angle;
            let towards = Orbit::view_from_world([-angles[0], angles[1]]).row(2).to_array();
            studio
                .editor
                .change(|document| document.set("style.sun_from", &towards.map(|it| decimal(it, 4)).join(", ")));
        }
    }
}

/// The word for a way of colouring, and what it does.
fn explained(by: ColorBy) -> (&'static str, &'static str) {
    match by {
        ColorBy::Level => ("level", "Each level of the recursion takes the next colour."),
        ColorBy::Position => ("position", "The colours are a gradient along the order of drawing."),
        ColorBy::Map => ("map", "Each map, or each piece of the first level, takes the next colour."),
        ColorBy::Ramp => ("ramp", "The colours are a gradient from the first level to the last."),
        ColorBy::Branch => {
            ("branch", "Each branch shifts its parent's hue, by as much as a spec's Hue says. Greys do not change.")
        }
    }
}
