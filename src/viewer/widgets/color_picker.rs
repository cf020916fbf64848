//! A colour picker: a square of saturation and brightness over a bar of hues.
//! egui's own needs a font that we do not bundle.

use egui::ecolor::{hsv_from_rgb, rgb_from_hsv};
use egui::{Color32, Mesh, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

type Hsv = (f32, f32, f32);

/// Returns the sRGB colour that `rgb` was dragged to.
pub fn color_picker(ui: &mut Ui, rgb: [u8; 3]) -> Option<[u8; 3]> {
    // A grey has no hue and black no saturation, so the last ones are remembered.
    let id = ui.make_persistent_id("hsv");
    let remembered = ui.data(|data| data.get_temp::<Hsv>(id)).filter(|&hsv| bytes(hsv) == rgb);
    let (hue, saturation, value) = remembered.unwrap_or_else(|| hsv_from_rgb(rgb.map(|byte| f32::from(byte) / 255.0)));
    let names = ("Shade", "Drag right for a stronger colour, and down for a darker one.");
    let shade = gradient(ui, names, 140.0, vec2(saturation, 1.0 - value), |at| (hue, at.x, 1.0 - at.y));
    let new_hue = gradient(ui, ("Hue", "Drag to change the hue."), 14.0, vec2(hue, 0.5), |at| (at.x, 1.0, 1.0));
    let picked = shade.or(new_hue.map(|hsv| (hsv.0, saturation, value)))?;
    ui.data_mut(|data| data.insert_temp(id, picked));
    Some(bytes(picked))
}

fn bytes(hsv: Hsv) -> [u8; 3] {
    rgb_from_hsv(hsv).map(|share| (share * 255.0).round() as u8)
}

/// A rectangle of colours with a ring at `mark`. Places in it go from 0 to 1. Returns the colour under a drag.
fn gradient(
    ui: &mut Ui,
    (name, help): (&str, &str),
    height: f32,
    mark: Vec2,
    color_at: impl Fn(Vec2) -> Hsv,
) -> Option<Hsv> {
    const CELLS: u32 = 12;
    let (rect, response): (Rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::ColorWell, true, name));
    let mut mesh = Mesh::default();
    for (row, column) in (0..=CELLS).flat_map(|row| (0..=CELLS).map(move |column| (row, column))) {
        let at = vec2(column as f32, row as f32) / CELLS as f32;
        let [red, green, blue] = bytes(color_at(at));
        mesh.colored_vertex(rect.lerp_inside(at), Color32::from_rgb(red, green, blue));
        if row > 0 && column > 0 {
            let (this, above) = (row * (CELLS + 1) + column, (row - 1) * (CELLS + 1) + column);
            mesh.indices.extend([this, this - 1, above, above, above - 1, this - 1]);
        }
    }
    ui.painter().add(mesh);
    for (width, color) in [(3.5, Color32::from_black_alpha(110)), (2.0, Color32::WHITE)] {
        ui.painter().circle_stroke(rect.lerp_inside(mark), 5.5, Stroke::new(width, color));
    }
    response
        .on_hover_text(help)
        .interact_pointer_pos()
        .map(|pointer| color_at((rect.clamp(pointer) - rect.min) / rect.size()))
}
