//! Times that an element has from elsewhere: from the text of a descendant, or from a period that it names.
//!
//! A reference may point forwards, so they are all found in a pass before the historian's own.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;

use super::days::{Interval, date_of, day_of, parse_days};
use super::faults::Faults;
use super::outline::{self, Element};
use super::region::{Cell, DIMENSIONS, EFFICACY, EVERYTHING, TRANSACTION, VALID};
use super::rules::{Periods, Rules, is_called};
use crate::error::{Result, excerpt};
use crate::units::Location;

/// Of one period. Every element that names it gets them all.
const MAX_BOXES: usize = 256;

/// By the start of each element that has any.
pub(super) type Boxes = BTreeMap<Location, Rc<[Cell]>>;

/// One end of an interval, from the text of an element.
struct TextDate {
    /// The place of its path in the profile's list. The lowest counts.
    preference: usize,
    days: Interval,
    shown: String,
}

/// An element for an interval, as it is written.
#[derive(Clone)]
struct Written {
    at: Location,
    dimension: usize,
    start: Option<String>,
    end: Option<String>,
    duration: Option<String>,
}

struct Finder<'a> {
    faults: Faults<'a>,
    /// The start and the end in each dimension, by the start of the element that they date.
    texts: BTreeMap<Location, [[Option<TextDate>; 2]; DIMENSIONS]>,
    /// By id, what an element would give as a date.
    dates: HashMap<String, String>,
    intervals: HashMap<String, Vec<Written>>,
    /// The start of each element that names a period, and the name.
    references: Vec<(Location, String)>,
}

pub(super) fn read(faults: Faults<'_>) -> Result<Boxes> {
    let mut boxes = Boxes::new();
    if !faults.rules.has_indirect_times() {
        return Ok(boxes);
    }
    let mut finder = Finder {
        faults,
        texts: BTreeMap::new(),
        dates: HashMap::default(),
        intervals: HashMap::default(),
        references: Vec::new(),
    };
    outline::each_element(faults.document, |element, around| {
        if let Some(periods) = &faults.rules.periods {
            finder.note_references(periods, element, around);
        }
        finder.note_text(element, around)
    })?;

    let mut periods: HashMap<&str, Rc<[Cell]>> = HashMap::default();
    for (at, name) in &finder.references {
        if !periods.contains_key(name.as_str()) {
            periods.insert(name, finder.period(name, *at)?.into());
        }
        boxes.insert(*at, periods[name.as_str()].clone());
    }
    for (&at, dimensions) in &finder.texts {
        let mut cell = EVERYTHING;
        for (days, [start, end]) in cell.iter_mut().zip(dimensions) {
            *days = finder.between(
                at,
                [start, end].map(|date| date.as_ref().map(|date| (date.days, date.shown.as_str()))),
            )?;
        }
        let both = within(boxes.get(&at).map_or(&[EVERYTHING][..], |named| named), &cell);
        boxes.insert(at, both.into());
    }
    Ok(boxes)
}

/// What each box has in common with another.
pub(super) fn within(boxes: &[Cell], limit: &Cell) -> Vec<Cell> {
    boxes
        .iter()
        .map(|cell| std::array::from_fn(|dimension| cell[dimension].overlap(limit[dimension])))
        .collect()
}

impl Finder<'_> {
    fn note_text(&mut self, element: &Element, around: &[Element]) -> Result<()> {
        let rules = self.faults.rules;
        for (dimension, names) in rules.dimensions().into_iter().enumerate() {
            let Some(names) = names.filter(|_| !element.text().is_empty()) else { continue };
            for (side, paths) in [&names.start_text, &names.end_text].into_iter().enumerate() {
                let mut owners = paths
                    .iter()
                    .enumerate()
                    .filter_map(|(preference, path)| Some((preference, owner(path, element, around)?)));
                let Some((preference, owner)) = owners.find(|(_, owner)| !is_ignored(rules, owner)) else {
                    continue;
                };
                let shown = format!("`<{}>` {:?}", excerpt(&element.name), excerpt(element.text()));
                let Some(days) = parse_days(element.text(), rules.precision) else {
                    return self.faults.refuse_date(element.start, &shown);
                };
                let held = &mut self.texts.entry(owner.start).or_default()[dimension][side];
                if held.as_ref().is_none_or(|held| preference < held.preference) {
                    *held = Some(TextDate { preference, days, shown });
                }
            }
        }
        Ok(())
    }

    fn note_references(&mut self, periods: &Periods, element: &Element, around: &[Element]) {
        if let Some(name) =
            element.first_of(&periods.attribute).filter(|_| !is_ignored(self.faults.rules, element))
        {
            self.references.push((element.start, name.into()));
        }
        if let Some(id) = element.first_of(&periods.id) {
            let date = element.first_of(&periods.date).unwrap_or(element.text());
            self.dates.entry(id.into()).or_insert_with(|| date.into());
        }
        if !is_called(&element.name, &periods.interval) {
            return;
        }
        let kind = element.first_of(&periods.kind).unwrap_or_default().to_lowercase();
        let is_among = |words: &[String]| words.iter().any(|word| kind.contains(&word.to_lowercase()));
        let dimension = if is_among(&periods.efficacy) {
            EFFICACY
        } else if is_among(&periods.transaction) {
            TRANSACTION
        } else {
            VALID
        };
        let value = |names: &[String]| element.first_of(names).map(str::to_owned);
        let written = Written {
            at: element.start,
            dimension,
            start: value(&periods.start),
            end: value(&periods.end),
            duration: value(&periods.duration),
        };
        for id in around.last().into_iter().chain([element]).filter_map(|named| named.first_of(&periods.id)) {
            self.intervals.entry(id.into()).or_default().push(written.clone());
        }
    }

    /// In each dimension it has the days of any of its intervals, or all if it has none there.
    fn period(&self, reference: &str, at: Location) -> Result<Vec<Cell>> {
        let Some(intervals) = self.intervals.get(id_in(reference)) else {
            return self.faults.refuse(
                at,
                format!("the period {:?} is not in the document, or has no interval", excerpt(reference)),
            );
        };
        let mut boxes = vec![EVERYTHING];
        for dimension in 0..DIMENSIONS {
            let own = Vec::from_iter(intervals.iter().filter(|written| written.dimension == dimension));
            if boxes.len() * own.len() > MAX_BOXES {
                return self.faults.refuse(
                    at,
                    format!("the period {:?} has more than {MAX_BOXES} boxes", excerpt(reference)),
                );
            }
            let mut cut = Vec::new();
            for written in own {
                let mut limit = EVERYTHING;
                limit[dimension] = self.interval(written)?;
                cut.append(&mut within(&boxes, &limit));
            }
            if !cut.is_empty() {
                boxes = cut;
            }
        }
        Ok(boxes)
    }

    fn interval(&self, written: &Written) -> Result<Interval> {
        let date = |reference: &Option<String>| {
            reference.as_ref().map(|reference| self.date(reference, written.at)).transpose()
        };
        let start = date(&written.start)?;
        let end = date(&written.end)?;
        let mut days = self.between(
            written.at,
            [&start, &end].map(|date| date.as_ref().map(|(days, shown)| (*days, shown.as_str()))),
        )?;
        let Some(duration) = written.duration.as_ref().filter(|_| start.is_none() || end.is_none()) else {
            return Ok(days);
        };
        let span = duration.parse::<jiff::Span>().ok().filter(|span| !span.is_negative());
        let Some(span) = span.filter(|_| start.is_some() || end.is_some()) else {
            let message = format!(
                "{:?} is not a duration such as P2Y6M, or has no start or end to count from",
                excerpt(duration)
            );
            return self.faults.refuse(written.at, message);
        };
        if start.is_some() {
            // A duration that leads past the last day has no end.
            days.until = date_of(days.from).checked_add(span).map_or(days.until, day_of);
        } else if days.until != EVERYTHING[0].until {
            days.from = date_of(days.until).checked_sub(span).map_or(days.from, day_of);
        }
        Ok(days)
    }

    /// With the way to show it.
    fn date(&self, reference: &str, at: Location) -> Result<(Interval, String)> {
        let precision = self.faults.rules.precision;
        let Some(text) = self.dates.get(id_in(reference)) else {
            let shown = format!("{:?}", excerpt(reference));
            return match parse_days(reference, precision) {
                Some(days) => Ok((days, shown)),
                None => self
                    .faults
                    .refuse(at, format!("{shown} names no element of the document, and is no date")),
            };
        };
        let shown = format!("{:?} of {:?}", excerpt(text), excerpt(reference));
        match parse_days(text, precision) {
            Some(days) => Ok((days, shown)),
            None => self.faults.refuse_date(at, &shown),
        }
    }

    fn between(&self, at: Location, [start, end]: [Option<(Interval, &str)>; 2]) -> Result<Interval> {
        match (self.faults.rules.interval(start.map(|(days, _)| days), end.map(|(days, _)| days)), start, end)
        {
            (None, Some((days, start)), Some((_, end))) => self.faults.reversed(at, days, [start, end]),
            (interval, ..) => Ok(interval.unwrap_or_default()),
        }
    }
}

/// The element from which a path leads down to another.
fn owner<'e>(path: &str, element: &Element, around: &'e [Element]) -> Option<&'e Element> {
    let mut upwards = around.iter().rev();
    let mut steps = path.rsplit('/');
    let is_path = is_called(&element.name, steps.next()?)
        && steps.all(|step| upwards.next().is_some_and(|outer| is_called(&outer.name, step)));
    upwards.next().filter(|_| is_path)
}

fn is_ignored(rules: &Rules, element: &Element) -> bool {
    rules.ignore.iter().any(|name| is_called(&element.name, name))
}

/// A reference is an id, perhaps as the fragment of an address.
fn id_in(reference: &str) -> &str {
    reference.rsplit(['#', '~']).next().unwrap_or(reference)
}
