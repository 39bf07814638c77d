//! Elias-Fano coding of a short increasing sequence, with direct access to any element.
//!
//! The first value is kept by the caller. The smallest gap is subtracted from every gap: words in
//! prose are at least two codewords apart, which brings the cost under two bits a word.
//!
//! Layout: the smallest gap (Cb), the width of the low parts (one byte), the low parts, padding to
//! a byte, then the high parts in unary. Bits fill each byte from the lowest.

use super::cb;

/// Low parts are read with one unaligned 64-bit load, which leaves room for this many bits.
const MAX_LOW_BITS: u32 = 56;

pub(crate) fn encode(values: &[u64], out: &mut Vec<u8>) {
    let gap = values.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(0);
    let excess = |i: usize| values[i] - values[0] - i as u64 * gap;
    let count = values.len();
    let largest = excess(count - 1);
    let width = (0..=MAX_LOW_BITS)
        .min_by_key(|&width| u64::from(width) * count as u64 + (largest >> width))
        .unwrap_or(0) as usize;
    cb::put(out, gap);
    out.push(width as u8);
    let lows = out.len();
    let highs = lows + (count * width).div_ceil(8);
    let end = highs + (count + (largest >> width) as usize).div_ceil(8);
    out.resize(end + 8, 0);
    for i in 0..count {
        if width > 0 {
            let at = lows + i * width / 8;
            let low = excess(i) & ((1 << width) - 1);
            let merged = load(out, at) | low << (i * width % 8);
            out[at..at + 8].copy_from_slice(&merged.to_le_bytes());
        }
        let bit = i + (excess(i) >> width) as usize;
        out[highs + bit / 8] |= 1 << (bit % 8);
    }
    out.truncate(end);
}

/// How far element `index` of a sequence of `count` is from the first.
#[inline]
pub(crate) fn offset(bytes: &[u8], count: usize, index: usize) -> Option<u64> {
    let mut reader = cb::Reader(bytes);
    let gap = reader.u64()?;
    let width = usize::from(reader.take(1)?[0]).min(MAX_LOW_BITS as usize);
    let lows = reader.take((count * width).div_ceil(8))?;
    let low = match width {
        0 => 0,
        _ => load(lows, index * width / 8) >> (index * width % 8) & ((1 << width) - 1),
    };
    let high = (select(reader.0, index as u32)? - index) as u64;
    gap.checked_mul(index as u64)?.checked_add(high << width | low)
}

/// Eight bytes from `at` as a little-endian number, with zeros past the end.
#[inline]
pub(crate) fn load(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&chunk) => u64::from_le_bytes(chunk),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The index of the set bit that has `skip` set bits before it.
#[inline]
fn select(bytes: &[u8], skip: u32) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("popcnt") && is_x86_feature_detected!("bmi2") {
        #[target_feature(enable = "popcnt,bmi2")]
        fn with_deposit(bytes: &[u8], skip: u32) -> Option<usize> {
            select_with(bytes, skip, |word, skip| {
                std::arch::x86_64::_pdep_u64(1 << skip, word).trailing_zeros()
            })
        }
        // SAFETY: the processor has these features. Every hit of a search comes through here twice.
        #[allow(unsafe_code)]
        return unsafe { with_deposit(bytes, skip) };
    }
    select_with(bytes, skip, select_in_word)
}

#[inline(always)]
fn select_with(bytes: &[u8], mut skip: u32, in_word: impl Fn(u64, u32) -> u32) -> Option<usize> {
    for at in (0..bytes.len()).step_by(8) {
        let word = load(bytes, at);
        match skip.checked_sub(word.count_ones()) {
            Some(rest) => skip = rest,
            None => return Some(at * 8 + in_word(word, skip) as usize),
        }
    }
    None
}

fn select_in_word(word: u64, skip: u32) -> u32 {
    let below = |bit: u32| (word & ((1 << bit) - 1)).count_ones();
    [32, 16, 8, 4, 2, 1]
        .into_iter()
        .fold(0, |bit, step| if below(bit + step) <= skip { bit + step } else { bit })
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};

    #[test]
    fn the_portable_select_finds_each_set_bit() {
        for word in [1, 1 << 63, u64::MAX, 0x8421_0f00_5a5a_0003] {
            let expected = (0..64).filter(|bit| word >> bit & 1 == 1);
            assert!((0..word.count_ones()).map(|skip| select_in_word(word, skip)).eq(expected));
        }
    }

    #[test]
    fn every_element_is_found_at_any_density() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for count in [1, 2, 63, 64, 65, 256] {
            for gaps in [1..2, 2..5, 1..40, 1..1 << 33] {
                let mut values = vec![rng.random_range(0..1u64 << 40)];
                for i in 1..count {
                    values.push(values[i - 1] + rng.random_range(gaps.clone()));
                }
                let mut bytes = vec![0xff];
                encode(&values, &mut bytes);
                for (i, value) in values.iter().enumerate() {
                    assert_eq!(offset(&bytes[1..], count, i), Some(value - values[0]));
                }
            }
        }
    }
}
