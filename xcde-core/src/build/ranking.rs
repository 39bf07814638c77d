//! Between the passes: gives every token its codeword length and its rank.

use std::cmp::Reverse;
use std::ops::Range;

use super::interner::Tokens;
use crate::codec::huffman;
use crate::format::layout::{Counts, KINDS, Kind, Layout};
use crate::parallel::Threads;
use crate::text::fold::push_sort_key;

pub(super) struct Ranking {
    pub counts: Counts,
    pub layout: Layout,
    /// The id of each rank.
    pub ids: Vec<u32>,
}

impl Ranking {
    pub(super) fn new(tokens: &Tokens, frequencies: &[u64], threads: Threads) -> Self {
        let mut by_frequency: Vec<(Reverse<u64>, u32)> =
            frequencies.iter().map(|&f| Reverse(f)).zip(0..).collect();
        by_frequency.sort_by_key(|&(frequency, _)| frequency);
        let levels =
            huffman::level_counts(&Vec::from_iter(by_frequency.iter().map(|(frequency, _)| frequency.0)));

        let mut groups: [[Vec<u32>; KINDS]; huffman::LEVELS] = Default::default();
        let mut in_order = by_frequency.into_iter().map(|(_, id)| id);
        for (level, count) in groups.iter_mut().zip(levels) {
            in_order
                .by_ref()
                .take(count as usize)
                .for_each(|id| level[tokens.kinds[id as usize] as usize].push(id));
        }
        drop(in_order);
        // Nearly all tokens are on two neighbouring levels, which this splits between the threads.
        let sort_levels = |levels: [&mut [Vec<u32>; KINDS]; 2]| {
            levels
                .into_iter()
                .flat_map(|level| level.iter_mut().zip(Kind::ALL))
                .for_each(|(group, kind)| sort(group, kind, tokens));
        };
        let [one, two, three, four] = &mut groups;
        threads.join(|| sort_levels([one, three]), || sort_levels([two, four]));

        let counts = groups.each_ref().map(|level| level.each_ref().map(|group| group.len() as u32));
        let layout = Layout::new(&counts).expect("the level counts are those of a code");
        Self { counts, layout, ids: groups.into_iter().rev().flatten().flatten().collect() }
    }
}

/// Searchable tokens go by folded key and then by bytes, the others by bytes. Ids settle ties.
fn sort(ids: &mut [u32], kind: Kind, tokens: &Tokens) {
    if !kind.is_searchable() {
        return ids.sort_unstable_by_key(|&id| (tokens.text(id), id));
    }
    let mut keys = Vec::new();
    let mut keyed: Vec<(u64, Range<usize>, u32)> = Vec::with_capacity(ids.len());
    for &id in &*ids {
        let start = keys.len();
        match tokens.text(id) {
            ascii if ascii.is_ascii() => keys.extend(ascii.iter().map(u8::to_ascii_lowercase)),
            text => push_sort_key(&String::from_utf8_lossy(text), &mut keys),
        }
        // The first eight bytes as a number decide most comparisons without a look at the key.
        keyed.push((crate::codec::elias_fano::load(&keys, start).swap_bytes(), start..keys.len(), id));
    }
    keyed.sort_unstable_by(|a, b| {
        let rest = |(_, key, id): &(u64, Range<usize>, u32)| (&keys[key.clone()], tokens.text(*id));
        a.0.cmp(&b.0).then_with(|| rest(a).cmp(&rest(b)))
    });
    ids.iter_mut().zip(keyed).for_each(|(slot, (.., id))| *slot = id);
}
