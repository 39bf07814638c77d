//! An opened document: the mapped files and the caches over them.
//!
//! [`Document`] is the shared, thread-safe handle. [`Reader`] is one thread's way through its
//! codewords and tokens, and [`Walker`] goes through the logical view on top of that. The other
//! modules each add one group of methods to `Document`.

mod cache;
mod extract;
mod info;
mod lookup;
mod reader;
mod tokens;
mod verify;
mod walker;

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use info::{AttributeType, FileInfo, Info};
pub use reader::Reader;
pub use tokens::Occurrence;
pub(crate) use walker::{Item, Place, Walker};

use crate::error::{Error, Result};
use crate::format::dictionary;
use crate::format::documents::{Documents, Edge, Source};
use crate::format::layout::{Layout, Section};
use crate::format::lists::List;
use crate::format::part::Extent;
use crate::format::points::Shifts;
use crate::format::store::Store;
use crate::format::tagstruct::{self, Window};
use crate::format::word_map::WordMap;
use crate::parallel::Threads;
use crate::text::fold::Folding;
use crate::text::words::WordRules;
use crate::units::{Dictionary, Location, Point, Position, Rank};
use cache::Cache;

/// An indexed document, open for reading.
///
/// Opening takes the same short time for any size: the files are mapped, and each part is checked
/// and inflated when it is first used. Caches stay under about 44 MiB. Clones share everything, and
/// any number of threads may read at once. A rebuild does not disturb an open document, which keeps
/// the index it was opened on.
#[derive(Clone)]
pub struct Document {
    opened: Arc<Opened>,
    member: Arc<Member>,
    threads: Option<NonZeroUsize>,
}

/// Which part of an index a document is. Its positions and word numbers count from `first`; points
/// and the keys of lists are those of the whole index.
struct Member {
    first: Edge,
    end: Edge,
    /// Empty in a view of the whole index, which only the crate has.
    source: Source<Extent>,
    number: u64,
    /// Made on demand for a member of a collection, since a search may meet thousands.
    paths: OnceLock<(PathBuf, PathBuf)>,
}

struct Opened {
    /// Of the document, or of its collection.
    path: PathBuf,
    in_collection: bool,
    /// In the whole index.
    words: u64,
    store: Store,
    layout: Layout,
    rules: WordRules,
    blocks: Cache<Vec<u8>>,
    members: Cache<dictionary::Member>,
    windows: Cache<Window>,
    expansions: Cache<Vec<u32>>,
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.path()).finish()
    }
}

impl Document {
    /// A view of all the documents of an index as one.
    pub(crate) fn whole(store: Store, path: &Path, in_collection: bool) -> Result<Self> {
        let documents = Documents { head: &store.head, table: &store.header.documents };
        let (first, end) = documents.edges(0, documents.len())?;
        if first != Edge::default() || end.position != store.header.body.len {
            return Err(store.head.malformed("list of documents"));
        } else if !in_collection && documents.len() > 1 {
            return Err(Error::collection(path, "this is a segment of a collection, not one document", None));
        }
        let layout = Layout::new(&store.header.counts).ok_or_else(|| store.head.malformed("code"))?;
        let rules =
            WordRules::parse(&store.header.settings.rules).map_err(|_| store.head.malformed("word rules"))?;
        let opened = Arc::new(Opened {
            path: path.to_owned(),
            in_collection,
            words: end.words,
            store,
            layout,
            rules,
            blocks: Cache::new(16 << 20, Vec::len),
            members: Cache::new(16 << 20, dictionary::Member::weight),
            windows: Cache::new(8 << 20, Window::weight),
            expansions: Cache::new(4 << 20, |ranks| 4 * ranks.len()),
        });
        let member =
            Arc::new(Member { first, end, source: Source::default(), number: 0, paths: OnceLock::new() });
        Ok(Self { opened, member, threads: None })
    }

    /// A view of one document of the same index.
    pub(crate) fn member(&self, index: u64, number: u64) -> Result<Self> {
        let (first, end) = self.documents().edges(index, index + 1)?;
        Ok(self.view(first, end, self.documents().source(index)?, number))
    }

    fn view(&self, first: Edge, end: Edge, source: Source<Extent>, number: u64) -> Self {
        let member = Arc::new(Member { first, end, source, number, paths: OnceLock::new() });
        Self { opened: self.opened.clone(), member, threads: self.threads }
    }

    pub(crate) fn documents(&self) -> Documents<'_> {
        Documents { head: &self.store().head, table: &self.store().header.documents }
    }

    /// Where the document starts and ends in its index.
    #[inline]
    pub(crate) fn edges(&self) -> (&Edge, &Edge) {
        (&self.member.first, &self.member.end)
    }

    pub(crate) fn source(&self) -> &Source<Extent> {
        &self.member.source
    }

    /// Sets how many threads share an extraction or a verification through this handle. By default
    /// there is one for each core. With 1, all runs on the calling thread.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    pub(crate) fn threads(&self) -> Threads {
        Threads::new(self.threads)
    }

    fn paths(&self) -> &(PathBuf, PathBuf) {
        self.member.paths.get_or_init(|| {
            let name = crate::source::name_path(&self.source().name).into_owned();
            let is_member = self.opened.in_collection && !self.source().name.is_empty();
            (if is_member { self.opened.path.join(&name) } else { self.opened.path.clone() }, name)
        })
    }

    /// The path by which [`Document::open`] finds it: the source's, or `COLLECTION/NAME`.
    pub fn path(&self) -> &Path {
        &self.paths().0
    }

    /// Its name in its collection, or else the source's file name when it was built. It comes from
    /// the index, so check it before using it as a path to write to.
    pub fn name(&self) -> &Path {
        &self.paths().1
    }

    /// The folder of the collection that it is in, if it is in one.
    pub fn collection_path(&self) -> Option<&Path> {
        self.opened.in_collection.then_some(&self.opened.path)
    }

    /// Tells it from the other documents of the same open [`Collection`](crate::Collection). The
    /// numbers are in no order, and are 0 outside a collection.
    pub fn number(&self) -> u64 {
        self.member.number
    }

    /// The word rules that the index was built with.
    pub fn word_rules(&self) -> &WordRules {
        &self.opened.rules
    }

    /// Whether the index has word numbers, for proximity and phrases.
    pub fn has_proximity(&self) -> bool {
        self.store().header.settings.has_proximity
    }

    /// Whether the index has a tagstruct, for snippets and element paths.
    pub fn has_tagstruct(&self) -> bool {
        self.store().header.settings.has_tagstruct
    }

    /// The position just after the last codeword.
    #[inline]
    pub fn end(&self) -> Position {
        Position(self.member.end.position - self.member.first.position)
    }

    /// The names of the elements that enclose a location, outermost first. An element encloses its
    /// own tags. [`Reader::token`] turns a rank into the name.
    pub fn enclosing(&self, location: impl Into<Location>) -> Result<Vec<Rank>> {
        let ancestors = self.ancestors(self.point(location.into())?)?;
        Ok(ancestors.into_iter().map(|(rank, _)| Rank(rank)).collect())
    }

    /// The same names as a path, such as `/TEI/text/body/p`.
    pub fn element_path(&self, location: impl Into<Location>) -> Result<String> {
        let mut reader = self.reader();
        let mut path = String::new();
        for rank in self.enclosing(location)? {
            path.extend(["/", reader.token(rank)?]);
        }
        Ok(path)
    }

    /// The window of the tagstruct that holds a point, and the point at which the next begins.
    pub(crate) fn window(&self, point: Point) -> Result<(Arc<Window>, Point)> {
        let Store { head, header, tagstruct, .. } = self.store();
        let part = tagstruct.as_ref().ok_or_else(|| Error::NoTagstruct { path: self.path().to_owned() })?;
        let index = tagstruct::window_of(head, &header.windows, point)?;
        let end = if index + 2 < header.windows.rows {
            header.windows.get(head, index + 1)?[0]
        } else {
            Point::MAX
        };
        Ok((self.opened.windows.get(index, || Window::read(head, &header.windows, part, index))?, end))
    }

    /// The rank and start of each element that encloses a point, outermost first.
    pub(crate) fn ancestors(&self, point: Point) -> Result<Vec<(u32, Point)>> {
        let (window, _) = self.window(point)?;
        let ranked = |ancestor: tagstruct::Ancestor| {
            let rank = self.layout().rank_of_entry(Dictionary::Tags, ancestor.entry);
            rank.map(|rank| (rank, ancestor.start)).ok_or_else(|| {
                self.store().tagstruct.as_ref().unwrap_or(&self.store().head).malformed("window")
            })
        };
        window.stab(point).into_iter().map(ranked).collect()
    }

    #[inline]
    pub(crate) fn store(&self) -> &Store {
        &self.opened.store
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        &self.opened.layout
    }

    #[inline]
    pub(crate) fn section(&self, rank: u32) -> Result<&Section> {
        self.layout().section(rank).ok_or_else(|| self.bad_token(format_args!("no token has rank {rank}")))
    }

    #[cold]
    pub(crate) fn bad_token(&self, reason: fmt::Arguments<'_>) -> Error {
        Error::BadToken(format!("{}: {reason}", crate::error::Shown(self.path())))
    }

    #[cold]
    pub(crate) fn bad_position(&self, position: Position, reason: impl Into<String>) -> Error {
        Error::BadPosition { path: self.path().to_owned(), position, reason: reason.into() }
    }

    fn expect_inside(&self, position: Position) -> Result<()> {
        match position < self.end() {
            true => Ok(()),
            false => {
                Err(self
                    .bad_position(position, format!("positions in this document are below {}", self.end())))
            }
        }
    }

    /// The list of a token whose kind has one.
    pub(crate) fn list(&self, rank: u32) -> Result<List<'_>> {
        let Store { head, header, lists, .. } = self.store();
        List::find(head, &header.lists, lists, self.section(rank)?.list(rank))
    }

    #[inline]
    fn shifts(&self) -> Shifts<'_> {
        Shifts { head: &self.store().head, table: &self.store().header.shifts }
    }

    #[inline]
    pub(crate) fn location(&self, point: Point) -> Result<Location> {
        let location = self.shifts().location(point)?;
        Ok(Location {
            position: Position(location.position.0.wrapping_sub(self.member.first.position)),
            ..location
        })
    }

    /// The least key that a word's list can have from an edge on.
    #[inline]
    pub(crate) fn word_key(&self, edge: Edge) -> u64 {
        if self.has_proximity() { edge.words } else { edge.point }
    }

    /// `None` when word lists hold points themselves.
    #[inline]
    pub(crate) fn word_map(&self) -> Option<WordMap<'_>> {
        let Store { head, header, lists, .. } = self.store();
        header.settings.has_proximity.then(|| WordMap {
            head,
            lists,
            directory: &header.word_map,
            words: self.opened.words,
        })
    }

    pub(crate) fn expect_proximity(&self) -> Result<WordMap<'_>> {
        self.word_map().ok_or_else(|| Error::NoProximity { path: self.path().to_owned() })
    }

    /// The point of a key in a word's list.
    #[inline]
    pub(crate) fn word_point(&self, key: u64) -> Result<Point> {
        self.word_map().map_or(Ok(key), |map| map.point(key))
    }

    pub(crate) fn point(&self, location: Location) -> Result<Point> {
        self.expect_inside(location.position)?;
        let (point, items) = self.shifts().token(self.member.first.position + location.position.0)?;
        match location.displacement.0 {
            displacement if displacement <= items => Ok(point.saturating_add(displacement)),
            displacement => Err(self
                .bad_position(location.position, format!("nothing there has displacement {displacement}"))),
        }
    }

    fn block(&self, index: u64) -> Result<Arc<Vec<u8>>> {
        let Store { head, header, body, .. } = self.store();
        self.opened.blocks.get(index, || header.body.block(head, body, index))
    }

    /// The member that holds an entry, with its tokens folded if a folding is given.
    fn dictionary_member(
        &self,
        dictionary: Dictionary,
        entry: u32,
        folding: Option<Folding>,
    ) -> Result<Arc<dictionary::Member>> {
        let Store { head, header, dictionaries, .. } = self.store();
        let directory = &header.dictionaries[dictionary as usize];
        let part = &dictionaries[dictionary as usize];
        let index = directory.member_of(head, entry)?;
        let form = folding.map_or(0, |folding| 4 | u64::from(folding.case) << 1 | u64::from(folding.accents));
        let member = self.opened.members.get(index << 5 | form << 2 | dictionary as u64, || {
            let plain = directory.member(head, part, index)?;
            match folding {
                Some(folding) => plain.folded(folding).ok_or_else(|| part.malformed("member")),
                None => Ok(plain),
            }
        })?;
        if member.entries.contains(&entry) { Ok(member) } else { Err(head.malformed("dictionary directory")) }
    }

    /// The tokens that a token of an expanding kind stands for.
    pub(crate) fn expansion(&self, rank: u32) -> Result<Arc<Vec<u32>>> {
        self.opened.expansions.get(rank.into(), || {
            let ranks = self.list(rank)?.ranks()?;
            let is_plain =
                |&rank: &u32| self.layout().section(rank).is_some_and(|section| !section.kind.expands());
            if ranks.iter().all(is_plain) {
                Ok(ranks)
            } else {
                Err(self.store().lists.malformed("expansion"))
            }
        })
    }
}
