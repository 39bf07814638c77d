//! XML's character classes, and a cursor over text that speaks in its productions.

use super::{Step, fault};
use crate::error::excerpt;

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub(super) fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// The offset of the first character that XML forbids.
pub(super) fn find_forbidden(text: &str) -> Option<usize> {
    const STRIDE: usize = 128;
    let bytes = text.as_bytes();
    let is_control = |byte: u8| byte < 0x20 && !is_space(byte);
    // No early exit inside a chunk, so that the compiler can vectorise it.
    let has_control = |chunk: &[u8]| chunk.iter().fold(false, |found, &byte| found | is_control(byte));
    let control = bytes
        .chunks(STRIDE)
        .position(has_control)
        .and_then(|chunk| (chunk * STRIDE..bytes.len()).find(|&i| is_control(bytes[i])));
    let noncharacter = memchr::memmem::find_iter(bytes, b"\xef\xbf").find(|&i| bytes[i + 2] >= 0xbe);
    control.into_iter().chain(noncharacter).min()
}

pub(crate) fn is_name_start(c: char) -> bool {
    matches!(c,
        'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
        | '\u{200c}' | '\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
        | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

/// Whether a text is a name in XML 1.0, fifth edition. It may have colons.
#[inline]
pub fn is_xml_name(text: &str) -> bool {
    text.starts_with(is_name_start) && is_xml_name_token(text)
}

/// Whether a text is one or more of the characters that a name can have.
#[inline]
pub fn is_xml_name_token(text: &str) -> bool {
    !text.is_empty() && name_len(text) == text.len()
}

/// The ASCII name characters, apart from the colon.
const PLAIN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 0x80 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

#[inline]
fn plain_len(bytes: &[u8]) -> usize {
    bytes.iter().position(|&byte| !PLAIN_NAME[usize::from(byte)]).unwrap_or(bytes.len())
}

/// The length of the name characters at the start of `text`.
#[inline]
pub(crate) fn name_len(text: &str) -> usize {
    let ascii = plain_len(text.as_bytes());
    match text.as_bytes().get(ascii) {
        Some(b':' | 0x80..) => text[ascii..].find(|c| !is_name_char(c)).map_or(text.len(), |len| ascii + len),
        _ => ascii,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    pub(super) fn eat(&mut self, literal: &str) -> bool {
        let found = self.text.as_bytes()[self.at..].starts_with(literal.as_bytes());
        self.at += if found { literal.len() } else { 0 };
        found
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

    #[cold]
    pub(super) fn expected<T>(&self, what: &str) -> Step<T> {
        match self.rest().chars().next() {
            Some(c) if c.is_whitespace() && !c.is_ascii() => fault(
                self.at,
                format!("expected {what}, found U+{:04X}, which XML does not count as a space", u32::from(c)),
            ),
            Some(c) if c.is_whitespace() => fault(self.at, format!("expected {what}, found white space")),
            Some(c) => fault(self.at, format!("expected {what}, found `{}`", excerpt(&c.to_string()))),
            None => fault(self.at, format!("expected {what}, but the text ends")),
        }
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, literal: &str) -> Step<()> {
        if self.eat(literal) { Ok(()) } else { self.expected_literal(literal) }
    }

    #[cold]
    fn expected_literal(&self, literal: &str) -> Step<()> {
        self.expected(&format!("`{literal}`"))
    }

    #[inline]
    pub(super) fn name(&mut self, what: &str) -> Step<&'a str> {
        if self.rest().starts_with(is_name_start) { self.name_token(what) } else { self.expected(what) }
    }

    /// The same, for the names in a tag. Unless it is in ASCII and has no colon, it sets `is_special`.
    #[inline(always)]
    pub(super) fn tag_name(&mut self, what: &str, is_special: &mut bool) -> Step<&'a str> {
        let start = self.at;
        let rest = &self.text.as_bytes()[self.at..];
        let len = plain_len(rest);
        if len > 0 && rest[0] > b'9' && !matches!(rest.get(len), Some(b':' | 0x80..)) {
            self.at += len;
            return Ok(&self.text[start..self.at]);
        }
        *is_special = true;
        self.name(what)
    }

    #[inline]
    pub(super) fn name_token(&mut self, what: &str) -> Step<&'a str> {
        let name = &self.rest()[..name_len(self.rest())];
        self.at += name.len();
        if name.is_empty() { self.expected(what) } else { Ok(name) }
    }

    /// A name that Namespaces allows no colon in.
    pub(super) fn plain_name(&mut self, what: &str) -> Step<&'a str> {
        let at = self.at;
        let name = self.name(what)?;
        match name.contains(':') {
            true => fault(at, format!("{what} cannot contain a colon: `{}`", excerpt(name))),
            false => Ok(name),
        }
    }

    /// The text between a pair of quotes.
    #[inline]
    pub(super) fn quoted(&mut self, what: &str) -> Step<&'a str> {
        let Some(quote @ (b'"' | b'\'')) = self.peek() else {
            return self.expected(&format!("{what} in quotes"));
        };
        let inner = &self.text[self.at + 1..];
        let Some(len) = memchr::memchr(quote, inner.as_bytes()) else {
            return fault(self.at, format!("{what} has no closing quote"));
        };
        self.at += len + 2;
        Ok(&inner[..len])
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
