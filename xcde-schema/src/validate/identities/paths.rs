//! Matching the paths of selectors and fields against the open elements, each known by its [`NodeName`].

use crate::grammar::{IdentityPath, NameTest};
use crate::names::{Name, Names};

/// An element or an attribute, as name tests see it. Either part is `None` if the schema never mentions it.
pub(super) struct NodeName {
    name: Option<Name>,
    /// The name that `p:*` has for its namespace.
    star: Option<Name>,
}

impl NodeName {
    pub(super) fn new(names: &Names, name: Option<Name>, namespace: &str) -> Self {
        Self { name, star: names.get(namespace, NameTest::STAR) }
    }

    pub(super) fn passes(&self, test: NameTest) -> bool {
        match test {
            NameTest::Any => true,
            NameTest::AnyIn(star) => self.star == Some(star),
            NameTest::Named(name) => self.name == Some(name),
        }
    }
}

/// Whether the steps of a path lead down through these elements. After `.//`, they need only be the last
/// ones.
pub(super) fn reaches(path: &IdentityPath, below: &[NodeName]) -> bool {
    let has_depth =
        if path.is_deep { path.steps.len() <= below.len() } else { path.steps.len() == below.len() };
    has_depth && path.steps.iter().rev().zip(below.iter().rev()).all(|(&test, element)| element.passes(test))
}
