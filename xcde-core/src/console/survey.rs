//! A walk over a whole index that finds, in the body, what its lists should hold.
//!
//! The body shows where a word that is written in pieces starts, and only the lists say which word it
//! is. So the walk marks those words, and [`Survey::each_listed_word`] then meets them in the lists.

use bitvec::vec::BitVec;

use super::handle::Document;
use super::walker::{Item, Walker};
use crate::error::{Error, Result};
use crate::format::knots::Mark;
use crate::format::layout::Kind;
use crate::format::lists::END;
use crate::format::part::Part;
use crate::format::table::MAX_STORED;
use crate::units::{Point, WordKey};

/// Something in the logical view that a list records.
pub(super) enum Sighting {
    Start {
        name: u32,
        start: Point,
    },
    /// An attribute or a declaration with the start of its element, or a fragment with its own point.
    Placed {
        rank: u32,
        point: Point,
    },
    End(Point),
    /// It has no rank if it is written in pieces.
    Word {
        rank: Option<u32>,
        key: WordKey,
        point: Point,
        mark: Option<Mark>,
    },
    /// A piece or a bracket.
    Knotted(Kind),
}

/// An entry of a word's list.
pub(super) struct ListedWord {
    pub rank: u32,
    pub key: WordKey,
    pub is_pieced: bool,
}

pub(super) struct Survey<'a> {
    index: &'a Document,
    walker: Walker,
    /// The words passed so far.
    pub words: u64,
    /// By key, whether a word is written in pieces. It ends with the last that is.
    pieced: BitVec,
    tag_start: Point,
    latest: Option<Point>,
    /// A fragment whose place has been told, and whose part in a word is still to be.
    again: Option<Item>,
}

impl<'a> Survey<'a> {
    /// `index` is a view of a whole index.
    pub(super) fn new(index: &'a Document) -> Self {
        Self {
            index,
            walker: Walker::new(index),
            words: 0,
            pieced: BitVec::new(),
            tag_start: 0,
            latest: None,
            again: None,
        }
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<Sighting>> {
        let version = self.index.store().header.version;
        loop {
            let again = self.again.take();
            let item = if again.is_some() { again } else { self.walker.next_any()? };
            let Some(item) = item else { return Ok(None) };
            let sighting = match item.kind {
                kind if kind.is_fragment() && again.is_none() && kind.has_list(version) => {
                    self.again = Some(item);
                    let point = self.index.point(item.location);
                    let point =
                        point.map_err(|_| disagrees(&self.index.store().head, "the table of entities"))?;
                    Sighting::Placed { rank: item.rank, point }
                }
                Kind::Open => {
                    self.tag_start = self.point(item)?;
                    continue;
                }
                Kind::Tag => Sighting::Start { name: item.rank, start: self.tag_start },
                Kind::Attribute | Kind::Namespace if item.kind.has_list(version) => {
                    Sighting::Placed { rank: item.rank, point: self.tag_start }
                }
                Kind::EndTag | Kind::EmptyClose => Sighting::End(self.point(item)?),
                kind if kind.starts_word() => self.word(item)?,
                kind if kind >= Kind::Piece => Sighting::Knotted(kind),
                _ => continue,
            };
            return Ok(Some(sighting));
        }
    }

    /// The point of an item, which must be after those of all the others so far.
    fn point(&mut self, item: Item) -> Result<Point> {
        match self.index.point(item.location) {
            Ok(point) if self.latest < Some(point) && point < MAX_STORED => {
                self.latest = Some(point);
                Ok(point)
            }
            _ => Err(disagrees(&self.index.store().head, "the table of entities")),
        }
    }

    fn word(&mut self, item: Item) -> Result<Sighting> {
        let point = self.point(item)?;
        let key = WordKey(if self.index.has_proximity() { self.words } else { point });
        self.words += 1;
        if item.kind == Kind::Word {
            return Ok(Sighting::Word { rank: Some(item.rank), key, point, mark: None });
        }
        self.pieced.resize(key.0 as usize, false);
        self.pieced.push(true);
        let mut mark = None;
        if item.kind == Kind::WordMark {
            let parsed = Mark::parse(self.walker.reader.stored_text(item.rank)?);
            mark = Some(parsed.ok_or_else(|| self.index.store().body.malformed("word mark"))?);
        }
        Ok(Sighting::Word { rank: None, key, point, mark })
    }

    /// Visits every entry of every word's list. The walk must have ended.
    pub(super) fn each_listed_word(&self, mut visit: impl FnMut(ListedWord)) -> Result<()> {
        for rank in self.index.layout().of_kind(Kind::Word).flat_map(|section| section.ranks.clone()) {
            let mut keys = self.index.list(rank)?.keys()?;
            while keys.current != END {
                let is_pieced = self.pieced.get(keys.current as usize).is_some_and(|bit| *bit);
                visit(ListedWord { rank, key: WordKey(keys.current), is_pieced });
                keys.advance()?;
            }
        }
        Ok(())
    }
}

/// The word that some pieces spell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spelling {
    pub key: WordKey,
    pub rank: u32,
}

/// The spelling of every word of a whole index that is written in pieces, in order.
pub(crate) fn spellings(index: &Document) -> Result<Vec<Spelling>> {
    let mut spellings = Vec::new();
    if !index.layout().sections.iter().any(|section| section.kind.needs_spelling()) {
        return Ok(spellings);
    }
    let mut survey = Survey::new(index);
    while survey.next()?.is_some() {}
    survey.each_listed_word(|word| {
        if word.is_pieced {
            spellings.push(Spelling { key: word.key, rank: word.rank });
        }
    })?;
    if spellings.len() != survey.pieced.count_ones() {
        return Err(index.store().lists.malformed("list"));
    }
    spellings.sort_unstable();
    Ok(spellings)
}

pub(super) fn disagrees(part: &Part, what: &str) -> Error {
    Error::damaged(part.path(), format!("{what} does not agree with the body"))
}
