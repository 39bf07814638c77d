//! XCDE replaces an XML file by a smaller set of files that give it back byte for byte, and that
//! answer word, proximity and structure queries without being unpacked.
//!
//! [`build`] writes the index. [`Document`] opens it; [`Document::search`] runs a [`Query`] and
//! streams [`Span`]s; [`Document::snippet`] and [`Document::concordance`] show a span;
//! [`Document::extract`] restores the source. [`Reader`] gives the tokens themselves. A [`Collection`]
//! holds many documents and searches them as one.
//!
//! ```
//! use xcde_core::{BuildOptions, Document, Query, build_from};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("play.xml");
//! let xml = "<play><l>A bell rings.</l><l>It rings the bell twice.</l></play>";
//! build_from(xml.as_bytes(), &path, &BuildOptions::default())?;
//!
//! let document = Document::open(&path)?;
//! let query: Query = "--tag l --proximity 1 --word bell --word rings".parse()?;
//! let hits = document.search(&query)?.collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(hits.len(), 1);
//! assert_eq!(document.concordance(hits[0], 0)?.text, "bell rings");
//!
//! let mut restored = Vec::new();
//! document.extract(&mut restored)?;
//! assert_eq!(restored, xml.as_bytes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate prints nothing and never exits. No thread that it starts outlives the call that needed it.

mod access;
mod budget;
mod build;
mod catalog;
mod codec;
mod collection;
mod console;
mod counts;
mod document;
mod error;
mod events;
mod format;
mod globs;
mod lines;
mod parallel;
mod pipe;
mod plain;
mod reindex;
mod search;
mod settings_file;
mod snippet;
mod source;
mod sources;
mod stack;
mod temporal;
mod text;
mod units;
mod xml;
mod xpath;

pub use access::Access;
pub use budget::Budget;
pub use build::{BuildOptions, BuildReport, Change, build, build_from, build_source};
pub use catalog::{
    Catalog, CatalogConfig, CatalogEntry, CatalogError, CatalogSelection, CatalogWarning, Description,
    Division, DocumentPart, Facet, HitField, RankedUnit, Ranking, Spellings,
};
pub use collection::{
    AddReport, Collection, CollectionHits, CollectionInfo, CollectionShare, CollectionWriter, Index, Job,
    JobReport, Task, TemporalHits,
};
pub use console::{AttributeType, Document, FileInfo, Info, Occurrence, Reader};
pub use counts::{
    Annotation, Annotations, Arrangement, Collocate, Collocations, CountOptions, Frequencies, Frequency,
    HitKey, Keyword, TokenCounts, TokenSpan,
};
pub use error::{Diagnostic, Error, Notice, Remedy, Result, TextPosition};
pub use events::{XmlAttribute, XmlEvent, XmlOptions, XmlSource, XmlTag};
pub use format::files::{IndexFile, sync_file};
pub use globs::Globs;
pub use plain::{PlainOptions, PlainQuery, PlainTerm, Stemming};
pub use search::{AttributeCondition, Hits, Query, QueryBuilder, RankingStatistics, TagCondition, TextUnit};
pub use snippet::{Concordance, Hit, Layer, Passage, PassageEvent, SnippetOptions};
pub use sources::{FolderContents, Source, SourceFilter, SourceReport, Sources};
pub use temporal::{
    Date, Period, TemporalHit, TemporalQuery, TimeBox, TimeIndexInfo, TimeIndexReport, TimeProfile,
    TimeWindow,
};
pub use text::built_in::BuiltInRules;
pub use text::pattern::{Mode, Pattern};
pub use text::stem::Language;
pub use text::words::WordRules;
pub use units::{Codeword, DictRank, Dictionary, Displacement, Location, Position, Rank, Span, WordNumber};
pub use xml::{
    Dtd, DtdAttribute, DtdContent, DtdDefault, DtdElement, DtdEntity, DtdItem, DtdOrigin, GivenDtd,
    XmlCatalogs, character_class, is_xml_name, is_xml_name_token, local_path,
};
pub use xpath::{
    NodeKind, NodeSet, Row, Rows, XPath, XPathAtom, XPathBatch, XPathOptions, XPathResults, XPathType,
    XPathValue,
};

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Compiles the examples in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/rust-api.md")]
struct Manual;
