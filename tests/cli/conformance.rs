//! The W3C XML conformance suite.

use std::path::Path;

use roxmltree::{Node, ParsingOptions};
use xcde_core::{BuildOptions, Document, Error, Position, Span};

use crate::support::{Folder, suites};

/// An element and all below it, in a form that differs only if the logical view does.
fn canonical(node: Node<'_, '_>) -> String {
    if let Some(instruction) = node.pi() {
        return format!("<?{} {:?}?>", instruction.target, instruction.value);
    }
    if node.is_text() {
        return node.text().unwrap().escape_debug().collect();
    }
    if node.is_comment() {
        return String::new();
    }
    let mut attributes: Vec<_> = node.attributes().map(|a| (a.namespace(), a.name(), a.value())).collect();
    attributes.sort();
    let content: String = node.children().map(canonical).collect();
    format!("<{:?} {attributes:?}>{content}</>", node.tag_name())
}

fn agrees_with_output(document: &Document, output: &Path) -> bool {
    let last =
        document.end().0 - u64::from(document.reader().codeword_before(document.end()).unwrap().length);
    let snippet = document.snippet(Span::new(Position(0), Position(last)), &Default::default()).unwrap();
    let ours = roxmltree::Document::parse(&snippet).unwrap();
    let ours = ours.root_element().last_element_child().unwrap().first_element_child().unwrap();
    let text = std::fs::read_to_string(output).unwrap();
    let theirs = roxmltree::Document::parse_with_options(
        &text,
        ParsingOptions { allow_dtd: true, ..Default::default() },
    )
    .unwrap();
    canonical(ours) == canonical(theirs.root_element())
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn every_case_is_judged_rightly() {
    let suite = suites().join("xmlconf");
    let folder = Folder::new();
    let table = std::fs::read_to_string(suite.join("cases.tsv")).unwrap();
    let mut wrong = Vec::new();
    // Those without external entities, and those with.
    let mut cases = [0, 0];
    let mut outputs = 0;
    for row in table.lines().skip(1) {
        let [name, kind, external] = Vec::from_iter(row.split('\t'))[..] else { panic!("{row}") };
        let source = suite.join(name);
        cases[usize::from(external != "none")] += 1;
        for load_dtd in [true, false] {
            // A well-formed document stays so when its external entities are not read. An ill-formed one
            // may have its fault in them.
            if !load_dtd && external != "none" && kind == "not-wf" {
                continue;
            }
            let mut options = BuildOptions::default();
            options.load_dtd = load_dtd;
            options.output_folder = Some(folder.path(""));
            let is_right = match xcde_core::build(&source, &options) {
                Err(Error::Xml(place)) => kind == "not-wf" && place.line > 0 && place.column > 0,
                outcome => {
                    let document = Document::open(outcome.unwrap().document).unwrap();
                    let mut bytes = Vec::new();
                    document.extract(&mut bytes).unwrap();
                    let output = source.with_file_name("out").join(source.file_name().unwrap());
                    let has_output = load_dtd && output.exists();
                    outputs += usize::from(has_output);
                    kind != "not-wf"
                        && bytes == std::fs::read(&source).unwrap()
                        && (!has_output || agrees_with_output(&document, &output))
                }
            };
            if !is_right {
                wrong.push((name, load_dtd));
            }
        }
    }
    assert_eq!((wrong, cases), (vec![], [948, 172]));
    assert!(outputs > 150, "{outputs}");
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn the_japanese_documents_agree_in_every_encoding() {
    let folder = Folder::new();
    let words = ["utf-8", "utf-16", "little-endian", "euc-jp", "iso-2022-jp", "shift_jis"].map(|encoding| {
        let source = suites().join(format!("xmlconf/japanese/weekly-{encoding}.xml"));
        assert!(
            folder
                .command("xcde", ["build", "--load-dtd", "-o", "."])
                .arg(&source)
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(
            folder.run(&format!("xcde extract weekly-{encoding}.xml")).bytes,
            std::fs::read(source).unwrap()
        );
        folder.ok(&format!("xcde info weekly-{encoding}.xml --words"))
    });
    assert!(words[0].contains('の'));
    assert!(words.iter().all(|list| *list == words[0]));
}
