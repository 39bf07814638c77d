//! Which particles are conflict-free types, in which only single symbols are counted.

use super::particle::{Particle, Term};
use crate::types::{Builder, Operator, Part, Tree, UNBOUNDED};

impl Particle<usize> {
    /// It as a conflict-free type, if it is one of the forms that are. The leaves must all differ.
    pub(crate) fn to_tree(&self) -> Option<Tree> {
        let mut builder = Builder::default();
        let root = self.to_part(&mut builder)?;
        Some(builder.finish(root))
    }

    fn to_part(&self, builder: &mut Builder) -> Option<Part> {
        let part = match &self.term {
            Term::Leaf(symbol) => return Some(builder.atom(*symbol, self.min, self.max)),
            Term::Group(operator, children) if self.max == 1 => {
                let parts = children.iter().map(|child| child.to_part(builder)).collect::<Option<_>>()?;
                builder.group(*operator, parts)
            }
            // Any number of single symbols in any order is an interleaving: `(a | b)*` is `a* & b*`.
            Term::Group(..) if self.max == UNBOUNDED && self.can_be_each_symbol_alone() => {
                let atoms =
                    self.leaves().into_iter().map(|symbol| builder.atom(symbol, 0, UNBOUNDED)).collect();
                let interleaving = builder.group(Operator::Interleave, atoms);
                if self.is_nullable() { interleaving } else { interleaving.non_empty()? }
            }
            Term::Group(..) => return None,
        };
        Some(if self.min == 0 { part.optional() } else { part })
    }

    /// Whether each of its symbols, alone, is one of its words.
    fn can_be_each_symbol_alone(&self) -> bool {
        let needs_second_symbol = self.min > 1 && !self.term.is_nullable();
        if needs_second_symbol {
            return false;
        }
        match &self.term {
            Term::Leaf(_) => true,
            Term::Group(Operator::Choice, children) => children.iter().all(Self::can_be_each_symbol_alone),
            Term::Group(_, children) => {
                children.iter().all(Self::can_be_each_symbol_alone)
                    && (children.len() == 1 || children.iter().all(Self::is_nullable))
            }
        }
    }
}
