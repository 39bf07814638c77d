//! From the numbers and constants of the classic functions to the engine's types, and back.

use std::ffi::{c_char, c_int, c_uchar, c_uint};

use xcde_core::{Codeword, DictRank, Dictionary, Document, Mode, Pattern, Position, Rank};

use crate::boundary::{In, Result, fail, number};
use crate::types::{
    XCDE_ATTR, XCDE_CASE, XCDE_CONTAINED, XCDE_ERROR, XCDE_EXACT, XCDE_NOCASE, XCDE_PREFIX, XCDE_REGEX,
    XCDE_SUFFIX, XCDE_TAG, XCDE_WORD,
};

pub(super) fn to_dictionary(dict: c_uchar) -> Result<Dictionary> {
    match dict {
        XCDE_TAG => Ok(Dictionary::Tags),
        XCDE_ATTR => Ok(Dictionary::Attributes),
        XCDE_WORD => Ok(Dictionary::Words),
        _ => fail(format_args!("{dict} is not XCDE_TAG, XCDE_ATTR or XCDE_WORD")),
    }
}

pub(super) fn from_dictionary(dictionary: Dictionary) -> c_uchar {
    match dictionary {
        Dictionary::Tags => XCDE_TAG,
        Dictionary::Attributes => XCDE_ATTR,
        Dictionary::Words => XCDE_WORD,
    }
}

#[inline]
pub(super) fn to_position(position: c_int) -> Result<Position> {
    number(position, "position").map(Position)
}

pub(super) fn from_position(position: Position) -> Result<c_int> {
    number(position.0, "position")
}

pub(super) fn to_rank(rank: c_int) -> Result<Rank> {
    number(rank, "rank").map(Rank)
}

#[inline]
pub(super) fn from_rank(rank: Rank) -> Result<c_int> {
    number(rank.0, "rank")
}

pub(super) fn from_dict_rank(dict_rank: DictRank) -> Result<c_int> {
    number(dict_rank.0, "dictionary rank")
}

/// A codeword's value has 28 bits at most, so it always fits.
#[inline]
pub(super) fn codeword_value(codeword: Codeword) -> c_int {
    codeword.value as c_int
}

/// The global rank of a dictionary's token.
pub(super) fn rank_of_entry(document: &Document, dict: c_uchar, dict_rank: c_int) -> Result<Rank> {
    let dictionary = to_dictionary(dict)?;
    let dict_rank = DictRank(number(dict_rank, "dictionary rank")?);
    Ok(document.from_dictionary(dictionary, dict_rank)?)
}

#[inline]
pub(super) fn rank_of_codeword(document: &Document, value: c_int, length: c_int) -> Result<Rank> {
    let codeword = Codeword { value: number(value, "codeword")?, length: number(length, "length")? };
    Ok(document.rank_of(codeword)?)
}

/// A level is a length of codewords.
pub(super) fn to_level(document: &Document, level: c_int) -> Result<u8> {
    let longest = document.longest_codeword();
    match u8::try_from(level) {
        Ok(level) if (1..=longest).contains(&level) => Ok(level),
        _ => fail(format_args!("the level {level} is not from 1 to {longest}")),
    }
}

pub(super) fn to_pattern(
    text: &In<c_char>,
    mode: c_uchar,
    letter_case: c_uchar,
    errors: c_uint,
) -> Result<Pattern> {
    let ignores_case = letter_case == XCDE_NOCASE;
    let mode = match mode {
        XCDE_ERROR if errors > 0 && ignores_case => Mode::Errors(errors),
        XCDE_ERROR => return fail("XCDE_ERROR needs at least one error and XCDE_NOCASE"),
        _ if errors > 0 => return fail("only XCDE_ERROR takes a number of errors"),
        XCDE_EXACT => Mode::Exact,
        XCDE_PREFIX => Mode::Prefix,
        XCDE_SUFFIX => Mode::Suffix,
        XCDE_CONTAINED => Mode::Contained,
        XCDE_REGEX => Mode::Regex,
        _ => return fail(format_args!("{mode} is not a mode for this pattern")),
    };
    if !matches!(letter_case, XCDE_CASE | XCDE_NOCASE) {
        return fail(format_args!("{letter_case} is not XCDE_CASE or XCDE_NOCASE"));
    }
    Ok(Pattern::new(mode, text.text()?).ignore_case(ignores_case))
}
