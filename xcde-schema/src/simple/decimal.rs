//! A [`Decimal`] is a number of any length, kept as its digits. A short one can be [`Scaled`] to a whole
//! number, for arithmetic.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

/// A number of fewer digits than this fits in an `i128`, and so does the sum or difference of two.
pub(crate) const I128_DIGITS: u64 = 38;

/// Without leading or trailing zeros, so equal numbers are equal values. Zero is not negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Decimal<'a> {
    is_negative: bool,
    whole: Cow<'a, str>,
    fraction: Cow<'a, str>,
}

/// A decimal with its point moved to the right.
pub(crate) struct Scaled {
    /// The greatest whole number that is not above it.
    pub floor: i128,
    pub is_exact: bool,
}

impl<'a> Decimal<'a> {
    #[inline]
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
        let has_digits = !whole.is_empty() || !fraction.is_empty();
        if !has_digits || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        let is_zero = whole.is_empty() && fraction.is_empty();
        Some(Self {
            is_negative: text.starts_with('-') && !is_zero,
            whole: whole.into(),
            fraction: fraction.into(),
        })
    }

    pub(crate) fn into_owned(self) -> Decimal<'static> {
        Decimal {
            is_negative: self.is_negative,
            whole: self.whole.into_owned().into(),
            fraction: self.fraction.into_owned().into(),
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.is_negative
    }

    pub(crate) fn whole_digits(&self) -> u64 {
        self.whole.len() as u64
    }

    pub(crate) fn fraction_digits(&self) -> u64 {
        self.fraction.len() as u64
    }

    pub(crate) fn total_digits(&self) -> u64 {
        self.whole_digits() + self.fraction_digits()
    }

    /// It times 10^places, unless that has too many digits.
    pub(crate) fn scaled(&self, places: u64) -> Option<Scaled> {
        if places.saturating_add(self.whole_digits()) >= I128_DIGITS {
            return None;
        }
        let places = places as usize;
        // The fraction is cut or padded to `places` digits. The first 0 is for when there is no other digit.
        let magnitude: i128 = format!("0{}{:0<places$.places$}", self.whole, self.fraction).parse().ok()?;
        let is_exact = self.fraction.len() <= places;
        let floor = if self.is_negative { -magnitude - i128::from(!is_exact) } else { magnitude };
        Some(Scaled { floor, is_exact })
    }

    /// A whole number divided by 10^places.
    pub(crate) fn unscaled(number: i128, places: u64) -> Decimal<'static> {
        let places = places as usize;
        let digits = format!("{:0>places$}", number.unsigned_abs());
        let (whole, fraction) = digits.split_at(digits.len() - places);
        Decimal {
            is_negative: number < 0,
            whole: whole.trim_start_matches('0').to_owned().into(),
            fraction: fraction.trim_end_matches('0').to_owned().into(),
        }
    }

    #[inline]
    pub(crate) fn compare(&self, other: &Decimal<'_>) -> Ordering {
        if self.is_negative != other.is_negative {
            return if self.is_negative { Ordering::Less } else { Ordering::Greater };
        }
        // With no leading zeros, the longer whole part is the greater. After that, digits compare as text.
        let by_magnitude = (self.whole.len().cmp(&other.whole.len()))
            .then_with(|| self.whole.cmp(&other.whole))
            .then_with(|| self.fraction.cmp(&other.fraction));
        if self.is_negative { by_magnitude.reverse() } else { by_magnitude }
    }
}

impl fmt::Display for Decimal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { "-" } else { "" };
        let whole = if self.whole.is_empty() { "0" } else { &self.whole };
        let point = if self.fraction.is_empty() { "" } else { "." };
        write!(f, "{sign}{whole}{point}{}", self.fraction)
    }
}
