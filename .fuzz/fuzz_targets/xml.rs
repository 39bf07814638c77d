//! Encodings, XML and the DTD. What follows a `@@@` is the external entity `x`.
#![no_main]

use xcde_core::{BuildOptions, Error, WordRules};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut options = BuildOptions::default();
    let mut source = data;
    if let Some(at) = data.windows(3).position(|bytes| bytes == b"@@@") {
        std::fs::write(xcde_fuzz::scratch("x"), &data[at + 3..]).unwrap();
        (source, options.load_dtd) = (&data[..at], true);
    }
    if data.len() % 2 == 1 {
        options.rules = WordRules::parse("%inline a hi\n%join b\n%word 45").unwrap();
    }
    match xcde_fuzz::build("doc.xml", source, &options) {
        Ok(document) => xcde_fuzz::check(&document, source),
        Err(error @ Error::Xml(_)) => xcde_fuzz::expect_one_line(&error),
        Err(error) => panic!("{error}"),
    }
});
