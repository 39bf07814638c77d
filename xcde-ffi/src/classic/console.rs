//! Opening and closing a console, and the files behind it (calls 1 to 17).

use std::ffi::{c_char, c_int, c_uchar};
use std::io::{BufWriter, Write};

use tempfile::NamedTempFile;
use xcde_core::{Collection, Document, FileInfo, IndexFile};

use super::dictionaries::{each_token, expect_used};
use super::to_dictionary;
use crate::boundary::{In, Out, Result, call, fail, number, on_own_thread, path_string};
use crate::registry::{ConsolePointer, Target};

/// Opens the index of `source`, which itself need not exist. It is an error if the console is
/// already initialised. `source` can also be COLLECTION/NAME, or a whole collection, which serves
/// only the searches, XPath, snippets and collection calls at the end of this header.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Init_Console(source: In<c_char>, console: ConsolePointer) -> c_int {
    call(|| {
        let path = source.path()?;
        console.initialize(if path.is_dir() {
            Target::Collection(Collection::open(path)?)
        } else {
            Target::Document(Document::open(path)?)
        })
    })
}

/// Frees everything and removes the temporary files. The console can then be initialised again.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Finalize_Console(console: ConsolePointer) -> c_int {
    call(|| console.finalize())
}

/// Sets `flag` to 1 if the console is initialised and to 0 if it is not. Both are a success.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_ConsoleInitialized(flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    flag.give(|| Ok(console.is_initialized()?.into()))
}

/// Another name of XCDE_ConsoleInitialized.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Console_Initialized(flag: Out<c_uchar>, console: ConsolePointer) -> c_int {
    XCDE_ConsoleInitialized(flag, console)
}

/// The source's size in bytes when it was indexed.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Source_Filesize(size: Out<c_int>, console: ConsolePointer) -> c_int {
    size.give(|| number(console.document()?.info().source_size, "size"))
}

/// The source's path, as given to XCDE_Init_Console.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Source_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| path_string(console.document()?.path()))
}

/// The size in bytes of the .head file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Header_Filesize(size: Out<c_int>, console: ConsolePointer) -> c_int {
    size.give(|| number(file(console, IndexFile::Header)?.size, "size"))
}

/// The path of the .head file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Header_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| path_string(&file(console, IndexFile::Header)?.path))
}

/// The size in bytes of the .body file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_Filesize(size: Out<c_int>, console: ConsolePointer) -> c_int {
    size.give(|| number(file(console, IndexFile::Body)?.size, "size"))
}

/// The path of the .body file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| path_string(&file(console, IndexFile::Body)?.path))
}

/// The size in bytes of the .il file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_IL_Filesize(size: Out<c_int>, console: ConsolePointer) -> c_int {
    size.give(|| number(file(console, IndexFile::Lists)?.size, "size"))
}

/// The path of the .il file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_IL_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| path_string(&file(console, IndexFile::Lists)?.path))
}

/// The size in bytes of a dictionary's .cmp file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Dict_Cmp_Filesize(
    dict: c_uchar,
    size: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    size.give(|| number(file(console, IndexFile::Dictionary(to_dictionary(dict)?))?.size, "size"))
}

/// The path of a dictionary's .cmp file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Dict_Cmp_Filename(
    dict: c_uchar,
    name: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    name.give(|| path_string(&file(console, IndexFile::Dictionary(to_dictionary(dict)?))?.path))
}

/// The size in bytes of the file that XCDE_Get_Dict_Dcmptmp_Filename names.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Dict_Dcmptmp_Filesize(
    dict: c_uchar,
    size: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    size.give(|| with_plain_file(console, dict, |file| number(file.as_file().metadata()?.len(), "size")))
}

/// The path of a private temporary file that holds a dictionary's tokens, each ended by a NUL. It
/// is written when first asked for. It is an error unless the dictionary was decompressed or searched.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Dict_Dcmptmp_Filename(
    dict: c_uchar,
    name: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    name.give(|| with_plain_file(console, dict, |file| path_string(file.path())))
}

/// The size in bytes of the .tagstruct file. It is an error if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Tagstruct_Filesize(size: Out<c_int>, console: ConsolePointer) -> c_int {
    size.give(|| number(file(console, IndexFile::Tagstruct)?.size, "size"))
}

/// The path of the .tagstruct file. It is an error if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Tagstruct_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| path_string(&file(console, IndexFile::Tagstruct)?.path))
}

fn file(console: ConsolePointer, wanted: IndexFile) -> Result<FileInfo> {
    let found = console.document()?.info().files.into_iter().find(|info| info.file == wanted);
    found.map_or_else(|| fail("the index was built without a tagstruct"), Ok)
}

fn with_plain_file<T>(
    console: ConsolePointer,
    dict: c_uchar,
    read: impl FnOnce(&NamedTempFile) -> Result<T>,
) -> Result<T> {
    let console = console.get()?;
    let dictionary = to_dictionary(dict)?;
    let mut state = console.dictionary(dictionary);
    expect_used(&state)?;
    let file = match &mut state.file {
        Some(file) => file,
        none => {
            let mut out = BufWriter::new(on_own_thread(|| NamedTempFile::with_prefix("xcde-dict-"))??);
            each_token(console.document()?, dictionary, |token| Ok(write!(out, "{token}\0")?))?;
            none.insert(out.into_inner().map_err(|error| error.into_error())?)
        }
    };
    read(file)
}
