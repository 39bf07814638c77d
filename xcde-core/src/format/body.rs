//! The `.body` file: the stream of codewords in zlib blocks, and line numbers along it.
//!
//! A block is one or more slabs, each of which can be inflated alone.

use super::header::Version;
use super::part::{Part, PartWriter};
use super::spool::Workspace;
use super::table::{Table, TableWriter};
use crate::codec::huffman::{self, LEVELS};
use crate::codec::planes::Planes;
use crate::codec::zlib::{self, Effort};
use crate::error::Result;
use crate::parallel::Threads;
use crate::units::Codeword;

/// Bytes of codewords in one zlib stream.
pub(crate) const BLOCK: usize = 64 << 10;
/// Prose repeats so little that slabs this small cost it 1% of its source. Records need the whole block to shrink,
/// and inflate quickly when they do.
const PROSE_SLAB: usize = 8 << 10;
/// The line count is noted at each multiple of this position, so finding a line reads no more than this.
pub(crate) const LINE_STEP: u64 = 4096;
/// Blocks gathered before they are compressed, in parallel.
const BATCH: usize = 32 * BLOCK;

/// How the codewords are arranged in the blocks.
#[derive(Clone, Debug)]
pub(crate) struct Packing {
    /// Bytes of codewords in a slab, which is what reading any one of them inflates.
    pub slab: u32,
    /// As [`Planes::new`] takes it.
    pub spacing: Vec<u8>,
}

impl Default for Packing {
    fn default() -> Self {
        Self { slab: BLOCK as u32, spacing: Vec::new() }
    }
}

impl Packing {
    pub(crate) fn new(is_prose: bool, spacing: Vec<u8>) -> Self {
        Self { slab: if is_prose { PROSE_SLAB } else { BLOCK } as u32, spacing }
    }

    pub(crate) fn effort(&self) -> Effort {
        if self.slab as usize == BLOCK { Effort::Thorough } else { Effort::Quick }
    }

    pub(super) fn is_sound(&self) -> bool {
        self.slab.is_power_of_two() && self.slab as usize <= BLOCK
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BodyDirectory {
    /// Of the stream before zlib.
    pub len: u64,
    pub packing: Packing,
    /// The offset of each slab, and of the end.
    pub slabs: Table<1>,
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
    packing: Packing,
    part: PartWriter,
    /// Codewords that have not been compressed yet.
    pending: Vec<u8>,
    position: u64,
    line_ends: u64,
    /// The position for which the line count is noted next.
    next_note: u64,
    slabs: TableWriter<1>,
    lines: TableWriter<1>,
}

impl BodyWriter {
    pub(crate) fn new(part: PartWriter, packing: Packing, workspace: &Workspace) -> Self {
        Self {
            threads: workspace.threads,
            packing,
            part,
            pending: Vec::new(),
            position: 0,
            line_ends: 0,
            next_note: 0,
            slabs: TableWriter::new(workspace),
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
        let planes = Planes::new(&self.packing.spacing);
        let compress = |index: usize| {
            let slabs = blocks[index].chunks(self.packing.slab as usize);
            zlib::compress_pieces(
                &Vec::from_iter(slabs.map(|slab| planes.split(slab))),
                self.packing.effort(),
            )
        };
        self.threads.ordered(blocks.len(), compress, |block| {
            let stored = self.part.put(&block.bytes)?;
            block.starts.iter().try_for_each(|&start| self.slabs.push([stored.offset + start as u64]))
        })?;
        self.pending.drain(..len);
        Ok(())
    }

    pub(crate) fn finish(mut self, head: &mut PartWriter) -> Result<(PartWriter, BodyDirectory)> {
        self.slabs.push([self.part.len()])?;
        let slabs = self.slabs.finish(head)?;
        let lines = self.lines.finish(head)?;
        Ok((self.part, BodyDirectory { len: self.position, packing: self.packing, slabs, lines }))
    }
}

impl BodyDirectory {
    pub(crate) fn slab_len(&self) -> u64 {
        self.packing.slab.into()
    }

    /// Inflates one slab.
    pub(crate) fn slab(&self, version: Version, head: &Part, body: &Part, index: u64) -> Result<Vec<u8>> {
        let ([start], [end]) = self.slabs.pair(head, index)?;
        let first_position = index.saturating_mul(self.slab_len());
        let len = self.len.saturating_sub(first_position).min(self.slab_len()) as usize;
        let packed = body.get(start..end)?;
        let slab = match version {
            Version::One => zlib::decompress(packed, len, len).filter(|block| block.len() == len),
            // Words with nothing between them are stored with a space.
            Version::Two => zlib::decompress_piece(packed, 2 * len)
                .and_then(|planes| Planes::new(&self.packing.spacing).join(planes, len)),
        };
        slab.ok_or_else(|| body.malformed("block"))
    }
}
