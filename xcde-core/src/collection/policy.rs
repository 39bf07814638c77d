//! When segments are worth rewriting.

use std::collections::{BTreeMap, BTreeSet};

use super::by_name::MAX_SWEEPS;
use super::snapshot::Snapshot;
use crate::error::Result;

/// This many segments of one size class are merged, and the next class is this many times larger.
/// So a document is copied once for each class, and there are few segments to search.
const FAN_IN: u64 = 4;
/// In bytes of codewords: all segments below the first are one class, and none from the second on is
/// merged unless asked, which bounds the memory and the time of an addition.
const SMALLEST_CLASS: u64 = 16 << 10;
const TOO_LARGE_TO_MERGE: u64 = 128 << 20;

/// A class may have thousands that were made elsewhere. An addition merges only so many, and so much.
const MAX_MERGED: usize = 64;
const MAX_MERGED_LEN: u64 = FAN_IN * TOO_LARGE_TO_MERGE;

/// What a writer has done, by the numbers of segments. Nothing else is a reason for it to rewrite any, so that its work
/// does not grow with the collection.
#[derive(Default)]
pub(super) struct Changes {
    /// It made those from this on.
    pub first_own: u64,
    /// It removed documents from these.
    pub thinned: BTreeSet<u64>,
}

/// Some segments that should become one, in order: one that is mostly removed, or the newest of a full size class.
pub(super) fn worth_rewriting(snapshot: &Snapshot, changes: &Changes) -> Result<Option<Vec<usize>>> {
    let records = &snapshot.manifest.segments;
    let is_own = |segment: usize| records[segment].number >= changes.first_own;
    let mut classes: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (segment, record) in records.iter().enumerate() {
        let is_changed = is_own(segment) || changes.thinned.contains(&record.number);
        if is_changed && is_mostly_removed(snapshot, segment)? {
            return Ok(Some(vec![segment]));
        }
        if record.outline.body_len < TOO_LARGE_TO_MERGE {
            classes.entry(size_class(record.outline.body_len)).or_default().push(segment);
        }
    }
    let is_due = |class: &Vec<usize>| {
        class.len() as u64 >= FAN_IN && class.last().is_some_and(|&newest| is_own(newest))
    };
    let Some(class) = classes.into_values().find(is_due) else { return Ok(None) };
    let mut chosen = Vec::new();
    let mut len = 0;
    for segment in class.into_iter().rev().take(MAX_MERGED) {
        len += snapshot.outline(segment).body_len;
        if len <= MAX_MERGED_LEN {
            chosen.push(segment);
        }
    }
    chosen.reverse();
    Ok(Some(chosen))
}

fn is_mostly_removed(snapshot: &Snapshot, segment: usize) -> Result<bool> {
    if snapshot.removed(segment).is_empty() {
        return Ok(false);
    }
    let whole = snapshot.segment(segment)?;
    let mut removed_len = 0;
    for &index in snapshot.removed(segment) {
        removed_len += whole.documents().edges(index)?.body_len();
    }
    Ok(removed_len > whole.edges().body_len() / 2)
}

/// All the segments, in groups whose names are near each other and which can be open at once. A group of several has at most
/// `size` bytes of codewords.
pub(super) fn neighbours(snapshot: &Snapshot, size: u64) -> Vec<Vec<usize>> {
    let mut segments = Vec::from_iter(0..snapshot.len());
    segments.sort_by_key(|&segment| &snapshot.outline(segment).first_name);
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut len: u64 = 0;
    for segment in segments {
        let own_len = snapshot.outline(segment).body_len;
        len = len.saturating_add(own_len);
        match groups.last_mut() {
            Some(group) if len <= size && group.len() < MAX_SWEEPS => group.push(segment),
            _ => {
                groups.push(vec![segment]);
                len = own_len;
            }
        }
    }
    groups
}

fn size_class(len: u64) -> u32 {
    if len < SMALLEST_CLASS { 0 } else { 1 + (len / SMALLEST_CLASS).ilog(FAN_IN) }
}
