//! The dictionaries: their sizes and searching them (calls 18 to 25).

use std::ffi::{c_char, c_int, c_uchar, c_uint};

use xcde_core::{AttributeCondition, DictRank, Dictionary, Document, Mode, Pattern, Rank};

use super::{rank_in, to_dictionary, to_level};
use crate::boundary::{In, Out, Result, call, fail, number};
use crate::registry::{ConsolePointer, DictionaryState};
use crate::types::*;

/// Inflates and checks a whole dictionary. No search needs this first. It is an error to call it
/// twice for one dictionary.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Decompress_Dictionary(dict: c_uchar, console: ConsolePointer) -> c_int {
    call(|| {
        let console = console.get()?;
        let dictionary = to_dictionary(dict)?;
        let mut state = console.dictionary(dictionary);
        if state.decompressed {
            return fail("the dictionary is already decompressed");
        }
        each_token(console.document()?, dictionary, |_| Ok(()))?;
        state.decompressed = true;
        Ok(())
    })
}

/// Has nothing to do, since dictionaries load on demand. It is an error unless the dictionary was
/// decompressed or searched.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Load_Dictionary(dict: c_uchar, console: ConsolePointer) -> c_int {
    call(|| expect_used(&console.get()?.dictionary(to_dictionary(dict)?)))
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
        let document = &console.document()?;
        number(document.level_len(to_dictionary(dict)?, to_level(document, level)?), "count")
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
        let document = &console.document()?;
        Ok(document.codeword_of(rank_in(document, dict, dict_rank)?)?.length.into())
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
        Ok(found.first().copied().unwrap_or(0))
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
        let condition = match name_mode {
            XCDE_ANYVALUE if value_mode == XCDE_ANYVALUE => {
                return fail("the name and the value cannot both be XCDE_ANYVALUE");
            }
            XCDE_ANYVALUE => AttributeCondition::any(),
            _ => AttributeCondition::named(to_pattern(&name, name_mode, name_case, name_errors)?),
        };
        let value = |mode: c_uchar| to_pattern(&value, mode, value_case, value_errors);
        let condition = match value_mode {
            XCDE_ANYVALUE => condition,
            XCDE_TOKEN_EXACT => condition.value_token(value(XCDE_EXACT)?),
            XCDE_TOKEN_PREFIX => condition.value_token(value(XCDE_PREFIX)?),
            XCDE_TOKEN_SUFFIX => condition.value_token(value(XCDE_SUFFIX)?),
            _ => condition.value(value(value_mode)?),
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

fn to_pattern(text: &In<c_char>, mode: c_uchar, letter_case: c_uchar, errors: c_uint) -> Result<Pattern> {
    let mode = match (mode, errors) {
        (XCDE_ERROR, 1..) if letter_case == XCDE_NOCASE => Mode::Errors(errors),
        (XCDE_ERROR, _) => return fail("XCDE_ERROR needs at least one error and XCDE_NOCASE"),
        (_, 1..) => return fail("only XCDE_ERROR takes a number of errors"),
        (XCDE_EXACT, _) => Mode::Exact,
        (XCDE_PREFIX, _) => Mode::Prefix,
        (XCDE_SUFFIX, _) => Mode::Suffix,
        (XCDE_CONTAINED, _) => Mode::Contained,
        (XCDE_REGEX, _) => Mode::Regex,
        _ => return fail(format_args!("{mode} is not a mode for this pattern")),
    };
    if !matches!(letter_case, XCDE_CASE | XCDE_NOCASE) {
        return fail(format_args!("{letter_case} is not XCDE_CASE or XCDE_NOCASE"));
    }
    Ok(Pattern::new(mode, text.text()?).ignore_case(letter_case == XCDE_NOCASE))
}

fn search(
    console: ConsolePointer,
    dictionary: Dictionary,
    find: impl FnOnce(&Document) -> xcde_core::Result<Vec<Rank>>,
) -> Result<Vec<c_int>> {
    let console = console.get()?;
    let dict_rank = |rank: Rank| number(console.document()?.to_dictionary(rank)?.1.0, "dictionary rank");
    let found = find(console.document()?)?.into_iter().map(dict_rank).collect::<Result<_>>()?;
    console.dictionary(dictionary).searched = true;
    Ok(found)
}

pub(super) fn expect_used(state: &DictionaryState) -> Result<()> {
    if state.decompressed || state.searched {
        Ok(())
    } else {
        fail("the dictionary was neither decompressed nor searched")
    }
}

pub(super) fn each_token(
    document: &Document,
    dictionary: Dictionary,
    mut visit: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let mut reader = document.reader();
    (1..=document.dictionary_len(dictionary))
        .try_for_each(|rank| visit(reader.token(document.from_dictionary(dictionary, DictRank(rank))?)?))
}
