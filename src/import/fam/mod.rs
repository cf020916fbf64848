//! Scripts for Al Sweigart's Fractal Art Maker, and its lists of specs. They are read, never run.

mod formula;
mod pen;
mod script;
#[cfg(test)]
mod tests;
mod tokens;
mod value;

use std::collections::BTreeMap;

use toml_edit::Array;
use value::{Item, PyValue, unset};

use self::script::Call;
use super::collection::{Fault, Found, Reading};
use super::draft::Draft;
use crate::error::{Error, excerpt, unknown};
use crate::schema::Rgba;
use crate::source::families::{shapes, specs};

/// The function's name in the book, and in later releases.
const DRAW_FUNCTIONS: [&str; 2] = ["drawFractal", "draw_fractal"];

/// Its parameters in their order, each with all its spellings.
const PARAMETERS: [&[&str]; 6] = [
    &["shape", "shapeDrawFunction", "shape_drawing_function"],
    &["size"],
    &["specs"],
    &["max_depth", "maxDepth"],
    &["depth", "_depth"],
    &["reset"],
];

/// The most keys and colours in all the calls of a script, each of which may name one long list.
const MAX_ITEMS: usize = 100_000;

/// No key, colour or number in quotes is longer.
const MAX_TEXT: usize = 200;

/// An entry for each call, named by its number from 1. A text with no call may hold a list of specs.
pub fn read(text: &str) -> Reading<Vec<Found>> {
    let (demos, statements) = (tokens::statements(include_str!("demos.py"))?, tokens::statements(text)?);
    let mut writer = Writer { items_left: MAX_ITEMS, pen: None, background: None };
    let mut calls: Vec<(usize, Reading<Draft>)> = Vec::new();
    let list = script::read(&demos, &statements, &mut |Call { name, line, arguments, notice }| {
        let given_color =
            || arguments.as_ref().ok().and_then(|given| rgb(given).or_else(|| color(given.first()?).ok()));
        match name {
            "bgcolor" => writer.background = given_color(),
            "pencolor" | "color" => writer.pen = given_color().or(writer.pen.take()),
            _ => {
                let mut draft = arguments.and_then(|arguments| writer.call(&arguments, line));
                draft.iter_mut().zip(notice).for_each(|(draft, notice)| draft.notice(notice));
                // A loop or a function that draws the same thing again makes no new entry.
                let text = |draft: &Reading<Draft>| draft.as_ref().map(|draft| draft.text().to_owned()).ok();
                if calls.last().is_none_or(|last| last.0 != line || text(&last.1) != text(&draft)) {
                    calls.push((line, draft));
                }
            }
        }
    })?;
    if calls.is_empty() {
        let message = "there is no call of drawFractal or draw_fractal, and no list of specs such as [{\"size\": 0.5}]";
        let list =
            list.ok_or_else(|| Fault::new(statements.first().map_or(1, |first| first.tokens[0].line), message))??;
        calls.push((list.line, Ok(writer.scene("square", &BTreeMap::from([("specs", &list)]))?)));
    }
    calls.sort_by_key(|call| call.0);
    let found = |((line, draft), number): ((usize, Reading<Draft>), usize)| {
        let finish = |mut draft: Draft| {
            draft.set("background", writer.background.as_deref().unwrap_or("white"));
            draft
        };
        Found { name: number.to_string(), line, draft: draft.map(finish), unclosed: false }
    };
    Ok(calls.into_iter().zip(1..).map(found).collect())
}

/// Our name for the shape that one of the original's functions draws.
fn shape_named(function: &str) -> Option<&'static str> {
    match function {
        "drawFilledSquare" | "basic_square" => Some("square"),
        "drawTriangleOutline" => Some("triangle"),
        _ => shapes::NAMES.into_iter().find(|&name| name == function),
    }
}

type Arguments<'a, 'b> = BTreeMap<&'a str, &'b Item<'a>>;

struct Writer {
    items_left: usize,
    /// The colours that the script has set so far.
    pen: Option<String>,
    background: Option<String>,
}

impl Writer {
    fn call(&mut self, given: &[Item], line: usize) -> Reading<Draft> {
        let mut arguments = Arguments::new();
        for (place, item) in given.iter().enumerate() {
            let name = match item.key {
                Some(key) => PARAMETERS.iter().find(|names| names.contains(&key)).map_or(key, |names| names[0]),
                None => {
                    PARAMETERS.get(place).ok_or_else(|| Fault::new(item.line, "the call has too many arguments"))?[0]
                }
            };
            if arguments.insert(name, item).is_some() {
                return Err(Fault::new(item.line, format!("`{}` is given twice", excerpt(name))));
            }
        }
        if let Some(missing) = PARAMETERS[..3].iter().find(|names| !arguments.contains_key(names[0])) {
            return Err(Fault::new(
                line,
                format!("the call needs a shape, a size and specs, and has no {}", missing[0]),
            ));
        }
        if let Some(depth) = arguments.get("depth")
            && !matches!(&depth.value, PyValue::Number(level) if level.value == 0.0)
        {
            return Err(Fault::new(depth.line, "a drawing can start only at level 0; `max_depth` says where it ends"));
        }
        match arguments["shape"] {
            Item { value: PyValue::Shape(..), .. } => self.scene("shape", &arguments),
            Item { value: PyValue::Foreign(function), .. } if shape_named(function).is_some() => {
                self.scene(function, &arguments)
            }
            Item { value: PyValue::Foreign(function), line, .. } => {
                let known = shapes::NAMES.into_iter().chain(["drawFilledSquare", "drawTriangleOutline"]);
                Err(Fault { error: unknown("shape function", function, known), line: *line })
            }
            other => Err(Fault::new(other.line, "the first argument must be a shape function, such as `square`")),
        }
    }

    /// A draft that ends in its `[style]`.
    fn scene(&mut self, function: &str, arguments: &Arguments) -> Reading<Draft> {
        let shape = shape_named(function).unwrap_or(function);
        let mut draft =
            Draft::new(["From a script for Al Sweigart's Fractal Art Maker."], &format!("Repeating {shape}"), "specs");
        let traced = arguments
            .get("shape")
            .and_then(|item| if let PyValue::Shape(data, filled) = &item.value { Some((data, *filled)) } else { None });
        match traced {
            Some((data, _)) => draft.set("path", &**data),
            None => draft.set("shape", shape),
        }
        let is_read =
            |key: &&str| ["colors", "fill", "pen"].contains(key) || PARAMETERS.iter().any(|names| names[0] == *key);
        for key in arguments.keys().copied().filter(|key| !is_read(key)) {
            draft.notice(format!("the argument `{}` is left out", excerpt(key)));
        }
        // The turtle's own black would not show on a dark background.
        let is_dark = self.background.as_ref().is_some_and(|color| Rgba::parse(color).is_ok_and(Rgba::is_dark));
        let pen = arguments.get("pen").map(|pen| color(pen)).transpose()?.or(self.pen.clone());
        let pen = pen.unwrap_or_else(|| {
            if is_dark && function != "drawFilledSquare" {
                draft.notice("the pen is white, since black would not show");
                "white"
            } else {
                "black"
            }
            .into()
        });
        for (key, name) in [("size", "size"), ("depth", "max_depth")] {
            if let Some(item) = arguments.get(name) {
                draft.set(key, scalar(item)?);
            }
        }
        draft.set("min_size", 1);
        for spec in self.items(arguments["specs"], "a list of specs, such as [{'size': 0.5}]")? {
            draft.header("[[spec]]");
            self.spec(spec, &mut draft)?;
        }
        draft.header("[style]");
        let (strokes, fills) = match (arguments.get("colors"), arguments.get("fill")) {
            (Some(colors), _) => self.color_pairs(colors)?,
            (None, Some(fill)) => (vec![pen], vec![color(fill)?]),
            _ if function == "drawFilledSquare" => (vec![pen], vec!["white".into(), "gray".into()]),
            _ if traced.is_some_and(|(_, filled)| filled) => (vec![pen], vec!["gray".into()]),
            _ => (vec![pen], vec!["none".into()]),
        };
        for (key, colors) in [("stroke", strokes), ("fill", fills)] {
            match &colors[..] {
                [first, rest @ ..] if rest.iter().all(|color| color == first) => draft.set(key, first),
                _ => draft.set(key, Array::from_iter(colors)),
            }
        }
        Ok(draft)
    }

    fn spec(&mut self, spec: &Item, draft: &mut Draft) -> Reading<()> {
        let PyValue::Dict(group) = &spec.value else { return Err(expected("a spec, such as {'size': 0.5}", spec)) };
        let mut values = vec![None; specs::SPEC.len()];
        for item in self.spend(group.items()?, spec.line)? {
            let key = short(item.key.unwrap_or_default(), item.line)?;
            let known = specs::SPEC.iter().flat_map(|param| param.aliases.iter().chain([&param.key]).copied());
            let place = specs::SPEC.iter().position(|param| param.matches(key));
            let place = place.ok_or_else(|| Fault { error: unknown("key", key, known), line: item.line })?;
            // As in Python, the last of equal keys counts.
            if values[place].replace((key, scalar(item)?)).is_some_and(|(earlier, _)| earlier != key) {
                return Err(Fault::new(item.line, format!("`{key}` is given twice, in two spellings")));
            }
        }
        let given = specs::SPEC.iter().zip(values).filter_map(|(param, value)| Some((param.key, value?.1)));
        given.for_each(|(key, value)| draft.set(key, value));
        Ok(())
    }

    fn color_pairs(&mut self, colors: &Item) -> Reading<(Vec<String>, Vec<String>)> {
        const PAIRS: &str = "(pen, fill) pairs, such as (('black', 'white'), ('black', 'gray'))";
        let pairs = self.items(colors, PAIRS)?;
        let both = |pair| match self.items(pair, PAIRS)? {
            [pen, fill] => Ok((color(pen)?, color(fill)?)),
            _ => Err(expected(PAIRS, pair)),
        };
        if pairs.is_empty() { Err(expected(PAIRS, colors)) } else { pairs.iter().map(both).collect() }
    }

    fn items<'a, 'b>(&mut self, list: &'b Item<'a>, what: &str) -> Reading<&'b [Item<'a>]> {
        let PyValue::List(group) = &list.value else { return Err(expected(what, list)) };
        self.spend(group.items()?, list.line)
    }

    fn spend<'a, 'b>(&mut self, items: &'b [Item<'a>], line: usize) -> Reading<&'b [Item<'a>]> {
        let error =
            || Error::limit(format!("the script passes the limit of {MAX_ITEMS} specs, keys and colours in all"));
        self.items_left = self.items_left.checked_sub(items.len()).ok_or_else(|| Fault { error: error(), line })?;
        Ok(items)
    }
}

fn expected(what: &str, item: &Item) -> Fault {
    match item.value {
        PyValue::Foreign(name) => unset(name, item.line),
        _ => Fault::new(item.line, format!("expected {what}")),
    }
}

fn short(text: &str, line: usize) -> Reading<&str> {
    if text.len() <= MAX_TEXT { Ok(text) } else { Err(Fault::new(line, format!("`{}` is too long", excerpt(text)))) }
}

fn scalar(item: &Item) -> Reading<toml_edit::Value> {
    match &item.value {
        PyValue::Number(number) => Ok(number.to_toml()),
        PyValue::Text(text) => Ok(short(text, item.line)?.into()),
        PyValue::Foreign("True" | "true") => Ok(true.into()),
        PyValue::Foreign("False" | "false") => Ok(false.into()),
        _ => Err(expected("a number", item)),
    }
}

/// A colour as the turtle takes it: a name of Tk's, or red, green and blue.
fn color(item: &Item) -> Reading<String> {
    let PyValue::Text(text) = item.value else {
        let channels = item.value.group().and_then(|group| rgb(group.items().ok()?));
        return channels.ok_or_else(|| expected("a colour, such as 'red' or (1, 0.5, 0)", item));
    };
    let name = short(text, item.line)?.to_lowercase().replace(' ', "");
    let percent = name.strip_prefix("gray").or(name.strip_prefix("grey")).and_then(|digits| digits.parse::<u8>().ok());
    match percent {
        Some(percent @ ..=100) => Ok(Rgba::BLACK.mix(Rgba::WHITE, f32::from(percent) / 100.0).to_string()),
        _ if name.is_empty() => Ok("none".into()),
        _ => Rgba::parse(&name).map(|_| name).map_err(|error| Fault { error, line: item.line }),
    }
}

/// Channels go up to 1, unless one is larger: then the script has asked for 255.
fn rgb(channels: &[Item]) -> Option<String> {
    let [PyValue::Number(r), PyValue::Number(g), PyValue::Number(b)] =
        channels.as_array::<3>()?.each_ref().map(|item| &item.value)
    else {
        return None;
    };
    let scale = if r.value.max(g.value).max(b.value) > 1.0 { 1.0 } else { 255.0 };
    let [r, g, b] = [r, g, b].map(|channel| (channel.value * scale).round() as u8);
    Some(Rgba([r, g, b, 255]).to_string())
}

/// Whether a text calls on Fractal Art Maker.
pub fn is_script(text: &str) -> bool {
    DRAW_FUNCTIONS.iter().chain(&["fractalartmaker", "fam.demo_"]).any(|name| text.contains(name))
}
