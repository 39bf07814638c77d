//! The [`Document`] type, and what the rest of the crate asks of it. Its public methods are in
//! `document.rs`, at the top of the crate.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock, Weak};

use super::index::{Expansion, Home, OpenIndex};
use super::kept::Keeper;
use super::reader::Reader;
use crate::error::{Error, Result, Shown};
use crate::format::documents::{Documents, Edge, Edges, Source};
use crate::format::layout::{Layout, Section};
use crate::format::lists::List;
use crate::format::part::Extent;
use crate::format::points::Shifts;
use crate::format::store::Store;
use crate::format::tagstruct::{self, Window};
use crate::format::word_map::WordMap;
use crate::parallel::Threads;
use crate::source::name_path;
use crate::text::roles::Roles;
use crate::text::words::WordRules;
use crate::units::{Dictionary, Location, Point, PointSpan, Position, Span, WordKey};

/// An indexed document, open for reading.
///
/// Opening takes the same short time for any size: the files are mapped, and each part is checked
/// and inflated when it is first used. Caches stay under about 112 MiB, and 12 MiB more for each core. An index
/// with more than 700,000 distinct tokens may take 24 bytes more for each, up to 1 GiB.
/// Clones share everything, and any number of threads may read at once. A rebuild does not disturb an open
/// document, which keeps the index it was opened on.
#[derive(Clone)]
pub struct Document {
    index: Arc<OpenIndex>,
    portion: Arc<Portion>,
    /// `None` for one on each core.
    pub(crate) threads: Option<NonZeroUsize>,
}

/// Which part of an index a document is. Its positions and word numbers count from its first edge;
/// points and the keys of lists are those of the whole index.
pub(crate) struct Portion {
    edges: Edges,
    /// Empty in a view of the whole index, which only the crate has.
    source: Source<Extent>,
    pub number: u64,
    /// What can open it again, if its files need not stay open.
    pub keeper: Option<Weak<dyn Keeper>>,
    /// Made on demand, since a search of a collection may meet thousands of documents.
    paths: OnceLock<Paths>,
    roles: OnceLock<Arc<Roles>>,
    /// The place of its vocabulary among those that searches know.
    pub vocabulary: OnceLock<usize>,
}

pub(crate) struct Paths {
    /// By which it is opened.
    pub full: PathBuf,
    pub name: PathBuf,
}

/// An element that encloses a point.
#[derive(Clone, Copy)]
pub(crate) struct Enclosing {
    /// Of its name.
    pub rank: u32,
    pub start: Point,
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.path()).finish()
    }
}

impl Portion {
    /// Of several documents as one.
    fn new(edges: Edges) -> Self {
        Self {
            edges,
            source: Source::default(),
            number: 0,
            keeper: None,
            paths: OnceLock::new(),
            roles: OnceLock::new(),
            vocabulary: OnceLock::new(),
        }
    }
}

/// Views of an index.
impl Document {
    /// A view of all the documents of an index as one.
    pub(crate) fn open_whole(store: Store, home: Home) -> Result<Self> {
        Self::open_with_rules(store, home, None)
    }

    /// The same, if its word rules may have been read for another index.
    pub(crate) fn open_with_rules(store: Store, home: Home, rules: Option<&WordRules>) -> Result<Self> {
        let index = Arc::new(OpenIndex::new(store, home, rules)?);
        let portion = Arc::new(Portion::new(index.edges));
        Ok(Self { index, portion, threads: None })
    }

    /// A view of all the documents of the same index as one.
    pub(crate) fn whole(&self) -> Self {
        self.view(Portion::new(self.index.edges))
    }

    /// A view of one document of the same index, which is to have this [`Document::number`].
    pub(crate) fn member(&self, index: u64, number: u64) -> Result<Self> {
        self.kept_member(index, number, None)
    }

    pub(crate) fn kept_member(
        &self,
        index: u64,
        number: u64,
        keeper: Option<Weak<dyn Keeper>>,
    ) -> Result<Self> {
        let documents = self.documents();
        let source = documents.source(index)?;
        Ok(self.view(Portion { source, number, keeper, ..Portion::new(documents.edges(index)?) }))
    }

    /// A view of some consecutive documents of the same index as one.
    pub(crate) fn stretch(&self, indexes: Range<u64>) -> Result<Self> {
        let documents = self.documents();
        let edges = Edges { first: documents.edge(indexes.start)?, end: documents.edge(indexes.end)? };
        Ok(self.view(Portion::new(edges)))
    }

    fn view(&self, portion: Portion) -> Self {
        Self { index: self.index.clone(), portion: Arc::new(portion), threads: self.threads }
    }

    /// Whether both are views of the same document of one open index.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.index, &other.index) && self.edges() == other.edges()
    }

    /// Whether no other document shares its index.
    pub(crate) fn fills_index(&self) -> bool {
        self.edges().body_len() == self.store().header.body.len
    }
}

/// Its parts.
impl Document {
    #[inline]
    pub(crate) fn index(&self) -> &OpenIndex {
        &self.index
    }

    pub(crate) fn portion(&self) -> &Portion {
        &self.portion
    }

    #[inline]
    pub(crate) fn store(&self) -> &Store {
        &self.index.store
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        &self.index.layout
    }

    /// All those of its index.
    pub(crate) fn documents(&self) -> Documents<'_> {
        Documents { head: &self.store().head, table: &self.store().header.documents }
    }

    /// Where the document starts and ends in its index.
    #[inline]
    pub(crate) fn edges(&self) -> &Edges {
        &self.portion.edges
    }

    pub(crate) fn source(&self) -> &Source<Extent> {
        &self.portion.source
    }

    /// Whether its index has any place where the next word is not the next number.
    #[inline]
    pub(crate) fn has_knots(&self) -> bool {
        self.store().header.knots.block_count() > 0
    }

    pub(crate) fn element_count(&self) -> u64 {
        self.edges().end.elements - self.edges().first.elements
    }

    pub(crate) fn threads(&self) -> Threads {
        Threads::new(self.threads)
    }

    /// Those of its own vocabulary.
    pub(crate) fn roles(&self) -> &Roles {
        self.portion.roles.get_or_init(|| self.index.rules.roles(&self.source().vocabulary))
    }

    pub(crate) fn paths(&self) -> &Paths {
        self.portion.paths.get_or_init(|| {
            let name = name_path(&self.source().name).into_owned();
            let full = match &self.index.home {
                Home::Collection(folder) if !self.source().name.is_empty() => folder.join(&name),
                Home::Collection(path) | Home::Document(path) | Home::Nowhere(path) => path.clone(),
            };
            Paths { full, name }
        })
    }

    #[inline]
    pub(crate) fn section(&self, rank: u32) -> Result<&Section> {
        self.layout().section(rank).ok_or_else(|| self.no_such_rank(rank))
    }

    /// The list of a token whose kind has one.
    pub(crate) fn list(&self, rank: u32) -> Result<List<'_>> {
        let Store { head, header, lists, .. } = self.store();
        List::find(head, &header.lists, lists, self.section(rank)?.list(rank), header.version)
    }

    /// The tokens that a token of an expanding kind stands for.
    pub(crate) fn expansion(&self, rank: u32) -> Result<Arc<Expansion>> {
        self.index.expansion(rank, &self.list(rank)?)
    }

    /// The window of the tagstruct that holds a point, and the point at which the next begins.
    pub(crate) fn window(&self, point: Point) -> Result<(Arc<Window>, Point)> {
        let Store { head, header, tagstruct, .. } = self.store();
        let part = tagstruct.as_ref().ok_or_else(|| Error::NoTagstruct { path: self.path().to_owned() })?;
        let index = tagstruct::window_of(head, &header.windows, point)?;
        let end = tagstruct::window_end(head, &header.windows, index)?;
        Ok((self.index.window(part, index)?, end))
    }

    /// The elements that enclose a point, outermost first.
    pub(crate) fn ancestors(&self, point: Point) -> Result<Vec<Enclosing>> {
        let Store { head, tagstruct, .. } = self.store();
        let ranked = |ancestor: &tagstruct::Ancestor| {
            let rank = self.layout().rank_of_entry(Dictionary::Tags, ancestor.entry);
            let rank = rank.ok_or_else(|| tagstruct.as_ref().unwrap_or(head).malformed("window"))?;
            Ok(Enclosing { rank, start: ancestor.start })
        };
        self.index.lineages.with(|lineage| {
            let open = lineage.around(self, point)?;
            let mut ancestors = Vec::with_capacity(open.len());
            for ancestor in open {
                ancestors.push(ranked(ancestor)?);
            }
            Ok(ancestors)
        })
    }
}

/// Conversions between locations, points and the keys of words.
impl Document {
    #[inline]
    fn shifts(&self) -> Shifts<'_> {
        Shifts { head: &self.store().head, table: &self.store().header.shifts }
    }

    #[inline]
    pub(crate) fn location(&self, point: Point) -> Result<Location> {
        let in_index = self.shifts().location(point)?;
        // Only a damaged list can give a point before the document, and the result is then refused.
        let position = Position(in_index.position.0.wrapping_sub(self.edges().first.position));
        Ok(Location { position, ..in_index })
    }

    /// That of its last token.
    pub(crate) fn last_position(&self) -> Result<Position> {
        let end = Position(self.edges().body_len());
        Ok(Position(end.0.saturating_sub(Reader::new(self).codeword_before(end)?.length.into())))
    }

    #[inline]
    pub(crate) fn span(&self, points: PointSpan) -> Result<Span> {
        Ok(Span { start: self.location(points.start)?, end: self.location(points.end)? })
    }

    pub(crate) fn point(&self, location: Location) -> Result<Point> {
        self.expect_inside(location.position)?;
        let token = self.shifts().token(self.edges().first.position + location.position.0)?;
        if location.displacement.0 > token.items {
            return Err(self.no_such_displacement(location));
        }
        Ok(token.point.saturating_add(location.displacement.0))
    }

    /// `None` when word lists hold points themselves.
    #[inline]
    pub(crate) fn word_map(&self) -> Option<WordMap<'_>> {
        let Store { head, header, lists, .. } = self.store();
        let words = self.index.edges.end.words;
        header.settings.has_proximity.then_some(WordMap { head, lists, directory: &header.word_map, words })
    }

    /// The least key that a word can have from an edge on.
    #[inline]
    pub(crate) fn word_key(&self, edge: Edge) -> WordKey {
        WordKey(if self.has_proximity() { edge.words } else { edge.point })
    }

    /// The least key that a word can have from a point on.
    pub(crate) fn word_key_at(&self, point: Point) -> Result<WordKey> {
        match self.word_map() {
            Some(map) => map.words_before(point).map(WordKey),
            None => Ok(WordKey(point)),
        }
    }

    #[inline]
    pub(crate) fn word_point(&self, key: WordKey) -> Result<Point> {
        match self.word_map() {
            Some(map) => map.point(key.0),
            None => Ok(key.0),
        }
    }
}

/// Errors that name the document.
impl Document {
    pub(crate) fn expect_proximity(&self) -> Result<WordMap<'_>> {
        self.word_map().ok_or_else(|| Error::NoProximity { path: self.path().to_owned() })
    }

    pub(super) fn expect_inside(&self, position: Position) -> Result<()> {
        let end = self.end();
        if position >= end {
            return Err(self.bad_position(position, format!("positions in this document are below {end}")));
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn bad_position(&self, position: Position, reason: impl Into<String>) -> Error {
        Error::BadPosition { path: self.path().to_owned(), position, reason: reason.into() }
    }

    #[cold]
    pub(super) fn no_such_displacement(&self, location: Location) -> Error {
        self.bad_position(
            location.position,
            format!("nothing there has displacement {}", location.displacement),
        )
    }

    #[cold]
    pub(super) fn bad_token(&self, reason: fmt::Arguments<'_>) -> Error {
        Error::BadToken(format!("{}: {reason}", Shown(self.path())))
    }

    #[cold]
    pub(crate) fn no_such_rank(&self, rank: u32) -> Error {
        self.bad_token(format_args!("no token has rank {rank}"))
    }
}
