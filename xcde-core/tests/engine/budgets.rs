//! Budgets. Each costly query here would run for hours, so no test has to measure time.

use std::time::Duration;

use xcde_core::{Budget, Document, Error, XPath};

use crate::support::{Built, build};

/// For each word, it counts for each later word the words after that.
const CUBIC: &str = "//w[count(following::w[count(following::w) > position()]) > 0]";

fn words() -> Built {
    let words: String = (0..20_000).map(|n| format!("<w>word{n}</w>")).collect();
    build(format!("<r>{words}</r>"))
}

fn evaluate(document: &Document, expression: &str) -> xcde_core::Result<String> {
    let xpath: XPath = expression.parse()?;
    document.xpath(&xpath)?.string()
}

#[test]
fn a_query_out_of_time_stops_and_the_document_stays_usable() {
    let document = words();
    let brief = Budget::new().time(Duration::from_millis(20));
    let error = brief.run(|| evaluate(&document, CUBIC)).unwrap_err();
    assert_eq!(error.to_string(), "the query was stopped after 20ms, the limit on its time");
    assert_eq!(evaluate(&document, "count(//w)").unwrap(), "20000");

    let spent = Budget::new().time(Duration::ZERO);
    for query in ["--word --xml_regexp .*7", "--word --xml_error 3 word", "--tag w", "--word word7"] {
        let query = query.parse().unwrap();
        assert!(matches!(spent.run(|| document.count(&query)), Err(Error::OutOfTime { .. })));
        assert!(Budget::new().time(Duration::MAX).run(|| document.count(&query)).unwrap() > 0);
    }
}

#[test]
fn another_thread_cancels_through_an_inner_budget() {
    let document = words();
    let budget = Budget::new();
    let started = std::sync::Barrier::new(2);
    std::thread::scope(|scope| {
        let query = scope.spawn(|| {
            budget.clone().run(|| {
                started.wait();
                Budget::new().run(|| evaluate(&document, CUBIC))
            })
        });
        started.wait();
        budget.cancel();
        assert!(matches!(query.join().unwrap(), Err(Error::Cancelled)));
    });
}

#[test]
fn results_that_outgrow_the_memory_are_refused() {
    let budget = Budget::new().memory(4 << 20);
    let flat = words();
    let nested = build(format!("{}{}", "<a>text ".repeat(5000), "</a>".repeat(5000)));
    for (document, expression) in [
        (&flat, "//w/following::w[position() > 0]".to_owned()),
        (&flat, format!("concat({}/)", "/, ".repeat(100))),
        (&flat, format!("/r[w{}]", "/../w".repeat(100))),
        (&nested, "//a = //a".to_owned()),
    ] {
        let outcome = budget.run(|| evaluate(document, &expression));
        assert!(matches!(outcome, Err(Error::OutOfMemory { .. })), "{expression}: {outcome:?}");
    }
    // What each predicate holds is given back when it is decided.
    let each = "count(//w[position() < 200][string-length(string(..)) > position()])";
    assert_eq!(budget.run(|| evaluate(&flat, each)).unwrap(), "199");
}

#[test]
fn a_cancellation_stops_builds_and_reading_but_the_limits_do_not() {
    let document = words();
    let home = crate::support::folder();
    let source = home.path().join("a.xml");
    std::fs::write(&source, "<a>word</a>").unwrap();
    let add = || {
        let mut writer = xcde_core::CollectionWriter::open_or_create(home.path().join("shelf"))?;
        writer.add([("a", &source)], &Default::default())?;
        writer.commit()
    };
    let all = || {
        let built = xcde_core::build(&source, &Default::default());
        [built.map(drop), add(), document.extract(std::io::sink()).map(drop)]
    };

    let cancelled = Budget::new();
    cancelled.cancel();
    for outcome in cancelled.run(all).into_iter().chain([cancelled.run(|| document.verify())]) {
        assert!(matches!(outcome, Err(Error::Cancelled)), "{outcome:?}");
    }
    assert!(Document::open(&source).is_err() && !xcde_core::Collection::exists(home.path().join("shelf")));
    for outcome in Budget::new().time(Duration::ZERO).memory(0).run(all) {
        outcome.unwrap();
    }
}
