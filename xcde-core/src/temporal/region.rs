//! Sets of moments, a moment being a day in each of three dimensions.

use super::date::{ALWAYS, Day, Interval};
use crate::budget;
use crate::error::{Error, Result};

/// Transaction time is first, so that a region reads as one belief after another.
pub(super) const TRANSACTION: usize = 0;
pub(super) const VALID: usize = 1;
pub(super) const EFFICACY: usize = 2;

/// A box, by dimension.
pub(super) type Cell = [Interval; 3];
pub(super) const EVERYTHING: Cell = [ALWAYS; 3];

/// A few hundred boxes that cross each other could otherwise fill the memory.
const MAX_CELLS: usize = 1 << 18;

pub(super) fn overlap(a: Interval, b: Interval) -> Interval {
    [a[0].max(b[0]), a[1].min(b[1])]
}

pub(super) fn meet(a: &Cell, b: &Cell) -> Option<Cell> {
    Some([0, 1, 2].map(|axis| overlap(a[axis], b[axis])))
        .filter(|cell| cell.iter().all(|[from, until]| from < until))
}

pub(super) fn hull(a: Cell, b: Cell) -> Cell {
    [0, 1, 2].map(|axis| [a[axis][0].min(b[axis][0]), a[axis][1].max(b[axis][1])])
}

/// Disjoint boxes in the one canonical form: the first dimension is cut wherever the rest changes and nowhere
/// else, each slab is cut likewise along the second, and so on. So equal sets are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Region(pub Vec<Cell>);

impl From<Cell> for Region {
    fn from(cell: Cell) -> Self {
        Self(Vec::from_iter(meet(&cell, &cell)))
    }
}

impl Region {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A quick test that says yes only if it is so.
    fn plainly_covers(&self, other: &Self) -> bool {
        match &self.0[..] {
            [only] => other.0.iter().all(|cell| meet(only, cell) == Some(*cell)),
            _ => other.is_empty() || self == other,
        }
    }

    pub(super) fn and(&self, other: &Self) -> Result<Self> {
        match (&self.0[..], &other.0[..]) {
            ([a], [b]) => Ok(Self(Vec::from_iter(meet(a, b)))),
            _ if self.plainly_covers(other) => Ok(other.clone()),
            _ if other.plainly_covers(self) => Ok(self.clone()),
            _ => self.combine(other, |a, b| a && b),
        }
    }

    /// As [`Region::and`], and without a copy if nothing is cut off.
    pub(super) fn within(self, other: &Self) -> Result<Self> {
        if other.plainly_covers(&self) { Ok(self) } else { self.and(other) }
    }

    pub(super) fn or(self, other: &Self) -> Result<Self> {
        match () {
            _ if self.plainly_covers(other) => Ok(self),
            _ if other.plainly_covers(&self) => Ok(other.clone()),
            _ => self.combine(other, |a, b| a || b),
        }
    }

    pub(super) fn minus(&self, other: &Self) -> Result<Self> {
        if other.plainly_covers(self) { Ok(Self::default()) } else { self.combine(other, |a, b| a && !b) }
    }

    /// By pairs, since adding them one at a time would be quadratic.
    pub(super) fn union(mut regions: Vec<Self>) -> Result<Self> {
        while regions.len() > 1 {
            let mut rest = std::mem::take(&mut regions).into_iter();
            while let Some(first) = rest.next() {
                regions.push(first.or(&rest.next().unwrap_or_default())?);
            }
        }
        Ok(regions.pop().unwrap_or_default())
    }

    fn combine(&self, other: &Self, keeps: fn(bool, bool) -> bool) -> Result<Self> {
        let mut cells = Vec::new();
        sweep([&self.0, &other.0], 0, keeps, &mut cells).map(|()| Self(cells))
    }
}

/// Appends the combination of two regions over the dimensions from `axis` on. The caller sets the earlier ones.
fn sweep(sides: [&[Cell]; 2], axis: usize, keeps: fn(bool, bool) -> bool, out: &mut Vec<Cell>) -> Result<()> {
    let [a, b] = sides.map(|side| !side.is_empty());
    if axis == 3 || !(a && b || keeps(a, b)) {
        out.extend(keeps(a, b).then_some(EVERYTHING));
        return Ok(());
    }
    let mut slabs = sides.map(|side| side.chunk_by(move |a, b| a[axis] == b[axis]).peekable());
    let mut from = 0;
    let mut previous = out.len()..out.len();
    loop {
        // Each side's slab at `from`, and where the next change is.
        let mut inside: [&[Cell]; 2] = [&[], &[]];
        let mut until: Day = Day::MAX;
        for (side, inside) in slabs.iter_mut().zip(&mut inside) {
            while side.next_if(|slab| slab[0][axis][1] <= from).is_some() {}
            if let Some(&slab) = side.peek() {
                let [start, end] = slab[0][axis];
                *inside = if start <= from { slab } else { &[] };
                until = until.min(if start <= from { end } else { start });
            }
        }
        if until == Day::MAX {
            return Ok(());
        }
        let first = out.len();
        budget::spend(1)?;
        sweep(inside, axis + 1, keeps, out)?;
        let rest = |cell: &'_ Cell, other: &'_ Cell| cell[axis + 1..] == other[axis + 1..];
        let continues = previous.len() == out.len() - first
            && out[previous.clone()].iter().zip(&out[first..]).all(|(cell, other)| rest(cell, other));
        if continues {
            out.truncate(first);
            out[previous.clone()].iter_mut().for_each(|cell| cell[axis][1] = until);
        } else {
            previous = first..out.len();
            out[first..].iter_mut().for_each(|cell| cell[axis] = [from, until]);
        }
        if out.len() > MAX_CELLS {
            return Err(Error::Query(format!(
                "some times make more than {MAX_CELLS} separate boxes; narrow the window"
            )));
        }
        from = until;
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    fn moments(region: &Region) -> Vec<[Day; 3]> {
        let each = |&[a, b, c]: &Cell| {
            (a[0]..a[1])
                .flat_map(move |a| (b[0]..b[1]).flat_map(move |b| (c[0]..c[1]).map(move |c| [a, b, c])))
        };
        let mut moments = Vec::from_iter(region.0.iter().flat_map(each));
        moments.sort();
        moments
    }

    #[test]
    fn operations_are_those_of_sets_and_the_form_is_canonical() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(9);
        let mut region = || {
            let count = rng.random_range(0..5);
            let mut cell =
                || Region::from([(); 3].map(|()| [rng.random_range(0..4), rng.random_range(2..7)]));
            Region::union((0..count).map(|_| cell()).collect()).unwrap()
        };
        for _ in 0..1000 {
            let a = region();
            let b = region();
            let in_a = moments(&a);
            let in_b = moments(&b);
            let (both, only): (Vec<_>, Vec<_>) = in_a.iter().partition(|moment| in_b.contains(moment));
            let mut either = [&only[..], &in_b].concat();
            either.sort();
            for (region, expected) in [(a.and(&b), both), (a.minus(&b), only), (a.clone().or(&b), either)] {
                let single = |moment: &[Day; 3]| Region::from(moment.map(|day| [day, day + 1]));
                assert_eq!(moments(region.as_ref().unwrap()), expected);
                assert_eq!(region.unwrap(), Region::union(expected.iter().map(single).collect()).unwrap());
            }
        }
    }
}
