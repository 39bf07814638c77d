//! What is typed in a search box.

use xcde_core::{BuildOptions, Document, Error, PlainQuery, WordRules};

use crate::support::{build, try_build};

fn typed(text: &str) -> PlainQuery {
    text.parse().unwrap()
}

/// Each term as `mode:text`.
fn terms(text: &str) -> String {
    let mut shown = Vec::new();
    for term in typed(text).terms() {
        let mode = if term.is_phrase() { "Phrase".to_owned() } else { format!("{:?}", term.mode()) };
        shown.push(format!("{mode}:{}", term.text()));
    }
    shown.join("|")
}

/// The text of each hit.
fn matches(document: &Document, text: &str) -> Vec<String> {
    let hits = document.search(&typed(text).compile().unwrap()).unwrap();
    hits.map(|hit| document.concordance(hit.unwrap(), 0).unwrap().text).collect()
}

#[test]
fn quotes_of_any_language_and_stars_are_understood() {
    assert_eq!(
        terms("  bell, \"dear sir\" - „zwei Worte“ «a b"),
        "Exact:bell,|Phrase:dear sir|Phrase:zwei Worte|Phrase:a b"
    );
    assert_eq!(terms("l’anim* *ly, *ell* b*l * \"\""), "Prefix:l’anim|Suffix:ly|Contained:ell|Regex:b.*l");
}

#[test]
fn a_pattern_is_one_term_unless_it_has_an_inner_star() {
    assert_eq!(terms("(B-5*), l'an*ma a*,b*"), "Prefix:B-5|Exact:l|Regex:an.*ma|Prefix:a|Prefix:b");
    let document = build("<a>B-52, then 5 B-17</a>");
    assert_eq!(matches(&document, "b-5*"), ["B-52"]);
}

#[test]
fn words_that_the_rules_split_do_not_use_up_the_proximity() {
    assert_eq!(typed("B-5* *日本 x").proximity(), Some(12));
    let mut options = BuildOptions::default();
    options.rules = WordRules::auto();
    let document = try_build("<a>กรุงเทพมหานคร และ ประเทศไทย</a>", &options).unwrap();
    for text in ["กรุงเทพมหานคร ประเทศไทย", "กรุงเทพมหา* *เทศไทย"]
    {
        assert_eq!(document.count(&typed(text).compile().unwrap()).unwrap(), 1, "{text}");
    }
}

#[test]
fn several_terms_get_a_proximity_with_room_for_their_phrases() {
    assert_eq!(typed("\"a b c\"").proximity(), None);
    assert_eq!(typed("\"a b c\" d").proximity(), Some(12));
    assert_eq!(typed("a b*").proximity(), Some(10));
    assert_eq!(typed("l'anima mia").proximity(), Some(11));
}

#[test]
fn the_compiled_query_ignores_case_and_accents_and_keeps_its_terms_near() {
    let document = build("<a>Città di mare 1 2 3 4 5 6 7 morire amare</a>");
    assert_eq!(matches(&document, "CITTA"), ["Città"]);
    assert_eq!(matches(&document, "M*RE"), ["mare", "morire"]);
    assert_eq!(matches(&document, "«citta di»"), ["Città di"]);
    assert_eq!(matches(&document, "«di citta»"), [""; 0]);
    assert_eq!(matches(&document, "mori* citta"), ["Città di mare 1 2 3 4 5 6 7 morire"]);
    assert_eq!(matches(&document, "amare citta"), [""; 0]);
}

#[test]
fn a_text_with_no_word_has_no_query() {
    let empty = typed(" * - \"\" ");
    assert!(empty.terms().is_empty());
    assert!(matches!(empty.compile(), Err(Error::Query(cause)) if cause == "there is no word to look for"));
}
