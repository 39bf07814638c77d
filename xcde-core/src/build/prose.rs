//! The hot loop for prose: whole words and the separators between them, many at a time.

use super::interner::Interner;
use super::stream::{Entry, Origin, TokenStream};
use crate::format::layout::Kind;
use crate::text::words::{CHUNK, WordRules};

/// Tokens that are looked up together, so that their cache misses overlap.
const BATCH: usize = 128;

/// The id of `text` as a whole word, unless it is indexed under another spelling.
#[inline(always)]
pub(super) fn whole_word(interner: &mut Interner, rules: &WordRules, text: &str) -> Option<u32> {
    if let Some(known) = interner.find(Kind::Word, text.as_bytes()) {
        return Some(known);
    }
    (rules.spelling(text) == text).then(|| interner.add(Kind::Word, text.as_bytes()))
}

/// Cuts prose into words and separators, starting with a word at `edges[0]`. Token `i` runs from edge
/// `i` to the next. Gives the number of tokens, which is even: a word always follows the last.
#[inline(always)]
fn find_edges(rules: &WordRules, text: &str, edges: &mut [usize; BATCH + CHUNK]) -> usize {
    let mut count = 0;
    while count < BATCH {
        let base = edges[count];
        let before = count;
        let (word_bytes, len) = rules.word_bits(text, base);
        let starts_with_word = word_bytes & 1 == 1;
        // A bit for each byte that differs from the one before it.
        let covered = u64::MAX.unbounded_shr((CHUNK - len) as u32);
        let mut changes = (word_bytes ^ word_bytes << 1) & !1 & covered;
        while starts_with_word && changes != 0 {
            count += 1;
            edges[count] = base + changes.trailing_zeros() as usize;
            changes &= changes - 1;
        }
        // Separators may go on past the chunk, so the next starts again at the word before them.
        count -= count % 2;
        if count == before {
            break;
        }
    }
    count
}

/// With no word in progress, emits pairs of a word and the separators after it for as long as another
/// word is seen to follow, and returns where it stopped.
///
/// It also stops before a pair with a token that is not `is_ordinary`. That is asked only about tokens
/// that a glance misses, so the others must never be interned where a glance finds them.
pub(super) fn emit_pairs(
    stream: &mut TokenStream,
    rules: &WordRules,
    origin: Origin,
    text: &str,
    start: usize,
    is_ordinary: impl Fn(Kind, &str) -> bool,
) -> usize {
    const KINDS: [Kind; 2] = [Kind::Word, Kind::Separator];
    let mut edges = [start; BATCH + CHUNK];
    let count = find_edges(rules, text, &mut edges);
    let TokenStream { interner, pending, .. } = stream;

    // First a glance at every token, with no branch to hold up the next.
    let first = pending.len();
    let glance = |(i, pair): (usize, &[usize])| {
        let id = interner.glance(KINDS[i % 2], &text.as_bytes()[pair[0]..], pair[1] - pair[0]);
        Entry::new(origin, id)
    };
    pending.extend(edges[..=count].windows(2).enumerate().map(glance));

    // Then a full look-up of the few that it missed.
    for (i, entry) in pending[first..].iter_mut().enumerate().filter(|(_, entry)| entry.is_missed()) {
        let token = &text[edges[i]..edges[i + 1]];
        let id = match KINDS[i % 2] {
            kind if !is_ordinary(kind, token) => None,
            Kind::Word => whole_word(interner, rules, token),
            kind => Some(interner.intern(kind, token.as_bytes())),
        };
        let Some(id) = id else {
            // This pair is left to the general path.
            let word = i - i % 2;
            pending.truncate(first + word);
            return edges[word];
        };
        *entry = Entry::new(origin, id);
    }
    edges[count]
}
