//! A document or a collection that a command reads: first as a [`Target`], and then [`Opened`].

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;
use xcde_core::{Collection, Dictionary, Document, Hit, Query, TokenCounts};

use crate::hit_line::quote;
use crate::in_order::cores;
use crate::report::{self, Result};
use crate::unindexed::Unindexed;

/// Enough that a part with more than its share of the hits leaves no core idle for long.
const PARTS_PER_CORE: usize = 4;

pub(crate) type NameTest = Arc<dyn Fn(&Path) -> bool + Send + Sync>;

/// Not yet opened, so that thousands need not be open at once.
pub(crate) enum Target {
    Document(PathBuf),
    Unindexed(Box<Unindexed>),
    Collection {
        folder: PathBuf,
        /// Picks the documents to show, or `None` for all.
        names: Option<NameTest>,
    },
}

#[derive(Clone)]
pub(crate) enum Opened {
    Document(Document),
    Collection(Collection),
}

impl Target {
    pub(crate) fn path(&self) -> &Path {
        match self {
            Self::Document(path) => path,
            Self::Unindexed(unindexed) => unindexed.path(),
            Self::Collection { folder, .. } => folder,
        }
    }

    pub(crate) fn open(&self) -> Result<Opened> {
        let opened = self.open_quietly()?;
        if let Opened::Document(document) = &opened {
            warn_if_stale(document);
        }
        Ok(opened)
    }

    /// For a target that is opened a second time, and has had its warning.
    pub(crate) fn open_quietly(&self) -> Result<Opened> {
        match self {
            Self::Document(path) => Ok(Opened::Document(Document::open(path)?)),
            Self::Unindexed(unindexed) => Ok(Opened::Document(unindexed.open()?)),
            Self::Collection { folder, names } => {
                let mut collection = Collection::open(folder)?;
                if let Some(test) = names.clone() {
                    collection = collection.filter(move |name| test(name));
                }
                Ok(Opened::Collection(collection))
            }
        }
    }
}

impl Opened {
    /// Enough of them to keep all the cores busy.
    pub(crate) fn parts(&self) -> Result<Vec<Self>> {
        let Self::Collection(collection) = self else { return Ok(vec![self.clone()]) };
        let count = NonZeroUsize::new(PARTS_PER_CORE * cores()).unwrap_or(NonZeroUsize::MIN);
        Ok(collection.parts(count)?.into_iter().map(Self::Collection).collect())
    }

    pub(crate) fn count(&self, query: &Query) -> Result<u64> {
        Ok(match self {
            Self::Document(document) => document.count(query)?,
            Self::Collection(collection) => collection.count(query)?,
        })
    }

    pub(crate) fn frequencies(&self, dictionary: Dictionary) -> Result<HashMap<String, u64>> {
        Ok(match self {
            Self::Document(document) => document.frequencies(dictionary)?,
            Self::Collection(collection) => collection.frequencies(dictionary)?,
        })
    }

    pub(crate) fn count_tokens(&self, counts: &mut TokenCounts) -> Result<()> {
        match self {
            Self::Document(document) => counts.add_document(document)?,
            Self::Collection(collection) => counts.add_collection(collection)?,
        }
        Ok(())
    }

    pub(crate) fn verify(&self) -> Result<()> {
        match self {
            Self::Document(document) => document.verify()?,
            Self::Collection(collection) => collection.verify()?,
        }
        Ok(())
    }

    pub(crate) fn each_document(&self, mut visit: impl FnMut(&Document) -> Result<()>) -> Result<()> {
        match self {
            Self::Document(document) => visit(document)?,
            Self::Collection(collection) => {
                for document in collection.documents()? {
                    visit(&document?)?;
                }
            }
        }
        Ok(())
    }

    /// Visits at most `limit` hits.
    pub(crate) fn each_hit(
        &self,
        query: &Query,
        limit: u64,
        mut visit: impl FnMut(&Document, Hit) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Document(document) => {
                for hit in at_most(limit, document.search(query)?.detailed()) {
                    visit(document, hit?)?;
                }
            }
            Self::Collection(collection) => {
                for hit in at_most(limit, collection.search(query)?.detailed()) {
                    let (document, hit) = hit?;
                    visit(&document, hit)?;
                }
            }
        }
        Ok(())
    }
}

/// As `take`, for a limit that may not fit a `usize`.
pub(crate) fn at_most<T>(limit: u64, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    (0..limit).zip(items).map(|(_, item)| item)
}

/// Whether a path names a document by the header of its index.
pub(crate) fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "head")
}

/// Opens a document, with a warning if it is stale.
pub(crate) fn open_document(path: &Path) -> Result<Document> {
    let document = Document::open(path)?;
    warn_if_stale(&document);
    Ok(document)
}

pub(crate) fn warn_if_stale(document: &Document) {
    if let Some(source) = document.changed_source() {
        let source = quote(&source);
        report::warning(format_args!(
            "{source} has changed since its index was built; run `xcde build` again"
        ));
    }
}

/// The outcomes are in the order of the targets.
pub(crate) fn side_by_side<I: Sync, T: Send>(targets: &[I], work: impl Fn(&I) -> T + Sync + Send) -> Vec<T> {
    // This thread joins in, since waking one to wait for it would be much of a short search.
    static HAS_POOL: LazyLock<bool> =
        LazyLock::new(|| rayon::ThreadPoolBuilder::new().use_current_thread().build_global().is_ok());
    if targets.len() > 1 && *HAS_POOL {
        targets.par_iter().map(work).collect()
    } else {
        targets.iter().map(work).collect()
    }
}

/// Only the documents whose paths pass a test.
pub(crate) fn keep(targets: Vec<Target>, test: NameTest) -> Vec<Target> {
    let narrowed = |target: Target| match target {
        // It may have been named by its header. One that cannot be opened has been reported, or will be.
        Target::Document(ref path) => {
            test(Document::open(path).as_ref().map_or(path, Document::path)).then_some(target)
        }
        Target::Unindexed(_) => test(target.path()).then_some(target),
        Target::Collection { folder, names } => {
            let test = test.clone();
            let root = folder.clone();
            let is_kept = move |name: &Path| {
                names.as_ref().is_none_or(|earlier| earlier(name)) && test(&root.join(name))
            };
            Some(Target::Collection { folder, names: Some(Arc::new(is_kept)) })
        }
    };
    targets.into_iter().filter_map(narrowed).collect()
}
