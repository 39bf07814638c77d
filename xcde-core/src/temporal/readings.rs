//! Phrases and proximity in time, in text that has asides or several readings.
//!
//! It finds what `proximity` finds, but a piece at a time. A [`Trail`] starts at one match and follows the
//! text, and each reading of a place gets its own copy of the [`Distances`].

use foldhash::HashMap;

use super::distances::Distances;
use super::nodes::{CountsFor, Found, Gatherer};
use super::proximity::{Match, MatchedWord, WindowFinder};
use super::region::Region;
use crate::budget;
use crate::console::Knots;
use crate::error::Result;
use crate::format::knots::{Knot, KnotWord, Step};
use crate::units::WordKey;

/// Gives a gatherer the windows that start at each of some words.
pub(super) fn find_all(
    finder: &WindowFinder<'_, '_>,
    words: &[MatchedWord<'_>],
    gatherer: &mut Gatherer<'_>,
) -> Result<()> {
    let mut text =
        Text { finder, words, knots: Knots::new(finder.index), by_first_piece: HashMap::default() };
    for &word in words.iter().filter(|word| !finder.is_phrase || word[0].pattern == 0) {
        let mut trail = Trail::new(finder, word, gatherer)?;
        text.follow(&mut trail, gatherer)?;
    }
    Ok(())
}

struct Text<'a> {
    finder: &'a WindowFinder<'a, 'a>,
    words: &'a [MatchedWord<'a>],
    knots: Knots<'a>,
    /// The words of each knot that has been met, by its first key, in the order of their first pieces.
    by_first_piece: HashMap<u64, Vec<KnotWord>>,
}

/// An aside or a place that a trail has entered.
struct Fork {
    before: Distances,
    after: Distances,
    is_in_preferred: bool,
}

impl<'a> Text<'a> {
    fn matches_of(words: &[MatchedWord<'a>], key: u64) -> Option<MatchedWord<'a>> {
        words.binary_search_by_key(&key, |word| word[0].word_number).ok().map(|at| words[at])
    }

    fn follow(&mut self, trail: &mut Trail<'_>, gatherer: &mut Gatherer<'_>) -> Result<()> {
        let first = trail.first.word_number;
        let mut key = first + 1;
        if let Some(knot) = self.knots.holding(first)? {
            let after_first = knot.word(first).map_or(0, |word| word.last + 1);
            self.follow_knot(&knot, after_first, trail, gatherer)?;
            key = knot.keys.end;
        }
        let last = self.words.last().map_or(0, |word| word[0].word_number);
        while key <= last && !trail.distances.is_empty() {
            budget::spend(1)?;
            if let Some(knot) = self.knots.holding(key)? {
                self.follow_knot(&knot, 0, trail, gatherer)?;
                key = knot.keys.end;
                continue;
            }
            let lifetime = self.finder.timeline.lifetime_at(self.finder.index.word_point(WordKey(key))?)?;
            let matched = Self::matches_of(self.words, key).map(|word| (word, 0));
            trail.read_piece(0, true, lifetime, matched.as_slice(), gatherer)?;
            key += 1;
        }
        Ok(())
    }

    fn follow_knot(
        &mut self,
        knot: &Knot,
        from: usize,
        trail: &mut Trail<'_>,
        gatherer: &mut Gatherer<'_>,
    ) -> Result<()> {
        let WindowFinder { index, timeline, is_phrase, .. } = *self.finder;
        let sorted = self.by_first_piece.entry(knot.keys.start).or_insert_with(|| {
            let mut words = knot.words.clone();
            words.sort_by_key(|word| word.first);
            words
        });
        let mut ahead = &sorted[sorted.partition_point(|word| word.first < from)..];
        // A piece that starts no word is there when the last word that started is.
        let mut lifetime = timeline.lifetime_at(trail.first.point)?;
        let mut forks: Vec<Fork> = Vec::new();
        let mut at = from;
        while at < knot.steps.len() && !(forks.is_empty() && trail.has_ended()) {
            budget::spend(1)?;
            match knot.steps[at] {
                Step::Piece { is_counted } => {
                    let (starting, later) = ahead.split_at(ahead.partition_point(|word| word.first <= at));
                    ahead = later;
                    let mut matched = Vec::new();
                    for word in starting.iter().filter(|word| word.first == at) {
                        if word.is_preferred || matched.is_empty() {
                            lifetime = timeline.lifetime_at(index.word_point(WordKey(word.key))?)?;
                        }
                        if let Some(matches) = Self::matches_of(self.words, word.key) {
                            matched.push((matches, word.last));
                        }
                    }
                    trail.read_piece(at, is_counted, lifetime, &matched, gatherer)?;
                }
                step @ (Step::AsideStart | Step::PlaceStart) => {
                    let before = trail.distances.clone();
                    let after = if step == Step::AsideStart { before.clone() } else { Distances::default() };
                    forks.push(Fork { before, after, is_in_preferred: false });
                    // No phrase runs into an aside.
                    if is_phrase {
                        trail.distances = Distances::default();
                    }
                }
                Step::ReadingStart { is_preferred } => {
                    if let Some(place) = forks.last_mut() {
                        place.is_in_preferred = is_preferred;
                        trail.distances = place.before.clone();
                    }
                }
                Step::ReadingEnd => match forks.last_mut() {
                    // A phrase goes on from any reading, and a distance from the preferred one.
                    Some(place) if is_phrase || place.is_in_preferred => {
                        place.after.merge(&trail.distances)?
                    }
                    Some(_) => {}
                    // The trail began in this reading, and so leaves the others out.
                    None => at = knot.end_of_group_around(at),
                },
                Step::AsideEnd | Step::PlaceEnd => match forks.pop() {
                    Some(fork) => trail.distances = fork.after,
                    None if is_phrase => trail.distances = Distances::default(),
                    None => {}
                },
            }
            at += 1;
        }
        trail.unfinished.clear();
        Ok(())
    }
}

/// A word of a phrase that has begun to be read.
struct Unfinished {
    last_step: usize,
    pattern: usize,
    moments: Region,
}

struct Trail<'a> {
    finder: &'a WindowFinder<'a, 'a>,
    first: Match,
    /// For a phrase, a distance is the number of the last pattern that matched.
    distances: Distances,
    unfinished: Vec<Unfinished>,
    /// For proximity, the moments at which the window has each pattern.
    seen: Vec<Region>,
}

impl<'a> Trail<'a> {
    fn new(
        finder: &'a WindowFinder<'a, 'a>,
        word: MatchedWord<'_>,
        gatherer: &mut Gatherer<'_>,
    ) -> Result<Self> {
        let first = word[0];
        let lifetime = finder.timeline.lifetime_at(first.point)?;
        let seen = vec![Region::default(); finder.pattern_count];
        let mut trail =
            Self { finder, first, distances: Distances::at_start(lifetime), unfinished: Vec::new(), seen };
        if !finder.is_phrase || finder.pattern_count == 1 {
            trail.take_near(word, gatherer)?;
        }
        Ok(trail)
    }

    fn has_ended(&self) -> bool {
        self.distances.is_empty() && self.unfinished.is_empty()
    }

    /// `matched` has the words that start at the piece, each with the step of its last piece.
    fn read_piece(
        &mut self,
        step: usize,
        is_counted: bool,
        lifetime: &Region,
        matched: &[(MatchedWord<'_>, usize)],
        gatherer: &mut Gatherer<'_>,
    ) -> Result<()> {
        if !self.finder.is_phrase {
            if is_counted {
                self.distances.add_words(1, lifetime, self.finder.max_distance)?;
            }
            for &(word, _) in matched {
                self.take_near(word, gatherer)?;
            }
            return Ok(());
        }
        for &(word, last_step) in matched {
            self.take_in_phrase(word, last_step, gatherer)?;
        }
        // While this piece is there, only a word that starts with it can come next.
        self.distances.drop_moments(lifetime)?;
        for word in self.unfinished.extract_if(.., |word| word.last_step == step) {
            self.distances.include(word.pattern as u64, &word.moments)?;
        }
        Ok(())
    }

    fn take_in_phrase(
        &mut self,
        word: MatchedWord<'_>,
        last_step: usize,
        gatherer: &mut Gatherer<'_>,
    ) -> Result<()> {
        for &Match { pattern, point, .. } in word.iter().filter(|found| found.pattern > 0) {
            let moments =
                self.distances.at(pattern as u64 - 1).and(self.finder.timeline.lifetime_at(point)?)?;
            if moments.is_empty() {
                continue;
            }
            if pattern + 1 < self.finder.pattern_count {
                self.unfinished.push(Unfinished { last_step, pattern, moments });
            } else {
                self.report(word[0], moments, gatherer)?;
            }
        }
        Ok(())
    }

    fn take_near(&mut self, word: MatchedWord<'_>, gatherer: &mut Gatherer<'_>) -> Result<()> {
        let mut complete = self.distances.at_any()?.and(self.finder.timeline.lifetime_at(word[0].point)?)?;
        for found in word {
            self.seen[found.pattern] = std::mem::take(&mut self.seen[found.pattern]).or(&complete)?;
        }
        for moments in &self.seen {
            complete = complete.and(moments)?;
        }
        if complete.is_empty() {
            return Ok(());
        }
        // At these moments, a longer window from the same word would add nothing.
        self.distances.drop_moments(&complete)?;
        self.report(word[0], complete, gatherer)
    }

    fn report(&self, last: Match, time: Region, gatherer: &mut Gatherer<'_>) -> Result<()> {
        gatherer.add(Found {
            start: self.first.point,
            end: last.point,
            counts_for: CountsFor::Ancestors,
            time,
        })
    }
}
