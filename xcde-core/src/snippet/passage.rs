//! A stretch of a document as events, for programs that lay it out themselves.

use std::ops::Range;

use super::layers::{Layer, Layers};
use super::stretch::{self, Stretch, View, open_before};
use crate::console::{Document, Place, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::{Location, Position, Rank, Span};
use crate::xml::split_attribute;

/// Some of a document's logical view, inside the elements that enclose it. Starts and ends balance.
/// Comments, processing instructions and namespace declarations are left out. Text that the word rules
/// read in an attribute is the first text of its element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passage {
    /// The events, in document order.
    pub events: Vec<PassageEvent>,
    /// The layer of each event. An element has that of the aside or reading which it is, and its end has `Main`.
    pub layers: Vec<Layer>,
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

pub(crate) fn passage(document: &Document, range: Range<Position>, mark: Option<Span>) -> Result<Passage> {
    let mut walker = Walker::new(document);
    let end = go_to_cut(&mut walker, range.end)?;
    go_to_cut(&mut walker, range.start)?;
    let hit = match mark {
        Some(span) => walker.look(|walker| stretch::bounds(walker, span, View::Reading))?.places,
        None => end..end,
    };
    read(document, Stretch { walker, hit, end })
}

/// Goes to the first place from a position on that is not inside a token or a tag.
fn go_to_cut(walker: &mut Walker, position: Position) -> Result<Place> {
    walker.skip_to(position)?;
    while walker.peek()?.is_some_and(|item| item.kind.continues_tag()) {
        walker.next()?;
    }
    Ok(walker.place())
}

pub(crate) fn passage_around(document: &Document, span: Span, context: u64) -> Result<Passage> {
    let mut stretch = Stretch::new(document, span, context, View::Xml)?;
    // Of the text in an attribute, only the hit's own words are marked.
    stretch.hit = stretch.walker.look(|walker| stretch::bounds(walker, span, View::Reading))?.places;
    read(document, stretch)
}

pub(crate) fn attributes_at(document: &Document, start: Location) -> Result<Vec<(String, String)>> {
    let mut walker = Walker::new(document);
    walker.seek(start)?;
    if walker.next()?.is_none_or(|item| item.kind != Kind::Open) {
        return Err(document.bad_position(start.position, "no element starts there"));
    }
    Ok(StartTag::read(&mut walker)?.attributes)
}

fn read(document: &Document, mut stretch: Stretch) -> Result<Passage> {
    let mut events = reopen(document, &mut stretch.walker)?;
    let reopened = events.len();
    let mut layers = vec![Layer::Main; reopened];
    let mut sorter = None;
    if document.word_rules().has_readings() {
        sorter = Some(Layers::new(document, &mut stretch.walker)?);
    }
    let mut depth = reopened;
    while let Some(item) = stretch.next_any()? {
        if let Some(sorter) = &mut sorter {
            sorter.pass(item, &mut stretch.walker, &mut layers)?;
        }
        if item.kind == Kind::Open {
            // The tokens of the tag are passed again, with the silent ones among them.
            events.push(stretch.walker.look(StartTag::read)?.into_event());
            layers.push(sorter.as_ref().map_or(Layer::Main, Layers::of_element));
            depth += 1;
        } else if item.kind.ends_element() {
            depth = depth.checked_sub(1).ok_or_else(|| document.store().body.malformed("nesting"))?;
            events.push(PassageEvent::End);
            layers.push(Layer::Main);
        } else if item.kind.is_read() {
            let text = stretch.walker.read_text(item)?.into_owned();
            let is_marked = stretch.hit.contains(&item.place);
            events.push(if is_marked { PassageEvent::Marked(text) } else { PassageEvent::Text(text) });
            layers.push(sorter.as_ref().map_or(Layer::Main, Layers::of_text));
        }
    }
    let mut passage = Passage { events: Vec::new(), layers: Vec::new(), reopened, unfinished: depth };
    let endings = std::iter::repeat_n((PassageEvent::End, Layer::Main), depth);
    for (event, layer) in events.into_iter().zip(layers).chain(endings) {
        passage.push(event, layer);
    }
    Ok(passage)
}

impl Passage {
    /// Adds to the last event if both are text of the same sort.
    fn push(&mut self, event: PassageEvent, layer: Layer) {
        let is_same_layer = self.layers.last() == Some(&layer);
        match (self.events.last_mut().filter(|_| is_same_layer), event) {
            (Some(PassageEvent::Text(text)), PassageEvent::Text(more))
            | (Some(PassageEvent::Marked(text)), PassageEvent::Marked(more)) => *text += &more,
            (_, event) => {
                self.events.push(event);
                self.layers.push(layer);
            }
        }
    }
}

/// The starts of the elements that are open where the walker stands. It is left there.
fn reopen(document: &Document, walker: &mut Walker) -> Result<Vec<PassageEvent>> {
    let mut events = Vec::new();
    let Some(first) = walker.peek()? else { return Ok(events) };
    walker.look(|walker| {
        for start in open_before(document, first, walker)? {
            walker.seek(start)?;
            events.push(StartTag::read(walker)?.into_event());
        }
        Ok(events)
    })
}

#[derive(Default)]
struct StartTag {
    name: String,
    attributes: Vec<(String, String)>,
}

impl StartTag {
    /// It stops before the tag's `>` or `/>`.
    fn read(walker: &mut Walker) -> Result<Self> {
        let mut tag = Self::default();
        while let Some(item) = walker.next()? {
            if !item.kind.leaves_tag_open() {
                walker.previous()?;
                break;
            }
            if item.kind == Kind::Tag {
                tag.name = walker.reader.token(Rank(item.rank))?.into();
            } else if item.kind == Kind::Attribute
                && let Some((name, value)) = split_attribute(walker.reader.token(Rank(item.rank))?)
            {
                tag.attributes.push((name.into(), value.into()));
            }
        }
        Ok(tag)
    }

    fn into_event(self) -> PassageEvent {
        PassageEvent::Start(self.name, self.attributes)
    }
}
