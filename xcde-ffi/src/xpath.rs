//! Evaluating XPath, with the results passed to a callback.

use std::ffi::{c_char, c_int, c_uint, c_void};

use xcde_core::{Document, Index, Row, XPath, XPathAtom, XPathBatch, XPathOptions};

use crate::additions::XCDE_Writer_Type;
use crate::boundary::{In, Result, SUCCESS, call, callback, fail, number};
use crate::options::Flags;
use crate::registry::ConsolePointer;
use crate::types::{XCDE_XPATH_KEEP_SPACE, XCDE_XPATH_STRICT_NS, XCDE_XPATH_TEXT};

/// Evaluates an XPath expression on the document, or on each one of a collection in turn. It calls
/// `writer` once for each node, with its XML, or with the string of each other value; the bytes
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
        let mut xpath = XPath::new(expression.text()?, &options(count, &bindings, flags)?)?;
        let give = |mut result: Vec<u8>| {
            let size = result.len();
            result.push(b'\0');
            if writer(result.as_ptr().cast(), size, context) != SUCCESS {
                return fail("the callback stopped the evaluation");
            }
            Ok(())
        };
        each_document(&mut xpath, console, |xpath, document| evaluate(xpath, document, flags, give))
    })
}

/// Takes one row of a table: `count` cells, each a string, or null if it has no value. They last until it returns.
/// It returns 1 to go on, and anything else to stop with an error.
pub type XCDE_Row_Writer_Type =
    Option<extern "C" fn(cells: *const *const c_char, count: c_int, context: *mut c_void) -> c_int>;

/// Calls `writer` with a row for each node of `rows`. Its cells are the values of the `column_count` expressions in
/// `columns`, whose context is that node. Several values are joined by " | ", and white space is normalised unless
/// `flags` has XCDE_XPATH_KEEP_SPACE. The other arguments are as for XCDE_XPath.
#[unsafe(no_mangle)]
pub extern "C" fn XCDE_XPath_Rows(
    rows: In<c_char>,
    column_count: c_int,
    columns: In<In<c_char>>,
    count: c_int,
    bindings: In<In<c_char>>,
    flags: c_uint,
    writer: XCDE_Row_Writer_Type,
    context: *mut c_void,
    console: ConsolePointer,
) -> c_int {
    call(|| {
        let flags = Flags::check(flags, XCDE_XPATH_STRICT_NS | XCDE_XPATH_KEEP_SPACE)?;
        let writer = callback(writer)?;
        let expressions = columns.array(number(column_count, "count of columns")?)?;
        let names = Vec::from_iter((1..=expressions.len()).map(|number| format!("column {number}")));
        let named =
            names.iter().zip(expressions).map(|(name, expression)| Ok((name.as_str(), expression.text()?)));
        let mut table = XPath::table(
            rows.text()?,
            &named.collect::<Result<Vec<_>>>()?,
            &options(count, &bindings, flags)?,
        )?;
        each_document(&mut table, console, |table, document| {
            for row in document.xpath_rows(table)? {
                let row = row?;
                let texts = Vec::from_iter(row.texts(Row::JOINER).into_iter().map(|text| text + "\0"));
                let pointer = |(text, cell): (&String, &Vec<XPathAtom>)| {
                    if cell.is_empty() { std::ptr::null() } else { text.as_ptr().cast() }
                };
                let cells: Vec<*const c_char> = texts.iter().zip(&row.cells).map(pointer).collect();
                if writer(cells.as_ptr(), number(cells.len(), "count of columns")?, context) != SUCCESS {
                    return fail("the callback stopped the evaluation");
                }
            }
            Ok(())
        })
    })
}

/// In a collection, a prefix that one document declares holds for those that do not.
fn each_document(
    xpath: &mut XPath,
    console: ConsolePointer,
    visit: impl Fn(&XPath, &Document) -> Result<()>,
) -> Result<()> {
    match &console.get()?.target {
        Index::Document(document) => visit(xpath, document),
        Index::Collection(collection) => {
            for document in collection.documents()? {
                if !xpath.has_unbound_prefixes() {
                    break;
                }
                xpath.learn_prefixes(&document?)?;
            }
            collection.documents()?.try_for_each(|document| visit(xpath, &document?))
        }
    }
}

/// Calls `give` with each node or other value.
fn evaluate(
    xpath: &XPath,
    document: &Document,
    flags: Flags,
    give: impl Fn(Vec<u8>) -> Result<()>,
) -> Result<()> {
    let mut results = document.xpath_results(xpath)?;
    while let Some(batch) = results.next_batch()? {
        match batch {
            XPathBatch::Atoms(atoms) => atoms.iter().try_for_each(|atom| give(atom.to_string().into()))?,
            XPathBatch::Nodes(nodes) => {
                for index in 0..nodes.len() {
                    let mut bytes = Vec::new();
                    if flags.has(XCDE_XPATH_TEXT) {
                        bytes = nodes.text(index)?.into()
                    } else {
                        nodes.write_xml(index, &mut bytes)?
                    }
                    give(bytes)?;
                }
            }
        }
    }
    Ok(())
}

fn options(count: c_int, bindings: &In<In<c_char>>, flags: Flags) -> Result<XPathOptions> {
    let mut options = XPathOptions::default();
    options.strict_namespaces = flags.has(XCDE_XPATH_STRICT_NS);
    options.keep_space = flags.has(XCDE_XPATH_KEEP_SPACE);
    for binding in bindings.strings(count)? {
        bind(binding.text()?, &mut options)?;
    }
    Ok(options)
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
