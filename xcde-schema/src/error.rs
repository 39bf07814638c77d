//! Errors, and the wording that messages share.

use xcde_core::{Diagnostic, Remedy};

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
            Self::NoSuchRoot(_) | Self::Syntax { .. } => None,
        }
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

impl Problem {
    pub(crate) fn at(self, path: &std::path::Path, position: xcde_core::TextPosition) -> Error {
        match self {
            Self::Wrong(message) => Error::Schema(Box::new(Diagnostic::new(path, position, message))),
            Self::Unsupported(message) => {
                Error::Unsupported(Box::new(Diagnostic::new(path, position, message)))
            }
        }
    }
}

/// Users' text on one line, cut to a length that suits a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars().take(80) {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown + if text.chars().nth(80).is_some() { "…" } else { "" }
}

/// `a, b or c`. A long list is cut.
pub(crate) fn alternatives(mut items: impl Iterator<Item = String>) -> String {
    let mut shown = Vec::from_iter(items.by_ref().take(12));
    shown.extend(Some(items.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    match shown.split_last() {
        None => "nothing".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
