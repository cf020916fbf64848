//! Scenes: the TOML [`Document`] that is edited and saved, and the checked [`Scene`] that is drawn.

mod address;
mod document;
mod framing;

mod keys;
pub mod link;
mod migration;
mod presets;
mod typed;
mod viewpoint;

use std::sync::Arc;

pub use document::{Document, Edit};
pub use framing::{Framing, turned};
pub use keys::FORMAT_VERSION;
use keys::{family_of, params_of};
use kurbo::Affine;
#[cfg(feature = "viewer")]
pub use presets::PRESET_GROUPS;
pub use presets::PRESETS;
use toml_edit::Table;
pub use typed::entries;
pub use viewpoint::Viewpoint;

use crate::error::{Error, Result, unknown};
use crate::geometry::{Geometry, Summary};
use crate::job::Job;
use crate::math::{Number, Vector};
use crate::plane::display::{MAX_GENERATED_ZOOM, Style};
use crate::plane::geom::{MAX_ZOOM, Size, View};
use crate::plane::graph::Count;
use crate::schema::{Depth, Rgba, Values, read_table};
use crate::source::{Compiled, Family, Level, Source};
use crate::space::{Graph, Orbit, Place};

/// The size of picture that is assumed where none is named. A design leaves out shapes that are too small for it.
pub const USUAL_SIZE: Size = Size { width: 1920, height: 1080 };

/// A fractal, its colours and its framing: plain data that has passed every check.
#[derive(Clone, Debug)]
pub struct Scene {
    pub title: String,
    pub family: &'static Family,
    /// The values of the family's keys.
    pub values: Values,
    pub style: Style,
    /// Its centre is in the turned world.
    pub framing: Framing,
    /// How far the view turns the fractal anticlockwise, in degrees.
    pub angle: Number,
    /// For a figure in space: the turn and the tilt of the side that it is seen from, and any angle of view that is named.
    pub side: [f64; 2],
    pub fov: Option<f64>,
    /// How much of the drawing order a picture shows, from 0 to 1.
    pub drawn: f64,
    pub source: Arc<dyn Source>,
    /// The keys to which its source gives a number, such as `vars.bend`, each with that number.
    pub source_numbers: Vec<(String, f64)>,
    /// What was skipped or guessed in its source.
    pub source_notices: Vec<String>,
    /// The keys that its source takes no notice of.
    pub idle_keys: Vec<&'static str>,
}

impl Scene {
    fn read(table: &Table) -> Result<Self> {
        let family = family_of(table)?;
        let mut values = read_table(table, &params_of(family), "")?;
        let (style, view) = (values.take_table("style"), values.take_table("view"));
        let title = values.text("title").to_owned();
        values.retain(family.params);
        (family.check)(&values)?;
        let usual = Style::read(&style, (family.background)(&values));
        if values.growth() > 0.0 && !(family.grows_smoothly)(&values) {
            return Err(Error::input(format!("depth: expected a whole number, not {}", values.number::<f64>("depth")))
                .for_key("depth"));
        }
        let Compiled { source, background, variables, mut notices, defaults, idle_keys } =
            (family.compile)(&values, &usual)?;
        let style = background.map_or(usual, |own| Style::read(&style, own));
        if let Some(name) = values.variables().keys().find(|name| variables.iter().all(|known| known.0 != **name)) {
            return Err(
                unknown("variable", name, variables.iter().map(|known| &*known.0)).for_key(&format!("vars.{name}"))
            );
        }
        let angle = view.expression("angle").cloned().unwrap_or_else(|| Number::of(0.0));

        let variables: Vec<(String, f64)> =
            variables.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        values.default_variables(&variables);
        defaults.iter().for_each(|&(key, number)| values.default_number(key, number));
        let named = variables.into_iter().map(|(name, number)| (format!("vars.{name}"), number));
        let source_numbers = named.chain(defaults.into_iter().map(|(key, number)| (key.to_owned(), number))).collect();
        if !source.is_spatial() && (view.get("eye").or(view.get("fov")).is_some() || view.numbers("center").len() == 3)
        {
            notices.push("the view is one in space, and is left out: this figure is flat".into());
        } else if source.is_spatial() && style.density.is_some() {
            notices.push("`style.blend` does nothing here: a figure in space is lit, and does not glow".into());
        }
        if family.has_style && !style.palette.is_empty() {
            notices.push(
                "`style.palette` is for designs and scripts; this figure takes `style.stroke` and `style.fill`".into(),
            );
        }
        Ok(Self {
            title,
            family,
            side: ["turn", "tilt"].map(|key| values.number(key)),
            fov: view.optional("fov"),
            values,
            style,
            framing: Framing::read(&view, source.is_spatial())?,
            angle,
            drawn: view.number("drawn"),
            source,
            source_numbers,
            source_notices: notices,
            idle_keys,
        })
    }

    /// The depth to draw when a pixel is so many world units wide, or with no view.
    pub fn depth(&self, pixel: Option<f64>) -> u32 {
        match self.values.depth() {
            Depth::Fixed(depth) => depth,
            Depth::Auto => self.source.auto_depth(pixel),
        }
    }

    /// Whether each level makes the fractal larger, instead of finer.
    pub fn grows(&self) -> bool {
        (self.family.grows)(&self.values)
    }

    /// Whether a key has any effect.
    pub fn uses(&self, key: &str) -> bool {
        !self.idle_keys.contains(&key)
    }

    /// Whether a fill can show.
    pub fn takes_fill(&self) -> bool {
        self.family.has_insides
            || self.values.get("shape").is_some() && self.uses("shape") && self.values.text("shape") != "dot"
    }

    pub fn has_depth(&self) -> bool {
        self.values.get("depth").is_some()
    }

    /// From the fractal's own world to the turned one, in which it is framed and drawn.
    pub fn turn(&self) -> Affine {
        Affine::rotate(self.angle.value().to_radians())
    }

    /// Turns a figure in space as a parallel view from the scene's side has it.
    pub fn view_from_world(&self) -> glam::DMat3 {
        glam::DMat3::from_rotation_z(self.angle.value().to_radians()) * Orbit::view_from_world(self.side)
    }

    /// Whether two scenes have the same geometry.
    pub fn has_shapes_of(&self, other: &Self) -> bool {
        // A generator colours its shapes itself.
        let shaping = |style: &Style| (style.has_fill(), style.rounding, style.density.is_some());
        std::ptr::eq(self.family, other.family)
            && (&self.values, &self.angle, self.side) == (&other.values, &other.angle, other.side)
            && if self.source.is_shared() {
                shaping(&self.style) == shaping(&other.style)
            } else {
                self.style == other.style
            }
    }

    /// Whether two scenes in space have the same solids, from whatever side.
    pub fn has_solids_of(&self, other: &Self) -> bool {
        // A script's solids hold their colours.
        let recoloring = |style: &Style| (!style.palette.is_empty()).then(|| (style.palette.clone(), style.background));
        let shaping = |style: &Style| (style.stroke_width_px, style.rounding, recoloring(style));
        let mut keys = self.family.params.iter().map(|param| param.key).filter(|key| !["turn", "tilt"].contains(key));
        std::ptr::eq(self.family, other.family)
            && shaping(&self.style) == shaping(&other.style)
            && keys.all(|key| self.values.get(key) == other.values.get(key))
    }

    /// What is skipped or guessed, and why nothing may show.
    pub fn notices(&self) -> Vec<String> {
        let (mut notices, style) = (self.source_notices.clone(), &self.style);
        let unseen = |colors: &[Rgba]| colors.iter().all(|&color| color.alpha() == 0 || color == style.background);

        let no_stroke = style.stroke_width_px == 0.0 || !style.stroke.is_empty() && unseen(&style.stroke);
        if style.opacity == 0.0 || no_stroke && unseen(&style.fill) && self.family.has_style {
            notices.push("nothing shows: the stroke and the fill are transparent, or the background's colour".into());
        }
        notices
    }

    /// The geometry at the scene's own depth.
    pub fn geometry(&self) -> Result<Geometry> {
        self.geometry_at(self.depth(None), false)
    }

    /// A view that [`View::is_deep`] needs it to be precise.
    pub fn geometry_at(&self, depth: u32, is_precise: bool) -> Result<Geometry> {
        let (style, angle, has_insides) = (&self.style, &self.angle, self.family.has_insides);
        self.source.geometry(&Level {
            depth,
            is_precise,
            style,
            has_insides,
            angle,
            view_from_space: Orbit::view_from_world(self.side),
        })
    }

    /// The scene's own view.
    pub fn view(&self, summary: &Summary, size: Size) -> View {
        self.framing.view(summary.own_frame.map_or(summary.bounds, View::without_margin), size)
    }

    /// The angle of view, in space.
    pub fn fov(&self) -> f64 {
        self.fov.unwrap_or(self.framing.usual_fov())
    }

    /// The view that shows all of a figure in space from the scene's side, and the rectangle that the figure fills.
    pub fn fit(&self, graph: &Graph, size: Size) -> (Orbit, kurbo::Rect) {
        let ([turn, tilt], center) = (self.side, Place::of(glam::DVec3::ZERO));
        Orbit { center, turn, tilt, roll: self.angle.value(), span: 1.0, fov: self.fov() }.fitted(graph, size)
    }

    /// The box that the whole figure has in the plane of its picture, unless it has no shapes.
    pub fn outline(&self, size: Size, job: &Job) -> Result<Option<kurbo::Rect>> {
        if !self.source.is_spatial() {
            let summary = self.geometry()?.summary(size.into(), job)?;
            return Ok(self.require_shapes(&summary).ok().map(|()| summary.bounds));
        }
        let graph = self.source.spatial()?.solids(true, job)?.graph;
        let (orbit, filled) = self.fit(&graph, size);
        let middle = orbit.axes().transpose() * orbit.center.rough();
        Ok((!graph.root().bounds.is_empty())
            .then(|| kurbo::Rect::from_center_size((middle.x, middle.y), filled.size())))
    }

    /// The same scene, with any camera in space replaced by a parallel view from the same side.
    pub fn flattened(self, size: Size, job: &Job) -> Result<Self> {
        if self.framing.eye.is_none() && self.framing.target.is_none() {
            return Ok(self);
        }
        let graph = &self.source.spatial()?.solids(true, job)?.graph;
        let orbit = self.framing.orbit(&self.fit(graph, size).0, graph, size)?;
        let center = orbit.axes().transpose() * orbit.center.rough();
        let framing =
            Framing { center: Some(Vector::of(center.x, center.y)), span: Some(orbit.span), ..Framing::default() };
        Ok(Self { side: [orbit.turn, orbit.tilt], framing, ..self })
    }

    /// The size of its picture where none is named. A tile's has the shape of the tile, so that its edges meet.
    pub fn usual_size(&self, job: &Job) -> Result<Size> {
        let is_fitted =
            !self.source.is_shared() && !self.source.is_spatial() && self.framing.span.or(self.framing.zoom).is_none();
        match is_fitted.then(|| self.geometry()).transpose()? {
            Some(Geometry::Expanded(figure)) => Ok(figure.size_of_tile(USUAL_SIZE, job)?.unwrap_or(USUAL_SIZE)),
            _ => Ok(USUAL_SIZE),
        }
    }

    /// How many times closer than the fit a view may be.
    pub fn max_zoom(&self) -> f64 {
        if self.source.is_shared() { MAX_ZOOM } else { MAX_GENERATED_ZOOM }
    }

    /// Fails, saying why, if there are no shapes.
    pub fn require_shapes(&self, summary: &Summary) -> Result<()> {
        let is_empty = summary.shapes.is_some_and(Count::is_zero) && !self.source.is_moment();
        if is_empty { Err(self.no_shapes(summary.depth)) } else { Ok(()) }
    }

    pub fn no_shapes(&self, depth: u32) -> Error {
        Error::input(format!("there is nothing to draw at depth {depth}: {}", (self.family.if_empty)(&self.values)))
    }
}
