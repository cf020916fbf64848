//! The text that someone gave for each field, and how it is read.

use super::drawing::Paper;
use super::field::Field;
use super::options::{CUT, LINE_MM, NEEDS, RIVALS, WIDTH_MM};
use super::{FileKind, Format};
use crate::error::{Error, Result, excerpt};
use crate::math::Number;
use crate::schema::Range;

/// A field that takes many values has an entry for each. A switch's text is not read.
#[derive(Clone, Debug, Default)]
pub struct Given(pub Vec<(Field, String)>);

impl Given {
    pub fn has(&self, field: Field) -> bool {
        self.0.iter().any(|entry| entry.0 == field)
    }

    pub fn switch(&self, field: Field) -> Result<bool> {
        Ok(self.has(field))
    }

    pub fn implied_by(&self, field: Field, others: &[Field]) -> Result<bool> {
        Ok(self.has(field) || others.iter().any(|&other| self.has(other)))
    }

    /// The texts that were given, or else the usual one.
    pub fn texts(&self, field: Field) -> Result<Vec<String>> {
        let own = self.0.iter().filter(|entry| entry.0 == field).map(|entry| &*entry.1);
        Ok(own.chain(field.usual.filter(|_| !self.has(field))).map(String::from).collect())
    }

    pub fn value<T>(&self, field: Field, read: impl Fn(&str) -> Result<T>) -> Result<T> {
        let text = &self.texts(field)?.concat();
        read(text).map_err(|error| error.within(&format!("invalid value '{}' for '{field}'", excerpt(text))))
    }

    pub fn optional<T>(&self, field: Field, read: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        self.has(field).then(|| self.value(field, read)).transpose()
    }

    /// A cut part is usually as wide as a solid.
    pub fn width(&self, field: Field, kind: FileKind) -> Result<f64> {
        let usual = if kind == FileKind::Solid || self.has(CUT) { 100.0 } else { 200.0 };
        Ok(self.optional(field, millimetres)?.unwrap_or(usual))
    }

    /// A plotter that reads HPGL clips what lies beyond its reach, so such a plot is fitted to a sheet by default.
    pub fn usual_paper(&self, format: Format) -> Option<Paper> {
        (format == Format::Hpgl && !self.has(WIDTH_MM)).then_some(Paper::A4)
    }

    /// Fails for a field that the format, or another field, would make us ignore.
    pub fn check(&self, format: Format) -> Result<()> {
        self.0.iter().try_for_each(|&(field, _)| {
            let mut rivals = RIVALS.iter().filter(|rule| rule.0 == field).flat_map(|rule| rule.1);
            Err(Error::input(if !format.takes(field) {
                let others = Format::list(|other| other.command() == format.command() && other.takes(field));
                format!("{field} does not apply to {format}; it is for {others}")
            } else if field == LINE_MM && format.kind() == FileKind::Drawing && !self.has(CUT) {
                format!("{field} does not apply to {format} without {CUT}; it is for solids and cut parts")
            } else if let Some(rival) = rivals.find(|&&rival| self.has(rival)) {
                format!("'{field}' cannot be used with '{rival}'")
            } else if let Some((_, needed)) = NEEDS.iter().find(|rule| rule.0 == field && !self.has(rule.1)) {
                format!("{field} needs {needed}")
            } else {
                return Ok(());
            }))
        })
    }
}

/// Reads a number as a scene does: `0,8` and `25.4*8` work.
pub fn number(min: f64, max: f64) -> impl Fn(&str) -> Result<f64> {
    move |text| {
        let value = Number::parse(text)?.value();
        Range::within(min, max).fault(value).map_or(Ok(value), |fault| Err(Error::input(fault)))
    }
}

pub fn whole(min: u32, max: u32) -> impl Fn(&str) -> Result<u32> {
    move |text| match number(min.into(), max.into())(text)? {
        value if value.fract() == 0.0 => Ok(value as u32),
        _ => Err(Error::input("it must be a whole number")),
    }
}

/// Reads millimetres, with or without their unit.
pub fn length(min_mm: f64, max_mm: f64) -> impl Fn(&str) -> Result<f64> {
    move |text| number(min_mm, max_mm)(text.trim().trim_end_matches("mm"))
}

/// A length from 0.01 mm to 100 m.
pub fn millimetres(text: &str) -> Result<f64> {
    length(0.01, 1e5)(text)
}
