//! XPath for daily work: tables, totals, later functions and prefixes.

use crate::support::Folder;

const WORDS: &str = "<d><entry n='-5'><orth> ship\n money</orth><sense>a, \"tax\"</sense><sense>=1+1</sense></entry>\
    <entry><orth>@oar</orth></entry></d>";

#[test]
fn a_table_has_a_row_for_each_node() {
    let folder = Folder::new();
    folder.write("d.xml", WORDS);
    let table = |flags: &str| {
        folder.ok(&format!("xcde xpath d.xml //entry --column head=orth --column sense --column 'n=count(sense[.!=\"=\"])' --column @n {flags}"))
    };
    assert_eq!(table(""), "head,sense,n,'@n\nship money,\"a, \"\"tax\"\" | =1+1\",2,-5\n'@oar,,0,\n");
    assert_eq!(
        table("--format tsv --limit 1 --join ';' -H"),
        "document\thead\tsense\tn\t'@n\nd.xml\tship money\t\"a, \"\"tax\"\";=1+1\"\t2\t-5\n"
    );
    assert_eq!(
        table("--format jsonl --keep-space"),
        r#"{"head":" ship\n money","sense":["a, \"tax\"","=1+1"],"n":2,"@n":"-5"}
{"head":"@oar","sense":null,"n":0,"@n":null}
"#
    );
    assert_eq!(
        folder.ok("xcde xpath d.xml //sense --column 'position()' --column 'last()'"),
        "position(),last()\n1,2\n2,2\n"
    );
    assert_eq!(folder.ok("xcde xpath d.xml //sense --format csv"), "value\n\"a, \"\"tax\"\"\"\n'=1+1\n");
    let empty = folder.run("xcde xpath d.xml //none --column a=.");
    assert_eq!((empty.status, empty.text()), (Some(1), "a\n"));
    folder.fails("xcde xpath d.xml //entry --column 'head=orth['", "column 6: in the expression for `head`");
    folder.fails("xcde xpath d.xml //entry --column a=. --column a=..", "two columns are named `a`");
    folder.fails("xcde xpath d.xml 'count(/)' --column a=.", "a table needs a node-set");
}

#[test]
fn results_can_be_limited_named_totalled_and_shown_in_context() {
    let folder = Folder::new();
    folder.write("a.xml", "<TEI><l n='1'>one <hi>two</hi> three</l></TEI>");
    folder.write("b.xml", "<TEI><hi>4</hi><hi>5</hi></TEI>");
    assert_eq!(folder.ok("xcde xpath a.xml b.xml //hi --text -H --limit 2"), "a.xml\ttwo\nb.xml\t4\n");
    assert_eq!(folder.ok("xcde xpath a.xml b.xml 'count(//hi) div 2' --total"), "1.5\n");
    assert_eq!(folder.ok("xcde xpath a.xml b.xml //hi --count -H"), "a.xml\t1\nb.xml\t2\ntotal\t3\n");
    assert_eq!(folder.ok("xcde xpath b.xml '//hi/concat(., \"!\")'"), "4!\n5!\n");
    let line = folder.ok("xcde xpath a.xml //hi --kwic");
    assert_eq!(Vec::from_iter(line.split_whitespace()), ["a.xml", "1", "one", "[two]", "three"]);
    folder.fails("xcde xpath a.xml 'string(/)' --total", "adds up numbers");
    folder.fails("xcde xpath a.xml 'max(//hi)'", "max() needs numbers, and a.xml has `two`");
}

#[test]
fn a_prefix_holds_wherever_any_document_declares_it() {
    let folder = Folder::new();
    folder.write("t/1.xml", "<r><x xmlns='urn:m'>1</x><x>no</x></r>");
    folder
        .write("t/2.xml", "<r><p><m:x xmlns:m='urn:m'>2</m:x></p><m:x xmlns:m='urn:n' m:a='b'>2b</m:x></r>");
    folder.write("t/3.xml", "<r/>");
    folder.write("t/4.xml", "<r xmlns:m='urn:m'><m:x>4</m:x></r>");
    folder.ok("xcde collection add shelf t");
    for place in ["t", "shelf"] {
        assert_eq!(folder.ok(&format!("xcde xpath {place} //m:x --text")), "1\n2\n2b\n4\n");
        assert_eq!(folder.ok(&format!("xcde xpath {place} '//*[@m:a]' --text")), "2b\n");
        folder.fails(&format!("xcde xpath {place} //q:x"), "the prefix `q`");
    }
}

#[test]
fn a_name_that_misses_by_its_namespace_is_told_once() {
    let folder = Folder::new();
    for name in ["a.xml", "b.xml"] {
        folder.write(name, "<feed><record xmlns='urn:mods'><title>T</title></record></feed>");
    }
    let run = folder.run("xcde xpath a.xml b.xml //title");
    assert_eq!(
        run.errors,
        "xcde: warning: a.xml: `title` does not find the elements of that name in the namespace urn:mods; `*:title` does\n"
    );
    assert_eq!(folder.warns("xcde xpath a.xml /feed --column t=.//title", &["*:title"]), "t\n\"\"\n");
    assert_eq!(folder.ok("xcde xpath a.xml '//*:title | //absent' --text"), "T\n");
}

#[test]
fn a_large_document_is_printed_in_order_by_several_threads() {
    const ENTRIES: usize = 30_000;
    let folder = Folder::new();
    let entries = (0..ENTRIES).map(|n| format!("<e n='{n}'>w{n}{}</e>\n", " and".repeat(40)));
    folder.write("d.xml", format!("<d>{}</d>", String::from_iter(entries)));
    folder.ok("xcde build d.xml");
    let numbers = |step: usize| String::from_iter((0..ENTRIES).step_by(step).map(|n| format!("{n}\n")));
    assert!(folder.ok("xcde xpath d.xml //e/@n --text") == numbers(1));
    assert!(folder.ok("xcde xpath d.xml '//e[@n mod 7 = 0]' --column n=@n") == format!("n\n{}", numbers(7)));
    assert!(folder.ok("xcde xpath d.xml //e --column 'n=position() - 1'") == format!("n\n{}", numbers(1)));
    assert_eq!(folder.ok("xcde xpath d.xml //e --count -H"), format!("d.xml\t{ENTRIES}\ntotal\t{ENTRIES}\n"));
    let hits = folder.ok("xcde search d.xml 'w*' --format tsv");
    let found = hits.lines().skip(1).map(|line| format!("{}\n", &line.split('\t').nth(6).unwrap()[1..]));
    assert!(String::from_iter(found) == numbers(1));
}
