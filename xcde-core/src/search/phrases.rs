//! Phrases through knots.
//!
//! A [`Zone`] is the text in which the matches from one place can lie. It is read backwards once for
//! each word of the phrase, last word first, which finds every match in time linear in the zone,
//! however many readings it has.

use std::ops::Range;
use std::sync::Arc;

use crate::budget;
use crate::console::Knots;
use crate::error::Result;
use crate::format::knots::{Knot, Step};

/// The keys of the words of a match, in order.
pub(super) type Route = Arc<[u64]>;

enum Unit {
    Word(u64),
    Knot(Arc<Knot>),
}

pub(super) struct Zone {
    units: Vec<Unit>,
    pub keys: Range<u64>,
    /// Every match that starts before this key lies in the zone.
    pub settled: u64,
}

/// A word from which the rest of the phrase can be read.
#[derive(Clone, Copy)]
struct Link {
    key: u64,
    /// The key at which the match then ends.
    end: u64,
    /// The next word's place among its own links. It means nothing for the last word.
    next: usize,
}

/// A group that a backward reading is inside.
#[derive(Clone, Copy)]
struct Behind {
    /// The link that can be reached from its end.
    at_end: Option<usize>,
    /// The best that can be reached from the starts of its readings so far.
    best: Option<usize>,
    /// That is in the preferred reading itself, and so stays.
    is_decided: bool,
}

impl Zone {
    /// The zone for a phrase of `length` words that starts at a key.
    pub(super) fn new(knots: &mut Knots<'_>, start: u64, length: usize) -> Result<Self> {
        let mut units = Vec::new();
        let mut next_knot = knots.from(start)?;
        let mut key = start;
        let mut settled = None;
        // Each solid unit takes a word of the phrase at least.
        let mut solid = 0;
        // A long phrase settles many starts at once, or each would read nearly the same zone again.
        let starts = length / 4 + 1;
        while solid < starts + length - 1 {
            if let Some(knot) = next_knot.take_if(|knot| knot.keys.start <= key) {
                key = knot.keys.end;
                solid += usize::from(knot.is_solid);
                units.push(Unit::Knot(knot));
                next_knot = knots.from(key)?;
            } else {
                units.push(Unit::Word(key));
                key += 1;
                solid += 1;
            }
            if solid >= starts {
                settled.get_or_insert(key);
            }
        }
        Ok(Self { units, keys: start..key, settled: settled.unwrap_or(key) })
    }

    /// One match for each first word that has any, in order. `keys` has the occurrences of each word.
    pub(super) fn matches(&self, keys: &[Vec<u64>]) -> Result<Vec<Route>> {
        let mut layers: Vec<Vec<Link>> = Vec::with_capacity(keys.len());
        for keys in keys.iter().rev() {
            let layer = match layers.last() {
                None => keys.iter().map(|&key| Link { key, end: key, next: 0 }).collect(),
                Some(later) => self.links(keys, later)?,
            };
            if layer.is_empty() {
                return Ok(Vec::new());
            }
            layers.push(layer);
        }
        let route_from = |mut at: usize| {
            let step = |layer: &Vec<Link>| {
                let link = layer[at];
                at = link.next;
                link.key
            };
            layers.iter().rev().map(step).collect()
        };
        Ok((0..layers.last().map_or(0, Vec::len)).map(route_from).collect())
    }

    /// The links of those keys that one of the `later` links can follow.
    fn links(&self, keys: &[u64], later: &[Link]) -> Result<Vec<Link>> {
        let mut links = Vec::new();
        // The later link that would be read next from here.
        let mut reachable: Option<usize> = None;
        for unit in self.units.iter().rev() {
            budget::spend(1)?;
            match unit {
                Unit::Word(key) => {
                    if let Some(next) = reachable
                        && keys.binary_search(key).is_ok()
                    {
                        links.push(Link { key: *key, end: later[next].end, next });
                    }
                    reachable = later.binary_search_by_key(key, |link| link.key).ok();
                }
                Unit::Knot(knot) => {
                    budget::spend(knot.steps.len())?;
                    let after = read_backwards(knot, later, &mut reachable);
                    let first = keys.partition_point(|&key| key < knot.keys.start);
                    let end = keys.partition_point(|&key| key < knot.keys.end);
                    for &key in keys[first..end].iter().rev() {
                        if let Some(next) = knot.word(key).and_then(|word| after[word.last]) {
                            links.push(Link { key, end: later[next].end, next });
                        }
                    }
                }
            }
        }
        links.reverse();
        Ok(links)
    }
}

/// For each piece of a knot, by step, the later link that can be read next. `reachable` is that from the
/// knot's end, and becomes that from its start.
fn read_backwards(knot: &Knot, later: &[Link], reachable: &mut Option<usize>) -> Vec<Option<usize>> {
    // At first this has the link that begins at each step, and each is exchanged as it is passed.
    let mut by_step = vec![None; knot.steps.len()];
    let first = later.partition_point(|link| link.key < knot.keys.start);
    for (at, link) in later.iter().enumerate().skip(first).take_while(|(_, link)| link.key < knot.keys.end) {
        if let Some(word) = knot.word(link.key)
            && (word.is_preferred || by_step[word.first].is_none())
        {
            by_step[word.first] = Some(at);
        }
    }
    let mut behind: Vec<Behind> = Vec::new();
    for (at, step) in knot.steps.iter().enumerate().rev() {
        match *step {
            Step::Piece { .. } => std::mem::swap(&mut by_step[at], reachable),
            Step::AsideEnd | Step::PlaceEnd => {
                behind.push(Behind { at_end: reachable.take(), best: None, is_decided: false });
            }
            Step::AsideStart => *reachable = behind.pop().and_then(|aside| aside.at_end),
            Step::PlaceStart => *reachable = behind.pop().and_then(|place| place.best),
            Step::ReadingEnd => *reachable = behind.last().and_then(|place| place.at_end),
            Step::ReadingStart { is_preferred } => {
                let Some(found) = reachable.take() else { continue };
                let Some(place) = behind.last_mut().filter(|place| !place.is_decided) else { continue };
                // Otherwise the shortest match is taken, since any element that holds another holds it.
                place.is_decided = is_preferred && Some(found) != place.at_end;
                if place.is_decided || place.best.is_none_or(|best| later[found].end <= later[best].end) {
                    place.best = Some(found);
                }
            }
        }
    }
    by_step
}
