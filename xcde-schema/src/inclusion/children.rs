//! Whether the new model allows every sequence of children that the old one does.
//!
//! Conflict-free models go to the structural algorithm. Others are first compared by shape, which settles an
//! unchanged model or wider bounds at any size, and then as automata.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use super::side::{Role, Side};
use super::words::{Letter, Speaker, Wishes, Word};
use crate::model::{Machine, Particle, State, Term};
use crate::types::{Builder, Operator, UNBOUNDED};

/// The steps that the automata of one pair of models may take.
const MAX_AUTOMATA_STEPS: u64 = 20_000_000;

pub(super) enum Verdict<'a> {
    /// Each leaf and letter that can occur, with the role that the new schema gives it there.
    Included(Vec<(usize, Letter<'a>, Role)>),
    Refused(Word<'a>),
    Unknown,
}

pub(super) struct Models<'s, 'a> {
    pub old: &'s Speaker<'s, 'a>,
    pub new: &'s Side<'a>,
    pub model: usize,
}

impl<'a> Models<'_, 'a> {
    pub(super) fn compare(&self, steps: &mut u64) -> Verdict<'a> {
        let Some(ours) = &self.old.particle else { return Verdict::Included(Vec::new()) };
        let mut children = Vec::new();
        let mut is_plain = true;
        for leaf in self.old.leaves() {
            for &letter in &self.old.letters[leaf] {
                let mut roles = self.new.matches(self.model, letter.0).map(|(_, role)| role);
                let Some(role) = roles.next() else {
                    return self.refused(Wishes { through: Some((leaf, letter)), ..Wishes::default() });
                };
                is_plain &= roles.all(|other| other == role);
                children.push((leaf, letter, role));
            }
        }
        *steps = steps.saturating_sub(children.len() as u64);
        match self.by_types(ours, steps) {
            Some(Some(word)) => return Verdict::Refused(word),
            Some(None) => return Verdict::Included(children),
            None => {}
        }
        let theirs = self.new.grammar.models[self.model].particle.as_ref();
        if is_plain && theirs.is_some_and(|theirs| self.fits(ours, theirs, steps)) {
            return Verdict::Included(children);
        }
        let mut allowed = MAX_AUTOMATA_STEPS.min(*steps);
        *steps -= allowed;
        let verdict = self.by_automata(ours, &mut allowed);
        *steps += allowed;
        verdict.or_else(|| self.by_pumping(ours, theirs?, steps)).unwrap_or(Verdict::Unknown)
    }

    fn refused(&self, wishes: Wishes<'_, 'a>) -> Verdict<'a> {
        self.old.word(wishes).map_or(Verdict::Unknown, Verdict::Refused)
    }

    /// If both are conflict-free, and each old leaf has one new leaf to itself: a word that is refused, or none.
    fn by_types(&self, ours: &Particle<usize>, steps: &mut u64) -> Option<Option<Word<'a>>> {
        let theirs = self.new.grammar.models[self.model].tree.as_ref()?;
        let mut sources = HashMap::default();
        let mut is_one_to_one = true;
        let renamed = ours.map(&mut |&leaf| {
            let mut targets = self.old.letters[leaf]
                .iter()
                .filter_map(|letter| self.new.matches(self.model, letter.0).next())
                .map(|(target, _)| target);
            let target = targets.next()?;
            is_one_to_one &= targets.all(|other| other == target) && sources.insert(target, leaf).is_none();
            Some(target)
        });
        let mut builder = Builder::default();
        let root = renamed.filter(|_| is_one_to_one)?.to_part(&mut builder)?;
        let ours = builder.finish(root);
        let cost = |symbol: usize| self.old.side.leaf_cost(self.old.model, sources[&symbol]) as u64;
        let runs = ours.flaw(theirs, steps).ok()?.map(|flaw| ours.witness(theirs, &flaw, cost));
        Some(runs.map(|runs| {
            runs.into_iter().map(|(symbol, count)| (self.old.letters[sources[&symbol]][0], count)).collect()
        }))
    }

    /// A test that is enough, not necessary: the new particle is the old one with more allowed.
    fn fits(&self, ours: &Particle<usize>, theirs: &Particle<usize>, steps: &mut u64) -> bool {
        *steps = steps.saturating_sub(1);
        let has_empty_round = || Particle { min: 1, max: 1, term: theirs.term.clone() }.is_nullable();
        let is_within = |min: u64, max: u64| max <= theirs.max && (theirs.min <= min || has_empty_round());
        *steps > 0
            && (is_within(ours.min, ours.max) && self.fits_round(&ours.term, &theirs.term, steps)
                || is_within(1, 1) && self.fits_among(std::slice::from_ref(ours), &theirs.term, steps))
    }

    fn fits_round(&self, ours: &Term<usize>, theirs: &Term<usize>, steps: &mut u64) -> bool {
        match (ours, theirs) {
            (Term::Leaf(leaf), Term::Leaf(target)) => self.old.letters[*leaf]
                .iter()
                .all(|letter| self.new.matches(self.model, letter.0).any(|(found, _)| found == *target)),
            (Term::Group(Operator::Choice, alternatives), _) => alternatives
                .iter()
                .all(|alternative| self.fits(alternative, &Particle::once(theirs.clone()), steps)),
            (Term::Group(Operator::Sequence, parts), _) => self.fits_among(parts, theirs, steps),
            _ => false,
        }
    }

    /// Whether some parts in a row are one round of a group.
    fn fits_among(&self, parts: &[Particle<usize>], theirs: &Term<usize>, steps: &mut u64) -> bool {
        match (parts, theirs) {
            (_, Term::Group(Operator::Sequence, places)) => {
                let mut parts = parts.iter().peekable();
                places.iter().all(|place| {
                    parts.next_if(|part| self.fits(part, place, steps)).is_some() || place.is_nullable()
                }) && parts.peek().is_none()
            }
            ([only], Term::Group(Operator::Choice, alternatives)) => {
                alternatives.iter().any(|alternative| self.fits(only, alternative, steps))
            }
            _ => false,
        }
    }

    /// A search of the pairs of states, the nearest first. `None` if the steps run out.
    fn by_automata(&self, ours: &Particle<usize>, steps: &mut u64) -> Option<Verdict<'a>> {
        // The machine wants its leaves numbered from 0.
        let mut leaves = Vec::new();
        let renumbered = ours.map(&mut |&leaf| {
            leaves.push(leaf);
            Some(leaves.len() - 1)
        });
        let old = Machine::new(renumbered.as_ref());
        let new = self.new.grammar.models[self.model].machine();
        let mut places: HashMap<_, Vec<(usize, Role)>> = HashMap::default();
        let mut alphabet = Vec::new();
        for (number, &leaf) in leaves.iter().enumerate() {
            for &(label, role) in &self.old.letters[leaf] {
                places
                    .entry(label)
                    .or_insert_with(|| {
                        alphabet.push((label, Vec::from_iter(self.new.matches(self.model, label))));
                        Vec::new()
                    })
                    .push((number, role));
            }
        }
        // As in validation, a declaration comes before a wildcard.
        let is_wildcard = |number: usize| self.old.side.members[self.old.model][leaves[number]].is_empty();
        places.values_mut().for_each(|places| places.sort_by_key(|&(number, _)| is_wildcard(number)));
        // The new state is `None` once it has refused, and the old model then only has to finish its word.
        let start = (State::default(), Some(State::default()));
        let mut seen = HashSet::from_iter([start.clone()]);
        let mut queue = VecDeque::from([(start, None)]);
        let mut trail = Vec::<(Letter<'a>, Option<usize>)>::new();
        let mut children = Vec::new();
        let mut known = HashSet::default();
        let mut next = (State::default(), State::default());
        while let Some(((here, there), last)) = queue.pop_front() {
            if old.accepts(&here) && !there.as_ref().is_some_and(|there| new.accepts(there)) {
                let backwards = Vec::from_iter(std::iter::successors(last, |&at: &usize| trail[at].1));
                return Some(Verdict::Refused(
                    backwards.into_iter().rev().map(|at| (trail[at].0, 1)).collect(),
                ));
            }
            for (label, targets) in &alphabet {
                let sources = &places[label];
                *steps = steps.checked_sub(((1 + here.weight() / 8) * sources.len()) as u64)?;
                let Some(taken) =
                    old.step(&here, sources.iter().map(|&(number, _)| number), &mut next.0).ok()?
                else {
                    continue;
                };
                let target = there
                    .as_ref()
                    .map(|there| new.step(there, targets.iter().map(|&(leaf, _)| leaf), &mut next.1))
                    .transpose()
                    .ok()?
                    .flatten();
                let leaf = leaves[sources[taken].0];
                let letter = (*label, sources[taken].1);
                children.extend(
                    target
                        .map(|target| (leaf, letter, targets[target].1))
                        .filter(|child| known.insert(*child)),
                );
                let states = (next.0.clone(), target.map(|_| next.1.clone()));
                *steps = steps.checked_sub(targets.len() as u64 + 4)?;
                if seen.insert(states.clone()) {
                    *steps = steps.checked_sub(32 + (next.0.weight() + next.1.weight()) as u64)?;
                    trail.push((letter, last));
                    queue.push_back((states, Some(trail.len() - 1)));
                }
            }
        }
        Some(Verdict::Included(children))
    }

    /// Bounds too large to search through can still be tried at their edges.
    fn by_pumping(
        &self,
        ours: &Particle<usize>,
        theirs: &Particle<usize>,
        steps: &mut u64,
    ) -> Option<Verdict<'a>> {
        fn parts(particle: &Particle<usize>) -> Vec<&Particle<usize>> {
            particle.children().iter().flat_map(parts).chain([particle]).collect()
        }
        let mut edges = Vec::from_iter(
            parts(theirs)
                .iter()
                .flat_map(|part| [part.min.saturating_sub(1), part.max.saturating_add(1)])
                .filter(|&edge| edge < UNBOUNDED),
        );
        edges.sort_unstable();
        edges.dedup();
        for part in parts(ours) {
            let mut first = None;
            part.each_leaf(&mut |_, &leaf| first = first.or(Some((leaf, self.old.letters[leaf][0]))));
            for rounds in [part.min]
                .into_iter()
                .chain(edges.iter().copied().filter(|edge| (part.min + 1..=part.max).contains(edge)))
            {
                let wishes = Wishes {
                    through: first.filter(|_| rounds > 0),
                    rounds: Some((part, rounds)),
                    random: None,
                };
                *steps = steps.checked_sub(rounds.min(1 << 24).saturating_mul(4) + 64)?;
                if let Some(word) = self.old.word(wishes).filter(|word| self.new_refuses(word, steps)) {
                    return Some(Verdict::Refused(word));
                }
            }
        }
        None
    }

    fn new_refuses(&self, word: &Word<'a>, steps: &mut u64) -> bool {
        let model = &self.new.grammar.models[self.model];
        let mut run = model.start();
        for &((label, _), count) in word {
            let Some(left) = steps.checked_sub(count.saturating_mul(4)) else { return false };
            *steps = left;
            if let Some(step) = (0..count)
                .map(|_| model.step(&mut run, self.new.name(label), label.0))
                .find(|step| !matches!(step, Ok(Some(_))))
            {
                return step.is_ok();
            }
        }
        !model.accepts(&run)
    }
}
