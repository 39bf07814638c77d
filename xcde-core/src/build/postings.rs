//! Turns occurrences in document order into one list for each rank, in bounded memory.
//!
//! Occurrences gather in a run. A full run is sorted by rank and spilled, and since runs follow one
//! another in the document, a rank's list is its groups from each run in turn.

use crate::codec::cb;
use crate::error::Result;
use crate::format::spool::{Spool, Workspace};

/// Bytes read from a spilled run at a time. Every run has such a buffer during the merge.
const READ_AHEAD: usize = 32 << 10;

/// Collects records of `N` numbers, the first of which increases within a rank.
pub(super) struct Postings<const N: usize> {
    /// The current run, in the order of the document.
    ranks: Vec<u32>,
    records: Vec<[u64; N]>,
    rank_count: usize,
    capacity: usize,
    /// Records in the spilled runs.
    spilled: u64,
    /// Each run is groups of a rank, a count and that many records, all Cb.
    spool: Spool,
    runs: Vec<SpilledRun>,
}

impl<const N: usize> Postings<N> {
    pub(super) fn new(rank_count: u32, memory: usize, workspace: &Workspace) -> Self {
        // A record is held twice while its run is sorted.
        let record_weight = size_of::<u32>() + 2 * size_of::<[u64; N]>();
        let capacity = (memory / record_weight).clamp(1, u32::MAX as usize);
        Self {
            ranks: Vec::new(),
            records: Vec::new(),
            rank_count: rank_count as usize,
            capacity,
            spilled: 0,
            spool: Spool::new(workspace),
            runs: Vec::new(),
        }
    }

    /// Adds a record and returns its serial number.
    #[inline(always)]
    pub(super) fn push(&mut self, rank: u32, record: [u64; N]) -> Result<u64> {
        if self.ranks.len() == self.capacity {
            self.spill()?;
        }
        self.ranks.push(rank);
        self.records.push(record);
        Ok(self.spilled + self.ranks.len() as u64 - 1)
    }

    /// A record that has not been spilled yet.
    #[inline]
    pub(super) fn recent(&mut self, serial: u64) -> Option<&mut [u64; N]> {
        self.records.get_mut(serial.checked_sub(self.spilled)? as usize)
    }

    /// Empties the current run, by a counting sort.
    fn sort(&mut self) -> SortedRun<N> {
        let mut counts = vec![0u32; self.rank_count];
        for &rank in &self.ranks {
            counts[rank as usize] += 1;
        }
        // Each count becomes the place of its rank's next record, which finishes as the group's end.
        let mut places = counts;
        let mut total = 0;
        for place in &mut places {
            let count = *place;
            *place = total;
            total += count;
        }
        let mut records = vec![[0; N]; self.records.len()];
        for (rank, record) in self.ranks.drain(..).zip(self.records.drain(..)) {
            let place = &mut places[rank as usize];
            records[*place as usize] = record;
            *place += 1;
        }
        SortedRun { records, ends: places }
    }

    #[inline(never)]
    fn spill(&mut self) -> Result<()> {
        let run = self.sort();
        let offset = self.spool.len();
        for rank in 0..self.rank_count {
            let group = run.group(rank);
            if !group.is_empty() {
                write_group(&mut self.spool.tail, rank, group);
                self.spool.settle()?;
            }
        }
        self.spilled += run.records.len() as u64;
        self.runs.push(SpilledRun { offset, end: self.spool.len(), buffer: Vec::new(), used: 0, rank: None });
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<SortedPostings<N>> {
        let last = self.sort();
        for run in &mut self.runs {
            run.next_group(&self.spool)?;
        }
        Ok(SortedPostings { spool: self.spool, runs: self.runs, last })
    }
}

/// The first number of a record is written as the gap from the record before.
fn write_group<const N: usize>(out: &mut Vec<u8>, rank: usize, group: &[[u64; N]]) {
    cb::put(out, rank as u64);
    cb::put(out, group.len() as u64);
    let mut previous = 0;
    for record in group {
        cb::put(out, record[0] - previous);
        previous = record[0];
        for &number in &record[1..] {
            cb::put(out, number);
        }
    }
}

/// A run in memory, in the order of ranks.
struct SortedRun<const N: usize> {
    records: Vec<[u64; N]>,
    /// Where each rank's records end.
    ends: Vec<u32>,
}

impl<const N: usize> SortedRun<N> {
    #[inline]
    fn group(&self, rank: usize) -> &[[u64; N]] {
        let start = if rank == 0 { 0 } else { self.ends[rank - 1] };
        &self.records[start as usize..self.ends[rank] as usize]
    }
}

struct SpilledRun {
    /// What is still to be read from the spool.
    offset: u64,
    end: u64,
    /// What has been read, and how much of that has been used.
    buffer: Vec<u8>,
    used: usize,
    /// The rank of the group at hand.
    rank: Option<u64>,
}

impl SpilledRun {
    /// `None` at the end of the run.
    #[inline]
    fn number(&mut self, spool: &Spool) -> Result<Option<u64>> {
        if self.buffer.len() - self.used < cb::MAX_LEN && self.offset < self.end {
            self.buffer.drain(..self.used);
            self.used = 0;
            let kept = self.buffer.len();
            let len = (self.end - self.offset).min(READ_AHEAD as u64);
            self.buffer.resize(kept + len as usize, 0);
            spool.read_at(self.offset, &mut self.buffer[kept..])?;
            self.offset += len;
        }
        let mut reader = cb::Reader(&self.buffer[self.used..]);
        let number = reader.u64();
        self.used = self.buffer.len() - reader.rest().len();
        Ok(number)
    }

    fn next_group(&mut self, spool: &Spool) -> Result<()> {
        self.rank = self.number(spool)?;
        Ok(())
    }
}

pub(super) struct SortedPostings<const N: usize> {
    spool: Spool,
    runs: Vec<SpilledRun>,
    /// The last run, which is never spilled.
    last: SortedRun<N>,
}

impl<const N: usize> SortedPostings<N> {
    /// Visits a rank's records in order. Every rank that has any must be asked for, in order.
    #[inline]
    pub(super) fn each(&mut self, rank: u32, mut visit: impl FnMut([u64; N]) -> Result<()>) -> Result<()> {
        for run in self.runs.iter_mut().filter(|run| run.rank == Some(rank.into())) {
            let mut previous = 0;
            let count = run.number(&self.spool)?.unwrap_or(0);
            for _ in 0..count {
                let mut record = [0; N];
                for number in &mut record {
                    *number = run.number(&self.spool)?.unwrap_or(0);
                }
                record[0] += previous;
                previous = record[0];
                visit(record)?;
            }
            run.next_group(&self.spool)?;
        }
        for &record in self.last.group(rank as usize) {
            visit(record)?;
        }
        Ok(())
    }
}
