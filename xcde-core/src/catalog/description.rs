//! The title and facets of one document.

use std::sync::Arc;

/// What a [`CatalogConfig`](crate::CatalogConfig) finds in a document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    pub(super) title: Option<String>,
    pub(super) facets: Vec<FacetValues>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct FacetValues {
    /// Shared by the descriptions of all the documents.
    pub name: Arc<str>,
    pub values: Vec<String>,
}

impl Description {
    /// The title, if the document has one.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The distinct values of a facet, in document order. A facet that is not configured has none.
    pub fn values(&self, facet: &str) -> &[String] {
        match self.facets.iter().find(|known| *known.name == *facet) {
            Some(known) => &known.values,
            None => &[],
        }
    }
}
