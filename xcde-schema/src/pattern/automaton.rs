//! An [`Automaton`] is a regular expression over the letters of an alphabet, as a lazy DFA of
//! `regex-automata`.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, Hir, Repetition};

use super::alphabet::Alphabet;
use super::parser::{Expression, Quantifier, Regex};
use crate::budget::OverBudget;

/// A class of many letters takes many states, which the size of an expression does not show.
const MAX_NFA_BYTES: usize = 64 << 20;
/// The memory for the states that have been reached. When it is full, they are all forgotten.
const CACHE_BYTES: usize = 8 << 20;
/// The cache also holds working space that grows with the NFA, which must not crowd out the states.
const CACHE_BYTES_PER_NFA_STATE: usize = 32;

/// A deterministic automaton whose states are made as they are reached, in a [`Cache`].
#[derive(Clone)]
pub(super) struct Automaton {
    dfa: DFA,
}

impl Automaton {
    pub(super) fn new(regex: &Regex, alphabet: &Alphabet) -> Result<Self, OverBudget> {
        let classes =
            regex.classes.iter().map(|class| Hir::class(Class::Unicode(alphabet.letters_of(class))));
        let hir = to_hir(&regex.expression, &Vec::from_iter(classes));
        let nfa_config =
            thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_NFA_BYTES));
        let nfa =
            thompson::Compiler::new().configure(nfa_config).build_from_hir(&hir).map_err(|_| OverBudget)?;
        // The whole text must match, so no alternative may be dropped because an earlier one has matched.
        let dfa_config = DFA::config()
            .match_kind(MatchKind::All)
            .cache_capacity(CACHE_BYTES + CACHE_BYTES_PER_NFA_STATE * nfa.states().len())
            .skip_cache_capacity_check(true);
        let dfa = DFA::builder().configure(dfa_config).build_from_nfa(nfa).map_err(|_| OverBudget)?;
        Ok(Self { dfa })
    }

    pub(super) fn new_cache(&self) -> Cache {
        self.dfa.create_cache()
    }

    pub(super) fn start(&self, cache: &mut Cache) -> Result<LazyStateID, OverBudget> {
        self.dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).map_err(|_| OverBudget)
    }

    #[inline]
    pub(super) fn step(
        &self,
        cache: &mut Cache,
        mut state: LazyStateID,
        letter: char,
    ) -> Result<LazyStateID, OverBudget> {
        for byte in letter.encode_utf8(&mut [0; 4]).bytes() {
            state = self.dfa.next_state(cache, state, byte).map_err(|_| OverBudget)?;
        }
        Ok(state)
    }

    pub(super) fn accepts(&self, cache: &mut Cache, state: LazyStateID) -> Result<bool, OverBudget> {
        let at_end = self.dfa.next_eoi_state(cache, state).map_err(|_| OverBudget)?;
        Ok(at_end.is_match())
    }
}

fn to_hir(expression: &Expression, classes: &[Hir]) -> Hir {
    let convert_all = |parts: &[Expression]| parts.iter().map(|part| to_hir(part, classes)).collect();
    match expression {
        Expression::Class(index) => classes[*index].clone(),
        Expression::Sequence(parts) => Hir::concat(convert_all(parts)),
        Expression::Choice(parts) => Hir::alternation(convert_all(parts)),
        Expression::Repeat(part, Quantifier { min, max }) => {
            let sub = Box::new(to_hir(part, classes));
            Hir::repetition(Repetition { min: *min, max: *max, greedy: true, sub })
        }
    }
}
