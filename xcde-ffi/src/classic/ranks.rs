//! Converting between ranks, codewords and tokens (calls 35 to 42).

use std::ffi::{c_char, c_int, c_uchar};

use xcde_core::Dictionary;

use super::convert::{
    from_dict_rank, from_dictionary, from_rank, rank_of_codeword, rank_of_entry, to_level, to_rank,
};
use crate::boundary::{Out, call, number, string};
use crate::registry::ConsolePointer;

/// The global rank of a dictionary's token. Dictionary ranks start at 1, and global ranks at 0.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Dict2Rank(
    dict: c_uchar,
    dict_rank: c_int,
    rank: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    rank.give(|| console.read(|reader| from_rank(rank_of_entry(reader.document(), dict, dict_rank)?)))
}

/// The dictionary of a token, and its rank there.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Rank2Dict(
    rank: c_int,
    dict: Out<c_uchar>,
    dict_rank: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        let dict = dict.check()?;
        let dict_rank = dict_rank.check()?;
        let (dictionary, rank_there) =
            console.read(|reader| Ok(reader.document().to_dictionary(to_rank(rank)?)?))?;
        dict_rank.set(from_dict_rank(rank_there)?);
        dict.set(from_dictionary(dictionary));
        Ok(())
    })
}

/// The global rank of the token that a codeword stands for.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Codeword2Rank(
    codeword: c_int,
    length: c_int,
    rank: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    rank.give(|| console.read(|reader| from_rank(rank_of_codeword(reader.document(), codeword, length)?)))
}

/// The text of the token that a codeword stands for. The tokens of the body, end to end, are the
/// source in UTF-8.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Codeword2Token(
    codeword: c_int,
    length: c_int,
    token: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    token.give(|| {
        console.read(|reader| {
            let rank = rank_of_codeword(reader.document(), codeword, length)?;
            string(reader.token(rank)?)
        })
    })
}

/// The text of a token: an element name for a tag, name="value" for an attribute.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Rank2Token(rank: c_int, token: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    token.give(|| console.read(|reader| string(reader.token(to_rank(rank)?)?)))
}

/// The number of distinct tokens. Global ranks are below it.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Num_Tokens(n: Out<c_int>, console: ConsolePointer) -> c_int {
    n.give(|| number(console.document()?.token_count(), "count"))
}

/// The length in bytes of the longest codeword, at most 4.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Maxcwlen(length: Out<c_int>, console: ConsolePointer) -> c_int {
    length.give(|| Ok(console.document()?.longest_codeword().into()))
}

/// The number of tokens whose codewords have `level` bytes, from 1 to XCDE_Get_Maxcwlen.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Num_El_Lev(level: c_int, n: Out<c_int>, console: ConsolePointer) -> c_int {
    n.give(|| {
        let document = console.document()?;
        let level = to_level(&document, level)?;
        let counts = Dictionary::ALL.map(|dictionary| document.level_len(dictionary, level));
        number(counts.iter().sum::<u32>(), "count")
    })
}
