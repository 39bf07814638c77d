//! Errors. A [`Problem`] becomes an [`Error`] once its place in a file is known.

use std::path::Path;

use xcde_core::{Diagnostic, Remedy, TextPosition};

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no verdict. A document that is merely invalid is no error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A schema or a document cannot be read, or is not well-formed.
    #[error(transparent)]
    Read(#[from] xcde_core::Error),
    /// A schema breaks the rules of its language.
    #[error("{0}")]
    Schema(Box<Diagnostic>),
    /// A schema or a document needs something that is not supported, or passes a limit.
    #[error("{0}")]
    Unsupported(Box<Diagnostic>),
    /// A root that was asked for is not in the old schema.
    #[error("the old schema has no global element called `{0}`")]
    NoSuchRoot(String),
    /// A waiver, a pair of namespaces or another option cannot be used, for this reason.
    #[error("{0}")]
    Setting(String),
    /// The text of a [`Type`](crate::Type) cannot be understood.
    #[error("bad type at column {column}: {message}")]
    #[non_exhaustive]
    Syntax {
        /// In characters, from 1.
        column: u64,
        /// The cause.
        message: String,
    },
}

impl Error {
    /// A setting or a step that may put it right, for a program that advises its users.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Read(error) => error.remedy(),
            Self::Schema(diagnostic) | Self::Unsupported(diagnostic) => diagnostic.remedy,
            Self::NoSuchRoot(_) | Self::Setting(_) | Self::Syntax { .. } => None,
        }
    }

    /// The place in a file that it is about, if it has one.
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Schema(diagnostic)
            | Self::Unsupported(diagnostic)
            | Self::Read(xcde_core::Error::Xml(diagnostic)) => Some(diagnostic),
            _ => None,
        }
    }

    pub(crate) fn unsupported(diagnostic: Diagnostic) -> Self {
        Self::Unsupported(Box::new(diagnostic))
    }
}

/// The cause of an [`Error::Schema`] or an [`Error::Unsupported`], before its place is known.
#[derive(Debug)]
pub(crate) enum Problem {
    Wrong(String),
    Unsupported(String),
}

impl From<String> for Problem {
    fn from(message: String) -> Self {
        Self::Wrong(message)
    }
}

impl From<&str> for Problem {
    fn from(message: &str) -> Self {
        Self::Wrong(message.into())
    }
}

impl Problem {
    pub(crate) fn at(self, path: &Path, position: TextPosition) -> Error {
        match self {
            Self::Wrong(message) => Error::Schema(Box::new(Diagnostic::new(path, position, message))),
            Self::Unsupported(message) => Error::unsupported(Diagnostic::new(path, position, message)),
        }
    }
}
