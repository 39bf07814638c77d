//! Making the time index, and finding out whether a document has one or could use one.
//!
//! Threads read the documents in batches and make an [`Entry`] of each, and one writer takes those in order.

use std::path::PathBuf;

use super::historian::Historian;
use super::history::ListedNode;
use super::profile::TimeProfile;
use super::record::Record;
use super::rules::is_called;
use crate::console::{self, Document};
use crate::error::{Error, Result};
use crate::format::files::folder_of;
use crate::format::layout::Kind;
use crate::format::spool::Workspace;
use crate::format::times::{self, Summary, Times, TimesWriter};
use crate::text::matcher::KeyRange;

/// Documents that one thread reads in a row, sharing what it has learnt of their tokens.
const BATCH: u64 = 256;

/// The bytes of each table that stay in memory while it is written. The rest goes to a temporary file.
const TABLE_MEMORY: usize = 8 << 20;

/// What [`Document::index_times`] or [`Collection::index_times`](crate::Collection::index_times) did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct TimeIndexReport {
    /// The bytes of the time index.
    pub size: u64,
    /// The fault of each document whose times cannot be read. Queries report it again.
    pub failures: Vec<Error>,
}

/// All that the time index holds about one document.
struct Entry {
    summary: Summary,
    record: Vec<u8>,
    nodes: Vec<ListedNode>,
}

impl Entry {
    fn read(index: &Document, number: u64, historian: &mut Historian<'_>) -> Result<Self> {
        let document = index.member(number, 0)?;
        let first_edge = &document.edges().first;
        let mut history = historian.read(&document)?;
        let record = Record::new(&history, first_edge.point);
        for node in &mut history.nodes {
            node.row.lifetime = record.lifetime_offsets[node.row.lifetime as usize];
        }
        Ok(Self { summary: history.summary(), record: record.bytes, nodes: history.nodes })
    }

    fn write(self, writer: &mut TimesWriter<'_>) -> Result<()> {
        for node in self.nodes {
            writer.push_node(node.name, node.keys, node.row)?;
        }
        writer.push_document(self.summary, &self.record)
    }
}

/// Writes the time index of a document, or of the segment that it is in.
pub(crate) fn index_times(document: &Document, profile: &TimeProfile) -> Result<TimeIndexReport> {
    index_times_of(document, profile, |_| Ok(true))
}

/// As [`index_times`], but a fault is reported only if `is_wanted` says so of its document's number.
pub(crate) fn index_times_of(
    index: &Document,
    profile: &TimeProfile,
    is_wanted: impl Fn(u64) -> Result<bool>,
) -> Result<TimeIndexReport> {
    let folder = folder_of(index.store().head.path()).into();
    let workspace = Workspace { folder, limit: TABLE_MEMORY, sorting: 0, threads: index.threads() };
    let mut writer = TimesWriter::new(index.store(), &workspace)?;
    let mut failures = Vec::new();

    let count = index.documents().len();
    let read_batch = |batch: usize| {
        let mut historian = Historian::listing_nodes(profile.rules());
        let first = batch as u64 * BATCH;
        let numbers = first..count.min(first + BATCH);
        Vec::from_iter(numbers.map(|number| (number, Entry::read(index, number, &mut historian))))
    };
    let write_batch = |entries: Vec<(u64, Result<Entry>)>| {
        for (number, entry) in entries {
            match entry {
                Ok(entry) => entry.write(&mut writer)?,
                // These are the faults of one document, and do not stop the others.
                Err(fault @ (Error::Time(_) | Error::Limit { .. })) => {
                    if is_wanted(number)? {
                        failures.push(fault);
                    }
                    writer.push_faulty()?;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    };
    index.threads().ordered(count.div_ceil(BATCH) as usize, read_batch, write_batch)?;
    Ok(TimeIndexReport { size: writer.commit(&profile.signature())?, failures })
}

/// The time index of a document, if it has one for this profile.
pub(super) fn open_times(document: &Document, profile: &TimeProfile) -> Result<Option<Times>> {
    Ok(Times::open(document.store())?.filter(|times| times.profile() == profile.signature()))
}

/// The profile of a document's time index. One that an earlier build left counts too.
pub(crate) fn stored_profile(document: &Document) -> Result<Option<TimeProfile>> {
    let store = document.store();
    let Some(signature) = times::stored_signature(store)? else { return Ok(None) };
    let malformed = || Error::damaged(&times::path_of(store), "malformed profile");
    TimeProfile::from_signature(&signature).map(Some).ok_or_else(malformed)
}

/// The file of a time index, as [`Document::time_index`] finds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeIndexInfo {
    /// Where it is.
    pub path: PathBuf,
    /// Its bytes.
    pub size: u64,
    /// The one that it serves.
    pub profile: TimeProfile,
    /// It is not left over from an earlier build.
    pub is_current: bool,
}

pub(crate) fn time_index(document: &Document) -> Result<Option<TimeIndexInfo>> {
    let Some(profile) = stored_profile(document)? else { return Ok(None) };
    let path = times::path_of(document.store());
    let size = path.metadata().map_err(Error::io(&path))?.len();
    Ok(Some(TimeIndexInfo { path, size, is_current: has_time_index(document, &profile)?, profile }))
}

/// Whether a document has a time index for a profile.
pub(crate) fn has_time_index(document: &Document, profile: &TimeProfile) -> Result<bool> {
    Ok(open_times(document, profile)?.is_some())
}

/// Whether a document's index has a version or a timestamp of a profile, or one of its attributes for a start
/// or an end.
pub(crate) fn has_times(document: &Document, profile: &TimeProfile) -> Result<bool> {
    let rules = profile.rules();
    let has_date = |name: &str| {
        rules.text_paths().filter_map(|path| path.rsplit('/').next()).any(|last| is_called(name, last))
    };
    if !console::find(document, Kind::Tag, &KeyRange::ALL, |name| rules.is_marker(name) || has_date(name))?
        .is_empty()
    {
        return Ok(true);
    }
    for name in rules.bound_names().chain(rules.periods.iter().flat_map(|periods| &periods.attribute)) {
        let token_start = format!("{name}=\"");
        let range = KeyRange::of_attribute(name, None);
        if !console::find(document, Kind::Attribute, &range, |token| token.starts_with(&token_start))?
            .is_empty()
        {
            return Ok(true);
        }
    }
    Ok(false)
}
