//! XML events to tokens, which are held back for as long as a word or a group is open.

use std::path::Path;
use std::sync::Arc;

use super::elements::Groups;
use super::queue::{Held, Letters, Queue};
use super::release::Releaser;
use crate::build::prose;
use crate::build::stream::{Entry, MAX_PENDING, Origin, TokenStream};
use crate::build::tags::Emit;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::spool::Workspace;
use crate::text::gap::{Gap, SOFT_HYPHEN, Sign};
use crate::text::roles::{Edge, Role, Roles};
use crate::text::words::{CHUNK, MAX_RUN, Run, WordRules};
use crate::xml::{Sink, StartTag, is_space};

/// The most items that are held back, which bounds their memory. A longer aside or reading is cut
/// there into two, and no phrase runs across the cut.
const MAX_HELD: usize = 1 << 20;

pub(in crate::build) struct ReadingTokenizer<'a> {
    rules: &'a WordRules,
    /// Those of the document's vocabulary, once its root has been seen.
    roles: Arc<Roles>,
    vocabulary: Option<String>,
    doctype: String,
    path: &'a Path,
    progress: &'a dyn Fn(u64),
    stream: TokenStream,
    /// Of the tokens being emitted.
    origin: Origin,
    entity_depth: usize,
    queue: Queue,
    groups: Groups,
    releaser: Releaser,
    /// What has come outside any group since the queue's last letters or place there. It is `None`
    /// if the queue has neither, so that no word can go on.
    gap: Option<Gap>,
    /// A group has a sign that could bridge white space after it.
    group_may_bridge: bool,
    /// The sort of the last letters, if no separator has come since.
    touching: Option<Run>,
}

/// Where some text comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Content,
    Attribute,
}

impl<'a> ReadingTokenizer<'a> {
    pub(in crate::build) fn new(
        rules: &'a WordRules,
        path: &'a Path,
        progress: &'a dyn Fn(u64),
        workspace: &Workspace,
    ) -> Self {
        Self {
            rules,
            roles: rules.roles(""),
            vocabulary: None,
            doctype: String::new(),
            path,
            progress,
            stream: TokenStream::new(workspace),
            origin: Origin::Physical,
            entity_depth: 0,
            queue: Queue::default(),
            groups: Groups::default(),
            releaser: Releaser::default(),
            gap: None,
            group_may_bridge: false,
            touching: None,
        }
    }

    /// The stream, and the name of the document's vocabulary.
    pub(in crate::build) fn finish(mut self) -> Result<(TokenStream, String)> {
        self.stop_waiting();
        self.groups.suspend(&mut self.queue, self.origin);
        self.release();
        self.checkpoint(0)?;
        Ok((self.stream, self.vocabulary.unwrap_or_default()))
    }

    fn choose_vocabulary(&mut self, root: &StartTag<'_>) {
        let declaration = match root.name.split_once(':') {
            Some((prefix, _)) => format!("xmlns:{prefix}"),
            None => "xmlns".to_owned(),
        };
        let namespace = value_of(root, &declaration);
        let vocabulary = self.rules.choose(root.name, namespace, &self.doctype, |name| value_of(root, name));
        self.roles = self.rules.roles(&vocabulary);
        self.vocabulary = Some(vocabulary);
    }

    /// Writes out all that is held. Its groups must be balanced.
    #[inline]
    fn release(&mut self) {
        if !self.queue.is_empty() {
            self.releaser.release(&self.queue, self.rules, &mut self.stream);
            self.queue.clear();
        }
        self.gap = None;
    }

    #[inline]
    fn bound_queue(&mut self) {
        // A character reference cannot be cut.
        if self.queue.items.len() > MAX_HELD && self.origin != Origin::Aliased {
            self.groups.suspend(&mut self.queue, self.origin);
            self.release();
            self.groups.resume(&mut self.queue, self.origin);
        }
    }

    #[inline(always)]
    fn put(&mut self, id: u32) {
        let entry = Entry::new(self.origin, id);
        if self.queue.is_empty() {
            self.stream.pending.push(entry);
        } else {
            self.queue.items.push(Held::Token(entry));
        }
    }

    /// Emits the physical token that stands for all since the last one.
    fn reference(&mut self, kind: Kind, raw: &str) {
        self.origin = Origin::Physical;
        if self.queue.is_empty() {
            self.stream.push_reference(kind, raw);
        } else {
            let raw = self.queue.keep(raw);
            self.queue.items.push(Held::Reference(kind, raw));
        }
    }

    #[inline]
    fn sign(&mut self, sign: Sign) {
        if self.queue.is_empty() {
            return;
        }
        if !matches!(self.queue.items.last(), Some(&Held::Sign(last)) if last == sign && sign != Sign::Hyphen)
        {
            self.queue.items.push(Held::Sign(sign));
        }
        if !self.groups.is_at_top() {
            self.group_may_bridge |= sign.may_bridge();
        } else if let Some(gap) = &mut self.gap {
            gap.push(sign);
            if gap.is_stopped() {
                self.release();
            }
        }
    }

    #[inline]
    fn tag_sign(&mut self, edge: Option<Edge>, sign_of: fn(Edge) -> Sign) {
        if matches!(edge, None | Some(Edge::Boundary | Edge::Line)) {
            self.touching = None;
        }
        if edge != Some(Edge::Inline) {
            self.sign(edge.map_or(Sign::Space, sign_of));
        }
    }

    /// Follows any step that may have closed the outermost group.
    #[inline]
    fn after_groups(&mut self) {
        if self.queue.is_empty() || !self.groups.is_at_top() {
            return;
        }
        if std::mem::take(&mut self.groups.has_closed_place) {
            // What came before matters if a reading is empty, and only a bridge can change the outcome.
            let mut gap = Gap::default();
            if self.group_may_bridge || self.gap.is_some_and(|before| before.may_bridge()) {
                gap.push(Sign::StartTag(Edge::Join));
            }
            self.gap = Some(gap);
        }
        self.group_may_bridge = false;
        if self.gap.is_none() {
            self.release();
        }
    }

    /// Anything but the partner of a revision ends the place before it.
    #[inline]
    fn stop_waiting(&mut self) {
        if self.groups.is_waiting() {
            self.groups.stop_waiting(None, &mut self.queue, self.origin);
            self.after_groups();
        }
    }

    /// Character data ends a place that was left open for a partner or a second part.
    #[inline]
    fn before_text(&mut self, text: &str) {
        self.stop_waiting();
        if self.groups.is_in_first_part() && !text.trim_ascii().is_empty() {
            self.groups.close_first_part(&mut self.queue, self.origin);
            self.after_groups();
        }
    }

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

    fn read_text(&mut self, text: &str, source: Source) {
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

    /// The text that an element has in its attributes. It is emitted inside the start tag.
    fn read_attributes(&mut self, tag: &StartTag<'_>, role: &Role<'_>) {
        let is_second_part = role.is_second_part && self.groups.is_in_first_part();
        let edited = role.edited_text.and_then(|name| value_of(tag, name)).filter(|_| !is_second_part);
        if let Some(edited) = edited {
            self.groups.expect_content(&mut self.queue, self.origin);
            self.groups.open_edited_text(&mut self.queue, self.origin);
            self.read_text(edited, Source::Attribute);
            self.sign(Sign::Space);
            self.groups.open_source_text(&mut self.queue, self.origin);
            self.touching = None;
        }
        for name in role.text {
            self.read_text(value_of(tag, name).unwrap_or_default(), Source::Attribute);
        }
        if role.is_second_part {
            self.groups.close_first_part(&mut self.queue, self.origin);
            self.after_groups();
        }
    }

    #[inline]
    fn end_element(&mut self) {
        self.groups.end(&mut self.queue, self.origin);
        self.after_groups();
        self.bound_queue();
    }

    /// The sign of the innermost element's end, which stands outside its groups as that of its start does.
    #[inline]
    fn leave_element(&mut self, emit_tag: impl FnOnce(&mut Self)) {
        let edge = self.groups.innermost().and_then(|frame| frame.edge);
        if self.groups.is_at_top() {
            // With the sign first, the tag need not be held.
            self.tag_sign(edge, Sign::EndTag);
            emit_tag(self);
            self.end_element();
            return;
        }
        emit_tag(self);
        self.end_element();
        if edge != Some(Edge::Inline) {
            self.stop_waiting();
            self.tag_sign(edge, Sign::EndTag);
        }
    }

    /// A comment or an instruction is not seen, and yet may stand where a space was meant.
    fn unseen(&mut self, kind: Kind, raw: &str) {
        self.stop_waiting();
        self.sign(Sign::LooseCharacter);
        self.emit(kind, raw);
    }
}

fn value_of<'t>(tag: &StartTag<'t>, name: &str) -> Option<&'t str> {
    tag.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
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

impl Emit for ReadingTokenizer<'_> {
    #[inline(always)]
    fn emit(&mut self, kind: Kind, text: &str) {
        let id = self.stream.interner.intern(kind, text.as_bytes());
        self.put(id);
    }

    fn alias(&mut self, kind: Kind, raw: &str, meaning: impl FnOnce(&mut Self)) {
        if self.origin != Origin::Physical {
            return meaning(self);
        }
        self.origin = Origin::Aliased;
        meaning(self);
        self.reference(kind, raw);
    }
}

impl Sink for ReadingTokenizer<'_> {
    fn prolog(&mut self, raw: &str) {
        self.stop_waiting();
        if raw.starts_with("<!DOCTYPE") {
            raw.clone_into(&mut self.doctype);
        }
        self.emit(Kind::Prolog, raw);
    }

    #[inline]
    fn start_tag(&mut self, tag: &StartTag<'_>) {
        if self.vocabulary.is_none() {
            self.choose_vocabulary(tag);
        }
        let roles = Arc::clone(&self.roles);
        let role = roles.of(tag.name, self.groups.parent_name(), |name| value_of(tag, name));
        if self.groups.is_waiting() {
            self.groups.stop_waiting(role.revision, &mut self.queue, self.origin);
            self.after_groups();
        }
        if !role.text.is_empty() && !role.is_second_part {
            self.groups.close_first_part(&mut self.queue, self.origin);
            self.after_groups();
        }
        let is_reading = self.groups.enter_parent(&role, &mut self.queue, self.origin);
        self.tag_sign(self.groups.edge_of(&role), Sign::StartTag);
        self.groups.start(tag.name, &role, is_reading, &mut self.queue, self.origin);
        let has_defaults = self.open_tag(tag);
        if !role.text.is_empty() {
            self.read_attributes(tag, &role);
        }
        if tag.is_empty {
            self.leave_element(|this| this.close_tag(tag, has_defaults));
        } else {
            self.close_tag(tag, has_defaults);
        }
    }

    #[inline]
    fn end_tag(&mut self, raw: &str, _name: &str) {
        self.stop_waiting();
        self.leave_element(|this| this.emit(Kind::EndTag, raw));
    }

    fn text(&mut self, text: &str) {
        self.before_text(text);
        self.read_text(text, Source::Content);
    }

    fn character(&mut self, raw: &str, c: char) {
        // Groups open and close outside the reference, which has no place for them.
        let mut buffer = [0; 4];
        let text = c.encode_utf8(&mut buffer);
        self.before_text(text);
        if !c.is_whitespace() {
            self.groups.expect_content(&mut self.queue, self.origin);
        }
        self.alias(Kind::Alias, raw, |this| this.read_text(text, Source::Content));
    }

    fn entity_start(&mut self) {
        self.origin = Origin::Expanded;
        self.entity_depth += 1;
    }

    fn entity_end(&mut self, raw: &str) -> Result<()> {
        self.entity_depth -= 1;
        if self.entity_depth == 0 {
            self.reference(Kind::Entity, raw);
            // A few references can make far more entries than one window of plain text.
            if self.stream.pending.len() > MAX_PENDING {
                return self.checkpoint(0);
            }
        }
        Ok(())
    }

    fn cdata_marker(&mut self, raw: &str) {
        self.stop_waiting();
        self.emit(Kind::CdataMarker, raw);
    }

    fn comment(&mut self, raw: &str) {
        self.unseen(Kind::Comment, raw);
    }

    fn instruction(&mut self, raw: &str) {
        self.unseen(Kind::Instruction, raw);
    }

    fn checkpoint(&mut self, bytes_read: u64) -> Result<()> {
        (self.progress)(bytes_read);
        self.bound_queue();
        // The start of an entity may have been released while its reference is still held.
        let unreferenced = self.stream.pending.split_off(self.stream.after_last_physical());
        self.stream.flush(self.path)?;
        self.stream.pending.extend(unreferenced);
        Ok(())
    }
}
