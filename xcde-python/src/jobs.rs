//! A change to a collection that is prepared by other processes, for `xcde.spark`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use xcde_core::{AddReport, BuildOptions, CollectionWriter};

use crate::building::{Errors, Given, LABEL, Options, failures, warn_of_sources};
use crate::errors::Result;
use crate::slot::Slot;
use crate::work::{self, Status};

#[pyclass(frozen, module = "xcde._native")]
pub(crate) struct Job {
    job: Slot<xcde_core::Job>,
    #[pyo3(get)]
    path: OsString,
}

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python<'_>, collection: PathBuf, options: Options) -> Result<Self> {
        let job = work::run(py, "waiting for another writer", move |status| {
            let mut writer = CollectionWriter::open_or_create(collection)?;
            status.warn_of_all(&writer.take_notices());
            let options = options.for_writer(&writer, status)?;
            Ok(writer.into_job(&options)?)
        })?;
        Ok(Self { path: job.path().into(), job: Slot::new(job) })
    }

    /// Gives the numbers of tasks and of skipped files.
    fn plan_addition<'py>(
        &self,
        py: Python<'py>,
        sources: Given,
        options: Options,
        workers: NonZeroUsize,
        size: u64,
    ) -> Result<(usize, u64, Errors<'py>)> {
        let (tasks, report) = self.job.change(py, "listing", move |job, status| {
            let report = job.plan_addition(options.find(sources, status)?, workers, size)?;
            status.warn_of_all(&report.notices);
            Ok((job.tasks(), report))
        })?;
        Ok((tasks, report.skipped, failures(py, &report.failures)?))
    }

    /// Gives the number of tasks.
    fn plan_compaction(&self, py: Python<'_>, size: u64) -> Result<usize> {
        self.job.change(py, "planning", move |job, _| {
            job.plan_compaction(size)?;
            Ok(job.tasks())
        })
    }

    /// Gives the numbers of documents added and replaced, and of segments rewritten.
    fn commit<'py>(&self, py: Python<'py>, outputs: Vec<String>) -> Result<(u64, u64, u64, Errors<'py>)> {
        let job = self.job.take(py)?;
        let report = work::run(py, "committing", move |status| {
            let report = job.commit(&outputs)?;
            status.warn_of_all(&report.notices);
            Ok(report)
        })?;
        Ok((report.added, report.replaced, report.compacted, failures(py, &report.failures)?))
    }

    fn close(&self, py: Python<'_>) {
        self.job.close(py);
    }
}

#[pyclass(frozen, module = "xcde._native")]
pub(crate) struct Task(Slot<xcde_core::Task>);

/// The numbers of unchanged and of skipped files.
type Outcome<'py> = (u64, u64, Errors<'py>);

impl Task {
    fn work<'py>(
        &self,
        py: Python<'py>,
        options: Options,
        work: impl FnOnce(&mut xcde_core::Task, &Options, &BuildOptions, &Arc<Status>) -> Result<AddReport>
        + Send
        + 'static,
    ) -> Result<Outcome<'py>> {
        let report = self.0.change(py, LABEL, move |task, status| {
            let usual = options.for_build(Some(task.build_options()), status)?;
            let report = work(task, &options, &usual, status)?;
            // They go to a table, so none is left out.
            status.warn_of_all(&report.warnings);
            warn_of_sources(&report, status);
            Ok(report)
        })?;
        Ok((report.unchanged, report.skipped, failures(py, &report.failures)?))
    }
}

#[pymethods]
impl Task {
    #[new]
    fn new(py: Python<'_>, job: PathBuf) -> Result<Self> {
        Ok(Self(Slot::new(py.detach(|| xcde_core::Task::begin(job))?)))
    }

    fn run<'py>(&self, py: Python<'py>, number: usize, options: Options) -> Result<Outcome<'py>> {
        self.work(py, options, move |task, options, usual, _| {
            Ok(task.run(number, options.filter()?, usual)?)
        })
    }

    fn add<'py>(
        &self,
        py: Python<'py>,
        documents: Vec<(PathBuf, PyBackedBytes)>,
        options: Options,
    ) -> Result<Outcome<'py>> {
        let documents = Vec::from_iter(documents.into_iter().map(|(name, bytes)| (name, bytes.to_vec())));
        self.work(py, options, move |task, options, usual, status| {
            let mut sources = options.find(Vec::new(), status)?;
            for (name, bytes) in documents {
                sources.add_bytes(bytes, name);
            }
            Ok(task.add_sources(sources, usual)?)
        })
    }

    fn finish(&self, py: Python<'_>) -> Result<String> {
        let task = self.0.take(py)?;
        work::run(py, "committing", move |_| Ok(task.finish()?))
    }
}
