//! Which stretches of a dictionary can hold a word that is a few errors from another.
//!
//! Between [even](super::sort_key::is_even) words, the keys are no more errors apart than the words. All the keys
//! between two others start as both of those do, so a start that has too many errors already rules them all out.

use super::sort_key::{self, SortOrder, common_prefix_len};

/// With more, hardly any start has too many.
const MAX_ERRORS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct NearKeys {
    /// It has fewer characters than a machine word has bits.
    target: Vec<char>,
    errors: usize,
    /// For each ASCII character, the places in the target that have it or a lower one.
    ascii_up_to: Box<[u64; 128]>,
}

/// For each number of errors, bit `n` tells that what has been read is at most so far from `n` characters of the target.
type States = [u64; MAX_ERRORS + 1];

impl NearKeys {
    /// `None` if the keys would not tell.
    pub(super) fn new(word: &str, errors: usize) -> Option<Self> {
        let target = Vec::from_iter(SortOrder::Format2.key_text(word).chars());
        if errors > MAX_ERRORS || target.len() >= u64::BITS as usize || !sort_key::is_even(word) {
            return None;
        }
        let mut ascii_up_to = Box::new([0; 128]);
        for (place, &c) in target.iter().enumerate() {
            for places in ascii_up_to.iter_mut().skip(c as usize) {
                *places |= 1 << place;
            }
        }
        Some(Self { target, errors, ascii_up_to })
    }

    /// The places in the target whose characters are in a range.
    #[inline]
    fn places_of(&self, least: char, greatest: char) -> u64 {
        if let (Some(below), Some(up_to)) =
            (self.ascii_up_to.get((least as usize).wrapping_sub(1)), self.ascii_up_to.get(greatest as usize))
        {
            return up_to & !below;
        }
        self.target
            .iter()
            .enumerate()
            .map(|(place, c)| u64::from((least..=greatest).contains(c)) << place)
            .sum()
    }

    /// Whether a near key can lie between two, both included. They may be cut inside a character.
    pub(crate) fn can_lie_between(&self, low: &[u8], high: &[u8]) -> bool {
        let common = valid_start(&low[..common_prefix_len(low, high)]);
        let mut states: States = std::array::from_fn(|errors| (2 << errors) - 1);
        for c in common.chars() {
            states = step(states, self.places_of(c, c));
        }
        let next_of = |key: &[u8]| match key[common.len()..] {
            [ascii @ 0..=0x7f, ..] => Some(char::from(ascii)),
            ref rest => valid_start(rest).chars().next(),
        };
        if let Some(least) = next_of(low) {
            states = step(states, self.places_of(least, next_of(high).unwrap_or(char::MAX)));
        }
        states[self.errors] & u64::MAX >> (63 - self.target.len()) != 0
    }
}

/// Reads one character, which may be that of any of some places.
#[inline]
fn step(before: States, places: u64) -> States {
    let mut after = before.map(|states| (states & places) << 1);
    for errors in 1..=MAX_ERRORS {
        // It is inserted, or replaces one, or one of the target's is left out after it.
        after[errors] |= before[errors - 1] | before[errors - 1] << 1 | after[errors - 1] << 1;
    }
    after
}

fn valid_start(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_else(|_| bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_near_word_is_ruled_out_and_many_others_are() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut ruled_out = 0;
        for _ in 0..50_000 {
            let mut word = |start: &str| {
                let rest: String =
                    (0..random.usize(..5)).map(|_| ['a', 'b', 'c', 'б', 'я'][random.usize(..5)]).collect();
                format!("{start}{rest}")
            };
            let target = word("");
            let start = word("");
            let mut words = [word(&start), word(&start), word(&start)];
            words.sort();
            let errors = random.usize(1..=MAX_ERRORS);
            let low = &words[0].as_bytes()[..words[0].len().saturating_sub(random.usize(..2))];
            let can_lie = NearKeys::new(&target, errors).unwrap().can_lie_between(low, words[2].as_bytes());
            assert!(
                can_lie || words.iter().all(|word| strsim::levenshtein(word, &target) > errors),
                "{target} {words:?}"
            );
            ruled_out += usize::from(!can_lie);
        }
        assert!(ruled_out > 5000);
    }
}
