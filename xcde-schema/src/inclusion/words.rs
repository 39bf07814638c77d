//! Sequences of children that a model of the old schema allows.

use foldhash::HashMap;

use super::side::{Label, Role, Side};
use crate::model::{Leaf, Particle, Term};
use crate::types::Operator;

/// The runs in one word.
const MAX_RUNS: usize = 4_000_000;

/// A child's name, and what governs it in the old schema.
pub(super) type Letter<'a> = (Label<'a>, Role);
pub(super) type Word<'a> = Vec<(Letter<'a>, u64)>;

/// Names that neither schema has, which stand for all such names.
pub(super) struct Strangers {
    pub local: String,
    /// Every namespace that either schema mentions, and one more.
    pub namespaces: Vec<String>,
}

/// A model of the old schema without what can never occur.
pub(super) struct Speaker<'s, 'a> {
    pub side: &'s Side<'a>,
    pub model: usize,
    pub particle: Option<Particle<usize>>,
    /// By leaf, one letter for each way in which the two schemas may treat its names. The cheapest is first.
    pub letters: Vec<Vec<Letter<'a>>>,
}

/// What a word must have. Apart from that it is as small as can be, unless `random` adds to it.
#[derive(Default)]
pub(super) struct Wishes<'w, 'a> {
    /// A leaf, and the letter for its first run.
    pub through: Option<(usize, Letter<'a>)>,
    /// A particle around that leaf, and its number of rounds.
    pub rounds: Option<(&'w Particle<usize>, u64)>,
    pub random: Option<&'w mut fastrand::Rng>,
}

impl<'s, 'a> Speaker<'s, 'a> {
    /// `known` are the names that the other schema treats apart from the rest of their namespace.
    pub(super) fn new(
        side: &'s Side<'a>,
        model: usize,
        strangers: &'a Strangers,
        known: impl Iterator<Item = Label<'a>> + Clone,
    ) -> Self {
        let letters = side.grammar.models[model].leaves.iter().enumerate().map(|(index, leaf)| {
            let mut letters = Vec::from_iter(
                side.members[model][index].iter().map(|&(label, element)| (label, Role::Declared(element))),
            );
            if let Leaf::Wildcard(wildcard) = leaf {
                let own =
                    side.globals.iter().chain(side.members[model].iter().flatten()).map(|&(label, _)| label);
                let labels = strangers
                    .namespaces
                    .iter()
                    .map(|namespace| (namespace.as_str(), strangers.local.as_str()))
                    .chain(own)
                    .chain(known.clone());
                let mut seen = foldhash::HashSet::default();
                let labels =
                    labels.filter(|label| wildcard.namespaces.contains(label.0) && seen.insert(*label));
                letters.extend(labels.map(|label| (label, side.under_wildcard(wildcard.process, label))));
            }
            let mut costed = Vec::from_iter(
                letters
                    .into_iter()
                    .map(|letter| (side.cost(letter.1), letter))
                    .filter(|(cost, _)| cost.is_finite()),
            );
            costed.sort_by(|a, b| a.0.total_cmp(&b.0));
            Vec::from_iter(costed.into_iter().map(|(_, letter)| letter))
        });
        let letters = Vec::from_iter(letters);
        let particle = side.grammar.models[model]
            .particle
            .as_ref()
            .and_then(|whole| whole.map(&mut |&leaf| (!letters[leaf].is_empty()).then_some(leaf)));
        Self { side, model, particle, letters }
    }

    /// The leaves that some word has.
    pub(super) fn leaves(&self) -> Vec<usize> {
        let mut leaves = Vec::new();
        self.particle.iter().for_each(|particle| particle.each_leaf(&mut |_, &leaf| leaves.push(leaf)));
        leaves
    }

    /// `None` if there is no word, or it is too long.
    pub(super) fn word(&self, mut wishes: Wishes<'_, 'a>) -> Option<Word<'a>> {
        let mut word = Vec::new();
        self.extend(self.particle.as_ref()?, &mut wishes, &mut HashMap::default(), &mut word).map(|()| word)
    }

    /// `cheapest` remembers the best alternative of each choice.
    fn extend(
        &self,
        particle: &Particle<usize>,
        wishes: &mut Wishes<'_, 'a>,
        cheapest: &mut HashMap<*const Particle<usize>, usize>,
        word: &mut Word<'a>,
    ) -> Option<()> {
        let holds = |particle: &Particle<usize>, wishes: &Wishes<'_, 'a>| {
            wishes.through.is_some_and(|(leaf, _)| particle.has_leaf(leaf))
        };
        let is_wanted = holds(particle, wishes);
        let pumped = wishes
            .rounds
            .filter(|(counted, _)| is_wanted && std::ptr::eq(*counted, particle))
            .map(|(_, rounds)| rounds);
        let least = if particle.is_nullable() { 0 } else { particle.min };
        let extra = wishes.random.as_mut().filter(|_| word.len() < 12).map_or(0, |random| random.u64(0..3));
        let mut rounds =
            pumped.unwrap_or(least.saturating_add(extra).max(is_wanted.into()).min(particle.max));
        if let Term::Leaf(leaf) = particle.term {
            rounds = if rounds > 0 { rounds.max(particle.min) } else { return Some(()) };
            let wanted = wishes.through.take_if(|_| is_wanted).map(|(_, letter)| letter);
            let letters = &self.letters[leaf];
            word.push((
                wanted.unwrap_or_else(|| {
                    letters[wishes.random.as_mut().map_or(0, |random| random.usize(..letters.len()))]
                }),
                rounds,
            ));
            return (word.len() <= MAX_RUNS).then_some(());
        }
        // Rounds that cannot be empty must make up the least number.
        rounds = if rounds > 0 && !particle.children().iter().all(Particle::is_nullable) {
            rounds.max(particle.min)
        } else {
            rounds
        };
        let wanted = wishes.through;
        for _ in 0..rounds {
            let before = word.len();
            if pumped.is_some() {
                wishes.through = wanted;
            }
            let mut children = particle.children();
            if matches!(particle.term, Term::Group(Operator::Choice, _)) {
                let costs =
                    children.iter().map(|child| self.side.particle_cost(self.model, child)).enumerate();
                let chosen = children
                    .iter()
                    .position(|child| holds(child, wishes))
                    .or_else(|| wishes.random.as_mut().map(|random| random.usize(..children.len())));
                let chosen = chosen.unwrap_or_else(|| {
                    *cheapest.entry(particle).or_insert_with(|| {
                        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
                    })
                });
                children = &children[chosen..=chosen];
            }
            children.iter().try_for_each(|child| self.extend(child, wishes, cheapest, word))?;
            if word.len() == before {
                break;
            }
        }
        Some(())
    }
}
