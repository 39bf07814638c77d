//! The whole public face of [`Document`]. Each method is a line or two, and calls the module that does
//! the work. The type itself, and what the crate alone may ask of it, are in `console`.

use std::collections::HashMap;
use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::access::Access;
use crate::build::{self, BuildOptions};
use crate::catalog::{self, Division};
use crate::collection;
use crate::console::{self, AttributeType, Document, Home, Info, Occurrence, Reader};
use crate::error::{Diagnostic, Result};
use crate::format::layout::Kind;
use crate::format::store::Tolerance;
use crate::reindex;
use crate::search::{self, AttributeCondition, Hits, Query, TextUnit};
use crate::snippet::{self, Concordance, Hit, Passage, SnippetOptions};
use crate::sources::Source;
use crate::temporal::{self, TemporalHit, TemporalQuery, TimeIndexReport, TimeProfile, TimeWindow};
use crate::text::pattern::Pattern;
use crate::text::words::WordRules;
use crate::units::{Codeword, DictRank, Dictionary, Location, Position, Rank, Span, WordNumber};
use crate::xpath::{self, Rows, XPath, XPathResults, XPathValue};

/// Opening, and facts about the document.
impl Document {
    /// Opens the index of the source at `path`. The source itself need not exist. The path of the
    /// `.head` file or of a gzipped source works too, and so does `COLLECTION/NAME`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        collection::open_document(path.as_ref(), Tolerance::Strict)
    }

    /// Like [`Document::open`], but a missing or foreign file is an error only for the calls that
    /// need it. [`Document::extract`] needs the header, the body and the dictionaries.
    pub fn open_partial(path: impl AsRef<Path>) -> Result<Self> {
        collection::open_document(path.as_ref(), Tolerance::Partial)
    }

    /// Indexes a source for this handle alone. The index is in nameless files in the system's temporary folder, so nothing
    /// is left behind, even by a crash. It also gives the warnings that a build would.
    pub fn read(source: &Source, options: &BuildOptions) -> Result<(Self, Vec<Diagnostic>)> {
        let (store, warnings) = build::temporary(source, options)?;
        Ok((Self::open_whole(store, Home::Nowhere(source.path().to_owned()))?.member(0, 0)?, warnings))
    }

    /// Sets how many threads share an extraction or a verification through this handle. By default
    /// there is one for each core. With 1, all runs on the calling thread.
    #[must_use]
    pub fn with_threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// The path by which [`Document::open`] finds it: the source's, or `COLLECTION/NAME`.
    pub fn path(&self) -> &Path {
        &self.paths().full
    }

    /// Its name in its collection, or else the source's file name when it was built. It comes from
    /// the index, so check it before using it as a path to write to.
    pub fn name(&self) -> &Path {
        &self.paths().name
    }

    /// The folder of the collection that it is in, if it is in one.
    pub fn collection_path(&self) -> Option<&Path> {
        self.index().collection_path()
    }

    /// Tells it from the other documents of the same open [`Collection`](crate::Collection). The
    /// numbers are in no order, and are 0 outside a collection.
    pub fn number(&self) -> u64 {
        self.portion().number
    }

    /// Whether both keep the same files open, as the documents of one segment do.
    pub fn shares_files_with(&self, other: &Self) -> bool {
        std::ptr::eq(self.index(), other.index())
    }

    /// The word rules that the index was built with.
    pub fn word_rules(&self) -> &WordRules {
        &self.index().rules
    }

    /// The name of the section of those rules that applied to it, such as `TEI`. Several are joined by `+`.
    pub fn vocabulary(&self) -> Option<&str> {
        Some(self.source().vocabulary.as_str()).filter(|name| !name.is_empty())
    }

    /// Whether the index has word numbers, for proximity and phrases.
    pub fn has_proximity(&self) -> bool {
        self.store().header.settings.has_proximity
    }

    /// Whether the index has a tagstruct, for snippets and element paths.
    pub fn has_tagstruct(&self) -> bool {
        self.store().header.settings.has_tagstruct
    }

    /// The number of words in its preferred reading, without asides.
    pub fn preferred_word_count(&self) -> Result<u64> {
        console::preferred_word_count(self)
    }

    /// The number of words in the document, in all its readings and asides.
    pub fn word_count(&self) -> u64 {
        self.edges().end.words - self.edges().first.words
    }

    /// The source's name and size, and the files of the index.
    pub fn info(&self) -> Info {
        console::info(self)
    }

    /// Who may read its index, and so whatever is extracted from it.
    pub fn access(&self) -> Access {
        self.store().access
    }

    /// The attribute types in the part of the DTD that was read.
    pub fn attribute_types(&self) -> Result<Vec<AttributeType>> {
        console::attribute_types(self)
    }

    /// The path of the source, if it is still beside the index and has changed since the build.
    ///
    /// A source of the right size that is older than the index is taken as unchanged without being
    /// read, so this usually costs one system call.
    pub fn changed_source(&self) -> Option<PathBuf> {
        console::changed_source(self)
    }
}

/// The source, and the integrity of the index.
impl Document {
    /// Writes the source, byte for byte, and returns its size.
    ///
    /// Each part of the index is checked before it is used, and the whole against the source's
    /// checksum at the end. After an error, what was written is incomplete. Memory is in proportion
    /// to the distinct tokens.
    pub fn extract(&self, mut out: impl Write) -> Result<u64> {
        console::extract(self, &mut out)
    }

    /// Whether a file is one of its index's, or of any collection's, and so is no place to extract to. A link is not followed.
    pub fn is_index_file(&self, path: impl AsRef<Path>) -> bool {
        collection::is_index_file(self, path.as_ref())
    }

    /// Reads the whole index. It checks every checksum, that the source comes back, that the
    /// dictionaries are in order, and that the lists and the tagstruct agree with the body.
    /// In a collection, it checks the document's whole segment.
    pub fn verify(&self) -> Result<()> {
        console::verify(self)
    }

    /// Builds the index again from itself, in the newest format, and opens the result. No source, DTD or
    /// entity is read. A member of a collection is refused: see
    /// [`CollectionWriter::reindex`](crate::CollectionWriter::reindex).
    ///
    /// It waits for any build of the document, and then takes the index that is on disk. `change` gets the
    /// options with that index's word rules, proximity and tagstruct. Those for reading a source, and the
    /// output folder, are ignored.
    ///
    /// The old index is replaced atomically, and only if both it and the new one pass
    /// [`verify`](Self::verify). A time index is made again after that.
    ///
    /// ```no_run
    /// # use xcde_core::{Document, WordRules};
    /// let rules = WordRules::read("edition.conf")?;
    /// let document = Document::open("novel.xml")?.reindex(|options| options.rules = rules)?;
    /// # Ok::<(), xcde_core::Error>(())
    /// ```
    pub fn reindex(&self, change: impl FnOnce(&mut BuildOptions)) -> Result<Self> {
        reindex::reindex(self, change)
    }
}

/// Searching.
impl Document {
    /// Starts a search.
    ///
    /// With words, a hit is a minimal window, from its first word to its last. Without, it is an
    /// element that matches the last tag.
    pub fn search(&self, query: &Query) -> Result<Hits<'_>> {
        Hits::new(self, query)
    }

    /// The number of hits. It is quicker than counting those of [`Document::search`].
    pub fn count(&self, query: &Query) -> Result<u64> {
        search::count(self, query)
    }
}

/// Showing a span.
impl Document {
    /// A span and its context as a well-formed `<xml_snippet>` document.
    ///
    /// The enclosing elements are reopened with their attributes and closed again, ` ... ` marks what
    /// was left out, and entities appear expanded. The span may be any two positions that start
    /// codewords: it is widened to whole tags and words, and an end with displacement 0 takes in all
    /// of an entity. The index must have a tagstruct.
    pub fn snippet(&self, span: Span, options: &SnippetOptions) -> Result<String> {
        snippet::to_string(self, span, options)
    }

    /// Streams what [`Document::snippet`] returns. Nothing is written for a bad span.
    pub fn write_snippet(&self, span: Span, options: &SnippetOptions, mut out: impl Write) -> Result<()> {
        snippet::write(self, span, options, &mut out)
    }

    /// A span's text with `context` words on each side. It needs no tagstruct.
    pub fn concordance(&self, span: Span, context: u64) -> Result<Concordance> {
        snippet::concordance(self, &span.into(), context)
    }

    /// The same for a hit from [`Hits::detailed`], in the reading that matched. A span alone tells only
    /// the readings of its first and last word.
    pub fn hit_concordance(&self, hit: &Hit, context: u64) -> Result<Concordance> {
        snippet::concordance(self, hit, context)
    }

    /// The passage between two positions, with the text of `mark` marked where it falls inside.
    ///
    /// Any numbers will do: each end moves on to the next place that is not inside a token or a tag. So
    /// the passages `a..b` and `b..c` join with nothing lost or repeated. The index must have a tagstruct.
    pub fn passage(&self, range: Range<Position>, mark: Option<Span>) -> Result<Passage> {
        snippet::passage(self, range, mark)
    }

    /// The passage that [`Document::snippet`] shows for a span and `context` words, with the span marked.
    pub fn passage_around(&self, span: Span, context: u64) -> Result<Passage> {
        snippet::passage_around(self, span, context)
    }

    /// The names and values of the attributes of the element that starts at a location.
    pub fn attributes_at(&self, start: Location) -> Result<Vec<(String, String)>> {
        snippet::attributes_at(self, start)
    }

    /// Its text by the units of a plain query, or by the elements of these names. Each word of the preferred reading is in
    /// the innermost unit around it, and units with no word are left out. The index must have proximity.
    pub fn units(&self, names: &[String]) -> Result<impl Iterator<Item = Result<TextUnit>> + use<'_>> {
        search::UnitTexts::new(self, names)
    }

    /// Its chapters, scenes or sections in document order, as its vocabulary has them.
    pub fn contents(&self) -> Result<Vec<Division>> {
        catalog::contents(self)
    }

    /// The line of the source, from 1, on which the token at a position starts.
    pub fn line(&self, position: Position) -> Result<u64> {
        console::line(self, position)
    }

    /// The names of the elements that enclose a location, outermost first. An element encloses its
    /// own tags. [`Reader::token`] turns a rank into the name.
    pub fn enclosing(&self, location: impl Into<Location>) -> Result<Vec<Rank>> {
        console::enclosing(self, location.into())
    }

    /// The same names as a path, such as `/TEI/text/body/p`.
    pub fn element_path(&self, location: impl Into<Location>) -> Result<String> {
        console::element_path(self, location.into())
    }
}

/// XPath, and temporal queries.
impl Document {
    /// Evaluates an expression with the root as its context. A sequence of values is one string, with spaces between
    /// them.
    pub fn xpath<'a>(&'a self, xpath: &'a XPath) -> Result<XPathValue<'a>> {
        xpath::evaluate(self, xpath, xpath::Focus::Root)
    }

    /// The same as a stream, which also keeps the values of a sequence apart.
    pub fn xpath_results<'a>(&'a self, xpath: &'a XPath) -> Result<XPathResults<'a>> {
        xpath::results(self, xpath)
    }

    /// The rows of an [`XPath::table`].
    pub fn xpath_rows<'a>(&'a self, table: &'a XPath) -> Result<Rows<'a>> {
        xpath::rows(self, table)
    }

    /// Evaluates an expression and tells what each step did. The text is for people, and may change.
    pub fn explain_xpath(&self, xpath: &XPath) -> Result<String> {
        xpath::explain(self, xpath)
    }

    /// The hits of a temporal query, in document order. Without a [time index](Self::index_times) it first
    /// reads the whole body.
    pub fn temporal_search(&self, query: &TemporalQuery) -> Result<Vec<TemporalHit>> {
        temporal::search(self, query)
    }

    /// Writes the document without all that is not there at any moment of a window, and tells whether its
    /// root was there. If not, the root is written empty, so the result is always well-formed.
    ///
    /// It is UTF-8 without a DTD: entities and attribute defaults are expanded. The versions and timestamps
    /// that remain are written as they are. Nothing is written if the document's times have a fault.
    pub fn slice(&self, profile: &TimeProfile, window: &TimeWindow, out: impl Write) -> Result<bool> {
        temporal::slice(self, profile, window, out)
    }

    /// Writes the time index, a further file that makes temporal queries with this profile quick. For a
    /// member of a collection it covers the whole segment. It replaces that of any other profile.
    pub fn index_times(&self, profile: &TimeProfile) -> Result<TimeIndexReport> {
        temporal::index_times(self, profile)
    }

    /// Whether it has a time index for a profile.
    pub fn has_time_index(&self, profile: &TimeProfile) -> Result<bool> {
        temporal::has_time_index(self, profile)
    }

    /// Its time index, for whichever profile. That of a member is its segment's.
    pub fn time_index(&self) -> Result<Option<crate::TimeIndexInfo>> {
        temporal::time_index(self)
    }

    /// Whether its index has any of a profile's markup. If not, the profile is likely the wrong one.
    pub fn has_times(&self, profile: &TimeProfile) -> Result<bool> {
        temporal::has_times(self, profile)
    }
}

/// Low-level: the dictionaries and the lists, for programs that make their own joins.
impl Document {
    /// The element names that match a pattern, in rank order.
    pub fn find_tags(&self, pattern: &Pattern) -> Result<Vec<Rank>> {
        search::find_tokens(self, Kind::Tag, pattern)
    }

    /// The attributes that meet a condition, in rank order.
    pub fn find_attributes(&self, condition: &AttributeCondition) -> Result<Vec<Rank>> {
        search::find_attributes(self, condition)
    }

    /// The words that match a pattern, in rank order. The pattern is tested on single words.
    pub fn find_words(&self, pattern: &Pattern) -> Result<Vec<Rank>> {
        search::find_tokens(self, Kind::Word, pattern)
    }

    /// Whether searches can find a token: it is an element name, an attribute or a word. Any other
    /// token has no occurrences.
    pub fn is_searchable(&self, rank: Rank) -> Result<bool> {
        Ok(self.section(rank.0)?.kind.is_searchable())
    }

    /// The number of a token's [`occurrences`](Self::occurrences). Outside a collection it does not
    /// have to read them.
    pub fn frequency(&self, rank: Rank) -> Result<u64> {
        console::frequency(self, rank.0, &[*self.edges()])
    }

    /// How often each element name, attribute or word of a dictionary occurs. Words are those of the
    /// preferred reading, without asides.
    pub fn frequencies(&self, dictionary: Dictionary) -> Result<HashMap<String, u64>> {
        console::frequencies(self, dictionary)
    }

    /// A token's inverted list, in document order. It stops after an error.
    pub fn occurrences(&self, rank: Rank) -> Result<impl Iterator<Item = Result<Occurrence>> + '_> {
        console::Occurrences::new(self, rank.0)
    }

    /// Where a word is, or `None` past the last. The index must have proximity.
    pub fn word_location(&self, word: WordNumber) -> Result<Option<Location>> {
        console::word_location(self, word)
    }

    /// The number of the first word at or after a location; past the last, the number of words.
    /// The index must have proximity.
    pub fn word_number(&self, location: impl Into<Location>) -> Result<WordNumber> {
        console::word_number(self, location.into())
    }
}

/// Low-level: the body, and the numbering of its tokens.
impl Document {
    /// A new reader of this document's codewords and tokens.
    pub fn reader(&self) -> Reader {
        Reader::new(self)
    }

    /// The position just after the last codeword.
    #[inline]
    pub fn end(&self) -> Position {
        Position(self.edges().body_len())
    }

    /// The number of distinct tokens. Ranks are below it. In a collection, tokens and their ranks
    /// are those of the document's whole segment.
    pub fn token_count(&self) -> u32 {
        self.layout().tokens()
    }

    /// The number of tokens in a dictionary, which is also its highest [`DictRank`].
    pub fn dictionary_len(&self, dictionary: Dictionary) -> u32 {
        self.layout().of_dictionary(dictionary).last().map_or(0, |section| section.entries().end)
    }

    /// The number of tokens in a dictionary whose codewords have this length.
    pub fn level_len(&self, dictionary: Dictionary, level: u8) -> u32 {
        let sections = self.layout().of_dictionary(dictionary).filter(|section| section.level == level);
        sections.map(|section| section.ranks.len() as u32).sum()
    }

    /// The length in bytes of the longest codeword.
    pub fn longest_codeword(&self) -> u8 {
        self.layout().sections.first().map_or(0, |section| section.level)
    }

    /// The token that a codeword stands for.
    #[inline]
    pub fn rank_of(&self, codeword: Codeword) -> Result<Rank> {
        console::rank_of(self, codeword)
    }

    /// A token's codeword. A token that only the logical view has gets one too.
    pub fn codeword_of(&self, rank: Rank) -> Result<Codeword> {
        self.layout().code.codeword(rank.0).ok_or_else(|| self.no_such_rank(rank.0))
    }

    /// A token's dictionary and its rank there.
    pub fn to_dictionary(&self, rank: Rank) -> Result<(Dictionary, DictRank)> {
        let section = self.section(rank.0)?;
        Ok((section.kind.dictionary(), DictRank(section.entry(rank.0) + 1)))
    }

    /// The global rank of a dictionary's token.
    pub fn from_dictionary(&self, dictionary: Dictionary, rank: DictRank) -> Result<Rank> {
        console::from_dictionary(self, dictionary, rank)
    }
}
