//! Where a call leaves its working state for the thread's next call.
//!
//! Hits come in document order, and each is shown by calls of its own. So what one has decoded is mostly what the next
//! needs. The state belongs to the index and not to the thread, because no allocation may outlive a document.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use crate::parallel::Threads;

/// Calls nest this deep, as when a citation reads a heading.
const DEPTH: usize = 2;

/// It has a cache line to itself, so that threads do not slow each other.
#[repr(align(128))]
struct Slot<T>(Mutex<Vec<T>>);

/// It only saves time, so no thread waits for it.
pub(super) struct Shelf<T>(OnceLock<Box<[Slot<T>]>>);

impl<T: Default> Shelf<T> {
    pub(super) fn new() -> Self {
        Self(OnceLock::new())
    }

    #[inline]
    pub(super) fn take(&self) -> T {
        self.0.get().and_then(|slots| own(slots).try_lock().ok()?.pop()).unwrap_or_default()
    }

    #[inline]
    pub(super) fn leave(&self, state: T) {
        // One more than the cores, for the thread that hands out their work.
        let slots =
            self.0.get_or_init(|| (0..=Threads::new(None).count()).map(|_| Slot(Mutex::default())).collect());
        if let Ok(mut left) = own(slots).try_lock()
            && left.len() < DEPTH
        {
            left.push(state);
        }
    }

    pub(super) fn clear(&self) {
        for slot in self.0.get().into_iter().flatten() {
            if let Ok(mut left) = slot.0.try_lock() {
                left.clear();
            }
        }
    }

    #[inline]
    pub(super) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let mut state = self.take();
        let result = work(&mut state);
        self.leave(state);
        result
    }
}

#[inline]
fn own<T>(slots: &[Slot<T>]) -> &Mutex<Vec<T>> {
    static THREADS_SEEN: AtomicUsize = AtomicUsize::new(0);
    thread_local! {
        static NUMBER: usize = THREADS_SEEN.fetch_add(1, Ordering::Relaxed);
    }
    &slots[NUMBER.with(|number| *number) % slots.len()].0
}
