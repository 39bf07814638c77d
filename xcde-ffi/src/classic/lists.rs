//! The inverted lists (calls 26 to 28).

use std::ffi::{c_int, c_uchar};

use xcde_core::{Dictionary, Location};

use super::convert::{from_position, to_rank};
use crate::boundary::{Out, Result, fail, number};
use crate::registry::ConsolePointer;
use crate::types::{XCDE_IL_Couple_Type, XCDE_IL_Triple_Type};

/// The occurrences of a token, in document order. For a tag, entries 2i and 2i+1 are the two ends
/// of one element, and `n` counts entries. An attribute is at the start of its element. Tokens that
/// no search can find have an empty list.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_IL_ListPos(
    rank: c_int,
    list: Out<*mut XCDE_IL_Couple_Type>,
    n: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    list.give_array(n, || {
        let document = console.document()?;
        let rank = to_rank(rank)?;
        let (dictionary, _) = document.to_dictionary(rank)?;
        let mut entries = Vec::new();
        for occurrence in document.occurrences(rank)? {
            let span = occurrence?.span;
            entries.push(couple(span.start)?);
            if dictionary == Dictionary::Tags {
                entries.push(couple(span.end)?);
            }
        }
        Ok(entries)
    })
}

/// The occurrences of a word, with their word numbers. It is an error for a tag or an attribute, and
/// for an index without proximity.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_IL_ListPosProx(
    rank: c_int,
    list: Out<*mut XCDE_IL_Triple_Type>,
    n: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    list.give_array(n, || {
        let document = console.document()?;
        let rank = to_rank(rank)?;
        let (dictionary, _) = document.to_dictionary(rank)?;
        if dictionary != Dictionary::Words {
            return fail("tags and attributes have no proximity");
        }
        if !document.has_proximity() {
            return fail("the index was built without proximity");
        }
        let mut entries = Vec::new();
        for occurrence in document.occurrences(rank)? {
            let occurrence = occurrence?;
            let place = couple(occurrence.span.start)?;
            let word_number = occurrence.word.unwrap_or_default();
            entries.push(XCDE_IL_Triple_Type {
                XCDE_Position: place.XCDE_Position,
                XCDE_Offset: place.XCDE_Offset,
                XCDE_Proximity: number(word_number.0, "word number")?,
            });
        }
        Ok(entries)
    })
}

/// Sets `flag` to 1 if the index has word numbers, and to 0 if not.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_SettedProximity(flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    flag.give(|| Ok(console.document()?.has_proximity().into()))
}

/// Another name of XCDE_SettedProximity.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Setted_Proximity(flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    XCDE_SettedProximity(flag, console)
}

fn couple(location: Location) -> Result<XCDE_IL_Couple_Type> {
    Ok(XCDE_IL_Couple_Type {
        XCDE_Position: from_position(location.position)?,
        XCDE_Offset: number(location.displacement.0, "displacement")?,
    })
}
