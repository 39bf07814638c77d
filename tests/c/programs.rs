//! The C programs in this folder, in each language and against both libraries.

use crate::workshop::{SHARED_LIBRARY, STATIC_LIBRARY, Sources, Toolchain, Workshop, repository};

const SAMPLE: &str = include_str!("../samples/lighthouse.xml");

fn check(toolchain: &Toolchain) {
    let sources = Sources { program_folder: repository("tests/c"), header_folder: repository("include") };
    Workshop::new(SAMPLE).check_programs(&sources, toolchain);
}

#[test]
fn c89_linked_statically() {
    check(&Toolchain { compiler: "cc", flags: &["-std=c89"], library: STATIC_LIBRARY, wrapper: &[] });
}

#[test]
fn c11_linked_dynamically() {
    check(&Toolchain { compiler: "cc", flags: &["-std=c11", "-O2"], library: SHARED_LIBRARY, wrapper: &[] });
}

#[test]
fn cpp17_linked_dynamically() {
    let flags = &["-x", "c++", "-std=c++17"];
    check(&Toolchain { compiler: "c++", flags, library: SHARED_LIBRARY, wrapper: &[] });
}

#[test]
#[ignore = "needs valgrind"]
fn valgrind_finds_nothing() {
    let wrapper = &["valgrind", "-q", "--leak-check=full", "--error-exitcode=9"];
    check(&Toolchain { compiler: "cc", flags: &["-std=c11"], library: SHARED_LIBRARY, wrapper });
}

#[test]
fn the_manual_shows_the_example_as_it_is() {
    assert!(include_str!("../../docs/c-api.md").contains(include_str!("print_elements.c")));
}
