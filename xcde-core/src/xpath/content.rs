//! The part of [`Tree`] that reads the body: attributes, leaves and text.

use super::node::{Node, NodeKind, of_kind};
use super::tree::Tree;
use super::value::is_space;
use crate::budget;
use crate::console::{Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::lines::normalize_line_ends;
use crate::units::{Dictionary, Location, Position, Rank};
use crate::xml::split_attribute;

/// A container whose text is being read.
struct OpenContainer {
    /// In its set.
    index: usize,
    depth: u32,
    /// Where its text starts in that of the outermost.
    text_start: usize,
}

impl Tree<'_> {
    /// Puts the walker before a node's first token, or its owner's.
    fn seek(&mut self, node: &Node) -> Result<()> {
        let location = if node.kind == NodeKind::Root {
            Position(0).into()
        } else {
            self.document.location(node.start)?
        };
        self.walker.seek(location)?;
        // Several leaves of one entity can share a location, and only their places tell them apart.
        if let Some(place) = node.place_in_expansion() {
            while let Some(item) = self.walker.peek()?
                && item.location.position == location.position
                && item.place.index < place
            {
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
            if item.kind == Kind::Open {
                depth += 1;
            }
            visit(&mut self.walker, item, depth)?;
            if item.kind.ends_element() {
                if depth <= container.depth {
                    break;
                }
                depth -= 1;
            }
        }
        Ok(())
    }

    /// Whether any document of the index has a token of a kind.
    pub(super) fn may_have(&self, kind: Kind) -> bool {
        self.document.layout().of_kind(kind).any(|section| !section.ranks.is_empty())
    }

    /// The text nodes, comments and instructions inside some containers, which are in order and apart.
    pub(super) fn leaves(&mut self, containers: &[Node]) -> Result<Vec<Node>> {
        let document = self.document;
        let mut found: Vec<Node> = Vec::new();
        let mut is_in_text = false;
        for container in containers {
            self.walk(container, |walker, item, depth| {
                // A text node runs on across the markers of a CDATA section.
                if item.kind == Kind::CdataMarker {
                    return Ok(());
                }
                let continues_text = is_in_text && item.kind.is_text();
                is_in_text = item.kind.is_text();
                if continues_text && let Some(text) = found.last_mut() {
                    text.end = document.point(walker.skip_text().map_or(item.location, Location::from))?;
                } else if let Some(kind) = leaf_kind(item.kind) {
                    budget::afford(size_of_val(&found[..]))?;
                    let start = document.point(start_with_marks(item, walker)?)?;
                    found.push(Node::leaf(kind, start, item.place.index, depth + 1, item.rank));
                }
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// Visits the attributes and namespace declarations in an element's start tag. For the root, that is the
    /// root element's.
    pub(super) fn start_tag(&mut self, element: &Node, mut visit: impl FnMut(Item)) -> Result<()> {
        self.seek(element)?;
        while let Some(item) = self.walker.next()? {
            match item.kind {
                Kind::Attribute | Kind::Namespace => visit(item),
                Kind::Close | Kind::EmptyClose => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// The attributes of the elements in a set.
    pub(super) fn attributes(&mut self, set: &[Node]) -> Result<Vec<Node>> {
        let mut found = Vec::new();
        for element in of_kind(set, NodeKind::Element) {
            let mut place = 0;
            self.start_tag(&element, |item| {
                place += 1;
                if item.kind == Kind::Attribute {
                    found.push(element.attribute(place, item.rank));
                }
            })?;
        }
        Ok(found)
    }

    /// The name and value of an attribute or a namespace declaration.
    pub(super) fn attribute(&mut self, rank: u32) -> Result<(&str, &str)> {
        let document = self.document;
        let token = self.walker.reader.token(Rank(rank))?;
        split_attribute(token).ok_or_else(|| {
            document.store().dictionaries[Dictionary::Attributes as usize].malformed("attribute")
        })
    }

    /// A comment or an instruction as written, with its line ends normalised.
    pub(super) fn markup(&mut self, node: &Node) -> Result<String> {
        let text = self.walker.reader.token(Rank(node.rank))?;
        // A carriage return in an expansion was written as a reference, and stays.
        Ok(if node.place_in_expansion().is_some() { text.into() } else { normalize_line_ends(text).into() })
    }

    /// Appends the text of a text node. It stops once that is longer than `limit`.
    pub(super) fn read_text(&mut self, node: &Node, limit: usize, out: &mut String) -> Result<()> {
        self.seek(node)?;
        while out.len() <= limit
            && let Some(item) = self.walker.next()?
        {
            if item.kind.is_text() {
                *out += &self.walker.text(item)?;
                *out += self.walker.text_run(limit)?;
            } else if item.kind != Kind::CdataMarker {
                break;
            }
        }
        Ok(())
    }

    /// Whether a text node has only white space.
    pub(super) fn is_blank(&mut self, node: &Node) -> Result<bool> {
        self.seek(node)?;
        while let Some(item) = self.walker.next()? {
            if !item.kind.is_text() && item.kind != Kind::CdataMarker {
                break;
            }
            if item.kind.is_text() && !self.walker.text(item)?.chars().all(is_space) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives the index of each container in a set, its text and where that starts in the outermost one's, unless it is
    /// longer than `limit`.
    ///
    /// No token is read twice, however the containers nest: one run of the walker reads an outermost
    /// container, and the text of each one inside it is a stretch of the same buffer.
    pub(super) fn each_container_text(
        &mut self,
        set: &[Node],
        limit: usize,
        mut visit: impl FnMut(usize, &str, usize),
    ) -> Result<()> {
        let mut waiting = set.iter().enumerate().filter(|(_, node)| node.is_container()).peekable();
        let mut open: Vec<OpenContainer> = Vec::new();
        let mut text = String::new();
        while let Some(&(outer_index, outer)) = waiting.peek() {
            self.seek(outer)?;
            open.clear();
            text.clear();
            let mut depth = outer.depth.saturating_sub(1);
            // An element is opened by its start tag, and the root has none.
            if outer.kind == NodeKind::Root {
                waiting.next();
                open.push(OpenContainer { index: outer_index, depth: 0, text_start: 0 });
            }
            loop {
                match self.walker.next()? {
                    Some(item) if item.kind == Kind::Open => {
                        depth += 1;
                        // The first start tag of a run is the one that was sought.
                        if let Some(&(index, next)) = waiting.peek()
                            && (open.is_empty() || next.start == self.document.point(item.location)?)
                        {
                            waiting.next();
                            open.push(OpenContainer { index, depth, text_start: text.len() });
                        }
                    }
                    Some(item) if item.kind.is_text() => {
                        text += &self.walker.text(item)?;
                        text += self.walker.text_run(limit)?;
                        budget::afford(text.len())?;
                    }
                    Some(item) if !item.kind.ends_element() => continue,
                    // The end of an element, or of the document, which ends the root.
                    end => {
                        if let Some(ended) =
                            open.pop_if(|innermost| innermost.depth == depth || end.is_none())
                            && text.len() - ended.text_start <= limit
                        {
                            visit(ended.index, &text[ended.text_start..], ended.text_start);
                        }
                        depth = depth.saturating_sub(1);
                    }
                }
                // When even the innermost is too long, the next container is the next thing to read.
                if open.last().is_none_or(|innermost| text.len() - innermost.text_start > limit) {
                    break;
                }
            }
            // In a damaged index the start tag may be missing, and the loop must still move on.
            waiting.next_if(|&(index, _)| index == outer_index);
        }
        Ok(())
    }
}

/// Where the token just passed starts, with the words that lie at it. Their marks come just before it.
#[inline]
fn start_with_marks(item: Item, walker: &mut Walker) -> Result<Location> {
    let mut start = item.location;
    if item.kind != Kind::Piece {
        return Ok(start);
    }
    walker.look(|walker| {
        walker.previous_any()?;
        while let Some(mark) = walker.previous_any()?.filter(|before| before.kind == Kind::WordMark) {
            start = mark.location;
        }
        Ok(start)
    })
}

/// The kind of leaf that a token starts, if any.
#[inline]
fn leaf_kind(token: Kind) -> Option<NodeKind> {
    match token {
        Kind::Comment => Some(NodeKind::Comment),
        Kind::Instruction => Some(NodeKind::Instruction),
        _ if token.is_text() => Some(NodeKind::Text),
        _ => None,
    }
}
