//! Units by BM25, over any number of indexes.
//!
//! Each index has a `table` of its units, and gives `evidence`: the `postings` of each term. `best` picks the units
//! by their `weights`, and each has a `passage`. The statistics are those of all the documents together, so a score
//! does not depend on how they are shared among indexes.

mod best;
mod evidence;
mod passage;
mod postings;
mod statistics;
mod table;
mod weights;

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use super::query::Query;
use crate::budget;
use crate::console::{Document, Kept};
use crate::error::Result;
use crate::snippet::Hit;
use best::Best;
pub(crate) use best::Scored;
use evidence::Evidence;
pub use statistics::RankingStatistics;

/// After so many units, evidence is gathered again each time it is needed, so that memory does not grow with the indexes.
const KEPT_UNITS: u64 = 16 << 20;
/// A score that equals the worst so far may still win by its name, and its bound may be rounded down.
const JUST_BELOW: f64 = 1.0 - 1e-9;

/// The evidence so far.
pub(crate) struct Scores {
    pub query: Query,
    weighs_headings: bool,
    /// Those that have any match.
    indexes: Vec<Searched>,
    pub statistics: RankingStatistics,
}

struct Searched {
    /// Any of its documents.
    member: Kept,
    /// The places of those that count.
    documents: Vec<Range<u64>>,
    /// The segments of one collection have the same.
    group: usize,
    evidence: Option<Arc<Evidence>>,
}

/// Equal scores go by name, so that their order does not depend on which segment has which document.
struct Contender {
    scored: Scored,
    group: usize,
    name: Vec<u8>,
}

impl Contender {
    fn order(&self, other: &Self) -> Ordering {
        let by_score = other.scored.score.total_cmp(&self.scored.score);
        by_score.then_with(|| {
            (self.group, &self.name, self.scored).cmp(&(other.group, &other.name, other.scored))
        })
    }
}

impl Scores {
    pub(crate) fn new(query: Query, weighs_headings: bool) -> Self {
        Self { query, weighs_headings, indexes: Vec::new(), statistics: RankingStatistics::default() }
    }

    /// Adds some documents of the index that has `member`, by their places in it. It tells whether they have any match.
    pub(crate) fn add(
        &mut self,
        member: &Document,
        documents: Vec<Range<u64>>,
        group: usize,
    ) -> Result<bool> {
        let evidence = Evidence::gather(member.whole(), &documents, &self.query, self.weighs_headings)?;
        let own = RankingStatistics {
            units: evidence.shown.iter().map(|units| units.len() as u64).sum(),
            words: evidence.words,
            frequencies: evidence.terms.iter().map(|term| evidence.frequency(term)).collect(),
        };
        self.statistics.merge(&own);
        let has_match = own.frequencies.iter().any(|&frequency| frequency > 0);
        if has_match {
            let member = Kept::of(member);
            let is_kept = matches!(member, Kept::Open(_)) && self.statistics.units - own.units < KEPT_UNITS;
            self.indexes.push(Searched {
                member,
                documents,
                group,
                evidence: is_kept.then(|| Arc::new(evidence)),
            });
        }
        Ok(has_match)
    }

    fn evidence(&self, index: usize) -> Result<Arc<Evidence>> {
        let Searched { member, documents, evidence, .. } = &self.indexes[index];
        match evidence {
            Some(evidence) => Ok(evidence.clone()),
            None => Evidence::gather(member.open()?.whole(), documents, &self.query, self.weighs_headings)
                .map(Arc::new),
        }
    }

    /// The best first.
    pub(crate) fn best(&self, limit: usize) -> Result<Vec<Scored>> {
        let rarities = self.statistics.rarities();
        let mut contenders = Vec::new();
        let mut floor = None;
        for (index, searched) in self.indexes.iter().enumerate() {
            let evidence = self.evidence(index)?;
            let mut best = Best::new(limit, floor, &rarities, self.statistics.mean_length());
            best.add(&evidence, index)?;
            if self.indexes.len() == 1 {
                return Ok(best.into_sorted());
            }
            for scored in best.into_sorted() {
                let name = evidence.whole.documents().name(evidence.table.document_of(scored.unit) as u64)?;
                contenders.push(Contender { scored, group: searched.group, name: name.to_vec() });
            }
            budget::afford(size_of_val(&contenders[..]))?;
            let enough = if floor.is_none() { limit } else { limit.saturating_mul(2) };
            if limit > 0 && contenders.len() >= enough {
                let (_, worst, _) = contenders.select_nth_unstable_by(limit - 1, Contender::order);
                floor = Some(worst.scored.score * JUST_BELOW);
                contenders.truncate(limit);
            }
        }
        contenders.sort_unstable_by(Contender::order);
        Ok(contenders.into_iter().take(limit).map(|contender| contender.scored).collect())
    }

    /// The place in an index of each document that has units which qualify, and their number.
    pub(crate) fn counts(&self, index: usize) -> Result<Vec<(u64, u64)>> {
        let evidence = self.evidence(index)?;
        let units = evidence.units();
        let mut rest = &units[..];
        let mut counts = Vec::new();
        while let Some(&unit) = rest.first() {
            let document = evidence.table.document_of(unit);
            let count = rest.partition_point(|&unit| unit < evidence.table.before[document + 1].units);
            counts.push((document as u64, count as u64));
            rest = &rest[count..];
        }
        Ok(counts)
    }

    /// A unit's document, which `open` gives by its place in the index, and its passage.
    pub(crate) fn passage(
        &self,
        scored: &Scored,
        open: impl FnOnce(u64) -> Result<Document>,
    ) -> Result<(Document, Hit)> {
        let evidence = self.evidence(scored.index)?;
        let document = open(evidence.table.document_of(scored.unit) as u64)?;
        let passage = passage::of(scored.unit, &evidence, &self.statistics.rarities(), &document)?;
        Ok((document, passage))
    }
}
