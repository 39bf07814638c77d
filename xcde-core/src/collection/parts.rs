//! A collection cut into views, so that several threads can share a long search.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::time::Duration;

use super::reader::{Collection, Stretch};
use super::snapshot::Address;
use crate::budget::{self, Budget};
use crate::error::{Error, Result};
use crate::parallel::Threads;

/// Most counts are over in less than this, and threads would only slow them.
const TRIAL: Duration = Duration::from_millis(10);
/// Enough that a part with more than its share of the hits leaves no thread idle for long.
const PARTS_PER_THREAD: NonZeroUsize = NonZeroUsize::new(4).unwrap();

impl Collection {
    /// Cuts it into at most `count` views of about equal size, in the order of their documents' names. A search of one
    /// reads nothing of the others, so each can have a thread.
    pub fn parts(&self, count: NonZeroUsize) -> Result<Vec<Self>> {
        let mut sized = Vec::new();
        for address in self.addresses()? {
            if self.shows(address)? {
                let edges = self.segments()[address.segment].documents().edges(address.index)?;
                sized.push((address, edges.body_len()));
            }
        }
        let total: u64 = sized.iter().map(|(_, size)| size).sum();
        let share = total.div_ceil(count.get() as u64).max(1);

        let mut parts = Vec::new();
        let mut addresses = Vec::new();
        let mut passed = 0;
        for (address, size) in sized {
            addresses.push(address);
            passed += size;
            if passed >= total.min(share * (parts.len() as u64 + 1)) {
                parts.push(self.part(&std::mem::take(&mut addresses))?);
            }
        }
        Ok(parts)
    }

    /// A segment has its documents in the order of their names, so those of a part are together in it.
    fn part(&self, addresses: &[Address]) -> Result<Self> {
        let mut places: Vec<Range<u64>> = vec![Range::default(); self.segments().len()];
        for &Address { segment, index } in addresses {
            let start = if places[segment].is_empty() { index } else { places[segment].start };
            places[segment] = start..index + 1;
        }
        let mut stretches = Vec::new();
        for (whole, indexes) in self.segments().iter().zip(places) {
            let view = if indexes.is_empty() { whole.clone() } else { whole.stretch(indexes.clone())? };
            stretches.push(Stretch { indexes, view });
        }
        Ok(Self { stretches: Some(stretches.into()), ..self.clone() })
    }

    /// What `work` gives for the whole, or, if that takes long, for each of its parts on all the cores.
    pub(super) fn share<T: Send>(&self, work: impl Fn(&Self) -> Result<T> + Sync) -> Result<Vec<T>> {
        if Threads::new(self.threads) == Threads::ONE || self.stretches.is_some() {
            return Ok(vec![work(self)?]);
        }
        match Budget::new().time(TRIAL).run(|| work(self)) {
            Err(Error::OutOfTime { limit: TRIAL }) => {}
            outcome => return Ok(vec![outcome?]),
        }
        self.map_parts(work)
    }

    pub(super) fn map_parts<T: Send, E: From<Error> + Send>(
        &self,
        work: impl Fn(&Self) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let threads = Threads::new(self.threads);
        let parts = self.parts(PARTS_PER_THREAD.saturating_mul(threads.nonzero()))?;
        let limits = budget::Limits::of_this_thread();
        let mut results = Vec::new();
        let produce = |index: usize| limits.run(|| work(&parts[index]));
        threads.ordered(parts.len(), produce, |result| {
            results.push(result?);
            Ok::<(), E>(())
        })?;
        Ok(results)
    }
}
