//! The configuration file, and building with whatever parses.
#![no_main]

use xcde_core::{BuildOptions, WordRules};

/// A little of all that rules bear on: an apostrophe, tags within words, hyphens, line ends, accents, and
/// elements that touch, nest and have text in attributes.
const SOURCE: &str = "<!DOCTYPE a><a xmlns='n'>l'è <b>t</b>-\r\n<c k='v'/> e\u{ad}&#13;東\u{300}<![CDATA[x]]> \
                      p<d><e>q/r</e> <f>s<d><e/><f k='t u' l='w'>ก</f></d></f></d><e>y</e><f>z</f><!---->o</a>";

fn build_with(rules: WordRules) {
    assert_eq!(WordRules::parse(&rules.to_string()).unwrap(), rules);
    let mut options = BuildOptions::default();
    options.rules = rules;
    let document = xcde_fuzz::build("doc.xml", SOURCE.as_bytes(), &options).unwrap();
    assert_eq!(document.word_rules(), &options.rules);
    xcde_fuzz::check(&document, SOURCE.as_bytes());
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    match WordRules::parse(text) {
        Ok(rules) => build_with(rules),
        Err(error) => xcde_fuzz::expect_one_line(&error),
    }
});
