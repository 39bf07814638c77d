//! Compiles the C programs in this folder against both libraries and runs them.
#![cfg(target_os = "linux")]

use std::path::{Path, PathBuf};
use std::process::Command;

use xcde_core::BuildOptions;

const SAMPLE: &str = include_str!("../samples/lighthouse.xml");
const HEADER: &str = include_str!("../../include/xcde_lib.h");
const WARNINGS: [&str; 6] = ["-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-pedantic", "-Werror"];

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[track_caller]
fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{command:?}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// A folder with the documents that the programs open, and the shared library under its soname.
fn workshop(libraries: &Path) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    // Most codewords have two bytes, so that some straddle the edges of blocks.
    let ideograph = |i: u32| char::from_u32(0x4e00 + i * 7919 % 9001).unwrap();
    let long: String = (0..150_000).map(|i| if i % 9 == 0 { ' ' } else { ideograph(i) }).collect();
    for (name, source, is_full) in [
        ("play.xml", SAMPLE, true),
        ("bare.xml", SAMPLE, false),
        ("long.xml", &format!("<a>{long}</a>"), true),
    ] {
        let mut options = BuildOptions::default();
        (options.proximity, options.tagstruct) = (is_full, is_full);
        std::fs::write(folder.path().join(name), source).unwrap();
        xcde_core::build(folder.path().join(name), &options).unwrap();
    }
    std::os::unix::fs::symlink(libraries.join("libxcde.so"), folder.path().join("libxcde.so.1")).unwrap();
    std::fs::create_dir(folder.path().join("tmp")).unwrap();
    folder
}

fn run_programs(compiler: &str, language: &[&str], library: &str, wrapper: &[&str]) {
    let libraries = std::env::current_exe().unwrap().with_file_name("");
    let folder = workshop(&libraries);
    let scenes = &SAMPLE[SAMPLE.find("<head>").unwrap()..];
    let heads: String = scenes
        .lines()
        .filter(|line| line.contains("<head>"))
        .map(|line| format!("{}\n", line.trim()))
        .collect();
    for (program, arguments, expected) in [
        ("classic", &[][..], ""),
        ("walk", &[], ""),
        ("additions", &[], &format!("{}\n", xcde_core::VERSION)),
        ("print_elements", &["play.xml", "head"], &heads),
    ] {
        let sources = [program, "check"].map(|name| repository(&format!("tests/c/{name}.c")));
        let executable = folder.path().join(program);
        let mut compile = Command::new(compiler);
        compile.args(language).args(WARNINGS).arg("-g").arg("-I").arg(repository("include")).args(sources);
        output(
            compile
                .args(["-x", "none"])
                .arg(libraries.join(library))
                .args(["-lpthread", "-ldl", "-lm", "-o"])
                .arg(&executable),
        );

        let mut run = Command::new("env");
        run.args(wrapper).arg(&executable).args(arguments).current_dir(&folder);
        assert_eq!(
            output(run.env("LD_LIBRARY_PATH", folder.path()).env("TMPDIR", folder.path().join("tmp"))),
            expected
        );
        assert_eq!(
            std::fs::read_dir(folder.path().join("tmp")).unwrap().count(),
            0,
            "{program} left a temporary file"
        );
    }
}

#[test]
fn c89_linked_statically() {
    run_programs("cc", &["-std=c89"], "libxcde.a", &[]);
}

#[test]
fn c11_linked_dynamically() {
    run_programs("cc", &["-std=c11", "-O2"], "libxcde.so", &[]);
}

#[test]
fn cpp17_linked_dynamically() {
    run_programs("c++", &["-x", "c++", "-std=c++17"], "libxcde.so", &[]);
}

#[test]
#[ignore = "needs valgrind"]
fn valgrind_finds_nothing() {
    run_programs(
        "cc",
        &["-std=c11"],
        "libxcde.so",
        &["valgrind", "-q", "--leak-check=full", "--error-exitcode=9"],
    );
}

/// The crate's source in the header's order, with its pointer wrappers written as the pointers they are.
fn exported_source() -> String {
    let modules = [
        "types",
        "classic/console",
        "classic/dictionaries",
        "classic/lists",
        "classic/body",
        "classic/ranks",
        "additions",
        "collections",
        "xpath",
    ];
    let mut source = modules
        .map(|name| std::fs::read_to_string(repository(&format!("xcde-ffi/src/{name}.rs"))).unwrap())
        .concat();
    source = source.replace("//!", "//").replace(": ConsolePointer", ": *mut XCDE_Console_Type");
    let wrappers = [("Out<", "*mut "), ("In<", "*const "), ("Handle<", "*mut ")];
    while let Some((at, (wrapper, pointer))) =
        wrappers.iter().filter_map(|pair| Some((source.rfind(pair.0)?, pair))).max()
    {
        source.remove(at + source[at..].find('>').unwrap());
        source.replace_range(at..at + wrapper.len(), pointer);
    }
    source
}

#[test]
fn the_committed_header_is_current() {
    let source = tempfile::NamedTempFile::with_suffix(".rs").unwrap();
    std::fs::write(&source, exported_source()).unwrap();
    let config = cbindgen::Config::from_file(repository("xcde-ffi/cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(&source).generate().unwrap();
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    if std::env::var_os("XCDE_UPDATE_HEADER").is_some() {
        return std::fs::write(repository("include/xcde_lib.h"), generated).unwrap();
    }
    assert!(generated == HEADER.as_bytes(), "run this test again with XCDE_UPDATE_HEADER=1");
}

#[test]
fn every_function_has_a_comment_and_is_called_to_succeed_and_to_fail() {
    let programs = [include_str!("classic.c"), include_str!("walk.c"), include_str!("additions.c")].concat();
    let declarations: Vec<_> = HEADER.match_indices("\nint XCDE_").collect();
    assert!(declarations.len() >= 42 + 5);
    for (at, _) in declarations {
        let name = HEADER[at + 5..].split_inclusive('(').next().unwrap();
        assert!(HEADER[..at].ends_with("*/"), "{name}");
        let failures = programs.matches(&format!("FAILS({name}")).count();
        assert!(failures > 0 && programs.matches(name).count() > failures, "{name}");
    }
}

#[test]
fn the_manual_shows_the_example_as_it_is() {
    assert!(include_str!("../../docs/c-api.md").contains(include_str!("print_elements.c")));
}
