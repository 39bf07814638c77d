//! A search in progress, and its hits as C sees them.
//!
//! The engine's iterators borrow what they search, and a C cursor cannot borrow. So a [`Search`] holds
//! the iterator together with a share in its [`Console`].

use std::sync::Arc;

use xcde_core::{Displacement, Location, Position, Query, Result, Span};

use crate::registry::{Console, Target};
use crate::types::XCDE_Hit_Type;

type Hits<'a> = Box<dyn Iterator<Item = Result<XCDE_Hit_Type>> + 'a>;

self_cell::self_cell! {
    pub(crate) struct Search {
        owner: Arc<Console>,
        #[not_covariant]
        dependent: Hits,
    }
}

impl Search {
    pub(crate) fn start(query: &Query, console: Arc<Console>) -> Result<Self> {
        Self::try_new(console, |console| hits(query, &console.target))
    }

    pub(crate) fn next_hit(&mut self) -> Result<Option<XCDE_Hit_Type>> {
        self.with_dependent_mut(|_, hits| hits.next()).transpose()
    }
}

fn hits<'a>(query: &Query, target: &'a Target) -> Result<Hits<'a>> {
    match target {
        Target::Document(document) => {
            let spans = document.search(query)?;
            Ok(Box::new(spans.map(|span| Ok(to_hit(document.number(), span?)))))
        }
        Target::Collection(collection) => Ok(Box::new(collection.search(query)?.map(|hit| {
            let (document, span) = hit?;
            Ok(to_hit(document.number(), span))
        }))),
    }
}

fn to_hit(document: u64, span: Span) -> XCDE_Hit_Type {
    XCDE_Hit_Type {
        XCDE_Start: span.start.position.0,
        XCDE_Start_Offset: span.start.displacement.0,
        XCDE_End: span.end.position.0,
        XCDE_End_Offset: span.end.displacement.0,
        XCDE_Document: document,
    }
}

pub(crate) fn to_span(hit: &XCDE_Hit_Type) -> Span {
    let location = |position: u64, displacement: u64| Location {
        position: Position(position),
        displacement: Displacement(displacement),
    };
    Span::new(location(hit.XCDE_Start, hit.XCDE_Start_Offset), location(hit.XCDE_End, hit.XCDE_End_Offset))
}
