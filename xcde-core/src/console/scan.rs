//! Look-ups that the order of a dictionary does not narrow to one stretch, and that so read much of it.

use std::ops::Range;

use super::handle::Document;
use crate::budget;
use crate::error::Result;
use crate::format::dictionary::Member;
use crate::format::header::Version;
use crate::format::layout::{Kind, Section};
use crate::parallel::Threads;
use crate::text::fold::Folding;
use crate::text::matcher::{Buffers, Matcher};
use crate::text::near_keys::NearKeys;

/// What fetching a member counts for in a query's budget.
pub(super) const MEMBER_WORK: usize = 64;
/// Members are small, so a thread inflates this many at a time.
const MEMBERS_PER_TASK: usize = 16;
/// Fewer are inflated before another thread would have started.
const WORTH_THREADS: usize = 48;

/// The ranks, in order, of the tokens of a searchable kind that match.
pub(super) fn matching(document: &Document, kind: Kind, matcher: &Matcher) -> Result<Vec<u32>> {
    let needles = matcher.needles();
    // Even the empty folding composes, but words are in NFC as they stand.
    let folding = needles
        .map(|(folding, _)| folding)
        .filter(|&folding| kind != Kind::Word || folding != Folding::default());
    let near =
        matcher.near_keys().filter(|_| kind == Kind::Word && document.store().header.version >= Version::Two);
    let mut found = Vec::new();
    for section in document.layout().of_kind(kind) {
        let members = match near {
            Some(near) => near_members(document, section, near)?,
            None => members_of(document, section)?.collect(),
        };
        let search = |member: &Member, entries: Range<u32>, found: &mut Vec<u32>| {
            let mut buffers = Buffers::default();
            let Some((_, needles)) = needles else {
                let matching = entries.filter(|&entry| matcher.matches(member.token(entry), &mut buffers));
                return found.extend(matching.map(|entry| section.rank(entry)));
            };
            // The needles are sought in the whole member at once, and only the tokens that hold one are tested.
            for offset in needles.iter().flat_map(|needle| needle.find_iter(member.text.as_bytes())) {
                let entry = member.entry_at(offset);
                if entries.contains(&entry) && matcher.matches_folded(member.token(entry), &mut buffers) {
                    found.push(section.rank(entry));
                }
            }
        };
        found.append(&mut gather(document, section, &members, folding, search)?);
    }
    // A token may hold several needles.
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

pub(super) fn members_of(document: &Document, section: &Section) -> Result<Range<u64>> {
    let store = document.store();
    let directory = &store.header.dictionaries[section.kind.dictionary() as usize];
    let entries = section.entries();
    let first = directory.member_of(&store.head, entries.start)?;
    Ok(first..directory.member_of(&store.head, entries.end - 1)?.max(first) + 1)
}

/// Those that can hold a near word, in order. Runs of members are halved until their keys rule them out.
fn near_members(document: &Document, section: &Section, near: &NearKeys) -> Result<Vec<u64>> {
    let head = &document.store().head;
    let directory = &document.store().header.dictionaries[section.kind.dictionary() as usize];
    let all = members_of(document, section)?;
    // The first and the last may lie partly in other sections, where keys mean nothing.
    let mut members = vec![all.start, all.end - 1];
    let keyed = |member: u64| directory.key(head, member).map(|key| (member, key));
    let mut runs = Vec::new();
    if all.start + 2 < all.end {
        runs.push([keyed(all.start + 1)?, keyed(all.end - 1)?]);
    }
    while let Some([low @ (start, low_key), high @ (end, high_key)]) = runs.pop() {
        budget::spend(1)?;
        if !near.can_lie_between(low_key, high_key) {
            continue;
        }
        match start.midpoint(end) {
            middle if middle > start => {
                let middle = keyed(middle)?;
                runs.extend([[middle, high], [low, middle]]);
            }
            _ => members.push(start),
        }
    }
    for row in 0..directory.uneven.rows {
        members.extend(directory.uneven.get(head, row)?.into_iter().filter(|member| all.contains(member)));
    }
    members.sort_unstable();
    members.dedup();
    Ok(members)
}

/// What `search` finds in some members, each with its share of a section. They are inflated on all cores.
pub(super) fn gather<T: Send>(
    document: &Document,
    section: &Section,
    members: &[u64],
    folding: Option<Folding>,
    search: impl Fn(&Member, Range<u32>, &mut Vec<T>) + Sync,
) -> Result<Vec<T>> {
    let index = document.index();
    let dictionary = section.kind.dictionary();
    let entries = section.entries();
    let is_cold = members.len() >= WORTH_THREADS
        && !index.has_inflated(dictionary, members[members.len() / 2], folding);
    let threads = if is_cold { document.threads() } else { Threads::ONE };
    let task = |task: usize| -> Result<(Vec<T>, usize)> {
        let mut found = Vec::new();
        let mut work = 0;
        for &number in members[task * MEMBERS_PER_TASK..].iter().take(MEMBERS_PER_TASK) {
            let member = index.member_at(dictionary, number, folding)?;
            search(
                &member,
                entries.start.max(member.entries.start)..entries.end.min(member.entries.end),
                &mut found,
            );
            work += MEMBER_WORK + member.text.len();
        }
        Ok((found, work))
    };
    let mut all = Vec::new();
    threads.ordered(members.len().div_ceil(MEMBERS_PER_TASK), task, |outcome| {
        let (mut found, work) = outcome?;
        all.append(&mut found);
        budget::spend(work)
    })?;
    Ok(all)
}
