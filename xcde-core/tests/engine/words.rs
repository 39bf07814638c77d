//! Words as scholars need them.

use xcde_core::{Mode, Pattern, WordRules};

use crate::support::{Built, build, found, hits, inner, options, snippet, try_build};

/// A paragraph, indexed under rules for TEI that have no readings.
fn tei(text: &str) -> Built {
    let rules = WordRules::parse("%inline hi c sic\n%join lb break=no\n%join pb break=no").unwrap();
    try_build(format!("<p>{text}</p>"), &options(|options| options.rules = rules)).unwrap()
}

/// Every word as it is indexed, in document order.
fn words(built: &Built) -> Vec<String> {
    let mut reader = built.reader();
    let mut words = Vec::new();
    let any_word = Pattern::new(Mode::Prefix, "");
    for rank in built.find_words(&any_word).unwrap() {
        let word = reader.token(rank).unwrap();
        for entry in built.occurrences(rank).unwrap() {
            let number = entry.unwrap().word;
            words.push((number, word.to_owned()));
        }
    }
    words.sort();
    words.into_iter().map(|(_, word)| word).collect()
}

#[test]
fn a_standard_entity_of_an_unread_dtd_is_its_letter() {
    let built = build("<!DOCTYPE a SYSTEM 'dblp.dtd'><a k='&Ouml;'>M&uuml;ller &fjlig;ord</a>");
    assert_eq!(found(&built, "--tag a --withattr k --value Ö --word Müller --word fjord"), ["Müller fjord"]);
    assert_eq!(built.report.warnings, []);
}

#[test]
fn composed_and_decomposed_accents_are_one_word() {
    let built = build("<a>città citta\u{300} citta&#x300; citta</a>");
    assert_eq!(hits(&built, "--word città").len(), 3);
    assert_eq!(hits(&built, "--word citta\u{300}"), hits(&built, "--word città"));
}

#[test]
fn syriac_and_devanagari_words_stay_whole() {
    let text = ["ܡܲܠܟܵܐ", "ܟܬܵܒ݂ܵܐ", "हिन्दी", "क्\u{200d}षत्रिय"];
    let built = build(format!("<a>{}</a>", text.join("܂ ")));
    assert_eq!(built.word_count(), 4);
    for word in text {
        assert_eq!(found(&built, &format!("--word {word}")), [word]);
    }
}

#[test]
fn an_apostrophe_of_either_shape_ends_a_word() {
    let built = build("<a>Banquo’s ghost, l’Elam e la Elam</a>");
    assert_eq!(found(&built, "--word Banquo"), ["Banquo"]);
    assert_eq!(found(&built, "--word \"l'Elam\""), ["l’Elam"]);
}

#[test]
fn a_word_that_the_rules_split_is_found_as_a_phrase() {
    let built = build("<a>16 f, an f-16 over 東京 and 京東</a>");
    assert_eq!(found(&built, "--word f-16"), ["f-16"]);
    assert_eq!(found(&built, "--word 東京"), ["東京"]);
}

#[test]
fn loose_search_finds_the_long_s() {
    let built = build("<a>Deſign ᾠδή</a>");
    assert_eq!(found(&built, "-i --word design"), ["Deſign"]);
    assert_eq!(found(&built, "--word design"), [""; 0]);
    assert_eq!(found(&built, "-i --word ωδη"), ["ᾠδή"]);
    assert_eq!(found(&built, "--word ὨΙΔΉ --xml_nocase"), ["ᾠδή"]);
}

#[test]
fn tei_rules_find_a_split_word_and_show_all_of_it() {
    for written in [
        "ob<sic>s</sic>truction",
        "obs<hi rend=\"i\">tru<c>c</c>tion</hi>",
        "ob\u{ad}struc\u{ad}tion",
        "ob<lb break=\"no\"/>struction",
        "ob-\n  <lb n=\"2\" break=\"no\"/>\n  struction",
        "ob\u{ad} <pb break=\"no\"></pb><lb break=\"no\"/>struc<hi>t</hi>ion",
    ] {
        let built = tei(&format!("an {written} here"));
        assert_eq!(words(&built), ["an", "obstruction", "here"], "{written}");
        let shown = snippet(&built, hits(&built, "--phrase obstruction")[0], 0, false);
        assert_eq!(inner(&shown), format!("<p> ... {written} ... </p>"));
        built.verify().unwrap();
    }
}

#[test]
fn tei_rules_join_nothing_else() {
    for written in [
        "a<lb/>b",
        "a<lb break='yes'/>b",
        "a<note>b</note>",
        "a <hi>b</hi>",
        "a--<lb break='no'/>b",
        "a<lb break='no'/>-b",
        "a<lb break='no'>b</lb>",
        "a<!---->b",
    ] {
        assert_eq!(words(&tei(written)), ["a", "b"], "{written}");
    }
    assert_eq!(words(&build("<p>a<hi>b</hi></p>")), ["a", "b"]);
}

#[test]
fn a_join_drops_one_hyphen_even_where_hyphens_are_letters() {
    let rules = WordRules::parse("%word 45\n%join lb").unwrap();
    let options = options(|options| options.rules = rules);
    let built = try_build("<p>well-known ob-<lb/>struction</p>", &options).unwrap();
    assert_eq!(words(&built), ["well-known", "obstruction"]);
}
