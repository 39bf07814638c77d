//! Minimal windows over word lists, by a plane sweep that skips.
//!
//! From a floor, the first match of every term fixes the earliest possible end. The last match of
//! every term up to that end then fixes the latest start. Both steps are seeks, so a rare word beside
//! a common one costs what the rare one costs.

use super::query::Term;
use super::union::KeyUnion;
use crate::budget;
use crate::console::{self, Document};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::lists::END;
use crate::units::WordKey;

/// The first and last word of a hit.
#[derive(Clone, Copy)]
pub(super) struct WordWindow {
    pub first: WordKey,
    pub last: WordKey,
}

pub(super) struct MinimalWindows<'a> {
    terms: Vec<Matches<'a>>,
    proximity: u64,
    /// No window starts before this key.
    floor: u64,
}

/// A cursor over the matches of one term, each known by the key of its first word.
struct Matches<'a> {
    /// One for each word of a phrase.
    words: Vec<KeyUnion<'a>>,
    /// The match that counts for the window being formed. No match lies between it and the cursor.
    held: u64,
}

impl<'a> MinimalWindows<'a> {
    /// `None` if some word is not in the document at all.
    pub(super) fn new(
        document: &'a Document,
        terms: &[Term],
        proximity: Option<u64>,
    ) -> Result<Option<Self>> {
        // All are split first, so that an error does not depend on which words the document has.
        let split = terms.iter().map(|term| term.words(document)).collect::<Result<Vec<_>>>()?;
        let mut terms = Vec::with_capacity(split.len());
        let mut weight = 0;
        for matchers in split {
            let mut words = Vec::with_capacity(matchers.len());
            for matcher in &matchers {
                let word = KeyUnion::new(document, &console::matching(document, Kind::Word, matcher)?)?;
                weight += word.weight();
                budget::afford(weight)?;
                words.push(word);
            }
            if words.is_empty() || words.iter().any(|word| word.current == END) {
                return Ok(None);
            }
            let mut matches = Matches { words, held: 0 };
            matches.held = matches.first_from(0)?;
            terms.push(matches);
        }
        Ok(Some(Self { terms, proximity: proximity.unwrap_or(u64::MAX), floor: 0 }))
    }

    pub(super) fn skip_to(&mut self, key: WordKey) {
        self.floor = self.floor.max(key.0);
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<WordWindow>> {
        let Some(last) = self.earliest_end()? else { return Ok(None) };
        let mut first = END;
        for term in &mut self.terms {
            term.hold_last_up_to(last - term.extra())?;
            first = first.min(term.held);
        }
        // A window that started here again would contain this one.
        self.floor = self.floor.max(first) + 1;
        Ok(Some(WordWindow { first: WordKey(first), last: WordKey(last) }))
    }

    /// The least key by which every term has a whole match that is within the proximity.
    #[inline(always)]
    fn earliest_end(&mut self) -> Result<Option<u64>> {
        let mut last = 0;
        // Round and round the terms until none of them has had to move the floor.
        let mut settled = 0;
        let mut index = 0;
        while settled < self.terms.len() {
            let term = &mut self.terms[index];
            if term.held < self.floor {
                term.held = term.first_from(self.floor)?;
            }
            last = last.max(term.held.saturating_add(term.extra()));
            if last == END {
                return Ok(None);
            }
            let reachable = last.saturating_sub(self.proximity);
            if reachable > self.floor {
                // The others must be looked at again, and so must this one if it is too long.
                self.floor = reachable;
                settled = usize::from(term.held >= reachable);
            } else {
                settled += 1;
            }
            index = if index + 1 == self.terms.len() { 0 } else { index + 1 };
        }
        Ok(Some(last))
    }
}

impl Matches<'_> {
    /// How many words a match has after its first.
    #[inline]
    fn extra(&self) -> u64 {
        self.words.len() as u64 - 1
    }

    /// The first match at `start` or later, or [`END`].
    #[inline(always)]
    fn first_from(&mut self, start: u64) -> Result<u64> {
        if let [word] = &mut self.words[..] {
            word.seek(start)?;
            return Ok(word.current);
        }
        self.first_phrase_from(start)
    }

    /// Each word in turn moves the start up to where it would fit, until all in a row have agreed.
    fn first_phrase_from(&mut self, mut start: u64) -> Result<u64> {
        let mut agreed = 0;
        for index in (0..self.words.len()).cycle() {
            let word = &mut self.words[index];
            let wanted = start.saturating_add(index as u64);
            word.seek(wanted)?;
            if word.current == END {
                return Ok(END);
            }
            agreed = if word.current == wanted { agreed + 1 } else { 1 };
            start = word.current - index as u64;
            if agreed == self.words.len() {
                break;
            }
        }
        Ok(start)
    }

    /// Holds the last match that starts at `limit` or before.
    #[inline]
    fn hold_last_up_to(&mut self, limit: u64) -> Result<()> {
        if let [word] = &mut self.words[..] {
            if let Some(passed) = word.seek(limit + 1)? {
                self.held = passed;
            }
            return Ok(());
        }
        while self.held < limit {
            let next = self.first_from(self.held + 1)?;
            if next > limit {
                break;
            }
            self.held = next;
        }
        Ok(())
    }
}
