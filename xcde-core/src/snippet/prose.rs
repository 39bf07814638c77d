//! The line of a concordance where every word is one token, and there is no aside and no second reading.
//!
//! That is most of any text, and there `reading` and `spacing` have nothing to decide. This gives what they would, in
//! one pass with no word held back.

use super::hit::Hit;
use super::line::{Concordance, Side};
use super::reading::Bit;
use super::signs::Signs;
use super::spacing::{self, Writer};
use crate::console::{Document, Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::text::gap::Junction;

/// With more tokens or bytes than these between two words, the context may not reach across.
const MAX_GAP_TOKENS: usize = 48;
const MAX_GAP_BYTES: usize = 128;

#[inline(always)]
fn is_simple(item: &Item) -> bool {
    !item.kind.is_fragment() && !item.kind.is_silent()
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
    let mut signs = Signs::new(document);
    let mut writer = Writer::default();
    // What stands between the last word and the next.
    let mut bits = Vec::new();
    let mut text = String::new();
    let mut tokens = 0;
    let mut has_lone_space = false;
    let mut side = Side::Before;
    let mut words_after = 0;
    while let Some(item) = walker.next_any()?.filter(is_simple) {
        if item.kind != Kind::Word {
            tokens += 1;
            if tokens == 1 && walker.reader.found(item.rank)?.is_space {
                has_lone_space = true;
                continue;
            }
            if std::mem::take(&mut has_lone_space) {
                text.push(' ');
                bits.push(Bit::Separators { text: 0..1, side });
            }
            if item.kind == Kind::Separator {
                let start = text.len();
                text += &walker.text(item)?;
                bits.push(Bit::Separators { text: start..text.len(), side });
            } else if let Some(sign) = signs.of_markup(item, &mut walker)? {
                bits.push(Bit::Sign(sign));
            }
            if tokens > MAX_GAP_TOKENS || text.len() > MAX_GAP_BYTES {
                break;
            }
            continue;
        }
        if side == Side::After && words_after == context {
            return Ok(Some(writer.finish()));
        }
        let found = walker.reader.found(item.rank)?;
        let word = walker.reader.text_of(found);
        // A span that does not start and end with words is passed without either being met.
        let last = if side == Side::Before { hit.span.start } else { hit.span.end };
        if !found.is_graphic || side != Side::After && item.location > last {
            break;
        }
        if std::mem::take(&mut has_lone_space) {
            writer.space();
        } else if writer.has_begun() {
            if spacing::is_hyphenation(&bits, &text, &signs) {
                break;
            }
            writer.between(&bits, &text, &signs, Some((word, Junction::Apart)), &spacing::ALL_SIDES);
        }
        bits.clear();
        text.clear();
        tokens = 0;
        if side == Side::Before && item.location == hit.span.start {
            side = Side::Inside;
        }
        writer.write_graphic(side, word);
        words_after += u64::from(side == Side::After);
        if side == Side::Inside && item.location == hit.span.end {
            side = Side::After;
        }
    }
    Ok(None)
}

/// Goes to just after the word before the context, and tells whether all on the way was simple.
fn go_back(walker: &mut Walker, context: u64) -> Result<bool> {
    let mut words = 0;
    let mut tokens = 0;
    while let Some(item) = walker.previous_any()?.filter(|item| is_simple(item) && tokens <= MAX_GAP_TOKENS) {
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
