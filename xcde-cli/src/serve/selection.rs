//! The documents that a request chooses, and searches over them.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;
use std::path::PathBuf;

use xcde_core::{Collection, Document, Query, Span};

use super::catalog::Catalog;
use super::params::Params;
use super::refusal::{Answer, Refusal};

pub(super) const FACET_PREFIX: &str = "facet.";

pub(super) struct Chosen<'a> {
    pub catalog: &'a Catalog,
    /// Indexes of entries, in order.
    pub entries: Vec<usize>,
}

impl<'a> Chosen<'a> {
    /// A document must be among those named, if any are, and have one of the values of each facet given.
    pub(super) fn new(catalog: &'a Catalog, params: &Params) -> Answer<Self> {
        let named = params.all("doc").map(|id| catalog.find(id)).collect::<Answer<HashSet<usize>>>()?;
        let mut wanted: HashMap<usize, HashSet<&str>> = HashMap::new();
        for (key, value) in params.pairs() {
            if let Some(name) = key.strip_prefix(FACET_PREFIX) {
                let facet = catalog.config.facets.iter().position(|facet| facet.name == name);
                let facet =
                    facet.ok_or_else(|| Refusal::bad_request(format!("no facet is called {name:?}")))?;
                wanted.entry(facet).or_default().insert(value);
            }
        }
        let is_chosen = |index: &usize| {
            (named.is_empty() || named.contains(index))
                && wanted.iter().all(|(&facet, wanted)| {
                    catalog.entries[*index].facets[facet].iter().any(|value| wanted.contains(value.as_str()))
                })
        };
        Ok(Self { catalog, entries: (0..catalog.entries.len()).filter(is_chosen).collect() })
    }

    pub(super) fn is_all(&self) -> bool {
        self.entries.len() == self.catalog.entries.len()
    }

    /// Runs of entries that one search covers: a lone document, or members of a collection.
    fn groups(&self) -> impl Iterator<Item = (&[usize], Option<Collection>)> {
        let home = |index: &usize| self.catalog.entries[*index].collection;
        self.entries.chunk_by(move |a, b| home(a).is_some() && home(a) == home(b)).map(move |group| {
            let narrowed = |collection: &Collection| {
                let names: HashSet<PathBuf> =
                    self.members(group).map(|(_, member)| member.name().into()).collect();
                collection.filter(move |name| names.contains(name))
            };
            let collection = home(&group[0]).map(|number| &self.catalog.collections[number]);
            (
                group,
                collection
                    .map(|collection| if self.is_all() { collection.clone() } else { narrowed(collection) }),
            )
        })
    }

    fn members(&self, group: &[usize]) -> impl Iterator<Item = (usize, &'a Document)> {
        let catalog = self.catalog;
        group.iter().filter_map(move |&index| Some((index, catalog.entries[index].open.as_ref()?)))
    }

    /// The hits of each entry.
    pub(super) fn counts(&self, query: &Query) -> Answer<Vec<u64>> {
        let mut counts = Vec::with_capacity(self.entries.len());
        for (group, collection) in self.groups() {
            match collection {
                None => counts.push(self.catalog.document(group[0])?.count(query)?),
                Some(collection) => {
                    let found = collection.count_by_document(query)?;
                    counts.extend(
                        self.members(group).map(|(_, member)| found.get(&member.number()).unwrap_or(&0)),
                    );
                }
            }
        }
        Ok(counts)
    }

    /// Visits the hits in order, each with the index of its entry.
    pub(super) fn each_hit(
        &self,
        query: &Query,
        mut visit: impl FnMut(usize, &Document, Span) -> Answer<ControlFlow<()>>,
    ) -> Answer<()> {
        for (group, collection) in self.groups() {
            let Some(collection) = collection else {
                let document = self.catalog.document(group[0])?;
                for hit in document.search(query)? {
                    if visit(group[0], &document, hit?)?.is_break() {
                        return Ok(());
                    }
                }
                continue;
            };
            let mut members = self.members(group).peekable();
            for hit in collection.search(query)? {
                let (document, span) = hit?;
                while members.next_if(|(_, member)| member.number() != document.number()).is_some() {}
                if let Some(&(index, member)) = members.peek()
                    && visit(index, member, span)?.is_break()
                {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
