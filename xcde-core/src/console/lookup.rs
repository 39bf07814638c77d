//! Finding tokens in the dictionaries.

use std::ops::Range;

use super::{Document, Reader};
use crate::error::Result;
use crate::format::layout::{Kind, Section};
use crate::format::table;
use crate::text::fold::push_sort_key;
use crate::text::matcher::KeyRange;
use crate::units::Rank;

impl Document {
    /// The ranks, in order, of the tokens of a searchable kind that lie in `range` and pass `test`.
    pub(crate) fn find(
        &self,
        kind: Kind,
        range: &KeyRange,
        mut test: impl FnMut(&str) -> bool,
    ) -> Result<Vec<u32>> {
        let (mut reader, mut found) = (self.reader(), Vec::new());
        for section in self.layout().of_kind(kind) {
            let Range { mut start, end } = self.entries_in(&mut reader, section, range)?;
            while start < end {
                let member = self.dictionary_member(kind.dictionary(), start)?;
                let entries = start..end.min(member.entries.end);
                start = entries.end;
                found.extend(
                    entries.filter(|&entry| test(member.token(entry))).map(|entry| section.rank(entry)),
                );
            }
        }
        Ok(found)
    }

    fn entries_in(&self, reader: &mut Reader, section: &Section, range: &KeyRange) -> Result<Range<u32>> {
        let (wanted, is_prefix) = match range {
            KeyRange::Prefix(prefix) if prefix.is_empty() => return Ok(section.entries()),
            KeyRange::Prefix(prefix) => (&prefix[..], true),
            KeyRange::Equal(key) => (&key[..], false),
        };
        let start = self.first_failing(reader, section, |key| key < wanted)?;
        let end =
            self.first_failing(reader, section, |key| key <= wanted || is_prefix && key.starts_with(wanted))?;
        Ok(start..end)
    }

    /// The first entry of a section whose key fails `before`. It inflates one member.
    fn first_failing(
        &self,
        reader: &mut Reader,
        section: &Section,
        before: impl Fn(&[u8]) -> bool,
    ) -> Result<u32> {
        let directory = &self.store().header.dictionaries[section.kind.dictionary() as usize];
        let entries = directory.narrow(&self.store().head, section.entries(), &before)?;
        let mut key = Vec::new();
        let entry = table::partition(entries.start.into()..entries.end.into(), |entry| {
            key.clear();
            push_sort_key(reader.token(Rank(section.rank(entry as u32)))?, &mut key);
            Ok(before(&key))
        })?;
        Ok(entry as u32)
    }
}
