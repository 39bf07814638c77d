//! What a [`Validator`] remembers between events. It depends on the depth, and on the IDs and keys so far.

use super::attributes::SeenAttributes;
use super::frame::{Frame, Pools};
use super::identities::Identities;
use super::report::Reporter;
use super::values::Values;
use crate::grammar::Grammar;
use crate::names::Scope;

pub(super) struct Validator<'a, 'r> {
    pub grammar: &'a Grammar,
    pub reporter: Reporter<'r>,
    /// The innermost last.
    pub frames: Vec<Frame<'a>>,
    /// The depth inside an element that is not checked, or 0.
    pub skipped_depth: usize,
    pub scope: Scope,
    pub pools: Pools,
    /// That of the innermost element, if its frame keeps it.
    pub text: String,
    pub values: Values,
    pub identities: Identities<'a>,
    pub seen_attributes: SeenAttributes,
}

impl<'a, 'r> Validator<'a, 'r> {
    pub(super) fn new(grammar: &'a Grammar, reporter: Reporter<'r>) -> Self {
        Self {
            grammar,
            reporter,
            frames: Vec::new(),
            skipped_depth: 0,
            scope: Scope::default(),
            pools: Pools::default(),
            text: String::new(),
            values: Values::new(grammar),
            identities: Identities::new(grammar),
            seen_attributes: SeenAttributes::default(),
        }
    }
}
