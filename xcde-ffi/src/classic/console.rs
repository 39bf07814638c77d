//! Opening and closing a console, and the files behind it (calls 1 to 17).

use std::ffi::{c_char, c_int, c_uchar};
use std::io::{BufWriter, Write};

use tempfile::NamedTempFile;
use xcde_core::{Dictionary, Document, FileInfo, Index, IndexFile};

use super::convert::to_dictionary;
use super::dictionaries::each_token;
use crate::boundary::{In, Out, Result, call, fail, number, on_own_thread, path_string};
use crate::registry::ConsolePointer;

/// Opens the index of `source`, which itself need not exist. It is an error if the console is
/// already initialised. `source` can also be COLLECTION/NAME, or a whole collection, which serves
/// only the searches, XPath, snippets and collection calls at the end of this header.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Init_Console(source: In<c_char>, console: ConsolePointer) -> c_int {
    call(|| console.initialize(Index::open(source.path()?)?))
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
    size.give(|| file_size(console, IndexFile::Header))
}

/// The path of the .head file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Header_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| file_path(console, IndexFile::Header))
}

/// The size in bytes of the .body file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_Filesize(size: Out<c_int>, console: ConsolePointer) -> c_int {
    size.give(|| file_size(console, IndexFile::Body))
}

/// The path of the .body file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Body_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| file_path(console, IndexFile::Body))
}

/// The size in bytes of the .il file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_IL_Filesize(size: Out<c_int>, console: ConsolePointer) -> c_int {
    size.give(|| file_size(console, IndexFile::Lists))
}

/// The path of the .il file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_IL_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| file_path(console, IndexFile::Lists))
}

/// The size in bytes of a dictionary's .cmp file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Dict_Cmp_Filesize(
    dict: c_uchar,
    size: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    size.give(|| file_size(console, IndexFile::Dictionary(to_dictionary(dict)?)))
}

/// The path of a dictionary's .cmp file.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Dict_Cmp_Filename(
    dict: c_uchar,
    name: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    name.give(|| file_path(console, IndexFile::Dictionary(to_dictionary(dict)?)))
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
    size.give(|| file_size(console, IndexFile::Tagstruct))
}

/// The path of the .tagstruct file. It is an error if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Tagstruct_Filename(name: Out<*mut c_char>, console: ConsolePointer) -> c_int {
    name.give(|| file_path(console, IndexFile::Tagstruct))
}

fn file_size(console: ConsolePointer, file: IndexFile) -> Result<c_int> {
    number(file_info(console, file)?.size, "size")
}

fn file_path(console: ConsolePointer, file: IndexFile) -> Result<*mut c_char> {
    path_string(&file_info(console, file)?.path)
}

fn file_info(console: ConsolePointer, file: IndexFile) -> Result<FileInfo> {
    let files = console.document()?.info().files;
    match files.into_iter().find(|info| info.file == file) {
        Some(info) => Ok(info),
        // Of the files that C can ask for, that is the only one that an index may lack.
        None => fail("the index was built without a tagstruct"),
    }
}

/// Lets `read` see the temporary file of a dictionary's tokens, which is written the first time.
fn with_plain_file<T>(
    console: ConsolePointer,
    dict: c_uchar,
    read: impl FnOnce(&NamedTempFile) -> Result<T>,
) -> Result<T> {
    let console = console.get()?;
    let dictionary = to_dictionary(dict)?;
    let mut state = console.dictionary(dictionary);
    state.expect_used()?;
    if let Some(file) = &state.plain_file {
        return read(file);
    }
    let file = write_plain_file(console.document()?, dictionary)?;
    read(state.plain_file.insert(file))
}

fn write_plain_file(document: &Document, dictionary: Dictionary) -> Result<NamedTempFile> {
    let mut file = on_own_thread(|| NamedTempFile::with_prefix("xcde-dict-"))??;
    let mut out = BufWriter::new(&mut file);
    each_token(document, dictionary, |token| Ok(write!(out, "{token}\0")?))?;
    out.flush()?;
    drop(out);
    Ok(file)
}
