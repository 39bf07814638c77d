//! A reading as a line of text: which pieces are one word, and what is shown between two.

use super::line::{Concordance, Line, Side};
use super::reading::{Bit, Reading};
use super::signs::Signs;
use crate::console::Place;
use crate::format::layout::Kind;
use crate::text::gap::{Gap, Junction, SOFT_HYPHEN, Sign, can_join};
use crate::text::roles::Edge;
use crate::text::words::WordRules;

/// No space is added for a tag before one of these, or after one of the next.
const CLOSING: &str = ".,;:!?)]}%…’”»、。，」』－-‐—־׃";
const OPENING: &str = "([{‘’'“„«¿¡「『-‐—־";
/// Those that close something in every language.
const STOPS: &str = ".,;:!?)]}…";

/// A run of letters, with all that stands between it and the run before.
struct Part<'a> {
    between: &'a [Bit],
    text: &'a str,
    side: Side,
    word: Option<usize>,
    /// The index has it in more than one word, or in a word with other readings.
    is_shared: bool,
    /// The start of a reading that holds it, and in whose stead another could be shown.
    avoidable: Option<Place>,
    junction: Junction,
    is_hyphenated: bool,
    is_shown: bool,
}

/// `is_exact` tells that the hit holds only the words that are known to have matched. It also gives the
/// readings that cannot be the hit's, since they would make other words of it.
pub(super) fn line(
    reading: &Reading,
    signs: &Signs<'_>,
    rules: &WordRules,
    context: u64,
    is_exact: bool,
) -> (Concordance, Vec<Place>) {
    let (mut parts, trailing) = parts(reading, signs, rules);
    let clashing = hide_strays(&mut parts, is_exact);
    join_matched_pieces(&mut parts);
    part_across_hidden(&mut parts, rules);
    let before = parts.partition_point(|part| part.side == Side::Before);
    let after = parts.partition_point(|part| part.side != Side::After);
    let starts_word = |&at: &usize| at == 0 || !parts[at].junction.prefers_joined();

    // The rest of a word that the hit ends or begins in is no word of context.
    let is_cut = before < parts.len() && !starts_word(&before);
    let wanted = context.saturating_add(u64::from(is_cut && context > 0));
    let mut earlier = (0..before).rev().filter(starts_word);
    let first = if wanted == 0 { Some(before) } else { earlier.nth((wanted - 1) as usize) };
    let end = if context == 0 {
        Some(after)
    } else {
        (after..parts.len()).filter(starts_word).nth(context as usize)
    };

    let mut writer = Writer::default();
    for (at, part) in parts.iter().enumerate().take(end.unwrap_or(parts.len())).skip(first.unwrap_or(0)) {
        // Context that is cut starts and ends with a word.
        let sides = if first == Some(at) { Side::Inside..=Side::Inside } else { ALL_SIDES };
        let touches_match =
            part.word.is_some() || at.checked_sub(1).is_some_and(|previous| parts[previous].word.is_some());
        let is_one_match = at > 0 && part.word.is_some() && part.word == parts[at - 1].word;
        if part.is_hyphenated && !is_one_match && (touches_match || !part.junction.prefers_joined()) {
            writer.hyphen(part, &sides);
        } else if !part.junction.prefers_joined() {
            let next = part.is_shown.then_some((part.text, part.junction));
            writer.between(part.between, &reading.text, signs, next, &sides);
        }
        if part.is_shown {
            writer.write(part.side, part.text);
        }
    }
    let last = end.and_then(|end| parts.get(end)).map_or(trailing, |part| part.between);
    let sides = if end.is_some() { Side::Inside..=Side::Inside } else { ALL_SIDES };
    writer.between(last, &reading.text, signs, None, &sides);
    (writer.finish(), clashing)
}

#[inline]
fn push_signs(gap: &mut Gap, bit: &Bit, source: &str, signs: &Signs<'_>) {
    match bit {
        Bit::Sign(sign) => gap.push(*sign),
        Bit::Separators { text, .. } => {
            for sign in source[text.clone()].chars().filter_map(|c| signs.of_separator(c)) {
                gap.push(sign);
            }
        }
        Bit::Letters { .. } => {}
    }
}

/// Whether all that stands between two words is a hyphen at the end of a line.
pub(super) fn is_hyphenation(bits: &[Bit], source: &str, signs: &Signs<'_>) -> bool {
    if matches!(bits, [Bit::Separators { .. }]) && !source.bytes().any(|byte| byte < b' ') {
        return false;
    }
    let mut gap = Gap::default();
    for bit in bits {
        push_signs(&mut gap, bit, source, signs);
        if gap.is_stopped() {
            break;
        }
    }
    gap.is_hyphenation()
}

/// The runs of letters, and what comes after the last.
fn parts<'a>(reading: &'a Reading, signs: &Signs<'_>, rules: &WordRules) -> (Vec<Part<'a>>, &'a [Bit]) {
    let mut parts: Vec<Part<'a>> = Vec::with_capacity(reading.bits.len() / 2 + 1);
    let mut gap = Gap::default();
    let mut gap_start = 0;
    for (at, bit) in reading.bits.iter().enumerate() {
        match *bit {
            Bit::Sign(_) | Bit::Separators { .. } => push_signs(&mut gap, bit, &reading.text, signs),
            Bit::Letters { ref text, side, kind, reading: around, mut word } => {
                let is_shared = kind.is_shared_piece();
                let text = &reading.text[text.clone()];
                let junction = match parts.last() {
                    Some(last) if kind == Kind::WordTail => {
                        word = last.word;
                        Junction::Joined
                    }
                    Some(last) if word.is_some() && word == last.word => Junction::Joined,
                    Some(last) if is_shared && last.is_shared && can_join(rules, last.text, text) => {
                        gap.between(last.text, text)
                    }
                    _ => Junction::Apart,
                };
                let is_hyphenated = junction != Junction::Joined && gap.is_hyphenation();
                parts.push(Part {
                    between: &reading.bits[gap_start..at],
                    text,
                    side,
                    word,
                    is_shared,
                    avoidable: reading.avoidable(around),
                    junction,
                    is_hyphenated,
                    is_shown: true,
                });
                gap = Gap::default();
                if text.ends_with(SOFT_HYPHEN) {
                    gap.push(Sign::SoftHyphen);
                }
                gap_start = at + 1;
            }
        }
    }
    (parts, &reading.bits[gap_start..])
}

/// Hides the letters of the preferred reading that the matched words go without, as `D M` does in
/// `D(is) M(anibus)`. Gives the readings that they are in.
fn hide_strays(parts: &mut [Part<'_>], is_exact: bool) -> Vec<Place> {
    let mut readings = Vec::new();
    for word in parts.chunk_by_mut(|_, next| next.junction == Junction::Joined) {
        let has_match = word.iter().any(|part| part.word.is_some());
        for part in word.iter_mut().filter(|part| part.word.is_none()) {
            let is_inside = part.side == Side::Inside;
            // Those that are read whenever the match is are context, which some reading parts from it.
            let is_stray = has_match && (is_inside || part.avoidable.is_some());
            part.is_shown = !(is_stray || (is_exact && is_inside));
            readings.extend(part.avoidable.filter(|_| is_stray));
        }
        let mut follows_match = None;
        for part in word.iter_mut().filter(|part| part.is_shown) {
            let is_match = part.word.is_some();
            if follows_match.replace(is_match) == Some(!is_match) {
                part.junction = Junction::MostlyApart;
            }
        }
    }
    readings
}

/// Hides whatever stands between two pieces of a matched word.
fn join_matched_pieces(parts: &mut [Part<'_>]) {
    let mut latest = None;
    for at in 0..parts.len() {
        let Some(word) = parts[at].word else { continue };
        let Some((before, _)) = latest.replace((at, word)).filter(|&(_, earlier)| earlier == word) else {
            continue;
        };
        for part in &mut parts[before + 1..=at] {
            part.is_shown = part.word.is_some();
            part.junction = Junction::Joined;
            part.is_hyphenated = false;
        }
    }
}

/// Keeps two words apart when all that stood between them is hidden.
fn part_across_hidden(parts: &mut [Part<'_>], rules: &WordRules) {
    let mut shown = "";
    let mut is_after_hidden = false;
    for part in parts {
        if !part.is_shown {
            is_after_hidden = true;
            continue;
        }
        if is_after_hidden && part.junction == Junction::Apart && can_join(rules, shown, part.text) {
            part.junction = Junction::MostlyApart;
        }
        shown = part.text;
        is_after_hidden = false;
    }
}

#[derive(Default)]
pub(super) struct Writer {
    line: Line,
    last: Option<char>,
}

type Sides = std::ops::RangeInclusive<Side>;
pub(super) const ALL_SIDES: Sides = Side::Before..=Side::After;

impl Writer {
    pub(super) fn has_begun(&self) -> bool {
        self.line.latest().is_some()
    }

    pub(super) fn finish(self) -> Concordance {
        self.line.finish()
    }

    #[inline]
    pub(super) fn space(&mut self) {
        self.line.owe_space();
        self.last = Some(' ');
    }

    /// For a text that has no white space, control or soft hyphen.
    #[inline]
    pub(super) fn write_graphic(&mut self, side: Side, text: &str) {
        self.line.begin(side).push_str(text);
        self.last = text.chars().next_back();
    }

    fn write(&mut self, side: Side, text: &str) {
        if !text.is_ascii() && text.contains(SOFT_HYPHEN) {
            return self.write(side, &text.replace(SOFT_HYPHEN, ""));
        }
        self.line.push_all(side, text);
        self.last = text.chars().next_back().or(self.last);
    }

    /// Shows a hyphen at a line's end as one in the middle of a line.
    fn hyphen(&mut self, part: &Part<'_>, sides: &Sides) {
        let written = part.between.iter().find_map(|bit| match bit {
            Bit::Separators { side, .. } => Some(*side),
            _ => None,
        });
        let side = written.or(self.line.latest()).unwrap_or(part.side);
        if sides.contains(&side) {
            self.write(side, "-");
        }
    }

    /// Shows what stands between two words, with a space for a tag that parts them. `source` has the bits' text, and
    /// `next` is the word that follows, if that is shown.
    pub(super) fn between(
        &mut self,
        bits: &[Bit],
        source: &str,
        signs: &Signs<'_>,
        next: Option<(&str, Junction)>,
        sides: &Sides,
    ) {
        if let [Bit::Separators { text, side }] = bits
            && &source[text.clone()] == " "
        {
            if sides.contains(side) {
                self.space();
            }
            return;
        }
        let mut has_tag = false;
        let mut has_text = false;
        for (at, bit) in bits.iter().enumerate() {
            match bit {
                Bit::Sign(sign) => has_tag |= parts_words(*sign),
                Bit::Separators { .. } if Self::is_layout(bits, source, at) => {}
                Bit::Separators { text, side } if sides.contains(side) => {
                    let text = &source[text.clone()];
                    if text.chars().all(|c| signs.of_separator(c).is_none()) {
                        continue;
                    }
                    if std::mem::take(&mut has_tag) {
                        self.space_before(text);
                    }
                    self.write(*side, text);
                    has_text |= text.chars().any(|c| c != SOFT_HYPHEN);
                }
                Bit::Separators { .. } | Bit::Letters { .. } => {}
            }
        }
        // Two words that only loose markup parts need a space too. Two ideographs need none.
        if let Some((next, junction)) = next
            && (has_tag || (!has_text && junction == Junction::MostlyApart))
        {
            self.space_before(next);
        }
    }

    /// Whether this is white space beside an element that is only a stop or a bracket, on the side where
    /// print has none. A tokenized text puts each such element on a line of its own.
    fn is_layout(bits: &[Bit], source: &str, at: usize) -> bool {
        let text_of = |bit: &Bit| match bit {
            Bit::Separators { text, .. } => &source[text.clone()],
            _ => "",
        };
        let is_element_of = |element: Option<&[Bit]>, marks: &str| match element {
            Some([Bit::Sign(Sign::StartTag(_)), content, Bit::Sign(Sign::EndTag(_))]) => {
                text_of(content).starts_with(|c| marks.contains(c))
            }
            _ => false,
        };
        let space = text_of(&bits[at]);
        bits.len() > 1
            && space.contains('\n')
            && space.trim_ascii().is_empty()
            && (is_element_of(bits.get(at + 1..at + 4), STOPS)
                || is_element_of(bits.get(at.saturating_sub(3)..at), "([{"))
    }

    fn space_before(&mut self, text: &str) {
        if !text.starts_with(|c| CLOSING.contains(c)) && self.last.is_some_and(|last| !OPENING.contains(last))
        {
            self.line.owe_space();
        }
    }
}

fn parts_words(sign: Sign) -> bool {
    match sign {
        Sign::StartTag(edge) | Sign::EndTag(edge) => {
            matches!(edge, Edge::Boundary | Edge::Break | Edge::Line)
        }
        Sign::Space | Sign::Stop => true,
        Sign::LineFeed | Sign::Hyphen | Sign::SoftHyphen | Sign::LooseCharacter => false,
    }
}
