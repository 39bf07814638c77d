//! Where a string can occur in the text, from the dictionary and the lists.
//!
//! An occurrence may run across tokens, and across markup. But each of its bytes lies in one token, which agrees with
//! the string wherever the two overlap. So one byte is chosen, the one that the fewest tokens could hold, and every
//! occurrence has one of those tokens.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::handle::Document;
use super::scan;
use crate::error::Result;
use crate::format::layout::{Kind, Section};
use crate::format::lists::END;
use crate::units::{Point, WordKey};

/// A bit of one machine word stands for each byte. Any part of a longer string does as well.
const MAX_BYTES: usize = 64;
/// Reading so many positions of the body costs about what looking at one token of the dictionary does.
const POSITIONS_PER_TOKEN: u64 = 8;
/// With more occurrences than this, or than one in so many positions, reading the text is as quick.
const MAX_POINTS: u64 = 1 << 20;
const POSITIONS_PER_POINT: u64 = 64;
/// A token is taken to be this many times as common as one whose codeword is a byte longer.
const LEVEL_RATIO: u64 = 64;

/// What an index knows of one string.
#[derive(Default)]
pub(crate) struct Places {
    /// The positions that have been read for it, while the dictionary has not.
    read: AtomicU64,
    search: Search,
}

#[derive(Default)]
enum Search {
    #[default]
    NotMade,
    /// The string is too common, or may lie in tokens that have no lists.
    Useless,
    /// In order.
    Found(Arc<Vec<Point>>),
}

impl Places {
    pub(super) fn weight(&self) -> usize {
        MAX_BYTES + if let Search::Found(points) = &self.search { size_of_val(&points[..]) } else { 0 }
    }
}

pub(crate) struct Needle<'a>(&'a str);

impl<'a> Needle<'a> {
    /// `None` if nothing can be sought. Line ends are left out, since tokens have them as they were written.
    pub(crate) fn new(text: &'a str) -> Option<Self> {
        let line = text.split(['\n', '\r']).max_by_key(|line| line.len())?;
        let line = &line[..line.floor_char_boundary(MAX_BYTES)];
        (!line.is_empty()).then_some(Self(line))
    }

    /// Points of the whole index, in order, of which any element that has the string encloses one. It gives `None`
    /// where that would not pay. `instead` is the positions that the caller must then read; the dictionary is searched
    /// once those add up to its own cost.
    pub(crate) fn points(&self, document: &Document, instead: u64) -> Result<Option<Arc<Vec<Point>>>> {
        let cache = document.index().places();
        let mut places = cache.get(self.0.to_owned(), || Ok(Places::default()))?;
        if let Search::NotMade = places.search
            && places.read.fetch_add(instead, Ordering::Relaxed).saturating_add(instead)
                >= POSITIONS_PER_TOKEN * u64::from(document.token_count())
        {
            let search =
                self.search(document)?.map_or(Search::Useless, |points| Search::Found(Arc::new(points)));
            places = cache.put(self.0.to_owned(), Places { search, ..Places::default() });
        }
        Ok(if let Search::Found(points) = &places.search { Some(points.clone()) } else { None })
    }

    fn search(&self, document: &Document) -> Result<Option<Vec<Point>>> {
        let Some(ranks) = self.rarest_holders(document)? else { return Ok(None) };
        let most = MAX_POINTS.min(document.store().header.body.len / POSITIONS_PER_POINT + MAX_BYTES as u64);
        let mut count = 0u64;
        for &rank in &ranks {
            count = count.saturating_add(document.list(rank)?.key_count()?);
        }
        if count > most {
            return Ok(None);
        }
        let mut points = Vec::new();
        for rank in ranks {
            let is_word = document.section(rank)?.kind == Kind::Word;
            let mut keys = document.list(rank)?.keys()?;
            while keys.current != END {
                points.push(if is_word { document.word_point(WordKey(keys.current))? } else { keys.current });
                keys.advance()?;
            }
        }
        points.sort_unstable();
        Ok(Some(points))
    }

    /// The tokens that can hold the chosen byte.
    fn rarest_holders(&self, document: &Document) -> Result<Option<Vec<u32>>> {
        let overlaps = Overlaps::new(self.0.as_bytes());
        let version = document.store().header.version;
        let mut holders = Vec::new();
        let mut costs = vec![0u64; self.0.len()];
        for section in document.layout().sections.iter().filter(|section| section.kind.is_text()) {
            let cost = if section.kind.has_list(version) {
                LEVEL_RATIO.pow(4 - u32::from(section.level))
            } else {
                u64::MAX
            };
            for (rank, bytes) in overlaps.in_section(document, section)? {
                for byte in (0..costs.len()).filter(|byte| bytes >> byte & 1 == 1) {
                    costs[byte] = costs[byte].saturating_add(cost);
                }
                holders.push((rank, bytes));
            }
        }
        let chosen = (0..costs.len()).filter(|&byte| costs[byte] < u64::MAX).min_by_key(|&byte| costs[byte]);
        Ok(chosen.map(|byte| {
            holders.iter().filter(|(_, bytes)| bytes >> byte & 1 == 1).map(|&(rank, _)| rank).collect()
        }))
    }
}

/// Slides tokens along a string, all ways at once.
struct Overlaps {
    /// For each value, the bytes of the string that have it.
    by_value: [u64; 256],
    len: usize,
}

impl Overlaps {
    fn new(string: &[u8]) -> Self {
        let mut by_value = [0; 256];
        for (at, &value) in string.iter().enumerate() {
            by_value[usize::from(value)] |= 1 << at;
        }
        Self { by_value, len: string.len() }
    }

    /// The rank of each token that can hold some bytes of the string, with those bytes.
    fn in_section(&self, document: &Document, section: &Section) -> Result<Vec<(u32, u64)>> {
        let members = Vec::from_iter(scan::members_of(document, section)?);
        scan::gather(document, section, &members, None, |member, entries, found| {
            let held =
                entries.map(|entry| (section.rank(entry), self.held_by(member.token(entry).as_bytes())));
            found.extend(held.filter(|&(_, bytes)| bytes != 0));
        })
    }

    #[inline]
    fn held_by(&self, token: &[u8]) -> u64 {
        let bits = |range: Range<usize>| u64::MAX >> (MAX_BYTES - range.len()) << range.start;
        let mut held = 0;
        // The bytes of the string at which the token so far can end. The token may start anywhere in the string.
        let mut ends = u64::MAX;
        for (passed, &value) in token.iter().enumerate() {
            ends = (ends << 1 | 1) & self.by_value[usize::from(value)];
            if ends >> (self.len - 1) == 1 {
                held |= bits(self.len.saturating_sub(passed + 1)..self.len);
            }
        }
        while ends != 0 && !token.is_empty() {
            let end = ends.trailing_zeros() as usize + 1;
            held |= bits(end.saturating_sub(token.len())..end);
            ends &= ends - 1;
        }
        held
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_holds_the_bytes_that_it_covers_in_any_position_where_it_agrees() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..5000 {
            let longest = if random.bool() { 5 } else { MAX_BYTES };
            let string: Vec<u8> = (0..random.usize(1..=longest)).map(|_| random.u8(..2)).collect();
            let token: Vec<u8> = (0..random.usize(1..7)).map(|_| random.u8(..2)).collect();
            let mut expected = 0;
            for shift in -7..MAX_BYTES as isize {
                let covered = || {
                    (0..string.len())
                        .filter_map(|at: usize| Some((at, *token.get(at.checked_add_signed(-shift)?)?)))
                };
                if covered().all(|(at, value)| string[at] == value) {
                    expected |= covered().map(|(at, _)| 1 << at).sum::<u64>();
                }
            }
            assert_eq!(Overlaps::new(&string).held_by(&token), expected, "{string:?} {token:?}");
        }
    }
}
