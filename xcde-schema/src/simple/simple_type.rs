//! A [`Simple`] type is a [`Variety`] with facets. Its values may have a [`Link`] to the rest of their
//! document.

use std::sync::Arc;

use super::facets::{Bounds, Digits, Enumeration, Lengths};
use super::lexical::{Syntax, WhiteSpace};
use super::value::Primitive;
use crate::pattern::Pattern;

/// What a value means to the rest of its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Id,
    IdRef,
    Entity,
}

#[derive(Clone, Debug)]
pub(crate) enum Variety {
    Atomic(Primitive),
    List(Arc<Simple>),
    Union(Vec<Arc<Simple>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Simple {
    pub variety: Variety,
    /// That of the nearest built-in type, for messages.
    pub name: &'static str,
    pub white_space: WhiteSpace,
    pub syntax: Option<Syntax>,
    pub link: Option<Link>,
    /// A text must match them all.
    pub patterns: Vec<Arc<Pattern>>,
    pub enumeration: Option<Arc<Enumeration>>,
    pub lengths: Lengths,
    pub bounds: Bounds,
    pub digits: Digits,
}

impl Simple {
    pub(crate) fn new(variety: Variety, name: &'static str) -> Self {
        // A union leaves white space to its members.
        let keeps_space = matches!(variety, Variety::Atomic(Primitive::String) | Variety::Union(_));
        Self {
            variety,
            name,
            white_space: if keeps_space { WhiteSpace::Preserve } else { WhiteSpace::Collapse },
            syntax: None,
            link: None,
            patterns: Vec::new(),
            enumeration: None,
            lengths: Lengths::ANY,
            bounds: Bounds::default(),
            digits: Digits::ANY,
        }
    }

    pub(crate) fn primitive(&self) -> Option<Primitive> {
        match self.variety {
            Variety::Atomic(primitive) => Some(primitive),
            Variety::List(_) | Variety::Union(_) => None,
        }
    }

    /// The item type of a list, or the members of a union.
    pub(crate) fn parts(&self) -> &[Arc<Self>] {
        match &self.variety {
            Variety::Atomic(_) => &[],
            Variety::List(item) => std::slice::from_ref(item),
            Variety::Union(members) => members,
        }
    }

    /// Whether its values can have a link of this sort.
    pub(crate) fn has_link(&self, link: Link) -> bool {
        self.link == Some(link) || self.parts().iter().any(|part| part.has_link(link))
    }

    /// Whether any text will do, so that none has to be kept.
    #[inline]
    pub(crate) fn is_any_text(&self) -> bool {
        matches!(self.variety, Variety::Atomic(Primitive::String))
            && self.syntax.is_none()
            && self.patterns.is_empty()
            && self.enumeration.is_none()
            && self.lengths == Lengths::ANY
    }
}
