//! The source of the stored index `ledger.xml`, which is too large to keep. It must never change.
//!
//! It is shaped to reach every stored structure with few bytes on disk. Most of its tokens are comments,
//! which have no lists and repeat in a cycle that zlib all but removes. They fill several blocks and take
//! the short codewords, which leaves the long ones to the words.

use std::fmt::Write;

const PARTS: usize = 8;
const ENTRIES_IN_A_PART: usize = 50;
/// These two were chosen by trial: they give codewords of all four lengths, and one that straddles two blocks.
const COMMENTS_AFTER_AN_ENTRY: usize = 660;
const DISTINCT_COMMENTS: usize = 220;

/// Each is in enough entries for its list to have a skip table.
const CARGOES: [&str; 3] = ["salt", "timber", "coal"];

pub(crate) fn source() -> String {
    let mut xml = String::from("<ledger>\n");
    for part in 0..PARTS {
        writeln!(xml, "<part n=\"{part}\">").unwrap();
        for index in 0..ENTRIES_IN_A_PART {
            write_entry(&mut xml, part * ENTRIES_IN_A_PART + index);
        }
        xml.push_str("</part>\n");
    }
    xml.push_str("</ledger>\n");
    xml
}

fn write_entry(xml: &mut String, number: usize) {
    let state = if number.is_multiple_of(4) { "owed" } else { "paid" };
    let cargo = CARGOES[number % CARGOES.len()];
    // A ship is named once and a port a few times, so that their codewords differ in length.
    let ship = format!("ship{number:03}");
    let port = format!("port{:03}", number % 97);

    write!(xml, "<entry n=\"{number}\" state=\"{state}\">").unwrap();
    write!(xml, "<item>The {ship} brought <cargo>{cargo}</cargo> from {port} today</item>").unwrap();
    if number.is_multiple_of(7) {
        xml.push_str("<note><item>late again</item></note>");
    }
    xml.push_str("</entry>");
    for comment in 0..COMMENTS_AFTER_AN_ENTRY {
        write!(xml, "<!--{}-->", comment % DISTINCT_COMMENTS).unwrap();
    }
    xml.push('\n');
}
