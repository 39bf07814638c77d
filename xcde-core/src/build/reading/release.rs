//! Writes what was held to the stream, with the tokens that record its words and groups.
//!
//! A word whose pieces belong to it alone, with no group between them, is written as under any rules.
//! The pieces of all others are [`Kind::Piece`]s, and each such word gets a [`Kind::WordMark`]. Whatever
//! has marks or groups is wrapped in a knot.

use std::ops::RangeInclusive;

use super::outline::{Mode, Outline, Piece};
use super::queue::{Group, Held, Letters, Queue};
use super::words::{Word, Words};
use crate::build::prose;
use crate::build::stream::{Origin, TokenStream};
use crate::format::knots::Mark;
use crate::format::layout::Kind;
use crate::text::words::{MAX_RUN, WordRules};

/// How a piece is written. The numbers are those of words.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Head(usize),
    Tail,
    Shared,
}

/// It keeps its buffers from one queue to the next.
#[derive(Default)]
pub(super) struct Releaser {
    outline: Outline,
    words: Words,
    /// By piece: its form, and how many pieces before it are not tails.
    forms: Vec<Form>,
    ordinals: Vec<i64>,
    /// The piece at which each marked word lies, and the word, in order.
    marks: Vec<(usize, usize)>,
    /// The items of each knot, in order.
    knots: Vec<RangeInclusive<usize>>,
    /// The kind of the token for each item that opens or closes a group, if it gets one, in order.
    brackets: Vec<(usize, Kind)>,
    spelling: String,
}

impl Releaser {
    #[inline]
    pub(super) fn release(&mut self, queue: &Queue, rules: &WordRules, stream: &mut TokenStream) {
        if is_one_piece(queue) {
            for held in &queue.items {
                match held {
                    Held::Letters(letters) => write_head(letters, &queue.text, None, rules, stream),
                    _ => write_plain(held, queue, stream),
                }
            }
            return;
        }
        self.outline.draw(queue);
        self.words.find(&self.outline, &queue.text);
        self.choose_forms();
        self.find_knots();
        self.write(queue, rules, stream);
    }

    fn choose_forms(&mut self) {
        let pieces = &self.outline.pieces;
        let mut uses = vec![0u32; pieces.len()];
        for word in &self.words.words {
            for &piece in self.words.pieces_of(word) {
                uses[piece] += 1;
            }
        }
        self.forms.clear();
        self.forms.resize(pieces.len(), Form::Shared);
        self.marks.clear();
        for (number, word) in self.words.words.iter().enumerate() {
            let own = self.words.pieces_of(word);
            let head = &pieces[own[0]];
            let is_own_tail = |&piece: &usize| {
                let tail = &pieces[piece];
                uses[piece] == 1
                    && tail.stretch == head.stretch
                    && !head.letters.is_attribute
                    && !tail.letters.is_attribute
            };
            if word.is_counted && uses[own[0]] == 1 && own[1..].iter().all(is_own_tail) {
                self.forms[own[0]] = Form::Head(number);
                for &piece in &own[1..] {
                    self.forms[piece] = Form::Tail;
                }
            } else {
                self.marks.push((anchor(own, pieces), number));
            }
        }
        // At one piece the counted word comes first, so that it is the one that a window starts with.
        let words = &self.words.words;
        self.marks.sort_by_key(|&(piece, word)| (piece, !words[word].is_counted));

        self.ordinals.clear();
        let mut ordinal = 0;
        for &form in &self.forms {
            self.ordinals.push(ordinal);
            ordinal += i64::from(form != Form::Tail);
        }
    }

    fn find_knots(&mut self) {
        let Self { outline, words, knots, brackets, .. } = self;
        knots.clear();
        brackets.clear();
        for (number, group) in outline.groups.iter().enumerate().filter(|(_, group)| !group.is_void) {
            let (start, end) = match group.group {
                Group::Aside => (Kind::AsideStart, Kind::AsideEnd),
                Group::Place { .. } => (Kind::PlaceStart, Kind::PlaceEnd),
                Group::Reading(_) if outline.is_chosen(number, Mode::Preferred) => {
                    (Kind::PreferredStart, Kind::ReadingEnd)
                }
                Group::Reading(_) => (Kind::OtherStart, Kind::ReadingEnd),
            };
            brackets.push((group.first_item, start));
            brackets.push((group.last_item, end));
            knots.push(group.first_item..=group.last_item);
        }
        brackets.sort_unstable();
        for &(_, word) in &self.marks {
            let own = words.pieces_of(&words.words[word]);
            knots.push(outline.pieces[own[0]].item..=outline.pieces[own[own.len() - 1]].item);
        }
        // A piece beyond the bounds on words is in none, and must be in a knot all the same.
        let shared = outline.pieces.iter().zip(&self.forms).filter(|&(_, &form)| form == Form::Shared);
        knots.extend(shared.map(|(piece, _)| piece.item..=piece.item));
        knots.sort_unstable_by_key(|knot| *knot.start());
        knots.dedup_by(|later, earlier| {
            let overlaps = later.start() <= earlier.end();
            if overlaps {
                *earlier = *earlier.start()..=*earlier.end().max(later.end());
            }
            overlaps
        });
    }

    fn write(&mut self, queue: &Queue, rules: &WordRules, stream: &mut TokenStream) {
        let Self { outline, words, forms, ordinals, spelling, .. } = self;
        let mut knots = self.knots.iter().peekable();
        let mut brackets = self.brackets.iter().peekable();
        let mut marks = self.marks.iter().peekable();
        let mut piece = 0;
        // Of the last letters or group, and so of the silent tokens beside them.
        let mut origin = Origin::Physical;
        let mut owes_knot_end = false;
        for (item, held) in queue.items.iter().enumerate() {
            if let Held::Letters(Letters { origin: own, .. }) | Held::Open(_, own) | Held::Close(own) = *held
            {
                origin = own;
            }
            let silent_origin = if origin == Origin::Aliased { Origin::Physical } else { origin };
            if knots.peek().is_some_and(|knot| *knot.start() == item) {
                write_token(Kind::KnotStart, "", silent_origin, stream);
            }
            if let Some(&(_, kind)) = brackets.next_if(|&&(at, _)| at == item) {
                write_token(kind, "", silent_origin, stream);
            }
            if let Held::Letters(letters) = held {
                while let Some(&(_, word)) = marks.next_if(|&&(at, _)| at == piece) {
                    let word = &words.words[word];
                    let offsets = words.pieces_of(word).iter().map(|&own| ordinals[own] - ordinals[piece]);
                    let mark = Mark { offsets: offsets.collect(), is_counted: word.is_counted };
                    write_token(Kind::WordMark, &mark.to_string(), silent_origin, stream);
                    spell(word, words, outline, &queue.text, spelling);
                    write_spelling(spelling, rules, stream);
                }
                let text = &queue.text[letters.text.clone()];
                match forms[piece] {
                    Form::Head(word) => {
                        let word = &words.words[word];
                        let has_tails = words.pieces_of(word).len() > 1;
                        if has_tails {
                            spell(word, words, outline, &queue.text, spelling);
                        }
                        write_head(letters, &queue.text, has_tails.then_some(spelling), rules, stream);
                    }
                    Form::Tail => write_token(Kind::WordTail, text, origin, stream),
                    Form::Shared if letters.is_attribute => {
                        write_token(Kind::AttributePiece, text, origin, stream)
                    }
                    Form::Shared => write_token(Kind::Piece, text, origin, stream),
                }
                piece += 1;
            } else {
                write_plain(held, queue, stream);
            }
            owes_knot_end |= knots.next_if(|knot| *knot.end() == item).is_some();
            // A knot that ends in a character reference ends after the reference itself.
            let is_in_reference = origin == Origin::Aliased && !matches!(held, Held::Reference(..));
            if owes_knot_end && !is_in_reference {
                write_token(Kind::KnotEnd, "", silent_origin, stream);
                owes_knot_end = false;
            }
        }
        if owes_knot_end {
            write_token(Kind::KnotEnd, "", origin, stream);
        }
    }
}

/// The usual case: the last word before a tag.
#[inline]
fn is_one_piece(queue: &Queue) -> bool {
    let mut parts = queue.items.iter().filter(|held| matches!(held, Held::Letters(_) | Held::Open(..)));
    matches!((parts.next(), parts.next()), (Some(Held::Letters(_)), None))
}

/// The piece at which a word lies, so that it is inside the elements of the reading that it comes from.
fn anchor(own: &[usize], pieces: &[Piece]) -> usize {
    let first_variant = own.iter().find(|&&piece| pieces[piece].is_variant);
    let first_deepest = own.iter().rev().max_by_key(|&&piece| pieces[piece].depth);
    first_variant.or(first_deepest).copied().unwrap_or_default()
}

/// Joins the pieces of a word in `spelling`.
fn spell(word: &Word, words: &Words, outline: &Outline, text: &str, spelling: &mut String) {
    spelling.clear();
    for &piece in words.pieces_of(word) {
        if spelling.len() < MAX_RUN {
            spelling.push_str(&text[outline.pieces[piece].letters.text.clone()]);
        }
    }
}

#[inline]
fn write_plain(held: &Held, queue: &Queue, stream: &mut TokenStream) {
    match held {
        Held::Token(entry) => stream.pending.push(*entry),
        Held::Reference(kind, raw) => stream.push_reference(*kind, &queue.text[raw.clone()]),
        Held::Letters(_) | Held::Sign(_) | Held::Open(..) | Held::Close(_) | Held::Nothing => {}
    }
}

#[inline]
fn write_token(kind: Kind, text: &str, origin: Origin, stream: &mut TokenStream) {
    let id = stream.interner.intern(kind, text.as_bytes());
    stream.push(origin, id);
}

fn write_spelling(word: &str, rules: &WordRules, stream: &mut TokenStream) {
    write_token(Kind::Word, &rules.spelling(word), Origin::Spelling, stream);
}

/// Writes the first piece of a word. `whole` is its text if it has more.
#[inline]
fn write_head(
    letters: &Letters,
    text: &str,
    whole: Option<&String>,
    rules: &WordRules,
    stream: &mut TokenStream,
) {
    let piece = &text[letters.text.clone()];
    if whole.is_none()
        && !letters.is_attribute
        && let Some(id) = prose::whole_word(&mut stream.interner, rules, piece)
    {
        stream.push(letters.origin, id);
        return;
    }
    let kind = if letters.is_attribute { Kind::AttributeWord } else { Kind::WordHead };
    write_token(kind, piece, letters.origin, stream);
    write_spelling(whole.map_or(piece, String::as_str), rules, stream);
}
