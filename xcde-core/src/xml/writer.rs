//! The one XML writer. Whatever text it is given stays text.

use std::io::Write;

use crate::error::{Error, Result};

/// Output is passed on in pieces of about this size.
const BUFFER: usize = 32 << 10;

pub(crate) struct XmlWriter<'a> {
    out: &'a mut dyn Write,
    buffer: String,
}

impl<'a> XmlWriter<'a> {
    pub(crate) fn new(out: &'a mut dyn Write) -> Self {
        Self { out, buffer: String::new() }
    }

    /// Writes what is already markup.
    pub(crate) fn raw(&mut self, markup: &str) -> Result<()> {
        self.buffer.push_str(markup);
        if self.buffer.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    pub(crate) fn text(&mut self, text: &str) -> Result<()> {
        self.escape(text, false)
    }

    pub(crate) fn attribute(&mut self, name: &str, value: &str) -> Result<()> {
        self.buffer.extend([name, "=\""]);
        self.escape(value, true)?;
        self.raw("\"")
    }

    fn escape(&mut self, text: &str, in_attribute: bool) -> Result<()> {
        let mut done = 0;
        for (at, c) in text.char_indices() {
            let escaped = match c {
                '&' => "&amp;",
                '<' => "&lt;",
                '>' => "&gt;",
                // Written as they are, a parser would normalise these.
                '\r' => "&#13;",
                '\n' if in_attribute => "&#10;",
                '\t' if in_attribute => "&#9;",
                '"' if in_attribute => "&quot;",
                '\t' | '\n' | ' '..='\u{fffd}' | '\u{10000}'.. => continue,
                // XML has no way to write these. Only a file name can hold one.
                _ => "\u{fffd}",
            };
            self.buffer.extend([&text[done..at], escaped]);
            done = at + c.len_utf8();
        }
        self.raw(&text[done..])
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.out.write_all(self.buffer.as_bytes()).map_err(Error::Output)?;
        self.buffer.clear();
        Ok(())
    }
}
