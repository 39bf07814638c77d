//! The optional `.time` file: for each document of an index, a summary and a record of its history;
//! and for each element name, a list of its logical nodes.
//!
//! It is made from the index, after it, so it carries its own checksums as the header does. One that is
//! for another build or another profile is not wrong, only of no use.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::ops::Range;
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
use crate::units::Point;

/// The two ends of the hull in each dimension, and the day of publication or 0.
pub(crate) type Summary = [u64; 7];

/// An element without versions, or one version of an element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeRow {
    /// The element that names it: its two ends and its depth.
    pub element: (Point, Point),
    pub depth: u64,
    pub start: Point,
    pub end: Point,
    /// It holds nothing dated.
    pub is_flat: bool,
    /// An offset in its document's record.
    pub lifetime: u64,
}

/// The nodes of one name, in order. Their keys are a table apart, since a search reads many more of those.
#[derive(Clone, Copy)]
pub(crate) struct NodeList {
    keys: Table<3>,
    rows: Table<6>,
    /// The most keys that one node has.
    pub longest: u64,
}

struct NodeListWriter {
    keys: TableWriter<3>,
    rows: TableWriter<6>,
    longest: u64,
    /// The greatest end of a range of keys so far.
    reach: u64,
}

impl NodeList {
    pub(crate) fn len(&self) -> u64 {
        self.rows.rows
    }

    #[inline]
    pub(crate) fn keys(&self, times: &Times, row: u64) -> Result<Range<u64>> {
        self.keys.get(&times.part, row).map(|[first, count, _]| first..first.saturating_add(count))
    }

    #[inline]
    pub(crate) fn row(&self, times: &Times, row: u64) -> Result<NodeRow> {
        let [start, length, before, after, depth, lifetime] = self.rows.get(&times.part, row)?;
        let end = start.saturating_add(length);
        let element = (start.saturating_sub(before), end.saturating_add(after));
        Ok(NodeRow { element, depth: depth >> 1, start, end, is_flat: depth & 1 == 1, lifetime })
    }

    /// From a row on, the first that starts at a point or later.
    #[inline]
    pub(crate) fn first_from(&self, times: &Times, row: u64, point: Point) -> Result<u64> {
        self.rows.gallop(&times.part, row, |[start, ..]| start < point)
    }

    /// From a row on, the first whose keys start at `floor` or later and may hold `key`.
    #[inline]
    pub(crate) fn first_reaching(&self, times: &Times, row: u64, floor: u64, key: u64) -> Result<u64> {
        self.keys
            .gallop(&times.part, row, |[first, _, reach]| first < floor || first.saturating_add(reach) <= key)
    }
}

fn put_table<const N: usize>(table: &Table<N>, footer: &mut Vec<u8>) {
    table.put_shape(footer);
    cb::put(footer, table.offset);
}

fn read_table<const N: usize>(footer: &mut cb::Reader<'_>) -> Option<Table<N>> {
    let mut table = Table::read_shape(footer)?;
    table.offset = footer.u64().filter(|offset| offset >> 56 == 0)?;
    Some(table)
}

fn path_of(store: &Store) -> PathBuf {
    store.head.path().with_extension("time")
}

pub(crate) struct TimesWriter<'a> {
    store: &'a Store,
    part: Option<PartWriter>,
    /// Each document's summary and the offset of its record. A last row ends the last record.
    rows: TableWriter<8>,
    faulty: Vec<u64>,
    lists: BTreeMap<u32, NodeListWriter>,
    scratch: Scratch,
    staged: PathBuf,
    _lock: Lock,
}

impl<'a> TimesWriter<'a> {
    pub(crate) fn new(store: &'a Store, scratch: &Scratch) -> Result<Self> {
        let path = path_of(store);
        let _lock = Lock::acquire(with_suffix(&path, LOCK_SUFFIX))?;
        let staged = with_suffix(&path, STAGING_SUFFIX);
        if_exists(fs::remove_file(&staged), &staged)?;
        let mut part = PartWriter::new(File::create_new(&staged).map_err(Error::io(&path))?, path, scratch);
        part.write(&[&header::preamble()[..], &store.id.to_le_bytes()].concat())?;
        Ok(Self {
            store,
            part: Some(part),
            rows: TableWriter::new(scratch),
            faulty: Vec::new(),
            lists: BTreeMap::new(),
            scratch: scratch.clone(),
            staged,
            _lock,
        })
    }

    pub(crate) fn push(&mut self, summary: Summary, record: &[u8]) -> Result<()> {
        let mut row = [0; 8];
        row[..7].copy_from_slice(&summary);
        row[7] = self.part.as_mut().expect("only commit takes it").put(record)?.offset;
        self.rows.push(row)
    }

    pub(crate) fn push_faulty(&mut self) -> Result<()> {
        self.faulty.push(self.rows.rows());
        self.push([0; 7], &[])
    }

    pub(crate) fn push_node(&mut self, name: u32, keys: Range<u64>, node: NodeRow) -> Result<()> {
        let scratch = &self.scratch;
        let list = self.lists.entry(name).or_insert_with(|| NodeListWriter {
            keys: TableWriter::new(scratch),
            rows: TableWriter::new(scratch),
            longest: 0,
            reach: 0,
        });
        (list.longest, list.reach) = (list.longest.max(keys.end - keys.start), list.reach.max(keys.end));
        list.keys.push([keys.start, keys.end - keys.start, list.reach - keys.start])?;
        let NodeRow { element, depth, start, end, is_flat, lifetime } = node;
        list.rows.push([
            start,
            end - start,
            start - element.0,
            element.1 - end,
            depth << 1 | u64::from(is_flat),
            lifetime,
        ])
    }

    /// Replaces the file, durably and in one step. Gives its size.
    pub(crate) fn commit(mut self, profile: &[u8]) -> Result<u64> {
        self.push([0; 7], &[])?;
        let mut part = self.part.take().expect("only commit takes it");
        let table = self.rows.finish(&mut part)?;
        let mut footer = Vec::new();
        cb::put_bytes(&mut footer, profile);
        put_table(&table, &mut footer);
        [self.faulty.len() as u64]
            .iter()
            .chain(&self.faulty)
            .for_each(|&number| cb::put(&mut footer, number));
        for (&name, list) in &mut self.lists {
            [name.into(), list.longest].into_iter().for_each(|number| cb::put(&mut footer, number));
            put_table(&list.keys.finish(&mut part)?, &mut footer);
            put_table(&list.rows.finish(&mut part)?, &mut footer);
        }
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
    /// The documents whose times could not be read.
    pub faulty: BTreeSet<u64>,
    lists: BTreeMap<u32, NodeList>,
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
            let profile = reader.bytes()?.to_vec();
            let rows = read_table(&mut reader)?;
            let mut lists = BTreeMap::new();
            let faulty = (0..reader.u64()?).map(|_| reader.u64()).collect::<Option<_>>()?;
            while !reader.is_empty() {
                lists.insert(
                    reader.int()?,
                    NodeList {
                        longest: reader.u64()?,
                        keys: read_table(&mut reader)?,
                        rows: read_table(&mut reader)?,
                    },
                );
            }
            let is_sound = rows.rows == store.header.documents.rows
                && lists.values().all(|list| list.keys.rows == list.rows.rows);
            is_sound.then_some((profile, rows, faulty, lists))
        };
        let (profile, rows, faulty, lists) = footer().ok_or_else(|| part.malformed("footer"))?;
        Ok(Some(Self { part, profile, rows, faulty, lists }))
    }

    pub(crate) fn nodes(&self, name: u32) -> Option<NodeList> {
        self.lists.get(&name).copied()
    }

    #[inline]
    pub(crate) fn summary(&self, document: u64) -> Result<Summary> {
        self.rows.get(&self.part, document).map(|[summary @ .., _]| summary)
    }

    pub(crate) fn record(&self, document: u64) -> Result<&[u8]> {
        let ([.., start], [.., end]) = self.rows.pair(&self.part, document)?;
        self.part.get(start..end)
    }
}
