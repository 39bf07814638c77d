//! Making indexes, and changing collections.

use std::collections::HashSet;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::prelude::*;

use xcde_core::{
    AddReport, BuildOptions, CollectionWriter, Document, Error, Globs, Index, Source, SourceFilter, Sources,
    WordRules, XmlCatalogs,
};

use crate::corpus::Corpus;
use crate::errors::{Failure, Report, Result};
use crate::files;
use crate::opened::{Opened, Setting};
use crate::repeats::Repeats;
use crate::slot::Slot;
use crate::work::{self, Status};

pub(crate) const LABEL: &str = "bytes indexed";

/// Each with the name that the caller gave it.
pub(crate) type Given = Vec<(Option<PathBuf>, files::Source)>;
/// Exceptions that have not been raised.
pub(crate) type Errors<'py> = Vec<Bound<'py, PyAny>>;

/// The `BuildOptions` of `_building.py`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    rules: Option<PathBuf>,
    include: Vec<String>,
    exclude: Vec<String>,
    prefix: Option<PathBuf>,
    encoding: Option<String>,
    lenient: Option<bool>,
    load_dtd: Option<bool>,
    xinclude: Option<bool>,
    catalogs: Vec<PathBuf>,
    proximity: Option<bool>,
    tagstruct: Option<bool>,
    threads: Option<NonZeroUsize>,
    memory: Option<usize>,
}

impl Options {
    /// `kept` are those of a collection that exists.
    pub(crate) fn for_build(&self, kept: Option<BuildOptions>, status: &Arc<Status>) -> Result<BuildOptions> {
        let is_new = kept.is_none();
        let mut options = kept.unwrap_or_default();
        if let Some(rules) = &self.rules {
            options.rules = WordRules::load(rules)?;
        } else if is_new {
            options.rules = WordRules::auto();
        }
        options.proximity = self.proximity.unwrap_or(options.proximity);
        options.tagstruct = self.tagstruct.unwrap_or(options.tagstruct);
        options.memory = self.memory.unwrap_or(options.memory);
        options.threads = self.threads;
        options.encoding.clone_from(&self.encoding);
        options.lenient = self.lenient.unwrap_or_default();
        options.load_dtd = self.load_dtd.unwrap_or_default();
        options.xinclude = self.xinclude.unwrap_or_default();
        options.catalogs = XmlCatalogs::new(&self.catalogs)?;
        let status = status.clone();
        options.progress = Some(Arc::new(move |bytes| status.advance(bytes)));
        Ok(options)
    }

    /// Until something is added, a new collection has the library's plain rules, which are not the default here.
    pub(crate) fn for_writer(&self, writer: &CollectionWriter, status: &Arc<Status>) -> Result<BuildOptions> {
        let is_empty = writer.is_new() && writer.is_empty();
        self.for_build((!is_empty).then(|| writer.build_options()), status)
    }

    pub(crate) fn filter(&self) -> Result<SourceFilter> {
        let mut filter = SourceFilter::default();
        filter.include = Globs::new(&self.include)?;
        filter.exclude = Globs::new(&self.exclude)?;
        Ok(filter)
    }

    pub(crate) fn find(&self, given: Given, status: &Arc<Status>) -> Result<Sources> {
        let mut sources = Sources::new(self.filter()?);
        sources.set_prefix(self.prefix.clone().unwrap_or_default());
        for (name, source) in given {
            match (name, source) {
                (name, (own, Some(file))) => {
                    let name = name.as_deref().or(own.as_deref().and_then(Path::file_name).map(Path::new));
                    sources.add_reader(files::reader(file, status), name);
                }
                (Some(name), (path, None)) => sources.add_path_as(path.unwrap_or_default(), name),
                (None, (path, None)) => sources.add_path(path.unwrap_or_default()),
            }
        }
        status.expect(sources.size());
        Ok(sources)
    }
}

fn exceptions<'py>(py: Python<'py>, errors: &[Report]) -> PyResult<Errors<'py>> {
    errors.iter().map(|error| error.exception(py)).collect()
}

pub(crate) fn warn_of_sources(report: &AddReport, status: &Status) {
    status.warn_of_all(&report.notices);
    status.warn_of_all(report.tolerated.iter().map(|error| Report::from(error).into_warning()));
}

pub(crate) fn failures<'py>(py: Python<'py>, errors: &[Error]) -> PyResult<Errors<'py>> {
    exceptions(py, &Vec::from_iter(errors.iter().map(Report::from)))
}

/// Gives the errors of the sources that are bad, which stop nothing.
fn each_source(
    sources: Sources,
    memory: usize,
    status: &Status,
    mut visit: impl FnMut(&Source) -> Result<()>,
) -> Result<Vec<Report>> {
    let mut errors = Vec::new();
    let found = sources.each_batch(memory, |batch| {
        for source in batch {
            match visit(source) {
                Err(Failure::Reported(_)) if status.budget.is_cancelled() => {
                    return Err(Failure::from(Error::Cancelled));
                }
                Err(Failure::Reported(report)) if source.is_optional() => status.warn(report.into_warning()),
                Err(Failure::Reported(report)) => errors.push(*report),
                outcome => outcome?,
            }
        }
        Ok(())
    })?;
    status.warn_of_all(&found.notices);
    errors.extend(found.failures.iter().map(Report::from));
    Ok(errors)
}

/// Gives the path of each document that was built.
#[pyfunction]
pub(crate) fn build(
    py: Python<'_>,
    sources: Given,
    folder: Option<PathBuf>,
    options: Options,
) -> Result<(Vec<OsString>, Errors<'_>)> {
    let (built, errors) = work::run(py, LABEL, move |status| {
        let mut usual = options.for_build(None, status)?;
        usual.output_folder = folder;
        let mut built = Vec::new();
        let mut taken = HashSet::new();
        let mut repeats = Repeats::default();
        let errors = each_source(options.find(sources, status)?, usual.memory, status, |source| {
            let path = usual.document_path_of(source);
            if !taken.insert(std::path::absolute(&path)?) {
                let message = format!(
                    "{}: another source has the same index, {}",
                    source.path().display(),
                    path.display()
                );
                return Err(Report::new("CollectionError", message).about(source.path()).into());
            }
            let mut own = usual.clone();
            if let (None, Ok(replaced)) = (&options.rules, Document::open(&path)) {
                own.rules = replaced.word_rules().clone();
            }
            let report = xcde_core::build_source(source, &own)?;
            repeats.warn_of(&report.warnings, status);
            status.warn_of_all(&report.notices);
            built.push(report.document.into());
            Ok(())
        })?;
        repeats.finish(status);
        Ok((built, errors))
    })?;
    Ok((built, exceptions(py, &errors)?))
}

#[pyfunction]
pub(crate) fn read(
    py: Python<'_>,
    sources: Given,
    options: Options,
    config: Option<PathBuf>,
) -> Result<(Corpus, Errors<'_>)> {
    let (corpus, errors) = work::run(py, LABEL, move |status| {
        let setting = Setting::new(None, config)?;
        let usual = options.for_build(None, status)?;
        let mut indexes = Vec::new();
        let mut repeats = Repeats::default();
        let errors = each_source(options.find(sources, status)?, usual.memory, status, |source| {
            let (document, warnings) = Document::read(source, &usual)?;
            repeats.warn_of(&warnings, status);
            indexes.push(Index::Document(document));
            Ok(())
        })?;
        repeats.finish(status);
        Ok((Opened::new(setting, indexes).into(), errors))
    })?;
    Ok((corpus, exceptions(py, &errors)?))
}

#[pyfunction]
pub(crate) fn edit(py: Python<'_>, collection: PathBuf) -> Result<Editor> {
    let path = std::path::absolute(collection)?;
    let writer =
        work::run(py, "waiting for another writer", move |_| Ok(CollectionWriter::open_or_create(path)?))?;
    Ok(Editor(Slot::new(writer)))
}

#[pyclass(frozen, module = "xcde._native")]
pub(crate) struct Editor(Slot<CollectionWriter>);

impl Editor {
    fn change<T: Send + 'static>(
        &self,
        py: Python<'_>,
        label: &'static str,
        change: impl FnOnce(&mut CollectionWriter, &Arc<Status>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.0.change(py, label, |writer, status| {
            let outcome = change(writer, status);
            status.warn_of_all(&writer.take_notices());
            outcome
        })
    }
}

#[pymethods]
impl Editor {
    /// Gives the numbers added, replaced, unchanged and skipped.
    fn add<'py>(
        &self,
        py: Python<'py>,
        sources: Given,
        options: Options,
    ) -> Result<(u64, u64, u64, u64, Errors<'py>)> {
        let report = self.change(py, LABEL, move |writer, status| {
            let usual = options.for_writer(writer, status)?;
            let report = writer.add_sources(options.find(sources, status)?, &usual)?;
            let mut repeats = Repeats::default();
            repeats.warn_of(&report.warnings, status);
            repeats.finish(status);
            warn_of_sources(&report, status);
            Ok(report)
        })?;
        let errors = failures(py, &report.failures)?;
        Ok((report.added, report.replaced, report.unchanged, report.skipped, errors))
    }

    fn remove(&self, py: Python<'_>, names: Vec<PathBuf>) -> Result<()> {
        self.change(py, "removing", move |writer, _| {
            Ok(names.iter().try_for_each(|name| writer.remove(name))?)
        })
    }

    fn merge(&self, py: Python<'_>, others: Vec<PathBuf>) -> Result<u64> {
        self.change(py, "merging", move |writer, _| others.iter().map(|other| Ok(writer.merge(other)?)).sum())
    }

    fn compact(&self, py: Python<'_>) -> Result<()> {
        self.change(py, "compacting", |writer, _| Ok(writer.compact()?))
    }

    fn commit(&self, py: Python<'_>) -> Result<()> {
        let writer = self.0.take(py)?;
        work::run(py, "committing", move |_| Ok(writer.commit()?))
    }

    fn close(&self, py: Python<'_>) {
        self.0.close(py);
    }
}
