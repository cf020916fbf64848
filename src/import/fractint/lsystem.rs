//! The statements of an entry in a `.l` file.

use super::{BLANKS, Block, words};
use crate::error::excerpt;
use crate::import::collection::{LineError, LineResult};
use crate::import::draft::{Draft, number};
use crate::source::lsystem::FRACTINT_COMMANDS;

/// The turns to a full circle that `Angle` may ask for.
const DIVISIONS: std::ops::RangeInclusive<u32> = 3..=50;

pub fn translate(block: &Block) -> LineResult<Draft> {
    let (mut angle, mut axiom) = (None, "");
    // A symbol's rules are joined, and symbols keep the file's order.
    let mut rules: Vec<(char, String)> = Vec::new();
    let mut places = rustc_hash::FxHashMap::default();
    for &(line, text) in &block.body {
        let fault = |message: String| Err(LineError::new(line, message));
        let (key, rest) = word(text);
        if key.is_empty() || key == "}" {
            continue;
        }
        if text.ends_with('}') {
            return fault("the closing `}` must stand on a line of its own".into());
        }
        let (value, extra) = word(rest);
        let mut letters = key.chars().map(|letter| letter.to_ascii_uppercase());
        match (key.to_ascii_lowercase().as_str(), letters.next(), letters.next()) {
            ("angle", ..) => angle = Some((line, value)),
            ("axiom", ..) => axiom = value,
            (_, Some(symbol), None) if FRACTINT_COMMANDS.contains(symbol) => {
                return fault(format!("`{key}` is a command, and cannot have a rule"));
            }
            (_, Some(symbol), None) => {
                let place = *places.entry(symbol).or_insert_with(|| {
                    rules.push((symbol, String::new()));
                    rules.len() - 1
                });
                rules[place].1.push_str(value);
            }
            _ => {
                let key = excerpt(key);
                return fault(format!(
                    "`{key}` is not Angle, Axiom or a rule for one symbol; was a long line wrapped?"
                ));
            }
        }
        if let Some(extra) = words(extra).next() {
            return fault(format!("`{}` follows a value, which can hold no blanks", excerpt(extra)));
        }
    }
    let angle = angle.ok_or_else(|| LineError::new(block.line, "it has no Angle"))?;
    let divisions = divisions(angle)?;
    if axiom.is_empty() {
        return Err(LineError::new(block.line, "it has no Axiom"));
    }
    let mut draft = block.draft("lsystem");
    draft.set("dialect", "fractint");
    draft.set("depth", "auto");
    let degrees = 360.0 / f64::from(divisions);
    draft.set("angle", if 36_000 % divisions == 0 { number(degrees) } else { format!("360/{divisions}").into() });
    if angle.1.parse::<f64>() != Ok(divisions.into()) {
        let written = excerpt(angle.1);
        draft.notice(format!("Angle {written} is read as {divisions} turns to a circle, as in Fractint, so a turn is {degrees:.1}°; if degrees were meant, set angle = {written}"));
    }
    draft.set("axiom", axiom);
    draft.header("[rules]");
    rules.into_iter().for_each(|(symbol, text)| draft.set(&symbol.to_string(), text));
    Ok(draft)
}

/// The first word, between any mix of blanks and `=`, and what follows its end.
fn word(text: &str) -> (&str, &str) {
    let separates = |c: char| c == '=' || BLANKS.contains(&c);
    let text = text.trim_start_matches(separates);
    text.split_once(separates).unwrap_or((text, ""))
}

/// Only the leading whole number is read.
fn divisions((line, value): (usize, &str)) -> LineResult<u32> {
    let digits = value.trim_start_matches('+').split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
    digits.parse().ok().filter(|divisions| DIVISIONS.contains(divisions)).ok_or_else(|| {
        let (least, most, value) = (DIVISIONS.start(), DIVISIONS.end(), excerpt(value));
        LineError::new(line, format!("Angle counts the turns in a full circle, from {least} to {most}, not `{value}`"))
    })
}
