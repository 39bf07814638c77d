//! Sequences of children that a model of the old schema allows.
//!
//! A [`Word`] is runs of [`Letter`]s. A [`Speaker`] knows the letters of one model, and has a [`Composer`]
//! make a word that meets some [`Wishes`].

use foldhash::{HashMap, HashSet};

use super::side::{Role, Side};
use super::strangers::Strangers;
use crate::ids::ModelId;
use crate::model::{Leaf, Particle, Term};
use crate::names::Label;
use crate::types::{Operator, Run};

/// The rounds of a group are written out one by one, and its bounds can ask for any number.
const MAX_RUNS: usize = 4_000_000;
/// Random rounds are added only while a word has fewer runs than this, so that a witness stays short.
const ROOM_FOR_EXTRAS: usize = 12;
/// For one particle. Two are enough to repeat a value.
const MAX_EXTRA_ROUNDS: u64 = 2;

/// A child's name, and what governs it in the old schema.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Letter<'a> {
    pub label: Label<'a>,
    pub role: Role,
}

/// A letter, and the leaf of its parent's model that it matches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Child<'a> {
    pub leaf: usize,
    pub letter: Letter<'a>,
}

pub(super) type Word<'a> = Vec<Run<Letter<'a>>>;

/// What a word must have. Apart from that it is as small as can be, unless `random` adds to it.
#[derive(Default)]
pub(super) struct Wishes<'w, 'a> {
    /// It is to be the first run of its leaf.
    pub child: Option<Child<'a>>,
    /// A particle around that child, and its number of rounds, each of which is to have the child.
    pub pumped: Option<(&'w Particle<usize>, u64)>,
    pub random: Option<&'w mut fastrand::Rng>,
}

/// A model of the old schema without what can never occur.
pub(super) struct Speaker<'s, 'a> {
    pub side: &'s Side<'a>,
    pub model: ModelId,
    /// `None` if no word is left.
    pub particle: Option<Particle<usize>>,
    /// By leaf, one letter for each way in which the two schemas may treat its names. The cheapest is first.
    pub letters: Vec<Vec<Letter<'a>>>,
}

impl<'s, 'a> Speaker<'s, 'a> {
    /// `their_labels` are the names that the other schema treats apart from the rest of their namespace.
    pub(super) fn new(
        side: &'s Side<'a>,
        model: ModelId,
        strangers: &'a Strangers,
        their_labels: impl Iterator<Item = Label<'a>> + Clone,
    ) -> Self {
        let mut letters = Vec::new();
        for (index, leaf) in side.grammar[model].leaves.iter().enumerate() {
            let mut of_leaf = Vec::new();
            for member in side.members(model, index) {
                of_leaf.push(Letter { label: member.label, role: Role::Declared(member.element) });
            }
            if let Leaf::Wildcard(wildcard) = leaf {
                let mut seen = HashSet::default();
                for label in strangers.labels().chain(side.known_labels(model)).chain(their_labels.clone()) {
                    if wildcard.namespaces.contains(label.namespace) && seen.insert(label) {
                        of_leaf
                            .push(Letter { label, role: side.role_under_wildcard(wildcard.process, label) });
                    }
                }
            }
            letters.push(possible_by_cost(side, of_leaf));
        }
        let mut speaker = Self { side, model, particle: side.grammar[model].particle.clone(), letters };
        speaker.retain(|_| true);
        speaker
    }

    /// Each letter that can occur, with each leaf that has it.
    pub(super) fn children(&self) -> Vec<Child<'a>> {
        let leaves = self.particle.iter().flat_map(Particle::leaves);
        leaves.flat_map(|leaf| self.letters[leaf].iter().map(move |&letter| Child { leaf, letter })).collect()
    }

    /// Leaves out the words that have any other letter.
    pub(super) fn retain(&mut self, is_kept: impl Fn(&Letter<'a>) -> bool) {
        for letters in &mut self.letters {
            letters.retain(&is_kept);
        }
        let mut keep_if_possible = |&leaf: &usize| (!self.letters[leaf].is_empty()).then_some(leaf);
        self.particle = self.particle.as_ref().and_then(|whole| whole.map(&mut keep_if_possible));
    }

    pub(super) fn cheapest_letter(&self, leaf: usize) -> Letter<'a> {
        self.letters[leaf][0]
    }

    /// `None` if there is no word, or it is too long.
    pub(super) fn word(&self, wishes: Wishes<'_, 'a>) -> Option<Word<'a>> {
        let mut composer = Composer { speaker: self, wishes, cheapest: HashMap::default(), word: Vec::new() };
        composer.add(self.particle.as_ref()?)?;
        Some(composer.word)
    }
}

/// The letters that can occur, the cheapest first.
fn possible_by_cost<'a>(side: &Side<'a>, letters: Vec<Letter<'a>>) -> Vec<Letter<'a>> {
    let mut costed = Vec::from_iter(letters.into_iter().map(|letter| (side.role_cost(letter.role), letter)));
    costed.retain(|(cost, _)| cost.is_finite());
    costed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    costed.into_iter().map(|(_, letter)| letter).collect()
}

/// Its methods give `None` once the word is too long.
struct Composer<'c, 'w, 'a> {
    speaker: &'c Speaker<'c, 'a>,
    /// The child is taken out once the word has it.
    wishes: Wishes<'w, 'a>,
    /// The index of the cheapest alternative of each choice, since it may have millions of rounds.
    cheapest: HashMap<*const Particle<usize>, usize>,
    word: Word<'a>,
}

impl Composer<'_, '_, '_> {
    fn add(&mut self, particle: &Particle<usize>) -> Option<()> {
        let holds_child = self.holds_wished_child(particle);
        let pumped_rounds = match self.wishes.pumped {
            Some((pumped, rounds)) if holds_child && std::ptr::eq(pumped, particle) => Some(rounds),
            _ => None,
        };
        let needed = if particle.is_nullable() { 0 } else { particle.min };
        let usual_rounds =
            needed.saturating_add(self.extra_rounds()).max(holds_child.into()).min(particle.max);
        let mut rounds = pumped_rounds.unwrap_or(usual_rounds);
        if rounds == 0 {
            return Some(());
        }
        if let Term::Leaf(leaf) = particle.term {
            return self.add_run(leaf, rounds.max(particle.min));
        }
        // Rounds that cannot be empty must make up the least number.
        if !particle.children().iter().all(Particle::is_nullable) {
            rounds = rounds.max(particle.min);
        }
        let wished_child = self.wishes.child;
        for _ in 0..rounds {
            if pumped_rounds.is_some() {
                self.wishes.child = wished_child;
            }
            let len_before = self.word.len();
            self.add_round(particle)?;
            // The other rounds can be empty too, however many they are.
            if self.word.len() == len_before {
                break;
            }
        }
        Some(())
    }

    fn add_run(&mut self, leaf: usize, count: u64) -> Option<()> {
        let letters = &self.speaker.letters[leaf];
        let letter = if let Some(child) = self.wishes.child.take_if(|child| child.leaf == leaf) {
            child.letter
        } else if let Some(random) = &mut self.wishes.random {
            letters[random.usize(..letters.len())]
        } else {
            self.speaker.cheapest_letter(leaf)
        };
        self.word.push(Run { symbol: letter, count });
        (self.word.len() <= MAX_RUNS).then_some(())
    }

    fn add_round(&mut self, group: &Particle<usize>) -> Option<()> {
        if let Term::Group(Operator::Choice, alternatives) = &group.term {
            let chosen = self.choose(group);
            return self.add(&alternatives[chosen]);
        }
        for member in group.children() {
            self.add(member)?;
        }
        Some(())
    }

    /// The index of the alternative to take.
    fn choose(&mut self, choice: &Particle<usize>) -> usize {
        let alternatives = choice.children();
        if let Some(index) = alternatives.iter().position(|alternative| self.holds_wished_child(alternative))
        {
            return index;
        }
        if let Some(random) = &mut self.wishes.random {
            return random.usize(..alternatives.len());
        }
        let Speaker { side, model, .. } = *self.speaker;
        *self.cheapest.entry(choice).or_insert_with(|| {
            let costs = alternatives.iter().map(|alternative| side.particle_cost(model, alternative));
            costs.enumerate().min_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(index, _)| index)
        })
    }

    fn extra_rounds(&mut self) -> u64 {
        match &mut self.wishes.random {
            Some(random) if self.word.len() < ROOM_FOR_EXTRAS => random.u64(0..=MAX_EXTRA_ROUNDS),
            _ => 0,
        }
    }

    fn holds_wished_child(&self, particle: &Particle<usize>) -> bool {
        self.wishes.child.is_some_and(|child| particle.has_leaf(child.leaf))
    }
}
