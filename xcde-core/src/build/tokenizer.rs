//! The first pass: XML events to a stream of token ids.

use std::path::Path;

use super::interner::{Interner, MISSED};
use super::stream::{ID_MASK, MAX_PENDING, Role, TokenStream, pack, unpack};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::spool::Scratch;
use crate::text::words::{MAX_RUN, Run, WordRules, is_hyphen};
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
    role: Role,
    /// The depth of entity references, and the first entry of the outermost.
    entity_depth: usize,
    entity_start: usize,
    word: Option<OpenWord>,
    word_text: String,
}

impl<'a> Tokenizer<'a> {
    pub(super) fn new(
        rules: &'a WordRules,
        path: &'a Path,
        progress: &'a dyn Fn(u64),
        scratch: &Scratch,
    ) -> Self {
        Self {
            rules,
            path,
            progress,
            stream: TokenStream::new(scratch),
            role: Role::Physical,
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
        self.stream.pending.push(pack(self.role, id));
    }

    /// Emits `raw` as a token that stands for whatever `meaning` emits. Inside an entity nothing is
    /// physical, so the meaning is enough.
    fn alias(&mut self, kind: Kind, raw: &str, meaning: impl FnOnce(&mut Self)) {
        if self.role != Role::Physical {
            return meaning(self);
        }
        let start = self.stream.pending.len();
        self.role = Role::Aliased;
        meaning(self);
        self.emit_expanding(kind, raw, start);
    }

    /// Emits the physical token that stands for the entries from `start` on.
    fn emit_expanding(&mut self, kind: Kind, raw: &str, start: usize) {
        self.decide_head(start);
        self.role = Role::Physical;
        let entries = std::mem::take(&mut self.stream.pending);
        let parts =
            entries[start..].iter().map(|&entry| unpack(entry)).filter(|&(role, _)| role != Role::Spelling);
        let id = self.stream.intern(kind, raw.as_bytes(), parts.map(|(_, id)| id));
        self.stream.pending = entries;
        self.stream.pending.push(pack(Role::Physical, id));
    }

    /// The id of `text` as a whole word, unless it is indexed under another spelling.
    #[inline(always)]
    fn whole_word(interner: &mut Interner, rules: &WordRules, text: &str) -> Option<u32> {
        let known = interner.find(Kind::Word, text.as_bytes());
        known.or_else(|| (rules.spelling(text) == text).then(|| interner.add(Kind::Word, text.as_bytes())))
    }

    /// Stops waiting to see whether a first piece, at `from` or later, is a whole word.
    fn decide_head(&mut self, from: usize) {
        if let Some(index) =
            self.word.as_mut().and_then(|word| word.undecided.take_if(|index| *index >= from))
        {
            self.stream.pending[index] |=
                self.stream.interner.intern(Kind::WordHead, self.word_text.as_bytes()) & ID_MASK;
        }
    }

    #[inline]
    fn end_word(&mut self) {
        let Some(word) = &self.word else { return };
        if let Some(index) = word.undecided
            && let Some(id) = Self::whole_word(&mut self.stream.interner, self.rules, &self.word_text)
        {
            self.stream.pending[index] |= id & ID_MASK;
        } else {
            self.decide_head(0);
            let id = self.stream.interner.intern(Kind::Word, self.rules.spelling(&self.word_text).as_bytes());
            self.stream.pending.push(pack(Role::Spelling, id));
        }
        self.word = None;
    }

    fn word_piece(&mut self, run: Run, text: &str) {
        match &mut self.word {
            Some(word)
                if matches!(word.gap, Gap::None | Gap::Joined) && run.continues(Some(word.began_as)) =>
            {
                word.gap = Gap::None;
                self.decide_head(0);
                self.emit(Kind::WordTail, text);
            }
            _ => {
                self.end_word();
                self.word = Some(OpenWord {
                    began_as: run,
                    gap: Gap::None,
                    undecided: Some(self.stream.pending.len()),
                });
                self.stream.pending.push(pack(self.role, 0));
                self.word_text.clear();
            }
        }
        if self.word_text.len() < MAX_RUN {
            self.word_text.push_str(text);
        }
    }

    #[inline(always)]
    fn separators(&mut self, text: &str) {
        if let Some(word) = &mut self.word {
            let after = |gap: Gap, c: char| match gap {
                Gap::InJoin { .. } => None,
                Gap::None if c.is_ascii() && is_space(c as u8) => Some(Gap::Droppable { hyphen: false }),
                _ if c.is_ascii() && is_space(c as u8) => Some(gap),
                Gap::None | Gap::Droppable { hyphen: false } if is_hyphen(c) => {
                    Some(Gap::Droppable { hyphen: true })
                }
                _ => None,
            };
            match self.rules.has_joins().then(|| text.chars().try_fold(word.gap, after)).flatten() {
                Some(gap) => word.gap = gap,
                None => self.end_word(),
            }
        }
        self.emit(Kind::Separator, text);
    }

    /// The hot loop for prose. With no word in progress, it emits pairs of a word and the separators
    /// after it for as long as another word is seen to follow, and returns where it stopped.
    fn plain_text(&mut self, text: &str, start: usize) -> usize {
        const BATCH: usize = 128;
        let interner = &mut self.stream.interner;
        let role = self.role;
        let bytes = text.as_bytes();
        // Token `i` runs from edge `i` to the next. One chunk adds at most 63.
        let mut edges = [start; BATCH + 64];
        let mut count = 0;
        while count < BATCH {
            let base = edges[count];
            let before = count;
            let (bits, len) = self.rules.word_bits(text, base);
            let mut changes = (bits ^ bits << 1) & !1 & u64::MAX.unbounded_shr(64 - len as u32);
            while bits & 1 == 1 && changes != 0 {
                count += 1;
                edges[count] = base + changes.trailing_zeros() as usize;
                changes &= changes - 1;
            }
            count &= !1;
            if count == before {
                break;
            }
        }
        let first = self.stream.pending.len();
        let kinds = [Kind::Word, Kind::Separator];
        let glance = |(i, pair): (usize, &[usize])| {
            interner.glance(kinds[i % 2], &bytes[pair[0]..], pair[1] - pair[0]) | pack(role, 0)
        };
        self.stream.pending.extend(edges[..=count].windows(2).enumerate().map(glance));
        for (i, entry) in
            self.stream.pending[first..].iter_mut().enumerate().filter(|(_, entry)| **entry == MISSED)
        {
            let token = &text[edges[i]..edges[i + 1]];
            let id = if i % 2 == 0 {
                Self::whole_word(interner, self.rules, token)
            } else {
                Some(interner.intern(Kind::Separator, token.as_bytes()))
            };
            let Some(id) = id else {
                self.stream.pending.truncate(first + i);
                return edges[i];
            };
            *entry = pack(role, id);
        }
        edges[count]
    }

    /// Applies a start or end tag to the word in progress.
    #[inline]
    fn cross_tag(&mut self, name: &str, start: Option<&StartTag<'_>>) {
        let Some(word) = &mut self.word else { return };
        let joins = |tag: &StartTag<'_>| {
            self.rules
                .joins(name, |name, value| tag.attributes().any(|a| a.name() == name && a.value() == value))
        };
        match (word.gap, start) {
            (Gap::InJoin { hyphen }, None) => {
                word.gap = Gap::Joined;
                // The rules may count the hyphen as a word character.
                if let Some(stem) =
                    self.word_text.strip_suffix(is_hyphen).filter(|stem| !hyphen && !stem.is_empty())
                {
                    let len = stem.len();
                    self.decide_head(0);
                    self.word_text.truncate(len);
                }
            }
            (Gap::InJoin { .. }, Some(_)) => self.end_word(),
            (gap, Some(tag)) if joins(tag) => {
                word.gap =
                    Gap::InJoin { hyphen: !matches!(gap, Gap::None | Gap::Droppable { hyphen: false }) };
                if tag.is_empty {
                    self.cross_tag(name, None);
                }
            }
            _ if self.rules.is_inline(name) => {}
            _ => self.end_word(),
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
        self.cross_tag(tag.name, Some(tag));
        self.emit(Kind::Open, "<");
        self.emit(Kind::Tag, tag.name);
        let kind_of = |is_namespace: bool| if is_namespace { Kind::Namespace } else { Kind::Attribute };
        let mut attributes = tag.attributes().peekable();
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
            attributes.for_each(|default| this.emit(kind_of(default.is_namespace()), default.canonical));
            this.emit(close, raw);
        });
    }

    #[inline]
    fn end_tag(&mut self, raw: &str, name: &str) {
        self.cross_tag(name, None);
        self.emit(Kind::EndTag, raw);
    }

    fn text(&mut self, text: &str) {
        let mut start = 0;
        let can_join = self.rules.has_joins();
        while start < text.len() {
            if self.word.is_none() && text.len() - start >= 64 && !is_space(text.as_bytes()[start]) {
                start = self.plain_text(text, start);
            }
            let after_ideograph = self.word.as_ref().is_some_and(|word| {
                word.began_as == Run::Ideograph && matches!(word.gap, Gap::None | Gap::Joined)
            });
            let (run, end) = self.rules.run(text, start, after_ideograph);
            let piece = &text[start..end];
            start = end;
            if run == Run::Separators {
                self.separators(piece);
            } else if run == Run::Soft {
                self.emit(Kind::Separator, piece);
            } else if self.word.is_none()
                && end < text.len()
                && piece.len() < MAX_RUN
                && !can_join
                && let Some(id) = Self::whole_word(&mut self.stream.interner, self.rules, piece)
            {
                self.stream.pending.push(pack(self.role, id));
            } else {
                self.word_piece(run, piece);
            }
        }
    }

    fn character(&mut self, raw: &str, c: char) {
        self.alias(Kind::Alias, raw, |this| this.text(c.encode_utf8(&mut [0; 4])));
    }

    fn entity_start(&mut self) {
        if self.entity_depth == 0 {
            (self.entity_start, self.role) = (self.stream.pending.len(), Role::Expanded);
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
