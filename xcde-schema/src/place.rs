//! Where a schema declares something.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use xcde_core::{DtdOrigin, TextPosition};

use crate::wording::one_line;

/// A place in a file of a schema. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file.
    pub path: Arc<Path>,
    /// The start of the declaration there.
    pub position: TextPosition,
}

impl From<&DtdOrigin> for Place {
    fn from(origin: &DtdOrigin) -> Self {
        Self { path: origin.path.clone(), position: origin.position }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}:{}:{}",
            one_line(&self.path.to_string_lossy()),
            self.position.line,
            self.position.column
        )
    }
}
