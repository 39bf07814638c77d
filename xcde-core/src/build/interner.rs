//! The distinct tokens of a document, numbered in the order they first appear.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use crate::codec::elias_fano::load;
use crate::format::layout::{KINDS, Kind};

/// The tokens alone, once no more will be added.
#[derive(Default)]
pub(super) struct Tokens {
    /// Each token's key: its text and, if it expands, a NUL and the ids it expands to.
    keys: Vec<u8>,
    ends: Vec<usize>,
    pub kinds: Vec<Kind>,
}

impl Tokens {
    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Roughly the memory that they take, with the tables that a build keeps for each.
    pub(super) fn weight(&self) -> usize {
        2 * self.keys.len() + 64 * self.len()
    }

    #[inline]
    fn key(&self, id: u32) -> &[u8] {
        let id = id as usize;
        &self.keys[id.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[id]]
    }

    pub(super) fn text(&self, id: u32) -> &[u8] {
        let key = self.key(id);
        if self.kinds[id as usize].expands() {
            &key[..memchr::memchr(0, key).unwrap_or(key.len())]
        } else {
            key
        }
    }

    pub(super) fn expansion(&self, id: u32) -> impl Iterator<Item = u32> {
        let ids = self.key(id).get(self.text(id).len() + 1..).unwrap_or_default();
        ids.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes))
    }

    fn push(&mut self, kind: Kind, key: &[u8]) -> u32 {
        self.keys.extend_from_slice(key);
        self.ends.push(self.keys.len());
        self.kinds.push(kind);
        self.kinds.len() as u32 - 1
    }
}

/// Most tokens are at most eight bytes, and for those a slot is the whole key.
#[derive(Clone, Copy)]
struct Slot {
    start: u64,
    /// The kind, and the length up to a cap.
    shape: u32,
    id: u32,
}

pub(super) struct Interner {
    pub tokens: Tokens,
    table: HashTable<Slot>,
    hasher: foldhash::fast::RandomState,
    /// One more than the id of each one-byte token: half of all tokens, found without hashing.
    single_bytes: Box<[[u32; 256]; KINDS]>,
}

impl Interner {
    pub(super) fn new() -> Self {
        Self {
            tokens: Tokens::default(),
            table: HashTable::with_capacity(1 << 10),
            hasher: Default::default(),
            single_bytes: Box::new([[0; 256]; KINDS]),
        }
    }

    /// Frees the hash table.
    pub(super) fn into_tokens(self) -> Tokens {
        self.tokens
    }

    #[inline(always)]
    pub(super) fn find(&self, kind: Kind, key: &[u8]) -> Option<u32> {
        if let &[byte] = key {
            return self.single_bytes[kind as usize][usize::from(byte)].checked_sub(1);
        }
        let wanted = slot(kind, key, 0);
        let is_match = |slot: &Slot| {
            slot.start == wanted.start
                && slot.shape == wanted.shape
                && (key.len() <= 8 || self.tokens.key(slot.id) == key)
        };
        self.table.find(hash(&self.hasher, &wanted, || key), is_match).map(|slot| slot.id)
    }

    #[inline(always)]
    pub(super) fn intern(&mut self, kind: Kind, key: &[u8]) -> u32 {
        self.find(kind, key).unwrap_or_else(|| self.add(kind, key))
    }

    /// Adds a token that is known to be new.
    #[cold]
    pub(super) fn add(&mut self, kind: Kind, key: &[u8]) -> u32 {
        let id = self.tokens.push(kind, key);
        if let &[byte] = key {
            self.single_bytes[kind as usize][usize::from(byte)] = id + 1;
        } else {
            let rehash = |slot: &Slot| hash(&self.hasher, slot, || self.tokens.key(slot.id));
            let new = slot(kind, key, id);
            self.table.insert_unique(rehash(&new), new, rehash);
        }
        id
    }
}

#[inline(always)]
fn slot(kind: Kind, key: &[u8], id: u32) -> Slot {
    // Two overlapping loads cover a short key without a loop.
    let start = match (key.first_chunk(), key.last_chunk()) {
        _ if key.len() >= 8 => load(key, 0),
        (Some(&first), Some(&last)) => {
            u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << 32
        }
        _ if key.is_empty() => 0,
        _ => u64::from(key[0]) | u64::from(key[key.len() / 2]) << 8 | u64::from(key[key.len() - 1]) << 16,
    };
    Slot { start, shape: (key.len().min(1 << 16) as u32) << 8 | kind as u32, id }
}

#[inline(always)]
fn hash<'a>(hasher: &impl BuildHasher, slot: &Slot, key: impl FnOnce() -> &'a [u8]) -> u64 {
    if slot.shape >> 8 <= 8 { hasher.hash_one((slot.start, slot.shape)) } else { hasher.hash_one(key()) }
}
