//! The [`Reporter`] knows where in the document the validator is, and hands each [`Violation`] to the caller.
//! A [`Site`] keeps such a place for later.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::rc::Rc;

use foldhash::HashSet;
use xcde_core::{Diagnostic, TextPosition};

use crate::error::{Error, Result};
use crate::grammar::{Grammar, Missing};
use crate::names::split;
use crate::wording::excerpt;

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
    /// What it has in common with others of its kind, in any document: the element, and the rule that it breaks.
    pub cause: String,
    pub(crate) about: About,
    /// That of the element, from 1 for the root.
    pub(crate) depth: usize,
}

/// The part of an element that a violation is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum About {
    /// Whether it is declared, and with which type.
    Element,
    /// Whether it may stand where it does.
    Position,
    /// The children that it lacks at its end.
    End,
    /// By its local name.
    Attribute(String),
    Text,
    /// IDs, references and identity constraints.
    Keys,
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
    depth: usize,
    /// Those of the sites so far, which are many and have few paths between them.
    path_tails: HashSet<Rc<str>>,
    count: u64,
    /// By the caller or by a failure. Nothing is reported after that.
    is_stopped: bool,
    failure: Option<Error>,
    /// The schemas that the document names, and that could not be read.
    pub unread_hints: Missing,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(file: &'a Path, visit: &'a mut dyn FnMut(Violation) -> ControlFlow<()>) -> Self {
        Self {
            file,
            visit,
            path: String::new(),
            depth: 0,
            unread_hints: Missing::default(),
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
        self.depth += 1;
        self.path.push('/');
        self.path.push_str(name);
        outer_len
    }

    #[inline]
    pub(super) fn leave(&mut self, outer_len: usize) {
        self.depth -= 1;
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
    pub(super) fn violation(&mut self, about: About, position: TextPosition, message: String) {
        let cause = cause(self.path_tail(), &message);
        self.send(about, self.diagnostic(position, message), show_path(self.path_tail()), cause);
    }

    /// For a child that does not fit. What was expected depends on its siblings, and is no part of the cause.
    #[cold]
    pub(super) fn misfit(&mut self, position: TextPosition, message: String, fault: &str) {
        let mut names = self.path_tail().rsplit('/').map(local_name);
        let cause =
            format!("{} {fault} {}", names.next().unwrap_or_default(), names.next().unwrap_or_default());
        self.send(About::Position, self.diagnostic(position, message), show_path(self.path_tail()), cause);
    }

    /// For a reference that has turned out to lead nowhere.
    #[cold]
    pub(super) fn violation_at(&mut self, site: &Site, message: String) {
        let cause = cause(&site.path_tail, &message);
        self.send(About::Keys, self.diagnostic(site.position, message), show_path(&site.path_tail), cause);
    }

    /// A violation that is in no element.
    pub(super) fn outside_root(&mut self, diagnostic: Diagnostic) {
        let cause = diagnostic.message.clone();
        self.send(About::Element, diagnostic, String::new(), cause);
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
        if let Err(error) = self.unread_hints.check(namespace).and_then(|()| grammar.missing.check(namespace))
        {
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

    fn send(&mut self, about: About, diagnostic: Diagnostic, element_path: String, cause: String) {
        if !self.is_stopped {
            self.count += 1;
            self.is_stopped =
                (self.visit)(Violation { diagnostic, element_path, cause, about, depth: self.depth })
                    .is_break();
        }
    }
}

/// A message says what was expected, and then one of these starts what this very document has.
const PARTICULARS: [&str; 3] = [", found ", ", but ", ", not "];

fn cause(path: &str, message: &str) -> String {
    let end = PARTICULARS.iter().filter_map(|start| message.find(start)).min().unwrap_or(message.len());
    format!("{}: {}", local_name(path.rsplit('/').next().unwrap_or_default()), &message[..end])
}

/// Documents may differ in their prefixes.
fn local_name(written: &str) -> String {
    format!("`{}`", excerpt(split(written).1))
}

fn show_path(tail: &str) -> String {
    let is_whole = tail.is_empty() || (tail.starts_with('/') && tail.len() < MAX_PATH);
    if is_whole { tail.into() } else { format!("…{tail}") }
}
