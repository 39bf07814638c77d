//! The texts of the tokens that a reader has used, side by side and found by rank in one step.

use std::sync::Arc;

use super::index::{Expansion, SHORT_EXPANSION};
use crate::codec::huffman::{self, Code, LEVELS};
use crate::error::Result;
use crate::format::dictionary::Member;
use crate::format::layout::Kind;
use crate::units::Dictionary;

/// All is let go when the texts have more bytes than this.
const MAX_TEXT: usize = 2 << 20;
/// The table starts small, since a reader may show a single hit, and grows with its use.
const FIRST_SLOTS: usize = 256;
const MAX_SLOTS: usize = 1 << 18;
const GROWTH: usize = 4;
/// A reader that shows a page of hits stays below this.
const BUSY_SLOTS: usize = 1 << 14;
/// A token up to this long is copied with one move.
const SHORT: usize = 16;
const EXPANSION_SLOTS: usize = 1024;

/// What is known of a token, and where its text is.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    rank: u32,
    start: u32,
    len: u32,
    pub kind: Kind,
    /// Its line ends must be normalised.
    pub has_return: bool,
    pub look: Look,
    /// It is character data that one move copies as it is.
    is_short_text: bool,
}

/// How a line of text shows a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Look {
    /// As it is, since it has no white space, control or soft hyphen.
    Graphic,
    /// It is one space of character data.
    Space,
    Other,
}

impl Found {
    /// No token has its rank.
    const NONE: Self = Self {
        rank: u32::MAX,
        start: 0,
        len: 0,
        kind: Kind::Word,
        has_return: false,
        look: Look::Other,
        is_short_text: false,
    };

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.len as usize
    }
}

#[derive(Default)]
pub(super) struct Held {
    /// By the low bits of the rank. Their number is 0 or a power of two.
    slots: Vec<Found>,
    text: String,
    /// Since the table last grew.
    added: usize,
    /// The texts have been too many to keep.
    has_overflowed: bool,
    /// The one used last, for a reader that goes through a dictionary in order.
    pub member: Option<(Dictionary, Arc<Member>)>,
    /// The slab of the body that was used last, and its position in the index.
    pub slab: Option<(u64, Arc<Vec<u8>>)>,
    /// Short expansions, by the low bits of their ranks.
    expansions: Vec<Option<(u32, Arc<Expansion>)>>,
    /// A buffer for runs of tokens.
    pub run: Vec<u8>,
}

impl Held {
    #[inline]
    pub(super) fn text(&self, found: Found) -> &str {
        &self.text[found.start as usize..][..found.len()]
    }

    /// Adds to the first `len` bytes of [`Held::run`] the short, held tokens of character data that some codewords start
    /// with, while it has no more than `room`. Gives the bytes of those codewords. Most of a text is decoded here, so
    /// all that is rare is left to the caller.
    #[inline]
    pub(super) fn extend_run(
        &mut self,
        code: &Code,
        codewords: &[u8],
        len: &mut usize,
        room: usize,
    ) -> usize {
        self.run.resize(self.run.len().max(room + SHORT), 0);
        let run = &mut self.run[..room + SHORT];
        let slots = &self.slots[..];
        let text = self.text.as_bytes();
        let mut end = *len;
        let mut rest = codewords;
        while let Some(bytes) = rest.first_chunk::<LEVELS>()
            && let Some(codeword) = huffman::from_bytes(bytes)
            && let Some(rank) = code.rank(codeword)
            && let Some(found) = slots.get(rank as usize & slots.len().wrapping_sub(1))
            && found.rank == rank
            && found.is_short_text
            && let Some(from) = text.get(found.start as usize..found.start as usize + SHORT)
            && let Some(to) = run.get_mut(end..end + SHORT)
        {
            to.copy_from_slice(from);
            end += found.len();
            rest = &rest[usize::from(codeword.length).min(LEVELS)..];
        }
        *len = end;
        codewords.len() - rest.len()
    }

    /// Writes any token at an offset of [`Held::run`].
    pub(super) fn copy_to_run(&mut self, found: Found, offset: usize) {
        self.run.resize(self.run.len().max(offset + found.len()), 0);
        self.run[offset..][..found.len()]
            .copy_from_slice(&self.text.as_bytes()[found.start as usize..][..found.len()]);
    }

    #[inline(always)]
    pub(super) fn recall(&self, rank: u32) -> Option<Found> {
        let found = self.slots.get(rank as usize & self.slots.len().wrapping_sub(1))?;
        (found.rank == rank && rank != Found::NONE.rank).then_some(*found)
    }

    /// What was found before may no longer hold.
    pub(super) fn add(&mut self, rank: u32, kind: Kind, token: &str) -> Found {
        if self.text.len() > MAX_TEXT {
            self.text = String::new();
            self.has_overflowed = true;
            self.slots.fill(Found::NONE);
        }
        self.added += 1;
        if self.added > self.slots.len() / 2 && self.slots.len() < MAX_SLOTS {
            self.grow();
        }
        let is_graphic =
            |c: char| c != ' ' && !c.is_control() && !matches!(c, '\u{ad}' | '\u{2028}' | '\u{2029}');
        let look = match token {
            " " if kind == Kind::Separator => Look::Space,
            "" => Look::Other,
            _ if token.bytes().all(|byte| byte.is_ascii_graphic()) || token.chars().all(is_graphic) => {
                Look::Graphic
            }
            _ => Look::Other,
        };
        let has_return = look == Look::Other && token.contains('\r');
        let is_short_text = kind.is_text() && !has_return && token.len() <= SHORT;
        let found = Found {
            rank,
            start: self.text.len() as u32,
            len: token.len() as u32,
            kind,
            has_return,
            look,
            is_short_text,
        };
        self.text.push_str(token);
        self.place(found);
        found
    }

    /// In some documents every attribute, or every accented letter, is a token that expands.
    #[inline]
    pub(super) fn expansion(
        &mut self,
        rank: u32,
        read: impl FnOnce() -> Result<Arc<Expansion>>,
    ) -> Result<Arc<Expansion>> {
        self.expansions.resize(EXPANSION_SLOTS, None);
        let slot = &mut self.expansions[rank as usize % EXPANSION_SLOTS];
        if let Some((_, known)) = slot.as_ref().filter(|(known, _)| *known == rank) {
            return Ok(known.clone());
        }
        let expansion = read()?;
        if expansion.ranks.len() <= SHORT_EXPANSION {
            *slot = Some((rank, expansion.clone()));
        }
        Ok(expansion)
    }

    /// Whether it has been asked for so many of an index's tokens, and has such room, that it will want most of the rest.
    pub(super) fn wants_all(&self, token_count: u32) -> bool {
        let token_count = token_count as usize;
        !self.has_overflowed
            && token_count <= MAX_SLOTS
            && self.slots.len() >= BUSY_SLOTS.max(token_count / 16)
    }

    fn grow(&mut self) {
        let len = (GROWTH * self.slots.len()).max(FIRST_SLOTS);
        let old = std::mem::replace(&mut self.slots, vec![Found::NONE; len]);
        for found in old.into_iter().filter(|found| found.rank != Found::NONE.rank) {
            self.place(found);
        }
        self.added = 0;
    }

    fn place(&mut self, found: Found) {
        let index = found.rank as usize & (self.slots.len() - 1);
        self.slots[index] = found;
    }
}
