//! Finding tokens in the dictionaries.

use std::ops::Range;

use super::Document;
use crate::budget;
use crate::error::Result;
use crate::format::dictionary::Member;
use crate::format::layout::{Kind, Section};
use crate::format::table;
use crate::text::fold::{Folding, push_sort_key};
use crate::text::matcher::{KeyRange, Matcher, Scratch};

impl Document {
    /// The ranks, in order, of the tokens of a searchable kind that match.
    pub(crate) fn matching(&self, kind: Kind, matcher: &Matcher) -> Result<Vec<u32>> {
        let range = matcher.key_range();
        let mut scratch = Scratch::default();
        let Some((folding, needles)) = matcher.needles().filter(|_| range == &KeyRange::ALL) else {
            return self.find(kind, range, |token| matcher.matches(token, &mut scratch));
        };
        // The needles are sought in whole members at once. Words are in NFC as they stand.
        let folding = Some(folding).filter(|&folding| kind != Kind::Word || folding != Folding::default());
        let mut found = Vec::new();
        for section in self.layout().of_kind(kind) {
            self.each_member(section, section.entries(), folding, |member, entries| {
                for offset in needles.iter().flat_map(|needle| needle.find_iter(member.text.as_bytes())) {
                    let entry = member.entry_at(offset);
                    found.extend(
                        (entries.contains(&entry)
                            && matcher.matches_folded(member.token(entry), &mut scratch))
                        .then(|| section.rank(entry)),
                    );
                }
                Ok(true)
            })?;
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The ranks, in order, of the tokens of a searchable kind that lie in `range` and pass `test`.
    pub(crate) fn find(
        &self,
        kind: Kind,
        range: &KeyRange,
        mut test: impl FnMut(&str) -> bool,
    ) -> Result<Vec<u32>> {
        let (KeyRange::Equal(wanted) | KeyRange::Prefix(wanted)) = range;
        let directory = &self.store().header.dictionaries[kind.dictionary() as usize];
        let mut found = Vec::new();
        let mut buffer = Vec::new();
        for section in self.layout().of_kind(kind) {
            let start = directory.narrow(&self.store().head, section.entries(), |key| key < &wanted[..])?;
            self.each_member(section, start..section.entries().end, None, |member, entries| {
                let mut first_failing = |entries: Range<u32>, before: &dyn Fn(&[u8]) -> bool| {
                    let is_before = |entry: u64| {
                        buffer.clear();
                        push_sort_key(member.token(entry as u32), &mut buffer);
                        Ok(before(&buffer))
                    };
                    table::partition(entries.start.into()..entries.end.into(), is_before)
                        .map(|entry| entry as u32)
                };
                let first = first_failing(entries.clone(), &|key| key < &wanted[..])?;
                let end = first_failing(first..entries.end, &|key| range.contains(key))?;
                for entry in first..end {
                    budget::spend(member.token(entry).len())?;
                    found.extend(test(member.token(entry)).then(|| section.rank(entry)));
                }
                Ok(end == entries.end)
            })?;
        }
        Ok(found)
    }

    /// Visits each member with its share of some entries, for as long as `visit` says to go on.
    fn each_member(
        &self,
        section: &Section,
        mut entries: Range<u32>,
        folding: Option<Folding>,
        mut visit: impl FnMut(&Member, Range<u32>) -> Result<bool>,
    ) -> Result<()> {
        while !entries.is_empty() {
            budget::spend(64)?;
            let member = self.dictionary_member(section.kind.dictionary(), entries.start, folding)?;
            let share = entries.start..entries.end.min(member.entries.end);
            entries.start = if visit(&member, share.clone())? { share.end } else { entries.end };
        }
        Ok(())
    }
}
