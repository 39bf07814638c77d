//! The first pass: XML events to a stream of token ids.

use std::path::Path;

use super::interner::Interner;
use super::stream::{Entry, MAX_PENDING, Origin, TokenStream};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::spool::Workspace;
use crate::text::words::{CHUNK, MAX_RUN, Run, WordRules, is_hyphen};
use crate::xml::{Sink, StartTag, is_space};

/// Tokens that the loop for prose looks up together, so that their cache misses overlap.
const BATCH: usize = 128;

/// How the word in progress relates to what comes next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    /// Nothing but inline markup has come since its last piece.
    None,
    /// Separators have come that a joining element would drop.
    Droppable { hyphen: bool },
    /// A joining element has started, and counts if it ends at once.
    InJoin { hyphen: bool },
    /// A joining element has come, and perhaps white space.
    Joined,
}

impl Gap {
    /// Whether a piece that comes now can belong to the word.
    fn is_open(self) -> bool {
        matches!(self, Self::None | Self::Joined)
    }

    /// The gap once a separator has come, or `None` if that ends the word.
    fn after_separator(self, c: char) -> Option<Self> {
        let is_white = c.is_ascii() && is_space(c as u8);
        match self {
            Self::InJoin { .. } => None,
            Self::None if is_white => Some(Self::Droppable { hyphen: false }),
            _ if is_white => Some(self),
            _ if self.may_take_hyphen() && is_hyphen(c) => Some(Self::Droppable { hyphen: true }),
            _ => None,
        }
    }

    /// A join drops one hyphen, and only before it.
    fn may_take_hyphen(self) -> bool {
        matches!(self, Self::None | Self::Droppable { hyphen: false })
    }
}

/// A word whose end has not been seen yet.
struct OpenWord {
    began_as: Run,
    gap: Gap,
    /// The entry kept for its first piece, which is a whole word if no other follows.
    undecided: Option<usize>,
}

pub(super) struct Tokenizer<'a> {
    rules: &'a WordRules,
    path: &'a Path,
    progress: &'a dyn Fn(u64),
    stream: TokenStream,
    /// Of the tokens being emitted.
    origin: Origin,
    /// The depth of entity references, and the first entry of the outermost.
    entity_depth: usize,
    entity_start: usize,
    word: Option<OpenWord>,
    /// The pieces of that word so far.
    word_text: String,
}

impl<'a> Tokenizer<'a> {
    pub(super) fn new(
        rules: &'a WordRules,
        path: &'a Path,
        progress: &'a dyn Fn(u64),
        workspace: &Workspace,
    ) -> Self {
        Self {
            rules,
            path,
            progress,
            stream: TokenStream::new(workspace),
            origin: Origin::Physical,
            entity_depth: 0,
            entity_start: 0,
            word: None,
            word_text: String::new(),
        }
    }

    pub(super) fn finish(mut self) -> Result<TokenStream> {
        self.end_word();
        self.checkpoint(0)?;
        Ok(self.stream)
    }

    #[inline(always)]
    fn emit(&mut self, kind: Kind, text: &str) {
        let id = self.stream.interner.intern(kind, text.as_bytes());
        self.stream.push(self.origin, id);
    }

    /// Emits `raw` as a token that stands for whatever `meaning` emits. Inside an entity nothing is
    /// physical, so the meaning is enough.
    fn alias(&mut self, kind: Kind, raw: &str, meaning: impl FnOnce(&mut Self)) {
        if self.origin != Origin::Physical {
            return meaning(self);
        }
        let start = self.stream.pending.len();
        self.origin = Origin::Aliased;
        meaning(self);
        self.emit_expanding(kind, raw, start);
    }

    /// Emits the physical token that stands for the entries from `start` on.
    fn emit_expanding(&mut self, kind: Kind, raw: &str, start: usize) {
        self.decide_head(start);
        self.origin = Origin::Physical;
        // The entries are taken out for a moment, since interning borrows the whole stream.
        let entries = std::mem::take(&mut self.stream.pending);
        let parts = entries[start..].iter().filter(|entry| entry.origin() != Origin::Spelling);
        let id = self.stream.intern(kind, raw.as_bytes(), parts.map(|entry| entry.id()));
        self.stream.pending = entries;
        self.stream.push(Origin::Physical, id);
    }

    /// The id of `text` as a whole word, unless it is indexed under another spelling.
    #[inline(always)]
    fn whole_word(interner: &mut Interner, rules: &WordRules, text: &str) -> Option<u32> {
        if let Some(known) = interner.find(Kind::Word, text.as_bytes()) {
            return Some(known);
        }
        (rules.spelling(text) == text).then(|| interner.add(Kind::Word, text.as_bytes()))
    }

    /// Stops waiting to see whether a first piece, at `from` or later, is a whole word.
    fn decide_head(&mut self, from: usize) {
        let Some(word) = &mut self.word else { return };
        let Some(index) = word.undecided.take_if(|index| *index >= from) else { return };
        let id = self.stream.interner.intern(Kind::WordHead, self.word_text.as_bytes());
        self.stream.pending[index] = self.stream.pending[index].with_id(id);
    }

    #[inline]
    fn end_word(&mut self) {
        let Some(word) = &self.word else { return };
        if let Some(index) = word.undecided
            && let Some(id) = Self::whole_word(&mut self.stream.interner, self.rules, &self.word_text)
        {
            self.stream.pending[index] = self.stream.pending[index].with_id(id);
        } else {
            self.decide_head(0);
            let spelling = self.rules.spelling(&self.word_text);
            let id = self.stream.interner.intern(Kind::Word, spelling.as_bytes());
            self.stream.push(Origin::Spelling, id);
        }
        self.word = None;
    }

    fn word_piece(&mut self, run: Run, text: &str) {
        match &mut self.word {
            Some(word) if word.gap.is_open() && run.continues(Some(word.began_as)) => {
                word.gap = Gap::None;
                self.decide_head(0);
                self.emit(Kind::WordTail, text);
            }
            _ => self.begin_word(run),
        }
        if self.word_text.len() < MAX_RUN {
            self.word_text.push_str(text);
        }
    }

    /// Keeps an entry for a word's first piece, whose kind depends on what follows.
    fn begin_word(&mut self, run: Run) {
        self.end_word();
        let undecided = Some(self.stream.pending.len());
        self.word = Some(OpenWord { began_as: run, gap: Gap::None, undecided });
        self.stream.push(self.origin, 0);
        self.word_text.clear();
    }

    #[inline(always)]
    fn separators(&mut self, text: &str) {
        if let Some(word) = &mut self.word {
            if self.rules.has_joins()
                && let Some(gap) = text.chars().try_fold(word.gap, Gap::after_separator)
            {
                word.gap = gap;
            } else {
                self.end_word();
            }
        }
        self.emit(Kind::Separator, text);
    }

    /// Cuts prose into words and separators, starting with a word at `edges[0]`. Token `i` runs from edge
    /// `i` to the next. Gives the number of tokens, which is even: a word always follows the last.
    #[inline(always)]
    fn find_edges(&self, text: &str, edges: &mut [usize; BATCH + CHUNK]) -> usize {
        let mut count = 0;
        while count < BATCH {
            let base = edges[count];
            let before = count;
            let (word_bytes, len) = self.rules.word_bits(text, base);
            let starts_with_word = word_bytes & 1 == 1;
            // A bit for each byte that differs from the one before it.
            let covered = u64::MAX.unbounded_shr((CHUNK - len) as u32);
            let mut changes = (word_bytes ^ word_bytes << 1) & !1 & covered;
            while starts_with_word && changes != 0 {
                count += 1;
                edges[count] = base + changes.trailing_zeros() as usize;
                changes &= changes - 1;
            }
            // Separators may go on past the chunk, so the next starts again at the word before them.
            count -= count % 2;
            if count == before {
                break;
            }
        }
        count
    }

    /// The hot loop for prose. With no word in progress, it emits pairs of a word and the separators
    /// after it for as long as another word is seen to follow, and returns where it stopped.
    fn plain_text(&mut self, text: &str, start: usize) -> usize {
        const KINDS: [Kind; 2] = [Kind::Word, Kind::Separator];
        let mut edges = [start; BATCH + CHUNK];
        let count = self.find_edges(text, &mut edges);
        let TokenStream { interner, pending, .. } = &mut self.stream;
        let origin = self.origin;

        // First a glance at every token, with no branch to hold up the next.
        let first = pending.len();
        let glance = |(i, pair): (usize, &[usize])| {
            let id = interner.glance(KINDS[i % 2], &text.as_bytes()[pair[0]..], pair[1] - pair[0]);
            Entry::new(origin, id)
        };
        pending.extend(edges[..=count].windows(2).enumerate().map(glance));

        // Then a full look-up of the few that it missed.
        for (i, entry) in pending[first..].iter_mut().enumerate().filter(|(_, entry)| entry.is_missed()) {
            let token = &text[edges[i]..edges[i + 1]];
            let id = match KINDS[i % 2] {
                Kind::Word => Self::whole_word(interner, self.rules, token),
                kind => Some(interner.intern(kind, token.as_bytes())),
            };
            let Some(id) = id else {
                // This word has another spelling, and is left to the general path.
                pending.truncate(first + i);
                return edges[i];
            };
            *entry = Entry::new(origin, id);
        }
        edges[count]
    }

    /// Applies a start tag to the word in progress.
    #[inline]
    fn cross_start_tag(&mut self, tag: &StartTag<'_>) {
        let Some(word) = &mut self.word else { return };
        let has_attribute = |name: &str, value: &str| {
            tag.attributes().any(|attribute| attribute.name() == name && attribute.value() == value)
        };
        if matches!(word.gap, Gap::InJoin { .. }) {
            self.end_word();
        } else if self.rules.joins(tag.name, has_attribute) {
            word.gap = Gap::InJoin { hyphen: !word.gap.may_take_hyphen() };
            if tag.is_empty {
                self.cross_end_tag(tag.name);
            }
        } else if !self.rules.is_inline(tag.name) {
            self.end_word();
        }
    }

    #[inline]
    fn cross_end_tag(&mut self, name: &str) {
        let Some(word) = &mut self.word else { return };
        if let Gap::InJoin { hyphen } = word.gap {
            word.gap = Gap::Joined;
            if !hyphen {
                self.drop_final_hyphen();
            }
        } else if !self.rules.is_inline(name) {
            self.end_word();
        }
    }

    /// The rules may count the hyphen before a join as a word character.
    fn drop_final_hyphen(&mut self) {
        if let Some(stem) = self.word_text.strip_suffix(is_hyphen)
            && !stem.is_empty()
        {
            let len = stem.len();
            self.decide_head(0);
            self.word_text.truncate(len);
        }
    }

    /// Whether the word in progress is an ideograph, which marks that come now would belong to.
    fn is_after_ideograph(&self) -> bool {
        self.word.as_ref().is_some_and(|word| word.began_as == Run::Ideograph && word.gap.is_open())
    }

    /// Emits a run of letters. `is_cut` tells that its text ends with it, so more of the word may come.
    #[inline(always)]
    fn letters(&mut self, run: Run, piece: &str, is_cut: bool) {
        let is_whole = self.word.is_none() && !is_cut && piece.len() < MAX_RUN && !self.rules.has_joins();
        if is_whole && let Some(id) = Self::whole_word(&mut self.stream.interner, self.rules, piece) {
            self.stream.push(self.origin, id);
        } else {
            self.word_piece(run, piece);
        }
    }

    fn markup(&mut self, kind: Kind, raw: &str) {
        self.end_word();
        self.emit(kind, raw);
    }
}

impl Sink for Tokenizer<'_> {
    fn prolog(&mut self, raw: &str) {
        self.markup(Kind::Prolog, raw);
    }

    #[inline]
    fn start_tag(&mut self, tag: &StartTag<'_>) {
        self.cross_start_tag(tag);
        self.emit(Kind::Open, "<");
        self.emit(Kind::Tag, tag.name);
        let kind_of = |is_namespace: bool| if is_namespace { Kind::Namespace } else { Kind::Attribute };
        let mut attributes = tag.attributes().peekable();
        // Those that are written come first. The defaults after them have no raw text.
        while let Some(attribute) = attributes.next_if(|attribute| !attribute.raw.is_empty()) {
            let kind = kind_of(attribute.is_namespace());
            self.emit(Kind::TagSpace, attribute.space);
            if attribute.is_verbatim {
                self.emit(kind, attribute.raw);
            } else {
                let raw_kind = if kind == Kind::Attribute { Kind::RawAttribute } else { Kind::Alias };
                self.alias(raw_kind, attribute.raw, |this| this.emit(kind, attribute.canonical));
            }
        }
        if !tag.trailing_space.is_empty() {
            self.emit(Kind::TagSpace, tag.trailing_space);
        }
        let (close, raw) = if tag.is_empty { (Kind::EmptyClose, "/>") } else { (Kind::Close, ">") };
        if attributes.peek().is_none() {
            return self.emit(close, raw);
        }
        self.alias(Kind::Alias, raw, |this| {
            for default in attributes {
                this.emit(kind_of(default.is_namespace()), default.canonical);
            }
            this.emit(close, raw);
        });
    }

    #[inline]
    fn end_tag(&mut self, raw: &str, name: &str) {
        self.cross_end_tag(name);
        self.emit(Kind::EndTag, raw);
    }

    fn text(&mut self, text: &str) {
        let mut start = 0;
        while start < text.len() {
            let may_be_prose = text.len() - start >= CHUNK && !is_space(text.as_bytes()[start]);
            if self.word.is_none() && may_be_prose {
                start = self.plain_text(text, start);
            }
            let (run, end) = self.rules.run(text, start, self.is_after_ideograph());
            let piece = &text[start..end];
            match run {
                Run::Separators => self.separators(piece),
                Run::Soft | Run::LoneMarks => self.emit(Kind::Separator, piece),
                Run::Letters | Run::Ideograph | Run::Marks => self.letters(run, piece, end == text.len()),
            }
            start = end;
        }
    }

    fn character(&mut self, raw: &str, c: char) {
        self.alias(Kind::Alias, raw, |this| this.text(c.encode_utf8(&mut [0; 4])));
    }

    fn entity_start(&mut self) {
        if self.entity_depth == 0 {
            self.entity_start = self.stream.pending.len();
            self.origin = Origin::Expanded;
        }
        self.entity_depth += 1;
    }

    fn entity_end(&mut self, raw: &str) -> Result<()> {
        self.entity_depth -= 1;
        if self.entity_depth == 0 {
            self.emit_expanding(Kind::Entity, raw, self.entity_start);
            // A few references can make far more entries than one window of plain text.
            if self.stream.pending.len() > MAX_PENDING {
                return self.checkpoint(0);
            }
        }
        Ok(())
    }

    fn cdata_marker(&mut self, raw: &str) {
        self.emit(Kind::CdataMarker, raw);
    }

    fn comment(&mut self, raw: &str) {
        self.markup(Kind::Comment, raw);
    }

    fn instruction(&mut self, raw: &str) {
        self.markup(Kind::Instruction, raw);
    }

    fn checkpoint(&mut self, bytes_read: u64) -> Result<()> {
        (self.progress)(bytes_read);
        self.decide_head(0);
        self.stream.flush(self.path)
    }
}
