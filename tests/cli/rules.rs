//! Choosing word rules, and the sets that are built in.

use crate::support::Folder;

/// What `info` says after a label.
#[track_caller]
fn described(folder: &Folder, path: &str, label: &str) -> String {
    let text = folder.ok(&format!("xcde info {path}"));
    let value = text.lines().find_map(|line| line.trim_start().strip_prefix(label));
    value.unwrap_or_else(|| panic!("no {label} in {text}")).trim().to_owned()
}

/// The name of the built-in set, or `custom`.
#[track_caller]
fn rules_of(folder: &Folder, path: &str) -> String {
    let json = folder.ok(&format!("xcde info {path} --format json"));
    let info: serde_json::Value = serde_json::from_str(&json).unwrap();
    info["options"]["built_in_rules"].as_str().unwrap_or("custom").to_owned()
}

fn with_a_source() -> Folder {
    let folder = Folder::new();
    folder.write("a.xml", "<TEI><p>l'anima <hi>W</hi>inter</p></TEI>");
    folder
}

#[test]
fn every_listed_set_prints_as_a_file_that_gives_the_same_rules() {
    let folder = with_a_source();
    let list = folder.ok("xcde rules");
    let names: Vec<&str> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names.join(" "), "auto plain tei ets jats xhtml docbook osis alto page proiel akn uslm");
    for name in names {
        let text = folder.ok(&format!("xcde rules {name}"));
        assert!(text.starts_with("# "), "{text}");
        folder.write("printed.conf", text);
        folder.ok("xcde build a.xml -c printed.conf");
        assert_eq!(rules_of(&folder, "a.xml"), name);
    }
}

#[test]
fn a_file_hides_the_set_of_its_name_and_a_folder_does_not() {
    let folder = with_a_source();
    folder.write("tei/b.xml", "<b/>");
    folder.ok("xcde build a.xml -c tei");
    assert_eq!(described(&folder, "a.xml", "Word rules"), "tei");
    folder.write("jats", "%word 39");
    folder.ok("xcde build a.xml -c jats");
    assert_eq!(described(&folder, "a.xml", "Word rules"), "custom (see --format json)");
}

#[test]
fn an_unknown_name_is_answered_with_the_known_ones() {
    let folder = with_a_source();
    folder.fails("xcde build a.xml -c TEl", "the built-in rules are auto, plain, tei, ");
    folder.fails("xcde rules TEl", "auto, plain, tei, ");
}

#[test]
fn new_indexes_get_auto_except_from_the_classic_command() {
    for (line, path, expected) in [
        ("xcde build a.xml", "a.xml", "auto"),
        ("xcde search --build a.xml --word Winter", "a.xml", "auto"),
        ("xcde collection add shelf a.xml", "shelf", "auto"),
        ("xcde_build a.xml", "a.xml", "plain"),
        ("xcde_build a.xml -c auto", "a.xml", "auto"),
    ] {
        let folder = with_a_source();
        folder.ok(line);
        assert_eq!(rules_of(&folder, path), expected, "{line}");
    }
}

#[test]
fn an_index_or_collection_keeps_its_rules_until_others_are_named() {
    let folder = with_a_source();
    folder.ok("xcde build a.xml -o out -c plain");
    folder.ok("xcde build a.xml -c jats");
    folder.ok("xcde collection add shelf a.xml -c plain");
    folder.write("a.xml", "<TEI>changed</TEI>");
    folder.write("b.xml", "<TEI>new</TEI>");
    folder.ok("xcde build a.xml b.xml -o out");
    folder.ok("xcde search --build a.xml --word changed");
    folder.ok("xcde collection add shelf b.xml");
    let paths = ["out/a.xml", "out/b.xml", "a.xml", "shelf"];
    assert_eq!(paths.map(|path| rules_of(&folder, path)), ["plain", "auto", "jats", "plain"]);

    folder.ok("xcde build a.xml -o out -c auto");
    assert_eq!(rules_of(&folder, "out/a.xml"), "auto");
    folder.ok("xcde_build a.xml -o out");
    assert_eq!(rules_of(&folder, "out/a.xml"), "plain");
}

#[test]
fn the_file_in_the_current_folder_yields_only_to_the_flag() {
    let folder = with_a_source();
    folder.ok("xcde build a.xml");
    folder.write("xcde_build.conf", "%word 39");
    folder.ok("xcde build a.xml");
    assert_eq!(rules_of(&folder, "a.xml"), "custom");
    folder.ok("xcde build a.xml -c auto");
    assert_eq!(rules_of(&folder, "a.xml"), "auto");
}

#[test]
fn info_names_the_vocabulary() {
    let folder = with_a_source();
    folder.ok("xcde build a.xml");
    assert_eq!(described(&folder, "a.xml", "Vocabulary"), "tei");
    assert!(folder.ok("xcde info a.xml --format json").contains(r#""vocabulary":"tei""#));
}

/// For each vocabulary: a document, phrases that are in it once, and phrases that nobody wrote.
const VOCABULARIES: [(&str, &[&str], &[&str]); 12] = [
    (
        "<TEI.2>a <choice><sic>grene</sic><corr>green</corr></choice> y<hi rend='sup'>e</hi> \
         <w>old</w><w>oak</w> ti<pc force='weak'>-</pc> <lb break='no'/>de<figure><head>Map</head></figure> fell</TEI.2>",
        &["a green ye", "a grene y e", "old oak tide fell", "Map"],
        &["grenegreen", "oldoak", "tide Map"],
    ),
    (
        "<ETS><SEG REND='decorInit'>W</SEG>e re∣turn<NOTE>Gen.</NOTE> home</ETS>",
        &["We return home"],
        &["return Gen"],
    ),
    (
        "<article dtd-version='1.3'><name><surname>Berg</surname><given-names>Anna</given-names></name>\
         <p>CO<sub>2</sub> rose<sup><xref ref-type='fn'>1</xref></sup> <italic>un</italic>seen\
         <fig><label>Plot</label></fig>again</p></article>",
        &["Berg Anna", "CO2 rose unseen again"],
        &["BergAnna", "rose1", "unseenagain"],
    ),
    (
        "<html><p><b>O</b>ne<a role='doc-noteref'>2</a> <del>cold</del><ins>warm</ins> day<br/>light</p></html>",
        &["One warm day light", "One cold day"],
        &["daylight", "cold warm"],
    ),
    (
        "<book xmlns='http://docbook.org/ns/docbook'><para>two <classname>Queue</classname>s<indexterm>\
         <primary>lines</primary></indexterm> wait</para></book>",
        &["two Queues wait", "Queue"],
        &["lines wait"],
    ),
    (
        "<osis><w>be/re<seg>sh</seg>it</w><note>gloss</note> <w>bara</w> and/or</osis>",
        &["bereshit bara", "reshit"],
        &["andor"],
    ),
    (
        "<alto><TextBlock><TextLine><String CONTENT='the'/><SP/><String CONTENT='har'/><HYP CONTENT='-'/></TextLine>\n\
         </TextBlock>\n<TextBlock><Shape><Polygon/></Shape><TextLine><String CONTENT='bour'/></TextLine></TextBlock></alto>",
        &["the harbour"],
        &["thehar"],
    ),
    (
        "<PcGts><TextRegion>\n<TextLine><Coords/>\n\
         <Word><TextEquiv><Unicode>the</Unicode></TextEquiv></Word>\n\
         <Word><TextEquiv><Unicode>har¬</Unicode></TextEquiv></Word>\n\
         <TextEquiv>\n<Unicode>the har¬</Unicode>\n</TextEquiv>\n</TextLine>\n<TextLine><Coords/>\n<Baseline/>\n\
         <TextEquiv><PlainText>bour shut</PlainText><Unicode>bour shut</Unicode></TextEquiv></TextLine>\n\
         <TextEquiv><Unicode>the har¬\nbour shut</Unicode></TextEquiv></TextRegion></PcGts>",
        &["the harbour shut", "the", "shut"],
        &["shut the", "har the"],
    ),
    (
        "<proiel><token form='arma' presentation-after=', '/><token empty-token-sort='V'/><token form='cano'/></proiel>",
        &["arma cano"],
        &["V"],
    ),
    (
        "<akomaNtoso><p>the fee<authorialNote><p>See 2.</p></authorialNote> is <eol/>due</p></akomaNtoso>",
        &["the fee is due"],
        &["fee See"],
    ),
    (
        "<pLaw>the<page>12 STAT</page>United<sidenote>Oath.</sidenote> States \
         <deletedText>may</deletedText><addedText>shall</addedText> act</pLaw>",
        &["the United States shall act", "States may act"],
        &["mayshall"],
    ),
    ("<other>a lan-\ntern<hi>s</hi></other>", &["a lantern s"], &["lanterns"]),
];

#[test]
fn each_vocabulary_reads_as_its_reader_would() {
    let mut wrong = Vec::new();
    for (source, present, absent) in VOCABULARIES {
        let folder = Folder::new();
        folder.write("a.xml", source);
        folder.ok("xcde build a.xml");
        for (phrases, expected) in [(present, "1\n"), (absent, "0\n")] {
            for phrase in phrases {
                let run = folder.run(&format!("xcde search a.xml --count --phrase '{phrase}'"));
                if run.text() != expected {
                    wrong.push(format!("{phrase}: {}{}", run.text(), run.errors));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
