//! A test that is enough, not necessary: the new particle is the old one with more allowed. [`Fitting`] walks
//! the two together.

use super::models::Models;
use crate::budget::Budget;
use crate::model::{Particle, Term};
use crate::types::Operator;

/// It is false if the steps run out.
pub(super) fn fits(models: &Models<'_, '_>, budget: &mut Budget) -> bool {
    let Some(theirs) = &models.theirs().particle else { return false };
    Fitting { models, budget }.particle(models.ours, theirs)
}

struct Fitting<'s, 'a> {
    models: &'s Models<'s, 'a>,
    budget: &'s mut Budget,
}

impl Fitting<'_, '_> {
    /// Either each of our rounds is one of theirs, or all of ours together are inside one of theirs.
    fn particle(&mut self, ours: &Particle<usize>, theirs: &Particle<usize>) -> bool {
        self.budget.spend(1);
        if self.budget.is_spent() {
            return false;
        }
        if allows_rounds(theirs, ours.min, ours.max) && self.round(&ours.term, &theirs.term) {
            return true;
        }
        allows_rounds(theirs, 1, 1) && self.members(std::slice::from_ref(ours), &theirs.term)
    }

    /// Whether each round of one term is a round of the other.
    fn round(&mut self, ours: &Term<usize>, theirs: &Term<usize>) -> bool {
        match ours {
            Term::Leaf(our_leaf) => {
                matches!(theirs, Term::Leaf(their_leaf) if self.leaf(*our_leaf, *their_leaf))
            }
            Term::Group(Operator::Choice, alternatives) => {
                let theirs = Particle::once(theirs.clone());
                alternatives.iter().all(|alternative| self.particle(alternative, &theirs))
            }
            Term::Group(Operator::Sequence, members) => self.members(members, theirs),
            Term::Group(Operator::Interleave, _) => false,
        }
    }

    fn leaf(&self, ours: usize, theirs: usize) -> bool {
        let letters = &self.models.old.letters[ours];
        letters.iter().all(|letter| self.models.their_matches(letter.label).any(|(leaf, _)| leaf == theirs))
    }

    /// Whether some particles in a row are one round of a group.
    fn members(&mut self, ours: &[Particle<usize>], theirs: &Term<usize>) -> bool {
        match theirs {
            Term::Group(Operator::Sequence, their_members) => self.sequence(ours, their_members),
            Term::Group(Operator::Choice, alternatives) => {
                let [only] = ours else { return false };
                alternatives.iter().any(|alternative| self.particle(only, alternative))
            }
            Term::Group(Operator::Interleave, _) | Term::Leaf(_) => false,
        }
    }

    /// Each of ours takes the first of theirs that it fits, and those that none takes must be optional.
    fn sequence(&mut self, mut ours: &[Particle<usize>], theirs: &[Particle<usize>]) -> bool {
        for their_member in theirs {
            if let [first, rest @ ..] = ours
                && self.particle(first, their_member)
            {
                ours = rest;
            } else if !their_member.is_nullable() {
                return false;
            }
        }
        ours.is_empty()
    }
}

/// Whether a particle allows any number of rounds from `min` to `max`. Empty rounds can make up its least.
fn allows_rounds(particle: &Particle<usize>, min: u64, max: u64) -> bool {
    max <= particle.max && (particle.min <= min || particle.term.is_nullable())
}
