//! Errors and warnings. Every message is one line that names the cause and the place.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::units::Position;

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", Shown(path))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: io::Error,
    },
    /// The writer given by the caller failed.
    #[error("cannot write the output: {0}")]
    Output(#[source] io::Error),
    /// The source is not well-formed XML, is not in its declared encoding, or passes a limit.
    #[error("{0}")]
    Xml(Box<Diagnostic>),
    /// A configuration file has a line that cannot be understood.
    #[error("{0}")]
    Config(Box<Diagnostic>),
    /// A document has a malformed date, a reversed interval, or a version or timestamp out of place.
    #[error("{0}")]
    Time(Box<Diagnostic>),
    /// The requested encoding is not one the engine reads.
    #[error("unknown encoding {0:?}; use a name such as UTF-8, ISO-8859-1 or Shift_JIS")]
    UnknownEncoding(String),
    /// The query cannot be understood or passes a limit.
    #[error("bad query: {0}")]
    Query(String),
    /// An XPath expression cannot be understood or passes a limit.
    #[error("bad XPath at column {column}: {message}")]
    #[non_exhaustive]
    XPath {
        /// In characters, from 1.
        column: u64,
        /// The cause.
        message: String,
    },
    /// No index exists for this document.
    #[error("{}: no index found; make one with `xcde build`", Shown(path))]
    #[non_exhaustive]
    NoIndex {
        /// The document that was asked for.
        path: PathBuf,
    },
    /// A collection has no document of this name.
    #[error("{}: the collection has no document named {}", Shown(collection), Shown(name))]
    #[non_exhaustive]
    NoDocument {
        /// The collection's folder.
        collection: PathBuf,
        /// The name that was asked for.
        name: PathBuf,
    },
    /// A collection does not exist, or cannot take what it was given.
    #[error("{}: {reason}", Shown(path))]
    #[non_exhaustive]
    Collection {
        /// The collection, or the source that it refuses.
        path: PathBuf,
        /// Why.
        reason: String,
    },
    /// A file of the index is missing, truncated, altered or from another build.
    #[error("{}: damaged index: {reason}", Shown(path))]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// The index was written in a format that this release does not know.
    #[error(
        "{}: the index has format version {found}, and this program reads up to version {supported}; upgrade xcde",
        Shown(path)
    )]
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
    #[error(
        "{}: proximity and phrases need word numbers, which this index lacks; rebuild it without -p",
        Shown(path)
    )]
    #[non_exhaustive]
    NoProximity {
        /// The document.
        path: PathBuf,
    },
    /// The call needs the tagstruct, and the index was built without it.
    #[error(
        "{}: snippets, element paths and most of XPath need the tagstruct, which this index lacks; rebuild it without --no-tagstruct",
        Shown(path)
    )]
    #[non_exhaustive]
    NoTagstruct {
        /// The document.
        path: PathBuf,
    },
    /// A position is outside the document, inside a codeword or out of order.
    #[error("{}: bad position {position}: {reason}", Shown(path))]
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
    #[error("{0}")]
    BadToken(String),
    /// The time of a [`Budget`](crate::Budget) ran out.
    #[error("the query was stopped after {limit:?}, the limit on its time")]
    #[non_exhaustive]
    OutOfTime {
        /// The time that was allowed.
        limit: std::time::Duration,
    },
    /// The query needs more memory than its [`Budget`](crate::Budget) allows.
    #[error("the query was stopped because it needs more than {} MiB of memory", limit >> 20)]
    #[non_exhaustive]
    OutOfMemory {
        /// The bytes that were allowed.
        limit: usize,
    },
    /// [`Budget::cancel`](crate::Budget::cancel) was called.
    #[error("the query was cancelled")]
    Cancelled,
    /// A document is beyond what the format can hold.
    #[error("{}: {reason}", Shown(path))]
    #[non_exhaustive]
    Limit {
        /// The document.
        path: PathBuf,
        /// The limit that was passed.
        reason: String,
    },
}

impl Error {
    /// Adapts an I/O error on `path`, for `map_err`.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }

    #[cold]
    pub(crate) fn damaged(path: &Path, reason: impl Into<String>) -> Self {
        Self::Damaged { path: path.to_owned(), reason: reason.into() }
    }
}

/// A place in a text file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TextPosition {
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
}

/// A message about a place in a text file. It displays as `file:line:column: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file.
    pub path: PathBuf,
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The cause.
    pub message: String,
}

impl Diagnostic {
    /// A message about a place in a file.
    pub fn new(path: &Path, TextPosition { line, column }: TextPosition, message: String) -> Self {
        Self { path: path.to_owned(), line, column, message }
    }

    /// A message about a byte offset in the text of a file.
    pub fn in_text(path: &Path, text: &str, offset: usize, message: String) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let column = before.chars().rev().take_while(|&c| c != '\n' && c != '\r').count() as u64 + 1;
        Self {
            path: path.to_owned(),
            line: crate::text::count_line_ends(before.as_bytes()) + 1,
            column,
            message,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = Shown(&self.path);
        write!(f, "{path}:{}:{}: {}", self.line, self.column, self.message)
    }
}

/// Displays a path with control characters escaped, so that a message stays on one line.
pub(crate) struct Shown<'a>(pub &'a Path);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&one_line(&self.0.to_string_lossy()))
    }
}

fn one_line(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c.is_control() {
            true => out.extend(c.escape_default()),
            false => out.push(c),
        }
    }
    out
}

/// Users' text cut to a length that suits a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => one_line(&text[..cut]) + "…",
        None => one_line(text),
    }
}
