//! XPath.

use std::ffi::{c_char, c_int, c_uint, c_void};

use xcde_core::{Document, XPath, XPathOptions, XPathValue};

use crate::additions::{XCDE_Writer_Type, expect_flags};
use crate::boundary::{In, Result, call, fail, number};
use crate::registry::{ConsolePointer, Target};
use crate::types::{XCDE_XPATH_STRICT_NS, XCDE_XPATH_TEXT};

/// Evaluates an XPath 1.0 expression on the document, or on each one of a collection in turn. It calls
/// `writer` once for each node, with its XML, or once with the string of any other value; the bytes
/// end with a NUL that `size` does not count. Each of the `count` strings in `bindings` (which may be
/// null if there are none) is "$NAME=VALUE", "xmlns:PREFIX=URI", "id=ATTRIBUTE" or "ref=ATTRIBUTE".
/// `flags` is 0 or XCDE_XPATH flags joined by |.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_XPath(
    expression: In<c_char>,
    count: c_int,
    bindings: In<In<c_char>>,
    flags: c_uint,
    writer: XCDE_Writer_Type,
    context: *mut c_void,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        expect_flags(flags, XCDE_XPATH_TEXT | XCDE_XPATH_STRICT_NS)?;
        let Some(writer) = writer else { return fail("the callback is null") };
        let mut options = XPathOptions::default();
        options.strict_namespaces = flags & XCDE_XPATH_STRICT_NS != 0;
        if count != 0 {
            bindings
                .array(number(count, "count")?)?
                .iter()
                .try_for_each(|binding| bind(binding.text()?, &mut options))?;
        }
        let xpath = XPath::new(expression.text()?, &options)?;
        let give = |mut bytes: Vec<u8>| {
            bytes.push(0);
            if writer(bytes.as_ptr().cast(), bytes.len() - 1, context) == 1 {
                Ok(())
            } else {
                fail("the callback stopped the evaluation")
            }
        };
        let answer = |document: &Document| match document.xpath(&xpath)? {
            XPathValue::Nodes(mut nodes) if flags & XCDE_XPATH_TEXT != 0 => {
                (0..nodes.len()).try_for_each(|index| give(nodes.text(index)?.into()))
            }
            XPathValue::Nodes(mut nodes) => (0..nodes.len()).try_for_each(|index| {
                let mut xml = Vec::new();
                nodes.write_xml(index, &mut xml)?;
                give(xml)
            }),
            mut value => give(value.string()?.into()),
        };
        match &console.get()?.target {
            Target::Document(document) => answer(document),
            Target::Collection(collection) => {
                collection.documents()?.try_for_each(|document| answer(&document?))
            }
        }
    })
}

fn bind(binding: &str, options: &mut XPathOptions) -> Result<()> {
    let (name, value) = binding.split_once('=').unwrap_or_default();
    match (name, name.strip_prefix('$'), name.strip_prefix("xmlns:")) {
        ("id", ..) => options.id_attributes.push(value.into()),
        ("ref", ..) => options.reference_attributes.push(value.into()),
        (_, Some(variable), _) => _ = options.variables.insert(variable.into(), value.into()),
        (.., Some(prefix)) => _ = options.namespaces.insert(prefix.into(), value.into()),
        _ => return fail(format_args!("{binding:?} is not a binding")),
    }
    Ok(())
}
