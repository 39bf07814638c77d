//! Limits on the time and memory of queries, and their cancellation.
//!
//! A [`Budget`] belongs to the thread for the length of [`Budget::run`], so it reaches the innermost
//! loops without being passed to them. They report their work to [`spend`], which looks at the clock
//! only now and then, and what they hold to [`afford`].

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// Units of work between two looks at the clock. A unit is about one token read.
const STRIDE: usize = 4096;

thread_local! {
    /// The units that may be spent before the next look at the clock.
    static CREDIT: Cell<usize> = const { Cell::new(0) };
    /// The calls to [`Budget::run`] in progress, outermost first. It is reached with `try_with`, since a query may run in
/// the destructor of another thread-local value.
    static RUNNING: RefCell<Vec<Running>> = const { RefCell::new(Vec::new()) };
    /// The least of their limits on memory.
    static MEMORY: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Stops searches, XPath, snippets and passages that take too long, hold too much or are no longer wanted.
///
/// A stopped call returns [`Error::OutOfTime`], [`Error::OutOfMemory`] or [`Error::Cancelled`], and the
/// document stays usable. Clones share their cancellation, so another thread can [`cancel`](Self::cancel).
///
/// ```no_run
/// use std::time::Duration;
/// use xcde_core::{Budget, Document};
///
/// let document = Document::open("novel.xml")?;
/// let query = "--word --xml_regexp .*ly".parse()?;
/// let budget = Budget::new().time(Duration::from_secs(2)).memory(64 << 20);
/// let hits = budget.run(|| document.count(&query))?;
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Budget {
    time: Option<Duration>,
    memory: Option<usize>,
    is_cancelled: Arc<AtomicBool>,
}

impl Budget {
    /// A budget without limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The longest that each [`run`](Self::run) may take.
    pub fn time(self, limit: Duration) -> Self {
        Self { time: Some(limit), ..self }
    }

    /// The most bytes of intermediate results that one query may hold. They are estimated, and the
    /// document's own caches are not among them.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Stops what runs under this budget or a clone of it, now and from now on. Unlike the limits, that goes for builds,
    /// extraction, verification and reading XML too. A build that is stopped leaves what was there.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether it or a clone of it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Applies the budget to the queries that `work` makes on this thread. Runs may nest, and then all
    /// their limits hold.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        Running { budget: self.clone(), began: Instant::now() }.apply(work)
    }
}

/// The budgets that one thread is under, for others that share its work.
pub(crate) struct Limits(Vec<Running>);

impl Limits {
    pub(crate) fn of_this_thread() -> Self {
        Self(RUNNING.try_with(|running| running.borrow().clone()).unwrap_or_default())
    }

    /// With only their cancellation, for work that the other limits are not about.
    pub(crate) fn cancellations() -> Self {
        let mut all = Self::of_this_thread();
        for running in &mut all.0 {
            running.budget.time = None;
            running.budget.memory = None;
        }
        all
    }

    pub(crate) fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        fn under<T>(budgets: &[Running], work: impl FnOnce() -> T) -> T {
            match budgets {
                [] => work(),
                [outer, inner @ ..] => outer.clone().apply(|| under(inner, work)),
            }
        }
        under(&self.0, work)
    }
}

#[derive(Clone)]
struct Running {
    budget: Budget,
    began: Instant,
}

impl Running {
    fn apply<T>(self, work: impl FnOnce() -> T) -> T {
        let outer_memory = MEMORY.get();
        MEMORY.set(outer_memory.min(self.budget.memory.unwrap_or(usize::MAX)));
        let _ = RUNNING.try_with(|running| running.borrow_mut().push(self));
        let _leave = Leave { outer_memory };
        // So that a budget that is already spent stops the very first step.
        CREDIT.set(0);
        work()
    }

    fn check(&self) -> Result<()> {
        if self.budget.is_cancelled() {
            return Err(Error::Cancelled);
        }
        match self.budget.time {
            Some(limit) if self.began.elapsed() >= limit => Err(Error::OutOfTime { limit }),
            _ => Ok(()),
        }
    }
}

/// Ends a run when it is dropped, even by a panic.
struct Leave {
    outer_memory: usize,
}

impl Drop for Leave {
    fn drop(&mut self) {
        let _ = RUNNING.try_with(|running| running.borrow_mut().pop());
        MEMORY.set(self.outer_memory);
    }
}

/// Reports some units of work.
#[inline]
pub(crate) fn spend(units: usize) -> Result<()> {
    match CREDIT.get().checked_sub(units) {
        Some(left) => {
            CREDIT.set(left);
            Ok(())
        }
        None => check(),
    }
}

/// Reports the bytes that the query holds.
#[inline]
pub(crate) fn afford(bytes: usize) -> Result<()> {
    let limit = MEMORY.get();
    if bytes > limit {
        return Err(Error::OutOfMemory { limit });
    }
    Ok(())
}

/// Looks at the clock now.
#[cold]
pub(crate) fn check() -> Result<()> {
    let checked = RUNNING.try_with(|running| running.borrow().iter().try_for_each(Running::check));
    let outcome = checked.unwrap_or(Ok(()));
    CREDIT.set(if outcome.is_ok() { STRIDE } else { 0 });
    outcome
}

/// For work that no limit is about, and that can only be cancelled.
pub(crate) fn heed_cancellation() -> Result<()> {
    let is_cancelled = |running: &Running| running.budget.is_cancelled();
    match RUNNING.try_with(|running| running.borrow().iter().any(is_cancelled)) {
        Ok(true) => Err(Error::Cancelled),
        Ok(false) | Err(_) => Ok(()),
    }
}
