//! [`Index`]: a document or a collection, for a program that treats them alike.

use std::collections::HashMap;
use std::path::Path;

use super::reader::Collection;
use crate::console::{self, Document, Home};
use crate::error::{Error, Result};
use crate::format::layout::Kind;
use crate::format::store::Tolerance;
use crate::search::{self, AttributeCondition, Query, local_name};
use crate::snippet::Hit;
use crate::temporal::{self, TemporalHit, TemporalQuery, TimeIndexReport, TimeProfile};
use crate::text::matcher::KeyRange;
use crate::units::Dictionary;

type Items<'a, T> = Box<dyn Iterator<Item = Result<T>> + 'a>;

/// An open document or collection. Each method does what the one of its name does for those.
///
/// ```no_run
/// let index = xcde_core::Index::open("library")?;
/// index.each_hit(&"--word lighthouse".parse()?, u64::MAX, |document, hit| {
///     println!("{}", document.hit_concordance(&hit, 5)?.right);
///     Ok::<(), xcde_core::Error>(())
/// })?;
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub enum Index {
    /// It may be a member of a collection.
    Document(Document),
    /// It may be a view of some of its documents.
    Collection(Collection),
}

impl Index {
    /// A folder is taken for a collection, and any other path for a document.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            Ok(Self::Collection(Collection::open(path)?))
        } else {
            Ok(Self::Document(super::open_document(path, Tolerance::Strict)?))
        }
    }

    /// The path by which it is opened.
    pub fn path(&self) -> &Path {
        match self {
            Self::Document(document) => &document.paths().full,
            Self::Collection(collection) => collection.path(),
        }
    }

    /// A few bytes that say what it is now, for [`Index::open_snapshot`] in another process. A view's filter is not among
    /// them. There are none for what [`Document::read`] gives.
    pub fn snapshot(&self) -> Option<Vec<u8>> {
        match self {
            Self::Document(document) if matches!(document.index().home, Home::Nowhere(_)) => None,
            Self::Document(document) => Some(document.store().id.to_le_bytes().into()),
            Self::Collection(collection) => Some(collection.snapshot.manifest.to_bytes()),
        }
    }

    /// Opens it as it was. That fails with [`Error::Changed`] once a rebuild or a merge has deleted some of those files.
    pub fn open_snapshot(path: impl AsRef<Path>, snapshot: &[u8]) -> Result<Self> {
        let path = path.as_ref();
        let Ok(id) = snapshot.try_into().map(u128::from_le_bytes) else {
            return Ok(Self::Collection(Collection::open_earlier(path, snapshot)?));
        };
        let document = super::open_document(path, Tolerance::Strict)?;
        if document.store().id != id {
            return Err(Error::Changed { path: path.to_owned() });
        }
        Ok(Self::Document(document))
    }

    /// Its documents, in the order of their names.
    pub fn documents(&self) -> Result<Items<'_, Document>> {
        Ok(match self {
            Self::Document(document) => Box::new(std::iter::once(Ok(document.clone()))),
            Self::Collection(collection) => Box::new(collection.documents()?),
        })
    }

    /// Visits those.
    pub fn each_document<E: From<Error>>(
        &self,
        mut visit: impl FnMut(&Document) -> Result<(), E>,
    ) -> Result<(), E> {
        self.documents()?.try_for_each(|document| visit(&document?))
    }

    /// Visits at most `limit` hits, each with the reading in which it matched.
    pub fn each_hit<E: From<Error>>(
        &self,
        query: &Query,
        limit: u64,
        mut visit: impl FnMut(&Document, Hit) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Self::Document(document) => {
                for (_, hit) in (0..limit).zip(search::Hits::new(document, query)?.detailed()) {
                    visit(document, hit?)?;
                }
            }
            Self::Collection(collection) => {
                for (_, found) in (0..limit).zip(collection.search(query)?.detailed()) {
                    let (document, hit) = found?;
                    visit(&document, hit)?;
                }
            }
        }
        Ok(())
    }

    /// Runs `work` on each of a collection's [parts](Collection::parts), on all the cores, and gives the results in order.
    /// A document is one part.
    pub fn map_parts<T: Send, E: From<Error> + Send>(
        &self,
        work: impl Fn(&Self) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        match self {
            Self::Document(_) => Ok(vec![work(self)?]),
            Self::Collection(collection) => {
                collection.map_parts(|part| work(&Self::Collection(part.clone())))
            }
        }
    }

    /// The number of hits.
    pub fn count(&self, query: &Query) -> Result<u64> {
        match self {
            Self::Document(document) => search::count(document, query),
            Self::Collection(collection) => collection.count(query),
        }
    }

    /// How often each element name, attribute or word occurs.
    pub fn frequencies(&self, dictionary: Dictionary) -> Result<HashMap<String, u64>> {
        match self {
            Self::Document(document) => console::frequencies(document, dictionary),
            Self::Collection(collection) => collection.frequencies(dictionary),
        }
    }

    /// Whether an element has this name, with or without its prefix. If not, a query that names it has a slip. It looks only
    /// in the dictionaries, so another document of the same files counts too.
    pub fn knows_element(&self, name: &str) -> Result<bool> {
        self.any_view(|view| {
            Ok(!console::find(view, Kind::Tag, &KeyRange::ALL, |tag| tag == name || local_name(tag) == name)?
                .is_empty())
        })
    }

    /// The same for the whole name of an attribute.
    pub fn knows_attribute(&self, name: &str) -> Result<bool> {
        let condition = AttributeCondition::named(name);
        self.any_view(|view| Ok(!search::find_attributes(view, &condition)?.is_empty()))
    }

    /// Checks all of it.
    pub fn verify(&self) -> Result<()> {
        match self {
            Self::Document(document) => console::verify(document),
            Self::Collection(collection) => collection.verify(),
        }
    }

    /// Each document that has hits for a temporal query, with those. An [`Error::Time`] is about one document, and the
    /// others follow it.
    pub fn temporal_search<'a>(
        &'a self,
        query: &'a TemporalQuery,
    ) -> Result<Items<'a, (Document, Vec<TemporalHit>)>> {
        Ok(match self {
            Self::Document(document) => {
                let found = temporal::search(document, query).map(|hits| (document.clone(), hits));
                let is_empty = found.as_ref().is_ok_and(|(_, hits)| hits.is_empty());
                Box::new((!is_empty).then_some(found).into_iter())
            }
            Self::Collection(collection) => Box::new(collection.temporal_search(query)?),
        })
    }

    /// Writes the time index. With `only_missing`, one that is there for this profile is kept.
    pub fn index_times(&self, profile: &TimeProfile, only_missing: bool) -> Result<TimeIndexReport> {
        match self {
            Self::Document(document) if only_missing && temporal::has_time_index(document, profile)? => {
                Ok(TimeIndexReport::default())
            }
            Self::Document(document) => temporal::index_times(document, profile),
            Self::Collection(collection) => collection.index_times(profile, only_missing),
        }
    }

    /// Whether it has any of a profile's markup.
    pub fn has_times(&self, profile: &TimeProfile) -> Result<bool> {
        self.any_view(|view| temporal::has_times(view, profile))
    }

    /// Whether the document, or the whole of some segment, passes a test.
    fn any_view(&self, test: impl Fn(&Document) -> Result<bool>) -> Result<bool> {
        let collection = match self {
            Self::Document(document) => return test(document),
            Self::Collection(collection) => collection,
        };
        for whole in collection.segments() {
            if test(&whole?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
