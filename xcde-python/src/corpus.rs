//! All the methods of a native corpus. Each is a line or two that calls the module that does the work.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use xcde_core::Index;

use crate::errors::Result;
use crate::figures::{self, Counting};
use crate::hits::{self, Search};
use crate::opened::{Opened, Setting};
use crate::plan::Plan;
use crate::reading;
use crate::temporal::{self, Profile, Window};
use crate::work;
use crate::xpath::{self, Bindings};

/// Its root, its configuration, the path and the snapshot of each index, and the names if it has only some.
type Reference = (Option<PathBuf>, Option<PathBuf>, Vec<(PathBuf, Vec<u8>)>, Option<Vec<OsString>>);

#[pyclass(frozen, module = "xcde._native")]
pub(crate) struct Corpus(pub Arc<Opened>);

impl From<Opened> for Corpus {
    fn from(opened: Opened) -> Self {
        Self(Arc::new(opened))
    }
}

#[pyfunction]
pub(crate) fn open(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    root: Option<PathBuf>,
    config: Option<PathBuf>,
) -> Result<Corpus> {
    work::run(py, "opening", move |status| Ok(Opened::open(&paths, root, config, status)?.into()))
}

#[pyfunction]
pub(crate) fn reopen(py: Python<'_>, reference: Reference) -> Result<Corpus> {
    let (root, config, snapshots, names) = reference;
    py.detach(|| {
        let indexes = snapshots.iter().map(|(path, snapshot)| Index::open_snapshot(path, snapshot));
        let opened =
            Opened::new(Setting::new(root, config)?, indexes.collect::<xcde_core::Result<Vec<_>>>()?);
        Ok(match names {
            Some(names) => opened.only_named(&names)?.into(),
            None => opened.into(),
        })
    })
}

#[pymethods]
impl Corpus {
    fn __reduce__<'py>(&self, py: Python<'py>) -> Result<(Bound<'py, PyAny>, (Reference,))> {
        let opened = self.0.clone();
        let mut snapshots = Vec::new();
        for part in &opened.parts {
            let temporary = || {
                PyTypeError::new_err(
                    "what xcde.read() gives is not on disk, and cannot be pickled; use xcde.index()",
                )
            };
            snapshots.push((part.whole.path().to_owned(), part.whole.snapshot().ok_or_else(temporary)?));
        }
        let names = opened
            .is_narrowed
            .then(|| opened.map_documents(|document| opened.name(document).into()))
            .transpose()?;
        let Setting { root, config_file, .. } = &*opened.setting;
        let reference = (root.clone(), config_file.clone(), snapshots, names);
        Ok((py.import("xcde._native")?.getattr("reopen")?, (reference,)))
    }

    fn count(&self, py: Python<'_>) -> Result<usize> {
        let opened = self.0.clone();
        py.detach(|| Ok(opened.places()?.len()))
    }

    fn places(&self, py: Python<'_>) -> Result<Vec<(usize, u64)>> {
        py.detach(|| self.0.places())
    }

    fn at(&self, place: (usize, u64)) -> Result<Self> {
        Ok(self.0.at(place)?.into())
    }

    fn labels(&self, py: Python<'_>) -> Result<Vec<String>> {
        py.detach(|| self.0.map_documents(|document| self.0.label(document).into_owned()))
    }

    fn only(&self, py: Python<'_>, labels: HashSet<String>) -> Result<Self> {
        py.detach(|| Ok(self.0.only(|document| labels.contains(&*self.0.label(document)))?.into()))
    }

    fn document(&self, name: PathBuf) -> Result<Self> {
        Ok(self.0.named(&name)?.into())
    }

    fn select(
        &self,
        py: Python<'_>,
        patterns: Vec<String>,
        facets: Vec<(String, Vec<String>)>,
    ) -> Result<Self> {
        let opened = self.0.clone();
        work::run(py, "selecting", move |status| Ok(opened.select(&patterns, &facets, status)?.into()))
    }

    fn verify(&self, py: Python<'_>) -> Result<()> {
        let opened = self.0.clone();
        work::run(py, "verifying", move |_| Ok(opened.indexes().try_for_each(Index::verify)?))
    }

    fn hits(&self, py: Python<'_>, search: Search) -> Result<Plan> {
        hits::plan(self.0.clone(), search.compile(py, &self.0)?)
    }

    fn suggestions(&self, py: Python<'_>, search: Search) -> Result<Vec<(String, Vec<String>)>> {
        let opened = self.0.clone();
        let compiled = search.compile(py, &opened)?;
        work::run(py, "looking for spellings", move |_| compiled.suggestions(&opened))
    }

    fn check_names(&self, py: Python<'_>, search: Search, keys: Vec<String>) -> Result<()> {
        let opened = self.0.clone();
        let compiled = search.compile(py, &opened)?;
        work::run(py, "checking names", move |status| {
            figures::check_names(&opened, &compiled, &figures::keys(&opened, &keys)?, status)
        })
    }

    fn statistics(&self, py: Python<'_>, search: Search) -> Result<hits::Statistics> {
        let opened = self.0.clone();
        let compiled = search.compile(py, &opened)?;
        work::run(py, "ranking", move |_| compiled.statistics(&opened))
    }

    fn group_sizes(&self, keys: Vec<String>) -> Result<Plan> {
        figures::group_sizes(self.0.clone(), &keys)
    }

    fn learn_prefixes(
        &self,
        py: Python<'_>,
        expressions: Vec<String>,
        bindings: Bindings,
    ) -> Result<BTreeMap<String, Vec<String>>> {
        let opened = self.0.clone();
        work::run(py, "reading declarations", move |_| {
            xpath::learnt_prefixes(&opened, &expressions, bindings)
        })
    }

    fn groups(&self, py: Python<'_>, search: Search, keys: Vec<String>, counting: Counting) -> Result<Plan> {
        figures::groups(self.0.clone(), search.compile(py, &self.0)?, &keys, &counting)
    }

    fn collocates(
        &self,
        py: Python<'_>,
        search: Search,
        span: &str,
        score: &str,
        counting: Counting,
    ) -> Result<Plan> {
        figures::collocates(self.0.clone(), search.compile(py, &self.0)?, span, score, counting)
    }

    fn words(&self, counting: Counting) -> Result<Plan> {
        figures::words(self.0.clone(), counting)
    }

    fn keywords(&self, against: &Self, counting: Counting) -> Result<Plan> {
        figures::keywords(self.0.clone(), against.0.clone(), counting)
    }

    fn xpath(&self, expression: &str, bindings: Bindings) -> Result<Plan> {
        xpath::results(self.0.clone(), expression, bindings)
    }

    fn table(
        &self,
        rows: &str,
        columns: Vec<(String, String)>,
        bindings: Bindings,
        form: xpath::Form,
    ) -> Result<Plan> {
        xpath::table(self.0.clone(), rows, &columns, bindings, form)
    }

    fn units(&self, elements: Vec<String>) -> Result<Plan> {
        reading::units(self.0.clone(), elements)
    }

    fn catalog(&self, join: Option<String>) -> Result<Plan> {
        reading::catalog(self.0.clone(), join)
    }

    fn snippet(
        &self,
        py: Python<'_>,
        document: PathBuf,
        span: [u64; 4],
        context: u64,
        mark: bool,
    ) -> Result<String> {
        reading::snippet(py, self.0.named(&document)?, span, context, mark)
    }

    fn temporal(&self, pattern: &str, profile: Profile, window: Window) -> Result<Plan> {
        temporal::plan(self.0.clone(), pattern, &profile, &window)
    }

    fn index_times(&self, py: Python<'_>, profile: Profile) -> Result<()> {
        temporal::index_times(py, self.0.clone(), &profile)
    }

    // The rest are for a corpus of one.

    fn facts<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        reading::facts(py, &self.0)
    }

    fn describe(&self, py: Python<'_>) -> Result<reading::Description> {
        reading::describe(py, self.0.clone())
    }

    fn contents(&self) -> Result<Plan> {
        reading::contents(self.0.clone())
    }

    fn extract(&self, py: Python<'_>, file: Py<PyAny>) -> Result<()> {
        reading::extract(py, self.0.clone(), file)
    }

    fn extract_to(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        reading::extract_to(py, self.0.clone(), path)
    }

    fn slice(&self, py: Python<'_>, profile: Profile, window: Window, file: Py<PyAny>) -> Result<bool> {
        temporal::slice(py, self.0.clone(), &profile, &window, file)
    }
}
