//! What a score needs to know of all the documents together.

use super::weights;

/// The totals of a [`Ranking`](crate::Ranking). Rankings of one query over the parts of a corpus score as one would over
/// the whole, once each [has been given](crate::Ranking::set_statistics) the sum of theirs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RankingStatistics {
    /// The units of the documents.
    pub units: u64,
    /// Their words.
    pub words: u64,
    /// For each term of the query, the units that have it.
    pub frequencies: Vec<u64>,
}

impl RankingStatistics {
    /// Adds those of other documents.
    pub fn merge(&mut self, other: &Self) {
        self.units = self.units.saturating_add(other.units);
        self.words = self.words.saturating_add(other.words);
        self.frequencies.resize(self.frequencies.len().max(other.frequencies.len()), 0);
        for (total, &frequency) in self.frequencies.iter_mut().zip(&other.frequencies) {
            *total = total.saturating_add(frequency);
        }
    }

    /// Whether it can be the sum of a part's and others.
    pub(crate) fn includes(&self, part: &Self) -> bool {
        let has_terms = part.frequencies.is_empty() || part.frequencies.len() == self.frequencies.len();
        let has_matches = self.frequencies.iter().zip(&part.frequencies).all(|(total, own)| total >= own);
        has_terms && has_matches && self.units >= part.units && self.words >= part.words
    }

    pub(super) fn rarities(&self) -> Vec<f64> {
        self.frequencies.iter().map(|&frequency| weights::rarity(frequency, self.units)).collect()
    }

    pub(super) fn mean_length(&self) -> f64 {
        self.words as f64 / self.units as f64
    }
}
