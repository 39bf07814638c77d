//! Evaluating XPath, with the results passed to a callback.

use std::ffi::{c_char, c_int, c_uint, c_void};

use xcde_core::{Document, XPath, XPathOptions, XPathValue};

use crate::additions::XCDE_Writer_Type;
use crate::boundary::{In, Result, SUCCESS, call, callback, fail, number};
use crate::options::Flags;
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
        let flags = Flags::check(flags, XCDE_XPATH_TEXT | XCDE_XPATH_STRICT_NS)?;
        let writer = callback(writer)?;
        let mut options = XPathOptions::default();
        options.strict_namespaces = flags.has(XCDE_XPATH_STRICT_NS);
        if count != 0 {
            for binding in bindings.array(number(count, "count")?)? {
                bind(binding.text()?, &mut options)?;
            }
        }
        let xpath = XPath::new(expression.text()?, &options)?;

        let give = |mut result: Vec<u8>| {
            let size = result.len();
            result.push(b'\0');
            if writer(result.as_ptr().cast(), size, context) != SUCCESS {
                return fail("the callback stopped the evaluation");
            }
            Ok(())
        };
        match &console.get()?.target {
            Target::Document(document) => evaluate(&xpath, document, flags, give)?,
            Target::Collection(collection) => {
                for document in collection.documents()? {
                    evaluate(&xpath, &document?, flags, give)?;
                }
            }
        }
        Ok(())
    })
}

/// Calls `give` with each node that is found, or once with any other value.
fn evaluate(
    xpath: &XPath,
    document: &Document,
    flags: Flags,
    give: impl Fn(Vec<u8>) -> Result<()>,
) -> Result<()> {
    let mut nodes = match document.xpath(xpath)? {
        XPathValue::Nodes(nodes) => nodes,
        mut value => return give(value.string()?.into()),
    };
    for index in 0..nodes.len() {
        if flags.has(XCDE_XPATH_TEXT) {
            give(nodes.text(index)?.into())?;
        } else {
            let mut xml = Vec::new();
            nodes.write_xml(index, &mut xml)?;
            give(xml)?;
        }
    }
    Ok(())
}

fn bind(binding: &str, options: &mut XPathOptions) -> Result<()> {
    let refuse = || fail(format_args!("{binding:?} is not a binding"));
    let Some((name, value)) = binding.split_once('=') else { return refuse() };
    if name == "id" {
        options.id_attributes.push(value.into());
    } else if name == "ref" {
        options.reference_attributes.push(value.into());
    } else if let Some(variable) = name.strip_prefix('$') {
        options.variables.insert(variable.into(), value.into());
    } else if let Some(prefix) = name.strip_prefix("xmlns:") {
        options.namespaces.insert(prefix.into(), value.into());
    } else {
        return refuse();
    }
    Ok(())
}
