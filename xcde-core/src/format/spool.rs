//! A byte buffer that overflows to disk, which is what keeps a build's memory bounded.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};
use crate::parallel::Threads;

/// A spilled spool is read back this many bytes at a time: few system calls, and still in the cache.
const READ_CHUNK: usize = 256 << 10;

/// What a build's writers may use: where spools overflow and when, and how many threads.
#[derive(Clone)]
pub(crate) struct Workspace {
    /// The index's own folder: the system's temporary one is often small, or is memory.
    pub folder: Arc<Path>,
    /// The bytes that one spool holds in memory.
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
    /// The bytes in the file, which come before the tail.
    spilled: u64,
    workspace: Workspace,
}

impl Spool {
    pub(crate) fn new(workspace: &Workspace) -> Self {
        Self { tail: Vec::new(), file: None, spilled: 0, workspace: workspace.clone() }
    }

    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.spilled + self.tail.len() as u64
    }

    /// Moves the tail to disk if it has outgrown the limit.
    #[inline]
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.tail.len() > self.workspace.limit { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        let failed = Error::io(&self.workspace.folder);
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.workspace.folder).map_err(&failed)?.into()),
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.spilled)).map_err(&failed)?;
        file.write_all(&self.tail).map_err(&failed)?;
        self.spilled += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }

    /// Fills `out` with the data at `offset`.
    pub(crate) fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        let len_on_disk = self.spilled.saturating_sub(offset).min(out.len() as u64) as usize;
        let (on_disk, in_memory) = out.split_at_mut(len_on_disk);
        if let Some(file) = &self.file
            && !on_disk.is_empty()
        {
            let failed = Error::io(&self.workspace.folder);
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(offset)).map_err(&failed)?;
            file.read_exact(on_disk).map_err(&failed)?;
        }
        let start = offset.saturating_sub(self.spilled) as usize;
        in_memory.copy_from_slice(&self.tail[start..start + in_memory.len()]);
        Ok(())
    }

    /// Hands over all the data, in chunks of whole `unit`s.
    #[inline]
    pub(crate) fn read(&self, unit: usize, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if self.spilled == 0 {
            return take(&self.tail);
        }
        let mut chunk = vec![0; READ_CHUNK / unit * unit];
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
        self.spilled = 0;
        self.file = None;
        self.tail.clear();
        Ok(())
    }
}
