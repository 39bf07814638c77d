//! Codewords by position and tokens by rank.

use std::fmt;
use std::sync::Arc;

use super::handle::Document;
use super::held::{Found, Held};
use super::index::Expansion;
use crate::codec::huffman::{self, LAST, LEVELS};
use crate::error::Result;

use crate::units::{Codeword, Position, Rank};

/// Reads the physical view of a document: the codeword at a position, and the text of a token.
///
/// It keeps hold of the pieces it used last, so successive calls take no lock. Each thread needs
/// its own; [`Document::reader`] is cheap.
///
/// ```no_run
/// # use xcde_core::{Document, Position};
/// let document = Document::open("novel.xml")?;
/// let mut reader = document.reader();
/// let mut position = Position(0);
/// while position < document.end() {
///     let codeword = reader.codeword_at(position)?;
///     print!("{}", reader.token(document.rank_of(codeword)?)?);
///     position.0 += u64::from(codeword.length);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct Reader {
    pub(super) document: Document,
    slab: Option<Arc<Vec<u8>>>,
    /// The position of that slab's first byte. It wraps around if that is before the document.
    slab_start: u64,
    /// Of the document.
    end: u64,
    held: Held,
}

/// Each hit is shown by a reader of its own, and the next will want mostly the same tokens.
impl Drop for Reader {
    fn drop(&mut self) {
        let start = self.slab_start.wrapping_add(self.document.edges().first.position);
        self.held.slab = self.slab.take().map(|slab| (start, slab));
        self.document.index().held.leave(std::mem::take(&mut self.held));
    }
}

impl Clone for Reader {
    fn clone(&self) -> Self {
        Self::new(&self.document)
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reader").field(&self.document.path()).finish()
    }
}

impl Reader {
    pub(crate) fn new(document: &Document) -> Self {
        let mut held = document.index().held.take();
        let (start, slab) = held.slab.take().unzip();
        let slab_start = start.unwrap_or(0).wrapping_sub(document.edges().first.position);
        Self { document: document.clone(), slab, slab_start, end: document.end().0, held }
    }

    #[inline(always)]
    fn slab(&self) -> &[u8] {
        self.slab.as_ref().map_or(&[], |slab| slab)
    }

    /// The document being read.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The codeword that starts at a position. It is an error if none does.
    #[inline]
    pub fn codeword_at(&mut self, position: Position) -> Result<Codeword> {
        // The usual case: the codeword, and the last byte of the one before, are in the slab at hand.
        let offset = position.0.wrapping_sub(self.slab_start) as usize;
        if let Some([before, rest @ ..]) = self.slab().get(offset.wrapping_sub(1)..)
            && position.0 < self.end
            && before & LAST != 0
            && let Some(codeword) = huffman::from_bytes(rest)
        {
            return Ok(codeword);
        }
        self.document.expect_inside(position)?;
        self.expect_boundary(position)?;
        self.decode(position.0)
    }

    /// The codeword that ends just before a position. It is an error if none does.
    pub fn codeword_before(&mut self, position: Position) -> Result<Codeword> {
        let Some(mut start) = position.0.checked_sub(1) else {
            return Err(self.document.bad_position(position, "no codeword comes before the first"));
        };
        // The end itself is not inside, and yet a codeword comes before it.
        if position > self.document.end() {
            self.document.expect_inside(position)?;
        }
        self.expect_boundary(position)?;
        while position.0 - start < LEVELS as u64 && !self.is_boundary(start)? {
            start -= 1;
        }
        self.decode(start)
    }

    /// The text of a token. That of an attribute is `name="value"`. It is empty for the silent tokens
    /// with which some word rules record readings.
    #[inline]
    pub fn token(&mut self, rank: Rank) -> Result<&str> {
        let found = self.found(rank.0)?;
        Ok(if found.kind.is_silent() { "" } else { self.held.text(found) })
    }

    /// The same, but that a silent token gives its hidden text.
    #[inline]
    pub(crate) fn stored_text(&mut self, rank: u32) -> Result<&str> {
        let found = self.found(rank)?;
        Ok(self.held.text(found))
    }

    #[inline(always)]
    pub(crate) fn found(&mut self, rank: u32) -> Result<Found> {
        match self.held.recall(rank) {
            Some(found) => Ok(found),
            None => self.look_up(rank),
        }
    }

    #[inline(always)]
    pub(super) fn recall(&self, rank: u32) -> Option<Found> {
        self.held.recall(rank)
    }

    /// The stored text of a token. No other must have been looked up since it was found.
    #[inline]
    pub(crate) fn text_of(&self, found: Found) -> &str {
        self.held.text(found)
    }

    #[inline(never)]
    fn look_up(&mut self, rank: u32) -> Result<Found> {
        let section = self.document.section(rank)?;
        let dictionary = section.kind.dictionary();
        let entry = section.entry(rank);
        let member = match self.held.member.take() {
            Some((held, member)) if held == dictionary && member.entries.contains(&entry) => member,
            _ => self.document.index().member(dictionary, entry, None)?,
        };
        if self.held.wants_all(self.document.token_count()) {
            // Finding a member takes far longer than copying a token.
            let entries = section.entries();
            for other in entries.start.max(member.entries.start)..entries.end.min(member.entries.end) {
                if other != entry && self.held.recall(section.rank(other)).is_none() {
                    self.held.add(section.rank(other), section.kind, member.token(other));
                }
            }
        }
        let found = self.held.add(rank, section.kind, member.token(entry));
        self.held.member = Some((dictionary, member));
        Ok(found)
    }

    /// The rank and length of the codeword that starts at a position, if the slab at hand has all of it.
    #[inline(always)]
    pub(super) fn rank_at_hand(&self, position: u64) -> Option<(u32, u64)> {
        let bytes: &[u8; LEVELS] =
            self.slab().get(position.wrapping_sub(self.slab_start) as usize..)?.first_chunk()?;
        let codeword = huffman::from_bytes(bytes).filter(|_| position < self.end)?;
        Some((self.document.layout().code.rank(codeword)?, codeword.length.into()))
    }

    /// The same for the codeword that ends just before a position, which is not the document's first.
    #[inline(always)]
    pub(super) fn rank_before_at_hand(&self, position: u64) -> Option<(u32, u64)> {
        let bytes: &[u8; LEVELS] =
            self.slab().get(..position.wrapping_sub(self.slab_start) as usize)?.last_chunk()?;
        let codeword = huffman::from_last_bytes(*bytes);
        let length = u64::from(codeword.length);
        Some((self.document.layout().code.rank(codeword).filter(|_| length <= position)?, length))
    }

    /// The text of the character data from a position on, which moves past it. It may stop at any token, and does
    /// stop once it has more than `room` bytes.
    #[inline]
    pub(super) fn text_run(&mut self, position: &mut u64, room: usize) -> Result<&str> {
        let mut len = 0;
        let mut at = *position;
        loop {
            if let Some(rest) =
                self.slab.as_ref().and_then(|slab| slab.get(at.wrapping_sub(self.slab_start) as usize..))
            {
                let rest = &rest[..rest.len().min(self.end.saturating_sub(at) as usize)];
                at += self.held.extend_run(&self.document.layout().code, rest, &mut len, room) as u64;
            }
            let Some((rank, length)) = self.rank_at_hand(at).filter(|_| len <= room) else { break };
            let found = match self.held.recall(rank) {
                Some(found) => found,
                None if self.document.section(rank)?.kind.is_text() => self.look_up(rank)?,
                None => break,
            };
            if !found.kind.is_text() || found.has_return {
                break;
            }
            self.held.copy_to_run(found, len);
            len += found.len();
            at += length;
        }
        *position = at;
        simdutf8::basic::from_utf8(&self.held.run[..len])
            .map_err(|_| self.document.store().body.malformed("token"))
    }

    #[inline]
    pub(super) fn expansion(&mut self, rank: u32) -> Result<Arc<Expansion>> {
        self.held.expansion(rank, || self.document.expansion(rank))
    }

    /// The bytes of the stream from a position to the end of its slab. There is one at least.
    pub(super) fn bytes_from(&mut self, position: u64) -> Result<&[u8]> {
        self.byte(position)?;
        Ok(&self.slab()[position.wrapping_sub(self.slab_start) as usize..])
    }

    /// The rank and length of the codeword at a position that is known to start one.
    #[inline]
    pub(crate) fn rank_at(&mut self, position: u64) -> Result<(u32, u64)> {
        let codeword = self.codeword_at(Position(position))?;
        let rank = self.document.layout().code.rank(codeword);
        let rank = rank.ok_or_else(|| self.document.store().body.malformed("codeword"))?;
        Ok((rank, codeword.length.into()))
    }

    fn expect_boundary(&mut self, position: Position) -> Result<()> {
        if !self.is_boundary(position.0)? {
            let reason = "it is inside a codeword; positions come from a search of this same index";
            return Err(self.document.bad_position(position, reason));
        }
        Ok(())
    }

    /// Whether a codeword starts at a position, or the last one ends there.
    #[inline]
    pub(super) fn is_boundary(&mut self, position: u64) -> Result<bool> {
        Ok(position == 0 || self.byte(position - 1)? & LAST != 0)
    }

    /// Reads a codeword byte by byte, since it may straddle two slabs.
    fn decode(&mut self, start: u64) -> Result<Codeword> {
        let mut bytes = [0; LEVELS];
        for (byte, position) in bytes.iter_mut().zip(start..self.document.end().0) {
            *byte = self.byte(position)?;
            if *byte & LAST != 0 {
                break;
            }
        }
        huffman::from_bytes(&bytes).ok_or_else(|| self.document.store().body.malformed("codeword"))
    }

    /// A byte of the stream, which must be before its end.
    #[inline]
    fn byte(&mut self, position: u64) -> Result<u8> {
        if let Some(&byte) = self.slab().get(position.wrapping_sub(self.slab_start) as usize) {
            return Ok(byte);
        }
        let absolute = self.document.edges().first.position + position;
        let slab_len = self.document.store().header.body.slab_len();
        self.slab = Some(self.document.index().slab(absolute / slab_len)?);
        self.slab_start = position.wrapping_sub(absolute % slab_len);
        let byte = self.slab().get((absolute % slab_len) as usize).copied();
        byte.ok_or_else(|| self.document.store().body.malformed("block"))
    }
}
