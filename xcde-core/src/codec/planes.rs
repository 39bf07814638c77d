//! A run of codewords, rearranged so that zlib does better on it.
//!
//! The first bytes of the codewords go in one plane and their other bytes in a second, since the two have little in
//! common. The single space between two words is left out of the first plane, and put back when it is read.

use super::cb;
use super::huffman::{LAST, LEVELS};

// The class of a first byte. The last three classes, two bits each, are a history.
const OTHER: u8 = 0;
const WORD: u8 = 1;
const SPACE: u8 = 2;
const TWO_WORDS: u8 = WORD << 2 | WORD;
const SPACED_WORDS: u8 = WORD << 4 | SPACE << 2 | WORD;

/// By history, the spaces to add before its last codeword. Adding one between two words and taking away one that
/// is there undo each other, so the same change serves to write and to read.
const SPACES_ADDED: [i8; 64] = {
    let mut added = [0; 64];
    let mut history = 0;
    while history < 64 {
        if history & 0xf == TWO_WORDS {
            added[history as usize] = 1;
        } else if history == SPACED_WORDS {
            added[history as usize] = -1;
        }
        history += 1;
    }
    added
};

#[derive(Clone, Debug)]
pub(crate) struct Planes {
    space: u8,
    /// By first byte.
    classes: [u8; 256],
}

impl Planes {
    /// `spacing` is the codeword of a space and then the first bytes that count as those of words, or is empty.
    pub(crate) fn new(spacing: &[u8]) -> Self {
        let mut planes = Self { space: 0, classes: [OTHER; 256] };
        if let [space @ LAST..=u8::MAX, words @ ..] = spacing {
            for &first in words {
                planes.classes[usize::from(first)] = WORD;
            }
            planes.space = *space;
            planes.classes[usize::from(*space)] = SPACE;
        }
        planes
    }

    /// Takes one more first byte into a history, and moves the end of the output past a space or back over one.
    #[inline(always)]
    fn toggle_space(&self, first: u8, history: &mut u8, out: &mut [u8], end: &mut usize) {
        *history = *history << 2 | self.classes[usize::from(first)];
        out[*end] = self.space;
        *end = end.wrapping_add_signed(SPACES_ADDED[usize::from(*history % 64)].into());
    }

    /// The two planes. The first starts with the length of the second. The bytes may start and end inside codewords.
    pub(crate) fn split(&self, bytes: &[u8]) -> [Vec<u8>; 2] {
        let mut plain_firsts = vec![0; bytes.len() + 1];
        let mut others = vec![0; bytes.len() + 1];
        let mut count = 0;
        let mut is_first = true;
        // Each byte is written to both planes and kept in one, since a branch could not be predicted.
        for (at, &byte) in bytes.iter().enumerate() {
            plain_firsts[count] = byte;
            others[at - count] = byte;
            count += usize::from(is_first);
            is_first = byte >= LAST;
        }
        others.truncate(bytes.len() - count);

        let mut firsts = Vec::new();
        cb::put(&mut firsts, others.len() as u64);
        let mut end = firsts.len();
        firsts.resize(end + 2 * count + 1, 0);
        let mut history = 0;
        for &first in &plain_firsts[..count] {
            self.toggle_space(first, &mut history, &mut firsts, &mut end);
            firsts[end] = first;
            end += 1;
        }
        firsts.truncate(end);
        [firsts, others]
    }

    /// The `len` bytes whose planes these are, end to end.
    pub(crate) fn join(&self, mut planes: Vec<u8>, len: usize) -> Option<Vec<u8>> {
        let mut reader = cb::Reader(&planes);
        let others_len: usize = reader.int()?;
        let others_start = planes.len().checked_sub(others_len)?;
        let firsts_start = planes.len() - reader.rest().len();
        let others_end = planes.len();
        // A codeword's other bytes are copied as if there were always the most.
        planes.extend([0; LEVELS]);
        let firsts = planes.get(firsts_start..others_start)?;

        // Where each codeword's other bytes start, and the end. Found first, so that the loop below waits for no load.
        let mut starts = vec![others_end as u32; others_len + 2];
        starts[0] = others_start as u32;
        let mut count = 1;
        for (after, &byte) in (others_start as u32 + 1..).zip(&planes[others_start..others_end]) {
            starts[count] = after;
            count += usize::from(byte >= LAST);
        }

        let mut bytes = vec![0; len + 2 * LEVELS];
        let mut end = 0;
        let mut history = 0;
        let mut taken = 0;
        let mut start = others_start;
        for &first in firsts {
            if end > len + 1 {
                return None;
            }
            self.toggle_space(first, &mut history, &mut bytes, &mut end);
            bytes[end] = first;
            bytes[end + 1..][..LEVELS].copy_from_slice(planes.get(start..start + LEVELS)?);
            taken += usize::from(first < LAST);
            let next = *starts.get(taken)? as usize;
            end += 1 + next - start;
            start = next;
        }
        bytes.truncate(len);
        (end == len).then_some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A_SPACE: u8 = 0xff;

    fn planes() -> Planes {
        Planes::new(&[A_SPACE, 0x01, 0x81])
    }

    #[test]
    fn a_space_between_words_is_stored_only_where_there_is_none() {
        let bytes = [0x81, A_SPACE, 0x01, 0x02, 0x83, 0x81, A_SPACE, 0x90];
        assert_eq!(
            planes().split(&bytes),
            [vec![2, 0x81, 0x01, A_SPACE, 0x81, A_SPACE, 0x90], vec![0x02, 0x83]]
        );
    }

    #[test]
    fn any_stretch_of_codewords_comes_back() {
        let codewords: [&[u8]; 6] =
            [&[A_SPACE], &[0x81], &[0x90], &[0x01, 0xff], &[0x02, 0x01, 0x81], &[0x01, 0, 0, 0x80]];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let stream: Vec<u8> = (0..12).flat_map(|_| codewords[random.usize(..6)]).copied().collect();
            let bytes = &stream[random.usize(..4)..stream.len() - random.usize(..4)];
            for planes in [planes(), Planes::new(&[])] {
                let stored = planes.split(bytes).concat();
                assert_eq!(planes.join(stored.clone(), bytes.len()).as_deref(), Some(bytes));
                assert_eq!(planes.join(stored, bytes.len() - 1), None);
            }
        }
    }

    #[test]
    fn no_bytes_make_joining_panic() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..20_000 {
            let stored =
                (0..random.usize(..12)).map(|_| [0, 1, 3, 0x81, A_SPACE][random.usize(..5)]).collect();
            let len = random.usize(..12);
            assert!(planes().join(stored, len).is_none_or(|bytes| bytes.len() == len));
        }
    }
}
