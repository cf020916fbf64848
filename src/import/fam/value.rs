//! The values of the Python expressions that can be read without running anything.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::tokens::{MAX_NESTING, Token, TokenKind, too_deep};
use crate::error::excerpt;
use crate::import::collection::{Fault, Reading};

/// What each name stands for, or why that is not known.
pub type Names<'a> = FxHashMap<&'a str, Reading<PyValue<'a>>>;

#[derive(Clone, Debug)]
pub enum PyValue<'a> {
    Number(Formula),
    Text(&'a str),
    /// The last part of a name that the script does not set, such as `square` or `True`.
    Foreign(&'a str),
    /// A list or a tuple.
    List(Rc<Group<'a>>),
    Dict(Rc<Group<'a>>),
}

#[derive(Debug)]
pub struct Group<'a> {
    items: Vec<Item<'a>>,
    nesting: usize,
    /// The line of a statement that alters it, such as `specs.append(…)`.
    pub altered: Cell<Option<usize>>,
}

/// An entry of a list or a dictionary, or an argument.
#[derive(Clone, Debug)]
pub struct Item<'a> {
    pub key: Option<&'a str>,
    pub value: PyValue<'a>,
    pub line: usize,
}

impl<'a> PyValue<'a> {
    pub fn group(&self) -> Option<&Group<'a>> {
        if let Self::List(group) | Self::Dict(group) = self { Some(group) } else { None }
    }
}

impl<'a> Group<'a> {
    fn new(items: Vec<Item<'a>>, line: usize) -> Reading<Rc<Self>> {
        let nesting = items.iter().filter_map(|item| item.value.group()).map(|group| group.nesting + 1).max();
        let nesting =
            Some(nesting.unwrap_or(0)).filter(|&nesting| nesting < MAX_NESTING).ok_or_else(|| too_deep(line))?;
        Ok(Rc::new(Self { items, nesting, altered: Cell::new(None) }))
    }

    pub fn items(&self) -> Reading<&[Item<'a>]> {
        match self.altered.get() {
            Some(line) => Err(Fault::new(line, "this alters a list or a dictionary, which only running it would show")),
            None => Ok(&self.items),
        }
    }
}

/// Applies a sign such as `+` or `**`.
pub fn arithmetic<'a>(left: &PyValue, sign: &str, right: &PyValue, line: usize) -> Reading<PyValue<'a>> {
    match (left, right) {
        (PyValue::Number(left), PyValue::Number(right)) => finite(left.combined(sign, right), sign, line),
        (PyValue::Foreign(name), _) | (_, PyValue::Foreign(name)) => Err(unset(name, line)),
        _ => Err(Fault::new(line, format!("`{sign}` can be read only between numbers"))),
    }
}

pub fn unset(name: &str, line: usize) -> Fault {
    Fault::new(line, format!("`{}` has no value that can be read", excerpt(name)))
}

fn finite<'a>(result: Option<Formula>, operation: &str, line: usize) -> Reading<PyValue<'a>> {
    match result {
        Some(number) if number.value.is_finite() => Ok(PyValue::Number(number)),
        Some(_) => Err(Fault::new(line, format!("`{}` gives no finite number here", excerpt(operation)))),
        None => Err(unreadable(operation, line)),
    }
}

fn unreadable(text: &str, line: usize) -> Fault {
    Fault::new(line, format!("cannot read `{}` here: a script is read, never run", excerpt(text)))
}

pub struct ValueParser<'a, 'b> {
    rest: &'b [Token<'a>],
    names: &'b Names<'a>,
    /// The line of the last token taken.
    line: usize,
    nesting: usize,
}

impl<'a, 'b> ValueParser<'a, 'b> {
    pub fn new(tokens: &'b [Token<'a>], names: &'b Names<'a>, line: usize) -> Self {
        Self { rest: tokens, names, line, nesting: 0 }
    }

    /// The value of all the tokens.
    pub fn whole(mut self) -> Reading<PyValue<'a>> {
        self.tuple(None)
    }

    /// A call's arguments, from after its `(`.
    pub fn arguments(&mut self) -> Reading<Vec<Item<'a>>> {
        let argument = |parser: &mut Self| {
            let key = match parser.rest {
                [name, equals, rest @ ..] if name.kind == TokenKind::Name && equals.is("=") => {
                    parser.rest = rest;
                    Some(name.text)
                }
                _ => None,
            };
            Ok(Item { key, ..parser.item()? })
        };
        Ok(self.series(Some(")"), argument)?.0)
    }

    fn take(&mut self, texts: &[&str]) -> Option<&'a str> {
        self.rest.first().filter(|token| texts.iter().any(|text| token.is(text)))?;
        self.advance().ok().map(|token| token.text)
    }

    fn advance(&mut self) -> Reading<Token<'a>> {
        let token = *self.rest.split_off_first().ok_or_else(|| Fault::new(self.line, "a value is missing"))?;
        self.line = token.line;
        Ok(token)
    }

    fn unexpected(&mut self) -> Fault {
        self.advance().map_or_else(|fault| fault, |token| unreadable(token.text, token.line))
    }

    /// Items up to `closer`, or to the end, and whether there was a comma.
    fn series(
        &mut self,
        closer: Option<&str>,
        item: impl Fn(&mut Self) -> Reading<Item<'a>>,
    ) -> Reading<(Vec<Item<'a>>, bool)> {
        let (mut items, mut commas) = (Vec::new(), 0);
        while !closer.map_or(self.rest.is_empty(), |closer| self.take(&[closer]).is_some()) {
            if items.len() > commas {
                return Err(self.unexpected());
            }
            items.push(item(self)?);
            commas += usize::from(self.take(&[","]).is_some());
        }
        Ok((items, commas > 0))
    }

    fn item(&mut self) -> Reading<Item<'a>> {
        let line = self.rest.first().map_or(self.line, |token| token.line);
        Ok(Item { key: None, value: self.sum()?, line })
    }

    fn pair(&mut self) -> Reading<Item<'a>> {
        let key = match self.sum()? {
            PyValue::Text(key) if self.take(&[":"]).is_some() => key,
            _ => return Err(Fault::new(self.line, "expected a key in quotes and a colon, as in 'size': 0.5")),
        };
        Ok(Item { key: Some(key), ..self.item()? })
    }

    fn tuple(&mut self, closer: Option<&str>) -> Reading<PyValue<'a>> {
        match self.series(closer, Self::item)? {
            (mut items, false) if items.len() == 1 => Ok(items.remove(0).value),
            (items, _) => Ok(PyValue::List(Group::new(items, self.line)?)),
        }
    }

    fn chain(&mut self, signs: &[&str], operand: fn(&mut Self) -> Reading<PyValue<'a>>) -> Reading<PyValue<'a>> {
        let mut total = operand(self)?;
        while let Some(sign) = self.take(signs) {
            total = arithmetic(&total, sign, &operand(self)?, self.line)?;
        }
        Ok(total)
    }

    fn sum(&mut self) -> Reading<PyValue<'a>> {
        self.chain(&["+", "-"], |parser| parser.chain(&["*", "/", "//", "%"], Self::signed))
    }

    fn signed(&mut self) -> Reading<PyValue<'a>> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(too_deep(self.line));
        }
        let value = match self.take(&["-", "+"]) {
            Some(sign) => match self.signed()? {
                PyValue::Number(number) => PyValue::Number(if sign == "-" { number.negated() } else { number }),
                other => arithmetic(&other, sign, &other, self.line)?,
            },
            None => match (self.atom()?, self.take(&["**"])) {
                (base, Some(sign)) => arithmetic(&base, sign, &self.signed()?, self.line)?,
                (value, None) => value,
            },
        };
        self.nesting -= 1;
        Ok(value)
    }

    fn atom(&mut self) -> Reading<PyValue<'a>> {
        let Token { kind, text, line, .. } = self.advance()?;
        match (kind, text) {
            (TokenKind::Number, _) => finite(text.replace('_', "").parse().ok().map(Formula::of), text, line),
            (TokenKind::Text, _) => Ok(PyValue::Text(text)),
            (TokenKind::Name, "lambda") => Err(unreadable(text, line)),
            (TokenKind::Name, _) => self.named(text),
            (_, "(") => self.tuple(Some(")")),
            (_, "[") => Ok(PyValue::List(Group::new(self.series(Some("]"), Self::item)?.0, line)?)),
            (_, "{") => Ok(PyValue::Dict(Group::new(self.series(Some("}"), Self::pair)?.0, line)?)),
            _ => Err(unreadable(text, line)),
        }
    }

    /// A name, with its module and its arguments if it has any.
    fn named(&mut self, first: &'a str) -> Reading<PyValue<'a>> {
        let mut name = match self.names.get(first).cloned().unwrap_or(Ok(PyValue::Foreign(first)))? {
            PyValue::Foreign(name) => name,
            value => return Ok(value),
        };
        while self.take(&["."]).is_some() {
            name = self.advance()?.text;
        }
        let line = self.line;
        if self.take(&["("]).is_none() {
            return Ok(Formula::constant(name).map_or(PyValue::Foreign(name), PyValue::Number));
        }
        let arguments = self.arguments()?;
        match &arguments[..] {
            _ if name == "dict" && arguments.iter().all(|item| item.key.is_some()) => {
                Ok(PyValue::Dict(Group::new(arguments, line)?))
            }
            [Item { value: PyValue::Number(number), key: None, .. }] => finite(number.through(name), name, line),
            _ => Err(unreadable(name, line)),
        }
    }
}
