//! Encodings, XML and the DTD. What follows a `@@@` is the external entity `x`.
#![no_main]

use xcde_core::{BuildOptions, Error, WordRules};

const ENTITY_MARK: &[u8] = b"@@@";
/// Rules under which words run through tags.
const JOINING_RULES: &str = "%inline a hi\n%join b\n%word 45";

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut options = BuildOptions::default();
    let mut source = data;
    if let Some(mark) = data.windows(ENTITY_MARK.len()).position(|bytes| bytes == ENTITY_MARK) {
        source = &data[..mark];
        let entity = &data[mark + ENTITY_MARK.len()..];
        std::fs::write(xcde_fuzz::scratch("x"), entity).unwrap();
        options.load_dtd = true;
    }
    // The length chooses the rules, so that any XML file can be a seed as it is.
    if data.len() % 2 == 1 {
        options.rules = WordRules::parse(JOINING_RULES).unwrap();
    }
    match xcde_fuzz::build("doc.xml", source, &options) {
        Ok(document) => xcde_fuzz::check(&document, source),
        Err(error @ Error::Xml(_)) => xcde_fuzz::expect_one_line(&error),
        Err(error) => panic!("{error}"),
    }
});
