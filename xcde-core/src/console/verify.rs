//! A full check of an index: every checksum, and that its structures tell the same story.

use std::hash::BuildHasher;
use std::io;

use super::extract::extract;
use super::handle::Document;
use super::survey::{Sighting, Survey, disagrees};
use crate::budget;
use crate::error::{Error, Result};
use crate::format::knots::{Block, Encoder};
use crate::format::layout::Kind;
use crate::format::lists::{END, Element};
use crate::format::store::Store;
use crate::format::tagstruct::{Ancestor, Event, Window};
use crate::format::times::Times;
use crate::units::{Rank, WordKey};

/// How often it asks whether it has been cancelled.
const WORDS_BETWEEN_LOOKS: u64 = 4096;

pub(crate) fn verify(document: &Document) -> Result<()> {
    document.store().check()?;
    if let Some(times) = Times::open(document.store())? {
        times.part.get(0..times.part.len())?;
    }
    if !document.word_rules().is_intact() {
        return Err(document.store().head.malformed("word rules"));
    }
    let index = document.whole();
    let verify_structures = || {
        verify_order(&index)?;
        verify_lists(&index)
    };
    let (sources, structures) = document.threads().join(|| verify_sources(&index), verify_structures);
    sources?;
    structures
}

fn verify_sources(index: &Document) -> Result<()> {
    for member in 0..index.documents().len() {
        extract(&index.member(member, 0)?, &mut io::sink())?;
    }
    Ok(())
}

fn verify_order(index: &Document) -> Result<()> {
    let order = index.store().header.version.sort_order();
    let mut reader = index.reader();
    for section in index.layout().sections.iter().filter(|section| section.kind.is_searchable()) {
        let mut previous = Vec::new();
        for rank in section.ranks.clone() {
            let key = order.key(reader.token(Rank(rank))?);
            if key < previous {
                let part = &index.store().dictionaries[section.kind.dictionary() as usize];
                return Err(Error::damaged(part.path(), "its tokens are out of order"));
            }
            previous = key;
        }
    }
    Ok(())
}

/// A sum of hashes, which compares two multisets in any order and in constant memory.
#[derive(Clone, Default)]
struct Tally {
    hasher: foldhash::quality::RandomState,
    sum: u64,
}

impl Tally {
    /// Stands for the rank of a word written in pieces, which only the lists know.
    const PIECES: u32 = u32::MAX;

    fn add(&mut self, rank: u32, entry: [u64; 3]) {
        self.sum = self.sum.wrapping_add(self.hasher.hash_one((rank, entry)));
    }

    fn add_key(&mut self, rank: u32, key: u64) {
        self.add(rank, [key, 0, 0]);
    }

    fn add_word(&mut self, rank: Option<u32>, key: WordKey) {
        self.add_key(rank.unwrap_or(Self::PIECES), key.0);
    }

    fn add_element(&mut self, name: u32, element: Element) {
        self.add(name, [element.start, element.end, element.depth]);
    }
}

fn verify_lists(index: &Document) -> Result<()> {
    let mut in_body = Tally::default();
    // A clone has the same random hasher.
    let mut in_lists = in_body.clone();
    let mut survey = Survey::new(index);
    tally_body(index, &mut survey, &mut in_body)?;
    tally_lists(index, &survey, &mut in_lists)?;
    if in_body.sum != in_lists.sum {
        return Err(disagrees(&index.store().lists, "an inverted list"));
    }
    Ok(())
}

fn tally_lists(index: &Document, survey: &Survey<'_>, tally: &mut Tally) -> Result<()> {
    let ranks_of = |kind: Kind| index.layout().of_kind(kind).flat_map(|section| section.ranks.clone());
    for name in ranks_of(Kind::Tag) {
        let mut elements = index.list(name)?.elements()?;
        while let Some(element) = elements.next(0, 0)? {
            tally.add_element(name, element);
        }
    }
    let placed = [Kind::Attribute, Kind::Namespace, Kind::WordHead, Kind::WordTail, Kind::Piece];
    let version = index.store().header.version;
    for rank in placed.into_iter().filter(|kind| kind.has_list(version)).flat_map(ranks_of) {
        let mut keys = index.list(rank)?.keys()?;
        while keys.current != END {
            tally.add_key(rank, keys.current);
            keys.advance()?;
        }
    }
    survey.each_listed_word(|word| tally.add_word((!word.is_pieced).then_some(word.rank), word.key))
}

/// Tallies what the lists should hold. The word map, the knots and the tagstruct are checked on the way.
fn tally_body(index: &Document, survey: &mut Survey<'_>, tally: &mut Tally) -> Result<()> {
    let store = index.store();
    let mut windows = WindowCheck::default();
    let mut knots = KnotCheck::default();
    // The open elements as the tagstruct has them, and the ranks of their names.
    let mut open = Vec::new();
    let mut names = Vec::new();
    while let Some(sighting) = survey.next()? {
        match sighting {
            Sighting::Start { name, start } => {
                let element = Ancestor { entry: index.section(name)?.entry(name), start };
                open.push(element);
                names.push(name);
                windows.expect(store, Event::opening(element), &open)?;
            }
            Sighting::Placed { rank, point } => tally.add_key(rank, point),
            Sighting::End(end) => {
                let depth = open.len() as u64;
                let (element, name) =
                    open.pop().zip(names.pop()).ok_or_else(|| store.body.malformed("nesting"))?;
                tally.add_element(name, Element { start: element.start, end, depth });
                windows.expect(store, Event::closing(end), &open)?;
            }
            Sighting::Knotted(kind) => {
                let block = knots.encoder.plain(kind);
                knots.expect(store, block)?;
            }
            Sighting::Word { rank, key, point, mark } => {
                if key.0.is_multiple_of(WORDS_BETWEEN_LOOKS) {
                    budget::heed_cancellation()?;
                }
                if knots.encoder.is_in_knot() {
                    knots.encoder.word(key, mark.as_ref());
                }
                if index.word_point(key)? != point {
                    return Err(disagrees(&store.lists, "the word map"));
                }
                tally.add_word(rank, key);
            }
        }
    }
    knots.finish(store)?;
    if survey.words != index.word_count() || !open.is_empty() {
        return Err(disagrees(&store.head, "a count"));
    }
    Ok(())
}

/// Makes the table of knots again, and compares it with the stored one.
#[derive(Default)]
struct KnotCheck {
    encoder: Encoder,
    next_block: u64,
}

impl KnotCheck {
    fn expect(&mut self, store: &Store, block: Option<Block>) -> Result<()> {
        let Some(block) = block else { return Ok(()) };
        let Store { head, header, .. } = store;
        let number = self.next_block;
        self.next_block += 1;
        if number >= header.knots.block_count() || header.knots.bytes_of(head, number)? != block.bytes {
            return Err(disagrees(head, "the table of knots"));
        }
        header.knots.read(head, number)?;
        Ok(())
    }

    fn finish(mut self, store: &Store) -> Result<()> {
        let last = self.encoder.finish();
        self.expect(store, last)?;
        if self.next_block != store.header.knots.block_count() {
            return Err(disagrees(&store.head, "the table of knots"));
        }
        Ok(())
    }
}

/// Follows the tagstruct's windows along the body's tags.
#[derive(Default)]
struct WindowCheck {
    next_window: u64,
    /// Those of the current window that are still to come.
    events: std::vec::IntoIter<Event>,
}

impl WindowCheck {
    /// An event is the next of its window, or else starts a window with `open` as it then stands.
    fn expect(&mut self, store: &Store, event: Event, open: &[Ancestor]) -> Result<()> {
        let Some(part) = &store.tagstruct else { return Ok(()) };
        let agrees = if let Some(stored) = self.events.next() {
            stored == event
        } else {
            let index = self.next_window;
            let [first_point, _] = store.header.windows.get(&store.head, index)?;
            let window = Window::read(&store.head, &store.header.windows, part, index)?;
            self.next_window += 1;
            self.events = window.events.into_iter();
            if index == 0 {
                // Only the first window lists the event that it starts with.
                window.open.is_empty() && self.events.next() == Some(event)
            } else {
                first_point == event.point && window.open == open
            }
        };
        if !agrees {
            return Err(disagrees(part, "a window"));
        }
        Ok(())
    }
}
