//! A search in progress, and its hits as C sees them.
//!
//! The engine's iterators borrow what they search, and a C cursor cannot borrow. So a [`Search`] holds
//! the iterator together with a share in its [`Console`].

use std::sync::Arc;

use xcde_core::{
    Displacement, Document, Index, Location, Position, Query, Ranking, Result, Span, TemporalHit,
    TemporalQuery, TimeBox,
};

use crate::registry::Console;
use crate::types::XCDE_Hit_Type;

/// A hit, with its score if hits are ranked.
pub(crate) struct Found {
    pub hit: XCDE_Hit_Type,
    pub score: Option<f64>,
    /// For a temporal query.
    pub times: Vec<TimeBox>,
}

type Hits<'a> = Box<dyn Iterator<Item = Result<Found>> + 'a>;

struct Borrowed {
    console: Arc<Console>,
    temporal: Option<TemporalQuery>,
}

self_cell::self_cell! {
    pub(crate) struct Search {
        owner: Borrowed,
        #[not_covariant]
        dependent: Hits,
    }
}

impl Search {
    pub(crate) fn start(query: &Query, console: Arc<Console>) -> Result<Self> {
        Self::try_new(Borrowed { console, temporal: None }, |borrowed| hits(query, &borrowed.console.target))
    }

    pub(crate) fn in_time(query: TemporalQuery, console: Arc<Console>) -> Result<Self> {
        Self::try_new(Borrowed { console, temporal: Some(query) }, |Borrowed { console, temporal }| {
            let documents =
                console.target.temporal_search(temporal.as_ref().expect("it has just been set"))?;
            Ok(Box::new(documents.flat_map(versions)) as Hits<'_>)
        })
    }

    pub(crate) fn rank(mut ranking: Ranking, limit: usize, console: Arc<Console>) -> Result<Self> {
        ranking.add(&console.target)?;
        let mut best = Vec::new();
        for unit in ranking.best(limit)? {
            let (document, passage) = unit.passage()?;
            best.push(Found {
                hit: to_hit(document.number(), passage.span),
                score: Some(unit.score()),
                times: Vec::new(),
            });
        }
        Ok(Self::new(Borrowed { console, temporal: None }, |_| Box::new(best.into_iter().map(Ok))))
    }

    pub(crate) fn next_hit(&mut self) -> Result<Option<Found>> {
        self.with_dependent_mut(|_, hits| hits.next()).transpose()
    }
}

fn hits<'a>(query: &Query, target: &'a Index) -> Result<Hits<'a>> {
    let found = |document: &Document, span: Span| Found {
        hit: to_hit(document.number(), span),
        score: None,
        times: Vec::new(),
    };
    match target {
        Index::Document(document) => {
            Ok(Box::new(document.search(query)?.map(move |span| Ok(found(document, span?)))))
        }
        Index::Collection(collection) => Ok(Box::new(collection.search(query)?.map(move |hit| {
            let (document, span) = hit?;
            Ok(found(&document, span))
        }))),
    }
}

fn versions(found: Result<(Document, Vec<TemporalHit>)>) -> Vec<Result<Found>> {
    let (document, hits) = match found {
        Ok(found) => found,
        Err(error) => return vec![Err(error)],
    };
    let version = |hit: TemporalHit| {
        Ok(Found { hit: to_hit(document.number(), hit.span), score: None, times: hit.times })
    };
    hits.into_iter().map(version).collect()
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
