//! Finding tokens in the dictionaries.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::handle::Document;
use super::scan::{self, MEMBER_WORK};
use crate::budget;
use crate::error::Result;
use crate::format::dictionary::Member;
use crate::format::layout::{Kind, Section};
use crate::format::table;

use crate::text::key_range::{KeyRange, Probe, Stretch};
use crate::text::matcher::{Buffers, Matcher};
use crate::text::sort_key::SortOrder;

/// The leaps that a probe may make in any section, however small.
const MIN_LEAPS: usize = 64;
/// It may make one more for this many entries. A leap takes several binary searches, so past that it is as
/// cheap to test every token.
const ENTRIES_PER_LEAP: usize = 32;

/// The ranks, in order, of the tokens of a searchable kind that match.
pub(crate) fn matching(document: &Document, kind: Kind, matcher: &Matcher) -> Result<Vec<u32>> {
    let range = matcher.key_range();
    let find_all = || {
        if range.is_all() {
            return scan::matching(document, kind, matcher);
        }
        let mut buffers = Buffers::default();
        find(document, kind, range, |token| matcher.matches(token, &mut buffers))
    };
    if document.fills_index() {
        return find_all();
    }
    // The other documents of the segment are likely to be asked the same.
    Ok(document.index().lookup(format!("{kind:?} {}", matcher.id()), find_all)?.to_vec())
}

/// The ranks, in order, of the tokens of a searchable kind that lie in `range` and pass `test`.
pub(crate) fn find(
    document: &Document,
    kind: Kind,
    range: &KeyRange,
    test: impl FnMut(&str) -> bool,
) -> Result<Vec<u32>> {
    let order = document.store().header.version.sort_order();
    let probe = range.probe(order);
    let mut lookup = Lookup { document, order, test, found: Vec::new(), key: Vec::new() };
    // Each level is sorted on its own.
    for section in document.layout().of_kind(kind) {
        if let Some(stretch) = probe.only_stretch() {
            lookup.read(section, section.entries(), stretch)?;
        } else {
            lookup.leapfrog(section, &probe)?;
        }
    }
    Ok(lookup.found)
}

struct Lookup<'a, T> {
    document: &'a Document,
    order: SortOrder,
    test: T,
    /// The ranks of the tokens that have passed.
    found: Vec<u32>,
    /// A buffer.
    key: Vec<u8>,
}

impl<T: FnMut(&str) -> bool> Lookup<'_, T> {
    /// Lets the probe and the dictionary make each other skip. The limit on leaps also ends the look-up in a
    /// damaged dictionary, whose disorder could keep it in one place.
    fn leapfrog(&mut self, section: &Section, probe: &Probe) -> Result<()> {
        let mut rest = section.entries();
        // No key is below the empty one.
        let mut key = String::new();
        for _ in 0..MIN_LEAPS + rest.len() / ENTRIES_PER_LEAP {
            budget::spend(key.len())?;
            let Some(stretch) = probe.stretch_from(&key) else { return Ok(()) };
            rest.start = self.read(section, rest.clone(), &stretch)?;
            if rest.is_empty() {
                return Ok(());
            }
            let member = self.document.index().member(section.kind.dictionary(), rest.start, None)?;
            key = self.order.key_text(member.token(rest.start));
        }
        self.read(section, rest, &Stretch::ALL)?;
        Ok(())
    }

    /// Tests the tokens of a stretch among some entries. Gives the first entry past the stretch.
    fn read(&mut self, section: &Section, entries: Range<u32>, stretch: &Stretch) -> Result<u32> {
        let store = self.document.store();
        let directory = &store.header.dictionaries[section.kind.dictionary() as usize];
        let is_below = |key: &[u8]| key < stretch.least();
        let mut past = directory.narrow(&store.head, entries.clone(), is_below)?;
        each_member(self.document, section, past..entries.end, |member, share| {
            let end = u64::from(share.end);
            let first =
                table::partition(share.start.into()..end, |entry| Ok(is_below(self.key_of(member, entry))))?;
            // Most stretches are a few tokens.
            past =
                table::gallop(first..end, |entry| Ok(stretch.contains(self.key_of(member, entry))))? as u32;
            for entry in first as u32..past {
                let token = member.token(entry);
                budget::spend(token.len())?;
                if (self.test)(token) {
                    self.found.push(section.rank(entry));
                }
            }
            let may_go_on = past == share.end;
            Ok(if may_go_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(past)
    }

    fn key_of(&mut self, member: &Member, entry: u64) -> &[u8] {
        self.key.clear();
        self.order.push_key(member.token(entry as u32), &mut self.key);
        &self.key
    }
}

/// Visits each member with its share of some entries.
fn each_member(
    document: &Document,
    section: &Section,
    mut entries: Range<u32>,
    mut visit: impl FnMut(&Member, Range<u32>) -> Result<ControlFlow<()>>,
) -> Result<()> {
    while !entries.is_empty() {
        budget::spend(MEMBER_WORK)?;
        let member = document.index().member(section.kind.dictionary(), entries.start, None)?;
        let share_end = entries.end.min(member.entries.end);
        if visit(&member, entries.start..share_end)?.is_break() {
            break;
        }
        entries.start = share_end;
    }
    Ok(())
}

/// The ranks, in order, of the element names that pass a test. `description` must tell the test from every other.
pub(crate) fn tags_where(
    document: &Document,
    description: String,
    test: impl FnMut(&str) -> bool,
) -> Result<Arc<Vec<u32>>> {
    document.index().lookup(description, || find(document, Kind::Tag, &KeyRange::ALL, test))
}
