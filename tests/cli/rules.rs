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
