//! A canonical Huffman code of fan-out 128, limited to four bytes a codeword.
//!
//! The code is fully described by how many codewords each length (level) has. Ranks run from the
//! longest codewords to the shortest, and within a level codewords are consecutive numbers. Each
//! byte carries seven bits; the top bit marks the last byte, so a stream reads both ways.

use super::bits::load;
use crate::units::Codeword;

/// The most bytes in a codeword, so that one always fits a `u32`.
pub(crate) const LEVELS: usize = 4;
/// The bits of a codeword in each of its bytes. The eighth is [`LAST`].
const BITS: usize = 7;
const FAN_OUT: u64 = 1 << BITS;
/// The number of four-byte codewords, and so the most tokens a code can have.
pub(crate) const MAX_TOKENS: u64 = FAN_OUT.pow(LEVELS as u32);
/// Set on the last byte of a codeword.
pub(crate) const LAST: u8 = 0x80;

/// The level counts (one-byte codewords first) of the shortest code for these frequencies, which
/// must be sorted from the highest and number at most [`MAX_TOKENS`].
///
/// With only four levels the counts can be searched directly, which also honours the length limit.
/// For each count of one-byte codewords, only the two-byte counts that push some token down to the
/// fourth level compete with the largest that does not, so the search is linear overall.
pub(crate) fn level_counts(frequencies: &[u64]) -> [u32; LEVELS] {
    let total = frequencies.len() as u64;
    // The total frequency of the tokens from each one on.
    let mut beyond = vec![0u64; frequencies.len() + 1];
    for (i, frequency) in frequencies.iter().enumerate().rev() {
        beyond[i] = beyond[i + 1] + frequency;
    }
    let mut best_cost = u64::MAX;
    let mut best_counts = [0; LEVELS];
    for one in 0..=total.min(FAN_OUT) {
        let slots = (FAN_OUT - one) * FAN_OUT;
        let fewest_two = most_leaves(slots, total - one).unwrap_or(0);
        for two in fewest_two..=slots.min(total - one) {
            let rest = total - one - two;
            let Some(three) = most_leaves((slots - two) * FAN_OUT, rest) else {
                break;
            };
            // An occurrence costs one more byte for each level that ends before its token.
            let level_ends = [one, one + two, one + two + three];
            let cost = level_ends.iter().map(|&end| beyond[end as usize]).sum();
            if cost <= best_cost {
                best_cost = cost;
                best_counts = [one, two, three, rest - three].map(|count| count as u32);
            }
        }
    }
    best_counts
}

/// The most of `slots` that can be leaves while the others, split once, hold the rest of `tokens`.
fn most_leaves(slots: u64, tokens: u64) -> Option<u64> {
    // Splitting a slot gives `FAN_OUT` places and takes one.
    let split = tokens.saturating_sub(slots).div_ceil(FAN_OUT - 1);
    let leaves = slots.checked_sub(split)?;
    Some(leaves.min(tokens))
}

/// Converts between ranks and codewords. Arrays are indexed by length minus one.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    counts: [u32; LEVELS],
    first_value: [u32; LEVELS],
    first_rank: [u32; LEVELS],
}

impl Code {
    /// `None` if no prefix code has these level counts.
    pub(crate) fn new(counts: [u32; LEVELS]) -> Option<Self> {
        let mut first_value = [0; LEVELS];
        let mut first_rank = [0; LEVELS];
        let mut value = 0u64;
        let mut rank = 0u64;
        for level in (0..LEVELS).rev() {
            first_value[level] = value as u32;
            first_rank[level] = rank as u32;
            // Every 128 codewords of this level, or prefixes of longer ones, need a prefix one byte shorter.
            value = (value + u64::from(counts[level])).div_ceil(FAN_OUT);
            rank += u64::from(counts[level]);
        }
        (value <= 1).then_some(Self { counts, first_value, first_rank })
    }

    #[inline]
    pub(crate) fn rank(&self, codeword: Codeword) -> Option<u32> {
        let level = usize::from(codeword.length).wrapping_sub(1);
        let index = codeword.value.wrapping_sub(*self.first_value.get(level)?);
        (index < self.counts[level]).then(|| self.first_rank[level] + index)
    }

    /// What to add to a codeword from [`split`] to get its rank, by the place of its leading bit. A
    /// value that is no codeword gives some other number.
    pub(crate) fn rank_offsets(&self) -> [u32; 32] {
        let mut offsets = [0; 32];
        for level in 0..LEVELS {
            let bit = BITS * (level + 1);
            offsets[bit] = self.first_rank[level].wrapping_sub(self.first_value[level] + (1 << bit));
        }
        offsets
    }

    pub(crate) fn codeword(&self, rank: u32) -> Option<Codeword> {
        (0..LEVELS).find_map(|level| {
            let index = rank.wrapping_sub(self.first_rank[level]);
            (index < self.counts[level])
                .then(|| Codeword { value: self.first_value[level] + index, length: level as u8 + 1 })
        })
    }
}

/// The bytes of a codeword, padded with zeros.
pub(crate) fn to_bytes(codeword: Codeword) -> [u8; LEVELS] {
    let length = usize::from(codeword.length);
    let mut bytes = [0; LEVELS];
    for (i, byte) in bytes.iter_mut().enumerate().take(length) {
        *byte = (codeword.value >> (BITS * (length - 1 - i))) as u8 & !LAST;
    }
    bytes[length - 1] |= LAST;
    bytes
}

/// The codeword at the front of `bytes`, if they hold all of one.
#[inline]
pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Codeword> {
    // Without branches, because the length of the next codeword cannot be predicted.
    let word = match bytes.first_chunk() {
        Some(&chunk) => u32::from_be_bytes(chunk),
        None => (load(bytes, 0) as u32).swap_bytes(),
    };
    // The bytes before the first that is marked as last.
    let extra = (word & u32::from_be_bytes([LAST; LEVELS])).leading_zeros() / 8;
    // The shift drops the bits of later codewords.
    (extra < LEVELS as u32)
        .then(|| Codeword { value: packed(word) >> (21 - 7 * extra), length: extra as u8 + 1 })
}

/// The codeword that ends with the last of these bytes.
#[inline]
pub(crate) fn from_last_bytes(bytes: [u8; LEVELS]) -> Codeword {
    let word = u32::from_be_bytes(bytes);
    // The bytes after the previous one that is marked as last.
    let length = (word & u32::from_be_bytes([LAST, LAST, LAST, 0])).trailing_zeros() / 8;
    Codeword { value: packed(word) & ((1 << (7 * length)) - 1), length: length as u8 }
}

/// The low seven bits of four bytes, side by side.
#[inline(always)]
fn packed(word: u32) -> u32 {
    word & 0x7f | word >> 1 & 0x7f << 7 | word >> 2 & 0x7f << 14 | word >> 3 & 0x7f << 21
}

/// Splits bytes into codewords with no branch on their lengths. Each goes to `out` under a leading 1
/// bit, for [`Code::rank_offsets`]. `N` is a power of two and no less than the bytes. Gives their number.
#[inline]
pub(crate) fn split<const N: usize>(bytes: &[u8], out: &mut [u32; N]) -> usize {
    let mut marked = 1;
    let mut count = 0;
    for &byte in bytes {
        marked = marked << BITS | u32::from(byte & !LAST);
        // A partial codeword is stored too, and its next byte overwrites it.
        out[count % N] = marked;
        count += usize::from(byte >= LAST);
        marked = std::hint::select_unpredictable(byte >= LAST, 1, marked);
    }
    count
}

/// The place of the leading bit of a codeword from [`split`].
#[inline]
pub(crate) fn marker(marked: u32) -> usize {
    // An overlong codeword can shift its marker out, and 0 has no logarithm.
    (marked | 1).ilog2() as usize
}

/// The length of a codeword from [`split`].
pub(crate) fn marked_len(marked: u32) -> usize {
    marker(marked) / BITS
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};
    use std::cmp::Reverse;
    use std::collections::{BinaryHeap, HashSet};

    /// Huffman's own algorithm: the total cost and the depth of the tree.
    fn textbook(frequencies: &[u64]) -> (u64, usize) {
        let mut heap: BinaryHeap<_> = frequencies.iter().map(|&f| Reverse((f, 0))).collect();
        while heap.len() == 1 || (heap.len() - 1) % 127 != 0 {
            heap.push(Reverse((0, 0)));
        }
        let mut cost = 0;
        while heap.len() > 1 {
            let children: Vec<_> = (0..128).map(|_| heap.pop().unwrap().0).collect();
            let weight: u64 = children.iter().map(|c| c.0).sum();
            cost += weight;
            heap.push(Reverse((weight, children.iter().map(|c| c.1).max().unwrap() + 1)));
        }
        (cost, heap.pop().unwrap().0.1)
    }

    fn cost(frequencies: &[u64], counts: [u32; LEVELS]) -> u64 {
        let lengths = (1..).zip(counts).flat_map(|(length, n)| (0..n).map(move |_| length));
        frequencies.iter().zip(lengths).map(|(f, length)| f * length).sum()
    }

    #[test]
    fn the_code_is_as_short_as_huffmans() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut depths = HashSet::new();
        for tokens in [1, 2, 128, 129, 255, 256, 700, 16_384, 16_385, 40_000] {
            for skew in [0.0, 0.7, 1.0, 1.6, 2.2] {
                let mut frequencies: Vec<u64> = (1..=tokens)
                    .map(|i| (1e12 / f64::from(i).powf(skew)) as u64 + rng.random_range(0..9))
                    .collect();
                frequencies.sort_by_key(|&f| Reverse(f));
                let counts = level_counts(&frequencies);
                assert_eq!(counts.iter().sum::<u32>(), tokens);
                assert!(Code::new(counts).is_some());
                let (optimum, depth) = textbook(&frequencies);
                depths.insert(depth);
                if depth <= LEVELS {
                    assert_eq!(cost(&frequencies, counts), optimum, "{tokens} {skew}");
                }
            }
        }
        assert!((1..=LEVELS).all(|depth| depths.contains(&depth)));
    }

    #[test]
    fn a_tree_deeper_than_four_is_flattened() {
        let frequencies: Vec<u64> = (0..6).rev().flat_map(|tier| [300u64.pow(tier); 127]).collect();
        assert!(textbook(&frequencies).1 > LEVELS);
        let counts = level_counts(&frequencies);
        assert_eq!(counts.iter().sum::<u32>(), 6 * 127);
        assert!(Code::new(counts).is_some());
    }

    #[test]
    fn codewords_are_prefix_free_and_map_back_to_their_ranks() {
        let counts = [100, 3000, 900, 5000];
        let code = Code::new(counts).unwrap();
        let mut seen = HashSet::new();
        for rank in (0..9000).rev() {
            let codeword = code.codeword(rank).unwrap();
            assert_eq!(from_bytes(&to_bytes(codeword)), Some(codeword));
            assert_eq!(code.rank(codeword), Some(rank));
            for cut in 0..codeword.length {
                assert!(!seen.contains(&(codeword.value >> (7 * cut), codeword.length - cut)));
            }
            seen.insert((codeword.value, codeword.length));
        }
        assert_eq!(code.codeword(9000), None);
    }

    #[test]
    fn a_code_holds_two_to_the_28_tokens_and_no_more() {
        assert!(Code::new([0, 0, 0, 1 << 28]).is_some());
        assert!(Code::new([0, 0, 0, (1 << 28) + 1]).is_none());
        assert!(Code::new([128, 1, 0, 0]).is_none());
    }
}
