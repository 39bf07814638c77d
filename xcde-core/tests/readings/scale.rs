//! Documents with thousands of places in one word or one phrase. Listing their readings would never end.

use crate::generate::build_options;
use crate::support::{Built, extract, snippet, try_build};

const MANY: usize = 3000;
/// The most words that a phrase may have.
const LONGEST_PHRASE: usize = 1000;

fn build(content: &str) -> Built {
    let source = format!("<doc>first {content} last</doc>");
    let built = try_build(&source, &build_options(true)).unwrap();
    assert!(extract(&built) == source.as_bytes());
    built.verify().unwrap();
    built
}

/// The number of hits. The first and the last must also be fit to show.
#[track_caller]
fn count(built: &Built, query: &str) -> usize {
    let query = query.parse().unwrap();
    let hits: Vec<_> = built.search(&query).unwrap().detailed().map(Result::unwrap).collect();
    assert_eq!(built.count(&query).unwrap(), hits.len() as u64);
    for hit in hits.first().into_iter().chain(hits.last()) {
        assert!(!built.hit_concordance(hit, 2).unwrap().text.is_empty());
        assert!(snippet(built, hit.span, 2, true).contains("<xml_hit>"));
    }
    hits.len()
}

/// The concordance line of the first hit.
fn line(built: &Built, query: &str) -> String {
    let hit = built.search(&query.parse().unwrap()).unwrap().detailed().next().unwrap().unwrap();
    let line = built.hit_concordance(&hit, 1).unwrap();
    format!("{}[{}]{}", line.left, line.text, line.right)
}

fn numbered(each: impl Fn(usize) -> String) -> String {
    (0..MANY).map(each).collect()
}

#[test]
fn one_place_has_thousands_of_readings() {
    let built = build(&format!("<choice>{}</choice>", numbered(|i| format!("<rdg>w{i} same</rdg>"))));
    for i in [0, 1, MANY / 2, MANY - 1] {
        assert_eq!(count(&built, &format!("--phrase 'first w{i} same last'")), 1);
    }
    assert_eq!(line(&built, "--word w1500"), "first [w1500] same");
    assert_eq!(count(&built, "--word same"), 1);
    assert_eq!(count(&built, "--word --xml_prefix w"), 1);
    assert_eq!(count(&built, "--phrase 'same w1'"), 0);
    assert_eq!(count(&built, "--proximity 3 --word first --word last"), 1);
    assert_eq!(count(&built, "--proximity 2 --word first --word last"), 0);
    assert_eq!(count(&built, "--proximity 9 --word w1 --word w2"), 0);
}

#[test]
fn one_place_inside_a_word_has_thousands_of_readings() {
    let built = build(&format!("a<choice>{}</choice>b", numbered(|i| format!("<rdg>{i}</rdg>"))));
    for i in [0, 1, 63, 64, 65, MANY / 2, MANY - 1] {
        assert_eq!(count(&built, &format!("--phrase 'first a{i}b last'")), 1, "{i}");
    }
    assert_eq!(count(&built, "--word --xml_suffix b"), 1);
    assert_eq!(count(&built, "--word ab"), 0);
}

/// A word has at most 64 pieces, so only its start and the text around it are certain.
#[test]
fn one_word_has_thousands_of_places() {
    for place in ["<choice><sic>a</sic><corr>b</corr></choice>", "<old>a</old>b", "a<ex>b</ex>"] {
        let built = build(&format!("x{} next", place.repeat(MANY)));
        assert_eq!(count(&built, "--word --xml_prefix x"), 1, "{place}");
        assert_eq!(count(&built, "--word --xml_regexp 'x(aaa|aba).*'"), 1, "{place}");
        assert_eq!(count(&built, "--phrase 'next last'"), 1, "{place}");
        assert_eq!(count(&built, "--phrase 'first next'"), 0, "{place}");
    }
}

#[test]
fn a_word_of_sixty_four_pieces_is_whole() {
    let built = build(&"<choice><sic>a</sic><corr>b</corr></choice>".repeat(64));
    for letter in ["a", "b"] {
        assert_eq!(count(&built, &format!("--phrase 'first {} last'", letter.repeat(64))), 1);
    }
}

#[test]
fn a_long_phrase_takes_any_reading_at_each_of_its_places() {
    let built = build(&"<choice><sic>a</sic><corr>b</corr><rdg>a</rdg></choice> ".repeat(MANY));
    let mixed = "a b b a ".repeat(LONGEST_PHRASE / 4 - 1);
    assert_eq!(count(&built, &format!("--phrase 'first {mixed}'")), 1);
    assert_eq!(count(&built, &format!("--phrase 'first {mixed} last'")), 0);
    // This one is tried from every place, at a cost of its length each time.
    assert_eq!(count(&built, &format!("--phrase '{} last'", "a b b a ".repeat(10))), 1);
    assert_eq!(count(&built, "--phrase 'a b a'"), MANY - 2);
}

#[test]
fn a_phrase_passes_thousands_of_optional_words() {
    let built = build(&"<old>a</old> ".repeat(MANY));
    assert_eq!(line(&built, "--phrase 'first last'"), "[first last]");
    assert_eq!(count(&built, "--phrase 'first a a a last'"), 1);
    assert_eq!(count(&built, "--word a"), MANY);
    assert_eq!(count(&built, "--phrase 'a a'"), MANY - 1);
    assert_eq!(count(&built, "--phrase 'a a first'"), 0);
    assert_eq!(count(&built, "--proximity 1 --word first --word last"), 1);
}

#[test]
fn a_word_and_a_phrase_pass_thousands_of_asides() {
    let asides = "<note>a b</note>".repeat(MANY);
    let built = build(&format!("lan{asides}tern {asides}"));
    assert_eq!(line(&built, "--phrase 'first lantern last'"), "[first lantern last]");
    assert_eq!(count(&built, "--phrase 'a b'"), 2 * MANY);
    assert_eq!(count(&built, "--phrase 'b a'"), 0);
    assert_eq!(count(&built, "--proximity 2 --word first --word last"), 1);
}

#[test]
fn thousands_of_loose_gaps_give_runs_of_up_to_six_parts() {
    for gap in ["<lb/>", "<!---->", "|", "-\n"] {
        let built = build(&format!("{}end", numbered(|i| format!("w{i}x{gap}"))));
        for start in [0, 60, 63, MANY / 2, MANY - 8] {
            let run = |length: usize| String::from_iter((start..start + length).map(|i| format!("w{i}x")));
            for length in 1..=6 {
                let phrase = format!("--phrase '{} w{}x'", run(length), start + length);
                assert_eq!(count(&built, &phrase), 1, "{gap} {phrase}");
            }
        }
        assert_eq!(count(&built, "--phrase 'end last'"), 1);
    }
}

#[test]
fn places_and_asides_nest_thousands_deep() {
    let asides = build(&format!("{}{}", numbered(|i| format!("<note>a{i} ")), " b</note>".repeat(MANY)));
    assert_eq!(count(&asides, "--phrase 'first last'"), 1);
    assert_eq!(count(&asides, "--phrase 'a1500 b'"), 1);
    assert_eq!(count(&asides, "--phrase 'a1500 a1501'"), 0);
    assert_eq!(count(&asides, "--word b"), MANY);

    let opening = numbered(|i| format!("<choice><corr>a{i}</corr><sic>"));
    let places = build(&format!("{opening}core{}", "</sic></choice>".repeat(MANY)));
    for word in ["a0", "a1", "a1500", "core"] {
        assert_eq!(line(&places, &format!("--phrase 'first {word} last'")), format!("[first {word} last]"));
    }
    assert_eq!(count(&places, "--phrase 'a1 a2'"), 0);
    assert_eq!(count(&places, "--word --xml_regexp 'a[0-9]+'"), 1);

    let optional = build(&format!("{}{}", numbered(|i| format!("<old>a{i} ")), "</old>".repeat(MANY)));
    assert_eq!(count(&optional, "--phrase 'first a0 a1 last'"), 1);
    assert_eq!(count(&optional, "--phrase 'a1500 last'"), 1);
    assert_eq!(count(&optional, "--phrase 'first a1'"), 0);
}

#[test]
fn one_huge_aside_lies_inside_a_word() {
    let built = build(&format!("lan<note>{}</note>tern", "a b c ".repeat(100_000)));
    assert_eq!(line(&built, "--word lantern"), "first [lantern] last");
    assert_eq!(count(&built, "--phrase 'first lantern last'"), 1);
    assert_eq!(count(&built, "--phrase 'c a'"), 99_999);
    assert_eq!(count(&built, "--phrase 'c last'"), 0);
    assert_eq!(count(&built, "--proximity 2 --word first --word last"), 1);
}
