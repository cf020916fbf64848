//! `dragonfold list`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use super::terminal::{print, say};
use crate::error::Result;
use crate::import::{self, Entry};
use crate::scene::{Document, PRESETS};

#[derive(Args)]
#[command(after_help = "Example:\n  dragonfold list fractint.l")]
pub struct List {
    /// A .l, .ifs or .py file, whose entries are listed instead of the presets
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Print one JSON list
    #[arg(long)]
    json: bool,
}

impl List {
    pub fn run(self) -> Result<()> {
        match &self.file {
            Some(file) if self.json => {
                let object = |entry: Entry| json!({"name": entry.name, "line": entry.line, "error": entry.fault});
                print(&import::entries(file)?.into_iter().map(object).collect::<Value>().to_string())
            }
            None if self.json => {
                let object = |&(name, _): &(&str, &str)| {
                    let scene = Document::preset(name)?.scene()?;
                    Ok(
                        json!({"name": name, "title": scene.title, "kind": scene.family.name, "in_space": scene.source.is_spatial()}),
                    )
                };
                print(&PRESETS.iter().map(object).collect::<Result<Value>>()?.to_string())
            }
            Some(file) => entries(file),
            None => PRESETS.iter().try_for_each(|(name, _)| row(name, &Document::preset(name)?.scene()?.title)),
        }
    }
}

fn entries(file: &Path) -> Result<()> {
    let entries = import::entries(file)?;
    if entries.is_empty() {
        say(&format!("{} holds one scene, and no entries", file.display()));
    }
    for Entry { name, line, fault, unclosed } in entries {
        match fault {
            Some(fault) if unclosed => say(&format!("left out {}: {fault}", printable(&name))),
            Some(fault) => row(&name, &format!("does not open: {fault}"))?,
            None => row(&name, &format!("line {line}"))?,
        }
    }
    Ok(())
}

fn row(name: &str, remark: &str) -> Result<()> {
    print(format!("{:<19} {remark}", printable(name)).trim_end())
}

/// A name from a file must not steer the terminal.
fn printable(name: &str) -> String {
    name.replace(char::is_control, "?")
}
