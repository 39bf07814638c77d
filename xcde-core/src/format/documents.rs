//! The header's list of documents: one for a plain index, and many, end to end and sorted by name,
//! for a segment of a collection.

use foldhash::HashMap;

use super::header::{Coder, write_blob};
use super::part::{Extent, Part, PartWriter};
use super::spool::Scratch;
use super::table::{self, Table, TableWriter};
use crate::codec::cb;
use crate::error::Result;
use crate::units::Point;
use crate::xml::TypedAttribute;

/// The boundary before a document, or after the last: how much of everything precedes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edge {
    pub position: u64,
    pub point: Point,
    pub words: u64,
    pub elements: u64,
    pub line_ends: u64,
}

/// What is known of a source. Its blobs are bytes while it is built, and extents once stored.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source<Blob> {
    /// The file name or, in a collection, a relative path with `/` between its parts.
    pub name: Vec<u8>,
    pub size: u64,
    pub checksum: u128,
    pub encoding: String,
    pub encoding_was_given: bool,
    pub loaded_dtd: bool,
    /// The encoding's edits, and the attribute types.
    pub blobs: [Blob; 2],
}

pub(crate) const ENCODING_EDITS: usize = 0;
pub(crate) const ATTRIBUTE_TYPES: usize = 1;

impl<Blob> Source<Blob> {
    pub(crate) fn map_blobs<Other>(
        self,
        mut convert: impl FnMut(Blob) -> Result<Other>,
    ) -> Result<Source<Other>> {
        let Self { name, size, checksum, encoding, encoding_was_given, loaded_dtd, blobs: [first, second] } =
            self;
        Ok(Source {
            name,
            size,
            checksum,
            encoding,
            encoding_was_given,
            loaded_dtd,
            blobs: [convert(first)?, convert(second)?],
        })
    }
}

impl Source<Extent> {
    fn code(&mut self, coder: &mut impl Coder) -> Option<()> {
        coder.bytes(&mut self.name)?;
        coder.int(&mut self.size)?;
        coder.hash(&mut self.checksum)?;
        coder.text(&mut self.encoding)?;
        coder.flag(&mut self.encoding_was_given)?;
        coder.flag(&mut self.loaded_dtd)?;
        self.blobs.iter_mut().try_for_each(|blob| coder.extent(blob))
    }
}

/// `edges` has one more entry than `sources`.
pub(crate) fn write(
    head: &mut PartWriter,
    sources: Vec<Source<Vec<u8>>>,
    edges: &[Edge],
    scratch: &Scratch,
) -> Result<Table<6>> {
    // The documents of a corpus mostly share one DTD.
    let mut written: HashMap<Vec<u8>, Extent> = HashMap::default();
    let mut store = |blob: Vec<u8>| match written.get(&blob) {
        Some(&extent) => Ok(extent),
        None => write_blob(head, &blob).inspect(|&extent| _ = written.insert(blob, extent)),
    };
    let mut stored =
        sources.into_iter().map(|source| source.map_blobs(&mut store)).collect::<Result<Vec<_>>>()?;
    let mut table = TableWriter::new(scratch);
    let mut record = Vec::new();
    for (i, edge) in edges.iter().enumerate() {
        record.clear();
        stored.get_mut(i).and_then(|source| source.code(&mut record));
        table.push([
            edge.position,
            edge.point,
            edge.words,
            edge.elements,
            edge.line_ends,
            head.put(&record)?.offset,
        ])?;
    }
    table.finish(head)
}

#[derive(Clone, Copy)]
pub(crate) struct Documents<'a> {
    pub head: &'a Part,
    pub table: &'a Table<6>,
}

impl<'a> Documents<'a> {
    pub(crate) fn len(&self) -> u64 {
        self.table.rows.saturating_sub(1)
    }

    #[inline]
    pub(crate) fn edge(&self, index: u64) -> Result<Edge> {
        let [position, point, words, elements, line_ends, _] = self.table.get(self.head, index)?;
        Ok(Edge { position, point, words, elements, line_ends })
    }

    /// The edges before one document and after another, checked so that they can be subtracted.
    pub(crate) fn edges(&self, first: u64, end: u64) -> Result<(Edge, Edge)> {
        let a = self.edge(first)?;
        let b = self.edge(end)?;
        let is_sound =
            a.position < b.position && a.point < b.point && a.words <= b.words && a.elements <= b.elements;
        if is_sound && (b.position | b.point) >> 56 == 0 {
            Ok((a, b))
        } else {
            Err(self.head.malformed("list of documents"))
        }
    }

    fn record(&self, index: u64) -> Result<cb::Reader<'a>> {
        let ([.., start], [.., end]) = self.table.pair(self.head, index)?;
        self.head.get(start..end).map(cb::Reader)
    }

    pub(crate) fn name(&self, index: u64) -> Result<&'a [u8]> {
        self.record(index)?.bytes().ok_or_else(|| self.head.malformed("document record"))
    }

    pub(crate) fn source(&self, index: u64) -> Result<Source<Extent>> {
        let mut source = Source::default();
        source
            .code(&mut self.record(index)?)
            .map(|()| source)
            .ok_or_else(|| self.head.malformed("document record"))
    }

    pub(crate) fn named(&self, name: &[u8]) -> Result<Option<u64>> {
        let index = table::partition(0..self.len(), |index| Ok(self.name(index)? < name))?;
        Ok((index < self.len() && self.name(index)? == name).then_some(index))
    }

    /// The document that holds a point, which must be in document `from` or a later one.
    pub(crate) fn at_point(&self, point: Point, from: u64) -> Result<u64> {
        Ok(self.table.gallop(self.head, from + 1, |[_, start, ..]| start <= point)? - 1)
    }
}

pub(crate) fn encode_attribute_types(attributes: &[TypedAttribute]) -> Vec<u8> {
    let mut data = Vec::new();
    for text in attributes.iter().flat_map(|typed| [&typed.element, &typed.name, &typed.keyword]) {
        cb::put_bytes(&mut data, text.as_bytes());
    }
    data
}

pub(crate) fn decode_attribute_types(data: &[u8]) -> Option<Vec<TypedAttribute>> {
    let mut reader = cb::Reader(data);
    let mut attributes = Vec::new();
    while !reader.is_empty() {
        let mut text = || reader.str().map(str::to_owned);
        attributes.push(TypedAttribute { element: text()?, name: text()?, keyword: text()? });
    }
    Some(attributes)
}
