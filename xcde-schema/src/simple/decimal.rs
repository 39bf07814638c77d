//! Decimal numbers of any length, kept as their digits.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

/// Without leading or trailing zeros, so equal numbers are equal values. Zero is not negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Decimal<'a> {
    is_negative: bool,
    whole: Cow<'a, str>,
    fraction: Cow<'a, str>,
}

impl<'a> Decimal<'a> {
    #[inline]
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (whole, rest) = digits.split_at(digits.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
        if whole.is_empty() && fraction.is_empty() || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        let is_negative = text.starts_with('-') && !(whole.is_empty() && fraction.is_empty());
        Some(Self { is_negative, whole: whole.into(), fraction: fraction.into() })
    }

    pub(crate) fn into_owned(self) -> Decimal<'static> {
        Decimal {
            is_negative: self.is_negative,
            whole: self.whole.into_owned().into(),
            fraction: self.fraction.into_owned().into(),
        }
    }

    pub(crate) fn total_digits(&self) -> u64 {
        (self.whole.len() + self.fraction.len()) as u64
    }

    pub(crate) fn fraction_digits(&self) -> u64 {
        self.fraction.len() as u64
    }

    /// The greatest multiple of 10^-places that is not above it, as that multiple; and whether that is exact.
    pub(crate) fn scaled(&self, places: u64) -> Option<(i128, bool)> {
        let places =
            usize::try_from(places).ok().filter(|places| places.saturating_add(self.whole.len()) < 38)?;
        let size: i128 = format!("0{}{:0<places$.places$}", self.whole, self.fraction).parse().ok()?;
        let is_exact = self.fraction.len() <= places;
        Some((if self.is_negative { -size - i128::from(!is_exact) } else { size }, is_exact))
    }

    /// A multiple of 10^-places.
    pub(crate) fn unscaled(multiple: i128, places: u64) -> Decimal<'static> {
        let digits = format!("{:0>width$}", multiple.unsigned_abs(), width = places as usize + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places as usize);
        Decimal {
            is_negative: multiple < 0,
            whole: whole.trim_start_matches('0').to_owned().into(),
            fraction: fraction.trim_end_matches('0').to_owned().into(),
        }
    }

    #[inline]
    pub(crate) fn compare(&self, other: &Decimal<'_>) -> Ordering {
        let size = (self.whole.len(), &*self.whole, &*self.fraction).cmp(&(
            other.whole.len(),
            &other.whole,
            &other.fraction,
        ));
        other.is_negative.cmp(&self.is_negative).then(if self.is_negative { size.reverse() } else { size })
    }
}

impl fmt::Display for Decimal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { "-" } else { "" };
        let point = if self.fraction.is_empty() { "" } else { "." };
        write!(f, "{sign}{:0>1}{point}{}", self.whole, self.fraction)
    }
}
