//! The command line. Results go to standard output, progress and notices to standard error.

mod animate;
mod bench;
mod export;
mod info;
mod list;
mod open;
mod options;
mod render;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{ErrorKind, Result};

/// A studio for recursive geometry. With no command, it opens the viewer.
#[derive(Parser)]
#[command(name = "dragonfold", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    open: open::Open,
}

const EXAMPLES: &str = "\
Examples:
  dragonfold                                            fly through the order-24 dragon
  dragonfold render horn --size 4000x3000 -o horn.png   a poster
  dragonfold export dragon --set depth=12 --plot --paper A4 -o dragon.svg
  dragonfold export glider --set depth=3 --base-mm 1 -o coaster.stl
  dragonfold animate dragon --set angle=0 --to angle=90 -o unfold.gif";

#[derive(Subcommand)]
enum Command {
    /// List the presets, or the entries of a file
    List(list::List),
    /// Say how many shapes a scene has, and where they lie
    Info(info::Info),
    /// Draw a scene into a PNG file
    Render(render::Render),
    /// Write a drawing, a point list, a solid or the scene itself
    Export(export::Export),
    /// Film a zoom or a changing parameter
    Animate(animate::Animate),
    /// Time the viewer's frames, off screen
    Bench(bench::Bench),
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the `dragonfold` command. It is public only for the binary's sake.
pub fn main() -> ExitCode {
    let Err(error) = run(Cli::parse()) else { return ExitCode::SUCCESS };
    terminal::say(&format!("error: {error}"));
    ExitCode::from(if matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit) { 2 } else { 1 })
}

fn run(cli: Cli) -> Result<()> {
    let Some(command) = cli.command else { return cli.open.run() };
    match command {
        Command::List(list) => list.run(),
        Command::Info(info) => info.run(),
        Command::Render(render) => render.run(),
        Command::Export(export) => export.run(),
        Command::Animate(animate) => animate.run(),
        Command::Bench(bench) => bench.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "dragonfold", &mut script);
            terminal::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

/// Runs a whole command line in this process.
#[cfg(all(test, feature = "viewer"))]
pub fn run_words(words: Vec<String>) -> Result<()> {
    run(Cli::try_parse_from(words).map_err(|fault| crate::Error::input(fault.to_string()))?)
}
