//! An element is an [`Arrival`] at its start tag, and has a [`Frame`] while it is open. The frame's progress
//! in its content model comes from the [`Pools`] and goes back there, so that an element needs no allocation.

use xcde_core::TextPosition;

use crate::grammar::{Content, Definition, Element, Grammar, Preset};
use crate::ids::ModelId;
use crate::model::Progress;
use crate::names::{Label, Name, Scope};
use crate::wording::excerpt;

/// The name and the place of an element that has just started.
pub(super) struct Arrival<'t> {
    /// Under a DTD it is empty, and `local` is the whole name.
    pub prefix: &'t str,
    pub local: &'t str,
    /// `None` if the schema never mentions it.
    pub name: Option<Name>,
    pub position: TextPosition,
}

impl Arrival<'_> {
    pub(super) fn label<'s>(&'s self, scope: &'s Scope) -> Label<'s> {
        Label { namespace: scope.namespace(self.prefix), local: self.local }
    }

    /// As it is written.
    pub(super) fn show(&self) -> String {
        let colon = if self.prefix.is_empty() { "" } else { ":" };
        format!("`{}{colon}{}`", excerpt(self.prefix), excerpt(self.local))
    }
}

pub(super) struct Frame<'a> {
    /// `None` if it is checked without a declaration.
    pub element: Option<&'a Element>,
    pub definition: &'a Definition,
    /// It is taken from the pool at the first child.
    pub progress: Option<Progress>,
    pub position: TextPosition,
    /// The length of the path before its name.
    pub outer_path_len: usize,
    pub is_nil: bool,
    /// It is a field of some identity constraint.
    pub is_field: bool,
    /// Its text is needed at its end.
    pub keeps_text: bool,
    pub has_text: bool,
    pub has_children: bool,
    /// One fault in the order of its children, and one in its text, are enough.
    pub has_wrong_child: bool,
    pub has_wrong_text: bool,
}

impl<'a> Frame<'a> {
    #[inline]
    pub(super) fn fixed(&self) -> Option<&'a Preset> {
        self.element?.fixed()
    }

    /// `None` if it may have no children, which being nil or having a fixed value also rules out.
    #[inline]
    pub(super) fn model_of_children(&self) -> Option<ModelId> {
        match self.definition.content {
            Content::Elements { model, .. } if !self.is_nil && self.fixed().is_none() => Some(model),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Pools {
    by_model: Vec<Vec<Progress>>,
}

impl Pools {
    #[inline]
    pub(super) fn take(&mut self, grammar: &Grammar, model: ModelId) -> Progress {
        self.by_model.get_mut(model.0).and_then(Vec::pop).unwrap_or_else(|| grammar[model].start())
    }

    #[inline]
    pub(super) fn give_back(&mut self, model: ModelId, mut progress: Progress) {
        progress.reset();
        if self.by_model.len() <= model.0 {
            self.by_model.resize_with(model.0 + 1, Vec::new);
        }
        self.by_model[model.0].push(progress);
    }
}
