//! The readers of XSD and DTD, and all that is done with a schema. The input is two schemas and a
//! document, with a zero byte between them.
#![no_main]

use std::ops::ControlFlow;

use xcde_core::{XmlEvent, XmlSource};
use xcde_schema::{Inclusion, InclusionOptions, Schema};

/// A schema that holds this is read as a DTD, and any other as an XSD.
const DTD_MARK: &[u8] = b"<!ELEMENT";

fn source(bytes: &[u8]) -> XmlSource<'_> {
    XmlSource::reader(bytes, xcde_fuzz::scratch("input"))
}

fn read(bytes: &[u8]) -> Option<Schema> {
    let is_dtd = bytes.windows(DTD_MARK.len()).any(|window| window == DTD_MARK);
    let schema = if is_dtd { Schema::dtd(source(bytes)) } else { Schema::xsd([source(bytes)]) };
    if let Err(error) = &schema {
        xcde_fuzz::expect_one_line(error);
    }
    schema.ok()
}

/// `None` if the validation could not be finished.
fn is_valid(schema: &Schema, document: &[u8]) -> Option<bool> {
    let violations = schema.validate(source(document), &Default::default(), |violation| {
        xcde_fuzz::expect_one_line(&violation);
        ControlFlow::Continue(())
    });
    Some(violations.ok()? == 0)
}

/// Inclusion does not speak of a root that has a type in place of a declaration, or of a document that amends its DTD.
fn is_out_of_scope(document: &[u8]) -> bool {
    let mut is_so = false;
    // Only the first tag matters, so the rest may be anything.
    _ = source(document).read(&Default::default(), |event, _| {
        is_so = match event {
            XmlEvent::Doctype(_) => true,
            XmlEvent::Start(tag) => tag.attributes().any(|attribute| attribute.name.ends_with(":type")),
            _ => return ControlFlow::Continue(()),
        };
        ControlFlow::Break(())
    });
    is_so
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(3, |&byte| byte == 0);
    let first = read(parts.next().unwrap_or_default());
    let second = read(parts.next().unwrap_or_default());
    let document = parts.next().unwrap_or_default();
    let (Some(first), Some(second)) = (first, second) else { return };
    // If one schema is said to be included in the other, no document is valid against it alone.
    for (old, new, all) in [(&first, &second, false), (&second, &first, true)] {
        let mut options = InclusionOptions::default();
        options.all = all;
        let verdicts = (is_valid(old, document), is_valid(new, document));
        if old.differences(new, &options).is_ok_and(|found| found.answer() == Inclusion::Yes) {
            assert!(verdicts != (Some(true), Some(false)) || is_out_of_scope(document), "a wrong yes");
        }
    }
});
