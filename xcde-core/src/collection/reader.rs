//! [`Collection`]: a snapshot for reading, perhaps narrowed to some of its documents.

use std::collections::HashMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::snapshot::{self, Address, Snapshot};
use crate::console::{self, Document};
use crate::error::{Error, Result};
use crate::format::documents::Edges;
use crate::format::manifest::{self, MANIFEST, Manifest};
use crate::format::store::Tolerance;
use crate::source::name_path;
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
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) filter: Option<Filter>,
    /// In a [part](Collection::parts), what it has of each segment.
    pub(super) stretches: Option<Arc<[Stretch]>>,
    pub(super) threads: Option<NonZeroUsize>,
}

/// Consecutive documents of a segment.
pub(super) struct Stretch {
    pub indexes: Range<u64>,
    /// Of all those as one.
    pub view: Document,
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

impl Collection {
    /// Opens the collection in a folder. No file stays open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), Tolerance::Strict)
    }

    /// Like [`Collection::open`], with the tolerance of [`Document::open_partial`].
    pub fn open_partial(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), Tolerance::Partial)
    }

    pub(super) fn open_with(path: &Path, tolerance: Tolerance) -> Result<Self> {
        Ok(Self::of(Snapshot::open(path, tolerance)?))
    }

    pub(super) fn open_earlier(path: &Path, manifest: &[u8]) -> Result<Self> {
        let manifest = Manifest::from_bytes(manifest, &path.join(MANIFEST))?;
        Ok(Self::of(Snapshot::open_earlier(path, manifest)?))
    }

    fn of(snapshot: Snapshot) -> Self {
        Self { snapshot: Arc::new(snapshot), filter: None, stretches: None, threads: None }
    }

    /// Whether a file name is one that only the folder of a collection has.
    pub fn owns_file(name: impl AsRef<std::ffi::OsStr>) -> bool {
        manifest::is_of_a_collection(name.as_ref())
    }

    /// Whether a folder holds a collection, sound or not.
    pub fn exists(path: impl AsRef<Path>) -> bool {
        path.as_ref().join(MANIFEST).exists() || snapshot::has_orphans(path.as_ref())
    }

    /// The collection's folder.
    pub fn path(&self) -> &Path {
        &self.snapshot.path
    }

    /// The word rules of all its documents.
    pub fn word_rules(&self) -> &WordRules {
        &self.snapshot.rules
    }

    /// Whether its documents have word numbers.
    pub fn has_proximity(&self) -> bool {
        self.snapshot.manifest.settings.has_proximity
    }

    /// Whether its documents have a tagstruct.
    pub fn has_tagstruct(&self) -> bool {
        self.snapshot.manifest.settings.has_tagstruct
    }

    /// Sets how many threads share a long count through this view. By default there is one for each core.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// A view of only the documents whose name passes a test.
    #[must_use]
    pub fn filter(&self, test: impl Fn(&Path) -> bool + Send + Sync + 'static) -> Self {
        let earlier = self.filter.clone();
        let both = move |name: &Path| earlier.as_ref().is_none_or(|earlier| earlier(name)) && test(name);
        Self { filter: Some(Arc::new(both)), ..self.clone() }
    }

    /// The places in a segment outside which this view has no document.
    pub(super) fn stretch(&self, segment: usize) -> Range<u64> {
        match &self.stretches {
            Some(stretches) => stretches[segment].indexes.clone(),
            None => 0..self.segments()[segment].documents().len(),
        }
    }

    /// Those as one document.
    pub(super) fn view(&self, segment: usize) -> &Document {
        self.stretches.as_ref().map_or(&self.segments()[segment], |stretches| &stretches[segment].view)
    }

    /// The segments in which this view may have a document.
    pub(super) fn segments_in_view(&self) -> impl Iterator<Item = usize> {
        (0..self.segments().len()).filter(|&segment| !self.stretch(segment).is_empty())
    }

    /// Whether this view has every document of a segment.
    pub(super) fn shows_all(&self, segment: usize) -> bool {
        let all = 0..self.segments()[segment].documents().len();
        self.filter.is_none() && self.snapshot.removed(segment).is_empty() && self.stretch(segment) == all
    }

    /// In the byte order of their names. A filter has not been applied.
    pub(super) fn addresses(&self) -> Result<Vec<Address>> {
        self.snapshot.addresses_in(self.segments_in_view().map(|segment| (segment, self.stretch(segment))))
    }

    /// Whether a document is neither removed nor filtered out.
    pub(super) fn shows(&self, address: Address) -> Result<bool> {
        if self.snapshot.is_removed(address) || !self.stretch(address.segment).contains(&address.index) {
            return Ok(false);
        }
        let Some(test) = &self.filter else { return Ok(true) };
        Ok(test(&name_path(self.snapshot.name(address)?)))
    }

    fn member_if_shown(&self, address: Address) -> Result<Option<Document>> {
        if !self.shows(address)? {
            return Ok(None);
        }
        self.snapshot.member(address).map(Some)
    }

    /// The document of a name.
    pub fn document(&self, name: impl AsRef<Path>) -> Result<Document> {
        let name = name.as_ref();
        let address = self.snapshot.locate(name)?;
        self.member_if_shown(address)?.ok_or_else(|| self.snapshot.no_such_document(name))
    }

    /// The document that has this [`Document::number`], if any.
    pub fn document_by_number(&self, number: u64) -> Result<Option<Document>> {
        let address = Address::from_number(number);
        match self.snapshot.segments.get(address.segment) {
            Some(whole) if address.index < whole.documents().len() => self.member_if_shown(address),
            _ => Ok(None),
        }
    }

    /// A view of the whole of each segment.
    pub(crate) fn segments(&self) -> &[Document] {
        &self.snapshot.segments
    }

    /// The places of the documents of a segment that this view has.
    pub(crate) fn shown_in(&self, segment: usize) -> Result<Vec<Range<u64>>> {
        let mut shown: Vec<Range<u64>> = Vec::new();
        for index in self.stretch(segment) {
            if !self.shows(Address { segment, index })? {
                continue;
            }
            match shown.last_mut() {
                Some(run) if run.end == index => run.end += 1,
                _ => shown.push(index..index + 1),
            }
        }
        Ok(shown)
    }

    pub(crate) fn member_of(&self, segment: usize, index: u64) -> Result<Document> {
        self.snapshot.member(Address { segment, index })
    }

    /// All the documents, in the byte order of their names.
    pub fn documents(&self) -> Result<impl Iterator<Item = Result<Document>> + '_> {
        Ok(self.addresses()?.into_iter().filter_map(|address| self.member_if_shown(address).transpose()))
    }

    /// The totals. It reads every document's record.
    pub fn info(&self) -> Result<CollectionInfo> {
        let mut info = CollectionInfo::default();
        for (segment, record) in self.snapshot.segments.iter().zip(&self.snapshot.manifest.segments) {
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
        for (segment, whole) in self.snapshot.segments.iter().enumerate() {
            console::add_frequencies(whole, dictionary, &self.shown_stretches(segment)?, &mut totals)?;
        }
        Ok(totals)
    }

    /// The edges around each run of a segment's documents that are shown.
    fn shown_stretches(&self, segment: usize) -> Result<Vec<Edges>> {
        let documents = self.snapshot.segments[segment].documents();
        let mut stretches: Vec<Edges> = Vec::new();
        for index in self.stretch(segment) {
            let edges = documents.edges(index)?;
            if !self.shows(Address { segment, index })? {
                continue;
            }
            match stretches.last_mut() {
                Some(last) if last.end == edges.first => last.end = edges.end,
                _ => stretches.push(edges),
            }
        }
        Ok(stretches)
    }

    /// As [`Document::verify`] for every segment. It also checks that no name is there twice.
    pub fn verify(&self) -> Result<()> {
        let snapshot = &*self.snapshot;
        for whole in &snapshot.segments {
            console::verify(whole)?;
        }
        for address in snapshot.addresses(0..snapshot.segments.len())? {
            if snapshot.find(snapshot.name(address)?)? != Some(address) {
                return Err(Error::damaged(
                    &self.path().join(MANIFEST),
                    "a name is there twice, or out of order",
                ));
            }
        }
        Ok(())
    }
}
