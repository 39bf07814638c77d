//! Many documents searched as one.
//!
//! A collection is a folder of immutable segments and a manifest. A segment is an ordinary index that
//! holds several documents end to end. [`Collection`] is a snapshot for reading and `hits` searches
//! it; [`CollectionWriter`] changes it, and `transfer` moves documents between segments.

mod add;
mod hits;
mod open;
mod temporal;
mod transfer;
mod writer;

use std::collections::HashMap;
use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use add::AddReport;
pub use hits::CollectionHits;
pub use temporal::TemporalHits;
pub use writer::CollectionWriter;

use crate::console::Document;
use crate::error::{Error, Remedy, Result, Shown};
use crate::format::documents::Edge;
use crate::format::manifest::{self, MANIFEST, Manifest, SegmentRecord};
use crate::format::store::{IndexFile, Store, if_exists, is_still_at};
use crate::source::{name_bytes, name_path};
use crate::text::words::WordRules;
use crate::units::Dictionary;

type Filter = Arc<dyn Fn(&Path) -> bool + Send + Sync>;

/// A collection as it stood when it was opened. Later changes do not disturb it.
///
/// Its members are ordinary [`Document`]s, whose path is the collection's joined with their name.
/// Clones are cheap, and any number of threads may read at once.
///
/// ```no_run
/// let novels = xcde_core::Collection::open("novels")?;
/// for hit in novels.search(&"--word lighthouse -i".parse()?)? {
///     let (document, span) = hit?;
///     println!("{}: {}", document.name().display(), document.concordance(span, 5)?.text);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Collection {
    state: Arc<State>,
    filter: Option<Filter>,
}

struct State {
    path: PathBuf,
    manifest: Manifest,
    rules: WordRules,
    /// A view of the whole of each segment in the manifest.
    segments: Vec<Document>,
}

/// A document by its segment, and its index there.
type Address = (usize, u64);

fn number_of((segment, index): Address) -> u64 {
    (segment as u64) << 32 | index
}

fn address_of(number: u64) -> Address {
    ((number >> 32) as usize, number & u64::from(u32::MAX))
}

/// The totals of a [`Collection`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CollectionInfo {
    /// The number of documents.
    pub documents: u64,
    /// The bytes of their sources.
    pub source_size: u64,
    /// Their elements.
    pub elements: u64,
    /// Their words.
    pub words: u64,
    /// The number of segments.
    pub segments: u64,
    /// Documents that were removed or replaced and still take space, until a compaction.
    pub removed: u64,
    /// The bytes of all the segments.
    pub size: u64,
}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Collection").field(&self.path()).finish()
    }
}

impl State {
    fn open(path: &Path, lenient: bool) -> Result<Self> {
        let manifest_path = path.join(MANIFEST);
        loop {
            let Some(file) = if_exists(File::open(&manifest_path), &manifest_path)? else {
                return Err(match writer::has_orphans(path) {
                    true if manifest_path.exists() => continue,
                    true => Error::damaged(&manifest_path, "the file is missing"),
                    false => Error::collection(path, "no collection found", Some(Remedy::MakeCollection)),
                });
            };
            let manifest = Manifest::read(&file, &manifest_path)?;
            let open_all = |lenient: bool| {
                manifest
                    .segments
                    .iter()
                    .map(|record| open_segment(path, record, lenient))
                    .collect::<Result<_>>()
            };
            let segments = match open_all(false) {
                // A writer has committed meanwhile, and taken a segment away.
                Err(_) if !is_still_at(&file, &manifest_path)? => continue,
                Err(_) if lenient => open_all(true)?,
                outcome => outcome?,
            };
            let rules = WordRules::parse(&manifest.settings.rules)
                .map_err(|_| Error::damaged(&manifest_path, "malformed word rules"))?;
            return Ok(Self { path: path.to_owned(), manifest, rules, segments });
        }
    }

    fn find(&self, name: &[u8]) -> Result<Option<Address>> {
        for (i, (segment, record)) in self.segments.iter().zip(&self.manifest.segments).enumerate() {
            if let Some(index) =
                segment.documents().named(name)?.filter(|index| !record.removed.contains(index))
            {
                return Ok(Some((i, index)));
            }
        }
        Ok(None)
    }

    /// Like [`State::find`], for a name that a caller gave. One that no document could have is absent.
    fn find_path(&self, name: &Path) -> Result<Option<Address>> {
        name_bytes(name).map_or(Ok(None), |name| self.find(&name))
    }

    /// The documents of some segments that are not removed, in the order of their names.
    fn addresses(&self, segments: impl Iterator<Item = usize>) -> Result<Vec<Address>> {
        let mut named = Vec::new();
        for i in segments {
            let documents = self.segments[i].documents();
            let removed = &self.manifest.segments[i].removed;
            for index in (0..documents.len()).filter(|index| !removed.contains(index)) {
                named.push((documents.name(index)?, (i, index)));
            }
        }
        named.sort();
        Ok(named.into_iter().map(|(_, address)| address).collect())
    }

    fn member(&self, (segment, index): Address) -> Result<Document> {
        self.segments[segment].member(index, number_of((segment, index)))
    }
}

fn open_segment(folder: &Path, record: &SegmentRecord, lenient: bool) -> Result<Document> {
    let path = manifest::segment_path(folder, record.number);
    let damaged = |reason: String| Error::damaged(&IndexFile::Header.path(&path), reason);
    match Store::open(&path, lenient) {
        Ok(store) if store.id == record.id => Document::whole(store, folder, true),
        Ok(_) => Err(damaged(format!("it is not the segment that {} lists", Shown(&folder.join(MANIFEST))))),
        Err(Error::NoIndex { .. }) => Err(damaged("the file is missing".into())),
        Err(error) => Err(error),
    }
}

impl Collection {
    /// Opens the collection in a folder. No file stays open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), false)
    }

    /// Like [`Collection::open`], with the tolerance of [`Document::open_partial`].
    pub fn open_partial(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), true)
    }

    fn open_with(path: &Path, lenient: bool) -> Result<Self> {
        Ok(Self { state: Arc::new(State::open(path, lenient)?), filter: None })
    }

    /// Whether a file name is one that only the folder of a collection has.
    pub fn owns_file(name: impl AsRef<std::ffi::OsStr>) -> bool {
        name.as_ref() == MANIFEST || manifest::segment_number(name.as_ref()).is_some()
    }

    /// Whether a folder holds a collection, sound or not.
    pub fn exists(path: impl AsRef<Path>) -> bool {
        path.as_ref().join(MANIFEST).exists() || writer::has_orphans(path.as_ref())
    }

    /// The collection's folder.
    pub fn path(&self) -> &Path {
        &self.state.path
    }

    /// The word rules of all its documents.
    pub fn word_rules(&self) -> &WordRules {
        &self.state.rules
    }

    /// Whether its documents have word numbers.
    pub fn has_proximity(&self) -> bool {
        self.state.manifest.settings.has_proximity
    }

    /// Whether its documents have a tagstruct.
    pub fn has_tagstruct(&self) -> bool {
        self.state.manifest.settings.has_tagstruct
    }

    /// A view of only the documents whose name passes a test.
    #[must_use]
    pub fn filter(&self, test: impl Fn(&Path) -> bool + Send + Sync + 'static) -> Self {
        let earlier = self.filter.clone();
        let both = move |name: &Path| earlier.as_ref().is_none_or(|earlier| earlier(name)) && test(name);
        Self { state: self.state.clone(), filter: Some(Arc::new(both)) }
    }

    fn shows(&self, (segment, index): Address) -> Result<bool> {
        let passes =
            |test: &Filter| Ok(test(&name_path(self.state.segments[segment].documents().name(index)?)));
        Ok(!self.state.manifest.segments[segment].removed.contains(&index)
            && self.filter.as_ref().map_or(Ok(true), passes)?)
    }

    fn member(&self, address: Option<Address>) -> Result<Option<Document>> {
        match address {
            Some(address) if self.shows(address)? => self.state.member(address).map(Some),
            _ => Ok(None),
        }
    }

    /// The document of a name.
    pub fn document(&self, name: impl AsRef<Path>) -> Result<Document> {
        let found = self.state.find_path(name.as_ref())?;
        self.member(found)?.ok_or_else(|| no_such_document(self.path(), name.as_ref()))
    }

    /// The document that has this [`Document::number`], if any.
    pub fn document_by_number(&self, number: u64) -> Result<Option<Document>> {
        let (segment, index) = address_of(number);
        self.member(
            self.state
                .segments
                .get(segment)
                .filter(|whole| index < whole.documents().len())
                .map(|_| (segment, index)),
        )
    }

    /// All the documents, in the byte order of their names.
    pub fn documents(&self) -> Result<impl Iterator<Item = Result<Document>> + '_> {
        let addresses = self.state.addresses(0..self.state.segments.len())?;
        Ok(addresses.into_iter().filter_map(|address| self.member(Some(address)).transpose()))
    }

    /// The totals. It reads every document's record.
    pub fn info(&self) -> Result<CollectionInfo> {
        let mut info = CollectionInfo::default();
        for (segment, record) in self.state.segments.iter().zip(&self.state.manifest.segments) {
            info.segments += 1;
            info.removed += record.removed.len() as u64;
            info.size += segment.store().parts().map(|(_, part)| part.file_len()).sum::<u64>();
        }
        for document in self.documents()? {
            let document = document?;
            info.documents += 1;
            info.source_size = info.source_size.saturating_add(document.source().size);
            info.elements += document.element_count();
            info.words += document.word_count();
        }
        Ok(info)
    }

    /// As [`Document::frequencies`], summed over the documents.
    pub fn frequencies(&self, dictionary: Dictionary) -> Result<HashMap<String, u64>> {
        let mut totals = HashMap::new();
        for (i, segment) in self.state.segments.iter().enumerate() {
            let mut stretches: Vec<(Edge, Edge)> = Vec::new();
            for index in 0..segment.documents().len() {
                let (first, end) = segment.documents().edges(index, index + 1)?;
                match stretches.last_mut() {
                    _ if !self.shows((i, index))? => {}
                    Some(last) if last.1 == first => last.1 = end,
                    _ => stretches.push((first, end)),
                }
            }
            segment.add_frequencies(dictionary, &stretches, &mut totals)?;
        }
        Ok(totals)
    }

    /// As [`Document::verify`] for every segment. It also checks that no name is there twice.
    pub fn verify(&self) -> Result<()> {
        self.state.segments.iter().try_for_each(Document::verify)?;
        for address in self.state.addresses(0..self.state.segments.len())? {
            if self.state.find(self.state.segments[address.0].documents().name(address.1)?)? != Some(address)
            {
                return Err(Error::damaged(
                    &self.path().join(MANIFEST),
                    "a name is there twice, or out of order",
                ));
            }
        }
        Ok(())
    }
}

fn no_such_document(collection: &Path, name: &Path) -> Error {
    Error::NoDocument { collection: collection.to_owned(), name: name.to_owned() }
}
