//! Content models.
//!
//! A schema writes a [`Particle`], whose leaves are each a [`Leaf`], and it is compiled to a [`Model`]. One
//! that is a conflict-free type (`conflict_free`) runs on the linear matcher of `types`, and any other on a
//! counting [`Machine`], which has a [`State`]. [`Progress`] is where either has got to in one element's
//! children.

mod conflict_free;
mod counting;
mod particle;
mod state;

use std::sync::OnceLock;

use foldhash::HashMap;
use smallvec::SmallVec;

pub(crate) use counting::{Machine, TooAmbiguous};
pub(crate) use particle::{Leaf, MAX_DEPTH, Particle, Term, too_deep};
pub(crate) use state::State;

use crate::ids::ElementId;
use crate::names::{Name, Names, Wildcard};
use crate::types::{Matcher, Tree};

/// Wildcards are tried for overlaps in pairs, so with more than this the model is taken to have some.
const MAX_COMPARED_WILDCARDS: usize = 64;

/// What a child's name matched.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Match<'a> {
    Element(ElementId),
    Wildcard(&'a Wildcard),
}

/// A leaf that a name matches, and the declaration that the name has there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NamedLeaf {
    pub leaf: usize,
    pub element: ElementId,
}

#[derive(Debug)]
pub(crate) struct Model {
    /// Its leaves are indexes in `leaves`, in order. It is `None` if it has no word.
    pub particle: Option<Particle<usize>>,
    pub leaves: Vec<Leaf>,
    pub by_name: HashMap<Name, SmallVec<[NamedLeaf; 1]>>,
    wildcard_leaves: Vec<usize>,
    /// The same as a conflict-free type, if it is one.
    pub tree: Option<Tree>,
    machine: OnceLock<Machine>,
    is_nullable: bool,
}

/// The children of one element so far. It is reset and used again for the next element of its model.
pub(crate) enum Progress {
    Linear(Matcher),
    /// A step is worked out in `spare`, so that a refused child leaves `state` as it was.
    Counting {
        state: State,
        spare: State,
    },
}

impl Model {
    /// `stand_ins` gives the names and declarations that a declaration stands for.
    pub(crate) fn new(
        source: &Particle<Leaf>,
        names: &Names,
        mut stand_ins: impl FnMut(ElementId) -> Vec<(Name, ElementId)>,
    ) -> Self {
        // Simplifying may drop leaves that it has already seen, so they are numbered only afterwards.
        let simplified = source.map(&mut |leaf| Some(leaf.clone()));
        let mut leaves = Vec::new();
        let particle = simplified.and_then(|simplified| simplified.numbered(&mut leaves));

        let mut by_name = HashMap::<Name, SmallVec<_>>::default();
        let mut wildcard_leaves = Vec::new();
        for (index, leaf) in leaves.iter().enumerate() {
            match leaf {
                Leaf::Element(head) => {
                    for (name, element) in stand_ins(*head) {
                        by_name.entry(name).or_default().push(NamedLeaf { leaf: index, element });
                    }
                }
                Leaf::Wildcard(_) => wildcard_leaves.push(index),
            }
        }
        let is_nullable = particle.as_ref().is_some_and(Particle::is_nullable);
        let machine = OnceLock::new();
        let mut model = Self { particle, leaves, by_name, wildcard_leaves, tree: None, machine, is_nullable };
        if model.has_distinct_leaves(names) {
            model.tree = model.particle.as_ref().and_then(Particle::to_tree);
        }
        model
    }

    /// Whether it is known that no name matches two leaves.
    fn has_distinct_leaves(&self, names: &Names) -> bool {
        let is_ambiguous = |&name: &Name| self.matches(Some(name), names.namespace(name)).nth(1).is_some();
        let overlaps_earlier = |(leaf, wildcard): (usize, &Wildcard)| {
            self.wildcards()
                .any(|(other_leaf, other)| other_leaf < leaf && wildcard.namespaces.meets(&other.namespaces))
        };
        self.wildcard_leaves.len() <= MAX_COMPARED_WILDCARDS
            && !self.by_name.keys().any(is_ambiguous)
            && !self.wildcards().any(overlaps_earlier)
    }

    /// Each with its leaf.
    pub(crate) fn wildcards(&self) -> impl Iterator<Item = (usize, &Wildcard)> + Clone {
        self.wildcard_leaves.iter().filter_map(|&leaf| match &self.leaves[leaf] {
            Leaf::Wildcard(wildcard) => Some((leaf, &**wildcard)),
            Leaf::Element(_) => None,
        })
    }

    /// The leaves that a name matches. Declarations come before wildcards, and so win where both fit.
    #[inline]
    pub(crate) fn matches<'a>(
        &'a self,
        name: Option<Name>,
        namespace: &str,
    ) -> impl Iterator<Item = (usize, Match<'a>)> + Clone {
        let named: &[NamedLeaf] = name.and_then(|name| self.by_name.get(&name)).map_or(&[], |leaves| leaves);
        let declarations = named.iter().map(|named| (named.leaf, Match::Element(named.element)));
        let wildcards = self.wildcards().filter(move |(_, wildcard)| wildcard.namespaces.contains(namespace));
        declarations.chain(wildcards.map(|(leaf, wildcard)| (leaf, Match::Wildcard(wildcard))))
    }

    pub(crate) fn machine(&self) -> &Machine {
        self.machine.get_or_init(|| Machine::new(self.particle.as_ref()))
    }

    pub(crate) fn is_nullable(&self) -> bool {
        self.is_nullable
    }

    pub(crate) fn start(&self) -> Progress {
        match &self.tree {
            Some(tree) => Progress::Linear(Matcher::new(tree)),
            None => Progress::Counting { state: State::default(), spare: State::default() },
        }
    }

    /// Takes a child. If it does not fit, the progress stays as it was.
    #[inline]
    pub(crate) fn step(
        &self,
        progress: &mut Progress,
        name: Option<Name>,
        namespace: &str,
    ) -> Result<Option<Match<'_>>, TooAmbiguous> {
        let mut matches = self.matches(name, namespace);
        match progress {
            Progress::Linear(matcher) => {
                let Some(tree) = &self.tree else { return Ok(None) };
                // In a conflict-free model, no name has a second match.
                let Some((leaf, found)) = matches.next() else { return Ok(None) };
                let fits = matcher.feed(tree, leaf, 1);
                Ok(fits.then_some(found))
            }
            Progress::Counting { state, spare } => {
                let leaves = matches.clone().map(|(leaf, _)| leaf);
                let Some(taken) = self.machine().step(state, leaves, spare)? else { return Ok(None) };
                std::mem::swap(state, spare);
                Ok(matches.nth(taken).map(|(_, found)| found))
            }
        }
    }

    #[inline]
    pub(crate) fn accepts(&self, progress: &Progress) -> bool {
        match progress {
            Progress::Linear(matcher) => self.tree.as_ref().is_some_and(|tree| matcher.accepts(tree)),
            Progress::Counting { state, .. } => self.machine().accepts(state),
        }
    }

    /// The leaves that could come next.
    pub(crate) fn expected(&self, progress: &mut Progress) -> Vec<usize> {
        match progress {
            Progress::Linear(matcher) => {
                self.tree.as_ref().map(|tree| matcher.expected(tree)).unwrap_or_default()
            }
            Progress::Counting { state, spare } => {
                let is_not_refused = |&leaf: &usize| {
                    !matches!(self.machine().step(state, std::iter::once(leaf), spare), Ok(None))
                };
                (0..self.leaves.len()).filter(is_not_refused).collect()
            }
        }
    }
}

impl Progress {
    #[inline]
    pub(crate) fn reset(&mut self) {
        match self {
            Self::Linear(matcher) => matcher.reset(),
            Self::Counting { state, .. } => state.clear(),
        }
    }
}
