//! Sets of moments, a moment being a day in each of three dimensions.
//!
//! A [`Cell`] is a box of moments, and a [`Region`] is any number of cells. All the operations on regions are
//! one [`sweep`], with short cuts for the usual case that one region is a single cell or covers the other.

use std::ops::Range;

use super::days::{Day, Interval};
use crate::budget;
use crate::error::{Error, Result};

// The dimensions, as indexes in a cell. Transaction time is first, so that a region reads as one belief after
// another.
pub(super) const TRANSACTION: usize = 0;
pub(super) const VALID: usize = 1;
pub(super) const EFFICACY: usize = 2;
pub(super) const DIMENSIONS: usize = 3;

/// A box: an interval in each dimension.
pub(super) type Cell = [Interval; DIMENSIONS];
pub(super) const EVERYTHING: Cell = [Interval::ALWAYS; DIMENSIONS];

/// In one region. A few hundred boxes that cross each other could otherwise fill the memory.
const MAX_CELLS: usize = 1 << 18;

#[inline]
fn has_moments(cell: &Cell) -> bool {
    cell.iter().all(|interval| !interval.is_empty())
}

/// The moments that are in both cells, if there are any.
#[inline]
pub(super) fn meet(first: &Cell, second: &Cell) -> Option<Cell> {
    let cell = std::array::from_fn(|dimension| first[dimension].overlap(second[dimension]));
    has_moments(&cell).then_some(cell)
}

/// The least cell around both.
pub(super) fn hull(first: &Cell, second: &Cell) -> Cell {
    std::array::from_fn(|dimension| first[dimension].hull(second[dimension]))
}

/// Disjoint boxes in the one canonical form: the first dimension is cut wherever the rest changes and nowhere
/// else, each slab is cut likewise along the second, and so on. So equal sets are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Region {
    pub cells: Vec<Cell>,
}

impl From<Cell> for Region {
    fn from(cell: Cell) -> Self {
        if has_moments(&cell) { Self { cells: vec![cell] } } else { Self::default() }
    }
}

impl Region {
    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// A quick test that says yes only if it is so.
    fn plainly_covers(&self, other: &Self) -> bool {
        match &self.cells[..] {
            [only] => other.cells.iter().all(|cell| meet(only, cell) == Some(*cell)),
            _ => other.is_empty() || self == other,
        }
    }

    pub(super) fn and(&self, other: &Self) -> Result<Self> {
        if let ([ours], [theirs]) = (&self.cells[..], &other.cells[..]) {
            Ok(Self { cells: Vec::from_iter(meet(ours, theirs)) })
        } else if self.plainly_covers(other) {
            Ok(other.clone())
        } else if other.plainly_covers(self) {
            Ok(self.clone())
        } else {
            self.combine(other, Operation::Intersection)
        }
    }

    /// As [`Region::and`], and without a copy if nothing is cut off.
    pub(super) fn within(self, other: &Self) -> Result<Self> {
        if other.plainly_covers(&self) { Ok(self) } else { self.and(other) }
    }

    pub(super) fn or(self, other: &Self) -> Result<Self> {
        if self.plainly_covers(other) {
            Ok(self)
        } else if other.plainly_covers(&self) {
            Ok(other.clone())
        } else {
            self.combine(other, Operation::Union)
        }
    }

    pub(super) fn minus(&self, other: &Self) -> Result<Self> {
        if other.plainly_covers(self) {
            Ok(Self::default())
        } else {
            self.combine(other, Operation::Difference)
        }
    }

    /// By pairs, since adding them one at a time would be quadratic.
    pub(super) fn union(mut regions: Vec<Self>) -> Result<Self> {
        while regions.len() > 1 {
            let mut round = std::mem::take(&mut regions).into_iter();
            while let Some(first) = round.next() {
                let second = round.next().unwrap_or_default();
                regions.push(first.or(&second)?);
            }
        }
        Ok(regions.pop().unwrap_or_default())
    }

    fn combine(&self, other: &Self, operation: Operation) -> Result<Self> {
        let mut cells = Vec::new();
        sweep(&self.cells, &other.cells, 0, operation, &mut cells)?;
        Ok(Self { cells })
    }
}

#[derive(Clone, Copy)]
enum Operation {
    Intersection,
    Union,
    Difference,
}

impl Operation {
    /// Whether a moment is in the result.
    fn keeps(self, is_in_left: bool, is_in_right: bool) -> bool {
        match self {
            Self::Intersection => is_in_left && is_in_right,
            Self::Union => is_in_left || is_in_right,
            Self::Difference => is_in_left && !is_in_right,
        }
    }
}

/// Stands for the next change along a dimension when there is none. It is after every day, and an open end
/// too.
const NO_CHANGE: Day = Day::MAX;

/// Goes along one dimension of some canonical cells. A slab is a run of cells with one interval there.
struct Slabs<'a> {
    dimension: usize,
    /// The first slab that has not been passed, and the cells after it.
    slab: &'a [Cell],
    later: &'a [Cell],
}

impl<'a> Slabs<'a> {
    fn new(cells: &'a [Cell], dimension: usize) -> Self {
        let slab = cells.chunk_by(|a, b| a[dimension] == b[dimension]).next().unwrap_or_default();
        Self { dimension, slab, later: &cells[slab.len()..] }
    }

    /// The cells that hold a day, and the next day on which that changes. The days must come in order.
    fn at(&mut self, day: Day) -> (&'a [Cell], Day) {
        while let Some(cell) = self.slab.first() {
            let Interval { from, until } = cell[self.dimension];
            if until <= day {
                *self = Self::new(self.later, self.dimension);
            } else if from <= day {
                return (self.slab, until);
            } else {
                return (&[], from);
            }
        }
        (&[], NO_CHANGE)
    }
}

/// Appends the combination of two regions over the dimensions from `dimension` on. The caller sets the
/// earlier ones. It recurses once for each dimension.
fn sweep(
    left: &[Cell],
    right: &[Cell],
    dimension: usize,
    operation: Operation,
    out: &mut Vec<Cell>,
) -> Result<()> {
    let is_kept = operation.keeps(!left.is_empty(), !right.is_empty());
    if dimension == DIMENSIONS {
        if is_kept {
            out.push(EVERYTHING);
        }
        return Ok(());
    }
    // A side that is empty here is empty in all the later dimensions too, so nothing could come of going on.
    if !is_kept && (left.is_empty() || right.is_empty()) {
        return Ok(());
    }

    let mut left = Slabs::new(left, dimension);
    let mut right = Slabs::new(right, dimension);
    let mut from = 0;
    let mut previous_slab = out.len()..out.len();
    // Each turn takes the days up to the next change on either side.
    loop {
        let (left_cells, left_change) = left.at(from);
        let (right_cells, right_change) = right.at(from);
        let until = left_change.min(right_change);
        if until == NO_CHANGE {
            return Ok(());
        }
        budget::spend(1)?;
        let slab_start = out.len();
        sweep(left_cells, right_cells, dimension + 1, operation, out)?;
        previous_slab = place_slab(out, previous_slab, slab_start, dimension, Interval { from, until });
        if out.len() > MAX_CELLS {
            let message = format!("some times make more than {MAX_CELLS} separate boxes; narrow the window");
            return Err(Error::Query(message));
        }
        from = until;
    }
}

/// Gives the cells from `start` on their days in a dimension, and tells where the last slab now is. If they
/// repeat the previous slab, that is lengthened instead, which is what keeps the form canonical.
fn place_slab(
    out: &mut Vec<Cell>,
    previous: Range<usize>,
    start: usize,
    dimension: usize,
    days: Interval,
) -> Range<usize> {
    let is_alike = |(old, new): (&Cell, &Cell)| old[dimension + 1..] == new[dimension + 1..];
    let repeats =
        previous.len() == out.len() - start && out[previous.clone()].iter().zip(&out[start..]).all(is_alike);
    if repeats {
        out.truncate(start);
        for cell in &mut out[previous.clone()] {
            cell[dimension].until = days.until;
        }
        return previous;
    }
    for cell in &mut out[start..] {
        cell[dimension] = days;
    }
    start..out.len()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    type Moment = [Day; DIMENSIONS];

    /// In order, and twice if two cells hold one.
    fn moments(region: &Region) -> Vec<Moment> {
        let mut moments = Vec::new();
        for cell in &region.cells {
            let [transaction_days, valid_days, efficacy_days] = cell.map(|days| days.from..days.until);
            for transaction in transaction_days {
                for valid in valid_days.clone() {
                    moments.extend(efficacy_days.clone().map(|efficacy| [transaction, valid, efficacy]));
                }
            }
        }
        moments.sort();
        moments
    }

    fn random_region(rng: &mut impl Rng) -> Region {
        let mut boxes = Vec::new();
        for _ in 0..rng.random_range(0..5) {
            let interval = |_| Interval { from: rng.random_range(0..4), until: rng.random_range(2..7) };
            boxes.push(Region::from(std::array::from_fn(interval)));
        }
        Region::union(boxes).unwrap()
    }

    #[test]
    fn operations_are_those_of_sets_and_the_form_is_canonical() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(9);
        for _ in 0..1000 {
            let a = random_region(&mut rng);
            let b = random_region(&mut rng);
            let in_a = moments(&a);
            let in_b = moments(&b);
            let (both, only): (Vec<_>, Vec<_>) = in_a.iter().partition(|moment| in_b.contains(moment));
            let mut either = [&only[..], &in_b].concat();
            either.sort();
            for (region, expected) in [(a.and(&b), both), (a.minus(&b), only), (a.clone().or(&b), either)] {
                let single = |moment: &Moment| Region::from(moment.map(Interval::of_day));
                assert_eq!(moments(region.as_ref().unwrap()), expected);
                assert_eq!(region.unwrap(), Region::union(expected.iter().map(single).collect()).unwrap());
            }
        }
    }
}
