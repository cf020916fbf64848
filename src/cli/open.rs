//! `dragonfold [SCENE]`, which opens the viewer.

use clap::Args;

use crate::error::{Error, Result};

#[derive(Args)]
pub struct Open {}

impl Open {
    pub fn run(self) -> Result<()> {
        Err(Error::system("the viewer is not built yet"))
    }
}
