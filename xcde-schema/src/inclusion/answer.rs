//! The public face of a comparison: [`InclusionOptions`] put the question, and an [`Inclusion`] answers it.

use super::breaks::Waiver;

/// What the comparison takes a document to be. Start from `InclusionOptions::default()`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InclusionOptions {
    /// The local names that a root element can have. If there are none, it can be any global element.
    pub roots: Vec<String>,
    /// Assume that documents have `xsi:type` only on elements whose type is abstract. Otherwise renaming a
    /// type is a breaking change, since a document could name it.
    pub no_xsi_type: bool,
    /// The breaks that are accepted. A yes then holds for the documents that have none of those.
    pub waivers: Vec<Waiver>,
    /// [`Schema::differences`](crate::Schema::differences) goes on after the first break.
    pub all: bool,
}

/// The answer to "is every document that is valid under the old schema valid under the new one?"
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inclusion {
    /// It is.
    Yes,
    /// It is not.
    #[non_exhaustive]
    No {
        /// The element at which the new schema refuses the witness.
        path: String,
        /// What the new schema expects there.
        reason: String,
        /// A document that is valid under the old schema and not under the new. Both have been checked.
        witness: String,
    },
    /// It was neither proved nor refuted.
    #[non_exhaustive]
    Undecided {
        /// The first element that was left open.
        path: String,
        /// Why.
        reason: String,
    },
}
