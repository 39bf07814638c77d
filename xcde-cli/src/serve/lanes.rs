//! Bounds on the engine's work.
//!
//! Every query first gets a moment in the quick lane. One that needs more starts again in the slow lane,
//! with the whole time limit. So costly queries only ever wait for each other.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use http_body_util::channel::{Channel, Sender};
use hyper::body::Bytes;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use xcde_core::Budget;

use super::refusal::{Answer, OUT_OF_TIME, Refusal};

const QUICK: Duration = Duration::from_millis(250);
/// Queries that may be in the slow lane or waiting for it.
const SLOW_QUEUE: usize = 128;
const TRANSFERS: usize = 8;
/// An export may take this many times as long as a query.
const TRANSFER_TIME: u32 = 60;
const CHUNK: usize = 64 << 10;

pub(super) struct Lanes {
    pub time: Duration,
    memory: usize,
    quick: Arc<Semaphore>,
    slow: Arc<Semaphore>,
    slow_queue: Semaphore,
    transfers: Arc<Semaphore>,
}

/// Cancels the work of a request whose client has gone.
struct Abandon(Budget);

impl Drop for Abandon {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Lanes {
    pub(super) fn new(time: Duration, memory: usize) -> Self {
        let width = std::thread::available_parallelism().map_or(1, usize::from).max(4);
        let lane = |width: usize| Arc::new(Semaphore::new(width));
        let slow_queue = Semaphore::new(SLOW_QUEUE);
        Self { time, memory, quick: lane(width), slow: lane(width), slow_queue, transfers: lane(TRANSFERS) }
    }

    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl Fn() -> Answer<T> + Send + Sync + 'static,
    ) -> Answer<T> {
        let work = Arc::new(work);
        match self.attempt(&self.quick, QUICK.min(self.time), work.clone()).await {
            Err(refusal) if refusal.code == OUT_OF_TIME && self.time > QUICK => {
                let _place = self.slow_queue.try_acquire().map_err(|_| Refusal::busy())?;
                self.attempt(&self.slow, self.time, work).await
            }
            outcome => outcome,
        }
    }

    async fn enter(&self, lane: &Arc<Semaphore>) -> Answer<OwnedSemaphorePermit> {
        // Long enough for those who are in the lane now to be stopped.
        let patience = self.time + Duration::from_secs(5);
        let permit = tokio::time::timeout(patience, lane.clone().acquire_owned()).await;
        permit.ok().and_then(Result::ok).ok_or_else(Refusal::busy)
    }

    async fn attempt<T: Send + 'static>(
        &self,
        lane: &Arc<Semaphore>,
        time: Duration,
        work: Arc<impl Fn() -> Answer<T> + Send + Sync + 'static>,
    ) -> Answer<T> {
        let permit = self.enter(lane).await?;
        let budget = Budget::new().time(time).memory(self.memory);
        let _abandon = Abandon(budget.clone());
        let task = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            budget.run(&*work)
        });
        task.await.map_err(|error| Refusal::failed(error.to_string()))?
    }

    /// A body that `work` writes as fast as the client reads it. If it fails, the connection is broken
    /// off, so that no part is taken for the whole.
    pub(super) async fn stream(
        &self,
        work: impl FnOnce(&mut dyn Write) -> Answer<()> + Send + 'static,
    ) -> Answer<Channel<Bytes, io::Error>> {
        let permit = self.enter(&self.transfers).await?;
        let (sender, body) = Channel::new(2);
        let budget = Budget::new().time(self.time * TRANSFER_TIME).memory(self.memory);
        let mut pipe = Pipe { sender, runtime: Handle::current(), held: Vec::new() };
        tokio::task::spawn_blocking(move || {
            let _permit = permit;
            if let Err(refusal) = budget.run(|| work(&mut pipe)).and_then(|()| Ok(pipe.send()?)) {
                pipe.sender.abort(io::Error::other(refusal.message));
            }
        });
        Ok(body)
    }
}

/// It always holds back the last write, so a check at the very end can still spoil the body.
struct Pipe {
    sender: Sender<Bytes, io::Error>,
    runtime: Handle,
    held: Vec<u8>,
}

impl Pipe {
    fn send(&mut self) -> io::Result<()> {
        let sent = self.runtime.block_on(self.sender.send_data(std::mem::take(&mut self.held).into()));
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.held.len() >= CHUNK && !bytes.is_empty() {
            self.send()?;
        }
        self.held.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
