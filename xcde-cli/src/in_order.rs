//! Jobs that print, run side by side, with their output in the order in which they were given.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::thread;

use crate::report::Result;

/// Output is handed over in pieces of about this size.
const PIECE: usize = 64 << 10;
/// A job that is so many pieces ahead of its turn waits, which bounds memory.
const PIECES_AHEAD: usize = 64;
/// The jobs that may be unfinished for each thread: enough that a slow one leaves none idle.
const JOBS_PER_THREAD: usize = 4;

pub(crate) fn cores() -> usize {
    static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

pub(crate) enum Piece<T> {
    Bytes(Vec<u8>),
    Other(T),
}

/// The sending end of one thread's output. Once nobody reads it, it fails as a closed pipe does.
pub(crate) struct Outlet<T> {
    sender: SyncSender<Piece<T>>,
    buffer: Vec<u8>,
}

impl<T> Outlet<T> {
    pub(crate) fn new() -> (Self, Receiver<Piece<T>>) {
        let (sender, receiver) = mpsc::sync_channel(PIECES_AHEAD);
        (Self { sender, buffer: Vec::new() }, receiver)
    }

    /// It comes after all that has been written.
    pub(crate) fn send(&mut self, other: T) -> io::Result<()> {
        self.flush()?;
        self.sender.send(Piece::Other(other)).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl<T> Write for Outlet<T> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() >= PIECE {
            self.flush()?;
            self.buffer.reserve(PIECE + PIECE / 4);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let piece = Piece::Bytes(std::mem::take(&mut self.buffer));
        self.sender.send(piece).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

/// Writes what comes before the next thing that is not output, and gives that.
pub(crate) fn copy_until_other<T>(receiver: &Receiver<Piece<T>>, out: &mut dyn Write) -> io::Result<T> {
    loop {
        match receiver.recv().expect("a thread that prints has panicked") {
            Piece::Bytes(bytes) => out.write_all(&bytes)?,
            Piece::Other(other) => return Ok(other),
        }
    }
}

type Job<T> = Box<dyn FnOnce(&mut dyn Write) -> Result<T> + Send>;
type Task<T> = (Job<T>, Outlet<Result<T>>);

/// Jobs come in groups, such as those of one collection. When one fails, the rest of its group print nothing.
pub(crate) struct InOrder<T> {
    /// The latest job and its group. If it turns out to be the only one, it needs no thread.
    held: Option<(Job<T>, usize)>,
    started: VecDeque<(Receiver<Piece<Result<T>>>, usize)>,
    workers: Option<Workers<T>>,
    failed_group: Option<usize>,
    /// Of the jobs whose output has been written, for the caller to take.
    pub outcomes: Vec<Result<T>>,
}

struct Workers<T> {
    tasks: Sender<Task<T>>,
    /// Fewer than the cores if the system refused some.
    count: usize,
}

impl<T: Send + 'static> Workers<T> {
    fn start() -> Self {
        let (tasks, queue) = mpsc::channel::<Task<T>>();
        let queue = Arc::new(Mutex::new(queue));
        let spawn = |_: &usize| {
            let queue = queue.clone();
            let next = move || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
            let work = move || {
                while let Some((job, mut outlet)) = next() {
                    let outcome = job(&mut outlet);
                    // Nobody waits for it if the command has ended.
                    let _ = outlet.send(outcome);
                }
            };
            thread::Builder::new().spawn(work).is_ok()
        };
        let cores = cores();
        Self { tasks, count: if cores > 1 { (0..cores).filter(spawn).count() } else { 0 } }
    }
}

impl<T: Send + 'static> InOrder<T> {
    pub(crate) fn new() -> Self {
        Self { held: None, started: VecDeque::new(), workers: None, failed_group: None, outcomes: Vec::new() }
    }

    pub(crate) fn add(
        &mut self,
        group: usize,
        job: impl FnOnce(&mut dyn Write) -> Result<T> + Send + 'static,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let earlier = self.held.replace((Box::new(job), group));
        earlier.map_or(Ok(()), |(job, group)| self.start(job, group, out))
    }

    /// Waits for all the jobs so far.
    pub(crate) fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        match self.held.take() {
            Some((job, group)) if self.started.is_empty() => self.run_here(job, group, out),
            Some((job, group)) => self.start(job, group, out)?,
            None => {}
        }
        self.leave_unfinished(0, out)
    }

    fn start(&mut self, job: Job<T>, group: usize, out: &mut dyn Write) -> io::Result<()> {
        let workers = self.workers.get_or_insert_with(Workers::start);
        if workers.count == 0 || self.failed_group == Some(group) {
            self.run_here(job, group, out);
            return Ok(());
        }
        let (outlet, receiver) = Outlet::new();
        workers.tasks.send((job, outlet)).expect("a thread that prints has panicked");
        self.started.push_back((receiver, group));
        let most = JOBS_PER_THREAD * workers.count;
        self.leave_unfinished(most, out)
    }

    fn run_here(&mut self, job: Job<T>, group: usize, out: &mut dyn Write) {
        if self.failed_group != Some(group) {
            self.record(job(out), group);
        }
    }

    fn leave_unfinished(&mut self, most: usize, out: &mut dyn Write) -> io::Result<()> {
        while self.started.len() > most
            && let Some((receiver, group)) = self.started.pop_front()
        {
            if self.failed_group != Some(group) {
                self.record(copy_until_other(&receiver, out)?, group);
            }
        }
        Ok(())
    }

    fn record(&mut self, outcome: Result<T>, group: usize) {
        if outcome.is_err() {
            self.failed_group = Some(group);
        }
        self.outcomes.push(outcome);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Failure;

    #[test]
    fn output_keeps_its_order_and_a_failure_ends_only_its_group() {
        let text =
            |number: usize| format!("{number} ").repeat(if number.is_multiple_of(7) { 100_000 } else { 1 });
        let mut jobs = InOrder::new();
        let mut out = Vec::new();
        for number in 0..100 {
            let job = move |out: &mut dyn Write| {
                out.write_all(text(number).as_bytes())?;
                if number == 23 { Err(Failure::Message("damaged".into())) } else { Ok(number) }
            };
            jobs.add(number / 20, job, &mut out).unwrap();
        }
        jobs.finish(&mut out).unwrap();
        assert!(out == (0..24).chain(40..100).map(text).collect::<String>().as_bytes());
        let outcomes = Vec::from_iter(jobs.outcomes.into_iter().map(Result::ok));
        assert_eq!(outcomes, Vec::from_iter((0..23).map(Some).chain([None]).chain((40..100).map(Some))));
    }
}
