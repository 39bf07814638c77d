//! Where the work of a plan puts its rows. Those outside the window that was asked for are never made.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::columns::{Batch, BatchBuilder, Layout};
use crate::errors::{Failure, Result};
use crate::work::{Give, Status};

/// The first rows come soon, and the later ones in batches that are worth handing over.
const FIRST_BATCH: usize = 32;
const MAX_BATCH: usize = 16 << 10;
const MAX_BATCH_BYTES: usize = 16 << 20;
/// Each item that waits for its row may hold a segment open.
const MAX_FOUND: usize = 4 << 10;
/// Fewer rows than this are made before threads would have started.
const WORTH_THREADS: usize = 256;

pub(crate) struct Output<'a> {
    pub status: &'a Arc<Status>,
    pub window: Range<u64>,
    /// The rows so far, made or not.
    pub passed: u64,
    pub has_one_core: bool,
    layout: &'a Layout,
    give: Give<'a, Batch>,
    builder: BatchBuilder,
    batch_len: usize,
    /// It is not the global one, which a forked child would have without its threads.
    pool: Option<ThreadPool>,
}

impl<'a> Output<'a> {
    pub(crate) fn new(
        status: &'a Arc<Status>,
        layout: &'a Layout,
        window: Range<u64>,
        give: Give<'a, Batch>,
    ) -> Self {
        Self {
            status,
            window,
            passed: 0,
            has_one_core: false,
            layout,
            give,
            builder: BatchBuilder::new(layout),
            batch_len: FIRST_BATCH,
            pool: None,
        }
    }

    /// Whether it wants to know how many rows there are, and no row itself.
    pub(crate) fn only_counts(&self) -> bool {
        self.window.is_empty()
    }

    /// The rows that are still to come before the window.
    pub(crate) fn unwanted(&self) -> u64 {
        self.window.start.saturating_sub(self.passed)
    }

    /// Counts rows that are not made. Like all that follows, it fails with [`Failure::Enough`] at the end of the window.
    pub(crate) fn pass(&mut self, rows: u64) -> Result<()> {
        self.passed = self.passed.saturating_add(rows).min(self.window.end);
        self.status.advance(rows);
        if self.passed < self.window.end { Ok(()) } else { Err(Failure::Enough) }
    }

    pub(crate) fn row(&mut self, make: impl FnOnce(&mut BatchBuilder) -> Result<()>) -> Result<()> {
        if self.window.contains(&self.passed) {
            make(&mut self.builder)?;
            if self.builder.rows() >= self.batch_len || self.builder.bytes >= MAX_BATCH_BYTES {
                self.flush()?;
            }
        }
        self.pass(1)
    }

    /// For rows that take longer to make than to find. `find` hands each over, and `make` runs on all the cores.
    pub(crate) fn rows<T: Sync>(
        &mut self,
        find: impl FnOnce(&mut dyn FnMut(T) -> Result<()>) -> Result<()>,
        make: impl Fn(&T, &mut BatchBuilder) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut found = Vec::new();
        let outcome = find(&mut |item| {
            if self.window.contains(&self.passed) {
                found.push(item);
            }
            if found.len() >= self.batch_len.min(MAX_FOUND) {
                self.make_all(&std::mem::take(&mut found), &make)?;
            }
            self.pass(1)
        });
        self.make_all(&found, &make)?;
        outcome
    }

    fn make_all<T: Sync>(
        &mut self,
        items: &[T],
        make: &(impl Fn(&T, &mut BatchBuilder) -> Result<()> + Sync),
    ) -> Result<()> {
        let Self { layout, status, .. } = *self;
        let make_share = |share: &[T]| -> Result<Option<Batch>> {
            let mut builder = BatchBuilder::new(layout);
            status.budget.run(|| share.iter().try_for_each(|item| make(item, &mut builder)))?;
            Ok(builder.finish())
        };
        if self.pool.is_none() && !self.has_one_core && items.len() >= WORTH_THREADS {
            // If the system refuses threads, this one does the work.
            self.pool = ThreadPoolBuilder::new().build().ok();
        }
        let batches = match &self.pool {
            Some(pool) => {
                let share = items.len().div_ceil(pool.current_num_threads()).max(1);
                pool.install(|| items.par_chunks(share).map(make_share).collect())
            }
            None => vec![make_share(items)],
        };
        for batch in batches {
            self.send(batch?)?;
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        let batch = self.builder.finish();
        self.send(batch)
    }

    fn send(&mut self, batch: Option<Batch>) -> Result<()> {
        self.batch_len = MAX_BATCH.min(2 * self.batch_len);
        batch.map_or(Ok(()), self.give)
    }
}
