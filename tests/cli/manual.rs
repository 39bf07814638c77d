//! The commands of the manual print what it says they print.

use std::path::{Path, PathBuf};

use crate::support::Folder;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Beside a copy of the examples.
fn check(page: &str, examples_as: &str) {
    let folder = Folder::new();
    for source in crate::support::xml_files_under(&root().join("examples")) {
        folder
            .write(Path::new(examples_as).join(source.file_name().unwrap()), std::fs::read(&source).unwrap());
    }
    check_in(&folder, page);
}

/// Runs each line that starts with `$ ` in a `console` block.
fn check_in(folder: &Folder, page: &str) {
    let text = std::fs::read_to_string(root().join(page)).unwrap();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
    let steps = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
    assert!(!steps.is_empty());
    for step in steps {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let run = folder.shell(&format!("exec 2>&1; {}", command.replace("cargo run --", "xcde")));
        assert_eq!(run.text().trim_end(), expected, "{command}");
    }
}

#[test]
fn the_tutorial_is_true() {
    check("docs/tutorial.md", "texts");
}

#[test]
fn the_readme_and_the_other_pages_with_examples_are_true() {
    for page in ["README.md", "docs/xpath.md", "docs/counts.md"] {
        check(page, "examples");
    }
}

#[test]
fn the_page_on_schemas_is_true() {
    check_in(&Folder::copy_of(&root().join("tests/samples")), "docs/schema.md");
}
