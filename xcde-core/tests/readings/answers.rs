//! What a query must find and what it may find, by brute force over the readings.
//!
//! Each term has [`Match`]es, and one match of every term makes a [`Window`]. The rules leave some room: an
//! index may omit a word that mixes readings, and words that lie at one piece are in no set order. So an
//! [`Answer`] has bounds, which are equal when no such word is concerned.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use crate::queries::{Question, Term};
use crate::reference::{Reading, Reference};

/// A query whose matches combine in more ways is too slow to check.
const MOST_COMBINATIONS: usize = 4000;

struct Match {
    words: Vec<usize>,
    /// Whether its words are required, and one reading has them all.
    is_required: bool,
    /// A first word gives at most one match. This is the furthest piece at which one of them ends.
    reach: usize,
    /// Whether it is the only one of its first word.
    is_alone: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub first: usize,
    pub last: usize,
    /// The words of each term's match.
    pub matches: Vec<Vec<usize>>,
    pub is_required: bool,
    /// The piece at which it ends, at the furthest.
    reach: usize,
}

pub(crate) struct Answer {
    /// Every hit is one of these.
    pub windows: Vec<Window>,
    pub count: RangeInclusive<usize>,
}

impl Window {
    pub(crate) fn may_lie_in(&self, reference: &Reference, pieces: &Range<usize>) -> bool {
        [self.first, self.last].iter().all(|&word| pieces.contains(&reference.words[word].anchor))
    }

    pub(crate) fn must_lie_in(&self, reference: &Reference, pieces: &Range<usize>) -> bool {
        self.is_required && self.may_lie_in(reference, pieces) && pieces.contains(&self.reach)
    }
}

/// `None` if it would take too long.
pub(crate) fn answer(reference: &Reference, question: &Question) -> Option<Answer> {
    let matches: Vec<Vec<Match>> =
        question.terms.iter().map(|term| matches(reference, question, term)).collect();
    if matches.iter().map(Vec::len).product::<usize>() > MOST_COMBINATIONS {
        return None;
    }
    let mut windows = Vec::new();
    for combination in combinations(&matches) {
        windows.extend(windows_of(reference, &combination, question.proximity));
    }
    let is_one_term = matches.len() == 1;
    let is_settled = windows.iter().all(|window| window.is_required) && are_in_order(reference, &matches);
    if is_settled && !is_one_term {
        windows = minimal(reference, &windows);
    }
    if let Some(tag) = question.tag {
        keep_inside(reference, tag, &mut windows);
    }
    let count = if is_one_term || is_settled {
        count_of_distinct(reference, &windows)
    } else {
        let firsts: BTreeSet<usize> = windows.iter().map(|window| window.first).collect();
        usize::from(windows.iter().any(|window| window.is_required))..=firsts.len()
    };
    Some(Answer { windows, count })
}

fn matches(reference: &Reference, question: &Question, term: &Term) -> Vec<Match> {
    // For each sequence of words, whether it is required.
    let mut found: BTreeMap<Vec<usize>, bool> = BTreeMap::new();
    for reading in reference.scenes.iter().flatten() {
        for text in reading.texts.values() {
            for start in 0..text.len() {
                for words in sequences(reference, question, term, 0, &text[start..]) {
                    let is_required = words
                        .iter()
                        .all(|word| reference.words[*word].is_required && reading.words.contains(word));
                    *found.entry(words).or_default() |= is_required;
                }
            }
        }
    }
    let mut matches = Vec::new();
    for (words, &is_required) in &found {
        let rivals: Vec<_> = found.keys().filter(|other| other[0] == words[0]).collect();
        let reach = rivals.iter().map(|rival| reference.words[rival[rival.len() - 1]].anchor).max().unwrap();
        matches.push(Match { words: words.clone(), is_required, reach, is_alone: rivals.len() == 1 });
    }
    matches
}

/// The ways in which a term's words, from `index` on, use up the start of `pieces`.
fn sequences(
    reference: &Reference,
    question: &Question,
    term: &Term,
    index: usize,
    pieces: &[usize],
) -> Vec<Vec<usize>> {
    if index == term.len() {
        return vec![Vec::new()];
    }
    let Some(&first) = pieces.first() else { return Vec::new() };
    let mut found = Vec::new();
    for (own_pieces, &word) in reference.numbers.range(vec![first]..vec![first + 1]) {
        if let Some(rest) = pieces.strip_prefix(own_pieces.as_slice())
            && question.accepts(term, index, &reference.words[word].letters)
        {
            for later in sequences(reference, question, term, index + 1, rest) {
                found.push([vec![word], later].concat());
            }
        }
    }
    found
}

/// Every way to take one match of each term.
fn combinations(matches: &[Vec<Match>]) -> Vec<Vec<&Match>> {
    let Some((of_last, of_others)) = matches.split_last() else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for others in combinations(of_others) {
        for last in of_last {
            all.push([others.as_slice(), &[last]].concat());
        }
    }
    all
}

/// There are several only if different words lie at the first piece or at the last.
fn windows_of(reference: &Reference, combination: &[&Match], proximity: Option<usize>) -> Vec<Window> {
    let anchor = |word: usize| reference.words[word].anchor;
    let words: BTreeSet<usize> = combination.iter().flat_map(|found| found.words.clone()).collect();
    let start = words.iter().map(|&word| anchor(word)).min().unwrap();
    let end = words.iter().map(|&word| anchor(word)).max().unwrap();
    let mut windows = Vec::new();
    for &last in words.iter().filter(|&&word| anchor(word) == end) {
        let mut is_required = combination.iter().all(|found| found.is_required);
        if let Some(proximity) = proximity {
            let Some(distance) = furthest(reference, combination, last) else { continue };
            if *distance.start() > proximity {
                continue;
            }
            is_required &= *distance.end() <= proximity && combination.iter().all(|found| found.is_alone);
        }
        for &first in words.iter().filter(|&&word| anchor(word) == start) {
            let matches = combination.iter().map(|found| found.words.clone()).collect();
            let reach = combination.iter().map(|found| found.reach).max().unwrap();
            windows.push(Window { first, last, matches, is_required, reach });
        }
    }
    windows
}

/// Bounds on the distance to `last` from the match that starts furthest before it.
fn furthest(reference: &Reference, combination: &[&Match], last: usize) -> Option<RangeInclusive<usize>> {
    let mut least = 0;
    let mut most = 0;
    for found in combination {
        let direct = reference.distance(found.words[0], last)?;
        // A phrase may count as its own words, or as the preferred reading of what it covers.
        let to_end = reference.distance(found.words[found.words.len() - 1], last).unwrap_or(0..=usize::MAX);
        let steps = found.words.len() - 1;
        least = least.max(*direct.start().min(&(to_end.start() + steps)));
        most = most.max(*direct.end().max(&to_end.end().saturating_add(steps)));
    }
    // Whether the phrases, too, are in one reading with the last match.
    let words: Vec<usize> = combination.iter().flat_map(|found| found.words.clone()).collect();
    let readings = &reference.scenes[reference.context(last).scene];
    let has_all = readings.iter().any(|reading| words.iter().all(|word| reading.words.contains(word)));
    let is_clear = |&a: &usize| words.iter().all(|&b| a == b || !reference.overlap(a, b));
    let has_phrase = words.len() > combination.len();
    if has_phrase && !(has_all && words.iter().all(is_clear)) {
        most = usize::MAX;
    }
    Some(least..=most)
}

/// Whether every match is certain, and document order tells all their words apart.
fn are_in_order(reference: &Reference, matches: &[Vec<Match>]) -> bool {
    let all = || matches.iter().flatten();
    let words: BTreeSet<usize> = all().flat_map(|found| found.words.clone()).collect();
    let anchors: BTreeSet<usize> = words.iter().map(|&word| reference.words[word].anchor).collect();
    anchors.len() == words.len() && all().all(|found| found.is_required && found.is_alone)
}

/// The windows that hold no other.
fn minimal(reference: &Reference, windows: &[Window]) -> Vec<Window> {
    let ends = |window: &Window| (reference.words[window.first].anchor, reference.words[window.last].anchor);
    let all_ends: BTreeSet<(usize, usize)> = windows.iter().map(ends).collect();
    let holds_another = |window: &Window| {
        let (start, end) = ends(window);
        all_ends.range((start, 0)..).any(|&other| other != (start, end) && other.1 <= end)
    };
    windows.iter().filter(|window| !holds_another(window)).cloned().collect()
}

fn keep_inside(reference: &Reference, tag: &str, windows: &mut Vec<Window>) {
    let elements = || reference.layout.elements.iter().filter(|element| element.name == tag);
    windows.retain(|window| elements().any(|element| window.may_lie_in(reference, &element.pieces)));
    for window in windows {
        window.is_required = elements().any(|element| window.must_lie_in(reference, &element.pieces));
    }
}

/// Hits whose first words cannot be in one reading count once.
fn count_of_distinct(reference: &Reference, windows: &[Window]) -> RangeInclusive<usize> {
    let possible = || windows.iter().map(|window| window.first);
    let required = || windows.iter().filter(|window| window.is_required).map(|window| window.first);
    let is_preferred = |word: usize| reference.preferred(reference.context(word).scene).shown.contains(&word);
    // Outside the preferred reading, a hit may give way to any other that overlaps it.
    let has_rival = |word: usize| possible().any(|rival| rival != word && reference.overlap(word, rival));
    let stands_for_itself = |reading: &Reading, word: usize| {
        reading.words.contains(&word) && (is_preferred(word) || !has_rival(word))
    };
    let least = most_at_once(reference, required(), stands_for_itself).max(required().count().min(1));
    // A hit in an aside is a hit of its own, whichever reading holds the aside.
    let text = |word: usize| reference.context(word).text();
    let mut most = 0;
    for one_text in BTreeSet::from_iter(possible().map(text)) {
        let words = possible().filter(|&word| text(word) == one_text);
        most += most_at_once(reference, words, |reading, word| reference.has_pieces(reading, word));
    }
    least..=most
}

/// The most of these words that one reading of the document has side by side.
fn most_at_once(
    reference: &Reference,
    words: impl Iterator<Item = usize>,
    has: impl Fn(&Reading, usize) -> bool,
) -> usize {
    let mut words = Vec::from_iter(BTreeSet::from_iter(words));
    // Taking the one that ends first leaves the most room for others.
    words.sort_by_key(|&word| reference.words[word].last());
    let count_in = |reading: &Reading| {
        let mut taken: Vec<usize> = Vec::new();
        for &word in &words {
            if has(reading, word) && !taken.iter().any(|&other| reference.overlap(word, other)) {
                taken.push(word);
            }
        }
        taken.len()
    };
    reference.scenes.iter().map(|readings| readings.iter().map(count_in).max().unwrap()).sum()
}
