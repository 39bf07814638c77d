//! The second pass: the stream of token ids to the body, the lists and the tagstruct.
//!
//! The stream is replayed twice, side by side: once to write the body, and once to index it.

use foldhash::HashMap;

use super::interner::Tokens;
use super::postings::Postings;
use super::ranking::Ranking;
use super::stream::{Role, unpack};
use crate::codec::huffman::{self, LEVELS};
use crate::error::Result;
use crate::format::body::BodyWriter;
use crate::format::documents::Edge;
use crate::format::header::Header;
use crate::format::layout::{Kind, Layout};
use crate::format::lists::{Element, ListsWriter};
use crate::format::part::PartWriter;
use crate::format::spool::{Scratch, Spool};
use crate::format::store::{IndexFile, Staging};
use crate::format::table::TableWriter;
use crate::format::tagstruct::{Ancestor, TagstructWriter};
use crate::format::word_map::WordMapWriter;
use crate::lines::count_line_ends;
use crate::units::Point;

/// Entries whose tokens are fetched together, so that their cache misses overlap.
const FETCH: usize = 512;

/// What the first pass and the ranking leave for this one.
pub(super) struct Replay<'a> {
    pub stream: &'a Spool,
    /// The offsets in the stream at which the documents end.
    pub ends: &'a [u64],
    pub tokens: &'a Tokens,
    pub ranking: &'a Ranking,
    pub staging: &'a Staging,
    pub scratch: &'a Scratch,
}

/// The files that indexing writes.
pub(super) struct Indexed {
    pub lists: PartWriter,
    pub tagstruct: Option<PartWriter>,
    /// Before each document, and after the last. They lack their line counts.
    pub edges: Vec<Edge>,
}

/// What indexing needs to know of a token.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Ranked {
    rank: u32,
    len: u8,
    kind: Kind,
}

#[inline]
fn role(entry: &[u8; 4]) -> Role {
    unpack(u32::from_le_bytes(*entry)).0
}

#[inline]
fn id(entry: &[u8; 4]) -> usize {
    unpack(u32::from_le_bytes(*entry)).1 as usize
}

impl Replay<'_> {
    /// A value for each token, by id, made from its rank, its section's level and its id.
    fn by_id<T: Copy>(&self, blank: T, make: impl Fn(u32, u8, u32) -> T) -> Vec<T> {
        let mut table = vec![blank; self.tokens.len()];
        for section in &self.ranking.layout.sections {
            for rank in section.ranks.clone() {
                let id = self.ranking.ids[rank as usize];
                table[id as usize] = make(rank, section.level, id);
            }
        }
        table
    }

    /// Hands over the entries a few at a time, and whether a document ends there.
    #[inline]
    fn run(&self, mut take: impl FnMut(&[[u8; 4]], bool) -> Result<()>) -> Result<()> {
        let mut document = 0;
        let mut done = 0;
        self.stream.read(4, |mut bytes| {
            while !bytes.is_empty() {
                let end = self.ends[document];
                let (some, rest) =
                    bytes.split_at((end - done).min(bytes.len().min(4 * FETCH) as u64) as usize);
                (bytes, done) = (rest, done + some.len() as u64);
                document += usize::from(done == end);
                take(some.as_chunks().0, done == end)?;
            }
            Ok(())
        })
    }

    /// Also gives the number of line ends up to the end of each document.
    pub(super) fn write_body(&self) -> Result<(BodyWriter, Vec<u64>)> {
        // The codeword, and the line ends in the token above two bits for the codeword's extra bytes.
        let table = self.by_id(([0; LEVELS], 0u32), |rank, level, id| {
            let codeword = self.ranking.layout.code.codeword(rank);
            let text = self.tokens.text(id);
            let line_ends =
                if text.iter().all(|&byte| byte >= b' ') { 0 } else { count_line_ends(text) as u32 };
            (codeword.map_or([0; LEVELS], huffman::to_bytes), line_ends << 2 | u32::from(level - 1))
        });
        let mut body = BodyWriter::new(self.staging.create(IndexFile::Body)?, self.scratch);
        let mut line_ends = Vec::new();
        self.run(|entries, ends_document| {
            let physical =
                entries.iter().filter(|entry| role(entry) == Role::Physical).map(|entry| table[id(entry)]);
            body.extend(
                physical.map(|(codeword, packed)| (codeword, (packed & 3) as usize + 1, packed >> 2)),
            )?;
            line_ends.extend(ends_document.then(|| body.line_ends()));
            Ok(())
        })?;
        body.flush().map(|()| (body, line_ends))
    }

    /// Writes directories to `head` and notes them in `header`, which has the settings.
    pub(super) fn index(&self, head: &mut PartWriter, header: &mut Header) -> Result<Indexed> {
        let Self { tokens, ranking: Ranking { layout, ids, .. }, staging, scratch, .. } = *self;
        let table = self.by_id(Ranked { rank: 0, len: 0, kind: Kind::Word }, |rank, len, id| Ranked {
            rank,
            len,
            kind: tokens.kinds[id as usize],
        });
        let tagstruct =
            header.settings.has_tagstruct.then(|| staging.create(IndexFile::Tagstruct)).transpose()?;
        let mut indexer = Indexer {
            layout,
            lists: staging.create(IndexFile::Lists)?,
            word_map: header.settings.has_proximity.then(|| WordMapWriter::new(scratch)),
            tagstruct: tagstruct.map(|part| TagstructWriter::new(part, scratch)),
            shifts: TableWriter::new(scratch),
            passed: Edge::default(),
            displacement: 0,
            word_key: 0,
            tag_start: 0,
            open: Vec::new(),
            keys: Postings::new(layout.tokens(), scratch.sorting, scratch),
            elements: Postings::new(
                layout.of_kind(Kind::Tag).map(|section| section.ranks.len() as u32).sum(),
                scratch.sorting / 2,
                scratch,
            ),
            late_lengths: HashMap::default(),
        };
        let mut edges = vec![Edge::default()];
        let mut fetched = Vec::with_capacity(FETCH);
        self.run(|entries, ends_document| {
            fetched.clear();
            fetched.extend(entries.iter().map(|entry| table[id(entry)]));
            entries.iter().zip(&fetched).try_for_each(|(entry, &token)| indexer.take(role(entry), token))?;
            edges.extend(ends_document.then_some(indexer.passed));
            Ok(())
        })?;

        header.shifts = indexer.shifts.finish(head)?;
        if let Some(word_map) = indexer.word_map {
            header.word_map = word_map.finish(&mut indexer.lists, head)?;
        }
        let tagstruct = indexer.tagstruct.map(|writer| writer.finish(head)).transpose()?;
        header.windows = tagstruct.as_ref().map(|&(_, windows)| windows).unwrap_or_default();

        let mut lists = ListsWriter::new(indexer.lists, scratch);
        let mut keys = indexer.keys.finish()?;
        let mut elements = indexer.elements.finish()?;
        for section in layout.sections.iter().filter(|section| section.kind.has_list()) {
            for rank in section.ranks.clone() {
                match section.kind {
                    Kind::Tag => elements.each(section.entry(rank), |[start, length, depth]| {
                        let length = if length == 0 {
                            indexer.late_lengths.get(&start).copied().unwrap_or(0)
                        } else {
                            length
                        };
                        lists.push_element(Element { start, end: start + length, depth })
                    }),
                    Kind::Word | Kind::Attribute => keys.each(rank, |[key]| lists.push_key(key)),
                    _ => tokens
                        .expansion(ids[rank as usize])
                        .try_for_each(|id| lists.push_rank(table[id as usize].rank)),
                }?;
                lists.end_list()?;
            }
        }
        header.lists = lists.directory.finish(head)?;
        Ok(Indexed { lists: lists.part, tagstruct: tagstruct.map(|(part, _)| part), edges })
    }
}

struct Indexer<'a> {
    layout: &'a Layout,
    lists: PartWriter,
    word_map: Option<WordMapWriter>,
    tagstruct: Option<TagstructWriter>,
    shifts: TableWriter<2>,
    /// What comes before the current physical token, and the entity items inside it so far.
    passed: Edge,
    displacement: u64,
    /// The key of the last word begun.
    word_key: u64,
    /// The start of the last tag begun.
    tag_start: Point,
    /// The serial number and start of each open element.
    open: Vec<(u64, Point)>,
    keys: Postings<1>,
    /// By entry in the tag dictionary: start, length and depth. The length is 0 until the element ends.
    elements: Postings<3>,
    /// By start, the lengths of the elements that were spilled while still open.
    late_lengths: HashMap<Point, u64>,
}

impl Indexer<'_> {
    #[inline(always)]
    fn take(&mut self, role: Role, token: Ranked) -> Result<()> {
        match role {
            Role::Physical => {
                self.index(token, self.passed.point)?;
                if self.displacement > 0 {
                    self.passed.point += std::mem::take(&mut self.displacement);
                    self.shifts.push([self.passed.position, self.passed.point - self.passed.position])?;
                }
                self.passed.position += u64::from(token.len);
                self.passed.point += u64::from(token.len);
                Ok(())
            }
            Role::Spelling => self.keys.push(token.rank, [self.word_key]).map(drop),
            Role::Aliased | Role::Expanded => {
                self.displacement += u64::from(role == Role::Expanded && token.kind.is_item());
                self.index(token, self.passed.point + self.displacement)
            }
        }
    }

    /// Records a token of the logical view.
    #[inline(always)]
    fn index(&mut self, token: Ranked, point: Point) -> Result<()> {
        match token.kind {
            Kind::Word | Kind::WordHead => {
                self.word_key = point;
                if let Some(word_map) = &mut self.word_map {
                    self.word_key = self.passed.words;
                    word_map.push(point, &mut self.lists)?;
                }
                self.passed.words += 1;
                if token.kind == Kind::Word {
                    self.keys.push(token.rank, [self.word_key])?;
                }
            }
            Kind::Open => self.tag_start = point,
            Kind::Attribute => _ = self.keys.push(token.rank, [self.tag_start])?,
            Kind::Tag => self.open_element(token.rank)?,
            Kind::EndTag | Kind::EmptyClose => self.close_element(point)?,
            _ => {}
        }
        Ok(())
    }

    fn open_element(&mut self, rank: u32) -> Result<()> {
        let start = self.tag_start;
        let entry = self.layout.section(rank).map_or(0, |section| section.entry(rank));
        let serial = self.elements.push(entry, [start, 0, self.open.len() as u64 + 1])?;
        self.open.push((serial, start));
        self.passed.elements += 1;
        self.tagstruct.as_mut().map_or(Ok(()), |tagstruct| tagstruct.open(Ancestor { entry, start }))
    }

    fn close_element(&mut self, end: Point) -> Result<()> {
        // The parser balances tags. Only a forged segment that is being merged could fail to.
        let Some((serial, start)) = self.open.pop() else { return Ok(()) };
        match self.elements.recent(serial) {
            Some([_, length, _]) => *length = end - start,
            None => _ = self.late_lengths.insert(start, end - start),
        }
        self.tagstruct.as_mut().map_or(Ok(()), |tagstruct| tagstruct.close(end))
    }
}
