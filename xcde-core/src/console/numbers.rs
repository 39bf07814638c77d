//! Checked conversions between the numbers of the public API.

use super::handle::Document;
use crate::error::Result;
use crate::units::{Codeword, DictRank, Dictionary, Location, Rank, WordNumber};

#[inline]
pub(crate) fn rank_of(document: &Document, codeword: Codeword) -> Result<Rank> {
    match document.layout().code.rank(codeword) {
        Some(rank) => Ok(Rank(rank)),
        None => {
            let Codeword { value, length } = codeword;
            Err(document.bad_token(format_args!("no token has the {length}-byte codeword {value}")))
        }
    }
}

pub(crate) fn from_dictionary(document: &Document, dictionary: Dictionary, rank: DictRank) -> Result<Rank> {
    let entry = rank.0.checked_sub(1);
    match entry.and_then(|entry| document.layout().rank_of_entry(dictionary, entry)) {
        Some(found) => Ok(Rank(found)),
        None => Err(document.bad_token(format_args!("dictionary {} has no rank {rank}", dictionary as u8))),
    }
}

pub(crate) fn word_location(document: &Document, word: WordNumber) -> Result<Option<Location>> {
    let map = document.expect_proximity()?;
    if word.0 >= document.word_count() {
        return Ok(None);
    }
    let point = map.point(document.edges().first.words + word.0)?;
    document.location(point).map(Some)
}

pub(crate) fn word_number(document: &Document, location: Location) -> Result<WordNumber> {
    let map = document.expect_proximity()?;
    let in_index = map.words_before(document.point(location)?)?;
    Ok(WordNumber(in_index.saturating_sub(document.edges().first.words)))
}
