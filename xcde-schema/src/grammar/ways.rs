//! A set of the [`Ways`] in which one thing can stand in for another: those that a derivation uses, or those
//! that a declaration blocks.

use std::ops::{BitOr, BitOrAssign};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Ways(u8);

impl Ways {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const EXTENSION: Self = Self(1 << 0);
    pub(crate) const RESTRICTION: Self = Self(1 << 1);
    pub(crate) const SUBSTITUTION: Self = Self(1 << 2);
    pub(crate) const ALL: Self = Self(u8::MAX);

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Ways {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Ways {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
