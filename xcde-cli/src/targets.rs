//! A document or a collection that a command reads: first as a [`Target`], and then as an [`Index`].

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;
use xcde_core::{Collection, Document, Index};

use crate::hit_line::quote;

use crate::report::{self, Result};
use crate::unindexed::Unindexed;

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

impl Target {
    pub(crate) fn path(&self) -> &Path {
        match self {
            Self::Document(path) => path,
            Self::Unindexed(unindexed) => unindexed.path(),
            Self::Collection { folder, .. } => folder,
        }
    }

    pub(crate) fn open(&self) -> Result<Index> {
        let opened = self.open_quietly()?;
        if let Index::Document(document) = &opened {
            warn_if_stale(document);
        }
        Ok(opened)
    }

    /// For a target that is opened a second time, and has had its warning.
    pub(crate) fn open_quietly(&self) -> Result<Index> {
        match self {
            Self::Document(path) => Ok(Index::Document(Document::open(path)?)),
            Self::Unindexed(unindexed) => Ok(Index::Document(unindexed.open()?)),
            Self::Collection { folder, names } => {
                let mut collection = Collection::open(folder)?;
                if let Some(test) = names.clone() {
                    collection = collection.filter(move |name| test(name));
                }
                Ok(Index::Collection(collection))
            }
        }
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
pub(crate) fn side_by_side<T: Send>(targets: &[Target], work: impl Fn(&Target) -> T + Sync + Send) -> Vec<T> {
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
