//! Turns what someone typed, after `--set KEY=` or into a field, into the TOML value that they meant.

use toml_edit::Value;

use crate::math::Number;
use crate::schema::Kind;

/// Reads `text` as TOML if that gives a value of the right kind, and as bare text otherwise.
/// It never fails: reading the scene finds what is wrong with the value.
pub fn value(text: &str, kind: Kind) -> Value {
    let toml = text.trim().parse::<Value>().ok();
    match (kind, toml) {
        (Kind::Number(_) | Kind::Integer(_) | Kind::Depth(_), _) => number(text),
        (Kind::Point | Kind::Position | Kind::Numbers(_), Some(list @ Value::Array(_)))
        | (Kind::Colors, Some(list @ Value::Array(_)))
        | (Kind::Table(_) | Kind::List(..) | Kind::Texts(_) | Kind::Variables, Some(list)) => list,
        (Kind::Point | Kind::Position | Kind::Numbers(_), _) => entries(text).into_iter().map(number).collect(),
        (Kind::Flag, Some(flag @ Value::Boolean(_))) => flag,
        (_, Some(text @ Value::String(_))) => text,
        (Kind::Colors, _) if text.trim().starts_with('[') || entries(text).len() > 1 => {
            entries(text).into_iter().map(|color| value(color, Kind::Color)).collect()
        }
        _ => text.into(),
    }
}

/// A plain number stays one if `f64` holds all its digits; anything else is kept as an expression.
fn number(text: &str) -> Value {
    let parsed = Number::parse(text);
    let text = parsed.as_ref().map_or(text.trim(), Number::text);
    match text.parse::<Value>() {
        Ok(value @ (Value::Integer(_) | Value::String(_))) => value,
        Ok(value @ Value::Float(_)) if text.len() < 25 => value,
        _ => text.into(),
    }
}

/// The entries of `[a, b]`, `(a, b)`, `a, b` or, where commas are decimal points, `a; b`.
pub fn entries(text: &str) -> Vec<&str> {
    let text = text.trim();
    let between = |open: char, close: char| text.strip_prefix(open)?.strip_suffix(close).map(split);
    between('[', ']').or_else(|| between('(', ')').filter(|parts| parts.len() > 1)).unwrap_or_else(|| split(text))
}

/// Cuts at separators outside brackets.
fn split(text: &str) -> Vec<&str> {
    let separator = if text.contains(';') { ';' } else { ',' };
    let mut nesting = 0;
    let cuts = |c: char| {
        nesting += i64::from(c == '(') - i64::from(c == ')');
        c == separator && nesting == 0
    };
    text.split(cuts).map(str::trim).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::Range;

    #[test]
    fn bare_text_becomes_the_value_that_the_key_takes() {
        let number = Kind::Number(Range::any(0.0, 1.0));
        for (text, kind, toml) in [
            ("22,5", number, "22.5"),
            ("sqrt(3)/6", number, r#""sqrt(3)/6""#),
            ("[5,10]", Kind::Point, "[5,10]"),
            ("-5,1/3", Kind::Point, r#"[-5, "1/3"]"#),
            ("(2,5; 3)", Kind::Point, "[2.5, 3]"),
            ("rgb(1, 2, 3)", Kind::Colors, r#""rgb(1, 2, 3)""#),
            ("[red,#00f]", Kind::Colors, r##"["red", "#00f"]"##),
            ("[F]", Kind::Text, r#""[F]""#),
            ("2024", Kind::Text, r#""2024""#),
        ] {
            assert_eq!(value(text, kind).to_string(), toml);
        }
    }
}
