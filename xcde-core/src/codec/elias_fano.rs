//! Elias-Fano coding of a short increasing sequence, with direct access to any element.
//!
//! The first value is kept by the caller. The smallest gap is subtracted from every gap: words in
//! prose are at least two codewords apart, which brings the cost under two bits a word.
//!
//! Layout: the smallest gap (Cb), the width of the low parts (one byte), the low parts, padding to
//! a byte, then the high parts in unary. Bits fill each byte from the lowest.

use super::bits::{load, select};
use super::cb;

/// Low parts are read with one unaligned 64-bit load, which leaves room for this many bits.
const MAX_LOW_BITS: u32 = 56;

/// Appends the code of one or more values.
pub(crate) fn encode(values: &[u64], out: &mut Vec<u8>) {
    let count = values.len();
    let gap = values.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(0);
    let excess = |i: usize| values[i] - values[0] - i as u64 * gap;
    let largest = excess(count - 1);
    let bits_at_width = |&width: &u32| u64::from(width) * count as u64 + (largest >> width);
    let width = (0..=MAX_LOW_BITS).min_by_key(bits_at_width).unwrap_or(0) as usize;
    cb::put(out, gap);
    out.push(width as u8);

    let lows = out.len();
    let highs = lows + (count * width).div_ceil(8);
    let end = highs + (count + (largest >> width) as usize).div_ceil(8);
    // The spare bytes let the last low part be written as a whole word.
    out.resize(end + size_of::<u64>(), 0);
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
    let highs = reader.rest();
    let low = match width {
        0 => 0,
        _ => load(lows, index * width / 8) >> (index * width % 8) & ((1 << width) - 1),
    };
    let high = (select(highs, index as u32)? - index) as u64;
    gap.checked_mul(index as u64)?.checked_add(high << width | low)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};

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
