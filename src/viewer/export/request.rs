//! One export, as the form and the screen describe it.

use super::form::{self, Form};
use super::screen::Screen;
use crate::error::{Error, Result};
use crate::export::options::{DRAW, PAPER};
use crate::export::recipe::Recipe;
use crate::export::{ExportOptions, FileKind, Given, Input, given};

use crate::render::{Detail, RenderSettings};
use crate::scene::Document;
use crate::viewer::studio::Studio;

pub struct ExportRequest {
    /// The scene, with the view if the export has one.
    pub document: Document,
    /// What follows the scene in the command that does the same.
    pub words: Vec<String>,
    pub recipe: Recipe,
}

impl ExportRequest {
    pub fn new(form: &Form, studio: &Studio) -> Result<Self> {
        studio.editor.require_sound("an export")?;
        let (screen, format) = (Screen { form, studio }, form.format);
        let (mut document, given) = (studio.editor.document().clone(), screen.given());
        let (is_film, is_picture) = (format.kind() == FileKind::Film, format.kind() == FileKind::Picture);
        if screen.films_what_plays() {
            rewind(studio, &mut document)?;
        }
        if let Some(depth) = form.text(form::DEPTH) {
            document.set("depth", depth)?;
        }
        document.set_drawn(if (is_film || is_picture) && !given.has(DRAW) { studio.motion.drawn } else { 1.0 })?;
        document.fit_view()?;
        let (mut words, crops) = (flags(&given), screen.crop().is_some());
        if let Some(view) = screen.crop() {
            for (name, numbers) in view.keys(studio.scene().angle.get()) {
                let text = numbers.join(",");
                document.set(&format!("view.{name}"), &text)?;
                words.extend([format!("--{name}"), text]);
            }
        }
        let is_poster = given.has(PAPER) && is_picture;
        let size = if is_poster {
            crate::scene::USUAL_SIZE
        } else {
            form.text(form::SIZE).map_or(Ok(screen.size()), str::parse)?
        };
        let scale = match form.text(form::SCALE) {
            _ if !is_picture || is_poster => 1.0,
            Some(text) => given::number(0.001, 1e4)(text).map_err(|error| error.within("scale"))?,
            None => screen.scale(),
        };
        document.scene()?;
        let detail = if is_picture || is_film { studio.detail } else { Detail::Auto };
        let others = [
            ("--size", size.to_string(), !is_poster && (crops || format.kind() != FileKind::Data)),
            ("--scale", scale.to_string(), scale != 1.0),
            ("--detail", "exact".into(), detail == Detail::Exact),
        ];
        words.extend(others.into_iter().filter(|other| other.2).flat_map(|(flag, value, _)| [flag.into(), value]));
        let settings = RenderSettings { detail, ..RenderSettings::new(size) }.scaled(scale)?;
        let recipe = Recipe {
            scene: document.to_string(),
            format,
            options: ExportOptions::read(format, &given, studio.scene().source.is_spatial())?,
            settings,
        };
        Ok(Self { document, words, recipe })
    }

    /// Refuses a film in which nothing would move, before a file is asked for.
    pub fn checked(self) -> Result<Self> {
        if matches!(&self.recipe.options, ExportOptions::Film(film, _) if film.is_still())
            && self.document.kind_of("time").is_err()
        {
            Err(Error::input("nothing is playing; start something in the Motion tab, or choose above what to film"))
        } else {
            Ok(self)
        }
    }
}

/// The flags that give the same fields.
fn flags(given: &Given) -> Vec<String> {
    let words = given.0.iter().flat_map(|(field, text)| match field.input {
        Input::Switch => vec![format!("--{}", field.name)],
        _ if text.starts_with('-') => vec![format!("--{}={text}", field.name)],
        _ => vec![format!("--{}", field.name), text.clone()],
    });
    words.collect()
}

/// Gives `document` the values at which what is playing starts.
fn rewind(studio: &Studio, document: &mut Document) -> Result<()> {
    studio.motion.swings.iter().try_for_each(|swing| document.set(&swing.key, &swing.from.to_string()))?;
    studio.motion.climb.iter().try_for_each(|climb| document.set("depth", &climb.top.to_string()))
}
