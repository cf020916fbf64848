//! The command line. Results go to standard output, progress and notices to standard error.

mod animate;
mod bench;
mod export;
mod flags;
mod info;
mod link;
mod list;
mod open;
mod options;
mod output;
mod render;
mod terminal;
mod words;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{ErrorKind, Result, unknown};
use crate::scene::Document;

/// A studio for recursive geometry. With no command, it opens the viewer.
#[derive(Parser)]
#[command(name = "dragonfold", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Subcommands>,
    #[command(flatten)]
    open: open::Open,
}

const EXAMPLES: &str = "\
Examples:
  dragonfold
  dragonfold render dragon --scale 4 -o poster.png
  dragonfold export dragon --set depth=12 --round-mm 2 --paper A4 -o plot.svg
  dragonfold export hilbert --set depth=4 --line-mm 3 --base-mm 2 -o coaster.stl
  dragonfold animate dragon --set depth=10 --set angle=0 --to angle=90 --bounce -o unfold.gif";

#[derive(Subcommand)]
enum Subcommands {
    /// List the presets, or the entries of a file
    List(list::List),
    /// Say how many shapes a scene has, where they lie, and its dimension
    Info(info::Info),
    /// Draw a scene into a PNG file
    Render(render::Render),
    /// Write a drawing, a point list, a solid or the scene itself
    Export(Box<export::Export>),
    /// Film a zoom or a changing parameter
    Animate(animate::Animate),
    /// Print an address that opens a scene in a browser
    Link(link::Link),
    /// Time the viewer's frames, off screen
    Bench(bench::Bench),
    /// Print a script that completes commands in a shell
    #[command(after_help = "Example:\n  source <(dragonfold completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the `dragonfold` command. It is public only for the binary's sake.
pub fn main() -> ExitCode {
    // Unless it is caught, this signal ends the process in the middle of a file that passes `ulimit -f`.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default()).ok();
    env_logger::init_from_env(env_logger::Env::new().filter_or("DRAGONFOLD_LOG", "off"));
    let words: Vec<_> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let Err(error) = check_spelling(&words).and_then(|()| run(Cli::parse())) else { return ExitCode::SUCCESS };
    terminal::say(&format!("error: {error}"));
    ExitCode::from(if matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit) { 2 } else { 1 })
}

/// A misspelt command would be taken for the scene to open, and be answered with a preset's name.
fn check_spelling(words: &[String]) -> Result<()> {
    let [first, rest @ ..] = words else { return Ok(()) };
    let cli = Cli::command();
    let commands = || cli.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    let is_word = first.chars().all(char::is_alphabetic) && !Path::new(first).is_file();
    if !is_word || commands().any(|command| command == first) || Document::preset(first).is_ok() {
        return Ok(());
    }
    let is_near =
        commands().any(|command| strsim::normalized_damerau_levenshtein(command, &first.to_lowercase()) > 0.6);
    let has_scene = rest.first().is_some_and(|next| !next.starts_with('-'));
    if is_near || has_scene { Err(unknown("command", first, commands())) } else { Ok(()) }
}

fn run(cli: Cli) -> Result<()> {
    let Some(command) = cli.command else { return cli.open.run() };
    match command {
        Subcommands::List(list) => list.run(),
        Subcommands::Info(info) => info.run(),
        Subcommands::Render(render) => render.run(),
        Subcommands::Export(export) => export.run(),
        Subcommands::Animate(animate) => animate.run(),
        Subcommands::Link(link) => link.run(),
        Subcommands::Bench(bench) => bench.run(),
        Subcommands::Completions { shell } => {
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
