//! An L-system in any notation, as a scene that carries its text. JSON and JavaScript objects become plain lines.

use std::path::Path;

use super::draft::Draft;
use crate::error::Result;
use crate::scene::Document;
use crate::source::SOURCE_NAME;
use crate::source::lsystem::is_notation;

/// The keys of an entry in a list of rules, by what they hold.
const PREDECESSORS: [&str; 7] = ["a", "from", "in", "symbol", "predecessor", "left", "key"];
const SUCCESSORS: [&str; 8] = ["b", "to", "out", "rule", "successor", "right", "value", "replacement"];
const WEIGHTS: [&str; 4] = ["p", "prob", "probability", "weight"];
const AXIOMS: [&str; 4] = ["axiom", "start", "premise", "initial"];
/// How deep the values of an object may nest.
const MAX_NESTING: usize = 16;

/// A value of an object. The entries of a list have no keys.
enum Node {
    Text(String),
    Group(Vec<(String, Node)>),
}

/// The system in a text as lines, if it holds one.
pub fn lines_of(text: &str) -> Option<String> {
    let object = text.match_indices('{').take(8).find_map(|(at, _)| {
        let Node::Group(entries) = node(&mut &text[at..], 0)? else { return None };
        entries.iter().any(|(key, _)| AXIOMS.contains(&&*key.to_lowercase())).then_some(entries)
    });
    let Some(entries) = object else { return is_notation(text).then(|| text.to_owned()) };
    let lines = entries.iter().flat_map(|(key, value)| match value {
        _ if ["rules", "productions"].contains(&&*key.to_lowercase()) => rules("", value),
        Node::Text(text) => vec![format!("{key}: {text}\n")],
        Node::Group(parts) => vec![format!(
            "{key}: {}\n",
            parts.iter().filter_map(|part| part.1.text()).collect::<Vec<&str>>().join(", ")
        )],
    });
    Some(lines.collect())
}

pub fn read(text: &str, name: &str, file: Option<&Path>) -> Result<Document> {
    let mut draft = Draft::new([], &file.and_then(Path::file_stem).unwrap_or_default().to_string_lossy(), "lsystem");
    draft.set("dialect", "book");
    draft.set("source", lines_of(text).as_deref().unwrap_or(text));
    draft.document(name).map_err(|error| error.in_file(SOURCE_NAME, name))
}

impl Node {
    fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

/// The lines for rules that stand under the key `symbol`, or under none.
fn rules(symbol: &str, value: &Node) -> Vec<String> {
    let entries = match value {
        Node::Text(text) if symbol.is_empty() => return vec![format!("{text}\n")],
        Node::Text(text) => return vec![format!("{symbol} → {text}\n")],
        Node::Group(entries) => entries,
    };
    let under = |keys: &[&str]| entries.iter().find(|entry| keys.contains(&&*entry.0)).and_then(|entry| entry.1.text());
    let own = Some(symbol).filter(|symbol| !symbol.is_empty());
    let is_symbol = |text: &str| text.chars().count() == 1;
    match (
        own.or(under(&PREDECESSORS).filter(|text| is_symbol(text) || under(&["a"]).is_none())),
        under(&SUCCESSORS),
        &entries[..],
    ) {
        (Some(symbol), Some(successor), _) => vec![format!(
            "{symbol} → {successor}{}\n",
            under(&WEIGHTS).map(|weight| format!(" : {weight}")).unwrap_or_default()
        )],
        (None, _, [(key, Node::Text(symbol)), (_, successor)]) if key.is_empty() && is_symbol(symbol) => {
            rules(symbol, successor)
        }
        _ => entries.iter().flat_map(|(key, value)| rules(own.unwrap_or(key), value)).collect(),
    }
}

/// Takes a value from the start of `rest`.
fn node(rest: &mut &str, nesting: usize) -> Option<Node> {
    skip(rest);
    let first = rest.chars().next().filter(|_| nesting < MAX_NESTING)?;
    if let Some(close) = [('{', '}'), ('[', ']')].iter().find(|pair| pair.0 == first).map(|pair| pair.1) {
        *rest = &rest[1..];
        let mut entries = Vec::new();
        loop {
            skip(rest);
            if let Some(after) = rest.strip_prefix(close) {
                *rest = after;
                return Some(Node::Group(entries));
            }
            let key = if close == '}' { node(rest, nesting + 1)?.text()?.to_owned() } else { String::new() };
            *rest = if close == '}' { rest.trim_start().strip_prefix(':')? } else { rest };
            entries.push((key, node(rest, nesting + 1)?));
        }
    } else if ['"', '\'', '`'].contains(&first) {
        let mut is_escaped = false;
        let end = 1 + rest[1..].find(|letter: char| {
            let closes = !is_escaped && letter == first;
            is_escaped = !is_escaped && letter == '\\';
            closes
        })?;
        let inside = rest[1..end].replace("\\'", "'");
        *rest = &rest[end + 1..];
        return Some(Node::Text(serde_json::from_str(&format!("\"{inside}\"")).unwrap_or(inside)));
    }
    let (bare, after) = rest.split_at(rest.find([',', ':', '}', ']', '\n']).filter(|&end| end > 0)?);
    *rest = after;
    Some(Node::Text(bare.split("//").next()?.trim().to_owned()))
}

/// Steps over blanks, commas and comments.
fn skip(rest: &mut &str) {
    loop {
        *rest = rest.trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
        let Some((_, end)) = [("//", "\n"), ("/*", "*/")].into_iter().find(|comment| rest.starts_with(comment.0))
        else {
            return;
        };
        *rest = rest.split_once(end).map_or("", |(_, after)| after);
    }
}
