//! A compiled content model. A `particle` that is a conflict-free type runs on the linear matcher of `types`,
//! and any other on `counting`.

mod counting;
mod particle;

use std::sync::OnceLock;

use foldhash::HashMap;
use smallvec::SmallVec;

pub(crate) use counting::{Machine, State, TooAmbiguous};
pub(crate) use particle::{Leaf, MAX_DEPTH, Particle, Term};

use crate::names::{Name, Names, Wildcard};
use crate::types::{Builder, Matcher, Tree};

/// What a child's name matched.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Match<'a> {
    Element(usize),
    Wildcard(&'a Wildcard),
}

#[derive(Debug)]
pub(crate) struct Model {
    /// Its leaves count from 0, in order. It is `None` if it has no word.
    pub particle: Option<Particle<usize>>,
    pub leaves: Vec<Leaf>,
    /// The leaves that each name matches, each with the declaration that it then has.
    pub named: HashMap<Name, SmallVec<[(usize, usize); 1]>>,
    wildcards: Vec<usize>,
    /// The same as a conflict-free type, if it is one.
    pub tree: Option<Tree>,
    machine: OnceLock<Machine>,
    is_nullable: bool,
}

/// The children of one element so far. It is reset and used again for the next element of its model.
pub(crate) enum Run {
    Linear(Matcher),
    Counting(State, State),
}

impl Model {
    /// `stand_ins` gives the names and declarations that a declaration stands for.
    pub(crate) fn new<E>(
        source: &Particle<Leaf>,
        names: &Names,
        mut stand_ins: impl FnMut(usize) -> Result<Vec<(Name, usize)>, E>,
    ) -> Result<Self, E> {
        // Twice, since the first pass may number leaves and then drop them.
        let mut leaves = Vec::new();
        let particle = source.map(&mut |leaf| Some(leaf.clone())).and_then(|kept| {
            kept.map(&mut |leaf| {
                leaves.push(leaf.clone());
                Some(leaves.len() - 1)
            })
        });
        let (mut named, mut wildcards) = (HashMap::<Name, SmallVec<_>>::default(), Vec::new());
        for (index, leaf) in leaves.iter().enumerate() {
            match leaf {
                Leaf::Element(declared) => stand_ins(*declared)?
                    .into_iter()
                    .for_each(|(name, element)| named.entry(name).or_default().push((index, element))),
                Leaf::Wildcard(_) => wildcards.push(index),
            }
        }
        let is_nullable = particle.as_ref().is_some_and(Particle::is_nullable);
        let mut model =
            Self { is_nullable, particle, leaves, named, wildcards, tree: None, machine: OnceLock::new() };
        if model.has_distinct_leaves(names) {
            let mut builder = Builder::default();
            model.tree = model
                .particle
                .as_ref()
                .and_then(|particle| particle.to_part(&mut builder))
                .map(|root| builder.finish(root));
        }
        Ok(model)
    }

    pub(crate) fn wildcards(&self) -> impl Iterator<Item = (usize, &Wildcard)> + Clone {
        self.wildcards.iter().filter_map(|&index| {
            if let Leaf::Wildcard(wildcard) = &self.leaves[index] { Some((index, &**wildcard)) } else { None }
        })
    }

    /// Whether no name matches two leaves. With very many wildcards it is not worth finding out.
    fn has_distinct_leaves(&self, names: &Names) -> bool {
        let overlaps = |(index, wildcard): (usize, &Wildcard)| {
            self.wildcards()
                .any(|(other, theirs)| other < index && wildcard.namespaces.meets(&theirs.namespaces))
        };
        self.wildcards.len() <= 64
            && self.named.keys().all(|&name| self.matches(Some(name), names.namespace(name)).nth(1).is_none())
            && !self.wildcards().any(overlaps)
    }

    /// The leaves that a name matches. Declarations come before wildcards, and so win where both fit.
    #[inline]
    pub(crate) fn matches<'a>(
        &'a self,
        name: Option<Name>,
        namespace: &str,
    ) -> impl Iterator<Item = (usize, Match<'a>)> + Clone {
        let declared = name.and_then(|name| self.named.get(&name)).map_or(&[][..], |leaves| leaves);
        let wildcards = self.wildcards().filter(move |(_, wildcard)| wildcard.namespaces.contains(namespace));
        declared
            .iter()
            .map(|&(leaf, element)| (leaf, Match::Element(element)))
            .chain(wildcards.map(|(leaf, wildcard)| (leaf, Match::Wildcard(wildcard))))
    }

    pub(crate) fn machine(&self) -> &Machine {
        self.machine.get_or_init(|| Machine::new(self.particle.as_ref()))
    }

    pub(crate) fn is_nullable(&self) -> bool {
        self.is_nullable
    }

    pub(crate) fn start(&self) -> Run {
        self.tree.as_ref().map_or_else(
            || Run::Counting(State::default(), State::default()),
            |tree| Run::Linear(Matcher::new(tree)),
        )
    }

    /// Takes a child. If it does not fit, the run stays as it was.
    #[inline]
    pub(crate) fn step(
        &self,
        run: &mut Run,
        name: Option<Name>,
        namespace: &str,
    ) -> Result<Option<Match<'_>>, TooAmbiguous> {
        let mut matches = self.matches(name, namespace);
        Ok(match (run, &self.tree) {
            (Run::Linear(matcher), Some(tree)) => {
                matches.next().filter(|&(leaf, _)| matcher.feed(tree, leaf, 1))
            }
            (Run::Counting(state, next), _) => {
                let taken = self.machine().step(state, matches.clone().map(|(leaf, _)| leaf), next)?;
                taken.inspect(|_| std::mem::swap(state, next)).and_then(|number| matches.nth(number))
            }
            (Run::Linear(_), None) => None,
        }
        .map(|(_, found)| found))
    }

    #[inline]
    pub(crate) fn accepts(&self, run: &Run) -> bool {
        match run {
            Run::Linear(matcher) => self.tree.as_ref().is_some_and(|tree| matcher.accepts(tree)),
            Run::Counting(state, _) => self.machine().accepts(state),
        }
    }

    /// The leaves that could come next.
    pub(crate) fn expected(&self, run: &mut Run) -> Vec<usize> {
        match run {
            Run::Linear(matcher) => self.tree.iter().flat_map(|tree| matcher.expected(tree)).collect(),
            Run::Counting(state, next) => {
                let mut fits =
                    |&leaf: &usize| !matches!(self.machine().step(state, [leaf].into_iter(), next), Ok(None));
                (0..self.leaves.len()).filter(&mut fits).collect()
            }
        }
    }
}

impl Run {
    #[inline]
    pub(crate) fn reset(&mut self) {
        match self {
            Self::Linear(matcher) => matcher.reset(),
            Self::Counting(state, _) => state.clear(),
        }
    }
}
