//! Elements of many names at once, from the tagstruct. It has them in order already, where their lists would each
//! have to be opened and then merged.

use std::ops::Range;

use super::node::Node;
use super::tree::Tree;
use crate::budget;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::tagstruct::Event;
use crate::units::{Dictionary, Point};

/// Fewer lists than this are always merged.
const MANY_NAMES: usize = 4;
/// For an element that has not been seen to end.
const NO_END: Point = 0;

impl Tree<'_> {
    /// A sweep passes the elements of all names, so most must be wanted.
    pub(super) fn is_worth_sweeping(&self, names: &[u32], ranges: &[Range<Point>]) -> bool {
        if names.len() < MANY_NAMES || ranges.is_empty() || !self.document.has_tagstruct() {
            return false;
        }
        let all_names: usize =
            self.document.layout().of_kind(Kind::Tag).map(|section| section.ranks.len()).sum();
        2 * names.len() > all_names
    }

    /// As [`Tree::elements`] with no anchors. The names are in order.
    pub(super) fn swept_elements(&self, names: &[u32], ranges: &[Range<Point>]) -> Result<Vec<Node>> {
        let mut sweep = Sweep { tree: self, names, found: Vec::new(), open: Vec::new() };
        let mut rest = ranges;
        let mut point = 0;
        while let Some(range) = rest.first() {
            let follows_on = range.start <= point && point > 0;
            point = point.max(range.start);
            let (window, end) = self.document.window(point)?;
            budget::spend(window.events.len())?;
            budget::afford(size_of_val(&sweep.found[..]))?;
            // The event that begins a window is not listed, and shows only in what is then open.
            if follows_on && window.open.len() < sweep.open.len() {
                sweep.take(Event { point, opened: None }, rest)?;
            }
            if !follows_on {
                sweep.open.clear();
            }
            for ancestor in window.open.iter().skip(sweep.open.len()) {
                sweep.take(Event::opening(*ancestor), rest)?;
            }
            for &event in &window.events {
                // An element closes just after its end, which may be the end of its range.
                while rest.first().is_some_and(|range| range.end.saturating_add(1) < event.point) {
                    rest = &rest[1..];
                }
                if rest.is_empty() {
                    break;
                }
                sweep.take(event, rest)?;
            }
            if end <= point {
                break;
            }
            rest = &rest[rest.partition_point(|range| range.end < end)..];
            point = end;
        }
        let mut found = sweep.found;
        self.find_ends(found.iter_mut().filter(|node| node.end == NO_END))?;
        Ok(found)
    }
}

struct Sweep<'s, 'a> {
    tree: &'s Tree<'a>,
    names: &'s [u32],
    found: Vec<Node>,
    /// For each open element, its place among those found.
    open: Vec<Option<usize>>,
}

impl Sweep<'_, '_> {
    #[inline]
    fn take(&mut self, Event { point, opened }: Event, ranges: &[Range<Point>]) -> Result<()> {
        let Some(entry) = opened else {
            if let Some(Some(place)) = self.open.pop() {
                self.found[place].end = point.saturating_sub(1);
            }
            return Ok(());
        };
        let is_in_range =
            ranges.iter().take_while(|range| range.start <= point).any(|range| point < range.end);
        let is_new = self.found.last().is_none_or(|last| last.start < point);
        let mut place = None;
        if is_in_range && is_new {
            let document = self.tree.document;
            let rank = document.layout().rank_of_entry(Dictionary::Tags, entry);
            let rank = rank.ok_or_else(|| document.store().head.malformed("window"))?;
            if self.names.binary_search(&rank).is_ok() {
                place = Some(self.found.len());
                self.found.push(Node::element(point, NO_END, self.open.len() as u32 + 1, rank));
            }
        }
        self.open.push(place);
        Ok(())
    }
}
