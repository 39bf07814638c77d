//! The `.body` file: the stream of codewords in zlib blocks, and line numbers along it.

use super::part::{Part, PartWriter};
use super::spool::Scratch;
use super::table::{Table, TableWriter};
use crate::codec::huffman::LEVELS;
use crate::codec::zlib;
use crate::error::Result;
use crate::parallel::Threads;

pub(crate) const BLOCK: usize = 64 << 10;
/// The line count is noted at each multiple of this position.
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

pub(crate) struct BodyWriter {
    threads: Threads,
    part: PartWriter,
    pending: Vec<u8>,
    position: u64,
    line_ends: u64,
    next_note: u64,
    blocks: TableWriter<1>,
    lines: TableWriter<1>,
}

impl BodyWriter {
    pub(crate) fn new(part: PartWriter, scratch: &Scratch) -> Self {
        let blocks = TableWriter::new(scratch);
        let lines = TableWriter::new(scratch);
        Self {
            threads: scratch.threads,
            part,
            pending: Vec::new(),
            position: 0,
            line_ends: 0,
            next_note: 0,
            blocks,
            lines,
        }
    }

    pub(crate) fn line_ends(&self) -> u64 {
        self.line_ends
    }

    /// Appends tokens, each a padded codeword, its length, and the line ends in the token.
    #[inline]
    pub(crate) fn extend(&mut self, tokens: impl Iterator<Item = ([u8; LEVELS], usize, u32)>) -> Result<()> {
        let start = self.pending.len();
        let mut line_ends = self.line_ends;
        let mut end = start;
        let mut note_at = start + self.next_note.saturating_sub(self.position) as usize;
        self.pending.resize(start + LEVELS * tokens.size_hint().1.unwrap_or(0), 0);
        let room = &mut self.pending[..];
        for (codeword, len, inside) in tokens {
            if end >= note_at {
                self.lines.push([line_ends])?;
                self.next_note += LINE_STEP;
                note_at = start + (self.next_note - self.position) as usize;
            }
            room[end..end + LEVELS].copy_from_slice(&codeword);
            (end, line_ends) = (end + len, line_ends + u64::from(inside));
        }
        self.pending.truncate(end);
        (self.position, self.line_ends) = (self.position + (end - start) as u64, line_ends);
        if end >= BATCH { self.compress(BATCH) } else { Ok(()) }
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
            |block| self.blocks.push([self.part.put(&block)?.offset]),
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
    pub(crate) fn block(&self, head: &Part, body: &Part, index: u64) -> Result<Vec<u8>> {
        let ([start], [end]) = self.blocks.pair(head, index)?;
        let len = self.len.saturating_sub(index.saturating_mul(BLOCK as u64)).min(BLOCK as u64) as usize;
        let block = zlib::decompress(body.get(start..end)?, len, len);
        block.filter(|block| block.len() == len).ok_or_else(|| body.malformed("block"))
    }
}
