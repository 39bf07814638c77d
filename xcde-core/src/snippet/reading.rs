//! The tokens of one reading around a hit: the preferred one, except where the hit is in another.
//!
//! The walk goes back over the context, and then forwards once. A [`Selection`] keeps each aside and
//! reading apart until its end, when it is known whether the hit lies in it.

use std::ops::Range;

use super::hit::Hit;
use super::line::{Side, side_of};
use super::pieces::SilentWord;
use super::reach::{Reach, Reached};
use super::signs::Signs;
use super::stretch::{self, Bounds, counts_as_word};
use crate::console::{Document, Item, Place, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::text::gap::Sign;

/// Each side of a hit is read for at most this many tokens and this many more for each word of context.
/// It bounds the cost of a hit beside a vast aside, or among thousands of readings.
const MAX_TOKENS: u64 = 20_000;
const MAX_TOKENS_PER_WORD: u64 = 100;
/// Room for the usual context, so that the buffers seldom have to grow.
const USUAL_TOKENS: usize = 64;

pub(super) enum Bit {
    Letters {
        /// In [`Reading::text`].
        text: Range<usize>,
        side: Side,
        kind: Kind,
        /// The bracket that starts the innermost reading around it.
        reading: Option<Place>,
        /// Which of the matched words it is a piece of.
        word: Option<usize>,
    },
    Separators {
        text: Range<usize>,
        side: Side,
    },
    Sign(Sign),
}

pub(super) struct Reading {
    pub bits: Vec<Bit>,
    pub text: String,
    /// The readings that were met, in order.
    branches: Vec<Branch>,
}

/// One reading of a place.
struct Branch {
    start: Place,
    /// The start of the reading that its place is in.
    outer: Option<Place>,
    /// No other can be shown in its stead: it holds the hit, or has been avoided in vain.
    is_fixed: bool,
}

impl Reading {
    /// The innermost reading, from this one outwards, for which another could be shown.
    pub(super) fn avoidable(&self, mut reading: Option<Place>) -> Option<Place> {
        while let Some(start) = reading {
            let at = self.branches.binary_search_by_key(&start, |branch| branch.start).ok()?;
            if !self.branches[at].is_fixed {
                return Some(start);
            }
            reading = self.branches[at].outer;
        }
        None
    }
}

/// The bits of a stretch that is read through.
#[derive(Default)]
struct Strand {
    bits: Vec<Bit>,
    /// It holds a matched word or an end of the hit, and so must be shown.
    is_needed: bool,
    /// No more than the words that it has after the hit.
    words_after: u64,
}

enum Frame {
    Aside(Strand),
    Reading {
        strand: Strand,
        start: Place,
        rank: Preference,
    },
    Place {
        /// What has been chosen of it so far, and how good a choice that is.
        chosen: Strand,
        rank: Option<Preference>,
        /// The sign of its element's end tag.
        end: Option<Sign>,
    },
}

/// Of the readings of a place that the hit is not in, the first of the best is shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Preference {
    Avoided,
    Other,
    Preferred,
}

#[derive(Default)]
struct Selection {
    main: Strand,
    frames: Vec<Frame>,
    /// The reading in which the walk began has ended, and its place has not.
    is_in_first_place: bool,
    branches: Vec<Branch>,
}

impl Frame {
    fn start_of_reading(&self) -> Option<Place> {
        match self {
            Self::Reading { start, .. } => Some(*start),
            Self::Aside(_) | Self::Place { .. } => None,
        }
    }
}

impl Strand {
    fn append(&mut self, mut other: Self) {
        self.bits.append(&mut other.bits);
        self.is_needed |= other.is_needed;
        self.words_after += other.words_after;
    }
}

impl Selection {
    /// Where text goes now. Between the readings of a place it is not read.
    fn strand(&mut self) -> Option<&mut Strand> {
        match self.frames.last_mut() {
            Some(Frame::Aside(strand) | Frame::Reading { strand, .. }) => Some(strand),
            Some(Frame::Place { .. }) => None,
            None => (!self.is_in_first_place).then_some(&mut self.main),
        }
    }

    /// Takes a bracket. Tells whether it ends an aside that holds the hit or a part of it.
    fn bracket(&mut self, item: Item, avoided: &[Place]) -> bool {
        let kind = item.kind;
        match kind {
            Kind::AsideStart => self.frames.push(Frame::Aside(Strand::default())),
            Kind::PlaceStart => {
                self.frames.push(Frame::Place { chosen: Strand::default(), rank: None, end: None })
            }
            Kind::PreferredStart | Kind::OtherStart => {
                let rank = match kind {
                    _ if avoided.binary_search(&item.place).is_ok() => Preference::Avoided,
                    Kind::PreferredStart => Preference::Preferred,
                    _ => Preference::Other,
                };
                self.frames.push(Frame::Reading { strand: Strand::default(), start: item.place, rank });
            }
            Kind::AsideEnd | Kind::PlaceEnd | Kind::ReadingEnd => {
                if let Some(frame) = self.frames.pop() {
                    return self.close(frame);
                }
                self.is_in_first_place = kind == Kind::ReadingEnd;
                if kind == Kind::AsideEnd {
                    self.main.bits.push(Bit::Sign(Sign::Stop));
                    return true;
                }
            }
            _ => {}
        }
        false
    }

    fn close(&mut self, frame: Frame) -> bool {
        match frame {
            Frame::Aside(mut strand) if strand.is_needed => {
                strand.bits.insert(0, Bit::Sign(Sign::Stop));
                strand.bits.push(Bit::Sign(Sign::Stop));
                self.outer().append(strand);
                return true;
            }
            Frame::Aside(_) => {}
            Frame::Place { mut chosen, end, .. } => {
                chosen.bits.extend(end.map(Bit::Sign));
                self.outer().append(chosen);
            }
            Frame::Reading { mut strand, rank, start } => {
                let outer = self.frames.iter().nth_back(1).and_then(Frame::start_of_reading);
                let is_fixed = strand.is_needed || rank == Preference::Avoided;
                self.branches.push(Branch { start, outer, is_fixed });
                // The text of an attribute ends like a space, but its tag goes on in the next reading.
                if let Some(Bit::Letters { kind: Kind::AttributeWord | Kind::AttributePiece, .. }) =
                    strand.bits.last()
                {
                    strand.bits.push(Bit::Sign(Sign::Space));
                }
                let is_first_place = self.frames.is_empty();
                let mut is_best = false;
                if let Some(Frame::Place { rank: best, .. }) = self.frames.last_mut() {
                    is_best = *best < Some(rank);
                    *best = Some(rank).max(*best);
                }
                let chosen = self.outer();
                if strand.is_needed && (chosen.is_needed || is_first_place) {
                    // Terms without a proximity can match in two readings.
                    strand.bits.insert(0, Bit::Sign(Sign::Stop));
                    chosen.append(strand);
                } else if !is_first_place && (strand.is_needed || (is_best && !chosen.is_needed)) {
                    *chosen = strand;
                }
            }
        }
        false
    }

    /// Takes a sign from between the readings of a place. Only the tags of its own element stand there.
    fn sign_of_place(&mut self, sign: Sign) {
        let Some(mut place) = self.frames.pop() else { return };
        match (sign, &mut place) {
            (Sign::StartTag(_), _) => self.outer().bits.push(Bit::Sign(sign)),
            (Sign::EndTag(_), Frame::Place { end, .. }) => *end = Some(sign),
            _ => {}
        }
        self.frames.push(place);
    }

    fn innermost_reading(&self) -> Option<Place> {
        self.frames.last().and_then(Frame::start_of_reading)
    }

    fn outer(&mut self) -> &mut Strand {
        match self.frames.last_mut() {
            Some(
                Frame::Aside(strand) | Frame::Reading { strand, .. } | Frame::Place { chosen: strand, .. },
            ) => strand,
            None => &mut self.main,
        }
    }

    /// Whether more than this many words after the hit are sure to be shown.
    fn has_words_after(&self, words: u64) -> bool {
        match self.frames.last() {
            None => self.main.words_after > words,
            Some(Frame::Aside(strand) | Frame::Reading { strand, .. }) => {
                strand.is_needed && strand.words_after > words
            }
            Some(Frame::Place { .. }) => false,
        }
    }

    fn finish(mut self, text: String) -> Reading {
        while let Some(frame) = self.frames.pop() {
            self.close(frame);
        }
        self.branches.sort_by_key(|branch| branch.start);
        Reading { bits: self.main.bits, text, branches: self.branches }
    }
}

/// The reading with at least `context` words on each side of a hit, if the text has them. It takes another
/// reading in place of those that start at the `avoided` brackets, which are in order.
pub(super) fn read(
    document: &Document,
    hit: &Hit,
    context: u64,
    avoided: &[Place],
    signs: &mut Signs<'_>,
) -> Result<Reading> {
    let mut walker = Walker::new(document);
    let matched = matched_pieces(&mut walker, hit)?;
    let Bounds { start, places, .. } = stretch::bounds(&mut walker, hit.span, stretch::View::Reading)?;
    walker.cursor = start;
    let most_tokens = MAX_TOKENS.saturating_add(MAX_TOKENS_PER_WORD.saturating_mul(context));
    go_back(&mut walker, context, most_tokens)?;

    let mut selection = Selection::default();
    selection.main.bits.reserve(USUAL_TOKENS);
    let mut text = String::with_capacity(4 * USUAL_TOKENS);
    let mut tokens_after = 0;
    let mut has_begun = false;
    let mut reach = Reach::new(stretch::View::Reading);
    let mut has_looked_ahead = false;
    while let Some(item) = walker.next_any()? {
        let side = side_of(item.place, &places);
        if side == Side::After {
            tokens_after += 1;
            if tokens_after > most_tokens || selection.has_words_after(context) {
                break;
            }
            if !reach.goes_past(item, &mut walker)? {
                break;
            }
            // Passing tags is far quicker than giving them their signs.
            if reach.is_short() {
                has_looked_ahead = false;
            } else if !std::mem::replace(&mut has_looked_ahead, true)
                && let Reached::Nothing =
                    walker.look(|walker| reach.step_to_piece(walker, Walker::next_any))?
            {
                break;
            }
        }
        // The context of a hit in an aside ends with the aside.
        if item.kind.is_bracket() && selection.bracket(item, avoided) && side == Side::After {
            break;
        }
        let sign = signs.of_markup(item, &mut walker)?;
        let reading = selection.innermost_reading();
        let Some(strand) = selection.strand() else {
            if let Some(sign) = sign {
                selection.sign_of_place(sign);
            }
            continue;
        };
        let word =
            matched.binary_search_by_key(&item.place, |&(place, _)| place).ok().map(|at| matched[at].1);
        let is_first =
            side == Side::Inside && !item.kind.is_bracket() && !std::mem::replace(&mut has_begun, true);
        strand.is_needed |= word.is_some() || is_first;
        strand.words_after += u64::from(side == Side::After && counts_as_word(item, &mut walker)?);
        if let Some(sign) = sign {
            strand.bits.push(Bit::Sign(sign));
        } else if item.kind.is_read() {
            let start = text.len();
            text += &walker.read_text(item)?;
            let text = start..text.len();
            strand.bits.push(match item.kind {
                Kind::Separator | Kind::AttributeSeparator => Bit::Separators { text, side },
                kind => Bit::Letters { text, side, kind, reading, word },
            });
        }
    }
    Ok(selection.finish(text))
}

/// The place of each piece of the words that a hit is known to have matched, with the number of its word.
fn matched_pieces(walker: &mut Walker, hit: &Hit) -> Result<Vec<(Place, usize)>> {
    let ends = [hit.span.start, hit.span.end];
    let ends = if ends[0] == ends[1] { &ends[..1] } else { &ends };
    let words = if hit.words.is_empty() { ends } else { &hit.words };
    let mut pieces = Vec::new();
    for (number, &location) in words.iter().enumerate() {
        walker.seek(location)?;
        if let Some(word) = SilentWord::ahead_of(walker)? {
            pieces.extend(word.pieces.into_iter().map(|place| (place, number)));
        } else if let Some(item) = walker.next_any()?.filter(|item| item.kind.starts_word()) {
            pieces.push((item.place, number));
        }
    }
    pieces.sort();
    pieces.dedup_by_key(|&mut (place, _)| place);
    Ok(pieces)
}

/// Goes back until more than `words` words will be shown, or to the start of the aside that it is in.
fn go_back(walker: &mut Walker, words: u64, most_tokens: u64) -> Result<()> {
    // The words in each group that has been entered from its end, and first those outside any.
    let mut counts = vec![0];
    // It has left the reading in which it began, and the others of that place will not be shown.
    let mut is_in_first_place = false;
    let mut outside = walker.cursor.clone();
    let mut reach = Reach::new(stretch::View::Reading);
    for _ in 0..most_tokens {
        let Some(item) = walker.previous_any()? else { return Ok(()) };
        if !reach.goes_past(item, walker)? {
            break;
        }
        match item.kind {
            Kind::AsideEnd | Kind::PlaceEnd | Kind::ReadingEnd => counts.push(0),
            Kind::AsideStart if counts.len() == 1 => {
                walker.next_any()?;
                return Ok(());
            }
            Kind::PlaceStart if counts.len() == 1 => is_in_first_place = false,
            Kind::PreferredStart | Kind::OtherStart if counts.len() == 1 => is_in_first_place = true,
            Kind::AsideStart | Kind::OtherStart => {
                counts.pop();
            }
            Kind::PlaceStart | Kind::PreferredStart => {
                let inner = counts.pop().unwrap_or(0);
                if let Some(outer) = counts.last_mut().filter(|_| !is_in_first_place) {
                    *outer += inner;
                }
            }
            _ => {
                if counts_as_word(item, walker)?
                    && let Some(count) = counts.last_mut()
                {
                    *count += 1;
                }
            }
        }
        if counts.len() == 1 && !is_in_first_place {
            // The word at which it stops may lack its first pieces, so there is one to spare.
            if counts[0] > words {
                return Ok(());
            }
            if item.kind.is_piece() {
                outside = walker.cursor.clone();
            }
        }
    }
    walker.cursor = outside;
    Ok(())
}
