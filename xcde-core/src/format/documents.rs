//! The header's list of documents: one for a plain index, and many, end to end and sorted by name,
//! for a segment of a collection.

use foldhash::HashMap;

use super::coder::Coder;
use super::header::write_blob;
use super::part::{Extent, Part, PartWriter};
use super::spool::Workspace;
use super::table::{self, MAX_STORED, Table, TableWriter};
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

/// The edges around one document, or around several that follow one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edges {
    pub first: Edge,
    pub end: Edge,
}

impl Edges {
    /// The bytes of codewords between them.
    pub(crate) fn body_len(&self) -> u64 {
        self.end.position - self.first.position
    }

    /// Whether they can be subtracted, and added to, without overflow.
    fn is_sound(&self) -> bool {
        let Self { first, end } = self;
        let is_ordered = first.position < end.position
            && first.point < end.point
            && first.words <= end.words
            && first.elements <= end.elements;
        is_ordered && end.position < MAX_STORED && end.point < MAX_STORED
    }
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
    pub xincluded: bool,
    pub lenient: bool,
    pub encoding_edits: Blob,
    /// The characters that XML forbids, for which the text has others. Only a lenient build has any.
    pub substitutions: Blob,
    pub attribute_types: Blob,
    /// The sections of the word rules that applied to it, or nothing.
    pub vocabulary: String,
}

impl<Blob> Source<Blob> {
    pub(crate) fn map_blobs<Other>(
        self,
        mut convert: impl FnMut(Blob) -> Result<Other>,
    ) -> Result<Source<Other>> {
        Ok(Source {
            name: self.name,
            size: self.size,
            checksum: self.checksum,
            encoding: self.encoding,
            encoding_was_given: self.encoding_was_given,
            loaded_dtd: self.loaded_dtd,
            xincluded: self.xincluded,
            lenient: self.lenient,
            encoding_edits: convert(self.encoding_edits)?,
            substitutions: convert(self.substitutions)?,
            attribute_types: convert(self.attribute_types)?,
            vocabulary: self.vocabulary,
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
        coder.extent(&mut self.encoding_edits)?;
        coder.extent(&mut self.attribute_types)
    }

    fn is_read_specially(&self) -> bool {
        self.xincluded || self.lenient
    }

    /// What follows the vocabulary in the record of such a source.
    fn code_special(&mut self, coder: &mut impl Coder) -> Option<()> {
        coder.flag(&mut self.xincluded)?;
        coder.flag(&mut self.lenient)?;
        coder.extent(&mut self.substitutions)
    }
}

/// `edges` has one more entry than `sources`.
pub(crate) fn write(
    head: &mut PartWriter,
    sources: Vec<Source<Vec<u8>>>,
    edges: &[Edge],
    workspace: &Workspace,
) -> Result<Table<6>> {
    // The documents of a corpus mostly share one DTD.
    let mut written: HashMap<Vec<u8>, Extent> = HashMap::default();
    let mut store = |blob: Vec<u8>| {
        if let Some(&extent) = written.get(&blob) {
            return Ok(extent);
        }
        let extent = write_blob(head, &blob)?;
        written.insert(blob, extent);
        Ok(extent)
    };
    let mut stored = Vec::with_capacity(sources.len());
    for source in sources {
        stored.push(source.map_blobs(&mut store)?);
    }
    let mut table = TableWriter::new(workspace);
    let mut record = Vec::new();
    for (index, edge) in edges.iter().enumerate() {
        record.clear();
        // The last row has no record, and only ends the one before.
        if let Some(source) = stored.get_mut(index) {
            source.code(&mut record);
            // Most records of most indexes have none, and end here.
            if !source.vocabulary.is_empty() || source.is_read_specially() {
                record.text(&mut source.vocabulary);
            }
            if source.is_read_specially() {
                source.code_special(&mut record);
            }
        }
        let offset = head.put(&record)?.offset;
        table.push([edge.position, edge.point, edge.words, edge.elements, edge.line_ends, offset])?;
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

    /// The edges around one document.
    pub(crate) fn edges(&self, index: u64) -> Result<Edges> {
        self.between(index, index + 1)
    }

    /// The edges around all the documents.
    pub(crate) fn outer_edges(&self) -> Result<Edges> {
        self.between(0, self.len())
    }

    /// The edges around the documents from `first` up to `end`.
    pub(crate) fn between(&self, first: u64, end: u64) -> Result<Edges> {
        let edges = Edges { first: self.edge(first)?, end: self.edge(end)? };
        if !edges.is_sound() {
            return Err(self.head.malformed("list of documents"));
        }
        Ok(edges)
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
        let mut record = self.record(index)?;
        let malformed = || self.head.malformed("document record");
        source.code(&mut record).ok_or_else(malformed)?;
        if !record.is_empty() {
            record.text(&mut source.vocabulary).ok_or_else(malformed)?;
        }
        if !record.is_empty() {
            source.code_special(&mut record).ok_or_else(malformed)?;
        }
        Ok(source)
    }

    /// The index of the document that has a name.
    pub(crate) fn named(&self, name: &[u8]) -> Result<Option<u64>> {
        let index = table::partition(0..self.len(), |index| Ok(self.name(index)? < name))?;
        Ok((index < self.len() && self.name(index)? == name).then_some(index))
    }

    /// The document that holds a point, which must be in document `from` or a later one.
    pub(crate) fn at_point(&self, point: Point, from: u64) -> Result<u64> {
        let begun = self.table.gallop(self.head, from + 1, |[_, start, ..]| start <= point)?;
        Ok(begun - 1)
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
