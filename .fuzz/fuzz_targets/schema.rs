//! The readers of XSD and DTD, and all that is done with a schema. The input is two schemas and a
//! document, with a zero byte between them.
#![no_main]

use std::ops::ControlFlow;

use xcde_core::{XmlEvent, XmlSource};
use xcde_schema::{Inclusion, Schema};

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

/// Such a root needs no declaration, and inclusion speaks only of those that have one.
fn has_typed_root(document: &[u8]) -> bool {
    let mut is_typed = false;
    // Only the first tag matters, so the rest may be anything.
    _ = source(document).read(&Default::default(), |event, _| {
        let XmlEvent::Start(tag) = event else { return ControlFlow::Continue(()) };
        is_typed = tag.attributes().any(|attribute| attribute.name.ends_with(":type"));
        ControlFlow::Break(())
    });
    is_typed
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(3, |&byte| byte == 0);
    let first = read(parts.next().unwrap_or_default());
    let second = read(parts.next().unwrap_or_default());
    let document = parts.next().unwrap_or_default();
    let (Some(first), Some(second)) = (first, second) else { return };
    // If one schema is said to be included in the other, no document is valid against it alone.
    for (old, new) in [(&first, &second), (&second, &first)] {
        let verdicts = (is_valid(old, document), is_valid(new, document));
        if old.is_included_in(new, &Default::default()).unwrap() == Inclusion::Yes {
            assert!(verdicts != (Some(true), Some(false)) || has_typed_root(document), "a wrong yes");
        }
    }
});
