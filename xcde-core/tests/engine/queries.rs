//! Random queries, as command-line arguments and as a brute-force evaluation over a tree.
//!
//! A [`RandomQuery`] is a chain of [`Tag`]s, each with tests of [`Attribute`]s, and some [`Term`]s to find
//! within the innermost. Its [`Answer`] numbers elements and words as the tree does.

use std::collections::BTreeSet;
use std::ops::Range;

use rand::Rng;

use crate::generate::{ATTRIBUTES, NAMES, Random, VALUES, WORDS};
use crate::patterns::{MODES, Mode, Pattern, TOKEN_MODES};
use crate::reference::{Element, Tree};

/// With no pattern for the name or the value, any will do.
#[derive(Debug)]
struct Attribute {
    /// Whether the element must have such an attribute, or must not.
    is_wanted: bool,
    name: Option<Pattern>,
    value: Option<Pattern>,
}

impl Attribute {
    fn random(random: &mut Random) -> Self {
        let value_modes = [&MODES[..], &TOKEN_MODES].concat();
        let has_name = random.random_bool(0.7);
        let name = has_name.then(|| Pattern::random(random, &ATTRIBUTES, &MODES));
        let has_value = !has_name || random.random_bool(0.6);
        let value = has_value.then(|| Pattern::random(random, &VALUES, &value_modes));
        Self { is_wanted: random.random_bool(0.6), name, value }
    }

    fn write_arguments(&self, out: &mut Vec<String>) {
        out.push(if self.is_wanted { "--withattr" } else { "--withoutattr" }.into());
        match &self.name {
            Some(name) => name.write_arguments(out),
            None => out.push("--xml_anyvalue".into()),
        }
        if let Some(value) = &self.value {
            out.push("--value".into());
            value.write_arguments(out);
        }
    }

    fn accepts(&self, element: &Element) -> bool {
        let is_present = element.attributes.iter().any(|(name, value)| {
            self.name.as_ref().is_none_or(|pattern| pattern.matches(name))
                && self.value.as_ref().is_none_or(|pattern| pattern.matches(value))
        });
        is_present == self.is_wanted
    }
}

#[derive(Debug)]
struct Tag {
    name: Pattern,
    attributes: Vec<Attribute>,
    /// The exact number of levels below the tag before it.
    distance: Option<usize>,
}

impl Tag {
    fn random(random: &mut Random, is_first: bool) -> Self {
        let mut attributes = Vec::new();
        while random.random_bool(0.25) {
            attributes.push(Attribute::random(random));
        }
        let has_distance = !is_first && random.random_bool(0.4);
        let distance = has_distance.then(|| random.random_range(1..4));
        Self { name: Pattern::random(random, &NAMES, &MODES), attributes, distance }
    }

    fn write_arguments(&self, out: &mut Vec<String>) {
        out.push("--tag".into());
        self.name.write_arguments(out);
        for attribute in &self.attributes {
            attribute.write_arguments(out);
        }
        if let Some(levels) = self.distance {
            out.extend(["--xml_dist".into(), levels.to_string()]);
        }
    }

    fn accepts(&self, element: &Element) -> bool {
        self.name.matches(&element.name) && self.attributes.iter().all(|test| test.accepts(element))
    }
}

/// Whether an element fits the last of some tags, below elements that fit the others.
fn ends_chain(tags: &[Tag], tree: &Tree, element: usize) -> bool {
    let Some((tag, outer)) = tags.split_last() else { return true };
    if !tag.accepts(&tree.elements[element]) {
        return false;
    }
    if outer.is_empty() {
        return true;
    }
    let mut ancestors = tree.lineage(element).enumerate().skip(1);
    ancestors.any(|(levels, ancestor)| {
        tag.distance.is_none_or(|wanted| wanted == levels) && ends_chain(outer, tree, ancestor)
    })
}

/// Consecutive words. More than one make a phrase.
#[derive(Debug)]
struct Term {
    words: Vec<Pattern>,
}

impl Term {
    fn random(random: &mut Random, may_be_phrase: bool) -> Self {
        let is_phrase = may_be_phrase && random.random_bool(0.2);
        if !is_phrase {
            return Self { words: vec![Pattern::random(random, &WORDS, &MODES)] };
        }
        // A phrase has one set of flags, which is that of its first word.
        let mut words = vec![Pattern::random(random, &WORDS, &[Mode::Exact])];
        for _ in 0..random.random_range(1..3) {
            let text = Pattern::random(random, &WORDS, &[Mode::Exact]).text;
            words.push(words[0].with_text(text));
        }
        Self { words }
    }

    fn write_arguments(&self, out: &mut Vec<String>) {
        if let [word] = &self.words[..] {
            out.push("--word".into());
            word.write_arguments(out);
        } else {
            let texts: Vec<&str> = self.words.iter().map(|word| word.text.as_str()).collect();
            out.extend(["--phrase".into(), texts.join(", ")]);
            self.words[0].write_flags(out);
        }
    }

    fn is_at_start_of(&self, words: &[String]) -> bool {
        words.len() >= self.words.len()
            && self.words.iter().zip(words).all(|(pattern, word)| pattern.matches(word))
    }
}

/// Where a term is among the words of a tree.
struct Tally {
    term_length: usize,
    /// For each word, and for the end, the number of matches that start before it.
    matches_before: Vec<usize>,
}

impl Tally {
    fn new(term: &Term, words: &[String]) -> Self {
        let mut matches = 0;
        let mut matches_before = vec![0];
        for start in 0..words.len() {
            if term.is_at_start_of(&words[start..]) {
                matches += 1;
            }
            matches_before.push(matches);
        }
        Self { term_length: term.words.len(), matches_before }
    }

    fn has_match_within(&self, words: Range<usize>) -> bool {
        if words.len() < self.term_length {
            return false;
        }
        let last_start = words.end - self.term_length;
        self.matches_before[last_start + 1] > self.matches_before[words.start]
    }
}

/// The numbers of its first and its last word.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Window {
    pub first: usize,
    pub last: usize,
}

/// The windows within some words that hold every term, and would not without their first or last word.
fn minimal_windows(tallies: &[Tally], words: Range<usize>) -> Vec<Window> {
    let holds_all = |start, end| tallies.iter().all(|tally| tally.has_match_within(start..end));
    let mut windows = Vec::new();
    // The first end that will do for a start. A later start never has an earlier one.
    let mut end = words.start;
    for start in words.clone() {
        while end <= words.end && !holds_all(start, end) {
            end += 1;
        }
        if end <= words.end && !holds_all(start + 1, end) {
            windows.push(Window { first: start, last: end - 1 });
        }
    }
    windows
}

/// In document order. A query with no terms finds elements.
pub(crate) enum Answer {
    Elements(Vec<usize>),
    Windows(BTreeSet<Window>),
}

#[derive(Debug)]
pub(crate) struct RandomQuery {
    /// Outermost first.
    tags: Vec<Tag>,
    terms: Vec<Term>,
    /// How far a window's last word may be from its first.
    proximity: Option<usize>,
}

impl RandomQuery {
    /// Without `has_proximity`, it needs no word numbers of the index.
    pub(crate) fn new(random: &mut Random, has_proximity: bool) -> Self {
        let mut tags = Vec::new();
        for _ in 0..random.random_range(0..4) {
            tags.push(Tag::random(random, tags.is_empty()));
        }
        let fewest_terms: usize = if tags.is_empty() { 1 } else { 0 };
        let mut terms = Vec::new();
        for _ in 0..random.random_range(fewest_terms..4) {
            terms.push(Term::random(random, has_proximity));
        }
        let is_bounded = has_proximity && random.random_bool(0.5);
        let proximity = is_bounded.then(|| random.random_range(0..12));
        Self { tags, terms, proximity }
    }

    pub(crate) fn arguments(&self) -> Vec<String> {
        let mut out = Vec::new();
        for tag in &self.tags {
            tag.write_arguments(&mut out);
        }
        if let Some(words) = self.proximity {
            out.extend(["--proximity".into(), words.to_string()]);
        }
        for term in &self.terms {
            term.write_arguments(&mut out);
        }
        out
    }

    pub(crate) fn answer(&self, tree: &Tree) -> Answer {
        let elements = (0..tree.elements.len()).filter(|&element| ends_chain(&self.tags, tree, element));
        if self.terms.is_empty() {
            return Answer::Elements(elements.collect());
        }
        let tallies: Vec<Tally> = self.terms.iter().map(|term| Tally::new(term, &tree.words)).collect();
        // Nested elements find the same window again.
        let mut windows = BTreeSet::new();
        for element in elements {
            for window in minimal_windows(&tallies, tree.elements[element].words.clone()) {
                if self.proximity.is_none_or(|most| window.last - window.first <= most) {
                    windows.insert(window);
                }
            }
        }
        Answer::Windows(windows)
    }
}
