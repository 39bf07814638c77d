//! The stream of tokens to the structures that queries read: the word map, the lists and the tagstruct.

use foldhash::HashMap;

use super::interner::Tokens;
use super::postings::Postings;
use super::replay::{FETCH, Replay};
use super::stream::{Entry, Origin};
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::files::IndexFile;
use crate::format::header::{Header, Settings, Version};
use crate::format::knots::{KnotsWriter, Mark};
use crate::format::layout::{Kind, Layout};
use crate::format::lists::{Element, ListsWriter};
use crate::format::part::PartWriter;
use crate::format::table::TableWriter;
use crate::format::tagstruct::{Ancestor, TagstructWriter};
use crate::format::word_map::WordMapWriter;
use crate::units::{Point, WordKey};

/// The length recorded for an element that has not ended. No element is that short.
const STILL_OPEN: u64 = 0;

/// The files that indexing writes.
pub(super) struct Indexed {
    pub lists: PartWriter,
    pub tagstruct: Option<PartWriter>,
    /// Before each document, and after the last. They lack their line counts.
    pub edges: Vec<Edge>,
}

/// What indexing needs to know of a token. It is aligned so that one load fetches it.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Ranked {
    rank: u32,
    /// Of its codeword.
    len: u8,
    kind: Kind,
}

/// Writes directories to `head` and notes them in `header`, which has the settings.
pub(super) fn index(replay: &Replay<'_>, head: &mut PartWriter, header: &mut Header) -> Result<Indexed> {
    let blank = Ranked { rank: 0, len: 0, kind: Kind::Word };
    let table = replay.by_id(blank, |section, rank| Ranked { rank, len: section.level, kind: section.kind });
    let mut indexer = Indexer::new(replay, &header.settings)?;
    let mut edges = vec![Edge::default()];
    let mut fetched = Vec::with_capacity(FETCH);
    replay.run(|slice| {
        let entries = slice.entries.iter().map(Entry::load);
        fetched.clear();
        fetched.extend(entries.clone().map(|entry| table[entry.id() as usize]));
        for (entry, &token) in entries.zip(&fetched) {
            indexer.take(entry.origin(), token)?;
        }
        if slice.ends_document {
            edges.push(indexer.passed);
        }
        Ok(())
    })?;

    header.shifts = indexer.shifts.finish(head)?;
    if let Some(word_map) = indexer.word_map {
        header.word_map = word_map.finish(&mut indexer.lists, head)?;
    }
    let mut tagstruct = None;
    if let Some(writer) = indexer.tagstruct {
        let (part, windows) = writer.finish(head)?;
        tagstruct = Some(part);
        header.windows = windows;
    }
    header.knots = indexer.knots.finish(head, replay.workspace)?;
    let mut writer = ListsWriter::new(indexer.lists, replay.workspace);
    indexer.occurrences.write(replay, &table, &mut writer)?;
    let (lists, directory) = writer.finish(head)?;
    header.lists = directory;
    Ok(Indexed { lists, tagstruct, edges })
}

/// The entries of all the lists, in the order of the document.
struct Occurrences {
    /// Of all but the tags, by rank.
    keys: Postings<1>,
    /// By entry in the tag dictionary: start, length and depth.
    elements: Postings<3>,
    /// By start, the lengths of the elements that were spilled while still open.
    late_lengths: HashMap<Point, u64>,
}

impl Occurrences {
    fn write(self, replay: &Replay<'_>, table: &[Ranked], lists: &mut ListsWriter) -> Result<()> {
        let mut keys = self.keys.finish()?;
        let mut elements = self.elements.finish()?;
        let element = |[start, mut length, depth]: [u64; 3]| {
            if length == STILL_OPEN
                && let Some(&late) = self.late_lengths.get(&start)
            {
                length = late;
            }
            Element { start, end: start + length, depth }
        };
        for section in
            replay.ranking.layout.sections.iter().filter(|section| section.kind.has_list(Version::NEWEST))
        {
            for rank in section.ranks.clone() {
                if section.kind == Kind::Tag {
                    elements.each(section.entry(rank), |record| lists.push_element(element(record)))?;
                } else if section.kind.expands() {
                    for id in replay.tokens.expansion(replay.id_of(rank)) {
                        lists.push_rank(table[id as usize].rank)?;
                    }
                } else {
                    keys.each(rank, |[key]| lists.push_key(key))?;
                }
                lists.end_list()?;
            }
        }
        Ok(())
    }
}

struct OpenElement {
    /// Of its record among the occurrences.
    serial: u64,
    start: Point,
}

struct Indexer<'a> {
    layout: &'a Layout,
    tokens: &'a Tokens,
    /// The id of each rank.
    ids: &'a [u32],
    /// It takes the word map now, and the lists at the end.
    lists: PartWriter,
    word_map: Option<WordMapWriter>,
    tagstruct: Option<TagstructWriter>,
    shifts: TableWriter<2>,
    knots: KnotsWriter,
    occurrences: Occurrences,
    /// What comes before the current physical token, and the entity items inside it so far.
    passed: Edge,
    displacement: u64,
    /// Of the last word begun.
    word_key: WordKey,
    /// The start of the last tag begun.
    tag_start: Point,
    open: Vec<OpenElement>,
}

impl<'a> Indexer<'a> {
    fn new(replay: &Replay<'a>, settings: &Settings) -> Result<Self> {
        let Replay { destination, workspace, .. } = *replay;
        let layout = &replay.ranking.layout;
        let mut tagstruct = None;
        if settings.has_tagstruct {
            tagstruct = Some(TagstructWriter::new(destination.create(IndexFile::Tagstruct)?, workspace));
        }
        let names = layout.of_kind(Kind::Tag).map(|section| section.ranks.len() as u32).sum();
        Ok(Self {
            layout,
            tokens: replay.tokens,
            ids: &replay.ranking.ids,
            lists: destination.create(IndexFile::Lists)?,
            word_map: settings.has_proximity.then(|| WordMapWriter::new(workspace)),
            tagstruct,
            shifts: TableWriter::new(workspace),
            knots: KnotsWriter::new(workspace),
            occurrences: Occurrences {
                keys: Postings::new(layout.tokens(), workspace.sorting, workspace),
                elements: Postings::new(names, workspace.sorting / 2, workspace),
                late_lengths: HashMap::default(),
            },
            passed: Edge::default(),
            displacement: 0,
            word_key: WordKey(0),
            tag_start: 0,
            open: Vec::new(),
        })
    }

    #[inline(always)]
    fn take(&mut self, origin: Origin, token: Ranked) -> Result<()> {
        match origin {
            Origin::Physical => {
                self.index(token, self.passed.point)?;
                self.pass(token)
            }
            Origin::Spelling => {
                self.knots.rank(token.rank);
                self.list_word(token)
            }
            Origin::Aliased | Origin::Expanded => {
                if origin == Origin::Expanded && token.kind.is_item() {
                    self.displacement += 1;
                }
                self.index(token, self.passed.point + self.displacement)
            }
        }
    }

    /// Moves past a physical token, and the items of its entity if it is a reference.
    #[inline(always)]
    fn pass(&mut self, token: Ranked) -> Result<()> {
        if self.displacement > 0 {
            self.passed.point += self.displacement;
            self.displacement = 0;
            let items_so_far = self.passed.point - self.passed.position;
            self.shifts.push([self.passed.position, items_so_far])?;
        }
        self.passed.position += u64::from(token.len);
        self.passed.point += u64::from(token.len);
        Ok(())
    }

    /// Records a token of the logical view.
    #[inline(always)]
    fn index(&mut self, token: Ranked, point: Point) -> Result<()> {
        match token.kind {
            Kind::Word | Kind::WordHead | Kind::WordMark | Kind::AttributeWord => {
                self.begin_word(point)?;
                if self.knots.is_in_knot() {
                    self.tie_word(token);
                }
                // A word in pieces is listed when its spelling comes.
                if token.kind == Kind::Word {
                    self.list_word(token)?;
                } else if token.kind == Kind::WordHead {
                    self.occurrences.keys.push(token.rank, [point])?;
                }
            }
            Kind::Open => self.tag_start = point,
            Kind::Attribute | Kind::Namespace => {
                self.occurrences.keys.push(token.rank, [self.tag_start])?;
            }
            Kind::Tag => self.open_element(token.rank)?,
            Kind::EndTag | Kind::EmptyClose => self.close_element(point)?,
            Kind::WordTail => {
                self.occurrences.keys.push(token.rank, [point])?;
            }
            Kind::Piece => {
                self.occurrences.keys.push(token.rank, [point])?;
                self.knots.plain(Kind::Piece)?;
            }
            kind if kind.is_silent() => self.knots.plain(kind)?,
            _ => {}
        }
        Ok(())
    }

    /// Adds the word just begun to the open knot.
    #[inline(never)]
    fn tie_word(&mut self, token: Ranked) {
        let mut mark = None;
        if token.kind == Kind::WordMark {
            mark = Mark::parse(&String::from_utf8_lossy(self.tokens.text(self.ids[token.rank as usize])));
        }
        self.knots.word(self.word_key, mark.as_ref());
        if token.kind == Kind::Word {
            self.knots.rank(token.rank);
        }
    }

    #[inline(always)]
    fn begin_word(&mut self, point: Point) -> Result<()> {
        if let Some(word_map) = &mut self.word_map {
            self.word_key = WordKey(self.passed.words);
            word_map.push(point, &mut self.lists)?;
        } else {
            self.word_key = WordKey(point);
        }
        self.passed.words += 1;
        Ok(())
    }

    #[inline(always)]
    fn list_word(&mut self, word: Ranked) -> Result<()> {
        self.occurrences.keys.push(word.rank, [self.word_key.0])?;
        Ok(())
    }

    fn open_element(&mut self, rank: u32) -> Result<()> {
        let start = self.tag_start;
        let entry = self.layout.section(rank).map_or(0, |section| section.entry(rank));
        let depth = self.open.len() as u64 + 1;
        let serial = self.occurrences.elements.push(entry, [start, STILL_OPEN, depth])?;
        self.open.push(OpenElement { serial, start });
        self.passed.elements += 1;
        if let Some(tagstruct) = &mut self.tagstruct {
            tagstruct.open(Ancestor { entry, start })?;
        }
        Ok(())
    }

    fn close_element(&mut self, end: Point) -> Result<()> {
        // The parser balances tags. Only a forged segment that is being merged could fail to.
        let Some(OpenElement { serial, start }) = self.open.pop() else { return Ok(()) };
        if let Some([_, length, _]) = self.occurrences.elements.recent(serial) {
            *length = end - start;
        } else {
            self.occurrences.late_lengths.insert(start, end - start);
        }
        if let Some(tagstruct) = &mut self.tagstruct {
            tagstruct.close(end)?;
        }
        Ok(())
    }
}
