//! The committed header is what cbindgen makes of the crate, and each of its functions is tested.

use std::fs;

use crate::workshop::repository;

const HEADER: &str = include_str!("../../include/xcde_lib.h");

/// The modules of `xcde-ffi` that export something, in the header's order.
const MODULES: [&str; 12] = [
    "types",
    "classic/console",
    "classic/dictionaries",
    "classic/lists",
    "classic/body",
    "classic/ranks",
    "additions",
    "plain",
    "collections",
    "xpath",
    "temporal",
    "schemas",
];

const CLASSIC_FUNCTIONS: usize = 42;
const CLASSIC_ALIASES: usize = 5;

/// The crate's source as one file, with its pointer wrappers written as the pointers they are.
fn exported_source() -> String {
    let mut source = String::new();
    for module in MODULES {
        source += &fs::read_to_string(repository(&format!("xcde-ffi/src/{module}.rs"))).unwrap();
    }
    // A module's own comment may only stand at the top of a file.
    source = source.replace("//!", "//");
    source = source.replace(": ConsolePointer", ": *mut XCDE_Console_Type");
    while unwrap_last_pointer(&mut source) {}
    source
}

/// Rewrites the last `Wrapper<T>`, and tells whether there was one. No wrapper is left inside the last, so
/// the next `>` is its own.
fn unwrap_last_pointer(source: &mut String) -> bool {
    const WRAPPERS: [(&str, &str); 3] = [("Out<", "*mut "), ("In<", "*const "), ("Handle<", "*mut ")];

    let (wrapper, pointer) = WRAPPERS.into_iter().max_by_key(|(wrapper, _)| source.rfind(wrapper)).unwrap();
    let Some(start) = source.rfind(wrapper) else {
        return false;
    };
    let closing_bracket = start + source[start..].find('>').unwrap();
    source.remove(closing_bracket);
    source.replace_range(start..start + wrapper.len(), pointer);
    true
}

fn generate_header() -> Vec<u8> {
    let source = tempfile::NamedTempFile::with_suffix(".rs").unwrap();
    fs::write(&source, exported_source()).unwrap();
    let config = cbindgen::Config::from_file(repository("xcde-ffi/cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(&source).generate().unwrap();
    let mut header = Vec::new();
    bindings.write(&mut header);
    header
}

#[test]
fn the_committed_header_is_current() {
    let generated = generate_header();
    if std::env::var_os("XCDE_UPDATE_HEADER").is_some() {
        fs::write(repository("include/xcde_lib.h"), generated).unwrap();
        return;
    }
    assert!(generated == HEADER.as_bytes(), "run this test again with XCDE_UPDATE_HEADER=1");
}

#[test]
fn every_function_has_a_comment_and_is_called_to_succeed_and_to_fail() {
    let programs = [include_str!("classic.c"), include_str!("walk.c"), include_str!("additions.c")].concat();
    let declarations: Vec<_> = HEADER.match_indices("\nint XCDE_").collect();
    assert!(declarations.len() >= CLASSIC_FUNCTIONS + CLASSIC_ALIASES);
    for (start, _) in declarations {
        // With its opening parenthesis, so that one name does not match the start of another.
        let call = HEADER[start + "\nint ".len()..].split_inclusive('(').next().unwrap();
        assert!(HEADER[..start].ends_with("*/"), "{call}");

        let calls = programs.matches(call).count();
        let failures = programs.matches(&format!("FAILS({call}")).count();
        assert!(failures > 0 && calls > failures, "{call}");
    }
}
