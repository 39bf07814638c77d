//! The text of every token in one table, which turns a stream of codewords into text at speed.

use super::handle::Document;
use crate::codec::huffman::{self, LAST};
use crate::error::Result;
use crate::format::store::Store;
use crate::units::Dictionary;

/// Decoding pauses when it has this much text, since a block of long tokens can hold any amount.
pub(super) const PIECE: usize = 1 << 20;
/// A token up to this long is held in its slot, and copied with one move.
const SHORT: usize = 15;
/// Bytes of the body that are split into codewords at a time, so that they stay in the nearest cache.
const STRIDE: usize = 512;
/// Members are small, so a thread inflates this many at a time.
const MEMBERS_PER_TASK: usize = 32;

/// A short token's text and then its length. For a longer one: its offset in the long texts (eight
/// bytes), its length (four), and a last byte above [`SHORT`].
#[derive(Clone, Copy, Default)]
struct Slot([u8; SHORT + 1]);

impl Slot {
    fn short(token: &[u8]) -> Self {
        let mut bytes = [0; SHORT + 1];
        bytes[..token.len()].copy_from_slice(token);
        bytes[SHORT] = token.len() as u8;
        Self(bytes)
    }

    fn long(offset: usize, len: usize) -> Self {
        let mut bytes = ((len as u128) << 64 | offset as u128).to_le_bytes();
        bytes[SHORT] = u8::MAX;
        Self(bytes)
    }

    /// `None` if the token is long.
    #[inline(always)]
    fn short_len(&self) -> Option<usize> {
        let len = usize::from(self.0[SHORT]);
        (len <= SHORT).then_some(len)
    }

    #[inline(always)]
    fn long_text<'a>(&self, long_texts: &'a [u8]) -> &'a [u8] {
        let fields = u128::from_le_bytes(self.0);
        let offset = fields as u64 as usize;
        let len = (fields >> 64) as u32 as usize;
        &long_texts[offset..offset + len]
    }
}

pub(super) struct Vocabulary {
    rank_offsets: [u32; 32],
    /// By rank.
    slots: Vec<Slot>,
    long_texts: Vec<u8>,
}

impl Vocabulary {
    /// Inflates all three dictionaries.
    pub(super) fn read(document: &Document) -> Result<Self> {
        let mut vocabulary = Self {
            rank_offsets: document.layout().code.rank_offsets(),
            slots: vec![Slot::default(); document.token_count() as usize],
            long_texts: Vec::new(),
        };
        for dictionary in Dictionary::ALL {
            vocabulary.add_dictionary(document, dictionary)?;
        }
        for section in document.layout().sections.iter().filter(|section| section.kind.is_silent()) {
            for rank in section.ranks.clone() {
                vocabulary.set(rank, b"");
            }
        }
        Ok(vocabulary)
    }

    fn add_dictionary(&mut self, document: &Document, dictionary: Dictionary) -> Result<()> {
        let Store { head, header, dictionaries, .. } = document.store();
        let directory = &header.dictionaries[dictionary as usize];
        let part = &dictionaries[dictionary as usize];
        let count = directory.member_count() as usize;
        let inflate = |task: usize| {
            let members = (task * MEMBERS_PER_TASK..count).take(MEMBERS_PER_TASK);
            members.map(|member| directory.member(head, part, member as u64)).collect::<Result<Vec<_>>>()
        };
        let mut ranks = document.layout().ranks_of(dictionary);
        document.threads().ordered(count.div_ceil(MEMBERS_PER_TASK), inflate, |members| -> Result<()> {
            for member in members? {
                for (entry, rank) in member.entries.clone().zip(&mut ranks) {
                    self.set(rank, member.token(entry).as_bytes());
                }
            }
            Ok(())
        })?;
        if ranks.next().is_some() {
            return Err(head.malformed("dictionary directory"));
        }
        Ok(())
    }

    fn set(&mut self, rank: u32, token: &[u8]) {
        if token.len() <= SHORT {
            self.slots[rank as usize] = Slot::short(token);
        } else {
            self.slots[rank as usize] = Slot::long(self.long_texts.len(), token.len());
            self.long_texts.extend_from_slice(token);
        }
    }

    /// Decodes whole codewords from the front of `stream` into `text`, until about a [`PIECE`] is
    /// there. A value that is no token's gives `None`, or text that fails the source's checksum.
    pub(super) fn decode(&self, stream: &mut &[u8], text: &mut Vec<u8>) -> Option<()> {
        // `text` is kept this much longer than `end`, so that a whole stride's slots can be copied whole.
        const ROOM: usize = STRIDE * size_of::<Slot>();
        let mut marked = [0; STRIDE];
        let mut end = text.len();
        let slots = &self.slots[..];
        while end < PIECE && !stream.is_empty() {
            let stride = &stream[..stream.len().min(STRIDE)];
            let mut used = stride.iter().rposition(|byte| byte & LAST != 0)? + 1;
            let count = huffman::split(&stream[..used], &mut marked);
            text.resize(text.len().max(end + ROOM), 0);
            // A slice, so that the loop need not load the vector's pointer again after each store.
            let mut out = &mut text[..];
            for (i, &codeword) in marked[..count].iter().enumerate() {
                let rank = codeword.wrapping_add(self.rank_offsets[huffman::marker(codeword)]);
                let slot = slots.get(rank as usize)?;
                if let Some(len) = slot.short_len() {
                    out[end..end + size_of::<Slot>()].copy_from_slice(&slot.0);
                    end += len;
                    continue;
                }
                let token = slot.long_text(&self.long_texts);
                text.resize(text.len().max(end + token.len() + ROOM), 0);
                out = &mut text[..];
                out[end..end + token.len()].copy_from_slice(token);
                end += token.len();
                if end >= PIECE {
                    used = marked[..=i].iter().map(|&codeword| huffman::marked_len(codeword)).sum();
                    break;
                }
            }
            *stream = stream.get(used..)?;
        }
        text.truncate(end);
        Some(())
    }
}
