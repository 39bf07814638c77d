//! The nodes of a document, fetched a set at a time.
//!
//! This file has the part of [`Tree`] that needs no text: elements come from the lists, and ancestors from
//! the tagstruct. What is read from the body is in `content`.

use std::collections::hash_map::Entry;
use std::ops::Range;

use foldhash::HashMap;

use super::node::{Family, Node, NodeKind, to_set};
use crate::budget;
use crate::console::{Document, Lineage, Walker};
use crate::error::Result;
use crate::format::documents::Edges;
use crate::format::lists::{END, Elements};
use crate::format::tagstruct::Ancestor;
use crate::search::ElementUnion;
use crate::units::{Dictionary, Point};

/// A depth from a list is not trusted. It is held to this, so that adding to it cannot overflow.
const MAX_DEPTH: u64 = 1 << 30;

pub(super) struct Tree<'a> {
    pub document: &'a Document,
    pub walker: Walker,
    pub root: Node,
}

impl<'a> Tree<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        let Edges { first, end } = document.edges();
        Self { document, walker: Walker::new(document), root: Node::root(first.point, end.point) }
    }

    /// The elements, anywhere in the document, whose names have some ranks.
    pub(super) fn all_elements(&self, names: &[u32]) -> Result<Vec<Node>> {
        self.elements(names, &[self.root.extent()], None)
    }

    /// The elements of some names that start in some ranges, which are in order and apart. With
    /// `anchors`, only those that enclose one of these points.
    pub(super) fn elements(
        &self,
        names: &[u32],
        mut ranges: &[Range<Point>],
        mut anchors: Option<&[Point]>,
    ) -> Result<Vec<Node>> {
        if anchors.is_none() && self.is_worth_sweeping(names, ranges) {
            return self.swept_elements(names, ranges);
        }
        let mut lists = ElementUnion::new(self.document, names)?;
        let mut found = Vec::new();
        // The lists skip to the first range and the first anchor, and those skip to the element that comes
        // back.
        while let Some(range) = ranges.first() {
            let min_end = match anchors {
                None => 0,
                Some([]) => END,
                Some([first, ..]) => *first,
            };
            let Some((element, name)) = lists.next_named(range.start, min_end)? else { break };

            while ranges.first().is_some_and(|range| range.end <= element.start) {
                ranges = &ranges[1..];
            }
            if let Some(points) = anchors
                && points.first().is_some_and(|&first| first < element.start)
            {
                anchors = Some(&points[points.partition_point(|&point| point < element.start)..]);
            }

            let is_in_range = ranges.first().is_some_and(|range| range.start <= element.start);
            let is_anchored =
                anchors.is_none_or(|points| points.first().is_some_and(|&first| first <= element.end));
            if is_in_range && is_anchored {
                budget::afford(size_of_val(&found[..]))?;
                let depth = element.depth.clamp(1, MAX_DEPTH) as u32;
                found.push(Node::element(element.start, element.end, depth, names[name]));
            }
        }
        Ok(found)
    }

    /// The parent of each node of a set. An element's end is not known until it has been through
    /// [`Tree::complete`].
    pub(super) fn parents(&self, set: &[Node]) -> Result<Vec<Option<Node>>> {
        let mut lineage = Lineage::default();
        let mut parents = Vec::with_capacity(set.len());
        for node in set {
            let open = lineage.around(self.document, node.start)?;
            parents.push(match node.depth.checked_sub(1) {
                Some(depth) => Some(self.ancestor(open, depth)?),
                None => None,
            });
        }
        Ok(parents)
    }

    /// The set of the parents of a set.
    pub(super) fn parent_set(&self, set: &[Node]) -> Result<Vec<Node>> {
        let mut parents = Vec::from_iter(self.parents(set)?.into_iter().flatten());
        parents.dedup_by_key(|parent| parent.key());
        self.complete(parents, set)
    }

    pub(super) fn families(&self, set: &[Node]) -> Result<Vec<Family>> {
        let mut families = Vec::with_capacity(set.len());
        for (node, parent) in set.iter().zip(self.parents(set)?) {
            let parent = if node.is_attached() { None } else { parent.map(|parent| parent.key()) };
            families.push(Family { key: node.key(), parent });
        }
        Ok(families)
    }

    /// The set of the ancestors of a set.
    pub(super) fn ancestors(&self, set: &[Node]) -> Result<Vec<Node>> {
        let mut lineage = Lineage::default();
        let mut found = Vec::new();
        let mut latest_by_depth: HashMap<u32, Point> = HashMap::default();
        for node in set {
            let open = lineage.around(self.document, node.start)?;
            for depth in (0..node.depth).rev() {
                let ancestor = self.ancestor(open, depth)?;
                // If an earlier node had this ancestor, it had all those above too.
                if latest_by_depth.insert(depth, ancestor.start) == Some(ancestor.start) {
                    break;
                }
                found.push(ancestor);
            }
        }
        self.complete(found, set)
    }

    /// The elements that start at some points, which are in order.
    pub(super) fn elements_at(&self, starts: impl Iterator<Item = Point>) -> Result<Vec<Node>> {
        let mut lineage = Lineage::default();
        let mut found = Vec::new();
        for start in starts {
            // An element is the innermost of those around its own start.
            let open = lineage.around(self.document, start)?;
            found.push(self.ancestor(open, open.len() as u32)?);
        }
        self.complete(found, &[])
    }

    /// The ancestor at a depth, with its end not yet known.
    fn ancestor(&self, open: &[Ancestor], depth: u32) -> Result<Node> {
        let Some(index) = depth.checked_sub(1) else { return Ok(self.root) };
        let malformed = || self.document.store().lists.malformed("depth");
        let ancestor = open.get(index as usize).ok_or_else(malformed)?;
        let rank =
            self.document.layout().rank_of_entry(Dictionary::Tags, ancestor.entry).ok_or_else(malformed)?;
        Ok(Node::element(ancestor.start, ancestor.start, depth, rank))
    }

    /// Makes a set of some ancestors. The tagstruct does not say where they end, so the lists are asked about those that
    /// are not in a known set.
    fn complete(&self, ancestors: Vec<Node>, mut known: &[Node]) -> Result<Vec<Node>> {
        let mut set = to_set(ancestors);
        let mut unknown = Vec::new();
        for node in set.iter_mut().filter(|node| node.kind == NodeKind::Element) {
            while known.first().is_some_and(|earlier| earlier.key() < node.key()) {
                known = &known[1..];
            }
            match known.first().filter(|same| same.key() == node.key()) {
                Some(same) => node.end = same.end,
                None => unknown.push(node),
            }
        }
        self.find_ends(unknown.into_iter())?;
        Ok(set)
    }

    /// For elements in document order.
    pub(super) fn find_ends<'n>(&self, elements: impl Iterator<Item = &'n mut Node>) -> Result<()> {
        let mut lists: HashMap<u32, Box<Elements<'_>>> = HashMap::default();
        for node in elements {
            let list = match lists.entry(node.rank) {
                Entry::Occupied(opened) => opened.into_mut(),
                Entry::Vacant(slot) => slot.insert(Box::new(self.document.list(node.rank)?.elements()?)),
            };
            let listed = list.next(node.start, 0)?;
            node.end = listed.ok_or_else(|| self.document.store().lists.malformed("list"))?.end;
        }
        Ok(())
    }
}
