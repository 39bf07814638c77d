//! Collections: changing them, and getting from one to its documents.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::null_mut;

use xcde_core::{CollectionWriter, Index};

use crate::boundary::{In, Out, call, number, on_own_thread, path_string, string};
use crate::options::{build_options, give_warnings};
use crate::registry::ConsolePointer;

/// Adds `count` XML files to a collection, creating it if need be. Each of `sources` takes the name at
/// the same index of `names`, replacing any document that has it. If one fails, nothing changes. The
/// other arguments are as in XCDE_Build; the word rules default to the collection's.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Collection_Add(
    collection: In<c_char>,
    count: c_int,
    sources: In<In<c_char>>,
    names: In<In<c_char>>,
    configuration: In<c_char>,
    encoding: In<c_char>,
    flags: c_uint,
    warnings: Out<*mut c_char>,
) -> c_int {
    call(|| {
        let count = number(count, "count")?;
        let mut named_sources = Vec::new();
        for (name, source) in names.array(count)?.iter().zip(sources.array(count)?) {
            named_sources.push((name.path()?.to_owned(), source.path()?.to_owned()));
        }
        let mut writer = CollectionWriter::open_or_create(collection.path()?)?;
        let options = build_options(writer.build_options(), &configuration, &encoding, flags)?;
        let report = on_own_thread(move || {
            let mut report = writer.add(named_sources, &options)?;
            // Without a commit, nothing changes.
            if let Some(failure) = report.failures.drain(..).chain(report.tolerated.drain(..)).next() {
                return Err(failure);
            }
            writer.commit()?;
            Ok(report)
        })??;
        give_warnings(warnings, &report.warnings, &report.notices)
    })
}

/// Removes a document from a collection. It is an error if none has the name.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Collection_Remove(collection: In<c_char>, name: In<c_char>) -> c_int {
    call(|| {
        let mut writer = CollectionWriter::open(collection.path()?)?;
        writer.remove(name.path()?)?;
        on_own_thread(|| writer.commit())??;
        Ok(())
    })
}

/// Copies `count` other collections or indexed documents into a collection, creating it if need be. Their documents
/// replace those of the same name. If one fails, nothing changes. `warnings` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Collection_Merge(
    collection: In<c_char>,
    count: c_int,
    others: In<In<c_char>>,
    warnings: Out<*mut c_char>,
) -> c_int {
    call(|| {
        let others = others.paths(count)?;
        let mut writer = CollectionWriter::open_or_create(collection.path()?)?;
        let notices = on_own_thread(move || {
            for other in others {
                writer.merge(other)?;
            }
            let notices = writer.take_notices();
            writer.commit()?;
            Ok::<_, xcde_core::Error>(notices)
        })??;
        give_warnings(warnings, &[], &notices)
    })
}

/// Rewrites a collection as one segment, freeing the space of its removed documents.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Collection_Compact(collection: In<c_char>) -> c_int {
    call(|| {
        let mut writer = CollectionWriter::open(collection.path()?)?;
        on_own_thread(move || {
            writer.compact()?;
            writer.commit()
        })??;
        Ok(())
    })
}

/// The names of the `n` documents of a collection, in order. They are in one block, each ended by a NUL.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Document_Names(
    names: Out<*mut c_char>,
    n: Out<c_int>,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        let names = names.check()?;
        let n = n.check()?;
        let console = console.get()?;
        let mut all = Vec::new();
        for document in console.collection()?.documents()? {
            all.push(document?.name().as_os_str().as_encoded_bytes().to_vec());
        }
        let count = number(all.len(), "count")?;
        // The NUL that ends the string ends the last name.
        let block = if all.is_empty() { null_mut() } else { string(all.join(&b'\0'))? };
        names.set(block);
        n.set(count);
        Ok(())
    })
}

/// The name of the document that a hit's XCDE_Document stands for.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Get_Document_Name(
    document: u64,
    name: Out<*mut c_char>,
    console: ConsolePointer,
) -> c_int {
    name.give(|| {
        let document = console.get()?.document_by_number(document)?;
        path_string(document.name())
    })
}

/// Initialises `member` on one document of the collection that `console` has open, as it stood then.
/// Every function works on it. Finalise the two in any order.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Init_Member_Console(
    name: In<c_char>,
    member: ConsolePointer,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        let document = console.get()?.collection()?.document(name.path()?)?;
        member.initialize(Index::Document(document))
    })
}
