//! Finding tokens in the dictionaries.

use std::ops::{ControlFlow, Range};

use memchr::memmem::Finder;

use super::handle::Document;
use crate::budget;
use crate::error::Result;
use crate::format::dictionary::Member;
use crate::format::layout::{Kind, Section};
use crate::format::table;
use crate::text::fold::{Folding, push_sort_key};
use crate::text::matcher::{Buffers, KeyRange, Matcher};

/// What fetching a member counts for in a query's budget.
const MEMBER_WORK: usize = 64;

/// The ranks, in order, of the tokens of a searchable kind that match.
pub(crate) fn matching(document: &Document, kind: Kind, matcher: &Matcher) -> Result<Vec<u32>> {
    let range = matcher.key_range();
    if range == &KeyRange::ALL
        && let Some((folding, needles)) = matcher.needles()
    {
        return scan(document, kind, matcher, folding, needles);
    }
    let mut buffers = Buffers::default();
    find(document, kind, range, |token| matcher.matches(token, &mut buffers))
}

/// Seeks the needles in whole members at once, and tests only the tokens that hold one.
fn scan(
    document: &Document,
    kind: Kind,
    matcher: &Matcher,
    folding: Folding,
    needles: &[Finder<'_>],
) -> Result<Vec<u32>> {
    // Even the empty folding composes, but words are in NFC as they stand.
    let is_folded_already = kind == Kind::Word && folding == Folding::default();
    let folding = (!is_folded_already).then_some(folding);
    let mut buffers = Buffers::default();
    let mut found = Vec::new();
    for section in document.layout().of_kind(kind) {
        each_member(document, section, section.entries(), folding, |member, entries| {
            for offset in needles.iter().flat_map(|needle| needle.find_iter(member.text.as_bytes())) {
                let entry = member.entry_at(offset);
                if entries.contains(&entry) && matcher.matches_folded(member.token(entry), &mut buffers) {
                    found.push(section.rank(entry));
                }
            }
            Ok(ControlFlow::Continue(()))
        })?;
    }
    // A token may hold several needles.
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

/// The ranks, in order, of the tokens of a searchable kind that lie in `range` and pass `test`.
pub(crate) fn find(
    document: &Document,
    kind: Kind,
    range: &KeyRange,
    mut test: impl FnMut(&str) -> bool,
) -> Result<Vec<u32>> {
    let store = document.store();
    let directory = &store.header.dictionaries[kind.dictionary() as usize];
    let is_below = |key: &[u8]| key < range.least();
    let mut found = Vec::new();
    let mut key = Vec::new();
    // Each level is sorted on its own.
    for section in document.layout().of_kind(kind) {
        let start = directory.narrow(&store.head, section.entries(), is_below)?;
        each_member(document, section, start..section.entries().end, None, |member, entries| {
            let first = first_failing(member, entries.clone(), &mut key, is_below)?;
            let end = first_failing(member, first..entries.end, &mut key, |key| range.contains(key))?;
            for entry in first..end {
                let token = member.token(entry);
                budget::spend(token.len())?;
                if test(token) {
                    found.push(section.rank(entry));
                }
            }
            let may_go_on = end == entries.end;
            Ok(if may_go_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
    }
    Ok(found)
}

/// The first of some entries whose sort key fails `before`. `key` is a buffer.
fn first_failing(
    member: &Member,
    entries: Range<u32>,
    key: &mut Vec<u8>,
    before: impl Fn(&[u8]) -> bool,
) -> Result<u32> {
    let entry = table::partition(entries.start.into()..entries.end.into(), |entry| {
        key.clear();
        push_sort_key(member.token(entry as u32), key);
        Ok(before(key))
    })?;
    Ok(entry as u32)
}

/// Visits each member with its share of some entries.
fn each_member(
    document: &Document,
    section: &Section,
    mut entries: Range<u32>,
    folding: Option<Folding>,
    mut visit: impl FnMut(&Member, Range<u32>) -> Result<ControlFlow<()>>,
) -> Result<()> {
    while !entries.is_empty() {
        budget::spend(MEMBER_WORK)?;
        let member = document.index().member(section.kind.dictionary(), entries.start, folding)?;
        let share_end = entries.end.min(member.entries.end);
        if visit(&member, entries.start..share_end)?.is_break() {
            break;
        }
        entries.start = share_end;
    }
    Ok(())
}
