//! The grammar of XML Schema's regular expressions, which is not that of any other dialect.

use std::sync::LazyLock;

use foldhash::HashMap;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::error::{Problem, excerpt};

const MAX_NESTING: usize = 100;
const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    /// An index in the classes.
    Class(usize),
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat(Box<Expression>, u32, Option<u32>),
}

impl Expression {
    /// About how many states its automaton has.
    pub(crate) fn size(&self) -> u64 {
        match self {
            Self::Class(_) => 1,
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().fold(1, |size, part| size.saturating_add(part.size()))
            }
            Self::Repeat(part, min, max) => {
                part.size().saturating_add(1).saturating_mul(max.unwrap_or(*min).max(1).into())
            }
        }
    }
}

/// Parses some patterns into one expression, which matches what any of them does, and its distinct classes.
pub(crate) fn parse(patterns: &[&str]) -> Result<(Expression, Vec<ClassUnicode>), Problem> {
    let mut parser = Parser::default();
    let mut choices = Vec::new();
    for &pattern in patterns {
        parser.rest = pattern;
        let parsed = parser.choice(0).and_then(|whole| {
            if parser.rest.is_empty() { Ok(whole) } else { Err("`)` closes nothing".into()) }
        });
        choices.push(parsed.map_err(|cause| {
            let column = pattern[..pattern.len() - parser.rest.len()].chars().count().max(1);
            format!("the pattern `{}` is malformed at character {column}: {cause}", excerpt(pattern))
        })?);
    }
    Ok((Expression::Choice(choices), parser.classes))
}

#[derive(Default)]
struct Parser<'a> {
    rest: &'a str,
    classes: Vec<ClassUnicode>,
    /// By the text that each was written as.
    known: HashMap<&'a str, usize>,
}

enum Item {
    Character(char),
    Class(ClassUnicode),
}

pub(crate) fn class_of(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(ranges.into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

/// A class in the syntax of the `regex` crate, which has the Unicode tables.
fn builtin(syntax: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(syntax).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(only) => Some(class_of(std::str::from_utf8(&only.0).ok()?.chars().map(|c| (c, c)))),
        _ => None,
    }
}

/// The characters that can start a name, and those that can be in one.
static NAME_CLASSES: LazyLock<[ClassUnicode; 2]> = LazyLock::new(|| {
    let mut buffer = String::new();
    ["", "a"].map(|start| {
        let mut ranges: Vec<(char, char)> = vec![('\u{10000}', '\u{effff}')];
        for c in '\0'..='\u{ffff}' {
            buffer.replace_range(.., start);
            buffer.push(c);
            match ranges.last_mut() {
                _ if !xcde_core::is_xml_name(&buffer) => {}
                Some((_, last)) if *last as u32 + 1 == c as u32 => *last = c,
                _ => ranges.push((c, c)),
            }
        }
        class_of(ranges)
    })
});

fn block(name: &str) -> Option<ClassUnicode> {
    // XML Schema 1.0 has the names of Unicode 3.1, and these have changed since.
    match name {
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => return Some(ClassUnicode::empty()),
        "PrivateUse" => return builtin(r"\p{Co}"),
        "Greek" => return block("GreekandCoptic"),
        "CombiningMarksforSymbols" => return block("CombiningDiacriticalMarksforSymbols"),
        _ => {}
    }
    let starts = (0..=u32::from(char::MAX)).step_by(16).filter_map(char::from_u32);
    let found = starts
        .filter_map(unicode_blocks::find_unicode_block)
        .find(|block| block.name().chars().filter(|&c| c != ' ').eq(name.chars()))?;
    Some(class_of([(char::from_u32(found.start())?, char::from_u32(found.end())?)]))
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Result<char, String> {
        let c = self.rest.chars().next().ok_or("it ends too soon")?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    fn choice(&mut self, depth: usize) -> Result<Expression, String> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("|") {
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                let atom = self.atom(depth)?;
                pieces.push(match self.quantifier()? {
                    Some((min, max)) => Expression::Repeat(Box::new(atom), min, max),
                    None => atom,
                });
            }
            branches.push(Expression::Sequence(pieces));
        }
        Ok(Expression::Choice(branches))
    }

    fn quantifier(&mut self) -> Result<Option<(u32, Option<u32>)>, String> {
        if !self.eat("{") {
            return Ok([("?", (0, Some(1))), ("*", (0, None)), ("+", (1, None))]
                .into_iter()
                .find(|(sign, _)| self.eat(sign))
                .map(|(_, bounds)| bounds));
        }
        let (bounds, rest) = self.rest.split_once('}').ok_or("`{` is not closed")?;
        let (min, max) = bounds.split_once(',').unwrap_or((bounds, bounds));
        // A count too large to parse is refused later, for the size of its automaton.
        let number = |text: &str| {
            (!text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()))
                .then(|| text.parse().unwrap_or(u32::MAX))
        };
        let bounds = match (number(min), number(max)) {
            (Some(min), None) if max.is_empty() => (min, None),
            (Some(min), Some(max)) if min <= max => (min, Some(max)),
            _ => return Err("a count is `{N}`, `{N,}` or `{N,M}` with N up to M".into()),
        };
        self.rest = rest;
        Ok(Some(bounds))
    }

    fn atom(&mut self, depth: usize) -> Result<Expression, String> {
        let start = self.rest;
        let class = match self.next()? {
            '(' | '[' if depth == MAX_NESTING => {
                return Err(format!("it is nested more than {MAX_NESTING} deep"));
            }
            '(' => {
                let inner = self.choice(depth + 1)?;
                return if self.eat(")") { Ok(inner) } else { Err("`(` is not closed".into()) };
            }
            '[' => self.group(depth + 1)?,
            '.' => class_of([('\0', '\t'), ('\u{b}', '\u{c}'), ('\u{e}', char::MAX)]),
            '\\' => self.escape()?.into_class(),
            c @ ('?' | '*' | '+' | '{' | '}' | ']') => {
                return Err(format!("write `\\{c}` for the character `{c}`"));
            }
            c => class_of([(c, c)]),
        };
        Ok(Expression::Class(*self.known.entry(&start[..start.len() - self.rest.len()]).or_insert_with(
            || {
                self.classes.push(class);
                self.classes.len() - 1
            },
        )))
    }

    /// The rest of a class, after its `[`.
    fn group(&mut self, depth: usize) -> Result<ClassUnicode, String> {
        let is_negated = self.eat("^");
        let mut ranges = Vec::new();
        let mut is_first = true;
        let mut subtracted = ClassUnicode::empty();
        while is_first || !self.eat("]") {
            if !is_first && self.eat("-[") {
                subtracted = if depth < MAX_NESTING {
                    self.group(depth + 1)?
                } else {
                    return Err("it is nested too deep".into());
                };
                if self.eat("]") { break } else { return Err("a subtraction must end its class".into()) }
            }
            is_first = false;
            let first = self.item()?;
            let is_range = self.rest.starts_with('-')
                && !self.rest[1..].starts_with([']', '['])
                && !self.rest.starts_with("--[");
            match first {
                Item::Character(first) if is_range && self.eat("-") => match self.item()? {
                    Item::Character(last) if first <= last => {
                        ranges.push(ClassUnicodeRange::new(first, last))
                    }
                    _ => return Err("a range goes from one character up to another".into()),
                },
                other => ranges.extend(other.into_class().iter()),
            }
        }
        let mut class = ClassUnicode::new(ranges);
        if is_negated {
            class.negate();
        }
        class.difference(&subtracted);
        Ok(class)
    }

    fn item(&mut self) -> Result<Item, String> {
        match self.next()? {
            '\\' => self.escape(),
            c @ ('[' | ']') => Err(format!("write `\\{c}` for the character `{c}`")),
            c => Ok(Item::Character(c)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Item, String> {
        let c = self.next()?;
        let mut class = match c {
            'n' => return Ok(Item::Character('\n')),
            'r' => return Ok(Item::Character('\r')),
            't' => return Ok(Item::Character('\t')),
            _ if r"\|.-^?*+{}()[]".contains(c) => return Ok(Item::Character(c)),
            's' | 'S' => builtin(r"[ \t\n\r]"),
            'd' | 'D' => builtin(r"\p{Nd}"),
            'w' | 'W' => builtin(r"[^\p{P}\p{Z}\p{C}]"),
            'i' | 'I' => Some(NAME_CLASSES[0].clone()),
            'c' | 'C' => Some(NAME_CLASSES[1].clone()),
            'p' | 'P' => {
                let (name, rest) = self
                    .rest
                    .strip_prefix('{')
                    .and_then(|rest| rest.split_once('}'))
                    .ok_or("expected `{NAME}`")?;
                self.rest = rest;
                let category = || {
                    CATEGORIES
                        .split(' ')
                        .find(|known| *known == name)
                        .and_then(|name| builtin(&format!(r"\p{{gc={name}}}")))
                };
                Some(
                    name.strip_prefix("Is")
                        .map_or_else(category, block)
                        .ok_or_else(|| format!("`{}` is no category or block", excerpt(name)))?,
                )
            }
            _ => None,
        }
        .ok_or_else(|| format!("`\\{}` is no escape of XML Schema", excerpt(&c.to_string())))?;
        if c.is_ascii_uppercase() {
            class.negate();
        }
        Ok(Item::Class(class))
    }
}

impl Item {
    fn into_class(self) -> ClassUnicode {
        match self {
            Self::Character(c) => class_of([(c, c)]),
            Self::Class(class) => class,
        }
    }
}
