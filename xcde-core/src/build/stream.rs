//! What passes between the two passes: the distinct tokens, and a stream of their ids.
//!
//! Each entry of the stream is an id and an [`Origin`]. Besides the physical tokens it carries what the
//! logical view adds, so that the second pass needs neither the source nor the word rules.

use std::path::Path;

use super::interner::{Interner, MISSED};
use crate::budget;
use crate::codec::huffman::MAX_TOKENS;
use crate::error::{Error, Result};
use crate::format::layout::Kind;
use crate::format::spool::{Spool, Workspace};

/// An entry's top two bits are its origin. The rest hold any id, since a code has at most 2^28 tokens.
const ORIGIN_SHIFT: u32 = 30;
const ID_MASK: u32 = (1 << ORIGIN_SHIFT) - 1;
/// Entries that may wait before they are flushed, which bounds their memory.
pub(crate) const MAX_PENDING: usize = 1 << 20;

/// Why a token is in the stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// It is written in the body.
    Physical,
    /// It is part of what the next physical token stands for, at that token's own place.
    Aliased,
    /// It comes from the entity that the next physical token refers to.
    Expanded,
    /// It is the word that the last token which [needs one](Kind::needs_spelling) stands for.
    Spelling,
}

/// An [`Origin`] and an id in one number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry(u32);

/// An entry as the flushed stream holds it.
pub(super) type StoredEntry = [u8; 4];

impl Entry {
    /// Bits of `id` beyond those that an id can have are dropped.
    #[inline]
    pub(super) fn new(origin: Origin, id: u32) -> Self {
        Self((origin as u32) << ORIGIN_SHIFT | id & ID_MASK)
    }

    #[inline]
    pub(super) fn load(stored: &StoredEntry) -> Self {
        Self(u32::from_le_bytes(*stored))
    }

    #[inline]
    fn store(self) -> StoredEntry {
        self.0.to_le_bytes()
    }

    #[inline]
    pub(super) fn origin(self) -> Origin {
        match self.0 >> ORIGIN_SHIFT {
            0 => Origin::Physical,
            1 => Origin::Aliased,
            2 => Origin::Expanded,
            _ => Origin::Spelling,
        }
    }

    #[inline]
    pub(super) fn id(self) -> u32 {
        self.0 & ID_MASK
    }

    #[inline]
    pub(super) fn with_id(self, id: u32) -> Self {
        Self(self.0 & !ID_MASK | id & ID_MASK)
    }

    /// Whether its id is [`MISSED`], and so is still to be looked up.
    #[inline]
    pub(super) fn is_missed(self) -> bool {
        self.id() == MISSED & ID_MASK
    }
}

pub(crate) struct TokenStream {
    pub(super) interner: Interner,
    /// The latest entries, which can still be changed.
    pub(super) pending: Vec<Entry>,
    /// How often each token is in the body, as of the last flush.
    pub(super) frequencies: Vec<u64>,
    /// Each is a [`StoredEntry`].
    pub(super) flushed: Spool,
    /// Reused for the keys of tokens that expand.
    key: Vec<u8>,
}

impl TokenStream {
    pub(super) fn new(workspace: &Workspace) -> Self {
        Self {
            interner: Interner::new(),
            pending: Vec::new(),
            frequencies: Vec::new(),
            flushed: Spool::new(workspace),
            key: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, origin: Origin, id: u32) {
        self.pending.push(Entry::new(origin, id));
    }

    /// Where the pending entries that no physical token stands for yet begin.
    pub(super) fn after_last_physical(&self) -> usize {
        let is_settled = |entry: &Entry| entry.origin() == Origin::Physical;
        let after = self.pending.iter().rposition(is_settled).map_or(0, |at| at + 1);
        // The spelling of that token's word belongs with it.
        after + self.pending[after..].iter().take_while(|entry| entry.origin() == Origin::Spelling).count()
    }

    /// Adds the physical token that stands for all the entries since the last one.
    pub(super) fn push_reference(&mut self, kind: Kind, raw: &str) {
        let start = self.after_last_physical();
        // The entries are taken out for a moment, since interning borrows the whole stream.
        let entries = std::mem::take(&mut self.pending);
        let parts = entries[start..].iter().filter(|entry| entry.origin() != Origin::Spelling);
        let id = self.intern(kind, raw.as_bytes(), parts.map(|entry| entry.id()));
        self.pending = entries;
        self.push(Origin::Physical, id);
    }

    pub(crate) fn pending_len(&self) -> usize {
        self.pending.len()
    }

    /// The id of a token. `expansion` is empty unless its kind expands.
    pub(crate) fn intern(
        &mut self,
        kind: Kind,
        text: &[u8],
        expansion: impl IntoIterator<Item = u32>,
    ) -> u32 {
        if !kind.expands() {
            return self.interner.intern(kind, text);
        }
        self.key.clear();
        self.key.extend_from_slice(text);
        self.key.push(0);
        self.key.extend(expansion.into_iter().flat_map(u32::to_le_bytes));
        self.interner.intern(kind, &self.key)
    }

    /// `path` names the document if there are too many tokens.
    pub(crate) fn flush(&mut self, path: &Path) -> Result<()> {
        budget::heed_cancellation()?;
        let distinct = self.interner.tokens.len();
        if distinct as u64 > MAX_TOKENS {
            return Err(Error::Limit {
                path: path.to_owned(),
                reason: format!("there are more than {MAX_TOKENS} distinct tokens"),
            });
        }
        self.frequencies.resize(distinct, 0);
        for entry in &self.pending {
            self.frequencies[entry.id() as usize] += u64::from(entry.origin() == Origin::Physical);
        }
        self.flushed.tail.extend(self.pending.iter().flat_map(|entry| entry.store()));
        self.pending.clear();
        self.flushed.settle()
    }

    /// Adds a flushed stream to the end of this one, giving its tokens our ids.
    pub(super) fn append(&mut self, mut other: Self, path: &Path) -> Result<()> {
        if self.interner.tokens.len() == 0 {
            *self = other;
            return Ok(());
        }
        let tokens = &other.interner.tokens;
        // Our id for each of theirs.
        let mut ids = Vec::from_iter((0..tokens.len() as u32).map(|id| self.interner.glance_at(tokens, id)));
        for id in 0..tokens.len() {
            if ids[id] == MISSED {
                // An expansion's tokens always have lower ids than the token that expands.
                let expansion = tokens.expansion(id as u32).map(|part| ids[part as usize]);
                ids[id] = self.intern(tokens.kinds[id], tokens.text(id as u32), expansion);
            }
        }
        self.flush(path)?;
        for (&id, frequency) in ids.iter().zip(other.frequencies) {
            self.frequencies[id as usize] += frequency;
        }
        other.flushed.drain(size_of::<StoredEntry>(), |bytes| {
            let theirs = bytes.as_chunks().0.iter().map(Entry::load);
            let ours = theirs.map(|entry| entry.with_id(ids[entry.id() as usize]));
            self.flushed.tail.extend(ours.flat_map(Entry::store));
            self.flushed.settle()
        })
    }
}
