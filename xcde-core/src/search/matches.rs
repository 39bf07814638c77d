//! The matches of one term: a word, or a phrase whose words' lists skip each other.

use std::collections::VecDeque;

use super::phrases::{Route, Zone};
use super::union::KeyUnion;
use crate::console::Knots;
use crate::error::Result;
use crate::format::lists::END;

/// Which matches of a phrase are wanted. One can lie inside another, in an aside that the other runs past.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    All,
    /// Those that hold no other, so that their ends are in order too.
    Innermost,
}

/// A cursor over the matches of one term, each known by the key of its first word.
pub(super) struct Matches<'a> {
    /// One for each word of a phrase.
    words: Vec<KeyUnion<'a>>,
    /// The match that counts for the window being formed. No match lies between it and the cursor.
    pub held: u64,
    /// Its words, if they are not simply those from `held` on.
    pub route: Option<Route>,
    knots: Knots<'a>,
    wanted: Wanted,
    /// The matches not yet passed of all those that start before `settled`.
    ready: VecDeque<Route>,
    settled: u64,
}

impl<'a> Matches<'a> {
    /// It holds the first match.
    pub(super) fn new(words: Vec<KeyUnion<'a>>, knots: Knots<'a>, wanted: Wanted) -> Result<Self> {
        let mut matches =
            Self { words, held: 0, route: None, knots, wanted, ready: VecDeque::new(), settled: 0 };
        matches.hold_first_from(0)?;
        Ok(matches)
    }

    /// How many words a match has after its first.
    #[inline]
    pub(super) fn extra(&self) -> u64 {
        self.words.len() as u64 - 1
    }

    /// The key of the held match's last word.
    #[inline]
    pub(super) fn held_end(&self) -> u64 {
        match &self.route {
            Some(route) => route[route.len() - 1],
            None => self.held.saturating_add(self.extra()),
        }
    }

    /// Adds the keys of the held match.
    pub(super) fn add_held_to(&self, keys: &mut Vec<u64>) {
        match &self.route {
            Some(route) => keys.extend_from_slice(route),
            None => keys.extend(self.held..=self.held_end()),
        }
    }

    /// Holds the first match at `start` or later, or [`END`].
    #[inline(always)]
    pub(super) fn hold_first_from(&mut self, start: u64) -> Result<()> {
        if let [word] = &mut self.words[..] {
            word.seek(start)?;
            self.held = word.current;
            return Ok(());
        }
        self.held = self.first_phrase_from(start)?;
        self.route = self.ready.front().cloned();
        Ok(())
    }

    /// Holds the last match that ends at `last` or before.
    #[inline]
    pub(super) fn hold_last_up_to(&mut self, last: u64) -> Result<()> {
        if let [word] = &mut self.words[..] {
            if let Some(passed) = word.seek(last + 1)? {
                self.held = passed;
            }
            return Ok(());
        }
        while self.held_end() < last {
            let next = self.first_phrase_from(self.held + 1)?;
            let end =
                self.ready.front().map_or(next.saturating_add(self.extra()), |route| route[route.len() - 1]);
            if end > last {
                break;
            }
            self.held = next;
            self.route = self.ready.front().cloned();
        }
        Ok(())
    }

    /// A match that touches a knot is left at the front of `ready`, which is otherwise empty.
    fn first_phrase_from(&mut self, mut start: u64) -> Result<u64> {
        loop {
            while let Some(route) = self.ready.front() {
                if route[0] >= start {
                    return Ok(route[0]);
                }
                self.ready.pop_front();
            }
            start = self.first_candidate_from(start.max(self.settled))?;
            if start == END || self.knots.are_clear(start, start + self.extra())? {
                return Ok(start);
            }
            self.settle_zone(start)?;
        }
    }

    /// Each word in turn moves the start up to where it could fit, until all in a row have agreed. Away
    /// from knots, that is a match.
    #[inline(always)]
    fn first_candidate_from(&mut self, mut start: u64) -> Result<u64> {
        let mut agreed = 0;
        for index in (0..self.words.len()).cycle() {
            let word = &mut self.words[index];
            let wanted = start.saturating_add(index as u64);
            word.seek(wanted)?;
            let found = word.current;
            if found == END {
                return Ok(END);
            }
            let mut fitting = found - index as u64;
            if found > wanted && index > 0 && !self.knots.are_clear(fitting, found)? {
                fitting = self.knots.back(found, index as u64)?;
            }
            agreed = if fitting <= start { agreed + 1 } else { 1 };
            start = start.max(fitting);
            if agreed == self.words.len() {
                break;
            }
        }
        Ok(start)
    }

    /// Finds all the matches from a start up to the next word that every reading has.
    #[inline(never)]
    fn settle_zone(&mut self, start: u64) -> Result<()> {
        let zone = Zone::new(&mut self.knots, start, self.words.len())?;
        let mut keys = Vec::with_capacity(self.words.len());
        for word in &mut self.words {
            let found = word.keys_in(zone.keys.clone())?;
            // Later matches may need those beyond what is settled.
            word.give_back(&found[found.partition_point(|&key| key < zone.settled)..]);
            keys.push(found);
        }
        let mut least_end = END;
        for route in zone.matches(&keys)?.into_iter().rev() {
            let end = route[route.len() - 1];
            if route[0] < zone.settled && (self.wanted == Wanted::All || end < least_end) {
                self.ready.push_front(route);
            }
            least_end = least_end.min(end);
        }
        self.settled = zone.settled;
        Ok(())
    }
}
