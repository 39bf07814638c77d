//! Work on a thread of its own. The caller waits for it without the GIL, and meanwhile heeds signals, gives warnings and
//! shows progress.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use xcde_core::Budget;

use crate::errors::{Failure, Report, Result};

/// Between two looks at the signals.
const TICK: Duration = Duration::from_millis(50);
/// Most calls are over by then, and show nothing.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);
/// The time that interrupted work gets to clear its files away. After that it is left to end by itself.
const GRACE: Duration = Duration::from_secs(2);

/// A panic fails only the call that it happens in, so a poisoned lock is taken all the same.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the work and its caller share.
#[derive(Default)]
pub(crate) struct Status {
    pub budget: Budget,
    warnings: Mutex<Warnings>,
    done: AtomicU64,
    /// 0 if it is not known.
    total: AtomicU64,
    /// What a file object of Python's raised. The library knows it only as a failure to read or write.
    raised: Mutex<Option<PyErr>>,
}

#[derive(Default)]
struct Warnings {
    waiting: Vec<Report>,
    seen: HashSet<Report>,
}

impl Status {
    /// Each is given once.
    pub(crate) fn warn(&self, warning: impl Into<Report>) {
        let warning = warning.into();
        let mut warnings = lock(&self.warnings);
        if warnings.seen.insert(warning.clone()) {
            warnings.waiting.push(warning);
        }
    }

    pub(crate) fn warn_of_all(&self, warnings: impl IntoIterator<Item = impl Into<Report>>) {
        for warning in warnings {
            self.warn(warning);
        }
    }

    pub(crate) fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Ordering::Relaxed);
    }

    pub(crate) fn expect(&self, total: u64) {
        self.total.store(total, Ordering::Relaxed);
    }

    /// Stops the work, which then fails with this.
    pub(crate) fn raise(&self, error: PyErr) {
        lock(&self.raised).get_or_insert(error);
        self.budget.cancel();
    }
}

/// Hands an item to the caller. It waits until that asks for one.
pub(crate) type Give<'a, T> = &'a dyn Fn(T) -> Result<()>;

pub(crate) struct Job<T> {
    /// `Ok(None)` is the end.
    items: Option<Receiver<Result<Option<T>>>>,
    status: Arc<Status>,
    thread: JoinHandle<()>,
}

impl<T: Send + 'static> Job<T> {
    pub(crate) fn start(
        work: impl FnOnce(&Arc<Status>, Give<'_, T>) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        let (sender, items) = mpsc::sync_channel(0);
        let status = Arc::new(Status::default());
        let shared = status.clone();
        let thread = thread::Builder::new().name("xcde".into()).spawn(move || {
            let give = |item: T| sender.send(Ok(Some(item))).map_err(|_| Failure::Enough);
            let outcome = shared.budget.run(|| work(&shared, &give));
            let raised = lock(&shared.raised).take();
            // Nobody waits for it if the caller has gone.
            let _ = sender.send(match (raised, outcome) {
                (Some(error), _) => Err(error.into()),
                (None, Ok(()) | Err(Failure::Enough)) => Ok(None),
                (None, Err(failure)) => Err(failure),
            });
        })?;
        Ok(Self { items: Some(items), status, thread })
    }

    /// `None` at the end, and after an error.
    pub(crate) fn next(&mut self, py: Python<'_>, progress: &mut Progress<'_>) -> Result<Option<T>> {
        let outcome = self.watch(py, progress);
        if outcome.is_err() {
            self.stop(py);
        }
        outcome
    }

    fn watch(&mut self, py: Python<'_>, progress: &mut Progress<'_>) -> Result<Option<T>> {
        loop {
            let item = py.detach(|| self.receive());
            for warning in self.take_warnings() {
                warning.warn(py)?;
            }
            py.check_signals()?;
            progress.show(&self.status)?;
            if let Some(item) = item {
                return item;
            }
        }
    }

    /// As [`Job::next`], for a thread that is not Python's. It must not ask for the GIL, whose holder may be waiting for it.
    pub(crate) fn next_unattached(&mut self) -> Result<Option<T>> {
        loop {
            let item = self.receive();
            let warnings = self.take_warnings();
            if !warnings.is_empty() {
                let warn_all = move |py: Python<'_>| warnings.iter().try_for_each(|warning| warning.warn(py));
                thread::Builder::new().spawn(move || {
                    Python::try_attach(|py| {
                        warn_all(py).unwrap_or_else(|error| error.write_unraisable(py, None))
                    })
                })?;
            }
            if let Some(item) = item {
                return item;
            }
        }
    }

    /// `None` if nothing comes within a tick.
    fn receive(&mut self) -> Option<Result<Option<T>>> {
        let Some(items) = &self.items else { return Some(Ok(None)) };
        let item = match items.recv_timeout(TICK) {
            Ok(item) => item,
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => {
                Err(Report::new("XcdeError", "internal error in the XCDE library").into())
            }
        };
        if !matches!(item, Ok(Some(_))) {
            self.items = None;
        }
        Some(item)
    }

    fn take_warnings(&self) -> Vec<Report> {
        std::mem::take(&mut lock(&self.status.warnings).waiting)
    }

    fn stop(&mut self, py: Python<'_>) {
        self.status.budget.cancel();
        self.items = None;
        let began = Instant::now();
        let thread = &self.thread;
        py.detach(|| {
            while !thread.is_finished() && began.elapsed() < GRACE {
                thread::sleep(Duration::from_millis(1));
            }
        });
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.status.budget.cancel();
    }
}

/// `label` says what its progress counts.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    label: &'static str,
    work: impl FnOnce(&Arc<Status>) -> Result<T> + Send + 'static,
) -> Result<T> {
    let mut job = Job::start(|status, give| give(work(status)?))?;
    let mut progress = Progress::new(py, label);
    let result = job.next(py, &mut progress)?;
    // A file object may have failed although the work has not.
    job.next(py, &mut progress)?;
    result.ok_or(Failure::Enough)
}

/// What one call shows. It is cleared when dropped.
pub(crate) struct Progress<'py> {
    py: Python<'py>,
    label: &'static str,
    due: Instant,
    display: Option<Bound<'py, PyAny>>,
}

impl<'py> Progress<'py> {
    pub(crate) fn new(py: Python<'py>, label: &'static str) -> Self {
        Self { py, label, due: Instant::now() + PROGRESS_DELAY, display: None }
    }

    fn show(&mut self, status: &Status) -> PyResult<()> {
        if Instant::now() < self.due {
            return Ok(());
        }
        self.due = Instant::now() + PROGRESS_INTERVAL;
        let display = match &self.display {
            Some(display) => display,
            None => {
                self.display.insert(self.py.import("xcde._progress")?.call_method1("Display", (self.label,))?)
            }
        };
        let done = status.done.load(Ordering::Relaxed);
        // A compressed source has more bytes than its file.
        let total = Some(status.total.load(Ordering::Relaxed)).filter(|&total| total > 0 && total >= done);
        display.call_method1("update", (done, total))?;
        Ok(())
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if let Some(Err(error)) = self.display.as_ref().map(|display| display.call_method0("close")) {
            error.write_unraisable(self.py, None);
        }
    }
}

/// Something that belongs to the process that made it. A forked child has its bytes without its threads or its locks, so
/// there it is neither used nor dropped.
pub(crate) struct Own<T> {
    value: Option<T>,
    process: u32,
}

impl<T> Own<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), process: std::process::id() }
    }

    pub(crate) fn into_inner(mut self) -> Option<T> {
        self.value.take_if(|_| self.process == std::process::id())
    }
}

impl<T> Drop for Own<T> {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.value.take());
        }
    }
}
