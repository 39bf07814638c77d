//! The two [`Models`] that are compared, and the [`Verdict`], which for a yes has a [`Pairing`] for each
//! child.

use crate::ids::ModelId;
use crate::inclusion::side::{Role, Side};
use crate::inclusion::words::{Child, Speaker, Word};
use crate::model::{Model, Particle};
use crate::names::Label;

/// A child that can occur, with the role that the new schema gives it there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::inclusion) struct Pairing<'a> {
    pub child: Child<'a>,
    pub theirs: Role,
}

pub(in crate::inclusion) enum Verdict<'a> {
    Included(Vec<Pairing<'a>>),
    Refused(Word<'a>),
    Unknown,
}

pub(super) struct Models<'s, 'a> {
    pub old: &'s Speaker<'s, 'a>,
    /// The particle of `old`.
    pub ours: &'s Particle<usize>,
    pub new: &'s Side<'a>,
    pub their_id: ModelId,
}

impl<'a> Models<'_, 'a> {
    pub(super) fn theirs(&self) -> &'a Model {
        &self.new.grammar[self.their_id]
    }

    /// The leaves of the new model that a name matches, each with the role that it gives.
    pub(super) fn their_matches(&self, label: Label<'a>) -> impl Iterator<Item = (usize, Role)> {
        self.new.matches(self.their_id, label)
    }
}
