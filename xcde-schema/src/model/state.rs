//! Where a word may have got to in a counting machine.
//!
//! A [`State`] is a set of [`Place`]s. Each is a leaf and, for each counted particle around it, a [`Counter`]
//! of how many more rounds it needs and allows. Places that differ in one such range are merged, which keeps
//! the set small even for `(a{1,2}){1000000}`.

use smallvec::SmallVec;

use crate::types::UNBOUNDED;

/// The range of the numbers of rounds that may still come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Counter {
    pub needed: u64,
    pub allowed: u64,
}

impl Counter {
    /// The counter once another round has begun, if one may.
    pub(super) fn after_round(self) -> Option<Self> {
        let allowed = if self.allowed == UNBOUNDED { UNBOUNDED } else { self.allowed.checked_sub(1)? };
        Some(Self { needed: self.needed.saturating_sub(1), allowed })
    }

    fn covers(self, other: Self) -> bool {
        self.needed <= other.needed && other.allowed <= self.allowed
    }

    /// Whether the two ranges have no gap between them.
    fn touches(self, other: Self) -> bool {
        self.needed.max(other.needed) <= self.allowed.min(other.allowed).saturating_add(1)
    }

    /// The smallest range around both.
    fn join(self, other: Self) -> Self {
        Self { needed: self.needed.min(other.needed), allowed: self.allowed.max(other.allowed) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub node: usize,
    /// The outermost first.
    pub counters: SmallVec<[Counter; 2]>,
}

impl Place {
    /// Whether the counted particles may end, apart from the `kept` outermost ones.
    pub(super) fn may_leave(&self, kept: usize) -> bool {
        self.counters[kept..].iter().all(|counter| counter.needed == 0)
    }

    /// Whether the smallest ranges around both hold nothing that neither does.
    fn may_merge_with(&self, other: &Self) -> bool {
        if self.node != other.node {
            return false;
        }
        let pairs = || self.counters.iter().zip(&other.counters);
        let mut differences = pairs().filter(|(ours, theirs)| ours != theirs);
        if let Some((ours, theirs)) = differences.next()
            && differences.next().is_none()
        {
            return ours.touches(*theirs);
        }
        pairs().all(|(ours, theirs)| ours.covers(*theirs))
            || pairs().all(|(ours, theirs)| theirs.covers(*ours))
    }
}

/// It is empty before the first symbol. For an interleaving, it is one place with a counter for each leaf.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(super) places: Vec<Place>,
}

impl State {
    pub(crate) fn clear(&mut self) {
        self.places.clear();
    }

    /// About how many numbers it holds.
    pub(crate) fn weight(&self) -> usize {
        const PER_PLACE: usize = 4;
        const PER_COUNTER: usize = 2;
        self.places.iter().map(|place| PER_PLACE + PER_COUNTER * place.counters.len()).sum()
    }

    /// Adds a place, merged with those with which it makes one place.
    pub(super) fn insert(&mut self, mut place: Place) {
        // A merged place is wider, and so may merge with one that it did not before.
        while let Some(index) = self.places.iter().position(|other| place.may_merge_with(other)) {
            let other = self.places.swap_remove(index);
            for (ours, theirs) in place.counters.iter_mut().zip(other.counters) {
                *ours = ours.join(theirs);
            }
        }
        self.places.push(place);
    }
}
