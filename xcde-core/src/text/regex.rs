//! Regular expressions that match whole tokens under a [`Folding`], with some letters taken for the same.

use std::convert::Infallible;

use regex::{Regex, RegexBuilder};
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::literal::Extractor;

use super::fold::{Folding, Replacing};
use super::same_letters::SameLetters;
use super::sort_key::{SortOrder, common_prefix_len};
use crate::error::{Error, Result, excerpt};

/// The most memory that one compiled regular expression may take. It is the `regex` crate's default.
const MAX_REGEX_SIZE: usize = 10 << 20;

pub(super) fn compile(source: &str, folding: Folding, same: &SameLetters) -> Result<Regex> {
    let refuse = |cause: String| Error::Query(format!("regular expression `{}`: {cause}", excerpt(source)));
    crate::budget::check()?;
    // Parsed alone first, so that `a)(b` cannot escape the anchors below.
    let tree = ast::parse::Parser::new()
        .parse(source)
        .map_err(|error| refuse(format!("{} at character {}", error.kind(), error.span().start.column)))?;
    let Ok(folded) = ast::visit(&tree, LiteralFolder { source, folding, same, done: 0, out: String::new() });
    // The line feed ends a trailing comment under `(?x)`, and is no part of the pattern either way.
    RegexBuilder::new(&format!("^(?:{folded}(?x)\n)$"))
        .case_insensitive(folding.case)
        .size_limit(MAX_REGEX_SIZE)
        .build()
        .map_err(|error| match error {
            regex::Error::CompiledTooBig(_) => {
                refuse(format!("it compiles to more than {} MiB", MAX_REGEX_SIZE >> 20))
            }
            other => {
                // The report quotes the expression over several lines, and ends with the cause.
                let report = other.to_string();
                let cause = report.lines().last().unwrap_or_default();
                refuse(cause.trim_start_matches("error: ").into())
            }
        })
}

/// Rewrites a regular expression with its literal characters folded like the tokens it will meet.
struct LiteralFolder<'a> {
    source: &'a str,
    folding: Folding,
    same: &'a SameLetters,
    /// The bytes of the source that have been dealt with.
    done: usize,
    out: String,
}

impl LiteralFolder<'_> {
    fn rewrite_literal(&mut self, literal: &ast::Literal) {
        // The regex engine folds ASCII itself.
        if literal.c.is_ascii() && self.same.is_empty() {
            return;
        }
        let written = literal.c.to_string();
        let folded = self.folding.to_string(&written);
        let mut spellings = self.sequence(&folded);
        // A token is also tried with its ligatures whole.
        let whole = self.folding.by_tables(&written, Replacing::OneForOne);
        if whole != folded {
            spellings = format!("{spellings}|{}", self.sequence(&whole));
        }
        self.replace(literal.span, &format!("(?:{spellings})"));
    }

    fn rewrite_member(&mut self, literal: &ast::Literal) {
        if literal.c.is_ascii() && self.same.is_empty() {
            return;
        }
        // A class cannot hold a sequence.
        if let Ok(single) = self.folding.by_tables(&literal.c.to_string(), Replacing::OneForOne).parse() {
            self.replace(literal.span, &self.class(single));
        }
    }

    /// Adds the groups that have a letter in a range.
    fn widen_range(&mut self, range: &ast::ClassSetRange) {
        let span = range.start.c..=range.end.c;
        let is_inside = |letter: &char| {
            span.contains(letter) || (self.folding.case && letter.to_uppercase().any(|c| span.contains(&c)))
        };
        let touched = self.same.groups().iter().filter(|group| group.iter().any(is_inside));
        let added: String = touched.flatten().copied().map(escaped).collect();
        if !added.is_empty() {
            self.replace(
                range.span,
                &format!("[{}-{}{added}]", escaped(range.start.c), escaped(range.end.c)),
            );
        }
    }

    fn sequence(&self, letters: &str) -> String {
        letters.chars().map(|letter| self.class(letter)).collect()
    }

    /// What matches a letter and those that are the same. Classes nest, so it can stand inside one too.
    fn class(&self, letter: char) -> String {
        match self.same.group_of(letter) {
            Some(group) => format!("[{}]", group.iter().copied().map(escaped).collect::<String>()),
            None => escaped(letter),
        }
    }

    fn replace(&mut self, span: ast::Span, text: &str) {
        self.out += &self.source[self.done..span.start.offset];
        self.out += text;
        self.done = span.end.offset;
    }
}

fn escaped(c: char) -> String {
    format!("\\x{{{:x}}}", u32::from(c))
}

impl ast::Visitor for LiteralFolder<'_> {
    type Output = String;
    type Err = Infallible;

    fn finish(self) -> Result<String, Infallible> {
        Ok(self.out + &self.source[self.done..])
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        if let Ast::Literal(literal) = node {
            self.rewrite_literal(literal);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.rewrite_member(literal),
            ClassSetItem::Range(range) => self.widen_range(range),
            _ => {}
        }
        Ok(())
    }
}

/// A text whose sort key starts those of all a regular expression's matches, once they are folded and the
/// same letters are merged.
pub(super) fn common_start(regex: &Regex, folding: Folding, same: &SameLetters) -> Option<String> {
    let order = if folding.accents { SortOrder::Format2 } else { SortOrder::Format1 };
    // Keys have no case, so the variants that ignoring it would add change nothing.
    let syntax = regex_syntax::parse(regex.as_str()).ok()?;
    let prefixes = Extractor::new().extract(&syntax);
    let keys = prefixes.literals()?.iter().map(|prefix| {
        // A prefix may have been cut inside a character.
        let whole = prefix.as_bytes().utf8_chunks().next().map_or("", |chunk| chunk.valid());
        order.key_text(same.apply(whole, &mut String::new()))
    });
    keys.reduce(|mut common, key| {
        common.truncate(common.floor_char_boundary(common_prefix_len(common.as_bytes(), key.as_bytes())));
        common
    })
}
