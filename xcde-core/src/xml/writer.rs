//! The one XML writer. Whatever text it is given stays text.

use std::io::Write;

use super::chars::is_char;
use crate::error::{Error, Result};

/// Output is passed on in pieces of about this size, so that the caller's writer need not be buffered.
const PIECE_LEN: usize = 32 << 10;

/// The first bytes of the characters that may need escaping. 0xEF starts U+FFFE and U+FFFF.
const SUSPECTS: [bool; 256] = {
    let mut suspects = [false; 256];
    let mut byte = 0;
    while byte < suspects.len() {
        suspects[byte] = matches!(byte as u8, ..b' ' | b'&' | b'<' | b'>' | b'"' | 0xef);
        byte += 1;
    }
    suspects
};

/// What is left in it when it is dropped is lost, so end with [`XmlWriter::flush`].
pub(crate) struct XmlWriter<'a> {
    out: &'a mut dyn Write,
    buffer: String,
    /// The bytes that have been passed on.
    flushed: usize,
}

/// Where a text is to stand, which decides what must be escaped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Escaping {
    Content,
    AttributeValue,
}

impl<'a> XmlWriter<'a> {
    pub(crate) fn new(out: &'a mut dyn Write) -> Self {
        Self { out, buffer: String::new(), flushed: 0 }
    }

    /// The bytes written so far.
    pub(super) fn len(&self) -> usize {
        self.flushed + self.buffer.len()
    }

    /// Writes what is already markup.
    pub(crate) fn raw(&mut self, markup: &str) -> Result<()> {
        self.buffer.push_str(markup);
        if self.buffer.len() >= PIECE_LEN {
            self.flush()?;
        }
        Ok(())
    }

    pub(crate) fn text(&mut self, text: &str) -> Result<()> {
        // Most text has nothing to escape, and a test without branches takes many bytes at a time.
        let is_suspect = |byte: u8| matches!(byte, ..b'\t' | 0xb..b' ' | b'&' | b'<' | b'>' | 0xef);
        if text.bytes().fold(false, |found, byte| found | is_suspect(byte)) {
            self.escape(text, Escaping::Content)
        } else {
            self.raw(text)
        }
    }

    /// Writes `name="value"`, with no space before it.
    pub(crate) fn attribute(&mut self, name: &str, value: &str) -> Result<()> {
        self.buffer.push_str(name);
        self.buffer.push_str("=\"");
        self.escape(value, Escaping::AttributeValue)?;
        self.raw("\"")
    }

    fn escape(&mut self, text: &str, escaping: Escaping) -> Result<()> {
        let in_attribute = escaping == Escaping::AttributeValue;
        let mut copied = 0;
        let is_suspect = |&(_, byte): &(usize, u8)| SUSPECTS[usize::from(byte)];
        for (at, _) in text.bytes().enumerate().filter(is_suspect) {
            let c = text[at..].chars().next().unwrap_or_default();
            let escaped = match c {
                '&' => "&amp;",
                '<' => "&lt;",
                '>' => "&gt;",
                '"' if in_attribute => "&quot;",
                // Written as they are, a parser would normalise these three.
                '\r' => "&#13;",
                '\n' if in_attribute => "&#10;",
                '\t' if in_attribute => "&#9;",
                _ if is_char(c) => continue,
                // XML has no way to write the rest. Only a file name can hold one.
                _ => "\u{fffd}",
            };
            self.buffer.push_str(&text[copied..at]);
            self.buffer.push_str(escaped);
            copied = at + c.len_utf8();
        }
        self.raw(&text[copied..])
    }

    /// Passes on what is buffered. It does not flush the caller's writer.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.out.write_all(self.buffer.as_bytes()).map_err(Error::Output)?;
        self.flushed += self.buffer.len();
        self.buffer.clear();
        Ok(())
    }
}
