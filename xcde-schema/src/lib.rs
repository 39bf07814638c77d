//! Validation against DTDs and XML Schemas, and the question behind every schema change: is each document
//! that was valid still valid?
//!
//! A [`Schema`] validates the events of an [`XmlSource`], which is a file, a reader or an indexed document.
//! [`OwnSchemas`] uses the DTD or the schemas that a document names, and [`Causes`] sums up the violations of many.
//! [`Schema::is_included_in`] and [`Schema::differences`] compare two schemas.
//! [`Type`] is the language that content models run on when they can: interleaving and counting, in linear
//! time.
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

mod budget;
mod causes;
mod dtd;
mod error;
mod grammar;
mod ids;
mod inclusion;
mod model;
mod names;
mod pattern;
mod place;
mod simple;
mod stack;
mod trail;
mod types;
mod validate;
mod wording;
mod xsd;

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use xcde_core::{GivenDtd, XmlOptions, XmlSource};

pub use causes::{Cause, Causes};
pub use error::{Error, Result};
pub use inclusion::{Break, BreakClass, Differences, Inclusion, InclusionOptions, Waiver};
pub use place::Place;
pub use types::{Counterexample, Mismatch, Type};
pub use validate::Violation;
use validate::{Basis, HintedSchemas};
use xsd::Renaming;

/// A DTD, and the files of entities and of modules that large ones are cut into.
const DTD_EXTENSIONS: [&str; 3] = ["dtd", "ent", "mod"];

/// A compiled DTD or XML Schema, good for any number of documents and threads.
pub struct Schema {
    grammar: grammar::Grammar,
    dtd: Option<GivenDtd>,
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("elements", &self.grammar.elements.len()).finish_non_exhaustive()
    }
}

impl Schema {
    /// Reads a DTD if the file's name ends in `.dtd`, `.ent` or `.mod`, and otherwise an XML Schema.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(XmlSource::file(path.as_ref()))
    }

    /// The same for any source, which may have [catalogs](XmlSource::with_catalogs) of its own.
    pub fn from_source(source: XmlSource<'_>) -> Result<Self> {
        if is_dtd(&source) { Self::dtd(source) } else { Self::xsd([source]) }
    }

    /// The same, with files that supply the namespaces that it imports. If there are any, all are XML Schemas.
    pub fn with_imports(main: XmlSource<'_>, imports: &[impl AsRef<Path>]) -> Result<Self> {
        Self::with_namespaces(main, imports, &[])
    }

    /// The same for an XML Schema that is to be read as if it had the namespaces of another version. Each pair is a
    /// namespace that documents have, and the one that the schema has in its place.
    pub fn with_namespaces(
        main: XmlSource<'_>,
        imports: &[impl AsRef<Path>],
        pairs: &[(String, String)],
    ) -> Result<Self> {
        if imports.is_empty() && is_dtd(&main) {
            if pairs.is_empty() {
                return Self::dtd(main);
            }
            return Err(Error::Setting("a DTD knows no namespaces, so none can be mapped".into()));
        }
        let sources = std::iter::once(main).chain(imports.iter().map(|path| XmlSource::file(path.as_ref())));
        let grammar = xsd::compile(sources.collect(), Renaming(pairs.to_vec()))?;
        if let Some((_, own)) =
            pairs.iter().find(|(other, own)| own.is_empty() || !grammar.targets.contains(other))
        {
            return Err(Error::Setting(format!(
                "the schema has no target namespace `{}` to map",
                wording::address(own)
            )));
        }
        Ok(Self { grammar, dtd: None })
    }

    /// Reads an XML Schema from one or more documents, and the local files that they include, import or
    /// redefine. A later document can supply a namespace that an earlier one imports from elsewhere. What
    /// is still lacking is sought through the catalogs of the first.
    pub fn xsd<'a>(sources: impl IntoIterator<Item = XmlSource<'a>>) -> Result<Self> {
        Ok(Self { grammar: xsd::compile(sources.into_iter().collect(), Renaming::default())?, dtd: None })
    }

    /// Reads a DTD as an external subset, with the local files that it refers to. Any declared element can be
    /// the root. In validation it stands in for the external subset, so its entities are known and an internal subset amends it.
    pub fn dtd(source: XmlSource<'_>) -> Result<Self> {
        let given = GivenDtd::read(source)?;
        let dtd::Compiled { grammar, faults } = dtd::compile(given.declarations())?;
        if let Some(fault) = faults.into_iter().next() {
            return Err(Error::Schema(Box::new(fault)));
        }
        Ok(Self { grammar, dtd: Some(given) })
    }

    /// Streams a document, gives `visit` each violation, and returns their number: 0 means valid. Breaking
    /// stops it early. A document that is not well-formed is an error, and so is one that cannot be checked
    /// in full.
    pub fn validate(
        &self,
        source: XmlSource<'_>,
        options: &XmlOptions,
        mut visit: impl FnMut(Violation) -> ControlFlow<()>,
    ) -> Result<u64> {
        let source = match &self.dtd {
            Some(dtd) => source.with_dtd(dtd.clone()),
            None => source,
        };
        validate::validate(Basis::Given(&self.grammar), source, options, &mut visit)
    }

    /// Whether every document that is valid under this schema, with a declared root, is valid under `new`.
    pub fn is_included_in(&self, new: &Self, options: &InclusionOptions) -> Result<Inclusion> {
        let first = InclusionOptions { all: false, ..options.clone() };
        Ok(self.differences(new, &first)?.answer())
    }

    /// The same question, with each break classed and placed, and with what the waivers have set aside.
    pub fn differences(&self, new: &Self, options: &InclusionOptions) -> Result<Differences> {
        inclusion::compare(&self.grammar, &new.grammar, options)
    }

    /// For [`Schema::with_namespaces`]: each namespace that `new` lacks, with the one in which it has most of its names.
    pub fn likely_renamings(&self, new: &Self) -> Vec<(String, String)> {
        inclusion::likely_renamings(&self.grammar, &new.grammar)
    }
}

fn is_dtd(source: &XmlSource<'_>) -> bool {
    let extension = source.path().extension().unwrap_or_default();
    DTD_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Validates documents against what each of them names: its DTD, or else the schemas of its root's `xsi:schemaLocation` and
/// `xsi:noNamespaceSchemaLocation`. Those are read from local files, so a document can name any file that the process can
/// read. It keeps the schemas that it has compiled, for the next documents.
#[derive(Default)]
pub struct OwnSchemas(HintedSchemas);

impl fmt::Debug for OwnSchemas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnSchemas").finish_non_exhaustive()
    }
}

impl OwnSchemas {
    /// As [`Schema::validate`]. A document that names nothing is invalid, and a schema that cannot be had is an error.
    pub fn validate(
        &self,
        source: XmlSource<'_>,
        options: &XmlOptions,
        mut visit: impl FnMut(Violation) -> ControlFlow<()>,
    ) -> Result<u64> {
        validate::validate(Basis::DoctypeOrHints(&self.0), source, &with_own_files(options), &mut visit)
    }
}

fn with_own_files(options: &XmlOptions) -> XmlOptions {
    let mut options = options.clone();
    options.load_dtd = true;
    options
}

/// As [`Schema::validate`], against the document's own DTD. Its external parts are read from local files,
/// whatever `options` says, so the document can name any file that the process can read. A document without a
/// DTD is invalid.
pub fn validate_by_doctype(
    source: XmlSource<'_>,
    options: &XmlOptions,
    mut visit: impl FnMut(Violation) -> ControlFlow<()>,
) -> Result<u64> {
    validate::validate(Basis::Doctype, source, &with_own_files(options), &mut visit)
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/schema.md")]
struct Manual;
