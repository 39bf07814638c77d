//! Chooses how the body is arranged, from what its tokens are.

use super::interner::Tokens;
use crate::codec::huffman;
use crate::format::body::Packing;
use crate::format::layout::{Kind, Layout};

/// A text is prose if at least one token in this many is a word.
const TOKENS_PER_WORD: u64 = 4;

/// `frequencies` go by id, and `ids` by rank.
pub(super) fn choose(tokens: &Tokens, frequencies: &[u64], layout: &Layout, ids: &[u32]) -> Packing {
    // By first byte of the codeword.
    let mut words = [0u64; 256];
    let mut all = [0u64; 256];
    let mut space = None;
    for section in &layout.sections {
        for rank in section.ranks.clone() {
            let id = ids[rank as usize];
            let codeword = layout.code.codeword(rank).expect("every rank has a codeword");
            let [first, ..] = huffman::to_bytes(codeword);
            all[usize::from(first)] += frequencies[id as usize];
            if section.kind == Kind::Word {
                words[usize::from(first)] += frequencies[id as usize];
            } else if section.kind == Kind::Separator && section.level == 1 && tokens.text(id) == b" " {
                space = Some(first);
            }
        }
    }
    let word_count: u64 = words.iter().sum();
    // Where most words have no space after them, as in Chinese, leaving spaces out would add more than it saves.
    let space = space.filter(|&space| 2 * all[usize::from(space)] > word_count);
    let mut spacing = Vec::from_iter(space);
    if space.is_some() {
        spacing
            .extend((0..=u8::MAX).filter(|&first| 2 * words[usize::from(first)] > all[usize::from(first)]));
    }
    Packing::new(TOKENS_PER_WORD * word_count >= all.iter().sum(), spacing)
}
