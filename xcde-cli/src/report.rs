//! Exit statuses, and the messages that go to standard error.
//!
//! A command's [`Outcome`] is a [`Status`] if it ran to its end, or else the [`Failure`] that stopped it.
//! Whatever the library says is printed with its advice.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use xcde_core::{CatalogError, Diagnostic, Error, Notice};
use xcde_serve::advice::advised;

use crate::hit_line::quote;

pub(crate) type Result<T> = std::result::Result<T, Failure>;
pub(crate) type Outcome = Result<Status>;

/// An error has been printed, which a closed pipe must not hide.
static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// The worst of several outcomes is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    /// There is no hit, or the verdict is no.
    Negative = 1,
    Error = 2,
    /// Only the comparison of two schemas gives it.
    Undecided = 3,
}

impl Status {
    pub(crate) fn success_if(is_positive: bool) -> Self {
        if is_positive { Self::Success } else { Self::Negative }
    }

    /// Takes another status, if that is worse.
    pub(crate) fn worsen(&mut self, other: Self) {
        *self = other.max(*self);
    }

    /// Prints a failure, and remembers that there was one.
    pub(crate) fn report(&mut self, failure: &Failure) {
        error(failure);
        self.worsen(Self::Error);
    }

    /// Takes the outcome for one document of several. A failure that concerns it alone is reported and
    /// gives `None`, so that the others can go on.
    pub(crate) fn carry_on<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(failure) if failure.ends_the_command() => Err(failure),
            Err(failure @ Failure::PassedOver(_)) => {
                warning_once(failure.to_string());
                Ok(None)
            }
            Err(failure) => {
                self.report(&failure);
                Ok(None)
            }
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{}", advised(.0, .0.remedy()))]
    Engine(Error),
    #[error("{}", advised(.0, .0.remedy()))]
    Schema(xcde_schema::Error),
    #[error("{}; build with --lenient to accept it", advised(.0, .0.remedy()))]
    Excusable(Error),
    /// It is about a file that was only guessed to be wanted, and is no more than a warning.
    #[error("passed over: {0}")]
    PassedOver(String),
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    #[error("{0}")]
    Message(String),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Output(error) => Self::Output(error),
            error => Self::Engine(error),
        }
    }
}

impl From<xcde_schema::Error> for Failure {
    fn from(error: xcde_schema::Error) -> Self {
        match error {
            xcde_schema::Error::Read(error) => error.into(),
            error => Self::Schema(error),
        }
    }
}

impl From<CatalogError> for Failure {
    fn from(error: CatalogError) -> Self {
        match error {
            CatalogError::Read(error) => error.into(),
            error => Self::Message(advised(&error, error.remedy())),
        }
    }
}

impl Failure {
    pub(crate) fn at(path: &Path, cause: impl Display) -> Self {
        Self::Message(format!("{}: {cause}", quote(path)))
    }

    /// For the failure to build or add a source.
    pub(crate) fn of_source(error: Error) -> Self {
        if error.is_excusable() { Self::Excusable(error) } else { error.into() }
    }

    /// Names the file, if the failure was in writing the output.
    pub(crate) fn writing(self, path: &Path) -> Self {
        match self {
            Self::Output(error) => Self::at(path, error),
            other => other,
        }
    }

    /// Whether the fault is in the output or the query, and not in a document.
    fn ends_the_command(&self) -> bool {
        matches!(self, Self::Output(_) | Self::Engine(Error::Query(_)))
    }

    /// Whether the message starts with file:line:column.
    fn has_place(&self) -> bool {
        matches!(
            self,
            Self::Engine(Error::Xml(_) | Error::Config(_) | Error::Time(_))
                | Self::Excusable(_)
                | Self::Schema(xcde_schema::Error::Schema(_) | xcde_schema::Error::Unsupported(_))
        )
    }
}

/// Prints a line. Unlike `eprintln!`, it does not panic when standard error is closed.
pub(crate) fn note(message: impl Display) {
    crate::progress::suspend(|| {
        let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
    });
}

pub(crate) fn warning(message: impl Display) {
    note(format_args!("xcde: warning: {message}"));
}

/// For what several steps of a command may each find, such as a trait of the file system.
pub(crate) fn warning_once(message: String) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if PRINTED.lock().unwrap_or_else(PoisonError::into_inner).insert(message.clone()) {
        warning(message);
    }
}

pub(crate) fn notices(notices: &[Notice]) {
    for notice in notices {
        warning_once(advised(notice, notice.remedy));
    }
}

/// Prints a warning about a place in a file.
pub(crate) fn diagnostic(warning: &Diagnostic) {
    let mut warning = warning.clone();
    warning.message.insert_str(0, "warning: ");
    note(advised(&warning, warning.remedy));
}

pub(crate) fn error(failure: &Failure) {
    HAS_FAILED.store(true, Ordering::Relaxed);
    if failure.has_place() {
        // Editors recognise the place only at the start of the line.
        note(failure);
    } else {
        note(format_args!("xcde: {failure}"));
    }
}

/// Gives the exit status.
pub(crate) fn finish(outcome: Outcome) -> u8 {
    let status = match outcome {
        Ok(status) => status,
        // The reader, such as `head`, has had all that it wants.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            if HAS_FAILED.load(Ordering::Relaxed) { Status::Error } else { Status::Success }
        }
        Err(failure) => {
            error(&failure);
            Status::Error
        }
    };
    status as u8
}
