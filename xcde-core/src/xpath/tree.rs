//! The nodes of a document, fetched a set at a time: elements from the lists, ancestors from the
//! tagstruct, and leaves and text from the body.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::node::{ATTRIBUTES, ELEMENT, LEAVES, Node, NodeKind, to_set};
use crate::budget;
use crate::console::{Document, Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::lists::{END, Elements};
use crate::format::tagstruct::{Ancestor, Window};
use crate::search::ElementUnion;
use crate::units::{Dictionary, Point, Position, Rank};
use crate::xml::split_attribute;

pub(super) struct Tree<'a> {
    pub document: &'a Document,
    pub walker: Walker,
    pub root: Node,
}

impl<'a> Tree<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        let (first, end) = document.edges();
        let root =
            Node { start: first.point, end: end.point, order: 0, depth: 0, rank: 0, kind: NodeKind::Root };
        Self { document, walker: Walker::new(document), root }
    }

    /// The elements of some names that start in some ranges, which are in order and apart. With
    /// `anchors`, only those that enclose one of these points.
    pub(super) fn elements(
        &self,
        names: &[u32],
        mut ranges: &[Range<Point>],
        anchors: Option<&[Point]>,
    ) -> Result<Vec<Node>> {
        let mut union = ElementUnion::new(self.document, names)?;
        let mut found = Vec::new();
        let mut anchors = anchors;
        while let Some(range) = ranges.first()
            && let Some((element, name)) = union.next_named(
                range.start,
                anchors.map_or(0, |anchors| anchors.first().copied().unwrap_or(END)),
            )?
        {
            while ranges.first().is_some_and(|range| range.end <= element.start) {
                ranges = &ranges[1..];
            }
            if let Some(anchors) =
                anchors.as_mut().filter(|anchors| anchors.first().is_some_and(|&first| first < element.start))
            {
                *anchors = &anchors[anchors.partition_point(|&anchor| anchor < element.start)..];
            }
            let is_anchored =
                anchors.is_none_or(|anchors| anchors.first().is_some_and(|&anchor| anchor <= element.end));
            if is_anchored && ranges.first().is_some_and(|range| range.start <= element.start) {
                budget::afford(size_of_val(&found[..]))?;
                let depth = element.depth.clamp(1, 1 << 30) as u32;
                found.push(Node {
                    start: element.start,
                    end: element.end,
                    order: ELEMENT,
                    depth,
                    rank: names[name],
                    kind: NodeKind::Element,
                });
            }
        }
        Ok(found)
    }

    /// Visits each node of a set with the elements around it, outermost first, in one sweep.
    fn each_lineage(
        &self,
        set: &[Node],
        mut visit: impl FnMut(&Node, &[Ancestor]) -> Result<()>,
    ) -> Result<()> {
        let mut window: Option<(Arc<Window>, Point)> = None;
        let mut open = Vec::new();
        let mut applied = 0;
        for node in set {
            if window.as_ref().is_none_or(|(_, end)| *end <= node.start) {
                let (next, end) = self.document.window(node.start)?;
                (open, applied, window) = (next.open.clone(), 0, Some((next, end)));
            }
            applied += window.as_ref().map_or(0, |(window, _)| window.apply(applied, node.start, &mut open));
            visit(node, &open)?;
        }
        Ok(())
    }

    /// The ancestor at a depth, with its end not yet known.
    fn ancestor(&self, open: &[Ancestor], depth: u32) -> Result<Node> {
        let Some(index) = depth.checked_sub(1) else { return Ok(self.root) };
        let found = open.get(index as usize).and_then(|open| {
            Some((open.start, self.document.layout().rank_of_entry(Dictionary::Tags, open.entry)?))
        });
        let (start, rank) = found.ok_or_else(|| self.document.store().lists.malformed("depth"))?;
        Ok(Node { start, end: start, order: ELEMENT, depth, rank, kind: NodeKind::Element })
    }

    /// The parent of each node of a set. Only its key is good until it has been through [`Tree::complete`].
    pub(super) fn parents(&self, set: &[Node]) -> Result<Vec<Option<Node>>> {
        let mut parents = Vec::with_capacity(set.len());
        self.each_lineage(set, |node, open| {
            node.depth
                .checked_sub(1)
                .map(|depth| self.ancestor(open, depth))
                .transpose()
                .map(|parent| parents.push(parent))
        })?;
        Ok(parents)
    }

    pub(super) fn ancestors(&self, set: &[Node]) -> Result<Vec<Node>> {
        let mut found = Vec::new();
        let mut seen = HashMap::default();
        self.each_lineage(set, |node, open| {
            for depth in (0..node.depth).rev() {
                let ancestor = self.ancestor(open, depth)?;
                if seen.insert(depth, ancestor.start) == Some(ancestor.start) {
                    break;
                }
                found.push(ancestor);
            }
            Ok(())
        })?;
        self.complete(found)
    }

    /// The elements that start at some points, which are in order.
    pub(super) fn elements_at(&self, starts: impl Iterator<Item = Point>) -> Result<Vec<Node>> {
        let probes = Vec::from_iter(starts.map(|start| Node { start, ..self.root }));
        let mut found = Vec::new();
        self.each_lineage(&probes, |_, open| {
            self.ancestor(open, open.len() as u32).map(|element| found.push(element))
        })?;
        self.complete(found)
    }

    /// Makes a set of ancestors, looking up where each ends.
    pub(super) fn complete(&self, ancestors: Vec<Node>) -> Result<Vec<Node>> {
        let (mut set, mut cursors) = (to_set(ancestors), HashMap::<u32, Box<Elements<'_>>>::default());
        for node in set.iter_mut().filter(|node| node.kind == NodeKind::Element) {
            let cursor = match cursors.entry(node.rank) {
                Entry::Occupied(cursor) => cursor.into_mut(),
                Entry::Vacant(slot) => slot.insert(Box::new(self.document.list(node.rank)?.elements()?)),
            };
            node.end =
                cursor.next(node.start, 0)?.ok_or_else(|| self.document.store().lists.malformed("list"))?.end;
        }
        Ok(set)
    }

    /// Puts the walker before a node's first token, or its owner's.
    pub(super) fn seek(&mut self, node: &Node) -> Result<()> {
        let location = if node.kind == NodeKind::Root {
            Position(0).into()
        } else {
            self.document.location(node.start)?
        };
        self.walker.seek(location)?;
        if let Some(index @ 1..) = node.order.checked_sub(LEAVES) {
            while self.walker.peek()?.is_some_and(|item| {
                item.location.position == location.position && item.place.index < index as usize
            }) {
                self.walker.next()?;
            }
        }
        Ok(())
    }

    /// Visits the tokens of a container, with the depth of the element that each is in or belongs to.
    pub(super) fn walk(
        &mut self,
        container: &Node,
        mut visit: impl FnMut(&mut Walker, Item, u32) -> Result<()>,
    ) -> Result<()> {
        self.seek(container)?;
        let mut depth = container.depth.saturating_sub(1);
        while let Some(item) = self.walker.next()? {
            depth += u32::from(item.kind == Kind::Open);
            visit(&mut self.walker, item, depth)?;
            if item.kind.ends_element() && depth <= container.depth {
                break;
            }
            depth -= u32::from(item.kind.ends_element());
        }
        Ok(())
    }

    /// The text nodes, comments and instructions inside some containers, which are apart.
    pub(super) fn leaves(&mut self, containers: &[Node]) -> Result<Vec<Node>> {
        let document = self.document;
        let mut found = Vec::<Node>::new();
        let mut in_text = false;
        for container in containers {
            self.walk(container, |_, item, depth| {
                let kind = match item.kind {
                    Kind::CdataMarker => return Ok(()),
                    Kind::Comment => Some(NodeKind::Comment),
                    Kind::Instruction => Some(NodeKind::Instruction),
                    kind => kind.is_text().then_some(NodeKind::Text),
                };
                let continues = std::mem::replace(&mut in_text, item.kind.is_text()) && in_text;
                match (kind, found.last_mut()) {
                    (None, _) => {}
                    (_, Some(text)) if continues => text.end = document.point(item.location)?,
                    (Some(kind), _) => {
                        budget::afford(size_of_val(&found[..]))?;
                        let start = document.point(item.location)?;
                        let order = LEAVES.saturating_add(item.place.index as u32);
                        found.push(Node {
                            start,
                            end: start,
                            order,
                            depth: depth + 1,
                            rank: item.rank,
                            kind,
                        });
                    }
                }
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// Visits the attributes and namespace declarations in an element's start tag.
    pub(super) fn start_tag(&mut self, element: &Node, mut visit: impl FnMut(Item)) -> Result<()> {
        self.seek(element)?;
        while let Some(item) =
            self.walker.next()?.filter(|item| !matches!(item.kind, Kind::Close | Kind::EmptyClose))
        {
            if matches!(item.kind, Kind::Attribute | Kind::Namespace) {
                visit(item);
            }
        }
        Ok(())
    }

    pub(super) fn attributes(&mut self, set: &[Node]) -> Result<Vec<Node>> {
        let mut found = Vec::new();
        for element in set.iter().filter(|node| node.kind == NodeKind::Element) {
            let mut node = Node {
                end: element.start,
                order: ATTRIBUTES,
                depth: element.depth + 1,
                kind: NodeKind::Attribute,
                ..*element
            };
            self.start_tag(element, |item| {
                (node.order, node.rank) = (node.order + 1, item.rank);
                found.extend((item.kind == Kind::Attribute).then_some(node));
            })?;
        }
        Ok(found)
    }

    /// The name and value of an attribute or a namespace declaration.
    pub(super) fn attribute(&mut self, rank: u32) -> Result<(&str, &str)> {
        let document = self.document;
        split_attribute(self.walker.reader.token(Rank(rank))?)
            .ok_or_else(|| document.store().dictionaries[1].malformed("attribute"))
    }

    /// A comment or an instruction as written, with its line ends normalised.
    pub(super) fn markup(&mut self, node: &Node) -> Result<String> {
        let text = self.walker.reader.token(Rank(node.rank))?;
        Ok(if node.order == LEAVES { crate::lines::normalize_line_ends(text).into() } else { text.into() })
    }

    /// Appends the text of a text node.
    pub(super) fn read_text(&mut self, node: &Node, out: &mut String) -> Result<()> {
        self.seek(node)?;
        while let Some(item) =
            self.walker.next()?.filter(|item| item.kind.is_text() || item.kind == Kind::CdataMarker)
        {
            if item.kind.is_text() {
                *out += &self.walker.text(item)?;
            }
        }
        Ok(())
    }

    /// Gives the text of each container in a set, with its index, unless it is longer than `limit`.
    /// No token is read twice, however the containers nest.
    pub(super) fn each_text(
        &mut self,
        set: &[Node],
        limit: usize,
        mut visit: impl FnMut(usize, &str),
    ) -> Result<()> {
        let mut waiting = set.iter().enumerate().filter(|(_, node)| node.is_container()).peekable();
        // Each open one's index, its depth, and where its text starts.
        let (mut open, mut text): (Vec<(usize, u32, usize)>, String) = Default::default();
        while let Some(&(first, node)) = waiting.peek() {
            self.seek(node)?;
            text.clear();
            let mut depth = node.depth.saturating_sub(1);
            open.extend(waiting.next_if(|_| node.kind == NodeKind::Root).map(|_| (first, 0, 0)));
            loop {
                let item = self.walker.next()?;
                match item.map(|item| (item, item.kind)) {
                    Some((item, Kind::Open)) => {
                        depth += 1;
                        let is_next = open.is_empty()
                            || waiting.peek().map(|(_, next)| next.start)
                                == Some(self.document.point(item.location)?);
                        open.extend(
                            waiting.next_if(|_| is_next).map(|(index, _)| (index, depth, text.len())),
                        );
                    }
                    Some((item, kind)) if kind.is_text() => {
                        text += &self.walker.text(item)?;
                        budget::afford(text.len())?;
                    }
                    Some((_, kind)) if !kind.ends_element() => continue,
                    _ => {
                        let closed = open.pop_if(|&mut (_, at, _)| at == depth || item.is_none());
                        closed
                            .filter(|&(.., start)| text.len() - start <= limit)
                            .into_iter()
                            .for_each(|(index, _, start)| visit(index, &text[start..]));
                        depth = depth.saturating_sub(1);
                    }
                }
                // When even the innermost is too long, the next container is the next thing to read.
                if open.last().is_none_or(|&(.., start)| text.len() - start > limit) {
                    open.clear();
                    waiting.next_if(|&(index, _)| index == first);
                    break;
                }
            }
        }
        Ok(())
    }
}
