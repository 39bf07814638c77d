//! A cursor over text that speaks in XML's productions.
//!
//! Where a method takes `what`, that describes the thing expected, for the message if it is missing.

use super::chars::{is_name_start, is_space, name_len, simple_name_len};
use super::fault::{Step, fault};
use crate::error::excerpt;

/// To look ahead, read from a copy.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    /// What is yet to be read.
    #[inline]
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// What has been read from the offset `start` on.
    #[inline]
    pub(super) fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.at]
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Skips `literal` if it comes next, and tells whether it did.
    #[inline(always)]
    pub(super) fn eat(&mut self, literal: &str) -> bool {
        let is_next = self.text.as_bytes()[self.at..].starts_with(literal.as_bytes());
        if is_next {
            self.at += literal.len();
        }
        is_next
    }

    /// Skips white space and tells whether there was any.
    #[inline(always)]
    pub(super) fn space(&mut self) -> bool {
        let start = self.at;
        while self.peek().is_some_and(is_space) {
            self.at += 1;
        }
        self.at > start
    }

    /// The fault of finding something else here.
    #[cold]
    pub(super) fn expected<T>(&self, what: &str) -> Step<T> {
        let instead = match self.rest().chars().next() {
            None => "but the text ends".to_owned(),
            Some(c) if !c.is_whitespace() => format!("found `{}`", excerpt(&c.to_string())),
            Some(c) if c.is_ascii() => "found white space".to_owned(),
            Some(c) => format!("found U+{:04X}, which XML does not count as a space", u32::from(c)),
        };
        fault(self.at, format!("expected {what}, {instead}"))
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, literal: &str) -> Step<()> {
        if self.eat(literal) { Ok(()) } else { self.expected_literal(literal) }
    }

    /// Keeps the formatting out of [`Self::expect`], which is inlined.
    #[cold]
    fn expected_literal(&self, literal: &str) -> Step<()> {
        self.expected(&format!("`{literal}`"))
    }

    #[inline]
    pub(super) fn name(&mut self, what: &str) -> Step<&'a str> {
        if self.rest().starts_with(is_name_start) { self.name_token(what) } else { self.expected(what) }
    }

    /// A quicker [`Self::name`] for the names in a tag. It sets `may_have_prefix` unless the name is in
    /// ASCII and has no colon.
    #[inline(always)]
    pub(super) fn name_in_tag(&mut self, what: &str, may_have_prefix: &mut bool) -> Step<&'a str> {
        let start = self.at;
        if let Some(len) = simple_name_len(&self.text.as_bytes()[start..]) {
            self.at += len;
            return Ok(self.since(start));
        }
        *may_have_prefix = true;
        self.name(what)
    }

    /// One or more name characters, whichever comes first.
    #[inline]
    pub(super) fn name_token(&mut self, what: &str) -> Step<&'a str> {
        let rest = self.rest();
        let len = name_len(rest);
        if len == 0 {
            return self.expected(what);
        }
        self.at += len;
        Ok(&rest[..len])
    }

    /// The name of an entity, a notation or an instruction's target, where Namespaces allows no colon.
    pub(super) fn colonless_name(&mut self, what: &str) -> Step<&'a str> {
        let start = self.at;
        let name = self.name(what)?;
        if name.contains(':') {
            return fault(start, format!("{what} cannot contain a colon: `{}`", excerpt(name)));
        }
        Ok(name)
    }

    /// The text between a pair of quotes.
    #[inline]
    pub(super) fn quoted(&mut self, what: &str) -> Step<&'a str> {
        let Some(quote @ (b'"' | b'\'')) = self.peek() else {
            return self.expected(&format!("{what} in quotes"));
        };
        let after_quote = &self.text[self.at + 1..];
        let Some(len) = memchr::memchr(quote, after_quote.as_bytes()) else {
            return fault(self.at, format!("{what} has no closing quote"));
        };
        self.at += len + "''".len();
        Ok(&after_quote[..len])
    }

    /// An equals sign with optional space around it.
    #[inline(always)]
    pub(super) fn equals(&mut self) -> Step<()> {
        self.space();
        self.expect("=")?;
        self.space();
        Ok(())
    }
}
