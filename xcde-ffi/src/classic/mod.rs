//! The 42 functions of the 2002 library, in its order, with their other spellings.

mod body;
mod console;
mod dictionaries;
mod lists;
mod ranks;

use std::ffi::{c_int, c_uchar};

use xcde_core::{Codeword, DictRank, Dictionary, Document, Position, Rank};

use crate::boundary::{Result, fail, number};
use crate::types::{XCDE_ATTR, XCDE_TAG, XCDE_WORD};

fn to_dictionary(dict: c_uchar) -> Result<Dictionary> {
    match dict {
        XCDE_TAG => Ok(Dictionary::Tags),
        XCDE_ATTR => Ok(Dictionary::Attributes),
        XCDE_WORD => Ok(Dictionary::Words),
        _ => fail(format_args!("{dict} is not XCDE_TAG, XCDE_ATTR or XCDE_WORD")),
    }
}

#[inline]
fn to_position(position: c_int) -> Result<Position> {
    number(position, "position").map(Position)
}

fn to_rank(rank: c_int) -> Result<Rank> {
    number(rank, "rank").map(Rank)
}

fn rank_in(document: &Document, dict: c_uchar, dict_rank: c_int) -> Result<Rank> {
    Ok(document.from_dictionary(to_dictionary(dict)?, DictRank(number(dict_rank, "dictionary rank")?))?)
}

#[inline]
fn rank_of(document: &Document, codeword: c_int, length: c_int) -> Result<Rank> {
    Ok(document
        .rank_of(Codeword { value: number(codeword, "codeword")?, length: number(length, "length")? })?)
}

fn to_level(document: &Document, level: c_int) -> Result<u8> {
    match u8::try_from(level) {
        Ok(level) if (1..=document.longest_codeword()).contains(&level) => Ok(level),
        _ => fail(format_args!("the level {level} is not from 1 to {}", document.longest_codeword())),
    }
}
