//! Text to letters, separators and signs. Words that are plainly whole are emitted at once.

use super::ReadingTokenizer;
use crate::build::prose;
use crate::build::reading::queue::{Held, Letters};
use crate::format::layout::Kind;
use crate::text::gap::{Gap, SOFT_HYPHEN, Sign};
use crate::text::roles::Roles;
use crate::text::words::{CHUNK, MAX_RUN, Run, WordRules};
use crate::xml::is_space;

/// Where some text comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Content,
    Attribute,
}

impl ReadingTokenizer<'_> {
    fn sign_of(&self, c: char) -> Sign {
        Sign::of(c, self.rules, |c| self.roles.is_loose_character(c, self.groups.has_loose_characters()))
    }

    fn separators(&mut self, text: &str, source: Source) {
        self.touching = None;
        if !self.groups.is_at_top() && !text.trim_ascii().is_empty() {
            self.groups.expect_content(&mut self.queue, self.origin);
        }
        for c in text.chars() {
            let sign = self.sign_of(c);
            self.sign(sign);
            if sign == Sign::Stop || self.queue.is_empty() {
                break;
            }
        }
        self.emit_separator(text, source);
    }

    #[inline]
    fn emit_separator(&mut self, text: &str, source: Source) {
        let id = match source {
            Source::Attribute => self.stream.interner.intern(Kind::AttributeSeparator, text.as_bytes()),
            Source::Content if always_separates(text, self.rules, &self.roles) => {
                self.stream.interner.intern(Kind::Separator, text.as_bytes())
            }
            Source::Content => self.stream.interner.intern_out_of_sight(Kind::Separator, text.as_bytes()),
        };
        self.put(id);
    }

    /// Characters that are dropped inside a word. They are nothing, but for a soft hyphen at a line's end.
    fn note_soft_hyphen(&mut self, text: &str) {
        if text.ends_with(SOFT_HYPHEN) && self.rules.is_line_hyphen(SOFT_HYPHEN) {
            self.sign(Sign::SoftHyphen);
        }
    }

    fn letters(&mut self, run: Run, text: &str, source: Source) {
        self.groups.expect_content(&mut self.queue, self.origin);
        let letters = Letters {
            text: self.queue.keep(text),
            origin: self.origin,
            run,
            is_attribute: source == Source::Attribute,
        };
        self.queue.items.push(Held::Letters(letters));
        if self.groups.is_at_top() {
            self.gap = Some(Gap::default());
        }
        self.touching = Some(run);
        self.note_soft_hyphen(text);
    }

    /// Releases the queue if letters that come now cannot go on with anything in it.
    #[inline]
    fn release_if_apart(&mut self, run: Run) {
        if self.groups.is_at_top() && self.gap.is_some_and(|gap| run == Run::Ideograph || gap.is_apart()) {
            self.release();
        }
    }

    /// With nothing held, emits the word from `start` to `end`, and its separators, if what follows
    /// in this same text shows it to be whole. Gives where to go on.
    #[inline(always)]
    fn emit_if_whole(&mut self, text: &str, start: usize, end: usize, run: Run) -> Option<usize> {
        if end == text.len() || end - start >= MAX_RUN {
            return None;
        }
        let (next_run, next_end) = self.rules.run(text, end, false);
        let following = &text[end..next_end];
        let has_separators = next_run == Run::Separators;
        let is_whole = if !has_separators {
            next_run == Run::Ideograph || (run == Run::Ideograph && next_run == Run::Letters)
        } else if next_end < text.len() {
            always_separates(following, self.rules, &self.roles)
        } else {
            gap_of(following, self.rules, &self.roles).is_stopped()
        };
        // One with a soft hyphen has another spelling, and so never passes.
        let id =
            prose::whole_word(&mut self.stream.interner, self.rules, is_whole.then_some(&text[start..end])?)?;
        self.stream.push(self.origin, id);
        self.touching = None;
        if !has_separators {
            return Some(end);
        }
        let id = self.stream.interner.intern(Kind::Separator, following.as_bytes());
        self.stream.push(self.origin, id);
        Some(next_end)
    }

    fn prose(&mut self, text: &str, start: usize) -> usize {
        let Self { stream, rules, roles, .. } = self;
        let is_ordinary = |kind: Kind, token: &str| match kind {
            Kind::Word => !(rules.drops_lone_marks() && token.starts_with(|c| rules.is_mark(c))),
            _ => always_separates(token, rules, roles),
        };
        prose::emit_pairs(stream, rules, self.origin, text, start, is_ordinary)
    }

    pub(super) fn read_text(&mut self, text: &str, source: Source) {
        let mut start = 0;
        while start < text.len() {
            let is_free = self.queue.is_empty() && source == Source::Content;
            if is_free && text.len() - start >= CHUNK && !is_space(text.as_bytes()[start]) {
                start = self.prose(text, start);
            }
            let after_ideograph = matches!(self.touching, Some(Run::Ideograph | Run::Marks));
            let (run, end) = self.rules.run(text, start, after_ideograph);
            let piece = &text[start..end];
            match run {
                Run::Letters | Run::Ideograph => {
                    if !self.queue.is_empty() {
                        self.release_if_apart(run);
                        // The loop for prose may be able to take over from here.
                        if self.queue.is_empty() && source == Source::Content {
                            self.touching = None;
                            continue;
                        }
                    }
                    if is_free && let Some(next) = self.emit_if_whole(text, start, end, run) {
                        start = next;
                        continue;
                    }
                    self.letters(run, piece, source);
                }
                Run::Marks => self.letters(run, piece, source),
                Run::LoneMarks if self.touching.is_some() => self.letters(Run::Letters, piece, source),
                Run::Separators | Run::LoneMarks => self.separators(piece, source),
                Run::Soft => {
                    self.note_soft_hyphen(piece);
                    self.emit_separator(piece, source);
                }
            }
            start = end;
            self.bound_queue();
        }
    }
}

/// The gap that some separators make in the element where they are loosest.
#[inline]
fn gap_of(separators: &str, rules: &WordRules, roles: &Roles) -> Gap {
    let mut gap = Gap::default();
    for c in separators.chars() {
        gap.push(Sign::of(c, rules, |c| roles.is_loose_character(c, true)));
        if gap.is_stopped() {
            break;
        }
    }
    gap
}

/// Whether some separators make two words of the letters around them, in any element.
#[inline]
fn always_separates(separators: &str, rules: &WordRules, roles: &Roles) -> bool {
    // No hyphen after white space touches the word before.
    is_space(separators.as_bytes()[0]) || gap_of(separators, rules, roles).is_apart()
}
