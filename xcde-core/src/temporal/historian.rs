//! Reading a document's versions and timestamps from its body.
//!
//! A [`Historian`] serves the documents of one index, and makes a [`Reading`] of each. That reads each
//! [`StartTag`], keeps an [`OpenElement`] until its end, and at last gives a [`History`].

use super::days::{Day, Interval};
use super::faults::Faults;
use super::history::{History, Lifetimes, ListedNode, Stamped, Timestamp, date_nodes};
use super::indirect::{self, Boxes};
use super::region::{Cell, DIMENSIONS, EVERYTHING, hull};
use super::rules::{Attributes, Outside, Rules, Starts};
use super::vocabulary::{Meaning, Role, Side, Vocabulary};
use crate::console::{Document, Walker};
use crate::error::{Result, excerpt};
use crate::format::layout::Kind;
use crate::format::times::NodeRow;
use crate::units::{Location, Rank};

pub(super) struct Historian<'a> {
    vocabulary: Vocabulary<'a>,
    lists_nodes: bool,
}

impl<'a> Historian<'a> {
    pub(super) fn new(rules: &'a Rules) -> Self {
        Self { vocabulary: Vocabulary::new(rules), lists_nodes: false }
    }

    /// One that also fills [`History::nodes`], for a time index.
    pub(super) fn listing_nodes(rules: &'a Rules) -> Self {
        Self { lists_nodes: true, ..Self::new(rules) }
    }

    pub(super) fn read(&mut self, document: &Document) -> Result<History> {
        let first_edge = &document.edges().first;
        let indirect = indirect::read(Faults { document, rules: self.vocabulary.rules })?;
        let mut reading = Reading {
            indirect,
            vocabulary: &mut self.vocabulary,
            lists_nodes: self.lists_nodes,
            document,
            walker: Walker::new(document),
            next_word_number: first_edge.words,
            open: Vec::new(),
            stamped: Vec::new(),
            hull: None,
            published: None,
            timestamps: Vec::new(),
            nodes: Vec::new(),
        };
        reading.read_body()?;
        reading.into_history()
    }
}

/// An attribute that gives one end of an interval.
#[derive(Clone, Copy)]
struct Bound {
    preference: usize,
    days: Interval,
    /// Of its token, for a message.
    rank: u32,
}

/// What a start tag says about one dimension.
#[derive(Clone, Copy, Default)]
struct WrittenInterval {
    start: Option<Bound>,
    end: Option<Bound>,
}

impl WrittenInterval {
    /// Takes a bound, unless it has one for that side whose name is preferred.
    fn offer(&mut self, side: Side, bound: Bound) {
        let held = match side {
            Side::Start => &mut self.start,
            Side::End => &mut self.end,
        };
        if held.is_none_or(|held| bound.preference < held.preference) {
            *held = Some(bound);
        }
    }
}

struct StartTag {
    /// The rank of the element's name.
    name: u32,
    role: Role,
    intervals: [WrittenInterval; DIMENSIONS],
    is_pending: bool,
    /// Where the element ends, if this is its only tag.
    empty_end: Option<Location>,
}

impl StartTag {
    /// A timestamp with no attributes is a box too: all of time.
    fn has_box(&self) -> bool {
        self.role == Role::Timestamp
            || self.intervals.iter().any(|interval| interval.start.is_some() || interval.end.is_some())
    }
}

struct OpenElement {
    role: Role,
    name: u32,
    start: Location,
    /// From its own attributes and from its timestamps.
    boxes: Vec<Cell>,
    /// The box for the outermost versions in it that have none. `None` if it is a version, or in one.
    default: Option<Cell>,
    has_versions: bool,
    /// It has text, or elements other than versions and timestamps.
    has_content: bool,
    first_word_number: u64,
    /// How many dated elements had ended when it started.
    stamped_before: usize,
    /// The indexes of its versions among the listed nodes.
    version_nodes: Vec<usize>,
}

/// One document being read.
struct Reading<'a, 'r> {
    vocabulary: &'a mut Vocabulary<'r>,
    lists_nodes: bool,
    document: &'a Document,
    walker: Walker,
    indirect: Boxes,
    /// Counted through the whole index, as the lists do.
    next_word_number: u64,
    open: Vec<OpenElement>,
    /// In the order of their ends.
    stamped: Vec<Stamped>,
    /// Around every box so far.
    hull: Option<Cell>,
    published: Option<Day>,
    timestamps: Vec<Timestamp>,
    nodes: Vec<ListedNode>,
}

impl Reading<'_, '_> {
    fn read_body(&mut self) -> Result<()> {
        while let Some(item) = self.walker.next()? {
            self.next_word_number += u64::from(item.kind.starts_word());
            if item.kind == Kind::Open {
                self.open_element(item.location)?;
            } else if item.kind == Kind::EndTag {
                self.close_element(item.location)?;
            } else if item.kind.is_text()
                && let Some(parent) = self.open.last_mut()
                && !parent.has_content
            {
                let text = self.walker.reader.token(Rank(item.rank))?;
                parent.has_content = !text.trim_ascii().is_empty();
            }
        }
        Ok(())
    }

    /// Timestamps may follow the content that they govern, so lifetimes can only be passed down at the end.
    fn into_history(mut self) -> Result<History> {
        let outside = match self.vocabulary.rules.outside {
            Outside::Always => EVERYTHING,
            Outside::Hull => self.hull.unwrap_or(EVERYTHING),
        };
        let mut lifetimes = Lifetimes::new(outside, self.document.path());
        let dated = lifetimes.assign(self.stamped)?;
        date_nodes(&mut self.nodes, &dated);
        Ok(History {
            dated,
            lifetimes: lifetimes.regions,
            published: self.published,
            timestamps: self.timestamps,
            nodes: self.nodes,
        })
    }

    /// Reads the start tag whose `<` has just been passed.
    fn open_element(&mut self, start: Location) -> Result<()> {
        let tag = self.start_tag(start)?;
        let mut element = OpenElement {
            role: tag.role,
            name: tag.name,
            start,
            boxes: Vec::new(),
            default: None,
            has_versions: false,
            has_content: false,
            first_word_number: self.next_word_number,
            stamped_before: self.stamped.len(),
            version_nodes: Vec::new(),
        };
        let cell = if tag.has_box() { Some(self.cell(&tag, start)?) } else { None };
        if let Some(cell) = cell {
            self.widen_hull(&cell);
        }
        match tag.role {
            Role::Timestamp => self.place_timestamp(&element, cell.unwrap_or(EVERYTHING))?,
            Role::Version => self.place_version(&mut element, cell)?,
            Role::Default | Role::Datable | Role::Plain => self.place_content(&mut element, cell),
        }
        self.add_indirect_times(&mut element, &tag);
        self.open.push(element);
        if let Some(end) = tag.empty_end {
            self.close_element(end)?;
        }
        Ok(())
    }

    fn widen_hull(&mut self, cell: &Cell) {
        self.hull = Some(self.hull.map_or(*cell, |so_far| hull(&so_far, cell)));
    }

    /// They hold together with any in its own attributes.
    fn add_indirect_times(&mut self, element: &mut OpenElement, tag: &StartTag) {
        if let Some(boxes) = self.indirect.get(&element.start) {
            element.boxes = indirect::within(boxes, element.boxes.first().unwrap_or(&EVERYTHING));
            for cell in &element.boxes {
                self.widen_hull(cell);
            }
        } else if tag.is_pending && tag.intervals.iter().all(|interval| interval.start.is_none()) {
            element.boxes = vec![Cell::default()];
        }
    }

    fn start_tag(&mut self, start: Location) -> Result<StartTag> {
        let mut tag = StartTag {
            name: 0,
            role: Role::Plain,
            intervals: Default::default(),
            is_pending: false,
            empty_end: None,
        };
        while let Some(item) = self.walker.next()? {
            match item.kind {
                Kind::Tag => {
                    tag.name = item.rank;
                    tag.role = self.vocabulary.role(&mut self.walker.reader, item.rank)?;
                }
                Kind::Attribute => self.attribute(&mut tag, item.rank, start)?,
                Kind::Close => break,
                Kind::EmptyClose => {
                    tag.empty_end = Some(item.location);
                    break;
                }
                _ => {}
            }
        }
        Ok(tag)
    }

    fn attribute(&mut self, tag: &mut StartTag, rank: u32, start: Location) -> Result<()> {
        match self.vocabulary.meaning(&mut self.walker.reader, rank)? {
            Meaning::Bound { dimension, side, preference, days } if self.vocabulary.takes_times(tag.role) => {
                let Some(days) = days else { return self.refuse_date(rank, start) };
                tag.intervals[dimension].offer(side, Bound { preference, days, rank });
            }
            Meaning::Published { days } => {
                let Some(days) = days else { return self.refuse_date(rank, start) };
                self.published.get_or_insert(days.from);
            }
            Meaning::Pending => tag.is_pending = self.vocabulary.takes_times(tag.role),
            Meaning::Bound { .. } | Meaning::Nothing => {}
        }
        Ok(())
    }

    /// The box that a start tag gives.
    fn cell(&self, tag: &StartTag, start: Location) -> Result<Cell> {
        let mut cell = EVERYTHING;
        for (dimension, attributes) in self.vocabulary.rules.dimensions().into_iter().enumerate() {
            cell[dimension] = self.interval(tag.intervals[dimension], attributes, start)?;
        }
        Ok(cell)
    }

    fn interval(
        &self,
        written: WrittenInterval,
        attributes: Option<&Attributes>,
        at: Location,
    ) -> Result<Interval> {
        let rules = self.vocabulary.rules;
        if rules.starts == Starts::Required
            && written.start.is_none()
            && let Some(name) = attributes.and_then(|attributes| attributes.start.first())
        {
            return self.faults().refuse(at, format!("the attribute `{name}` is missing"));
        }
        let WrittenInterval { start, end } = written;
        match (rules.interval(start.map(|start| start.days), end.map(|end| end.days)), start, end) {
            (None, Some(start), Some(end)) => {
                self.faults().reversed(at, start.days, [&self.token(start.rank)?, &self.token(end.rank)?])
            }
            (interval, ..) => Ok(interval.unwrap_or_default()),
        }
    }

    /// Gives a timestamp's box to its parent.
    fn place_timestamp(&mut self, timestamp: &OpenElement, cell: Cell) -> Result<()> {
        let Some(parent) = self.open.last_mut() else { return self.refuse_place(timestamp) };
        parent.boxes.push(cell);
        self.timestamps.push(Timestamp { start: self.document.point(timestamp.start)?, cell });
        Ok(())
    }

    fn place_version(&mut self, version: &mut OpenElement, cell: Option<Cell>) -> Result<()> {
        match self.open.last_mut() {
            Some(parent) if !matches!(parent.role, Role::Version | Role::Timestamp) => {
                parent.has_versions = true
            }
            _ => return self.refuse_place(version),
        }
        if let Some(cell) = cell {
            version.boxes.push(cell);
        }
        Ok(())
    }

    /// For an element that is neither a version nor a timestamp.
    fn place_content(&mut self, element: &mut OpenElement, cell: Option<Cell>) {
        element.default = Some(EVERYTHING);
        if let Some(parent) = self.open.last_mut() {
            parent.has_content = true;
            element.default = parent.default;
        }
        let Some(cell) = cell else { return };
        if element.role != Role::Default {
            element.boxes.push(cell);
        } else if element.default.is_some() {
            element.default = Some(cell);
        }
    }

    fn close_element(&mut self, end: Location) -> Result<()> {
        let element = self.open.pop().ok_or_else(|| self.document.store().body.malformed("nesting"))?;
        if element.has_content && element.role == Role::Timestamp {
            return self.refuse_element(&element, "is a timestamp, and must be empty");
        }
        if element.has_content && element.has_versions {
            return self.refuse_element(&element, "has versions, and also text or elements outside them");
        }
        if self.lists_nodes && element.role != Role::Timestamp {
            self.list_node(&element, end)?;
        }
        if element.role == Role::Version || !element.boxes.is_empty() {
            self.stamp(element, end)?;
        }
        Ok(())
    }

    /// Records an element that has just ended as a dated one.
    fn stamp(&mut self, element: OpenElement, end: Location) -> Result<()> {
        let start = self.document.point(element.start)?;
        let end = self.document.point(end)?;
        let mut stamped = Stamped { start, end, wrapper: start, boxes: element.boxes };
        if element.role == Role::Version
            && let Some(wrapper) = self.open.last()
        {
            stamped.wrapper = self.document.point(wrapper.start)?;
            if stamped.boxes.is_empty()
                && let Some(default) = wrapper.default
            {
                stamped.boxes.push(default);
            }
        }
        self.stamped.push(stamped);
        Ok(())
    }

    /// Lists an element that has just ended as a logical node, unless its versions stand for it.
    fn list_node(&mut self, element: &OpenElement, end: Location) -> Result<()> {
        let start = self.document.point(element.start)?;
        let end = self.document.point(end)?;
        if element.has_versions {
            // They were listed before their element's end was known.
            for &index in &element.version_nodes {
                let row = &mut self.nodes[index].row;
                row.element_start = start;
                row.element_end = end;
            }
            return Ok(());
        }
        let mut name = element.name;
        let mut depth = self.open.len() as u64 + 1;
        if element.role == Role::Version
            && let Some(wrapper) = self.open.last_mut()
        {
            wrapper.version_nodes.push(self.nodes.len());
            name = wrapper.name;
            depth -= 1;
        }
        let keys = if !self.document.has_proximity() {
            start..end
        } else if self.document.word_rules().has_readings() {
            // The walker passes over the words that silent tokens stand for.
            self.document.word_key_at(start)?.0..self.document.word_key_at(end)?.0
        } else {
            element.first_word_number..self.next_word_number
        };
        let is_flat = self.stamped.len() == element.stamped_before;
        let row = NodeRow { element_start: start, element_end: end, depth, start, end, is_flat, lifetime: 0 };
        self.nodes.push(ListedNode { name, keys, row });
        Ok(())
    }
}

/// Faults. Each of these gives an error: the fault, or what kept it from being described.
impl Reading<'_, '_> {
    fn faults(&self) -> Faults<'_> {
        Faults { document: self.document, rules: self.vocabulary.rules }
    }

    fn refuse_element<T>(&self, element: &OpenElement, fault: &str) -> Result<T> {
        self.faults().refuse(element.start, format!("`<{}>` {fault}", self.token(element.name)?))
    }

    fn refuse_place<T>(&self, element: &OpenElement) -> Result<T> {
        self.refuse_element(element, "must be directly inside the element that it is about")
    }

    fn refuse_date<T>(&self, attribute: u32, at: Location) -> Result<T> {
        self.faults().refuse_date(at, &self.token(attribute)?)
    }

    /// A token as a message shows it.
    fn token(&self, rank: u32) -> Result<String> {
        Ok(excerpt(self.document.reader().token(Rank(rank))?))
    }
}
