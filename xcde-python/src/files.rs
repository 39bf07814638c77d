//! Python's file objects as readers and writers, for the thread that does the work.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::work::Status;

/// Each call has to wait for the GIL, so there are few.
const BUFFER: usize = 1 << 20;

/// A path, or a file object with the name that it may have.
pub(crate) type Source = (Option<PathBuf>, Option<Py<PyAny>>);

pub(crate) struct File {
    object: Py<PyAny>,
    status: Arc<Status>,
}

pub(crate) fn reader(object: Py<PyAny>, status: &Arc<Status>) -> BufReader<File> {
    BufReader::with_capacity(BUFFER, File { object, status: status.clone() })
}

pub(crate) fn writer(object: Py<PyAny>, status: &Arc<Status>) -> BufWriter<File> {
    BufWriter::with_capacity(BUFFER, File { object, status: status.clone() })
}

impl File {
    fn call<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        let outcome =
            Python::try_attach(|py| call(self.object.bind(py)).map_err(|error| self.status.raise(error)));
        outcome.and_then(Result::ok).ok_or_else(|| io::Error::other("the file object failed"))
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call(|file| {
            let bytes: PyBackedBytes = file.call_method1("read", (buffer.len(),))?.extract()?;
            let too_many = || PyValueError::new_err("read() gave more bytes than were asked for");
            buffer.get_mut(..bytes.len()).ok_or_else(too_many)?.copy_from_slice(&bytes);
            Ok(bytes.len())
        })
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.call(|file| {
            let count: Option<usize> =
                file.call_method1("write", (PyBytes::new(file.py(), bytes),))?.extract()?;
            // Many objects that pass for files return nothing.
            Ok(count.map_or(bytes.len(), |count| count.min(bytes.len())))
        })?;
        self.status.advance(written as u64);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
