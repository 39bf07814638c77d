//! Content models as schemas write them, and which of them are conflict-free types.

use std::sync::Arc;

use crate::names::Wildcard;
use crate::types::{Builder, Operator, Part, UNBOUNDED};

/// Deeper models are refused, so that what walks them may recurse.
pub(crate) const MAX_DEPTH: usize = 500;

/// What one leaf of a model matches.
#[derive(Clone, Debug)]
pub(crate) enum Leaf {
    /// A declaration, and whatever may stand in for it.
    Element(usize),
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

impl<L> Particle<L> {
    pub(crate) fn once(term: Term<L>) -> Self {
        Self { min: 1, max: 1, term }
    }

    pub(crate) fn empty() -> Self {
        Self::once(Term::Group(Operator::Sequence, Vec::new()))
    }

    pub(crate) fn children(&self) -> &[Self] {
        if let Term::Group(_, children) = &self.term { children } else { &[] }
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.children().iter().map(Self::size).sum::<usize>()
    }

    pub(crate) fn depth(&self) -> usize {
        1 + self.children().iter().map(Self::depth).max().unwrap_or(0)
    }

    pub(crate) fn is_nullable(&self) -> bool {
        match &self.term {
            _ if self.min == 0 => true,
            Term::Leaf(_) => false,
            Term::Group(Operator::Choice, children) => children.iter().any(Self::is_nullable),
            Term::Group(_, children) => children.iter().all(Self::is_nullable),
        }
    }

    pub(crate) fn each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Self, &'a L)) {
        match &self.term {
            Term::Leaf(leaf) => visit(self, leaf),
            Term::Group(_, children) => children.iter().for_each(|child| child.each_leaf(visit)),
        }
    }

    /// The same model with other leaves, and without the words of those that get `None`. It is `None` if no word
    /// is left. Groups that say nothing are removed.
    pub(crate) fn map<M>(&self, convert: &mut impl FnMut(&L) -> Option<M>) -> Option<Particle<M>> {
        let min = self.min;
        let max = self.max;
        let term = match &self.term {
            _ if max == 0 => None,
            Term::Leaf(leaf) => convert(leaf).map(Term::Leaf),
            Term::Group(Operator::Choice, children) => {
                let children = Vec::from_iter(children.iter().filter_map(|child| child.map(convert)));
                (!children.is_empty()).then_some(Term::Group(Operator::Choice, children))
            }
            Term::Group(operator, children) => children
                .iter()
                .try_fold(Vec::new(), |mut kept, child| {
                    match child.map(convert)? {
                        Particle { term: Term::Group(_, none), .. } if none.is_empty() => {}
                        Particle { min: 1, max: 1, term: Term::Group(inner, more) } if inner == *operator => {
                            kept.extend(more)
                        }
                        child => kept.push(child),
                    }
                    Some(kept)
                })
                .map(|children| Term::Group(*operator, children)),
        };
        match term {
            None => (min == 0).then(Particle::empty),
            Some(Term::Group(_, none)) if none.is_empty() => Some(Particle::empty()),
            Some(Term::Group(_, mut only))
                if only.len() == 1 && ((min, max) == (1, 1) || only[0].min <= 1 && only[0].max == 1) =>
            {
                only.pop().map(|only| Particle {
                    min: min * only.min,
                    max: max.saturating_mul(only.max),
                    term: only.term,
                })
            }
            Some(term) => Some(Particle { min, max, term }),
        }
    }
}

impl Particle<usize> {
    /// It as a conflict-free type, if it is one of the forms that are. The leaves must all differ.
    pub(crate) fn to_part(&self, builder: &mut Builder) -> Option<Part> {
        let part = match &self.term {
            Term::Leaf(symbol) => return Some(builder.atom(*symbol, self.min, self.max)),
            Term::Group(operator, children) if self.max == 1 => {
                let parts = children.iter().map(|child| child.to_part(builder)).collect::<Option<_>>()?;
                builder.group(*operator, parts)
            }
            // Any number of single symbols in any order is an interleaving.
            Term::Group(..)
                if self.max == UNBOUNDED
                    && self.has_each_symbol_alone()
                    && (self.min <= 1 || self.is_nullable()) =>
            {
                let mut atoms = Vec::new();
                self.each_leaf(&mut |_, &symbol| atoms.push(builder.atom(symbol, 0, UNBOUNDED)));
                let any = builder.group(Operator::Interleave, atoms);
                if self.is_nullable() { any } else { any.non_empty()? }
            }
            Term::Group(..) => return None,
        };
        Some(if self.min == 0 { part.optional() } else { part })
    }

    /// Whether one round of its term can be any one of its symbols alone.
    fn has_each_symbol_alone(&self) -> bool {
        let is_free = |child: &Self| {
            child.has_each_symbol_alone()
                && (child.min <= 1 || Self { min: 1, ..child.clone() }.is_nullable())
        };
        match &self.term {
            Term::Leaf(_) => true,
            Term::Group(Operator::Choice, children) => children.iter().all(is_free),
            Term::Group(_, children) => {
                children.iter().all(|child| is_free(child) && (children.len() == 1 || child.is_nullable()))
            }
        }
    }

    /// Whether a leaf that is in the model is in this part of it, given that leaves are numbered in order.
    pub(crate) fn has_leaf(&self, leaf: usize) -> bool {
        let edge = |pick: fn(&[Self]) -> Option<&Self>| match std::iter::successors(Some(self), |part| {
            pick(part.children())
        })
        .last()
        {
            Some(&Self { term: Term::Leaf(leaf), .. }) => Some(leaf),
            _ => None,
        };
        match (edge(<[Self]>::first), edge(<[Self]>::last)) {
            (Some(first), Some(last)) => (first..=last).contains(&leaf),
            _ => self.children().iter().any(|child| child.has_leaf(leaf)),
        }
    }
}
