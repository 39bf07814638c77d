//! Validation and inclusion.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use xcde_core::{XmlCatalogs, XmlOptions, XmlSource};
use xcde_schema::{Break, InclusionOptions, OwnSchemas, Place, Violation};

use crate::corpus::Corpus;
use crate::errors::{Result, advised};
use crate::files;
use crate::work::{self, Status};

/// What messages call a file object that has no name.
const UNNAMED: &str = "-";

/// Its file, line, column, element, message and cause.
type Found = (OsString, u64, u64, String, String, String);
/// The fields of the `Break` of `_schemas.py`.
type Difference = (String, Vec<String>, String, String, Option<String>, Option<String>, Option<String>);

fn difference(Break { class, sites, path, reason, old, new, witness, .. }: Break) -> Difference {
    let shown = |place: Place| place.to_string();
    (class.to_string(), sites, path, reason, old.map(shown), new.map(shown), witness)
}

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
        namespaces: Vec<(String, String)>,
    ) -> Result<Self> {
        work::run(py, "reading the schema", move |status| {
            let main = xml_source(file, status).with_catalogs(XmlCatalogs::new(catalogs)?);
            Ok(Self(Arc::new(xcde_schema::Schema::with_namespaces(main, &imports, &namespaces)?)))
        })
    }

    /// Gives the breaks, the doubts and what was waived.
    fn differences(
        &self,
        py: Python<'_>,
        new: &Self,
        roots: Vec<String>,
        xsi_type: bool,
        waivers: Vec<String>,
        every: bool,
    ) -> Result<[Vec<Difference>; 3]> {
        let old = self.0.clone();
        let new = new.0.clone();
        let mut options = InclusionOptions::default();
        options.roots = roots;
        options.no_xsi_type = !xsi_type;
        options.waivers = waivers.iter().map(|waiver| waiver.parse()).collect::<xcde_schema::Result<_>>()?;
        options.all = every;
        let found = work::run(py, "comparing", move |_| Ok(old.differences(&new, &options)?))?;
        Ok([found.breaks, found.doubts, found.waived].map(|list| list.into_iter().map(difference).collect()))
    }

    fn likely_renamings(&self, new: &Self) -> Vec<(String, String)> {
        self.0.likely_renamings(&new.0)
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
        let own_schemas = OwnSchemas::default();
        let mut found = Vec::new();
        let mut check = |source: XmlSource<'_>| -> Result<()> {
            let source = source.with_catalogs(catalogs.clone());
            let earlier = found.len();
            let keep = |Violation { diagnostic, element_path, cause, .. }| {
                let message = advised(&diagnostic.message, diagnostic.remedy);
                found.push((
                    diagnostic.path.into(),
                    diagnostic.line,
                    diagnostic.column,
                    element_path,
                    message,
                    cause,
                ));
                if found.len() - earlier < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            match &schema {
                Some(schema) => schema.validate(source, &reading, keep)?,
                None => own_schemas.validate(source, &reading, keep)?,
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
