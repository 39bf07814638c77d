//! The state behind each initialised console, found by the console's address.
//!
//! C programs declare consoles uninitialised, so their bytes can tell us nothing and are never read. A
//! [`ConsolePointer`] is only the key to a [`Console`], which has the [`Index`] that it was opened on.
//!
//! The calls that walk a document cannot afford a shared lock, so each thread remembers its own
//! [`Reader`] for the consoles it used last.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tempfile::NamedTempFile;
use xcde_core::{Collection, Dictionary, Document, Index, Reader};

use crate::boundary::{Result, fail};
use crate::types::XCDE_Console_Type;

/// The consoles for which one thread keeps a reader. They are few, since each call searches them in turn.
const MAX_REMEMBERED: usize = 16;

/// Only its own thread locks it, until finalising empties it. So that frees everything at once, even
/// for a thread that never calls again.
type ThreadReader = Mutex<Option<Reader>>;

/// A thread's reader for one console.
struct Remembered {
    address: usize,
    reader: Arc<ThreadReader>,
}

/// By address.
static CONSOLES: Mutex<BTreeMap<usize, Arc<Console>>> = Mutex::new(BTreeMap::new());

thread_local! {
    /// The most recently added last.
    static READERS: RefCell<Vec<Remembered>> = const { RefCell::new(Vec::new()) };
}

/// A panic fails only the call that it happens in, so a poisoned lock is taken all the same.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Console {
    pub target: Index,
    /// It is compiled when a hit is first cited.
    pub citations: std::sync::OnceLock<xcde_core::CatalogConfig>,
    dictionaries: [Mutex<DictionaryState>; Dictionary::ALL.len()],
    /// Those of all threads, for finalising to empty.
    readers: Mutex<Vec<Weak<ThreadReader>>>,
}

/// The 2002 library unpacked a dictionary to a temporary file before use. This is what is needed to give
/// the same file, and the same errors for calls out of order.
#[derive(Default)]
pub(crate) struct DictionaryState {
    pub was_decompressed: bool,
    pub was_searched: bool,
    /// It is written when first asked for.
    pub plain_file: Option<NamedTempFile>,
}

impl DictionaryState {
    pub(crate) fn expect_used(&self) -> Result<()> {
        if self.was_decompressed || self.was_searched {
            return Ok(());
        }
        fail("the dictionary was neither decompressed nor searched")
    }
}

impl Console {
    pub(crate) fn document(&self) -> Result<&Document> {
        match &self.target {
            Index::Document(document) => Ok(document),
            Index::Collection(_) => {
                fail("the console is on a collection, and this call needs one of its documents")
            }
        }
    }

    pub(crate) fn collection(&self) -> Result<&Collection> {
        match &self.target {
            Index::Collection(collection) => Ok(collection),
            Index::Document(_) => fail("the console is not on a collection"),
        }
    }

    /// The document that a hit names.
    pub(crate) fn document_by_number(&self, number: u64) -> Result<Document> {
        match &self.target {
            Index::Document(document) => Ok(document.clone()),
            Index::Collection(collection) => match collection.document_by_number(number)? {
                Some(document) => Ok(document),
                None => fail(format_args!("no document has the number {number}")),
            },
        }
    }

    pub(crate) fn dictionary(&self, dictionary: Dictionary) -> MutexGuard<'_, DictionaryState> {
        lock(&self.dictionaries[dictionary as usize])
    }

    /// Adds a thread's reader to those that finalising empties, and drops any that no thread has kept.
    fn track(&self, reader: &Arc<ThreadReader>) {
        let mut readers = lock(&self.readers);
        readers.retain(|reader| reader.strong_count() > 0);
        readers.push(Arc::downgrade(reader));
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

    pub(crate) fn initialize(self, target: Index) -> Result<()> {
        let address = self.address()?;
        let mut consoles = lock(&CONSOLES);
        if consoles.contains_key(&address) {
            return fail("the console is already initialised");
        }
        let console = Console {
            target,
            citations: Default::default(),
            dictionaries: Default::default(),
            readers: Mutex::default(),
        };
        consoles.insert(address, Arc::new(console));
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
            *lock(&reader) = None;
        }
        // The lock goes before `console` does, so that the files are unmapped outside it.
        drop(consoles);
        Ok(())
    }

    /// It stays usable even if the console is finalised meanwhile, as a callback may do.
    pub(crate) fn get(self) -> Result<Arc<Console>> {
        let address = self.address()?;
        match lock(&CONSOLES).get(&address) {
            Some(console) => Ok(console.clone()),
            None => not_initialized(),
        }
    }

    pub(crate) fn document(self) -> Result<Document> {
        self.get()?.document().cloned()
    }

    /// Runs a short step with this thread's reader. The step must not call back into C.
    #[inline]
    pub(crate) fn read<T>(self, mut step: impl FnMut(&mut Reader) -> Result<T>) -> Result<T> {
        let attempt = READERS.try_with(|readers| {
            let readers = readers.borrow();
            let remembered = readers.iter().rfind(|remembered| remembered.address == self.0.addr())?;
            let mut reader = lock(&remembered.reader);
            Some(step(reader.as_mut()?))
        });
        match attempt {
            Ok(Some(outcome)) => outcome,
            // The thread has no reader for this address, or finalising has emptied it.
            Ok(None) | Err(_) => self.read_anew(&mut step),
        }
    }

    #[cold]
    fn read_anew<T>(self, step: &mut dyn FnMut(&mut Reader) -> Result<T>) -> Result<T> {
        let address = self.address()?;
        // Under the registry's lock, so that finalising cannot miss the new reader.
        let consoles = lock(&CONSOLES);
        let Some(console) = consoles.get(&address) else { return not_initialized() };
        let mut reader = console.document()?.reader();
        let kept = Arc::new(Mutex::new(Some(reader.clone())));
        console.track(&kept);
        drop(consoles);

        remember(Remembered { address, reader: kept });
        step(&mut reader)
    }
}

/// Keeps a reader for this thread, in place of any that were emptied and, if need be, of the oldest.
fn remember(new: Remembered) {
    // This fails only in an exit handler, which then goes without.
    let _ = READERS.try_with(|readers| {
        let mut readers = readers.borrow_mut();
        readers.retain(|remembered| lock(&remembered.reader).is_some());
        if readers.len() == MAX_REMEMBERED {
            readers.remove(0);
        }
        readers.push(new);
    });
}

fn not_initialized<T>() -> Result<T> {
    fail("the console is not initialised")
}
