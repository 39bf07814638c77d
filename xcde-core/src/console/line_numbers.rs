//! The line of the source that a position is on.

use super::handle::Document;
use super::reader::Reader;
use crate::codec::huffman::{self, LAST};
use crate::error::Result;
use crate::format::body::LINE_STEP;
use crate::lines::count_line_ends;
use crate::units::{Position, Rank};

/// In [`LineEnds`], for a first byte that does not tell.
const UNKNOWN: u8 = u8::MAX;

/// The line ends in a token, by the first byte of its codeword.
pub(super) struct LineEnds {
    by_first_byte: [u8; 256],
    /// Under most rules no word holds a line end, and its text need not be fetched.
    are_in_words: bool,
}

/// A position of the index, and the line ends before it.
#[derive(Clone, Copy, Default)]
pub(super) struct LineNote {
    position: u64,
    line_ends: u64,
}

impl LineEnds {
    fn new(reader: &mut Reader) -> Result<Self> {
        let document = reader.document().clone();
        let layout = document.layout();
        let first_byte = |rank: u32| {
            layout.code.codeword(rank).map_or(0, |codeword| usize::from(huffman::to_bytes(codeword)[0]))
        };
        let are_in_words = document.word_rules().words("a\nb").len() == 1;
        let mut by_first_byte = [0; 256];
        for section in layout.sections.iter().filter(|section| are_in_words || !section.kind.starts_word()) {
            if section.level > 1 {
                by_first_byte[first_byte(section.ranks.start)..=first_byte(section.ranks.end - 1)]
                    .fill(UNKNOWN);
                continue;
            }
            for rank in section.ranks.clone() {
                let count = count_line_ends(reader.token(Rank(rank))?.as_bytes());
                by_first_byte[first_byte(rank)] = count.try_into().unwrap_or(UNKNOWN);
            }
        }
        Ok(Self { by_first_byte, are_in_words })
    }

    /// Those in the tokens that start in a stretch of the reader's document.
    fn count(&self, reader: &mut Reader, mut at: u64, end: u64) -> Result<u64> {
        let mut count = 0u64;
        let mut is_first = at < end && reader.is_boundary(at)?;
        while at < end {
            let mut is_unknown = false;
            for &byte in reader.bytes_from(at)?.iter().take((end - at) as usize) {
                let line_ends = self.by_first_byte[usize::from(byte)] * u8::from(is_first);
                is_first = byte >= LAST;
                at += 1;
                is_unknown = line_ends == UNKNOWN;
                if is_unknown {
                    break;
                }
                count += u64::from(line_ends);
            }
            if is_unknown {
                let (rank, _) = reader.rank_at(at - 1)?;
                if self.are_in_words || !reader.document().section(rank)?.kind.starts_word() {
                    count += count_line_ends(reader.token(Rank(rank))?.as_bytes());
                }
            }
        }
        Ok(count)
    }
}

/// Counts on from the last place for which the index has noted the line, or from the last call if that is nearer.
pub(crate) fn line(document: &Document, position: Position) -> Result<u64> {
    let index = document.index();
    let mut reader = document.reader();
    // A position that starts no codeword is refused.
    reader.codeword_at(position)?;
    let table = match index.line_ends.get() {
        Some(table) => table,
        None => {
            let table = Box::new(LineEnds::new(&mut reader)?);
            index.line_ends.get_or_init(|| table)
        }
    };
    let first = document.edges().first;
    let wanted = first.position + position.0;
    // In a segment, the stored note may be in an earlier document.
    let mut note = LineNote { position: first.position, line_ends: first.line_ends };
    let step = wanted / LINE_STEP;
    let latest = index.line_notes.take();
    if ((step * LINE_STEP).max(first.position + 1)..=wanted).contains(&latest.position) {
        note = latest;
    } else if step * LINE_STEP > first.position {
        let [line_ends] = index.store.header.body.lines.get(&index.store.head, step)?;
        note = LineNote { position: step * LINE_STEP, line_ends };
    }
    let line_ends = note.line_ends.saturating_add(table.count(
        &mut reader,
        note.position - first.position,
        position.0,
    )?);
    index.line_notes.leave(LineNote { position: wanted, line_ends });
    Ok(line_ends.saturating_sub(first.line_ends).saturating_add(1))
}
