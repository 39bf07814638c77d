//! The best units, by Turtle and Flood's MaxScore.
//!
//! Once there are enough units, a new one must beat the worst of them. The weakest terms cannot do that by themselves,
//! so only the others propose units, and they pass over each block whose peaks are too low.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::evidence::Evidence;
use super::postings::BLOCK;
use super::weights::Weigher;
use crate::budget;
use crate::console::unit_table::Postings;
use crate::error::Result;

/// The unit of a cursor that is exhausted.
const NO_MORE: u32 = u32::MAX;

/// The best is the least. Of equals, that is the one which comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scored {
    pub score: f64,
    /// The place of its index among those that have matches.
    pub index: usize,
    pub(super) unit: u32,
}

impl Ord for Scored {
    fn cmp(&self, other: &Self) -> Ordering {
        other.score.total_cmp(&self.score).then((self.index, self.unit).cmp(&(other.index, other.unit)))
    }
}

impl PartialOrd for Scored {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Scored {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Scored {}

struct Cursor<'a> {
    postings: &'a Postings,
    /// Its term's place in the query.
    term: usize,
    rarity: f64,
    /// Times a peak, it bounds a score.
    scale: f64,
    /// The most that all the weaker terms can add.
    weaker: f64,
    place: usize,
    unit: u32,
}

impl Cursor<'_> {
    fn bound(&self) -> f64 {
        self.scale * f64::from(self.postings.peak)
    }

    #[inline]
    fn move_to(&mut self, place: usize) {
        self.place = place;
        self.unit = self.postings.units.get(place).copied().unwrap_or(NO_MORE);
    }

    /// Most seeks are short, so the range to search is doubled until it reaches the unit.
    #[inline]
    fn seek(&mut self, unit: u32) {
        if self.unit >= unit {
            return;
        }
        let rest = &self.postings.units[self.place..];
        let mut reach = 1;
        while rest.get(reach).is_some_and(|&ahead| ahead < unit) {
            reach *= 2;
        }
        let passed = reach / 2 + 1;
        let between = &rest[passed..rest.len().min(reach)];
        self.move_to(self.place + passed + between.partition_point(|&ahead| ahead < unit));
    }

    /// Passes over the blocks that cannot add more than this.
    #[inline]
    fn pass_blocks_up_to(&mut self, score: f64) {
        let block = self.place / BLOCK;
        let peaks = self.postings.peaks.get(block..).unwrap_or_default();
        let low = peaks.iter().take_while(|&&peak| self.scale * f64::from(peak) <= score).count();
        if low > 0 {
            self.move_to((block + low) * BLOCK);
        }
    }

    /// The most that it can add in its block, and the unit after that block.
    #[inline]
    fn block(&self) -> (f64, u32) {
        if self.unit == NO_MORE {
            return (0.0, NO_MORE);
        }
        let block = self.place / BLOCK;
        let next = self.postings.units.get((block + 1) * BLOCK).copied().unwrap_or(NO_MORE);
        (self.scale * f64::from(self.postings.peaks[block]), next)
    }

    #[inline]
    fn share(&self, unit: u32, weigher: Weigher, length: u32) -> Share {
        if self.unit != unit {
            return Share::default();
        }
        let Postings { offsets, bonuses, .. } = self.postings;
        let matches = offsets[self.place + 1] - offsets[self.place];
        let bonus = bonuses.get(self.place).copied().unwrap_or(0.0);
        Share {
            text: self.rarity * weigher.weigh(matches, length),
            heading: self.rarity * f64::from(bonus),
            rarity: self.rarity,
        }
    }
}

/// What one term gives a unit.
#[derive(Clone, Copy, Default)]
struct Share {
    text: f64,
    heading: f64,
    rarity: f64,
}

impl Share {
    fn most(self) -> f64 {
        self.text + self.heading
    }
}

pub(super) struct Best<'a> {
    rarities: &'a [f64],
    mean_length: f64,
    limit: usize,
    kept: BinaryHeap<Scored>,
    /// What a unit must beat.
    threshold: f64,
}

impl<'a> Best<'a> {
    /// With a `floor`, only a higher score counts.
    pub(super) fn new(limit: usize, floor: Option<f64>, rarities: &'a [f64], mean_length: f64) -> Self {
        let threshold = if limit == 0 { f64::INFINITY } else { floor.unwrap_or(-1.0) };
        Self { rarities, mean_length, limit, kept: BinaryHeap::new(), threshold }
    }

    pub(super) fn into_sorted(self) -> Vec<Scored> {
        self.kept.into_sorted_vec()
    }

    /// The weakest first.
    fn cursors<'e>(&self, evidence: &'e Evidence) -> Vec<Cursor<'e>> {
        // A greater mean length than the index's own raises a weight by at most their ratio.
        let lift = (self.mean_length / evidence.table.mean_length()).max(1.0);
        let mut cursors = Vec::with_capacity(self.rarities.len());
        for (term, (postings, &rarity)) in evidence.terms.iter().zip(self.rarities).enumerate() {
            let Some(&unit) = postings.units.first() else { continue };
            cursors.push(Cursor {
                postings,
                term,
                rarity,
                scale: rarity * lift,
                weaker: 0.0,
                place: 0,
                unit,
            });
        }
        cursors.sort_by(|a, b| a.bound().total_cmp(&b.bound()));
        let mut weaker = 0.0;
        for cursor in &mut cursors {
            cursor.weaker = weaker;
            weaker += cursor.bound();
        }
        cursors
    }

    pub(super) fn add(&mut self, evidence: &Evidence, index: usize) -> Result<()> {
        let mut cursors = self.cursors(evidence);
        let weigher = Weigher::new(self.mean_length);
        let mut shares = vec![Share::default(); self.rarities.len()];
        let mut weak_terms = 0;
        for shown in &evidence.shown {
            for cursor in &mut cursors {
                cursor.seek(shown.start);
            }
            loop {
                while cursors.get(weak_terms).is_some_and(|next| next.weaker + next.bound() <= self.threshold)
                {
                    weak_terms += 1;
                }
                let (weak, strong) = cursors.split_at_mut(weak_terms);
                let unit = self.propose(strong)?;
                if unit >= shown.end {
                    break;
                }
                let length = evidence.table.lengths[unit as usize];
                let mut score = 0.0;
                for cursor in strong {
                    shares[cursor.term] = cursor.share(unit, weigher, length);
                    score += shares[cursor.term].most();
                    cursor.move_to(cursor.place + usize::from(cursor.unit == unit));
                }
                let mut may_win = true;
                for cursor in weak.iter_mut().rev() {
                    may_win = score + cursor.bound() + cursor.weaker > self.threshold;
                    if !may_win {
                        break;
                    }
                    cursor.seek(unit);
                    shares[cursor.term] = cursor.share(unit, weigher, length);
                    score += shares[cursor.term].most();
                }
                if may_win {
                    self.offer(Scored { score: self.score(&shares), index, unit }, evidence)?;
                }
            }
        }
        Ok(())
    }

    /// It is summed in the query's order, so that its rounding does not depend on the threshold.
    #[inline]
    fn score(&self, shares: &[Share]) -> f64 {
        let text: f64 = shares.iter().map(|share| share.text).sum();
        let heading: f64 = shares.iter().map(|share| share.heading).sum();
        if heading == 0.0 {
            return text;
        }
        // A heading with one word of several must not beat a paragraph that has them all.
        let coverage =
            shares.iter().map(|share| share.rarity).sum::<f64>() / self.rarities.iter().sum::<f64>();
        text + heading * coverage.powi(4)
    }

    /// The next unit of the strong terms whose blocks leave it a chance.
    #[inline]
    fn propose(&self, strong: &mut [Cursor<'_>]) -> Result<u32> {
        budget::spend(strong.len())?;
        let needed = match strong {
            [] => return Ok(NO_MORE),
            [only] => {
                only.pass_blocks_up_to(self.threshold - only.weaker);
                return Ok(only.unit);
            }
            [weakest, ..] => self.threshold - weakest.weaker,
        };
        loop {
            let mut bound = 0.0;
            let mut first = NO_MORE;
            let mut end = NO_MORE;
            for cursor in &*strong {
                let (peak, next) = cursor.block();
                bound += peak;
                first = first.min(cursor.unit);
                end = end.min(next);
            }
            if bound > needed || first == NO_MORE {
                return Ok(first);
            }
            budget::spend(strong.len())?;
            for cursor in &mut *strong {
                cursor.seek(end);
            }
        }
    }

    #[inline]
    fn offer(&mut self, unit: Scored, evidence: &Evidence) -> Result<()> {
        if unit.score <= self.threshold || !evidence.qualifies(unit.unit) {
            return Ok(());
        }
        if self.kept.len() < self.limit {
            self.kept.push(unit);
            budget::afford(size_of_val(self.kept.as_slice()))?;
        } else if let Some(mut worst) = self.kept.peek_mut() {
            *worst = unit;
        }
        if let Some(worst) = self.kept.peek().filter(|_| self.kept.len() == self.limit) {
            self.threshold = worst.score;
        }
        Ok(())
    }
}
