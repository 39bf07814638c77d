//! When segments are worth rewriting.

use std::collections::BTreeMap;

use super::snapshot::Snapshot;
use crate::error::Result;

/// This many segments of one size class are merged, and the next class is this many times larger.
/// So a document is copied once for each class, and there are few segments to search.
const FAN_IN: u64 = 4;
/// In bytes of codewords: all segments below the first are one class, and none from the second on is
/// merged unless asked, which bounds the memory and the time of an addition.
const SMALLEST_CLASS: u64 = 16 << 10;
const TOO_LARGE_TO_MERGE: u64 = 128 << 20;

/// Some segments that should become one, in order: one that is mostly removed, or a full size class.
pub(super) fn worth_rewriting(snapshot: &Snapshot) -> Result<Option<Vec<usize>>> {
    let mut classes: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (segment, whole) in snapshot.segments.iter().enumerate() {
        let len = whole.edges().body_len();
        let mut removed_len = 0;
        for &index in snapshot.removed(segment) {
            removed_len += whole.documents().edges(index)?.body_len();
        }
        if removed_len > len / 2 {
            return Ok(Some(vec![segment]));
        }
        if len < TOO_LARGE_TO_MERGE {
            classes.entry(size_class(len)).or_default().push(segment);
        }
    }
    Ok(classes.into_values().find(|class| class.len() as u64 >= FAN_IN))
}

fn size_class(len: u64) -> u32 {
    if len < SMALLEST_CLASS { 0 } else { 1 + (len / SMALLEST_CLASS).ilog(FAN_IN) }
}
