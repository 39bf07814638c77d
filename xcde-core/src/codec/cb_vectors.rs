//! Running sums of Cb integers, eight bytes at a time, on a processor that has the instructions.

/// Decodes the first integers of a block. Gives their number and their bytes, which may be none.
#[inline]
pub(super) fn sums(bytes: &[u8], base: u64, out: &mut [u64]) -> (usize, usize) {
    #[cfg(target_arch = "x86_64")]
    if bytes.len() >= 16
        && is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
    {
        // SAFETY: the processor has these features. Every entry of a list that a search reads comes through here.
        #[allow(unsafe_code)]
        return unsafe { x86::sums(bytes, base, out) };
    }
    let _ = (bytes, base, out);
    (0, 0)
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    const TOP_BITS: u64 = 0x8080_8080_8080_8080;
    const LANE_NUMBERS: u64 = 0x0706_0504_0302_0100;
    /// So many integers of three bytes have a sum that fits a lane.
    const MAX_COUNT: usize = 1 << 11;

    /// Each byte gets a lane, and is shifted to its place in its integer. The sums of the lanes so far are then right at
    /// each integer's last byte, and those lanes are kept. It stops at an integer of more than three bytes.
    #[target_feature(enable = "avx2,bmi2,popcnt")]
    pub(super) fn sums(bytes: &[u8], base: u64, out: &mut [u64]) -> (usize, usize) {
        let widen = |eight: u64| _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(eight as i64));
        let base = _mm256_set1_epi64x(base as i64);
        let mut sum_before = _mm256_setzero_si256();
        let mut more_before = 0u64;
        let mut count = 0;
        let mut done = 0;
        for &chunk in bytes.as_chunks::<8>().0.iter().take(MAX_COUNT / 8) {
            let word = u64::from_le_bytes(chunk);
            let more = word & TOP_BITS;
            let is_second = more << 8 | more_before >> 56;
            let is_third = is_second & (more << 16 | more_before >> 48);
            let Some(room) = out.get_mut(count..count + 8).filter(|_| more & is_third == 0) else { break };

            let shifts = ((is_second >> 7) + (is_third >> 7)) * 7;
            let mut sums = _mm256_sllv_epi32(widen(word & !TOP_BITS), widen(shifts));
            sums = _mm256_add_epi32(sums, _mm256_slli_si256::<4>(sums));
            sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
            let half_sums = _mm256_shuffle_epi32::<0xff>(sums);
            sums = _mm256_add_epi32(sums, _mm256_permute2x128_si256::<0x08>(half_sums, half_sums));
            let chunk_sum = _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(7));
            sums = _mm256_add_epi32(sums, sum_before);
            sum_before = _mm256_add_epi32(sum_before, chunk_sum);

            let last_bytes = !word & TOP_BITS;
            let kept =
                _mm256_permutevar8x32_epi32(sums, widen(_pext_u64(LANE_NUMBERS, (last_bytes >> 7) * 0xff)));
            let halves = [_mm256_castsi256_si128(kept), _mm256_extracti128_si256::<1>(kept)];
            for (four, half) in room.as_chunks_mut::<4>().0.iter_mut().zip(halves) {
                let wide = _mm256_add_epi64(_mm256_cvtepu32_epi64(half), base);
                // SAFETY: four integers are the size of the vector, and this store needs no alignment.
                #[allow(unsafe_code)]
                unsafe {
                    _mm256_storeu_si256(four.as_mut_ptr().cast(), wide);
                }
            }
            count += last_bytes.count_ones() as usize;
            done += 8;
            more_before = more;
        }
        // The bytes of an unfinished integer are left.
        let unfinished = (!more_before & TOP_BITS).leading_zeros() as usize / 8;
        (count, done - unfinished)
    }
}

#[cfg(test)]
mod tests {
    use crate::codec::cb;

    #[test]
    fn the_sums_are_those_of_the_integers() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..3000 {
            let most_bits = [7, 14, 21, 22, 40][random.usize(..5)];
            let base = random.u64(..1 << 50);
            let mut bytes = Vec::new();
            let mut expected = Vec::new();
            for _ in 0..random.usize(..=128) {
                let bits = random.u32(..=most_bits);
                let value = random.u64(..1 << bits);
                cb::put(&mut bytes, value);
                expected.push(expected.last().unwrap_or(&base) + value);
            }
            let mut sums = [0; 128];
            let count = cb::sums(&bytes, base, &mut sums);
            assert_eq!(sums[..count], expected);
        }
    }
}
