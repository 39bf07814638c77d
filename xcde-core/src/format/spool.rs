//! A byte buffer that overflows to disk, which is what keeps a build's memory bounded.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};
use crate::parallel::Threads;

/// What a build's writers may use: where spools overflow and when, and how many threads.
#[derive(Clone)]
pub(crate) struct Scratch {
    /// The index's own folder: the system's temporary one is often small, or is memory.
    pub folder: Arc<Path>,
    pub limit: usize,
    /// Bytes for sorting the occurrences.
    pub sorting: usize,
    pub threads: Threads,
}

pub(crate) struct Spool {
    /// The end of the data. Append here, and call [`Spool::settle`] from time to time.
    pub tail: Vec<u8>,
    /// Nameless, so that not even a killed build leaves it behind.
    file: Option<Mutex<File>>,
    spilled: u64,
    scratch: Scratch,
}

impl Spool {
    pub(crate) fn new(scratch: &Scratch) -> Self {
        Self { tail: Vec::new(), file: None, spilled: 0, scratch: scratch.clone() }
    }

    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.spilled + self.tail.len() as u64
    }

    #[inline]
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.tail.len() > self.scratch.limit { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        let failed = Error::io(&self.scratch.folder);
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.scratch.folder).map_err(&failed)?.into()),
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.spilled)).and_then(|_| file.write_all(&self.tail)).map_err(failed)?;
        self.spilled += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }

    /// Fills `out` with the data at `offset`.
    pub(crate) fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        let (on_disk, in_memory) =
            out.split_at_mut(self.spilled.saturating_sub(offset).min(out.len() as u64) as usize);
        if let Some(file) = self.file.as_ref().filter(|_| !on_disk.is_empty()) {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(on_disk));
            read.map_err(Error::io(&self.scratch.folder))?;
        }
        in_memory
            .copy_from_slice(&self.tail[offset.saturating_sub(self.spilled) as usize..][..in_memory.len()]);
        Ok(())
    }

    /// Hands over all the data, in chunks of whole `unit`s.
    #[inline]
    pub(crate) fn read(&self, unit: usize, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if self.spilled == 0 {
            return take(&self.tail);
        }
        let mut chunk = vec![0; (256 << 10) / unit * unit];
        for offset in (0..self.len()).step_by(chunk.len()) {
            chunk.truncate((self.len() - offset).min(chunk.len() as u64) as usize);
            self.read_at(offset, &mut chunk)?;
            take(&chunk)?;
        }
        Ok(())
    }

    /// Reads the data and empties the spool.
    #[inline]
    pub(crate) fn drain(&mut self, unit: usize, take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.read(unit, take)?;
        (self.spilled, self.file) = (0, None);
        self.tail.clear();
        Ok(())
    }
}
