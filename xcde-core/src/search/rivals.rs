//! Two readings that match at one place are one hit.

use super::window::WordWindow;
use crate::format::knots::{Knot, KnotWord};

/// A hit is compared with this many of the places before it in its knot, which keeps the work linear.
/// A rival of an earlier one is a hit of its own.
const MAX_COMPARED: usize = 256;

/// The hits at one place.
struct Place<'a> {
    /// The first word of the latest.
    latest: &'a KnotWord,
    /// The one to report, by its place among the hits, and its first word.
    chosen: usize,
    chosen_word: &'a KnotWord,
}

/// Keeps one hit for each place, of hits in order whose first words are all in one knot.
///
/// A hit joins the first place whose latest and chosen hits are both its rivals. So two hits of one reading
/// stay two, even where a third overlaps both, and each can stand for one hit of every other reading.
pub(super) fn keep_one_each(knot: &Knot, hits: &mut Vec<WordWindow>) {
    if hits.len() < 2 {
        return;
    }
    let mut places: Vec<Place<'_>> = Vec::new();
    let mut is_kept = vec![true; hits.len()];
    for (at, hit) in hits.iter().enumerate() {
        let Some(word) = knot.word(hit.first.0) else { continue };
        let recent = places.len().saturating_sub(MAX_COMPARED);
        let is_rival = |place: &Place<'_>| {
            knot.are_rivals(place.latest, word) && knot.are_rivals(place.chosen_word, word)
        };
        let Some(place) = places[recent..].iter_mut().find(|place| is_rival(place)) else {
            places.push(Place { latest: word, chosen: at, chosen_word: word });
            continue;
        };
        place.latest = word;
        if word.is_preferred && !place.chosen_word.is_preferred {
            is_kept[place.chosen] = false;
            place.chosen = at;
            place.chosen_word = word;
        } else {
            is_kept[at] = false;
        }
    }
    let mut is_kept = is_kept.into_iter();
    hits.retain(|_| is_kept.next().unwrap_or(true));
}
