//! Comparing two models as conflict-free types, whose symbols are the leaves of the new one.

use foldhash::HashMap;

use super::models::Models;
use crate::budget::Budget;
use crate::inclusion::words::Word;
use crate::types::Run;

pub(super) enum TypeVerdict<'a> {
    Included,
    Refused(Word<'a>),
}

/// `None` unless both are conflict-free, each old leaf has one new leaf to itself, and the budget is enough.
pub(super) fn compare<'a>(models: &Models<'_, 'a>, budget: &mut Budget) -> Option<TypeVerdict<'a>> {
    let theirs = models.theirs().tree.as_ref()?;
    let mut their_leaves = HashMap::default();
    let mut our_leaves = HashMap::default();
    for our_leaf in models.ours.leaves() {
        let their_leaf = sole_counterpart(models, our_leaf)?;
        their_leaves.insert(our_leaf, their_leaf);
        if our_leaves.insert(their_leaf, our_leaf).is_some() {
            return None;
        }
    }
    let ours = models.ours.map(&mut |leaf| their_leaves.get(leaf).copied())?.to_tree()?;
    let Some(flaw) = ours.flaw(theirs, budget).ok()? else { return Some(TypeVerdict::Included) };

    let old = models.old;
    let cost = |symbol: usize| old.side.leaf_cost(old.model, our_leaves[&symbol]) as u64;
    let spell = |run: Run| Run { symbol: old.cheapest_letter(our_leaves[&run.symbol]), count: run.count };
    Some(TypeVerdict::Refused(ours.witness(theirs, flaw, cost).into_iter().map(spell).collect()))
}

/// The leaf of the new model that all the letters of an old leaf match, if there is one.
fn sole_counterpart(models: &Models<'_, '_>, our_leaf: usize) -> Option<usize> {
    let letters = models.old.letters[our_leaf].iter();
    let mut matched =
        letters.filter_map(|letter| models.their_matches(letter.label).next()).map(|(leaf, _)| leaf);
    let first = matched.next()?;
    matched.all(|other| other == first).then_some(first)
}
