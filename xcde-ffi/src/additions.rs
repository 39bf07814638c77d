//! What the 2002 library lacked: messages, building, whole queries, snippets and extraction, all with
//! 64-bit positions.

use std::ffi::{c_char, c_int, c_uchar, c_uint, c_void};
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;

use xcde_core::{
    BuildOptions, Diagnostic, Displacement, Location, Position, Query, SnippetOptions, Span, WordRules,
};

use crate::boundary::{Handle, In, Out, Result, call, fail, last_error, number, on_own_thread, string};
use crate::registry::{Console, ConsolePointer, Target};
use crate::types::*;

type Hits<'a> = Box<dyn Iterator<Item = xcde_core::Result<XCDE_Hit_Type>> + 'a>;

self_cell::self_cell! {
    struct OwnedHits {
        owner: Arc<Console>,
        #[not_covariant]
        dependent: Hits,
    }
}

/// The hits of a search. One thread at a time may use it. It stays valid after its console is finalised.
pub struct XCDE_Cursor_Struct_Type(OwnedHits);
pub type XCDE_Cursor_Type = XCDE_Cursor_Struct_Type;

/// Takes the next bytes of an extraction, or the next result of XCDE_XPath.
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
/// the source; `configuration`, a file of word rules; `encoding`, which overrides the declared one;
/// and `warnings`, which gets them one a line. `flags` is 0 or XCDE_BUILD flags joined by |.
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
        options.output_folder = folder.optional().map(In::path).transpose()?.map(Into::into);
        let source = source.path()?.to_owned();
        give_warnings(warnings, &on_own_thread(move || xcde_core::build(source, &options))??.warnings)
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
    cursor.give(|| search(&query.text()?.parse()?, console))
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
        let arguments =
            arguments.array(number(count, "count")?)?.iter().map(In::text).collect::<Result<Vec<_>>>()?;
        search(&Query::parse(arguments)?, console)
    })
}

/// Gives the next hit in document order and sets `found` to 1, or sets it to 0 when there are no
/// more. After an error in reading the index, the cursor has no more.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Next_Hit(
    hit: Out<XCDE_Hit_Type>,
    found: Out<c_uchar>,
    mut cursor: Handle<XCDE_Cursor_Type>,
) -> c_int {
    found.give(|| {
        let hit = hit.check()?;
        let next = cursor.get()?.0.with_dependent_mut(|_, hits| hits.next()).transpose()?;
        Ok(next.map(|next| hit.set(next)).is_some().into())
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
        expect_flags(flags, XCDE_SNIPPET_MARK)?;
        let mut options = SnippetOptions::default();
        (options.context, options.mark) = (words, flags & XCDE_SNIPPET_MARK != 0);
        let hit = hit.get()?;
        string(console.get()?.document_by_number(hit.XCDE_Document)?.snippet(to_span(hit), &options)?)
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
        let Some(writer) = writer else { return fail("the callback is null") };
        // Threads cannot be started from here (see `on_own_thread`), and the callback must run here.
        let document = console.document()?.with_threads(NonZeroUsize::MIN);
        document
            .extract(Callback(|bytes: &[u8]| writer(bytes.as_ptr().cast(), bytes.len(), context) == 1))?;
        Ok(())
    })
}

struct Callback<F>(F);

impl<F: FnMut(&[u8]) -> bool> Write for Callback<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0(bytes) {
            Ok(bytes.len())
        } else {
            Err(io::Error::other("the callback stopped the extraction"))
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn build_options(
    mut options: BuildOptions,
    configuration: &In<c_char>,
    encoding: &In<c_char>,
    flags: c_uint,
) -> Result<BuildOptions> {
    expect_flags(flags, XCDE_BUILD_NO_PROXIMITY | XCDE_BUILD_NO_TAGSTRUCT | XCDE_BUILD_LOAD_DTD)?;
    options.proximity &= flags & XCDE_BUILD_NO_PROXIMITY == 0;
    options.tagstruct &= flags & XCDE_BUILD_NO_TAGSTRUCT == 0;
    options.load_dtd = flags & XCDE_BUILD_LOAD_DTD != 0;
    options.encoding = encoding.optional().map(In::text).transpose()?.map(Into::into);
    if let Some(path) = configuration.optional() {
        options.rules = WordRules::read(path.path()?)?;
    }
    Ok(options)
}

pub(crate) fn give_warnings(out: Out<*mut c_char>, warnings: &[Diagnostic]) -> Result<()> {
    let lines = || String::from_iter(warnings.iter().map(|warning| format!("{warning}\n")));
    out.optional().map_or(Ok(()), |out| string(lines()).map(|text| out.set(text)))
}

pub(crate) fn expect_flags(flags: c_uint, known: c_uint) -> Result<()> {
    if flags & !known == 0 {
        Ok(())
    } else {
        fail(format_args!("the flags {:#x} are unknown", flags & !known))
    }
}

fn search(query: &Query, console: ConsolePointer) -> Result<Handle<XCDE_Cursor_Type>> {
    let hits = OwnedHits::try_new(console.get()?, |console| {
        xcde_core::Result::<Hits<'_>>::Ok(match &console.target {
            Target::Document(document) => {
                Box::new(document.search(query)?.map(|span| Ok(to_hit(document.number(), span?))))
            }
            Target::Collection(collection) => Box::new(
                collection
                    .search(query)?
                    .map(|hit| hit.map(|(document, span)| to_hit(document.number(), span))),
            ),
        })
    })?;
    Ok(Handle::new(XCDE_Cursor_Struct_Type(hits)))
}

fn to_hit(document: u64, Span { start, end }: Span) -> XCDE_Hit_Type {
    XCDE_Hit_Type {
        XCDE_Start: start.position.0,
        XCDE_Start_Offset: start.displacement.0,
        XCDE_End: end.position.0,
        XCDE_End_Offset: end.displacement.0,
        XCDE_Document: document,
    }
}

fn to_span(hit: &XCDE_Hit_Type) -> Span {
    let location = |position: u64, displacement: u64| Location {
        position: Position(position),
        displacement: Displacement(displacement),
    };
    Span::new(location(hit.XCDE_Start, hit.XCDE_Start_Offset), location(hit.XCDE_End, hit.XCDE_End_Offset))
}
