//! The hits of any query, as points: from one sweep, from operators over several, or from a pattern of tokens.

use super::cql::CqlFinder;
use super::operators::Operators;
use super::query::Query;
use super::signs;
use super::sweep::{Matched, Sweep};
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::units::{Point, PointSpan};

/// Its methods are those of a [`Sweep`].
pub(crate) enum Finder<'a> {
    Swept(Sweep<'a>),
    /// With what the last hit matched.
    Combined(Box<(Operators<'a>, Matched)>),
    Tokens(Box<CqlFinder<'a>>),
}

impl<'a> Finder<'a> {
    pub(crate) fn new(document: &'a Document, query: &Query) -> Result<Self> {
        if let Some(cql) = &query.cql {
            return Ok(Self::Tokens(Box::new(CqlFinder::new(document, cql)?)));
        }
        Ok(match &query.combination {
            Some(combination) => {
                Self::Combined(Box::new((Operators::new(document, query, combination)?, Matched::default())))
            }
            None => Self::Swept(Sweep::new(document, &*signs::resolve(document, query)?)?),
        })
    }

    pub(crate) fn skip_to(&mut self, edge: Edge) -> Result<()> {
        match self {
            Self::Swept(sweep) => sweep.skip_to(edge),
            Self::Combined(combined) => combined.0.skip_to(edge.point)?,
            Self::Tokens(finder) => finder.skip_to(edge.point),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<PointSpan>> {
        let (operators, matched) = match self {
            Self::Swept(sweep) => return sweep.next(),
            Self::Tokens(finder) => return finder.next(),
            Self::Combined(combined) => &mut **combined,
        };
        let Some(found) = operators.next()? else { return Ok(None) };
        *matched = found.matched;
        Ok(Some(found.points))
    }

    /// The others keep to their document by themselves.
    #[inline]
    pub(crate) fn next_before(&mut self, edge: Point) -> Result<Option<PointSpan>> {
        match self {
            Self::Swept(sweep) => sweep.next_before(edge),
            Self::Combined(_) | Self::Tokens(_) => self.next(),
        }
    }

    pub(crate) fn take_matched(&mut self) -> Matched {
        match self {
            Self::Swept(sweep) => sweep.take_matched(),
            Self::Combined(combined) => std::mem::take(&mut combined.1),
            Self::Tokens(_) => Matched::default(),
        }
    }

    pub(super) fn count_up_to(mut self, edge: Edge) -> Result<u64> {
        if let Self::Swept(sweep) = self {
            return sweep.count_up_to(edge);
        }
        let mut count = 0;
        while self.next()?.is_some() {
            count += 1;
        }
        Ok(count)
    }
}
