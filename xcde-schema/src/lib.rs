//! Validation against DTDs and XML Schemas, and the question behind every schema change: is each document that was
//! valid still valid?
//!
//! A [`Schema`] validates the events of an [`XmlSource`], which is a file, a reader or an indexed document.
//! [`validate_by_doctype`] uses a document's own DTD. [`Schema::is_included_in`] compares two schemas. [`Type`] is the
//! language that content models run on when they can: interleaving and counting, in linear time.
//!
//! ```
//! use std::ops::ControlFlow;
//! use xcde_core::{XmlOptions, XmlSource};
//! use xcde_schema::{Inclusion, InclusionOptions, Schema};
//!
//! let dtd = |text: &'static str| Schema::dtd(XmlSource::reader(text.as_bytes(), "log.dtd"));
//! let old = dtd("<!ELEMENT log (day+)> <!ELEMENT day EMPTY>")?;
//! let new = dtd("<!ELEMENT log (day*)> <!ELEMENT day EMPTY>")?;
//! assert_eq!(old.is_included_in(&new, &InclusionOptions::default())?, Inclusion::Yes);
//!
//! let document = XmlSource::reader("<log/>".as_bytes(), "log.xml");
//! let violations = old.validate(document, &XmlOptions::default(), |violation| {
//!     assert_eq!(violation.to_string(), "log.xml:1:1: /log: expected `day`, found the end of the element");
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!(violations, 1);
//! # Ok::<(), xcde_schema::Error>(())
//! ```
//!
//! The crate prints nothing, never exits and never uses the network.

mod dtd;
mod error;
mod grammar;
mod inclusion;
mod model;
mod names;
mod simple;
mod types;
mod validate;
mod xsd;

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use xcde_core::{Dtd, XmlOptions, XmlSource};

pub use error::{Error, Result};
pub use inclusion::{Inclusion, InclusionOptions};
pub use types::{Counterexample, Mismatch, Type};
pub use validate::Violation;

/// A compiled DTD or XML Schema, good for any number of documents and threads.
pub struct Schema(grammar::Grammar);

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("elements", &self.0.elements.len()).finish_non_exhaustive()
    }
}

impl Schema {
    /// Reads a DTD if the file's name ends in `.dtd`, `.ent` or `.mod`, and otherwise an XML Schema.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path
            .extension()
            .is_some_and(|end| ["dtd", "ent", "mod"].iter().any(|known| end.eq_ignore_ascii_case(known)))
        {
            true => Self::dtd(XmlSource::file(path)),
            false => Self::xsd([XmlSource::file(path)]),
        }
    }

    /// Reads an XML Schema from one or more documents, and the local files that they include, import or redefine.
    /// A later document can supply a namespace that an earlier one imports from elsewhere.
    pub fn xsd<'a>(sources: impl IntoIterator<Item = XmlSource<'a>>) -> Result<Self> {
        xsd::compile(sources.into_iter().collect()).map(Self)
    }

    /// Reads a DTD as an external subset, with the local files that it refers to. Any declared element can be the root.
    pub fn dtd(source: XmlSource<'_>) -> Result<Self> {
        let (grammar, faults) = dtd::compile(&Dtd::read(source)?)?;
        faults.into_iter().next().map_or(Ok(Self(grammar)), |fault| Err(Error::Schema(Box::new(fault))))
    }

    /// Streams a document, gives `visit` each violation, and returns their number: 0 means valid. Breaking stops it
    /// early. A document that is not well-formed is an error, and so is one that cannot be checked in full.
    pub fn validate(
        &self,
        source: XmlSource<'_>,
        options: &XmlOptions,
        mut visit: impl FnMut(Violation) -> ControlFlow<()>,
    ) -> Result<u64> {
        validate::validate(Some(&self.0), source, options, &mut visit)
    }

    /// Whether every document that is valid under this schema, with a declared root, is valid under `new`.
    pub fn is_included_in(&self, new: &Self, options: &InclusionOptions) -> Result<Inclusion> {
        inclusion::compare(&self.0, &new.0, options)
    }
}

/// As [`Schema::validate`], against the document's own DTD. Its external parts are read from local files, whatever
/// `options` says, so the document can name any file that the process can read. A document without a DTD is invalid.
pub fn validate_by_doctype(
    source: XmlSource<'_>,
    options: &XmlOptions,
    mut visit: impl FnMut(Violation) -> ControlFlow<()>,
) -> Result<u64> {
    let mut options = options.clone();
    options.load_dtd = true;
    validate::validate(None, source, &options, &mut visit)
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/schema.md")]
struct Manual;

/// Recurses on more stack if need be, so that no schema can overflow it.
fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 4 << 20, work)
}
