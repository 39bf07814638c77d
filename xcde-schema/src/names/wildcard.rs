//! A [`Wildcard`] is the [`Namespaces`] that it matches, and how to [`Process`] what it has matched.

use std::collections::BTreeSet;

use crate::wording::{address, alternatives};

#[derive(Clone, Debug)]
pub(crate) struct Wildcard {
    pub namespaces: Namespaces,
    pub process: Process,
}

/// What is done with whatever a wildcard matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Process {
    /// It must have a declaration.
    Strict,
    /// It is checked if it has one.
    Lax,
    Skip,
}

/// Some namespaces, or all but some.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Namespaces {
    pub listed: BTreeSet<String>,
    pub is_negated: bool,
}

impl Namespaces {
    pub(crate) const ALL: Self = Self { listed: BTreeSet::new(), is_negated: true };

    pub(crate) fn contains(&self, namespace: &str) -> bool {
        self.listed.contains(namespace) != self.is_negated
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.is_negated && self.listed.is_empty()
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        self.combine(other, |in_ours, in_theirs| in_ours || in_theirs)
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |in_ours, in_theirs| in_ours && in_theirs)
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        !self.intersection(other).is_empty()
    }

    fn combine(&self, other: &Self, is_in_result: fn(bool, bool) -> bool) -> Self {
        // `is_negated` is the answer for every namespace that is not listed, and the list is the exceptions.
        let is_negated = is_in_result(self.is_negated, other.is_negated);
        let is_exception = |namespace: &&String| {
            is_in_result(self.contains(namespace), other.contains(namespace)) != is_negated
        };
        let listed = self.listed.union(&other.listed).filter(is_exception).cloned().collect();
        Self { listed, is_negated }
    }

    /// For a message, to follow "an element".
    pub(crate) fn show(&self) -> String {
        let show_one = |namespace: &String| {
            if namespace.is_empty() { "no namespace".into() } else { format!("`{}`", address(namespace)) }
        };
        if !self.is_negated {
            return format!("in {}", alternatives(self.listed.iter().map(show_one)));
        }
        if self.listed.is_empty() {
            return "of any name".into();
        }
        let excluded =
            Vec::from_iter(self.listed.iter().filter(|namespace| !namespace.is_empty()).map(show_one));
        if excluded.is_empty() {
            "in some namespace".into()
        } else {
            format!("in a namespace other than {}", alternatives(excluded))
        }
    }
}
