//! Making the time index, and what its summaries say.

use super::date::{ALWAYS, Day, Interval};
use super::history::{Historian, History};
use super::profile::TimeProfile;
use super::region::{Cell, meet};
use crate::console::Document;
use crate::error::{Error, Result};
use crate::format::layout::Kind;
use crate::format::spool::Scratch;
use crate::format::store::folder_of;
use crate::format::times::{Summary, Times, TimesWriter};
use crate::text::matcher::KeyRange;

/// Documents that one thread reads in a row, sharing what it has learnt of their tokens.
const BATCH: u64 = 256;

/// What [`Document::index_times`] or [`Collection::index_times`](crate::Collection::index_times) did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct TimeIndexReport {
    /// The bytes of the time index.
    pub size: u64,
    /// The fault of each document whose times cannot be read. Queries report it again.
    pub failures: Vec<Error>,
}

impl History {
    pub(super) fn summary(&self) -> Summary {
        let [[a, b], [c, d], [e, f]] = self.hull().unwrap_or_default();
        [a, b, c, d, e, f, self.published.unwrap_or(0)].map(u64::from)
    }
}

/// Whether a document can have anything in a window.
#[inline]
pub(super) fn may_meet(summary: Summary, (window, published): &(Cell, Interval)) -> bool {
    let [a, b, c, d, e, f, day] = summary.map(|day| day as Day);
    let is_published = *published == ALWAYS || day != 0 && (published[0]..published[1]).contains(&day);
    is_published && meet(&[[a, b], [c, d], [e, f]], window).is_some()
}

/// Writes the time index of a document, or of the segment that it is in.
pub(crate) fn index_times(document: &Document, profile: &TimeProfile) -> Result<TimeIndexReport> {
    index_times_of(document, profile, |_| Ok(true))
}

/// Only the faults of the documents that are `wanted` are reported.
pub(crate) fn index_times_of(
    document: &Document,
    profile: &TimeProfile,
    wanted: impl Fn(u64) -> Result<bool>,
) -> Result<TimeIndexReport> {
    let folder = folder_of(document.store().head.path()).into();
    let count = document.documents().len();
    let scratch = Scratch { folder, limit: 8 << 20, sorting: 0, threads: document.threads() };
    let mut writer = TimesWriter::new(document.store(), &scratch)?;
    let mut failures = Vec::new();
    let read = |batch: usize| {
        let mut historian = Historian::new(&profile.0);
        let first = batch as u64 * BATCH;
        historian.lists_nodes = true;
        let one = |index: u64| {
            let member = document.member(index, 0)?;
            let mut history = historian.read(&member)?;
            let (record, offsets) = history.record(member.edges().0.point);
            history.nodes.iter_mut().for_each(|(.., node)| node.lifetime = offsets[node.lifetime as usize]);
            Ok((history.summary(), record, history.nodes))
        };
        Vec::from_iter((first..count.min(first + BATCH)).map(one).zip(first..))
    };
    scratch.threads.ordered(count.div_ceil(BATCH) as usize, read, |batch| {
        batch.into_iter().try_for_each(|(outcome, index)| match outcome {
            Ok((summary, record, nodes)) => {
                nodes.into_iter().try_for_each(|(name, keys, node)| writer.push_node(name, keys, node))?;
                writer.push(summary, &record)
            }
            Err(fault @ (Error::Time(_) | Error::Limit { .. })) => {
                failures.extend(wanted(index)?.then_some(fault));
                writer.push_faulty()
            }
            Err(error) => Err(error),
        })
    })?;
    Ok(TimeIndexReport { size: writer.commit(&profile.signature())?, failures })
}

pub(super) fn open_times(document: &Document, profile: &TimeProfile) -> Result<Option<Times>> {
    Ok(Times::open(document.store())?.filter(|times| times.profile == profile.signature()))
}

/// Whether it has a time index for a profile.
pub(crate) fn has_time_index(document: &Document, profile: &TimeProfile) -> Result<bool> {
    Ok(open_times(document, profile)?.is_some())
}

/// Whether its index has any of a profile's markup. If not, the profile is likely the wrong one.
pub(crate) fn has_times(document: &Document, profile: &TimeProfile) -> Result<bool> {
    let keys = &profile.0;
    let mut found = !document.find(Kind::Tag, &KeyRange::ALL, |name| keys.is_marker(name))?.is_empty();
    for name in keys.dimensions().into_iter().flatten().flat_map(|names| names.start.iter().chain(&names.end))
    {
        let start = format!("{name}=\"");
        found = found
            || !document
                .find(Kind::Attribute, &KeyRange::of_attribute(name, None), |token| {
                    token.starts_with(&start)
                })?
                .is_empty();
    }
    Ok(found)
}
