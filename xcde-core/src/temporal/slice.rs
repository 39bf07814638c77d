//! A document as it stood in a window.
//!
//! The history tells which elements are absent. A [`Pruner`] then follows the document's tokens and says
//! which of them stay, and a [`SliceWriter`] writes those.

use std::io::Write;

use foldhash::HashSet;

use super::date::TimeWindow;
use super::historian::Historian;
use super::history::History;
use super::profile::TimeProfile;
use super::record::{Decoder, Record};
use super::region::Region;
use super::timeline::Timeline;
use crate::console::{Document, Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Point;
use crate::xml::XmlWriter;

/// The depth of the root element. What is outside it has depth 0.
const ROOT_DEPTH: usize = 1;

/// Writes a document as it stood in a window, and tells whether its root was there.
pub(crate) fn slice(
    document: &Document,
    profile: &TimeProfile,
    window: &TimeWindow,
    mut out: impl Write,
) -> Result<bool> {
    let bounds = profile.bounds(window)?;
    let history = Historian::new(profile.rules()).read(document)?;
    let pruner = Pruner {
        absent: absent_elements(document, &history, &bounds.window.into())?,
        has_root: bounds.may_meet(&history.summary()),
        depth: 0,
        dropping_from: None,
    };
    write_pruned(document, pruner, XmlWriter::new(&mut out))
}

/// The starts of the elements that are not there: versions and other dated elements, elements that have no
/// version left, and timestamps that say nothing about the window.
fn absent_elements(document: &Document, history: &History, window: &Region) -> Result<HashSet<Point>> {
    let first_edge = &document.edges().first;
    let record = Record::new(history, first_edge.point);
    let decoder = Decoder::new(&history.summary(), window, &document.store().body);
    let timeline = Timeline::new(&record.bytes, first_edge.point, decoder)?;

    // An element goes with any of its versions, and comes back if another is there.
    let mut absent = HashSet::default();
    let mut wrappers_left = Vec::new();
    for element in &history.dated {
        if timeline.lifetime(element.lifetime)?.is_empty() {
            absent.extend([element.start, element.wrapper]);
        } else if element.is_version() {
            wrappers_left.push(element.wrapper);
        }
    }
    for wrapper in wrappers_left {
        absent.remove(&wrapper);
    }
    for timestamp in &history.timestamps {
        if timeline.lifetime_at(timestamp.start)?.and(&timestamp.cell.into())?.is_empty() {
            absent.insert(timestamp.start);
        }
    }
    Ok(absent)
}

fn write_pruned(document: &Document, mut pruner: Pruner, mut xml: XmlWriter<'_>) -> Result<bool> {
    xml.raw("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n")?;
    let mut writer = SliceWriter { xml, held_space: String::new(), is_after_gap: false };
    let mut walker = Walker::new(document);
    while let Some(item) = walker.next()? {
        if item.kind == Kind::Open {
            writer.is_after_gap |= pruner.enter(document, item)?;
        }
        if pruner.keeps(item.kind) {
            writer.write(&mut walker, item)?;
            if pruner.ends_top_level_node(item.kind) {
                writer.xml.raw("\n")?;
            }
        }
        if item.kind.ends_element() {
            pruner.leave();
        }
    }
    writer.xml.flush()?;
    Ok(pruner.has_root)
}

struct Pruner {
    absent: HashSet<Point>,
    /// If the root element is not there, its tags are still written, with nothing between them.
    has_root: bool,
    /// Of the element that the current token is in or belongs to.
    depth: usize,
    /// Tokens are left out while they are this deep or deeper.
    dropping_from: Option<usize>,
}

impl Pruner {
    /// Goes into the element that a `<` starts, and tells whether something begins to be left out there.
    fn enter(&mut self, document: &Document, open: Item) -> Result<bool> {
        self.depth += 1;
        if self.dropping_from.is_some() {
            return Ok(false);
        }
        if self.has_root && !self.absent.contains(&document.point(open.location)?) {
            return Ok(false);
        }
        if self.depth == ROOT_DEPTH {
            self.has_root = false;
        }
        self.dropping_from = Some(self.depth.max(ROOT_DEPTH + 1));
        Ok(true)
    }

    fn leave(&mut self) {
        if self.dropping_from == Some(self.depth) {
            self.dropping_from = None;
        }
        self.depth = self.depth.saturating_sub(1);
    }

    fn keeps(&self, kind: Kind) -> bool {
        if self.dropping_from.is_some_and(|depth| self.depth >= depth) {
            return false;
        }
        let is_of_tag = kind == Kind::Open || kind == Kind::EndTag || kind.continues_tag();
        self.has_root || self.depth < ROOT_DEPTH || is_of_tag
    }

    /// Whether a token is the last of the root element, or is a comment or an instruction outside it.
    fn ends_top_level_node(&self, kind: Kind) -> bool {
        if kind.ends_element() {
            self.depth == ROOT_DEPTH
        } else {
            self.depth < ROOT_DEPTH && kind != Kind::Prolog
        }
    }
}

/// It holds white space back, so that an element that is left out does not leave a blank line.
struct SliceWriter<'a> {
    xml: XmlWriter<'a>,
    held_space: String,
    /// Something has been left out since the last token.
    is_after_gap: bool,
}

impl SliceWriter<'_> {
    fn write(&mut self, walker: &mut Walker, item: Item) -> Result<()> {
        let is_after_gap = std::mem::take(&mut self.is_after_gap);
        if item.kind == Kind::Separator {
            let text = walker.text(item)?;
            if !text.is_empty() && text.trim_ascii().is_empty() {
                // What is held was the indentation of the element that is gone.
                if is_after_gap && text.starts_with('\n') {
                    self.held_space.clear();
                }
                self.held_space += &text;
                return Ok(());
            }
        }
        self.xml.text(&self.held_space)?;
        self.held_space.clear();
        walker.write(item, &mut self.xml)
    }
}
