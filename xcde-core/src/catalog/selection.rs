//! Some entries of a catalog, and searches over them.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::entry::CatalogEntry;
use super::error::CatalogError;
use super::listing::Catalog;
use super::ranking::Ranking;
use super::spellings::Spellings;
use crate::collection::Collection;
use crate::console::Document;
use crate::error::{Error, Result};
use crate::search::Query;
use crate::snippet::Hit;

/// Some of the documents of a [`Catalog`], which are searched as one. It starts with all of them, and
/// each condition narrows it.
///
/// ```no_run
/// use xcde_core::{Catalog, CatalogSelection, Query};
///
/// fn count_in_austen(catalog: &Catalog, query: &Query) -> Result<(), Box<dyn std::error::Error>> {
///     let chosen = CatalogSelection::all(catalog).with_facet("author", ["Austen, Jane"])?;
///     for (entry, count) in chosen.entries().zip(chosen.counts(query)?) {
///         println!("{count}\t{}", entry.id());
///     }
///     Ok(())
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CatalogSelection<'a> {
    catalog: &'a Catalog,
    /// In the catalog's order, so the members of a collection are together and sorted by name.
    entries: Vec<&'a CatalogEntry>,
}

/// What one search covers.
enum Group<'a> {
    Lone(&'a CatalogEntry),
    /// A view of a collection that shows these members and no others. Each has its [`Document::number`].
    Members(Collection, Vec<(&'a CatalogEntry, u64)>),
}

impl<'a> CatalogSelection<'a> {
    /// Every document of a catalog.
    pub fn all(catalog: &'a Catalog) -> Self {
        Self { catalog, entries: catalog.entries().iter().collect() }
    }

    /// Keeps the documents that have one of these ids. An id that the catalog lacks is an error.
    pub fn with_ids(mut self, ids: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, CatalogError> {
        let mut wanted = HashSet::new();
        for id in ids {
            wanted.insert(self.catalog.entry(id.as_ref())?.id());
        }
        self.entries.retain(|entry| wanted.contains(entry.id()));
        Ok(self)
    }

    /// Keeps the documents that have one of these values of a facet. A facet that is not configured is
    /// an error.
    pub fn with_facet(
        mut self,
        facet: &str,
        values: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, CatalogError> {
        if !self.catalog.config().facets().iter().any(|known| known.name() == facet) {
            return Err(CatalogError::NoFacet(facet.to_owned()));
        }
        let wanted: HashSet<String> = values.into_iter().map(|value| value.as_ref().to_owned()).collect();
        self.entries.retain(|entry| entry.description().values(facet).iter().any(|own| wanted.contains(own)));
        Ok(self)
    }

    /// The documents of the catalog that are not chosen.
    pub fn others(&self) -> Self {
        let chosen: HashSet<&str> = self.entries.iter().map(|entry| entry.id()).collect();
        Self {
            catalog: self.catalog,
            entries: self.catalog.entries().iter().filter(|entry| !chosen.contains(entry.id())).collect(),
        }
    }

    /// The chosen entries, in the catalog's order.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = &'a CatalogEntry> {
        self.entries.iter().copied()
    }

    /// Whether every document of the catalog is chosen.
    pub fn is_all(&self) -> bool {
        self.entries.len() == self.catalog.entries().len()
    }

    /// The number of hits in each of the [`entries`](Self::entries).
    pub fn counts(&self, query: &Query) -> Result<Vec<u64>> {
        let mut counts = Vec::with_capacity(self.entries.len());
        for group in self.groups() {
            match group {
                Group::Lone(entry) => counts.push(entry.document()?.count(query)?),
                Group::Members(collection, members) => {
                    let by_number = collection.count_by_document(query)?;
                    for (_, number) in members {
                        counts.push(by_number.get(&number).copied().unwrap_or(0));
                    }
                }
            }
        }
        Ok(counts)
    }

    /// Visits the hits, by entry and then in document order, until `visit` breaks or fails.
    /// [`Document::hit_concordance`] shows each in the reading that matched.
    pub fn each_hit<E: From<Error>>(
        &self,
        query: &Query,
        mut visit: impl FnMut(&'a CatalogEntry, &Document, Hit) -> Result<ControlFlow<()>, E>,
    ) -> Result<(), E> {
        for group in self.groups() {
            if group.each_hit(query, &mut visit)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Adds its documents to a ranking.
    pub fn rank(&self, ranking: &mut Ranking) -> Result<()> {
        self.each_part(ranking, Ranking::add_document, Ranking::add_collection)
    }

    /// Near spellings of the words of a query that none of the documents has.
    pub fn spellings(&self, query: &Query) -> Result<Spellings> {
        let mut spellings = Spellings::new(query);
        self.each_part(&mut spellings, Spellings::add_document, Spellings::add_collection)?;
        Ok(spellings)
    }

    /// Visits its lone documents, and a view of each collection that has only its members.
    pub(crate) fn each_part<T>(
        &self,
        sink: &mut T,
        of_document: fn(&mut T, &Document) -> Result<()>,
        of_collection: fn(&mut T, &Collection) -> Result<()>,
    ) -> Result<()> {
        self.groups().try_for_each(|group| match group {
            Group::Lone(entry) => of_document(sink, &entry.document()?),
            Group::Members(collection, _) => of_collection(sink, &collection),
        })
    }

    fn groups(&self) -> impl Iterator<Item = Group<'a>> {
        let runs = self.entries.chunk_by(|first, second| share_a_collection(first, second));
        runs.map(|run| self.group(run))
    }

    fn group(&self, run: &[&'a CatalogEntry]) -> Group<'a> {
        let Some((index, _)) = run[0].membership() else {
            return Group::Lone(run[0]);
        };
        let mut members = Vec::with_capacity(run.len());
        for &entry in run {
            if let Some((_, number)) = entry.membership() {
                members.push((entry, number));
            }
        }
        let collection = self.catalog.collection(index);
        if self.is_all() {
            return Group::Members(collection.clone(), members);
        }
        let names = run.iter().filter_map(|entry| entry.path().strip_prefix(collection.path()).ok());
        let names: HashSet<PathBuf> = names.map(PathBuf::from).collect();
        Group::Members(collection.filter(move |name| names.contains(name)), members)
    }
}

fn share_a_collection(first: &CatalogEntry, second: &CatalogEntry) -> bool {
    match (first.membership(), second.membership()) {
        (Some((one, _)), Some((other, _))) => one == other,
        _ => false,
    }
}

impl<'a> Group<'a> {
    fn each_hit<E: From<Error>>(
        self,
        query: &Query,
        visit: &mut impl FnMut(&'a CatalogEntry, &Document, Hit) -> Result<ControlFlow<()>, E>,
    ) -> Result<ControlFlow<()>, E> {
        match self {
            Self::Lone(entry) => {
                let document = entry.document()?;
                for hit in document.search(query)?.detailed() {
                    if visit(entry, &document, hit?)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
            Self::Members(collection, members) => {
                // Hits come in the order of the members, so one pass over those finds each hit's entry.
                let mut members = members.into_iter().peekable();
                for found in collection.search(query)?.detailed() {
                    let (document, hit) = found?;
                    while members.peek().is_some_and(|&(_, number)| number != document.number()) {
                        members.next();
                    }
                    if let Some(&(entry, _)) = members.peek()
                        && visit(entry, &document, hit)?.is_break()
                    {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
