//! Documents that hold their own history: queries, slices and the time index.

use std::ffi::{c_char, c_int, c_uchar, c_void};

use xcde_core::{Date, TemporalQuery, TimeBox, TimeProfile, TimeWindow};

use crate::additions::{CallbackWriter, XCDE_Cursor_Type, XCDE_Writer_Type, cursor_of};
use crate::advice::advised_error;
use crate::boundary::{Handle, In, Out, Result, call, callback, fail, on_own_thread, string};
use crate::hits::Search;
use crate::registry::ConsolePointer;

/// The first and the last day of three periods, each a string such as "2006-06-01". An open end is an empty string.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct XCDE_Time_Struct_Type {
    /// When it was in force.
    pub XCDE_Valid_From: [c_char; 12],
    pub XCDE_Valid_To: [c_char; 12],
    /// When it could be applied.
    pub XCDE_Efficacy_From: [c_char; 12],
    pub XCDE_Efficacy_To: [c_char; 12],
    /// When the archive held that belief.
    pub XCDE_Transaction_From: [c_char; 12],
    pub XCDE_Transaction_To: [c_char; 12],
}
pub type XCDE_Time_Type = XCDE_Time_Struct_Type;

/// Starts a search for the versions that match a pattern. `profile` is "legislative", "tei", "akn", "clml" or a file. Each of the
/// `count` strings of `window` is "valid=PERIOD", "efficacy=PERIOD", "transaction=PERIOD" or "published=PERIOD", as in
/// "valid=2004..2006-06". A document with a malformed date fails one call of XCDE_Next_Hit, and the others follow it.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search_Temporal(
    pattern: In<c_char>,
    profile: In<c_char>,
    count: c_int,
    window: In<In<c_char>>,
    cursor: Out<Handle<XCDE_Cursor_Type>>,
    console: ConsolePointer,
) -> c_int {
    cursor.give(|| {
        let query = TemporalQuery::new(
            pattern.text()?,
            &TimeProfile::load(profile.path()?)?,
            &parse(count, &window)?,
        )?;
        Ok(cursor_of(Search::in_time(query, console.get()?)?))
    })
}

/// The `n` stretches of time, within the window, at which the last hit of a cursor from XCDE_Search_Temporal matched.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Times(
    times: Out<*mut XCDE_Time_Type>,
    n: Out<c_int>,
    mut cursor: Handle<XCDE_Cursor_Type>,
) -> c_int {
    times.give_array(n, || match &cursor.get()?.times[..] {
        [] => fail("the cursor has given no temporal hit"),
        times => Ok(times.iter().map(to_time).collect()),
    })
}

/// Passes the document as it stood in a window to `writer`, as XCDE_Extract does, in UTF-8. `existed` is set to 0 if
/// nothing of it did, and its root is then empty. The other arguments are as for XCDE_Search_Temporal.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Slice(
    profile: In<c_char>,
    count: c_int,
    window: In<In<c_char>>,
    writer: XCDE_Writer_Type,
    context: *mut c_void,
    existed: Out<c_uchar>,
    console: ConsolePointer,
) -> c_int {
    existed.give(|| {
        let writer = callback(writer)?;
        let profile = TimeProfile::load(profile.path()?)?;
        let take = |bytes: &[u8]| writer(bytes.as_ptr().cast(), bytes.len(), context);
        Ok(console.document()?.slice(&profile, &parse(count, &window)?, CallbackWriter { take })?.into())
    })
}

/// Writes the time index of a document or a collection, which makes searches with this profile quick. `warnings`, which
/// may be null, gets a line for each document of a collection that has a malformed date.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Index_Times(
    profile: In<c_char>,
    warnings: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        let profile = TimeProfile::load(profile.path()?)?;
        let console = console.get()?;
        let only_missing = false;
        let report = on_own_thread(move || console.target.index_times(&profile, only_missing))??;
        if let Some(warnings) = warnings.optional() {
            warnings.set(string(String::from_iter(
                report.failures.iter().map(|error| advised_error(error) + "\n"),
            ))?);
        }
        Ok(())
    })
}

fn parse(count: c_int, limits: &In<In<c_char>>) -> Result<TimeWindow> {
    let mut window = TimeWindow::default();
    for limit in limits.strings(count)? {
        let limit = limit.text()?;
        match limit.split_once('=') {
            Some(("valid", period)) => window.valid = period.parse()?,
            Some(("efficacy", period)) => window.efficacy = period.parse()?,
            Some(("transaction", period)) => window.transaction = period.parse()?,
            Some(("published", period)) => window.published = period.parse()?,
            _ => return fail(format_args!("{limit:?} is not a limit of a window")),
        }
    }
    Ok(window)
}

fn to_time(time: &TimeBox) -> XCDE_Time_Type {
    XCDE_Time_Type {
        XCDE_Valid_From: to_text(time.valid.from()),
        XCDE_Valid_To: to_text(time.valid.to()),
        XCDE_Efficacy_From: to_text(time.efficacy.from()),
        XCDE_Efficacy_To: to_text(time.efficacy.to()),
        XCDE_Transaction_From: to_text(time.transaction.from()),
        XCDE_Transaction_To: to_text(time.transaction.to()),
    }
}

/// The longest date has a sign and ten more characters.
fn to_text(date: Option<Date>) -> [c_char; 12] {
    let text = date.map(|date| date.to_string()).unwrap_or_default();
    std::array::from_fn(|place| text.as_bytes().get(place).map_or(0, |&byte| byte as c_char))
}
