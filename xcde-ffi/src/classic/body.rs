//! Reading the body, and the elements around a place in it (calls 29 to 34).

use std::ffi::{c_char, c_int, c_uchar};

use xcde_core::{Codeword, Displacement, Location, Position, Reader};

use super::convert::{codeword_value, from_position, from_rank, to_position};
use crate::boundary::{In, Out, Result, SUCCESS, call, callback, fail, number, string};
use crate::registry::ConsolePointer;
use crate::types::{XCDE_BACKWARD, XCDE_BACKWARD_FORWARD, XCDE_FORWARD, XCDE_IL_Couple_Type};

/// Tells XCDE_Get_Body_TextWindow whether a token counts, by returning 1.
pub type XCDE_Counter_Type =
    Option<extern "C" fn(codeword: c_int, length: c_int, console: ConsolePointer) -> c_int>;

/// The codeword that starts at a position, without its flag bits, and its length in bytes. It is
/// an error where none starts.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_Forward_Codeword(
    position: c_int,
    codeword: Out<c_int>,
    length: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    give_codeword(codeword, length, || console.read(|reader| Ok(reader.codeword_at(to_position(position)?)?)))
}

/// The codeword that ends just before a position. It is an error where none does, as at 0.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_Backward_Codeword(
    position: c_int,
    codeword: Out<c_int>,
    length: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    give_codeword(codeword, length, || {
        console.read(|reader| Ok(reader.codeword_before(to_position(position)?)?))
    })
}

/// The source text around a position. In each direction asked for, it takes tokens until `counter`
/// has returned 1 for `count` of them, or the body ends. The text runs from `back_position` up to but
/// not including `forward_position`. The callback may use this API, on the same console too.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_TextWindow(
    position: c_int,
    text: Out<*mut c_char>,
    count: c_int,
    direction: c_uchar,
    back_position: Out<c_int>,
    forward_position: Out<c_int>,
    counter: XCDE_Counter_Type,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        let text = text.check()?;
        let back_position = back_position.check()?;
        let forward_position = forward_position.check()?;
        let counter = callback(counter)?;
        let count: u32 = number(count, "count")?;
        let reach = match direction {
            XCDE_BACKWARD => Reach { back: count, forward: 0 },
            XCDE_FORWARD => Reach { back: 0, forward: count },
            XCDE_BACKWARD_FORWARD => Reach { back: count, forward: count },
            _ => return fail(format_args!("{direction} is not a direction")),
        };
        // A reader of its own, since the callback will want this thread's.
        let mut reader = console.read(|reader| Ok(reader.document().reader()))?;
        let is_counted = |codeword: Codeword| {
            counter(codeword_value(codeword), codeword.length.into(), console) == SUCCESS
        };
        let window = text_window(&mut reader, to_position(position)?, reach, is_counted)?;
        let start = from_position(window.start)?;
        let end = from_position(window.end)?;
        text.set(string(window.text)?);
        back_position.set(start);
        forward_position.set(end);
        Ok(())
    })
}

/// Sets `flag` to 1 if the position is just after the last codeword, and to 0 if it is before that.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Body_Eof(position: c_int, flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    flag.give(|| {
        let position = to_position(position)?;
        let end = console.read(|reader| Ok(reader.document().end()))?;
        if position > end {
            return fail(format_args!("the position {position} is past the end, {end}"));
        }
        Ok((position == end).into())
    })
}

/// Another name of XCDE_Body_Eof.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_Eof(position: c_int, flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    XCDE_Body_Eof(position, flag, console)
}

/// The global ranks of the names of the elements that enclose a point, outermost first. An element
/// encloses its own tags. It is an error for an index without a tagstruct.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Tagstruct_Tags_Enclosing(
    point: In<XCDE_IL_Couple_Type>,
    ranks: Out<*mut c_int>,
    n: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    ranks.give_array(n, || {
        let point = point.get()?;
        let location = Location {
            position: to_position(point.XCDE_Position)?,
            displacement: Displacement(number(point.XCDE_Offset, "displacement")?),
        };
        let names = console.document()?.enclosing(location)?;
        names.into_iter().map(from_rank).collect()
    })
}

/// Sets `flag` to 1 if the index has a tagstruct, and to 0 if not.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_SettedTagstruct(flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    flag.give(|| Ok(console.document()?.has_tagstruct().into()))
}

/// Another name of XCDE_SettedTagstruct.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Setted_Tagstruct(flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    XCDE_SettedTagstruct(flag, console)
}

/// Another name of XCDE_SettedTagstruct.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Setted_Tagstruct(flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    XCDE_SettedTagstruct(flag, console)
}

#[inline]
fn give_codeword(codeword: Out<c_int>, length: Out<c_int>, read: impl FnOnce() -> Result<Codeword>) -> c_int {
    call(|| {
        let codeword = codeword.check()?;
        let length = length.check()?;
        let found = read()?;
        codeword.set(codeword_value(found));
        length.set(found.length.into());
        Ok(())
    })
}

/// How many counted tokens a text window is to take in on each side of its position.
struct Reach {
    back: u32,
    forward: u32,
}

struct TextWindow {
    start: Position,
    /// Just after its last token.
    end: Position,
    text: String,
}

fn text_window(
    reader: &mut Reader,
    position: Position,
    mut reach: Reach,
    is_counted: impl Fn(Codeword) -> bool,
) -> Result<TextWindow> {
    let body_end = reader.document().end();
    if position != body_end {
        // It is an error if no codeword starts there, even when the window is empty.
        reader.codeword_at(position)?;
    }

    let mut start = position;
    while reach.back > 0 && start > Position(0) {
        let codeword = reader.codeword_before(start)?;
        if is_counted(codeword) {
            reach.back -= 1;
        }
        start.0 -= u64::from(codeword.length);
    }

    // The text is gathered forwards. The tokens before the position have been counted already.
    let mut text = String::new();
    let mut end = start;
    while end < position || (reach.forward > 0 && end < body_end) {
        let codeword = reader.codeword_at(end)?;
        if end >= position && is_counted(codeword) {
            reach.forward -= 1;
        }
        let rank = reader.document().rank_of(codeword)?;
        text += reader.token(rank)?;
        end.0 += u64::from(codeword.length);
    }
    Ok(TextWindow { start, end, text })
}
