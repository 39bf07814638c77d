//! Reading and changing a collection.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::fmt::Debug;
use std::iter::FusedIterator;
use std::path::Path;

use xcde_core::{
    AddReport, BuildOptions, Collection, CollectionHits, CollectionInfo, CollectionWriter, Diagnostic,
    Dictionary, Document, Error, Query, Result, Span, TemporalHits, TemporalQuery, TimeIndexReport,
    TimeProfile, WordRules,
};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    [P: AsRef<Path>] Collection::open: fn(P) -> Result<Collection>;
    [P: AsRef<Path>] Collection::open_partial: fn(P) -> Result<Collection>;
    [S: AsRef<OsStr>] Collection::owns_file: fn(S) -> bool;
    [P: AsRef<Path>] Collection::exists: fn(P) -> bool;
    Collection::path: fn(&Collection) -> &Path;
    Collection::word_rules: fn(&Collection) -> &WordRules;
    Collection::has_proximity: fn(&Collection) -> bool;
    Collection::has_tagstruct: fn(&Collection) -> bool;
    [F: Fn(&Path) -> bool + Send + Sync + 'static] Collection::filter: fn(&Collection, F) -> Collection;
    [P: AsRef<Path>] Collection::document: fn(&Collection, P) -> Result<Document>;
    Collection::document_by_number: fn(&Collection, u64) -> Result<Option<Document>>;
    Collection::info: fn(&Collection) -> Result<CollectionInfo>;
    Collection::frequencies: fn(&Collection, Dictionary) -> Result<HashMap<String, u64>>;
    Collection::verify: fn(&Collection) -> Result<()>;

    Collection::search: for<'a> fn(&'a Collection, &Query) -> Result<CollectionHits<'a>>;
    Collection::count: fn(&Collection, &Query) -> Result<u64>;
    Collection::count_by_document: fn(&Collection, &Query) -> Result<BTreeMap<u64, u64>>;
    Collection::temporal_search: for<'a> fn(&'a Collection, &'a TemporalQuery) -> Result<TemporalHits<'a>>;
    Collection::index_times: fn(&Collection, &TimeProfile, bool) -> Result<TimeIndexReport>;
    Collection::has_time_index: fn(&Collection, &TimeProfile) -> Result<bool>;
    Collection::has_times: fn(&Collection, &TimeProfile) -> Result<bool>;

    [N: AsRef<Path>, P: AsRef<Path>, I: IntoIterator<Item = (N, P)>] CollectionWriter::add::<N, P>:
        fn(&mut CollectionWriter, I, &BuildOptions) -> Result<AddReport>;
    [P: AsRef<Path>] CollectionWriter::open: fn(P) -> Result<CollectionWriter>;
    [P: AsRef<Path>] CollectionWriter::open_or_create: fn(P) -> Result<CollectionWriter>;
    CollectionWriter::build_options: fn(&CollectionWriter) -> BuildOptions;
    CollectionWriter::is_new: fn(&CollectionWriter) -> bool;
    [P: AsRef<Path>] CollectionWriter::remove: fn(&mut CollectionWriter, P) -> Result<()>;
    [P: AsRef<Path>] CollectionWriter::merge: fn(&mut CollectionWriter, P) -> Result<u64>;
    CollectionWriter::compact: fn(&mut CollectionWriter) -> Result<()>;
    CollectionWriter::commit: fn(CollectionWriter) -> Result<()>;
}

fields! {
    CollectionInfo {
        documents: u64,
        source_size: u64,
        elements: u64,
        words: u64,
        segments: u64,
        removed: u64,
        size: u64,
    }
    AddReport {
        added: u64,
        replaced: u64,
        unchanged: u64,
        warnings: Vec<Diagnostic>,
        failures: Vec<Error>,
    }
}

traits! {
    Collection: Clone, Debug, Send, Sync, Unpin;
    CollectionInfo: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    CollectionHits<'_>: Debug, Iterator<Item = Result<(Document, Span)>>, FusedIterator, Send, Sync, Unpin;
    CollectionWriter: Debug, AutoTraits;
    AddReport: Debug, Default, Send, Sync, Unpin;
}

fn documents(
    collection: &Collection,
) -> Result<impl Iterator<Item = Result<Document>> + Send + Sync + Unpin> {
    collection.documents()
}
