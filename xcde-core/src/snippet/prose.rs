//! The line of a concordance where every word is one token, and there is no aside and no second reading.
//!
//! That is most of any text, and there `reading` and `spacing` have nothing to decide. This gives what they would, in
//! one pass with no word held back.

use super::hit::Hit;
use super::line::{Concordance, Side};
use super::reading::Bit;
use super::signs::Signs;
use super::spacing::{self, Writer};
use crate::console::{Document, Found, Look, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::text::gap::Junction;
use crate::units::Location;

/// With more tokens or bytes than these between two words, the context may not reach across.
const MAX_GAP_TOKENS: usize = 48;
const MAX_GAP_BYTES: usize = 128;

#[inline(always)]
fn is_simple(kind: Kind) -> bool {
    !kind.is_fragment() && !kind.is_silent()
}

/// `None` if the hit or its context is anything else, or lies at an end of the document.
pub(super) fn line(document: &Document, hit: &Hit, context: u64) -> Result<Option<Concordance>> {
    if context == 0 || !hit.words.is_empty() {
        return Ok(None);
    }
    let mut walker = Walker::new(document);
    walker.seek(hit.span.start)?;
    if !go_back(&mut walker, context)? {
        return Ok(None);
    }
    let mut gap = Between { signs: Signs::new(document), bits: Vec::new(), text: String::new() };
    let mut writer = Writer::default();
    let mut side = Side::Before;
    let mut words_after = 0;
    loop {
        let spaced = walker.spaced_word();
        let next = if spaced.is_some() { spaced } else { gap.read(&mut walker, side)? };
        let Some((found, location)) = next else { return Ok(None) };
        if side == Side::After && words_after == context {
            return Ok(Some(writer.finish()));
        }
        // A span that does not start and end with words is passed without either being met.
        let awaited = if side == Side::Before { hit.span.start } else { hit.span.end };
        if found.look != Look::Graphic || side != Side::After && location > awaited {
            return Ok(None);
        }
        let word = walker.reader.text_of(found);
        if spaced.is_some() {
            writer.space();
        } else if writer.has_begun() {
            if spacing::is_hyphenation(&gap.bits, &gap.text, &gap.signs) {
                return Ok(None);
            }
            writer.between(
                &gap.bits,
                &gap.text,
                &gap.signs,
                Some((word, Junction::Apart)),
                &spacing::ALL_SIDES,
            );
        }
        if side == Side::Before && location == hit.span.start {
            side = Side::Inside;
        }
        writer.write_graphic(side, word);
        words_after += u64::from(side == Side::After);
        if side == Side::Inside && location == hit.span.end {
            side = Side::After;
        }
    }
}

/// What stands between one word and the next.
struct Between<'a> {
    signs: Signs<'a>,
    bits: Vec<Bit>,
    text: String,
}

impl Between<'_> {
    /// Passes it and the word after it, and gives that word if all was simple.
    fn read(&mut self, walker: &mut Walker, side: Side) -> Result<Option<(Found, Location)>> {
        self.bits.clear();
        self.text.clear();
        for _ in 0..MAX_GAP_TOKENS {
            let Some(item) = walker.next_any()? else { break };
            match item.kind {
                Kind::Word => return Ok(Some((walker.reader.found(item.rank)?, item.location))),
                Kind::Separator => {
                    let start = self.text.len();
                    self.text += &walker.text(item)?;
                    self.bits.push(Bit::Separators { text: start..self.text.len(), side });
                }
                _ => self.bits.extend(self.signs.of_markup(item, walker)?.map(Bit::Sign)),
            }
            if !is_simple(item.kind) || self.text.len() > MAX_GAP_BYTES {
                break;
            }
        }
        Ok(None)
    }
}

/// Goes to just after the word before the context, and tells whether all on the way was simple.
fn go_back(walker: &mut Walker, context: u64) -> Result<bool> {
    let mut words = 0;
    let mut tokens = 0;
    while let Some(item) = walker.previous_any()?
        && is_simple(item.kind)
        && tokens < MAX_GAP_TOKENS
    {
        let is_word = item.kind == Kind::Word;
        words += u64::from(is_word);
        tokens = if is_word { 0 } else { tokens + 1 };
        if words > context {
            walker.next_any()?;
            return Ok(true);
        }
    }
    Ok(false)
}
