//! [`Collection`]: a snapshot for reading, perhaps narrowed to some of its documents.

use std::collections::HashMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::by_name::{Listed, Listing};
use super::pool::outline_of;
use super::snapshot::{self, Address, Snapshot, Stretch};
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
/// With more than 1,024 segments, it opens each only when that is needed, and fails with [`Error::Changed`] if a merge has
/// deleted it by then. A member keeps its segment open, so do not hold those of more than a few thousand segments at once.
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
    /// In a [part](Collection::parts), all that it has, in the order of the segments.
    pub(super) part: Option<Arc<[Stretch]>>,
    pub(super) threads: Option<NonZeroUsize>,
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
        Self { snapshot: snapshot.into_shared(), filter: None, part: None, threads: None }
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

    /// Outside these, this view has no document.
    pub(super) fn stretches(&self) -> Vec<Stretch> {
        match &self.part {
            Some(stretches) => stretches.to_vec(),
            None => (0..self.snapshot.len()).map(|segment| self.snapshot.all_of(segment)).collect(),
        }
    }

    /// The places that those have in one segment.
    fn indexes_in(&self, segment: usize) -> Range<u64> {
        let Some(stretches) = &self.part else { return self.snapshot.all_of(segment).indexes };
        let place = stretches.binary_search_by_key(&segment, |stretch| stretch.segment);
        place.map_or(0..0, |place| stretches[place].indexes.clone())
    }

    pub(super) fn is_whole(&self, stretch: &Stretch) -> bool {
        stretch.indexes == self.snapshot.all_of(stretch.segment).indexes
    }

    /// A stretch as one document.
    pub(super) fn view(&self, stretch: &Stretch) -> Result<Document> {
        let whole = self.snapshot.segment(stretch.segment)?;
        if self.is_whole(stretch) { Ok(whole) } else { whole.stretch(stretch.indexes.clone()) }
    }

    /// Whether a stretch is all of its segment, and this view has every document of that.
    pub(super) fn shows_all(&self, stretch: &Stretch) -> bool {
        self.filter.is_none() && self.snapshot.removed(stretch.segment).is_empty() && self.is_whole(stretch)
    }

    /// Whether a document is neither removed nor filtered out. `view` is any of its segment.
    pub(super) fn shows(&self, view: &Document, address: Address) -> Result<bool> {
        if self.snapshot.is_removed(address) || !self.indexes_in(address.segment).contains(&address.index) {
            return Ok(false);
        }
        let Some(test) = &self.filter else { return Ok(true) };
        Ok(test(&name_path(view.documents().name(address.index)?)))
    }

    fn member_if_shown(&self, view: &Document, address: Address) -> Result<Option<Document>> {
        if !self.shows(view, address)? {
            return Ok(None);
        }
        self.snapshot.member_in(view, address).map(Some)
    }

    /// The document of a name.
    pub fn document(&self, name: impl AsRef<Path>) -> Result<Document> {
        let name = name.as_ref();
        let address = self.snapshot.locate(name)?;
        self.document_by_number(address.number())?.ok_or_else(|| self.snapshot.no_such_document(name))
    }

    /// The document that has this [`Document::number`], if any.
    pub fn document_by_number(&self, number: u64) -> Result<Option<Document>> {
        let address = Address::from_number(number);
        if address.segment >= self.snapshot.len() {
            return Ok(None);
        }
        self.member_if_shown(&self.snapshot.segment(address.segment)?, address)
    }

    /// A view of the whole of each segment.
    pub(crate) fn segments(&self) -> impl Iterator<Item = Result<Document>> {
        (0..self.snapshot.len()).map(|segment| self.snapshot.segment(segment))
    }

    pub(crate) fn segment_count(&self) -> usize {
        self.snapshot.len()
    }

    /// The places of the documents of a segment that this view has.
    pub(crate) fn shown_in(&self, segment: usize) -> Result<Vec<Range<u64>>> {
        let whole = self.snapshot.segment(segment)?;
        let mut shown: Vec<Range<u64>> = Vec::new();
        for index in self.indexes_in(segment) {
            if !self.shows(&whole, Address { segment, index })? {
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
        let member = |listed: Result<Listed>| {
            listed.and_then(|Listed { address, whole }| self.member_if_shown(&whole, address))
        };
        Ok(Listing::new(&self.snapshot, self.stretches())?
            .filter_map(move |listed| member(listed).transpose()))
    }

    /// The totals. It reads every document's record.
    pub fn info(&self) -> Result<CollectionInfo> {
        let mut info = CollectionInfo::default();
        for (segment, whole) in self.segments().enumerate() {
            info.segments += 1;
            info.removed += self.snapshot.removed(segment).len() as u64;
            info.size += whole?.store().parts().map(|(_, part)| part.file_len()).sum::<u64>();
            for index in self.shown_in(segment)?.into_iter().flatten() {
                let document = self.member_of(segment, index)?;
                info.documents += 1;
                info.source_size = info.source_size.saturating_add(document.source().size);
                info.elements += document.element_count();
                info.words += document.word_count();
            }
        }
        Ok(info)
    }

    /// As [`Document::frequencies`], summed over the documents.
    pub fn frequencies(&self, dictionary: Dictionary) -> Result<HashMap<String, u64>> {
        let mut totals = HashMap::new();
        for (segment, whole) in self.segments().enumerate() {
            let whole = whole?;
            let documents = whole.documents();
            let mut stretches: Vec<Edges> = Vec::new();
            for indexes in self.shown_in(segment)? {
                stretches.push(documents.between(indexes.start, indexes.end)?);
            }
            console::add_frequencies(&whole, dictionary, &stretches, &mut totals)?;
        }
        Ok(totals)
    }

    /// As [`Document::verify`] for every segment. It also checks that no name is there twice.
    pub fn verify(&self) -> Result<()> {
        let damaged = |reason: &str| Error::damaged(&self.path().join(MANIFEST), reason);
        for (segment, whole) in self.segments().enumerate() {
            let whole = whole?;
            console::verify(&whole)?;
            if outline_of(&whole)? != *self.snapshot.outline(segment) {
                return Err(damaged("it is wrong about a segment"));
            }
        }
        let mut last = Vec::new();
        for listed in Listing::of_segments(&self.snapshot, 0..self.snapshot.len())? {
            let name = listed?.name()?.to_vec();
            if name <= last {
                return Err(damaged("a name is there twice, or out of order"));
            }
            last = name;
        }
        Ok(())
    }
}
