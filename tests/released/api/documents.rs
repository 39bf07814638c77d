//! An open document, and what it tells about itself.

use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use xcde_core::{
    AttributeCondition, AttributeType, Codeword, Concordance, DictRank, Dictionary, Document, FileInfo, Hits,
    IndexFile, Info, Location, Occurrence, Passage, Pattern, Position, Query, Rank, Reader, Result,
    SnippetOptions, Span, TemporalHit, TemporalQuery, TimeIndexReport, TimeProfile, TimeWindow, WordNumber,
    WordRules, XPath, XPathValue,
};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    [P: AsRef<Path>] Document::open: fn(P) -> Result<Document>;
    [P: AsRef<Path>] Document::open_partial: fn(P) -> Result<Document>;
    Document::with_threads: fn(Document, NonZeroUsize) -> Document;
    Document::path: fn(&Document) -> &Path;
    Document::name: fn(&Document) -> &Path;
    Document::collection_path: fn(&Document) -> Option<&Path>;
    Document::number: fn(&Document) -> u64;
    Document::info: fn(&Document) -> Info;
    Document::word_rules: fn(&Document) -> &WordRules;
    Document::has_proximity: fn(&Document) -> bool;
    Document::has_tagstruct: fn(&Document) -> bool;
    Document::attribute_types: fn(&Document) -> Result<Vec<AttributeType>>;
    Document::changed_source: fn(&Document) -> Option<PathBuf>;
    [W: Write] Document::extract: fn(&Document, W) -> Result<u64>;
    Document::verify: fn(&Document) -> Result<()>;

    Document::search: for<'a> fn(&'a Document, &Query) -> Result<Hits<'a>>;
    Document::count: fn(&Document, &Query) -> Result<u64>;
    Document::xpath: for<'a> fn(&'a Document, &'a XPath) -> Result<XPathValue<'a>>;
    Document::explain_xpath: fn(&Document, &XPath) -> Result<String>;

    Document::snippet: fn(&Document, Span, &SnippetOptions) -> Result<String>;
    [W: Write] Document::write_snippet: fn(&Document, Span, &SnippetOptions, W) -> Result<()>;
    Document::concordance: fn(&Document, Span, u64) -> Result<Concordance>;
    Document::passage: fn(&Document, Range<Position>, Option<Span>) -> Result<Passage>;
    Document::passage_around: fn(&Document, Span, u64) -> Result<Passage>;
    Document::line: fn(&Document, Position) -> Result<u64>;
    [T: Into<Location>] Document::enclosing: fn(&Document, T) -> Result<Vec<Rank>>;
    [T: Into<Location>] Document::element_path: fn(&Document, T) -> Result<String>;
    Document::attributes_at: fn(&Document, Location) -> Result<Vec<(String, String)>>;

    Document::temporal_search: fn(&Document, &TemporalQuery) -> Result<Vec<TemporalHit>>;
    [W: Write] Document::slice: fn(&Document, &TimeProfile, &TimeWindow, W) -> Result<bool>;
    Document::index_times: fn(&Document, &TimeProfile) -> Result<TimeIndexReport>;
    Document::has_time_index: fn(&Document, &TimeProfile) -> Result<bool>;
    Document::has_times: fn(&Document, &TimeProfile) -> Result<bool>;

    Document::find_tags: fn(&Document, &Pattern) -> Result<Vec<Rank>>;
    Document::find_attributes: fn(&Document, &AttributeCondition) -> Result<Vec<Rank>>;
    Document::find_words: fn(&Document, &Pattern) -> Result<Vec<Rank>>;
    Document::is_searchable: fn(&Document, Rank) -> Result<bool>;
    Document::frequency: fn(&Document, Rank) -> Result<u64>;
    Document::frequencies: fn(&Document, Dictionary) -> Result<HashMap<String, u64>>;
    Document::word_count: fn(&Document) -> u64;
    Document::word_location: fn(&Document, WordNumber) -> Result<Option<Location>>;
    [T: Into<Location>] Document::word_number: fn(&Document, T) -> Result<WordNumber>;

    Document::reader: fn(&Document) -> Reader;
    Document::end: fn(&Document) -> Position;
    Document::token_count: fn(&Document) -> u32;
    Document::dictionary_len: fn(&Document, Dictionary) -> u32;
    Document::level_len: fn(&Document, Dictionary, u8) -> u32;
    Document::longest_codeword: fn(&Document) -> u8;
    Document::rank_of: fn(&Document, Codeword) -> Result<Rank>;
    Document::codeword_of: fn(&Document, Rank) -> Result<Codeword>;
    Document::to_dictionary: fn(&Document, Rank) -> Result<(Dictionary, DictRank)>;
    Document::from_dictionary: fn(&Document, Dictionary, DictRank) -> Result<Rank>;

    Reader::document: fn(&Reader) -> &Document;
    Reader::codeword_at: fn(&mut Reader, Position) -> Result<Codeword>;
    Reader::codeword_before: fn(&mut Reader, Position) -> Result<Codeword>;
    Reader::token: fn(&mut Reader, Rank) -> Result<&str>;

    IndexFile::Header: IndexFile;
    IndexFile::Body: IndexFile;
    IndexFile::Dictionary: fn(Dictionary) -> IndexFile;
    IndexFile::Lists: IndexFile;
    IndexFile::Tagstruct: IndexFile;
    [P: AsRef<Path>] IndexFile::path: fn(IndexFile, P) -> PathBuf;
}

fields! {
    Info {
        format_version: u32,
        build_id: u128,
        source_name: String,
        source_size: u64,
        source_checksum: u128,
        encoding: String,
        encoding_was_given: bool,
        loaded_dtd: bool,
        elements: u64,
        files: Vec<FileInfo>,
    }
    FileInfo { file: IndexFile, path: PathBuf, size: u64 }
    AttributeType { element: String, attribute: String, keyword: String }
    Occurrence { span: Span, word: Option<WordNumber> }
}

traits! {
    Document: Clone, Debug, AutoTraits;
    Reader: Clone, Debug, AutoTraits;
    Info: Clone, Debug, PartialEq, Eq, AutoTraits;
    FileInfo: Clone, Debug, PartialEq, Eq, AutoTraits;
    IndexFile: Clone, Copy, Debug, PartialEq, Eq, Hash, AutoTraits;
    AttributeType: Clone, Debug, PartialEq, Eq, AutoTraits;
    Occurrence: Clone, Copy, Debug, PartialEq, Eq, AutoTraits;
}

fn occurrences(
    document: &Document,
    rank: Rank,
) -> Result<impl Iterator<Item = Result<Occurrence>> + AutoTraits> {
    document.occurrences(rank)
}

#[test]
fn the_files_of_an_index_keep_their_names() {
    for (file, name) in [
        (IndexFile::Header, "a.xml.head"),
        (IndexFile::Body, "a.xml.body"),
        (IndexFile::Dictionary(Dictionary::Words), "a.xml.dict.2.cmp"),
        (IndexFile::Lists, "a.xml.il"),
        (IndexFile::Tagstruct, "a.xml.tagstruct"),
    ] {
        assert_eq!(file.path("a.xml"), Path::new(name));
    }
}
