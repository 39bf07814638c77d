//! Lines and columns, counted as a text goes by in pieces.

use std::path::Path;

use super::chars::BYTE_ORDER_MARK;
use super::fault::Fault;
use crate::error::{Diagnostic, TextPosition};
use crate::lines::count_line_ends;

/// Up to this many bytes, a plain loop beats a vectorised search.
const SHORT_PIECE: usize = 48;

/// How far into a text its pieces so far have come. All three numbers are from 0.
#[derive(Clone, Copy, Default)]
pub(crate) struct LineCounter {
    offset: u64,
    line: u64,
    /// In characters. A byte-order mark is not one.
    column: u64,
    /// The last byte was a carriage return, so a line feed would end no further line.
    after_return: bool,
}

impl LineCounter {
    pub(crate) fn position(&self) -> TextPosition {
        TextPosition { line: self.line + 1, column: self.column + 1 }
    }

    /// The bytes passed.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// Passes one tag or text, which is mostly short and printable ASCII. It must hold only characters
    /// that XML allows.
    #[inline]
    pub(super) fn advance(&mut self, piece: &str) {
        if is_surely_printable_ascii(piece.as_bytes()) {
            self.offset += piece.len() as u64;
            self.column += piece.len() as u64;
            self.after_return = false;
        } else if piece.len() <= SHORT_PIECE && self.offset > 0 {
            self.advance_by_bytes(piece.as_bytes());
        } else {
            self.advance_far(piece);
        }
    }

    /// Not for the first piece, since it would count a byte-order mark.
    #[inline]
    fn advance_by_bytes(&mut self, bytes: &[u8]) {
        let Self { offset, mut line, mut column, mut after_return } = *self;
        for &byte in bytes {
            // XML allows nothing this low but the tab and the two line ends.
            let is_line_end = byte <= b'\r' && byte != b'\t';
            if is_line_end {
                line += u64::from(byte == b'\r' || !after_return);
                column = 0;
            } else {
                column += u64::from(starts_character(byte));
            }
            after_return = byte == b'\r';
        }
        *self = Self { offset: offset + bytes.len() as u64, line, column, after_return };
    }

    /// Passes any text, by searches that suit a long one.
    pub(super) fn advance_far(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        let completes_line_end = self.after_return && text.starts_with('\n');
        self.line += count_line_ends(text.as_bytes()) - u64::from(completes_line_end);
        let columns = |line: &str| line.chars().count() as u64;
        match memchr::memrchr2(b'\n', b'\r', text.as_bytes()) {
            Some(line_end) => self.column = columns(&text[line_end + 1..]),
            None if self.offset == 0 => self.column = columns(text.trim_start_matches(BYTE_ORDER_MARK)),
            None => self.column += columns(text),
        }
        self.offset += text.len() as u64;
        self.after_return = text.ends_with('\r');
    }

    /// Gives a line and a column to a fault in `text`, which starts where this counter stands.
    pub(super) fn locate(mut self, text: &str, path: &Path, fault: Fault) -> Diagnostic {
        self.advance_far(&text[..text.floor_char_boundary(fault.at)]);
        fault.into_diagnostic(path, self.position())
    }
}

/// Gives a line and a column to a fault in `text`, which starts its file.
pub(super) fn locate_in_file(text: &str, path: &Path, fault: Fault) -> Diagnostic {
    LineCounter::default().locate(text, path, fault)
}

/// Whether all the bytes are from 0x20 to 0x7F. It tests eight at a time, and says no to fewer.
#[inline]
fn is_surely_printable_ascii(bytes: &[u8]) -> bool {
    const SPACES: u64 = u64::from_le_bytes([b' '; 8]);
    const TOP_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    // A byte beyond ASCII has its top bit set, and one below a space gets it by the subtraction.
    let suspects = |chunk: &[u8; 8]| {
        let word = u64::from_le_bytes(*chunk);
        word | word.wrapping_sub(SPACES)
    };
    // The last eight bytes cover whatever the whole chunks leave over.
    let Some(last) = bytes.last_chunk() else { return false };
    let (chunks, _) = bytes.as_chunks();
    let found = chunks.iter().fold(suspects(last), |found, chunk| found | suspects(chunk));
    found & TOP_BITS == 0
}

/// In UTF-8, every later byte of a character has the form `10xxxxxx`.
#[inline]
fn starts_character(byte: u8) -> bool {
    byte & 0b1100_0000 != 0b1000_0000
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Up to 27 fragments, more often the earlier ones, so that some pieces are all printable ASCII.
    fn random_piece(random: &mut ChaCha8Rng) -> String {
        const FRAGMENTS: [&str; 8] = ["plain text", "<a>", " ", "\t", "\n", "\r", "é", "東"];
        let count = random.random_range(0..4usize).pow(3);
        let mut piece = String::new();
        for _ in 0..count {
            let choice = random.random_range(0..FRAGMENTS.len()).min(random.random_range(0..12));
            piece += FRAGMENTS[choice];
        }
        piece
    }

    #[test]
    fn a_counter_moves_alike_in_pieces_of_any_size() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut counter = LineCounter::default();
        let mut whole = String::new();
        for _ in 0..600 {
            let piece = random_piece(&mut random);
            counter.advance(&piece);
            whole += &piece;
            let lines = whole.replace("\r\n", "\n").replace('\r', "\n");
            let column = lines.rsplit('\n').next().unwrap().chars().count() as u64 + 1;
            assert_eq!(counter.position(), TextPosition { line: lines.split('\n').count() as u64, column });
        }
    }
}
