//! Types as people write them. [`parse`] gives a tree, and the [`Symbols`] that its names have become.

use foldhash::HashMap;

use super::builder::{Builder, Part};
use super::tree::{Operator, Tree, UNBOUNDED};
use crate::error::{Error, Result};
use crate::wording::excerpt;

/// By precedence, the tightest first.
const OPERATORS: [(&str, Operator); 3] =
    [(",", Operator::Sequence), ("&", Operator::Interleave), ("|", Operator::Choice)];

/// These end a name, as white space does.
const PUNCTUATION: &str = ",|&?!*+()[]";

/// The names of one type, numbered from 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Symbols {
    pub names: Vec<String>,
    pub by_name: HashMap<String, usize>,
}

pub(super) fn parse(text: &str) -> Result<(Tree, Symbols)> {
    let mut parser = Parser { text, rest: text, builder: Builder::default(), symbols: Symbols::default() };
    let root = parser.whole()?;
    Ok((parser.builder.finish(root), parser.symbols))
}

/// What has been read inside one pair of parentheses, or outside them all.
#[derive(Default)]
struct Pending {
    /// For each of the [`OPERATORS`], its operands so far.
    operands: [Vec<Part>; OPERATORS.len()],
}

impl Pending {
    /// Ends the groups of the operators that are tighter than `precedence`, given the last operand.
    fn end_groups(&mut self, mut last: Part, precedence: usize, builder: &mut Builder) -> Part {
        for (operands, (_, operator)) in self.operands[..precedence].iter_mut().zip(OPERATORS) {
            operands.push(last);
            last = builder.group(operator, std::mem::take(operands));
        }
        last
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    builder: Builder,
    symbols: Symbols,
}

impl Parser<'_> {
    /// Parentheses are kept on a stack, so that any depth of them can be read.
    fn whole(&mut self) -> Result<Part> {
        let mut outer = Vec::new();
        let mut pending = Pending::default();
        loop {
            let mut part = if !self.eat("(") {
                self.atom()?
            } else if self.eat(")") {
                Part::EMPTY
            } else {
                outer.push(std::mem::take(&mut pending));
                continue;
            };
            // Each round ends one pair of parentheses, until an operator asks for another operand.
            loop {
                part = self.suffixes(part)?;
                if let Some(precedence) = self.operator() {
                    let operand = pending.end_groups(part, precedence, &mut self.builder);
                    pending.operands[precedence].push(operand);
                    break;
                }
                part = pending.end_groups(part, OPERATORS.len(), &mut self.builder);
                match outer.pop() {
                    Some(around) if self.eat(")") => pending = around,
                    Some(_) => return self.fail("expected `,`, `&`, `|` or `)`"),
                    None if self.rest.is_empty() => return Ok(part),
                    None => return self.fail("expected `,`, `&`, `|` or the end"),
                }
            }
        }
    }

    /// Reads an operator if one is next, and gives its index.
    fn operator(&mut self) -> Option<usize> {
        let precedence = OPERATORS.iter().position(|(sign, _)| self.rest.starts_with(sign))?;
        self.rest = &self.rest[1..];
        Some(precedence)
    }

    /// Applies any `?` and `!` that follow a part, and skips the white space after them.
    fn suffixes(&mut self, mut part: Part) -> Result<Part> {
        loop {
            if self.eat("?") {
                part = part.optional();
            } else if self.eat("!") {
                let Some(non_empty) = part.non_empty() else {
                    return self.fail("`!` would leave no word at all");
                };
                part = non_empty;
            } else if self.rest.starts_with(['[', '*', '+']) {
                return self.fail("only a name can be counted; `(a | b)*` is written `a* & b*`");
            } else {
                return Ok(part);
            }
        }
    }

    fn atom(&mut self) -> Result<Part> {
        let end = self.rest.find(|c: char| c.is_whitespace() || PUNCTUATION.contains(c));
        let (name, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        if name.is_empty() {
            return self.fail("expected a name or `(`");
        }
        let symbol = self.symbols.names.len();
        if self.symbols.by_name.insert(name.into(), symbol).is_some() {
            return self.fail(format!("`{}` occurs twice, so the type is not conflict-free", excerpt(name)));
        }
        self.symbols.names.push(name.into());
        self.rest = rest;
        let (min, max) = self.bounds()?;
        Ok(self.builder.atom(symbol, min, max))
    }

    /// The least and the most times that the name just read may occur.
    fn bounds(&mut self) -> Result<(u64, u64)> {
        if self.eat("*") {
            return Ok((0, UNBOUNDED));
        }
        if self.eat("+") {
            return Ok((1, UNBOUNDED));
        }
        if !self.eat("[") {
            return Ok((1, 1));
        }
        let min = self.number()?;
        let max = if !self.eat("..") {
            min
        } else if self.eat("*") {
            UNBOUNDED
        } else {
            self.number()?
        };
        if max < min.max(1) {
            return self.fail("the upper bound must be at least 1, and at least the lower");
        }
        if !self.eat("]") {
            return self.fail("expected `]`");
        }
        Ok((min, max))
    }

    fn number(&mut self) -> Result<u64> {
        self.rest = self.rest.trim_start();
        let (digits, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        let Some(number) = digits.parse().ok().filter(|&number| number < UNBOUNDED) else {
            return self.fail("expected a whole number below 2^64 - 1");
        };
        self.rest = rest;
        Ok(number)
    }

    /// Skips white space, and then the token if it is next.
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let Some(rest) = self.rest.strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        let read = &self.text[..self.text.len() - self.rest.len()];
        Err(Error::Syntax { column: read.chars().count() as u64 + 1, message: message.into() })
    }
}
