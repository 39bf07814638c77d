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
use std::sync::Arc;

pub use info::{AttributeType, FileInfo, Info};
pub use reader::Reader;
pub use tokens::Occurrence;
pub(crate) use walker::{Item, Place, Walker};

use crate::error::{Error, Result};
use crate::format::dictionary::Member;
use crate::format::layout::{Layout, Section};
use crate::format::lists::List;
use crate::format::points::Shifts;
use crate::format::store::Store;
use crate::format::tagstruct::{self, Window};
use crate::format::word_map::WordMap;
use crate::parallel::Threads;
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
    threads: Option<NonZeroUsize>,
}

struct Opened {
    path: PathBuf,
    store: Store,
    layout: Layout,
    rules: WordRules,
    blocks: Cache<Vec<u8>>,
    members: Cache<Member>,
    windows: Cache<Window>,
    expansions: Cache<Vec<u32>>,
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.path()).finish()
    }
}

impl Document {
    /// Opens the index of the source at `path`. The source itself need not exist. The path of the
    /// `.head` file, or of a gzipped source, works too.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), false)
    }

    /// Like [`Document::open`], but a missing or foreign file is an error only for the calls that
    /// need it. [`Document::extract`] needs the header, the body and the dictionaries.
    pub fn open_partial(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), true)
    }

    fn open_with(path: &Path, lenient: bool) -> Result<Self> {
        let is_alias = path.extension().is_some_and(|end| end == "head" || end.eq_ignore_ascii_case("gz"));
        let (store, path) = match Store::open(path, lenient) {
            Err(Error::NoIndex { .. }) if is_alias => {
                (Store::open(&path.with_extension(""), lenient)?, path.with_extension(""))
            }
            store => (store?, path.to_owned()),
        };
        let layout = Layout::new(&store.header.counts).ok_or_else(|| store.head.malformed("code"))?;
        let rules = WordRules::parse(&store.header.rules).map_err(|_| store.head.malformed("word rules"))?;
        let opened = Arc::new(Opened {
            path,
            store,
            layout,
            rules,
            blocks: Cache::new(16 << 20, Vec::len),
            members: Cache::new(16 << 20, Member::weight),
            windows: Cache::new(8 << 20, Window::weight),
            expansions: Cache::new(4 << 20, |ranks| 4 * ranks.len()),
        });
        Ok(Self { opened, threads: None })
    }

    /// Sets how many threads share an extraction or a verification through this handle. By default
    /// there is one for each core. With 1, all runs on the calling thread.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    fn threads(&self) -> Threads {
        Threads::new(self.threads)
    }

    /// The source's path, by which the index was opened.
    pub fn path(&self) -> &Path {
        &self.opened.path
    }

    /// The word rules that the index was built with.
    pub fn word_rules(&self) -> &WordRules {
        &self.opened.rules
    }

    /// Whether the index has word numbers, for proximity and phrases.
    pub fn has_proximity(&self) -> bool {
        self.store().header.has_proximity
    }

    /// Whether the index has a tagstruct, for snippets and element paths.
    pub fn has_tagstruct(&self) -> bool {
        self.store().header.has_tagstruct
    }

    /// The position just after the last codeword.
    #[inline]
    pub fn end(&self) -> Position {
        Position(self.store().header.body.len)
    }

    /// The names of the elements that enclose a location, outermost first. An element encloses its
    /// own tags. [`Reader::token`] turns a rank into the name.
    pub fn enclosing(&self, location: impl Into<Location>) -> Result<Vec<Rank>> {
        let ancestors = self.ancestors(self.point(location.into())?)?;
        Ok(ancestors.into_iter().map(|(rank, _)| Rank(rank)).collect())
    }

    /// The same names as a path, such as `/TEI/text/body/p`.
    pub fn element_path(&self, location: impl Into<Location>) -> Result<String> {
        let (mut reader, mut path) = (self.reader(), String::new());
        for rank in self.enclosing(location)? {
            path.extend(["/", reader.token(rank)?]);
        }
        Ok(path)
    }

    /// The rank and start of each element that encloses a point, outermost first.
    pub(crate) fn ancestors(&self, point: Point) -> Result<Vec<(u32, Point)>> {
        let Store { head, header, tagstruct, .. } = self.store();
        let part = tagstruct.as_ref().ok_or_else(|| Error::NoTagstruct { path: self.path().to_owned() })?;
        let index = tagstruct::window_of(head, &header.windows, point)?;
        let window = self.opened.windows.get(index, || Window::read(head, &header.windows, part, index))?;
        let ranked = |ancestor: tagstruct::Ancestor| {
            let rank = self.layout().rank_of_entry(Dictionary::Tags, ancestor.entry);
            rank.map(|rank| (rank, ancestor.start)).ok_or_else(|| part.malformed("window"))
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
    pub(crate) fn shifts(&self) -> Shifts<'_> {
        Shifts { head: &self.store().head, table: &self.store().header.shifts }
    }

    /// `None` when word lists hold points themselves.
    #[inline]
    pub(crate) fn word_map(&self) -> Option<WordMap<'_>> {
        let Store { head, header, lists, .. } = self.store();
        header.has_proximity.then(|| WordMap {
            head,
            lists,
            directory: &header.word_map,
            words: header.words,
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
        let (point, items) = self.shifts().token(location.position.0)?;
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

    /// The member that holds an entry.
    fn member(&self, dictionary: Dictionary, entry: u32) -> Result<Arc<Member>> {
        let Store { head, header, dictionaries, .. } = self.store();
        let (directory, part) =
            (&header.dictionaries[dictionary as usize], &dictionaries[dictionary as usize]);
        let index = directory.member_of(head, entry)?;
        let member = self
            .opened
            .members
            .get(index << 2 | dictionary as u64, || directory.member(head, part, index))?;
        if member.entries.contains(&entry) { Ok(member) } else { Err(head.malformed("dictionary directory")) }
    }

    /// The tokens that a token of an expanding kind stands for.
    fn expansion(&self, rank: u32) -> Result<Arc<Vec<u32>>> {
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
