//! Small documents in real vocabularies, built with no options, and what a search of each must count.
//!
//! A row of a table in `tests/cases` has a kind, a document, a query and its hits. In the document, `\n` is a
//! line feed and `\r` a carriage return.

use crate::support::Folder;

fn every_row_gives_its_count(table: &str) {
    let folder = Folder::new();
    let mut built = "";
    let mut failures = Vec::new();
    for row in table.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let [kind, document, query, hits] = cells[..] else { panic!("not four cells: {row}") };
        if document != built {
            folder.write("doc.xml", document.replace("\\n", "\n").replace("\\r", "\r"));
            let build = folder.run("xcde build doc.xml");
            assert_eq!(build.status, Some(0), "{kind}: {}", build.errors);
            built = document;
        }
        let search = folder.run(&format!("xcde search doc.xml {query} --count"));
        let count = search.text().trim();
        if count != hits {
            failures.push(format!("{kind}: {query} counts {count}, not {hits} {}", search.errors));
        }
    }
    assert!(!built.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn each_kind_of_markup_is_read_as_a_reader_would() {
    every_row_gives_its_count(include_str!("../cases/reading.tsv"));
}

#[test]
fn so_is_each_vocabulary_however_it_is_spelled() {
    every_row_gives_its_count(include_str!("../cases/vocabularies.tsv"));
}
