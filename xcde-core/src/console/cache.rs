//! The bounded cache of inflated blocks, members, windows and expansions.

use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

use lru::LruCache;

use crate::error::Result;

/// Roughly what an entry costs besides its contents: its node, its slot and its counts.
const OVERHEAD: usize = 128;

pub(crate) struct Cache<K, V> {
    state: Mutex<State<K, V>>,
    capacity: usize,
    weigh: fn(&V) -> usize,
    /// The one that made it.
    process: u32,
}

struct State<K, V> {
    /// Made on first use, so that opening a document allocates nothing here.
    entries: Option<LruCache<K, Arc<V>, foldhash::fast::RandomState>>,
    weight: usize,
}

impl<K: Hash + Eq, V> Cache<K, V> {
    pub(crate) fn new(process: u32, capacity: usize, weigh: fn(&V) -> usize) -> Self {
        Self { state: Mutex::new(State { entries: None, weight: 0 }), capacity, weigh, process }
    }

    /// After a fork, the thread that holds it may not be there to let go. So a child does without, and never waits.
    fn lock(&self) -> Option<MutexGuard<'_, State<K, V>>> {
        match self.state.try_lock() {
            Ok(state) => Some(state),
            Err(TryLockError::WouldBlock) if std::process::id() != self.process => None,
            Err(_) => Some(self.state.lock().unwrap_or_else(PoisonError::into_inner)),
        }
    }

    pub(super) fn has(&self, key: &K) -> bool {
        self.lock().is_some_and(|state| state.entries.as_ref().is_some_and(|entries| entries.contains(key)))
    }

    pub(super) fn weight(&self) -> usize {
        self.lock().map_or(0, |state| state.weight)
    }

    pub(crate) fn clear(&self) {
        if let Some(mut state) = self.lock() {
            *state = State { entries: None, weight: 0 };
        }
    }

    /// `load` runs unlocked. Two threads may both run it, which is better than either waiting.
    pub(crate) fn get(&self, key: K, load: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        if let Some(mut state) = self.lock()
            && let Some(value) = state.entries.as_mut().and_then(|entries| entries.get(&key))
        {
            return Ok(value.clone());
        }
        Ok(self.put(key, load()?))
    }

    pub(super) fn put(&self, key: K, value: V) -> Arc<V> {
        let value = Arc::new(value);
        let cost = |value: &V| (self.weigh)(value) + OVERHEAD;
        let Some(mut state) = self.lock() else { return value };
        let State { entries, weight } = &mut *state;
        let entries = entries.get_or_insert_with(|| LruCache::unbounded_with_hasher(Default::default()));
        *weight += cost(&value);
        if let Some(loaded_meanwhile) = entries.put(key, value.clone()) {
            *weight -= cost(&loaded_meanwhile);
        }
        // The newest stays even if it is too large alone.
        while *weight > self.capacity
            && entries.len() > 1
            && let Some((_, oldest)) = entries.pop_lru()
        {
            *weight -= cost(&oldest);
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_entry_goes_first() {
        let cache = Cache::new(std::process::id(), 2 * (1000 + OVERHEAD), |_| 1000);
        let get = |key, fresh| *cache.get(key, || Ok(fresh)).unwrap();
        assert_eq!([get(1, 'a'), get(2, 'b'), get(1, 'x'), get(3, 'c')], ['a', 'b', 'a', 'c']);
        assert_eq!([get(1, 'x'), get(2, 'y')], ['a', 'y']);
    }

    #[test]
    fn a_forked_child_does_not_wait_for_a_lock_that_it_inherited() {
        let parent = std::process::id() + 1;
        let cache = Cache::new(parent, 1000, |_: &u8| 1);
        std::mem::forget(cache.state.lock());
        assert_eq!(*cache.get("key", || Ok(7)).unwrap(), 7);
        assert!(!cache.has(&"key"));
    }
}
