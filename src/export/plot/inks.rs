//! The pens that are at hand.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::export::given::whole;
use crate::scene::entries;
use crate::schema::Rgba;

const MAX_PENS: u32 = 256;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Inks {
    /// Any colours, but no more than so many.
    Count(u32),
    /// Their red, green and blue.
    Named(Vec<[u8; 3]>),
}

impl FromStr for Inks {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if !text.trim_start().starts_with(|sign: char| sign.is_alphabetic() || "#[".contains(sign)) {
            return whole(1, MAX_PENS)(text).map(Self::Count);
        }
        let ink = |name: &str| match Rgba::parse(name)? {
            Rgba([red, green, blue, u8::MAX]) => Ok([red, green, blue]),
            _ => Err(Error::input("an ink is opaque")),
        };
        match entries(text).into_iter().filter(|name| !name.is_empty()).map(ink).collect::<Result<Vec<[u8; 3]>>>()? {
            inks if (1..=MAX_PENS as usize).contains(&inks.len()) => Ok(Self::Named(inks)),
            _ => Err(Error::input(format!("a plot has from 1 to {MAX_PENS} pens"))),
        }
    }
}

impl Inks {
    pub fn count(&self) -> u32 {
        match self {
            Self::Count(count) => *count,
            Self::Named(inks) => inks.len() as u32,
        }
    }

    pub fn colors(&self) -> Vec<Rgba> {
        let Self::Named(inks) = self else { return Vec::new() };
        inks.iter().map(|&[red, green, blue]| Rgba([red, green, blue, u8::MAX])).collect()
    }
}
