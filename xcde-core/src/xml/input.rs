//! A sliding window of decoded, checked text over a source, with line and column numbers.

use std::io::Read;
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use super::encoding::{self, Decoder, Encoding, Recipe};
use super::markup::Declaration;
use super::{Fault, chars};
use crate::error::{Diagnostic, Error, Result, TextPosition};
use crate::lines::count_line_ends;

/// Source bytes read at a time: small enough to stay in the processor's cache.
const CHUNK: usize = 128 << 10;

/// Up to this many bytes, a plain loop beats a vectorised search.
const SHORT: usize = 48;

pub(super) struct Input<'a> {
    source: &'a mut dyn Read,
    path: &'a Path,
    decoder: Decoder,
    /// Read and not yet decoded.
    raw: Vec<u8>,
    exhausted: bool,
    /// The decoder has been told of the end.
    decoded: bool,
    hasher: Xxh3,
    size: u64,
    reported: u64,
    /// Decoded and not yet consumed.
    text: String,
    /// Why the text stops short. It is reported once all before it has been parsed.
    obstacle: Option<String>,
    start: Place,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    offset: u64,
    line: u64,
    column: u64,
    after_return: bool,
}

impl Place {
    pub(crate) fn position(&self) -> TextPosition {
        TextPosition { line: self.line + 1, column: self.column + 1 }
    }

    #[inline]
    fn advance_by_bytes(&mut self, text: &str) {
        let bytes = text.as_bytes();
        if bytes.len() > SHORT || self.offset == 0 {
            return *self = self.after(text);
        }
        let Self { mut line, mut column, mut after_return, .. } = *self;
        for &byte in bytes {
            if byte > b'\r' || byte == b'\t' {
                column += u64::from(byte as i8 >= -0x40);
            } else {
                (line, column) = (line + u64::from(byte == b'\r' || !after_return), 0);
            }
            after_return = byte == b'\r';
        }
        *self = Self { offset: self.offset + bytes.len() as u64, line, column, after_return };
    }

    /// As [`Place::after`], and quicker for one tag or text, which is mostly short and printable ASCII.
    #[inline]
    pub(super) fn advance(&mut self, text: &str) {
        const ONES: u64 = u64::MAX / 255;
        let bytes = text.as_bytes();
        let odd =
            |word: &[u8; 8]| u64::from_le_bytes(*word) | u64::from_le_bytes(*word).wrapping_sub(ONES * 0x20);
        match bytes
            .last_chunk()
            .map(|last| bytes.as_chunks().0.iter().fold(odd(last), |all, word| all | odd(word)))
        {
            Some(odd) if odd & (ONES * 0x80) == 0 => {
                (self.offset, self.column) =
                    (self.offset + text.len() as u64, self.column + text.len() as u64);
                self.after_return = false;
            }
            _ => self.advance_by_bytes(text),
        }
    }

    fn after(mut self, text: &str) -> Self {
        let Some(&last) = text.as_bytes().last() else { return self };
        let visible = if self.offset == 0 { text.trim_start_matches('\u{feff}') } else { text };
        self.offset += text.len() as u64;
        self.line +=
            count_line_ends(text.as_bytes()) - u64::from(self.after_return && text.starts_with('\n'));
        self.column = match memchr::memrchr2(b'\n', b'\r', text.as_bytes()) {
            Some(end) => text[end + 1..].chars().count() as u64,
            None => self.column + visible.chars().count() as u64,
        };
        self.after_return = last == b'\r';
        self
    }

    fn describe(self, path: &Path, message: String) -> Diagnostic {
        Diagnostic::new(path, self.position(), message)
    }
}

/// Places a fault in a text that is all in memory.
pub(super) fn locate_in(text: &str, path: &Path, fault: Fault) -> Diagnostic {
    Place::default().after(&text[..text.floor_char_boundary(fault.at)]).describe(path, fault.message)
}

impl<'a> Input<'a> {
    pub(super) fn open(
        source: &'a mut dyn Read,
        path: &'a Path,
        forced: Option<Encoding>,
        kind: Declaration,
    ) -> Result<Self> {
        let mut input = Self {
            source,
            path,
            decoder: Decoder::new(Encoding::Utf8, false),
            raw: Vec::new(),
            exhausted: false,
            decoded: false,
            hasher: Xxh3::new(),
            size: 0,
            reported: 0,
            text: String::new(),
            obstacle: None,
            start: Place::default(),
        };
        input.read(CHUNK)?;
        let detected = encoding::detect(&input.raw, forced, kind)
            .map_err(|fault| Error::Xml(Box::new(locate_in(&encoding::preview(&input.raw), path, fault))))?;
        input.decoder = Decoder::new(detected, forced.is_none());
        Ok(input)
    }

    fn read(&mut self, wanted: usize) -> Result<()> {
        let before = self.raw.len();
        self.raw.reserve(wanted);
        let got = self.source.take(wanted as u64).read_to_end(&mut self.raw).map_err(Error::io(self.path))?;
        self.hasher.update(&self.raw[before..]);
        self.size += got as u64;
        self.exhausted = got < wanted;
        Ok(())
    }

    /// Extends the text and returns the number of source bytes that took. The window grows in
    /// proportion to what was left unconsumed, so that retrying long markup takes linear time.
    pub(super) fn refill(&mut self) -> Result<u64> {
        if let Some(message) = self.obstacle.take() {
            return Err(Error::Xml(Box::new(self.locate(Fault { at: self.text.len(), message }))));
        }
        let old = self.text.len();
        let goal = self.text.len() * 3 / 2;
        while self.text.len() <= goal && self.obstacle.is_none() && !self.decoded {
            if self.raw.len() < CHUNK && !self.exhausted {
                self.read(CHUNK)?;
            }
            match self.decoder.decode(&self.raw, self.exhausted, &mut self.text) {
                Ok(used) => _ = self.raw.drain(..used),
                Err(message) => self.obstacle = Some(message),
            }
            self.decoded = self.exhausted;
        }
        if let Some(at) = chars::find_forbidden(&self.text[old..]) {
            let code = self.text[old + at..].chars().next().map_or(0, u32::from);
            // The marks of UTF-16 and ISO-2022-JP read as something else.
            let advice = if matches!(code, 0 | 0x1b) {
                "; if the file is in another encoding, name it with --encoding"
            } else {
                ""
            };
            self.obstacle = Some(format!("the character U+{code:04X} is not allowed in XML{advice}"));
            self.text.truncate(old + at);
        }
        Ok(self.size - std::mem::replace(&mut self.reported, self.size))
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of text before the window.
    pub(super) fn offset(&self) -> u64 {
        self.start.offset
    }

    /// Whether the window reaches the end of the source.
    pub(super) fn is_finished(&self) -> bool {
        self.decoded && self.obstacle.is_none()
    }

    pub(super) fn locate(&self, fault: Fault) -> Diagnostic {
        let before = &self.text[..self.text.floor_char_boundary(fault.at)];
        self.start.after(before).describe(self.path, fault.message)
    }

    /// Drops `used` bytes from the window, placing the warnings about them.
    pub(super) fn consume(&mut self, used: usize, mut warnings: Vec<Fault>, placed: &mut Vec<Diagnostic>) {
        let offset = self.start.offset;
        if let Some((at, message)) = self.decoder.doubt.take_if(|(at, _)| *at < offset + used as u64) {
            warnings.push(Fault { at: (at - offset) as usize, message });
        }
        warnings.sort_by_key(|warning| warning.at);
        let mut done = 0;
        for Fault { at, message } in warnings {
            self.start = self.start.after(&self.text[done..at]);
            placed.push(self.start.describe(self.path, message));
            done = at;
        }
        self.start = self.start.after(&self.text[done..used]);
        self.text.drain(..used);
    }

    /// The source's size and checksum, and how to restore its bytes.
    pub(super) fn finish(self) -> (u64, u128, Recipe) {
        (self.size, self.hasher.digest128(), self.decoder.into_recipe())
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_place_moves_alike_in_pieces_of_any_size() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut place = Place::default();
        let mut whole = String::new();
        for _ in 0..600 {
            let bits = ["plain text", "<a>", " ", "\t", "\n", "\r", "é", "東"];
            let piece = String::from_iter(
                (0..random.random_range(0..4usize).pow(3))
                    .map(|_| bits[random.random_range(0..8usize).min(random.random_range(0..12))]),
            );
            place.advance(&piece);
            whole += &piece;
            let lines = whole.replace("\r\n", "\n").replace('\r', "\n");
            let column = lines.rsplit('\n').next().unwrap().chars().count() as u64 + 1;
            assert_eq!(place.position(), TextPosition { line: lines.split('\n').count() as u64, column });
        }
    }
}
