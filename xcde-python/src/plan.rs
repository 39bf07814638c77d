//! A table that has not been read, and the ways to read it.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, ThreadId};

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator};
use arrow_schema::{ArrowError, SchemaRef};
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::{PyCapsule, PyTuple};

use crate::columns::{Batch, Layout};
use crate::errors::{Failure, Result};
use crate::output::Output;
use crate::work::{Job, Own, Progress};

const LABEL: &str = "rows";

type Produce = dyn Fn(&mut Output<'_>) -> Result<()> + Send + Sync;

#[pyclass(frozen, module = "xcde._native")]
#[derive(Clone)]
pub(crate) struct Plan {
    layout: Arc<Layout>,
    produce: Arc<Produce>,
}

impl Plan {
    /// `produce` must give the same rows each time.
    pub(crate) fn new(
        layout: Layout,
        produce: impl Fn(&mut Output<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        layout.check()?;
        Ok(Self { layout: Arc::new(layout), produce: Arc::new(produce) })
    }

    /// `passed` gets the number of rows up to the end of the window.
    fn start(&self, window: Range<u64>, passed: Arc<AtomicU64>) -> Result<Job<Batch>> {
        let Self { layout, produce } = self.clone();
        Job::start(move |status, give| {
            if window.end == 0 {
                return Ok(());
            }
            let mut output = Output::new(status, &layout, window, give);
            let outcome = produce(&mut output);
            passed.store(output.passed, Ordering::Release);
            match outcome {
                Ok(()) | Err(Failure::Enough) => output.flush(),
                Err(failure) => Err(failure),
            }
        })
    }

    fn each_batch(
        &self,
        py: Python<'_>,
        window: Range<u64>,
        mut take: impl FnMut(Batch) -> PyResult<()>,
    ) -> Result<u64> {
        let passed = Arc::new(AtomicU64::new(0));
        let mut job = self.start(window, passed.clone())?;
        let mut progress = Progress::new(py, LABEL);
        while let Some(batch) = job.next(py, &mut progress)? {
            take(batch)?;
        }
        Ok(passed.load(Ordering::Acquire))
    }

    fn reading(&self, window: Range<u64>) -> Reading {
        Reading { plan: self.clone(), rest: window, job: None }
    }
}

#[pymethods]
impl Plan {
    #[getter]
    fn columns(&self) -> Vec<&str> {
        self.layout.names().collect()
    }

    /// The number of its rows, up to `most`.
    fn count(&self, py: Python<'_>, most: u64) -> Result<u64> {
        self.each_batch(py, most..most, |_| Ok(()))
    }

    fn collect(&self, py: Python<'_>, start: u64, stop: u64) -> Result<Batches> {
        let mut batches = Vec::new();
        self.each_batch(py, start..stop, |batch| {
            batches.push(batch);
            Ok(())
        })?;
        Ok(Batches { schema: self.layout.schema(), batches })
    }

    fn each(&self, start: u64, stop: u64, take: &Bound<'_, PyAny>) -> Result<()> {
        let schema = self.layout.schema();
        self.each_batch(take.py(), start..stop, |batch| {
            take.call1((Batches { schema: schema.clone(), batches: vec![batch] },))?;
            Ok(())
        })?;
        Ok(())
    }

    fn cursor(&self, start: u64, stop: u64) -> Cursor {
        Cursor(Mutex::new(Place { reading: self.reading(start..stop), batch: None, row: 0 }))
    }

    fn stream<'py>(&self, py: Python<'py>, start: u64, stop: u64) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = self.layout.schema();
        let stream = Stream {
            reading: self.reading(start..stop),
            schema: schema.clone(),
            home: thread::current().id(),
        };
        capsule(py, stream, schema)
    }
}

/// A plan that is being read. Its work starts when the first batch is asked for, and again after a fork or an error.
struct Reading {
    plan: Plan,
    rest: Range<u64>,
    job: Option<Own<Job<Batch>>>,
}

impl Reading {
    fn next(&mut self, wait: impl FnOnce(&mut Job<Batch>) -> Result<Option<Batch>>) -> Result<Option<Batch>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let mut job = match self.job.take().and_then(Own::into_inner) {
            Some(job) => job,
            None => self.plan.start(self.rest.clone(), Arc::default())?,
        };
        let batch = wait(&mut job)?;
        self.rest.start = batch.as_ref().map_or(self.rest.end, |batch| self.rest.start + batch.len() as u64);
        self.job = Some(Own::new(job));
        Ok(batch)
    }

    fn next_attached(&mut self, py: Python<'_>) -> Result<Option<Batch>> {
        self.next(|job| job.next(py, &mut Progress::new(py, LABEL)))
    }
}

#[pyclass(frozen, module = "xcde._native")]
pub(crate) struct Cursor(Mutex<Place>);

struct Place {
    reading: Reading,
    batch: Option<Batch>,
    /// The next of that batch.
    row: usize,
}

#[pymethods]
impl Cursor {
    fn next_row<'py>(&self, py: Python<'py>) -> Result<Option<Bound<'py, PyTuple>>> {
        let place = &mut *self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        if place.batch.as_ref().is_none_or(|batch| place.row == batch.len()) {
            place.batch = place.reading.next_attached(py)?;
            place.row = 0;
        }
        let Some(batch) = &place.batch else { return Ok(None) };
        place.row += 1;
        Ok(Some(batch.row(py, place.row - 1)?))
    }
}

/// Rows that have been read.
#[pyclass(frozen, module = "xcde._native")]
pub(crate) struct Batches {
    schema: SchemaRef,
    batches: Vec<Batch>,
}

#[pymethods]
impl Batches {
    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        self.batches.iter().flat_map(|batch| (0..batch.len()).map(move |row| batch.row(py, row))).collect()
    }

    /// The protocol lets a producer keep to its own schema.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let batches =
            Vec::from_iter(self.batches.iter().map(|batch| Ok(batch.clone().for_arrow(&self.schema))));
        capsule(py, batches.into_iter(), self.schema.clone())
    }
}

struct Stream {
    reading: Reading,
    schema: SchemaRef,
    /// Python's thread that asked for it. Its reader may call from any other.
    home: ThreadId,
}

impl Iterator for Stream {
    type Item = std::result::Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let batch = if thread::current().id() == self.home {
            Python::attach(|py| self.reading.next_attached(py))
        } else {
            self.reading.next(Job::next_unattached)
        };
        // The message becomes a C string.
        let error = |failure: Failure| ArrowError::ExternalError(failure.message().replace('\0', " ").into());
        batch.map(|batch| batch.map(|batch| batch.for_arrow(&self.schema))).map_err(error).transpose()
    }
}

fn capsule(
    py: Python<'_>,
    batches: impl Iterator<Item = std::result::Result<RecordBatch, ArrowError>> + Send + 'static,
    schema: SchemaRef,
) -> PyResult<Bound<'_, PyCapsule>> {
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(batches, schema)));
    PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
}
