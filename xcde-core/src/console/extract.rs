//! The source's own bytes, back from the body and the dictionaries.

use std::io::Write;

use xxhash_rust::xxh3::Xxh3Default;

use super::Document;
use crate::codec::huffman::{self, LAST, LEVELS};
use crate::error::{Error, Result};
use crate::format::body::BLOCK;
use crate::format::documents::ENCODING_EDITS;
use crate::format::header;
use crate::format::store::Store;
use crate::units::{Dictionary, Rank};
use crate::xml::encoding::{Recipe, Restorer};

/// Decoding pauses when it has this much text, since a block of long tokens can hold any amount.
const PIECE: usize = 1 << 20;
/// A token up to this long is held in its slot, and copied with one move.
const SHORT: usize = 15;
/// Bytes of the body that are split into codewords at a time.
const STRIDE: usize = 512;
/// Members are small, so a thread inflates this many at a time.
const MEMBERS_PER_TASK: usize = 32;

/// A short token's text and then its length. For a longer one: its offset in the long texts (eight
/// bytes), its length (four), and a last byte above [`SHORT`].
type Slot = [u8; SHORT + 1];

/// The text of every token.
struct Vocabulary {
    rank_offsets: [u32; 32],
    /// By rank.
    slots: Vec<Slot>,
    long_texts: Vec<u8>,
}

impl Vocabulary {
    fn set(&mut self, rank: u32, token: &[u8]) {
        let slot = &mut self.slots[rank as usize];
        if token.len() <= SHORT {
            slot[..token.len()].copy_from_slice(token);
            slot[SHORT] = token.len() as u8;
        } else {
            *slot = (0xff << 120 | (token.len() as u128) << 64 | self.long_texts.len() as u128).to_le_bytes();
            self.long_texts.extend_from_slice(token);
        }
    }

    /// Decodes whole codewords from the front of `stream` into `text`, until about a [`PIECE`] is
    /// there. A value that is no token's gives `None`, or text that fails
    /// the source's checksum.
    fn decode(&self, stream: &mut &[u8], text: &mut Vec<u8>) -> Option<()> {
        let mut marked = [0; STRIDE];
        let mut end = text.len();
        let slots = &self.slots[..];
        while end < PIECE && !stream.is_empty() {
            let mut used = stream[..stream.len().min(STRIDE)].iter().rposition(|byte| byte & LAST != 0)? + 1;
            let count = huffman::split(&stream[..used], &mut marked);
            // There is always room for the rest of the stride's slots, whole.
            let room = STRIDE * size_of::<Slot>();
            text.resize(text.len().max(end + room), 0);
            let mut out = &mut text[..];
            for (i, &codeword) in marked[..count].iter().enumerate() {
                let slot = slots
                    .get(codeword.wrapping_add(self.rank_offsets[(codeword | 1).ilog2() as usize]) as usize)?;
                if usize::from(slot[SHORT]) <= SHORT {
                    out[end..end + size_of::<Slot>()].copy_from_slice(slot);
                    end += usize::from(slot[SHORT]);
                    continue;
                }
                let slot = u128::from_le_bytes(*slot);
                let token = &self.long_texts[slot as u64 as usize..][..(slot >> 64) as u32 as usize];
                text.resize(text.len().max(end + token.len() + room), 0);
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

/// A block of the body, decoded as far as it can be without its neighbours.
struct Decoded {
    block: Vec<u8>,
    /// The bytes of the block that the text stands for.
    done: std::ops::Range<usize>,
    text: Vec<u8>,
}

impl Document {
    /// Writes the source, byte for byte, and returns its size.
    ///
    /// Each part of the index is checked before it is used, and the whole against the source's
    /// checksum at the end. After an error, what was written is incomplete. Memory is in proportion
    /// to the distinct tokens.
    pub fn extract(&self, mut out: impl Write) -> Result<u64> {
        self.extract_to(&mut out)
    }

    fn extract_to(&self, out: &mut dyn Write) -> Result<u64> {
        let Store { head, body, .. } = self.store();
        let source = self.source();
        let recipe = Recipe {
            name: source.encoding.clone(),
            edits: header::read_blob(head, source.blobs[ENCODING_EDITS])?,
        };
        let mut restorer = Restorer::new(&recipe);
        let mut hasher = Xxh3Default::new();
        let mut size = 0;
        let mismatch =
            || Error::damaged(body.path(), "the extracted text does not match the source's checksum");
        self.decode(|text| {
            let bytes = restorer.restore(text).ok_or_else(|| head.malformed("encoding"))?;
            hasher.update(bytes);
            size += bytes.len() as u64;
            if size > source.size { Err(mismatch()) } else { out.write_all(bytes).map_err(Error::Output) }
        })?;
        if hasher.digest128() != source.checksum {
            return Err(mismatch());
        }
        out.flush().map_err(Error::Output).map(|()| size)
    }

    /// Hands over the physical view as UTF-8, in pieces of whole tokens.
    fn decode(&self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let Store { head, header, body, .. } = self.store();
        let first = self.edges().0.position;
        let end = self.edges().1.position;
        if end - first < header.body.len.min(self.token_count().into()) {
            return self.decode_by_token(take);
        }
        let vocabulary = self.vocabulary()?;
        let first_block = first / BLOCK as u64;
        let malformed = || body.malformed("codeword");
        let after_last = |at: Option<usize>| at.map_or(0, |at| at + 1);
        let decode_block = |index: usize| {
            let offset = (first_block + index as u64) * BLOCK as u64;
            let mut block = header.body.block(head, body, offset / BLOCK as u64)?;
            block.truncate((end - offset).min(BLOCK as u64) as usize);
            block.drain(..block.len().min(first.saturating_sub(offset) as usize));
            let start = after_last(block.iter().position(|byte| byte & LAST != 0));
            let end = after_last(block.iter().rposition(|byte| byte & LAST != 0));
            let mut rest = &block[start..end];
            let mut text = Vec::with_capacity(3 * block.len());
            vocabulary.decode(&mut rest, &mut text).ok_or_else(malformed)?;
            Ok(Decoded { done: start..end - rest.len(), block, text })
        };
        // The bytes between the decoded parts of two blocks: nearly always one codeword.
        let mut seam = Vec::with_capacity(LEVELS);
        let mut seam_text = Vec::new();
        let mut close_seam = |seam: &mut Vec<u8>, next: &[u8]| {
            let mut rest = &seam[..];
            while !rest.is_empty() {
                seam_text.clear();
                vocabulary.decode(&mut rest, &mut seam_text).ok_or_else(malformed)?;
                take(&seam_text)?;
            }
            seam.clear();
            take(next)
        };
        self.threads().ordered(
            (end.div_ceil(BLOCK as u64) - first_block) as usize,
            decode_block,
            |decoded: Result<Decoded>| {
                let Decoded { block, done, text } = decoded?;
                seam.extend_from_slice(&block[..done.start]);
                close_seam(&mut seam, &text).map(|()| seam.extend_from_slice(&block[done.end..]))
            },
        )?;
        close_seam(&mut seam, &[])
    }

    /// For a small document in a large segment, which needs few of its tokens.
    fn decode_by_token(&self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut reader = self.reader();
        let mut position = 0;
        let mut text = String::new();
        while position < self.end().0 {
            let (rank, length) = reader.rank_at(position)?;
            text += reader.token(Rank(rank))?;
            if text.len() >= PIECE {
                take(std::mem::take(&mut text).as_bytes())?;
            }
            position += length;
        }
        take(text.as_bytes())
    }

    fn vocabulary(&self) -> Result<Vocabulary> {
        let Store { head, header, dictionaries, .. } = self.store();
        let mut vocabulary = Vocabulary {
            rank_offsets: self.layout().code.rank_offsets(),
            slots: vec![Slot::default(); self.token_count() as usize],
            long_texts: Vec::new(),
        };
        for dictionary in Dictionary::ALL {
            let directory = &header.dictionaries[dictionary as usize];
            let part = &dictionaries[dictionary as usize];
            let count = directory.member_count() as usize;
            let inflate = |task: usize| {
                let members = (task * MEMBERS_PER_TASK..count).take(MEMBERS_PER_TASK);
                members.map(|member| directory.member(head, part, member as u64)).collect::<Result<Vec<_>>>()
            };
            let mut ranks = self.layout().of_dictionary(dictionary).flat_map(|section| section.ranks.clone());
            self.threads().ordered(count.div_ceil(MEMBERS_PER_TASK), inflate, |members| -> Result<()> {
                for member in members? {
                    member
                        .entries
                        .clone()
                        .zip(&mut ranks)
                        .for_each(|(entry, rank)| vocabulary.set(rank, member.token(entry).as_bytes()));
                }
                Ok(())
            })?;
            if ranks.next().is_some() {
                return Err(head.malformed("dictionary directory"));
            }
        }
        Ok(vocabulary)
    }
}
