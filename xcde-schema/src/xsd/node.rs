//! One schema document as a tree. Each [`Node`] has its [`AttributeList`], and shares the document's
//! [`Context`].

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use xcde_core::{Diagnostic, TextPosition};

use super::tag::Tag;
use crate::error::{Error, Problem, Result};
use crate::names::{Bindings, Label, Prefixes, split};
use crate::place::Place;
use crate::simple::FacetKind;
use crate::wording::{alternatives, excerpt, quoted};

/// Names and values as they are written.
#[derive(Clone, Debug, Default)]
pub(super) struct AttributeList {
    pairs: Vec<(String, String)>,
}

impl AttributeList {
    pub(super) fn push(&mut self, name: &str, value: &str) {
        self.pairs.push((name.into(), value.into()));
    }

    /// With its white space, which matters in a value.
    pub(super) fn raw(&self, name: &str) -> Option<&str> {
        self.pairs.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.raw(name).map(str::trim_ascii)
    }
}

/// What the `schema` element says for all that is in it.
#[derive(Debug)]
pub(super) struct Context {
    pub path: Arc<Path>,
    pub namespace: String,
    /// It has no namespace of its own, and takes that of the schema that includes it.
    pub is_chameleon: bool,
    pub attributes: AttributeList,
}

/// A node is known by its address, which holds for as long as its library has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(*const Node);

#[derive(Debug)]
pub(super) struct Node {
    pub tag: Tag,
    pub attributes: AttributeList,
    pub children: Vec<Rc<Node>>,
    pub prefixes: Arc<Bindings>,
    pub context: Rc<Context>,
    /// It is a child of `schema` or of `redefine`.
    pub is_global: bool,
    pub position: TextPosition,
}

impl Node {
    pub(super) fn id(&self) -> NodeId {
        NodeId(self)
    }

    pub(super) fn error(&self, problem: impl Into<Problem>) -> Error {
        problem.into().at(&self.context.path, self.position)
    }

    pub(super) fn place(&self) -> Place {
        Place { path: self.context.path.clone(), position: self.position }
    }

    pub(super) fn diagnostic(&self, message: String) -> Diagnostic {
        Diagnostic::new(&self.context.path, self.position, message)
    }

    /// An attribute, trimmed.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attributes.get(name)
    }

    /// An attribute, or else the one on `schema` that is its default.
    pub(super) fn get_or_default(&self, name: &str, default: &str) -> Option<&str> {
        self.get(name).or_else(|| self.context.attributes.get(default))
    }

    pub(super) fn required(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| self.error(format!("{} needs the attribute `{name}` here", self.tag)))
    }

    /// What a value of the attribute `name` means, given all the values that it can have.
    pub(super) fn meaning<T: Copy>(&self, name: &str, value: &str, choices: &[(&str, T)]) -> Result<T> {
        if let Some(&(_, meaning)) = choices.iter().find(|(word, _)| *word == value) {
            return Ok(meaning);
        }
        let expected = alternatives(choices.iter().map(|&(word, _)| word.to_owned()));
        Err(self.error(format!("`{name}` must be {expected}, not {}", quoted(value))))
    }

    /// The [`meaning`](Self::meaning) of an attribute, if the node has it.
    pub(super) fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        self.get(name).map(|value| self.meaning(name, value, choices)).transpose()
    }

    pub(super) fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.choice(name, &[("false", false), ("true", true), ("0", false), ("1", true)])
    }

    /// The children of some sorts.
    pub(super) fn all(&self, tags: &[Tag]) -> impl Iterator<Item = &Self> {
        self.children.iter().map(|child| &**child).filter(|child| tags.contains(&child.tag))
    }

    pub(super) fn facets(&self) -> impl Iterator<Item = (&Self, FacetKind)> {
        self.children.iter().filter_map(|child| match child.tag {
            Tag::Facet(kind) => Some((&**child, kind)),
            _ => None,
        })
    }

    /// The one child of some sorts, if there is one.
    pub(super) fn only(&self, tags: &[Tag]) -> Result<Option<&Self>> {
        let mut found = self.children.iter().filter(|child| tags.contains(&child.tag));
        let Some(first) = found.next() else { return Ok(None) };
        if let Some(second) = found.next() {
            return Err(second.error(format!("{} cannot follow {} in {}", second.tag, first.tag, self.tag)));
        }
        Ok(Some(first))
    }

    /// For children that the element may have elsewhere, but not here.
    pub(super) fn forbid(&self, tags: &[Tag]) -> Result<()> {
        match self.all(tags).next() {
            Some(child) => Err(child.misplaced()),
            None => Ok(()),
        }
    }

    pub(super) fn misplaced(&self) -> Error {
        self.error(format!("{} is not allowed here", self.tag))
    }

    /// What a qualified name in one of its attributes stands for.
    pub(super) fn resolve<'a>(&'a self, written: &'a str) -> Result<Label<'a>> {
        let (prefix, local) = split(written);
        match self.prefixes.resolve(prefix) {
            Some("") if self.context.is_chameleon => Ok(Label { namespace: &self.context.namespace, local }),
            Some(namespace) => Ok(Label { namespace, local }),
            None => Err(self.error(format!("the prefix of `{}` is not declared", excerpt(written)))),
        }
    }
}
