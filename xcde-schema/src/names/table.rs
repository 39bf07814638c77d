//! The names of one schema. [`Names`] gives each a number, a [`Name`], so that the rest compares no text.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::label::Label;

/// A namespace and a local name that one schema mentions. In a DTD, a name as written is in no namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);

#[derive(Debug)]
struct Entry {
    namespace: Arc<str>,
    local: Arc<str>,
}

#[derive(Debug, Default)]
pub(crate) struct Names {
    entries: Vec<Entry>,
    /// By local name, which few namespaces share.
    by_local: HashMap<Arc<str>, SmallVec<[Name; 2]>>,
    namespaces: BTreeSet<Arc<str>>,
}

impl Names {
    pub(crate) fn intern(&mut self, namespace: &str, local: &str) -> Name {
        if let Some(known) = self.get(namespace, local) {
            return known;
        }
        let name = Name(self.entries.len() as u32);
        let local = Arc::<str>::from(local);
        let namespace = self.namespaces.get(namespace).cloned().unwrap_or_else(|| namespace.into());
        self.namespaces.insert(namespace.clone());
        self.by_local.entry(local.clone()).or_default().push(name);
        self.entries.push(Entry { namespace, local });
        name
    }

    #[inline]
    pub(crate) fn get(&self, namespace: &str, local: &str) -> Option<Name> {
        // An empty string points nowhere, on which a vectorised `memcmp` is very slow.
        let is_wanted =
            |known: &str| if namespace.is_empty() { known.is_empty() } else { known == namespace };
        self.by_local.get(local)?.iter().copied().find(|&name| is_wanted(self.namespace(name)))
    }

    #[inline]
    pub(crate) fn namespace(&self, name: Name) -> &str {
        &self.entries[name.0 as usize].namespace
    }

    pub(crate) fn local(&self, name: Name) -> &str {
        &self.entries[name.0 as usize].local
    }

    pub(crate) fn label(&self, name: Name) -> Label<'_> {
        Label { namespace: self.namespace(name), local: self.local(name) }
    }

    pub(crate) fn namespaces(&self) -> impl Iterator<Item = &str> {
        self.namespaces.iter().map(|namespace| &**namespace)
    }
}
