//! The optional `.time` file: for each document of an index, a summary and a record of its history.
//!
//! It is made from the index, after it, so it carries its own checksums as the header does. One that is
//! for another build or another profile is not wrong, only of no use.

use std::fs::{self, File};
use std::path::PathBuf;

use super::header::{self, PREAMBLE_LEN};
use super::part::{Contents, Part, PartWriter};
use super::spool::Scratch;
use super::store::{
    LOCK_SUFFIX, Lock, STAGING_SUFFIX, Store, folder_of, if_exists, sync_folder, with_suffix,
};
use super::table::{Table, TableWriter};
use crate::codec::cb;
use crate::error::{Error, Result};

/// The two ends of the hull in each dimension, and the day of publication or 0.
pub(crate) type Summary = [u64; 7];

fn path_of(store: &Store) -> PathBuf {
    store.head.path().with_extension("time")
}

pub(crate) struct TimesWriter<'a> {
    store: &'a Store,
    part: Option<PartWriter>,
    /// Each document's summary and the offset of its record. A last row ends the last record.
    rows: TableWriter<8>,
    staged: PathBuf,
    _lock: Lock,
}

impl<'a> TimesWriter<'a> {
    pub(crate) fn new(store: &'a Store, scratch: &Scratch) -> Result<Self> {
        let path = path_of(store);
        let (_lock, staged) =
            (Lock::acquire(with_suffix(&path, LOCK_SUFFIX))?, with_suffix(&path, STAGING_SUFFIX));
        if_exists(fs::remove_file(&staged), &staged)?;
        let mut part = PartWriter::new(File::create_new(&staged).map_err(Error::io(&path))?, path, scratch);
        part.write(&[&header::preamble()[..], &store.id.to_le_bytes()].concat())?;
        Ok(Self { store, part: Some(part), rows: TableWriter::new(scratch), staged, _lock })
    }

    pub(crate) fn push(&mut self, summary: Summary, record: &[u8]) -> Result<()> {
        let mut row = [0; 8];
        row[..7].copy_from_slice(&summary);
        row[7] = self.part.as_mut().expect("only commit takes it").put(record)?.offset;
        self.rows.push(row)
    }

    /// Replaces the file, durably and in one step. Gives its size.
    pub(crate) fn commit(mut self, profile: &[u8]) -> Result<u64> {
        self.push([0; 7], &[])?;
        let mut part = self.part.take().expect("only commit takes it");
        let (table, mut footer) = (self.rows.finish(&mut part)?, Vec::new());
        cb::put_bytes(&mut footer, profile);
        table.put_shape(&mut footer);
        cb::put(&mut footer, table.offset);
        let footer = part.put(&footer)?;
        part.write(&footer.offset.to_le_bytes())?;
        part.close()?;
        let (file, path) = part.stamp(self.store.id)?;
        let size = file.sync_all().and_then(|()| file.metadata()).map_err(Error::io(&path))?.len();
        fs::rename(&self.staged, &path).map_err(Error::io(&path))?;
        sync_folder(folder_of(&path)).map(|()| size)
    }
}

impl Drop for TimesWriter<'_> {
    fn drop(&mut self) {
        // What is left here is removed by the next writer.
        let _ = fs::remove_file(&self.staged);
    }
}

pub(crate) struct Times {
    pub part: Part,
    pub profile: Vec<u8>,
    rows: Table<8>,
}

impl Times {
    /// `None` if the index has no such file of its own build.
    pub(crate) fn open(store: &Store) -> Result<Option<Self>> {
        let path = path_of(store);
        let opened = File::open(&path).and_then(|file| {
            let contents = Contents::of(&file, file.metadata()?.len())?;
            Ok((contents.stamp(&file)?, contents))
        });
        let Some((stamp, contents)) = if_exists(opened, &path)? else { return Ok(None) };
        header::check_preamble(contents.bytes(), &path)?;
        let part = Part::new(contents, path, None);
        let id = stamp.map(|_| part.get(PREAMBLE_LEN as u64..PREAMBLE_LEN as u64 + 16)).transpose()?;
        let Some(stamp) = stamp.filter(|stamp| id == Some(&stamp.to_le_bytes())) else {
            return Err(Error::damaged(part.path(), "the file is truncated, or its end is altered"));
        };
        if stamp != store.id {
            return Ok(None);
        }
        let end = part.len() - 8;
        let offset = part.get(end..part.len())?.first_chunk().map_or(end, |&bytes| u64::from_le_bytes(bytes));
        let mut reader = cb::Reader(part.get(offset..end)?);
        let mut footer = || {
            let (profile, mut rows) = (reader.bytes()?.to_vec(), Table::read_shape(&mut reader)?);
            rows.offset = reader.u64().filter(|&offset| offset < end)?;
            (rows.rows == store.header.documents.rows).then_some((profile, rows))
        };
        let (profile, rows) = footer().ok_or_else(|| part.malformed("footer"))?;
        Ok(Some(Self { part, profile, rows }))
    }

    #[inline]
    pub(crate) fn summary(&self, document: u64) -> Result<Summary> {
        self.rows.get(&self.part, document).map(|[summary @ .., _]| summary)
    }

    /// It is empty for a document whose times have a fault.
    pub(crate) fn record(&self, document: u64) -> Result<&[u8]> {
        let ([.., start], [.., end]) = self.rows.pair(&self.part, document)?;
        self.part.get(start..end)
    }
}
