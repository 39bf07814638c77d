//! Whole 64-bit words out of byte strings.

/// Eight bytes from `at` as a little-endian number, with zeros past the end.
#[inline]
pub(crate) fn load(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&chunk) => u64::from_le_bytes(chunk),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The index of the set bit that has `skip` set bits before it. Bits fill each byte from the lowest.
#[inline]
pub(crate) fn select(bytes: &[u8], skip: u32) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("popcnt") && is_x86_feature_detected!("bmi2") {
        #[target_feature(enable = "popcnt,bmi2")]
        fn with_deposit(bytes: &[u8], skip: u32) -> Option<usize> {
            // Depositing a lone bit into the word's set bits leaves only the one that is wanted.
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
        if skip < word.count_ones() {
            return Some(at * 8 + in_word(word, skip) as usize);
        }
        skip -= word.count_ones();
    }
    None
}

/// A binary search for the highest bit that has at most `skip` set bits below it.
fn select_in_word(word: u64, skip: u32) -> u32 {
    let ones_below = |bit: u32| (word & ((1 << bit) - 1)).count_ones();
    let mut bit = 0;
    for step in [32, 16, 8, 4, 2, 1] {
        if ones_below(bit + step) <= skip {
            bit += step;
        }
    }
    bit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portable_select_finds_each_set_bit() {
        for word in [1, 1 << 63, u64::MAX, 0x8421_0f00_5a5a_0003] {
            let expected = (0..64).filter(|bit| word >> bit & 1 == 1);
            assert!((0..word.count_ones()).map(|skip| select_in_word(word, skip)).eq(expected));
        }
    }
}
