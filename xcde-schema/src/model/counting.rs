//! The matcher for any content model. Bounds are counted, never unrolled.
//!
//! A state is the set of places where the word may have got to. Each is a leaf and, for each counted particle
//! around it, how many more rounds it needs and allows. Places that differ in one such range are merged, which
//! keeps the set small even for `(a{1,2}){1000000}`.

use super::particle::{Particle, Term};
use crate::types::{Operator, UNBOUNDED};

/// With more places than this, the model is too ambiguous to go on with.
const MAX_PLACES: usize = 256;

#[derive(Debug)]
pub(crate) struct TooAmbiguous;

#[derive(Debug)]
struct Node {
    /// `None` for a leaf.
    operator: Option<Operator>,
    /// `min` is 0 if a round can be empty.
    min: u64,
    max: u64,
    parent: usize,
    depth: usize,
    /// Its siblings before it that cannot be empty, and the same with itself.
    required_before: usize,
    required_through: usize,
    /// The depth of the highest ancestor of which it can start a round, and end one.
    starts_up_to: usize,
    ends_up_to: usize,
    /// The counted particles from the root down to it.
    counters: usize,
}

impl Node {
    fn is_counted(&self) -> bool {
        self.min > 1 || self.max > 1 && self.max < UNBOUNDED
    }
}

/// How many more rounds are needed, and how many are allowed.
type Counter = [u64; 2];

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    node: usize,
    counters: smallvec::SmallVec<[Counter; 2]>,
}

/// It is empty before the first symbol. For an interleaving, it is one place with a counter for each leaf.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct State(Vec<Place>);

impl State {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// About how many numbers it holds.
    pub(crate) fn weight(&self) -> usize {
        self.0.iter().map(|place| 4 + 2 * place.counters.len()).sum()
    }
}

#[derive(Debug)]
pub(crate) struct Machine {
    nodes: Vec<Node>,
    /// By leaf, its node.
    leaves: Vec<usize>,
    is_nullable: bool,
}

impl Machine {
    /// The leaves of the model count from 0, in order. `None` is the model without words.
    pub(crate) fn new(model: Option<&Particle<usize>>) -> Self {
        let mut machine = Self {
            nodes: Vec::new(),
            leaves: Vec::new(),
            is_nullable: model.is_some_and(Particle::is_nullable),
        };
        model.into_iter().for_each(|model| machine.add(model, None, [0; 3]));
        machine
    }

    /// `required` counts the siblings that cannot be empty: before it, up to and with it, and in all.
    fn add(&mut self, particle: &Particle<usize>, parent: Option<usize>, required: [usize; 3]) {
        let index = self.nodes.len();
        let above = parent.map(|parent| &self.nodes[parent]);
        let nullable = Vec::from_iter(particle.children().iter().map(Particle::is_nullable));
        let (operator, has_empty_round) = match particle.term {
            Term::Leaf(_) => (None, false),
            Term::Group(Operator::Choice, _) => (Some(Operator::Choice), nullable.contains(&true)),
            Term::Group(operator, _) => (Some(operator), !nullable.contains(&false)),
        };
        let depth = above.map_or(0, |above| above.depth + 1);
        let is_ordered = above.is_some_and(|above| above.operator == Some(Operator::Sequence));
        let mut node = Node {
            operator,
            min: if has_empty_round { 0 } else { particle.min },
            max: particle.max,
            parent: parent.unwrap_or(0),
            depth,
            required_before: required[0],
            required_through: required[1],
            starts_up_to: above
                .filter(|_| !is_ordered || required[0] == 0)
                .map_or(depth, |above| above.starts_up_to),
            ends_up_to: above
                .filter(|_| !is_ordered || required[1] == required[2])
                .map_or(depth, |above| above.ends_up_to),
            counters: above.map_or(0, |above| above.counters),
        };
        node.counters += usize::from(node.is_counted());
        self.nodes.push(node);
        self.leaves.extend(operator.is_none().then_some(index));
        let mut before = 0;
        let total = nullable.iter().filter(|nullable| !**nullable).count();
        for (child, nullable) in particle.children().iter().zip(nullable) {
            let through = before + usize::from(!nullable);
            self.add(child, Some(index), [before, through, total]);
            before = through;
        }
    }

    fn is_interleaving(&self) -> bool {
        self.nodes.first().is_some_and(|root| root.operator == Some(Operator::Interleave))
    }

    pub(crate) fn accepts(&self, state: &State) -> bool {
        let may_end = |place: &Place| {
            self.nodes[place.node].ends_up_to == 0 && place.counters.iter().all(|[needed, _]| *needed == 0)
        };
        if state.0.is_empty() { self.is_nullable } else { state.0.iter().any(may_end) }
    }

    /// Puts in `next` the state after a name that some leaves match. Gives the first of those that can take it.
    pub(crate) fn step(
        &self,
        state: &State,
        leaves: impl Iterator<Item = usize>,
        next: &mut State,
    ) -> Result<Option<usize>, TooAmbiguous> {
        next.0.clear();
        let mut taken = None;
        for (number, leaf) in leaves.enumerate() {
            let target = self.leaves[leaf];
            let mut fits = false;
            let mut reach = |place: Place| {
                fits = true;
                insert(&mut next.0, place);
            };
            if self.is_interleaving() {
                let initial = || Place {
                    node: 0,
                    counters: self
                        .leaves
                        .iter()
                        .map(|&leaf| [self.nodes[leaf].min, self.nodes[leaf].max])
                        .collect(),
                };
                let mut place = state.0.first().cloned().unwrap_or_else(initial);
                if let Some(counter) = after_round(place.counters[leaf]) {
                    place.counters[leaf] = counter;
                    next.0.push(place);
                    return Ok(Some(number));
                }
            } else if state.0.is_empty() && self.nodes[target].starts_up_to == 0 {
                reach(self.enter(&[], None, target));
            } else {
                state.0.iter().for_each(|place| self.moves(place, target, &mut reach));
            }
            taken = taken.or(fits.then_some(number));
            if next.0.len() > MAX_PLACES {
                return Err(TooAmbiguous);
            }
        }
        next.0.sort_unstable();
        Ok(taken)
    }

    /// The place at a leaf, with some counters kept and the first round of each below `within` begun.
    fn enter(&self, kept: &[Counter], within: Option<usize>, target: usize) -> Place {
        let mut counters = smallvec::SmallVec::from_slice(kept);
        let mut index = target;
        counters.resize(self.nodes[target].counters, [0; 2]);
        while Some(index) != within && self.nodes[index].counters > kept.len() {
            let node = &self.nodes[index];
            if node.is_counted() {
                counters[node.counters - 1] = after_round([node.min, node.max]).unwrap_or_default();
            }
            if index == 0 {
                break;
            }
            index = node.parent;
        }
        Place { node: target, counters }
    }

    /// Each way from a place to a leaf: on through a sequence, or into another round of what holds both.
    fn moves(&self, place: &Place, target: usize, reach: &mut impl FnMut(Place)) {
        let mut from = place.node;
        let mut to = target;
        let mut below = None;
        while from != to {
            let left = &self.nodes[from];
            let right = &self.nodes[to];
            below = Some((left, right, from < to));
            (from, to) = (
                if left.depth >= right.depth { left.parent } else { from },
                if right.depth >= left.depth { right.parent } else { to },
            );
        }
        let highest = self.nodes[place.node].ends_up_to.max(self.nodes[target].starts_up_to);
        let may_leave = |kept: usize| place.counters[kept..].iter().all(|[needed, _]| *needed == 0);
        let mut node = &self.nodes[from];
        if let Some((left, right, true)) = below
            && node.operator == Some(Operator::Sequence)
            && highest <= left.depth
            && left.required_through == right.required_before
            && may_leave(node.counters)
        {
            reach(self.enter(&place.counters[..node.counters], Some(from), target));
        }
        while highest <= node.depth && may_leave(node.counters) {
            let again = || self.enter(&place.counters[..node.counters], Some(from), target);
            if !node.is_counted() && node.max > 1 {
                reach(again());
            } else if let Some(counter) =
                node.is_counted().then(|| after_round(place.counters[node.counters - 1])).flatten()
            {
                let mut next = again();
                next.counters[node.counters - 1] = counter;
                reach(next);
            }
            if from == 0 {
                break;
            }
            from = node.parent;
            node = &self.nodes[from];
        }
    }
}

fn after_round([needed, allowed]: Counter) -> Option<Counter> {
    Some([needed.saturating_sub(1), if allowed == UNBOUNDED { allowed } else { allowed.checked_sub(1)? }])
}

/// Adds a place to a set, merged with those with which it makes one place.
fn insert(places: &mut Vec<Place>, mut place: Place) {
    while let Some(at) =
        places.iter().position(|other| other.node == place.node && merge(&place.counters, &other.counters))
    {
        let other = places.swap_remove(at);
        place
            .counters
            .iter_mut()
            .zip(other.counters)
            .for_each(|(ours, theirs)| *ours = [ours[0].min(theirs[0]), ours[1].max(theirs[1])]);
    }
    places.push(place);
}

/// Whether the smallest ranges around both hold nothing that neither does.
fn merge(a: &[Counter], b: &[Counter]) -> bool {
    let covers = |a: &[Counter], b: &[Counter]| a.iter().zip(b).all(|(a, b)| a[0] <= b[0] && b[1] <= a[1]);
    let mut different = a.iter().zip(b).filter(|(a, b)| a != b);
    match (different.next(), different.next()) {
        (Some((a, b)), None) => a[0].max(b[0]) <= a[1].min(b[1]).saturating_add(1),
        _ => covers(a, b) || covers(b, a),
    }
}
