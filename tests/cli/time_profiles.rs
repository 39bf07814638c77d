//! Histories as their keepers write them: TEI's dates, reversed intervals, Akoma Ntoso, CLML, and dates in text.

use serde_json::{Value, json};

use crate::support::Folder;

/// The `n` of each hit with its boxes, which a time index must not change.
fn lifetimes(source: &str, profile: &str, query: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write("a.xml", source);
    let is_file = profile.contains('=');
    folder.write("own.toml", profile);
    let profile = if is_file { "own.toml" } else { profile };
    folder.ok("xcde build a.xml");
    let ask = || folder.run(&format!("xcde temporal query a.xml --profile {profile} --format jsonl {query}"));
    let plain = ask();
    assert!(plain.status != Some(2), "{plain:?}");
    folder.ok(&format!("xcde temporal index a.xml --profile {profile}"));
    assert_eq!(ask().text(), plain.text());
    plain.text().lines().map(|line| describe(&serde_json::from_str(line).unwrap())).collect()
}

fn describe(hit: &Value) -> String {
    let mut text = hit["attributes"]["n"].as_str().unwrap().to_owned();
    for time in hit["times"].as_array().unwrap() {
        for (mark, dimension) in [("", "valid"), ("e", "efficacy")] {
            let [from, to] = ["from", "to"].map(|end| time[dimension][end].as_str().unwrap_or_default());
            if mark.is_empty() || !from.is_empty() || !to.is_empty() {
                text += &format!(" {mark}{from}..{to}");
            }
        }
    }
    text
}

#[test]
fn a_date_that_tei_mentions_is_content() {
    let source = "<TEI><person n='1'><birth notBefore='1600' notAfter='1610'><date from='1601' to='1602'>early</date></birth>\
                  <death><date notBefore='1670' notAfter='1675'>late</date></death>\
                  <occupation n='2' from='1630' to='1640'>pilot</occupation></person></TEI>";
    assert_eq!(lifetimes(source, "tei", "'//person[birth/date][death/date]'"), ["1 .."]);
    assert_eq!(lifetimes(source, "tei", "//occupation"), ["2 1630-01-01..1640-12-31"]);
    let folder = Folder::new();
    folder.write("a.xml", source);
    folder.ok("xcde build a.xml");
    let slice = folder.ok("xcde temporal slice a.xml --profile tei --valid 1650");
    assert!(slice.contains("early") && slice.contains("late") && !slice.contains("pilot"), "{slice}");
}

#[test]
fn a_reversed_interval_can_be_taken_as_never_in_force() {
    let folder = Folder::new();
    folder.write("a.xml", "<c><a from='2001' to='2002'>kept</a>\n<a from='2009' to='2008'>void <b/></a></c>");
    folder.ok("xcde build a.xml");
    let query = "xcde temporal query a.xml //a --profile tei --count";
    folder.fails(query, "--allow-reversed");
    assert_eq!(folder.warns(&format!("{query} --allow-reversed"), &["a.xml:2:1: "]), "1\n");
    let slice = folder.warns("xcde temporal slice a.xml --profile tei --allow-reversed", &["never in force"]);
    assert!(slice.contains("kept") && !slice.contains("void"), "{slice}");

    // A time index that allows them does not answer for a query that does not.
    folder.warns("xcde temporal index a.xml --profile tei --allow-reversed", &["never in force"]);
    assert_eq!(folder.ok(&format!("{query} --allow-reversed")), "1\n");
    folder.fails(query, "--allow-reversed");
}

const AKOMA_NTOSO: &str = "<akomaNtoso xmlns='http://docs.oasis-open.org/legaldocml/ns/akn/3.0'><act><meta>
<lifecycle><eventRef eId='made' date='1990-03-01'/><eventRef eId='applied' date='1991-01-01'/>
<eventRef eId='amended' date='2004-07-01'/></lifecycle>
<analysis><force n='0' period='#old'/></analysis>
<temporalData>
<temporalGroup eId='old'><timeInterval start='#made' end='#amended' refersTo='#inForce'/>
<timeInterval start='#applied' end='#amended' refersTo='#Efficacy'/></temporalGroup>
<temporalGroup eId='new'><timeInterval start='#amended' refersTo='#inForce'/></temporalGroup>
<temporalGroup eId='twice'><timeInterval start='#made' duration='P1M'/><timeInterval end='#amended' duration='P1Y'/></temporalGroup>
</temporalData></meta>
<body><section n='1' period='#old'><p n='2'>tolls</p></section><section n='3' period='#new'/>
<section n='4' period='#twice'/><section n='5'/></body></act></akomaNtoso>";

#[test]
fn akoma_ntoso_gives_times_by_reference() {
    let old = "1990-03-01..2004-06-30 e1991-01-01..2004-06-30";
    assert_eq!(
        lifetimes(AKOMA_NTOSO, "akn", "'//*[@n]'"),
        [
            "0 ..".into(),
            format!("1 {old}"),
            format!("2 {old}"),
            "3 2004-07-01..".into(),
            "4 1990-03-01..1990-03-31 2003-07-01..2004-06-30".into(),
            "5 ..".to_owned(),
        ]
    );
    let day = "2004-07-01..2004-07-01";
    assert_eq!(
        lifetimes(AKOMA_NTOSO, "akn", "//section --valid 2004-07-01"),
        [format!("3 {day}"), format!("5 {day}")]
    );
}

#[test]
fn a_reference_that_leads_nowhere_is_an_error_with_its_place() {
    for (from, to, cause) in [
        ("period='#new'", "period='#none'", "a.xml:11:"),
        ("start='#amended'", "start='#none'", "\"#none\" names no element"),
        ("2004-07-01", "soon", "\"soon\" of \"#amended\" is not a date"),
        ("P1M", "a month", "\"a month\" is not a duration"),
    ] {
        let folder = Folder::new();
        folder.write("a.xml", AKOMA_NTOSO.replace(from, to));
        folder.ok("xcde build a.xml");
        folder.fails("xcde temporal query a.xml //section --profile akn", cause);
    }
}

#[test]
fn clml_ends_the_day_before_and_what_is_prospective_was_never_in_force() {
    let source = "<Legislation><P1 n='1' RestrictStartDate='1991-02-01' RestrictEndDate='2005-04-01'/>\
                  <P1 n='2' RestrictStartDate='2005-04-01'/><P1 n='3' Status='Prospective'/>\
                  <P1 n='4' Status='Prospective' RestrictStartDate='2040-01-01'/><P1 n='5'/></Legislation>";
    assert_eq!(
        lifetimes(source, "clml", "//P1"),
        ["1 1991-02-01..2005-03-31", "2 2005-04-01..", "4 2040-01-01..", "5 .."]
    );
}

#[test]
fn dates_can_be_the_text_of_descendants() {
    let profile =
        "[valid]\nstart-text = ['meta/since', 'made']\nend-text = ['meta/until']\nend = ['repealed']";
    let source = "<code><law n='1'><made>1970</made><meta><since> 1980-05-06 </since><until>1999</until></meta></law>\
                  <law n='2' repealed='1985'><made>1975</made></law><law n='3'><meta><until/></meta></law></code>";
    assert_eq!(
        lifetimes(source, profile, "//law"),
        ["1 1980-05-06..1999-12-31", "2 1975-01-01..1985-12-31", "3 .."]
    );
}

#[test]
fn info_lists_the_time_index() {
    let folder = Folder::new();
    folder.write("a.xml", AKOMA_NTOSO);
    folder.ok("xcde build a.xml");
    folder.ok("xcde collection add shelf a.xml");
    assert!(!folder.ok("xcde info a.xml shelf").contains("Time index"));
    folder.ok("xcde temporal index a.xml shelf --profile akn");
    let size = folder.read("a.xml.time").len();
    assert!(
        folder
            .ok("xcde info a.xml")
            .contains(&format!("Time index        a.xml.time, {size} bytes, profile akn\n"))
    );
    assert!(folder.ok("xcde info shelf").contains("Time index        1 of 1 segments, "));
    let record: Value = serde_json::from_str(&folder.ok("xcde info a.xml --format json")).unwrap();
    assert_eq!(
        record["time_index"],
        json!({ "name": "a.xml.time", "size": size, "profile": "akn", "current": true })
    );
}

#[test]
fn a_profile_with_what_is_no_name_is_refused_at_its_line() {
    let folder = Folder::new();
    folder.write("a.xml", "<a/>");
    folder.ok("xcde build a.xml");
    for key in ["end = ['to ']", "end-text = ['meta//until']", "[pending]\nStatus = ['not yet']"] {
        folder.write("own.toml", format!("[valid]\nstart = ['from']\n{key}"));
        folder.fails("xcde temporal index a.xml --profile own.toml", "is not a name");
    }
    folder.write("own.toml", "[valid]\nstart = ['from', 'not before']");
    folder.fails("xcde temporal index a.xml --profile own.toml", "own.toml:2:");
}
