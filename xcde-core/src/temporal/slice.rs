//! A document as it stood in a window.

use std::io::Write;

use foldhash::HashSet;

use super::date::TimeWindow;
use super::history::{Historian, History};
use super::index::may_meet;
use super::profile::TimeProfile;
use super::region::Region;
use super::timeline::{Decoder, Timeline};
use crate::console::{Document, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Point;
use crate::xml::XmlWriter;

/// The starts of the elements that are not there: versions and other dated elements, elements that have no
/// version left, and timestamps that say nothing about the window.
fn absent(history: &History, timeline: &Timeline<'_>) -> Result<HashSet<Point>> {
    let mut absent = HashSet::default();
    let mut kept = Vec::new();
    for element in &history.dated {
        match timeline.lifetime(element.lifetime)?.is_empty() {
            true => absent.extend([element.start, element.wrapper]),
            false => kept.extend((element.wrapper != element.start).then_some(element.wrapper)),
        }
    }
    kept.iter().for_each(|wrapper| _ = absent.remove(wrapper));
    for &(start, cell) in &history.timestamps {
        absent.extend(timeline.lifetime_at(start)?.and(&cell.into())?.is_empty().then_some(start));
    }
    Ok(absent)
}

/// Writes a document as it stood in a window, and tells whether its root was there.
pub(crate) fn slice(
    document: &Document,
    profile: &TimeProfile,
    window: &TimeWindow,
    mut out: impl Write,
) -> Result<bool> {
    let bounds = profile.bounds(window)?;
    let base = document.edges().0.point;
    let history = Historian::new(&profile.0).read(document)?;
    let (record, _) = history.record(base);
    let window = Region::from(bounds.0);
    let decoder = Decoder { summary: history.summary(), window: &window, part: &document.store().body };
    let absent = absent(&history, &Timeline::new(&record, base, decoder)?)?;
    write_without(document, &absent, may_meet(history.summary(), &bounds), &mut XmlWriter::new(&mut out))
}

fn write_without(
    document: &Document,
    absent: &HashSet<Point>,
    mut existed: bool,
    xml: &mut XmlWriter<'_>,
) -> Result<bool> {
    xml.raw("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n")?;
    let mut walker = Walker::new(document);
    let mut depth = 0usize;
    // Tokens are left out while they are this deep or deeper.
    let mut floor = usize::MAX;
    // White space is held back, so that an element that is left out does not leave a blank line.
    let mut space = String::new();
    let mut has_dropped = false;
    while let Some(item) = walker.next()? {
        if item.kind == Kind::Open {
            depth += 1;
            if floor == usize::MAX && (!existed || absent.contains(&document.point(item.location)?)) {
                (floor, existed, has_dropped) = (depth.max(2), existed && depth > 1, true);
            }
        }
        let is_markup = item.kind == Kind::Open || item.kind == Kind::EndTag || item.kind.continues_tag();
        if depth < floor && (existed || depth == 0 || is_markup) {
            let text = if item.kind == Kind::Separator { walker.text(item)? } else { "".into() };
            if !text.is_empty() && text.trim_ascii().is_empty() {
                if has_dropped && text.starts_with('\n') {
                    space.clear();
                }
                space += &text;
            } else {
                xml.text(&std::mem::take(&mut space))?;
                walker.write(item, xml)?;
            }
            has_dropped = false;
            if depth == usize::from(item.kind.ends_element()) && item.kind != Kind::Prolog {
                xml.raw("\n")?;
            }
        }
        if item.kind.ends_element() {
            floor = if depth == floor { usize::MAX } else { floor };
            depth = depth.saturating_sub(1);
        }
    }
    xml.flush().map(|()| existed)
}
