//! The readers of XSD and DTD, and all that is done with a schema. The input is OLD, NEW and a document, with a
//! zero byte between them.
#![no_main]

use std::ops::ControlFlow;

use xcde_core::{XmlEvent, XmlSource};
use xcde_schema::{Inclusion, Schema};

fn source(bytes: &[u8]) -> XmlSource<'_> {
    XmlSource::reader(bytes, xcde_fuzz::scratch("input"))
}

fn read(bytes: &[u8]) -> Option<Schema> {
    let is_dtd = bytes.windows(9).any(|window| window == b"<!ELEMENT");
    let schema = if is_dtd { Schema::dtd(source(bytes)) } else { Schema::xsd([source(bytes)]) };
    schema.inspect_err(xcde_fuzz::expect_one_line).ok()
}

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
    _ = source(document).read(&Default::default(), |event, _| {
        let XmlEvent::Start(tag) = event else { return ControlFlow::Continue(()) };
        is_typed = tag.attributes().any(|attribute| attribute.name.ends_with(":type"));
        ControlFlow::Break(())
    });
    is_typed
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(3, |&byte| byte == 0);
    let [first, second, document] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let (Some(first), Some(second)) = (read(first), read(second)) else { return };
    for (old, new) in [(&first, &second), (&second, &first)] {
        let verdicts = (is_valid(old, document), is_valid(new, document));
        if old.is_included_in(new, &Default::default()).unwrap() == Inclusion::Yes {
            assert!(verdicts != (Some(true), Some(false)) || has_typed_root(document), "a wrong yes");
        }
    }
});
