//! Continuation-bit (Cb) integers: seven bits a byte, lowest first, with the top bit set on every
//! byte but the last. Byte strings are a Cb length followed by the bytes.

/// The most bytes that one integer takes: 64 bits, seven at a time.
pub(crate) const MAX_LEN: usize = 10;
/// Set on a byte that another follows.
const MORE: u8 = 0x80;

/// The number of integers that end in these bytes.
pub(crate) fn count(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte < MORE).count()
}

#[inline]
pub(crate) fn put(out: &mut Vec<u8>, mut value: u64) {
    while value >= u64::from(MORE) {
        out.push(value as u8 | MORE);
        value >>= 7;
    }
    out.push(value as u8);
}

pub(crate) fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Decodes a block of integers into their running sums from `base`, and tells how many there were.
/// It has no branch on an integer's length, which no processor can predict. `N` is a power of two, and
/// the result is nonsense, though harmless, if the block has more integers than that.
#[inline]
pub(crate) fn sums<const N: usize>(bytes: &[u8], base: u64, out: &mut [u64; N]) -> usize {
    let (count, done) = super::cb_vectors::sums(bytes, base, out);
    sums_after(&bytes[done..], count, out.get(count.wrapping_sub(1)).copied().unwrap_or(base), out)
}

/// The same one byte at a time, for the integers after the first `count`.
#[inline]
fn sums_after<const N: usize>(bytes: &[u8], mut count: usize, mut sum: u64, out: &mut [u64; N]) -> usize {
    let mut scale = 1u64;
    for &byte in bytes {
        let is_last = byte < MORE;
        sum = sum.wrapping_add(u64::from(byte & !MORE).wrapping_mul(scale));
        // A partial sum is stored too, and the integer's next byte overwrites it.
        out[count % N] = sum;
        count += usize::from(is_last);
        scale = std::hint::select_unpredictable(is_last, 1, scale << 7);
    }
    count.min(N)
}

/// Reads from the front of a slice. Every method gives `None` on truncated or overlong input.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What has not been read yet.
    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub(crate) fn u64(&mut self) -> Option<u64> {
        let mut value = 0;
        for (i, &byte) in self.0.iter().take(MAX_LEN).enumerate() {
            value |= u64::from(byte & !MORE) << (7 * i);
            if byte < MORE {
                self.0 = &self.0[i + 1..];
                return Some(value);
            }
        }
        None
    }

    /// An integer that must fit the type asked for.
    #[inline]
    pub(crate) fn int<T: TryFrom<u64>>(&mut self) -> Option<T> {
        T::try_from(self.u64()?).ok()
    }

    pub(crate) fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    pub(crate) fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.int()?;
        self.take(len)
    }

    pub(crate) fn str(&mut self) -> Option<&'a str> {
        std::str::from_utf8(self.bytes()?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_around_every_power_of_two_come_back() {
        let values: Vec<u64> = (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit]).chain([u64::MAX]).collect();
        let mut bytes = Vec::new();
        for &value in &values {
            put(&mut bytes, value);
        }
        let mut reader = Reader(&bytes);
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| reader.u64())), values);
    }

    #[test]
    fn the_low_bits_come_first() {
        let mut bytes = Vec::new();
        put(&mut bytes, 300);
        assert_eq!(bytes, [0xac, 0x02]);
    }

    #[test]
    fn truncated_and_endless_integers_are_refused() {
        assert_eq!(Reader(&[0x80]).u64(), None);
        assert_eq!(Reader(&[0x80; 20]).u64(), None);
        assert_eq!(Reader(&[5, 1, 2]).bytes(), None);
    }
}
