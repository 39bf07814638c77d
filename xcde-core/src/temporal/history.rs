//! What is known of one document's times.
//!
//! The historian finds each [`Stamped`] element with the boxes written for it. [`Lifetimes`] cuts those to
//! the lifetime of the element around them, which makes it a [`Dated`] element of the [`History`].

use std::ops::Range;
use std::path::Path;

use foldhash::HashMap;

use super::days::Day;
use super::region::{Cell, Region};
use crate::error::{Error, Result};
use crate::format::times::{NodeRow, Summary};
use crate::units::Point;

/// Of all the distinct lifetimes of one document together. Each one has a limit too, but there may be many.
const MAX_TOTAL_CELLS: usize = 1 << 24;

/// The index of the lifetime of whatever is in no dated element.
pub(super) const OUTSIDE: usize = 0;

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

impl Dated {
    pub(super) fn is_version(&self) -> bool {
        self.wrapper != self.start
    }
}

/// A dated element before its lifetime is known.
pub(super) struct Stamped {
    pub start: Point,
    pub end: Point,
    pub wrapper: Point,
    /// With none, it inherits the lifetime around it.
    pub boxes: Vec<Cell>,
}

/// A timestamp element.
pub(super) struct Timestamp {
    pub start: Point,
    pub cell: Cell,
}

/// A logical node on its way to the time index.
pub(super) struct ListedNode {
    /// The rank of its element's name.
    pub name: u32,
    /// Those of its words: word numbers, or points in an index without them.
    pub keys: Range<u64>,
    /// Its lifetime is an index in the lifetimes, until the record is made and gives it an offset.
    pub row: NodeRow,
}

pub(super) struct History {
    /// In the order of their starts.
    pub dated: Vec<Dated>,
    /// Elements with equal lifetimes mostly share one. The first is [`OUTSIDE`], and is at most one box.
    pub lifetimes: Vec<Region>,
    pub published: Option<Day>,
    pub timestamps: Vec<Timestamp>,
    /// Every logical node in the order of their starts, if they were asked for.
    pub nodes: Vec<ListedNode>,
}

impl History {
    pub(super) fn summary(&self) -> Summary {
        // Every other lifetime has been cut to the outside one.
        let hull = self.lifetimes[OUTSIDE].cells.first().copied().unwrap_or_default();
        Summary { hull: hull.map(|days| [days.from, days.until]), published: self.published }
    }
}

/// The lifetimes of one document as they are worked out.
pub(super) struct Lifetimes<'a> {
    /// The document, for an error.
    path: &'a Path,
    pub regions: Vec<Region>,
    indexes: HashMap<Region, usize>,
    total_cells: usize,
}

impl<'a> Lifetimes<'a> {
    pub(super) fn new(outside: Cell, path: &'a Path) -> Self {
        Self { path, regions: vec![Region::from(outside)], indexes: HashMap::default(), total_cells: 0 }
    }

    /// Passes the lifetimes down from the outermost elements, which it puts in the order of their starts.
    pub(super) fn assign(&mut self, mut elements: Vec<Stamped>) -> Result<Vec<Dated>> {
        elements.sort_by_key(|element| element.start);
        let mut dated = Vec::with_capacity(elements.len());
        let mut around: Vec<Dated> = Vec::new();
        for Stamped { start, end, wrapper, boxes } in elements {
            while around.pop_if(|outer| outer.end < start).is_some() {}
            let inherited = around.last().map_or(OUTSIDE, |outer| outer.lifetime);
            let lifetime = if boxes.is_empty() { inherited } else { self.add(boxes, inherited)? };
            let element = Dated { start, end, wrapper, lifetime };
            around.push(element);
            dated.push(element);
        }
        Ok(dated)
    }

    /// The index of the union of some boxes, cut to an inherited lifetime.
    fn add(&mut self, boxes: Vec<Cell>, inherited: usize) -> Result<usize> {
        let own = Region::union(boxes.into_iter().map(Region::from).collect());
        let lifetime = match own.and_then(|own| own.and(&self.regions[inherited])) {
            Ok(lifetime) => lifetime,
            // A region that grows too large blames the query, but here it is the document's doing.
            Err(Error::Query(_)) => return Err(self.too_many_boxes()),
            Err(error) => return Err(error),
        };
        if self.total_cells >= MAX_TOTAL_CELLS {
            return Err(self.too_many_boxes());
        }
        let index = self.indexes.entry(lifetime).or_insert_with_key(|new| {
            self.total_cells += new.cells.len();
            self.regions.push(new.clone());
            self.regions.len() - 1
        });
        Ok(*index)
    }

    fn too_many_boxes(&self) -> Error {
        let reason = "its timestamps cut time into too many separate boxes".into();
        Error::Limit { path: self.path.to_owned(), reason }
    }
}

/// Puts the nodes in order, and gives each the lifetime of the innermost dated element that it is, or is in.
pub(super) fn date_nodes(nodes: &mut [ListedNode], dated: &[Dated]) {
    nodes.sort_by_key(|node| node.row.start);
    let mut ahead = dated.iter().peekable();
    // Some below the top may have ended, and are dropped when they come to the top.
    let mut begun: Vec<&Dated> = Vec::new();
    for ListedNode { row, .. } in nodes {
        while let Some(element) = ahead.next_if(|element| element.start <= row.start) {
            begun.push(element);
        }
        while begun.pop_if(|element| element.end < row.start).is_some() {}
        row.lifetime = begun.last().map_or(OUTSIDE, |element| element.lifetime) as u64;
    }
}
