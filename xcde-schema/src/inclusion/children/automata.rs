//! Comparing two models as automata. A breadth-first [`Search`] tries every [`Symbol`] from each pair of
//! [`States`], so the word that it finds is a shortest one.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use super::models::{Models, Pairing, Verdict};
use crate::budget::Budget;
use crate::inclusion::side::Role;
use crate::inclusion::words::{Child, Letter};
use crate::model::{Machine, State};
use crate::names::Label;
use crate::trail::{Mark, Trail};
use crate::types::Run;

/// A move goes through every place of a state, so it costs a step more for each so much of the state's
/// weight.
const WEIGHT_PER_STEP: usize = 8;
/// For looking up the states that a move leads to.
const STEPS_PER_LOOK_UP: usize = 4;
/// For keeping new states, besides their weight. So the steps bound the memory too.
const STEPS_PER_NEW_STATES: usize = 32;

/// `None` if the steps run out, or a model is too ambiguous.
pub(super) fn compare<'a>(models: &Models<'_, 'a>, budget: &mut Budget) -> Option<Verdict<'a>> {
    // A machine wants its leaves numbered from 0, and ours have gaps where some can never occur.
    let mut our_leaves = Vec::new();
    let renumbered = models.ours.numbered(&mut our_leaves);
    let search = Search {
        ours: &Machine::new(renumbered.as_ref()),
        theirs: models.theirs().machine(),
        budget,
        seen: HashSet::default(),
        queue: VecDeque::new(),
        trail: Trail::new(),
        pairings: Vec::new(),
        seen_pairings: HashSet::default(),
        our_next: State::default(),
        their_next: State::default(),
    };
    search.run(&alphabet(models, &our_leaves))
}

/// A name, and the leaves of each machine that it matches.
struct Symbol<'a> {
    ours: Vec<OurMatch<'a>>,
    theirs: Vec<(usize, Role)>,
}

struct OurMatch<'a> {
    machine_leaf: usize,
    child: Child<'a>,
}

/// `our_leaves` has, for each leaf of our machine, that of the model.
fn alphabet<'a>(models: &Models<'_, 'a>, our_leaves: &[usize]) -> Vec<Symbol<'a>> {
    let old = models.old;
    let mut symbols = Vec::new();
    let mut indexes = HashMap::<Label<'a>, usize>::default();
    for (machine_leaf, &leaf) in our_leaves.iter().enumerate() {
        for &letter in &old.letters[leaf] {
            let index = *indexes.entry(letter.label).or_insert(symbols.len());
            if index == symbols.len() {
                symbols
                    .push(Symbol { ours: Vec::new(), theirs: models.their_matches(letter.label).collect() });
            }
            symbols[index].ours.push(OurMatch { machine_leaf, child: Child { leaf, letter } });
        }
    }
    // As in validation, a declaration comes before a wildcard.
    let is_wildcard = |found: &OurMatch<'_>| old.side.members(old.model, found.child.leaf).is_empty();
    for symbol in &mut symbols {
        symbol.ours.sort_by_key(is_wildcard);
    }
    symbols
}

/// Where one word leads in each machine.
#[derive(Clone, PartialEq, Eq, Hash)]
struct States {
    ours: State,
    /// `None` once it has refused, and our model then only has to finish its word.
    theirs: Option<State>,
}

struct Search<'s, 'a> {
    ours: &'s Machine,
    theirs: &'s Machine,
    budget: &'s mut Budget,
    seen: HashSet<States>,
    queue: VecDeque<(States, Mark)>,
    trail: Trail<Letter<'a>>,
    /// In the order found.
    pairings: Vec<Pairing<'a>>,
    seen_pairings: HashSet<Pairing<'a>>,
    /// The states after the last move, kept for their memory.
    our_next: State,
    their_next: State,
}

impl<'a> Search<'_, 'a> {
    fn run(mut self, alphabet: &[Symbol<'a>]) -> Option<Verdict<'a>> {
        let start = States { ours: State::default(), theirs: Some(State::default()) };
        self.seen.insert(start.clone());
        self.queue.push_back((start, Mark::default()));
        while let Some((states, word)) = self.queue.pop_front() {
            let they_accept = states.theirs.as_ref().is_some_and(|state| self.theirs.accepts(state));
            if self.ours.accepts(&states.ours) && !they_accept {
                let runs = self.trail.word(word).into_iter().map(|symbol| Run { symbol, count: 1 });
                return Some(Verdict::Refused(runs.collect()));
            }
            for symbol in alphabet {
                self.try_move(&states, word, symbol)?;
            }
        }
        Some(Verdict::Included(self.pairings))
    }

    /// Queues a word with one more symbol, if ours can take it and that leads to new states.
    fn try_move(&mut self, from: &States, word: Mark, symbol: &Symbol<'a>) -> Option<()> {
        self.afford((1 + from.ours.weight() / WEIGHT_PER_STEP) * symbol.ours.len())?;
        let our_leaves = symbol.ours.iter().map(|found| found.machine_leaf);
        let Some(taken) = self.ours.step(&from.ours, our_leaves, &mut self.our_next).ok()? else {
            return Some(());
        };
        let child = symbol.ours[taken].child;

        let mut next = States { ours: self.our_next.clone(), theirs: None };
        let their_leaves = symbol.theirs.iter().map(|&(leaf, _)| leaf);
        if let Some(state) = &from.theirs
            && let Some(taken) = self.theirs.step(state, their_leaves, &mut self.their_next).ok()?
        {
            next.theirs = Some(self.their_next.clone());
            let (_, role) = symbol.theirs[taken];
            self.add_pairing(Pairing { child, theirs: role });
        }

        self.afford(symbol.theirs.len() + STEPS_PER_LOOK_UP)?;
        if self.seen.insert(next.clone()) {
            self.afford(STEPS_PER_NEW_STATES + self.our_next.weight() + self.their_next.weight())?;
            self.queue.push_back((next, self.trail.push(word, child.letter)));
        }
        Some(())
    }

    fn add_pairing(&mut self, pairing: Pairing<'a>) {
        if self.seen_pairings.insert(pairing) {
            self.pairings.push(pairing);
        }
    }

    fn afford(&mut self, steps: usize) -> Option<()> {
        self.budget.afford(steps as u64).ok()
    }
}
