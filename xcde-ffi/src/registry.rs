//! The state behind each initialised console, found by the console's address.
//!
//! C programs declare consoles uninitialised, so their bytes can tell us nothing and are never read.
//! The calls that walk a document cannot afford a shared lock, so each thread remembers its own
//! [`Reader`] for the consoles it used last.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tempfile::NamedTempFile;
use xcde_core::{Collection, Dictionary, Document, Reader};

use crate::boundary::{Result, fail};
use crate::types::XCDE_Console_Type;

/// The consoles for which one thread keeps a reader.
const REMEMBERED: usize = 16;

/// Only its own thread locks it, until finalising empties it. So that frees everything at once, even
/// for a thread that never calls again.
type ThreadReader = Mutex<Option<Reader>>;

static CONSOLES: Mutex<BTreeMap<usize, Arc<Console>>> = Mutex::new(BTreeMap::new());

thread_local! {
    /// By address, the most recently added last.
    static READERS: RefCell<Vec<(usize, Arc<ThreadReader>)>> = const { RefCell::new(Vec::new()) };
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) enum Target {
    Document(Document),
    Collection(Collection),
}

pub(crate) struct Console {
    pub target: Target,
    dictionaries: [Mutex<DictionaryState>; 3],
    readers: Mutex<Vec<Weak<ThreadReader>>>,
}

/// What the classic calls 14, 15, 18 and 19 depend on.
#[derive(Default)]
pub(crate) struct DictionaryState {
    pub decompressed: bool,
    pub searched: bool,
    pub file: Option<NamedTempFile>,
}

impl Console {
    pub(crate) fn document(&self) -> Result<&Document> {
        match &self.target {
            Target::Document(document) => Ok(document),
            Target::Collection(_) => {
                fail("the console is on a collection, and this call needs one of its documents")
            }
        }
    }

    pub(crate) fn collection(&self) -> Result<&Collection> {
        match &self.target {
            Target::Collection(collection) => Ok(collection),
            Target::Document(_) => fail("the console is not on a collection"),
        }
    }

    /// The document that a hit names.
    pub(crate) fn document_by_number(&self, number: u64) -> Result<Document> {
        match &self.target {
            Target::Document(document) => Ok(document.clone()),
            Target::Collection(collection) => collection
                .document_by_number(number)?
                .map_or_else(|| fail(format_args!("no document has the number {number}")), Ok),
        }
    }

    pub(crate) fn dictionary(&self, dictionary: Dictionary) -> MutexGuard<'_, DictionaryState> {
        lock(&self.dictionaries[dictionary as usize])
    }
}

/// A console as C passes it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct ConsolePointer(*mut XCDE_Console_Type);

impl ConsolePointer {
    fn address(self) -> Result<usize> {
        if self.0.is_null() { fail("the console is null") } else { Ok(self.0.addr()) }
    }

    pub(crate) fn is_initialized(self) -> Result<bool> {
        Ok(lock(&CONSOLES).contains_key(&self.address()?))
    }

    pub(crate) fn initialize(self, target: Target) -> Result<()> {
        let address = self.address()?;
        let mut consoles = lock(&CONSOLES);
        if consoles.contains_key(&address) {
            return fail("the console is already initialised");
        }
        consoles.insert(
            address,
            Arc::new(Console { target, dictionaries: Default::default(), readers: Mutex::default() }),
        );
        Ok(())
    }

    pub(crate) fn finalize(self) -> Result<()> {
        let address = self.address()?;
        let mut consoles = lock(&CONSOLES);
        let Some(console) = consoles.remove(&address) else { return not_initialized() };
        if consoles.is_empty() {
            // An emptied map keeps a node, which a leak checker would report.
            consoles.clear();
        }
        for reader in lock(&console.readers).iter().filter_map(Weak::upgrade) {
            lock(&reader).take();
        }
        // The files are unmapped outside the lock.
        drop(consoles);
        Ok(())
    }

    /// It stays usable even if the console is finalised meanwhile, as a callback may do.
    pub(crate) fn get(self) -> Result<Arc<Console>> {
        lock(&CONSOLES).get(&self.address()?).cloned().map_or_else(not_initialized, Ok)
    }

    pub(crate) fn document(self) -> Result<Document> {
        self.get()?.document().cloned()
    }

    /// Runs a short step with this thread's reader. The step must not call back into C.
    #[inline]
    pub(crate) fn read<T>(self, mut step: impl FnMut(&mut Reader) -> Result<T>) -> Result<T> {
        let remembered = READERS.try_with(|readers| {
            let readers = readers.borrow();
            let (_, reader) = readers.iter().rfind(|(address, _)| *address == self.0.addr())?;
            lock(reader).as_mut().map(&mut step)
        });
        match remembered {
            Ok(Some(outcome)) => outcome,
            _ => self.read_anew(&mut step),
        }
    }

    #[cold]
    fn read_anew<T>(self, step: &mut dyn FnMut(&mut Reader) -> Result<T>) -> Result<T> {
        let address = self.address()?;
        // Under the registry's lock, so that finalising cannot miss the new reader.
        let consoles = lock(&CONSOLES);
        let Some(console) = consoles.get(&address) else { return not_initialized() };
        let mut reader = console.document()?.reader();
        let shared = Arc::new(Mutex::new(Some(reader.clone())));
        let mut known = lock(&console.readers);
        known.retain(|reader| reader.strong_count() > 0);
        known.push(Arc::downgrade(&shared));
        drop(known);
        drop(consoles);
        // This fails only in an exit handler, which then goes without.
        let _ = READERS.try_with(|readers| {
            let mut readers = readers.borrow_mut();
            readers.retain(|(_, reader)| lock(reader).is_some());
            if readers.len() == REMEMBERED {
                readers.remove(0);
            }
            readers.push((address, shared));
        });
        step(&mut reader)
    }
}

fn not_initialized<T>() -> Result<T> {
    fail("the console is not initialised")
}
