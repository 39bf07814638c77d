//! The dictionaries: their sizes and searching them (calls 18 to 25).

use std::ffi::{c_char, c_int, c_uchar, c_uint};

use xcde_core::{AttributeCondition, DictRank, Dictionary, Document, Pattern, Rank};

use super::convert::{from_dict_rank, rank_of_entry, to_dictionary, to_level, to_pattern};
use crate::boundary::{In, Out, Result, call, fail, number};
use crate::registry::ConsolePointer;
use crate::types::{
    XCDE_ANYVALUE, XCDE_EXACT, XCDE_PREFIX, XCDE_SUFFIX, XCDE_TOKEN_EXACT, XCDE_TOKEN_PREFIX,
    XCDE_TOKEN_SUFFIX,
};

/// Dictionary ranks start at 1, which leaves this to say that there is no such token.
const NO_DICT_RANK: c_int = 0;

/// Inflates and checks a whole dictionary. No search needs this first. It is an error to call it
/// twice for one dictionary.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Decompress_Dictionary(dict: c_uchar, console: ConsolePointer) -> c_int {
    call(|| {
        let console = console.get()?;
        let dictionary = to_dictionary(dict)?;
        let mut state = console.dictionary(dictionary);
        if state.was_decompressed {
            return fail("the dictionary is already decompressed");
        }
        // Reading a token inflates and checks its block.
        each_token(console.document()?, dictionary, |_| Ok(()))?;
        state.was_decompressed = true;
        Ok(())
    })
}

/// Has nothing to do, since dictionaries load on demand. It is an error unless the dictionary was
/// decompressed or searched.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Load_Dictionary(dict: c_uchar, console: ConsolePointer) -> c_int {
    call(|| console.get()?.dictionary(to_dictionary(dict)?).expect_used())
}

/// The number of tokens in a dictionary.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Num_El_Dict(dict: c_uchar, n: Out<c_int>, console: ConsolePointer) -> c_int {
    n.give(|| number(console.document()?.dictionary_len(to_dictionary(dict)?), "count"))
}

/// The number of tokens in a dictionary whose codewords have `level` bytes, from 1 to
/// XCDE_Get_Maxcwlen.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Num_El_Dictlev(
    level: c_int,
    dict: c_uchar,
    n: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    n.give(|| {
        let document = console.document()?;
        let dictionary = to_dictionary(dict)?;
        let level = to_level(&document, level)?;
        number(document.level_len(dictionary, level), "count")
    })
}

/// The length of the codeword of a dictionary's token.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_DictEl2Lev(
    dict: c_uchar,
    dict_rank: c_int,
    level: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    level.give(|| {
        let document = console.document()?;
        let rank = rank_of_entry(&document, dict, dict_rank)?;
        Ok(document.codeword_of(rank)?.length.into())
    })
}

/// The dictionary rank of an element name, as written with its prefix, or 0 if no element has it.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search_Tag_Dictionary(
    name: In<c_char>,
    dict_rank: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    dict_rank.give(|| {
        let name = name.text()?;
        let found = search(console, Dictionary::Tags, |document| {
            // A pattern would also find a name that differs only in how its accents are composed.
            let mut ranks = document.find_tags(&Pattern::exact(name))?;
            let mut reader = document.reader();
            ranks.retain(|&rank| reader.token(rank).is_ok_and(|token| token == name));
            Ok(ranks)
        })?;
        Ok(found.first().copied().unwrap_or(NO_DICT_RANK))
    })
}

/// The dictionary ranks, in order, of the attributes whose name and value both match. Modes, cases
/// and errors are as in XCDE_Search_Word_Dictionary. XCDE_ANYVALUE skips one side, whose string may
/// then be null, but not both. The XCDE_TOKEN modes are for the value only.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search_Attr_Dictionary(
    name: In<c_char>,
    value: In<c_char>,
    dict_ranks: Out<*mut c_int>,
    n: Out<c_int>,
    name_mode: c_uchar,
    value_mode: c_uchar,
    name_case: c_uchar,
    value_case: c_uchar,
    name_errors: c_uint,
    value_errors: c_uint,
    console: ConsolePointer,
) -> c_int {
    dict_ranks.give_array(n, || {
        if name_mode == XCDE_ANYVALUE && value_mode == XCDE_ANYVALUE {
            return fail("the name and the value cannot both be XCDE_ANYVALUE");
        }
        let by_name = if name_mode == XCDE_ANYVALUE {
            AttributeCondition::any()
        } else {
            AttributeCondition::named(to_pattern(&name, name_mode, name_case, name_errors)?)
        };
        let value_pattern = |mode: c_uchar| to_pattern(&value, mode, value_case, value_errors);
        let condition = match value_mode {
            XCDE_ANYVALUE => by_name,
            XCDE_TOKEN_EXACT => by_name.value_token(value_pattern(XCDE_EXACT)?),
            XCDE_TOKEN_PREFIX => by_name.value_token(value_pattern(XCDE_PREFIX)?),
            XCDE_TOKEN_SUFFIX => by_name.value_token(value_pattern(XCDE_SUFFIX)?),
            _ => by_name.value(value_pattern(value_mode)?),
        };
        search(console, Dictionary::Attributes, |document| document.find_attributes(&condition))
    })
}

/// The dictionary ranks, in order, of the words that match. Separators, markup and the other tokens
/// never do. XCDE_ERROR needs `errors` above 0 and XCDE_NOCASE; the other modes need `errors` 0.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search_Word_Dictionary(
    pattern: In<c_char>,
    dict_ranks: Out<*mut c_int>,
    n: Out<c_int>,
    mode: c_uchar,
    letter_case: c_uchar,
    errors: c_uint,
    console: ConsolePointer,
) -> c_int {
    dict_ranks.give_array(n, || {
        let pattern = to_pattern(&pattern, mode, letter_case, errors)?;
        search(console, Dictionary::Words, |document| document.find_words(&pattern))
    })
}

/// The dictionary ranks of what `find` finds. The dictionary then counts as searched.
fn search(
    console: ConsolePointer,
    dictionary: Dictionary,
    find: impl FnOnce(&Document) -> xcde_core::Result<Vec<Rank>>,
) -> Result<Vec<c_int>> {
    let console = console.get()?;
    let document = console.document()?;
    let mut dict_ranks = Vec::new();
    for rank in find(document)? {
        let (_, dict_rank) = document.to_dictionary(rank)?;
        dict_ranks.push(from_dict_rank(dict_rank)?);
    }
    console.dictionary(dictionary).was_searched = true;
    Ok(dict_ranks)
}

/// Visits the tokens of a dictionary in the order of their ranks.
pub(super) fn each_token(
    document: &Document,
    dictionary: Dictionary,
    mut visit: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let mut reader = document.reader();
    for dict_rank in 1..=document.dictionary_len(dictionary) {
        let rank = document.from_dictionary(dictionary, DictRank(dict_rank))?;
        visit(reader.token(rank)?)?;
    }
    Ok(())
}
