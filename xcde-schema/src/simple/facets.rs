//! The facets that limit a type's values: an [`Enumeration`], [`Lengths`], [`Digits`], and [`Bounds`], which
//! are a [`Bound`] at either [`End`].

use std::cmp::Ordering;

use foldhash::HashSet;

use super::value::Value;

#[derive(Debug, Default)]
pub(crate) struct Enumeration {
    /// Those of its values. See [`Value::key`].
    pub keys: HashSet<String>,
    /// As they are written.
    pub texts: Vec<String>,
}

impl Enumeration {
    pub(crate) fn single(key: &str, text: &str) -> Self {
        Self { keys: HashSet::from_iter([key.to_owned()]), texts: vec![text.to_owned()] }
    }
}

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lengths {
    pub min: u64,
    pub max: u64,
}

impl Lengths {
    pub(crate) const ANY: Self = Self::at_least(0);

    pub(crate) const fn at_least(min: u64) -> Self {
        Self { min, max: u64::MAX }
    }

    #[inline]
    pub(crate) fn contains(self, length: u64) -> bool {
        self.min <= length && length <= self.max
    }

    pub(crate) fn is_within(self, outer: Self) -> bool {
        outer.min <= self.min && self.max <= outer.max
    }
}

/// The most digits that a decimal may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Digits {
    pub total: u64,
    pub fraction: u64,
}

impl Digits {
    pub(crate) const ANY: Self = Self { total: u64::MAX, fraction: u64::MAX };

    /// The most that can be after the point, by either limit.
    pub(crate) fn places(self) -> u64 {
        self.total.min(self.fraction)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Lower,
    Upper,
}

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub end: End,
    pub value: Value<'static>,
    pub text: String,
    pub is_inclusive: bool,
}

impl Bound {
    /// A value that cannot be compared with it is not admitted.
    #[inline]
    pub(crate) fn admits(&self, value: &Value<'_>) -> bool {
        match value.compare(&self.value) {
            Some(Ordering::Equal) => self.is_inclusive,
            Some(Ordering::Greater) => self.end == End::Lower,
            Some(Ordering::Less) => self.end == End::Upper,
            None => false,
        }
    }

    /// Whether it admits all that another bound at the same end does.
    pub(crate) fn admits_all_within(&self, value: &Value<'_>, is_inclusive: bool) -> bool {
        self.admits(value) || (!is_inclusive && value.compare(&self.value) == Some(Ordering::Equal))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Bounds {
    lower: Option<Bound>,
    upper: Option<Bound>,
}

impl Bounds {
    #[inline]
    pub(crate) fn at(&self, end: End) -> Option<&Bound> {
        match end {
            End::Lower => self.lower.as_ref(),
            End::Upper => self.upper.as_ref(),
        }
    }

    pub(super) fn set(&mut self, bound: Bound) {
        match bound.end {
            End::Lower => self.lower = Some(bound),
            End::Upper => self.upper = Some(bound),
        }
    }

    /// The lower first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Bound> {
        self.lower.iter().chain(&self.upper)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lower.is_none() && self.upper.is_none()
    }
}
