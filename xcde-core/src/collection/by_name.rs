//! Sweeps over many segments, merged in the order of their documents' names.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::snapshot::{Address, Snapshot, Stretch};
use crate::console::Document;
use crate::error::Result;

/// Each holds its segment open. Any more that have to wait are dropped, and started again at their next document.
pub(super) const MAX_SWEEPS: usize = 256;

/// A way through some documents of a segment, which has come to the next that matters.
pub(super) trait Sweep: Sized {
    /// What all the sweeps of one merge need.
    type Context;

    /// `None` if no document matters.
    fn start(context: &Self::Context, stretch: Stretch) -> Result<Option<Self>>;

    /// Any view of its segment.
    fn view(&self) -> &Document;

    /// Its documents from the next on.
    fn rest(&self) -> Stretch;
}

pub(super) struct ByName<S: Sweep> {
    context: S::Context,
    waiting: BinaryHeap<Waiting<S>>,
    /// How many of those have their sweep.
    started: usize,
}

struct Waiting<S> {
    /// Of its next document, or an earlier name if it has never been started.
    name: Vec<u8>,
    rest: Stretch,
    sweep: Option<S>,
}

impl<S: Sweep> ByName<S> {
    /// A few segments are all started at once, so that their errors come before any document. Many are started in turn.
    pub(super) fn new(snapshot: &Snapshot, stretches: Vec<Stretch>, context: S::Context) -> Result<Self> {
        let mut merge = Self { context, waiting: BinaryHeap::new(), started: 0 };
        let are_few = stretches.len() <= MAX_SWEEPS;
        for rest in stretches {
            if !are_few {
                let name = snapshot.outline(rest.segment).first_name.clone();
                merge.waiting.push(Waiting { name, rest, sweep: None });
            } else if let Some(sweep) = S::start(&merge.context, rest)? {
                merge.put_back(sweep)?;
            }
        }
        if !are_few && let Some(first) = merge.take()? {
            merge.put_back(first)?;
        }
        Ok(merge)
    }

    /// The sweep whose next document comes first.
    pub(super) fn take(&mut self) -> Result<Option<S>> {
        while let Some(Waiting { rest, sweep, .. }) = self.waiting.pop() {
            if sweep.is_some() {
                self.started -= 1;
                return Ok(sweep);
            }
            if let Some(sweep) = S::start(&self.context, rest)? {
                self.put_back(sweep)?;
            }
        }
        Ok(None)
    }

    /// For one that has moved on to another document.
    pub(super) fn put_back(&mut self, sweep: S) -> Result<()> {
        let rest = sweep.rest();
        let name = sweep.view().documents().name(rest.indexes.start)?.to_vec();
        let is_next = self.waiting.peek().is_none_or(|first| name <= first.name);
        let stays = is_next || self.started < MAX_SWEEPS;
        self.started += usize::from(stays);
        self.waiting.push(Waiting { name, rest, sweep: stays.then_some(sweep) });
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        self.waiting.clear();
    }
}

/// The first name is the greatest. Of equals, that is one which has its sweep.
impl<S> Ord for Waiting<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.name.cmp(&self.name).then(self.sweep.is_some().cmp(&other.sweep.is_some()))
    }
}

impl<S> PartialOrd for Waiting<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S> PartialEq for Waiting<S> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<S> Eq for Waiting<S> {}

/// A document that is not removed, with a view of the whole of its segment.
pub(super) struct Listed {
    pub address: Address,
    pub whole: Document,
}

impl Listed {
    pub(super) fn name(&self) -> Result<&[u8]> {
        self.whole.documents().name(self.address.index)
    }
}

/// The documents of some stretches that are not removed, by name. It stops after an error.
pub(super) struct Listing<'a>(ByName<Every<'a>>);

struct Every<'a> {
    snapshot: &'a Snapshot,
    whole: Document,
    rest: Stretch,
}

impl<'a> Sweep for Every<'a> {
    type Context = &'a Snapshot;

    fn start(&snapshot: &&'a Snapshot, mut rest: Stretch) -> Result<Option<Self>> {
        let removed = snapshot.removed(rest.segment);
        let Some(first) = rest.indexes.clone().find(|index| !removed.contains(index)) else {
            return Ok(None);
        };
        rest.indexes.start = first;
        Ok(Some(Self { snapshot, whole: snapshot.segment(rest.segment)?, rest }))
    }

    fn view(&self) -> &Document {
        &self.whole
    }

    fn rest(&self) -> Stretch {
        self.rest.clone()
    }
}

impl<'a> Listing<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, stretches: Vec<Stretch>) -> Result<Self> {
        ByName::new(snapshot, stretches, snapshot).map(Self)
    }

    pub(super) fn of_segments(
        snapshot: &'a Snapshot,
        segments: impl IntoIterator<Item = usize>,
    ) -> Result<Self> {
        Self::new(snapshot, segments.into_iter().map(|segment| snapshot.all_of(segment)).collect())
    }

    fn advance(&mut self) -> Result<Option<Listed>> {
        let Some(Every { snapshot, whole, mut rest }) = self.0.take()? else { return Ok(None) };
        let address = Address { segment: rest.segment, index: rest.indexes.start };
        rest.indexes.start += 1;
        if let Some(next) = Every::start(&snapshot, rest)? {
            self.0.put_back(next)?;
        }
        Ok(Some(Listed { address, whole }))
    }
}

impl Iterator for Listing<'_> {
    type Item = Result<Listed>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.0.clear()).transpose()
    }
}
