//! `dragonfold list`

use clap::Args;

use super::terminal::print;
use crate::error::Result;
use crate::scene::{Document, PRESETS};

#[derive(Args)]
pub struct List {}

impl List {
    pub fn run(self) -> Result<()> {
        PRESETS.iter().try_for_each(|(name, _)| print(&format!("{name:<18}{}", Document::preset(name)?.scene()?.title)))
    }
}
