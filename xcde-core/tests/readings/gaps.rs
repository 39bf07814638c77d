//! What the [`Mark`]s between two pieces of text do to a word.

/// The rules do not settle what this markup means, so the generator draws again.
#[derive(Debug)]
pub(crate) struct Unsettled;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    /// Punctuation, or a tag that ends a word.
    Stop,
    Space,
    LineFeed,
    /// A tag of an element whose text is in an attribute.
    TextTag,
    /// After an element with edited text that no second part follows.
    NoSecondPart,
    Hyphen,
    SoftHyphen,
    HyphenElement,
    LooseStart,
    LooseEnd,
    LooseCharacter,
    Comment,
    Break,
    LineTag,
    Join,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gap {
    /// The pieces are one word.
    Tight,
    /// Both ways are found, and joined is preferred.
    Joined,
    /// Both ways are found, and apart is preferred.
    Apart,
    /// The pieces are two words.
    Wide,
}

impl Mark {
    fn is_hyphen(self) -> bool {
        matches!(self, Self::Hyphen | Self::SoftHyphen | Self::HyphenElement)
    }

    fn is_white(self) -> bool {
        matches!(self, Self::Space | Self::LineFeed | Self::TextTag)
    }

    fn is_loose_markup(self) -> bool {
        matches!(self, Self::LooseStart | Self::LooseEnd | Self::Comment)
    }

    fn ends_line(self) -> bool {
        matches!(self, Self::LineFeed | Self::Break | Self::LineTag | Self::Join | Self::HyphenElement)
    }
}

/// The gap between the letters `before` and `after`.
pub(crate) fn gap(before: char, marks: &[Mark], after: char) -> Result<Gap, Unsettled> {
    if marks.contains(&Mark::Stop) {
        return Ok(Gap::Wide);
    }
    let gap = match marks.iter().position(|mark| mark.is_hyphen()) {
        Some(hyphen) if marks[hyphen..].iter().any(|mark| mark.ends_line()) => at_line_end(marks, hyphen)?,
        _ => without_line_hyphen(marks)?,
    };
    if gap != Gap::Joined {
        return Ok(gap);
    }
    let digits_meet = before.is_numeric() && after.is_numeric();
    let capital_follows = before.is_lowercase() && after.is_uppercase();
    Ok(if digits_meet || capital_follows { Gap::Apart } else { Gap::Joined })
}

/// There is a hyphen, and a line ends after it.
fn at_line_end(marks: &[Mark], hyphen: usize) -> Result<Gap, Unsettled> {
    let has_two_hyphens = marks[hyphen + 1..].iter().any(|mark| mark.is_hyphen());
    if has_two_hyphens || marks.contains(&Mark::NoSecondPart) || marks.contains(&Mark::LooseCharacter) {
        return Err(Unsettled);
    }
    let before = &marks[..hyphen];
    let is_element = marks[hyphen] == Mark::HyphenElement;
    if before.iter().all(|&mark| mark.is_loose_markup() || (is_element && mark == Mark::TextTag)) {
        return Ok(Gap::Joined);
    }
    // A dash that stands by itself joins nothing.
    let is_dash = marks[hyphen] == Mark::Hyphen && before.contains(&Mark::Space);
    if is_dash && !marks.contains(&Mark::Join) { Ok(Gap::Wide) } else { Err(Unsettled) }
}

fn without_line_hyphen(marks: &[Mark]) -> Result<Gap, Unsettled> {
    let has = |wanted| marks.contains(&wanted);
    if has(Mark::Join) && marks.iter().any(|mark| mark.is_hyphen()) {
        return Err(Unsettled);
    }
    if has(Mark::Hyphen) {
        return Ok(Gap::Wide);
    }
    let loose_characters = marks.iter().filter(|&&mark| mark == Mark::LooseCharacter).count();
    if has(Mark::Join) {
        if has(Mark::Break) || has(Mark::LineTag) || has(Mark::TextTag) || loose_characters > 0 {
            return Err(Unsettled);
        }
        return Ok(Gap::Tight);
    }
    if has(Mark::LineTag) || marks.iter().any(|mark| mark.is_white()) {
        return Ok(Gap::Wide);
    }
    let first_end = marks.iter().position(|&mark| mark == Mark::LooseEnd);
    let elements_meet = first_end.is_some_and(|end| marks[end..].contains(&Mark::LooseStart));
    if loose_characters > 1 {
        Err(Unsettled)
    } else if has(Mark::Break) || elements_meet {
        Ok(Gap::Apart)
    } else if loose_characters == 1 || marks.iter().any(|mark| mark.is_loose_markup()) {
        Ok(Gap::Joined)
    } else {
        Ok(Gap::Tight)
    }
}
