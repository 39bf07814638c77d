//! Validation and inclusion.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use xcde_core::{XmlCatalogs, XmlOptions, XmlSource};
use xcde_schema::{Inclusion, InclusionOptions, Violation};

use crate::corpus::Corpus;
use crate::errors::{Result, advised};
use crate::files;
use crate::work::{self, Status};

/// What messages call a file object that has no name.
const UNNAMED: &str = "-";

/// Its file, line, column, element and message.
type Found = (OsString, u64, u64, String, String);
/// The answer, the element, the reason and the witness.
type Answer = (&'static str, Option<String>, Option<String>, Option<String>);

fn xml_source(source: files::Source, status: &Arc<Status>) -> XmlSource<'static> {
    match source {
        (name, Some(file)) => XmlSource::reader(files::reader(file, status), name.unwrap_or(UNNAMED.into())),
        (path, None) => XmlSource::file(path.unwrap_or_default()),
    }
}

#[pyclass(frozen, module = "xcde._native")]
pub(crate) struct Schema(Arc<xcde_schema::Schema>);

#[pymethods]
impl Schema {
    #[new]
    fn new(
        py: Python<'_>,
        file: files::Source,
        imports: Vec<PathBuf>,
        catalogs: Vec<PathBuf>,
    ) -> Result<Self> {
        work::run(py, "reading the schema", move |status| {
            let main = xml_source(file, status).with_catalogs(XmlCatalogs::new(catalogs)?);
            Ok(Self(Arc::new(xcde_schema::Schema::with_imports(main, &imports)?)))
        })
    }

    fn is_included_in(
        &self,
        py: Python<'_>,
        new: &Self,
        roots: Vec<String>,
        xsi_type: bool,
    ) -> Result<Answer> {
        let old = self.0.clone();
        let new = new.0.clone();
        let mut options = InclusionOptions::default();
        options.roots = roots;
        options.no_xsi_type = !xsi_type;
        Ok(match work::run(py, "comparing", move |_| Ok(old.is_included_in(&new, &options)?))? {
            Inclusion::Yes => ("yes", None, None, None),
            Inclusion::No { path, reason, witness, .. } => ("no", Some(path), Some(reason), Some(witness)),
            Inclusion::Undecided { path, reason, .. } => ("undecided", Some(path), Some(reason), None),
        })
    }
}

#[derive(FromPyObject)]
pub(crate) enum Subject {
    Corpus(Py<Corpus>),
    Source(files::Source),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    limit: Option<NonZeroUsize>,
    load_dtd: bool,
    xinclude: bool,
    encoding: Option<String>,
    catalogs: Vec<PathBuf>,
}

#[pyfunction]
pub(crate) fn validate(
    py: Python<'_>,
    subject: Subject,
    schema: Option<&Schema>,
    options: Options,
) -> Result<Vec<Found>> {
    let schema = schema.map(|schema| schema.0.clone());
    let mut reading = XmlOptions::default();
    reading.load_dtd = options.load_dtd;
    reading.xinclude = options.xinclude;
    reading.encoding = options.encoding;
    let limit = options.limit.map_or(usize::MAX, usize::from);
    work::run(py, "documents validated", move |status| {
        let catalogs = XmlCatalogs::new(options.catalogs)?;
        let mut found = Vec::new();
        let mut check = |source: XmlSource<'_>| -> Result<()> {
            let source = source.with_catalogs(catalogs.clone());
            let earlier = found.len();
            let keep = |Violation { diagnostic, element_path, .. }| {
                let message = advised(&diagnostic.message, diagnostic.remedy);
                found.push((
                    diagnostic.path.into(),
                    diagnostic.line,
                    diagnostic.column,
                    element_path,
                    message,
                ));
                if found.len() - earlier < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            match &schema {
                Some(schema) => schema.validate(source, &reading, keep)?,
                None => xcde_schema::validate_by_doctype(source, &reading, keep)?,
            };
            status.advance(1);
            Ok(())
        };
        match subject {
            Subject::Corpus(corpus) => {
                corpus.get().0.each_document(|document| check(XmlSource::document(document)))?
            }
            Subject::Source(source) => check(xml_source(source, status))?,
        }
        Ok(found)
    })
}
