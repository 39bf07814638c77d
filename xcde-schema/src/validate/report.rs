//! The [`Reporter`] knows where in the document the validator is, and hands each [`Violation`] to the caller.
//! A [`Site`] keeps such a place for later.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::rc::Rc;

use foldhash::HashSet;
use xcde_core::{Diagnostic, TextPosition};

use crate::error::{Error, Result};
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
pub(super) struct Site {
    pub position: TextPosition,
    path_tail: Rc<str>,
}

pub(super) struct Reporter<'a> {
    file: &'a Path,
    visit: &'a mut dyn FnMut(Violation) -> ControlFlow<()>,
    /// Of the innermost open element.
    path: String,
    /// Those of the sites so far, which are many and have few paths between them.
    path_tails: HashSet<Rc<str>>,
    count: u64,
    /// By the caller or by a failure. Nothing is reported after that.
    is_stopped: bool,
    failure: Option<Error>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(file: &'a Path, visit: &'a mut dyn FnMut(Violation) -> ControlFlow<()>) -> Self {
        Self {
            file,
            visit,
            path: String::new(),
            path_tails: HashSet::default(),
            count: 0,
            is_stopped: false,
            failure: None,
        }
    }

    /// Adds an element to the path, and gives the length to [`leave`](Self::leave) it by.
    #[inline]
    pub(super) fn enter(&mut self, name: &str) -> usize {
        let outer_len = self.path.len();
        self.path.push('/');
        self.path.push_str(name);
        outer_len
    }

    #[inline]
    pub(super) fn leave(&mut self, outer_len: usize) {
        self.path.truncate(outer_len);
    }

    pub(super) fn site(&mut self, position: TextPosition) -> Site {
        if let Some(known) = self.path_tails.get(self.path_tail()) {
            return Site { position, path_tail: known.clone() };
        }
        let path_tail = Rc::<str>::from(self.path_tail());
        self.path_tails.insert(path_tail.clone());
        Site { position, path_tail }
    }

    pub(super) fn diagnostic(&self, position: TextPosition, message: String) -> Diagnostic {
        Diagnostic::new(self.file, position, message)
    }

    /// In the innermost open element.
    #[cold]
    pub(super) fn violation(&mut self, position: TextPosition, message: String) {
        self.send(self.diagnostic(position, message), show_path(self.path_tail()));
    }

    #[cold]
    pub(super) fn violation_at(&mut self, site: &Site, message: String) {
        self.send(self.diagnostic(site.position, message), show_path(&site.path_tail));
    }

    /// A violation that is in no element.
    pub(super) fn outside_root(&mut self, diagnostic: Diagnostic) {
        self.send(diagnostic, String::new());
    }

    /// Ends the validation without a verdict.
    pub(super) fn fail(&mut self, error: Error) {
        if !self.is_stopped {
            self.is_stopped = true;
            self.failure = Some(error);
        }
    }

    /// Fails for something that passes a limit.
    #[cold]
    pub(super) fn give_up(&mut self, position: TextPosition, message: String) {
        self.fail(Error::unsupported(self.diagnostic(position, message)));
    }

    /// For a name that has no declaration: there is no verdict if its schema was not read.
    pub(super) fn need(&mut self, grammar: &Grammar, namespace: &str) {
        if let Err(error) = grammar.missing.check(namespace) {
            self.fail(error);
        }
    }

    /// Whether to read on.
    #[inline]
    pub(super) fn flow(&self) -> ControlFlow<()> {
        if self.is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The number of violations, if there is a verdict.
    pub(super) fn finish(self) -> Result<u64> {
        match self.failure {
            Some(error) => Err(error),
            None => Ok(self.count),
        }
    }

    fn path_tail(&self) -> &str {
        let start = self.path.len().saturating_sub(MAX_PATH);
        &self.path[self.path.ceil_char_boundary(start)..]
    }

    fn send(&mut self, diagnostic: Diagnostic, element_path: String) {
        if !self.is_stopped {
            self.count += 1;
            self.is_stopped = (self.visit)(Violation { diagnostic, element_path }).is_break();
        }
    }
}

fn show_path(tail: &str) -> String {
    let is_whole = tail.is_empty() || (tail.starts_with('/') && tail.len() < MAX_PATH);
    if is_whole { tail.into() } else { format!("…{tail}") }
}
