//! Follows a script's assignments from top to bottom, and finds its calls.
//!
//! A call is read wherever it stands: under an `if`, in a loop or in a function. A name whose value
//! depends on what would run is unknown, which spoils only the calls that use it.

use super::tokens::{MAX_NESTING, Statement, Token, TokenKind, too_deep};
use super::value::{Item, Names, PyValue, ValueParser, arithmetic, unset};
use super::{DRAW_FUNCTIONS, shape_named};
use crate::error::excerpt;
use crate::import::collection::{Fault, Reading};

const BLOCK_WORDS: [&str; 10] = ["if", "elif", "else", "for", "while", "try", "except", "finally", "with", "async"];

/// Gets each call of a drawing function or of `bgcolor`: its name, its line and its arguments.
pub type Listener<'a, 'b> = &'b mut dyn FnMut(&str, usize, Reading<Vec<Item<'a>>>);

struct Script<'a, 'b> {
    names: Names<'a>,
    /// Each name that was set, with its line and what it stood for before.
    changes: Vec<(&'a str, usize, Option<Reading<PyValue<'a>>>)>,
    /// Whether this is Fractal Art Maker itself, which defines the functions that others import.
    is_original: bool,
    listener: Listener<'a, 'b>,
}

/// Reads a script, and returns the last thing in it that starts like a list of specs.
pub fn read<'a>(statements: &[Statement<'a>], listener: Listener<'a, '_>) -> Reading<Option<Reading<Item<'a>>>> {
    let is_original = statements.iter().any(|statement| defined(statement).is_some_and(is_draw_function));
    let mut script = Script { names: Names::default(), changes: Vec::new(), is_original, listener };
    script.scope(statements, 0)?;
    Ok(statements.iter().rev().find_map(|Statement { tokens, .. }| {
        let tokens = if tokens.get(1).is_some_and(|token| token.is("=")) { &tokens[2..] } else { tokens };
        let line = tokens.first().filter(|token| token.is("["))?.line;
        Some(script.value(tokens, line).map(|value| Item { key: None, value, line }))
    }))
}

fn defined<'a>(statement: &Statement<'a>) -> Option<&'a str> {
    match &statement.tokens[..] {
        [word, name, ..] if word.is("def") || word.is("class") => Some(name.text),
        _ => None,
    }
}

/// The original's own function is recursive, and some releases split it in two.
fn is_draw_function(name: &str) -> bool {
    DRAW_FUNCTIONS.contains(&name.trim_start_matches('_'))
}

/// A statement that opens a block, and the block.
type Suite<'a, 'c> = (&'c Statement<'a>, &'c [Statement<'a>]);

impl<'a> Script<'a, '_> {
    /// A file or a function. The functions in it are read last, because they run after what follows them.
    fn scope(&mut self, statements: &[Statement<'a>], nesting: usize) -> Reading<()> {
        let mut functions = Vec::new();
        self.block(statements, nesting, &mut functions)?;
        for (head, body) in functions {
            let before = self.changes.len();
            let is_parameter = |pair: &&[Token]| pair[1].nesting == 1 && ["(", ",", "*", "**"].contains(&pair[0].text);
            for pair in head.tokens.windows(2).filter(is_parameter) {
                self.forget(&pair[1], "is a parameter, so its value depends on the call");
            }
            self.calls(&head.tokens[2..]);
            self.scope(body, nesting + 1)?;
            for (name, _, old) in self.changes.drain(before..).rev() {
                match old {
                    Some(old) => self.names.insert(name, old),
                    None => self.names.remove(name),
                };
            }
        }
        Ok(())
    }

    fn block<'c>(
        &mut self,
        mut statements: &'c [Statement<'a>],
        nesting: usize,
        functions: &mut Vec<Suite<'a, 'c>>,
    ) -> Reading<()> {
        while let Some(head) = statements.split_off_first() {
            let (tokens, before) = (&head.tokens[..], self.changes.len());
            if nesting > MAX_NESTING {
                return Err(too_deep(tokens[0].line));
            }
            if defined(head).is_none() && !BLOCK_WORDS.iter().any(|word| tokens[0].is(word)) {
                self.statement(tokens);
                continue;
            }
            let body;
            (body, statements) =
                statements.split_at(statements.iter().take_while(|next| next.indent > head.indent).count());
            if let Some(name) = defined(head) {
                functions.extend((!is_draw_function(name)).then_some((head, body)));
                if !(self.is_original && shape_named(name).is_some()) {
                    self.forget(&tokens[1], "is a function of the script's own, and a script is read, never run");
                }
                continue;
            }
            let variables = tokens[1..].iter().take_while(|token| tokens[0].is("for") && !token.is("in"));
            variables.for_each(|variable| self.forget(variable, "changes in a loop, and a script is read, never run"));
            let colon = tokens.iter().position(|token| token.is(":") && token.nesting == 0);
            self.statement(&tokens[colon.map_or(tokens.len(), |colon| colon + 1)..]);
            self.block(body, nesting + 1, functions)?;
            // What `if __name__ == "__main__":` holds always runs.
            if !tokens.get(1).is_some_and(|token| token.is("__name__")) {
                self.doubt(before);
            }
        }
        Ok(())
    }

    /// Makes unknown the names that were set in a block, since change number `first`.
    fn doubt(&mut self, first: usize) {
        for &(name, line, _) in &self.changes[first..] {
            if let Some(value) = self.names.get_mut(name).filter(|value| value.is_ok()) {
                let message = format!("`{}` is set in a block that may run or not, or more than once", excerpt(name));
                *value = Err(Fault::new(line, message));
            }
        }
    }

    fn statement(&mut self, tokens: &[Token<'a>]) {
        self.calls(tokens);
        let assigns = |token: &Token| token.nesting == 0 && token.is("=");
        match tokens {
            [word, ..] if word.is("from") => {
                for alias in tokens.windows(3).filter(|alias| alias[1].is("as")) {
                    self.names.insert(alias[2].text, Ok(PyValue::Foreign(alias[0].text)));
                }
            }
            [name, sign, operand @ ..] if ["+=", "-=", "*=", "/=", "//=", "**=", "%="].contains(&sign.text) => {
                let old = self.value(&tokens[..1], name.line);
                let sign = sign.text.trim_end_matches('=');
                self.set(name, old.and_then(|old| arithmetic(&old, sign, &self.value(operand, name.line)?, name.line)));
            }
            [first, ..] if tokens.iter().any(assigns) => {
                let mut sides = tokens.rsplit(assigns);
                let value = self.value(sides.next().unwrap_or_default(), first.line);
                sides.for_each(|target| self.assign(target, &value));
            }
            _ => self.alter(tokens),
        }
    }

    fn assign(&mut self, target: &[Token<'a>], value: &Reading<PyValue<'a>>) {
        match target {
            [name] => self.set(name, value.clone()),
            [name, colon, ..] if colon.is(":") => self.set(name, value.clone()),
            [_, next, ..] if next.is(".") || next.is("[") => self.alter(target),
            _ => {
                let names: Vec<&Token> = target.iter().filter(|token| token.kind == TokenKind::Name).collect();
                let items = value.as_ref().ok().and_then(|value| value.group()?.items().ok());
                for (n, name) in names.iter().enumerate() {
                    let item = items.filter(|items| items.len() == names.len()).map(|items| items[n].value.clone());
                    self.set(name, item.ok_or_else(|| unset(name.text, name.line)));
                }
            }
        }
    }

    /// Notes a statement such as `specs.append(…)`, `specs[0] = …` or `del specs[0]`.
    fn alter(&mut self, tokens: &[Token<'a>]) {
        if let [name, next, ..] = &tokens[usize::from(tokens.first().is_some_and(|token| token.is("del")))..]
            && (next.is(".") || next.is("["))
            && let Some(group) = self.names.get(name.text).and_then(|value| value.as_ref().ok()?.group())
        {
            group.altered.set(group.altered.get().or(Some(name.line)));
        }
    }

    fn calls(&mut self, mut tokens: &[Token<'a>]) {
        while let [first, bracket, ..] = tokens {
            let name =
                if let Some(Ok(PyValue::Foreign(name))) = self.names.get(first.text) { name } else { first.text };
            let mut length = 1;
            if first.kind == TokenKind::Name && bracket.is("(") && (DRAW_FUNCTIONS.contains(&name) || name == "bgcolor")
            {
                (self.listener)(name, first.line, ValueParser::new(&tokens[2..], &self.names, first.line).arguments());
                length = 2 + tokens[2..].iter().take_while(|token| token.nesting > first.nesting).count();
            }
            tokens = &tokens[length..];
        }
    }

    fn value(&self, tokens: &[Token<'a>], line: usize) -> Reading<PyValue<'a>> {
        ValueParser::new(tokens, &self.names, line).whole()
    }

    fn set(&mut self, name: &Token<'a>, value: Reading<PyValue<'a>>) {
        self.changes.push((name.text, name.line, self.names.insert(name.text, value)));
    }

    fn forget(&mut self, name: &Token<'a>, why: &str) {
        if name.kind == TokenKind::Name {
            self.set(name, Err(Fault::new(name.line, format!("`{}` {why}", excerpt(name.text)))));
        }
    }
}
