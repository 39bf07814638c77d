//! Between the passes: gives every token its codeword length and its rank.

use std::cmp::Reverse;
use std::ops::Range;

use super::interner::Tokens;
use super::packing;
use crate::codec::bits::load;
use crate::codec::huffman::{self, LEVELS};
use crate::format::body::Packing;
use crate::format::header::Version;
use crate::format::layout::{Counts, KINDS, Kind, Layout};
use crate::parallel::Threads;
use crate::text::sort_key::SortOrder;

pub(super) struct Ranking {
    pub counts: Counts,
    pub layout: Layout,
    /// The id of each rank.
    pub ids: Vec<u32>,
    pub packing: Packing,
}

/// The ids of one level's tokens, by kind.
type Level = [Vec<u32>; KINDS];

impl Ranking {
    pub(super) fn new(tokens: &Tokens, frequencies: &[u64], threads: Threads) -> Self {
        let mut levels = deal_into_levels(tokens, frequencies);
        let sort_levels = |levels: [&mut Level; 2]| {
            for level in levels {
                for (group, kind) in level.iter_mut().zip(Kind::ALL) {
                    sort_group(group, kind, tokens);
                }
            }
        };
        // Nearly all tokens are on two neighbouring levels, which this splits between the threads.
        let [one, two, three, four] = &mut levels;
        threads.join(|| sort_levels([one, three]), || sort_levels([two, four]));

        let counts = Counts(levels.each_ref().map(|level| level.each_ref().map(|group| group.len() as u32)));
        let layout = Layout::new(&counts, Version::NEWEST).expect("the level counts are those of a code");
        // Ranks start with the longest codewords.
        let ids: Vec<u32> = levels.into_iter().rev().flatten().flatten().collect();
        let packing = packing::choose(tokens, frequencies, &layout, &ids);
        Self { counts, layout, ids, packing }
    }
}

/// The most frequent tokens get the shortest codewords. Among equals, the first to appear does.
fn deal_into_levels(tokens: &Tokens, frequencies: &[u64]) -> [Level; LEVELS] {
    let mut by_frequency: Vec<(u64, u32)> = frequencies.iter().copied().zip(0..).collect();
    by_frequency.sort_by_key(|&(frequency, _)| Reverse(frequency));
    let descending: Vec<u64> = by_frequency.iter().map(|&(frequency, _)| frequency).collect();
    let counts = huffman::level_counts(&descending);
    drop(descending);

    let mut levels: [Level; LEVELS] = std::array::from_fn(|_| std::array::from_fn(|_| Vec::new()));
    let mut ids = by_frequency.into_iter().map(|(_, id)| id);
    for (level, count) in levels.iter_mut().zip(counts) {
        for id in ids.by_ref().take(count as usize) {
            level[tokens.kinds[id as usize] as usize].push(id);
        }
    }
    levels
}

/// A token with its sort key.
struct Keyed {
    /// The key's first eight bytes, which decide most comparisons without a look at the rest.
    prefix: u64,
    /// Where the key is, among all the keys.
    key: Range<usize>,
    id: u32,
}

/// Searchable tokens go by folded key and then by bytes, the others by bytes. Ids settle ties.
fn sort_group(ids: &mut [u32], kind: Kind, tokens: &Tokens) {
    if !kind.is_searchable() {
        ids.sort_unstable_by_key(|&id| (tokens.text(id), id));
        return;
    }
    let mut keys = Vec::new();
    let mut keyed = Vec::with_capacity(ids.len());
    for &id in &*ids {
        let start = keys.len();
        let text = tokens.text(id);
        if text.is_ascii() {
            keys.extend(text.iter().map(u8::to_ascii_lowercase));
        } else {
            SortOrder::WRITTEN.push_key(&String::from_utf8_lossy(text), &mut keys);
        }
        keyed.push(Keyed { prefix: load(&keys, start).swap_bytes(), key: start..keys.len(), id });
    }
    let key_and_text = |token: &Keyed| (&keys[token.key.clone()], tokens.text(token.id));
    keyed
        .sort_unstable_by(|a, b| a.prefix.cmp(&b.prefix).then_with(|| key_and_text(a).cmp(&key_and_text(b))));
    for (id, token) in ids.iter_mut().zip(keyed) {
        *id = token.id;
    }
}
