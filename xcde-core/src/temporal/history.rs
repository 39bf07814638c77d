//! Reading a document's versions and timestamps from its body, and giving each version its lifetime.

use std::collections::hash_map::Entry;
use std::ops::Range;

use foldhash::HashMap;

use super::date::{ALWAYS, Day, Interval, parse_days};
use super::profile::{Ends, Keys, Outside, Precision, Starts, is_called};
use super::region::{Cell, EVERYTHING, Region, hull};
use crate::console::{Document, Walker};
use crate::error::{Diagnostic, Error, Result, excerpt};
use crate::format::layout::Kind;
use crate::format::times::NodeRow;
use crate::units::{Location, Point, Rank};
use crate::xml::split_attribute;

/// Of all the distinct lifetimes of one document together.
const MAX_CELLS: usize = 1 << 24;

/// An element whose lifetime may differ from its parent's: a version, or one that has times.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dated {
    pub start: Point,
    pub end: Point,
    /// For a version, the start of the element that it is a version of. Otherwise its own.
    pub wrapper: Point,
    /// An index in the lifetimes.
    pub lifetime: usize,
}

pub(super) struct History {
    /// In the order of their starts.
    pub dated: Vec<Dated>,
    /// The first is that of whatever is in no dated element.
    pub lifetimes: Vec<Region>,
    pub published: Option<Day>,
    /// Each timestamp element's start, and its box.
    pub timestamps: Vec<(Point, Cell)>,
    /// For a time index: every logical node in order, with its name and its words' keys. Each one's lifetime is
    /// an index in the lifetimes.
    pub nodes: Vec<(u32, Range<u64>, NodeRow)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Version,
    Timestamp,
    Default,
    /// It may have times of its own.
    Datable,
    Plain,
}

/// What an attribute token says. The days are `None` if its value is no date.
#[derive(Clone, Copy)]
enum Meaning {
    /// A dimension, its start or end, and the place of the name among its spellings.
    Bound {
        axis: usize,
        side: usize,
        choice: usize,
        days: Option<Interval>,
    },
    Published(Option<Interval>),
    Nothing,
}

struct Open {
    role: Role,
    name: u32,
    start: Location,
    boxes: Vec<Cell>,
    /// The default for the outermost versions in it, if it is in no version.
    default: Option<Cell>,
    has_versions: bool,
    has_content: bool,
    /// The words and the dated elements that ended before it, and the indexes of its versions among the nodes.
    words_before: u64,
    dated_before: usize,
    versions: Vec<usize>,
}

/// It remembers what tokens mean, so it is for the documents of one index.
pub(super) struct Historian<'a> {
    profile: &'a Keys,
    pub lists_nodes: bool,
    roles: HashMap<u32, Role>,
    meanings: HashMap<u32, Meaning>,
}

/// One document being read.
struct Reading<'a> {
    document: &'a Document,
    walker: Walker,
    open: Vec<Open>,
    /// With the boxes of each.
    dated: Vec<(Dated, Vec<Cell>)>,
    hull: Option<Cell>,
    words: u64,
    lists_nodes: bool,
    history: History,
}

impl Reading<'_> {
    fn refuse<T>(&self, at: Location, message: String) -> Result<T> {
        let (line, column) = self.document.line_and_column(at.position)?;
        Err(Error::Time(Box::new(Diagnostic {
            remedy: None,
            path: self.document.path().to_owned(),
            line,
            column,
            message,
        })))
    }

    fn token(&self, rank: u32) -> Result<String> {
        self.document.reader().token(Rank(rank)).map(excerpt)
    }

    fn close(&mut self, end: Location) -> Result<()> {
        let element = self.open.pop().ok_or_else(|| self.document.store().body.malformed("nesting"))?;
        let fault = match element.role {
            Role::Timestamp if element.has_content => Some("is a timestamp, and must be empty"),
            _ if element.has_versions && element.has_content => {
                Some("has versions, and also text or elements outside them")
            }
            _ => None,
        };
        if let Some(fault) = fault {
            return self.refuse(element.start, format!("`<{}>` {fault}", self.token(element.name)?));
        }
        if self.lists_nodes && element.role != Role::Timestamp {
            self.list_node(&element, end)?;
        }
        let is_version = element.role == Role::Version;
        let mut boxes = element.boxes;
        if is_version || !boxes.is_empty() {
            let parent = self.open.last().filter(|_| is_version);
            if boxes.is_empty() {
                boxes.extend(parent.and_then(|parent| parent.default));
            }
            let [start, end, wrapper] =
                [element.start, end, parent.map_or(element.start, |parent| parent.start)]
                    .map(|at| self.document.point(at));
            self.dated.push((Dated { start: start?, end: end?, wrapper: wrapper?, lifetime: 0 }, boxes));
        }
        Ok(())
    }

    fn list_node(&mut self, element: &Open, end: Location) -> Result<()> {
        let start = self.document.point(element.start)?;
        let end = self.document.point(end)?;
        let nodes = &mut self.history.nodes;
        if element.has_versions {
            element.versions.iter().for_each(|&version| nodes[version].2.element = (start, end));
            return Ok(());
        }
        let mut name = element.name;
        let mut depth = self.open.len() as u64 + 1;
        if let Some(parent) = self.open.last_mut().filter(|_| element.role == Role::Version) {
            parent.versions.push(nodes.len());
            (name, depth) = (parent.name, depth - 1);
        }
        let keys = if self.document.has_proximity() { element.words_before..self.words } else { start..end };
        let is_flat = self.dated.len() == element.dated_before;
        nodes.push((name, keys, NodeRow { element: (start, end), depth, start, end, is_flat, lifetime: 0 }));
        Ok(())
    }

    /// Timestamps follow the content that they govern, so lifetimes can only be passed down at the end.
    fn finish(mut self, outside: Outside) -> Result<History> {
        let outermost = Region::from(self.hull.filter(|_| outside == Outside::Hull).unwrap_or(EVERYTHING));
        let mut known = HashMap::default();
        let mut above = Vec::<Dated>::new();
        let mut cells = 0;
        let History { dated, lifetimes, .. } = &mut self.history;
        lifetimes.push(outermost);
        self.dated.sort_by_key(|(element, _)| element.start);
        for (mut element, boxes) in self.dated {
            while above.pop_if(|parent| parent.end < element.start).is_some() {}
            element.lifetime = above.last().map_or(0, |parent| parent.lifetime);
            if !boxes.is_empty() {
                let own = Region::union(boxes.into_iter().map(Region::from).collect());
                let lifetime = own.and_then(|own| own.and(&lifetimes[element.lifetime]));
                let lifetime = match lifetime {
                    Ok(lifetime) if cells < MAX_CELLS => lifetime,
                    Ok(_) | Err(Error::Query(_)) => {
                        let reason = "its timestamps cut time into too many separate boxes".into();
                        return Err(Error::Limit { path: self.document.path().to_owned(), reason });
                    }
                    Err(error) => return Err(error),
                };
                element.lifetime = *known.entry(lifetime).or_insert_with_key(|lifetime: &Region| {
                    cells += lifetime.0.len();
                    lifetimes.push(lifetime.clone());
                    lifetimes.len() - 1
                });
            }
            above.push(element);
            dated.push(element);
        }
        self.history.date_nodes();
        Ok(self.history)
    }
}

impl History {
    /// Gives each node the lifetime of the innermost dated element that it is, or is in.
    fn date_nodes(&mut self) {
        let mut dated = self.dated.iter().peekable();
        let mut above = Vec::<&Dated>::new();
        self.nodes.sort_by_key(|(.., node)| node.start);
        for (.., node) in &mut self.nodes {
            above.extend(std::iter::from_fn(|| dated.next_if(|element| element.start <= node.start)));
            while above.pop_if(|element| element.end < node.start).is_some() {}
            node.lifetime = above.last().map_or(0, |element| element.lifetime as u64);
        }
    }
}

impl<'a> Historian<'a> {
    pub(super) fn new(profile: &'a Keys) -> Self {
        Self { profile, lists_nodes: false, roles: HashMap::default(), meanings: HashMap::default() }
    }

    pub(super) fn read(&mut self, document: &Document) -> Result<History> {
        let history = History {
            dated: Vec::new(),
            lifetimes: Vec::new(),
            published: None,
            timestamps: Vec::new(),
            nodes: Vec::new(),
        };
        let mut reading = Reading {
            document,
            walker: Walker::new(document),
            open: Vec::new(),
            dated: Vec::new(),
            hull: None,
            words: document.edges().0.words,
            lists_nodes: self.lists_nodes,
            history,
        };
        while let Some(item) = reading.walker.next()? {
            reading.words += u64::from(item.kind.starts_word());
            match reading.open.last_mut() {
                _ if item.kind == Kind::Open => self.start_tag(&mut reading, item.location)?,
                _ if item.kind == Kind::EndTag => reading.close(item.location)?,
                Some(parent) if item.kind.is_text() && !parent.has_content => {
                    parent.has_content =
                        !reading.walker.reader.token(Rank(item.rank))?.trim_ascii().is_empty()
                }
                _ => {}
            }
        }
        reading.finish(self.profile.outside)
    }

    fn start_tag(&mut self, reading: &mut Reading<'_>, start: Location) -> Result<()> {
        let mut name = 0;
        let mut role = Role::Plain;
        let mut closes = None;
        // For each end of each dimension, the best spelling so far, its days and its token.
        let mut bounds: [[Option<(usize, Interval, u32)>; 2]; 3] = Default::default();
        while let Some(item) = reading.walker.next()? {
            match item.kind {
                Kind::Tag => (name, role) = (item.rank, self.role(reading, item.rank)?),
                Kind::Attribute => match self.meaning(reading, item.rank)? {
                    Meaning::Bound { .. } if !self.takes_times(role) => {}
                    Meaning::Bound { days: None, .. } | Meaning::Published(None) => {
                        let forms =
                            if self.profile.precision == Precision::Any { ", YYYY-MM or YYYY" } else { "" };
                        return reading.refuse(
                            start,
                            format!("{} is not a date; write YYYY-MM-DD{forms}", reading.token(item.rank)?),
                        );
                    }
                    Meaning::Bound { axis, side, choice, days: Some(days) } => {
                        bounds[axis][side] =
                            bounds[axis][side].into_iter().chain([(choice, days, item.rank)]).min()
                    }
                    Meaning::Published(Some([day, _])) => _ = reading.history.published.get_or_insert(day),
                    Meaning::Nothing => {}
                },
                Kind::Close | Kind::EmptyClose => {
                    closes = Some(item.location).filter(|_| item.kind == Kind::EmptyClose);
                    break;
                }
                _ => {}
            }
        }
        let has_times = role == Role::Timestamp || bounds.iter().flatten().any(Option::is_some);
        let cell = has_times.then(|| self.cell(reading, start, bounds)).transpose()?;
        reading.hull = reading.hull.into_iter().chain(cell).reduce(hull);
        let mut element = Open {
            role,
            name,
            start,
            boxes: Vec::new(),
            default: None,
            has_versions: false,
            has_content: false,
            words_before: reading.words,
            dated_before: reading.dated.len(),
            versions: Vec::new(),
        };
        let inherited = reading.open.last().map_or(Some(EVERYTHING), |parent| parent.default);
        match (role, reading.open.last_mut()) {
            (Role::Timestamp, Some(parent)) => {
                parent.boxes.extend(cell);
                reading
                    .history
                    .timestamps
                    .extend(cell.map(|cell| reading.document.point(start).map(|at| (at, cell))).transpose()?);
            }
            (Role::Version, Some(parent)) if !matches!(parent.role, Role::Version | Role::Timestamp) => {
                parent.has_versions = true;
                element.boxes.extend(cell);
            }
            (Role::Version | Role::Timestamp, _) => {
                return reading.refuse(
                    start,
                    format!(
                        "`<{}>` must be directly inside the element that it is about",
                        reading.token(name)?
                    ),
                );
            }
            (_, parent) => {
                parent.into_iter().for_each(|parent| parent.has_content = true);
                element.default =
                    inherited.map(|inherited| cell.filter(|_| role == Role::Default).unwrap_or(inherited));
                element.boxes.extend(cell.filter(|_| role != Role::Default));
            }
        }
        reading.open.push(element);
        closes.map_or(Ok(()), |end| reading.close(end))
    }

    fn takes_times(&self, role: Role) -> bool {
        role != Role::Plain && (role != Role::Version || self.profile.timestamp.is_none())
    }

    fn cell(
        &self,
        reading: &Reading<'_>,
        at: Location,
        bounds: [[Option<(usize, Interval, u32)>; 2]; 3],
    ) -> Result<Cell> {
        let mut cell = EVERYTHING;
        for ((interval, [start, end]), names) in cell.iter_mut().zip(bounds).zip(self.profile.dimensions()) {
            let is_closed = self.profile.ends == Ends::Closed;
            let until = |(_, days, _): (usize, Interval, u32)| {
                if is_closed || days[1] == ALWAYS[1] { days[1] } else { days[0] }
            };
            *interval = [start.map_or(ALWAYS[0], |(_, days, _)| days[0]), end.map_or(ALWAYS[1], until)];
            match (start, end, names.and_then(|names| names.start.first())) {
                (None, _, Some(name)) if self.profile.starts == Starts::Required => {
                    return reading.refuse(at, format!("the attribute `{name}` is missing"));
                }
                (Some((.., start)), Some((.., end)), _)
                    if interval[1] < interval[0] + Day::from(is_closed) =>
                {
                    return reading
                        .refuse(at, format!("{} is before {}", reading.token(end)?, reading.token(start)?));
                }
                _ => {}
            }
        }
        Ok(cell)
    }

    fn role(&mut self, reading: &mut Reading<'_>, rank: u32) -> Result<Role> {
        let slot = match self.roles.entry(rank) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(slot) => slot,
        };
        let written = reading.walker.reader.token(Rank(rank))?;
        let profile = self.profile;
        let is_among = |names: &[String]| names.iter().any(|name| is_called(written, name));
        Ok(*slot.insert(match () {
            _ if is_among(profile.version.as_slice()) => Role::Version,
            _ if is_among(profile.timestamp.as_slice()) => Role::Timestamp,
            _ if is_among(profile.default.as_slice()) => Role::Default,
            _ if profile.timestamp.is_some() || is_among(&profile.ignore) => Role::Plain,
            _ => Role::Datable,
        }))
    }

    fn meaning(&mut self, reading: &mut Reading<'_>, rank: u32) -> Result<Meaning> {
        let slot = match self.meanings.entry(rank) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(slot) => slot,
        };
        let (name, value) = split_attribute(reading.walker.reader.token(Rank(rank))?).unwrap_or_default();
        let days = || parse_days(value, self.profile.precision == Precision::Any);
        let mut meaning = Meaning::Nothing;
        if self.profile.published.iter().any(|known| known == name) {
            meaning = Meaning::Published(days());
        }
        for (axis, names) in self.profile.dimensions().into_iter().enumerate() {
            for (side, spellings) in names.iter().flat_map(|names| [&names.start, &names.end]).enumerate() {
                if let Some(choice) = spellings.iter().position(|known| known == name) {
                    meaning = Meaning::Bound { axis, side, choice, days: days() };
                }
            }
        }
        Ok(*slot.insert(meaning))
    }
}
