//! The `.dict.N.cmp` files: NUL-terminated tokens in many small gzip members, so that a look-up
//! inflates one member and `zcat` still reads the whole.

use std::ops::Range;

use super::layout::Kind;
use super::part::{Part, PartWriter};
use super::spool::{Spool, Workspace};
use super::table::{self, Table, TableWriter};
use crate::codec::bits::load;
use crate::codec::zlib::{self, Effort};
use crate::error::Result;
use crate::parallel::Threads;
use crate::text::fold::Folding;
use crate::text::sort_key::{self, SortOrder, common_prefix_len};
use crate::xml::MAX_MARKUP;

/// A member ends with the token that takes it to this many bytes that do not repeat the start of the token before. In
/// prose that is about 2 KiB of text. A look-up inflates one, so it is small; eight times the size would save only 5%.
const NEW_BYTES: usize = 700;
/// It also ends at this size, which numbered identifiers can reach.
const MAX_MEMBER: usize = 16 << 10;
/// Text gathered before it is compressed, in parallel.
const BATCH: usize = 1 << 20;
const MEMBERS_PER_TASK: usize = 16;
/// Enough that few drafts have to grow.
const USUAL_MEMBER: usize = 3 << 10;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DictionaryDirectory {
    /// For each member, and for the end: its first entry, its offset, and the offset of its key.
    pub members: Table<3>,
    /// Where the keys start in the header.
    pub keys: u64,
    /// In order, the members that have a word which is not [even](sort_key::is_even). Format 1 does not say.
    pub uneven: Table<1>,
}

pub(crate) struct DictionaryWriter {
    part: PartWriter,
    members: TableWriter<3>,
    keys: Spool,
    uneven: TableWriter<1>,
    effort: Effort,
}

/// A member waiting to be compressed.
struct Draft {
    first_entry: u64,
    key: Vec<u8>,
    text: Vec<u8>,
    new_bytes: usize,
    is_even: bool,
}

impl DictionaryWriter {
    /// Writes a whole dictionary, whose tokens come in order.
    pub(crate) fn write<'a>(
        part: PartWriter,
        tokens: impl Iterator<Item = (Kind, &'a [u8])>,
        effort: Effort,
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut writer = Self {
            part,
            members: TableWriter::new(workspace),
            keys: Spool::new(workspace),
            uneven: TableWriter::new(workspace),
            effort,
        };
        let mut drafts: Vec<Draft> = Vec::new();
        let mut entries = 0;
        let mut gathered = 0;
        let mut previous = &b""[..];
        for (kind, token) in tokens {
            if drafts
                .last()
                .is_none_or(|draft| draft.new_bytes >= NEW_BYTES || draft.text.len() >= MAX_MEMBER)
            {
                if gathered >= BATCH {
                    writer.flush(&std::mem::take(&mut drafts), workspace.threads)?;
                    gathered = 0;
                }
                let key = if kind.is_searchable() { divider(previous, token) } else { Vec::new() };
                drafts.push(Draft {
                    first_entry: entries,
                    key,
                    text: Vec::with_capacity(USUAL_MEMBER),
                    new_bytes: 0,
                    is_even: true,
                });
            }
            if let Some(draft) = drafts.last_mut() {
                draft.text.extend_from_slice(token);
                draft.text.push(0);
                draft.new_bytes += 1 + token.len() - common_prefix_len(previous, token);
                draft.is_even = draft.is_even
                    && (kind != Kind::Word
                        || token.is_ascii()
                        || sort_key::is_even(&String::from_utf8_lossy(token)));
            }
            entries += 1;
            gathered += token.len();
            previous = token;
        }
        writer.flush(&drafts, workspace.threads)?;
        writer.members.push([entries, writer.part.len(), writer.keys.len()])?;
        Ok(writer)
    }

    fn flush(&mut self, drafts: &[Draft], threads: Threads) -> Result<()> {
        let effort = self.effort;
        let tasks = Vec::from_iter(drafts.chunks(MEMBERS_PER_TASK));
        let compress = |task: usize| {
            Vec::from_iter(tasks[task].iter().map(|draft| (draft, zlib::gzip(&draft.text, effort))))
        };
        threads.ordered(tasks.len(), compress, |members| {
            members.iter().try_for_each(|(draft, member)| self.put(draft, member))
        })
    }

    fn put(&mut self, draft: &Draft, member: &[u8]) -> Result<()> {
        let stored = self.part.put(member)?;
        if !draft.is_even {
            self.uneven.push([self.members.rows()])?;
        }
        self.members.push([draft.first_entry, stored.offset, self.keys.len()])?;
        self.keys.tail.extend_from_slice(&draft.key);
        self.keys.settle()
    }

    pub(crate) fn finish(mut self, head: &mut PartWriter) -> Result<(PartWriter, DictionaryDirectory)> {
        let members = self.members.finish(head)?;
        let uneven = self.uneven.finish(head)?;
        let directory = DictionaryDirectory { members, uneven, keys: head.len() };
        self.keys.drain(1, |keys| head.write(keys))?;
        Ok((self.part, directory))
    }
}

/// The shortest start of `next`'s key that is not below `previous`'s and tells them apart.
fn divider(previous: &[u8], next: &[u8]) -> Vec<u8> {
    let previous_key = SortOrder::WRITTEN.key(&String::from_utf8_lossy(previous));
    let mut key = SortOrder::WRITTEN.key(&String::from_utf8_lossy(next));
    key.truncate(common_prefix_len(&previous_key, &key) + 1);
    key
}

/// The top bit of each byte that is 0, and no other bit.
#[inline]
fn zero_bytes(word: u64) -> u64 {
    const LOW_SEVEN: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    // Adding carries into the top bit of every byte that has a low bit set.
    let has_low_bit = (word & LOW_SEVEN) + LOW_SEVEN;
    !(has_low_bit | word | LOW_SEVEN)
}

/// An inflated member.
pub(crate) struct Member {
    pub entries: Range<u32>,
    /// The tokens, each followed by a NUL.
    pub text: String,
    /// Where each token starts, and the end.
    starts: Vec<u32>,
}

impl Member {
    /// `None` unless the text has a token for each entry.
    pub(crate) fn new(entries: Range<u32>, text: String) -> Option<Self> {
        let mut starts = Vec::with_capacity(entries.len().min(text.len()) + 1);
        starts.push(0);
        // Tokens are too short for memchr to pay, so this finds the NULs eight bytes at a time.
        for at in (0..text.len()).step_by(8) {
            // Bytes past the end are filled with ones, so that they are no NULs.
            let past_end = u64::MAX.unbounded_shl(8 * (text.len() - at).min(8) as u32);
            let mut zeros = zero_bytes(load(text.as_bytes(), at) | past_end);
            while zeros != 0 {
                starts.push(at as u32 + zeros.trailing_zeros() / 8 + 1);
                zeros &= zeros - 1;
            }
        }
        (starts.len() == entries.len() + 1).then_some(Self { entries, text, starts })
    }

    /// Where a token starts and ends in the text.
    ///
    /// # Panics
    /// If `entry` is not among [`Member::entries`].
    #[inline]
    pub(crate) fn bounds(&self, entry: u32) -> Range<u32> {
        let index = (entry - self.entries.start) as usize;
        self.starts[index]..self.starts[index + 1] - 1
    }

    #[inline]
    pub(crate) fn token(&self, entry: u32) -> &str {
        let Range { start, end } = self.bounds(entry);
        &self.text[start as usize..end as usize]
    }

    /// The entry whose token holds an offset of the text.
    pub(crate) fn entry_at(&self, offset: usize) -> u32 {
        let begun = self.starts.partition_point(|&start| start as usize <= offset);
        self.entries.start + begun as u32 - 1
    }

    /// The same entries, each folded.
    pub(crate) fn folded(&self, folding: Folding) -> Option<Self> {
        let mut text = String::with_capacity(self.text.len());
        let mut buffer = String::new();
        let mut done = 0;
        // ASCII tokens are folded a stretch at a time, NULs and all. Only the others go one by one.
        while let Some(entry) = self.next_beyond_ascii(done) {
            let Range { start, end } = self.bounds(entry);
            text += folding.apply(&self.text[done..start as usize], &mut buffer);
            text += folding.apply(self.token(entry), &mut buffer);
            done = end as usize;
        }
        text += folding.apply(&self.text[done..], &mut buffer);
        Self::new(self.entries.clone(), text)
    }

    /// The first entry that has a character beyond ASCII at an offset or later.
    fn next_beyond_ascii(&self, offset: usize) -> Option<u32> {
        let ascii_len = encoding_rs::Encoding::ascii_valid_up_to(&self.text.as_bytes()[offset..]);
        let entry = self.entry_at(offset + ascii_len);
        self.entries.contains(&entry).then_some(entry)
    }

    pub(crate) fn weight(&self) -> usize {
        self.text.len() + size_of_val(&self.starts[..])
    }
}

impl DictionaryDirectory {
    pub(crate) fn member_count(&self) -> u64 {
        self.members.rows.saturating_sub(1)
    }

    /// The number of the member that holds an entry.
    pub(crate) fn member_of(&self, head: &Part, entry: u32) -> Result<u64> {
        let begun =
            self.members.partition(head, 1..self.member_count(), |[first, ..]| first <= u64::from(entry))?;
        Ok(begun - 1)
    }

    pub(crate) fn member(&self, head: &Part, part: &Part, index: u64) -> Result<Member> {
        let ([first, start, _], [next, end, _]) = self.members.pair(head, index)?;
        let packed = part.get(start..end)?;
        let read = || {
            // The longest member is one that was nearly full, and then took the longest token and its NUL.
            let bytes = zlib::gunzip(packed, MAX_MEMBER + MAX_MARKUP + 1)?;
            let text = simdutf8::basic::from_utf8(&bytes).ok()?.to_owned();
            let entries = u32::try_from(first).ok()?..u32::try_from(next).ok()?;
            Member::new(entries, text).filter(|member| member.text.ends_with('\0'))
        };
        read().ok_or_else(|| part.malformed("member"))
    }

    pub(crate) fn key<'a>(&self, head: &'a Part, member: u64) -> Result<&'a [u8]> {
        let ([_, _, start], [_, _, end]) = self.members.pair(head, member)?;
        head.get(self.keys.saturating_add(start)..self.keys.saturating_add(end))
    }

    /// Where, in a sorted range of entries, to start looking for the first whose key fails `before`.
    pub(crate) fn narrow(
        &self,
        head: &Part,
        entries: Range<u32>,
        before: impl Fn(&[u8]) -> bool,
    ) -> Result<u32> {
        // Only these members start inside the range, so only their keys are in order.
        let inner = self.member_of(head, entries.start)? + 1..self.member_of(head, entries.end - 1)? + 1;
        let after = table::partition(inner, |index| Ok(before(self.key(head, index)?)))?;
        let [first_entry, ..] = self.members.get(head, after - 1)?;
        Ok(first_entry.clamp(entries.start.into(), entries.end.into()) as u32)
    }
}
