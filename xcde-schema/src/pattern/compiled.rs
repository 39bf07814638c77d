//! A [`Pattern`] that is ready to match texts, on any number of threads.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use regex_automata::hybrid::dfa::Cache;
use regex_automata::util::pool::Pool;

use super::alphabet::Alphabet;
use super::automaton::Automaton;
use super::parser::{Regex, parse};
use crate::budget::OverBudget;
use crate::error::Problem;
use crate::wording::excerpt;

/// Of one pattern's automaton. Counts are written out in it, so a short pattern can ask for any number.
const MAX_STATES: u64 = 300_000;
/// One match may fill the cache this many times. One that goes on filling it makes new states all the way.
const MAX_REFILLS: usize = 8;

type MakeCache = Box<dyn Fn() -> Cache + Send + Sync + UnwindSafe + RefUnwindSafe>;

/// The patterns of one restriction, of which a text must match one.
pub(crate) struct Pattern {
    pub source: String,
    pub(super) regex: Regex,
    alphabet: Alphabet,
    automaton: Automaton,
    /// One for each thread that has needed one at the same time.
    caches: Pool<Cache, MakeCache>,
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.fmt(f)
    }
}

impl Pattern {
    pub(crate) fn new(patterns: &[&str]) -> Result<Self, Problem> {
        let regex = parse(patterns)?;
        let source = patterns.join("|");
        Self::compile(regex, &source).map_err(|OverBudget| {
            let source = excerpt(&source);
            Problem::Unsupported(format!(
                "the pattern `{source}` is too large: the limit is {MAX_STATES} states"
            ))
        })
    }

    fn compile(regex: Regex, source: &str) -> Result<Self, OverBudget> {
        if regex.expression.size() > MAX_STATES {
            return Err(OverBudget);
        }
        let alphabet = Alphabet::new(&Vec::from_iter(&regex.classes))?;
        let automaton = Automaton::new(&regex, &alphabet)?;
        let copy = automaton.clone();
        let make_cache: MakeCache = Box::new(move || copy.new_cache());
        Ok(Self { source: source.into(), regex, alphabet, automaton, caches: Pool::new(make_cache) })
    }

    /// What it counts for in the size of a schema.
    pub(crate) fn size(&self) -> usize {
        self.regex.expression.size() as usize + self.alphabet.starts.len()
    }

    pub(crate) fn matches(&self, text: &str) -> Result<bool, OverBudget> {
        let mut cache = self.caches.get();
        let max_clear_count = cache.clear_count() + MAX_REFILLS;
        let mut state = self.automaton.start(&mut cache)?;
        for c in text.chars() {
            state = self.automaton.step(&mut cache, state, self.alphabet.letter(c))?;
            if state.is_dead() {
                break;
            }
            if cache.clear_count() > max_clear_count {
                return Err(OverBudget);
            }
        }
        self.automaton.accepts(&mut cache, state)
    }
}
