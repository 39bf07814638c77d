//! What passes between the two passes: the distinct tokens, and a stream of their ids.
//!
//! Each entry of the stream is an id and a [`Role`]. Besides the physical tokens it carries what the
//! logical view adds, so that the second pass needs neither the source nor the word rules.

use std::path::Path;

use super::interner::Interner;
use crate::codec::huffman::MAX_TOKENS;
use crate::error::{Error, Result};
use crate::format::layout::Kind;
use crate::format::spool::{Scratch, Spool};

const ROLE_SHIFT: u32 = 30;
pub(super) const ID_MASK: u32 = (1 << ROLE_SHIFT) - 1;
/// Entries that may wait before they are flushed.
pub(crate) const MAX_PENDING: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is written in the body.
    Physical,
    /// It is part of what the next physical token stands for, at that token's own place.
    Aliased,
    /// It comes from the entity that the next physical token refers to.
    Expanded,
    /// It is the word that the last [`Kind::WordHead`] began.
    Spelling,
}

#[inline]
pub(super) fn unpack(entry: u32) -> (Role, u32) {
    let role = match entry >> ROLE_SHIFT {
        0 => Role::Physical,
        1 => Role::Aliased,
        2 => Role::Expanded,
        _ => Role::Spelling,
    };
    (role, entry & ID_MASK)
}

#[inline]
pub(crate) fn pack(role: Role, id: u32) -> u32 {
    (role as u32) << ROLE_SHIFT | id & ID_MASK
}

pub(crate) struct TokenStream {
    pub(super) interner: Interner,
    /// The latest entries, which can still be changed.
    pub pending: Vec<u32>,
    /// How often each token is in the body, as of the last flush.
    pub(super) frequencies: Vec<u64>,
    /// The flushed entries, four little-endian bytes each.
    pub(super) flushed: Spool,
    key: Vec<u8>,
}

impl TokenStream {
    pub(super) fn new(scratch: &Scratch) -> Self {
        Self {
            interner: Interner::new(),
            pending: Vec::new(),
            frequencies: Vec::new(),
            flushed: Spool::new(scratch),
            key: Vec::new(),
        }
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
        let distinct = self.interner.tokens.len();
        if distinct as u64 > MAX_TOKENS {
            return Err(Error::Limit {
                path: path.to_owned(),
                reason: format!("there are more than {MAX_TOKENS} distinct tokens"),
            });
        }
        self.frequencies.resize(distinct, 0);
        for &entry in &self.pending {
            let (role, id) = unpack(entry);
            self.frequencies[id as usize] += u64::from(role == Role::Physical);
        }
        self.flushed.tail.extend(self.pending.iter().flat_map(|entry| entry.to_le_bytes()));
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
        let mut ids = Vec::new();
        for id in 0..tokens.len() as u32 {
            // An expansion's tokens always have lower ids than the token that expands.
            let expansion = tokens.expansion(id).map(|part| ids[part as usize]);
            ids.push(self.intern(tokens.kinds[id as usize], tokens.text(id), expansion));
        }
        self.flush(path)?;
        ids.iter()
            .zip(other.frequencies)
            .for_each(|(&id, frequency)| self.frequencies[id as usize] += frequency);
        other.flushed.drain(4, |bytes| {
            let entries = bytes.as_chunks().0.iter().map(|&entry| u32::from_le_bytes(entry));
            self.flushed.tail.extend(
                entries.flat_map(|entry| (entry & !ID_MASK | ids[(entry & ID_MASK) as usize]).to_le_bytes()),
            );
            self.flushed.settle()
        })
    }
}
