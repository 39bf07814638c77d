//! Bounds too large to search through can still be tried at their edges: each particle of the old model is
//! given a number of rounds that is just outside some bound of the new one.

use super::models::Models;
use crate::budget::Budget;
use crate::inclusion::words::{Child, Wishes, Word};
use crate::model::{Particle, TooAmbiguous};
use crate::types::UNBOUNDED;

/// A word is charged a flat price, and then for each round that makes it and each child that is checked.
const STEPS_PER_WORD: u64 = 64;
const STEPS_PER_ROUND: u64 = 4;
const STEPS_PER_CHILD: u64 = 4;
/// More rounds are no more work: a word with that many runs is given up, and the rounds of a leaf are one
/// run.
const MAX_CHARGED_ROUNDS: u64 = 1 << 24;

pub(super) fn find_refused_word<'a>(models: &Models<'_, 'a>, budget: &mut Budget) -> Option<Word<'a>> {
    let edges = edges(models.theirs().particle.as_ref()?);
    for particle in particles_in(models.ours) {
        let first_child =
            particle.leaves().first().map(|&leaf| Child { leaf, letter: models.old.cheapest_letter(leaf) });
        let within_bounds = edges.iter().copied().filter(|&edge| particle.min < edge && edge <= particle.max);
        for rounds in std::iter::once(particle.min).chain(within_bounds) {
            budget.afford(STEPS_PER_WORD + STEPS_PER_ROUND * rounds.min(MAX_CHARGED_ROUNDS)).ok()?;
            let child = if rounds > 0 { first_child } else { None };
            if let Some(word) =
                models.old.word(Wishes { child, pumped: Some((particle, rounds)), random: None })
                && is_refused(models, &word, budget)
            {
                return Some(word);
            }
        }
    }
    None
}

/// The numbers that are just outside the bounds of some particle, in order.
fn edges(model: &Particle<usize>) -> Vec<u64> {
    let mut edges = Vec::new();
    for particle in particles_in(model) {
        edges.extend([particle.min.saturating_sub(1), particle.max.saturating_add(1)]);
    }
    edges.retain(|&edge| edge < UNBOUNDED);
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Each comes after those inside it.
fn particles_in(particle: &Particle<usize>) -> Vec<&Particle<usize>> {
    particle.children().iter().flat_map(particles_in).chain([particle]).collect()
}

/// Whether the new model is known to refuse a word.
fn is_refused(models: &Models<'_, '_>, word: &Word<'_>, budget: &mut Budget) -> bool {
    let model = models.theirs();
    let mut progress = model.start();
    for run in word {
        if budget.afford(run.count.saturating_mul(STEPS_PER_CHILD)).is_err() {
            return false;
        }
        let label = run.symbol.label;
        let name = models.new.name(label);
        for _ in 0..run.count {
            match model.step(&mut progress, name, label.namespace) {
                Ok(Some(_)) => {}
                Ok(None) => return true,
                Err(TooAmbiguous) => return false,
            }
        }
    }
    !model.accepts(&progress)
}
