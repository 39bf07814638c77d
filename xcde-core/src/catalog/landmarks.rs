//! The numbers and names that stand around a place or before it. Finding one takes a few look-ups, whatever the
//! size of the document.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashMap;
use serde::Deserialize;

use crate::console::{self, Document, Enclosing, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::lists::Element;
use crate::search::{ElementUnion, is_among};

use crate::text::matcher::KeyRange;
use crate::units::{Location, Point, Rank};
use crate::xml::split_attribute;

/// One part of a citation, as it is written in a configuration. Each list of names has spaces between them.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Landmark {
    of: String,
    #[serde(default)]
    which: Which,
    /// For [`Which::Before`]: it counts only if it is in the same innermost one of these as the place.
    within: Option<String>,
    /// An element is passed over if it lacks this attribute.
    having: Option<String>,
    /// An element is passed over if one of these attributes has one of its values.
    #[serde(default)]
    unless: BTreeMap<String, String>,
    value: Value,
    /// Tells it from all that are not its clones.
    #[serde(skip, default = "next_id")]
    id: u64,
}

fn next_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Which {
    /// The innermost around the place.
    #[default]
    Nearest,
    /// The innermost of those that have a value.
    Valued,
    /// Each one around it, outermost first.
    All,
    /// The last that starts before it.
    Before,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Value {
    Attribute(String),
    /// The text of the first child with one of these names.
    Child(String),
    Descendant(String),
    /// Its own text.
    Text,
    /// Its number among its like, inside the nearest of these.
    Number(String),
}

/// With more landmarks or values than these, the notes begin afresh.
const MAX_NOTES: usize = 256;
const MAX_VALUES: usize = 16;

/// What has been found in one index, by landmark. The next hit is mostly on the same page, in the same chapter.
#[derive(Default)]
pub(super) struct Notes(HashMap<u64, Note>);

#[derive(Default)]
struct Note {
    /// The ranks of the landmark's three lists of names.
    of: Vec<u32>,
    within: Vec<u32>,
    of_value: Vec<u32>,
    /// The last of its elements in the index that starts before any of some points.
    last: Option<Enclosing>,
    last_for: Range<Point>,
    /// By the starts of some elements.
    values: Vec<(Point, Reading)>,
    numbered: Numbered,
}

#[derive(Clone)]
enum Reading {
    PassedOver,
    Value(Option<String>),
}

/// So many elements start from one point up to another.
#[derive(Default)]
struct Numbered {
    points: Range<Point>,
    count: u64,
}

impl Note {
    fn new(document: &Document, landmark: &Landmark) -> Result<Self> {
        let ranks =
            |names: &str| console::find(document, Kind::Tag, &KeyRange::ALL, |name| is_among(name, names));
        let of_value = match &landmark.value {
            Value::Child(names) | Value::Descendant(names) | Value::Number(names) => ranks(names)?,
            Value::Attribute(_) | Value::Text => Vec::new(),
        };
        let within = landmark.within.as_deref().map(ranks).transpose()?.unwrap_or_default();
        Ok(Self { of: ranks(&landmark.of)?, within, of_value, ..Self::default() })
    }

    fn last_up_to(&mut self, document: &Document, point: Point) -> Result<Option<Enclosing>> {
        if !self.last_for.contains(&point) {
            let mut last = None;
            let mut points = 0..Point::MAX;
            for &rank in &self.of {
                let [before, after] = document.list(rank)?.elements()?.around(point)?;
                if let Some(before) = before.filter(|before| before.start >= points.start) {
                    last = Some(Enclosing { rank, start: before.start });
                    points.start = before.start;
                }
                points.end = after.map_or(points.end, |after| after.start.min(points.end));
            }
            self.last = last;
            self.last_for = points;
        }
        Ok(self.last)
    }
}

pub(super) struct Place<'a> {
    document: &'a Document,
    point: Point,
    /// Outermost first.
    holders: Vec<Enclosing>,
}

/// The start of the innermost element that has one of some names.
fn innermost(holders: &[Enclosing], names: &[u32]) -> Option<Point> {
    holders.iter().rfind(|holder| names.contains(&holder.rank)).map(|holder| holder.start)
}

impl<'a> Place<'a> {
    pub(super) fn new(document: &'a Document, location: Location) -> Result<Self> {
        let point = document.point(location)?;
        Ok(Self { document, point, holders: document.ancestors(point)? })
    }

    /// None of them is blank.
    pub(super) fn values(&self, landmark: &Landmark, notes: &mut Notes) -> Result<Vec<String>> {
        if notes.0.len() > MAX_NOTES {
            notes.0.clear();
        }
        let note = match notes.0.entry(landmark.id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(Note::new(self.document, landmark)?),
        };
        let last = if landmark.which == Which::Before { self.last_before(landmark, note)? } else { None };
        let candidates = if landmark.which == Which::Before { last.as_slice() } else { &self.holders };
        let mut values = Vec::new();
        for &element in candidates.iter().rev() {
            if !note.of.contains(&element.rank) {
                continue;
            }
            let Reading::Value(value) = self.read(element, landmark, note)? else { continue };
            values.extend(value.filter(|value| !value.trim().is_empty()));
            if landmark.which == Which::Nearest || landmark.which == Which::Valued && !values.is_empty() {
                break;
            }
        }
        values.reverse();
        Ok(values)
    }

    fn last_before(&self, landmark: &Landmark, note: &mut Note) -> Result<Option<Enclosing>> {
        let floor = match landmark.within {
            Some(_) => innermost(&self.holders, &note.within),
            None => Some(self.document.edges().first.point),
        };
        let Some(floor) = floor else { return Ok(None) };
        let Some(last) = note.last_up_to(self.document, self.point)?.filter(|last| last.start >= floor)
        else {
            return Ok(None);
        };
        // One in a note that has ended is inside the same block, and yet in another.
        if landmark.within.is_some()
            && innermost(&self.document.ancestors(last.start)?, &note.within) != Some(floor)
        {
            return Ok(None);
        }
        Ok(Some(last))
    }

    fn read(&self, element: Enclosing, landmark: &Landmark, note: &mut Note) -> Result<Reading> {
        if let Some((_, known)) = note.values.iter().find(|(start, _)| *start == element.start) {
            return Ok(known.clone());
        }
        let reading = match self.is_passed_over(element.start, landmark)? {
            true => Reading::PassedOver,
            false => Reading::Value(self.value(element, landmark, note)?),
        };
        // A number depends on the place too.
        if !matches!(landmark.value, Value::Number(_)) {
            if note.values.len() == MAX_VALUES {
                note.values.clear();
            }
            note.values.push((element.start, reading.clone()));
        }
        Ok(reading)
    }

    fn is_passed_over(&self, start: Point, landmark: &Landmark) -> Result<bool> {
        if let Some(name) = &landmark.having
            && self.attribute(start, name)?.is_none()
        {
            return Ok(true);
        }
        for (name, values) in &landmark.unless {
            if self
                .attribute(start, name)?
                .is_some_and(|own| values.split_whitespace().any(|value| value == own))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn attribute(&self, start: Point, wanted: &str) -> Result<Option<String>> {
        let mut walker = Walker::new(self.document);
        walker.seek(self.document.location(start)?)?;
        let is_in_tag = |kind: Kind| matches!(kind, Kind::Attribute | Kind::Close | Kind::EmptyClose);
        while let Some(item) = walker.find_next(is_in_tag)?.filter(|item| item.kind == Kind::Attribute) {
            if let Some((_, value)) =
                split_attribute(walker.reader.token(Rank(item.rank))?).filter(|(name, _)| *name == wanted)
            {
                return Ok(Some(value.to_owned()));
            }
        }
        Ok(None)
    }

    fn value(
        &self,
        Enclosing { rank, start }: Enclosing,
        landmark: &Landmark,
        note: &mut Note,
    ) -> Result<Option<String>> {
        let element = || self.document.list(rank)?.elements()?.next(start, 0);
        let found = match &landmark.value {
            Value::Attribute(name) => return self.attribute(start, name),
            Value::Number(_) => return self.number(start, note),
            Value::Text => element()?,
            Value::Child(_) => self.first_in(element()?, &note.of_value, true)?,
            Value::Descendant(_) => self.first_in(element()?, &note.of_value, false)?,
        };
        let Some(found) = found else { return Ok(None) };
        Ok(Some(self.document.concordance(self.document.span(found.span())?, 0)?.text))
    }

    fn first_in(&self, outer: Option<Element>, names: &[u32], is_child: bool) -> Result<Option<Element>> {
        let Some(outer) = outer else { return Ok(None) };
        let mut elements = ElementUnion::new(self.document, names)?;
        while let Some(inner) = elements.next(outer.start + 1, 0)?.filter(|inner| inner.start < outer.end) {
            if !is_child || inner.depth == outer.depth.saturating_add(1) {
                return Ok(Some(inner));
            }
        }
        Ok(None)
    }

    /// It counts on from the last time, so that all the lines of a long poem cost one pass.
    fn number(&self, start: Point, note: &mut Note) -> Result<Option<String>> {
        let Some(outer) = innermost(&self.holders, &note.of_value) else { return Ok(None) };
        let mut numbered = std::mem::take(&mut note.numbered);
        let end = start.saturating_add(1);
        if numbered.points.start != outer || numbered.points.end > end {
            numbered = Numbered { points: outer..outer, count: 0 };
        }
        let mut elements = ElementUnion::new(self.document, &note.of)?;
        while elements.next(numbered.points.end, 0)?.is_some_and(|element| element.start < end) {
            numbered.count += 1;
        }
        note.numbered = Numbered { points: outer..end.max(outer), count: numbered.count };
        Ok(Some(numbered.count.to_string()))
    }
}
