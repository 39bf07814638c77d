//! Finding a text that tells patterns apart, by a breadth-first search of the [`Product`] of their automata.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use foldhash::HashSet;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::Cache;
use regex_syntax::hir::ClassUnicode;

use super::alphabet::Alphabet;
use super::automaton::Automaton;
use super::classes::xml_characters;
use super::compiled::Pattern;
use crate::budget::OverBudget;
use crate::trail::{Mark, Trail};

/// A product can have exponentially many states, and each that is reached is remembered.
const MAX_STATES: usize = 200_000;

/// A text that is waiting to be tried.
struct Candidate {
    text: Mark,
    length: u64,
    states: Vec<LazyStateID>,
}

/// A shortest text of XML's characters that all of `wanted` match and `unwanted` does not, with a length in a
/// range.
pub(crate) fn find(
    wanted: &[&Pattern],
    unwanted: Option<&Pattern>,
    lengths: RangeInclusive<u64>,
) -> Result<Option<String>, OverBudget> {
    let patterns = Vec::from_iter(wanted.iter().copied().chain(unwanted));
    let allowed = xml_characters();
    let classes = patterns.iter().flat_map(|pattern| &pattern.regex.classes).chain([&allowed]);
    let alphabet = Alphabet::new(&Vec::from_iter(classes))?;
    let characters = one_for_each_letter(&alphabet, &allowed);
    let mut product = Product::new(&patterns, wanted.len(), &alphabet)?;

    let start = product.start()?;
    let mut seen = HashSet::from_iter([(start.clone(), 0)]);
    let mut queue = VecDeque::from([Candidate { text: Mark::default(), length: 0, states: start }]);
    let mut trail = Trail::new();
    while let Some(Candidate { text, length, states }) = queue.pop_front() {
        if length > *lengths.end() {
            break;
        }
        if product.accepts(&states)? && lengths.contains(&length) {
            return Ok(Some(String::from_iter(trail.word(text))));
        }
        for &c in &characters {
            if product.has_lost_states() || trail.len() > MAX_STATES {
                return Err(OverBudget);
            }
            let next = product.step(&states, alphabet.letter(c))?;
            // Once a text is long enough, a longer way to the same states is of no use.
            let useful_length = (length + 1).min(*lengths.start());
            if !product.is_dead(&next) && seen.insert((next.clone(), useful_length)) {
                queue.push_back(Candidate { text: trail.push(text, c), length: length + 1, states: next });
            }
        }
        if product.has_lost_states() {
            return Err(OverBudget);
        }
    }
    Ok(None)
}

/// The plainest first, since the text is shown to people.
fn one_for_each_letter(alphabet: &Alphabet, allowed: &ClassUnicode) -> Vec<char> {
    let plain = ('a'..='z').chain('A'..='Z').chain('1'..='9').chain('!'..='~').chain([' ', 'é', '\n']);
    let mut letters = HashSet::default();
    let mut characters = Vec::new();
    for c in plain.chain(alphabet.starts.iter().copied()) {
        let is_allowed = allowed.iter().any(|range| (range.start()..=range.end()).contains(&c));
        if is_allowed && letters.insert(alphabet.letter(c)) {
            characters.push(c);
        }
    }
    characters
}

struct Factor {
    automaton: Automaton,
    cache: Cache,
    must_match: bool,
}

/// Automata that read one text side by side. Its state is one of each.
struct Product {
    factors: Vec<Factor>,
}

impl Product {
    /// The first `wanted` patterns must match, and the rest must not.
    fn new(patterns: &[&Pattern], wanted: usize, alphabet: &Alphabet) -> Result<Self, OverBudget> {
        let mut factors = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let automaton = Automaton::new(&pattern.regex, alphabet)?;
            factors.push(Factor { cache: automaton.new_cache(), automaton, must_match: index < wanted });
        }
        Ok(Self { factors })
    }

    fn start(&mut self) -> Result<Vec<LazyStateID>, OverBudget> {
        self.factors.iter_mut().map(|factor| factor.automaton.start(&mut factor.cache)).collect()
    }

    fn step(&mut self, states: &[LazyStateID], letter: char) -> Result<Vec<LazyStateID>, OverBudget> {
        let factors = self.factors.iter_mut().zip(states);
        factors.map(|(factor, &state)| factor.automaton.step(&mut factor.cache, state, letter)).collect()
    }

    fn accepts(&mut self, states: &[LazyStateID]) -> Result<bool, OverBudget> {
        let mut all_agree = true;
        for (factor, &state) in self.factors.iter_mut().zip(states) {
            all_agree &= factor.automaton.accepts(&mut factor.cache, state)? == factor.must_match;
        }
        Ok(all_agree)
    }

    /// Whether no text that goes on from here can be accepted.
    fn is_dead(&self, states: &[LazyStateID]) -> bool {
        self.factors.iter().zip(states).any(|(factor, state)| factor.must_match && state.is_dead())
    }

    /// A cache that has filled up was cleared, which makes its earlier states meaningless.
    fn has_lost_states(&self) -> bool {
        self.factors.iter().any(|factor| factor.cache.clear_count() > 0)
    }
}
