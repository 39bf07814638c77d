//! What one index has for a ranked query: each term's postings, and the units that qualify.

use std::ops::Range;
use std::sync::Arc;

use super::postings::Maker;
use super::table;
use crate::budget;
use crate::console::Document;
use crate::console::unit_table::{Postings, UnitTable};
use crate::error::{Error, Result};
use crate::search::query::{Logic, Query};

pub(super) struct Evidence {
    pub whole: Document,
    pub table: Arc<UnitTable>,
    /// For each term that is not excluded.
    pub terms: Vec<Arc<Postings>>,
    /// The units that the operators let through, in order. `None` if that is every unit with a match.
    qualified: Option<Vec<u32>>,
    /// The units of the documents that count, in order.
    pub shown: Vec<Range<u32>>,
    /// The words of those units.
    pub words: u64,
}

impl Evidence {
    /// `documents` are the places of those that count.
    pub(super) fn gather(
        whole: Document,
        documents: &[Range<u64>],
        query: &Query,
        weighs_headings: bool,
    ) -> Result<Self> {
        let combination = query
            .combination
            .as_deref()
            .ok_or_else(|| Error::Query("only a plain query can be ranked".into()))?;
        whole.expect_proximity()?;
        let table = table::of(&whole, &combination.units)?;
        let maker = Maker { whole: &whole, table: &table, query, combination, weighs_headings };
        let mut gatherer = Gatherer { maker, terms: Vec::new() };
        let mut qualified = None;
        if has_conditions(&combination.logic) {
            qualified = Some(gatherer.units_of(&combination.logic)?);
        } else {
            gatherer.add_terms(&combination.logic)?;
        }
        let terms = gatherer.terms;
        let mut shown = Vec::new();
        let mut words = 0;
        for places in documents {
            let first = table.before[places.start as usize];
            let end = table.before[places.end as usize];
            shown.push(first.units..end.units);
            words += end.words - first.words;
        }
        Ok(Self { whole, table, terms, qualified, shown, words })
    }

    /// The number of shown units that have a term.
    pub(super) fn frequency(&self, term: &Postings) -> u64 {
        let before = |unit: u32| term.units.partition_point(|&earlier| earlier < unit) as u64;
        self.shown.iter().map(|units| before(units.end) - before(units.start)).sum()
    }

    #[inline]
    pub(super) fn qualifies(&self, unit: u32) -> bool {
        self.qualified.as_ref().is_none_or(|units| units.binary_search(&unit).is_ok())
    }

    /// The shown units that qualify, in order.
    pub(super) fn units(&self) -> Vec<u32> {
        let mut units = match &self.qualified {
            Some(units) => units.clone(),
            None => self.terms.iter().flat_map(|term| &term.units).copied().collect(),
        };
        units.sort();
        units.dedup();
        let mut shown = self.shown.iter().peekable();
        units.retain(|unit| {
            while shown.next_if(|range| range.end <= *unit).is_some() {}
            shown.peek().is_some_and(|range| range.contains(unit))
        });
        units
    }
}

struct Gatherer<'a> {
    maker: Maker<'a>,
    terms: Vec<Arc<Postings>>,
}

impl Gatherer<'_> {
    fn keep(&mut self, postings: Arc<Postings>) -> Result<()> {
        self.terms.push(postings);
        budget::afford(self.terms.iter().map(|term| term.weight()).sum())
    }

    /// For a query in which any match will do.
    fn add_terms(&mut self, logic: &Logic) -> Result<()> {
        match logic {
            Logic::Near { terms, proximity } => self.keep(self.maker.postings(terms, *proximity)?)?,
            Logic::Any(parts) | Logic::All { required: parts, .. } => {
                for part in parts {
                    self.add_terms(part)?;
                }
            }
        }
        Ok(())
    }

    /// The units that satisfy a part of the query.
    fn units_of(&mut self, logic: &Logic) -> Result<Vec<u32>> {
        let mut units = Vec::new();
        match logic {
            Logic::Near { terms, proximity } => {
                let postings = self.maker.postings(terms, *proximity)?;
                units.clone_from(&postings.units);
                self.keep(postings)?;
            }
            Logic::Any(parts) => {
                for part in parts {
                    units.append(&mut self.units_of(part)?);
                }
                units.sort();
                units.dedup();
            }
            Logic::All { required, excluded } => {
                for (index, part) in required.iter().enumerate() {
                    let own = self.units_of(part)?;
                    if index == 0 {
                        units = own
                    } else {
                        units.retain(|unit| own.binary_search(unit).is_ok())
                    }
                }
                let wanted = self.terms.len();
                for part in excluded {
                    let spoilt = self.units_of(part)?;
                    self.terms.truncate(wanted);
                    units.retain(|unit| spoilt.binary_search(unit).is_err());
                }
            }
        }
        Ok(units)
    }
}

fn has_conditions(logic: &Logic) -> bool {
    match logic {
        Logic::Near { .. } => false,
        Logic::Any(parts) => parts.iter().any(has_conditions),
        Logic::All { .. } => true,
    }
}
