//! The distinct tokens of a document, numbered in the order they first appear.

use std::hash::BuildHasher;

use crate::format::layout::Kind;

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

    #[inline]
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

/// A token up to this long is held whole in its slot. That is nearly every word.
const INLINE: usize = 11;
pub(super) const MISSED: u32 = u32::MAX;
const ID_SHIFT: u32 = 96;
const KEY_MASK: u128 = (1 << ID_SHIFT) - 1;
/// Set in the byte after the text, beside the kind, so that no key is 0.
const OCCUPIED: u128 = 0x80 << (8 * INLINE);
/// Set there if the slot has a hash in place of the text.
const HASHED: u128 = 0x40 << (8 * INLINE);

/// An open-addressed table. A look-up reads one cache line, and compares one number.
pub(super) struct Interner {
    pub tokens: Tokens,
    /// A key and an id, or 0. The length is a power of two, and at most half are in use.
    slots: Vec<u128>,
    /// Seeded at random, so that no document can be made to collide. Ids do not depend on it.
    hasher: foldhash::fast::RandomState,
}

impl Interner {
    pub(super) fn new() -> Self {
        Self { tokens: Tokens::default(), slots: vec![0; 256], hasher: Default::default() }
    }

    /// Frees the hash table.
    pub(super) fn into_tokens(self) -> Tokens {
        self.tokens
    }

    #[inline(always)]
    fn key(&self, kind: Kind, bytes: &[u8]) -> u128 {
        let len = bytes.len();
        // Overlapping loads cover a short text without a loop. Only an expanding key can hold a NUL.
        let text = match (bytes.first_chunk(), bytes.first_chunk(), bytes.last_chunk()) {
            _ if len > INLINE || len == 0 || kind.expands() => {
                HASHED | u128::from(self.hasher.hash_one(bytes))
            }
            (Some(&first), _, Some(&last)) => {
                u128::from(u64::from_le_bytes(first))
                    | u128::from(u64::from(u32::from_le_bytes(last)) >> (8 * (12 - len))) << 64
            }
            (_, Some(&first), Some(&last)) => (u64::from(u32::from_le_bytes(first))
                | u64::from(u32::from_le_bytes(last)) << (8 * (len - 4)))
                .into(),
            _ => [0, len / 2, len - 1]
                .iter()
                .fold(0, |text, &at| text | u32::from(bytes[at]) << (8 * at))
                .into(),
        };
        text | OCCUPIED | (kind as u128) << (8 * INLINE)
    }

    #[inline(always)]
    fn home(&self, key: u128) -> usize {
        self.hasher.hash_one(key) as usize & (self.slots.len() - 1)
    }

    #[inline(always)]
    fn probe(&self, key: u128, is_same: impl Fn(u32) -> bool) -> Option<u32> {
        let mut index = self.home(key);
        loop {
            let slot = self.slots[index];
            if slot & KEY_MASK == key && is_same((slot >> ID_SHIFT) as u32) {
                return Some((slot >> ID_SHIFT) as u32);
            } else if slot == 0 {
                return None;
            }
            index = (index + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, kind: Kind, bytes: &[u8]) -> Option<u32> {
        let key = self.key(kind, bytes);
        self.probe(key, |id| key & HASHED == 0 || self.tokens.key(id) == bytes)
    }

    /// A first try at the first `len` bytes of `rest`, of a kind that does not expand: their id if it
    /// is in its home slot, and otherwise [`MISSED`]. It has no branch that depends on the text, so the
    /// cache misses of successive calls overlap.
    #[inline(always)]
    pub(super) fn glance(&self, kind: Kind, rest: &[u8], len: usize) -> u32 {
        const MASKS: [u128; INLINE + 2] = {
            // The last is for longer texts, and gives a key that no token has.
            let mut masks = [0; INLINE + 2];
            let mut len = 1;
            while len <= INLINE {
                masks[len] = (1 << (8 * len)) - 1;
                len += 1;
            }
            masks
        };
        let text =
            rest.first_chunk().map_or(0, |&chunk| u128::from_le_bytes(chunk)) & MASKS[len.min(INLINE + 1)];
        let key = text | OCCUPIED | (kind as u128) << (8 * INLINE);
        let slot = self.slots[self.home(key)];
        std::hint::select_unpredictable(slot & KEY_MASK == key, (slot >> ID_SHIFT) as u32, MISSED)
    }

    #[inline(always)]
    pub(super) fn intern(&mut self, kind: Kind, bytes: &[u8]) -> u32 {
        self.find(kind, bytes).unwrap_or_else(|| self.add(kind, bytes))
    }

    /// Adds a token that is known to be new.
    #[cold]
    pub(super) fn add(&mut self, kind: Kind, bytes: &[u8]) -> u32 {
        if 2 * self.tokens.len() >= self.slots.len() {
            // Early tokens are mostly the frequent ones, and get their home slots by going in first.
            let mut by_id = vec![0; self.tokens.len()];
            self.slots
                .iter()
                .filter(|&&slot| slot != 0)
                .for_each(|&slot| by_id[(slot >> ID_SHIFT) as usize] = slot);
            let len = self.slots.len() * if self.slots.len() < 1 << 14 { 4 } else { 2 };
            self.slots = Vec::new();
            self.slots.resize(len, 0);
            by_id.into_iter().for_each(|slot| self.place(slot));
        }
        let id = self.tokens.push(kind, bytes);
        self.place(self.key(kind, bytes) | u128::from(id) << ID_SHIFT);
        id
    }

    fn place(&mut self, slot: u128) {
        let mut index = self.home(slot & KEY_MASK);
        while self.slots[index] != 0 {
            index = (index + 1) & (self.slots.len() - 1);
        }
        self.slots[index] = slot;
    }
}
