//! Fractint's collections: `.l` files of L-systems and `.ifs` files of iterated function systems.
//!
//! Both are a series of `name { body }`, with prose between them and comments after `;`.

mod ifs;
mod lsystem;
#[cfg(test)]
mod tests;

use super::collection::{FoundEntry, LineError, LineResult};
use super::draft::Draft;

/// Entries whose names start so belong to parameter files.
const PARAMETER_PREFIXES: [&str; 4] = ["frm:", "par:", "ifs:", "lsys:"];

/// Mail and web pages turn spaces into no-break spaces.
const BLANKS: [char; 3] = [' ', '\t', '\u{a0}'];

/// One entry's text.
struct Block<'a> {
    name: &'a str,
    /// The line of the `{`, and its text.
    line: usize,
    header: &'a str,
    /// Numbered lines without their comments: what follows `{`, up to and with `}`.
    body: Vec<(usize, &'a str)>,
    comments: Vec<&'a str>,
    closed: bool,
}

pub fn lsystems(text: &str) -> Vec<FoundEntry> {
    read(text, lsystem::translate)
}

pub fn function_systems(text: &str) -> Vec<FoundEntry> {
    read(text, ifs::translate)
}

fn read(text: &str, translate: fn(&Block) -> LineResult<Draft>) -> Vec<FoundEntry> {
    let found = |block: Block| FoundEntry {
        name: block.name.to_owned(),
        line: block.line,
        draft: if block.closed { translate(&block) } else { Err(LineError::new(block.line, "its `{` has no `}`")) },
        unclosed: !block.closed,
    };
    blocks(text).into_iter().filter(|block| !block.is_prose()).map(found).collect()
}

fn blocks(text: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut open: Option<Block> = None;
    for (whole, line) in text.split('\n').zip(1..) {
        let (mut rest, comment) = whole.split_once(';').unwrap_or((whole, ""));
        let mut comment = Some(comment.trim_start_matches(';')).filter(|comment| !comment.trim().is_empty());
        loop {
            let Some(mut block) = open.take() else {
                let Some((header, after)) = rest.split_once('{') else { break };
                // Only up to the next brace, so that many entries on one line take linear time.
                let header = &rest[..header.len() + 1 + after.find(['{', '}']).unwrap_or(after.len())];
                let name = header.trim_start_matches(BLANKS).split(|c| BLANKS.contains(&c) || "({".contains(c)).next();
                let name = name.unwrap_or_default();
                open = Some(Block { name, line, header, body: Vec::new(), comments: Vec::new(), closed: false });
                rest = after;
                continue;
            };
            let brace = rest.find(['{', '}']);
            if brace.is_some_and(|at| rest[at..].starts_with('{')) {
                // Braces do not nest, so the open entry ends here unclosed. After two `{` on one line, the rest of that
                // line is skipped.
                let on_one_line = block.body.is_empty();
                blocks.push(block);
                if on_one_line {
                    break;
                }
                continue;
            }
            block.body.push((line, brace.map_or(rest, |at| &rest[..=at])));
            block.comments.extend(comment.take());
            let Some(at) = brace else {
                open = Some(block);
                break;
            };
            blocks.push(Block { closed: true, ..block });
            rest = &rest[at + 1..];
        }
    }
    blocks.extend(open);
    blocks
}

impl Block<'_> {
    fn is_prose(&self) -> bool {
        let name = self.name.to_ascii_lowercase();
        name.is_empty() || name == "comment" || PARAMETER_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
    }

    fn draft(&self, kind: &str) -> Draft {
        Draft::new(self.comments.iter().copied(), self.name, kind)
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(BLANKS).filter(|word| !word.is_empty())
}
