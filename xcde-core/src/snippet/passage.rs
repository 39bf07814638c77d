//! A stretch of a document as events, for programs that lay it out themselves.

use std::ops::Range;

use super::extent::Extent;
use crate::console::{Document, Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::{Location, Position, Rank, Span};
use crate::xml::split_attribute;

/// Some of a document's logical view, inside the elements that enclose it. Starts and ends balance.
/// Comments, processing instructions and namespace declarations are left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passage {
    /// The events, in document order.
    pub events: Vec<PassageEvent>,
    /// This many of the first events start elements that began before the passage.
    pub reopened: usize,
    /// This many of the last events end elements that go on after it.
    pub unfinished: usize,
}

/// One step through a [`Passage`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassageEvent {
    /// An element starts. It has a name as written, and attributes as names and values.
    Start(String, Vec<(String, String)>),
    /// The innermost element ends.
    End,
    /// Text outside the marked span.
    Text(String),
    /// Text inside the marked span.
    Marked(String),
}

impl Document {
    /// The passage between two positions, with the text of `mark` marked where it falls inside.
    ///
    /// Any numbers will do: each end moves on to the next place that is not inside a token or a tag. So
    /// the passages `a..b` and `b..c` join with nothing lost or repeated. The index must have a tagstruct.
    pub fn passage(&self, range: Range<Position>, mark: Option<Span>) -> Result<Passage> {
        let mut walker = Walker::new(self);
        let mut cut = |position: Position| {
            walker.skip_to(position)?;
            while walker.peek()?.is_some_and(|item| item.kind.continues_tag()) {
                walker.next()?;
            }
            Ok(walker.place())
        };
        let end = cut(range.end)?;
        cut(range.start)?;
        let hit = mark.map_or(Ok(end..end), |span| Extent::new(self, span, 0).map(|extent| extent.hit))?;
        self.read_passage(Extent { walker, hit, end })
    }

    /// The passage that [`Document::snippet`] shows for a span and `context` words, with the span marked.
    pub fn passage_around(&self, span: Span, context: u64) -> Result<Passage> {
        self.read_passage(Extent::new(self, span, context)?)
    }

    /// The names and values of the attributes of the element that starts at a location.
    pub fn attributes_at(&self, start: Location) -> Result<Vec<(String, String)>> {
        let mut walker = Walker::new(self);
        walker.seek(start)?;
        if walker.next()?.is_none_or(|item| item.kind != Kind::Open) {
            return Err(self.bad_position(start.position, "no element starts there"));
        }
        Ok(start_tag(&mut walker)?.1)
    }

    fn read_passage(&self, mut extent: Extent) -> Result<Passage> {
        let mut events = Vec::new();
        let here = extent.walker.cursor.clone();
        if let Some(first) = extent.walker.peek()? {
            let point = self.point(first.location)?;
            for (_, start) in self.ancestors(point)?.into_iter().filter(|&(_, start)| start < point) {
                extent.walker.seek(self.location(start)?)?;
                let (name, attributes) = start_tag(&mut extent.walker)?;
                events.push(PassageEvent::Start(name, attributes));
            }
        }
        extent.walker.cursor = here;
        let reopened = events.len();
        let mut depth = events.len();
        while let Some(item) = extent.next()? {
            if item.kind == Kind::Open {
                let (name, attributes) = start_tag(&mut extent.walker)?;
                events.push(PassageEvent::Start(name, attributes));
                depth += 1;
            } else if item.kind.ends_element() {
                depth = depth.checked_sub(1).ok_or_else(|| self.store().body.malformed("nesting"))?;
                events.push(PassageEvent::End);
            } else if item.kind.is_text() {
                push_text(&mut events, &mut extent, item)?;
            }
        }
        events.extend(std::iter::repeat_n(PassageEvent::End, depth));
        Ok(Passage { events, reopened, unfinished: depth })
    }
}

fn push_text(events: &mut Vec<PassageEvent>, extent: &mut Extent, item: Item) -> Result<()> {
    let is_marked = extent.hit.contains(&item.place);
    let more = extent.walker.text(item)?;
    match (events.last_mut(), is_marked) {
        (Some(PassageEvent::Text(text)), false) | (Some(PassageEvent::Marked(text)), true) => *text += &more,
        (_, false) => events.push(PassageEvent::Text(more.into())),
        (_, true) => events.push(PassageEvent::Marked(more.into())),
    }
    Ok(())
}

/// Reads a name and attributes, and stops before the tag's `>` or `/>`.
fn start_tag(walker: &mut Walker) -> Result<(String, Vec<(String, String)>)> {
    let mut name = String::new();
    let mut attributes = Vec::new();
    while let Some(item) = walker.next()? {
        match item.kind {
            Kind::Tag => name = walker.reader.token(Rank(item.rank))?.into(),
            Kind::Attribute => attributes.extend(
                split_attribute(walker.reader.token(Rank(item.rank))?)
                    .map(|(name, value)| (name.into(), value.into())),
            ),
            Kind::Open | Kind::TagSpace | Kind::Namespace => {}
            _ => return walker.previous().map(|_| (name, attributes)),
        }
    }
    Ok((name, attributes))
}
