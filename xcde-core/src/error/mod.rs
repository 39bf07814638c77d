//! Errors and warnings. Every message is one line that names the cause and the place.
//!
//! No message says which flag or option to set, since that differs between the commands, Rust and
//! C. An error gives a [`Remedy`] instead, which each program puts in its own words.

mod diagnostic;
mod notice;
mod remedy;
mod wording;

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

pub use diagnostic::{Diagnostic, TextPosition};
pub use notice::Notice;
pub use remedy::Remedy;
pub(crate) use wording::{Shown, excerpt, one_line};

use crate::units::Position;

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
///
/// The message is complete: where the system reported the cause, it is part of the message, and
/// [`source`](std::error::Error::source) does not give it again. Match [`Error::Io`] or
/// [`Error::Output`] to get at the [`io::Error`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: io::Error,
    },
    /// The writer given by the caller failed.
    Output(io::Error),
    /// The source is not well-formed XML, is not in its declared encoding, or passes a limit.
    Xml(Box<Diagnostic>),
    /// A configuration file has a line that cannot be understood.
    Config(Box<Diagnostic>),
    /// A document has a malformed date, a reversed interval, or a version or timestamp out of place.
    Time(Box<Diagnostic>),
    /// The requested encoding is not one the engine reads.
    UnknownEncoding(String),
    /// The query cannot be understood or passes a limit.
    Query(String),
    /// A [`PlainQuery`](crate::PlainQuery) cannot be understood or passes a limit.
    #[non_exhaustive]
    Syntax {
        /// In characters, from 1.
        column: u64,
        /// The cause.
        message: String,
    },
    /// An XPath expression cannot be understood or passes a limit.
    #[non_exhaustive]
    XPath {
        /// In characters, from 1.
        column: u64,
        /// The cause.
        message: String,
        /// What may put it right.
        remedy: Option<Remedy>,
    },
    /// No index exists for this document.
    #[non_exhaustive]
    NoIndex {
        /// The document that was asked for.
        path: PathBuf,
    },
    /// A collection has no document of this name.
    #[non_exhaustive]
    NoDocument {
        /// The collection's folder.
        collection: PathBuf,
        /// The name that was asked for.
        name: PathBuf,
    },
    /// A collection does not exist, or cannot take what it was given.
    #[non_exhaustive]
    Collection {
        /// The collection, or the source that it refuses.
        path: PathBuf,
        /// Why.
        reason: String,
        /// What may put it right.
        remedy: Option<Remedy>,
    },
    /// A file of the index is missing, truncated, altered or from another build.
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// What a [snapshot](crate::Index::snapshot) stands for is no longer on disk.
    #[non_exhaustive]
    Changed {
        /// The document or the collection.
        path: PathBuf,
    },
    /// The index was written in a format that this release does not know.
    #[non_exhaustive]
    NewerFormat {
        /// The header file.
        path: PathBuf,
        /// The version in the file.
        found: u32,
        /// The newest version this release reads.
        supported: u32,
    },
    /// The call needs word numbers, and the index was built without them.
    #[non_exhaustive]
    NoProximity {
        /// The document.
        path: PathBuf,
    },
    /// The call needs the tagstruct, and the index was built without it.
    #[non_exhaustive]
    NoTagstruct {
        /// The document.
        path: PathBuf,
    },
    /// A position is outside the document, inside a codeword or out of order.
    #[non_exhaustive]
    BadPosition {
        /// The document.
        path: PathBuf,
        /// The position given.
        position: Position,
        /// What is wrong with it.
        reason: String,
    },
    /// A rank or codeword belongs to no token, or to a token of the wrong kind for the call.
    BadToken(String),
    /// The time of a [`Budget`](crate::Budget) ran out.
    #[non_exhaustive]
    OutOfTime {
        /// The time that was allowed.
        limit: std::time::Duration,
    },
    /// The query needs more memory than its [`Budget`](crate::Budget) allows.
    #[non_exhaustive]
    OutOfMemory {
        /// The bytes that were allowed.
        limit: usize,
    },
    /// [`Budget::cancel`](crate::Budget::cancel) was called.
    Cancelled,
    /// A document is beyond what the format can hold.
    #[non_exhaustive]
    Limit {
        /// The document.
        path: PathBuf,
        /// The limit that was passed.
        reason: String,
    },
}

/// [`Error::Query`] holds nothing but text, so the one with a remedy is known by this ending.
const UNBOUND_PREFIX: &str = "is not declared on the root element";

impl Error {
    /// A setting or a step that may put it right, for a program that advises its users.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Xml(diagnostic) | Self::Config(diagnostic) | Self::Time(diagnostic) => diagnostic.remedy,
            Self::XPath { remedy, .. } | Self::Collection { remedy, .. } => *remedy,
            Self::Query(message) if message.ends_with(UNBOUND_PREFIX) => Some(Remedy::BindPrefix),
            Self::NoIndex { .. } => Some(Remedy::BuildIndex),
            Self::NoProximity { .. } => Some(Remedy::RebuildWithProximity),
            Self::NoTagstruct { .. } => Some(Remedy::RebuildWithTagstruct),
            _ => None,
        }
    }

    /// Whether [`BuildOptions::lenient`](crate::BuildOptions::lenient) would accept what it is about.
    pub fn is_excusable(&self) -> bool {
        matches!(self, Self::Xml(diagnostic) if diagnostic.is_excusable)
    }

    /// Adapts an I/O error on `path`, for `map_err`.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }

    #[cold]
    pub(crate) fn damaged(path: &Path, reason: impl Into<String>) -> Self {
        Self::Damaged { path: path.to_owned(), reason: reason.into() }
    }

    pub(crate) fn collection(path: &Path, reason: impl Into<String>, remedy: Option<Remedy>) -> Self {
        Self::Collection { path: path.to_owned(), reason: reason.into(), remedy }
    }

    pub(crate) fn syntax(column: u64, message: impl Into<String>) -> Self {
        Self::Syntax { column, message: message.into() }
    }

    pub(crate) fn unbound_prefix(prefix: &str) -> Self {
        Self::Query(format!("the prefix `{}` {UNBOUND_PREFIX}", excerpt(prefix)))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // The readers of archives quote the bytes that they cannot understand.
            Self::Io { path, source } => write!(f, "{}: {}", Shown(path), one_line(&source.to_string())),
            Self::Output(source) => write!(f, "cannot write the output: {source}"),
            Self::Xml(diagnostic) | Self::Config(diagnostic) | Self::Time(diagnostic) => diagnostic.fmt(f),
            Self::UnknownEncoding(name) => {
                write!(f, "unknown encoding {name:?}; use a name such as UTF-8, ISO-8859-1 or Shift_JIS")
            }
            Self::Query(message) => write!(f, "bad query: {message}"),
            Self::Syntax { column, message } => write!(f, "bad query at column {column}: {message}"),
            Self::XPath { column, message, .. } => write!(f, "bad XPath at column {column}: {message}"),
            Self::NoIndex { path } => write!(f, "{}: no index found", Shown(path)),
            Self::NoDocument { collection, name } => {
                write!(f, "{}: the collection has no document named {}", Shown(collection), Shown(name))
            }
            Self::Collection { path, reason, .. } | Self::Limit { path, reason } => {
                write!(f, "{}: {reason}", Shown(path))
            }
            Self::Damaged { path, reason } => write!(f, "{}: damaged index: {reason}", Shown(path)),
            Self::Changed { path } => {
                write!(f, "{}: it has been rebuilt or merged since its snapshot was taken", Shown(path))
            }
            Self::NewerFormat { path, found, supported } => write!(
                f,
                "{}: the index has format version {found}, and this program reads up to version \
                 {supported}; upgrade xcde",
                Shown(path)
            ),
            Self::NoProximity { path } => {
                write!(f, "{}: proximity and phrases need word numbers, which this index lacks", Shown(path))
            }
            Self::NoTagstruct { path } => write!(
                f,
                "{}: snippets, element paths and most of XPath need the tagstruct, which this index lacks",
                Shown(path)
            ),
            Self::BadPosition { path, position, reason } => {
                write!(f, "{}: bad position {position}: {reason}", Shown(path))
            }
            Self::BadToken(message) => f.write_str(message),
            Self::OutOfTime { limit } => {
                write!(f, "the query was stopped after {limit:?}, the limit on its time")
            }
            Self::OutOfMemory { limit } => {
                let mebibytes = limit >> 20;
                write!(f, "the query was stopped because it needs more than {mebibytes} MiB of memory")
            }
            Self::Cancelled => f.write_str("the query was cancelled"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            // The I/O error is in the message already, so a chain goes on from what lies behind it.
            Self::Io { source, .. } | Self::Output(source) => source.source(),
            _ => None,
        }
    }
}
