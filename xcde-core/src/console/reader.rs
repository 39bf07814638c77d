//! Codewords by position and tokens by rank.

use std::fmt;
use std::sync::Arc;

use super::Document;
use crate::codec::huffman::{self, LAST, LEVELS};
use crate::error::Result;
use crate::format::body::{BLOCK, LINE_STEP};
use crate::format::dictionary::Member;
use crate::lines::count_line_ends;
use crate::units::{Codeword, Position, Rank};

/// A reader lets go of its members when they weigh more than this.
const MAX_HELD: usize = 4 << 20;
/// The number of tokens whose place a busy reader remembers.
const RECENT: usize = 4096;

/// Reads the physical view of a document: the codeword at a position, and the text of a token.
///
/// It keeps hold of the pieces it used last, so successive calls take no lock. Each thread needs
/// its own; [`Document::reader`] is cheap.
///
/// ```no_run
/// # use xcde_core::{Document, Position};
/// let document = Document::open("novel.xml")?;
/// let (mut reader, mut position) = (document.reader(), Position(0));
/// while position < document.end() {
///     let codeword = reader.codeword_at(position)?;
///     print!("{}", reader.token(document.rank_of(codeword)?)?);
///     position.0 += u64::from(codeword.length);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Reader {
    pub(super) document: Document,
    block: Arc<Vec<u8>>,
    /// The position of the block's first byte. It wraps around if that is before the document.
    block_start: u64,
    end: u64,
    members: Vec<Arc<Member>>,
    /// Each member's dictionary and first entry as one number, with its index, in order.
    member_keys: Vec<(u32, u32)>,
    held: usize,
    /// By the low bits of the rank. It stays empty until the reader has seen some use.
    recent: Vec<Found>,
    look_ups: usize,
}

/// Where the text of a token is.
#[derive(Clone, Copy)]
struct Found {
    rank: u32,
    member: u32,
    start: u32,
    end: u32,
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reader").field(&self.document.path()).finish()
    }
}

impl Document {
    /// A new reader of this document's codewords and tokens.
    pub fn reader(&self) -> Reader {
        Reader {
            document: self.clone(),
            block: Arc::default(),
            block_start: 0,
            end: self.end().0,
            member_keys: Vec::new(),
            members: Vec::new(),
            held: 0,
            recent: Vec::new(),
            look_ups: 0,
        }
    }

    /// The line of the source, from 1, on which the token at a position starts.
    pub fn line(&self, position: Position) -> Result<u64> {
        let mut reader = self.reader();
        reader.codeword_at(position)?;
        let store = self.store();
        let first = self.edges().0;
        let step = (first.position + position.0) / LINE_STEP;
        let (mut at, mut line_ends) = match (step * LINE_STEP).checked_sub(first.position) {
            Some(at) => {
                (at, store.header.body.lines.get(&store.head, step)?[0].saturating_sub(first.line_ends))
            }
            None => (0, 0),
        };
        while !reader.is_boundary(at)? {
            at += 1;
        }
        let words_span_lines = self.word_rules().words("a\nb").len() == 1;
        while at < position.0 {
            let (rank, length) = reader.rank_at(at)?;
            if words_span_lines || !self.section(rank)?.kind.starts_word() {
                line_ends = line_ends.saturating_add(count_line_ends(reader.token(Rank(rank))?.as_bytes()));
            }
            at += length;
        }
        Ok(line_ends.saturating_add(1))
    }

    /// The line and the column, for a message. It reads back to the start of the line.
    pub(crate) fn line_and_column(&self, position: Position) -> Result<(u64, u64)> {
        let mut reader = self.reader();
        let mut at = position;
        let mut column = 1;
        while at.0 > 0 {
            let codeword = reader.codeword_before(at)?;
            let token = reader.token(self.rank_of(codeword)?)?;
            let tail = token.rsplit(['\n', '\r']).next().unwrap_or_default();
            column += tail.trim_start_matches('\u{feff}').chars().count() as u64;
            at.0 = if tail.len() < token.len() { 0 } else { at.0.saturating_sub(codeword.length.into()) };
        }
        Ok((self.line(position)?, column))
    }
}

impl Reader {
    /// The document being read.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The codeword that starts at a position. It is an error if none does.
    #[inline]
    pub fn codeword_at(&mut self, position: Position) -> Result<Codeword> {
        let offset = position.0.wrapping_sub(self.block_start) as usize;
        if let Some([before, rest @ ..]) = self.block.get(offset.wrapping_sub(1)..)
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
        if position > self.document.end() {
            self.document.expect_inside(position)?;
        }
        self.expect_boundary(position)?;
        while position.0 - start < LEVELS as u64 && !self.is_boundary(start)? {
            start -= 1;
        }
        self.decode(start)
    }

    /// The text of a token. That of an attribute is `name="value"`.
    #[inline]
    pub fn token(&mut self, rank: Rank) -> Result<&str> {
        let found = match self.recent.get(rank.0 as usize % RECENT) {
            Some(&found) if found.rank == rank.0 => found,
            _ => self.look_up(rank.0)?,
        };
        Ok(&self.members[found.member as usize].text[found.start as usize..found.end as usize])
    }

    fn look_up(&mut self, rank: u32) -> Result<Found> {
        let section = self.document.section(rank)?;
        let dictionary = section.kind.dictionary();
        let entry = section.entry(rank);
        // Entries are below 2^28.
        let key = |entry: u32| (dictionary as u32) << 28 | entry;
        let mut after = self.member_keys.partition_point(|&(first, _)| first <= key(entry));
        let holds_entry = |&(first, member): &(u32, u32)| {
            first >= key(0) && self.members[member as usize].entries.contains(&entry)
        };
        if !self.member_keys[..after].last().is_some_and(holds_entry) {
            let member = self.document.dictionary_member(dictionary, entry, None)?;
            if self.held > MAX_HELD {
                (self.members, self.member_keys, self.recent, self.held, after) = Default::default();
            }
            self.held += member.weight();
            self.member_keys.insert(after, (key(member.entries.start), self.members.len() as u32));
            self.members.push(member);
            after += 1;
        }
        let member = self.member_keys[after - 1].1;
        let (start, end) = self.members[member as usize].bounds(entry);
        let found = Found { rank, member, start, end };
        self.look_ups += 1;
        if self.look_ups > RECENT / 8 {
            // Any true entry will do to fill the table, since its rank is checked.
            self.recent.resize(RECENT, found);
            self.recent[rank as usize % RECENT] = found;
        }
        Ok(found)
    }

    /// The rank and length of the codeword at a position that is known to start one.
    #[inline]
    pub(crate) fn rank_at(&mut self, position: u64) -> Result<(u32, u64)> {
        let codeword = self.codeword_at(Position(position))?;
        let rank = self.document.layout().code.rank(codeword);
        rank.map(|rank| (rank, codeword.length.into()))
            .ok_or_else(|| self.document.store().body.malformed("codeword"))
    }

    fn expect_boundary(&mut self, position: Position) -> Result<()> {
        match self.is_boundary(position.0)? {
            true => Ok(()),
            false => Err(self.document.bad_position(
                position,
                "it is inside a codeword; positions come from a search of this same index",
            )),
        }
    }

    #[inline]
    pub(super) fn is_boundary(&mut self, position: u64) -> Result<bool> {
        Ok(position == 0 || self.byte(position - 1)? & LAST != 0)
    }

    /// Reads a codeword byte by byte, since it may straddle two blocks.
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
        if let Some(&byte) = self.block.get(position.wrapping_sub(self.block_start) as usize) {
            return Ok(byte);
        }
        let absolute = self.document.edges().0.position + position;
        self.block = self.document.block(absolute / BLOCK as u64)?;
        self.block_start = position.wrapping_sub(absolute % BLOCK as u64);
        let byte = self.block.get((absolute % BLOCK as u64) as usize).copied();
        byte.ok_or_else(|| self.document.store().body.malformed("block"))
    }
}
