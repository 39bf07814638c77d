//! Violations, and where in the document the validator is.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::rc::Rc;

use foldhash::HashSet;
use xcde_core::{Diagnostic, TextPosition};

use crate::error::{Error, Problem};
use crate::grammar::Grammar;

/// A longer path is cut at the front, or a deep document's messages would be quadratic.
const MAX_PATH: usize = 1000;

/// One way in which a document is invalid. It displays as `file:line:column: /element/path: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The place, and what was expected there. A fault of a DTD is in the DTD's file.
    pub diagnostic: Diagnostic,
    /// The names of the element and those around it, as written. It is empty outside the root.
    pub element_path: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = self.diagnostic.clone();
        if !self.element_path.is_empty() {
            shown.message = format!("{}: {}", self.element_path, shown.message);
        }
        shown.fmt(f)
    }
}

/// A place kept for a violation that can only be known later.
#[derive(Clone)]
pub(super) struct Site(TextPosition, Rc<str>);

pub(super) struct Reporter<'a> {
    file: &'a Path,
    visit: &'a mut dyn FnMut(Violation) -> ControlFlow<()>,
    /// Of the innermost open element.
    pub path: String,
    paths: HashSet<Rc<str>>,
    pub count: u64,
    pub is_stopped: bool,
    pub failure: Option<Error>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(file: &'a Path, visit: &'a mut dyn FnMut(Violation) -> ControlFlow<()>) -> Self {
        Self {
            file,
            visit,
            path: String::new(),
            paths: HashSet::default(),
            count: 0,
            is_stopped: false,
            failure: None,
        }
    }

    pub(super) fn diagnostic(&self, position: TextPosition, message: String) -> Diagnostic {
        Diagnostic::new(self.file, position, message)
    }

    fn short_path(&self) -> &str {
        &self.path[self.path.ceil_char_boundary(self.path.len().saturating_sub(MAX_PATH))..]
    }

    pub(super) fn send(&mut self, diagnostic: Diagnostic, path: &str) {
        if !self.is_stopped {
            let element_path = if path.is_empty() || path.starts_with('/') && path.len() < MAX_PATH {
                path.into()
            } else {
                format!("…{path}")
            };
            self.count += 1;
            self.is_stopped = (self.visit)(Violation { diagnostic, element_path }).is_break();
        }
    }

    #[cold]
    pub(super) fn violation(&mut self, position: TextPosition, message: String) {
        let path = self.short_path().to_owned();
        self.send(Diagnostic::new(self.file, position, message), &path);
    }

    pub(super) fn site(&mut self, position: TextPosition) -> Site {
        let path = self.paths.get(self.short_path()).cloned().unwrap_or_else(|| {
            let path = Rc::<str>::from(self.short_path());
            self.paths.insert(path.clone());
            path
        });
        Site(position, path)
    }

    #[cold]
    pub(super) fn violation_at(&mut self, Site(position, path): &Site, message: String) {
        self.send(Diagnostic::new(self.file, *position, message), path);
    }

    /// Ends the validation without a verdict.
    #[cold]
    pub(super) fn give_up(&mut self, position: TextPosition, message: String) {
        self.fail(Problem::Unsupported(message).at(self.file, position));
    }

    /// For a name that has no declaration: there is no verdict if its schema was not read.
    pub(super) fn need(&mut self, grammar: &Grammar, namespace: &str) {
        grammar.missing.check(namespace).unwrap_or_else(|error| self.fail(error));
    }

    pub(super) fn fail(&mut self, error: Error) {
        if !std::mem::replace(&mut self.is_stopped, true) {
            self.failure = Some(error);
        }
    }
}

impl Site {
    pub(super) fn position(&self) -> TextPosition {
        self.0
    }
}
