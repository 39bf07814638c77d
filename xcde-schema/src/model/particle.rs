//! Content models as schemas write them. A [`Particle`] is so many *rounds* of a [`Term`], which is a leaf or
//! a group of particles. Its leaves are first each a [`Leaf`], and then numbers.

use std::sync::Arc;

use crate::error::Problem;
use crate::ids::ElementId;
use crate::names::Wildcard;
use crate::types::Operator;

/// Deeper models are refused, so that what walks them may recurse.
pub(crate) const MAX_DEPTH: usize = 500;

pub(crate) fn too_deep() -> Problem {
    Problem::Unsupported(format!("a content model is nested more than {MAX_DEPTH} deep"))
}

/// What one leaf of a model matches.
#[derive(Clone, Debug)]
pub(crate) enum Leaf {
    /// A declaration, and whatever may stand in for it.
    Element(ElementId),
    Wildcard(Arc<Wildcard>),
}

#[derive(Clone, Debug)]
pub(crate) struct Particle<L> {
    pub min: u64,
    pub max: u64,
    pub term: Term<L>,
}

#[derive(Clone, Debug)]
pub(crate) enum Term<L> {
    Leaf(L),
    /// A choice of nothing has no word. An interleaving holds only leaves, and is a whole model.
    Group(Operator, Vec<Particle<L>>),
}

impl<L> Term<L> {
    /// Whether a round of it can be empty.
    pub(crate) fn is_nullable(&self) -> bool {
        match self {
            Self::Leaf(_) => false,
            Self::Group(Operator::Choice, children) => children.iter().any(Particle::is_nullable),
            Self::Group(_, children) => children.iter().all(Particle::is_nullable),
        }
    }

    /// See [`Particle::map`].
    fn map<M>(&self, convert: &mut impl FnMut(&L) -> Option<M>) -> Option<Term<M>> {
        match self {
            Self::Leaf(leaf) => convert(leaf).map(Term::Leaf),
            Self::Group(Operator::Choice, children) => {
                let kept = Vec::from_iter(children.iter().filter_map(|child| child.map(convert)));
                (!kept.is_empty()).then_some(Term::Group(Operator::Choice, kept))
            }
            Self::Group(operator, children) => {
                let mut kept = Vec::new();
                for child in children {
                    match child.map(convert)? {
                        Particle { term: Term::Group(_, members), .. } if members.is_empty() => {}
                        Particle { min: 1, max: 1, term: Term::Group(inner, members) }
                            if inner == *operator =>
                        {
                            kept.extend(members);
                        }
                        other => kept.push(other),
                    }
                }
                Some(Term::Group(*operator, kept))
            }
        }
    }
}

impl<L> Particle<L> {
    pub(crate) fn once(term: Term<L>) -> Self {
        Self { min: 1, max: 1, term }
    }

    /// It has only the empty word.
    pub(crate) fn empty() -> Self {
        Self::once(Term::Group(Operator::Sequence, Vec::new()))
    }

    pub(crate) fn children(&self) -> &[Self] {
        match &self.term {
            Term::Leaf(_) => &[],
            Term::Group(_, children) => children,
        }
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.children().iter().map(Self::size).sum::<usize>()
    }

    pub(crate) fn depth(&self) -> usize {
        1 + self.children().iter().map(Self::depth).max().unwrap_or(0)
    }

    pub(crate) fn is_nullable(&self) -> bool {
        self.min == 0 || self.term.is_nullable()
    }

    /// The same model with other leaves, and without the words of those that get `None`. It is `None` if no
    /// word is left. Groups that say nothing are removed.
    pub(crate) fn map<M>(&self, convert: &mut impl FnMut(&L) -> Option<M>) -> Option<Particle<M>> {
        let Self { min, max, .. } = *self;
        let term = if max == 0 { None } else { self.term.map(convert) };
        match term {
            None => (min == 0).then(Particle::empty),
            Some(Term::Group(_, members)) if members.is_empty() => Some(Particle::empty()),
            Some(Term::Group(_, mut members))
                if members.len() == 1 && self.bounds_multiply_with(&members[0]) =>
            {
                let only = members.remove(0);
                Some(Particle { min: min * only.min, max: max.saturating_mul(only.max), term: only.term })
            }
            Some(term) => Some(Particle { min, max, term }),
        }
    }

    /// Whether it and its only child can be one particle. Other bounds may leave gaps: `(a{2}){1,2}` has no
    /// word of three.
    fn bounds_multiply_with<M>(&self, child: &Particle<M>) -> bool {
        let is_once = self.min == 1 && self.max == 1;
        is_once || (child.min <= 1 && child.max == 1)
    }

    /// The same model, with each leaf moved to `leaves` and its index there in its place.
    pub(crate) fn numbered(&self, leaves: &mut Vec<L>) -> Option<Particle<usize>>
    where
        L: Clone,
    {
        self.map(&mut |leaf| {
            leaves.push(leaf.clone());
            Some(leaves.len() - 1)
        })
    }
}

impl Particle<usize> {
    /// In order.
    pub(crate) fn leaves(&self) -> Vec<usize> {
        let mut leaves = Vec::new();
        let mut waiting = vec![self];
        while let Some(particle) = waiting.pop() {
            match &particle.term {
                Term::Leaf(leaf) => leaves.push(*leaf),
                Term::Group(_, children) => waiting.extend(children.iter().rev()),
            }
        }
        leaves
    }

    /// Whether a leaf that is in the model is in this part of it, given that leaves are numbered in order.
    pub(crate) fn has_leaf(&self, leaf: usize) -> bool {
        if let Some(first) = self.outermost_leaf(<[Self]>::first)
            && let Some(last) = self.outermost_leaf(<[Self]>::last)
        {
            return (first..=last).contains(&leaf);
        }
        self.children().iter().any(|child| child.has_leaf(leaf))
    }

    /// The leaf that picking a child again and again leads to, unless it leads to an empty group.
    fn outermost_leaf(&self, pick: fn(&[Self]) -> Option<&Self>) -> Option<usize> {
        let mut particle = self;
        loop {
            match &particle.term {
                Term::Leaf(leaf) => return Some(*leaf),
                Term::Group(_, children) => particle = pick(children)?,
            }
        }
    }
}
