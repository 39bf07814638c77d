//! Work on several cores, with scoped threads.
//!
//! There is no pool, because the engine is embedded in C programs: no thread or allocation may
//! outlive the call that needed it. The units of work take far longer than starting a thread.

use std::num::NonZeroUsize;
use std::sync::{OnceLock, mpsc};
use std::thread;

/// How many threads a piece of work may use. With one, all runs on the caller's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(usize);

impl Threads {
    pub(crate) const ONE: Self = Self(1);

    /// `None` means one for each core.
    pub(crate) fn new(wanted: Option<NonZeroUsize>) -> Self {
        static CORES: OnceLock<usize> = OnceLock::new();
        Self(wanted.map_or_else(
            || *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from)),
            usize::from,
        ))
    }

    pub(crate) fn join<A, B: Send>(
        self,
        here: impl FnOnce() -> A,
        beside: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let mut beside = Some(beside);
        let mut second = None;
        let mut run_beside = || second = second.take().or_else(|| beside.take().map(|work| work()));
        let first = match self {
            Self::ONE => here(),
            _ => thread::scope(|scope| {
                let worker = thread::Builder::new().spawn_scoped(scope, &mut run_beside);
                let first = here();
                worker.into_iter().for_each(finish);
                first
            }),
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
        thread::scope(|scope| {
            let produce = &produce;
            let mut workers = Vec::new();
            let start = |lane: usize| {
                let (sender, receiver) = mpsc::sync_channel(2);
                let work = move || {
                    _ = (lane..count).step_by(lanes).try_for_each(|index| sender.send(produce(index)))
                };
                workers.extend(thread::Builder::new().spawn_scoped(scope, work));
                receiver
            };
            let receivers: Vec<_> = (0..lanes).map(start).collect();
            // A lane is closed from the start if the system refused its thread.
            let outcome = (0..count).try_for_each(|index| {
                consume(receivers[index % lanes].recv().unwrap_or_else(|_| produce(index)))
            });
            drop(receivers);
            workers.into_iter().for_each(finish);
            outcome
        })
    }
}

/// Unlike the end of a scope, this waits until the thread has freed its own storage.
fn finish(worker: thread::ScopedJoinHandle<'_, ()>) {
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_and_an_error_stops_the_work() {
        for threads in [1, 2, 7].map(Threads) {
            let mut seen = Vec::new();
            let consume = |square| (square < 2500).then(|| seen.push(square)).ok_or(square);
            assert_eq!(threads.ordered(usize::MAX, |index| index * index, consume), Err(2500));
            assert_eq!(seen, Vec::from_iter((0..50).map(|index| index * index)));
            assert_eq!(threads.join(|| 1, || 2), (1, 2));
        }
    }
}
