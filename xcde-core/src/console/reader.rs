//! Codewords by position and tokens by rank.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::handle::Document;
use crate::codec::huffman::{self, LAST, LEVELS};
use crate::error::Result;
use crate::format::body::BLOCK;
use crate::format::dictionary::Member;
use crate::format::layout::Kind;
use crate::units::{Codeword, Dictionary, Position, Rank};

/// A reader lets go of its members when they weigh more than this.
const MAX_HELD: usize = 4 << 20;
/// The number of tokens whose place a busy reader remembers.
const RECENT: usize = 4096;
/// A reader is busy after this many look-ups. One that shows a single hit never pays for the table.
const BUSY: usize = RECENT / 8;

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
#[derive(Clone)]
pub struct Reader {
    pub(super) document: Document,
    block: Arc<Vec<u8>>,
    /// The position of the block's first byte. It wraps around if that is before the document.
    block_start: u64,
    /// Of the document.
    end: u64,
    held: HeldMembers,
    /// By the low bits of the rank. It stays empty until the reader has seen some use.
    recent: Vec<Found>,
    look_ups: usize,
}

/// Where the text of a token is.
#[derive(Clone, Copy)]
struct Found {
    rank: u32,
    /// Its place in [`HeldMembers::members`].
    member: u32,
    start: u32,
    end: u32,
}

/// The dictionary members that a reader has used.
#[derive(Clone, Default)]
struct HeldMembers {
    /// In the order of their first use, so that their places do not change.
    members: Vec<Arc<Member>>,
    /// The same in the order of the dictionaries.
    sorted: Vec<HeldMember>,
    weight: usize,
}

#[derive(Clone, Copy)]
struct HeldMember {
    dictionary: Dictionary,
    first_entry: u32,
    place: u32,
}

impl HeldMembers {
    /// How many of them begin at an entry or before it.
    fn begun(&self, dictionary: Dictionary, entry: u32) -> usize {
        self.sorted.partition_point(|held| (held.dictionary, held.first_entry) <= (dictionary, entry))
    }

    /// The place of the one that has an entry.
    fn find(&self, dictionary: Dictionary, entry: u32) -> Option<u32> {
        let held = self.sorted[..self.begun(dictionary, entry)].last()?;
        let has_entry =
            held.dictionary == dictionary && self.members[held.place as usize].entries.contains(&entry);
        has_entry.then_some(held.place)
    }

    fn add(&mut self, dictionary: Dictionary, member: Arc<Member>) -> u32 {
        let place = self.members.len() as u32;
        let first_entry = member.entries.start;
        self.sorted
            .insert(self.begun(dictionary, first_entry), HeldMember { dictionary, first_entry, place });
        self.weight += member.weight();
        self.members.push(member);
        place
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reader").field(&self.document.path()).finish()
    }
}

impl Reader {
    pub(crate) fn new(document: &Document) -> Self {
        Self {
            document: document.clone(),
            block: Arc::default(),
            block_start: 0,
            end: document.end().0,
            held: HeldMembers::default(),
            recent: Vec::new(),
            look_ups: 0,
        }
    }

    /// The document being read.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The codeword that starts at a position. It is an error if none does.
    #[inline]
    pub fn codeword_at(&mut self, position: Position) -> Result<Codeword> {
        // The usual case: the codeword, and the last byte of the one before, are in the block at hand.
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
        let found = match self.recent.get(rank.0 as usize % RECENT) {
            Some(&found) if found.rank == rank.0 => found,
            _ => self.look_up(rank.0)?,
        };
        let member = &self.held.members[found.member as usize];
        Ok(&member.text[found.start as usize..found.end as usize])
    }

    /// The same, but that a silent token gives its hidden text.
    pub(crate) fn stored_text(&mut self, rank: u32) -> Result<&str> {
        let (found, _) = self.locate(rank)?;
        let member = &self.held.members[found.member as usize];
        Ok(&member.text[found.start as usize..found.end as usize])
    }

    /// Where a token's stored text is, and its kind.
    fn locate(&mut self, rank: u32) -> Result<(Found, Kind)> {
        let section = self.document.section(rank)?;
        let kind = section.kind;
        let dictionary = section.kind.dictionary();
        let entry = section.entry(rank);
        let member = match self.held.find(dictionary, entry) {
            Some(place) => place,
            None => self.hold(dictionary, entry)?,
        };
        let Range { start, end } = self.held.members[member as usize].bounds(entry);
        Ok((Found { rank, member, start, end }, kind))
    }

    fn look_up(&mut self, rank: u32) -> Result<Found> {
        let (mut found, kind) = self.locate(rank)?;
        if kind.is_silent() {
            found.end = found.start;
        }
        self.look_ups += 1;
        if self.look_ups > BUSY {
            // Any true entry will do to fill the table, since its rank is checked.
            self.recent.resize(RECENT, found);
            self.recent[rank as usize % RECENT] = found;
        }
        Ok(found)
    }

    /// Fetches the member that has an entry, and gives its place among those held.
    fn hold(&mut self, dictionary: Dictionary, entry: u32) -> Result<u32> {
        let member = self.document.index().member(dictionary, entry, None)?;
        if self.held.weight > MAX_HELD {
            self.held = HeldMembers::default();
            self.recent = Vec::new();
        }
        Ok(self.held.add(dictionary, member))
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
        let absolute = self.document.edges().first.position + position;
        self.block = self.document.index().block(absolute / BLOCK as u64)?;
        self.block_start = position.wrapping_sub(absolute % BLOCK as u64);
        let byte = self.block.get((absolute % BLOCK as u64) as usize).copied();
        byte.ok_or_else(|| self.document.store().body.malformed("block"))
    }
}
