//! Folding, letters that are declared the same, split patterns and unspaced scripts, in both formats. The
//! indexes in `tests/formats/1-letters` were made by release 0.1.0, and hold their own sources.

use std::path::Path;

use rand::Rng;
use rand::seq::IndexedRandom;
use xcde_core::{
    AttributeCondition, Dictionary, Document, Error, Mode, Pattern, Query, Rank, TemporalQuery, TimeProfile,
    TimeWindow, WordRules, XPath, XPathValue,
};

use crate::generate::{Random, random};
use crate::support::{Built, build, extract, found, options, try_build};

/// A stored index of format 1, and one of format 2 from the same source.
fn both_formats(name: &str) -> (Document, Built) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/formats/1-letters");
    let old = Document::open(folder.join(name)).unwrap();
    let new = build(extract(&old));
    assert_eq!([old.info().format_version, new.info().format_version], [1, 2]);
    old.verify().unwrap();
    new.verify().unwrap();
    (old, new)
}

#[track_caller]
fn assert_finds(cases: &[(&str, &[&str])]) {
    let (old, new) = both_formats("examples.xml");
    for document in [&old, &*new] {
        let format = document.info().format_version;
        for &(query, expected) in cases {
            assert_eq!(found(document, query), expected, "{query} in format {format}");
            assert_eq!(document.count(&query.parse().unwrap()).unwrap(), expected.len() as u64, "{query}");
        }
    }
}

#[test]
fn strokes_ligatures_and_letter_forms_are_ignored_with_accents() {
    assert_finds(&[
        ("--word Lodz -i", &["Łódź"]),
        ("--word Lodz --xml_noaccent", &["Łódź"]),
        ("--word lodz --xml_noaccent", &[]),
        ("--word Lódź --xml_nocase", &[]),
        ("--phrase 'soren caesar oeuvre dakovo IŞIK qalat' -i", &["Søren Cæsar œuvre Đakovo ışık Qalʿat"]),
        ("--word þordur -i", &["Þórður"]),
        ("--word --xml_prefix ca -i", &["Cæsar"]),
        ("--word --xml_suffix esar -i", &["Cæsar"]),
        ("--word --xml_contained ala -i", &["Qalʿat"]),
        ("--word --xml_regexp 'sor.n' -i", &["Søren"]),
        ("--word --xml_error 1 lods -i", &["Łódź"]),
        ("--word كتاب -i", &["كتـــاب"]),
        ("--word الله -i", &["ٱلله"]),
        ("--word مصطفي -i", &["مصطفى"]),
        ("--word --xml_prefix מלך -i", &["מלכים"]),
    ]);
}

#[test]
fn marks_that_are_parts_of_letters_always_count() {
    assert_finds(&[
        ("--word काम -i", &["काम"]),
        ("--word कम -i", &["कम"]),
        ("--word --xml_regexp 'क.म' -i", &["काम", "कौम"]),
        ("--word カラス -i", &["カラス"]),
        ("--word ガラス -i", &["ガラス"]),
        ("--word МОЙ -i", &["мой"]),
        ("--word --xml_prefix мои -i", &["мои"]),
        ("--word ไม่ -i", &[]),
    ]);
}

#[test]
fn a_query_can_declare_letters_the_same() {
    assert_finds(&[
        ("--word upon", &[]),
        ("--word upon --same-letters uv", &["vpon"]),
        ("--same-letters uv --word Upon", &["Vpon"]),
        ("--word UPON --same-letters UV -i", &["Vpon", "vpon"]),
        ("--phrase 'heavens upon joy' --same-letters uv,ij", &["heauens, vpon ioy"]),
        ("--word wpon --same-letters uv --same-letters wu", &["vpon"]),
        ("--word --xml_suffix vens --same-letters uv", &["heauens"]),
        ("--word --xml_regexp 'heav.*' --same-letters uv", &["heauens"]),
        ("--word --xml_error 1 heaven --same-letters uv", &["heauens"]),
        ("--word oevvre --same-letters uv -i", &["œuvre"]),
    ]);
}

#[test]
fn letters_that_cannot_be_the_same_are_refused() {
    let many = format!("--word a --same-letters {}", "ab".repeat(101));
    for (query, cause) in [
        ("--word a --same-letters", "needs letters such as `uv,ij`"),
        ("--word a --same-letters -i", "needs letters such as `uv,ij`"),
        ("--word a --same-letters u,v", "at least two"),
        ("--word a --same-letters æe -i", "`æ` counts as `ae`"),
        (&many, "the limit is 200"),
    ] {
        let message = query.parse::<Query>().unwrap_err().to_string();
        assert!(message.contains(cause), "{query}: {message}");
    }
}

#[test]
fn a_pattern_matches_across_the_words_that_the_rules_cut_it_into() {
    assert_finds(&[
        ("--word --xml_prefix B-5", &["B-52"]),
        ("--word --xml_suffix lan-B", &["Plan B"]),
        ("--word --xml_contained 'ok 5 d'", &["took 5 days"]),
        ("--word --xml_contained 日本", &["日本"]),
        ("--word --xml_prefix 本の", &["本の"]),
        ("--word --xml_contained ' 5'", &["52", "5"]),
        ("--word --xml_contained ' 2'", &[]),
        ("--word --xml_prefix 5-", &["5"]),
        ("--word --xml_suffix \u{93e}म", &["काम"]),
        ("--word --xml_contained ,", &[]),
    ]);
}

#[test]
fn a_pattern_of_several_words_needs_proximity() {
    let document = try_build("<a>B-52</a>", &options(|options| options.proximity = false)).unwrap();
    assert_eq!(found(&document, "--word --xml_contained ' 5'"), ["52"]);
    let refusal = document.count(&"--word --xml_prefix B-5".parse().unwrap()).unwrap_err();
    assert!(matches!(refusal, Error::NoProximity { .. }), "{refusal}");
}

#[test]
fn a_word_is_found_inside_an_unspaced_run() {
    const CAT: &str = "แมวกินปลาในครัว";
    assert_finds(&[
        ("--word ปลา", &[CAT]),
        ("--word แมว -i", &[CAT]),
        ("--word --xml_prefix ปล", &[CAT]),
        ("--word --xml_suffix ลา", &[CAT]),
        ("--word ปลา,", &[CAT]),
        ("--word ไม้", &["ไม้ใหญ่"]),
        ("--word ไม", &[]),
        ("--word ินปลา", &[]),
        ("--word นำ -i", &["นำทาง"]),
        ("--word 'ใหญ่ น'", &[]),
        ("--phrase 'ครัว ไม้'", &["แมวกินปลาในครัว ไม้ใหญ่"]),
        ("--phrase 'ปลา ไม้'", &[]),
        ("--phrase 'ครัว ใหญ่'", &[]),
        ("--phrase 'ครัว ไม้ นำ'", &[]),
        ("--word ກິນ", &["ຂ້ອຍກິນເຂົ້າ"]),
        ("--word បាយ", &["ខ្ញុំញ៉ាំបាយ"]),
        ("--word စာ", &["ကျွန်တော်စာဖတ်တယ်"]),
    ]);
}

#[test]
fn rules_that_cut_unspaced_runs_find_the_word_alone() {
    let rules = WordRules::parse("%unicode\n%unspaced\n%no-lone-marks").unwrap();
    let document = try_build("<a>แมวกินปลา काम</a>", &options(|options| options.rules = rules)).unwrap();
    assert_eq!(found(&document, "--word ปลา"), ["ปลา"]);
    assert_eq!(found(&document, "--word --xml_prefix แมวก"), ["แมวกิ"]);
    assert_eq!(found(&document, "--word --xml_suffix ิน"), ["กิน"]);
    assert_eq!(found(&document, "--word --xml_suffix \u{93e}म"), ["काम"]);
    assert!(found(&document, "--word แมวก").is_empty());
}

#[test]
fn xpath_and_temporal_keywords_read_letters_as_searches_do() {
    let (old, new) = both_formats("examples.xml");
    let profile = TimeProfile::parse(include_str!("../../conf/time-tei.toml")).unwrap();
    for (test, expected) in [
        ("ft:contains(., 'lodz soren')", 1),
        ("ft:contains(., 'ปลา แมว')", 1),
        ("ft:contains(., 'ไม')", 0),
        ("ft:phrase(., 'ครัว ไม้')", 1),
        ("ft:phrase(., 'ปลา ไม้')", 0),
    ] {
        let path = format!("//p[{test}]");
        let counting: XPath = format!("count({path})").parse().unwrap();
        let temporal = TemporalQuery::new(&path, &profile, &TimeWindow::default()).unwrap();
        for document in [&old, &*new] {
            let XPathValue::Number(count) = document.xpath(&counting).unwrap() else { panic!("{path}") };
            assert_eq!(count as usize, expected, "{path}");
            assert_eq!(document.temporal_search(&temporal).unwrap().len(), expected, "{path}");
        }
    }
}

/// What the letters of `random.xml` are without accents, where that is something else.
const BARE: [(&str, &str); 18] = [
    ("ł", "l"),
    ("Ł", "L"),
    ("ø", "o"),
    ("Ø", "O"),
    ("æ", "ae"),
    ("Æ", "AE"),
    ("œ", "oe"),
    ("é", "e"),
    ("É", "E"),
    ("ó", "o"),
    ("ı", "i"),
    ("άᾳ", "α"),
    ("ё", "е"),
    ("ى", "ي"),
    ("ٱأ", "ا"),
    ("ʿ", ""),
    ("\u{640}", ""),
    ("\u{64e}", ""),
];

/// Groups that share no letter, however they are folded. The key of `ι` is empty, as is that of a vowel sign.
const GROUPS: [&str; 6] = ["uv", "ij", "ao", "ιηυ", "\u{93e}\u{940}", "ий"];

/// A pattern, with a slow and obvious way to test it.
#[derive(Debug)]
struct Sought {
    mode: Mode,
    text: String,
    ignores_case: bool,
    ignores_accents: bool,
    groups: Vec<&'static str>,
}

impl Sought {
    /// Cut from one of some texts, so that it is likely to match.
    fn random(random: &mut Random, texts: &[&str]) -> Self {
        let modes = [Mode::Exact, Mode::Prefix, Mode::Suffix, Mode::Contained, Mode::Errors(1), Mode::Regex];
        let mode = *modes.choose(random).unwrap();
        let letters: Vec<char> = texts.choose(random).unwrap().chars().collect();
        let cut = random.random_range(0..letters.len());
        let kept = match mode {
            Mode::Prefix | Mode::Regex => &letters[..=cut],
            Mode::Suffix | Mode::Contained => &letters[cut..],
            _ => &letters[..],
        };
        let group_count = random.random_range(0..3);
        Self {
            mode,
            text: kept.iter().collect(),
            ignores_case: random.random_bool(0.6) || mode == Mode::Errors(1),
            ignores_accents: random.random_bool(0.6),
            groups: GROUPS.choose_multiple(random, group_count).copied().collect(),
        }
    }

    fn pattern(&self) -> Pattern {
        let text = if self.mode == Mode::Regex { format!("{}.*", self.text) } else { self.text.clone() };
        let mut pattern =
            Pattern::new(self.mode, text).ignore_case(self.ignores_case).ignore_accents(self.ignores_accents);
        for group in &self.groups {
            pattern = pattern.same_letters(group);
        }
        pattern
    }

    fn fold(&self, text: &str) -> String {
        let mut text = text.to_owned();
        if self.ignores_accents {
            for (letters, bare) in BARE {
                text = text.replace(|c| letters.contains(c), bare);
            }
        }
        if self.ignores_case {
            text = text.to_lowercase().replace('ß', "ss").replace('ᾳ', "αι");
        }
        for group in &self.groups {
            let smalls = (*group).to_owned();
            for letters in [smalls.to_uppercase(), smalls] {
                let first = letters.chars().next().unwrap();
                text = text.replace(|c| letters.contains(c), &first.to_string());
            }
        }
        text
    }

    fn matches(&self, token: &str) -> bool {
        let wanted = self.fold(&self.text);
        let token = self.fold(token);
        match self.mode {
            Mode::Exact => token == wanted,
            Mode::Prefix | Mode::Regex => token.starts_with(&wanted),
            Mode::Suffix => token.ends_with(&wanted),
            Mode::Contained => token.contains(&wanted),
            _ => strsim::levenshtein(&token, &wanted) <= 1,
        }
    }
}

/// The searchable tokens of a dictionary, in the order of their ranks.
fn tokens_of(document: &Document, dictionary: Dictionary) -> Vec<(Rank, String)> {
    let mut reader = document.reader();
    let mut tokens = Vec::new();
    for rank in (0..document.token_count()).map(Rank) {
        let (holder, _) = document.to_dictionary(rank).unwrap();
        if holder == dictionary && document.is_searchable(rank).unwrap() {
            tokens.push((rank, reader.token(rank).unwrap().to_owned()));
        }
    }
    tokens
}

#[test]
fn word_look_ups_agree_with_a_scan_of_the_dictionary() {
    let (old, new) = both_formats("random.xml");
    for document in [&old, &*new] {
        let words = tokens_of(document, Dictionary::Words);
        let texts: Vec<&str> = words.iter().map(|(_, word)| word.as_str()).collect();
        for seed in 0..400 {
            let sought = Sought::random(&mut random(seed), &texts);
            let matching = words.iter().filter(|(_, word)| sought.matches(word));
            let expected: Vec<Rank> = matching.map(|&(rank, _)| rank).collect();
            assert_eq!(document.find_words(&sought.pattern()).unwrap(), expected, "{sought:?}");
        }
    }
}

#[test]
fn attribute_look_ups_agree_with_a_scan_of_the_dictionary() {
    let (old, new) = both_formats("random.xml");
    for document in [&old, &*new] {
        let attributes = tokens_of(document, Dictionary::Attributes);
        let mut names = Vec::new();
        let mut values = Vec::new();
        for (_, attribute) in &attributes {
            let (name, quoted) = attribute.split_once('=').unwrap();
            names.push(name);
            values.push(quoted.trim_matches('"'));
        }
        for seed in 0..600 {
            let mut random = random(seed);
            let name = Sought::random(&mut random, &names);
            let value = Sought::random(&mut random, &values);
            let mut expected = Vec::new();
            for (index, &(rank, _)) in attributes.iter().enumerate() {
                if name.matches(names[index]) && value.matches(values[index]) {
                    expected.push(rank);
                }
            }
            let condition = AttributeCondition::named(name.pattern()).value(value.pattern());
            assert_eq!(document.find_attributes(&condition).unwrap(), expected, "{name:?} {value:?}");
        }
    }
}

#[test]
fn a_look_up_with_too_many_spellings_to_leap_between_finds_them_all() {
    // Each spelling is followed by a word that is none, so each takes a leap.
    let mut text = String::new();
    for number in 0..1024 {
        let spelling = format!("{number:010b}").replace('0', "u").replace('1', "v");
        text += &format!("{spelling} {spelling}x ");
    }
    let document = build(format!("<a>{text}</a>"));
    assert_eq!(found(&document, "--word uuuuuvvvvv --same-letters uv").len(), 1024);
}
