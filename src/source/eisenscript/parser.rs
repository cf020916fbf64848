//! From words to a [`Script`].

use glam::{Affine3A, DMat3, DVec3, Mat3, Vec3};

use super::color::{ColorStep, FROM_THE_POOL, Hsva, Pool, hsva_of};
use super::script::{Action, Camera, Definition, Loop, Primitive, Rule, Script, Target};
use super::words::Word;
use crate::error::{Error, Result, excerpt, unknown};
use crate::schema::Rgba;
use crate::source::{Notices, SOURCE_NAME};

const PRIMITIVES: [(&str, Primitive); 8] = [
    ("box", Primitive::Box),
    ("grid", Primitive::Grid),
    ("sphere", Primitive::Sphere),
    ("dot", Primitive::Dot),
    ("line", Primitive::Line),
    ("mesh", Primitive::Mesh),
    ("cylinder", Primitive::Cylinder),
    ("template", Primitive::Template),
];
const CHANGES: [&str; 23] = [
    "x",
    "y",
    "z",
    "rx",
    "ry",
    "rz",
    "s",
    "fx",
    "fy",
    "fz",
    "matrix",
    "m",
    "reflect",
    "hue",
    "h",
    "sat",
    "brightness",
    "b",
    "alpha",
    "a",
    "color",
    "c",
    "blend",
];
const SETTINGS: [&str; 14] = [
    "maxdepth",
    "maxobjects",
    "minsize",
    "maxsize",
    "background",
    "seed",
    "syncrandom",
    "colorpool",
    "recursion",
    "translation",
    "rotation",
    "pivot",
    "scale",
    "perspective-angle",
];
/// The most definitions and triangles of a script, and the most calls of one action.
const MAX_DEFINITIONS: usize = 2000;
const MAX_CALLS: f64 = 4e6;
const USUAL_GENERATIONS: u32 = 1000;

struct Parser<'a> {
    words: &'a [Word],
    /// How many words have been taken.
    taken: usize,
    script: Script,
    notices: &'a mut Notices,
}

pub fn parse(words: &[Word], text: &str, notices: &mut Notices) -> Result<Script> {
    // Rules may be used before they are defined.
    let mut rules = vec![Rule { name: "the start".into(), definitions: Vec::new() }];
    for pair in words.windows(2).filter(|pair| pair[0].text == "rule").take(MAX_DEFINITIONS + 1) {
        let is_new = rules.iter().all(|rule| rule.name != pair[1].text);
        rules.extend(is_new.then(|| Rule { name: pair[1].text.clone(), definitions: Vec::new() }));
    }
    let script = Script {
        rules,
        triangles: Vec::new(),
        counters: 0,
        max_generations: USUAL_GENERATIONS,
        max_objects: None,
        sizes: [0.0; 2],
        background: Rgba::BLACK,
        recoloring: None,
        seed: None,
        is_depth_first: false,
        is_synchronous: false,
        pool: Pool::Hues,
        camera: None,
    };
    let mut parser = Parser { words, taken: 0, script, notices };
    let start = parser.body(true).map_err(|error| error.at_line(SOURCE_NAME, text, parser.line()))?;
    let mut script = parser.script;
    script.rules[0].definitions.push(Definition { actions: start, weight: 1.0, line: 1, ..Definition::default() });
    for Rule { definitions, .. } in &mut script.rules {
        let is_alone = definitions.len() == 1;
        for definition in definitions {
            // Depth first, no generations are counted, and these take their place.
            if script.is_depth_first {
                definition.max_depth = if is_alone {
                    definition.max_depth.or(Some(USUAL_GENERATIONS))
                } else {
                    Some(script.max_generations)
                };
            }
            (definition.counter, script.counters) =
                (script.counters, script.counters + usize::from(definition.max_depth.is_some()));
        }
    }
    Ok(script)
}

fn number_in(word: &str) -> Option<f64> {
    let (above, below) = word.split_once('/').unwrap_or((word, "1"));
    Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?).filter(|number| number.is_finite())
}

/// The numbers of a word such as `[1 2 3]` or `triangle[0,0,0;1,0,0;0,1,0]`.
fn list_in<const N: usize>(word: &str) -> Result<[f64; N]> {
    let inside = word.split_once('[').map_or("", |it| it.1).split([']', ',', ';']).flat_map(str::split_whitespace);
    let numbers = inside.map(number_in).collect::<Option<Vec<f64>>>().and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or_else(|| Error::input(format!("expected {N} numbers in [ ], not `{}`", excerpt(word))))
}

impl<'a> Parser<'a> {
    fn line(&self) -> usize {
        self.words[..self.taken].last().map_or(1, |word| word.line)
    }

    fn peek(&self) -> Option<&'a str> {
        self.words.get(self.taken).map(|word| &*word.text)
    }

    fn take(&mut self, what: &str) -> Result<&'a str> {
        let word = self.peek().ok_or_else(|| Error::input(format!("the script ends where {what} should follow")))?;
        self.taken += 1;
        Ok(word)
    }

    fn skip(&mut self, word: &str) -> bool {
        let is_there = self.peek() == Some(word);
        self.taken += usize::from(is_there);
        is_there
    }

    fn read<T>(&mut self, what: &str, read: impl FnOnce(&str) -> Option<T>) -> Result<T> {
        let word = self.take(what)?;
        read(word).ok_or_else(|| Error::input(format!("expected {what}, not `{}`", excerpt(word))))
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        self.read(&format!("`{sign}`"), |word| (word == sign).then_some(()))
    }

    fn number(&mut self) -> Result<f64> {
        self.read("a number", number_in)
    }

    /// It is rounded, so that a slider can move it, and is 1 at least.
    fn count(&mut self) -> Result<u32> {
        self.number().map(|count| count.round().max(1.0) as u32)
    }

    fn vector(&mut self) -> Result<Vec3> {
        Ok(DVec3::new(self.number()?, self.number()?, self.number()?).as_vec3())
    }

    fn color(&mut self) -> Result<Hsva> {
        if self.skip("random") { Ok(FROM_THE_POOL) } else { Rgba::parse(self.take("a colour")?).map(hsva_of) }
    }

    /// The actions up to a `}`, or at the top level those outside all rules.
    fn body(&mut self, is_top: bool) -> Result<Vec<Action>> {
        let mut actions = Vec::new();
        while if is_top { self.peek().is_some() } else { !self.skip("}") } {
            if self.skip("set") {
                actions.extend(self.setting(is_top)?);
            } else if is_top && self.skip("rule") {
                self.rule()?;
            } else if self.peek() == Some("rule") {
                return Err(Error::input("the rule before the next one has no `}`"));
            } else {
                actions.push(self.call()?);
            }
        }
        Ok(actions)
    }

    fn rule(&mut self) -> Result<()> {
        let mut definition = Definition { weight: 1.0, line: self.line() as u32, ..Definition::default() };
        if self.script.definitions().count() + self.script.triangles.len() >= MAX_DEFINITIONS {
            return Err(Error::limit(format!("a script may have {MAX_DEFINITIONS} rules and triangles at most")));
        }
        let (Target::Rule(number), true) = (self.target()?, self.words[self.taken - 1].text != "{") else {
            return Err(Error::input("a rule needs a name of its own, which no primitive has"));
        };
        while !self.skip("{") {
            match self.take("`{`")? {
                "weight" | "w" => definition.weight = self.number()?.max(0.0),
                "maxdepth" | "md" => {
                    definition.max_depth = Some(self.count()?);
                    definition.retirement = self.skip(">").then(|| self.target()).transpose()?;
                }
                other => {
                    return Err(Error::input(format!(
                        "expected `weight`, `maxdepth` or `{{`, not `{}`",
                        excerpt(other)
                    )));
                }
            }
        }
        definition.actions = self.body(false)?;
        self.script.rules[usize::from(number)].definitions.push(definition);
        Ok(())
    }

    fn call(&mut self) -> Result<Action> {
        let mut loops = Vec::new();
        while self.peek().is_some_and(|word| word == "{" || number_in(word).is_some()) {
            let count = if self.peek() == Some("{") {
                1
            } else {
                self.count().and_then(|count| self.expect("*").map(|()| count))?
            };
            loops.push(self.block(count)?);
        }
        if loops.iter().map(|it| f64::from(it.count)).product::<f64>() > MAX_CALLS || loops.len() > 100 {
            return Err(Error::limit(format!("an action may have 100 blocks, and make {MAX_CALLS} calls")));
        }
        Ok(Action::Call(loops, self.target()?))
    }

    fn target(&mut self) -> Result<Target> {
        let word = self.take("a rule's name or a `}`")?;
        if word.starts_with("triangle[") && self.script.triangles.len() < MAX_DEFINITIONS {
            let numbers = list_in::<9>(word)?;
            self.script.triangles.push([0, 3, 6].map(|first| DVec3::from_slice(&numbers[first..]).as_vec3()));
            return Ok(Target::Primitive(Primitive::Triangle(self.script.triangles.len() as u16 - 1)));
        }
        // A tag names a material.
        let primitive = PRIMITIVES
            .iter()
            .find(|known| word.split("::").next() == Some(known.0))
            .map(|known| Target::Primitive(known.1));
        let names = || self.script.rules.iter().map(|rule| &*rule.name);
        let rule = || names().position(|name| name == word).map(|number| Target::Rule(number as u16));
        primitive
            .or_else(rule)
            .ok_or_else(|| unknown("rule", word, names().skip(1).chain(PRIMITIVES.map(|known| known.0))))
    }

    fn block(&mut self, count: u32) -> Result<Loop> {
        let (mut transform, mut color) = (Affine3A::IDENTITY, ColorStep::NONE);
        let about_middle =
            |matrix: Mat3| Affine3A::from_mat3_translation(matrix, Vec3::splat(0.5) - matrix * Vec3::splat(0.5));
        self.expect("{")?;
        while !self.skip("}") {
            let word = self.take("`}`")?;
            let axis = ["x", "y", "z"]
                .iter()
                .position(|axis| word.ends_with(axis))
                .map_or(Vec3::ZERO, |axis| Vec3::AXES[axis]);
            match word {
                "x" | "y" | "z" => transform *= Affine3A::from_translation(axis * self.number()? as f32),
                "rx" | "ry" | "rz" => {
                    transform *=
                        about_middle(DMat3::from_axis_angle(axis.as_dvec3(), self.number()?.to_radians()).as_mat3())
                }
                "fx" | "fy" | "fz" => transform *= about_middle(Mat3::from_diagonal(1.0 - 2.0 * axis)),
                "s" => {
                    let has_more = self.words.get(self.taken + 1).is_some_and(|next| number_in(&next.text).is_some());
                    let scale = if has_more { self.vector()? } else { Vec3::splat(self.number()? as f32) };
                    transform *= about_middle(Mat3::from_diagonal(scale));
                }
                "matrix" | "m" => {
                    transform *=
                        about_middle(Mat3::from_cols(self.vector()?, self.vector()?, self.vector()?).transpose())
                }
                "reflect" => {
                    let normal = self.vector()?.normalize_or_zero();
                    let [x, y, z] = Vec3::AXES.map(|axis| axis - 2.0 * normal * axis.dot(normal));
                    transform *= Affine3A::from_mat3(Mat3::from_cols(x, y, z));
                }
                "hue" | "h" => color.add([self.number()? as f32, 1.0, 1.0, 1.0]),
                "sat" => color.add([0.0, self.number()? as f32, 1.0, 1.0]),
                "brightness" | "b" => color.add([0.0, 1.0, self.number()? as f32, 1.0]),
                "alpha" | "a" => color.add([0.0, 1.0, 1.0, self.number()? as f32]),
                "color" | "c" if color.is_absolute => color.change = self.color()?,
                "color" | "c" => {
                    color.add(self.color()?);
                    color.is_absolute = true;
                }
                "blend" => {
                    color.blend =
                        Some((self.color()?, self.number()? as f32)).filter(|blend| blend.1 != 0.0).or(color.blend)
                }
                _ => return Err(unknown("transformation", word, CHANGES)),
            }
        }
        Ok(Loop { count, transform, color })
    }

    /// Only a seed inside a rule is an action. Every other setting holds for the whole run.
    fn setting(&mut self, is_top: bool) -> Result<Option<Action>> {
        let (key, camera) = (self.take("a setting")?, self.script.camera.unwrap_or(Camera::USUAL));
        match key {
            "seed" if self.skip("initial") => return Ok(Some(Action::Seed(None))),
            "seed" if !is_top => return Ok(Some(Action::Seed(Some(self.number()? as i64 as u64)))),
            "seed" => self.script.seed = Some(self.number()? as i64 as u32),
            "maxdepth" | "md" => self.script.max_generations = self.count()?,
            "maxobjects" => self.script.max_objects = Some(self.number()?),
            "minsize" => self.script.sizes[0] = self.number()? as f32,
            "maxsize" => self.script.sizes[1] = self.number()? as f32,
            "background" => self.script.background = Rgba::parse(self.take("a colour")?)?,
            "syncrandom" => self.script.is_synchronous = self.read("true or false", |word| word.parse().ok())?,
            "colorpool" => self.script.pool = Pool::named(self.take("a pool")?)?,
            "recursion" => self.script.is_depth_first = self.take("a word")? == "depth",
            "translation" => {
                self.script.camera = Some(Camera { translation: list_in(self.take("a list")?)?.into(), ..camera })
            }
            "pivot" => self.script.camera = Some(Camera { pivot: list_in(self.take("a list")?)?.into(), ..camera }),
            "rotation" => {
                self.script.camera = Some(Camera {
                    rotation: DMat3::from_cols_array(&list_in(self.take("a list")?)?).transpose(),
                    ..camera
                })
            }
            "scale" => self.script.camera = Some(Camera { scale: self.number()?, ..camera }),
            "perspective-angle" => self.script.camera = Some(Camera { fov: self.number()?, ..camera }),
            "rng" | "opengl" | "template" => drop(self.take("a word")?),
            _ if key.starts_with("raytracer::") => {
                self.take("a value")?;
                self.notices.add("the `raytracer::` settings are left out; the style has the light");
            }
            _ => return Err(unknown("setting", key, SETTINGS)),
        }
        Ok(None)
    }
}
