//! `dragonfold animate`

use clap::Args;

use crate::error::{Error, Result};

#[derive(Args)]
pub struct Animate {}

impl Animate {
    pub fn run(self) -> Result<()> {
        Err(Error::system("animate is not built yet"))
    }
}
