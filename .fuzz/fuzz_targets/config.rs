//! The configuration file, and building with whatever parses.
#![no_main]

use xcde_core::{BuildOptions, WordRules};

const SOURCE: &str = "<a>l'è <b>t</b>-\r\n<c k='v'/> e\u{ad}&#13;東\u{300}<![CDATA[x]]></a>";

libfuzzer_sys::fuzz_target!(|text: &str| {
    match WordRules::parse(text) {
        Ok(rules) => {
            let mut options = BuildOptions::default();
            options.rules = rules;
            let document = xcde_fuzz::build("doc.xml", SOURCE.as_bytes(), &options).unwrap();
            assert_eq!(document.word_rules(), &options.rules);
            xcde_fuzz::check(&document, SOURCE.as_bytes());
        }
        Err(error) => xcde_fuzz::expect_one_line(&error),
    }
});
