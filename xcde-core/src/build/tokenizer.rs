//! The first pass under rules without roles: XML events to a stream of token ids.

use std::path::Path;

use super::prose;
use super::stream::{MAX_PENDING, Origin, TokenStream};
use super::tags::Emit;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::spool::Workspace;
use crate::text::words::{CHUNK, MAX_RUN, Run, WordRules, is_hyphen};
use crate::xml::{Sink, StartTag, is_space};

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

    /// Emits the physical token that stands for the entries from `start` on.
    fn emit_expanding(&mut self, kind: Kind, raw: &str, start: usize) {
        self.decide_head(start);
        self.origin = Origin::Physical;
        self.stream.push_reference(kind, raw);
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
            && let Some(id) = prose::whole_word(&mut self.stream.interner, self.rules, &self.word_text)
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
        if is_whole && let Some(id) = prose::whole_word(&mut self.stream.interner, self.rules, piece) {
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

impl Emit for Tokenizer<'_> {
    #[inline(always)]
    fn emit(&mut self, kind: Kind, text: &str) {
        let id = self.stream.interner.intern(kind, text.as_bytes());
        self.stream.push(self.origin, id);
    }

    fn alias(&mut self, kind: Kind, raw: &str, meaning: impl FnOnce(&mut Self)) {
        if self.origin != Origin::Physical {
            return meaning(self);
        }
        let start = self.stream.pending.len();
        self.origin = Origin::Aliased;
        meaning(self);
        self.emit_expanding(kind, raw, start);
    }
}

impl Sink for Tokenizer<'_> {
    fn prolog(&mut self, raw: &str) {
        self.markup(Kind::Prolog, raw);
    }

    #[inline]
    fn start_tag(&mut self, tag: &StartTag<'_>) {
        self.cross_start_tag(tag);
        let has_defaults = self.open_tag(tag);
        self.close_tag(tag, has_defaults);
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
                start =
                    prose::emit_pairs(&mut self.stream, self.rules, self.origin, text, start, |_, _| true);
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
