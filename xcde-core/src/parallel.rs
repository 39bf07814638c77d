//! Work on several cores, with scoped threads.
//!
//! There is no pool, because the engine is embedded in C programs: no thread or allocation may
//! outlive the call that needed it. The units of work take far longer than starting a thread.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::thread;

use crate::budget::Limits;

/// The results that a thread may have waiting: enough to keep it busy, and few enough to bound memory.
const RESULTS_AHEAD: usize = 4;

/// How many threads a piece of work may use. With one, all runs on the caller's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(usize);

impl Threads {
    pub(crate) const ONE: Self = Self(1);

    /// `None` means one for each core.
    pub(crate) fn new(wanted: Option<NonZeroUsize>) -> Self {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores = || *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
        Self(wanted.map_or_else(cores, usize::from))
    }

    pub(crate) fn count(self) -> usize {
        self.0
    }

    pub(crate) fn nonzero(self) -> NonZeroUsize {
        NonZeroUsize::new(self.0).unwrap_or(NonZeroUsize::MIN)
    }

    /// Runs `here` on this thread, and `beside` on another if there may be one.
    pub(crate) fn join<A, B: Send>(
        self,
        here: impl FnOnce() -> A,
        beside: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        // The thread only borrows the work, so that it is still ours if the system refuses a thread.
        let mut waiting = Some(beside);
        let limits = Limits::cancellations();
        let mut second = None;
        let mut run_beside = || {
            if let Some(work) = waiting.take() {
                second = Some(limits.run(work));
            }
        };
        let first = if self == Self::ONE {
            here()
        } else {
            thread::scope(|scope| {
                let worker = thread::Builder::new().spawn_scoped(scope, &mut run_beside);
                let first = here();
                if let Ok(worker) = worker {
                    finish(worker);
                }
                first
            })
        };
        // Does nothing if a thread has run it.
        run_beside();
        (first, second.expect("it has just been run"))
    }

    /// Runs `produce` on each of `0..count` and gives the results to `consume` in order, on this
    /// thread. Only a few results wait at a time.
    pub(crate) fn ordered<T: Send, E>(
        self,
        count: usize,
        produce: impl Fn(usize) -> T + Sync,
        mut consume: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let lanes = self.0.min(count);
        if lanes <= 1 {
            return (0..count).try_for_each(|index| consume(produce(index)));
        }
        let (tasks, queue) = mpsc::channel::<(usize, mpsc::SyncSender<T>)>();
        let queue = Mutex::new(queue);
        let take_task = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        let limits = Limits::cancellations();
        let work = || {
            while let Some((index, result)) = take_task() {
                if result.send(limits.run(|| produce(index))).is_err() {
                    break;
                }
            }
        };
        thread::scope(|scope| {
            let workers = Vec::from_iter(
                (0..lanes).filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok()),
            );
            // Each thread takes the next task when it is free, so a long one holds no other up.
            let mut waiting = VecDeque::new();
            let outcome = (0..count).try_for_each(|index| {
                for later in index + waiting.len()..count.min(index + RESULTS_AHEAD * workers.len()) {
                    let (sender, receiver) = mpsc::sync_channel(1);
                    let _ = tasks.send((later, sender));
                    waiting.push_back(receiver);
                }
                // There is none if the system refused every thread, or if the one that took it has panicked.
                let result = waiting.pop_front().and_then(|receiver| receiver.recv().ok());
                consume(result.unwrap_or_else(|| produce(index)))
            });
            // This is what stops the workers.
            drop((tasks, waiting));
            for worker in workers {
                finish(worker);
            }
            outcome
        })
    }
}

/// Unlike the end of a scope, this waits until the thread has freed its own storage.
fn finish(worker: thread::ScopedJoinHandle<'_, ()>) {
    if let Err(panic) = worker.join() {
        std::panic::resume_unwind(panic);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_and_an_error_stops_the_work() {
        for threads in [1, 2, 7].map(Threads) {
            let mut seen = Vec::new();
            let consume = |square| {
                if square >= 2500 {
                    return Err(square);
                }
                seen.push(square);
                Ok(())
            };
            assert_eq!(threads.ordered(usize::MAX, |index| index * index, consume), Err(2500));
            assert_eq!(seen, Vec::from_iter((0..50).map(|index| index * index)));
            assert_eq!(threads.join(|| 1, || 2), (1, 2));
        }
    }
}
