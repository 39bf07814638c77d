//! What can go wrong in configuring a catalog, describing a document and choosing entries.

use std::fmt;
use std::path::PathBuf;

use crate::error::{Error, Remedy, Shown};

/// Why a configuration cannot be used, or a choice of documents cannot be made.
///
/// As with [`Error`], the message is complete, and [`source`](std::error::Error::source) does not
/// repeat it.
#[derive(Debug)]
#[non_exhaustive]
pub enum CatalogError {
    /// The configuration cannot be read, is not TOML, or has a key or a value that is not known.
    Read(Error),
    /// An expression of the configuration cannot be compiled.
    #[non_exhaustive]
    BadExpression {
        /// The configuration.
        path: PathBuf,
        /// The facet that it belongs to, or `None` for the title.
        facet: Option<String>,
        /// The expression.
        expression: String,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// A facet's name is empty, or is that of another.
    #[non_exhaustive]
    BadFacetName {
        /// The configuration.
        path: PathBuf,
        /// The name.
        name: String,
    },
    /// The catalog has no document with this id.
    NoDocument(String),
    /// The configuration has no facet of this name.
    NoFacet(String),
}

impl CatalogError {
    /// A setting or a step that may put it right, for a program that advises its users.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Read(cause) => cause.remedy(),
            Self::BadExpression { cause, .. } => cause.remedy(),
            Self::BadFacetName { .. } | Self::NoDocument(_) | Self::NoFacet(_) => None,
        }
    }
}

impl From<Error> for CatalogError {
    fn from(error: Error) -> Self {
        Self::Read(error)
    }
}

impl fmt::Display for CatalogError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(cause) => cause.fmt(f),
            Self::BadExpression { path, facet: Some(name), expression, cause } => {
                write!(f, "{}: the facet {name:?}, {expression:?}: {cause}", Shown(path))
            }
            Self::BadExpression { path, facet: None, expression, cause } => {
                write!(f, "{}: the title, {expression:?}: {cause}", Shown(path))
            }
            Self::BadFacetName { path, name } => {
                write!(f, "{}: each facet needs a name of its own, and {name:?} is not one", Shown(path))
            }
            Self::NoDocument(id) => write!(f, "no document is called {id:?}"),
            Self::NoFacet(name) => write!(f, "no facet is called {name:?}"),
        }
    }
}

impl std::error::Error for CatalogError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Read(cause) => cause.source(),
            _ => None,
        }
    }
}

/// A document goes without its title or a facet, because an expression failed on it.
#[derive(Debug)]
#[non_exhaustive]
pub struct CatalogWarning {
    /// The document.
    pub path: PathBuf,
    /// The facet's name, or `None` for the title.
    pub facet: Option<String>,
    /// Why the expression failed.
    pub cause: Error,
}

impl fmt::Display for CatalogWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lacking = self.facet.as_deref().unwrap_or("title");
        write!(f, "{} gets no {lacking}: {}", Shown(&self.path), self.cause)
    }
}
