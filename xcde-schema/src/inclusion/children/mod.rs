//! Whether the new model allows every sequence of children that the old one does.
//!
//! The two [`Models`] go to the structural algorithm if they are `conflict_free`. Others are first compared
//! by `shape`, which settles an unchanged model or wider bounds at any size, and then as `automata`. If those
//! are too large, `pumping` may still find a word that is refused.

mod automata;
mod conflict_free;
mod models;
mod pumping;
mod shape;

pub(super) use models::{Pairing, Verdict};

use super::side::Side;
use super::words::Speaker;
use crate::budget::Budget;
use crate::ids::ModelId;
use conflict_free::TypeVerdict;
use models::Models;

/// The steps that the automata of one pair of models may take, so that the other pairs still get some.
const MAX_AUTOMATA_STEPS: u64 = 20_000_000;

/// The new model matches every letter of the old.
pub(super) fn compare<'a>(
    old: &Speaker<'_, 'a>,
    new: &Side<'a>,
    their_id: ModelId,
    budget: &mut Budget,
) -> Verdict<'a> {
    let Some(ours) = &old.particle else { return Verdict::Included(Vec::new()) };
    let models = Models { old, ours, new, their_id };
    let mut pairings = Vec::new();
    // If a name's role depends on where in the word it is, only the automata can pair it.
    let mut has_one_role_per_name = true;
    for child in old.children() {
        let roles = Vec::from_iter(models.their_matches(child.letter.label).map(|(_, role)| role));
        has_one_role_per_name &= roles.iter().all(|&role| role == roles[0]);
        pairings.extend(roles.first().map(|&theirs| Pairing { child, theirs }));
    }
    budget.spend(pairings.len() as u64);

    match conflict_free::compare(&models, budget) {
        Some(TypeVerdict::Included) => return Verdict::Included(pairings),
        Some(TypeVerdict::Refused(word)) => return Verdict::Refused(word),
        None => {}
    }
    if has_one_role_per_name && shape::fits(&models, budget) {
        return Verdict::Included(pairings);
    }
    if let Some(verdict) = budget.with_at_most(MAX_AUTOMATA_STEPS, |share| automata::compare(&models, share))
    {
        return verdict;
    }
    pumping::find_refused_word(&models, budget).map_or(Verdict::Unknown, Verdict::Refused)
}
