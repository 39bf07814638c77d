//! Validation against a DTD or an XML Schema.

use std::ffi::{c_char, c_int, c_uchar, c_uint, c_void};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use xcde_core::{Document, XmlOptions, XmlSource};
use xcde_schema::{Schema, Violation};

use crate::advice::advised;
use crate::boundary::{Handle, In, Object, Out, Result, SUCCESS, call, fail, on_own_thread};
use crate::options::Flags;
use crate::types::{XCDE_BUILD_LOAD_DTD, XCDE_BUILD_XINCLUDE};

/// A compiled schema. Any number of threads may use it at once.
pub struct XCDE_Schema_Struct_Type {
    schema: Arc<Schema>,
}
pub type XCDE_Schema_Type = XCDE_Schema_Struct_Type;

impl Object for XCDE_Schema_Type {
    const NAME: &str = "schema";
}

/// Takes one way in which a document is invalid: its place, the path of its element, and what was expected. The strings
/// last until it returns. It returns 1 to go on, and anything else to stop with an error.
pub type XCDE_Violation_Writer_Type = Option<
    extern "C" fn(
        file: *const c_char,
        line: u64,
        column: u64,
        element: *const c_char,
        message: *const c_char,
        context: *mut c_void,
    ) -> c_int,
>;

/// Compiles a DTD, if there is one file and its name ends in .dtd, or else an XML Schema. Files after the first supply
/// the namespaces that it imports. Release it with XCDE_Free_Schema.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Read_Schema(
    count: c_int,
    files: In<In<c_char>>,
    schema: Out<Handle<XCDE_Schema_Type>>,
) -> c_int {
    schema.give(|| {
        let mut imports = files.paths(count)?;
        if imports.is_empty() {
            return fail("a schema needs a file");
        }
        let main = imports.remove(0);
        let schema = on_own_thread(move || Schema::with_imports(XmlSource::file(main), &imports))??;
        Ok(Handle::new(XCDE_Schema_Struct_Type { schema: Arc::new(schema) }))
    })
}

/// Releases a schema, which must not be used again.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Free_Schema(schema: Handle<XCDE_Schema_Type>) -> c_int {
    call(|| schema.close())
}

/// Sets `valid` to 1 or 0 for an XML file or, if there is no such file, for the indexed document of that path. With a null
/// `schema` the document's own DTD or XSDs are read, from any local file. `flags` may have XCDE_BUILD_LOAD_DTD and
/// XCDE_BUILD_XINCLUDE. Then `writer`, which may be null, gets the first `limit` violations. A document that is not
/// well-formed is an error.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_Validate(
    source: In<c_char>,
    schema: In<XCDE_Schema_Type>,
    flags: c_uint,
    limit: u64,
    writer: XCDE_Violation_Writer_Type,
    context: *mut c_void,
    valid: Out<c_uchar>,
) -> c_int {
    valid.give(|| {
        let flags = Flags::check(flags, XCDE_BUILD_LOAD_DTD | XCDE_BUILD_XINCLUDE)?;
        let mut options = XmlOptions::default();
        options.load_dtd = flags.has(XCDE_BUILD_LOAD_DTD);
        options.xinclude = flags.has(XCDE_BUILD_XINCLUDE);
        let path = source.path()?.to_owned();
        let schema = if schema.is_null() { None } else { Some(schema.get()?.schema.clone()) };
        let wanted = if writer.is_some() { usize::try_from(limit).unwrap_or(usize::MAX) } else { 0 };
        let found = on_own_thread(move || violations(&path, schema.as_deref(), &options, wanted))??;
        for violation in found.iter().take(wanted) {
            give(violation, writer, context)?;
        }
        Ok(found.is_empty().into())
    })
}

/// There is at least one if the document is invalid.
fn violations(
    path: &Path,
    schema: Option<&Schema>,
    options: &XmlOptions,
    wanted: usize,
) -> xcde_schema::Result<Vec<Violation>> {
    let document = if path.exists() { None } else { Some(Document::open(path)?) };
    let source = document.as_ref().map_or_else(|| XmlSource::file(path), XmlSource::document);
    let mut found = Vec::new();
    let keep = |violation: Violation| {
        found.push(violation);
        if found.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    match schema {
        Some(schema) => schema.validate(source, options, keep)?,
        None => xcde_schema::OwnSchemas::default().validate(source, options, keep)?,
    };
    Ok(found)
}

fn give(violation: &Violation, writer: XCDE_Violation_Writer_Type, context: *mut c_void) -> Result<()> {
    let Some(writer) = writer else { return Ok(()) };
    let place = &violation.diagnostic;
    let message = advised(&place.message, place.remedy);
    let texts =
        [place.path.as_os_str().as_encoded_bytes(), violation.element_path.as_bytes(), message.as_bytes()];
    let [file, element, message] = texts.map(|text| [text, b"\0"].concat());
    if writer(
        file.as_ptr().cast(),
        place.line,
        place.column,
        element.as_ptr().cast(),
        message.as_ptr().cast(),
        context,
    ) != SUCCESS
    {
        return fail("the callback stopped the validation");
    }
    Ok(())
}
