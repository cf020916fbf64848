//! What the screen gives an export. The form shows these values in grey, and the request uses the same ones.

use kurbo::Rect;

use super::form::{Form, SIZE, WHOLE};
use crate::export::options::{
    BOUNCE, CENTER, DIVE, DRAW, FPS, FRAMES, GROW, ORBIT, ORIENTATION, PAPER, STROKE_SCALE, TO, ZOOM_TO,
};
use crate::export::png::POSTER_REFERENCE_PX;
use crate::export::{FileKind, Format, Given, Paper};
use crate::math::{Number, decimal};
use crate::plane::geom::Size;
use crate::scene::Viewpoint;
use crate::schema::Depth;
use crate::viewer::studio::Studio;

pub struct Screen<'a> {
    pub form: &'a Form,
    pub studio: &'a Studio,
}

impl Screen<'_> {
    /// The picture's size in points, in which a stroke is as many pixels wide as the style says.
    pub fn size(&self) -> Size {
        let side = |pixels: u32| ((f64::from(pixels) / self.studio.density).round() as u32).max(1);
        Size { width: side(self.studio.camera.size.width), height: side(self.studio.camera.size.height) }
    }

    /// A size that was typed is in pixels. The screen's own is in points.
    pub fn scale(&self) -> f64 {
        self.form.text(SIZE).map_or(self.studio.density, |_| 1.0)
    }

    /// The view that crops the export, if one does.
    pub fn crop(&self) -> Option<&Viewpoint> {
        let (camera, format) = (&self.studio.camera, self.form.format);
        let dives = format.kind() == FileKind::Film && camera.autopilot;
        camera
            .view()
            .filter(|_| format.takes(CENTER) && self.form.text(WHOLE).is_none() && !camera.is_fitted() && !dives)
    }

    /// An automatic depth follows the view. In space it is not one number: the export opens each piece as far as it needs.
    pub fn depth(&self) -> Option<u32> {
        let scene = self.studio.editor.scene();
        let is_known = !scene.source.is_spatial() || scene.values.depth() != Depth::Auto;
        is_known.then(|| scene.depth(self.crop().map(|view| view.span() / self.size().shorter())))
    }

    /// Whether the export is a film of what is playing, since its fields ask for no motion.
    pub fn films_what_plays(&self) -> bool {
        let given = self.form.given();
        self.form.format.kind() == FileKind::Film
            && ![TO, ZOOM_TO, DRAW, GROW, DIVE, ORBIT].iter().any(|&field| given.has(field))
    }

    /// The fields as they are filled in, and those that the screen fills.
    pub fn given(&self) -> Given {
        let mut given = self.form.given();
        let playing = if self.films_what_plays() { self.playing(&given) } else { Vec::new() };
        let others = [(STROKE_SCALE, self.stroke_scale(&given)), (ORIENTATION, self.orientation(&given))];
        let implied = others.into_iter().filter_map(|(field, text)| Some((field, text?))).chain(playing);
        let implied: Vec<_> =
            implied.filter(|&(field, _)| self.form.format.takes(field) && !given.has(field)).collect();
        given.0.extend(implied);
        given
    }

    /// At any size, strokes are as wide beside the figure as they are on screen.
    fn stroke_scale(&self, given: &Given) -> Option<String> {
        let typed = || self.form.text(SIZE)?.parse().ok().map(Size::shorter);
        let shorter = if given.has(PAPER) { POSTER_REFERENCE_PX } else { typed()? };
        let scene = self.studio.editor.scene();
        (scene.family.has_style && !scene.source.is_spatial()).then(|| decimal(shorter / self.size().shorter(), 4))
    }

    /// A poster is turned to suit the part of the figure that is in view, whatever the shape of the window.
    fn orientation(&self, given: &Given) -> Option<String> {
        let paper: Paper = given.optional(PAPER, str::parse).ok()??;
        let (view, size) = (self.crop()?, self.studio.camera.size);
        let center = view.plane().map_or(self.studio.camera.bounds()?.center(), |view| view.center.to_point());
        let window = Rect::from_center_size(center, size.rect().size() * (view.span() / size.shorter()));
        let shown = Some(window.intersect(self.studio.camera.bounds()?)).filter(|shown| shown.area() > 0.0);
        let is_wide = shown.map_or(size.width > size.height, |shown| shown.width() > shown.height());
        (self.form.format == Format::Png && paper.turns())
            .then(|| if is_wide { "landscape" } else { "portrait" }.into())
    }

    fn playing(&self, given: &Given) -> Vec<(crate::export::Field, String)> {
        let (motion, camera) = (&self.studio.motion, &self.studio.camera);
        let ends = motion.swings.iter().map(|swing| (TO, format!("{}={}", swing.key, swing.to)));
        let fps = given.value(FPS, Number::parse).ok().map(|fps| fps.value());
        let frames = motion.swings.first().zip(fps).map(|(swing, fps)| (swing.seconds * fps).round().max(2.0));
        let switches = [
            (BOUNCE, !motion.swings.is_empty()),
            (DRAW, motion.drawing),
            (GROW, motion.climb.is_some()),
            (DIVE, camera.autopilot),
        ];
        let switches = switches.into_iter().filter(|switch| switch.1).map(|switch| (switch.0, String::new()));
        ends.chain(frames.map(|frames| (FRAMES, frames.to_string()))).chain(switches).collect()
    }
}
