//! What the 2002 library lacked: messages, building, whole queries, snippets and extraction, all with
//! 64-bit positions.

use std::ffi::{c_char, c_int, c_uchar, c_uint, c_void};
use std::io::{self, Write};
use std::num::NonZeroUsize;

use xcde_core::{BuildOptions, Query, SnippetOptions, TimeBox};

use crate::boundary::{
    Handle, In, Object, Out, Result, SUCCESS, call, callback, last_error, number, on_own_thread, string,
};
use crate::hits::{Search, to_span};
use crate::options::{Flags, build_options, give_warnings};
use crate::registry::ConsolePointer;
use crate::types::{XCDE_Hit_Type, XCDE_SNIPPET_MARK};

/// The hits of a search. One thread at a time may use it. It stays valid after its console is finalised.
pub struct XCDE_Cursor_Struct_Type {
    search: Search,
    /// That of the last hit, if hits are ranked.
    pub(crate) score: Option<f64>,
    /// Those of the last hit, if the query is temporal.
    pub(crate) times: Vec<TimeBox>,
}
pub type XCDE_Cursor_Type = XCDE_Cursor_Struct_Type;

impl Object for XCDE_Cursor_Type {
    const NAME: &str = "cursor";
}

/// Takes the next bytes of an extraction or a slice, or the next result of XCDE_XPath.
/// It returns 1 to go on, and anything else to stop with an error.
pub type XCDE_Writer_Type =
    Option<extern "C" fn(bytes: *const c_char, size: usize, context: *mut c_void) -> c_int>;

/// The cause of the last error on this thread, in one line, or an empty string if it has had none.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Last_Error(message: Out<*mut c_char>) -> c_int {
    message.give(|| string(&*last_error()))
}

/// The version of the library, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Version(version: Out<*mut c_char>) -> c_int {
    version.give(|| string(xcde_core::VERSION))
}

/// Builds the index of an XML file. These may be null: `folder`, where the index goes if not beside
/// the source; `configuration`, a file of word rules or else the name of a built-in set, such as
/// "auto", in place of "plain"; `encoding`, which overrides the declared one; and `warnings`, which
/// gets them one a line. `flags` is 0 or XCDE_BUILD flags joined by |.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Build(
    source: In<c_char>,
    folder: In<c_char>,
    configuration: In<c_char>,
    encoding: In<c_char>,
    flags: c_uint,
    warnings: Out<*mut c_char>,
) -> c_int {
    call(|| {
        let mut options = build_options(BuildOptions::default(), &configuration, &encoding, flags)?;
        if !folder.is_null() {
            options.output_folder = Some(folder.path()?.to_owned());
        }
        let source = source.path()?.to_owned();
        let report = on_own_thread(move || xcde_core::build(source, &options))??;
        give_warnings(warnings, &report.warnings, &report.notices)
    })
}

/// Starts a search in the language of the xcde_search command, with the quoting of a POSIX shell:
/// "--tag p --phrase 'dear sir' -i". Release the cursor with XCDE_Close_Cursor.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search(
    query: In<c_char>,
    cursor: Out<Handle<XCDE_Cursor_Type>>,
    console: ConsolePointer,
) -> c_int {
    cursor.give(|| {
        let query: Query = query.text()?.parse()?;
        open_cursor(&query, console)
    })
}

/// Like XCDE_Search, with the query already split into `count` arguments. Nothing needs quoting, so
/// use this for text that comes from users.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Search_Arguments(
    count: c_int,
    arguments: In<In<c_char>>,
    cursor: Out<Handle<XCDE_Cursor_Type>>,
    console: ConsolePointer,
) -> c_int {
    cursor.give(|| {
        let arguments = arguments.array(number(count, "count")?)?;
        let texts = arguments.iter().map(In::text).collect::<Result<Vec<_>>>()?;
        open_cursor(&Query::parse(texts)?, console)
    })
}

/// Gives the next hit, in document order unless they are ranked, and sets `found` to 1, or sets it to 0 when there are no
/// more. After an error in reading the index, the cursor has no more.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Next_Hit(
    hit: Out<XCDE_Hit_Type>,
    found: Out<c_uchar>,
    mut cursor: Handle<XCDE_Cursor_Type>,
) -> c_int {
    found.give(|| {
        let hit = hit.check()?;
        let cursor = cursor.get()?;
        let Some(next) = cursor.search.next_hit()? else { return Ok(false.into()) };
        cursor.score = next.score;
        cursor.times = next.times;
        hit.set(next.hit);
        Ok(true.into())
    })
}

/// Releases a cursor, which must not be used again.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Close_Cursor(cursor: Handle<XCDE_Cursor_Type>) -> c_int {
    call(|| cursor.close())
}

/// A range with `words` more words on each side, as the well-formed document that xcde_view prints.
/// `flags` is 0 or XCDE_SNIPPET_MARK. It is an error for an index without a tagstruct.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Snippet(
    hit: In<XCDE_Hit_Type>,
    words: u64,
    flags: c_uint,
    snippet: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    snippet.give(|| {
        let flags = Flags::check(flags, XCDE_SNIPPET_MARK)?;
        let mut options = SnippetOptions::default();
        options.context = words;
        options.mark = flags.has(XCDE_SNIPPET_MARK);
        let hit = hit.get()?;
        let document = console.get()?.document_by_number(hit.XCDE_Document)?;
        string(document.snippet(to_span(hit), &options)?)
    })
}

/// Passes the source's own bytes to `writer`, piece by piece and on this thread, with `context`, which
/// may be null. After an error, what was passed is incomplete.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Extract(
    writer: XCDE_Writer_Type,
    context: *mut c_void,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        let writer = callback(writer)?;
        // Threads cannot be started from here (see `on_own_thread`), and the callback must run here.
        let document = console.document()?.with_threads(NonZeroUsize::MIN);
        let take = |bytes: &[u8]| writer(bytes.as_ptr().cast(), bytes.len(), context);
        document.extract(CallbackWriter { take })?;
        Ok(())
    })
}

/// Hands each write to a C callback, and fails if that does not want to go on.
pub(crate) struct CallbackWriter<F> {
    pub(crate) take: F,
}

impl<F: FnMut(&[u8]) -> c_int> Write for CallbackWriter<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.take)(bytes) != SUCCESS {
            return Err(io::Error::other("the callback stopped the extraction"));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn open_cursor(query: &Query, console: ConsolePointer) -> Result<Handle<XCDE_Cursor_Type>> {
    Ok(cursor_of(Search::start(query, console.get()?)?))
}

pub(crate) fn cursor_of(search: Search) -> Handle<XCDE_Cursor_Type> {
    Handle::new(XCDE_Cursor_Struct_Type { search, score: None, times: Vec::new() })
}
