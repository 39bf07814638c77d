//! The distinct tokens of a document, numbered in the order they first appear.

use std::hash::BuildHasher;

use crate::format::layout::Kind;

/// The tokens alone, once no more will be added.
#[derive(Default)]
pub(super) struct Tokens {
    /// Each token's key: its text and, if it expands, a NUL and the ids it expands to.
    keys: Vec<u8>,
    /// Where each key ends.
    ends: Vec<usize>,
    pub kinds: Vec<Kind>,
}

impl Tokens {
    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Roughly the memory that they take, with the tables that a build keeps for each.
    pub(super) fn weight(&self) -> usize {
        // Its slots, its frequency, and its rows in the tables of the second pass.
        const BYTES_PER_TOKEN: usize = 64;
        // The texts are held again as sort keys.
        2 * self.keys.len() + BYTES_PER_TOKEN * self.len()
    }

    #[inline]
    fn key(&self, id: u32) -> &[u8] {
        let id = id as usize;
        let start = if id == 0 { 0 } else { self.ends[id - 1] };
        &self.keys[start..self.ends[id]]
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

// A slot is one 128-bit number. From the lowest byte: eleven of text, one of kind and flags, and four
// of id. All but the id are the slot's key.

/// A token up to this long is held whole in its slot. That is nearly every word.
const INLINE: usize = 11;
const KIND_SHIFT: usize = 8 * INLINE;
const ID_SHIFT: usize = KIND_SHIFT + 8;
const KEY_MASK: u128 = (1 << ID_SHIFT) - 1;
/// Set beside the kind, so that no key is 0.
const OCCUPIED: u128 = 0x80 << KIND_SHIFT;
/// Set there if the slot has a hash in place of the text.
const HASHED: u128 = 0x40 << KIND_SHIFT;
/// What [`Interner::glance`] gives when it cannot tell. It is no token's id.
pub(super) const MISSED: u32 = u32::MAX;
/// The table starts small, since a collection makes one for each of thousands of small documents.
const FIRST_SLOTS: usize = 256;
/// Up to this size it grows fourfold, which saves rehashing while memory is no concern.
const SMALL_SLOTS: usize = 1 << 14;

#[inline(always)]
fn slot_key(kind: Kind, text: u128) -> u128 {
    text | OCCUPIED | (kind as u128) << KIND_SHIFT
}

#[inline(always)]
fn slot_id(slot: u128) -> u32 {
    (slot >> ID_SHIFT) as u32
}

/// From 1 to [`INLINE`] bytes as a little-endian number. Overlapping loads cover them without a loop.
#[inline(always)]
fn short_text(bytes: &[u8]) -> u128 {
    let len = bytes.len();
    let Some(&last_four) = bytes.last_chunk() else {
        let byte_at = |at: usize| u32::from(bytes[at]) << (8 * at);
        return (byte_at(0) | byte_at(len / 2) | byte_at(len - 1)).into();
    };
    let last_four = u64::from(u32::from_le_bytes(last_four));
    if let Some(&first_eight) = bytes.first_chunk() {
        let beyond_eight = last_four >> (8 * (12 - len));
        return u128::from(u64::from_le_bytes(first_eight)) | u128::from(beyond_eight) << 64;
    }
    let first_four = bytes.first_chunk().map_or(0, |&four| u32::from_le_bytes(four));
    (u64::from(first_four) | last_four << (8 * (len - 4))).into()
}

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
        Self { tokens: Tokens::default(), slots: vec![0; FIRST_SLOTS], hasher: Default::default() }
    }

    /// Frees the hash table.
    pub(super) fn into_tokens(self) -> Tokens {
        self.tokens
    }

    #[inline(always)]
    fn key(&self, kind: Kind, bytes: &[u8]) -> u128 {
        // Inline texts are padded with NULs, so one that may hold a NUL, as an expanding key does, is hashed.
        let is_inline = (1..=INLINE).contains(&bytes.len()) && !kind.expands();
        let text =
            if is_inline { short_text(bytes) } else { HASHED | u128::from(self.hasher.hash_one(bytes)) };
        slot_key(kind, text)
    }

    /// The slot where the search for a key starts.
    #[inline(always)]
    fn home(&self, key: u128) -> usize {
        self.hasher.hash_one(key) as usize & (self.slots.len() - 1)
    }

    #[inline(always)]
    fn probe(&self, key: u128, is_same: impl Fn(u32) -> bool) -> Option<u32> {
        let mut index = self.home(key);
        loop {
            let slot = self.slots[index];
            if slot & KEY_MASK == key && is_same(slot_id(slot)) {
                return Some(slot_id(slot));
            }
            if slot == 0 {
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
        // Too near the end to load a whole slot's worth, it misses.
        let ahead = rest.first_chunk().map_or(0, |&chunk| u128::from_le_bytes(chunk));
        let text = ahead & MASKS[len.min(INLINE + 1)];
        let key = slot_key(kind, text);
        let slot = self.slots[self.home(key)];
        std::hint::select_unpredictable(slot & KEY_MASK == key, slot_id(slot), MISSED)
    }

    /// The same for one of some other tokens, of any kind.
    #[inline(always)]
    pub(super) fn glance_at(&self, others: &Tokens, id: u32) -> u32 {
        let kind = others.kinds[id as usize];
        let len = others.key(id).len();
        let rest = &others.keys[others.ends[id as usize] - len..];
        // A key that cannot be inline, and one too near the end to be loaded, are left to a full look-up.
        if kind.expands() || len == 0 || rest.len() < size_of::<u128>() {
            MISSED
        } else {
            self.glance(kind, rest, len)
        }
    }

    #[inline(always)]
    pub(super) fn intern(&mut self, kind: Kind, bytes: &[u8]) -> u32 {
        self.find(kind, bytes).unwrap_or_else(|| self.add(kind, bytes))
    }

    /// Like [`Interner::intern`], for a token that no glance may find. It must always be interned this way.
    pub(super) fn intern_out_of_sight(&mut self, kind: Kind, bytes: &[u8]) -> u32 {
        let key = slot_key(kind, HASHED | u128::from(self.hasher.hash_one(bytes)));
        let known = self.probe(key, |id| self.tokens.key(id) == bytes);
        known.unwrap_or_else(|| self.add_under(key, kind, bytes))
    }

    /// Adds a token that is known to be new.
    #[cold]
    pub(super) fn add(&mut self, kind: Kind, bytes: &[u8]) -> u32 {
        self.add_under(self.key(kind, bytes), kind, bytes)
    }

    fn add_under(&mut self, key: u128, kind: Kind, bytes: &[u8]) -> u32 {
        if 2 * self.tokens.len() >= self.slots.len() {
            self.grow();
        }
        let id = self.tokens.push(kind, bytes);
        self.place(key | u128::from(id) << ID_SHIFT);
        id
    }

    fn grow(&mut self) {
        // Early tokens are mostly the frequent ones, and get their home slots by going in first.
        let mut by_id = vec![0; self.tokens.len()];
        for &slot in self.slots.iter().filter(|&&slot| slot != 0) {
            by_id[slot_id(slot) as usize] = slot;
        }
        let factor = if self.slots.len() < SMALL_SLOTS { 4 } else { 2 };
        let len = self.slots.len() * factor;
        // The old table is freed before the new one is made.
        self.slots = Vec::new();
        self.slots.resize(len, 0);
        for slot in by_id {
            self.place(slot);
        }
    }

    fn place(&mut self, slot: u128) {
        let mut index = self.home(slot & KEY_MASK);
        while self.slots[index] != 0 {
            index = (index + 1) & (self.slots.len() - 1);
        }
        self.slots[index] = slot;
    }
}
