//! A collection cut into views, so that several threads or machines can share a long search.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::by_name::{Listed, Listing};
use super::policy;
use super::reader::Collection;
use super::snapshot::Stretch;
use crate::budget::{self, Budget};
use crate::error::{Error, Result};
use crate::parallel::Threads;
use crate::source::name_path;

/// Most counts are over in less than this, and threads would only slow them.
const TRIAL: Duration = Duration::from_millis(10);
/// Enough that a part with more than its share of the hits leaves no thread idle for long.
const PARTS_PER_THREAD: NonZeroUsize = NonZeroUsize::new(4).unwrap();

/// With this many, whole segments make parts that are equal enough.
const SEGMENTS_PER_PART: usize = 8;

/// Some segments of a collection, for another process to search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CollectionShare {
    /// With it and the collection's path, [`Index::open_snapshot`](crate::Index::open_snapshot) opens only those segments.
    pub snapshot: Vec<u8>,
    /// None of their documents has an earlier name, in the order of bytes.
    pub first_name: PathBuf,
    /// None has a later one.
    pub last_name: PathBuf,
}

impl Collection {
    /// Deals its segments out, each to one share. Small ones go together, up to `size` bytes of codewords, which are about
    /// 0.4 of their XML. It opens none of them, and a view's filter is not passed on.
    pub fn shares(&self, size: u64) -> Vec<CollectionShare> {
        let share = |segments: Vec<usize>| {
            let outlines = || segments.iter().map(|&segment| self.snapshot.outline(segment));
            let path =
                |name: Option<&Vec<u8>>| name.map(|name| name_path(name).into_owned()).unwrap_or_default();
            CollectionShare {
                snapshot: self.snapshot.manifest.with_only(&segments).to_bytes(),
                first_name: path(outlines().map(|outline| &outline.first_name).min()),
                last_name: path(outlines().map(|outline| &outline.last_name).max()),
            }
        };
        policy::neighbours(&self.snapshot, size).into_iter().map(share).collect()
    }

    /// Cuts it into at most `count` views of about equal size, in the order of their documents' names. A search of one
    /// reads nothing of the others, so each can have a thread.
    pub fn parts(&self, count: NonZeroUsize) -> Result<Vec<Self>> {
        let pieces = self.pieces(count)?;
        let total = pieces.iter().fold(0, |total: u64, (_, size)| total.saturating_add(*size));
        let share = total.div_ceil(count.get() as u64).max(1);

        let mut parts = Vec::new();
        // A segment has its documents in the order of their names, so those of a part are together in it.
        let mut stretches: BTreeMap<usize, Stretch> = BTreeMap::new();
        let mut passed: u64 = 0;
        for (piece, size) in pieces {
            let end = piece.indexes.end;
            stretches.entry(piece.segment).or_insert(piece).indexes.end = end;
            passed = passed.saturating_add(size);
            if passed >= total.min(share.saturating_mul(parts.len() as u64 + 1)) {
                let part = std::mem::take(&mut stretches).into_values().collect();
                parts.push(Self { part: Some(part), ..self.clone() });
            }
        }
        Ok(parts)
    }

    /// What is not to be cut, in the order of names and with its size. That is one document, or else a whole segment if
    /// there are plenty and no other has a name among its own.
    fn pieces(&self, count: NonZeroUsize) -> Result<Vec<(Stretch, u64)>> {
        let stretches = self.stretches();
        let are_plenty = stretches.len() / SEGMENTS_PER_PART >= count.get();
        let mut pieces = Vec::new();
        for tangle in self.tangles(stretches) {
            if let [only] = &tangle[..]
                && are_plenty
                && self.shows_all(only)
            {
                pieces.push((only.clone(), self.snapshot.outline(only.segment).body_len));
                continue;
            }
            for listed in Listing::new(&self.snapshot, tangle)? {
                let Listed { address, whole } = listed?;
                if self.shows(&whole, address)? {
                    let piece =
                        Stretch { segment: address.segment, indexes: address.index..address.index + 1 };
                    pieces.push((piece, whole.documents().edges(address.index)?.body_len()));
                }
            }
        }
        Ok(pieces)
    }

    /// Groups of stretches, each of whose names all come before those of the next.
    fn tangles(&self, mut stretches: Vec<Stretch>) -> Vec<Vec<Stretch>> {
        stretches.sort_by_key(|stretch| &self.snapshot.outline(stretch.segment).first_name);
        let mut tangles: Vec<Vec<Stretch>> = Vec::new();
        let mut last_name: &[u8] = &[];
        for stretch in stretches {
            let outline = self.snapshot.outline(stretch.segment);
            match tangles.last_mut() {
                Some(tangle) if outline.first_name.as_slice() <= last_name => tangle.push(stretch),
                _ => tangles.push(vec![stretch]),
            }
            last_name = last_name.max(&outline.last_name);
        }
        tangles
    }

    /// What `work` gives for the whole, or, if that takes long, for each of its parts on all the cores.
    pub(super) fn share<T: Send>(&self, work: impl Fn(&Self) -> Result<T> + Sync) -> Result<Vec<T>> {
        if Threads::new(self.threads) == Threads::ONE || self.part.is_some() {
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
