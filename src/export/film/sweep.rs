//! The scenes between two that differ in numbers, points, depth and colours.

use toml_edit::{Array, Value as Toml};

use crate::error::{Error, Mention, Result, excerpt};
use crate::export::options::TO;
use crate::plane::display::{ColorBy, ColorScheme};
use crate::plane::graph::ColorState;
use crate::scene::{Document, Edit, Scene};
use crate::schema::{Kind, Param, Rgba, Value, Values};

pub struct Sweep {
    first: Document,
    last: Document,
    tracks: Vec<(String, Track)>,
}

/// A key's first and last value.
enum Track {
    Number([f64; 2]),
    Whole([f64; 2]),
    Numbers(Vec<[f64; 2]>),
    Colors(Vec<[Rgba; 2]>),
}

impl Sweep {
    /// `changes` are the `KEY=VALUE`s that lead from the first scene to the last.
    pub fn new(first: &Document, changes: &[String], grows: bool) -> Result<Self> {
        let (start, mut last) = (first.scene()?, first.clone());
        let mut sweep = || {
            for change in changes {
                // A view has a span or a zoom, and the one that is named takes the other's place.
                let key = change.split('=').next().unwrap_or_default().trim().to_lowercase();
                if ["view.span", "view.zoom"].contains(&&*key) {
                    last.apply(Edit::Remove("view.span".into()))?;
                    last.apply(Edit::Remove("view.zoom".into()))?;
                }
                last.assign(change)?;
            }
            tracks(&start, &last.scene()?, grows)
        };
        let tracks = sweep().map_err(|error| error.within(&TO.to_string()))?;
        Ok(Self { first: first.clone(), last, tracks })
    }

    /// If the design's time runs, makes each frame cover the time until the next, unless the scene says how much it
    /// covers. `steps` is how many of the longest step between two frames make up the sweep.
    pub fn slice_time(&mut self, steps: f64) -> Result<()> {
        let Some((_, Track::Number([from, to]))) = self.tracks.iter().find(|(key, _)| key == "time") else {
            return Ok(());
        };
        // A frame's slice starts at `time * (1 - shutter)`, so with this shutter it ends where the next one starts.
        let shutter = (1.0 + steps / (to - from).abs()).recip();
        if self.first.scene()?.values.get("shutter").is_none() {
            for document in [&mut self.first, &mut self.last] {
                document.apply(Edit::Set("shutter".into(), shutter.into()))?;
            }
        }
        Ok(())
    }

    pub fn changes_geometry(&self) -> bool {
        self.tracks.iter().any(|(key, _)| !key.starts_with("style."))
    }

    /// The scene at a time from 0 to 1. The two ends keep their expressions.
    pub fn at(&self, time: f64) -> Result<Document> {
        let mut document = if time < 1.0 { self.first.clone() } else { self.last.clone() };
        for (key, track) in self.tracks.iter().filter(|_| time > 0.0 && time < 1.0) {
            document.apply(Edit::Set(key.clone(), track.at(time)))?;
        }
        Ok(document)
    }
}

impl Track {
    fn at(&self, time: f64) -> Toml {
        let between = |&[from, to]: &[f64; 2]| from + (to - from) * time;
        match self {
            Self::Number(ends) => between(ends).into(),
            // Each value lasts as long as any other, the first and the last included.
            Self::Whole([from, to]) => ((from + ((to - from + (to - from).signum()) * time).trunc()) as i64).into(),
            Self::Numbers(list) => list.iter().map(between).collect::<Array>().into(),
            Self::Colors(list) => match &list.iter().map(|&ends| mix(ends, time).to_string()).collect::<Vec<_>>()[..] {
                [only] => only.into(),
                colors => colors.iter().collect::<Array>().into(),
            },
        }
    }
}

/// A colour fades in and out as itself, and not by way of black.
fn mix([from, to]: [Rgba; 2], time: f64) -> Rgba {
    let or = |color: Rgba, other: Rgba| if color.alpha() == 0 { other.faded(0.0) } else { color };
    or(from, to).mix(or(to, from), time as f32)
}

fn no_start(key: &str) -> Error {
    Error::input(format!("`{}` has no value to start from; {} one", excerpt(key), Mention::Field("set")))
}

fn cannot_sweep(key: &str) -> Error {
    let key = excerpt(key);
    Error::input(format!("`{key}` cannot change gradually; numbers, points, the depth and colours can"))
}

/// With `grows`, the depth goes through fractions if the scene has pictures for them.
fn tracks(first: &Scene, last: &Scene, grows: bool) -> Result<Vec<(String, Track)>> {
    let (from, to) = (&first.style, &last.style);
    let fixed = [
        ("kind", first.family.name == last.family.name),
        ("title", first.title == last.title),
        ("style.color_by", from.color_by == to.color_by),
        ("style.palette", from.palette.is_empty() == to.palette.is_empty()),
        ("style.shading", from.light.shading == to.light.shading),
        ("style.ground", from.light.ground == to.light.ground),
        ("style.blend", from.density.is_some() == to.density.is_some()),
    ];
    if let Some((key, _)) = fixed.into_iter().find(|(_, same)| !same) {
        return Err(cannot_sweep(key));
    }
    let mut tracks = Vec::new();
    if first.values.get("depth") != last.values.get("depth") {
        let ends = [first, last].map(|scene| f64::from(scene.depth(None)) + scene.values.growth());
        let is_smooth =
            grows && (first.family.grows_smoothly)(&first.values) || ends.iter().any(|end| end.fract() != 0.0);
        tracks.push(("depth".into(), if is_smooth { Track::Number(ends) } else { Track::Whole(ends) }));
    }
    differences(first.family.params, [&first.values, &last.values], "", &mut tracks)?;
    if first.angle != last.angle {
        tracks.push(("view.angle".into(), Track::Number([first.angle.value(), last.angle.value()])));
    }
    if from.light.sun_from != to.light.sun_from {
        let [from, to] = [first, last].map(|scene| crate::space::towards_sun(&scene.style.light, scene.side[0]));
        tracks.push(("style.sun_from".into(), Track::Numbers((0..3).map(|axis| [from[axis], to[axis]]).collect())));
    }
    let glow = from
        .density
        .zip(to.density)
        .map(|(from, to)| [("exposure", [from.exposure, to.exposure]), ("gamma", [from.gamma, to.gamma])]);
    let numbers = [
        ("stroke_width", [from.stroke_width_px, to.stroke_width_px]),
        ("opacity", [from.opacity, to.opacity]),
        ("rounding", [from.rounding, to.rounding]),
        ("sun", [from.light.sun, to.light.sun].map(f64::from)),
        ("sky", [from.light.sky, to.light.sky].map(f64::from)),
    ];
    let numbers = numbers.into_iter().chain(glow.into_iter().flatten()).filter(|(_, [from, to])| from != to);
    tracks.extend(numbers.map(|(key, ends)| (format!("style.{key}"), Track::Number(ends))));
    let strokes = if from.stroke == to.stroke { Default::default() } else { [strokes(first)?, strokes(last)?] };
    for (key, lists) in [
        ("background", [vec![from.background], vec![to.background]]),
        ("stroke", strokes),
        ("fill", [from.fill.clone(), to.fill.clone()]),
        ("palette", [from.palette.clone(), to.palette.clone()]),
    ] {
        if lists[0] != lists[1] {
            tracks.push((format!("style.{key}"), Track::Colors(matched(&lists, from.color_by))));
        }
    }
    Ok(tracks)
}

/// A style that names no stroke still draws in some colour.
fn strokes(scene: &Scene) -> Result<Vec<Rgba>> {
    if !scene.style.stroke.is_empty() {
        return Ok(scene.style.stroke.clone());
    }
    let opaque = crate::plane::display::Style { opacity: 1.0, stroke_width_px: 1.0, ..scene.style.clone() };
    let geometry = scene.geometry()?;
    let palette = geometry.graph().and_then(|graph| graph.palette.as_deref());
    Ok(vec![ColorScheme::with_palette(&opaque, palette, 0).stroke(ColorState::default(), 0.0)])
}

/// Pairs the colours of two lists. The shorter is stretched if it is a gradient, and else repeated.
fn matched(lists: &[Vec<Rgba>; 2], color_by: ColorBy) -> Vec<[Rgba; 2]> {
    let count = lists[0].len().max(lists[1].len());
    let pick = |list: &Vec<Rgba>, n: usize| {
        if color_by != ColorBy::Position || list.len() == 1 {
            return list[n % list.len()];
        }
        let along = (n * (list.len() - 1)) as f32 / (count - 1) as f32;
        list[along as usize].mix(list[along.ceil() as usize], along.fract())
    };
    (0..count).map(|n| [pick(&lists[0], n), pick(&lists[1], n)]).collect()
}

/// Adds a track for each key of a table whose values differ.
fn differences(params: &[Param], tables: [&Values; 2], prefix: &str, tracks: &mut Vec<(String, Track)>) -> Result<()> {
    for param in params {
        let key = format!("{prefix}{}", param.key);
        let track = match (param.kind, tables.map(|table| table.get(param.key))) {
            (Kind::Depth(_), _) => continue,
            (_, [from, to]) if from == to => continue,
            (Kind::Integer(_), [Some(Value::Number(a)), Some(Value::Number(b))]) => {
                Track::Whole([a.value(), b.value()])
            }
            (_, [Some(Value::Number(a)), Some(Value::Number(b))]) => Track::Number([a.value(), b.value()]),
            (_, [Some(Value::Numbers(from)), Some(Value::Numbers(to))]) => {
                Track::Numbers(from.iter().zip(to).map(|(a, b)| [a.value(), b.value()]).collect())
            }
            (Kind::List(params, _), [Some(Value::List(from)), Some(Value::List(to))]) if from.len() == to.len() => {
                let mut entries = from.iter().zip(to).zip(1..);
                entries.try_for_each(|((a, b), n)| differences(params, [a, b], &format!("{key}.{n}."), tracks))?;
                continue;
            }
            (_, [Some(Value::Variables(from)), Some(Value::Variables(to))]) => {
                for (name, to) in to.iter().filter(|(name, to)| from.get(*name) != Some(to)) {
                    let from = from.get(name).ok_or_else(|| no_start(&format!("{key}.{name}")))?;
                    tracks.push((format!("{key}.{name}"), Track::Number([from.value(), to.value()])));
                }
                continue;
            }
            (_, [None, _]) => return Err(no_start(&key)),
            _ => return Err(cannot_sweep(&key)),
        };
        tracks.push((key, track));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sweep(name: &str, changes: &[&str]) -> Result<Sweep> {
        Sweep::new(
            &Document::preset(name).unwrap(),
            &changes.iter().map(|&change| change.into()).collect::<Vec<_>>(),
            false,
        )
    }

    #[test]
    fn numbers_points_and_colours_are_halfway_at_half_time() {
        let halfway = |name, changes| sweep(name, changes).unwrap().at(0.5).unwrap().scene().unwrap();
        let horn = halfway("horn", &["spec.1.angleChange=21", "spec.1.x=1/2", "style.background=black"]);
        assert_eq!(["angle", "x"].map(|key| horn.values.list("spec")[0].number::<f64>(key)), [16.0, 0.25]);
        assert_eq!(horn.style.background, Rgba([128, 128, 128, 255]));
        assert_eq!(halfway("pray", &["a=15,-10"]).values.point::<f64>("a").to_point(), (10.0, 0.0).into());
        assert_eq!(halfway("sierpinski", &["style.fill=red,blue"]).style.fill[1], Rgba([0, 0, 255, 128]));
    }

    #[test]
    fn each_depth_lasts_as_long_as_the_others() {
        let sweep = sweep("dragon", &["order=21"]).unwrap();
        let depths =
            [0, 1, 2, 3, 4, 5, 6, 7].map(|n| sweep.at(f64::from(n) / 7.0).unwrap().scene().unwrap().depth(None));
        assert_eq!(depths, [24, 24, 23, 23, 22, 22, 21, 21]);
    }

    #[test]
    fn a_word_cannot_be_swept() {
        let error = sweep("horn", &["shape=star"]).err().unwrap();
        assert!(error.to_string().starts_with("--to: `shape` cannot change gradually"), "{error}");
    }
}
