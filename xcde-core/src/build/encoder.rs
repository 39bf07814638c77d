//! The second pass: the stream of token ids to the body, the lists and the tagstruct.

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
use crate::text::count_line_ends;
use crate::units::Point;

/// All that the pass needs to know of a token, in one cache line's quarter.
#[derive(Clone, Copy)]
struct Coded {
    codeword: [u8; LEVELS],
    len: u8,
    kind: Kind,
    rank: u32,
    line_ends: u32,
}

/// The files that the pass writes.
pub(super) struct Encoded {
    pub body: PartWriter,
    pub lists: PartWriter,
    pub tagstruct: Option<PartWriter>,
    /// Before each document, and after the last.
    pub edges: Vec<Edge>,
}

struct Encoder<'a> {
    layout: &'a Layout,
    body: BodyWriter,
    lists: PartWriter,
    word_map: Option<WordMapWriter>,
    tagstruct: Option<TagstructWriter>,
    shifts: TableWriter<2>,
    /// Entity items before the current physical token, and inside it so far.
    shift: u64,
    displacement: u64,
    words: u64,
    /// The key of the last word begun.
    word_key: u64,
    /// The start of the last tag begun.
    tag_start: Point,
    /// The serial number and start of each open element.
    open: Vec<(u64, Point)>,
    keys: Postings<1>,
    /// Start, length and depth. The length is 0 until the element ends.
    elements: Postings<3>,
    element_count: u64,
    /// By start, the lengths of the elements that were spilled while still open.
    late_lengths: HashMap<Point, u64>,
}

/// Runs the pass, writing directories to `head` and noting them in `header`, which has the
/// settings. `ends` are the offsets in the stream at which the documents end.
pub(super) fn encode(
    (mut stream, ends): (Spool, &[u64]),
    (tokens, ranking): (&Tokens, &Ranking),
    (staging, scratch): (&Staging, &Scratch),
    head: &mut PartWriter,
    header: &mut Header,
) -> Result<Encoded> {
    let layout = &ranking.layout;
    let coded = code_tokens(tokens, ranking);
    let tagstruct =
        header.settings.has_tagstruct.then(|| staging.create(IndexFile::Tagstruct)).transpose()?;
    let mut encoder = Encoder {
        layout,
        body: BodyWriter::new(staging.create(IndexFile::Body)?, scratch),
        lists: staging.create(IndexFile::Lists)?,
        word_map: header.settings.has_proximity.then(|| WordMapWriter::new(scratch)),
        tagstruct: tagstruct.map(|part| TagstructWriter::new(part, scratch)),
        shifts: TableWriter::new(scratch),
        shift: 0,
        displacement: 0,
        words: 0,
        word_key: 0,
        tag_start: 0,
        open: Vec::new(),
        keys: Postings::new(layout.tokens(), scratch.sorting, scratch),
        elements: Postings::new(layout.tokens(), scratch.sorting / 2, scratch),
        element_count: 0,
        late_lengths: HashMap::default(),
    };
    let (mut edges, mut done) = (vec![Edge::default()], 0);
    stream.drain(4, |mut bytes| {
        while !bytes.is_empty() {
            let end = ends[edges.len() - 1];
            let (within, rest) = bytes.split_at((end - done).min(bytes.len() as u64) as usize);
            for &entry in within.as_chunks().0 {
                let (role, id) = unpack(u32::from_le_bytes(entry));
                encoder.take(role, coded[id as usize])?;
            }
            (bytes, done) = (rest, done + within.len() as u64);
            edges.extend((done == end).then(|| encoder.edge()));
        }
        Ok(())
    })?;
    drop(stream);

    header.shifts = encoder.shifts.finish(head)?;
    if let Some(word_map) = encoder.word_map {
        header.word_map = word_map.finish(&mut encoder.lists, head)?;
    }
    let tagstruct = encoder.tagstruct.map(|writer| writer.finish(head)).transpose()?;
    let tagstruct = tagstruct.map(|(part, windows)| {
        header.windows = windows;
        part
    });
    let mut lists = ListsWriter::new(encoder.lists, scratch);
    let write_lists = || {
        let (mut keys, mut elements) = (encoder.keys.finish()?, encoder.elements.finish()?);
        for section in layout.sections.iter().filter(|section| section.kind.has_list()) {
            for rank in section.ranks.clone() {
                match section.kind {
                    Kind::Tag => elements.each(rank, |[start, length, depth]| {
                        let length = if length == 0 { encoder.late_lengths[&start] } else { length };
                        lists.push_element(Element { start, end: start + length, depth })
                    }),
                    Kind::Word | Kind::Attribute => keys.each(rank, |[key]| lists.push_key(key)),
                    _ => tokens
                        .expansion(ranking.ids[rank as usize])
                        .try_for_each(|id| lists.push_rank(coded[id as usize].rank)),
                }?;
                lists.end_list()?;
            }
        }
        Ok(())
    };
    let (body, written): (_, Result<()>) = scratch.threads.join(|| encoder.body.finish(head), write_lists);
    let (body, directory) = written.and(body)?;
    (header.body, header.lists) = (directory, lists.directory.finish(head)?);
    Ok(Encoded { body, lists: lists.part, tagstruct, edges })
}

/// By id.
fn code_tokens(tokens: &Tokens, ranking: &Ranking) -> Vec<Coded> {
    let blank = Coded { codeword: [0; LEVELS], len: 0, kind: Kind::Word, rank: 0, line_ends: 0 };
    let mut coded = vec![blank; tokens.len()];
    for (&id, rank) in ranking.ids.iter().zip(0..) {
        let codeword = ranking.layout.code.codeword(rank).expect("every rank has a codeword");
        let text = tokens.text(id);
        coded[id as usize] = Coded {
            codeword: huffman::to_bytes(codeword),
            len: codeword.length,
            kind: tokens.kinds[id as usize],
            rank,
            line_ends: if text.iter().all(|&byte| byte >= b' ') { 0 } else { count_line_ends(text) as u32 },
        };
    }
    coded
}

impl Encoder<'_> {
    fn edge(&self) -> Edge {
        let position = self.body.position();
        Edge {
            position,
            point: position + self.shift,
            words: self.words,
            elements: self.element_count,
            line_ends: self.body.line_ends(),
        }
    }

    #[inline(always)]
    fn take(&mut self, role: Role, token: Coded) -> Result<()> {
        let here = self.body.position() + self.shift;
        match role {
            Role::Physical => {
                self.index(token, here)?;
                self.body.push(token.codeword, token.len, token.line_ends)?;
                if self.displacement > 0 {
                    self.shift += std::mem::take(&mut self.displacement);
                    self.shifts.push([self.body.position() - u64::from(token.len), self.shift])?;
                }
                Ok(())
            }
            Role::Spelling => self.keys.push(token.rank, [self.word_key]).map(drop),
            Role::Aliased | Role::Expanded => {
                self.displacement += u64::from(role == Role::Expanded && token.kind.is_item());
                self.index(token, here + self.displacement)
            }
        }
    }

    /// Records a token of the logical view.
    #[inline(always)]
    fn index(&mut self, token: Coded, point: Point) -> Result<()> {
        if token.kind.starts_word() {
            self.word_key = point;
            if let Some(word_map) = &mut self.word_map {
                self.word_key = self.words;
                word_map.push(point, &mut self.lists)?;
            }
            self.words += 1;
            if token.kind == Kind::Word {
                self.keys.push(token.rank, [self.word_key])?;
            }
        } else if token.kind != Kind::Separator {
            self.index_markup(token, point)?;
        }
        Ok(())
    }

    fn index_markup(&mut self, token: Coded, point: Point) -> Result<()> {
        match token.kind {
            Kind::Open => self.tag_start = point,
            Kind::Attribute => _ = self.keys.push(token.rank, [self.tag_start])?,
            Kind::Tag => {
                let start = self.tag_start;
                let serial = self.elements.push(token.rank, [start, 0, self.open.len() as u64 + 1])?;
                self.open.push((serial, start));
                self.element_count += 1;
                if let (Some(tagstruct), Some(section)) =
                    (&mut self.tagstruct, self.layout.section(token.rank))
                {
                    tagstruct.open(Ancestor { entry: section.entry(token.rank), start })?;
                }
            }
            Kind::EndTag | Kind::EmptyClose => {
                let (serial, start) = self.open.pop().expect("the parser balances tags");
                match self.elements.recent(serial) {
                    Some([_, length, _]) => *length = point - start,
                    None => _ = self.late_lengths.insert(start, point - start),
                }
                if let Some(tagstruct) = &mut self.tagstruct {
                    tagstruct.close(point)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
