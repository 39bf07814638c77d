//! The violations of many documents, grouped by what they have in common.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::validate::Violation;

/// Tells a corpus's keeper what there is to mend. Give it the violations of one document after another.
#[derive(Debug, Default)]
pub struct Causes {
    causes: Vec<Cause>,
    /// By their [`Violation::cause`].
    places: HashMap<String, usize>,
}

/// The violations that have one [`Violation::cause`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// The first of them.
    pub example: Violation,
    /// Their number.
    pub violations: u64,
    /// The documents that have any.
    pub documents: Vec<PathBuf>,
}

impl Causes {
    /// Counts one more.
    pub fn add(&mut self, document: &Path, violation: Violation) {
        let place = *self.places.entry(violation.cause.clone()).or_insert(self.causes.len());
        if place == self.causes.len() {
            self.causes.push(Cause { example: violation, violations: 0, documents: Vec::new() });
        }
        let cause = &mut self.causes[place];
        cause.violations += 1;
        if cause.documents.last().is_none_or(|last| last != document) {
            cause.documents.push(document.to_owned());
        }
    }

    /// The one with the most documents first.
    pub fn finish(mut self) -> Vec<Cause> {
        self.causes.sort_by_key(|cause| Reverse((cause.documents.len(), cause.violations)));
        self.causes
    }
}
