//! Temporal queries and slices, against the day-by-day reference of `histories`.

use std::collections::{BTreeMap, BTreeSet};

use rand::Rng;
use xcde_core::{
    Collection, CollectionWriter, Date, Document, Error, TemporalHit, TemporalQuery, TimeBox, TimeProfile,
    TimeWindow,
};

use crate::generate::{Random, random};
use crate::histories::{self, ALL, Cube, DAYS, Element, History, Item, Moment, Path, logical, moments};
use crate::support::{build, folder, options, try_build};

const ACT: &str = include_str!("../../../tests/samples/harbour-act.xml");

fn profile(history: &History) -> TimeProfile {
    let text = if history.is_tei {
        include_str!("../../conf/time-tei.toml")
    } else {
        include_str!("../../conf/time-legislative.toml")
    };
    let ends = if history.is_half_open { "\"half-open\"" } else { "\"closed\"" };
    TimeProfile::parse(&text.replace("\"closed\"", ends)).unwrap()
}

/// The days of a cube that are worth trying. TEI has only valid time, so one day of the other two is enough.
fn telling_days(cube: Cube, is_tei: bool) -> Cube {
    let [valid, ..] = cube;
    if is_tei { [valid, [1, 1], [1, 1]] } else { cube }
}

/// Some days, and the window that they stand for.
fn window(random: &mut Random, is_tei: bool) -> (Cube, TimeWindow) {
    let mut cube = ALL;
    let mut window = TimeWindow::default();
    let periods = [&mut window.valid, &mut window.efficacy, &mut window.transaction];
    let dimensions = if is_tei { 1 } else { 3 };
    for (days, period) in cube.iter_mut().zip(periods).take(dimensions) {
        if random.random_bool(0.4) {
            let first = random.random_range(0..=DAYS + 1);
            let last = random.random_range(first..=DAYS + 1);
            let from = if first == 0 { String::new() } else { histories::date(first) };
            let to = if last == DAYS + 1 { String::new() } else { histories::date(last) };
            *days = [first, last];
            *period = format!("{from}..{to}").parse().unwrap();
        }
    }
    (telling_days(cube, is_tei), window)
}

fn box_holds(time: &TimeBox, moment: Moment) -> bool {
    let [valid, efficacy, transaction] = moment.map(|day| Date::new(2000, 3, 10 + day).unwrap());
    time.valid.contains(valid) && time.efficacy.contains(efficacy) && time.transaction.contains(transaction)
}

/// By id. A moment that two boxes hold is there twice.
fn moments_of(document: &Document, hits: &[TemporalHit], among: &[Moment]) -> BTreeMap<u32, Vec<Moment>> {
    assert!(hits.is_sorted_by(|a, b| a.span.start < b.span.start));
    let mut by_id = BTreeMap::new();
    for hit in hits {
        let mut held = Vec::new();
        for &moment in among {
            let boxes = hit.times.iter().filter(|time| box_holds(time, moment)).count();
            held.extend(std::iter::repeat_n(moment, boxes));
        }
        let (_, id) = &document.attributes_at(hit.span.start).unwrap()[0];
        by_id.insert(id.parse().unwrap(), held);
    }
    by_id
}

#[test]
fn queries_equal_the_pattern_on_each_days_document() {
    let mut answers = 0;
    let mut partial = 0;
    for seed in 0..48 {
        let mut random = random(seed);
        let history = History::new(&mut random, seed % 3 == 0, seed % 4 == 0);
        let source = history.xml(&mut random);
        let profile = profile(&history);
        let document = build(&source);
        if seed % 5 > 1 {
            assert!(document.index_times(&profile).unwrap().failures.is_empty());
        }
        let every = moments(telling_days(ALL, history.is_tei));
        let tree = |&moment: &Moment| {
            let items = history.at(moment).iter().flat_map(logical).map(Item::Element).collect();
            (moment, Element { items, ..history.root })
        };
        let trees = BTreeMap::from_iter(every.iter().map(tree));
        for _ in 0..40 {
            let path = Path::new(&mut random, 1..3, 3);
            let (cube, window) = window(&mut random, history.is_tei);
            let mut expected: BTreeMap<u32, Vec<Moment>> = BTreeMap::new();
            for moment in moments(cube) {
                for node in path.select(&trees[&moment]) {
                    expected.entry(node.id).or_default().push(moment);
                }
            }
            let hits = document
                .temporal_search(&TemporalQuery::new(&path.text(), &profile, &window).unwrap())
                .unwrap();
            assert!(
                moments_of(&document, &hits, &every) == expected,
                "seed {seed}: {} in {window:?}\n{hits:?}\n{source}",
                path.text()
            );
            answers += usize::from(!hits.is_empty());
            partial += hits.iter().filter(|hit| hit.times.len() > 1).count();
        }
    }
    assert!(answers > 500 && partial > 500, "the cases are too easy: {answers}, {partial}");
}

/// The words of each element by its id, and the timestamps.
fn outline(element: &Element, out: &mut BTreeMap<u32, Vec<String>>, stamps: &mut Vec<(u32, Cube)>) {
    let mut words = Vec::new();
    for item in &element.items {
        match item {
            Item::Word(word) => words.push(word.to_string()),
            Item::Stamp(cube) => stamps.push((element.id, *cube)),
            Item::Element(child) => outline(child, out, stamps),
        }
    }
    out.entry(element.id).or_insert(words);
}

#[test]
fn a_slice_has_what_is_there_on_some_day_of_its_window() {
    for seed in 0..60 {
        let mut random = random(seed);
        let history = History::new(&mut random, seed % 3 == 0, seed % 4 == 0);
        let document = build(history.xml(&mut random));
        let profile = profile(&history);
        for _ in 0..8 {
            let (cube, window) = window(&mut random, history.is_tei);
            let mut expected = BTreeMap::new();
            let mut stamps = Vec::new();
            for root in moments(cube).into_iter().filter_map(|moment| history.at(moment)) {
                outline(&root, &mut expected, &mut stamps);
            }
            let mut all_stamps = Vec::new();
            outline(&history.root, &mut BTreeMap::new(), &mut all_stamps);
            let stamps = BTreeSet::from_iter(stamps);
            let mut bytes = Vec::new();
            assert_eq!(document.slice(&profile, &window, &mut bytes).unwrap(), !expected.is_empty());
            expected.entry(history.root.id).or_default();
            let text = String::from_utf8(bytes).unwrap();
            let parsed = roxmltree::Document::parse(&text).unwrap();
            let found = parsed.descendants().filter_map(|node| {
                let texts = node
                    .children()
                    .filter(|child| child.is_text())
                    .flat_map(|child| child.text().unwrap().split_whitespace());
                Some((node.attribute("id")?.parse().unwrap(), texts.map(str::to_owned).collect()))
            });
            assert_eq!(BTreeMap::from_iter(found), expected, "seed {seed}: {window:?}\n{text}");
            assert_eq!(
                text.matches("<ta ").count(),
                all_stamps.iter().filter(|stamp| stamps.contains(stamp)).count(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_collection_answers_as_its_documents_do_with_or_without_a_time_index() {
    let home = folder();
    let mut random = random(1);
    let profile = TimeProfile::legislative();
    let shelf = home.path().join("shelf");
    // Two segments whose names interleave, and one document replaced.
    for numbers in [vec![0, 2, 4, 5, 6, 8, 10, 12], vec![1, 3, 5, 7]] {
        let mut writer = CollectionWriter::open_or_create(&shelf).unwrap();
        let sources = Vec::from_iter(numbers.iter().map(|number| {
            let path = home.path().join(format!("{number}.xml"));
            std::fs::write(&path, History::new(&mut random, false, false).xml(&mut random)).unwrap();
            xcde_core::build(&path, &Default::default()).unwrap();
            (format!("{number}.xml"), path)
        }));
        writer.add(sources, &writer.build_options()).unwrap();
        writer.commit().unwrap();
    }
    let collection = Collection::open(&shelf).unwrap().filter(|name| name.to_str() != Some("4.xml"));
    for is_indexed in [false, true] {
        if is_indexed {
            collection.index_times(&profile, true).unwrap();
        }
        assert_eq!(collection.has_time_index(&profile).unwrap(), is_indexed);
        for _ in 0..150 {
            let path = Path::new(&mut random, 1..3, 3);
            let (_, window) = window(&mut random, false);
            let query = TemporalQuery::new(&path.text(), &profile, &window).unwrap();
            let answer = |document: &Document, hits: Vec<TemporalHit>| {
                (document.name().to_owned(), moments_of(document, &hits, &moments([[2, 4]; 3])))
            };
            let mut expected = Vec::new();
            for member in collection.documents().unwrap().map(Result::unwrap) {
                let alone = Document::open(home.path().join(member.name())).unwrap();
                let own = answer(&alone, alone.temporal_search(&query).unwrap());
                assert_eq!(answer(&member, member.temporal_search(&query).unwrap()), own);
                let (_, moments_by_id) = &own;
                if !moments_by_id.is_empty() {
                    expected.push(own);
                }
            }
            let found = collection.temporal_search(&query).unwrap().map(Result::unwrap);
            assert_eq!(
                Vec::from_iter(found.map(|(document, hits)| answer(&document, hits))),
                expected,
                "{}",
                path.text()
            );
        }
    }
}

/// Each hit's telling word and its boxes, for a valid and a transaction window.
fn ask(document: &Document, pattern: &str, valid: &str, transaction: &str) -> xcde_core::Result<Vec<String>> {
    let mut window = TimeWindow::default();
    window.valid = valid.parse()?;
    window.transaction = transaction.parse()?;
    window.efficacy = window.valid;
    let hits =
        document.temporal_search(&TemporalQuery::new(pattern, &TimeProfile::legislative(), &window)?)?;
    let line = |hit: TemporalHit| {
        let text = document.concordance(hit.span, 0)?.text;
        let word =
            ["ten", "twenty", "night"].into_iter().find(|word| text.contains(word)).unwrap_or_default();
        let mut line = word.to_owned();
        for time in &hit.times {
            line += &format!(" [{} {}]", time.valid, time.transaction);
        }
        Ok(line)
    };
    hits.into_iter().map(line).collect()
}

#[test]
fn the_worked_examples_hold() {
    let act = build(ACT);
    let ask = |pattern: &str, valid: &str, transaction: &str| ask(&act, pattern, valid, transaction).unwrap();
    let fee = "legge//comma[ft:contains(., 'fee')]";
    assert_eq!(ask(fee, "2006-06-01", "2004-12-31"), ["ten [2006-06-01 2004-12-31]"]);
    assert_eq!(ask(fee, "2006-06-01", "2005-01-01"), ["twenty [2006-06-01 2005-01-01]"]);
    assert_eq!(
        ask(fee, "2006-06-01", ".."),
        ["ten [2006-06-01 2000-01-01..2004-12-31]", "twenty [2006-06-01 2005-01-01..]"]
    );
    assert_eq!(
        ask("articolo//comma", "..", ".."),
        [
            "ten [2000-01-01.. 2000-01-01..2002-12-31] [2000-01-01..2009-12-31 2003-01-01..2004-12-31] \
             [2000-01-01..2004-12-31 2005-01-01..]",
            "twenty [2005-01-01..2009-12-31 2005-01-01..]",
            "night [2000-01-01.. 2000-01-01..2002-12-31] [2000-01-01..2009-12-31 2003-01-01..]",
        ]
    );
    for (pattern, day) in [
        ("legge//comma[ft:contains(., 'ten') and ft:contains(., 'twenty')]", ".."),
        ("articolo[comma[ft:contains(., 'ten')]][comma[ft:contains(., 'twenty')]]", ".."),
        ("articolo[ft:contains(., 'ten twenty')]", ".."),
        ("articolo//comma[ft:contains(., 'twenty')]", "2012-01-01"),
        ("legge//comma[ft:contains(., 'twenty')]", "2012-01-01"),
        ("legge[ft:contains(., 'ten')]", "2012-01-01"),
    ] {
        assert_eq!(ask(pattern, day, day), [""; 0], "{pattern}");
    }
    assert_eq!(ask("/legge/titolo", "..", ".."), [" [2000-01-01.. 2000-01-01..]"]);
}

#[test]
fn a_damaged_time_index_is_an_error_and_a_stale_one_is_passed_over() {
    let act = build(ACT);
    let profile = TimeProfile::legislative();
    let expected = ask(&act, "//*", "..", "..").unwrap();
    let path = act.path().with_extension("xml.time");
    act.index_times(&profile).unwrap();
    let sound = std::fs::read(&path).unwrap();
    let flipped = (0..sound.len()).map(|at| {
        let mut bytes = sound.clone();
        bytes[at] ^= 1;
        bytes
    });
    let truncated = (0..sound.len()).map(|len| sound[..len].to_vec());
    for bytes in flipped.chain(truncated) {
        std::fs::write(&path, bytes).unwrap();
        for error in [ask(&act, "//*", "..", "..").unwrap_err(), act.verify().unwrap_err()] {
            assert!(error.to_string().contains("doc.xml.time: "), "{error}");
        }
    }
    let other = build(ACT.replace("2009", "2007"));
    other.index_times(&profile).unwrap();
    std::fs::copy(other.path().with_extension("xml.time"), &path).unwrap();
    assert_eq!(
        (ask(&act, "//*", "..", "..").unwrap(), act.has_time_index(&profile).unwrap()),
        (expected.clone(), false)
    );
    act.index_times(&TimeProfile::tei()).unwrap();
    assert_eq!(ask(&act, "//*", "..", "..").unwrap(), expected);
}

#[cfg(unix)]
#[test]
fn a_time_index_that_cannot_be_read_is_not_called_damaged() {
    let act = build(ACT);
    let path = act.path().with_extension("xml.time");
    let expect_io_errors = || {
        for error in [
            ask(&act, "//*", "..", "..").unwrap_err(),
            act.has_time_index(&TimeProfile::legislative()).unwrap_err(),
            act.verify().unwrap_err(),
        ] {
            assert!(matches!(&error, Error::Io { path: blamed, .. } if *blamed == path), "{error:?}");
        }
    };
    // A folder can be opened but not read, and a link to itself cannot be opened.
    std::fs::create_dir(&path).unwrap();
    expect_io_errors();
    std::fs::remove_dir(&path).unwrap();
    std::os::unix::fs::symlink(&path, &path).unwrap();
    expect_io_errors();
}

#[test]
fn keywords_work_without_proximity() {
    let act = try_build(ACT, &options(|options| options.proximity = false)).unwrap();
    for _ in 0..2 {
        let twenty = ["twenty [2005-01-01..2009-12-31 2005-01-01..]"];
        assert_eq!(ask(&act, "comma[ft:contains(., 'twenty crowns')]", "..", "..").unwrap(), twenty);
        assert!(matches!(
            ask(&act, "comma[ft:phrase(., 'a b')]", "..", ".."),
            Err(Error::NoProximity { .. })
        ));
        act.index_times(&TimeProfile::legislative()).unwrap();
    }
}

#[test]
fn extreme_histories_and_patterns_end() {
    let stamp = |day: usize| {
        format!("<ta vt_start='{}-01-01' et_start='2000-01-01' tt_start='2000-01-01'/>", 1000 + day / 10)
    };
    let deep = build(format!(
        "{}fee ten{}",
        "<a><ver>".repeat(50_000),
        String::from_iter((0..50_000).map(|day| stamp(day) + "</ver></a>"))
    ));
    let query =
        |pattern: &str| TemporalQuery::new(pattern, &TimeProfile::legislative(), &TimeWindow::default());
    let hits = deep.temporal_search(&query("//a[.//a[ft:phrase(., 'fee ten')]]").unwrap()).unwrap();
    assert_eq!(hits.len(), 49_999);
    assert!(deep.slice(&TimeProfile::legislative(), &TimeWindow::default(), std::io::sink()).unwrap());

    let nested = format!("//a{}{}", "[a".repeat(998), "]".repeat(998));
    assert_eq!(
        build("<a>".repeat(1000) + &"</a>".repeat(1000))
            .temporal_search(&query(&nested).unwrap())
            .unwrap()
            .len(),
        2
    );
    assert!(
        query(&format!("//a[{}a]", "a or ".repeat(50_000))).unwrap_err().to_string().contains("at most 1000")
    );

    // Thin boxes along each dimension cross in a cubic number of places.
    let bar = |axis: &str, year: usize| {
        let others = String::from_iter(
            ["vt", "et", "tt"]
                .iter()
                .filter(|other| **other != axis)
                .map(|other| format!(" {other}_start='1000-01-01'")),
        );
        format!("<ta {axis}_start='{year}-01-01' {axis}_end='{year}-01-01'{others}/>")
    };
    let bars =
        String::from_iter((1000..1100).flat_map(|year| ["vt", "et", "tt"].map(|axis| bar(axis, year))));
    let outcome = build(format!("<a><ver>{bars}</ver></a>")).temporal_search(&query("a").unwrap());
    assert!(matches!(outcome, Err(Error::Limit { .. })), "{outcome:?}");
}
