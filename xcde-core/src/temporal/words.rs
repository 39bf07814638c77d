//! Keywords in time. A word is there only while the versions around it are, so which words are
//! neighbours also depends on the moment.

use std::collections::BTreeMap;
use std::ops::Range;

use super::nodes::{Found, Node, gather};
use super::region::Region;
use super::timeline::{Scene, Timeline};
use crate::console::Document;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::search::KeyUnion;
use crate::text::matcher::Matcher;
use crate::text::pattern::Pattern;
use crate::units::Point;
use crate::xpath::twig::{Keywords, Order};

/// The words of a keyword test, as one index cuts and matches them.
pub(super) fn patterns(index: &Document, keywords: &Keywords) -> Vec<Pattern> {
    index.word_rules().words(&keywords.text).into_iter().map(Pattern::loose).collect()
}

pub(super) fn ranks(index: &Document, word: &Pattern) -> Result<Vec<u32>> {
    index.matching(Kind::Word, &Matcher::new(word)?)
}

pub(super) struct Words<'a> {
    index: &'a Document,
    order: Order,
    cursors: Vec<KeyUnion<'a>>,
    /// For each word, its keys and points in the document whose keys were last asked for.
    occurrences: Vec<Vec<(u64, Point)>>,
    loaded: Range<u64>,
}

/// By how many words have been there since the first of a window, the moments at which it is so.
type Distances = BTreeMap<u64, Region>;

impl<'a> Words<'a> {
    pub(super) fn new(index: &'a Document, keywords: &Keywords) -> Result<Self> {
        if keywords.order != Order::Anywhere {
            index.expect_proximity()?;
        }
        let cursor = |pattern: &Pattern| KeyUnion::new(index, &ranks(index, pattern)?);
        let cursors = patterns(index, keywords).iter().map(cursor).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            index,
            order: keywords.order,
            occurrences: vec![Vec::new(); cursors.len()],
            cursors,
            loaded: 0..0,
        })
    }

    /// Documents come in order.
    pub(super) fn load(&mut self, scene: &Scene<'_>) -> Result<()> {
        let keys = self.index.word_key(scene.first)..self.index.word_key(scene.end);
        if std::mem::replace(&mut self.loaded, keys.clone()) == keys {
            return Ok(());
        }
        for (cursor, occurrences) in self.cursors.iter_mut().zip(&mut self.occurrences) {
            occurrences.clear();
            for key in cursor.keys_in(keys.clone())? {
                occurrences.push((key, self.index.word_point(key)?));
            }
        }
        Ok(())
    }

    /// A test without words never holds.
    pub(super) fn has_any(&self) -> bool {
        !self.cursors.is_empty()
    }

    /// Whether each word is between two points, at any time at all.
    pub(super) fn are_between(&self, start: Point, end: Point) -> bool {
        self.occurrences.iter().all(|list| {
            list.get(list.partition_point(|&(_, point)| point < start))
                .is_some_and(|&(_, point)| point <= end)
        })
    }

    /// The part of each node's time in which it passes the test.
    pub(super) fn times(&self, nodes: &[Node], timeline: &Timeline<'_>) -> Result<Vec<Region>> {
        let most = match self.order {
            _ if self.occurrences.is_empty() => return Ok(vec![Region::default(); nodes.len()]),
            Order::Phrase => self.occurrences.len() as u64 - 1,
            Order::Within(words) => words,
            Order::Anywhere => return self.anywhere(nodes, timeline),
        };
        let mut events = Vec::new();
        for (word, list) in self.occurrences.iter().enumerate() {
            events.extend(inside(list, nodes).map(|(key, point)| (key, point, word)));
        }
        events.sort_unstable();
        let places = Vec::from_iter(events.chunk_by(|a, b| a.0 == b.0));
        let mut found = Vec::new();
        for first in (0..places.len()).filter(|&first| self.order != Order::Phrase || places[first][0].2 == 0)
        {
            self.windows_from(&places[first..], most, timeline, &mut found)?;
        }
        gather(nodes, found.into_iter().map(Ok))
    }

    fn anywhere(&self, nodes: &[Node], timeline: &Timeline<'_>) -> Result<Vec<Region>> {
        let mut times = Vec::new();
        let mut nodes = nodes.to_vec();
        for list in &self.occurrences {
            let word = |(_, point): (u64, Point)| {
                Ok(Found {
                    start: point,
                    end: point,
                    depth: None,
                    time: timeline.lifetime_at(point)?.clone(),
                })
            };
            times = gather(&nodes, inside(list, &nodes).map(word))?;
            nodes.iter_mut().zip(&times).for_each(|(node, time)| node.time.clone_from(time));
        }
        Ok(times)
    }

    /// The windows that start at the first of some places, each a word with the patterns that it matches.
    fn windows_from(
        &self,
        places: &[&[(u64, Point, usize)]],
        most: u64,
        timeline: &Timeline<'_>,
        found: &mut Vec<Found>,
    ) -> Result<()> {
        let (mut key, start, first_word) = places[0][0];
        let mut run = timeline.run_at(start);
        let mut distances = Distances::from([(0, timeline.lifetime_at(start)?.clone())]);
        let mut seen = vec![Region::default(); self.occurrences.len()];
        for (number, &place) in places.iter().enumerate() {
            let (next_key, end, _) = place[0];
            // The words up to this one, a run of one lifetime at a time.
            while key < next_key && !distances.is_empty() {
                let lifetime = timeline.runs[run].1;
                let boundary = timeline.runs.get(run + 1).filter(|&&(point, _)| point <= end);
                let last = match boundary {
                    Some(&(point, _)) => {
                        self.index.expect_proximity()?.words_before(point)?.saturating_sub(1).max(key)
                    }
                    None => next_key,
                };
                if last > key {
                    distances = advanced(distances, last - key, timeline.lifetime(lifetime)?, most)?;
                }
                (key, run) = (last, run + usize::from(boundary.is_some()));
            }
            let here = timeline.lifetime_at(end)?;
            // Where the first word comes again, a window from there is smaller and is found from there.
            if number > 0 && self.order != Order::Phrase && place[0].2 == first_word {
                remove(&mut distances, here)?;
            }
            if distances.is_empty() {
                break;
            }
            for &(.., word) in place {
                let fitting = distances
                    .iter()
                    .filter(|&(&distance, _)| self.order != Order::Phrase || distance == word as u64);
                let time = Region::union(fitting.map(|(_, time)| time.clone()).collect())?.and(here)?;
                seen[word] = std::mem::take(&mut seen[word]).or(&time)?;
            }
            let time = seen.iter().try_fold(here.clone(), |time, seen| time.and(seen))?;
            if !time.is_empty() {
                remove(&mut distances, &time)?;
                found.push(Found { start, end, depth: None, time });
            }
        }
        Ok(())
    }
}

/// The occurrences that are in some node.
fn inside<'l>(list: &'l [(u64, Point)], nodes: &'l [Node]) -> impl Iterator<Item = (u64, Point)> + 'l {
    let mut nodes = nodes.iter().peekable();
    let mut reach = 0;
    list.iter().copied().filter(move |&(_, point)| {
        while let Some(node) = nodes.next_if(|node| node.start < point) {
            reach = reach.max(node.end);
        }
        point <= reach
    })
}

/// After some words that are there during `lifetime`.
fn advanced(distances: Distances, words: u64, lifetime: &Region, most: u64) -> Result<Distances> {
    let mut after = Distances::new();
    for (distance, time) in distances {
        for (distance, time) in
            [(distance, time.minus(lifetime)?), (distance.saturating_add(words), time.and(lifetime)?)]
        {
            if distance <= most && !time.is_empty() {
                let merged = after.remove(&distance).unwrap_or_default().or(&time)?;
                after.insert(distance, merged);
            }
        }
    }
    Ok(after)
}

fn remove(distances: &mut Distances, moments: &Region) -> Result<()> {
    for time in distances.values_mut() {
        *time = time.minus(moments)?;
    }
    distances.retain(|_, time| !time.is_empty());
    Ok(())
}
