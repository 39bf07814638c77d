//! Today's libraries and header against the header and programs of each release, which are frozen in
//! `tests/released/VERSION/c`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::declarations::{self, Declaration};
use crate::workshop::{
    SHARED_LIBRARY, STATIC_LIBRARY, Sources, Toolchain, WARNINGS, Workshop, library_path, output, repository,
};

/// The source of the stored index `tests/formats/1/lighthouse.xml`.
const PLAY: &str = include_str!("../formats/sources/lighthouse.xml");
const PARTS: [&str; 7] = ["head", "body", "dict.0.cmp", "dict.1.cmp", "dict.2.cmp", "il", "tagstruct"];

fn released_folders() -> Vec<PathBuf> {
    let entries = fs::read_dir(repository("tests/released")).unwrap();
    let mut folders: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path().join("c")).collect();
    folders.retain(|folder| folder.is_dir());
    assert!(!folders.is_empty(), "no release was found");
    folders
}

fn released_declarations(folder: &Path) -> Vec<Declaration> {
    declarations::read(&fs::read_to_string(folder.join("xcde_lib.h")).unwrap())
}

/// The programs call every function, so linking them also shows that the library has them all.
fn check_released_programs(library: &'static str) {
    for folder in released_folders() {
        let workshop = Workshop::new(PLAY);
        // The programs look closely at this index, so they get the one that a release wrote.
        for part in PARTS {
            let stored = repository(&format!("tests/formats/1/lighthouse.xml.{part}"));
            fs::copy(stored, workshop.path(&format!("play.xml.{part}"))).unwrap();
        }
        let sources = Sources { program_folder: folder.clone(), header_folder: folder };
        let toolchain = Toolchain { compiler: "cc", flags: &["-std=c89"], library, wrapper: &[] };
        workshop.check_programs(&sources, &toolchain);
    }
}

#[test]
fn released_programs_run_on_the_shared_library() {
    check_released_programs(SHARED_LIBRARY);
}

#[test]
fn released_programs_run_on_the_static_library() {
    check_released_programs(STATIC_LIBRARY);
}

#[test]
fn the_shared_library_keeps_its_soname() {
    let dynamic_section = output(Command::new("readelf").arg("-d").arg(library_path(SHARED_LIBRARY)));
    let soname = dynamic_section.lines().find(|line| line.contains("(SONAME)")).unwrap();
    assert!(soname.ends_with("[libxcde.so.1]"), "{soname}");
}

#[test]
fn the_shared_library_exports_every_released_function() {
    let symbols = output(Command::new("nm").args(["-D", "--defined-only"]).arg(library_path(SHARED_LIBRARY)));
    for folder in released_folders() {
        for declaration in released_declarations(&folder) {
            if let Declaration::Function { name, .. } = declaration {
                assert!(symbols.contains(&format!(" T {name}\n")), "{name} is not exported");
            }
        }
    }
}

#[test]
fn the_header_keeps_every_released_declaration() {
    for folder in released_folders() {
        let mut probe = String::from("#include <xcde_lib.h>\n");
        for declaration in released_declarations(&folder) {
            probe += &probe_of(&declaration);
        }
        let file = tempfile::NamedTempFile::with_suffix(".c").unwrap();
        fs::write(&file, probe).unwrap();

        let mut compiler = Command::new("cc");
        compiler.args(["-std=c11", "-fsyntax-only"]).args(WARNINGS).arg("-I").arg(repository("include"));
        output(compiler.arg(file.path()));
    }
}

/// C that compiles after today's header only if that header has this declaration.
///
/// C11 lets a function or a typedef be declared again only with the type that it has. The `sizeof` before
/// it fails if there was none to declare again.
fn probe_of(declaration: &Declaration) -> String {
    match declaration {
        Declaration::Constant { name, value } => assertion(&format!("{name} == {value}")),
        Declaration::Function { name, text } => assertion(&format!("sizeof &{name}")) + text + "\n",
        Declaration::Typedef { name, text } => assertion(&format!("sizeof({name} *)")) + text + "\n",
        Declaration::Struct { name, fields } => struct_probe(name, fields),
    }
}

/// Declares the released struct under another name, and compares the two.
fn struct_probe(name: &str, fields: &[String]) -> String {
    let todays = format!("struct {name}");
    let released = format!("struct released_{name}");
    let mut probe = format!("{released} {{ {} }};\n", fields.join(" "));
    probe += &assertion(&format!("sizeof({todays}) == sizeof({released})"));
    probe += &assertion(&format!("_Alignof({todays}) == _Alignof({released})"));
    for field in fields {
        let field = declarations::field_name(field);
        let type_in = |owner: &str| format!("__typeof__((({owner} *)0)->{field})");
        let types = format!("{}, {}", type_in(&todays), type_in(&released));
        probe += &assertion(&format!("__builtin_types_compatible_p({types})"));
        probe += &assertion(&format!("offsetof({todays}, {field}) == offsetof({released}, {field})"));
    }
    probe
}

fn assertion(condition: &str) -> String {
    format!("_Static_assert({condition}, \"{condition}\");\n")
}
