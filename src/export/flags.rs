//! Reads the values of flags, and remembers which flags were given.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use crate::error::{Error, Result};
use crate::math::Number;
use crate::schema::Range;

/// A number in `range`, typed as in a scene: `0,8` and `25.4*8` work.
pub fn number(text: &str, range: Range) -> Result<f64> {
    let value = Number::parse(text)?.value();
    range.fault(value).map_or(Ok(value), |fault| Err(Error::input(fault)))
}

/// A length from 0.01 mm to 100 m.
pub fn millimetres(text: &str) -> Result<f64> {
    number(text.trim().trim_end_matches("mm"), Range::within(0.01, 1e5))
}

/// A length that may also be 0.
pub fn millimetres_or_zero(text: &str) -> Result<f64> {
    number(text.trim().trim_end_matches("mm"), Range::within(0.0, 1e5))
}

/// The flags that `T` declares.
pub fn declared<T: Args>() -> Vec<Arg> {
    T::augment_args(Command::new("")).get_arguments().cloned().collect()
}

/// Reads options from words, as the command line does.
#[cfg(feature = "viewer")]
pub fn parse<T: Args>(words: &[String]) -> Result<T> {
    let matches = T::augment_args(Command::new("").no_binary_name(true)).try_get_matches_from(words);
    matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|fault| {
        let said = fault.to_string();
        let cause = said.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Error::input(cause.split_whitespace().collect::<Vec<_>>().join(" "))
    })
}

/// Options, and the long names of those that were given and not left to their defaults.
#[derive(Clone, Debug, Default)]
pub struct Given<T> {
    pub values: T,
    pub flags: Vec<String>,
}

impl<T: Args> FromArgMatches for Given<T> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = |flag: &Arg| matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
        let flags = declared::<T>().into_iter().filter(given).filter_map(|flag| flag.get_long().map(String::from));
        Ok(Self { values: T::from_arg_matches(matches)?, flags: flags.collect() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl<T: Args> Args for Given<T> {
    fn augment_args(command: Command) -> Command {
        T::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        T::augment_args_for_update(command)
    }
}
