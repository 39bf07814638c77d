//! The [`Range`] of an ordered type's values, as far as its bounds and its digits together say.

use std::ops::RangeInclusive;

use crate::names::Scope;
use crate::simple::{Bound, Decimal, Digits, End, I128_DIGITS, Primitive, Simple, Value};

pub(super) struct Range {
    lower: Option<Bound>,
    upper: Option<Bound>,
    digits: Digits,
}

impl Range {
    pub(super) fn of(simple: &Simple) -> Self {
        Self {
            lower: tightest(simple, End::Lower),
            upper: tightest(simple, End::Upper),
            digits: simple.digits,
        }
    }

    /// Its values, if they are whole numbers between two bounds.
    pub(super) fn integers(&self) -> Option<RangeInclusive<i128>> {
        if self.digits.fraction > 0 {
            return None;
        }
        let (lower, upper) = self.decimal_ends()?;
        Some(lower.scaled(0)?.floor..=upper.scaled(0)?.floor)
    }

    /// Whether all its values are inside the bounds of a type whose primitive is `theirs`. If they
    /// `are_rounded` on the way, a value that is short of an exclusive bound may reach it.
    pub(super) fn is_within_bounds(&self, new: &Simple, theirs: Primitive, are_rounded: bool) -> bool {
        new.bounds.iter().all(|their_bound| {
            let our_bound = if their_bound.end == End::Lower { &self.lower } else { &self.upper };
            let Some(our_bound) = our_bound else { return false };
            // Rounding keeps the order, so the old bound as the new type reads it bounds all the rest.
            let Some(value) = theirs.parse(&our_bound.text, &Scope::default()) else { return false };
            their_bound.admits_all_within(&value, our_bound.is_inclusive || are_rounded)
        })
    }

    pub(super) fn is_within_digits(&self, limits: Digits) -> bool {
        let places = self.digits.places();
        let mut total = self.digits.total;
        if let Some((lower, upper)) = self.decimal_ends() {
            let before_point = lower.whole_digits().max(upper.whole_digits());
            total = total.min(before_point.saturating_add(places));
        }
        total <= limits.total && places <= limits.fraction
    }

    fn decimal_ends(&self) -> Option<(&Decimal<'_>, &Decimal<'_>)> {
        Some((self.lower.as_ref()?.value.as_decimal()?, self.upper.as_ref()?.value.as_decimal()?))
    }
}

/// A type's bound at one end, with what its digits add: a step between values, and a limit on their size.
fn tightest(simple: &Simple, end: End) -> Option<Bound> {
    let stated = simple
        .bounds
        .at(end)
        .map(|bound| outermost_step(bound, simple.digits.places()).unwrap_or_else(|| bound.clone()));
    let Some(by_size) = all_nines(simple.digits.total, end) else { return stated };
    Some(stated.filter(|stated| by_size.admits(&stated.value)).unwrap_or(by_size))
}

/// The last number of so many places that a bound on decimals admits, as a bound.
fn outermost_step(bound: &Bound, places: u64) -> Option<Bound> {
    let scaled = bound.value.as_decimal()?.scaled(places)?;
    let step = match bound.end {
        End::Lower if !scaled.is_exact || !bound.is_inclusive => scaled.floor + 1,
        End::Upper if scaled.is_exact && !bound.is_inclusive => scaled.floor - 1,
        End::Lower | End::Upper => scaled.floor,
    };
    Some(inclusive(Decimal::unscaled(step, places), bound.end))
}

/// The bound that a limit on the total digits implies, unless it is too large to work out.
fn all_nines(digits: u64, end: End) -> Option<Bound> {
    if digits >= I128_DIGITS {
        return None;
    }
    let greatest = 10i128.pow(digits as u32) - 1;
    let number = if end == End::Lower { -greatest } else { greatest };
    Some(inclusive(Decimal::unscaled(number, 0), end))
}

fn inclusive(number: Decimal<'static>, end: End) -> Bound {
    Bound { end, text: number.to_string(), value: Value::Decimal(number), is_inclusive: true }
}
