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
        let (blocks, lines) = (TableWriter::new(scratch), TableWriter::new(scratch));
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

    #[inline]
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn line_ends(&self) -> u64 {
        self.line_ends
    }

    /// Appends the first `len` bytes of a padded codeword, whose token holds `line_ends`.
    #[inline]
    pub(crate) fn push(&mut self, codeword: [u8; LEVELS], len: u8, line_ends: u32) -> Result<()> {
        if self.position >= self.next_note {
            self.note()?;
        }
        // A copy of fixed size is one instruction.
        let end = self.pending.len() + usize::from(len);
        self.pending.extend_from_slice(&codeword);
        self.pending.truncate(end);
        self.position += u64::from(len);
        self.line_ends += u64::from(line_ends);
        Ok(())
    }

    fn note(&mut self) -> Result<()> {
        self.next_note += LINE_STEP;
        self.lines.push([self.line_ends])?;
        if self.pending.len() >= BATCH { self.compress(BATCH) } else { Ok(()) }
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
        self.compress(self.pending.len())?;
        self.blocks.push([self.part.len()])?;
        let (blocks, lines) = (self.blocks.finish(head)?, self.lines.finish(head)?);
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
