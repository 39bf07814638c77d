//! Regular expressions that match whole tokens under a [`Folding`].

use std::convert::Infallible;

use regex::{Regex, RegexBuilder};
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::literal::Extractor;

use super::fold::{self, Folding};
use crate::error::{Error, Result, excerpt};

/// The most memory that one compiled regular expression may take. It is the `regex` crate's default.
const MAX_REGEX_SIZE: usize = 10 << 20;

pub(super) fn compile(source: &str, folding: Folding) -> Result<Regex> {
    let refuse = |cause: String| Error::Query(format!("regular expression `{}`: {cause}", excerpt(source)));
    crate::budget::check()?;
    // Parsed alone first, so that `a)(b` cannot escape the anchors below.
    let tree = ast::parse::Parser::new()
        .parse(source)
        .map_err(|error| refuse(format!("{} at character {}", error.kind(), error.span().start.column)))?;
    let Ok(folded) = ast::visit(&tree, LiteralFolder { source, folding, done: 0, out: String::new() });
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
    /// The bytes of the source that have been dealt with.
    done: usize,
    out: String,
}

impl LiteralFolder<'_> {
    fn rewrite(&mut self, literal: &ast::Literal, in_class: bool) {
        let folded = self.folding.to_string(literal.c.encode_utf8(&mut [0; 4]));
        // The regex engine folds ASCII itself, and a class cannot hold a sequence.
        if literal.c.is_ascii() || (in_class && folded.chars().count() != 1) {
            return;
        }
        self.out += &self.source[self.done..literal.span.start.offset];
        self.done = literal.span.end.offset;
        let escaped: String = folded.chars().map(|c| format!("\\x{{{:x}}}", u32::from(c))).collect();
        self.out += &if in_class { escaped } else { format!("(?:{escaped})") };
    }
}

impl ast::Visitor for LiteralFolder<'_> {
    type Output = String;
    type Err = Infallible;

    fn finish(self) -> Result<String, Infallible> {
        Ok(self.out + &self.source[self.done..])
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        if let Ast::Literal(literal) = node {
            self.rewrite(literal, false);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        if let ClassSetItem::Literal(literal) = item {
            self.rewrite(literal, true);
        }
        Ok(())
    }
}

/// The start that the sort keys of all of a regular expression's matches share.
pub(super) fn common_key(regex: &Regex) -> Option<Vec<u8>> {
    // Keys have no case, so the variants that ignoring it would add change nothing.
    let syntax = regex_syntax::parse(regex.as_str()).ok()?;
    let prefixes = Extractor::new().extract(&syntax);
    let keys = prefixes.literals()?.iter().map(|prefix| {
        // A prefix may have been cut inside a character.
        let whole = prefix.as_bytes().utf8_chunks().next().map_or("", |chunk| chunk.valid());
        fold::sort_key(whole)
    });
    keys.reduce(|mut common, key| {
        common.truncate(fold::common_prefix_len(&common, &key));
        common
    })
}
