//! The matcher for any content model. Bounds are counted, never unrolled.
//!
//! A [`Machine`] has a [`Node`] for each particle. A step takes each place of a [`State`] to the leaves that
//! a name matches, in every way that the nodes allow.

use smallvec::SmallVec;

use super::particle::{Particle, Term};
use super::state::{Counter, Place, State};
use crate::types::{Operator, UNBOUNDED};

/// With more places than this, the model is too ambiguous to go on with.
const MAX_PLACES: usize = 256;

/// The first node, since they are in document order. It is its own parent.
const ROOT: usize = 0;

#[derive(Debug)]
pub(crate) struct TooAmbiguous;

/// How many of the children of a node's parent cannot be empty.
#[derive(Clone, Copy, Debug, Default)]
struct Required {
    /// Among those before the node.
    before: usize,
    /// The same with the node itself.
    through: usize,
    in_all: usize,
}

#[derive(Debug)]
struct Node {
    /// `None` for a leaf.
    operator: Option<Operator>,
    /// Before the first round. None is needed if a round can be empty.
    rounds: Counter,
    parent: usize,
    depth: usize,
    required: Required,
    /// The depth of the highest ancestor of which it can start a round.
    starts_up_to: usize,
    /// The depth of the highest ancestor of which it can end a round.
    ends_up_to: usize,
    /// The number of counted particles from the root down to it. If it is one, its counter is the last.
    counters: usize,
}

impl Node {
    /// Once, `?`, `*` and `+` need no counter.
    fn is_counted(&self) -> bool {
        self.rounds.needed > 1 || (self.rounds.allowed > 1 && self.rounds.allowed < UNBOUNDED)
    }

    fn is_sequence(&self) -> bool {
        self.operator == Some(Operator::Sequence)
    }
}

/// Where the ways from the root to two leaves part.
struct Fork {
    /// The lowest node that holds both.
    ancestor: usize,
    /// Its child towards the first leaf, and that towards the second. `None` if the leaves are one.
    branches: Option<(usize, usize)>,
}

#[derive(Debug)]
pub(crate) struct Machine {
    nodes: Vec<Node>,
    nodes_by_leaf: Vec<usize>,
    is_nullable: bool,
}

impl Machine {
    /// The leaves of the model count from 0, in order. `None` is the model without words.
    pub(crate) fn new(model: Option<&Particle<usize>>) -> Self {
        let is_nullable = model.is_some_and(Particle::is_nullable);
        let mut machine = Self { nodes: Vec::new(), nodes_by_leaf: Vec::new(), is_nullable };
        if let Some(model) = model {
            machine.add(model, None, Required::default());
        }
        machine
    }

    fn add(&mut self, particle: &Particle<usize>, parent: Option<usize>, required: Required) {
        let index = self.nodes.len();
        let operator = match particle.term {
            Term::Leaf(_) => None,
            Term::Group(operator, _) => Some(operator),
        };
        let needed = if particle.term.is_nullable() { 0 } else { particle.min };
        let mut node = Node {
            operator,
            rounds: Counter { needed, allowed: particle.max },
            parent: parent.unwrap_or(ROOT),
            depth: 0,
            required,
            starts_up_to: 0,
            ends_up_to: 0,
            counters: 0,
        };
        if let Some(parent) = parent {
            let parent = &self.nodes[parent];
            let can_be_first = !parent.is_sequence() || required.before == 0;
            let can_be_last = !parent.is_sequence() || required.through == required.in_all;
            node.depth = parent.depth + 1;
            node.starts_up_to = if can_be_first { parent.starts_up_to } else { node.depth };
            node.ends_up_to = if can_be_last { parent.ends_up_to } else { node.depth };
            node.counters = parent.counters;
        }
        node.counters += usize::from(node.is_counted());
        self.nodes.push(node);
        if operator.is_none() {
            self.nodes_by_leaf.push(index);
        }

        let in_all = particle.children().iter().filter(|child| !child.is_nullable()).count();
        let mut before = 0;
        for child in particle.children() {
            let through = before + usize::from(!child.is_nullable());
            self.add(child, Some(index), Required { before, through, in_all });
            before = through;
        }
    }

    pub(crate) fn accepts(&self, state: &State) -> bool {
        if state.places.is_empty() {
            return self.is_nullable;
        }
        state.places.iter().any(|place| self.nodes[place.node].ends_up_to == 0 && place.may_leave(0))
    }

    /// Puts in `next` the state after a name that some leaves match. Gives the index among them of the first
    /// that can take it.
    pub(crate) fn step(
        &self,
        state: &State,
        leaves: impl Iterator<Item = usize>,
        next: &mut State,
    ) -> Result<Option<usize>, TooAmbiguous> {
        next.clear();
        if self.is_interleaving() {
            return Ok(self.step_interleaving(state, leaves, next));
        }
        let mut taken = None;
        for (index, leaf) in leaves.enumerate() {
            let target = self.nodes_by_leaf[leaf];
            if state.places.is_empty() && self.nodes[target].starts_up_to == 0 {
                next.insert(self.enter(&[], None, target));
            }
            for place in &state.places {
                self.add_moves(place, target, next);
            }
            if taken.is_none() && !next.places.is_empty() {
                taken = Some(index);
            }
            if next.places.len() > MAX_PLACES {
                return Err(TooAmbiguous);
            }
        }
        // So that equal sets are equal states.
        next.places.sort_unstable();
        Ok(taken)
    }

    fn is_interleaving(&self) -> bool {
        self.nodes.first().is_some_and(|root| root.operator == Some(Operator::Interleave))
    }

    /// The first leaf that has a round left takes the name.
    fn step_interleaving(
        &self,
        state: &State,
        leaves: impl Iterator<Item = usize>,
        next: &mut State,
    ) -> Option<usize> {
        let initial = || {
            let counters = self.nodes_by_leaf.iter().map(|&node| self.nodes[node].rounds).collect();
            Place { node: ROOT, counters }
        };
        for (index, leaf) in leaves.enumerate() {
            let mut place = state.places.first().cloned().unwrap_or_else(initial);
            if let Some(counter) = place.counters[leaf].after_round() {
                place.counters[leaf] = counter;
                next.places.push(place);
                return Some(index);
            }
        }
        None
    }

    /// The place at a leaf, with some counters kept and the first round of each below `within` begun.
    fn enter(&self, kept: &[Counter], within: Option<usize>, target: usize) -> Place {
        let mut counters = SmallVec::from_slice(kept);
        counters.resize(self.nodes[target].counters, Counter::default());
        let mut index = target;
        while Some(index) != within && self.nodes[index].counters > kept.len() {
            let node = &self.nodes[index];
            if node.is_counted() {
                counters[node.counters - 1] = node.rounds.after_round().unwrap_or_default();
            }
            if index == ROOT {
                break;
            }
            index = node.parent;
        }
        Place { node: target, counters }
    }

    #[inline]
    fn fork(&self, mut first: usize, mut second: usize) -> Fork {
        let mut branches = None;
        // The deeper one climbs, or both if they are level, so the last climb is from two siblings.
        while first != second {
            branches = Some((first, second));
            let first_depth = self.nodes[first].depth;
            let second_depth = self.nodes[second].depth;
            if first_depth >= second_depth {
                first = self.nodes[first].parent;
            }
            if second_depth >= first_depth {
                second = self.nodes[second].parent;
            }
        }
        Fork { ancestor: first, branches }
    }

    /// Each way from a place to a leaf: on through a sequence, or into another round of what holds both.
    fn add_moves(&self, place: &Place, target: usize, next: &mut State) {
        let Fork { ancestor, branches } = self.fork(place.node, target);
        // From this depth down, the place can end a round of each node above it, and the target can start
        // one.
        let highest = self.nodes[place.node].ends_up_to.max(self.nodes[target].starts_up_to);
        let enter_within =
            |index: usize| self.enter(&place.counters[..self.nodes[index].counters], Some(index), target);

        if let Some((from, to)) = branches
            && self.follows_in_sequence(from, to)
            && highest <= self.nodes[from].depth
            && place.may_leave(self.nodes[ancestor].counters)
        {
            next.insert(enter_within(ancestor));
        }

        let mut index = ancestor;
        loop {
            let node = &self.nodes[index];
            if node.depth < highest || !place.may_leave(node.counters) {
                return;
            }
            if node.is_counted() {
                let own = node.counters - 1;
                if let Some(counter) = place.counters[own].after_round() {
                    let mut again = enter_within(index);
                    again.counters[own] = counter;
                    next.insert(again);
                }
            } else if node.rounds.allowed > 1 {
                next.insert(enter_within(index));
            }
            if index == ROOT {
                return;
            }
            index = node.parent;
        }
    }

    /// Whether two siblings are in a sequence in this order, with nothing required between them.
    #[inline]
    fn follows_in_sequence(&self, from: usize, to: usize) -> bool {
        from < to
            && self.nodes[self.nodes[from].parent].is_sequence()
            && self.nodes[from].required.through == self.nodes[to].required.before
    }
}
