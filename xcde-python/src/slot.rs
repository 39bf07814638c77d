//! Something that Python holds between calls, and that each call takes to its thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::errors::{Failure, Result};
use crate::work::{self, Own, Status};

pub(crate) struct Slot<T>(Mutex<Option<Own<T>>>);

impl<T: Send + 'static> Slot<T> {
    pub(crate) fn new(held: T) -> Self {
        Self(Mutex::new(Some(Own::new(held))))
    }

    fn lock(&self, py: Python<'_>) -> MutexGuard<'_, Option<Own<T>>> {
        self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner)
    }

    /// An interruption empties the slot, since the work has what it held.
    pub(crate) fn change<R: Send + 'static>(
        &self,
        py: Python<'_>,
        label: &'static str,
        change: impl FnOnce(&mut T, &Arc<Status>) -> Result<R> + Send + 'static,
    ) -> Result<R> {
        let mut slot = self.lock(py);
        let mut held = take(&mut slot)?;
        let (held, outcome) = work::run(py, label, move |status| {
            let outcome = change(&mut held, status);
            Ok((held, outcome))
        })?;
        *slot = Some(Own::new(held));
        outcome
    }

    pub(crate) fn take(&self, py: Python<'_>) -> Result<T> {
        take(&mut self.lock(py))
    }

    pub(crate) fn close(&self, py: Python<'_>) {
        let held = self.lock(py).take();
        py.detach(|| drop(held));
    }
}

fn take<T>(slot: &mut Option<Own<T>>) -> Result<T> {
    slot.take().and_then(Own::into_inner).ok_or_else(|| {
        Failure::bad_value("the editing has ended, was interrupted, or belongs to another process")
    })
}
