//! Where a command's file goes.

use std::io::IsTerminal;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;

use super::terminal::{print, say, with_progress};
use crate::error::{Error, Result, excerpt};
use crate::export::series::whole_numbers;
use crate::export::{self, ExportOptions, FileKind, Format};
use crate::platform::output::is_pipe;
use crate::render::{RenderSettings, Renderer};
use crate::scene::Document;

/// The most files that one command writes.
const MAX_SEEDS: usize = 10_000;

#[derive(Args)]
pub struct OutputOptions {
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    pub output: PathBuf,
    /// The format, as its extension, where the output is - for standard output
    #[arg(long, value_name = "EXT")]
    format: Option<String>,
    /// Write a file for each seed from A to B, with its seed before the file's extension
    #[arg(long, value_name = "A..B", value_parser = seeds)]
    seeds: Option<RangeInclusive<i64>>,
}

impl OutputOptions {
    /// The format that `of` finds for the output's name. Standard output has the `usual` extension, unless another is given.
    pub fn format(&self, usual: Option<&str>, of: impl Fn(&Path) -> Result<Format>) -> Result<Format> {
        let given = self.format.as_deref().map(|extension| extension.trim().trim_start_matches('.'));
        match (is_pipe(&self.output), given.or(usual)) {
            (true, Some(extension)) => {
                of(Path::new(&format!("*.{extension}"))).map_err(|error| error.within("--format"))
            }
            (true, None) => {
                Err(Error::input("standard output has no extension; name one with --format, as in --format svg"))
            }
            (false, _)
                if given
                    .is_none_or(|given| self.output.extension().is_some_and(|own| own.eq_ignore_ascii_case(given))) =>
            {
                of(&self.output)
            }
            (false, _) => Err(Error::input("--format is for -o -; a file's own extension names its format")),
        }
    }

    pub fn write(
        &self,
        document: &Document,
        export: (Format, &ExportOptions),
        settings: RenderSettings,
        mut renderer: Renderer,
    ) -> Result<()> {
        let is_piped = is_pipe(&self.output);
        if is_piped {
            self.open_pipe(export.0)?;
        }
        let report = |line: Option<String>| {
            line.iter().filter(|_| is_piped).for_each(|line| say(line));
            line.filter(|_| !is_piped).map_or(Ok(()), |line| print(&line))
        };
        let Some(seeds) = self.seeds.clone() else {
            return with_progress(|job| export::write(document, export, settings, &mut renderer, &self.output, job))
                .and_then(report);
        };
        let each = match export.1 {
            ExportOptions::Png(.., series) => series.each.as_ref(),
            ExportOptions::Drawing(drawing) => drawing.series.each.as_ref(),
            _ => None,
        };
        if each.is_some_and(|each| each.key.eq_ignore_ascii_case("seed")) {
            return Err(Error::input("--seeds and --each both choose the seed; give one of them"));
        }
        let count = seeds.clone().count() as f64;
        with_progress(|job| {
            seeds.zip(0..).try_for_each(|(seed, n): (i64, u32)| {
                let (mut document, job) = (document.clone(), job.part(f64::from(n) / count, f64::from(n + 1) / count));
                document.set("seed", &seed.to_string()).map_err(|error| error.within("--seeds"))?;
                export::write(&document, export, settings, &mut renderer, &numbered(&self.output, seed), &job)
                    .and_then(report)
            })
        })
    }

    fn open_pipe(&self, format: Format) -> Result<()> {
        let is_text = format.kind() == FileKind::Data
            || matches!(format, Format::Svg | Format::Dxf | Format::Gcode | Format::Hpgl);
        if self.seeds.is_some() {
            return Err(Error::input("--seeds writes several files, and standard output takes one"));
        } else if format == Format::Mp4 {
            return Err(Error::input("an MP4 is not written from start to end, so it needs a file"));
        } else if !is_text && std::io::stdout().is_terminal() {
            return Err(Error::input(format!(
                "{format} is no text, and standard output is a terminal; send it to a file or a program"
            )));
        }
        // A reader that has gone, such as `head`, ends the command in silence.
        #[cfg(unix)]
        signal_hook::flag::register_conditional_shutdown(
            signal_hook::consts::SIGPIPE,
            0,
            std::sync::Arc::new(true.into()),
        )?;
        Ok(())
    }
}

fn numbered(path: &Path, seed: i64) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = PathBuf::from(format!("{stem}-{seed}")).with_added_extension(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

fn seeds(text: &str) -> Result<RangeInclusive<i64>> {
    let fault =
        || Error::input(format!("expected A..B for up to {MAX_SEEDS} seeds, such as 1..20, not `{}`", excerpt(text)));
    whole_numbers(text).filter(|range| (1..=MAX_SEEDS).contains(&range.size_hint().0)).ok_or_else(fault)
}
