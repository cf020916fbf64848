//! The key that changes from figure to figure, and its values.

use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::scene::entries;

/// More figures on a page would be specks.
pub const MAX_FIGURES: u32 = 100;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Each {
    pub key: String,
    pub values: Vec<String>,
}

/// Reads `A..B`, which holds both of its ends.
pub fn whole_numbers(text: &str) -> Option<RangeInclusive<i64>> {
    let (from, to) = text.split_once("..")?;
    Some(from.trim().parse().ok()?..=to.trim_start_matches(['.', '=']).trim().parse().ok()?)
}

impl FromStr for Each {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let fault =
            || Error::input("expected KEY=A..B with whole numbers, as in depth=0..4, or a list, as in angle=60,72,90");
        let (key, list) = text.split_once('=').ok_or_else(fault)?;
        let most = MAX_FIGURES as usize;
        let values: Vec<String> = match whole_numbers(list).map(RangeInclusive::into_inner) {
            Some((from, to)) if from <= to => (from..=to).take(most + 1).map(|value| value.to_string()).collect(),
            Some((from, to)) => (to..=from).rev().take(most + 1).map(|value| value.to_string()).collect(),
            None if list.contains("..") => return Err(fault()),
            None => entries(list).into_iter().filter(|value| !value.is_empty()).map(String::from).collect(),
        };
        match values.len() {
            0 => Err(fault()),
            count if count > most => Err(Error::limit(format!("a sheet holds {most} figures at most"))),
            _ => Ok(Self { key: key.trim().into(), values }),
        }
    }
}

impl Each {
    pub fn caption(&self, value: &str) -> String {
        let key = self.key.trim_start_matches("vars.").trim_start_matches("style.").replace(['.', '_'], " ");
        format!("{key} {value}")
    }
}

#[test]
fn values_come_from_a_range_or_a_list() {
    let values = |text: &str| text.parse::<Each>().map(|each| each.values.join("|")).ok();
    assert_eq!(values(" depth = 3 .. 1").as_deref(), Some("3|2|1"));
    assert_eq!(values("style.fill=red, rgb(1, 2, 3),").as_deref(), Some("red|rgb(1, 2, 3)"));
    assert_eq!(["depth", "depth=", "angle=0.5..2", "seed=1..9999999999"].map(values), [None, None, None, None]);
}
