//! Turns occurrences in document order into one list for each rank, in bounded memory.
//!
//! Occurrences gather in a run. A full run is sorted by rank and spilled, and since runs follow one
//! another in the document, a rank's list is its groups from each run in turn.

use crate::codec::cb;
use crate::error::Result;
use crate::format::spool::{Scratch, Spool};

/// Bytes read from a spilled run at a time.
const READ_AHEAD: usize = 32 << 10;

/// Collects records of `N` numbers, the first of which increases within a rank.
pub(super) struct Postings<const N: usize> {
    ranks: Vec<u32>,
    records: Vec<[u64; N]>,
    rank_count: usize,
    capacity: usize,
    /// Records in the spilled runs.
    spilled: u64,
    /// Each run is groups of a rank, a count and that many records, all Cb.
    spool: Spool,
    runs: Vec<Run>,
}

impl<const N: usize> Postings<N> {
    pub(super) fn new(rank_count: u32, memory: usize, scratch: &Scratch) -> Self {
        // A record is held twice while its run is sorted.
        let capacity = (memory / (4 + 16 * N)).clamp(1, u32::MAX as usize);
        Self {
            ranks: Vec::new(),
            records: Vec::new(),
            rank_count: rank_count as usize,
            capacity,
            spilled: 0,
            spool: Spool::new(scratch),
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

    /// A counting sort of the current run: the records by rank, and where each rank's end.
    fn sort(&mut self) -> (Vec<[u64; N]>, Vec<u32>) {
        let mut ends = vec![0u32; self.rank_count];
        self.ranks.iter().for_each(|&rank| ends[rank as usize] += 1);
        ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut sorted = vec![[0; N]; self.records.len()];
        for (rank, record) in self.ranks.drain(..).zip(self.records.drain(..)) {
            let end = &mut ends[rank as usize];
            sorted[*end as usize] = record;
            *end += 1;
        }
        (sorted, ends)
    }

    #[inline(never)]
    fn spill(&mut self) -> Result<()> {
        let (sorted, ends) = self.sort();
        let offset = self.spool.len();
        let mut start = 0;
        for (rank, end) in (0..).zip(ends) {
            let group = &sorted[std::mem::replace(&mut start, end as usize)..end as usize];
            if !group.is_empty() {
                cb::put(&mut self.spool.tail, rank);
                cb::put(&mut self.spool.tail, group.len() as u64);
                let mut previous = 0;
                for &(mut record) in group {
                    record[0] -= std::mem::replace(&mut previous, record[0]);
                    record.iter().for_each(|&number| cb::put(&mut self.spool.tail, number));
                }
                self.spool.settle()?;
            }
        }
        self.spilled += sorted.len() as u64;
        self.runs.push(Run { offset, end: self.spool.len(), buffer: Vec::new(), used: 0, rank: None });
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<SortedPostings<N>> {
        let (sorted, ends) = self.sort();
        self.runs.iter_mut().try_for_each(|run| run.next_group(&self.spool))?;
        Ok(SortedPostings { spool: self.spool, runs: self.runs, sorted, ends })
    }
}

struct Run {
    /// What is still to be read from the spool.
    offset: u64,
    end: u64,
    buffer: Vec<u8>,
    used: usize,
    /// The rank of the group at hand.
    rank: Option<u64>,
}

impl Run {
    #[inline]
    fn number(&mut self, spool: &Spool) -> Result<Option<u64>> {
        if self.buffer.len() - self.used < cb::MAX_LEN && self.offset < self.end {
            self.buffer.drain(..std::mem::take(&mut self.used));
            let kept = self.buffer.len();
            let len = (self.end - self.offset).min(READ_AHEAD as u64);
            self.buffer.resize(kept + len as usize, 0);
            spool.read_at(self.offset, &mut self.buffer[kept..])?;
            self.offset += len;
        }
        let mut reader = cb::Reader(&self.buffer[self.used..]);
        let number = reader.u64();
        self.used = self.buffer.len() - reader.0.len();
        Ok(number)
    }

    fn next_group(&mut self, spool: &Spool) -> Result<()> {
        self.number(spool).map(|rank| self.rank = rank)
    }
}

pub(super) struct SortedPostings<const N: usize> {
    spool: Spool,
    runs: Vec<Run>,
    /// The last run, which is never spilled.
    sorted: Vec<[u64; N]>,
    ends: Vec<u32>,
}

impl<const N: usize> SortedPostings<N> {
    /// Visits a rank's records in order. Every rank that has any must be asked for, in order.
    #[inline]
    pub(super) fn each(&mut self, rank: u32, mut visit: impl FnMut([u64; N]) -> Result<()>) -> Result<()> {
        for run in self.runs.iter_mut().filter(|run| run.rank == Some(rank.into())) {
            let mut previous = 0;
            for _ in 0..run.number(&self.spool)?.unwrap_or(0) {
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
        let start = rank.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        self.sorted[start as usize..self.ends[rank as usize] as usize]
            .iter()
            .try_for_each(|&record| visit(record))
    }
}
