//! The `.body` file: the stream of codewords in zlib blocks, and line numbers along it.

use super::part::{Part, PartWriter};
use super::spool::Workspace;
use super::table::{Table, TableWriter};
use crate::codec::huffman::{self, LEVELS};
use crate::codec::zlib;
use crate::error::Result;
use crate::parallel::Threads;
use crate::units::Codeword;

/// Bytes of codewords in one zlib stream, which is what reading any one of them inflates.
pub(crate) const BLOCK: usize = 64 << 10;
/// The line count is noted at each multiple of this position, so finding a line reads no more than this.
pub(crate) const LINE_STEP: u64 = 4096;
/// Blocks gathered before they are compressed, in parallel.
const BATCH: usize = 32 * BLOCK;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BodyDirectory {
    /// Of the stream before zlib.
    pub len: u64,
    /// The offset of each block, and of the end.
    pub blocks: Table<1>,
    /// For each multiple of [`LINE_STEP`], the line ends in the tokens that start before it.
    pub lines: Table<1>,
}

/// What the body needs of a token. It is kept to eight bytes, since a build has a table of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct BodyToken {
    /// Padded with zeros.
    codeword: [u8; LEVELS],
    /// The line ends in the token, above two bits for the codeword's length less one.
    line_ends_and_len: u32,
}

impl BodyToken {
    pub(crate) fn new(codeword: Codeword, line_ends: u32) -> Self {
        let line_ends_and_len = line_ends << 2 | u32::from(codeword.length - 1);
        Self { codeword: huffman::to_bytes(codeword), line_ends_and_len }
    }

    #[inline]
    fn len(self) -> usize {
        (self.line_ends_and_len & 3) as usize + 1
    }

    #[inline]
    fn line_ends(self) -> u64 {
        u64::from(self.line_ends_and_len >> 2)
    }
}

pub(crate) struct BodyWriter {
    threads: Threads,
    part: PartWriter,
    /// Codewords that have not been compressed yet.
    pending: Vec<u8>,
    position: u64,
    line_ends: u64,
    /// The position for which the line count is noted next.
    next_note: u64,
    blocks: TableWriter<1>,
    lines: TableWriter<1>,
}

impl BodyWriter {
    pub(crate) fn new(part: PartWriter, workspace: &Workspace) -> Self {
        Self {
            threads: workspace.threads,
            part,
            pending: Vec::new(),
            position: 0,
            line_ends: 0,
            next_note: 0,
            blocks: TableWriter::new(workspace),
            lines: TableWriter::new(workspace),
        }
    }

    pub(crate) fn line_ends(&self) -> u64 {
        self.line_ends
    }

    /// Appends tokens. The iterator must know the most that it can give.
    #[inline]
    pub(crate) fn extend(&mut self, tokens: impl Iterator<Item = BodyToken>) -> Result<()> {
        let start = self.pending.len();
        // The loop works on locals and on offsets in `pending`, which keeps them in registers.
        let mut line_ends = self.line_ends;
        let mut end = start;
        let mut note_at = start + self.next_note.saturating_sub(self.position) as usize;
        self.pending.resize(start + LEVELS * tokens.size_hint().1.unwrap_or(0), 0);
        let room = &mut self.pending[..];
        for token in tokens {
            if end >= note_at {
                self.lines.push([line_ends])?;
                self.next_note += LINE_STEP;
                note_at = start + (self.next_note - self.position) as usize;
            }
            // All four bytes are copied, and the next codeword overwrites the padding.
            room[end..end + LEVELS].copy_from_slice(&token.codeword);
            end += token.len();
            line_ends += token.line_ends();
        }
        self.pending.truncate(end);
        self.position += (end - start) as u64;
        self.line_ends = line_ends;
        if end >= BATCH {
            self.compress(BATCH)?;
        }
        Ok(())
    }

    /// Writes the last blocks.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.compress(self.pending.len())
    }

    fn compress(&mut self, len: usize) -> Result<()> {
        let blocks: Vec<&[u8]> = self.pending[..len].chunks(BLOCK).collect();
        self.threads.ordered(
            blocks.len(),
            |index| zlib::compress(blocks[index]),
            |block| {
                let stored = self.part.put(&block)?;
                self.blocks.push([stored.offset])
            },
        )?;
        self.pending.drain(..len);
        Ok(())
    }

    pub(crate) fn finish(mut self, head: &mut PartWriter) -> Result<(PartWriter, BodyDirectory)> {
        self.blocks.push([self.part.len()])?;
        let blocks = self.blocks.finish(head)?;
        let lines = self.lines.finish(head)?;
        Ok((self.part, BodyDirectory { len: self.position, blocks, lines }))
    }
}

impl BodyDirectory {
    /// Inflates one block.
    pub(crate) fn block(&self, head: &Part, body: &Part, index: u64) -> Result<Vec<u8>> {
        let ([start], [end]) = self.blocks.pair(head, index)?;
        let first_position = index.saturating_mul(BLOCK as u64);
        let len = self.len.saturating_sub(first_position).min(BLOCK as u64) as usize;
        let block = zlib::decompress(body.get(start..end)?, len, len);
        block.filter(|block| block.len() == len).ok_or_else(|| body.malformed("block"))
    }
}
